"""Documents and hand-ins saved by the first release, with what that release read from them."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import ecolab
from ecolab.cli.main import main

FOLDER = Path(__file__).with_name("format_1")
RECORDED = json.loads((FOLDER / "recorded.json").read_text("utf-8"))


@pytest.mark.parametrize("name", RECORDED)
def test_a_document_opens_whole_and_its_orbits_end_where_they_did(name):
    model, recorded = ecolab.load(FOLDER / f"{name}.ecolab"), RECORDED[name]
    read = {"kind": model.kind, "variables": model.variables, "starts": model.starts}
    read |= {"parameters": dict(model.parameters), "view": dict(model.view)}
    assert json.loads(json.dumps(read)) == recorded["model"]
    ends = [orbit.y[-1] for orbit in ecolab.simulate(model)] if model.starts else []
    np.testing.assert_allclose(ends, recorded["ends"], rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("name", [name for name in RECORDED if "marks" in RECORDED[name]])
def test_a_hand_in_gets_the_marks_that_it_did(name, tmp_path):
    (tmp_path / "in").mkdir()
    shutil.copy(FOLDER / f"{name}.ecolab", tmp_path / "in")
    assert main(["lab", "mark", name, str(tmp_path / "in"), "-o", str(tmp_path / "marks.csv")]) == 0
    (row,) = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    marks = RECORDED[name]["marks"]
    assert {key: float(row[key]) if row[key][:1].isdigit() else row[key] for key in marks} == marks

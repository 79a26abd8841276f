"""Documents and hand-ins saved by the first release, with what that release read from them."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import ecolab
from ecolab.cli.main import main
from ecolab.files import opening
from ecolab.pages.builder import PageBuilder
from ecolab.pages.registry import PAGES, page_of
from ecolab.pages.requests import Request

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


@pytest.mark.parametrize("name", RECORDED)
def test_a_document_reopens_on_its_page_with_its_layers_ghost_and_work(name, tmp_path):
    written = tomllib.loads((FOLDER / f"{name}.ecolab").read_text("utf-8"))
    document = opening.open_path(FOLDER / f"{name}.ecolab").document
    display, options = written.get("display", {}), {option.key: option for page in PAGES for option in page.options}
    if "page" in display:
        assert page_of(document).id == display["page"]
    for key, value in display.items():
        read = options[key].of(document) if key in options else getattr(document.display, key)
        assert json.loads(json.dumps(read)) == value

    plots = [plot for row in PageBuilder().build(Request(document)).rows for plot in row]
    assert any(key.label == "pinned" for plot in plots for key in plot.keys) == ("ghost" in written)

    opening.save(document, tmp_path / "again.ecolab")
    again = tomllib.loads((tmp_path / "again.ecolab").read_text("utf-8"))
    for table in ("display", "ghost", "work"):
        assert again.get(table) == written.get(table)


def test_the_stored_layers_are_the_ones_drawn():
    content = PageBuilder().build(Request(opening.open_path(FOLDER / "planar.ecolab").document))
    scene = content.result
    assert (scene.crossings, scene.arrows) == (None, None)
    assert scene.streamlines and scene.linearised and scene.nullclines
    assert (scene.ghost.orbits.count, len(scene.ghost.orbits.endings)) == (3, 6)  # forward and backward

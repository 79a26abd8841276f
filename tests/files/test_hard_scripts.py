"""Exported scripts on orbits that defeat a plain call of a solver. R and XPPAUT are run where they are installed."""

import functools
import io
import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ecolab
from ecolab.cli.main import main
from ecolab.document.document import Document
from ecolab.model.interventions import Removal
from ecolab.workspace.exports import export_script

SUFFIXES = {"python": ".py", "Rscript": ".R", "xppaut": ".ode"}
PREDATION = "N' = N (1 - P); P' = P (N - 1); N(0) = {}; P(0) = 1"


@functools.cache
def is_installed(program):
    if program == "Rscript" and shutil.which(program):
        return not subprocess.run([program, "-e", "library(deSolve)"], capture_output=True, check=False).returncode
    return program == "python" or bool(shutil.which(program))


@pytest.fixture(params=SUFFIXES)
def script(request, tmp_path):
    """Gives the rows, the warnings of the export, and what the script said as it ran."""
    if not is_installed(program := request.param):
        pytest.skip(f"{program} is not installed")

    def script(document, change=lambda text: text):
        warnings = export_script(document, path := tmp_path / f"model{SUFFIXES[program]}")
        assert path.read_text().count("Warning: ") == len(warnings)
        path.write_text(change(path.read_text()))
        command = {"python": [sys.executable, path], "Rscript": [program, path]}.get(program)
        ran = subprocess.run(
            command or [program, path.name, "-silent"],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            check=True,
            timeout=60,
            env={**os.environ, "MPLBACKEND": "agg", "PYTHONWARNINGS": "ignore"},
        )
        if not command:
            return np.loadtxt(tmp_path / "output.dat"), " ".join(warnings), ""
        return np.loadtxt(io.StringIO(ran.stdout), delimiter=",", skiprows=1), " ".join(warnings), ran.stderr

    return script


def test_a_blow_up_is_followed_to_just_before_its_end(script):
    rows, warnings, said = script(Document("N' = N^2; N(0) = 1", until=3))
    assert ("without bound at t = 1," in warnings, said) == (True, "")
    assert rows[-1] == approx([0.998, 1 / (1 - 0.998)], rel=1e-4)


@pytest.mark.parametrize(("prey", "until"), [(60, 100), (400, 410)])
def test_a_deep_trough_keeps_the_conserved_quantity(script, prey, until):
    document = Document(PREDATION.format(prey), until=until)
    rows, _, said = script(document)
    states = rows[(rows[:, 1:] > 1e-36).all(axis=1), 1:]  # XPPAUT stores nothing much smaller
    assert (rows[-1, 0], said, (rows[:, 1:] >= 0).all()) == (until, "", True)
    assert (states - np.log(states)).sum(axis=1) == approx(prey - math.log(prey) + 1, rel=1e-5)
    assert rows[-1, 2] == approx(ecolab.simulate(document.model, rtol=1e-12)[0].y[-1, 1], rel=1e-3)


def test_a_trough_of_compartments_that_feed_each_other(script):
    text = "S' = 0.0002 (1 - S) - 3 S I; E' = 3 S I - E/2; I' = E/2 - 0.3 I; S(0) = 0.99; E(0) = 0; I(0) = 0.01"
    rows, _, said = script(document := Document(text, until=2500))
    assert (rows[-1, 1:], said) == (approx(ecolab.simulate(document.model)[0].y[-1], rel=1e-4, abs=0), "")


@pytest.mark.parametrize("speed", ["1e4", "1e9"])
def test_a_stiff_model_with_a_switch(script, speed):
    rows, _, said = script(Document(f"x' = {speed} (if(t < 5, 1, 3) - x); y' = x - y; x(0) = 1; y(0) = 1", until=7))
    assert (rows[-1], len(rows), said) == (approx([7, 3, 3 - 2 * math.exp(-2)], rel=1e-4), 1001, "")


def test_an_orbit_that_slides_along_a_switch(script):
    rows, _, said = script(Document("N' = N (1 - N) - if(N > 0.6, 0.5, 0); N(0) = 0.1", until=5))
    assert (rows[:, 1], said) == (approx(np.minimum(1 / (1 + 9 * np.exp(-rows[:, 0])), 0.6), rel=1e-4), "")


def test_removals_from_a_population_that_is_followed_as_a_logarithm(script):
    struck = (Removal("N", 0.5, 33.3), Removal("N", 0.75, 500))
    rows, _, said = script(Document("N' = (t - 250) N/100; N(0) = 8", until=500, interventions=struck))
    assert (rows[-1], said) == (approx([500, 1], rel=1e-4), "")


def test_chaos_is_followed_as_far_as_it_can_be(script):
    document = Document("N(t+1) = 4 N (1 - N); N(0) = 0.3", until=100)
    rows, warnings, said = script(document)
    assert ("two programs may disagree" in warnings, said) == (True, "")
    assert rows[:20, 1] == approx(np.sin(2.0 ** np.arange(20) * math.asin(0.3**0.5)) ** 2, abs=1e-6)


@pytest.mark.parametrize("script", ["python", "Rscript"], indirect=True)
def test_a_script_says_when_its_answer_is_not_ecolabs(script):
    document = Document("N' = r N; r = 0.25; N(0) = 1", until=4)
    assert "EcoLab has" in script(document, lambda text: text.replace("0.25", "0.26"))[2]


@pytest.mark.parametrize("script", ["python"], indirect=True)
def test_a_script_that_is_changed_so_as_to_blow_up_still_ends(script):
    document = replace(Document("N' = r N^2; r = 0.125; N(0) = 1"), until=4)
    rows, _, said = script(document, lambda text: text.replace("0.125", "0.5"))
    assert (rows[-1, 0], "Stopped at t = 2" in said) == (approx(2, abs=0.005), True)


def test_the_command_line_passes_on_the_warnings(tmp_path, capsys):
    assert main(["export", "mutualism", "--preset", "Runaway", "-o", str(tmp_path / "runaway.py")]) == 0
    assert "grows without bound" in capsys.readouterr().err

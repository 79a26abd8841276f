"""A fit from poor guesses, and a long table in the real window."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtWidgets import QApplication, QDialogButtonBox

import ecolab
from benchmarks import report
from benchmarks.window import wait_until
from ecolab.files import opening
from ecolab.ui.editors.data_preview import DataPreview
from ecolab.ui.shell import application

_TRUTH = {"a": 0.55, "b": 0.028, "c": 0.8, "d": 0.025}


def _counts(model: ecolab.Model, rows: int, path: Path, random: np.random.Generator) -> float:
    """Writes them, and gives the sum of squares of the truth."""
    (orbit,) = ecolab.simulate(model, [30, 5], 20, every=20 / (rows - 1))
    noise = random.normal(0, 0.2, orbit.y.shape)
    np.savetxt(path, np.column_stack([orbit.t, orbit.y * np.exp(noise)]), "%.6g", ",", header="t,N,P", comments="")
    return float(np.sum(noise**2))


def measure() -> None:
    random, times, found = np.random.default_rng(0), [], 0
    model = ecolab.parse("N' = a N - b N P; P' = d N P - c P; a = 1, b = 1, c = 1, d = 1").with_parameters(**_TRUTH)
    with tempfile.TemporaryDirectory() as folder:
        path, os.environ["ECOLAB_SETTINGS"] = Path(folder, "counts.csv"), folder
        for _ in range(20):
            bound = _counts(model, 21, path, random)
            guess = model.with_parameters(**{name: x * 10 ** random.uniform(-2, 2) for name, x in _TRUTH.items()})
            began = time.perf_counter()
            found += ecolab.fit(guess, path, log=True).rss <= bound
            times.append(time.perf_counter() - began)
        measured = f"{np.median(times):.2f} s, worst {max(times):.2f} s"
        report(
            f"Lotka–Volterra fit; {found} of 20 beat the truth's misfit",
            measured,
            "2 s",
            max(times) <= 2 and found == 20,
        )
        _counts(model, 100_000, path, random)
        application.prepare(QApplication([]))
        window = application.open_window(opening.open_source("lotka-volterra"))
        controller = window.controller
        wait_until(lambda: controller.at_rest and window.panel.equations.ready)
        began = time.perf_counter()
        window.files.open_path(path)
        next(iter(window.findChildren(DataPreview))).buttons.button(QDialogButtonBox.StandardButton.Ok).click()
        wait_until(lambda: controller.content and controller.content.rows)
        QApplication.processEvents()  # paints it
        seconds = time.perf_counter() - began
        wait_until(lambda: controller.at_rest)
        memory = psutil.Process().memory_info().rss / 1e6
        report(
            "100,000 rows read, previewed and drawn",
            f"{seconds:.2f} s, {memory:.0f} MB",
            "2 s, 500 MB",
            seconds < 2 and memory < 500,
        )
        controller.stop()

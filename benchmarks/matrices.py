"""100 age classes under a slider in the real window, and 1,000 classes on the command line."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from benchmarks import report, timed_command
from benchmarks.windows import opened_window, wait_until
from ecolab.document import edits
from ecolab.files import opening


def _frames() -> None:
    opened = opening.open_source("many-ages")
    with opened_window(opened) as window:
        controller, track = window.controller, window.panel.parameters.rows["b"].track
        for page in ("portrait", "projection", "eigenvalues"):
            controller.session.open(replace(opened, document=edits.set_display(opened.document, page=page)))
            wait_until(lambda: controller.content and window.panel.equations.ready)
            times = []
            for move in range(300):
                began = time.perf_counter()
                track.setValue(200 + 2 * move)
                wait_until(lambda: controller.content and controller.content.document is controller.document)
                QApplication.processEvents()  # paints it
                times.append(1e3 * (time.perf_counter() - began))
            median = float(np.median(times))
            report(f"100 age classes, slider to painted frame: {page}", f"{median:.1f} ms", "33 ms", median <= 33)


def measure() -> None:
    _frames()
    with tempfile.TemporaryDirectory() as folder:
        random = np.random.default_rng(0)
        leslie = np.vstack([random.random(1000) / 10, np.eye(1000)[:-1] * random.uniform(0.9, 1, 1000)])
        for name, matrix in (("Leslie", leslie), ("full", random.random((1000, 1000)) / 900)):
            np.savetxt(path := Path(folder, "matrix.csv"), matrix, "%.6g", ",")
            seconds, memory = timed_command("analyse", str(path), "--json")
            met = seconds < 10 and memory < 500
            report(f"1,000 classes from CSV to JSON: {name}", f"{seconds:.1f} s, {memory:.0f} MB", "10 s, 500 MB", met)

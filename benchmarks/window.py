"""The real window: from a slider's move or a click to the painted frame, and memory over many moves."""

import time
from dataclasses import replace

import numpy as np
import psutil
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy.integrate import solve_ivp

from benchmarks import report
from benchmarks.peers import CASES
from benchmarks.windows import opened_window, pause, wait_until
from ecolab.document import edits
from ecolab.files import opening
from ecolab.ui.shell.window import Window

MOVES = 3000


class Frames(QObject):
    """Notes which document the canvas last painted."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._controller = window.controller
        self._painted: object = None
        window.stage.canvas.viewport().installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and self._controller.content:
            self._painted = self._controller.content.document
        return False

    def since(self, began: float) -> float:
        """Milliseconds until the present document is on screen."""
        wait_until(lambda: self._painted is self._controller.document)
        return 1e3 * (time.perf_counter() - began)


def _starts(count: int) -> np.ndarray:
    return np.random.default_rng(0).uniform((0.2, 0.2), (7, 3), (count, 2))


def busy_portrait(count: int) -> opening.Opened:
    """Every live layer, a pinned ghost among them."""
    document = opening.open_source("rosenzweig-macarthur").document
    document = replace(document, starts=tuple(map(tuple, _starts(count).tolist())), until=100)
    document = edits.select(edits.set_display(document, flow="streamlines"), equilibrium=(6.0, 0.0))
    return opening.Opened(edits.pin_ghost(document))


def slide(window: Window, frames: Frames, moves: int) -> tuple[list[float], list[float]]:
    track, times, sizes, process = window.panel.parameters.rows["K"].track, [], [], psutil.Process()
    track.setSliderDown(True)
    for move in range(moves):
        began = time.perf_counter()
        track.setValue(200 + abs(7 * move % 1400 - 700) + move % 2)  # K sweeps to and fro across the Hopf point
        times.append(frames.since(began))
        sizes.append(process.memory_info().rss / 1e6)
    track.setSliderDown(False)
    return times, sizes


def _clicks(window: Window, frames: Frames) -> list[float]:
    canvas, times = window.stage.canvas, []
    for state in _starts(30):
        window.controller.session.open(opening.open_source("rosenzweig-macarthur"))
        pause(400)
        before, began = window.controller.document, time.perf_counter()
        QTest.mouseClick(
            canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.layouts[0].position_of(state).toPoint()
        )
        if window.controller.document.starts != before.starts:
            times.append(frames.since(began))
    return times


def _usual_way(window: Window) -> float:
    """Milliseconds to solve and paint 200 orbits and nothing else, with solve_ivp and a pyqtgraph curve for each."""
    plot, rates, times = pg.PlotWidget(), next(iter(CASES.values())).rates, []
    plot.resize(window.stage.canvas.size())
    plot.setRange(xRange=(0, 8), yRange=(0, 3.5))
    curves = [plot.plot(pen=pg.mkPen(width=1), antialias=True) for _ in range(200)]
    plot.show()
    for _ in range(3):
        began = time.perf_counter()
        for curve, start in zip(curves, _starts(200), strict=True):
            solved = solve_ivp(
                lambda t, state: rates(np, t, *state),
                (0, 100),
                start,
                t_eval=np.linspace(0, 100, 500),
                rtol=1e-6,
                atol=1e-9,
            )
            curve.setData(*solved.y)
        plot.viewport().repaint()
        times.append(1e3 * (time.perf_counter() - began))
    return float(np.median(times))


def measure() -> None:
    with opened_window(busy_portrait(50)) as window:
        frames = Frames(window)
        times, sizes = slide(window, frames, MOVES)
        median, slow = map(float, np.percentile(times, [50, 95]))
        growth = float(np.median(sizes[-500:]) - np.median(sizes[500:1000]))
        where = f"({QApplication.platformName()})"
        report(f"slider to painted frame, 50 orbits, median {where}", f"{median:.1f} ms", "16 ms", median <= 16)
        report("  its 95th percentile", f"{slow:.1f} ms", "33 ms", slow <= 33)
        report("  resident memory, peak", f"{max(sizes):.0f} MB", "450 MB", max(sizes) < 450)
        report(f"  its growth from move 1,000 to move {MOVES:,}", f"{growth:+.1f} MB", "flat", growth < 5)
        window.controller.session.open(busy_portrait(200))
        pause(1000)
        median = float(np.median(slide(window, frames, 400)[0]))
        report("the same with 200 orbits", f"{median:.1f} ms", "33 ms", median <= 33)
        click = float(np.median(_clicks(window, frames)))
        usual = _usual_way(window)
        report(
            f"  times faster than solve_ivp and pyqtgraph, {usual:.0f} ms",
            f"{usual / median:.0f}",
            "25",
            usual >= 25 * median,
        )
        report("click to orbit on screen", f"{click:.1f} ms", "16 ms", click <= 16)

"""Work that follows a slider's rest: how long it takes, and how long it ever keeps the window from answering."""

import time

import numpy as np
from PySide6.QtCore import Qt, QTimer

from benchmarks import report
from benchmarks.windows import opened_window, pause, wait_until
from ecolab.document import edits
from ecolab.files import catalogue, opening
from ecolab.pages.registry import PLANE, chart_of, page_of, pages_of
from ecolab.ui.shell.window import Window


class _Heartbeat:
    """The longest gap between the ticks of a quick timer on the window's thread."""

    def __init__(self, window: Window) -> None:
        self.restart()
        timer = QTimer(window, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(self._tick)
        timer.start(4)

    def restart(self) -> None:
        self.longest, self._last = 0.0, time.perf_counter()

    def _tick(self) -> None:
        now = time.perf_counter()
        self.longest, self._last = max(self.longest, 1e3 * (now - self._last)), now


def measure() -> None:
    waits, stalls = dict[str, float](), dict[str, float]()
    with opened_window(opening.open_source("competition")) as window:
        controller, heartbeat = window.controller, _Heartbeat(window)

        def finished() -> bool:
            charted = not chart_of(controller.document) or window.stage.chart.at_rest
            return controller.at_rest and charted and window.panel.equations.ready

        for name in catalogue.entries():
            document = opening.open_source(name).document
            for page in pages_of(document):
                controller.session.open(opening.Opened(edits.set_display(document, page=page)))
                pause(50)
                wait_until(finished)
                if row := next(iter(window.panel.parameters.rows.values()), None):
                    began, value = time.perf_counter(), row.track.value()
                    heartbeat.restart()
                    row.track.setValue(value + (3 if value < 900 else -3))
                    wait_until(finished)
                    if page_of(controller.document) is PLANE:
                        waits[name] = 1e3 * (time.perf_counter() - began)
                    pause(20)
                    stalls[f"{name}, {page}"] = heartbeat.longest
    slowest, worst = max(waits, key=waits.__getitem__), max(stalls, key=stalls.__getitem__)
    report("slider's rest to cycles, basins and proofs, median model", f"{np.median(list(waits.values())):.0f} ms")
    report(f"  the slowest ({slowest})", f"{waits[slowest]:.0f} ms", "500 ms", waits[slowest] <= 500)
    report(f"longest stall on each of {len(stalls)} pages, median", f"{np.median(list(stalls.values())):.0f} ms")
    report(f"  the worst ({worst})", f"{stalls[worst]:.0f} ms", "50 ms", stalls[worst] <= 50)
    for name in sorted(stalls, key=stalls.__getitem__, reverse=True)[1:20]:
        if stalls[name] > 50:
            report(f"  also over ({name})", f"{stalls[name]:.0f} ms")

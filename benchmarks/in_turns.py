"""This checkout's window against an earlier commit's, timed in turns, since a shared machine's speed swings.

python -m benchmarks.in_turns COMMIT [pages | "MODEL PAGE" ...]
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

_ROOT = Path(__file__).resolve().parents[1]
_TURNS = int(os.environ.get("TURNS", "12"))
_PLANE = ["orbits 50", "orbits 200", "click 1"]
_PAGES = {
    "logistic": ["portrait", "bifurcation"],
    "logistic-map": ["portrait", "orbit diagram"],
    "hastings-powell": ["portrait", "space"],
    "logistic-chance": ["runs", "master equation", "waiting times"],
    "many-ages": ["portrait", "projection", "eigenvalues", "life history"],
    "may-leonard": ["community"],
    "competition": ["outcomes"],
    "fitting-example": ["data"],
}

# It runs in either tree, so it uses only what every release's benchmarks have.
_TIMER = """
import statistics, sys, time
from dataclasses import replace
from PySide6.QtWidgets import QApplication
from benchmarks import window as timed, windows
from ecolab.files import opening

def clicks(_):
    starts, timed._starts = timed._starts, lambda _: starts(5)
    times, timed._starts = timed._clicks(window, frames), starts
    return times

def orbits(count):
    window.controller.session.open(timed.busy_portrait(int(count)))
    windows.pause(500)
    return timed.slide(window, frames, 100)[0]

def page(model, name):
    document = opening.open_source(model).document
    window.controller.session.open(opening.Opened(replace(document, display=replace(document.display, page=name))))
    windows.pause(1000)
    track, times = [row.track for row in window.panel.parameters.rows.values() if not row._slider.whole][0], []
    track.setSliderDown(True)
    for step in [3] * 10 + [-3] * 10:
        began = time.perf_counter()
        track.setValue(track.value() + step)
        windows.wait_until(lambda: (shown := window.controller.content if hasattr(window.controller, "content")
                                    else window.controller.shown) and shown.document is window.controller.document)
        QApplication.processEvents()
        times.append(1e3 * (time.perf_counter() - began))
    track.setSliderDown(False)
    return times

with windows.opened_window(timed.busy_portrait(50)) as window:
    frames = timed.Frames(window)
    print(0, flush=True)
    for line in sys.stdin:
        window.raise_()
        what, detail = line.strip().split(" ", 1)
        times = {"orbits": orbits, "click": clicks}.get(what, lambda name: page(what, name))(detail)
        windows.pause(500)
        print(statistics.median(times), flush=True)
"""


def _start(tree: Path) -> subprocess.Popen[str]:
    environment, pipe = {**os.environ, "PYTHONPATH": str(tree)}, subprocess.PIPE
    timer = subprocess.Popen(
        [sys.executable, "-c", _TIMER], cwd=tree, env=environment, stdin=pipe, stdout=pipe, text=True
    )
    assert timer.stdout and timer.stdout.readline(), f"The window in {tree} did not open."
    return timer


def _time(timer: subprocess.Popen[str], case: str) -> float:
    assert timer.stdin and timer.stdout
    print(case, file=timer.stdin, flush=True)
    return float(timer.stdout.readline())


def compare(commit: str, cases: list[str]) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as earlier, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(earlier)
        timers = _start(Path(earlier)), _start(_ROOT)
        for case in cases:
            then, now = np.transpose([[_time(timer, case) for timer in timers] for _ in range(_TURNS)])
            ratio = np.median(now / then)
            print(f"{case}: {np.median(now):.1f} ms against {np.median(then):.1f} ms, a ratio of {ratio:.2f}")
        for timer in timers:
            timer.kill()
            timer.wait()


if __name__ == "__main__":
    pages = [f"{model} {page}" for model, names in _PAGES.items() for page in names]
    compare(sys.argv[1], pages if sys.argv[2:] == ["pages"] else sys.argv[2:] or _PLANE)

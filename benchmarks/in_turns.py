"""This checkout's window against an earlier commit's, timed in turns, since a shared machine's speed swings.

python -m benchmarks.in_turns COMMIT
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
_CASES = {"50": "slider, 50 orbits", "200": "slider, 200 orbits", "click": "click to orbit"}

# It runs in either tree, so it uses only what every release's benchmarks have.
_TIMER = """
import statistics, sys
from benchmarks import window as timed, windows
with windows.opened_window(timed.busy_portrait(50)) as window:
    frames, starts = timed.Frames(window), timed._starts
    print(0, flush=True)
    for case in map(str.strip, sys.stdin):
        window.raise_()
        if case == "click":
            timed._starts = lambda _: starts(5)
            times, timed._starts = timed._clicks(window, frames), starts
        else:
            window.controller.session.open(timed.busy_portrait(int(case)))
            windows.pause(500)
            times = timed.slide(window, frames, 100)[0]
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


def compare(commit: str) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as earlier, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(earlier)
        timers = _start(Path(earlier)), _start(_ROOT)
        for case, title in _CASES.items():
            then, now = np.transpose([[_time(timer, case) for timer in timers] for _ in range(_TURNS)])
            ratio = np.median(now / then)
            print(f"{title}: {np.median(now):.1f} ms against {np.median(then):.1f} ms, a ratio of {ratio:.2f}")
        for timer in timers:
            timer.kill()
            timer.wait()


if __name__ == "__main__":
    compare(sys.argv[1])

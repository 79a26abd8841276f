"""From starting the program to its window, to a finished portrait, and to a command's answer."""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time

import ecolab
from benchmarks import report, timed_command
from ecolab.files.catalogue import FIRST_MODEL

# The program as it is, with a watcher that is added as the window is shown.
_WATCHED = """
import os, time
from ecolab.cli.main import program
from ecolab.ui.shell import application

def watched(opened, show=application.open_window):
    from PySide6.QtCore import QTimer
    window, marks = show(opened), []
    def look():
        if window.windowHandle().isExposed() and not marks:
            marks.append(time.time())
        if window.controller.at_rest and window.panel.equations.ready:
            window.repaint()
            print(marks[0], time.time(), flush=True)
            window.controller.stop()
            os._exit(0)
    QTimer(window, timeout=look).start(10)
    return window

application.open_window = watched
program()
"""


def _launch(*arguments: str) -> list[float]:
    with tempfile.TemporaryDirectory() as settings:
        began, environment = time.time(), os.environ | {"ECOLAB_SETTINGS": settings}
        command = [sys.executable, "-c", _WATCHED, *arguments]
        marks = subprocess.check_output(command, env=environment, stderr=subprocess.DEVNULL)
    return [float(mark) - began for mark in marks.split()]


def measure() -> None:
    compileall.compile_dir(ecolab.__path__[0], quiet=1)  # as any install does
    window, portrait = map(statistics.median, zip(*[_launch(FIRST_MODEL) for _ in range(7)], strict=True))
    gallery = statistics.median(_launch()[0] for _ in range(7))
    report("first launch to gallery", f"{gallery:.2f} s", "1.2 s", gallery <= 1.2)
    report("launch to window", f"{window:.2f} s", "1.2 s", window <= 1.2)
    report("launch to finished portrait", f"{portrait:.2f} s", "2.5 s", portrait <= 2.5)
    for command, target in ((["list"], 0.3), (["analyse", "rosenzweig-macarthur"], 1.5)):
        seconds = statistics.median(timed_command(*command)[0] for _ in range(7))
        report(f"ecolab {' '.join(command)}", f"{seconds:.2f} s", f"{target} s", seconds <= target)

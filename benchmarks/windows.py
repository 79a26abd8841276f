"""The real window, opened away from the user's settings."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ecolab.files.opening import Opened
from ecolab.ui.shell import application
from ecolab.ui.shell.window import Window


def pause(milliseconds: int) -> None:
    """QTest.qWait would keep Python's lock from the workers."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object]) -> None:
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


@contextmanager
def opened_window(opened: Opened) -> Iterator[Window]:
    with tempfile.TemporaryDirectory() as settings:
        os.environ["ECOLAB_SETTINGS"] = settings
        application.prepare(QApplication([]))
        window = application.open_window(opened)
        window.resize(1366, 740)
        wait_until(lambda: window.controller.content and window.panel.equations.ready)
        yield window
        window.controller.stop()

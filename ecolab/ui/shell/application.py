"""Starts Qt, and guards the running program."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from ecolab import locations
from ecolab.errors import EcolabError
from ecolab.files import catalogue, opening
from ecolab.files.opening import Opened
from ecolab.ui.shell import last_model, memory
from ecolab.ui.shell.window import Window
from ecolab.ui.theme import ensure_a_font


class Application(QApplication):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    window: Window | None = None

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and self.window:
            self.window.files.open_path(Path(event.file()))
        return super().event(event)


def prepare(application: QApplication) -> None:
    application.setApplicationName("EcoLab")
    application.setDesktopFileName("ecolab")
    application.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(locations.resources() / "icons" / "ecolab.svg")))
    ensure_a_font()
    memory.tune_allocator()
    sys.setswitchinterval(0.0005)  # the window waits this long for a worker, on each call from Qt into Python


def open_window(opened: Opened | None) -> Window:
    """With None it resumes the last model, or shows the gallery while the engine warms up on a model behind it."""
    opened = opened or last_model.resumed()
    gc.disable()  # before any worker starts; the Collector takes over
    window = Window(opened or opening.open_source(catalogue.FIRST_MODEL))
    if not opened:
        window.way_in.has_a_model = False
        window.way_in.enter()
    memory.Collector(window.controller)
    window.show()
    return window


def greet(window: Window, opened: Opened, fault: EcolabError | None) -> None:
    """Says what became of the file that EcoLab was started on."""
    if fault:
        window.controller.report(EcolabError(f"The file could not be opened, so this is a built-in model. {fault}"))
    elif opened.source:
        window.files.review_table(opened.source)


def run(opened: Opened | None, fault: EcolabError | None = None) -> None:
    application = Application(["ecolab"])
    prepare(application)
    application.window = window = open_window(opened)
    sys.excepthook = lambda _kind, error, _traceback: window.controller.report(error)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    if opened:
        greet(window, opened, fault)
    application.exec()

"""The self-test's use of Qt: the real window, worked by mouse events, and figures read back from their files."""

import gc
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPointF, Qt, QTimer
from PySide6.QtGui import QFontMetrics, QImage, QMouseEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.pages.plane.scene import Scene
from ecolab.ui.canvas.export import Settings, export_figure
from ecolab.ui.shell import application
from ecolab.ui.shell.window import Window

_PATIENCE = 120  # seconds for any one wait
_CIRCLES = b"x' = -y\ny' = x\nx in [-2, 2]\ny in [-2, 2]"
_CLICKED = (1.2, 0.5)


def start_qt(platform: str | None) -> str:
    """Returns the name of the platform in use. None leaves the choice to Qt."""
    if not QApplication.instance():
        application.prepare(QApplication(["ecolab", *(["-platform", platform] if platform else [])]))
    return QApplication.platformName()


def _wait(until: Callable[[], object], what: str, errors: list[str]) -> None:
    deadline = time.monotonic() + _PATIENCE
    while True:
        loop = QEventLoop()
        QTimer.singleShot(20, loop.quit)
        loop.exec()
        if errors:
            raise EcolabError(errors[0])
        if until():
            return
        if time.monotonic() > deadline:
            raise EcolabError(f"{what} did not appear in {_PATIENCE} s")


def _click(widget: QWidget, place: QPointF) -> None:
    left, none = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
    for kind, held in ((QEvent.Type.MouseButtonPress, left), (QEvent.Type.MouseButtonRelease, none)):
        event = QMouseEvent(kind, place, widget.mapToGlobal(place), left, held, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(widget, event)


def _is_blank(image: QImage) -> bool:
    pixels = image.convertToFormat(QImage.Format.Format_RGB32)
    return image.isNull() or len(np.unique(np.frombuffer(pixels.constBits(), np.uint32))) < 20


@contextmanager
def _opened(errors: list[str]) -> Iterator[Window]:
    # Qt only prints an error raised in a slot, which would let the test pass.
    hook, sys.excepthook = sys.excepthook, lambda _kind, error, _traceback: errors.append(repr(error))
    shown = application.open_window(opening.Opened(opening.from_bytes(_CIRCLES, "circles")))
    shown.controller.failed.connect(errors.append)
    try:
        yield shown
    finally:
        shown.files.may_discard = lambda: True  # type: ignore[method-assign]
        shown.close()
        shown.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        sys.excepthook = hook
        gc.enable()


def window(_folder: Path) -> str:
    errors: list[str] = []
    with _opened(errors) as shown:
        controller, canvas = shown.controller, shown.stage.canvas
        _wait(lambda: controller.at_rest, "the portrait", errors)
        before = len(controller.document.model.starts)
        _click(canvas.viewport(), canvas.layouts[0].position_of(_CLICKED))
        _wait(lambda: controller.at_rest and shown.panel.equations.ready, "the orbit", errors)
        starts = controller.document.model.starts
        if len(starts) != before + 1 or not np.allclose(starts[-1], _CLICKED, atol=0.05):
            raise EcolabError(f"a click at {_CLICKED} left the starts {starts}")
        scene = controller.content and controller.content.result
        assert isinstance(scene, Scene)
        times = np.linspace(0, 3, 7)
        x, y = scene.orbits.solution.states_at(before, times).T
        error = np.max(np.abs(x + 1j * y - complex(*starts[-1]) * np.exp(1j * times)))
        if not error < 1e-3:
            raise EcolabError(f"the orbit is {error:.1e} from its circle")
        if _is_blank(canvas.grab().toImage()):
            raise EcolabError("the portrait is blank")
        if not QFontMetrics(shown.font()).inFontUcs4(ord("N")):
            raise EcolabError("there is no font to write with")
    return f"a click starts an orbit that keeps to its circle, to {error:.0e}"


def figures(folder: Path) -> str:
    document, settings = opening.open_source("competition").document, Settings((400, 300), equations=True)
    png, svg, pdf = paths = [folder / f"figure.{suffix}" for suffix in ("png", "svg", "pdf")]
    for path in paths:
        export_figure(document, path, settings)
    content = pdf.read_bytes()
    sound = {
        "PNG": not _is_blank(QImage(str(png))),
        "SVG": QSvgRenderer(str(svg)).defaultSize().isValid() and b"<path" in svg.read_bytes(),
        "PDF": content.startswith(b"%PDF") and b"/Font" in content and b"%%EOF" in content[-16:],
    }
    if faulty := [kind for kind, is_sound in sound.items() if not is_sound]:
        raise EcolabError(f"blank or unreadable: {', '.join(faulty)}")
    return "PNG, SVG and PDF written and read back"

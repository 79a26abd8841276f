"""Takes the manual's pictures in the real window: python -m build_spec.manual_pictures [PICTURE ...]"""

import os
import re
import sys
import tempfile
from collections.abc import Callable

from PIL import Image
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QTextEdit, QWidget

from ecolab import locations
from ecolab.document import edits
from ecolab.files import opening
from ecolab.ui.shell import application
from ecolab.ui.shell.window import Window

_FIRST = "rosenzweig-macarthur"
_PASTED = r"""\begin{align}
\frac{dS}{dt} &= \mu - \beta S I - \mu S \\
\frac{dI}{dt} &= \beta S I - (\gamma + \mu) I
\end{align}
where \beta = 2, \gamma = 0.5 and \mu = 0.05"""
_COUNTS = "Day\tFlask\tCells\n" + "".join(
    f"{day}\t{flask}\t{round(scale * 600 / (1 + 59 * 0.45**day))}\n"
    for flask, scale in (("A", 1.0), ("B", 0.9))
    for day in range(10)
)


class Camera:
    """Each method that sets a scene waits until the window has caught up."""

    def __init__(self, window: Window) -> None:
        self.window, self.controller = window, window.controller

    def settle(self) -> None:
        """Twice over, since a late finding may change the layout and ask for another frame."""
        chart = self.window.stage.chart
        for _ in range(2):
            self._pause()
            while not (self.controller.at_rest and (chart.at_rest or not chart.isVisible())):
                self._pause()

    def _pause(self, milliseconds: int = 450) -> None:
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def open(self, model: str, page: str = "", **parameters: float) -> None:
        self.window.edit_text.setChecked(False)
        self.window.files.open_model(model)
        self.controller.edit("set", lambda document: edits.set_display(document, page=page))
        for name, value in parameters.items():
            self.controller.edit("set", lambda d: edits.set_parameter(d, name, value))  # noqa: B023
        self.settle()

    def on_the_plot(self, *state: float) -> QPoint:
        canvas = self.window.stage.canvas
        return canvas.mapTo(self.window, canvas.layouts[0].position_of(state).toPoint())

    def click(self, place: QPoint) -> None:
        QTest.mouseClick(self.window.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
        self.settle()

    def point(self, place: QPoint) -> None:
        for step in (QPoint(1, 0), QPoint()):
            QTest.mouseMove(self.window.windowHandle(), place + step)
        self.settle()

    def look_away(self) -> None:
        self.point(QPoint(150, self.window.height() - 40))

    def paste(self, text: str) -> None:
        QApplication.clipboard().setText(text)
        QTest.keySequence(self.window, "Ctrl+V")
        self.settle()


def gallery(camera: Camera) -> None:
    camera.window.way_in.enter()


def tutorial_click(camera: Camera) -> None:
    camera.open(_FIRST)
    for state in ((5.5, 2.6), (2.8, 0.8), (3.5, 0.15)):
        camera.click(camera.on_the_plot(*state))
    camera.look_away()


def tutorial_point(camera: Camera) -> None:
    camera.open(_FIRST, K=3.5)
    camera.point(camera.on_the_plot(4 / 3, 2.2))


def tutorial_edit(camera: Camera) -> None:
    camera.open(_FIRST)
    camera.window.panel.equations.edit(1)
    box = QApplication.focusWidget()
    assert isinstance(box, QTextEdit)
    box.moveCursor(QTextCursor.MoveOperation.Start)
    box.find("μ")
    QTest.keyClick(box, Qt.Key.Key_Right)
    QTest.keyClicks(box, " - 0.1 P")


def tutorial_own(camera: Camera) -> None:
    camera.open(_FIRST)
    camera.paste(re.findall(r"```\n(.*?)```", (locations.manual() / "tutorial.md").read_text("utf-8"), re.S)[0])


def dock(camera: Camera) -> None:
    camera.open(_FIRST)
    numbers = camera.window.dock.tabs.equilibria.linearised.numbers
    camera.point(numbers.mapTo(camera.window, numbers.box_of("eigenvalues", 1).center().toPoint()))


def steps(camera: Camera) -> None:
    camera.open("competition")
    camera.window.dock.tabs.bar.setCurrentIndex(1)
    while not (camera.window.dock.tabs.sheet.ready and camera.window.dock.tabs.sheet.page):
        camera.settle()


def model_text(camera: Camera) -> None:
    camera.open("predation-from-parts")
    camera.window.edit_text.setChecked(True)


def other_notations(camera: Camera) -> None:
    camera.open(_FIRST)
    camera.paste(_PASTED)


def count_tables(camera: Camera) -> QWidget:
    camera.open("logistic")
    camera.paste(_COUNTS)
    return next(each for each in QApplication.topLevelWidgets() if each.isVisible() and each is not camera.window)


def fit(camera: Camera) -> None:
    camera.open("fitting-example", "data")
    camera.window.stage.fit.run.trigger()
    camera.settle()


def writing_labs(camera: Camera) -> None:
    camera.open("lab-harvest")
    camera.window.labs.authoring.trigger()


def _model(name: str, page: str = "", **parameters: float) -> Callable[[Camera], None]:
    return lambda camera: camera.open(name, page, **parameters)


# A scene may return a widget to picture in place of the window.
SCENES: dict[str, Callable[[Camera], QWidget | None]] = {
    "gallery": gallery,
    "window": _model(_FIRST),
    "tutorial-click": tutorial_click,
    "tutorial-slider": _model(_FIRST, K=3.5),
    "tutorial-point": tutorial_point,
    "tutorial-bifurcation": _model(_FIRST, "bifurcation"),
    "tutorial-edit": tutorial_edit,
    "tutorial-own": tutorial_own,
    "dock": dock,
    "steps": steps,
    "model-text": model_text,
    "other-notations": other_notations,
    "algebra": _model(_FIRST, "algebra"),
    "cobweb": _model("logistic-map"),
    "random-runs": _model("birth-death"),
    "life-cycle": _model("egg-larva-adult"),
    "outcomes": _model("competition", "outcomes"),
    "food-web": _model("community", "community"),
    "closed-model": _model("sirs"),
    "count-tables": count_tables,
    "fit": fit,
    "lab": _model("lab-harvest"),
    "writing-labs": writing_labs,
}


def take(name: str) -> None:
    """In a window of its own, so that no scene depends on another."""
    window = application.open_window(opening.open_source(_FIRST))
    window.themes["light"].trigger()
    window.resize(1366, 740)
    window.activateWindow()
    window.files.may_discard = lambda: True  # type: ignore[method-assign]
    camera = Camera(window)
    camera.settle()
    subject = SCENES[name](camera) or window
    camera.settle()
    path = locations.manual() / "pictures" / f"{name}.png"
    subject.grab().save(str(path))
    with Image.open(path) as picture:  # a third of the size on disk
        picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE).save(
            path, optimize=True
        )
    subject.close()
    window.close()


def main(names: list[str]) -> None:
    application.prepare(QApplication(["ecolab", "-platform", "offscreen"]))
    for name in names or SCENES:
        with tempfile.TemporaryDirectory() as settings:
            os.environ["ECOLAB_SETTINGS"] = settings
            take(name)


if __name__ == "__main__":
    main(sys.argv[1:])

"""A seeded monkey at the real window: random clicks, drags, keys, menu entries and dialogs, on every kind of model."""

import random
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTabBar,
    QWidget,
)

from benchmarks.windows import pause
from ecolab import diagnostics
from ecolab.files import catalogue
from ecolab.ui.canvas.canvas import Canvas
from ecolab.ui.shell.window import Window

_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_CONTROLS = (QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QTabBar)
_KEYS = ("Tab", "Tab", "Left", "Right", "Up", "Down", "Space", "Return", "Delete", "Backspace", "Home", "End", "Escape")
_TEXTS = ("0", "1", "-1", "2.5", "0.01", "40", "1e9", "1e-300", "nan", "", "N", "x", " + 1", "^2", "/", "(", "<b>", "t")
_PATIENCE = 60  # seconds, after which a window that has not caught up has hung


class Monkey:
    """The seed fixes the choices; what they meet also depends on how far the workers have got."""

    def __init__(self, window: Window, seed: int, folder: Path) -> None:
        self.window, self.folder, self.random = window, folder, random.Random(seed)
        self.faults: list[str] = []
        self.history: list[str] = []
        self._acts: dict[Callable[[QWidget], str], int] = {
            self._click_a_plot: 5,
            self._drag_a_plot: 3,
            self._scroll_a_plot: 1,
            self._click_a_control: 5,
            self._drag_a_slider: 4,
            self._type: 2,
            self._press: 2,
            self._pick_from_a_menu: 7,
            self._resize: 1,
        }

    def run(self, model: str, actions: int) -> None:
        with self._watching():
            self.history.append(f"open {model}")
            with mock.patch.object(self.window.files, "may_discard", return_value=True):
                self.window.files.open_model(model)
            self._catch_up()
            for _ in range(actions):
                self._act(self.window, list(self._acts))
                if self.random.random() < 0.15:
                    self._catch_up()
            self.window.stage.orbits.stop.trigger()
            self._catch_up()

    def tour(self, actions: int) -> Iterator[str]:
        """Every model and lab in a random order, each named once it has had its turn."""
        names = [*catalogue.entries(), *catalogue.labs()]
        for name in self.random.sample(names, len(names)):
            self.run(name, actions)
            yield name

    def _act(self, on: QWidget, acts: list[Callable[[QWidget], str]]) -> None:
        (act,) = self.random.choices(acts, [self._acts[act] for act in acts])
        self.history.append(f"{act.__name__} {act(on)}")
        pause(self.random.choice((0, 0, 5, 20, 120)))
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if on is self.window:
            self._deal_with_dialogs()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Notes every unexpected error, and keeps files within the monkey's own folder."""
        timer = QTimer(interval=300)  # a dialog that blocks can be answered only from within its own loop
        timer.timeout.connect(self._answer_a_question)
        timer.start()
        with ExitStack() as patches:
            for owner, name, stand_in in (
                (diagnostics, "record", self._note),
                (sys, "excepthook", lambda _kind, error, _traceback: self._note(error)),
                (self.window.files, "ask_where", self._somewhere),
                (QFileDialog, "getOpenFileName", self._some_file),
                (QFileDialog, "getExistingDirectory", lambda *_: str(self.folder)),
            ):
                patches.enter_context(mock.patch.object(owner, name, stand_in))
            patches.callback(timer.stop)
            yield

    def _note(self, error: BaseException) -> str:
        document = self.window.controller.document
        context = [*self.history[-8:], document.text, f"{document.parameters} {document.view} {document.until}"]
        self.faults.append("\n".join([*context, "".join(traceback.format_exception(error))]))
        return "noted"

    def _somewhere(self, _title: str, kinds: dict[str, str]) -> Path:
        return self.folder / f"file{self.random.randrange(3)}{self.random.choice(list(kinds.values()))}"

    def _some_file(self, *_: object) -> tuple[str, str]:
        return str(self.random.choice(["", *sorted(self.folder.glob("file*"))])), ""

    def _catch_up(self) -> None:
        """Long work is cancelled after a while, as a user would do."""
        controller, began, cancelled = self.window.controller, time.monotonic(), False
        while controller.is_working:
            if (waited := time.monotonic() - began) > _PATIENCE:
                self._note(TimeoutError("the window did not catch up"))
                return
            if waited > 3 and not cancelled:
                cancelled = True
                self.window.stage.orbits.stop.trigger()
                controller.cancel()
            pause(5)
        pause(1)

    def _answer_a_question(self) -> None:
        if (dialog := QApplication.activeModalWidget()) and dialog.inherits("QMessageBox"):
            self.random.choice(dialog.findChildren(QAbstractButton)).click()

    def _deal_with_dialogs(self) -> None:
        self._close_popups()
        for dialog in [each for each in self.window.findChildren(QDialog) if each.isVisible()]:
            gone: list[bool] = []
            dialog.finished.connect(lambda _result, gone=gone: gone.append(True))
            for _ in range(self.random.randrange(6)):
                if not gone:
                    self._act(dialog, [self._click_a_control, self._type])
                    self._close_popups()
            for finish in ("accept", "reject")[self.random.random() < 0.3 :]:
                if not gone:
                    getattr(dialog, finish)()

    def _close_popups(self) -> None:
        for key in ["Down"] * self.random.randrange(4) + ["Return"] + ["Escape"] * 4:
            if popup := QApplication.activePopupWidget():
                QTest.keySequence(popup.focusWidget() or popup, key)

    def _spot(self, within: QWidget, kinds: tuple[type, ...]) -> tuple[QWidget, QPoint] | None:
        found = [each for each in within.findChildren(QWidget) if isinstance(each, kinds) and each.isEnabled()]
        if not (shown := [each for each in found if each.isVisible() and not each.visibleRegion().isEmpty()]):
            return None
        widget = self.random.choice(shown)
        return widget, self._point_in(widget)

    def _point_in(self, widget: QWidget) -> QPoint:
        inside = QPoint(self.random.randrange(widget.width()), self.random.randrange(widget.height()))
        return widget.mapTo(widget.window(), inside)

    def _click(self, within: QWidget, kinds: tuple[type, ...]) -> str:
        if spot := self._spot(within, kinds):
            words, handle = _named(*spot), spot[0].window().windowHandle()
            QTest.mouseMove(handle, spot[1])
            QTest.mouseClick(handle, _LEFT, _PLAIN, spot[1])
        return words if spot else ""

    def _drag(self, within: QWidget, kinds: tuple[type, ...]) -> str:
        if spot := self._spot(within, kinds):
            (widget, first), words = spot, _named(*spot)
            handle, last = widget.window().windowHandle(), self._point_in(widget)
            QTest.mousePress(handle, _LEFT, _PLAIN, first)
            for step in range(1, 5):
                pause(12)
                QTest.mouseMove(handle, first + (last - first) * (step / 4))
            QTest.mouseRelease(handle, _LEFT, _PLAIN, last)
        return words if spot else ""

    def _click_a_plot(self, within: QWidget) -> str:
        return self._click(within, (Canvas,))

    def _click_a_control(self, within: QWidget) -> str:
        return self._click(within, _CONTROLS)

    def _drag_a_plot(self, within: QWidget) -> str:
        return self._drag(within, (Canvas,))

    def _drag_a_slider(self, within: QWidget) -> str:
        return self._drag(within, (QAbstractSlider,))

    def _scroll_a_plot(self, within: QWidget) -> str:
        if not (spot := self._spot(within, (Canvas,))):
            return ""
        top, turn = spot[0].window(), QPoint(0, 120 * self.random.choice((-30, -3, -1, 1, 3, 30)))
        places = QPointF(spot[1]), QPointF(top.mapToGlobal(spot[1]))
        event = QWheelEvent(
            *places, QPoint(), turn, Qt.MouseButton.NoButton, _PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(top.windowHandle(), event)
        return f"{_named(*spot)} by {turn.y()}"

    def _type(self, within: QWidget) -> str:
        if not (spot := self._spot(within, (QLineEdit, QPlainTextEdit))):
            return ""
        box, text, words = spot[0], self.random.choice(_TEXTS), _named(*spot)
        QTest.mouseClick(box.window().windowHandle(), _LEFT, _PLAIN, spot[1])
        if isinstance(box, QLineEdit):
            box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keySequence(box, "Tab" if isinstance(box, QLineEdit) else "End")
        return f"{text!r} into {words}"

    def _press(self, within: QWidget) -> str:
        QTest.keySequence(QApplication.focusWidget() or within, key := self.random.choice(_KEYS))
        return key

    def _pick_from_a_menu(self, _within: QWidget) -> str:
        def entries(actions: list[QAction]) -> Iterator[QAction]:
            for action in actions:
                if action.isEnabled() and action.isVisible() and action.text() and action.text() != "&Quit":
                    if isinstance(menu := action.menu(), QMenu):
                        menu.aboutToShow.emit()
                    yield from entries(menu.actions()) if isinstance(menu, QMenu) else [action]

        action = self.random.choice(list(entries(self.window.menuBar().actions())))
        text = action.text()
        action.trigger()
        return text

    def _resize(self, within: QWidget) -> str:
        within.resize(*(size := self.random.choice(((1366, 740), (1366, 740), (1024, 600), (300, 200), (1900, 1000)))))
        return str(size)


def _named(widget: QWidget, point: QPoint) -> str:
    return f"{type(widget).__name__} {widget.accessibleName()!r} at {point.x()}, {point.y()}"

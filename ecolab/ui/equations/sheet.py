"""The model's formulas, one under another. They are one Tab stop: the arrows choose one, and Enter edits it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from ecolab.document import lab_progress
from ecolab.model.system import System
from ecolab.model.text.equations import Formula, formulas
from ecolab.ui.controller import Controller
from ecolab.ui.equations.box import EquationBox
from ecolab.ui.equations.line import MARGIN, EquationLine
from ecolab.ui.widgets.basic import MUTED, Text, column
from ecolab.ui.widgets.typeset import typeset_lines
from ecolab.workspace.worker import Worker

_MOST_FORMULAS = 12
_SLACK = 30  # of width. It is more than a scroll bar's, which could otherwise come and go for ever
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
_OPENING = Qt.Key.Key_Return, Qt.Key.Key_Enter
Typeset = tuple[System, list[tuple[Formula | None, list[bytes]]]]


def _typeset(request: tuple[System, float], checkpoint: Callable[[], None]) -> Typeset:
    (system, width), lines = request, list[tuple[Formula | None, list[bytes]]]()
    every = formulas(system)
    for formula in every[:_MOST_FORMULAS]:
        checkpoint()
        lines.append((formula, typeset_lines(formula.latex, width)))
    if len(every) > _MOST_FORMULAS:
        lines.append((None, typeset_lines(r"\cdots", width)))
    return system, lines


class Equations(QWidget):
    text_wanted = Signal()  # for what only the whole text's editor can do
    editing_changed = Signal()
    _set = Signal(object)

    def __init__(self, controller: Controller) -> None:
        super().__init__(accessibleName="Equations")
        self._controller = controller
        self._wanted: System | None = None
        self._width = 0.0  # that the lines were broken for
        self._latest: Typeset | None = None
        self._shown: Typeset | None = None
        self._current, self._by_keyboard = 0, False
        self.lines: list[EquationLine] = []
        self.box, self._refusal = EquationBox(controller), Text(role=MUTED)
        self._column = column(self.box, self._refusal, spacing=0)
        self.setLayout(self._column)
        self.setMinimumHeight(88)  # until the typesetter has loaded, so that the sliders seldom jump
        self._worker = Worker(_typeset, self._set.emit, controller.report, patience=0)
        self._set.connect(self._on_typeset, Qt.ConnectionType.QueuedConnection)
        self.box.closed.connect(self._on_closed)
        controller.stopping.connect(self._worker.stop)
        controller.theme_changed.connect(self._on_theme)
        controller.setup_changed.connect(lambda: self._refusal.show_text(""))

    @property
    def ready(self) -> bool:
        return self._latest is not None and self._latest[0] is self._wanted

    def refresh(self) -> None:
        if (system := self._controller.document.model.system) is not self._wanted:
            self._ask(system)

    def _room(self) -> float:
        return (max(250, self.width()) - 2 * MARGIN) * 100 / self._controller.theme.font(100).pixelSize()

    def _ask(self, system: System) -> None:
        self._wanted, self._width = system, self._room()
        self._worker.ask((system, self._width))

    def _break_afresh(self) -> None:
        if self._wanted and abs(self._room() - self._width) > _SLACK:
            self._ask(self._wanted)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._break_afresh()

    def _on_theme(self) -> None:
        self._break_afresh()
        for line in self.lines:
            line.updateGeometry()

    def _on_typeset(self, result: Typeset) -> None:
        is_new = not self.ready or not self._latest or result[1] != self._latest[1]
        if result[0] is self._wanted and is_new:
            self._latest = result
            if not self.box.is_open:  # the others do not change meanwhile, and should not move
                self._show_latest()

    def _show_latest(self) -> None:
        if self._latest and self._latest is not self._shown:
            system, typeset = self._shown = self._latest
            for line in self.lines:
                self._column.removeWidget(line)
                line.hide()
                line.deleteLater()
            self.lines = [EquationLine(self._controller, system, *each) for each in typeset]
            for index, line in enumerate(self.lines):
                line.widest = max(each.natural_width for each in self.lines)
                line.clicked.connect(partial(self._on_clicked, index))
                self._column.insertWidget(index, line)
            self.setMinimumHeight(0)
            self.setFocusPolicy(Qt.FocusPolicy.TabFocus if self.lines else Qt.FocusPolicy.NoFocus)
        for line in self.lines:
            line.show()
        self._choose(self._current)

    def _choose(self, index: int) -> None:
        self._current = max(0, min(index, len(self.lines) - 1))
        for number, line in enumerate(self.lines):
            line.set_current(number == self._current and self.hasFocus() and self._by_keyboard)
        if self.lines:
            self.setAccessibleDescription(f"{self.lines[self._current].accessibleName()}. Enter edits it.")

    def _on_clicked(self, index: int) -> None:
        self._by_keyboard = False
        self.edit(index)

    def edit(self, index: int | None = None) -> None:
        """The chosen one, unless it is told which."""
        self.box.finish()
        document, index = self._controller.document, self._current if index is None else index
        every = formulas(document.model.system)[:_MOST_FORMULAS]  # afresh, since the typesetter may be behind
        if self.box.is_open:
            self.box.field.setFocus()
        elif lab_progress.pending(document):
            self._refusal.show_text("The model stays as it is until this step of the lab is done.")
        elif document.draft is not None or index >= min(len(every), len(self.lines)):
            self.text_wanted.emit()
        else:
            self._choose(index)
            self._column.removeWidget(self.box)
            self._column.insertWidget(index, self.box)
            self.box.open(every[index].source)
            self.lines[index].hide()
            self.editing_changed.emit()

    def _on_closed(self) -> None:
        if self.box.isAncestorOf(self.window().focusWidget()):
            self.setFocus()
        self._show_latest()
        self.editing_changed.emit()

    def event(self, event: QEvent) -> bool:
        is_override = event.type() == QEvent.Type.ShortcutOverride and self.hasFocus()
        if is_override and isinstance(event, QKeyEvent) and _is_ours(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.hasFocus() or not _is_ours(event):
            super().keyPressEvent(event)
            return
        self._by_keyboard = True
        if event.key() in _OPENING:
            self.edit()
        else:
            self._choose(self._current + _STEPS[Qt.Key(event.key())])

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self._by_keyboard = True
        self._choose(self._current)

    def focusOutEvent(self, _event: QFocusEvent) -> None:
        self._choose(self._current)


def _is_ours(event: QKeyEvent) -> bool:
    return event.key() in (*_STEPS, *_OPENING) and not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier

"""The controls for giving one step's answer."""

from collections.abc import Sequence
from typing import cast

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QButtonGroup, QLineEdit, QPlainTextEdit, QPushButton, QRadioButton, QWidget

from ecolab.document import lab_progress
from ecolab.document.document import Step
from ecolab.document.lab import Answer, Value
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import MUTED, Text, column, holder, row

_MOST_OPTIONS = 8
_ARROWS: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Right: 1}
_HOW = {
    "click": "Click the phase plane to place your cross.",
    "sketch": "Draw on the phase plane, with the button held down.",
    "sliders": "Press Check when you think you have it.",
}
_PROMPTS = {"number": "A number, such as 2.5 or 5/2", "formula": "In letters, such as a (1 - b) or a < b"}


class TaskBox(QWidget):
    submitted = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.options = [(QRadioButton(), Text()) for _ in range(_MOST_OPTIONS)]
        self._group, self._rows = QButtonGroup(self), list[QWidget]()
        for index, (button, label) in enumerate(self.options):
            self._group.addButton(button, index)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
            label.installEventFilter(self)
            button.installEventFilter(self)
            line = row(button, label, spacing=5)
            line.setStretch(1, 1)
            line.setAlignment(button, Qt.AlignmentFlag.AlignTop)
            self._rows.append(holder(line))
        self._group.idClicked.connect(self._on_chosen)
        self.number = QLineEdit(accessibleName="Your answer", maxLength=300)
        self.number.textEdited.connect(self._set_draft)
        self.number.returnPressed.connect(self.submitted)
        self.words = QPlainTextEdit(
            placeholderText="Two or three sentences, in your own words",
            accessibleName="Your explanation",
            tabChangesFocus=True,
        )
        self.words.setFixedHeight(110)
        self.words.textChanged.connect(lambda: self._set_draft(self.words.toPlainText()))
        self.how, self.rub_out = Text(role=MUTED), QPushButton("Rub out")
        self.rub_out.clicked.connect(lambda: self._set_draft(""))
        how = row(self.how, self.rub_out)
        how.setStretch(0, 1)
        self.setLayout(column(*self._rows, self.number, self.words, how))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(watched, QRadioButton):
            if event.type() == QEvent.Type.ShortcutOverride and cast(QKeyEvent, event).key() == Qt.Key.Key_Space:
                event.accept()  # it chooses the option, and does not play the orbit
                return True
            is_key = event.type() == QEvent.Type.KeyPress
            return is_key and self._on_key(self._group.id(watched), cast(QKeyEvent, event).key())
        if event.type() == QEvent.Type.MouseButtonRelease:
            button = next(button for button, label in self.options if label is watched)
            button.setFocus()
            button.click()
        return False

    def _on_key(self, index: int, key: int) -> bool:
        """Qt's own arrows choose nothing while no option is chosen."""
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.submitted.emit()
        elif key in _ARROWS:
            count = sum(button.isVisible() for button, _ in self.options)
            button = self.options[(index + _ARROWS[key]) % count][0]
            button.setFocus()
            button.click()
        else:
            return False
        return True

    def first_control(self) -> QWidget | None:
        """Where the answer is given. None if that is on the plot or the sliders."""
        controls = self.number, self.words, self._group.checkedButton() or self.options[0][0]
        return next((each for each in controls if each.isVisibleTo(self)), None)

    def _on_chosen(self, index: int) -> None:
        if step := lab_progress.step_of(self._controller.document):
            self._set_draft(step.options[index].text)

    def _set_draft(self, value: Value) -> None:
        self._controller.edit(
            "answer", lambda document: lab_progress.set_draft(document, value), "answer", reframe=True
        )

    def show_task(self, step: Step, answer: Answer, labels: Sequence[str]) -> None:
        """`labels` are the options' words with their values filled in."""
        typed = answer.draft if isinstance(answer.draft, str) else ""
        self._group.setExclusive(False)
        for index, ((button, label), line) in enumerate(zip(self.options, self._rows, strict=True)):
            line.setVisible(shown := step.task == "choose" and index < len(labels))
            label.show_text(labels[index] if shown else "")
            button.setAccessibleName(label.text())
            button.setChecked(shown and step.options[index].text == typed)
            button.setEnabled(not answer.closed or button.isChecked())
        self._group.setExclusive(True)
        self.number.setVisible(step.task in _PROMPTS)
        self.number.setPlaceholderText(_PROMPTS.get(step.task, ""))
        self.number.setReadOnly(answer.closed)
        self.words.setVisible(step.task == "explain")
        if step.task in _PROMPTS and self.number.text() != typed:
            self.number.setText(typed)
        if step.task == "explain" and self.words.toPlainText() != typed:
            self.words.blockSignals(True)
            self.words.setPlainText(typed)
            self.words.blockSignals(False)
        self.how.show_text("" if answer.closed else _HOW.get(step.task, ""))
        self.rub_out.setVisible(step.task == "sketch" and not answer.closed)

"""The form for a step's words and task."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QSpinBox,
    QWidget,
)

from ecolab.document.document import Document, Step
from ecolab.document.lab import HIDDEN, OTHER_LOCKS, TASKS, Hint, Option
from ecolab.errors import EcolabError
from ecolab.ui.widgets.basic import ERROR, MUTED, Menu, Text, column, holder, row

_TASKS = {
    "read": ("None: read and explore", ""),
    "choose": ("Choose", "One option a line: its words | the condition that makes it right, or just right | a hint."),
    "number": ("Give a number", "An expression in parameters and measures, such as r K/4, stable(N) or hopf(K)."),
    "formula": ("Give a formula", "In the model's letters, such as 1 - 1/r, K = 2 A, or r < 3 given r > 1."),
    "click": ("Click an equilibrium", "Which kind: any, interior, stable, unstable or saddle."),
    "sketch": ("Sketch", "orbit, for the one from the first start; or a variable's name, for its nullcline."),
    "sliders": ("Move sliders until…", "The goal, such as stable(N) > 0 and stable(P) > 0."),
    "explain": ("Explain in words", ""),
}


def _box(name: str, text: str, lines: int) -> QPlainTextEdit:
    box = QPlainTextEdit(accessibleName=name, tabChangesFocus=True)
    box.setPlainText(text)
    box.setMinimumHeight(lines * box.fontMetrics().height() + 12)
    box.setMaximumHeight((lines + 3) * box.fontMetrics().height() + 12)
    return box


class _Form(QDialog):
    def __init__(self, parent: QWidget, title: str, submit: Callable[[], None]) -> None:
        """`submit` may raise, and the form then stays open with the reason."""
        super().__init__(parent, windowTitle=title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._submit, self.form, self.message = submit, QFormLayout(), Text(role=ERROR)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self._on_accepted)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(self.form, self.message, self.buttons, margin=12))
        self.setMinimumWidth(660)

    def add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self.form.addRow(widget.accessibleName(), widget)

    def _on_accepted(self) -> None:
        try:
            self._submit()
        except EcolabError as error:
            self.message.show_text(str(error))
        else:
            self.accept()


class DetailsDialog(_Form):
    def __init__(self, parent: QWidget, document: Document, use: Callable[[str, str, str, str, int], object]) -> None:
        super().__init__(parent, "The lab's title and aims", self._finish)
        assert document.lab
        self._use = use
        self.title = QLineEdit(document.title, accessibleName="Title")
        self.summary = QLineEdit(document.summary, accessibleName="In the picker")
        self.aims, self.assumes = _box("Aims", document.lab.aims, 4), _box("It assumes", document.lab.assumes, 3)
        self.minutes = QSpinBox(maximum=600, value=min(max(document.lab.minutes, 0), 600), accessibleName="Minutes")
        self.add(self.title, self.summary, self.aims, self.assumes, self.minutes)

    def _finish(self) -> None:
        self._use(
            self.title.text().strip(),
            self.summary.text(),
            self.aims.toPlainText(),
            self.assumes.toPlainText(),
            self.minutes.value(),
        )


class StepDialog(_Form):
    def __init__(self, parent: QWidget, step: Step, present: Document | None, use: Callable[[Step], object]) -> None:
        """With `present`, the step is an old one, and may take that state in place of its own."""
        super().__init__(parent, "A step of the lab", lambda: use(self._step()))  # type: ignore[arg-type]
        self._old, self._present = step, present
        self.title = QLineEdit(step.title, accessibleName="Title")
        self.text, self.after = _box("Text", step.text, 4), _box("Once answered", step.after, 2)
        self.text.setPlaceholderText("Put mathematics between $ signs. {{K}} becomes the value of K.")
        self.task = Menu("Task")
        self.answer = QLineEdit(step.answer, accessibleName="Answer")
        self.help = Text(role=MUTED)
        self.task.show_items([_TASKS[task][0] for task in TASKS], TASKS.index(step.task))
        lines = (" | ".join((o.text, "right" if o.right else o.when, o.hint)).rstrip(" |") for o in step.options)
        self.options = _box("Options", "\n".join(lines), 3)
        self.hint = QLineEdit(
            " ".join(hint.text for hint in step.hints if not hint.when and not hint.near), accessibleName="Hint"
        )
        self.hidden = {name: QCheckBox(name, checked=name in step.hide) for name in HIDDEN}
        self.locks = QListWidget(
            accessibleName="Lock",
            flow=QListWidget.Flow.LeftToRight,
            isWrapping=True,
            resizeMode=QListWidget.ResizeMode.Adjust,
            spacing=2,
        )
        self.locks.setFixedHeight(2 * self.fontMetrics().height() + 24)
        for name in (*step.setup.model.parameters, *OTHER_LOCKS):
            QListWidgetItem(name, self.locks).setCheckState(
                Qt.CheckState.Checked if name in step.lock else Qt.CheckState.Unchecked
            )
        self.no_fit = QCheckBox("Fit", checked="fit" in step.forbid, accessibleName="Forbid")
        self.recapture = QCheckBox("Use the model as it now stands", checked=True)
        hidden = holder(row(*self.hidden.values(), None))
        hidden.setAccessibleName("Hide")
        self.add(
            self.title,
            self.text,
            self.task,
            self.answer,
            self.options,
            self.help,
            self.hint,
            hidden,
            self.locks,
            self.no_fit,
            self.after,
            self.recapture,
        )
        self._needs_a_task = hidden, self.locks, self.no_fit, self.after
        self.form.setRowVisible(self.recapture, present is not None)
        self.task.currentIndexChanged.connect(self._on_task)
        self._on_task()

    def _on_task(self) -> None:
        task = TASKS[self.task.currentIndex()]
        self.help.show_text(_TASKS[task][1])
        shown = {
            self.options: task == "choose",
            self.answer: task in ("number", "formula", "click", "sketch", "sliders"),
            self.help: bool(_TASKS[task][1]),
            self.hint: task not in ("read", "explain"),
        }
        for widget, visible in (*shown.items(), *((each, task != "read") for each in self._needs_a_task)):
            self.form.setRowVisible(widget, visible)

    def _step(self) -> Step:
        task, options = TASKS[self.task.currentIndex()], []
        if task == "choose":
            for line in filter(str.strip, self.options.toPlainText().splitlines()):
                words, when, hint = (part.strip() for part in [*line.split("|", 2), "", ""][:3])
                options.append(Option(words, "" if when == "right" else when, when == "right", hint))
        setup = self._present if self._present and self.recapture.isChecked() else self._old.setup
        known, items = (*setup.model.parameters, *OTHER_LOCKS), map(self.locks.item, range(self.locks.count()))
        return replace(
            self._old,
            title=self.title.text().strip(),
            setup=setup,
            text=self.text.toPlainText(),
            task=task,
            answer=self.answer.text().strip(),
            options=tuple(options),
            hints=(
                *(hint for hint in self._old.hints if hint.when or hint.near),
                *map(Hint, filter(None, [self.hint.text().strip()])),
            ),
            after="" if task == "read" else self.after.toPlainText(),
            hide=tuple(name for name, box in self.hidden.items() if box.isChecked() and task != "read"),
            lock=tuple(
                item.text() for item in items if item.checkState() == Qt.CheckState.Checked and item.text() in known
            ),
            forbid=("fit",) if self.no_fit.isChecked() and task != "read" else (),
            solution={name: value for name, value in self._old.solution.items() if name in known},
        )

"""The dock that leads through a lab's steps."""

from collections.abc import Callable
from typing import cast

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QPalette
from PySide6.QtWidgets import QApplication, QDockWidget, QLabel, QLineEdit, QProgressBar, QPushButton, QWidget

from ecolab.document import lab_progress
from ecolab.document.document import Document, Step
from ecolab.document.lab import Answer, Attempt
from ecolab.errors import EcolabError
from ecolab.labs import course
from ecolab.labs.feedback import PanelContent, key_of, panel_content
from ecolab.labs.judging import may_slip_in_units, require_readable, slip_in_units
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.labs.task_box import TaskBox
from ecolab.ui.widgets.basic import MUTED, Line, NumberBox, Text, column, holder, row, scrolling, tool_button
from ecolab.ui.widgets.typeset import Sheet
from ecolab.workspace.worker import Worker


def _button(text: str, effect: Callable[[], object]) -> QPushButton:
    button = QPushButton(text)
    button.setMinimumWidth(70)  # four must fit the narrow dock, or Show me would push the plot aside
    button.clicked.connect(lambda: effect())
    return button


class LabPanel(QDockWidget):
    height_wanted = Signal()  # what it holds has grown or shrunk
    _content_ready = Signal(object)
    _units_checked = Signal(object)

    def __init__(self, controller: Controller, window: QWidget, report: QAction, save: Callable[[], object]) -> None:
        super().__init__("Lab", window, objectName="lab")
        self._controller, self._content, self._asked = controller, PanelContent(), object()
        self._worker: Worker[tuple[Document, bool], PanelContent] = Worker(
            lambda asked, checkpoint: panel_content(*asked, checkpoint),
            self._content_ready.emit,
            controller.report,
            patience=0,
        )
        self._units: Worker[tuple[Step, Attempt], tuple[Step, Attempt, str]] = Worker(
            lambda asked, _: (*asked, slip_in_units(*asked)), self._units_checked.emit, controller.report, patience=0
        )
        self._awaits_units = False
        self._is_arriving = True  # the step's controls have yet to be given the focus
        self._remark: tuple[str, Attempt | None] = "", None  # the feedback, and the answer and model that it is about
        self.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        self.setTitleBarWidget(QWidget())
        self.place, self.title = Line(role=MUTED), Text(bold=True)
        self.progress = QProgressBar(textVisible=False, accessibleName="Progress through the lab")
        self.progress.setFixedSize(70, 6)
        self.text, self.after = Sheet(controller, "The step", 16), Sheet(controller, "What it means", 16)
        self.student = QLineEdit(accessibleName="Your name", maxLength=200)
        self.student.textEdited.connect(
            lambda name: self._edit("change the name", lambda d: course.set_student(d, name), "name")
        )
        self._name = holder(row(QLabel("Your name"), self.student))
        self._name.setContentsMargins(10, 6, 10, 0)
        self.task, self.feedback = TaskBox(controller), Text(bold=True)
        self.task.submitted.connect(self._submit)
        self.check, self.show_me = _button("Check", self._submit), _button("Show me", lambda: self._ask(True))
        self.check.setProperty("leading", True)
        self.check.setAutoDefault(True)  # so that Enter presses it
        self.show_me.setToolTip("Give this one up, and see the answer")
        self._buttons = holder(row(self.show_me, self.check))
        self.forward = command(self, "&Next step", lambda: self._turn(1), "Ctrl+PgDown")
        self.backward = command(self, "&Previous step", lambda: self._turn(-1), "Ctrl+PgUp")
        self.restart = command(self, "Set the step &up afresh", self._restart)
        self.back, self.next = _button("Back", self.backward.trigger), _button("Next", self.forward.trigger)
        self.report = tool_button(command(self, "Report", report.trigger, tip="Make a PDF of your work"))
        self.save = tool_button(command(self, "Save", save, tip="Save your work, to resume or to hand in"))
        contents = column(self.title, self.text, self.task, self.feedback, self.after, None, spacing=7)
        contents.setContentsMargins(10, 4, 10, 0)
        self._area = scrolling(contents)
        self._contents = cast(QWidget, self._area.widget())
        self._contents.installEventFilter(self)
        self._area.verticalScrollBar().rangeChanged.connect(self._follow)
        self._following = False
        top = row(self.place, self.progress, self.save, self.report)
        top.setContentsMargins(10, 6, 6, 0)
        bottom = row(self.back, self.next, None, self._buttons, margin=8)
        self.setWidget(holder(column(top, self._area, self._name, bottom, spacing=0)))
        self._content_ready.connect(self._on_content, Qt.ConnectionType.QueuedConnection)
        self._units_checked.connect(self._on_units_checked, Qt.ConnectionType.QueuedConnection)
        controller.stopping.connect(self._units.stop)
        controller.document_changed.connect(self.refresh)
        controller.warmed.connect(self.refresh)
        controller.theme_changed.connect(self._on_theme)
        controller.stopping.connect(self._worker.stop)
        self._on_theme()

    def _on_theme(self) -> None:
        self.title.setFont(self._controller.theme.font(16, bold=True))
        self._show_feedback()

    @property
    def ready(self) -> bool:
        return (
            self._content.key == key_of(self._controller.document)
            and not self._worker.busy
            and not self._awaits_units
            and self.text.ready
            and self.after.ready
        )

    @property
    def is_turning(self) -> bool:
        """Whether the step's words are still on their way, so that the panel's height means nothing yet."""
        return not (self._is_on_the_step() and self.text.ready)

    def _is_on_the_step(self) -> bool:
        document, key = self._controller.document, self._content.key
        return isinstance(key, tuple) and key[:2] == (id(document.lab), lab_progress.work_of(document).place)

    @property
    def full_height(self) -> int:
        """At which nothing need scroll."""
        return self.height() - self._area.height() + self._contents.heightForWidth(self.width()) + 2

    def scroll_if_needed(self) -> None:
        """Left to itself a scroll bar stays, since the text that it narrows is then too long."""
        policy = Qt.ScrollBarPolicy
        fits = self.height() >= self.full_height
        self._area.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOff if fits else policy.ScrollBarAsNeeded)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.height_wanted.emit()
        return False

    def _edit(self, label: str, change: Callable[[Document], Document], gesture: str | None = None) -> None:
        self._controller.edit(label, change, gesture, reframe=True)

    def _turn(self, by: int) -> None:
        if isinstance(box := QApplication.focusWidget(), NumberBox):
            box.clearFocus()  # a half-typed value belongs to this step, and not to the next
        self._following = False
        self._area.verticalScrollBar().setValue(0)
        self._edit("turn the step", lambda document: course.go_to(document, lab_progress.work_of(document).place + by))

    def _restart(self) -> None:
        if step := lab_progress.step_of(self._controller.document):
            self._controller.session.change(
                course.staged(self._controller.document, step, None), "set the step up afresh"
            )

    def _follow(self, _low: int, high: int) -> None:
        """What comes after an answer may lie below the fold."""
        if self._following:
            self._area.verticalScrollBar().setValue(
                min(high, self.feedback.y() - 60 if self.feedback.isVisible() else high)
            )

    def _submit(self) -> None:
        document = self._controller.document
        if not (step := lab_progress.pending(document)) or step is not lab_progress.step_of(document):
            return
        draft, self._following = lab_progress.answer_to(document, step).draft, True
        try:
            if not (draft.strip() if isinstance(draft, str) else draft) and step.task != "sliders":
                raise EcolabError("Give your answer first.")
            require_readable(step, str(draft))  # a slip of the hand costs no try
        except EcolabError as error:
            self._say(
                f"{error} That did not count as a try." if draft else str(error), course.present_attempt(document)
            )
            return
        if may_slip_in_units(step, str(draft)):
            self._awaits_units = True
            self._units.ask((step, course.present_attempt(document)))
        else:
            self._count_the_try()

    def _on_units_checked(self, found: tuple[Step, Attempt, str]) -> None:
        (step, attempt, slip), document = found, self._controller.document
        self._awaits_units = False
        if not (step is lab_progress.pending(document) is lab_progress.step_of(document)):
            return
        if lab_progress.answer_to(document, step).draft != attempt.value:  # it has been typed over since
            return
        if slip:
            self._say(f"{slip} That did not count as a try.", attempt)
        else:
            self._count_the_try()

    def _count_the_try(self) -> None:
        self._controller.edit("check the answer", course.submit, "check", held=True, reframe=True)
        self._ask(False)  # a try that is repeated changes nothing, and so would get no reply

    def _ask(self, wants_answer: bool) -> None:
        self._asked = key_of(self._controller.document)
        self._following |= wants_answer
        self._worker.ask((self._controller.document, wants_answer))

    def _say(self, words: str, about: Attempt | None) -> None:
        self._remark = words, about
        self._show_feedback()

    def _show_feedback(self) -> None:
        """Only while the answer and the model are those that it judged. A finished choice keeps its verdict."""
        document, theme, (words, about) = self._controller.document, self._controller.theme, self._remark
        step = lab_progress.step_of(document)
        is_over = step and step.task == "choose" and lab_progress.answer_to(document, step).closed
        is_outdated = not step or (not is_over and about != course.present_attempt(document))
        colour = theme.ink if not self._content.right else theme.cycle if theme.dark else "#00684c"
        if (palette := self.feedback.palette()).color(QPalette.ColorRole.WindowText) != QColor(colour):
            palette.setColor(QPalette.ColorRole.WindowText, colour)
            self.feedback.setPalette(palette)
        # Outdated words keep their room, or Check would jump from under the pointer.
        if (policy := self.feedback.sizePolicy()).retainSizeWhenHidden() != bool(step and words):
            policy.setRetainSizeWhenHidden(bool(step and words))
            self.feedback.setSizePolicy(policy)
        self.feedback.setText(words[:3000])
        self.feedback.setVisible(bool(words) and not is_outdated)

    def _judged(self) -> Attempt | None:
        """What the panel's content speaks of: the last try, or in a step that is over, whatever is on show."""
        document = self._controller.document
        if not (step := lab_progress.step_of(document)):
            return None
        attempts = lab_progress.answer_to(document, step).attempts
        return attempts[-1] if attempts and lab_progress.pending(document) else course.present_attempt(document)

    def _on_content(self, content: PanelContent) -> None:
        document = self._controller.document
        if not document.lab or content.key != key_of(document):
            return
        self._content = content
        self.text.show_page(content.text)
        self.after.show_page(content.after)
        self._say(content.feedback, self._judged())
        if (content.right or content.shown) and lab_progress.pending(document):
            self._controller.session.change(course.close(document, content.shown), "check the answer", "check")
        self._controller.session.end_gesture()
        self.refresh()

    def _pass_the_focus_on(self, document: Document) -> None:
        """From a control that is about to go, or Qt would hand it to the far side of the window."""
        assert document.lab
        focus, place = self.window().focusWidget(), lab_progress.work_of(document).place
        is_answering = focus in (self.check, self.show_me) or bool(focus and self.task.isAncestorOf(focus))
        is_just_closed = self._buttons.isVisible() and not lab_progress.pending(document)
        if place > len(document.lab.steps):
            if focus in (self.next, self) or is_answering:
                self.back.setEnabled(True)
                (self.student if self._name.isVisible() and not self.student.text() else self.back).setFocus()
        elif (is_answering and is_just_closed) or (focus is self.back and place <= 0):
            self.next.setEnabled(True)
            self.next.setFocus()

    def _focus_on_the_task(self, document: Document) -> None:
        """On arriving at a step, so that what is typed next is its answer."""
        if not lab_progress.step_of(document) or not self.isVisible():
            return
        if lab_progress.pending(document):
            (self.task.first_control() or self.check).setFocus()
        elif not self.back.hasFocus():
            self.next.setFocus()

    def refresh(self) -> None:
        document = self._controller.document
        for action in (self.forward, self.backward, self.restart):
            action.setEnabled(document.lab is not None)
        if not document.lab:
            return
        work, step, count = lab_progress.work_of(document), lab_progress.step_of(document), len(document.lab.steps)
        answer = lab_progress.answer_to(document, step) if step else Answer()
        if self._controller.is_warm and key_of(document) != self._asked:
            self._ask(False)
        if not (same_step := self._is_on_the_step()):
            self.text.show_page(())
            self.after.show_page(())
            self._remark, self._is_arriving = ("", None), True
        self._show_feedback()
        place = f"Step {work.place} of {count}" if step else "Before you begin" if work.place <= 0 else "The end"
        state = ", writing" if work.authoring else ", shown" if answer.shown else ", done" if answer.closed else ""
        self.place.show_text(place + state)
        self.progress.setRange(0, count + 1)
        self.progress.setValue(min(work.place, count + 1))
        self.title.show_text(step.title if step else document.title)
        self._name.setVisible(not step and not work.authoring)
        self._pass_the_focus_on(document)
        if self.student.text() != work.student:
            self.student.setText(work.student)
        self.task.setVisible(bool(step and step.task != "read" and same_step))
        if step and same_step:
            self.task.show_task(step, answer, self._content.labels)
        self._buttons.setVisible(bool(step and same_step and lab_progress.pending(document)))
        self.check.setText("Done" if step and step.task == "explain" else "Check")
        self.show_me.setVisible(bool(answer.attempts))
        skips = bool(step and lab_progress.pending(document))
        self.next.setText("Begin" if work.place <= 0 else "Skip" if skips else "Next")
        self.next.setDefault(not skips and work.place <= count)  # which fills it, and lets Enter press it
        self.back.setEnabled(work.place > 0)
        self.next.setEnabled(work.place <= count)
        if same_step and self._is_arriving:
            self._is_arriving = False
            self._focus_on_the_task(document)
        elif not same_step and skips and self.next.hasFocus():
            self.setFocus()  # until the step's controls have come

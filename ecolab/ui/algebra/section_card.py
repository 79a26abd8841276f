"""One section of the Algebra page: its answers, whether each holds now, and its working on request."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from ecolab.analysis.algebra.conditions import FAILS, HOLDS, UNDECIDED
from ecolab.analysis.algebra.results import Case
from ecolab.explain.reasoning.algebra.sections import Line, Section, as_plain_text, typeset
from ecolab.ui.controller import Controller
from ecolab.ui.theme import faded
from ecolab.ui.widgets.basic import MUTED, Text, column, holder, row, rule
from ecolab.ui.widgets.prose import Prose

_STATES = {HOLDS: ("✓ true now", "cycle"), FAILS: ("✗ not now", "muted"), UNDECIDED: ("on the edge", "eigen")}


def shape_of(section: Section) -> tuple[object, ...]:
    """All of it that a slider cannot change."""
    return (
        section.title,
        [(line.label, line.words, line.choice is None) for line in section.lines],
        list(section.working),
    )


def words_in(section: Section, is_open: bool) -> list[str]:
    return [
        typeset(words) for words in (*(line.words for line in section.lines), *(section.working if is_open else ()))
    ]


class Badge(QWidget):
    """A line's value now, or whether its condition holds. It changes in every frame, and lays nothing out."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self.now = controller, ""
        self.state: int | None = None
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        metrics = QFontMetrics(self._controller.theme.font(12))
        return QSize(metrics.horizontalAdvance("0" * 17), metrics.height() + 4)

    def show_line(self, line: Line) -> None:
        if (line.state, line.now) != (self.state, self.now):
            self.state, self.now = line.state, line.now
            self.setAccessibleName(self.text())
            self.setToolTip(f"At the sliders' values: {self.text()}" if self.text() else "")
            self.update()

    def text(self) -> str:
        if self.state is None:
            return self.now
        return f"✓ {self.now}" if self.now and self.state == HOLDS else _STATES[self.state][0]

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, font = self._controller.theme, self._controller.theme.font(12)
        metrics = QFontMetrics(font)
        text = metrics.elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() - 12)
        width, height = metrics.horizontalAdvance(text) + 12, metrics.height() + 4
        box = QRectF(self.width() - width, (self.height() - height) / 2, width, height)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.state is not None:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(faded(theme.colour(_STATES[self.state][1]), 0.12 if self.state == FAILS else 0.25))
                painter.drawRoundedRect(box, height / 2, height / 2)
            painter.setFont(font)
            painter.setPen(QColor(theme.muted if self.state in (None, FAILS) else theme.ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class SectionCard(QWidget):
    toggled = Signal(bool)  # the working

    def __init__(
        self, controller: Controller, section: Section, is_open: bool, room: int, choose: Callable[[int], None]
    ) -> None:
        """`room` is the characters that fit beside a label. `choose` takes the place of a line that was chosen."""
        super().__init__(accessibleName=section.title)
        self.shape, self.is_open, self._room = shape_of(section), is_open, room
        self.badges = [Badge(controller) for _ in section.lines]
        self.has_answers = any(line.label for line in section.lines)
        self.buttons: list[QToolButton] = []
        self.toggle = QToolButton(text="Hide the working" if is_open else "Show the working", autoRaise=True)
        self.toggle.setAccessibleName(f"{self.toggle.text()} for {section.title}")
        self.toggle.setStyleSheet(f"color: {controller.theme.accent}")
        self.toggle.clicked.connect(lambda: self.toggled.emit(not is_open))
        title = Text(section.title, bold=True)
        head = row(title, self.toggle)
        head.setStretch(0, 1)
        lines = [self._line(controller, line, k, choose) for k, line in enumerate(section.lines)]
        steps = [Prose(controller, typeset(step), step.replace("`", "")) for step in section.working if is_open]
        working = holder(column(*steps, spacing=3, margin=10))
        working.setAutoFillBackground(True)
        working.setBackgroundRole(self.palette().ColorRole.AlternateBase)
        self.setLayout(column(head, *lines, working, rule(), spacing=5))
        self.toggle.setVisible(bool(section.working))
        working.setVisible(bool(steps))
        self.show_values(section)

    def _line(self, controller: Controller, line: Line, place: int, choose: Callable[[int], None]) -> QWidget:
        words = Prose(controller, typeset(line.words), as_plain_text(line), "ink" if line.label else "muted")
        if not line.label:
            return words
        is_case = isinstance(line.choice, Case)
        label, ends = Text(line.label) if is_case else Text(line.label, MUTED), list[QWidget]([self.badges[place]])
        if line.choice is not None:
            button = QToolButton(text="Set the sliders" if is_case else "Use this scale")
            button.setAccessibleName(f"{button.text()}: {line.label if is_case else as_plain_text(line)}")
            button.clicked.connect(lambda: choose(place))
            self.buttons.append(button)
            ends.append(button)
        if len(line.words) <= self._room - 18 * is_case:
            label.setFixedWidth(
                QFontMetrics(controller.theme.font(13)).horizontalAdvance("0" * (20 if is_case else 16))
            )
            layout = row(label, words, *ends)
            layout.setStretch(1, 1)
            return holder(layout)
        head, body = row(label, *ends), row(words)  # a long formula gets the whole width
        head.setStretch(0, 1)
        body.setContentsMargins(14, 0, 0, 0)
        return holder(column(head, body, spacing=0) if line.label.strip() else body)

    def show_values(self, section: Section) -> None:
        for badge, line in zip(self.badges, section.lines, strict=True):
            badge.show_line(line)

"""The middle of the Algebra page: a row of topics over a scrolling column of sections."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QFontMetrics, QPalette, QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QLabel, QLineEdit, QPushButton, QToolButton, QWidget

from ecolab.analysis.algebra.topics import SCALING
from ecolab.document.document import Document
from ecolab.explain.reasoning import passages
from ecolab.explain.reasoning.algebra.sections import Section, as_passage
from ecolab.explain.reasoning.prose import formulas_in, svg_of
from ecolab.pages.content import Algebra
from ecolab.pages.registry import ANSWER, SCALES, TOPIC, TOPIC_TITLES, scales_of, topic_of, topics_in
from ecolab.ui.algebra.section_card import SectionCard, shape_of, words_in
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import ERROR, Text, column, holder, row, scrolling, tool_button
from ecolab.ui.widgets.prose import breakable
from ecolab.workspace.worker import Worker

_NARROW, _WIDE = 34, 130  # characters of an answer that fit beside its label


def _typeset(words: list[str], checkpoint: Callable[[], None]) -> list[str]:
    for latex in (latex for each in words for latex in formulas_in(breakable(each))):
        checkpoint()
        svg_of(latex, True)
    return words


class AlgebraSheet(QWidget):
    open_scaled = Signal()
    _ready = Signal(object)

    def __init__(self, controller: Controller, copy: QAction) -> None:
        super().__init__(visible=False)
        self._controller = controller
        self._algebra: Algebra | None = None
        self._text, self._open, self._typeset_words = "", set[str](), set[str]()
        self._room = _WIDE
        self.cards: list[SectionCard] = []
        self.topics, group = dict[str, QToolButton](), QButtonGroup(self)
        for topic, title in TOPIC_TITLES.items():
            self.topics[topic] = button = QToolButton(text=title, checkable=True, autoRaise=True, accessibleName=title)
            button.clicked.connect(partial(self._turn_to, topic))
            group.addButton(button)
        self.scales = QLineEdit(
            accessibleName="Your own scales", placeholderText="such as u = N/K, τ = r t", acceptDrops=False
        )
        self.scales.textEdited.connect(
            lambda text: controller.edit("type scales", lambda d: SCALES.set(d, text), "scales")
        )
        self.twin = QPushButton("Open the scaled model", toolTip="At matching values")
        self.twin.clicked.connect(self.open_scaled)
        self.fault = Text(role=ERROR)
        self._scaling = holder(column(row(QLabel("Your own scales"), self.scales, self.twin), self.fault, margin=6))
        self._column = column(None, spacing=6, margin=12)
        self._area = scrolling(self._column)
        self._area.setBackgroundRole(QPalette.ColorRole.Base)
        self._area.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._area.setAccessibleName("Answers in letters")
        bar = row(*self.topics.values(), None, tool_button(copy), spacing=2, margin=3)
        self.setLayout(column(bar, self._scaling, self._area, spacing=0))
        self.setMinimumHeight(220)
        self._worker = Worker(_typeset, self._ready.emit, controller.report, patience=0)
        self._ready.connect(self._on_typeset, Qt.ConnectionType.QueuedConnection)
        controller.stopping.connect(self._worker.stop)
        controller.theme_changed.connect(self._on_theme)
        self._on_theme()

    @property
    def ready(self) -> bool:
        return bool(self._algebra) and [card.shape for card in self.cards] == list(map(shape_of, self._sections))

    @property
    def _sections(self) -> Sequence[Section]:
        return self._algebra.sections if self._algebra else ()

    def as_latex(self) -> str:
        return passages.as_latex(as_passage(self._sections))

    def _turn_to(self, topic: str, _checked: bool = True) -> None:
        self._controller.edit("change the topic", lambda document: ANSWER.set(TOPIC.set(document, topic), ""))

    def show_document(self, document: Document, shown: bool) -> None:
        self.setVisible(shown)
        if not shown or document.text != self._text:  # another model's answers must not stand meanwhile
            self._text, self._open = document.text, self._open if document.text == self._text else set()
            self.show_algebra(None)
        self._scaling.setVisible(shown and topic_of(document) == SCALING)
        if scales_of(document) != self.scales.text():
            self.scales.setText(scales_of(document))
        for topic, button in self.topics.items() if shown else ():
            button.setVisible(topic in topics_in(document))
            button.setChecked(topic == topic_of(document))

    def show_algebra(self, algebra: Algebra | None) -> None:
        if not (algebra and self._algebra and algebra.topic == self._algebra.topic):
            self._area.verticalScrollBar().setValue(0)
        self._algebra = algebra
        self.fault.show_text(algebra.fault if algebra else "")
        self.twin.setEnabled(bool(algebra and algebra.open_scaled and not algebra.fault))
        self._refresh()

    def _refresh(self) -> None:
        """Sections come in order, each once its formulas are typeset. One that only a slider has changed is kept."""
        old, self.cards = self.cards, []
        for place, section in enumerate(self._sections):
            is_open, shape = section.title in self._open, shape_of(section)
            card = next((each for each in old if each.shape == shape and each.is_open == is_open), None)
            if card is None and not (words := set(words_in(section, is_open))) <= self._typeset_words:
                self._worker.ask(sorted(words))
                self.cards += [each for each in old if each.shape in map(shape_of, self._sections[place:])]
                break
            if card is None:
                card = SectionCard(self._controller, section, is_open, self._room, partial(self._choose, shape))
                card.toggled.connect(partial(self._on_toggled, section.title))
            else:
                old.remove(card)
            self.cards.append(card)
        for card in (each for each in old if each not in self.cards):
            card.hide()
            self._column.removeWidget(card)
            card.deleteLater()
        shapes = list(map(shape_of, self._sections))
        for place, card in enumerate(self.cards):
            card.show_values(self._sections[shapes.index(card.shape)])
            if self._column.indexOf(card) != place:
                self._column.insertWidget(place, card)
                card.show()

    def _on_typeset(self, words: list[str]) -> None:
        self._typeset_words = set(words) | (self._typeset_words if len(self._typeset_words) < 300 else set())
        self._refresh()

    def _on_toggled(self, title: str, is_open: bool) -> None:
        self._open = self._open | {title} if is_open else self._open - {title}
        self._refresh()

    def _choose(self, shape: tuple[object, ...], place: int) -> None:
        section = next((each for each in self._sections if shape_of(each) == shape), None)
        if section and self._algebra and (choice := section.lines[place].choice) is not None:
            label = "choose a scale" if isinstance(choice, str) else "set the sliders to a case"
            self._controller.edit(label, partial(self._algebra.choose, choice))

    def _on_theme(self) -> None:
        accent = self._controller.theme.accent
        style = (
            f"QToolButton {{ border: none; padding: 4px 4px }} QToolButton:checked "
            f"{{ color: {accent}; border-bottom: 2px solid {accent} }} "
            f"QToolButton:focus {{ text-decoration: underline }}"
        )
        for button in self.topics.values():
            button.setStyleSheet(style)
        self._make_afresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = event.size().width() > 78 * QFontMetrics(self._controller.theme.font(13)).horizontalAdvance("0")
        if (room := _WIDE if wide else _NARROW) != self._room:
            self._room = room
            self._make_afresh()

    def _make_afresh(self) -> None:
        algebra = self._algebra
        self.show_algebra(None)
        self.show_algebra(algebra)

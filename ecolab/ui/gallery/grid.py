"""Cards in rows under headings, as many across as fit. It is one stop for Tab, and the arrow keys move within it."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from ecolab.files.catalogue import Entry
from ecolab.ui.controller import Controller
from ecolab.ui.gallery.buttons import Card
from ecolab.ui.widgets.basic import Text

MARGIN, _GAP, _NARROWEST, _MOST_ACROSS = 20, 12, 216, 6


class Grid(QScrollArea):
    picked = Signal(str)
    left_at_the_top = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(frameShape=QFrame.Shape.NoFrame, accessibleName="Models")
        self._controller = controller
        self._cards: dict[tuple[str, Entry], Card] = {}
        self._headings: dict[str, Text] = {}
        self._sections: dict[Text, list[Card]] = {}
        self._rows: list[list[Card]] = []
        self.current: Card | None = None
        self.setWidget(sheet := QWidget())
        self._sheet = sheet
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so the cards hold still in a search
        self.verticalScrollBar().setSingleStep(40)
        controller.theme_changed.connect(self._place)

    @property
    def cards(self) -> list[Card]:
        return [card for cards in self._sections.values() for card in cards]

    def show_sections(self, sections: Mapping[str, Sequence[Entry]]) -> None:
        before = {*self._sections, *self.cards}
        self._sections = {
            self._heading(title): [self._card(title, entry) for entry in entries] for title, entries in sections.items()
        }
        self._place()
        for widget in before ^ (now := {*self._sections, *self.cards}):
            widget.setVisible(widget in now)
        self._make_current(next(iter(self.cards), None))
        self.verticalScrollBar().setValue(0)

    def _heading(self, title: str) -> Text:
        if title not in self._headings:
            self._headings[title] = Text(title)
            self._headings[title].setParent(self._sheet)
        return self._headings[title]

    def _card(self, title: str, entry: Entry) -> Card:
        if (title, entry) not in self._cards:
            self._cards[title, entry] = card = Card(self._controller, entry)
            card.setParent(self._sheet)
            card.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            card.clicked.connect(lambda: self.picked.emit(entry.name))
            card.installEventFilter(self)
        return self._cards[title, entry]

    def _make_current(self, card: Card | None) -> None:
        if self.current:
            self.current.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.current = card
        if card:
            card.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _place(self) -> None:
        theme, room = self._controller.theme, self.viewport().width() - 2 * MARGIN
        across = min(max(1, (room + _GAP) // (round(_NARROWEST * (1 + theme.weight) / 2) + _GAP)), _MOST_ACROSS)
        width, top = (room + _GAP) // across - _GAP, 0
        self._rows = []
        for heading, cards in self._sections.items():
            heading.setFont(theme.font(16, bold=True))
            heading.setGeometry(MARGIN, top, room, heading.heightForWidth(room))
            top += heading.height() + 8
            for first in range(0, len(cards), across):
                self._rows.append(cards[first : first + across])
                height = cards[0].heightForWidth(width)
                for place, card in enumerate(self._rows[-1]):
                    card.setGeometry(MARGIN + place * (width + _GAP), top, width, height)
                top += height + _GAP
            top += _GAP
        self._sheet.resize(self.viewport().width(), top)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent) and event.gotFocus() and isinstance(watched, Card):
            self._make_current(watched)
            if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
                self.go_to(watched)
        return super().eventFilter(watched, event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self.current:
            event.ignore()
            return
        key, cards, rows = Qt.Key, self.cards, self._rows
        row = next(index for index, each in enumerate(rows) if self.current in each)
        place, index = rows[row].index(self.current), cards.index(self.current)
        page = max(1, self.viewport().height() // self.current.height())
        downward: dict[int, int] = {key.Key_Up: -1, key.Key_Down: 1, key.Key_PageUp: -page, key.Key_PageDown: page}
        along: dict[int, int] = {key.Key_Left: index - 1, key.Key_Right: index + 1, key.Key_Home: 0}
        along[key.Key_End] = len(cards) - 1
        if event.key() == key.Key_Up and row == 0:
            self.left_at_the_top.emit()
        elif event.key() in downward:
            self.go_to(rows[min(max(row + downward[event.key()], 0), len(rows) - 1)][: place + 1][-1])
        elif event.key() in along:
            self.go_to(cards[min(max(along[event.key()], 0), len(cards) - 1)])
        else:
            event.ignore()

    def go_to(self, card: Card) -> None:
        card.setFocus()
        self.ensureWidgetVisible(card, 0, 48)  # with its heading, if it has one

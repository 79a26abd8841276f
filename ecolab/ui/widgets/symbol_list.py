"""A list of equilibria or cycles, each with its symbol."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QIcon, QMouseEvent, QPainter
from PySide6.QtWidgets import QListWidget, QStyledItemDelegate, QStyleOptionViewItem

from ecolab.pages.content import Entry
from ecolab.ui.canvas import symbols
from ecolab.ui.canvas.painting import Backdrop
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.callout import point_at
from ecolab.ui.glossary.dialog import open_glossary
from ecolab.ui.theme import faded, unshaped


class _Row(QStyledItemDelegate):
    """The name, the verdict and the place. The place is left out where there is no room for all of it."""

    def __init__(self, owner: "SymbolList", controller: Controller) -> None:
        super().__init__(owner)
        self._owner, self._controller = owner, controller
        self._backdrops: defaultdict[int, Backdrop] = defaultdict(Backdrop)
        self._rooms: dict[int, QRect] = {}  # for each row's place

    def sizeHint(self, _option: QStyleOptionViewItem, _index: QModelIndex | QPersistentModelIndex) -> QSize:
        return QSize(100, self._owner.fontMetrics().height() + 8)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        theme, row, owner = self._controller.theme, index.row(), self._owner
        entry, area = owner.entries[row], QRectF(option.rect)
        key = entry.name or entry.place, entry.verdict, entry.shape, entry.chosen, owner.hasFocus()
        self._backdrops[row].paint(painter, area, theme, key, partial(self._paint_all_but_the_place, row, area))
        painter.setFont(unshaped(option.font))
        if entry.name and painter.fontMetrics().horizontalAdvance(entry.place) <= self._rooms[row].width():
            painter.setPen(theme.muted)
            painter.drawText(self._rooms[row], Qt.AlignmentFlag.AlignVCenter, entry.place)

    def _paint_all_but_the_place(self, row: int, area: QRectF, painter: QPainter) -> None:
        """Under a slider only the place changes, as a rule."""
        theme, entry, metrics = self._controller.theme, self._owner.entries[row], self._owner.fontMetrics()
        box, side = area.toRect().adjusted(4, 0, -5, 0), round(area.height()) - 4
        if entry.chosen:
            painter.fillRect(area, faded(theme.accent, 0.26 if self._owner.hasFocus() else 0.14))
        self._owner.item(row).icon().paint(painter, box.left(), box.top() + 2, side, side)
        box.setLeft(box.left() + side + 5)
        is_tight = metrics.horizontalAdvance(f"{entry.name} 0.000000 {entry.verdict}") > box.width()
        words = entry.verdict.partition(",")[0] if is_tight else entry.verdict  # without the manner of approach
        verdict, middle = metrics.horizontalAdvance(words), Qt.AlignmentFlag.AlignVCenter
        room = max(box.width() - verdict - 10, 40)
        name = metrics.elidedText(entry.name or entry.place, Qt.TextElideMode.ElideRight, room)
        painter.setFont(self._owner.font())
        painter.setPen(QColor(theme.ink))
        painter.drawText(box, middle, name)
        box.setLeft(box.left() + metrics.horizontalAdvance(name) + 8)
        painter.drawText(box, middle | Qt.AlignmentFlag.AlignRight, words)
        self._rooms[row] = box.adjusted(0, 0, -verdict - 8, 0)


class SymbolList(QListWidget):
    def __init__(self, controller: Controller, name: str, visible_rows: int) -> None:
        super().__init__(accessibleName=name, uniformItemSizes=True)
        self._controller, self._visible_rows = controller, visible_rows
        self._icons: dict[str, QIcon] = {}
        self.entries: Sequence[Entry] = ()
        self._sized_for = (0, 0)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setItemDelegate(_Row(self, controller))
        self.setMouseTracking(True)
        self.hide()
        self.currentRowChanged.connect(self._on_row)
        controller.theme_changed.connect(self._on_theme)

    def _on_row(self, index: int) -> None:
        if 0 <= index < len(self.entries):
            self._controller.session.change(self.entries[index].choose(self._controller.document), "select")

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        index = self.indexAt(event.position().toPoint())
        meaning = self.entries[index.row()].meaning() if index.isValid() else None
        point_at(self.viewport(), meaning, event.position().toPoint())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (index := self.indexAt(event.pos())).isValid():
            open_glossary(self, self.entries[index.row()].meaning().term)

    def _on_theme(self) -> None:
        self._icons.clear()
        self.show_entries(self.entries)

    def show_entries(self, rows: Sequence[Entry]) -> None:
        self.entries = rows
        self.blockSignals(True)
        while self.count() > len(rows):
            self.takeItem(self.count() - 1)
        self.addItems([""] * (len(rows) - self.count()))
        for index, entry in enumerate(rows):
            shape = entry.shape
            if shape not in self._icons:
                self._icons[shape] = symbols.equilibrium_icon(shape, self._controller.theme)
            item = self.item(index)
            item.setText(entry.label)
            if item.icon().cacheKey() != self._icons[shape].cacheKey():
                item.setIcon(self._icons[shape])
        if (chosen := next((index for index, entry in enumerate(rows) if entry.chosen), -1)) != self.currentRow():
            self.setCurrentRow(chosen)
        self.blockSignals(False)
        self.setVisible(bool(rows))
        self.setAccessibleDescription("; ".join(entry.verdict for entry in rows[:12]))
        if rows and (sized_for := (len(rows), self.fontMetrics().height())) != self._sized_for:  # measuring is slow
            self._sized_for = sized_for
            self.setFixedHeight(self.sizeHintForRow(0) * min(len(rows), self._visible_rows) + 2 * self.frameWidth())

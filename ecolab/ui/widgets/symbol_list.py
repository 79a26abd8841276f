"""A list of equilibria or cycles, each with its symbol."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget

from ecolab.pages.content import Entry
from ecolab.ui.canvas import symbols
from ecolab.ui.controller import Controller


class SymbolList(QListWidget):
    def __init__(self, controller: Controller, name: str, visible_rows: int) -> None:
        super().__init__(accessibleName=name, uniformItemSizes=True)
        self._controller, self._visible_rows = controller, visible_rows
        self._icons: dict[str, QIcon] = {}
        self._entries: Sequence[Entry] = ()
        self._sized_for = (0, 0)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.hide()
        self.currentRowChanged.connect(self._on_row)
        controller.theme_changed.connect(self._on_theme)

    def _on_row(self, index: int) -> None:
        if 0 <= index < len(self._entries):
            self._controller.session.change(self._entries[index].choose(self._controller.document), "select")

    def _on_theme(self) -> None:
        self._icons.clear()
        self.show_entries(self._entries)

    def show_entries(self, rows: Sequence[Entry]) -> None:
        self._entries = rows
        self.blockSignals(True)
        while self.count() > len(rows):
            self.takeItem(self.count() - 1)
        self.addItems([""] * (len(rows) - self.count()))
        for index, (text, shape, *_) in enumerate(rows):
            if shape not in self._icons:
                self._icons[shape] = symbols.equilibrium_icon(shape, self._controller.theme)
            item = self.item(index)
            item.setText(text)
            if item.icon().cacheKey() != self._icons[shape].cacheKey():
                item.setIcon(self._icons[shape])
        if (chosen := next((index for index, entry in enumerate(rows) if entry.chosen), -1)) != self.currentRow():
            self.setCurrentRow(chosen)
        self.blockSignals(False)
        self.setVisible(bool(rows))
        if rows and (sized_for := (len(rows), self.fontMetrics().height())) != self._sized_for:  # measuring is slow
            self._sized_for = sized_for
            self.setFixedHeight(self.sizeHintForRow(0) * min(max(len(rows), 3), self._visible_rows) + 4)

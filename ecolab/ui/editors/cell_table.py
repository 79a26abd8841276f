"""A table of numbers to type in, of any size."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent, QStandardItemModel
from PySide6.QtWidgets import QHeaderView, QLineEdit, QStyledItemDelegate, QTableView, QWidget

from ecolab.ui.widgets.basic import as_tooltip

_Index = QModelIndex | QPersistentModelIndex


class Wording(NamedTuple):
    shown: str
    source: str  # what is offered for editing
    tip: str
    ink: str
    shade: QColor | None = None


class _EditDelegate(QStyledItemDelegate):
    """What is typed goes to the document, and comes back from there."""

    def __init__(self, table: "CellTable") -> None:
        super().__init__(table)
        self._table = table

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        assert isinstance(editor, QLineEdit)
        editor.setText(self._table.wording(index.row(), index.column()).source)

    def setModelData(self, editor: QWidget, _model: QAbstractItemModel, index: _Index) -> None:
        assert isinstance(editor, QLineEdit)
        if editor.text() != self._table.wording(index.row(), index.column()).source:
            self._table.typed.emit(index.row(), index.column(), editor.text())


class CellTable(QTableView):
    """Qt holds the cells, since a model in Python would wait behind the workers ten times for each one painted.

    It holds only those in sight, so that a thousand classes cost no more than ten.
    """

    typed = Signal(int, int, str)

    def __init__(self, name: str) -> None:
        super().__init__(tabKeyNavigation=False, accessibleName=name, cornerButtonEnabled=False, wordWrap=False)
        self.wording: Callable[[int, int], Wording] = lambda _row, _column: Wording("", "", "", "")
        self._labels: tuple[tuple[str, ...], tuple[str, ...]] = (), ()
        self._held: dict[tuple[int, int], Wording] = {}
        self._cells, self._triggers = QStandardItemModel(self), self.editTriggers()
        self.setModel(self._cells)
        self.setItemDelegate(_EditDelegate(self))
        self.setTextElideMode(Qt.TextElideMode.ElideLeft)  # the value outlasts its formula
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)

    def fit(self, rows: int, widest: str, stretch: bool, scrolls: bool) -> None:
        """To show this many rows, with no column narrower than `widest`: a number must never lose a sign or digit."""
        line, cell = self.fontMetrics().height() + 7, self.fontMetrics().horizontalAdvance(widest) + 9
        header, mode = self.horizontalHeader(), QHeaderView.ResizeMode
        if self.property("columns") != (columns := f"{stretch} {cell}"):
            self.setProperty("columns", columns)
            header.setMinimumSectionSize(cell)
            header.setSectionResizeMode(mode.Stretch if stretch else mode.Interactive)
            header.setDefaultSectionSize(cell)
        if self.verticalHeader().defaultSectionSize() != line:
            self.verticalHeader().setDefaultSectionSize(line)
        self.setFixedHeight((rows + 1) * line + 6 + (14 if scrolls else 0))

    def show_cells(
        self, rows: tuple[str, ...], columns: tuple[str, ...], wording: Callable[[int, int], Wording], editable: bool
    ) -> None:
        if (rows, columns) != self._labels:
            self._labels, self._held = ((), ()), {}  # clearing scrolls, and nothing must be worded meanwhile
            self._cells.clear()
            self._cells.setVerticalHeaderLabels(rows)
            self._cells.setHorizontalHeaderLabels(columns)
        self._labels, self.wording = (rows, columns), wording
        self.setEditTriggers(self._triggers if editable else self.EditTrigger.NoEditTriggers)
        self._fill(afresh=True)

    def _fill(self, afresh: bool = False) -> None:
        top, left, room = max(0, self.rowAt(0)), max(0, self.columnAt(0)), self.viewport().size()
        bottom = top + room.height() // self.verticalHeader().defaultSectionSize() + 2
        right = left + room.width() // self.horizontalHeader().minimumSectionSize() + 2
        places = product(range(top, min(bottom, len(self._labels[0]))), range(left, min(right, len(self._labels[1]))))
        before = self._held
        self._held = {at: self.wording(*at) if afresh or at not in before else before[at] for at in places}
        for at in before.keys() - self._held.keys():
            self._cells.clearItemData(self._cells.index(*at))
        for at, wording in self._held.items():
            if wording != before.get(at):
                self._put(at, wording)

    def _put(self, at: tuple[int, int], wording: Wording) -> None:
        role = Qt.ItemDataRole
        values: dict[int, object] = {
            role.DisplayRole: wording.shown,
            role.ToolTipRole: as_tooltip(wording.tip),
            role.ForegroundRole: QColor(wording.ink),
            role.BackgroundRole: wording.shade,
            role.TextAlignmentRole: int(Qt.AlignmentFlag.AlignCenter),
        }
        self._cells.setItemData(self._cells.index(*at), values)

    def scrollContentsBy(self, across: int, down: int) -> None:
        super().scrollContentsBy(across, down)
        self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fill()

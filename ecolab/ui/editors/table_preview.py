"""Shows how a life table or a matrix was read, and lets its shape, its columns' roles and its births be changed."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.tables.life.life_headers import Role
from ecolab.files.tables.life.life_layout import Layout
from ecolab.formatting import as_sentence, number
from ecolab.ui.widgets.basic import ERROR, MUTED, Menu, Text, as_tooltip, column, holder, row
from ecolab.workspace.table_readings import Readings, Shape

_MOST_ROWS = 100
_MOST_CLASSES = 30
_TICKS = (
    "Ticked entries are births, and R₀ rests on that. Untick any that is survival, such as seeds that stay seeds, "
    "and tick any other that is births."
)
_SHORT_NAMES = {
    Role.UNUSED: "not used",
    Role.AGE: "age or stage",
    Role.SURVIVORSHIP: "survivorship, lx",
    Role.ALIVE: "number alive, nx",
    Role.SURVIVAL: "survival a step, px",
    Role.MORTALITY: "mortality a step, qx",
    Role.DEATHS: "number dying, dx",
    Role.STASIS: "staying in the stage",
    Role.BIRTHS: "births per head, mx",
    Role.FIRST_ROW: "matrix's first row, Fx",
    Role.ALL_BIRTHS: "all the cohort's births",
    Role.NET_BIRTHS: "lx times mx",
    Role.YEARLY_BIRTHS: "yearly births, nFx",
    Role.YEARLY_DAUGHTERS: "yearly daughters",
}


class TablePreview(QDialog):
    def __init__(self, parent: QWidget, readings: Readings, source: str, use: Callable[[Document], object]) -> None:
        super().__init__(parent, windowTitle="How the table was read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._readings, self._use = readings, use
        self.ticks: dict[tuple[int, int], QCheckBox] = {}
        self.roles: list[Menu] = []
        self.shape = Menu("Read the table as")
        self.shape.setPlaceholderText("choose…")
        self.shape.show_items(list(Shape), list(Shape).index(readings.guess) if readings.guess else -1)
        self.shape.currentIndexChanged.connect(self._fill)
        self.table = QTableWidget(accessibleName="The table as it was read", tabKeyNavigation=False, wordWrap=False)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.notices, self.message = Text(role=MUTED), Text(role=ERROR)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self._submit)
        self.buttons.rejected.connect(self.reject)
        choice = row(QLabel("Read as"), self.shape)
        choice.setStretch(1, 1)
        parts = Text(source[-90:], bold=True), choice, self.table, self.notices, self.message, self.buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        self._fill()
        wanted = self.table.columnCount() * self.table.horizontalHeader().minimumSectionSize() + 110
        self.resize(min(max(640, wanted), parent.width() - 40), 480)

    @property
    def _shape(self) -> Shape | None:
        return list(Shape)[self.shape.currentIndex()] if self.shape.currentIndex() >= 0 else None

    def _fill(self) -> None:
        self.table.setRowCount(0)
        self.table.setColumnCount(0)
        self.roles, self.ticks = [], {}
        try:
            if self._shape in (Shape.FROM_COLUMNS, Shape.FROM_ROWS):
                self._show_matrix(*self._readings.entries(self._shape))
            elif self._readings.layout:
                self._show_columns(self._readings.layout)
        except EcolabError:
            self.table.setRowCount(0)  # the check says why
        self._check()

    def _set_labels(self, down: list[str], across: list[str], widest: str) -> None:
        self.table.setRowCount(len(down))
        self.table.setColumnCount(len(across))
        self.table.setVerticalHeaderLabels([label[:30] for label in down])
        self.table.setHorizontalHeaderLabels([label[:30] for label in across])
        self.table.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance(widest) + 34)

    def _put(self, at: tuple[int, int], text: str) -> QTableWidgetItem:
        item = QTableWidgetItem(text[:40])
        item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.setItem(*at, item)
        return item

    def _show_columns(self, layout: Layout) -> None:
        rows = layout.rows[:_MOST_ROWS]
        down = ["is", *(f"{layout.row_word} {index + 1}" for index in rows)]
        self._set_labels(down, list(layout.names), max(_SHORT_NAMES.values(), key=len))
        for place, role in enumerate(layout.roles):
            menu = Menu(f"Role of {layout.name(place)}")
            menu.show_items([_SHORT_NAMES[each] for each in Role], list(Role).index(role))
            for index, each in enumerate(Role):
                menu.setItemData(index, as_tooltip(each), Qt.ItemDataRole.ToolTipRole)
            menu.currentIndexChanged.connect(self._on_role)
            self.table.setCellWidget(0, place, menu)
            self.roles.append(menu)
            for index, source in enumerate(rows, start=1):
                self._put((index, place), layout.table.cell(source, place))

    def _show_matrix(self, names: list[str], matrix: np.ndarray) -> None:
        names = names[:_MOST_CLASSES]
        self._set_labels([f"to {name}" for name in names], [f"from {name}" for name in names], "0.008888")
        for (down, across), value in np.ndenumerate(matrix[: len(names), : len(names)]):
            if not value:
                self._put((down, across), "0").setForeground(self.palette().brush(MUTED))
                continue
            if self._readings.marks_its_births:
                self._put((down, across), number(value, 6))
                continue
            name = f"From {names[across]} to {names[down]} is births"
            self.ticks[down, across] = tick = QCheckBox(number(value, 6), checked=down == 0, accessibleName=name)
            tick.toggled.connect(lambda _: self._check())
            self.table.setCellWidget(down, across, holder(row(None, tick, None, spacing=0)))

    def _on_role(self) -> None:
        """Giving a role says that it is a life table."""
        self.shape.blockSignals(True)
        self.shape.setCurrentIndex(list(Shape).index(Shape.LIFE_TABLE))
        self.shape.blockSignals(False)
        self._check()

    def _check(self) -> Document | None:
        found, cause, shape = None, self._readings.doubt, self._shape
        try:
            if shape is Shape.LIFE_TABLE:
                found = self._readings.life_table([list(Role)[menu.currentIndex()] for menu in self.roles])
            elif shape:
                remarked = {at for at, tick in self.ticks.items() if tick.isChecked() != (at[0] == 0)}
                found = self._readings.matrix(shape, remarked)
        except EcolabError as error:
            cause = str(error)
        notices = list(found.notices) if found else []
        if found and shape is not Shape.LIFE_TABLE:
            notices[:0] = [_TICKS, *self._impossible_survival(shape)] if self.ticks and shape else []
            if len(found.model.variables) > _MOST_CLASSES:
                notices.append(f"Only the first {_MOST_CLASSES} classes are shown here.")
        self.notices.show_text("\n".join(notices))
        self.message.show_text("" if found else as_sentence(cause))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(found is not None)
        return found

    def _impossible_survival(self, shape: Shape) -> list[str]:
        names, matrix = self._readings.entries(shape)
        places = [at for at, tick in self.ticks.items() if matrix[at] > 1 and not tick.isChecked()]
        return [
            f"The {number(matrix[at])} from {names[at[1]][:30]} to {names[at[0]][:30]} is too large to be survival."
            for at in places[:2]
        ]

    def _submit(self) -> None:
        if found := self._check():
            self.accept()
            self._use(found)

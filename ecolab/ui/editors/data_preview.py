"""Shows how a table of counts was read, and lets each column's role be changed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ecolab.document.observations import Observations
from ecolab.errors import EcolabError
from ecolab.files.tables.counts.column_roles import Role, Use
from ecolab.files.tables.counts.count_tables import Reading
from ecolab.files.tables.counts.time_columns import UNITS
from ecolab.formatting import as_sentence, number
from ecolab.model.helpers import countable_helpers
from ecolab.model.text.characters import display_name
from ecolab.ui.widgets.basic import ERROR, MUTED, Menu, Text, column, holder, row
from ecolab.ui.widgets.group_menu import GroupMenu
from ecolab.workspace.fitting import pooling_notices

_MOST_ROWS = 100
_MOST_NAMES = 12
_OTHER_USES = (Use.TIME, Use.TREATMENT, Use.REPLICATE, Use.NAMES, Use.VALUES, Use.DILUTION, Use.ROW_NUMBERS)


class DataPreview(QDialog):
    def __init__(
        self,
        parent: QWidget,
        reading: Reading,
        use: Callable[[Observations], object],
        read_sheet: Callable[[str], Reading] | None = None,
        before: Observations | None = None,
    ) -> None:
        """`before` is the document's own data, whose choice among the groups is kept."""
        super().__init__(parent, windowTitle="How the table is read")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._use, self._read_sheet, self._data = use, read_sheet, before
        self._reading, system = reading, reading.model.system
        self._counted = {v.name: v.label if v.description else display_name(v.name) for v in system.variables}
        self._counted |= {name: f"{display_name(name)} (a helper)" for name in countable_helpers(system)}
        self._roles = {Role(): Use.NONE.value}
        self._roles |= {Role(Use.COUNTS, name): f"counts of {label}" for name, label in self._counted.items()}
        self._roles |= {Role(use): use.value for use in _OTHER_USES}

        self.table = QTableWidget(accessibleName="The table as it was read", tabKeyNavigation=False)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.horizontalHeader().setMinimumSectionSize(150)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.menus: list[Menu] = []
        self.name_menus: dict[str, Menu] = {}
        self._names = holder(column())
        self.sheet, self.unit, self.group = Menu("Sheet"), Menu("Unit of time"), GroupMenu()
        cells = reading.fields[0].table
        self.sheet.show_items([f"sheet {name}" for name in cells.sheets], ["", *cells.sheets].index(cells.sheet) - 1)
        self.sheet.currentIndexChanged.connect(lambda index: self._open_sheet(cells.sheets[index]))
        self.unit.show_items([f"dates in {unit}" for unit in UNITS], 0)
        self.unit.currentIndexChanged.connect(lambda k: self._show(replace(self._reading, unit=list(UNITS)[k])))
        self.group.chosen.connect(self._choose)
        self._group_label = Text(" ")
        self._group_label.setWordWrap(False)
        self.facts, self.message = Text(role=MUTED), Text(role=ERROR)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self._submit)
        self.buttons.rejected.connect(self.reject)
        for menu in (self.sheet, self.unit):
            menu.setMinimumContentsLength(16)
        top = row(Text(reading.source[-90:], bold=True), holder(row(self.sheet, self.unit)))
        top.setStretch(0, 1)
        groups = row(self._group_label, self.group)
        parts = top, self.table, self._names, groups, self.facts, self.message, self.buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        self.sheet.setVisible(read_sheet is not None and len(cells.sheets) > 1)
        self.resize(
            min(self.screen().availableSize().width() - 60, 1240, max(600, 155 * len(reading.fields) + 110)), 540
        )
        self._lay_out(reading)

    def _lay_out(self, reading: Reading) -> None:
        table, numbers = self.table, reading.layout.row_numbers[:_MOST_ROWS]
        table.clear()
        table.setRowCount(1 + len(numbers))
        table.setColumnCount(len(reading.fields))
        table.setHorizontalHeaderLabels([each.name for each in reading.fields])
        word = "column" if reading.layout.across else "row"
        table.setVerticalHeaderLabels(["is", *(f"{word} {each:.0f}" for each in numbers)])
        self.menus = [Menu(f"Role of the column {each.name}") for each in reading.fields]
        for index, menu in enumerate(self.menus):
            menu.addItems(list(self._roles.values()))
            menu.view().setMinimumWidth(menu.view().sizeHintForColumn(0) + 24)
            menu.activated.connect(partial(self._set_role, index))
            table.setCellWidget(0, index, menu)
        self._show(_matched_in_order(reading))

    def _open_sheet(self, title: str) -> None:
        assert self._read_sheet
        try:
            self._lay_out(replace(self._read_sheet(title), unit=self._reading.unit))
        except EcolabError as error:
            self.table.setColumnCount(0)
            self.menus = []
            for widget in (self._names, self.unit):
                widget.hide()
            self._refuse(error)

    def _set_role(self, index: int, choice: int) -> None:
        role, old = list(self._roles)[choice], self._reading.roles[index]
        self._show(self._reading.with_role(index, role._replace(label=old.label) if role.variable else role))

    def _set_name(self, name: str, choice: int) -> None:
        self._show(replace(self._reading, names={**self._reading.names, name: ["", *self._counted][choice]}))

    def _show(self, reading: Reading) -> None:
        self._reading = reading
        for menu, role in zip(self.menus, reading.roles, strict=True):
            known = role._replace(label="")
            menu.setCurrentIndex(list(self._roles).index(known) if known in self._roles else 0)
        self._show_names()
        self._fill()
        times = [reading.fields[k] for k in reading.having(Use.TIME)]
        try:
            self.unit.setVisible(bool(times and reading.times.first_date))
            data, before = reading.observations(), self._data
        except EcolabError as error:
            self._refuse(error)
            return
        if before and data.groups and list(before.groups) == list(data.groups):
            self._choose(data.choosing(before.chosen, before.compared))
        else:  # treatments are pooled only by choice
            self._choose(data.choosing(compared=bool(data.groups) and not data.are_replicates))

    def _refuse(self, error: EcolabError) -> None:
        self.message.show_text(as_sentence(str(error).removeprefix(self._reading.source).lstrip(",: ")))
        self.facts.show_text("")
        self._show_groups(None)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(False)

    def _choose(self, data: Observations) -> None:
        self._data, count = data, int(data.in_use()[:, [bool(each.variable) for each in data.columns]].sum())
        facts = [f"{count:,} counts.", *self._reading.notices(), *pooling_notices(data)]
        if len(self._reading.names) > _MOST_NAMES:  # the rest have no menu to show how they were matched
            facts.append(self._reading.matches())
        self.facts.show_text(" ".join(facts))
        self.message.show_text("")
        self._show_groups(data)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(True)

    def _show_groups(self, data: Observations | None) -> None:
        self.group.show_data(data)
        self._group_label.show_text(f"The counts differ in {data.grouping[:40]}:" if data and data.groups else "")

    def _show_names(self) -> None:
        names = list(self._reading.names)[:_MOST_NAMES] if self._reading.having(Use.NAMES) else []
        if names != list(self.name_menus):
            grid = QGridLayout()
            grid.setContentsMargins(0, 0, 0, 0)
            self.name_menus = {name: Menu(f"Variable of the rows named {name}") for name in names}
            for k, (name, menu) in enumerate(self.name_menus.items()):
                menu.addItems([Use.NONE.value, *self._counted.values()])
                menu.activated.connect(partial(self._set_name, name))
                label = QLabel(f"“{name[:24]}” is", textFormat=Qt.TextFormat.PlainText)
                grid.addWidget(label, k // 3, 2 * (k % 3), Qt.AlignmentFlag.AlignRight)
                grid.addWidget(menu, k // 3, 2 * (k % 3) + 1)
                grid.setColumnStretch(2 * (k % 3) + 1, 1)
            for old in self._names.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
                old.hide()
                old.deleteLater()
            self._names.layout().addWidget(holder(grid))  # type: ignore[union-attr]
        for name, menu in self.name_menus.items():
            menu.setCurrentIndex(["", *self._counted].index(self._reading.names[name]))
        self._names.setVisible(bool(names))

    def _fill(self) -> None:
        for index, role in enumerate(self._reading.roles):
            for line, words in enumerate(_as_read(self._reading, index), start=1):
                item = QTableWidgetItem(words)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                if words == "gap" or role.use in (Use.NONE, Use.ROW_NUMBERS):
                    item.setForeground(self.palette().brush(MUTED))
                self.table.setItem(line, index, item)

    def _submit(self) -> None:
        if self._data and self.buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled():
            self._use(self._data)
            self.accept()


def _matched_in_order(reading: Reading) -> Reading:
    """Where no header names a variable, this is a likely beginning."""
    if reading.variables or reading.having(Use.NAMES):
        return reading
    numeric = [k for k in reading.having(Use.NONE) if reading.fields[k].holds_numbers]
    roles, reasons = list(reading.roles), dict(reading.reasons)
    for index, name in zip(numeric, reading.model.variables, strict=False):
        roles[index] = Role(Use.COUNTS, name)
        reasons[numeric[0]] = "No column is named after a variable, so they are matched in order. Check that."
    return replace(reading, roles=roles, reasons=reasons)


def _as_read(reading: Reading, index: int) -> list[str]:
    """The numbers that will be used, or the cells as they stand. One that was converted shows both."""
    column, use = reading.fields[index], reading.roles[index].use
    cells = [column.table.cell(line, column.index)[:60] for line in column.rows[:_MOST_ROWS]]
    try:
        if use in (Use.COUNTS, Use.VALUES):
            used = ["gap" if np.isnan(value) else number(value, 10) for value in reading.counts_in(index)[:_MOST_ROWS]]
            is_diluted = reading.having(Use.DILUTION)
            return [f"{a} → {b}" if is_diluted and b not in (a, "gap") else b for a, b in zip(cells, used, strict=True)]
        if use is Use.TIME and index == reading.having(Use.TIME)[-1]:
            times = [number(value, 8) for value in reading.times.values[:_MOST_ROWS]]
            return [
                time if cell.rstrip("0").rstrip(".") == time.rstrip("0").rstrip(".") else f"{cell} → {time}"
                for cell, time in zip(cells, times, strict=True)
            ]
    except EcolabError:
        pass  # the message under the table names the cell
    return cells

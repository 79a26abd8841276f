"""Shows how a table of counts was read, and lets its columns be matched to the variables."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QLabel, QTableWidget, QTableWidgetItem, QWidget

from ecolab.document.observations import Observations
from ecolab.errors import EcolabError
from ecolab.files.tables.count_tables import UNITS, Reading
from ecolab.formatting import as_sentence, number
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name
from ecolab.ui.widgets.basic import ERROR, MUTED, Menu, Text, column

_MOST_ROWS = 100


class DataPreview(QDialog):
    def __init__(self, parent: QWidget, reading: Reading, model: Model, use: Callable[[Observations], object]) -> None:
        super().__init__(parent, windowTitle="Match the columns")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._reading, self._names, self._use = reading, ("", *model.variables), use
        shown, count = reading.rows[:_MOST_ROWS], len(reading.columns)
        self.table = table = QTableWidget(1 + len(shown), 1 + count, accessibleName="The table as it was read")
        table.setTabKeyNavigation(False)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setHorizontalHeaderLabels([reading.time_name, *(each.name for each in reading.columns)])
        table.setVerticalHeaderLabels(["is", *(f"row {row:.0f}" for row in shown[:, 0])])
        table.horizontalHeader().setMinimumSectionSize(110)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.unit = Menu("Unit of time")
        self.unit.show_items([f"time in {unit}" for unit in UNITS], 0)
        self.unit.currentIndexChanged.connect(self._fill)
        table.setCellWidget(
            0, 0, self.unit if reading.first_date else QLabel("time", alignment=Qt.AlignmentFlag.AlignCenter)
        )
        matched = [each.variable for each in reading.columns]
        usable = [k for k in range(count) if k not in reading.faults]
        if guessed := not any(matched):
            for k, name in zip(usable, model.variables, strict=False):
                matched[k] = name
        self.menus = [Menu(f"Variable of the column {each.name}") for each in reading.columns]
        for k, menu in enumerate(self.menus):
            menu.show_items(
                ["not used", *(v.label if v.description else display_name(v.name) for v in model.system.variables)],
                self._names.index(matched[k]) if matched[k] in self._names else 0,
            )
            menu.currentIndexChanged.connect(self._check)
            table.setCellWidget(0, 1 + k, menu)
        gaps = int(np.isnan(reading.rows[:, [2 + k for k in usable]]).sum())
        repeats = len(reading.rows) - len(np.unique(reading.rows[:, 1]))
        with_gaps = f", with {gaps:,} {'gap' if gaps == 1 else 'gaps'}" if gaps else ""
        facts = [f"{len(reading.rows):,} rows{with_gaps}."]
        if repeats:
            facts.append("Rows with one time are replicates.")
        if guessed:
            facts.append("No column is named after a variable, so they are matched in order. Check that.")
        facts += reading.notices[:6]
        self.message = Text(role=ERROR)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self._submit)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(
            column(
                Text(reading.source[-90:], bold=True),
                table,
                Text(" ".join(facts), MUTED),
                self.message,
                self.buttons,
                margin=12,
                spacing=8,
            )
        )
        self.resize(min(900, max(520, 130 * count + 220)), 480)
        self._fill()
        self._check()

    def _fill(self) -> None:
        rows = self._reading.rows[:_MOST_ROWS, 1:].copy()
        rows[:, 0] /= list(UNITS.values())[self.unit.currentIndex()]
        for (row, place), value in np.ndenumerate(rows):
            words = "not read" if place - 1 in self._reading.faults else "gap" if np.isnan(value) else number(value, 8)
            item = QTableWidgetItem(words)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            if np.isnan(value):
                item.setForeground(self.palette().brush(MUTED))
            self.table.setItem(1 + row, place, item)

    def _check(self) -> Observations | None:
        try:
            chosen = [self._names[menu.currentIndex()] for menu in self.menus]
            found, cause = self._reading.observations(chosen, list(UNITS)[self.unit.currentIndex()]), ""
        except EcolabError as error:
            found, cause = None, as_sentence(str(error).removeprefix(self._reading.source)[2:])
        self.message.show_text(cause)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(found is not None)
        return found

    def _submit(self) -> None:
        if found := self._check():
            self._use(found)
            self.accept()

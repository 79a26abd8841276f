"""The projection matrix as a grid to type in, with the life table beside it if there is one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QLabel, QWidget

from ecolab.analysis.demography.summary import CENSUS_WORDS
from ecolab.document import lab_progress
from ecolab.document.document import Document
from ecolab.engine.solvers.matrices import Rates, rates_at
from ecolab.formatting import editable, number
from ecolab.model.projection import Cell
from ecolab.model.system import System, once_per_system
from ecolab.ui.commands.actions import command, switch
from ecolab.ui.controller import Controller
from ecolab.ui.editors.cell_table import CellTable, Wording
from ecolab.ui.theme import Theme, faded
from ecolab.ui.widgets.basic import ERROR, MUTED, Text, column, holder, row
from ecolab.workspace import matrix_edits

_MOST_ROWS = 7  # on show at once


@once_per_system
def _typed_cells(system: System, of_life_table: bool) -> dict[tuple[int, ...], list[Cell]]:
    """By row and column, counted from 1."""
    assert system.projection
    if not of_life_table:
        return matrix_edits.cells_at(system.projection)
    cells = system.projection.cells
    return {(c.place[0] + 1, 2 if c.family == "mx" else 1): [c] for c in cells if c.family in ("lx", "mx")}


def _parts(rates: Rates, of_life_table: bool, at: tuple[int, int]) -> tuple[float, float]:
    """The value, and how much of it is fertility."""
    if of_life_table:
        return float(rates.life_table[at]), 0.0
    return float(rates.survival[at] + rates.fertility[at]), float(rates.fertility[at])


def _wording(system: System, rates: Rates, theme: Theme, of_life_table: bool, down: int, across: int) -> Wording:
    value, fertility = _parts(rates, of_life_table, (down, across))
    cells = _typed_cells(system, of_life_table).get((down + 1, across + 1), [])
    if not value and not cells:  # most of a large matrix
        return Wording("0", "0", "", theme.flow)
    has_parameters = any(cell.expression.value is None for cell in cells)
    formula = " + ".join(cell.text for cell in cells) if has_parameters else ""
    roomy = not of_life_table and len(formula) <= 40 // len(system.variables)
    digits = f"{value:.0e}".replace("e-0", "e-") if 0 < value < 1e-3 else number(value, 4 if value >= 0.01 else 3)
    return Wording(
        shown=f"{formula} = {digits}" if formula and roomy else digits,
        source="; ".join(cell.text for cell in cells) or editable(value),
        tip=" = ".join(filter(None, (formula, number(value, 7)))),
        ink=theme.ink if value > 0 else theme.flow if value == 0 else theme.error,
        shade=faded(theme.cycle, 0.2) if fertility or any(cell.family == "F" for cell in cells) else None,
    )


class MatrixEditor(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller = controller
        self._rates: Rates | None = None
        self.life_table, self.matrix = CellTable("Life table"), CellTable("Projection matrix")
        self.life_table.typed.connect(partial(self._on_typed, True))
        self.matrix.typed.connect(partial(self._on_typed, False))
        self.matrix.horizontalHeader().sectionDoubleClicked.connect(self._rename)
        self.matrix.verticalHeader().sectionDoubleClicked.connect(self._rename)
        self._left = holder(column(QLabel("Life table"), self.life_table, spacing=3))
        self._caption, self.remark, self.message = QLabel(), Text(role=MUTED), Text(role=ERROR)
        tables = row(self._left, column(self._caption, self.matrix, spacing=3), spacing=10)
        tables.setStretch(0, 1)
        tables.setStretch(1, 2)
        self.setLayout(column(tables, self.remark, self.message, margin=8, spacing=4))
        self.add = command(
            self, "&Add a class", lambda: self.edit("add a class", matrix_edits.add_class), short="Add class"
        )
        self.remove = command(
            self,
            "Remo&ve the class",
            self._remove,
            short="Remove class",
            tip="The class of the chosen column, or a life table's oldest age",
        )
        self.rename = command(self, "Re&name the class…", lambda: self._rename(self._current), short="Rename")
        self.fertility = command(
            self,
            "&Mark or unmark as fertility",
            self._mark,
            "Ctrl+F",
            short="Fertility",
            tip="Mark the chosen cells as fertility, or unmark them",
        )
        self.census = switch(self, "Census after &breeding", self._set_census)
        self.commands: list[QAction] = [self.add, self.remove, self.rename, self.fertility, self.census]

    def _on_typed(self, of_life_table: bool, down: int, across: int, typed: str) -> None:
        assert self._rates
        cell: dict[matrix_edits.Place, str] = {(down, across): typed}
        old = _parts(self._rates, of_life_table, (down, across))[0]
        self.edit("change a cell", lambda document: matrix_edits.set_cells(document, of_life_table, cell, old))

    def edit(self, label: str, change: Callable[[Document], Document]) -> None:
        self._controller.edit(label, change, reframe=True, refuse=self.message.show_text)

    def show_document(self, document: Document, on_show: bool) -> None:
        self.setVisible(on_show)
        projection = document.model.system.projection
        of_ages, fixed = bool(projection and projection.life_table), not document.model.system.sizes
        for action, wanted in zip(
            self.commands, (fixed, fixed, fixed and not of_ages, fixed and not of_ages, of_ages), strict=True
        ):
            action.setVisible(on_show and wanted)
            action.setEnabled(not lab_progress.pending(document))
        if not on_show or not projection:
            return
        model, most = document.model, 6 if of_ages else 10  # columns that fit
        self._rates = Rates(*(part[0] for part in rates_at(model, model.parameter_values[None])))
        wording = partial(_wording, model.system, self._rates, self._controller.theme)
        names = tuple(name[:24] for name in model.variables)
        ages = tuple(f"age {age * projection.interval:g}" for age in range(len(projection.life_table)))
        for table, stretch in ((self.life_table, True), (self.matrix, len(names) <= most)):
            table.fit(min(_MOST_ROWS, max(len(names), len(ages))), "0.08888", stretch, scrolls=len(names) > most)
        self.life_table.setMinimumWidth(3 * self.life_table.horizontalHeader().minimumSectionSize() + 12)
        self.life_table.show_cells(ages, ("lx", "mx"), partial(wording, True), editable=True)
        self.matrix.show_cells(names, names, partial(wording, False), editable=not of_ages)
        self._left.setVisible(of_ages)
        self.remove.setIconText("Remove oldest" if of_ages else "Remove class")
        self._caption.setText("Its Leslie matrix" if of_ages else "Projection matrix")
        usual = "From column to row; fertility is green. Type numbers or expressions; a new name makes a slider."
        self.remark.show_text(CENSUS_WORDS[projection.census] if of_ages else usual)
        self.census.setChecked(projection.census == "after breeding")
        self.message.show_text("")

    def paste(self, block: str) -> bool:
        """False if no cell is chosen, or the block is a whole table."""
        table = next((t for t in (self.life_table, self.matrix) if t.hasFocus() and t.selectedIndexes()), None)
        if not table:
            return False
        corner = min((index.row(), index.column()) for index in table.selectedIndexes())
        if matrix_edits.is_whole_table(self._controller.document, table is self.life_table, corner, block):
            return False
        self.edit("paste", lambda d: matrix_edits.paste_cells(d, table is self.life_table, corner, block))
        return True

    @property
    def _current(self) -> int:
        index = self.matrix.currentIndex()
        return index.column() if index.isValid() else len(self._controller.document.model.variables) - 1

    def _remove(self) -> None:
        index = self._current
        self.edit("remove a class", lambda document: matrix_edits.remove_class(document, index))

    def _mark(self) -> None:
        if places := {(index.row() + 1, index.column() + 1) for index in self.matrix.selectedIndexes()}:
            self.edit("mark fertility", lambda document: matrix_edits.toggle_fertility(document, set(places)))
        else:
            self.message.show_text("Choose the cells first.")

    def _set_census(self, after: bool) -> None:
        self.edit("change the census", lambda document: matrix_edits.set_census(document, after))

    def _rename(self, index: int) -> None:
        dialog = QInputDialog(self, windowTitle="Rename the class")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setLabelText("Name")
        dialog.setTextValue(self._controller.document.model.variables[index])
        dialog.textValueSelected.connect(
            lambda name: self.edit("rename a class", lambda d: matrix_edits.rename_class(d, index, name))
        )
        dialog.open()

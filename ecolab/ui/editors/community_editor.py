"""r and A of a Lotka–Volterra community, as a grid to type in."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from ecolab.analysis.ecology.community import community_of
from ecolab.document.document import Document
from ecolab.formatting import number
from ecolab.model.system import System
from ecolab.model.text.characters import display_name
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.editors.cell_table import CellTable, Wording
from ecolab.ui.theme import Theme, faded
from ecolab.ui.widgets.basic import ERROR, MUTED, Text, column
from ecolab.workspace import community_edits

_MOST_ROWS = 6  # on show at once


def _wording(system: System, values: np.ndarray, theme: Theme, species: int, place: int) -> Wording:
    value, formula = float(values[species, place]), community_edits.coefficients(system, species)[place]
    roomy = any(map(str.isalpha, formula.replace("e-", ""))) and len(formula) <= 36 // values.shape[1]
    words = f"{formula.replace('-', '−')} = {number(value)}"
    shown = words if roomy else f"{value:.0e}".replace("-", "−") if 0 < abs(value) < 1e-3 else number(value)
    shade = faded(theme.colour("cycle" if value > 0 else 1), 0.14) if value and place else None
    return Wording(shown=shown, source=formula, tip=words, ink=theme.ink if value else theme.flow, shade=shade)


class CommunityEditor(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller, self._values = controller, np.zeros((0, 0))
        self.table = CellTable("Growth rates and interactions")
        self.table.typed.connect(self._on_typed)
        self.message = Text(role=ERROR)
        remark = Text("x′ = x (r + A x). An entry of A is the effect of its column's species on its row's.", MUTED)
        self.setLayout(column(self.table, remark, self.message, margin=8, spacing=4))
        self.add = command(
            self, "Add a speci&es", lambda: self.edit("add a species", community_edits.add_species), short="Add species"
        )

    def _on_typed(self, species: int, place: int, typed: str) -> None:
        old = float(self._values[species, place])
        self.edit("change a cell", lambda d: community_edits.set_coefficient(d, species, place, typed, old))

    def edit(self, label: str, change: Callable[[Document], Document]) -> None:
        self._controller.edit(label, change, reframe=True, refuse=self.message.show_text)

    def show_document(self, document: Document, on_show: bool) -> None:
        found = community_of(document.model) if on_show else None
        self.setVisible(found is not None)
        self.add.setVisible(on_show and not document.model.system.sizes)
        if found:
            self._values = np.column_stack([found.growth, found.interactions])
            names = [display_name(name)[:16] for name in document.model.variables]
            wording = partial(_wording, document.model.system, self._values, self._controller.theme)
            self.table.fit(min(len(names), _MOST_ROWS), "−0.008888", stretch=True, scrolls=len(names) > 4)
            rows, columns = tuple(f" {name} " for name in names), ("r", *(f"A: {name}" for name in names))
            self.table.show_cells(rows, columns, wording, editable=True)
            self.message.show_text("")

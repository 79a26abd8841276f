"""The phase plane's first tab: its equilibria and cycles, and the linearisation of the chosen equilibrium."""

from PySide6.QtWidgets import QWidget

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.pages.content import PageContent, Portrait
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.linked_text import Words
from ecolab.ui.panels.planar_jacobian import PlanarJacobian
from ecolab.ui.widgets.basic import MUTED, column, rule
from ecolab.ui.widgets.symbol_list import SymbolList

_VISIBLE_ROWS = 5


class EquilibriaPanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._shown: Equilibrium | None = None
        self.list = SymbolList(controller, "Equilibria", _VISIBLE_ROWS)
        self.remarks, self.verdict, self.basis = Words(role=MUTED), Words(bold=True), Words()
        self.cycles = Words(" ", MUTED)
        self.linearised = PlanarJacobian(controller)
        parts = self.list, self.remarks, self.cycles, rule(), self.verdict, self.basis, self.linearised
        layout = column(*parts, None, spacing=4)
        layout.setStretchFactor(self.linearised, 100)
        self.setLayout(layout)
        self.linearised.hide()

    def show_portrait(self, content: PageContent, portrait: Portrait) -> None:
        self.list.show_entries(content.entries)
        self.remarks.show_text(portrait.remarks)
        # While the search is on, the text keeps its room, so that the numbers below it hold still.
        self.cycles.setMinimumHeight(self.cycles.height() if portrait.searching else 0)
        self.cycles.show_text(portrait.cycles)
        self.verdict.show_text(portrait.verdict)
        self.basis.show_text(portrait.basis)
        chosen = content.linearised
        self.linearised.setVisible(bool(chosen and chosen.equilibrium.linear.exists))
        if chosen and chosen.equilibrium.linear.exists and chosen.equilibrium is not self._shown:
            self._shown = chosen.equilibrium
            self.linearised.show_linearised(chosen)

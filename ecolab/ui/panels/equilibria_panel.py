"""The phase plane's first tab: its equilibria and cycles, and the linearisation of the chosen equilibrium."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.formatting import complex_number, number
from ecolab.pages.content import PageContent, Portrait
from ecolab.ui.controller import Controller
from ecolab.ui.panels.small_plots import EigenvaluePlot, TraceDeterminantPlot, UnitCirclePlot
from ecolab.ui.widgets.basic import MUTED, Line, LiveText, Text, column, holder, row, rule
from ecolab.ui.widgets.symbol_list import SymbolList

_VISIBLE_ROWS = 5


class _Matrix(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cells = [Line(alignment=Qt.AlignmentFlag.AlignHCenter) for _ in range(4)]
        grid = QGridLayout(self)
        grid.setContentsMargins(6, 2, 6, 2)
        grid.setSpacing(2)
        for index, cell in enumerate(self.cells):
            grid.addWidget(cell, *divmod(index, 2))
        self.setAccessibleName("Jacobian")

    def paintEvent(self, _event: QPaintEvent) -> None:
        box = QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        with QPainter(self) as painter:
            painter.setPen(QPen(self.palette().windowText(), 1))
            for x, serif in ((box.left(), 4), (box.right(), -4)):
                ends = [(x + serif, box.top()), (x, box.top()), (x, box.bottom()), (x + serif, box.bottom())]
                painter.drawPolyline([QPointF(*end) for end in ends])


class PlanarJacobian(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.matrix = _Matrix()
        self.trace, self.determinant, self.discriminant = Line(), Line(), Line()
        self.eigenvalues, self.eigenvectors = (Line(), Line()), (Line(), Line())
        self.plots = EigenvaluePlot(controller), TraceDeterminantPlot(controller), UnitCirclePlot(controller)
        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(1, 1)
        rows = {
            "Jacobian": self.matrix,
            "trace": self.trace,
            "determinant": self.determinant,
            "discriminant": self.discriminant,
            "eigenvalues": holder(column(*self.eigenvalues, spacing=0)),
            "eigenvectors": holder(column(*self.eigenvectors, spacing=0)),
        }
        for index, (name, widget) in enumerate(rows.items()):
            label = QLabel(name)
            label.setForegroundRole(MUTED)
            grid.addWidget(label, index, 0, Qt.AlignmentFlag.AlignVCenter if index == 0 else Qt.AlignmentFlag.AlignTop)
            grid.addWidget(widget, index, 1)
        self.setLayout(column(grid, *self.plots))

    def show_equilibrium(self, equilibrium: Equilibrium, of_a_map: bool) -> None:
        linear = equilibrium.linear
        for cell, entry in zip(self.matrix.cells, linear.jacobian.ravel().tolist(), strict=True):
            cell.show_text(number(entry))
        self.trace.show_text(number(linear.trace))
        self.determinant.show_text(number(linear.determinant))
        self.discriminant.show_text(number(linear.discriminant))
        vectors = ["(" + ", ".join(map(complex_number, vector)) + ")" for vector in linear.eigenvectors.tolist()]
        for index, (subscript, value) in enumerate(zip("₁₂", linear.eigenvalues.tolist(), strict=True)):
            self.eigenvalues[index].show_text(f"λ{subscript} = {complex_number(value)}")
            self.eigenvectors[index].show_text(vectors[index] if index < len(vectors) else "no second one")
        for plot in self.plots:
            plot.setVisible(of_a_map == isinstance(plot, UnitCirclePlot))
            plot.show_equilibrium(equilibrium)


class EquilibriaPanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._shown: Equilibrium | None = None
        self.list = SymbolList(controller, "Equilibria", _VISIBLE_ROWS)
        self.remarks, self.verdict, self.basis = Text(role=MUTED), LiveText(bold=True), LiveText()
        self.cycles = Text(" ")
        self.cycles.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.linearised = PlanarJacobian(controller)
        parts = self.list, self.remarks, self.cycles, rule(), row(self.verdict), self.basis, self.linearised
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
            self.linearised.show_equilibrium(chosen.equilibrium, chosen.of_a_map)

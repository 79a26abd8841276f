"""The list of equilibria, and the linearisation of the chosen one."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ecolab.analysis.equilibria import Equilibria, Equilibrium
from ecolab.analysis.fates import Outcome
from ecolab.formatting import complex_number, number, point
from ecolab.kinds import kind_of
from ecolab.model.text.characters import display_name
from ecolab.ui import symbols
from ecolab.ui.controller import Controller
from ecolab.ui.small_plots import EigenvaluePlot, TraceDeterminantPlot, UnitCirclePlot
from ecolab.ui.symbol_list import SymbolList
from ecolab.ui.widgets import MUTED, Line, Text, column, holder, row, rule

_MOST_LISTED = 200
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


class Linearised(QWidget):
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
        super().__init__()
        self._controller = controller
        self._shown: tuple[Equilibria, Equilibrium | None] | None = None
        self.list = SymbolList(controller, "Equilibria", _VISIBLE_ROWS)
        self.list.currentRowChanged.connect(self._on_row)
        self.remarks, self.verdict, self.basis = Text(role=MUTED), Text(bold=True), Text()
        self.cycles = Text(" ")
        self.cycles.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.linearised = Linearised(controller)
        self.setLayout(
            column(
                self.list,
                self.remarks,
                self.cycles,
                rule(),
                row(self.verdict),
                self.basis,
                self.linearised,
                None,
                margin=8,
                spacing=4,
            )
        )
        self.layout().setStretchFactor(self.linearised, 100)  # type: ignore[union-attr]
        self.linearised.hide()
        controller.scene_changed.connect(self._on_scene)
        controller.findings_changed.connect(self._show_cycles)

    def _on_row(self, index: int) -> None:
        if self._shown and 0 <= index < len(self._shown[0].isolated):
            self._controller.select(equilibrium=tuple(self._shown[0].isolated[index].at.tolist()))

    def _on_scene(self) -> None:
        scene = self._controller.scene
        if not scene:
            return
        self._show_cycles()
        found, chosen = scene.equilibria, scene.chosen_equilibrium
        if self._shown and self._shown[0] is found and self._shown[1] is chosen:
            return
        self._shown = found, chosen
        listed = found.isolated[:_MOST_LISTED]
        rows = [(f"{point(each.at)}  {each.name}", symbols.shape_of(each)) for each in listed]
        self.list.show_rows(rows, listed.index(chosen) if chosen in listed else -1)
        remarks = [continuum.description for continuum in found.continua[:5]]
        self.remarks.show_text(" ".join([*remarks, found.completeness, *scene.notices[:5]]))
        self.verdict.show_text(f"{chosen.name.capitalize()} at {point(chosen.at)}" if chosen else "")
        self.basis.show_text(chosen.reasoning if chosen else "")
        self.linearised.setVisible(bool(chosen and chosen.linear.exists))
        if chosen and chosen.linear.exists:
            self.linearised.show_equilibrium(chosen, kind_of(scene.model).discrete_time)

    def _show_cycles(self) -> None:
        scene, survey = self._controller.scene, self._controller.findings.survey
        if not scene:
            return
        names, lines = [display_name(name) for name in scene.model.variables], []
        for cycle in survey.cycles[: 2 if scene.orbits.discrete else 6] if survey else ():
            lines += [f"{cycle.description}.", *cycle.ranges_in_words(names)]
        if survey and scene.orbits.discrete:
            lines += [f"{len(survey.cycles)} cycles of period up to 8 found in all."] * (len(survey.cycles) > 2)
        lines += survey.remarks if survey else []
        orbit, lap = scene.chosen_orbit, scene.series and scene.series.lap
        if orbit is not None and lap and scene.orbits.fates[orbit].end is Outcome.CLOSED:
            lines += [f"Orbit {orbit + 1} is one of a family of closed orbits, with period {number(lap.period)}."]
            lines += lap.ranges_in_words(names)
        kind = "cycle of period up to 8" if scene.orbits.discrete else "limit cycle"
        # While the search is on, the text keeps its room, so that the numbers below it hold still.
        self.cycles.setMinimumHeight(0 if survey else self.cycles.height())
        self.cycles.show_text("\n".join(lines) or (f"No {kind} found." if survey else "Looking for cycles…"))

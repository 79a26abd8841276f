"""The dock's diagrams: eigenvalues in the complex plane, and the trace–determinant plane."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.framing import round_up
from ecolab.explain.reasoning import disturbances
from ecolab.explain.sentences.meaning import Meaning
from ecolab.formatting import number
from ecolab.pages.content import Linearised
from ecolab.plot.marks import shape_of
from ecolab.ui.canvas import symbols
from ecolab.ui.canvas.painting import Backdrop
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.explained import Explained
from ecolab.ui.theme import Theme, faded


class _Diagram(Explained):
    """Drawn on a square from −1 to 1. Under a slider only the points move, so the rest is cached."""

    meaning: Meaning

    def __init__(self, controller: Controller, name: str, height: int) -> None:
        super().__init__()
        self._controller, self._height = controller, height
        self._shown: Linearised | None = None
        self._backdrop = Backdrop()
        self.reach = 1.0  # the rate at the edge
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(height)
        self.setMaximumHeight(height * 7 // 4)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def sizeHint(self) -> QSize:
        return QSize(200, self._height)

    def show_linearised(self, shown: Linearised) -> None:
        self._shown = shown
        needed = min(self.needed_reach(shown.equilibrium), 1e150)
        # The scale holds while it fits, so that a slider moves the point and not the axes.
        if needed > 1e-150 and not 0.25 * self.reach <= needed <= 0.85 * self.reach:
            self.reach = round_up(1.5 * needed)
        self.update()

    def at(self, x: float, y: float) -> QPointF:
        return QPointF(self.width() * (1 + x) / 2, self.height() * (1 - y) / 2)

    def label(self, painter: QPainter, x: float, y: float, text: str, across: float = 0.5, down: float = 0.5) -> None:
        """`across` and `down` say which part of the text sits on the point."""
        metrics = QFontMetricsF(painter.font())
        shift = QPointF(-across * metrics.horizontalAdvance(text), (1 - down) * (metrics.capHeight() + 8) - 4)
        painter.drawText(self.at(x, y) + shift, text)

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme = self._controller.theme

        def draw(painter: QPainter) -> None:
            self._prepare(painter, theme)
            self.paint_backdrop(painter, theme)

        with QPainter(self) as painter:
            self._backdrop.paint(painter, QRectF(self.rect()), theme, self.reach, draw)
            self._prepare(painter, theme)
            if self._shown:
                self.paint_points(painter, theme, self._shown.equilibrium)

    def meaning_at(self, position: QPointF) -> Meaning | None:
        if not self._shown:
            return None
        places = self.eigenvalues_of(self._shown.equilibrium)
        value, place = min(places, key=lambda each: (each[1] - position).manhattanLength(), default=(0j, None))
        if place and (place - position).manhattanLength() < 12:
            return disturbances.eigenvalue_meaning(self._shown.model, value)
        return self.meaning

    def eigenvalues_of(self, _equilibrium: Equilibrium) -> list[tuple[complex, QPointF]]:
        """With their places, if it shows them."""
        return []

    def paint_eigenvalues(self, painter: QPainter, theme: Theme, equilibrium: Equilibrium) -> None:
        painter.setPen(QPen(QColor(theme.paper), 1))
        painter.setBrush(QColor(theme.eigen))
        for _, place in self.eigenvalues_of(equilibrium):
            painter.drawEllipse(place, 4.5 * theme.weight**0.6, 4.5 * theme.weight**0.6)

    def _prepare(self, painter: QPainter, theme: Theme) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(theme.font(10.5))
        painter.setPen(QPen(QColor(theme.muted), 1))

    def needed_reach(self, equilibrium: Equilibrium) -> float:
        raise NotImplementedError

    def paint_backdrop(self, painter: QPainter, theme: Theme) -> None:
        raise NotImplementedError

    def paint_points(self, painter: QPainter, theme: Theme, equilibrium: Equilibrium) -> None:
        raise NotImplementedError


class EigenvaluePlot(_Diagram):
    meaning = disturbances.COMPLEX_PLANE

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Eigenvalues in the complex plane", 78)

    def needed_reach(self, equilibrium: Equilibrium) -> float:
        return float(np.abs(equilibrium.eigenvalues).max())

    def paint_backdrop(self, painter: QPainter, theme: Theme) -> None:
        painter.fillRect(QRectF(self.at(-1, 1), self.at(0, -1)), faded(theme.accent, 0.09))
        painter.drawLine(self.at(-1, 0), self.at(1, 0))
        painter.drawLine(self.at(0, -1), self.at(0, 1))
        self.label(painter, -0.97, 1, "decays", 0, 0)
        self.label(painter, 0.97, 1, "grows", 1, 0)
        self.label(painter, 0.98, 0, "Re λ", 1, 1)
        self.label(painter, -0.08, -1, "Im λ", 1, 1)
        self.label(painter, -0.98, 0, number(-self.reach), 0, 0)
        self.label(painter, 0.98, 0, number(self.reach), 1, 0)
        self.label(painter, -0.08, 1, f"{number(self.reach)}i", 1, 0)

    def paint_points(self, painter: QPainter, theme: Theme, equilibrium: Equilibrium) -> None:
        self.paint_eigenvalues(painter, theme, equilibrium)

    def eigenvalues_of(self, equilibrium: Equilibrium) -> list[tuple[complex, QPointF]]:
        return [(x, self.at(x.real / self.reach, x.imag / self.reach)) for x in equilibrium.eigenvalues.tolist()]


class TraceDeterminantPlot(_Diagram):
    """The determinant's scale is tied to the trace's, so the parabola never moves."""

    meaning = disturbances.TRACE_AND_DETERMINANT
    _FLOOR = -0.42  # where the determinant is zero
    _STRETCH = 4 * (1 - _FLOOR)  # puts the parabola through the upper corners

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "The trace–determinant plane", 118)

    def needed_reach(self, equilibrium: Equilibrium) -> float:
        linear = equilibrium.linear
        room = 1 - self._FLOOR if linear.determinant > 0 else 1 + self._FLOOR
        return max(abs(linear.trace), math.sqrt(abs(linear.determinant) * self._STRETCH / room))

    def paint_backdrop(self, painter: QPainter, theme: Theme) -> None:
        floor = self._FLOOR
        painter.fillRect(QRectF(self.at(-1, 1), self.at(0, floor)), faded(theme.accent, 0.09))
        painter.drawLine(self.at(-1, floor), self.at(1, floor))
        painter.drawLine(self.at(0, floor), self.at(0, 1))
        line = 2.2 * QFontMetricsF(painter.font()).ascent() / self.height()
        for side, word in ((-1, "stable"), (1, "unstable")):
            self.label(painter, 0.42 * side, 1 - 1.9 * line, word)
            self.label(painter, 0.42 * side, 1 - 2.9 * line, "spiral")
            self.label(painter, 0.98 * side, floor + 1.7 * line, word, (1 + side) / 2)
            self.label(painter, 0.98 * side, floor + 0.7 * line, "node", (1 + side) / 2)
        self.label(painter, -0.5, -0.82, "saddle")
        self.label(painter, 0.98, -1, "trace →", 1, 1)
        self.label(painter, 0.02, 1, "↑ det", 0, 0)
        self.label(painter, 0.98, floor, number(self.reach), 1, 0)
        self.label(painter, -0.98, floor, number(-self.reach), 0, 0)
        painter.setPen(QPen(QColor(theme.muted), 1, Qt.PenStyle.DashLine))
        painter.drawPolyline(QPolygonF([self.at(x, floor + self._STRETCH * x * x / 4) for x in np.linspace(-1, 1, 41)]))

    def paint_points(self, painter: QPainter, theme: Theme, equilibrium: Equilibrium) -> None:
        linear, reach = equilibrium.linear, self.reach
        place = linear.trace / reach, self._FLOOR + self._STRETCH * linear.determinant / reach / reach
        if all(abs(share) <= 1 for share in place):
            symbols.paint_equilibrium(painter, self.at(*place), shape_of(equilibrium), theme, True, 4.5)


class UnitCirclePlot(_Diagram):
    """For a map. Both axes have one scale, so that the circle is round."""

    meaning = disturbances.UNIT_CIRCLE

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Eigenvalues against the unit circle", 150)

    def needed_reach(self, equilibrium: Equilibrium) -> float:
        return max(1.0, float(np.abs(equilibrium.eigenvalues).max()))

    def paint_backdrop(self, painter: QPainter, theme: Theme) -> None:
        painter.drawLine(self.at(-1, 0), self.at(1, 0))
        painter.drawLine(self.at(0, -1), self.at(0, 1))
        self.label(painter, -0.97, 1, "inside: fades", 0, 0)
        self.label(painter, 0.97, 1, "outside: grows", 1, 0)
        self.label(painter, 0.98, 0, "Re λ", 1, 1)
        self.label(painter, -0.03, -1, "Im λ", 1, 1)

    def paint_points(self, painter: QPainter, theme: Theme, equilibrium: Equilibrium) -> None:
        centre, radius = self.at(0, 0), self._radius(equilibrium)
        painter.setBrush(faded(theme.accent, 0.09))
        painter.drawEllipse(centre, radius, radius)
        self.label(painter, (2 * radius + 6) / self.width(), 0, "1", 0, 0)
        self.paint_eigenvalues(painter, theme, equilibrium)

    def _radius(self, equilibrium: Equilibrium) -> float:
        return 0.4 * self.height() / self.needed_reach(equilibrium)

    def eigenvalues_of(self, equilibrium: Equilibrium) -> list[tuple[complex, QPointF]]:
        centre, radius = self.at(0, 0), self._radius(equilibrium)
        return [(x, centre + QPointF(x.real, -x.imag) * radius) for x in equilibrium.eigenvalues.tolist()]

"""A graph whose nodes stand in a row, laid out in pixels so that circles stay round and labels stay apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from ecolab.plot.marks import Edge, Graph
from ecolab.ui.canvas.painting import Placement, Primitive, Strokes, arrows
from ecolab.ui.theme import Theme, faded

_ALONG = np.linspace(0, 1, 161)[:, None]
_BEZIER = np.array([1, 3, 3, 1]) * _ALONG ** np.arange(4) * (1 - _ALONG) ** np.arange(3, -1, -1)  # cubic weights


@dataclass(frozen=True)
class GraphDrawing:
    graph: Graph
    extent: tuple[int, int]
    theme: Theme

    @cached_property
    def _spacing(self) -> float:
        return min(self.extent[0] / len(self.graph.names), 230 * self.theme.weight)

    @cached_property
    def _radius(self) -> float:
        return min(0.3 * self._spacing, 38 * self.theme.weight**0.5, 0.16 * self.extent[1])

    @cached_property
    def _tiers(self) -> list[list[float]]:
        """The bends in use below the row and above it. Arches nest, the shortest innermost."""
        arcs = [edge.bend for edge in self.graph.edges if edge.start != edge.end]
        return [sorted({abs(bend) for bend in arcs if bend * side > 0}) for side in (-1, 1)]

    @cached_property
    def _layout(self) -> tuple[float, list[float], float]:
        """The row's height; how far the first arch reaches on each side; and the step to the next."""
        loops = [any(e.start == e.end and e.bend * side > 0 for e in self.graph.edges) for side in (-1, 1)]
        floors = [self._radius * (2.1 if looped else 1) + 16 * looped for looped in loops]
        counts = [len(tiers) for tiers in self._tiers]
        step = min(42.0, (self.extent[1] - sum(floors) - 20) / max(1, sum(counts)))
        below, above = (floor + step * count for floor, count in zip(floors, counts, strict=True))
        return (self.extent[1] + below - above) / 2, floors, step

    def _centre(self, node: int) -> np.ndarray:
        return np.array(
            [self.extent[0] / 2 + (node - (len(self.graph.names) - 1) / 2) * self._spacing, self._layout[0]]
        )

    def _path(self, edge: Edge) -> tuple[np.ndarray, np.ndarray]:
        """The line from rim to rim, and where its label goes."""
        start, end, side, radius = (
            self._centre(edge.start),
            self._centre(edge.end),
            int(np.sign(edge.bend)),
            self._radius,
        )
        if edge.start == edge.end:
            first, second = start + radius * np.array([[1.7, 2.8 * side], [-1.7, 2.8 * side]])
        else:
            height = (
                self._layout[1][side > 0] + self._layout[2] * (1 + self._tiers[side > 0].index(abs(edge.bend)))
                if side
                else 0
            )
            lean = (end - start) * (0.2 if side else 1 / 3) / max(1, abs(edge.end - edge.start)) ** 1.5
            first, second = start + lean + (0, side * height * 4 / 3), end - lean + (0, side * height * 4 / 3)
        line = _BEZIER @ np.array([start, first, second, end])
        clear = (np.hypot(*(line - start).T) > radius + 1) & (np.hypot(*(line - end).T) > radius + 7)
        return line[clear], line[len(line) // 2] + (
            0,
            (10 + edge.width) * (side if edge.start == edge.end else not side),
        )

    def parts(self) -> tuple[list[tuple[np.ndarray, float]], list[np.ndarray]]:
        """Each node's centre and radius, and each edge's line."""
        discs = [(self._centre(node), self._radius) for node in range(len(self.graph.names))]
        return discs, [self._path(edge)[0] for edge in self.graph.edges]

    def marks(self) -> Iterator[Primitive]:
        weight = self.theme.weight
        for edge in self.graph.edges:
            (line, _), colour = self._path(edge), faded(self.theme.colour(edge.colour), edge.opacity)
            if len(line) > 3:
                yield Strokes(line, colour, edge.width * weight, edge.dash)
                yield from arrows(line[-1:], line[-1:] - line[-3], colour, (9 + 1.6 * edge.width) * weight**0.5)

    def paint(self, painter: QPainter, placement: Placement) -> None:
        theme, radius = self.theme, self._radius
        for node, name in enumerate(self.graph.names):
            centre = placement.point(self._centre(node))
            if name != "…":
                painter.setPen(QPen(QColor(theme.ink), 1.4 * theme.weight))
                painter.setBrush(QColor(theme.panel))
                painter.drawEllipse(centre, radius, radius)
            for size in (13, 12, 11, 10):
                painter.setFont(theme.font(size))
                metrics = QFontMetricsF(painter.font())
                words = [name] if metrics.horizontalAdvance(name) < 1.85 * radius else name.split(" ", 1)
                if max(map(metrics.horizontalAdvance, words)) < 1.85 * radius:
                    break
            lines = [metrics.elidedText(word, Qt.TextElideMode.ElideRight, 1.9 * radius) for word in words]
            painter.setPen(QColor(theme.ink))
            painter.drawText(
                QRectF(centre - QPointF(radius, radius), centre + QPointF(radius, radius)),
                Qt.AlignmentFlag.AlignCenter,
                "\n".join(lines),
            )
        painter.setFont(theme.font(12))
        metrics = QFontMetricsF(painter.font())
        for edge in (edge for edge in self.graph.edges if edge.label):
            box = QRectF(0, 0, metrics.horizontalAdvance(edge.label) + 6, metrics.height() - 2)
            box.moveCenter(placement.point(self._path(edge)[1]))
            if not edge.bend and box.width() > self._spacing - 1.7 * radius:  # it would cover the nodes
                box.moveTop(placement.point(self._centre(0)).y() + 0.7 * radius)
            painter.fillRect(box, QColor(theme.paper))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, edge.label)

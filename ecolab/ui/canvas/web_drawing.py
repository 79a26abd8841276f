"""What a food web looks like: discs for species, arrows for eating, bars for harm and dots for help."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ecolab.plot.marks import LINK_STYLES, Link, Web
from ecolab.plot.screen import unit
from ecolab.ui.canvas.painting import Placement, Primitive, Strokes, arrows
from ecolab.ui.canvas.web_layout import GUTTER, web_layout
from ecolab.ui.theme import Theme, faded

_SMALLEST = 3.5  # pixels of radius, so that a rare species is still seen
_MANY_LINKS = 60


class WebDrawing:
    def __init__(self, web: Web, extent: tuple[int, int], theme: Theme) -> None:
        self._web, self._extent, self._theme = web, extent, theme
        self.layout = web_layout(tuple(node.names for node in web.nodes), web.rows, extent, theme)
        largest = self.layout.radius
        self.radii = [max(largest * node.share**0.5, min(_SMALLEST, 0.45 * largest)) for node in web.nodes]

    def line(self, link: Link) -> np.ndarray:
        """From rim to rim."""
        line, layout = self.layout.route(link.start, link.end), self.layout
        clear = np.ones(len(line), bool)
        for species in (link.start, link.end):
            clear &= np.hypot(*(line - layout.centres[species]).T) > self.radii[species] + min(4, layout.radius / 3)
            if layout.hangs_in_the_way(species):
                plate = layout.plates[species]
                if len(covered := np.flatnonzero((np.abs(line - plate.centre) < plate.half + 2).all(axis=1))):
                    clear[slice(covered[-1] + 1) if species == link.start else slice(covered[0], None)] = False
        line = line[clear]
        return line[np.append(True, np.diff(line, axis=0).any(axis=1))[: len(line)]]

    def parts(self) -> tuple[list[tuple[np.ndarray, float]], list[np.ndarray]]:
        """Each species' centre and radius, and each link's line."""
        discs = [(self.layout.centres[species], radius) for species, radius in enumerate(self.radii)]
        return discs, [self.line(link) for link in self._web.links]

    def marks(self) -> Iterator[Primitive]:
        theme, crowded = self._theme, len(self._web.links) > _MANY_LINKS
        for link in self._web.links[::-1]:
            if len(line := self.line(link)) < 3:
                continue
            role, dash = LINK_STYLES[link.kind]
            colour = faded(theme.colour(role), 0.35 if crowded else 0.55 + 0.35 * link.strength)
            width = (0.8 if crowded else 1 + link.strength) * theme.weight
            size = min(10 * theme.weight**0.5, 5 + self.layout.radius / 3, np.hypot(*(line[-1] - line[0])))
            if link.kind == "eats":  # the shaft stops under the head
                shaft = line[np.hypot(*(line - line[-1]).T) > 0.8 * size] if size > 6 else line[:-2]
                along = unit(line[-1:] - (shaft[-1] if len(shaft) else line[0]))
                yield Strokes(shaft, colour, width)
                yield from arrows(line[-1:] - along * size / 2, along, colour, size)
                continue
            yield Strokes(line, colour, width, dash)
            for tip, before in ((line[-1], line[-3]), (line[0], line[2]))[: 1 + link.both]:
                if link.kind == "harms":
                    across = unit(tip - before)[::-1] * (1, -1) * 0.55 * size
                    yield Strokes(np.array([tip - across, tip + across]), colour, width + 0.8)
                else:
                    yield Strokes(np.array([tip, tip + 0.01]), colour, 0.75 * size)

    def paint(self, painter: QPainter, placement: Placement) -> None:
        theme, layout = self._theme, self.layout
        painter.setFont(theme.font(12))
        self._paint_levels(painter, placement)
        for species, (node, radius) in enumerate(zip(self._web.nodes, self.radii, strict=True)):
            colour, centre = QColor(theme.colour(species)), placement.point(layout.centres[species])
            painter.setPen(QPen(colour, 1.4 * theme.weight))
            painter.setBrush(colour if node.share else QColor(theme.paper))
            painter.drawEllipse(centre, radius, radius)
            if not (plate := layout.plates.get(species)):
                continue
            lines = [*plate.lines, node.reading] if plate.has_reading and node.reading else plate.lines
            step = 2 * plate.half[1] / (len(plate.lines) + plate.has_reading)
            corner = placement.point(plate.centre + plate.half * (-1, 1))
            across = (Qt.AlignmentFlag.AlignRight, Qt.AlignmentFlag.AlignHCenter, Qt.AlignmentFlag.AlignLeft)
            for index, words in enumerate(lines):
                painter.setPen(QColor(theme.ink if index < len(plate.lines) and node.share else theme.muted))
                box = QRectF(corner.x(), corner.y() + index * step, 2 * plate.half[0], step)
                painter.drawText(box, across[plate.side[0] + 1] | Qt.TextFlag.TextDontClip, words)

    def _paint_levels(self, painter: QPainter, placement: Placement) -> None:
        heights = [placement.point(self.layout.centres[row[0]]).y() for row in self._web.rows]
        if len(heights) < 2:
            return
        line = painter.fontMetrics().height()
        painter.setPen(QColor(self._theme.muted))
        for level in range(0, len(heights), int(np.ceil(line / max(heights[0] - heights[1], 0.1)))):
            box = QRectF(
                QPointF(placement.left, heights[level] - line), QPointF(placement.left + GUTTER, heights[level] + line)
            )
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, f"level {level + 1}")

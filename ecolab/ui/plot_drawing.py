"""What a board's plot looks like. The window and the exports draw from this one description."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from ecolab.analysis.region import Region
from ecolab.analysis.screen import Screen, unit
from ecolab.ui import marks, symbols
from ecolab.ui.axes import Axis
from ecolab.ui.graph_drawing import GraphDrawing
from ecolab.ui.marks import Areas, Placement, Strokes
from ecolab.ui.theme import Theme, faded
from ecolab.workspace.boards import parts
from ecolab.workspace.boards.parts import Plot, Scale

_USUAL_LEFT = 73
_RIGHT = 24
_FAR = 1e7  # pixels


@dataclass(frozen=True)
class Drawing:
    plot: Plot
    area: QRectF
    theme: Theme
    least_left: float = 0.0  # so that plots one above another line up

    def _colour(self, colour: parts.Colour, opacity: float = 1.0) -> QColor:
        return faded(self.theme.colour(colour), opacity)

    def _axis(self, side: str, scale: Scale) -> Axis:
        low, high = np.log10(scale[:2]).tolist() if scale.logarithmic else map(float, scale[:2])
        return Axis(
            side, low, high, scale.logarithmic, scale.title, self.theme.colour(scale.colour), scale.whole, scale.names
        )

    def _axes(self, x: Scale) -> tuple[Axis, ...]:
        sides = {"bottom": x, "left": self.plot.y, "right": self.plot.right}
        return tuple(self._axis(side, scale) for side, scale in sides.items() if scale and not self.plot.bare)

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        return self._axes(self._x)

    @cached_property
    def _x(self) -> Scale:
        x, stretch = self.plot.x, self.frame.width() / self.frame.height()
        return x._replace(low=x.low * stretch, high=x.high * stretch) if self.plot.square else x

    @cached_property
    def keys(self) -> list[symbols.Key]:
        return [
            symbols.Key(
                k.label, self._colour(k.colour, k.opacity).name(QColor.NameFormat.HexArgb), k.dash, k.width, k.shape
            )
            for k in self.plot.keys
        ]

    @cached_property
    def frame(self) -> QRectF:
        area, theme = self.area, self.theme
        bottom, left, right = [
            *(axis.thickness(area.height() - 70, theme) for axis in self._axes(self.plot.x)),
            0,
            0,
            0,
        ][:3]
        left = max(
            left + 6,
            self.least_left,
            _USUAL_LEFT * theme.weight**0.5 if area.width() > 480 and not self.plot.bare else 0,
        )
        legend = (
            symbols.legend_height(self.keys, theme, area.width() - left - 4) if self.keys or self.plot.caption else 4
        )
        legend += self._caption_drop(area.width() - left - _RIGHT)
        width, height = (
            area.width() - left - max(8 if self.plot.x.names or self.plot.bare else _RIGHT, right + 6),
            area.height() - legend - bottom - 13,
        )
        return QRectF(
            area.left() + round(left), area.top() + round(legend + 11), max(20, round(width)), max(20, round(height))
        )

    def _caption_drop(self, width: float) -> float:
        """The caption takes a line of its own when the legend leaves it no room."""
        theme, caption = self.theme, symbols.Key(self.plot.caption)
        if (
            not self.keys
            or not caption.label
            or symbols.legend_height([*self.keys, caption], theme, width)
            == (line := symbols.legend_height([], theme, width))
        ):
            return 0
        return line

    @cached_property
    def screen(self) -> Screen:
        x, y = self._x, self.plot.y
        region = Region((x[:2], y[:2]), (x.logarithmic, y.logarithmic))
        return Screen(region, (round(self.frame.width()), round(self.frame.height())))

    @cached_property
    def placement(self) -> Placement:
        return Placement(self.frame.left(), self.frame.bottom())

    def position_of(self, at: tuple[float, float]) -> QPointF:
        return self.placement.point(self.screen.pixels(np.array(at, float)))

    def _pixels(self, points: np.ndarray) -> np.ndarray:
        return np.clip(self.screen.pixels(points), -_FAR, _FAR)

    def marks(self) -> Iterator[marks.Mark]:
        weight = self.theme.weight
        for mark in self.plot.marks:
            match mark:
                case parts.Graph():
                    yield from GraphDrawing(mark, self.screen.size, self.theme).marks()
                case parts.Curve():
                    dash = mark.dash[0] * weight, mark.dash[1] * weight
                    yield Strokes(
                        self._pixels(mark.points), self._colour(mark.colour, mark.opacity), mark.width * weight, dash
                    )
                case parts.Dots():
                    dots = self._pixels(mark.points)
                    yield Strokes(
                        marks.segments(dots, dots + 0.01),
                        self._colour(mark.colour, mark.opacity),
                        mark.size * weight**0.6,
                    )
                case parts.Shade() | parts.Patch():
                    outlines = [mark.outline] if isinstance(mark, parts.Shade) else mark.rings
                    rings = [np.clip(np.nan_to_num(self.screen.pixels(o)), 0, self.screen.extent) for o in outlines]
                    yield Areas(rings, self._colour(mark.colour, mark.opacity))
                case parts.Arrows():
                    middles, along = (
                        self._pixels(mark.points),
                        unit(self.screen.velocities(mark.points, mark.directions)),
                    )
                    if mark.length and mark.head:
                        rows, head = np.hstack([middles, along]), mark.head * weight**0.5
                        yield from marks.arrows(rows, mark.length, head, weight, self._colour(mark.colour))
                    elif mark.length:
                        half = along * mark.length / 2
                        yield Strokes(marks.segments(middles - half, middles + half), self._colour(mark.colour), weight)
                    elif mark.head:
                        yield marks.arrowheads(
                            np.hstack([middles, along]), mark.head * weight**0.5, self._colour(mark.colour)
                        )

    def paint_furniture(self, painter: QPainter) -> None:
        for axis in self.axes:
            axis.paint(painter, self.frame, self.theme)
        room = QRectF(self.frame.left(), self.area.top() + 4, self.area.right() - self.frame.left() - 4, 1)
        symbols.paint_legend(painter, self.keys, self.theme, room)

    def picture(self, mark: parts.Density | parts.Heat, ratio: float) -> QImage:
        if isinstance(mark, parts.Density):
            shades = self._thinned(mark, ratio)
        else:  # where cells outnumber pixels, the darkest shows
            shades = 0.75 * mark.shades
            for axis, room in enumerate(self.screen.size):
                if room < shades.shape[axis]:
                    shades = np.maximum.reduceat(shades, np.arange(room) * shades.shape[axis] // room, axis)
        pixels = np.ascontiguousarray(
            (255 * shades).astype(np.uint32).T[::-1] << 24 | self._colour(mark.colour).rgb() & 0xFFFFFF
        )
        image = QImage(pixels.data, *pixels.shape[::-1], pixels.strides[0], QImage.Format.Format_ARGB32)
        sharp = isinstance(mark, parts.Heat)  # enlarged here, since a viewer would blur the cells of an exported one
        return image.scaled((self.frame.size() * ratio).toSize()).copy() if sharp else image.copy()

    def _thinned(self, mark: parts.Density, ratio: float) -> np.ndarray:
        """Summed down to the pixels there are, since scaling a picture would thin its lines away."""
        counts = mark.counts
        for axis, room in enumerate(
            np.round(self.screen.extent * ratio / (1, max(1, ratio * 0.7))).astype(int).tolist()
        ):
            if room < counts.shape[axis]:
                counts = np.add.reduceat(counts, np.arange(room) * counts.shape[axis] // room, axis)
        even = np.maximum(counts.sum(axis=1, keepdims=True), 1) / counts.shape[1]
        padded = np.pad(counts, ((0, 0), (1, 1)))
        counts = counts + 0.012 * ratio * (padded[:, :-2] + padded[:, 2:])  # gives a lone line some weight
        return np.minimum(0.3 * (counts / even) ** 0.7, 1)

    def paint_picture(self, painter: QPainter, image: QImage) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self.frame, image)

    def paint_points(self, painter: QPainter, chosen: bool) -> None:
        """Symbols and words, which may overhang the frame."""
        theme, frame, taken = self.theme, self.frame.adjusted(-1, -1, 1, 1), list[QRectF]()
        painter.setFont(theme.font(12))
        metrics = QFontMetricsF(painter.font())
        painter.setPen(QColor(theme.muted))
        corner = QPointF(
            frame.right() - metrics.horizontalAdvance(self.plot.caption), self.area.top() + 5 + metrics.ascent()
        )
        if self._caption_drop(self.area.right() - self.frame.left() - _RIGHT):
            corner.setY(self.frame.top() - 8 - metrics.descent())
        painter.drawText(corner, self.plot.caption)
        for mark in self.plot.marks:
            if isinstance(mark, parts.Graph):
                GraphDrawing(mark, self.screen.size, theme).paint(painter, self.placement)
            if not isinstance(mark, parts.Symbol | parts.Label):
                continue
            place = self.position_of(mark.at)
            if not (np.isfinite(place.x() + place.y()) and frame.contains(place)):
                continue
            if isinstance(mark, parts.Symbol) and mark.shape == "start":
                symbols.paint_starts(painter, [(place.x(), place.y())], theme, chosen and mark.chosen)
            elif isinstance(mark, parts.Symbol):
                symbols.paint_equilibrium(painter, place, mark.shape, theme, chosen and mark.chosen)
            else:
                box = QRectF(0, 0, metrics.horizontalAdvance(mark.text) + 4, metrics.height())
                box.moveCenter(
                    place + QPointF(mark.side[0] * (box.width() / 2 + 4), -mark.side[1] * (box.height() / 2 + 4))
                )
                if mark.side == (0, 0):  # in a cell of its own
                    painter.setPen(self._colour(mark.colour))
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.text)
                    continue
                box.moveRight(min(box.right(), frame.right() + _RIGHT - 4))
                box.moveTopLeft(QPointF(max(box.left(), frame.left()), max(box.top(), frame.top() - 6)))
                box.moveBottom(min(box.bottom(), frame.bottom() + 6))
                if mark.optional and any(box.intersects(other) for other in taken):
                    continue
                while any(box.intersects(other) for other in taken):
                    box.translate(0, box.height() * (1 if place.y() < frame.center().y() else -1))
                taken.append(box)
                painter.fillRect(box, faded(theme.paper, 0.75))
                painter.setPen(self._colour(mark.colour))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.text)


def _areas(rows: list[list[Plot]], whole: QRectF) -> Iterator[tuple[Plot, QRectF]]:
    """Each row gets room for its axes, and a share of the rest."""
    furniture = min(60.0, 0.5 * whole.height() / max(1, len(rows)))
    spare, total, top = whole.height() - furniture * len(rows), sum(row[0].height for row in rows), whole.top()
    for row in rows:
        height, width = round(furniture + spare * row[0].height / total), round(whole.width() / len(row))
        for index, plot in enumerate(row):
            yield plot, QRectF(whole.left() + index * width, top, width, height)
        top += height


def drawings(rows: list[list[Plot]], whole: QRectF, theme: Theme) -> list[Drawing]:
    loose = [Drawing(plot, area, theme) for plot, area in _areas(rows, whole)]
    margin = max((each.frame.left() - whole.left() for each in loose if each.area.left() == whole.left()), default=0)
    return [replace(each, least_left=margin) if each.area.left() == whole.left() else each for each in loose]

"""Lines and arrowheads as data, and how they are painted as vectors."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QWidget

from ecolab.engine.kernels.raster import shape_arrows
from ecolab.ui.theme import Theme

BLEED = 2  # pixels past the edge, so that a line along an axis shows whole


class Strokes(NamedTuple):
    points: np.ndarray  # broken at NaN
    colour: QColor
    width: float
    dash: tuple[float, float] = (0, 0)
    rough: bool = False  # as for a Curve


class Triangles(NamedTuple):
    corners: np.ndarray
    colour: QColor


class Areas(NamedTuple):
    rings: list[np.ndarray]  # one inside another is a hole
    colour: QColor


Primitive = Strokes | Triangles | Areas


@dataclass(frozen=True)
class Placement:
    """Where marks, whose y runs upward from a lower left corner, land on a painter."""

    left: float
    bottom: float
    scale_x: float = 1.0
    scale_y: float = 1.0

    def apply(self, points: np.ndarray) -> np.ndarray:
        result = np.empty((*points.shape[:-1], 2))
        result[..., 0] = points[..., 0] * self.scale_x + self.left
        result[..., 1] = points[..., 1] * -self.scale_y + self.bottom
        return result

    def point(self, pixel: np.ndarray) -> QPointF:
        return QPointF(self.left + self.scale_x * float(pixel[0]), self.bottom - self.scale_y * float(pixel[1]))

    def pixel(self, point: QPointF) -> np.ndarray:
        return np.array([(point.x() - self.left) / self.scale_x, (self.bottom - point.y()) / self.scale_y])


def segments(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)


def arrows(
    middles: np.ndarray, directions: np.ndarray, colour: QColor, head: float, length: float = 0.0, width: float = 1.0
) -> Iterator[Primitive]:
    """Each reaches along its direction × length. With no length there is only the head, and with no head the shaft."""
    shafts, heads = np.empty((2, len(middles), 3, 2))
    shape_arrows(middles, directions, length, head, shafts, heads)
    if length:
        yield Strokes(shafts.reshape(-1, 2), colour, width)
    if head:
        yield Triangles(heads, colour)


class WidgetPicture:
    """A widget's drawing on a clear ground, kept until its size, its theme or its screen changes."""

    def __init__(self) -> None:
        self._key: object = None
        self._picture = QPixmap()

    def forget(self) -> None:
        self._key = None

    def of(self, widget: QWidget, theme: Theme, draw: Callable[[QPainter], None]) -> QPixmap:
        ratio = widget.devicePixelRatioF()
        if (key := (widget.size(), theme, ratio)) != self._key:
            self._key, self._picture = key, QPixmap(widget.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(Qt.GlobalColor.transparent)
            with QPainter(self._picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                draw(painter)
        return self._picture


class Backdrop:
    """Painting that seldom changes, kept as a picture."""

    def __init__(self) -> None:
        self._key: object = None
        self._picture = QPixmap()

    def paint(
        self, painter: QPainter, area: QRectF, theme: Theme, key: object, draw: Callable[[QPainter], None]
    ) -> None:
        ratio = painter.device().devicePixelRatioF()
        if (key := (key, theme, area, ratio)) != self._key:
            self._key, self._picture = key, QPixmap((area.size() * ratio).toSize())
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(theme.paper))
            with QPainter(self._picture) as on_picture:
                on_picture.setRenderHint(QPainter.RenderHint.Antialiasing)
                on_picture.translate(-area.topLeft())
                draw(on_picture)
        painter.drawPixmap(area.topLeft(), self._picture)


def paint_vectors(painter: QPainter, marks: Iterable[Primitive], placement: Placement, frame: QRectF) -> None:
    frame = frame.adjusted(-BLEED / 2, -BLEED / 2, BLEED / 2, BLEED / 2)
    low, high = np.array([frame.left(), frame.top()]), np.array([frame.right(), frame.bottom()])
    for mark in marks:
        path = QPainterPath()
        if isinstance(mark, Areas):
            for ring in mark.rings:
                path.addPolygon(_polygon(placement.apply(ring)))
            painter.fillPath(path, mark.colour)
        elif isinstance(mark, Strokes):
            for line in _clipped(placement.apply(mark.points), low, high):
                path.addPolygon(_polygon(line))
            pen = QPen(
                mark.colour, mark.width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
            )
            if mark.dash[1]:
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
                pen.setDashPattern([length / mark.width for length in mark.dash])
            painter.strokePath(path, pen)
        else:
            corners = placement.apply(mark.corners)
            for triangle in corners[np.all((corners.mean(axis=1) >= low) & (corners.mean(axis=1) <= high), axis=1)]:
                path.addPolygon(_polygon(triangle))
                path.closeSubpath()
            path.setFillRule(Qt.FillRule.WindingFill)
            painter.fillPath(path, mark.colour)


def _polygon(points: np.ndarray) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])


@np.errstate(all="ignore")
def _clipped(points: np.ndarray, low: np.ndarray, high: np.ndarray) -> list[np.ndarray]:
    """Cut here and not by the painter, because Qt's SVG writer does not clip in every version."""
    start, change = points[:-1], np.diff(points, axis=0)
    change[change == 0] = 1e-30
    first, second = (low - start) / change, (high - start) / change
    enter = np.maximum(np.minimum(first, second).max(axis=1, initial=-np.inf), 0)
    leave = np.minimum(np.maximum(first, second).min(axis=1, initial=np.inf), 1)
    shown = np.flatnonzero(enter <= leave)
    breaks = np.flatnonzero((np.diff(shown) > 1) | (leave[shown[:-1]] < 1)) + 1
    return [
        np.vstack([start[run[0]] + enter[run[0]] * change[run[0]], start[run] + leave[run, None] * change[run]])
        for run in np.split(shown, breaks)
        if len(run)
    ]

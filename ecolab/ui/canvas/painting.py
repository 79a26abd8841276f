"""Lines and arrowheads as data, and the two ways to paint them: into an image, or as vectors."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from ecolab.engine.kernels import raster
from ecolab.engine.second_core import begin
from ecolab.ui.theme import Theme

_BLEED = 2  # pixels past the edge, so that a line along an axis shows whole
_WORTH_SHARING = 6000  # points of a line, with a second core


class Strokes(NamedTuple):
    points: np.ndarray  # broken at NaN; columns after x and y are ignored
    colour: QColor
    width: float
    dash: tuple[float, float] = (0, 0)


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

    def apply(self, points: np.ndarray, ratio: float = 1.0) -> np.ndarray:
        result = np.empty((*points.shape[:-1], 2))
        result[..., 0] = points[..., 0] * (self.scale_x * ratio) + self.left * ratio
        result[..., 1] = points[..., 1] * (-self.scale_y * ratio) + self.bottom * ratio
        return result

    def point(self, pixel: np.ndarray) -> QPointF:
        return QPointF(self.left + self.scale_x * float(pixel[0]), self.bottom - self.scale_y * float(pixel[1]))

    def pixel(self, point: QPointF) -> np.ndarray:
        return np.array([(point.x() - self.left) / self.scale_x, (self.bottom - point.y()) / self.scale_y])


def arrowheads(heads: np.ndarray, size: float, colour: QColor) -> Triangles:
    """Centred on each (x, y), pointing along the unit vector (dx, dy)."""
    heads = heads.reshape(-1, 4)
    heads = heads[np.isfinite(heads[:, 2] + heads[:, 3])]
    middle, along = heads[:, :2], heads[:, 2:] * size
    across = along[:, ::-1] * (0.36, -0.36)
    return Triangles(
        np.stack([middle + 0.6 * along, middle - 0.4 * along + across, middle - 0.4 * along - across], 1), colour
    )


def segments(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)


def arrows(rows: np.ndarray, length: float, head: float, width: float, colour: QColor) -> list[Primitive]:
    """Centred on each (x, y), along (dx, dy) × length."""
    middle, along = rows[:, :2], rows[:, 2:]
    direction = along / np.hypot(along[:, :1], along[:, 1:])
    neck = middle + along * length / 2 - direction * head * 0.6
    return [
        Strokes(segments(middle - along * length / 2, neck), colour, width),
        arrowheads(np.hstack([neck, direction]), head, colour),
    ]


class Raster:
    """An image that marks are drawn into. It keeps its memory from frame to frame."""

    def __init__(self) -> None:
        self._pixels = np.zeros((0, 0), np.uint32)
        self._coverage = np.zeros((0, 0), np.uint8)
        self._image = QImage()
        self._corner, self._frame, self._local = QPointF(), QRectF(), Placement(0, 0)
        self._paper: str | Raster = ""
        self._due: list[tuple[Primitive, list[Callable[[], np.ndarray]]]] | None = None

    def draw(
        self, marks: Iterable[Primitive], placement: Placement, frame: QRectF, ratio: float, paper: "str | Raster"
    ) -> None:
        """`paper` is a colour, or a raster drawn for the same frame.

        Long lines are begun on other threads, and the rest waits until the image is painted, so the two overlap.
        """
        left, top = math.floor((frame.left() - _BLEED) * ratio), math.floor((frame.top() - _BLEED) * ratio)
        width, height = (max(1, math.ceil((side + 2 * _BLEED) * ratio)) for side in (frame.width(), frame.height()))
        if self._pixels.shape != (shape := (height, (width // 8 + 2) * 8)):
            self._pixels, self._coverage = np.empty(shape, np.uint32), np.zeros(shape, np.uint8)
        self._local = Placement(
            placement.left - left / ratio, placement.bottom - top / ratio, placement.scale_x, placement.scale_y
        )
        self._image = QImage(self._pixels.data, width, height, self._pixels.strides[0], QImage.Format.Format_RGB32)
        self._image.setDevicePixelRatio(ratio)
        self._corner, self._frame, self._paper = QPointF(left / ratio, top / ratio), frame, paper
        self._due = [(mark, self._begun(mark, ratio)) for mark in marks if len(mark[0])]

    def _begun(self, mark: Primitive, ratio: float) -> list[Callable[[], np.ndarray]]:
        # A dash depends on all the line before it.
        if not isinstance(mark, Strokes) or mark.dash[1] or len(mark.points) < _WORTH_SHARING:
            return []
        local, shape, middle = self._local, self._coverage.shape, len(mark.points) // 2

        def covered(points: np.ndarray) -> np.ndarray:
            raster.stroke(
                local.apply(points, ratio), mark.width * ratio, 0.0, 0.0, coverage := np.zeros(shape, np.uint8)
            )
            return coverage

        return [begin(partial(covered, half)) for half in (mark.points[: middle + 1], mark.points[middle:])]

    def _finished(self) -> np.ndarray:
        if self._due is None:
            return self._pixels
        due, self._due, local, ratio = self._due, None, self._local, self._image.devicePixelRatio()
        self._pixels[:] = self._paper._finished() if isinstance(self._paper, Raster) else QColor(self._paper).rgba()
        for mark, halves in due:
            if isinstance(mark, Areas):
                with QPainter(self._image) as painter:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    paint_vectors(painter, [mark], local, self._frame)
                continue
            if halves:
                np.maximum(halves[0](), halves[1](), out=self._coverage)
            elif isinstance(mark, Strokes):
                dash, gap = (length * ratio for length in mark.dash)
                raster.stroke(local.apply(mark.points, ratio), mark.width * ratio, dash, gap, self._coverage)
            else:
                raster.fill_triangles(local.apply(mark.corners, ratio), self._coverage)
            raster.composite(self._coverage, mark.colour.rgba(), self._pixels)
        return self._pixels

    def paint(self, painter: QPainter) -> None:
        self._finished()
        painter.drawImage(self._corner, self._image)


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
    frame = frame.adjusted(-_BLEED / 2, -_BLEED / 2, _BLEED / 2, _BLEED / 2)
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

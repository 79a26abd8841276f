"""Lines, arrowheads and areas drawn into an image, on both cores while the window's thread goes on."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from ecolab.engine.kernels.raster import ROW_MULTIPLE, draw_rows
from ecolab.engine.second_core import begin
from ecolab.ui.canvas.painting import BLEED, Areas, Placement, Primitive, Strokes, Triangles, paint_vectors

_WORTH_A_THREAD = 100_000  # pixels
_WORTH_SHARING = 12_000  # points
_OTHER_SHARE = 0.65  # of the points, for the other core, since this one has the dock to fill in as well


class Raster:
    """An image that marks are drawn into. It keeps its memory from frame to frame."""

    def __init__(self) -> None:
        self._pixels = np.zeros((0, 0), np.uint32)
        self._coverage = np.zeros((0, 0), np.uint8)
        self._image = QImage()
        self._corner = QPointF()
        self._unfinished: list[Callable[[], object]] = []

    def draw(
        self, marks: Iterable[Primitive], placement: Placement, frame: QRectF, ratio: float, paper: "str | Raster"
    ) -> None:
        """Begins the drawing. `paper` is a colour, or a raster drawn for the same frame."""
        self.finish()
        left, top = math.floor((frame.left() - BLEED) * ratio), math.floor((frame.top() - BLEED) * ratio)
        width, height = (max(1, math.ceil((side + 2 * BLEED) * ratio)) for side in (frame.width(), frame.height()))
        self._resize(width, height, ratio)
        self._corner = QPointF(left / ratio, top / ratio)
        local = Placement(
            placement.left - left / ratio, placement.bottom - top / ratio, placement.scale_x, placement.scale_y
        )
        if isinstance(paper, Raster):
            under = paper.finish()
        else:
            under = np.full((1, self._pixels.shape[1]), QColor(paper).rgba(), np.uint32)
        lines: list[Strokes | Triangles] = []
        for mark in marks:
            if isinstance(mark, Areas):  # Qt fills these, over all that came before
                if lines or under is not self._pixels:
                    self._begin(lines, local, under)
                lines, under = [], self.finish()
                with QPainter(self._image) as painter:
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    paint_vectors(painter, [mark], local, frame)
            elif len(mark[0]):
                lines.append(mark)
        self._begin(lines, local, under)

    def finish(self) -> np.ndarray:
        while self._unfinished:
            self._unfinished.pop()()
        return self._pixels

    def paint(self, painter: QPainter) -> None:
        self.finish()
        painter.drawImage(self._corner, self._image)

    def _resize(self, width: int, height: int, ratio: float) -> None:
        shape = height, ((width + 8) // ROW_MULTIPLE + 1) * ROW_MULTIPLE
        if self._pixels.shape != shape:
            self._pixels, self._coverage = np.empty(shape, np.uint32), np.zeros(shape, np.uint8)
        self._image = QImage(self._pixels.data, width, height, self._pixels.strides[0], QImage.Format.Format_RGB32)
        self._image.setDevicePixelRatio(ratio)

    def _begin(self, marks: Sequence[Strokes | Triangles], local: Placement, paper: np.ndarray) -> None:
        ratio, height = self._image.devicePixelRatio(), len(self._pixels)
        placement = ratio * np.array([local.left, local.bottom, local.scale_x, -local.scale_y])
        points, layers = _as_table(marks, ratio)
        draw = partial(draw_rows, points, placement, layers, paper, self._coverage, self._pixels)
        split = 0 if self._pixels.size < _WORTH_A_THREAD else height
        if len(points) > _WORTH_SHARING:
            rows = np.sort(points[:: len(points) // 200, 1] * placement[3] + placement[1])
            rows = rows[(rows > 0) & (rows < height)]
            split = int(rows[int(_OTHER_SHARE * len(rows))]) if len(rows) else height
        if split > 0:
            self._unfinished.append(begin(partial(draw, 0, split)))
        if split < height:  # left until the image is wanted
            self._unfinished.append(partial(draw, split, height))


def _as_table(marks: Sequence[Strokes | Triangles], ratio: float) -> tuple[np.ndarray, np.ndarray]:
    """All their points, and a layer for each, as the kernel takes them."""
    points, layers, end = [np.zeros((0, 2))], [], 0
    for mark in marks:
        if isinstance(mark, Strokes):
            points.append(mark.points)
            style = mark.width * ratio, mark.dash[0] * ratio, mark.dash[1] * ratio, mark.rough
        else:
            points.append(mark.corners.reshape(-1, 2))
            style = 0, 0, 0, False
        end += len(points[-1])
        layers.append((end, mark.colour.rgba(), *style))
    return np.ascontiguousarray(np.concatenate(points)), np.array(layers, float).reshape(-1, 6)

"""One plot as pixels, of which each layer is drawn again only when it changes."""

import time
from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from ecolab.pages.requests import Same
from ecolab.plot.marks import Density, Heat, Label
from ecolab.ui.canvas import drawing
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.canvas.painting import Backdrop
from ecolab.ui.canvas.raster import Raster

_NAMING_INTERVAL = 0.06  # seconds. Under a slider the curves' names move only so often, since placing them is costly


class PlotImage:
    def __init__(self) -> None:
        self._surround, self._backdrop, self._marks = Backdrop(), Raster(), Raster()
        self._backdrop_key: object = None
        self._marks_key: object = None
        self._pictures: dict[int, tuple[object, QImage]] = {}
        self._named: tuple[object, float] = None, 0.0  # for what the names were last placed, and when
        self.perches: drawing.Perches = {}
        self.names: list[tuple[Label, QRectF]] = []  # of curves, as last painted

    def prepare(self, layout: Layout, ratio: float) -> None:
        """Begins the drawing, which goes on beside the caller's own work."""
        plot, theme, where = layout.plot, layout.theme, (layout.placement_of_lines, layout.frame, ratio)
        key = where, theme, layout.screen, Same(plot.backdrop)
        if plot.backdrop and key != self._backdrop_key:
            self._backdrop_key = key
            self._marks.finish()  # it may still be reading the old backdrop
            self._backdrop.draw(drawing.primitives(layout, plot.backdrop), *where, theme.paper)
        if (key, Same(plot.marks)) != self._marks_key:
            self._marks_key = key, Same(plot.marks)
            paper = self._backdrop if plot.backdrop else theme.paper
            self._marks.draw(drawing.primitives(layout, plot.marks), *where, paper)

    def paint(self, painter: QPainter, layout: Layout, reserved: Sequence[QRectF] = (), sliding: bool = False) -> None:
        ratio, surround = painter.device().devicePixelRatioF(), layout.axes_and_legend
        self.prepare(layout, ratio)
        self._surround.paint(painter, layout.area, layout.theme, surround, surround.paint)
        self._marks.paint(painter)
        for index, mark in enumerate(layout.plot.marks):
            if isinstance(mark, Density | Heat):
                key = Same(mark[0]), layout.frame, layout.theme, ratio
                if index not in self._pictures or self._pictures[index][0] != key:
                    self._pictures[index] = key, drawing.picture(layout, mark, ratio)
                drawing.paint_picture(painter, layout, self._pictures[index][1])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        subject, now = (layout.frame, layout.screen, layout.theme, len(reserved)), time.monotonic()
        is_recent = sliding and subject == self._named[0] and now - self._named[1] < _NAMING_INTERVAL
        if not is_recent:
            self._named = subject, now
        self.names = drawing.paint_top(painter, layout, True, self.perches, reserved, self.names if is_recent else None)

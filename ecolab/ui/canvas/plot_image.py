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
        self._named: tuple[object, object, float] = None, None, 0.0  # for what the names were last placed, and when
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
        kept = self.names if self._names_hold(layout, reserved, sliding) else None
        self.names = drawing.paint_top(painter, layout, True, self.perches, reserved, kept)

    def _names_hold(self, layout: Layout, reserved: Sequence[QRectF], sliding: bool) -> bool:
        """Whether the curves' names can stay where they were last placed."""
        setting, now = (
            (layout.frame, layout.screen, layout.theme, tuple(reserved), layout.plot.prompt),
            time.monotonic(),
        )
        labels = [mark for mark in layout.plot.marks if isinstance(mark, Label)]
        curves = [(label.text, label.at if label.along is None else Same(label.along)) for label in labels]
        old_setting, old_curves, then = self._named
        if setting == old_setting and (curves == old_curves or (sliding and now - then < _NAMING_INTERVAL)):
            return True
        self._named = setting, curves, now
        return False

"""The frames of a slider's run. Their plots are worked out on any thread, and laid out and painted on the window's."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.formatting import number
from ecolab.model.system import Interval
from ecolab.model.text.characters import display_name
from ecolab.pages.builder import PageBuilder
from ecolab.pages.registry import chart_of, main_page_of
from ecolab.pages.requests import Request
from ecolab.plot.plot import Plot, Scale
from ecolab.ui.canvas.export import paint_plot
from ecolab.ui.canvas.layout import Layout, lay_out
from ecolab.ui.theme import theme_for
from ecolab.workspace.slider_run import SliderRun

_HEADING = 44  # points, for the parameter's value
_SAMPLES = 9  # frames that are looked at first, to find axes that hold the whole run
Rows = list[list[Plot]]


class Look(NamedTuple):
    pixels: tuple[int, int] = (1280, 720)
    dark: bool = False
    widened: bool = False  # the view grows to hold the orbits of the whole run

    @property
    def density(self) -> float:
        """Pixels to a point, so that the type can be read from the back of a room at any size."""
        return max(1.0, self.pixels[1] / 540)

    @property
    def area(self) -> QRectF:
        return QRectF(8, _HEADING, self.pixels[0] / self.density - 16, self.pixels[1] / self.density - _HEADING - 4)


class Film:
    def __init__(
        self, run: SliderRun, look: Look, in_window: Callable[[Callable[[], Any]], Any], checkpoint: Callable[[], None]
    ) -> None:
        """`in_window` calls a function on the window's thread, and gives its result."""
        self._run, self._look, self._in_window, self._checkpoint = run, look, in_window, checkpoint
        self._theme = theme_for(look.dark)
        self._builder, self._chart_builder = PageBuilder(), PageBuilder()
        self._ranges: dict[tuple[str, str], Interval] = {}  # by plot and side
        self._zooms: dict[str, Interval] = {}
        self._frames: dict[str, QRectF] = {}
        self._sampled_for = round(look.area.width()), round(look.area.height())

    def frames(self, count: int) -> Iterator[np.ndarray]:
        if self._look.widened:
            self._widen_the_view()
        self._fix_the_axes()
        latest: tuple[float, np.ndarray] | None = None
        for value in self._run.values(count):
            if not latest or latest[0] != value:
                latest = value, self._in_window(partial(self._painted, self._held(self._rows(value)), value))
            yield latest[1]

    def _widen_the_view(self) -> None:
        document = self._run.document
        view = dict(document.model.view)
        for value in dict.fromkeys(self._run.values(_SAMPLES)):
            self._checkpoint()
            content = self._builder.build_in_full(Request(self._run.document_at(value), for_export=True))
            fitted = content.fitted_view() if content.fitted_view else ()
            for name, (low, high) in zip(content.model.variables, fitted, strict=False):
                if name in view:
                    view[name] = min(low, view[name][0]), max(high, view[name][1])
        self._run = replace(self._run, document=replace(document, view=view))

    def _rows(self, value: float) -> Rows:
        """A chart stands above the portrait, as it does in the window."""
        self._checkpoint()
        document: Document = self._run.document_at(value)
        document = replace(document, frames={**self._zooms, **document.frames})
        request, rows = Request(document, self._sampled_for, for_export=True), Rows()
        for builder, page in ((self._chart_builder, chart_of(document)), (self._builder, main_page_of(document))):
            if page:
                content = builder.build_in_full(request, page)
                if content.error:
                    raise EcolabError(f"At {display_name(self._run.slider.name)} = {number(value)}: {content.error}")
                rows += content.rows
        if not rows:
            raise EcolabError("This page has no plot to animate. Turn to one that has.")
        return [[plot for row in rows for plot in row]] if chart_of(document) and len(rows) == 2 else rows

    def _fix_the_axes(self) -> None:
        samples = [self._rows(value) for value in dict.fromkeys(self._run.values(_SAMPLES))]
        for plot in (plot for rows in samples for row in rows for plot in row):
            for side, scale in _free_scales(plot).items():
                low, high = self._ranges.get((plot.name, side), scale[:2])
                ends = self._ranges[plot.name, side] = (
                    (min(low, scale.low), max(high, scale.high)) if low < high else (low, high)
                )
                if scale.binds.startswith(":"):
                    self._zooms[scale.binds[1:]] = ends
        self._in_window(partial(self._fix_the_frames, [self._held(rows) for rows in samples]))

    def _fix_the_frames(self, samples: list[Rows]) -> None:
        """Each leaves room for the longest legend of the run."""
        for layout in (layout for rows in samples for layout in self._layouts(rows, {})):
            self._frames[layout.plot.name] = self._frames.get(layout.plot.name, layout.frame).intersected(layout.frame)
        for layout in self._layouts(samples[0], self._frames):
            if layout.plot.screen:
                self._sampled_for = layout.screen.size

    def _held(self, rows: Rows) -> Rows:
        def held(plot: Plot) -> Plot:
            scales: dict[str, Any] = {
                side: scale._replace(low=ends[0], high=ends[1])
                for side, scale in _free_scales(plot).items()
                if (ends := self._ranges.get((plot.name, side)))
            }
            return replace(plot, **scales)

        return [[held(plot) for plot in row] for row in rows]

    def _layouts(self, rows: Rows, frames: dict[str, QRectF]) -> list[Layout]:
        layouts = lay_out(rows, self._look.area, self._theme, {})
        return [
            replace(each, held_frame=frame)
            if (frame := frames.get(each.plot.name)) and each.area.contains(frame)
            else each
            for each in layouts
        ]

    def _painted(self, rows: Rows, value: float) -> np.ndarray:
        width, height = self._look.pixels
        image = QImage(width, height, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(self._look.density)
        image.fill(QColor(self._theme.paper))
        with QPainter(image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_heading(painter, value)
            for layout in self._layouts(rows, self._frames):
                paint_plot(painter, layout, False, self._look.density)
        image = image.convertToFormat(QImage.Format.Format_RGBX8888)
        return np.frombuffer(image.constBits(), np.uint8).reshape(height, width, 4)[:, :, :3].copy()

    def _paint_heading(self, painter: QPainter, value: float) -> None:
        """The parameter's value, and a slider that shows how far the run has come."""
        run, theme, area, middle = self._run, self._theme, self._look.area, _HEADING / 2 + 2
        left, right = area.right() - min(260, area.width() / 3), area.right() - 70
        painter.setFont(theme.font(12))
        painter.setPen(QColor(theme.muted))
        low, high = (number(end) for end in sorted((run.first, run.last)))
        centred = Qt.AlignmentFlag.AlignVCenter
        painter.drawText(QRectF(left - 82, middle - 10, 70, 20), centred | Qt.AlignmentFlag.AlignRight, low)
        painter.drawText(QRectF(right + 12, middle - 10, 70, 20), centred, high)
        painter.setFont(theme.font(19, bold=True))
        painter.setPen(QColor(theme.ink))
        name, room = run.slider.label, QRectF(area.left() + 16, 2, left - 100 - area.left(), _HEADING)
        if QFontMetricsF(painter.font()).horizontalAdvance(f"{name} = 0.000000") > room.width():
            name = display_name(run.slider.name)
        painter.drawText(room, centred, f"{name} = {number(value, 7)}")
        handle = QPointF(left + run.share_of(value) * (right - left), middle)
        for colour, end in ((theme.rule, QPointF(right, middle)), (theme.accent, handle)):
            painter.setPen(QPen(QColor(colour), 4, c=Qt.PenCapStyle.RoundCap))
            painter.drawLine(QPointF(left, middle), end)
        painter.setBrush(QColor(theme.accent))
        painter.drawEllipse(handle, 5, 5)
        painter.setBrush(Qt.BrushStyle.NoBrush)


def _free_scales(plot: Plot) -> dict[str, Scale]:
    """A second axis is tied to the first, and one of names or of a diagram has no units to hold."""
    if plot.bare or plot.screen or plot.right:
        return {}
    return {side: scale for side, scale in (("x", plot.x), ("y", plot.y)) if not scale.names}

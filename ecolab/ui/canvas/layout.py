"""Where a plot's frame, axes and legend go, and how plots share a page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from ecolab.analysis.region import Region
from ecolab.model.system import Interval
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.screen import Screen
from ecolab.ui.canvas import symbols
from ecolab.ui.canvas.axes import Axis
from ecolab.ui.canvas.painting import Placement
from ecolab.ui.theme import Theme

RIGHT = 24  # pixels of room for half of the last tick's label


class _Margins(NamedTuple):
    round_legend: int
    over_frame: int  # besides the legend's own height
    under_axis: int
    usual_left: int  # so that the frame holds still as the ticks change
    likely_height: int  # of all but the frame, for choosing ticks before the frame is known


_COMPACT, _SPACIOUS = _Margins(4, 11, 2, 73, 70), _Margins(6, 18, 6, 0, 100)


class AxesAndLegend(NamedTuple):
    axes: tuple[Axis, ...]
    keys: tuple[Key, ...]
    frame: QRectF
    legend_area: QRectF
    theme: Theme

    def paint(self, painter: QPainter) -> None:
        for axis in self.axes:
            axis.paint(painter, self.frame, self.theme)
        symbols.paint_legend(painter, self.keys, self.theme, self.legend_area)


@dataclass(frozen=True)
class Layout:
    """One plot in its area."""

    plot: Plot
    area: QRectF
    theme: Theme
    least_left: float = 0.0  # so that plots one above another line up
    least_top: float = 0.0
    held_frame: QRectF | None = None  # in place of the one that the axes and the legend would leave
    moved: Mapping[str, Interval] = field(default_factory=dict)  # ranges that the plot has not caught up with

    @property
    def _margins(self) -> _Margins:
        return _SPACIOUS if self.plot.spacious else _COMPACT

    def _as_moved(self, scale: Scale) -> Scale:
        ends = self.moved.get(scale.binds)
        return scale._replace(low=ends[0], high=ends[1]) if ends else scale

    @cached_property
    def scales(self) -> tuple[Scale, Scale]:
        x = self._as_moved(self.plot.x)
        if self.plot.square:
            stretch = self.frame.width() / self.frame.height()
            x = x._replace(low=x.low * stretch, high=x.high * stretch)
        return x, self._as_moved(self.plot.y)

    def _axis(self, side: str, scale: Scale) -> Axis:
        low, high = np.log10(scale[:2]).tolist() if scale.logarithmic else map(float, scale[:2])
        colour = self.theme.colour(scale.colour)
        return Axis(side, low, high, scale.logarithmic, scale.title, colour, scale.whole, scale.names)

    @cached_property
    def frame(self) -> QRectF:
        if self.held_frame:
            return self.held_frame
        plot = self.plot
        sides = zip(("bottom", "left", "right"), (plot.x, plot.y, plot.right), strict=True)
        axes = tuple(self._axis(side, self._as_moved(scale)) for side, scale in sides if scale and not plot.bare)
        least = self.least_left, self.least_top
        return _frame(axes, tuple(plot.keys), plot.caption, self._margins, least, self.area.getRect(), self.theme)

    @cached_property
    def axes_and_legend(self) -> AxesAndLegend:
        sides = zip(("bottom", "left", "right"), (*self.scales, self.plot.right), strict=True)
        axes = tuple(self._axis(side, scale) for side, scale in sides if scale and not self.plot.bare)
        left, margin = self.frame.left(), self._margins.round_legend
        room = QRectF(left, self.area.top() + margin, self.area.right() - left - margin, 1)
        return AxesAndLegend(axes, tuple(self.plot.keys), self.frame, room, self.theme)

    def paint_caption(self, painter: QPainter) -> None:
        painter.setFont(self.theme.font(12))
        painter.setPen(QColor(self.theme.muted))
        metrics = QFontMetricsF(painter.font())
        baseline = self.area.top() + 5 + metrics.ascent()
        if _caption_drop(self.plot.keys, self.plot.caption, self.theme, self.area.right() - self.frame.left() - RIGHT):
            baseline = self.frame.top() - 8 - metrics.descent()
        left = self.frame.right() + 1 - metrics.horizontalAdvance(self.plot.caption)
        painter.drawText(QPointF(left, baseline), self.plot.caption)

    @cached_property
    def screen(self) -> Screen:
        x, y = self.scales
        region = Region((x[:2], y[:2]), (x.logarithmic, y.logarithmic))
        shown = Screen(region, (round(self.frame.width()), round(self.frame.height())))
        return self.plot.screen if self.plot.screen and self.plot.screen == shown else shown

    @cached_property
    def placement(self) -> Placement:
        """Of the pixels of `screen`."""
        return Placement(self.frame.left(), self.frame.bottom())

    @cached_property
    def placement_of_lines(self) -> Placement:
        """Lines that were sampled for another view are moved to fit, so that a pan answers at once."""
        sampled, shown = self.plot.screen, self.screen
        if not sampled or sampled is shown:
            return self.placement
        shift = (sampled.region.plot_box[:, 0] - shown.region.plot_box[:, 0]) * shown.pixels_per_unit
        scale = shown.pixels_per_unit / sampled.pixels_per_unit
        return Placement(self.frame.left() + shift[0], self.frame.bottom() - shift[1], *scale.tolist())

    def position_of(self, at: tuple[float, ...] | np.ndarray) -> QPointF:
        return self.placement.point(self.screen.pixels(np.array(at, float)))


@lru_cache(maxsize=16)  # under a slider it seldom changes
def _frame(
    axes: tuple[Axis, ...],
    keys: tuple[Key, ...],
    caption: str,
    margins: _Margins,
    least: tuple[float, float],
    place: tuple[float, float, float, float],
    theme: Theme,
) -> QRectF:
    """What the axes and the legend leave of the area. `least` is the room at the left and at the top."""
    area = QRectF(*place)
    thickness = {axis.side: axis.thickness(area.height() - margins.likely_height, theme) for axis in axes}
    left = max(thickness.get("left", 0) + 6, least[0])
    if area.width() > 480 and axes:
        left = max(left, margins.usual_left * theme.weight**0.5)
    right = max(RIGHT if axes and not axes[0].names else 8, thickness.get("right", 0) + 6)
    legend = 4.0
    if keys or caption or margins is _SPACIOUS:
        legend = symbols.legend_height(keys, theme, area.width() - left - margins.round_legend)
    top = max(least[1], legend + _caption_drop(keys, caption, theme, area.width() - left - RIGHT) + margins.over_frame)
    width, height = area.width() - left - right, area.height() - top - thickness.get("bottom", 0) - margins.under_axis
    return QRectF(area.left() + round(left), area.top() + round(top), max(20, round(width)), max(20, round(height)))


def _caption_drop(keys: Sequence[Key], caption: str, theme: Theme, width: float) -> float:
    """The caption takes a line of its own when the legend leaves it no room."""
    if not keys or not caption:
        return 0
    line = symbols.legend_height([], theme, width)
    return line if symbols.legend_height([*keys, Key(caption)], theme, width) > line else 0


def _areas(rows: list[list[Plot]], whole: QRectF) -> Iterator[tuple[Plot, QRectF]]:
    """Each row gets room for its axes, and a share of the rest."""
    for_axes = min(60.0, 0.5 * whole.height() / max(1, len(rows)))
    spare, total, top = whole.height() - for_axes * len(rows), sum(row[0].height for row in rows), whole.top()
    for row in rows:
        height, width = round(for_axes + spare * row[0].height / total), round(whole.width() / len(row))
        for index, plot in enumerate(row):
            yield plot, QRectF(whole.left() + index * width, top, width, height)
        top += height


def lay_out(rows: list[list[Plot]], whole: QRectF, theme: Theme, moved: Mapping[str, Interval]) -> list[Layout]:
    loose = [Layout(plot, area, theme, moved=moved) for plot, area in _areas(rows, whole)]
    if len(rows) < 2:
        return loose
    margin = max(each.frame.left() - whole.left() for each in loose if each.area.left() == whole.left())
    return [replace(each, least_left=margin) if each.area.left() == whole.left() else each for each in loose]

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
from ecolab.plot.marks import Label
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.screen import Screen
from ecolab.ui.canvas import symbols
from ecolab.ui.canvas.axes import Axis
from ecolab.ui.canvas.painting import Placement
from ecolab.ui.theme import Theme

RIGHT = 24  # pixels of room for half of the last tick's label
LEADER = 30  # pixels from the frame to a name in the margin
_BESIDE = 30  # pixels from a square frame to its legend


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
    least_right: float = 0.0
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
        if self.plot.square and self.plot.bare:
            stretch = self.frame.width() / self.frame.height()
            x = x._replace(low=x.low * stretch, high=x.high * stretch)
        return x, self._as_moved(self.plot.y)

    def _axis(self, side: str, scale: Scale) -> Axis:
        low, high = np.log10(scale[:2]).tolist() if scale.logarithmic else map(float, scale[:2])
        colour = self.theme.colour(scale.colour)
        return Axis(side, low, high, scale.logarithmic, scale.title, colour, scale.whole, scale.names, self.plot.square)

    @cached_property
    def end_names(self) -> list[Label]:
        """All or none. Those that would crowd the plot are left to the legend."""
        names = [mark for mark in self.plot.marks if isinstance(mark, Label) and mark.in_margin]
        if not names:
            return []
        width, height = _extent_of(tuple(name.text for name in names), self.theme)
        return names if width < 0.22 * self.area.width() and height < self.area.height() - 50 else []

    @cached_property
    def keys(self) -> tuple[Key, ...]:
        """Those of the legend."""
        named = {name.text for name in self.end_names}
        return tuple(key for key in self.plot.keys if key.label not in named)

    @cached_property
    def frame(self) -> QRectF:
        if self.held_frame:
            return self.held_frame
        if not _has_a_square_frame(self.plot):
            return self._room_under(self.keys)
        room = self._room_under(())
        if room.width() - room.height() < self._room_for_a_column:
            room = self._room_under(self.keys)
        side = min(room.width(), room.height())
        return QRectF(room.left(), room.top(), side, side)

    @property
    def _room_for_a_column(self) -> float:
        return _BESIDE + symbols.legend_width(self.keys, self.theme) - RIGHT

    def _room_under(self, keys: tuple[Key, ...]) -> QRectF:
        plot, right = self.plot, self.least_right
        if self.end_names:
            right = max(right, LEADER + 6 + _extent_of(tuple(name.text for name in self.end_names), self.theme)[0])
        sides = zip(("bottom", "left", "right"), (plot.x, plot.y, plot.right), strict=True)
        axes = tuple(self._axis(side, self._as_moved(scale)) for side, scale in sides if scale and not plot.bare)
        least = self.least_left, self.least_top, right
        return _frame(axes, keys, plot.caption, self._margins, least, self.area.getRect(), self.theme)

    @cached_property
    def axes_and_legend(self) -> AxesAndLegend:
        sides = zip(("bottom", "left", "right"), (*self.scales, self.plot.right), strict=True)
        axes = tuple(self._axis(side, scale) for side, scale in sides if scale and not self.plot.bare)
        left, margin = self.frame.left(), self._margins.round_legend
        room = QRectF(left, self.area.top() + margin, self.area.right() - left - margin, 1)
        if _has_a_square_frame(self.plot) and self.area.right() - RIGHT - self.frame.right() >= self._room_for_a_column:
            room = QRectF(self.frame.right() + _BESIDE, self.frame.top(), 0, 1)
        return AxesAndLegend(axes, self.keys, self.frame, room, self.theme)

    def paint_caption(self, painter: QPainter) -> None:
        painter.setFont(self.theme.font(12))
        painter.setPen(QColor(self.theme.muted))
        metrics = QFontMetricsF(painter.font())
        baseline = self.area.top() + 5 + metrics.ascent()
        if _caption_drop(self.keys, self.plot.caption, self.theme, self.frame.width()):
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


def _has_a_square_frame(plot: Plot) -> bool:
    """With axes, x cannot be widened without showing states that were not asked for."""
    return plot.square and not plot.bare


@lru_cache(maxsize=16)
def _extent_of(lines: tuple[str, ...], theme: Theme) -> tuple[float, float]:
    metrics = QFontMetricsF(theme.font(12))
    return max(map(metrics.horizontalAdvance, lines)), len(lines) * metrics.height()


@lru_cache(maxsize=16)  # under a slider it seldom changes
def _frame(
    axes: tuple[Axis, ...],
    keys: tuple[Key, ...],
    caption: str,
    margins: _Margins,
    least: tuple[float, float, float],
    place: tuple[float, float, float, float],
    theme: Theme,
) -> QRectF:
    """What the axes and the legend leave of the area. `least` is the room at the left, the top and the right."""
    area = QRectF(*place)
    thickness = {axis.side: axis.thickness(area.height() - margins.likely_height, theme) for axis in axes}
    left = max(thickness.get("left", 0) + 6, least[0])
    if area.width() > 480 and axes:
        left = max(left, margins.usual_left * theme.weight**0.5)
    right = max(RIGHT if axes and not axes[0].names else 8, thickness.get("right", 0) + 6, least[2])
    legend = 4.0
    if keys or caption or margins is _SPACIOUS:
        legend = symbols.legend_height(keys, theme, area.width() - left - margins.round_legend)
    top = max(least[1], legend + _caption_drop(keys, caption, theme, area.width() - left - right) + margins.over_frame)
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
    if len(rows) == 2 and _has_a_square_frame(rows[0][0]) and whole.width() > 1.6 * whole.height():
        rows = [[*rows[0], *rows[1]]]  # a square above the rest would leave most of the width empty
    if len(rows) == 1 and rows[0][1:] and _has_a_square_frame(square := rows[0][0]):
        width = round(min(whole.height() + 20, whole.width() / 2))
        yield square, QRectF(whole.left(), whole.top(), width, whole.height())
        yield from _areas([[plot] for plot in rows[0][1:]], whole.adjusted(width, 0, 0, 0))
        return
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
    stacked = [each for each in loose if each.area.width() == round(whole.width())]

    def lined_up(layout: Layout) -> Layout:
        """Those over the same range end together too, so that a time is read straight down."""
        alike = [each for each in stacked if layout in stacked and each.plot.x[:2] == layout.plot.x[:2]]
        right = max((each.area.right() - each.frame.right() for each in alike if not each.plot.square), default=0)
        return replace(layout, least_left=margin, least_right=0 if layout.plot.square else right)

    return [lined_up(each) if each.area.left() == whole.left() else each for each in loose]

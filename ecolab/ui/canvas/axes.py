"""Ticks, and an axis painted from them. Ranges are in plot coordinates: log10 on a logarithmic axis."""

import math
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from ecolab.formatting import number
from ecolab.ui.theme import Theme

OFFSET = 9  # pixels between an axis and the plot, so that what lies on the edge is seen whole
_TICK = 4
_OVERHANG = 20  # pixels past the axis's end, which is all the room that a long last label has


@lru_cache(maxsize=64)
def ticks(low: float, high: float, logarithmic: bool, most: int) -> tuple[tuple[float, str], ...]:
    """Places with their labels; a minor tick has none."""
    if not logarithmic:
        return _even_ticks(low, high, most)
    if high - low < 1:
        return tuple((math.log10(value), label) for value, label in _even_ticks(10**low, 10**high, most))
    stride = next(step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if (high - low) / step <= most)
    labelled = (1, 2, 5) if 3 * (high - low) <= most else (1,)
    found = [
        (decade + math.log10(digit), number(float(f"{digit}e{decade}")) if digit in labelled else "")
        for decade in range(math.floor(low / stride) * stride, math.ceil(high) + 1, stride)
        for digit in range(1, 10 if stride == 1 else 2)
    ]
    return tuple(tick for tick in found if low - 1e-9 <= tick[0] <= high + 1e-9)


def _even_ticks(low: float, high: float, most: int) -> tuple[tuple[float, str], ...]:
    if not 0 < high - low < math.inf:
        return ()
    exponent = math.floor(math.log10((high - low) / most))
    step = next(size for size in (d * 10.0**exponent for d in (1, 2, 5, 10)) if (high - low) / size <= most * 1.0001)
    digits = min(15, max(4, math.floor(math.log10(max(-low, high))) - exponent + 1))
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return tuple((count * step, number(count * step, digits)) for count in counts)


@dataclass(frozen=True)
class Axis:
    side: str  # bottom, left or right
    low: float
    high: float
    logarithmic: bool = False
    title: str = ""
    colour: str = ""
    whole: bool = False
    names: tuple[str, ...] = ()
    square: bool = False  # it has the same ticks whichever side it is on

    def ticks(self, length: float, theme: Theme) -> tuple[tuple[float, str], ...]:
        if self.names:
            return self._named_ticks(length, theme)
        apart = 70 if self.side == "bottom" else 46 if length > 300 else 32 if length > 160 else 22
        apart = 50 if self.square else apart
        most = max(2, int(length / (apart * theme.weight**0.5)))
        most = max(1, min(most, int(self.high - self.low))) if self.whole and not self.logarithmic else most
        found = ticks(self.low, self.high, self.logarithmic, most)
        for more in range(most + 1, 0 if self.whole else 6):  # one number alone gives no scale
            found = found if len(found) > 1 else ticks(self.low, self.high, self.logarithmic, more)
        if self.side == "bottom" and (longest := max((len(label) for _, label in found), default=0)) > 6:
            return ticks(self.low, self.high, self.logarithmic, max(2, most * 6 // longest))
        return found

    def _named_ticks(self, length: float, theme: Theme) -> tuple[tuple[float, str], ...]:
        metrics, across = QFontMetricsF(theme.font(12)), self.side == "bottom"
        each = length / len(self.names)
        stride = math.ceil(
            ((26 if len(self.names) <= 10 else 40) if across else metrics.height() + 2) / max(each, 1e-3)
        )
        room = stride * each - 2 if across else 70 * theme.weight
        stride *= 2 if stride > 1 else 1
        labels = (
            metrics.elidedText(name, Qt.TextElideMode.ElideRight, room * (2 if stride > 1 and across else 1))
            for name in self.names[: len(self.names) - across * (stride // 4) : stride]  # the last must not overhang
        )
        return tuple((index * stride + 0.5, label) for index, label in enumerate(labels))

    def thickness(self, length: float, theme: Theme) -> float:
        return _thickness(self, length, theme)

    def _measure(self, length: float, theme: Theme) -> float:
        metrics = QFontMetricsF(theme.font(12))
        widths = [metrics.horizontalAdvance(label) for label in ("0.00", *(t[1] for t in self.ticks(length, theme)))]
        labels = metrics.height() if self.side == "bottom" else max(widths) + 4
        return math.ceil(OFFSET + _TICK + 3 + labels + (QFontMetricsF(theme.font(14)).height() + 4) * bool(self.title))

    def paint(self, painter: QPainter, frame: QRectF, theme: Theme) -> None:
        across = self.side == "bottom"
        length, out = frame.width() if across else frame.height(), -1 if self.side == "left" else 1
        edge = {"bottom": frame.bottom(), "left": frame.left(), "right": frame.right()}[self.side]

        def at(share: float, distance: float) -> QPointF:
            level = math.floor(edge + out * distance) + 0.5
            return (
                QPointF(frame.left() + share * length, level)
                if across
                else QPointF(level, frame.bottom() - share * length)
            )

        painter.setFont(theme.font(12))
        painter.setPen(QPen(QColor(theme.muted), theme.weight, c=Qt.PenCapStyle.FlatCap))
        painter.drawLine(at(0, OFFSET), at(1, OFFSET))
        metrics = QFontMetricsF(painter.font())
        for value, label in self.ticks(length, theme):
            share = (value - self.low) / (self.high - self.low)
            painter.drawLine(at(share, OFFSET), at(share, OFFSET + (_TICK if label else _TICK / 2)))
            width = metrics.horizontalAdvance(label)
            shift = (
                QPointF(min(-width / 2, (1 - share) * length + _OVERHANG - width), metrics.ascent())
                if across
                else QPointF(min(0, out * width), metrics.capHeight() / 2)
            )
            painter.drawText(at(share, OFFSET + _TICK + 3) + shift, label)
        if self.title:
            painter.save()
            room = length + 50  # it may overhang the plot a little, and shrinks before it is cut
            fits = (s for s in (14, 12, 11) if QFontMetricsF(theme.font(s)).horizontalAdvance(self.title) <= room)
            painter.setFont(theme.font(next(fits, 10)))
            metrics = QFontMetricsF(painter.font())
            title = metrics.elidedText(self.title, Qt.TextElideMode.ElideLeft, room)
            painter.setPen(QColor(self.colour or theme.ink))
            painter.translate(at(0.5, self.thickness(length, theme) - metrics.height() / 2 - 1))
            painter.rotate(0 if across or len(title) <= 2 else -90)
            painter.drawText(QPointF(-metrics.horizontalAdvance(title) / 2, metrics.capHeight() / 2), title)
            painter.restore()


_thickness = lru_cache(maxsize=64)(Axis._measure)

"""The symbols for starts and equilibria, and the legend. Shape carries the meaning, never colour alone."""

from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QIcon, QPainter, QPen, QPixmap

from ecolab.plot.marks import LINK_STYLES
from ecolab.plot.plot import Key
from ecolab.ui.theme import Theme, faded

_WIDE = ("hatch", *LINK_STYLES)  # shapes in the legend that are as long as a line


def paint_equilibrium(
    painter: QPainter, centre: QPointF, shape: str, theme: Theme, ringed: bool = False, size: float = 6.0
) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    radius, ink = size * theme.weight**0.6, QColor(theme.ink)
    painter.setPen(QPen(QColor(theme.accent), 1.6) if ringed else Qt.PenStyle.NoPen)
    painter.setBrush(faded(theme.paper, 0.85))
    margin = 4.5 if ringed else 1.8
    painter.drawEllipse(centre, radius + margin, radius + margin)
    box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
    painter.setPen(QPen(ink, 1.6 * theme.weight**0.6))
    painter.setBrush(ink if shape == "stable" else QColor(theme.paper))
    if shape == "undecided":
        across, up = QPointF(1.15 * radius, 0), QPointF(0, 1.15 * radius)
        painter.drawPolygon([centre + across, centre + up, centre - across, centre - up])
        return
    painter.drawEllipse(box)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink)
    if shape in ("saddle", "semistable"):
        painter.drawPie(box, 90 * 16, (180 if shape == "saddle" else 90) * 16)
    elif shape == "neutral":
        painter.drawEllipse(centre, radius / 3, radius / 3)


def equilibrium_icon(shape: str, theme: Theme) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(4 / theme.weight**0.6, 4 / theme.weight**0.6)
        paint_equilibrium(painter, QPointF(8, 8) * theme.weight**0.6, shape, theme, size=5)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon


def paint_traveller(painter: QPainter, centre: QPointF, theme: Theme, chosen: bool) -> None:
    radius = (6.5 if chosen else 4.5) * theme.weight**0.6
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(theme.paper), 1.2))
    painter.setBrush(QColor(theme.preview))
    painter.drawEllipse(centre, radius, radius)


@lru_cache(maxsize=4)  # hundreds of them stay where they are while a slider moves
def _squares(centres: tuple[tuple[float, float], ...], half: float) -> list[QRectF]:
    return [QRectF(x - half, y - half, 2 * half, 2 * half) for x, y in centres]


def paint_starts(painter: QPainter, centres: Sequence[tuple[float, float]], theme: Theme, chosen: bool = False) -> None:
    """Squares, so that a start is never taken for a stable equilibrium."""
    if not centres:
        return
    half = (4.2 if chosen else 2.8) * theme.weight**0.6
    painter.setPen(QPen(QColor(theme.paper), 1) if chosen else Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.accent if chosen else theme.muted))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, chosen)
    painter.drawRects(_squares(tuple(centres), half))


@lru_cache(maxsize=32)
def _lay_out(keys: tuple[Key, ...], theme: Theme, width: float) -> list[tuple[float, int, float]]:
    """Each key's left edge, row and symbol width. With no width they stand in a column."""
    metrics, places, x, row = QFontMetricsF(theme.font(12)), [], 0.0, 0
    for key in keys:
        symbol = 13.0 * theme.weight**0.6 if key.shape and key.shape not in _WIDE and width else 20.0
        needed = symbol + 5 + metrics.horizontalAdvance(key.label)
        if x and x + needed > width:
            x, row = 0.0, row + 1
        places.append((x, row, symbol))
        x += needed + 15 * bool(key.label)  # one with no label shares that of the next
    return places


def legend_height(keys: Sequence[Key], theme: Theme, width: float) -> float:
    rows = 1 + max((row for _, row, _ in _lay_out(tuple(keys), theme, width)), default=0)
    return rows * (QFontMetricsF(theme.font(12)).height() + 3)


def key_boxes(keys: Sequence[Key], theme: Theme, area: QRectF) -> list[QRectF]:
    metrics = QFontMetricsF(theme.font(12))
    line = metrics.height() + 3
    return [
        QRectF(area.left() + x, area.top() + row * line, symbol + 5 + metrics.horizontalAdvance(key.label), line)
        for key, (x, row, symbol) in zip(keys, _lay_out(tuple(keys), theme, area.width()), strict=True)
    ]


def legend_width(keys: Sequence[Key], theme: Theme) -> float:
    """When they stand in a column."""
    metrics = QFontMetricsF(theme.font(12))
    return 25 + max((metrics.horizontalAdvance(key.label) for key in keys), default=0)


def pen_of(key: Key, theme: Theme) -> QPen:
    pen = QPen(faded(theme.colour(key.colour), key.opacity), key.width * theme.weight, c=Qt.PenCapStyle.FlatCap)
    if key.dash[1]:
        pen.setDashPattern([length / pen.widthF() for length in key.dash])
    return pen


def _paint_wide_key(painter: QPainter, key: Key, box: QRectF, theme: Theme) -> None:
    pen, tip = pen_of(key, theme), QPointF(box.right(), box.center().y())
    painter.setPen(pen)
    if key.shape == "hatch":
        for left in range(0, 15, 4):
            painter.drawLine(box.bottomLeft() + QPointF(left, 0), box.topLeft() + QPointF(left + 8, 0))
        return
    painter.drawLine(QPointF(box.left(), tip.y()), tip - QPointF(3, 0))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(pen.color())
    if key.shape == "eats":
        painter.drawPolygon([tip, tip + QPointF(-9, -3.5), tip + QPointF(-9, 3.5)])
    elif key.shape == "harms":
        painter.drawRect(QRectF(tip.x() - 3, box.top(), 2.4, box.height()))
    else:
        painter.drawEllipse(tip - QPointF(3.5, 0), 3.5, 3.5)


def paint_legend(painter: QPainter, keys: Sequence[Key], theme: Theme, area: QRectF) -> None:
    painter.setFont(theme.font(12))
    metrics = QFontMetricsF(painter.font())
    for key, (x, row, symbol) in zip(keys, _lay_out(tuple(keys), theme, area.width()), strict=True):
        left, middle = area.left() + x, area.top() + (row + 0.5) * (metrics.height() + 3)
        colour = faded(theme.colour(key.colour), key.opacity)
        if key.shape in ("count", "dot"):
            size = 7 if key.shape == "count" else key.width
            painter.setPen(QPen(colour, size * theme.weight**0.6, c=Qt.PenCapStyle.RoundCap))
            painter.drawPoint(QPointF(left + symbol / 2, middle))
        elif key.shape == "hollow":
            painter.setPen(pen_of(key, theme))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(QPointF(left + symbol / 2, middle), 3.5, 3.5)
        elif key.shape in _WIDE:
            _paint_wide_key(painter, key, QRectF(left, middle - 5, symbol, 10), theme)
        elif key.shape:
            paint_equilibrium(painter, QPointF(left + symbol / 2, middle), key.shape, theme, size=4.5)
        else:
            painter.setPen(pen_of(key, theme))
            painter.drawLine(QPointF(left, middle), QPointF(left + symbol, middle))
        painter.setPen(QColor(theme.muted))
        painter.drawText(QPointF(left + symbol + 5, middle + metrics.capHeight() / 2), key.label)

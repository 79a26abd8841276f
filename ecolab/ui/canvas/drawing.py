"""What each kind of mark looks like. The window and the exports both draw by this."""

from collections.abc import Iterable, Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from ecolab.plot import marks
from ecolab.plot.screen import unit
from ecolab.ui.canvas import symbols
from ecolab.ui.canvas.graph_drawing import GraphDrawing
from ecolab.ui.canvas.layout import RIGHT, Layout
from ecolab.ui.canvas.painting import Areas, Primitive, Strokes, arrows, paint_vectors, segments
from ecolab.ui.theme import faded

_FAR = 1e7  # pixels


def _colour(layout: Layout, colour: marks.Colour, opacity: float = 1.0) -> QColor:
    return faded(layout.theme.colour(colour), opacity)


def _pixels(layout: Layout, points: np.ndarray) -> np.ndarray:
    return points if layout.plot.screen else np.clip(layout.screen.pixels(points), -_FAR, _FAR)


def primitives(layout: Layout, wanted: Iterable[marks.Mark]) -> Iterator[Primitive]:
    """The lines, triangles and areas of these marks. They are placed by `layout.placement_of_lines`."""
    screen, weight = layout.screen, layout.theme.weight
    for mark in wanted:
        match mark:
            case marks.Curve():
                colour, dash = (
                    _colour(layout, mark.colour, mark.opacity),
                    (mark.dash[0] * weight, mark.dash[1] * weight),
                )
                yield Strokes(_pixels(layout, mark.points), colour, mark.width * weight, dash, mark.rough)
            case marks.Arrows():
                yield from _arrows(layout, mark)
            case marks.Dots():
                dots, colour = _pixels(layout, mark.points), _colour(layout, mark.colour, mark.opacity)
                yield Strokes(segments(dots, dots + 0.01), colour, mark.size * weight**0.6)
            case marks.Shade() | marks.Patch():
                rings = [mark.outline] if isinstance(mark, marks.Shade) else list(mark.rings)
                if not layout.plot.screen:
                    rings = [np.clip(np.nan_to_num(screen.pixels(ring)), 0, screen.extent) for ring in rings]
                yield Areas(rings, _colour(layout, mark.colour, mark.opacity))
            case marks.Graph():
                yield from GraphDrawing(mark, screen.size, layout.theme).marks()


def _arrows(layout: Layout, mark: marks.Arrows) -> Iterator[Primitive]:
    middles, weight, colour = _pixels(layout, mark.points), layout.theme.weight, _colour(layout, mark.colour)
    along = mark.directions if layout.plot.screen else unit(layout.screen.velocities(mark.points, mark.directions))
    return arrows(middles, along, colour, mark.head * weight**0.5, mark.length, mark.width * weight)


def picture(layout: Layout, mark: marks.Density | marks.Heat, ratio: float) -> QImage:
    if isinstance(mark, marks.Density):
        shades = _thinned(layout, mark, ratio)
    else:  # where cells outnumber pixels, the darkest shows
        shades = 0.75 * mark.shades
        for axis, room in enumerate(layout.screen.size):
            if room < shades.shape[axis]:
                shades = np.maximum.reduceat(shades, np.arange(room) * shades.shape[axis] // room, axis)
    colour = _colour(layout, mark.colour).rgb() & 0xFFFFFF
    pixels = np.ascontiguousarray((255 * shades).astype(np.uint32).T[::-1] << 24 | colour)
    image = QImage(pixels.data, *pixels.shape[::-1], pixels.strides[0], QImage.Format.Format_ARGB32)
    if isinstance(mark, marks.Heat):  # enlarged here, since a viewer would blur the cells of an exported one
        image = image.scaled((layout.frame.size() * ratio).toSize())
    return image.copy()


def _thinned(layout: Layout, mark: marks.Density, ratio: float) -> np.ndarray:
    """Summed down to the pixels there are, since scaling a picture would thin its lines away."""
    counts, rooms = mark.counts, np.round(layout.screen.extent * ratio / (1, max(1, ratio * 0.7))).astype(int)
    for axis, room in enumerate(rooms.tolist()):
        if room < counts.shape[axis]:
            counts = np.add.reduceat(counts, np.arange(room) * counts.shape[axis] // room, axis)
    even = np.maximum(counts.sum(axis=1, keepdims=True), 1) / counts.shape[1]
    padded = np.pad(counts, ((0, 0), (1, 1)))
    counts = counts + 0.012 * ratio * (padded[:, :-2] + padded[:, 2:])  # gives a lone line some weight
    return np.minimum(0.3 * (counts / even) ** 0.7, 1)


def paint_picture(painter: QPainter, layout: Layout, image: QImage) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    place, x, y = layout.frame, layout.plot.x, layout.plot.y
    if layout.moved:  # it still shows the ranges that it was made for
        painter.setClipRect(layout.frame)
        place = QRectF(layout.position_of((x.low, y.high)), layout.position_of((x.high, y.low)))
    painter.drawImage(place, image)
    painter.restore()


def paint_top(painter: QPainter, layout: Layout, shows_choice: bool) -> None:
    """Symbols and words, which may overhang the frame as so many lie on its edge; and the plot's overlay."""
    theme, labelled = layout.theme, list[QRectF]()
    if layout.plot.caption:
        layout.paint_caption(painter)
    for mark in layout.plot.marks:
        _paint_point(painter, layout, mark, shows_choice, labelled)
    for mark in layout.plot.overlay:
        if isinstance(mark, marks.Hairline):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            width = 1 / painter.device().devicePixelRatioF()
            line = Strokes(_pixels(layout, mark.points), _colour(layout, mark.colour), width)
            paint_vectors(painter, [line], layout.placement_of_lines, layout.frame)
        elif isinstance(mark, marks.Curve):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            room = layout.frame.adjusted(-9, -9, 9, 9)
            paint_vectors(painter, primitives(layout, [mark]), layout.placement_of_lines, room)
        elif isinstance(mark, marks.Starts):
            symbols.paint_starts(painter, list(_in_frame(layout, mark.points).values()), theme, mark.highlighted)
        elif isinstance(mark, marks.Travellers):
            for index, place in _in_frame(layout, mark.points).items():
                symbols.paint_traveller(painter, QPointF(*place), theme, index == mark.chosen)
        else:
            _paint_point(painter, layout, mark, shows_choice, labelled)


def _in_frame(layout: Layout, points: np.ndarray) -> dict[int, tuple[float, float]]:
    frame = layout.frame.adjusted(-1, -1, 1, 1)
    left, top, right, bottom = frame.left(), frame.top(), frame.right(), frame.bottom()
    places = layout.placement.apply(layout.screen.pixels(points)).tolist()
    return {index: (x, y) for index, (x, y) in enumerate(places) if left <= x <= right and top <= y <= bottom}


def _paint_point(
    painter: QPainter, layout: Layout, mark: marks.Mark, shows_choice: bool, labelled: list[QRectF]
) -> None:
    if isinstance(mark, marks.Graph):
        painter.setFont(layout.theme.font(12))
        GraphDrawing(mark, layout.screen.size, layout.theme).paint(painter, layout.placement)
    if not isinstance(mark, marks.Symbol | marks.Label):
        return
    place = layout.position_of(mark.at)
    if not (np.isfinite(place.x() + place.y()) and layout.frame.adjusted(-1, -1, 1, 1).contains(place)):
        return
    if isinstance(mark, marks.Label):
        _paint_label(painter, layout, mark, place, labelled)
    elif mark.shape == "start":
        symbols.paint_starts(painter, [(place.x(), place.y())], layout.theme, shows_choice and mark.chosen)
    else:
        painter.setOpacity(mark.opacity)
        symbols.paint_equilibrium(painter, place, mark.shape, layout.theme, shows_choice and mark.chosen)
        painter.setOpacity(1)


def _paint_label(painter: QPainter, layout: Layout, mark: marks.Label, place: QPointF, taken: list[QRectF]) -> None:
    painter.setFont(layout.theme.font(12))
    metrics, frame = QFontMetricsF(painter.font()), layout.frame.adjusted(-1, -1, 1, 1)
    box = QRectF(0, 0, metrics.horizontalAdvance(mark.text) + 4, metrics.height())
    box.moveCenter(place + QPointF(mark.side[0] * (box.width() / 2 + 4), -mark.side[1] * (box.height() / 2 + 4)))
    if mark.side != (0, 0):  # otherwise it is in a cell of its own
        box.moveRight(min(box.right(), frame.right() + RIGHT - 4))
        box.moveTopLeft(QPointF(max(box.left(), frame.left()), max(box.top(), frame.top() - 6)))
        box.moveBottom(min(box.bottom(), frame.bottom() + 6))
        if mark.optional and any(box.intersects(other) for other in taken):
            return
        while any(box.intersects(other) for other in taken):
            box.translate(0, box.height() * (1 if place.y() < frame.center().y() else -1))
        taken.append(box)
        painter.fillRect(box, faded(layout.theme.paper, 0.75))
    painter.setPen(_colour(layout, mark.colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, mark.text)


def paint_prompt(painter: QPainter, layout: Layout) -> None:
    theme, prompt = layout.theme, layout.plot.prompt
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(theme.font(13))
    metrics = QFontMetricsF(painter.font())
    box = QRectF(0, 0, metrics.horizontalAdvance(prompt) + 28, metrics.height() + 12)
    box.moveTopRight(layout.frame.topRight() + QPointF(-4, 4))
    painter.setPen(faded(theme.accent, 0.6))
    painter.setBrush(faded(theme.paper, 0.95))
    painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
    painter.setPen(QColor(theme.accent))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, prompt)

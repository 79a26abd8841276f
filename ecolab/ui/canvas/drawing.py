"""What each kind of mark looks like. The window and the exports both draw by this."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from ecolab.plot import marks
from ecolab.plot.screen import unit
from ecolab.ui.canvas import curve_names, symbols
from ecolab.ui.canvas.graph_drawing import GraphDrawing
from ecolab.ui.canvas.layout import LEADER, RIGHT, Layout
from ecolab.ui.canvas.painting import Areas, Primitive, Strokes, arrows, paint_vectors, segments
from ecolab.ui.canvas.web_drawing import WebDrawing
from ecolab.ui.theme import faded

_FAR = 1e7  # pixels
Perches = dict[tuple[str, tuple[int, int]], curve_names.Perch]  # by a curve's name and the size of its frame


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
            case marks.Web():
                yield from WebDrawing(mark, screen.size, layout.theme).marks()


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


def paint_top(
    painter: QPainter,
    layout: Layout,
    shows_choice: bool,
    perches: Perches | None = None,
    reserved: Sequence[QRectF] = (),
    names: list[tuple[marks.Label, QRectF]] | None = None,
) -> list[tuple[marks.Label, QRectF]]:
    """Symbols and words, which may overhang the frame as so many lie on its edge; and the plot's overlay.

    `perches` remembers from frame to frame where the names of curves stood, and they keep out of `reserved`.
    Returns where they stand now, which is as in `names` if those are given.
    """
    theme, labelled = layout.theme, list[QRectF]()
    if layout.plot.caption:
        layout.paint_caption(painter)
    for mark in layout.plot.marks:
        _paint_point(painter, layout, mark, shows_choice, labelled)
    if names is None:
        names = names_beside_curves(layout, [*labelled, *reserved], {} if perches is None else perches)
    for label, box in names:
        painter.setFont(theme.font(12))
        painter.fillRect(box, faded(theme.paper, 0.85))
        painter.setPen(_colour(layout, label.colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, label.text)
    if layout.end_names:
        _paint_end_names(painter, layout)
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
    return names


def names_beside_curves(layout: Layout, taken: list[QRectF], perches: Perches) -> list[tuple[marks.Label, QRectF]]:
    plot, frame = layout.plot, layout.frame
    named = [(mark, mark.along) for mark in plot.marks if isinstance(mark, marks.Label) and mark.along is not None]
    if not named:
        return []
    curves = [curve_names.spaced(_on_painter(layout, points), frame) for _, points in named]
    points = np.reshape([mark.at for mark in (*plot.marks, *plot.overlay) if isinstance(mark, marks.Symbol)], (-1, 2))
    fixed = [curve_names.as_obstacles(layout.placement.apply(layout.screen.pixels(points)), 10)]
    fixed += [curve_names.as_obstacles(places, 1) for places, _ in curves]
    taken = [*taken, _prompt_box(layout)] if plot.prompt else [*taken]
    metrics, placed, clutter = QFontMetricsF(layout.theme.font(12)), [], cache(lambda: _clutter(layout))
    for (label, _), curve in zip(named, curves, strict=True):
        key, size = (
            (label.text, layout.screen.size),
            QSizeF(metrics.horizontalAdvance(label.text) + 6, metrics.height()),
        )
        site = curve_names.Site(*curve, size, frame, np.vstack([*fixed, curve_names.boxes_as_obstacles(taken)]))
        old = perches.pop(key, None)
        if len(site.places) and (perch := (old and site.followed(old)) or site.best(clutter)):
            perches[key] = perch
            taken.append(perch.box(size))
            placed.append((label, taken[-1]))
    for stale in [key for key in perches if key[1] != layout.screen.size]:
        del perches[stale]
    return placed


def _on_painter(layout: Layout, points: np.ndarray) -> np.ndarray:
    return layout.placement_of_lines.apply(_pixels(layout, points))


def _clutter(layout: Layout) -> np.ndarray:
    """The lines and arrows that a name had better not hide. The field's faint ones are everywhere, and do not count."""
    found = [np.zeros((0, 4))]
    for mark in layout.plot.marks:
        if isinstance(mark, marks.Curve) and mark.colour not in ("flow", "paper"):
            places, _ = curve_names.spaced(_on_painter(layout, mark.points[:20_000]), layout.frame)
            found.append(curve_names.as_obstacles(places, 1))
        elif isinstance(mark, marks.Arrows | marks.Dots) and mark.colour != "flow":
            found.append(curve_names.as_obstacles(_on_painter(layout, mark.points[:200]), 8))
    return np.vstack(found)


def end_name_boxes(layout: Layout) -> list[tuple[float, QRectF]]:
    """For each name in the margin, the height at which its curve ends, and where it stands."""
    frame, metrics = layout.frame, QFontMetricsF(layout.theme.font(12))
    ends = layout.placement.apply(layout.screen.pixels(np.array([name.at for name in layout.end_names])))[:, 1]
    ends = np.fmax(np.fmin(ends, frame.bottom()), frame.top()).tolist()  # NaN goes to the bottom
    line = metrics.height()
    highest = min(frame.top(), frame.bottom() - (len(ends) - 1) * line)
    middles = curve_names.spread(ends, line, max(highest, layout.area.top() + line / 2), frame.bottom())
    return [
        (end, QRectF(frame.right() + LEADER, middle - line / 2, metrics.horizontalAdvance(name.text) + 2, line))
        for name, end, middle in zip(layout.end_names, ends, middles, strict=True)
    ]


def _paint_end_names(painter: QPainter, layout: Layout) -> None:
    """Each has a stretch of its own dashes, so that colour is not the only guide where several end together."""
    theme, right = layout.theme, layout.frame.right()
    keys = {key.label: key for key in layout.plot.keys}
    painter.setFont(theme.font(12))
    for name, (end, box) in zip(layout.end_names, end_name_boxes(layout), strict=True):
        elbow = QPointF(right + 11, box.center().y())
        painter.setPen(_colour(layout, name.colour, 0.45))
        painter.drawLine(QPointF(right + 3, end), elbow)
        if name.text in keys:
            painter.setPen(symbols.pen_of(keys[name.text], theme))
        painter.drawLine(elbow, QPointF(box.left() - 3, elbow.y()))
        painter.setPen(_colour(layout, name.colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, name.text)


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
    if isinstance(mark, marks.Web):
        WebDrawing(mark, layout.screen.size, layout.theme).paint(painter, layout.placement)
    if not isinstance(mark, marks.Symbol | marks.Label):
        return
    if isinstance(mark, marks.Label) and (mark.in_margin or mark.along is not None):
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
    lines = mark.text.split("\n")
    box = QRectF(
        0, 0, max(map(metrics.horizontalAdvance, lines)) + 4, metrics.height() + metrics.lineSpacing() * len(lines[1:])
    )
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


def _prompt_box(layout: Layout) -> QRectF:
    metrics = QFontMetricsF(layout.theme.font(13))
    box = QRectF(0, 0, metrics.horizontalAdvance(layout.plot.prompt) + 28, metrics.height() + 12)
    box.moveTopRight(layout.frame.topRight() + QPointF(-4, 4))
    return box


def paint_prompt(painter: QPainter, layout: Layout) -> None:
    theme, prompt = layout.theme, layout.plot.prompt
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(theme.font(13))
    box = _prompt_box(layout)
    painter.setPen(faded(theme.accent, 0.6))
    painter.setBrush(faded(theme.paper, 0.95))
    painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
    painter.setPen(QColor(theme.accent))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, prompt)

"""Where on the canvas a plot's things are: in its frame, in its legend and along its axes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ecolab.explain.sentences.meaning import Meaning
from ecolab.plot.marks import Curve, Dots, Graph, Label, Mark, Symbol, Web
from ecolab.plot.plot import REACH, Hit, Plot, Thing
from ecolab.plot.pointing import Finder
from ecolab.ui.canvas import drawing, symbols
from ecolab.ui.canvas.axes import OFFSET
from ecolab.ui.canvas.graph_drawing import GraphDrawing
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.canvas.painting import Strokes, paint_vectors
from ecolab.ui.canvas.web_drawing import WebDrawing
from ecolab.ui.theme import faded

_MOST_LIT = 4000  # points of a line, since Qt is slow to draw wide ones
Names = Sequence[tuple[Label, QRectF]]  # those beside curves, and where they were painted


class Spot(NamedTuple):
    meaning: Meaning
    position: QPointF
    quiet: bool = False
    highlighted: tuple[Plot, Thing] | None = None  # where the pointer itself does not show what is meant
    ringed: bool = False


def _things(layout: Layout) -> list[Thing]:
    things = layout.plot.things(layout.plot) if layout.plot.things else ()
    return [part for thing in things for part in (thing, *_parts(layout, thing))]


def _parts(layout: Layout, thing: Thing) -> Iterator[Thing]:
    """A diagram's nodes and edges, whose places only its drawing knows."""
    for mark in thing.marks:
        if isinstance(mark, Graph | Web) and (told := thing.at):
            where = layout.screen.size, layout.theme
            discs, lines = (GraphDrawing(mark, *where) if isinstance(mark, Graph) else WebDrawing(mark, *where)).parts()
            shapes: list[Mark] = [Dots(layout.screen.states(centre[None]), "ink", 2 * reach) for centre, reach in discs]
            shapes += [Curve(layout.screen.states(line), "ink") for line in lines]
            for row, shape in enumerate(shapes):
                yield Thing(thing.meaning, [shape], at=partial(_of_a_part, told, mark, row))


def _of_a_part(told: Callable[[Hit], Meaning], diagram: Mark, row: int, hit: Hit) -> Meaning:
    return told(Hit(hit.place, diagram, row))


def _finder(layout: Layout) -> Finder:
    return Finder(layout.plot.screen or layout.screen, layout.plot.screen is not None)


def _surroundings(layout: Layout, things: Sequence[Thing]) -> Iterator[tuple[Thing, QRectF]]:
    """The entries of the legend, and then the axes."""
    around, frame, area = layout.axes_and_legend, layout.frame, layout.area
    for key, box in zip(around.keys, symbols.key_boxes(around.keys, layout.theme, around.legend_area), strict=True):
        if thing := next((thing for thing in things if key in thing.keys), None):
            yield thing, box
    gap = OFFSET + 2
    strips = {
        "bottom": QRectF(frame.bottomLeft() + QPointF(0, gap), QPointF(frame.right(), area.bottom())),
        "left": QRectF(QPointF(area.left(), frame.top()), frame.bottomLeft() - QPointF(gap, 0)),
        "right": QRectF(frame.topRight() + QPointF(gap, 0), QPointF(area.right(), frame.bottom())),
    }
    yield from ((thing, strips[thing.axis]) for thing in things if thing.axis)


def _named(layout: Layout, things: Sequence[Thing], names: Names) -> Iterator[tuple[Thing, QRectF]]:
    """A name beside a curve, or at its end, is as good as an entry in the legend."""
    ends = zip(layout.end_names, drawing.end_name_boxes(layout) if layout.end_names else (), strict=True)
    for label, box in (*names, *((label, box) for label, (_, box) in ends)):
        for thing in things:
            if any(isinstance(mark, Label) and mark.text == label.text for mark in thing.marks):
                yield thing, box


def spot_at(layout: Layout, position: QPointF, names: Names = ()) -> Spot | None:
    things = _things(layout)
    for thing, box in (*_surroundings(layout, things), *_named(layout, things, names)):
        if box.contains(position):
            return Spot(thing.meaning, position, highlighted=(layout.plot, thing) if thing.marks else None)
    is_inside = layout.frame.adjusted(-REACH, -REACH, REACH, REACH).contains(position)
    if not is_inside or layout.plot.sketch or layout.moved:
        return None
    found = _finder(layout).under(things, layout.placement.pixel(position))
    return Spot(found.meaning, position, found.quiet) if found else None


def spots_of(layout: Layout) -> Iterator[Spot]:
    """One for each thing that is in view."""
    things, finder = _things(layout), _finder(layout)
    around = list(_surroundings(layout, things))
    for thing in things:
        if not (thing.quiet and thing.keys) and (found := finder.anchor(thing)):
            meaning = thing.meaning if thing.quiet else found.meaning
            yield Spot(meaning, layout.placement.point(found.pixel), highlighted=(layout.plot, thing), ringed=True)
        elif box := next((box for other, box in around if other is thing), None):
            yield Spot(thing.meaning, box.center(), highlighted=(layout.plot, thing))


def paint_highlight(painter: QPainter, spot: Spot, layouts: Sequence[Layout]) -> None:
    assert spot.highlighted
    plot, thing = spot.highlighted
    if not (layout := next((layout for layout in layouts if layout.plot.name == plot.name), None)):
        return
    finder, glow = _finder(layout), faded(layout.theme.accent, 0.25)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    rings = [spot.position] if spot.ringed else []
    for mark in thing.marks:
        if isinstance(mark, Curve) and 1 < len(mark.points) <= _MOST_LIT:
            line = Strokes(finder.pixels_of(mark), glow, (mark.width + 6) * layout.theme.weight)
            paint_vectors(painter, [line], layout.placement_of_lines, layout.frame)
        elif isinstance(mark, Symbol) and not spot.ringed:
            rings.append(layout.position_of(mark.at))
    painter.setPen(QPen(faded(layout.theme.accent, 0.55), 3))
    for centre in rings:
        if layout.frame.adjusted(-2, -2, 2, 2).contains(centre):
            painter.drawEllipse(centre, 14, 14)

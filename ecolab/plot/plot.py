"""A plot as plain data: its axes, its marks, its legend, and the edits that the mouse makes on it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from ecolab.document.document import Document
from ecolab.explain.sentences.meaning import Meaning
from ecolab.model.model import Point
from ecolab.plot.marks import SOLID, Colour, Dash, Mark
from ecolab.plot.screen import Screen

REACH = 8  # pixels within which the pointer hits something


class Scale(NamedTuple):
    low: float
    high: float
    title: str = ""
    colour: Colour = "ink"
    logarithmic: bool = False
    binds: str = ""  # what a zoom changes: a variable's view, or a frame, whose name starts with a colon
    whole: bool = False  # ticks fall on whole numbers
    names: tuple[str, ...] = ()  # in place of numbers: name k stands between k and k + 1


class Key(NamedTuple):
    label: str
    colour: Colour = "ink"
    dash: Dash = SOLID
    width: float = 2.0
    shape: str = ""
    opacity: float = 1.0


class Act(NamedTuple):
    """An edit made at a place on a plot."""

    label: str
    change: Callable[[Document, float, float], Document]


class Grip(NamedTuple):
    """Something to click or drag. With one coordinate left out, it is a whole line."""

    x: float | None
    y: float | None
    drag: Act | None = None
    choose: Callable[[Document], Document] | None = None


class Hit(NamedTuple):
    """Where the pointer meets a mark."""

    place: Point  # in the units of the axes: the mark's nearest point, or on a background the pointer's own
    mark: Mark
    row: int = 0  # of the mark's points; of a graph, its nodes and then its edges


class Thing(NamedTuple):
    """Something on a plot that can be pointed at: some of its marks, their entries in the legend, or an axis."""

    meaning: Meaning
    marks: Sequence[Mark] = ()
    keys: Sequence[Key] = ()
    at: Callable[[Hit], Meaning] | None = None  # where more can be said of one place on it
    axis: str = ""  # bottom, left or right
    quiet: bool = False  # it covers so much that it is named in the status bar, and gets no callout in the frame


class Outlier(NamedTuple):
    """Something out of view, which a chip at the frame's edge points to."""

    name: str
    at: Point  # in the units of the axes
    meaning: Meaning
    bring_in: Callable[[Document], Document]


@dataclass(frozen=True, eq=False)
class Plot:
    """Places are in the units of the axes. Only if there is a `screen` are lines, dots, arrows and areas in its pixels.

    The canvas draws `backdrop` and `marks` again only when they are new objects, and `overlay` in every frame.
    """

    name: str
    x: Scale
    y: Scale
    marks: Sequence[Mark] = ()
    keys: Sequence[Key] = ()
    caption: str = ""
    grips: Sequence[Grip] = ()
    click: Act | None = None
    _: KW_ONLY
    backdrop: Sequence[Mark] = ()
    overlay: Sequence[Mark] = ()
    screen: Screen | None = None  # what it was sampled for; the canvas asks for one of the size that it shows
    right: Scale | None = None  # a second axis, for reading only
    height: float = 1.0  # its share; in the dock, its pixels
    spacious: bool = False  # it has a page to itself, and wider margins
    square: bool = False  # the two axes have one scale, for which x is widened
    bare: bool = False  # it has no axes
    prompt: str = ""  # shown over it until the first click
    of_time: bool = False  # a drag across it moves the playing cursor
    paints: bool = False  # a drag repeats the click
    strokes: bool = False  # a drag with Shift repeats the click at even spaces
    previews: bool = False  # the page is told where the pointer hovers
    turn: Act | None = None  # takes a drag, as the pixels moved across and up
    pick: Act | None = None  # takes a right click, or a click with Ctrl, and changes only the selection
    sketch: Callable[[Document, Point, bool], Document] | None = None  # takes every drag; True carries on a stroke
    readout: Callable[[float, float], str] | None = None  # for the status bar, in place of the two coordinates
    things: Callable[["Plot"], Iterable[Thing]] | None = None  # called only when the user points, and never for a frame
    outliers: Sequence[Outlier] = ()  # the most important first. They are not exported


def grid(plots: Sequence[Plot], across: int) -> list[list[Plot]]:
    """In rows. Blanks fill the last, since a wider plot would make the same slope look gentler."""
    blanks = [Plot(f"Blank {k + 1}", Scale(0, 1), Scale(0, 1), bare=True) for k in range(-len(plots) % across)]
    filled = [*plots, *blanks]
    return [filled[first : first + across] for first in range(0, len(filled), across)]

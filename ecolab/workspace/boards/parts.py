"""What a board is made of. Places are in the plot's units; a colour is the theme's word, or a species' number."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ecolab.analysis.bifurcations.results import Sweep
from ecolab.analysis.equilibria import Equilibrium
from ecolab.analysis.fates import Fate
from ecolab.files.document import Document
from ecolab.model.model import Model
from ecolab.model.system import Interval
from ecolab.workspace.landmarks import Landmarks
from ecolab.workspace.pages import Page
from ecolab.workspace.responses import Response

Colour = str | int
Dash = tuple[float, float]
SOLID, DASHED, DOTTED = (0.0, 0.0), (7.0, 4.0), (2.0, 3.0)
SPECIES_DASHES = (SOLID, (7.0, 2.0), (2.0, 2.0), (12.0, 3.0), (4.0, 4.0))


class Scale(NamedTuple):
    low: float
    high: float
    title: str = ""
    colour: Colour = "ink"
    logarithmic: bool = False
    binds: str = ""  # what a zoom changes: a variable's view, or a frame, whose name starts with a colon
    whole: bool = False  # ticks fall on whole numbers
    names: tuple[str, ...] = ()  # in place of numbers: name k stands between k and k + 1


class Curve(NamedTuple):
    points: np.ndarray  # broken at NaN
    colour: Colour
    width: float = 1.7
    dash: Dash = SOLID
    opacity: float = 1.0


class Dots(NamedTuple):
    points: np.ndarray
    colour: Colour
    size: float = 5.0
    opacity: float = 1.0


class Shade(NamedTuple):
    outline: np.ndarray
    colour: Colour
    opacity: float = 0.15


class Patch(NamedTuple):
    rings: Sequence[np.ndarray]  # one inside another is a hole
    colour: Colour
    opacity: float


class Arrows(NamedTuple):
    """Centred on each point. With a length of 0 there is only the head, and with a head of 0 only the shaft."""

    points: np.ndarray
    directions: np.ndarray
    colour: Colour
    length: float = 0.0
    head: float = 10.0


class Symbol(NamedTuple):
    at: tuple[float, float]
    shape: str  # a stability, or "start"
    chosen: bool = False


class Label(NamedTuple):
    at: tuple[float, float]
    text: str
    colour: Colour = "muted"
    side: tuple[int, int] = (0, 1)  # where it sits from its point, across and up
    optional: bool = False  # left out if another is in its way


class Density(NamedTuple):
    counts: np.ndarray  # by column, then by row upward; it fills the plot
    colour: Colour


class Heat(NamedTuple):
    shades: np.ndarray  # from 0 to 1, by column and then by row upward; it fills the plot
    colour: Colour


class Edge(NamedTuple):
    start: int
    end: int
    bend: float  # 0 is straight; above the row if positive, and further out the larger it is
    label: str
    dash: Dash
    colour: Colour
    opacity: float
    width: float


class Graph(NamedTuple):
    names: Sequence[str]
    edges: Sequence[Edge]


Mark = Patch | Heat | Graph | Curve | Dots | Shade | Arrows | Symbol | Label | Density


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


@dataclass(frozen=True, eq=False)
class Plot:
    name: str
    x: Scale
    y: Scale
    marks: Sequence[Mark] = ()
    keys: Sequence[Key] = ()
    caption: str = ""
    grips: Sequence[Grip] = ()
    click: Act | None = None
    of_time: bool = False  # a drag across it moves the playing cursor
    height: float = 1.0  # its share; in the dock, its pixels
    right: Scale | None = None  # a second axis, for reading only
    paints: bool = False  # a drag repeats the click
    square: bool = False  # the two axes have one scale, for which x is widened
    bare: bool = False  # it has no axes
    turn: Act | None = None  # takes a drag, as the pixels moved across and up


class Entry(NamedTuple):
    """A row of the dock's list."""

    label: str
    shape: str
    choose: Callable[[Document], Document]
    chosen: bool


class Linearised(NamedTuple):
    """An equilibrium whose Jacobian the dock shows."""

    equilibrium: Equilibrium
    variables: tuple[str, ...]  # of its rows and columns
    of_a_map: bool


class Study(NamedTuple):
    """A page that is slow to work out, and is left until it is looked at."""

    key: Hashable
    compute: Callable[[Callable[[], None]], Page]


@dataclass(eq=False)
class Board:
    document: Document
    view: tuple[Interval, ...]
    until: float
    rows: list[list[Plot]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    pages: dict[str, Page | Study] = field(default_factory=dict)
    side: dict[str, list[Plot]] = field(default_factory=dict)  # plots under the dock's page of that title
    linearised: Linearised | None = None
    fates: Sequence[Fate] = ()  # of the model's starts, where they are drawn as orbits
    fitted: tuple[Interval, ...] | None = None  # a view that just holds the orbits
    candidate: str = ""  # the Lyapunov function in use, as model text
    provisional: bool = False  # it will be finer once the sliders rest
    error: str = ""
    hint: str = ""  # in place of the page's usual one
    sweep: Sweep | None = None
    landmarks: Landmarks | None = None
    remarks: Sequence[str] = ()  # go under a chart
    slips: Sequence[str] = ()
    responses: Mapping[str, Response] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.document.model

    def plot(self, name: str) -> Plot | None:
        return next((plot for row in self.rows for plot in row if plot.name == name), None)

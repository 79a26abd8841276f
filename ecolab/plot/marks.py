"""The marks that a plot is made of. A colour is the theme's word for it, a species' number, or a `tint`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.equilibria.multipliers import sizes
from ecolab.explain.sentences.verdicts import BY_REAL_PARTS

Colour = str | int
Dash = tuple[float, float]
SOLID, DASHED, DOTTED = (0.0, 0.0), (7.0, 4.0), (2.0, 3.0)
SPECIES_DASHES = (SOLID, (7.0, 2.0), (2.0, 2.0), (12.0, 3.0), (4.0, 4.0))


def tint(index: int) -> Colour:
    """One of the pale colours that tell regions apart."""
    return f"tint {index}"


class Curve(NamedTuple):
    points: np.ndarray  # broken at NaN
    colour: Colour
    width: float = 1.7
    dash: Dash = SOLID
    opacity: float = 1.0
    rough: bool = False  # a solid line may then leave out the stretches that run over its own ink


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
    width: float = 1.0


class Hairline(NamedTuple):
    """One pixel wide, which is the only antialiased line that Qt draws quickly. It is for a plot's overlay."""

    points: np.ndarray
    colour: Colour


class Starts(NamedTuple):
    points: np.ndarray
    highlighted: bool = False


class Travellers(NamedTuple):
    """Where each orbit is at the playing time."""

    points: np.ndarray
    chosen: int | None


class Symbol(NamedTuple):
    at: tuple[float, float]
    shape: str  # one of SHAPES, or "start"
    chosen: bool = False
    opacity: float = 1.0


class Label(NamedTuple):
    at: tuple[float, float]
    text: str
    colour: Colour = "muted"
    side: tuple[int, int] = (0, 1)  # where it sits from its point, across and up
    optional: bool = False  # left out if another is in its way
    along: np.ndarray | None = None  # a curve, beside which it finds a clear place of its own
    in_margin: bool = False  # right of the frame, in place of the key with its text, if the plot has room for all such

    @classmethod
    def beside(cls, curve: np.ndarray, text: str, colour: Colour) -> "Label":
        return cls((np.nan, np.nan), text, colour, along=curve)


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


class Node(NamedTuple):
    names: tuple[str, ...]  # the fullest first, and then those for less room
    share: float  # of the largest size, which sets its area; 0 if it is absent
    reading: str


class Link(NamedTuple):
    start: int
    end: int  # the eater; or else the one that is helped or harmed
    kind: str  # one of LINK_STYLES
    both: bool  # the start is helped or harmed too
    strength: float  # from 0 to 1


LINK_STYLES: dict[str, tuple[Colour, Dash]] = {
    "eats": ("ink", SOLID),
    "harms": ("error", (5.0, 3.0)),
    "helps": ("cycle", DOTTED),
}


class Web(NamedTuple):
    nodes: Sequence[Node]  # one for each species, whose colour it has
    links: Sequence[Link]
    rows: tuple[tuple[int, ...], ...]  # the trophic levels, from the bottom


Mark = (
    Patch
    | Heat
    | Graph
    | Web
    | Curve
    | Dots
    | Shade
    | Arrows
    | Symbol
    | Label
    | Density
    | Hairline
    | Starts
    | Travellers
)


SHAPES = ("stable", "unstable", "saddle", "semistable", "neutral", "undecided")


def shape_of(equilibrium: Equilibrium) -> str:
    """A saddle is unstable and yet attracts along some direction, in any number of variables."""
    stability, values = equilibrium.leading_stability, equilibrium.eigenvalues
    if stability != "unstable" or equilibrium.type == "saddle":
        return "saddle" if stability == "unstable" else stability
    # Only a verdict that rests on the eigenvalues lets them speak: under forcing, for one, they mean nothing.
    if equilibrium.verdict.approach:
        attracts = sizes(values).min() < 1
    else:
        attracts = equilibrium.basis == BY_REAL_PARTS["unstable"] and values.real.min() < 0
    return "saddle" if attracts else "unstable"

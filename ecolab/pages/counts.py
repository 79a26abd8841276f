"""The counts, as marks on the plots of other pages."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecolab.document.document import Document
from ecolab.model.graph.expression import names_in
from ecolab.model.helpers import Helper
from ecolab.plot.marks import Colour, Dots, Mark
from ecolab.plot.plot import Key, Plot
from ecolab.plot.shapes import pairs
from ecolab.workspace.fitting import clock_notices, counts_of

_MOST_DOTS = 20_000


def dots(points: np.ndarray, colour: Colour) -> list[Mark]:
    """Of very many, an even sample and the extremes. A pale rim lifts a few off the curve."""
    if len(points) > _MOST_DOTS:
        points = np.vstack(
            [points[:: 1 + len(points) // _MOST_DOTS], points[points[:, 1].argsort()[np.r_[:200, -200:0]]]]
        )
    return (
        [Dots(points, "paper", 9.5), Dots(points, colour, 7)]
        if len(points) <= 300
        else [Dots(points, colour, 2.5, 0.5)]
    )


def over_time(document: Document, index: int) -> np.ndarray:
    if not (counts := counts_of(document.data, document.model)) or clock_notices(counts, document.model):
        return np.zeros((0, 2))
    return pairs(counts.times - counts.times[0], counts.values)[counts.variables == index]


def of_a_helper(document: Document, helper: Helper) -> np.ndarray:
    """None if it reads the table's own clock, and that does not start at 0 as the orbit's does."""
    counts = counts_of(document.data, document.model)
    if not counts or helper not in counts.helpers or (counts.times[0] and "t" in names_in([helper.expression])):
        return np.zeros((0, 2))
    return over_time(document, counts.names(document.model).index(helper.name))


def on_a_plane(document: Document, across: int, up: int) -> np.ndarray:
    """Where both were counted at one time; replicates give their mean."""
    if not (counts := counts_of(document.data, document.model)):
        return np.zeros((0, 2))
    slots, sides = np.cumsum(np.diff(counts.times, prepend=counts.times[0]) > 0), []
    with np.errstate(all="ignore"):
        for own in (counts.variables == across, counts.variables == up):
            sides.append(np.bincount(slots, counts.values * own) / np.bincount(slots, own))
    return pairs(*sides)[np.isfinite(sides[0] + sides[1])]


def with_counts(plot: Plot, document: Document, shown: Sequence[int] = (0,)) -> Plot:
    """For a plot of these species against time."""
    marks = (
        [m for k in shown if len(points := over_time(document, k)) for m in dots(points, k)] if document.data else []
    )
    return (
        replace(plot, marks=[*plot.marks, *marks], keys=[*plot.keys, Key("counts", shape="count")]) if marks else plot
    )

"""Holds axes still while a slider moves. An axis that rescaled to fit would make the curve seem to stand still."""

from dataclasses import replace

import numpy as np

from ecolab.analysis.region import Region
from ecolab.plot.marks import Curve, Density, Dots, Heat, Label, Mark
from ecolab.plot.plot import Plot, Scale


def held_still(rows: list[list[Plot]], shown: list[list[Plot]]) -> list[list[Plot]]:
    """The new plots, on the axes of those that are on show."""
    old = {plot.name: plot for row in shown for plot in row}
    return [[_on_axes_of(plot, old.get(plot.name, plot)) for plot in row] for row in rows]


def _on_axes_of(plot: Plot, old: Plot) -> Plot:
    if (plot.x, plot.y, plot.right) == (old.x, old.y, old.right) or plot.screen or bool(plot.right) != bool(old.right):
        return plot
    if any(isinstance(mark, Density | Heat) for mark in plot.marks):  # a picture fills the frame, whatever its axes
        return plot
    held = replace(plot, x=_held(plot.x, old.x), y=_held(plot.y, old.y, plot.of_time))
    if plot.right and old.right:
        held = replace(held, right=_held(plot.right, old.right, plot.of_time))
    return replace(held, marks=[_refitted(mark, plot, held) for mark in plot.marks])


def _held(scale: Scale, old: Scale, may_grow: bool = False) -> Scale:
    """A variable's axis is the document's to set, and a slider's own follows its range.

    One of sizes against time `may_grow`, since a population that ran off its top would be lost from sight.
    """
    moved = scale._replace(low=old.low, high=old.high)
    fits_itself = scale.binds[:1] in ("", ":") and not scale.binds.startswith(":sweep")
    if moved != old or not fits_itself:
        return scale
    return scale._replace(low=min(scale.low, old.low), high=max(scale.high, old.high)) if may_grow else moved


def _refitted(mark: Mark, plot: Plot, held: Plot) -> Mark:
    """What was placed by the ends of the axes goes to the new ends."""
    if isinstance(mark, Label) and mark.at[1] == plot.y.high and not mark.in_margin:
        return mark._replace(at=(mark.at[0], held.y.high))
    if not isinstance(mark, Curve | Dots):
        return mark
    if plot.right and held.right and mark.colour == plot.right.colour:  # it is laid on the left axis, as shares
        heights = _across(_across(mark.points[:, 1], plot.y, plot.right), held.right, held.y)
        return mark._replace(points=np.column_stack([mark.points[:, 0], heights]))
    for axis, (scale, kept) in enumerate(((plot.x, held.x), (plot.y, held.y))):
        if (
            len(mark.points) == 2
            and mark.points[:, axis].tolist() == [*scale[:2]]
            and not np.ptp(mark.points[:, 1 - axis])
        ):
            points = mark.points.copy()
            points[:, axis] = kept[:2]
            return mark._replace(points=points)
    return mark


def _across(values: np.ndarray, source: Scale, target: Scale) -> np.ndarray:
    """What is read on one axis, level with these values on another."""
    own, other = (Region((scale[:2],), (scale.logarithmic,)) for scale in (source, target))
    return other.at_shares((own.to_plot(values[:, None]) - own.plot_box[:, 0]) / np.ptp(own.plot_box))[:, 0]

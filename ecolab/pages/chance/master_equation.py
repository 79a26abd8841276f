"""The distribution of one species' count through time, from the master equation, beside the ensemble's histogram."""

import math

import numpy as np

from ecolab.analysis.chance.master_equation import MOST_COUNTS, Distribution, solve_master
from ecolab.explain.reasoning.passages import heading, note, text
from ecolab.formatting import number
from ecolab.model.text.characters import display_name
from ecolab.pages.chance import runs
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import explained
from ecolab.plot.marks import DASHED, Curve, Dots, Label, Mark
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.shapes import band, bars, pairs
from ecolab.plot.time_axis import on_time_axis

_MOST_BARS = 70


@explained("chance.master_equation")
@np.errstate(all="ignore")
def build(context: PageContext) -> None:
    model, content, (start,), found = context.model, context.content, runs.start_of(context), runs.ensemble_of(context)
    name, samples = display_name(model.variables[0]), found.runs.samples[:, :, 0]
    largest = int(min(MOST_COUNTS, 2 * np.nan_to_num(samples, nan=found.cap).max() + 20))

    def compute(fine: bool) -> Distribution:
        return solve_master(model, start, found.grid, largest, 1e-7 if fine else 1e-4, context.checkpoint)

    exact = context.refined("master", (context.run, start, largest, len(found.grid)), compute)
    step = -1 if context.time is None else int(np.clip(round(context.time / found.grid[1]), 0, len(found.grid) - 1))
    below = np.cumsum(np.nan_to_num(exact.chances), axis=1)
    low, high, top = ((below < share).sum(axis=1) for share in (0.05, 0.95, 0.99))
    reach = context.steady_range("likely counts", 0, max(8, min(top.max(), largest)))
    x = Scale(reach[0] - 0.5, reach[1] + 0.5, "count, k", whole=True)
    # Wide bars, where there are many counts, so that the histogram is not mere noise. Zero keeps its own.
    width = math.ceil(reach[1] / _MOST_BARS)
    edges = np.append(-0.5, np.arange(0.5, reach[1] + width + 1, width))
    shares = np.histogram(samples[:, step][np.isfinite(samples[:, step])], edges)[0] / found.count / np.diff(edges)
    chances, lost, time = exact.chances[step], float(exact.lost[step]), float(found.grid[step])
    towering = chances[0] > 5 * chances[1:].max() > 0.005
    y = Scale(*context.steady_range("chances", 0, 1.25 * np.nanmax(chances[int(towering) :])), "probability")
    curve = pairs(np.arange(len(chances)), chances)
    marks: list[Mark] = [bars(edges, shares, 0, 0.4), Curve(curve[1:], "ink", 1.1 if width == 1 else 1.8)]
    marks.append(Dots(curve if width == 1 else curve[:1], "ink", 5.5))
    if chances[0] > y.high:
        marks.append(Label((0, y.high), f"↑ extinct: {number(chances[0], 3)}", "ink", (1, -1)))
    keys = [Key("master equation"), Key(f"{found.count:,} runs", 0, width=11, opacity=0.5)]
    upward = Scale(*reach, name, 0, whole=True)
    mean = np.where(exact.lost < 1e-3, exact.mean, np.nan)
    known = exact.lost < 0.05
    mean_field = context.traces_of("mean field", [(start,)]).lines[0]
    history: list[Mark] = [
        band(found.grid[known], low[known], high[known], 0, 0.17),
        Curve(pairs(found.grid, mean), 0, 2.8),
        Curve(pairs(mean_field[0], mean_field[1][:, 0]), "ink", 1.7, DASHED),
    ]
    legend = [Key("mean", 0, width=2.8), Key("middle 90%", 0, width=11, opacity=0.3), Key("mean field", "ink", DASHED)]
    content.rows = [
        [Plot("Distribution", x, y, marks, keys, f"t = {number(time)}", height=1.6)],
        [
            on_time_axis(
                Plot("Distribution through time", context.time_axis, upward, history, legend), context.document, time
            )
        ],
    ]
    spread = math.sqrt(max(0, chances @ np.arange(len(chances)) ** 2 - exact.mean[step] ** 2))
    moments = f"Mean {number(exact.mean[step])}, standard deviation {number(spread)}."
    content.headline = runs.headline(context, found)
    content.tabs["Summary"] = (
        runs.origin(context, found),
        heading(f"At t = {number(time)}"),
        text(
            moments
            if lost < 1e-3
            else f"Too much is lost to give the mean, which is above {number(exact.mean[step], 3)}."
        ),
        text(
            f"The chance that {name} = 0 is {_small(chances[0])}. "
            f"In the runs, the share is {number(np.mean(samples[:, step] == 0), 3)}."
        ),
        heading("Truncation"),
        text(
            f"The equation is solved for counts from 0 to {largest:,}. "
            f"The probability lost beyond that so far is {_small(lost, 2)}."
        ),
        note("Press play, or drag across the lower plot, to move through time."),
    )


def _small(chance: float, digits: int = 4) -> str:
    return number(chance, digits) if chance > 1e-8 or chance == 0 else "under 10⁻⁸"

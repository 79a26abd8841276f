"""The helpers along the chosen orbit, such as cases = I + R, each against time on its own scale."""

import numpy as np

from ecolab.analysis.orbits.helper_values import with_helpers
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, figure, heading, note
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.helpers import Helper, helpers_of
from ecolab.model.text.characters import display_name
from ecolab.pages import counts
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.registry import HELPER
from ecolab.plot.marks import Curve, Dots, Mark
from ecolab.plot.plot import Key, Plot, Scale, grid
from ecolab.plot.shapes import pairs
from ecolab.plot.time_axis import on_time_axis

_MOST_PLOTS = 6


@explained("series.helpers")
def build(context: PageContext) -> None:
    model, orbit = context.model, context.document.chosen_orbit
    if orbit is None:
        raise EcolabError("There is no orbit to follow. Start one on the portrait, or type a start.")
    every, chosen = helpers_of(model.system), HELPER.of(context.document)
    shown = [every[chosen]] if chosen in every else list(every.values())[:_MOST_PLOTS]
    times, states = context.traces.lines[orbit]
    along = with_helpers(model, shown, model.parameter_values[None], times, states[None])[0, :, states.shape[1] :]
    plots = [_plot(context, helper, times, values) for helper, values in zip(shown, along.T, strict=True)]
    context.content.rows = grid(plots, 1 if len(plots) <= 3 else 2)
    page = [item for helper, values in zip(shown, along.T, strict=True) for item in _figures(helper, times, values)]
    if chosen not in every and len(every) > len(shown):
        page.append(note(f"These are the first {len(shown)} of {len(every)} helpers. The Helper menu has the rest."))
    context.content.tabs["Summary"] = (*page, note("Each is worked out at the points drawn along the chosen orbit."))


def _plot(context: PageContext, helper: Helper, times: np.ndarray, values: np.ndarray) -> Plot:
    document, name = context.document, display_name(helper.name)
    colour = len(context.model.variables) + list(helpers_of(context.model.system)).index(helper.name)
    observed = counts.of_a_helper(document, helper)
    sizes = np.append(values[np.isfinite(values)], observed[:, 1])
    frame = f"helper {helper.name}"
    y = Scale(*context.steady_range(frame, sizes.min(initial=0), sizes.max(initial=0)), name, binds=f":{frame}")
    marks: list[Mark] = [Curve(pairs(times, values), colour, 1.7)]
    if kind_of(context.model).discrete_time and len(times) < 200:
        marks.append(Dots(pairs(times, values)[np.isfinite(values)], colour, 4.5))
    keys = [Key(name, colour), Key("counts", shape="count")] if len(observed) else []
    plot = Plot(f"{name} against time", context.time_axis, y, [*marks, *counts.dots(observed, colour)], keys)
    return on_time_axis(plot, document, context.time)


def _figures(helper: Helper, times: np.ndarray, values: np.ndarray) -> list[Item]:
    title = heading(", ".join(filter(None, (helper.description[:60], display_name(helper.name)))))
    if not np.isfinite(values).any():
        return [title, note("It is undefined along this orbit.")]
    return [
        title,
        figure("At the start", number(values[0])),
        figure(f"At t = {number(times[-1])}", number(values[-1])),
        figure("Range, roughly", f"{number(np.nanmin(values), 3)} to {number(np.nanmax(values), 3)}"),
    ]

"""Three variables or more against time."""

import numpy as np

from ecolab.pages import counts, species
from ecolab.pages.context import PageContext
from ecolab.pages.registry import chart_of
from ecolab.pages.sizes_in_time import decades, peaks_of, sharing
from ecolab.plot.marks import Curve, Mark
from ecolab.plot.plot import Plot, Scale
from ecolab.plot.shapes import end_names, pairs
from ecolab.plot.time_axis import on_time_axis

_MOST_KEYS = 12


def series_plots(context: PageContext, orbit: int) -> list[Plot]:
    """One, or two if some species are far rarer than the rest."""
    document, names = context.document, species.names(context.model)
    times, states = context.traces.lines[orbit]
    tops = [counts.over_time(document, k)[:, 1].max(initial=0) for k in range(len(names))]
    near = np.vstack([states[context.region.contains(states, 30.0) | (times == 0)], tops])
    peaks, by_decade = peaks_of(near), None
    signed = bool(np.any(near < -1e-6 * peaks))
    most = 1 if chart_of(document) else 2  # a chart takes half the height
    groups, logarithmic = sharing(context.layers, document.text, peaks, signed, context.request.dragging, most)
    if any(context.region.logarithmic) and (positive := states[(states > 1e-290) & (states < 1e290)]).size:
        ends = np.floor(np.log10(positive.min()) - 1e-9), np.ceil(np.log10(positive.max()) + 1e-9)
        groups, by_decade = (tuple(range(len(names))),), Scale(10 ** ends[0], 10 ** ends[1], logarithmic=True)
    elif logarithmic and "series" not in document.frames:  # an axis that the user has moved stays
        by_decade = decades(peaks, "log scale")
    plots = []
    for rank, group in enumerate(groups):
        frame, own = "rarer series" if rank else "series", near[:, group]
        x = context.time_axis if group is groups[-1] else context.time_axis._replace(title="")
        y = by_decade or Scale(*context.steady_range(frame, min(0, own.min()), max(0, own.max())), binds=f":{frame}")
        keys, curves = [species.key(k, names[k]) for k in group], [pairs(times, states[:, k]) for k in group]
        marks: list[Mark] = [Curve(curve, key.colour, 1.7, key.dash) for curve, key in zip(curves, keys, strict=True)]
        marks += end_names(curves, keys, x) if len(keys) <= _MOST_KEYS else []
        caption = f"and {len(keys) - _MOST_KEYS} more" if len(keys) > _MOST_KEYS else "on a finer scale" * rank
        name, height = "Rarer sizes against time" if rank else "Sizes against time", 1.0
        if len(groups) > 1:
            height = 0.9 if rank else 0.55  # the lower one has the caption and the axis's title to hold
        plot = Plot(name, x, y, marks, keys[:_MOST_KEYS], caption, height=height)
        plots.append(on_time_axis(counts.with_counts(plot, document, group), document, context.time, named=not rank))
    return plots

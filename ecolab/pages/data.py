"""The counts with the chosen orbit through them, the residuals, and what the fit is worth."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.fitting.fit import Fit, assess, residuals_of
from ecolab.analysis.fitting.problem import Problem, check_size
from ecolab.document import lab_progress
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, figure, heading, note, text
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.pages import compared_fits, species
from ecolab.pages.context import PageContext
from ecolab.pages.counts import dots
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.sizes_in_time import sharing
from ecolab.plot.marks import SPECIES_DASHES, Curve, Heat, Label, Mark, Symbol
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import end_names, level, pairs
from ecolab.workspace import fitting

_MOST_STEPS = 30_000
_MOST_LABELLED = 7
_MOST_KEYS = 10


@explained("series.data")
def build(context: PageContext) -> None:
    document, model, content, display = context.document, context.model, context.content, context.display
    if document.data and document.data.compared:
        compared_fits.build(context, document.data)
        return
    if not document.data or not (counts := fitting.counts_of(document.data, model)):
        raise EcolabError("No column of the data is matched to a variable of this model. Use Columns….")
    key = (
        model.text,
        tuple(model.system.sizes.items()),
        model.interventions,
        counts,
        display.fit_logarithms,
        display.fixed,
        fitting.tied_starts(document),
    )
    problem = context.layers("problem", key, lambda: fitting.problem_in(document, counts))
    values = fitting.values_of(document, counts)
    gaps = context.layers(
        "residuals",
        (key, values.tobytes()),
        lambda: residuals_of(problem, values, 1e-8, _MOST_STEPS + 5 * len(problem.times)),
    )
    rss = float(gaps @ gaps)
    span = float(counts.times[0]), float(counts.times[-1])
    span = document.frames.get("data's time", span)
    x = Scale(
        *span,
        document.data.time_label,
        binds=":data's time",
        whole=kind_of(model).discrete_time,
    )
    content.rows = [
        *([plot] for plot in _orbit_plots(context, problem, values, x._replace(title=""), rss)),
        [_residual_plot(context, problem, gaps, x)],
    ]
    found = context.refined(
        "assessment",
        (key, values.tobytes()),
        lambda fine: _assessed(problem, values) if fine and np.isfinite(rss) else None,
    )
    scale = "the logarithms of " if display.fit_logarithms else ""
    page = [
        note(f"{len(gaps):,} counts. Source: {document.data.source or 'not given'}."),
        *map(note, fitting.pooling_notices(document.data)),
        figure("Sum of squares", number(rss, 6)),
    ]
    if not np.isfinite(rss):
        page.append(
            text(
                "The orbit ends before the last count"
                + (", or is negative" if display.fit_logarithms else "")
                + ", so there is no misfit to measure."
            )
        )
    elif found and found.converged and found.fitted:
        page += _report(found)
        content.side["Fit"] = [_correlations(found)] if len(found.fitted) > 1 else []
    else:
        page += [figure("Typical residual", number(np.sqrt(rss / len(gaps)), 3))]
        if found and found.doubt:
            page.append(text(found.doubt))
        fit = "" if lab_progress.forbids(context.document, "fit") else ", or press Fit"
        page += [
            text(
                f"It is measured between {scale}the counts and the chosen orbit. "
                f"Lessen it with the sliders and the squares at the start{fit}."
            )
        ]
    content.tabs["Fit"] = tuple(page)


def _assessed(problem: Problem, values: np.ndarray) -> Fit | None:
    try:
        check_size(problem)
    except EcolabError:
        return None
    return assess(problem, values)


def _report(found: Fit) -> Iterator[Item]:
    yield from (figure("AIC", number(found.aic, 5)), heading("At a minimum: value ± standard error"))
    for name, error in found.standard_errors.items():
        value = (found.parameters | found.initial)[name]
        yield figure(
            found.label(name), number(value) + (f" ± {number(error, 2)}" if np.isfinite(error) else ", undetermined")
        )
    yield from map(text, found.notices)
    yield note("The errors assume independent noise of one size. Compare AIC only on the same counts and scale.")


def _correlations(found: Fit) -> Plot:
    names, size, table = tuple(map(found.label, found.fitted)), len(found.fitted), np.nan_to_num(found.correlations)
    marks: list[Mark] = [Heat(np.maximum(sign * table[::-1].T, 0) ** 2, colour) for sign, colour in ((1, 0), (-1, 1))]
    for row, column in np.ndindex(size, size) if size <= _MOST_LABELLED else ():
        digits = f"{table[row, column]:.2f}".replace("-", "−").replace("0.", ".").replace("1.00", "1")
        marks.append(Label((column + 0.5, size - row - 0.5), digits, "ink", (0, 0)))
    keys = [Key("correlation above 0", 0, width=11, opacity=0.75), Key("below", 1, width=11, opacity=0.75)]
    return Plot(
        "Correlations",
        Scale(0, size, names=names),
        Scale(0, size, names=names[::-1]),
        marks,
        keys,
        height=min(240, 90 + 24 * size),
    )


def _move_start(index: int, document: Document, _time: float, size: float) -> Document:
    return fitting.with_start(document, index, size)


def _orbit_plots(context: PageContext, problem: Problem, values: np.ndarray, x: Scale, rss: float) -> list[Plot]:
    """One, or two if some species are far rarer than the rest."""
    counts, model, origin = problem.counts, context.model, problem.counts.times[0]
    first, last = max(x.low - origin, 0), max(x.high - origin, 1e-9)
    times = np.union1d(0, np.linspace(first, last, 900))
    times = np.unique(np.minimum(times, 2e5).round()) if kind_of(model).discrete_time else times
    states = replace(problem, tied=()).states_at(times, values[None], 1e-7, _MOST_STEPS, context.checkpoint)[0]
    names = species.names(model, counts.helpers)
    # The counts decide, since they hold still under a slider. What was not counted goes with the commonest.
    peaks = np.array([np.abs(counts.values[counts.variables == k]).max(initial=0) for k in range(len(names))])
    peaks[peaks == 0] = peaks.max()
    groups = sharing(context.layers, (counts, model.text), peaks, True, False, 1 if problem.logarithmic else 2).groups
    plots = []
    for rank, group in enumerate(groups):
        own, frame = counts.values[np.isin(counts.variables, group)], "rarer counts" if rank else "counts"
        low, high = (own.min(), own.max()) if len(own) else (0, 1)
        alone = group[0] if len(group) == 1 and group[0] < len(model.variables) else None
        title, colour = ("size", "ink") if alone is None else (model.system.variables[alone].label, alone)
        y = Scale(*context.steady_range(frame, 1.1 * min(low, 0), 1.1 * max(high, 0)), title, colour, binds=f":{frame}")
        if problem.logarithmic:
            y = Scale(low / 2, high * 2, title, colour, logarithmic=True)
        keys = [species.key(k, names[k] + (" (not counted)" if k not in counts.variables else "")) for k in group]
        curves = [pairs(times + origin, states[:, k]) for k in group]
        marks: list[Mark] = [Curve(curve, key.colour, 1.8, key.dash) for curve, key in zip(curves, keys, strict=True)]
        grips = []
        for k in group:
            marks += dots(pairs(counts.times, counts.values)[counts.variables == k], k)
            if k < len(model.variables):
                marks.append(Symbol((origin, states[0, k]), "start", True))
                grips.append(Grip(origin, states[0, k], Act("move the start", partial(_move_start, k))))
        marks += end_names(curves, keys, x) if 1 < len(group) <= _MOST_KEYS else []
        keys = [*keys[:_MOST_KEYS], Key("counts", shape="count")]
        name, caption = (
            ("Rarer counts and orbit", "") if rank else ("Counts and orbit", f"sum of squares {number(rss, 6)}")
        )
        plots.append(Plot(name, x, y, marks, keys, caption, grips, height=2.4 if len(groups) == 1 else 1.6))
    return plots


def _residual_plot(context: PageContext, problem: Problem, gaps: np.ndarray, x: Scale) -> Plot:
    reach = context.steady_range("residual", 0, np.abs(gaps[np.isfinite(gaps)]).max(initial=0))[1]
    marks: list[Mark] = [level(x, 0, "muted")]
    for k in np.unique(problem.counts.variables).tolist():
        points = pairs(problem.counts.times, gaps)[(problem.counts.variables == k) & np.isfinite(gaps)]
        if len(points) <= 300:
            marks.append(Curve(points, k, 1, SPECIES_DASHES[k % len(SPECIES_DASHES)], 0.5))
        marks += dots(points, k)
    return Plot("Residuals", x, Scale(-reach, reach, "log residual" if problem.logarithmic else "residual"), marks)

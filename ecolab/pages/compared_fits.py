"""The Data page when each treatment or replicate has a fit of its own."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.fitting.comparison import Comparison, compare
from ecolab.analysis.fitting.fit import Fit, best_fit
from ecolab.analysis.fitting.problem import Counts
from ecolab.document.document import Document
from ecolab.document.observations import Observations
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, figure, heading, note, text
from ecolab.formatting import as_sentence, number
from ecolab.kinds import kind_of
from ecolab.pages import species
from ecolab.pages.context import PageContext
from ecolab.pages.counts import dots
from ecolab.pages.sizes_in_time import PART
from ecolab.pages.studies import Study
from ecolab.plot.marks import Curve, Mark
from ecolab.plot.plot import Key, Plot, Scale, grid
from ecolab.plot.shapes import pairs
from ecolab.workspace import fitting

_MOST_PLOTS = 9
Curves = dict[str, tuple[np.ndarray, np.ndarray]]  # for each group, the times and the states of its fit


def build(context: PageContext, data: Observations) -> None:
    document, model, display = context.document, context.model, context.display
    if not (every := fitting.counts_of(data.choosing(), model)):
        raise EcolabError("No column of the data is matched to a variable of this model. Use Columns….")
    key = model.key, model.interventions, model.starts, data, display.fit_logarithms, display.fixed
    answer = context.answer_to(Study("comparison", key, partial(_compared, document, data), numerical=True))
    if isinstance(answer, str):
        raise EcolabError(answer)
    found: Comparison | None = answer[0] if answer else None
    curves: Curves = answer[1] if answer else {}
    x = Scale(float(every.times[0]), float(every.times[-1]), data.time_label, whole=kind_of(model).discrete_time)
    low, high = every.values.min(), every.values.max()
    title = model.system.variables[0].label if len(every.names(model)) == 1 else "size"
    y = Scale(*context.steady_range("groups", 1.1 * min(low, 0), 1.1 * max(high, 0)), title)
    peaks = [every.values[every.variables == k].max() for k in np.unique(every.variables)]
    if low > 0 and (display.fit_logarithms or max(peaks) > PART * min(peaks)):
        y = Scale(low / 2, high * 2, title, logarithmic=True)
    plots = [
        _plot(name, counts, species.names(model, counts.helpers), curves.get(name), x, y)
        for name in list(data.groups)[:_MOST_PLOTS]
        if (counts := fitting.counts_of(data.choosing(name), model))
    ]
    if not plots:
        raise EcolabError("No group has counts at two times or more. Pool them, or use Columns….")
    context.content.rows = grid(plots, 1 if len(plots) <= 2 else 2 if len(plots) <= 4 else 3)
    context.content.tabs["Fit"] = tuple(_report(found, data)) if found else None
    context.content.status = "Each group has its own best fit; the sliders give only the first guess and fixed values"
    context.content.result = found


def _compared(
    document: Document, data: Observations, checkpoint: Callable[[], None]
) -> tuple[Comparison, Curves] | str:
    curves: Curves = {}

    def fit_of(group: str) -> Fit:
        own = replace(document, data=data.choosing(group))
        if not (counts := fitting.counts_of(own.data, own.model)):
            raise EcolabError("it needs counts at two times or more.")
        problem = fitting.problem_in(own, counts, checkpoint)
        fit = best_fit(problem, fitting.values_of(own, counts), fitting.ranges_of(own))
        times = np.linspace(0, problem.times[-1], 400)
        times = np.unique(times.round()) if kind_of(own.model).discrete_time else times
        values = np.array([[*fit.parameters.values(), *fit.initial.values()]])
        curves[group] = times + counts.times[0], problem.states_at(times, values, 1e-7, 30_000, checkpoint)[0]
        return fit

    try:
        return compare(data.grouping, data.groups, fit_of), curves
    except EcolabError as error:
        return str(error)


def _plot(
    group: str, counts: Counts, names: list[str], curve: tuple[np.ndarray, np.ndarray] | None, x: Scale, y: Scale
) -> Plot:
    marks, keys = list[Mark](), list[Key]()
    for k in np.unique(counts.variables).tolist():
        keys.append(species.key(k, names[k]))
        if curve:
            marks.append(Curve(pairs(curve[0], curve[1][:, k]), k, 1.8, keys[-1].dash))
        marks += dots(pairs(counts.times, counts.values)[counts.variables == k], k)
    return Plot(f"Counts and orbit of {group}", x, y, marks, keys[:4] if len(keys) > 1 else [], group)


def _estimate(fit: Fit, name: str) -> str:
    value, error = (fit.parameters | fit.initial)[name], fit.standard_errors.get(name, np.nan)
    if not fit.converged:
        return f"{number(value)}, not settled"
    return number(value) + (f" ± {number(error, 2)}" if np.isfinite(error) else ", undetermined")


def _report(found: Comparison, data: Observations) -> Iterator[Item]:
    yield from (text(as_sentence(notice)) for notice in found.notices)
    fits = [*found.fits.items(), *([("all pooled", found.pooled)] if found.pooled else [])]
    first = fits[0][1]
    for name in first.standard_errors:
        yield heading(f"{first.label(name)} ± standard error")
        yield from (figure(group[:30], _estimate(fit, name)) for group, fit in fits)
    if found.pooled and np.isfinite(found.aic):
        yield from (heading("AIC"), figure("an orbit each", number(found.aic, 5)))
        yield figure("one for all", number(found.pooled.aic, 5))
    yield from (text(f"{group}: {notice}") for group, fit in fits for notice in fit.notices)
    yield from map(note, fitting.pooling_notices(data))
    if len(data.groups) > _MOST_PLOTS:
        yield note(f"The first {_MOST_PLOTS} of the {len(data.groups)} groups are drawn.")
    yield note("The sliders do not show these fits. To put one on them, choose that group alone and press Fit.")
    yield note(f"Each start is at its group's first count. Source: {data.source or 'not given'}.")

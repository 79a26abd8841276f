"""A document's data, and the edits that attach it and fit it."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ecolab.analysis.fitting.comparison import MOST_COMPARED
from ecolab.analysis.fitting.problem import Counts, Problem, fittable, problem_of
from ecolab.analysis.fitting.ties import ties_in_use, written_ties
from ecolab.analysis.framing import round_up
from ecolab.document import edits, sliders
from ecolab.document.document import Document
from ecolab.document.observations import Observations
from ecolab.files.tables.counts.headers import variable_for
from ecolab.formatting import listing, number
from ecolab.kinds import Ability, kind_of
from ecolab.model.helpers import Helper, countable_helpers
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval


@lru_cache(maxsize=16)
def _counts(data: Observations, variables: tuple[str, ...], helpers: tuple[Helper, ...]) -> Counts | None:
    names = [*variables, *(helper.name for helper in helpers)]
    columns, owners = np.reshape(data.of_variables(names), (-1, 2)).astype(int).T
    rows, picks = np.nonzero(data.in_use()[:, columns])
    places = np.column_stack([data.rows[rows, 0], np.array([column.place for column in data.columns])[columns[picks]]])
    places = places[:, ::-1] if data.across else places
    found = Counts(data.times[rows], owners[picks], data.counts[rows, columns[picks]], places, helpers)
    return found if len(rows) and found.times[-1] > found.times[0] else None


def rematched(data: Observations, model: Model) -> Observations:
    """A column whose variable has been renamed away is matched by its own name, if it can be."""
    known = ("", *model.variables, *countable_helpers(model.system))
    if all(column.variable in known for column in data.columns):
        return data
    return data.matched(
        [c.variable if c.variable in known else variable_for(c.name, model.system) for c in data.columns]
    )


def counts_of(data: Observations | None, model: Model) -> Counts | None:
    """Those of the chosen group. While each group has its own fit, no counts go with the model's own orbits."""
    if not data or data.compared or not kind_of(model).can(Ability.FIT):
        return None
    data = rematched(data, model)
    counted = {column.variable for column in data.columns}
    helpers = tuple(helper for name, helper in countable_helpers(model.system).items() if name in counted)
    return _counts(data, model.variables, helpers)


@lru_cache(maxsize=4)
def pooling_notices(data: Observations) -> tuple[str, ...]:
    """Which counts are fitted, and which of them are taken together."""
    names = listing(map(repr, data.groups)) if len(data.groups) <= 6 else f"{len(data.groups)} of them"
    if data.groups and not (data.chosen or data.compared):
        return (f"Counts that differ in {data.grouping} ({names}) are pooled as replicates.",)
    notices = [f"Only the counts of {data.chosen!r} are used."] if data.chosen else []
    groups = list(data.groups)[:MOST_COMPARED] if data.compared else [data.chosen]
    if any(_has_repeats(data.choosing(group)) for group in groups):
        within = " within each group" if data.compared else ""
        notices.append(f"Counts of one variable at one time are pooled as replicates{within}.")
    return tuple(notices)


def _has_repeats(data: Observations) -> bool:
    used = data.in_use()
    for variable in {column.variable for column in data.columns} - {""}:
        rows, _ = np.nonzero(used[:, [column.variable == variable for column in data.columns]])
        if (np.diff(data.times[rows]) == 0).any():
            return True
    return False


def clock_notices(counts: Counts | None, model: Model) -> list[str]:
    """None if the portrait's time, which starts at 0, can stand for the time since the first count."""
    if not counts or model.system.autonomous or not counts.times[0]:
        return []
    first, last = (number(float(time), 7) for time in counts.times[[0, -1]])
    return [
        f"The rates depend on t, which in the fit runs from {first} to {last}, as in the table. Every other orbit and "
        "export starts at t = 0, so it will differ. To make them agree, count time from 0 in the table."
    ]


def _chosen_start(document: Document) -> Point | None:
    return None if (orbit := document.chosen_orbit) is None else document.model.starts[orbit]


def tied_starts(document: Document) -> tuple[str, ...]:
    return ties_in_use(document.model, _chosen_start(document), document.display.fixed)


def problem_in(document: Document, counts: Counts, checkpoint: Callable[[], None] = lambda: None) -> Problem:
    display, start = document.display, _chosen_start(document)
    return problem_of(document.model, counts, display.fit_logarithms, display.fixed, checkpoint, start=start)


def choices(document: Document) -> list[str]:
    """What can be freed or fixed. Fixing a start does not take its parameters off the list."""
    held = [name for name in written_ties(document.model.system) if name in document.display.fixed]
    counts = counts_of(document.data and document.data.choosing(), document.model)
    return fittable(document.model, [*tied_starts(document), *held], counts.helpers if counts else ())


def _first_start(model: Model, counts: Counts, tied: Collection[str]) -> Point:
    """From the first counts, but for the starts that are tied."""
    firsts = dict(zip(model.variables, counts.start(model).tolist(), strict=True))
    written = {name: model.written_start[name] for name in tied if math.isfinite(model.written_start[name])}
    return tuple((firsts | written).values())


def values_of(document: Document, counts: Counts) -> np.ndarray:
    """The parameters, and the chosen orbit's start."""
    model = document.model
    start = _chosen_start(document) or _first_start(model, counts, written_ties(model.system))
    return np.append(model.parameter_values, start)


def ranges_of(document: Document) -> dict[str, Interval]:
    """Only those that somebody chose."""
    written = {parameter.name: parameter.range for parameter in document.model.system.parameters if parameter.range}
    return {**written, **document.ranges}


def attach(document: Document, data: Observations) -> Document:
    """With one orbit, from the first counts, and a view and a time that hold them all.

    A start that follows parameters is kept as it is written.
    """
    document, model = replace(document, data=data, frames={}), document.model
    if not (counts := counts_of(data.choosing(data.chosen), model)):
        return document
    view = dict(document.view)
    for index in np.unique(counts.variables[counts.variables < len(model.variables)]).tolist():
        own = counts.values[counts.variables == index]
        view[model.variables[index]] = round_up(1.1 * min(0.0, own.min())), round_up(1.1 * max(0.0, own.max())) or 1.0
    until = float(np.ptp(counts.times))
    tied = ties_in_use(model, _chosen_start(document))
    as_written = tied and len(model.written_start) == len(model.variables)
    starts = None if as_written else (_first_start(model, counts, tied),)
    document = replace(document, view=view, starts=starts, until=until, provisional_view=False)
    return edits.select(edits.set_display(document, page="data"), orbit=0)


def with_choice(document: Document, data: Observations) -> Document:
    """Another choice among the groups. A start that is to be fitted moves to that group's first counts."""
    counts = counts_of(data, document.model)
    if not counts or document.chosen_orbit is None or tied_starts(document):
        return replace(document, data=data)
    own = zip(document.model.variables, _chosen_start(document) or (), counts.start(document.model), strict=True)
    start = [old if name in document.display.fixed else float(new) for name, old, new in own]
    return edits.move_start(replace(document, data=data), document.chosen_orbit, start)


def detach(document: Document) -> Document:
    return replace(document, data=None)


def with_values(document: Document, values: Sequence[float], widen: bool) -> Document:
    """`widen` stretches the sliders to hold them."""
    model, orbit = document.model, document.chosen_orbit
    for slider, value in zip(sliders.sliders(document), values, strict=False):
        if value != slider.value:
            document = (edits.set_parameter_and_range if widen else edits.set_parameter)(document, slider.name, value)
    start = values[len(model.parameters) :]
    document = edits.add_starts(document, [start]) if orbit is None else edits.move_start(document, orbit, start)
    if written_ties(model.system) and len(document.model.starts) == 1:
        written = replace(document, starts=None)  # only a start that is not set goes on following the sliders
        if written.model.starts and np.allclose(written.model.starts[0], start, rtol=1e-12, atol=0):
            return written
    return document


def with_start(document: Document, index: int, size: float) -> Document:
    """One variable's start, moved by hand. If it is a parameter, as in I(0) = I0, that moves too."""
    model, counts = document.model, counts_of(document.data, document.model)
    assert counts
    values, variable, tied = values_of(document, counts), model.system.variables[index], tied_starts(document)
    values[len(model.parameters) + index] = size
    if variable.name in tied and variable.start in model.system.parameter_symbols:
        values[model.system.parameter_symbols.index(variable.start)] = size
        values = problem_in(document, counts).with_ties(values[None])[0]
    return with_values(document, values.tolist(), widen=bool(tied))


def set_fixed(document: Document, name: str, fixed: bool) -> Document:
    others = tuple(each for each in document.display.fixed if each != name)
    return edits.set_display(document, fixed=(*others, name) if fixed else others)

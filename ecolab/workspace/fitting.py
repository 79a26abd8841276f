"""A document's data, and the edits that attach it and fit it."""

import math
import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ecolab.analysis.fitting.fit import Fit, best_fit
from ecolab.analysis.fitting.problem import Counts, Problem, check_fittable, fittable, problem_of
from ecolab.analysis.fitting.ties import held_with, ties_in_use, written_ties
from ecolab.analysis.framing import round_up
from ecolab.document import edits, sliders
from ecolab.document.document import Document
from ecolab.document.observations import Observations
from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.files.tables.count_tables import by_name, read_counts, variable_for
from ecolab.formatting import listing, number
from ecolab.kinds import Ability, kind_of
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.model.text.characters import canonical, display_name


@lru_cache(maxsize=4)
def _counts(data: Observations, variables: tuple[str, ...]) -> Counts | None:
    columns, owners = np.reshape(data.of_variables(variables), (-1, 2)).astype(int).T
    rows, picks = np.nonzero(np.isfinite(data.counts[:, columns]))
    places = np.column_stack([data.rows[rows, 0], np.array([column.place for column in data.columns])[columns[picks]]])
    found = Counts(data.times[rows], owners[picks], data.counts[rows, columns[picks]], places)
    return found if len(rows) and found.times[-1] > found.times[0] else None


def counts_of(data: Observations | None, model: Model) -> Counts | None:
    """A column whose variable has been renamed away is matched by its own name, if it can be."""
    if not data or not kind_of(model).can(Ability.FIT):
        return None
    if any(column.variable not in ("", *model.variables) for column in data.columns):
        data = data.matched(
            [c.variable if c.variable in model.variables else variable_for(c.name, model) for c in data.columns]
        )
    return _counts(data, model.variables)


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
    return fittable(document.model, [*tied_starts(document), *held])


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
    if not (counts := counts_of(data, model)):
        return document
    view = dict(document.view)
    for index in np.unique(counts.variables).tolist():
        own = counts.values[counts.variables == index]
        view[model.variables[index]] = round_up(1.1 * min(0.0, own.min())), round_up(1.1 * max(0.0, own.max())) or 1.0
    until = float(np.ptp(counts.times))
    tied = ties_in_use(model, _chosen_start(document))
    as_written = tied and len(model.written_start) == len(model.variables)
    starts = None if as_written else (_first_start(model, counts, tied),)
    document = replace(document, view=view, starts=starts, until=until, provisional_view=False)
    return edits.select(edits.set_display(document, page="data"), orbit=0)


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


def _tie_notices(model: Model, fixed: Collection[str], found: Fit) -> list[str]:
    notices = []
    if held := sorted(held_with(model, fixed) - set(fixed)):
        notices.append(f"Fixing a start has also fixed what sets it: {listing(map(display_name, held[:8]))}.")
    for name, parameters in written_ties(model.system).items():
        if name in fixed and (moved := [display_name(each) for each in found.fitted if each in parameters]):
            value = number(found.initial[name])
            notices.append(f"{found.label(name)} is fixed at {value}, so it does not follow {listing(moved)}.")
    return notices[:8]


def fit_table(document: Document, path: str | os.PathLike[str] | None, logarithmic: bool, fix: list[str]) -> Fit:
    """For a script or the command line, where columns are matched by name."""
    model, data, notices = document.model, document.data, list[str]()
    check_fittable(model)
    fixed = {
        model.variable_named(bare)
        if canonical(bare := name.strip().removesuffix("(0)")) in map(canonical, model.variables)
        else model.parameter_named(name.strip())
        for name in fix
    }
    if path is not None:
        source = os.path.expanduser(path)
        reading = read_counts(opening.open_table(Path(source)), source, model)
        data, unused = by_name(reading, model), [repr(c.name) for c in reading.columns if not c.variable]
        used = [f"{c.variable} from {c.name!r}" for c in reading.columns if c.variable]
        notices += reading.notices
        if unused:
            notices.append(f"Read: {listing(used[:8])}. Left out: {listing(unused[:8])}.")
    if not data or not (counts := counts_of(data, model)):
        raise EcolabError("There are no counts of this model's variables. Give a table of them.")
    unseen = [name for k, name in enumerate(model.variables) if k not in counts.variables]
    if unseen:
        notices.append(f"There are no counts of {listing(unseen[:8])}.")
    own = dict(zip(model.variables, model.starts[0], strict=True)) if model.starts else model.written_start
    start = [
        own.get(name, first) if name in fixed else first
        for name, first in zip(model.variables, counts.start(model), strict=True)
    ]
    try:
        problem = problem_of(model, counts, logarithmic, fixed, start=model.starts[0] if model.starts else None)
        guess = problem.with_ties(np.append(model.parameter_values, start)[None])[0]
        found = best_fit(problem, guess, ranges_of(document))
    except EcolabError as error:
        raise EcolabError(f"{data.source}, {error}" if str(error).startswith("row") else str(error)) from None
    about_the_fit = [*found.notices, *_tie_notices(model, fixed, found), *clock_notices(counts, model)]
    return replace(found, notices=[*about_the_fit, *model.notices, *notices])

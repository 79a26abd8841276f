"""A fit for a script or the command line, where options stand in for the window's questions."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ecolab.analysis.fitting.comparison import Comparison, compare
from ecolab.analysis.fitting.fit import Fit, best_fit
from ecolab.analysis.fitting.problem import check_fittable, problem_of
from ecolab.analysis.fitting.ties import held_with, written_ties
from ecolab.document.document import Document
from ecolab.document.observations import Observations
from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.files.tables.counts import count_tables, headers
from ecolab.files.tables.counts.column_roles import Role, Use
from ecolab.files.tables.counts.count_tables import SERIES, Reading
from ecolab.formatting import listing, number
from ecolab.model.helpers import countable_helpers
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical, display_name
from ecolab.workspace import fitting


@dataclass(frozen=True)
class TableOptions:
    """As `ecolab.fit` takes them."""

    sheet: str | None = None
    time: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    only: Sequence[tuple[str, str]] = ()
    pool: bool = False
    each: str | None = None


def fit_table(
    document: Document, path: str | os.PathLike[str] | None, logarithmic: bool, fix: list[str], options: TableOptions
) -> Fit | Comparison:
    model = document.model
    check_fittable(model)
    fixed = {
        model.variable_named(bare)
        if canonical(bare := name.strip().removesuffix("(0)")) in map(canonical, model.variables)
        else model.parameter_named(name.strip())
        for name in fix
    }
    data, notices = _data(document, path, options)
    if options.each is not None:
        found = compare(
            data.grouping, data.groups, lambda name: _fit(document, data.choosing(name), logarithmic, fixed)
        )
        repeats = fitting.pooling_notices(data.choosing(compared=True))
        return replace(found, notices=[*found.notices, *model.notices, *notices, *repeats])
    fit = _fit(document, data, logarithmic, fixed)
    return replace(fit, notices=[*fit.notices, *model.notices, *notices, *fitting.pooling_notices(data)])


def _data(
    document: Document, path: str | os.PathLike[str] | None, options: TableOptions
) -> tuple[Observations, list[str]]:
    model, own = document.model, document.data
    if path is not None:
        source = os.path.expanduser(path)
        reading = count_tables.read_counts(opening.open_table(Path(source), options.sheet), source, model)
    elif not own or not fitting.counts_of(own.choosing(), model):
        raise EcolabError("There are no counts of this model's variables. Give a table of them.")
    elif options == TableOptions() and not own.compared:
        return own, []
    elif options.sheet is not None:
        raise EcolabError("--sheet is for a workbook. Give one, or leave the sheet out.")
    else:
        reading = count_tables.reading_of(fitting.rematched(own, model), model)
    reading = _with_columns(reading, options)
    for column, label in options.only:
        reading = _with_only(reading, column, [each for name, each in options.only if name == column], label)
    notices = [f"Only the counts with {listing(f'{name} = {label}' for name, label in options.only)} are used."]
    reading = _with_groups(reading, options)
    data = count_tables.by_name(reading, model)
    if options.each is not None and not data.groups:
        raise EcolabError(f"{reading.source}: all the counts have one {options.each}. Leave out --each.")
    if data.groups and not (data.are_replicates or options.pool or options.each is not None):
        raise _which_group(reading, data)
    return data, [*reading.notices(), *filter(None, [reading.matches()]), *(notices if options.only else [])]


def _quoted(argument: str) -> str:
    return argument if argument.replace("=", "").replace("_", "").isalnum() else f'"{argument}"'


def _which_group(reading: Reading, data: Observations) -> EcolabError:
    factors = [reading.fields[k] for k in reading.differing(Use.TREATMENT)]
    labels = [column.group for column in data.columns if column.group]
    choices = [f"{each.name}={each.levels[0][each.levels[1][reading.kept][0]]}" for each in factors]
    choices += [f"{SERIES}={label}" for label in labels[:1]]
    subject = f"the column {listing(repr(each.name) for each in factors)} parts" if factors else "the headers part"
    return EcolabError(
        f"{reading.place_of_header}: {subject} the counts into {len(data.groups)} treatments or sites, "
        f"{'among them ' if len(data.groups) > 6 else ''}{listing(map(repr, list(data.groups)[:6]))}. "
        f"Fit one with {' '.join(f'--only {_quoted(each)}' for each in choices)}, "
        f"compare them with --each {_quoted(factors[0].name if factors else SERIES)}, or fit them together with --pool."
    )


def _counted_named(model: Model, name: str) -> str:
    helpers = {canonical(helper): helper for helper in countable_helpers(model.system)}
    return helpers.get(canonical(name.strip())) or model.variable_named(name.strip())


def _with_columns(reading: Reading, options: TableOptions) -> Reading:
    """A key of `columns` is a header or a column's number; or a name in a long table."""
    model, given, names = reading.model, dict[int, Role](), dict[str, str]()
    if options.time is not None:
        given[reading.column_named(options.time)] = Role(Use.TIME)
    for key, name in options.columns.items():
        variable = _counted_named(model, name) if name.strip() else ""
        holders = [k for k, column in enumerate(reading.fields) if column.is_text and key in column.levels[0]]
        if holders and key not in (column.name for column in reading.fields):
            given[holders[0]], names[key] = Role(Use.NAMES), variable
        elif given.get(index := reading.column_named(key)) == Role(Use.TIME):
            raise EcolabError(f"'{key[:60]}' is given as the time and as counts. Choose another column for one.")
        else:
            given[index] = Role(Use.COUNTS, variable) if variable else Role()
    if not given:
        return reading
    if any(column.is_read for column in reading.fields):  # a document's roles were chosen, and are not guessed again
        for index, role in given.items():
            reading = reading.with_role(index, role)
        return reading
    if names or reading.having(Use.NAMES):  # there the counts are of whoever is named
        given = {k: Role(Use.VALUES) if role.use is Use.COUNTS and names else role for k, role in given.items()}
    reading = count_tables.guessed(reading.source, model, reading.layout, given)
    claimed = {role.variable for role in given.values()}
    roles = [
        Role() if k not in given and role.variable in claimed - {""} else role for k, role in enumerate(reading.roles)
    ]
    return replace(reading, roles=roles, names={**reading.names, **names})


def _same(label: str, level: str) -> bool:
    try:
        return float(label) == float(level)
    except ValueError:
        return label.strip().casefold() == level.casefold()


def _with_only(reading: Reading, column: str, wanted: list[str], label: str) -> Reading:
    """`wanted` holds every label that is kept in this column, and `label` is one of them."""
    if column == SERIES and SERIES not in (each.name for each in reading.fields):
        own = reading.column_labels()
        forms = {k: (each, headers.without_replicate(each)) for k, each in own.items() if each}
        if not any(_same(label, form) for both in forms.values() for form in both):
            known = listing(map(repr, list(dict.fromkeys(filter(None, own.values())))[:8]))
            raise EcolabError(f"{reading.source} has no series '{label[:60]}'. It has {known or 'only one'}.")
        roles = list(reading.roles)
        for k, both in forms.items():
            is_kept = any(_same(each, form) for each in wanted for form in both)
            roles[k] = roles[k]._replace(label=own[k]) if is_kept else Role()
        return replace(reading, roles=roles)
    index = reading.column_named(column)
    name, levels = reading.fields[index].name, reading.fields[index].levels[0]
    found = [level for level in levels if level == label]
    found = found or [level for level in levels if _same(label, level.removeprefix(f"{name} "))]
    if not found:
        known = listing((repr(level[:30]) for level in levels[:8]), "or")
        raise EcolabError(f"{reading.source}: the column {name!r} has no '{label[:60]}'. Choose {known}.")
    reading = replace(reading, only=(*reading.only, *((index, level) for level in found)))
    if not reading.kept.any():
        raise EcolabError(f"{reading.source}: no row has all that --only asks for. Ask for less.")
    return reading.with_role(index, Role(Use.TREATMENT)) if reading.roles[index].use is Use.NONE else reading


def _with_groups(reading: Reading, options: TableOptions) -> Reading:
    """Treatments that `each` does not name are kept apart too, unless they are to be pooled."""
    if options.pool and options.each is not None:
        for index in reading.having(Use.TREATMENT):
            reading = reading.with_role(index, Role(Use.REPLICATE))
    if options.each is None or (options.each == SERIES and SERIES not in (each.name for each in reading.fields)):
        return reading
    index = reading.column_named(options.each)
    if reading.roles[index].use in (Use.TIME, Use.COUNTS, Use.VALUES, Use.NAMES):
        raise EcolabError(
            f"--each {options.each}: that column holds times, counts or their names. "
            "Name one that tells treatments or replicates apart."
        )
    return reading.with_role(index, Role(Use.TREATMENT))


def _fit(document: Document, data: Observations, logarithmic: bool, fixed: set[str]) -> Fit:
    model = document.model
    if not (counts := fitting.counts_of(data, model)):
        raise EcolabError("There are too few points. Give counts at two times or more.")
    own = dict(zip(model.variables, model.starts[0], strict=True)) if model.starts else model.written_start
    start = [
        own.get(name, first) if name in fixed else first
        for name, first in zip(model.variables, counts.start(model), strict=True)
    ]
    try:
        problem = problem_of(model, counts, logarithmic, fixed, start=model.starts[0] if model.starts else None)
        guess = problem.with_ties(np.append(model.parameter_values, start)[None])[0]
        found = best_fit(problem, guess, fitting.ranges_of(document))
    except EcolabError as error:
        raise EcolabError(f"{data.source}, {error}" if str(error).startswith(("row", "at ")) else str(error)) from None
    notices = [*found.notices, *_tie_notices(model, fixed, found), *fitting.clock_notices(counts, model)]
    if unseen := [name for k, name in enumerate(model.variables) if k not in counts.variables]:
        notices.append(f"There are no counts of {listing(unseen[:8])}.")
    return replace(found, notices=notices)


def _tie_notices(model: Model, fixed: set[str], found: Fit) -> list[str]:
    notices = []
    if held := sorted(held_with(model, fixed) - set(fixed)):
        notices.append(f"Fixing a start has also fixed what sets it: {listing(map(display_name, held[:8]))}.")
    for name, parameters in written_ties(model.system).items():
        if name in fixed and (moved := [display_name(each) for each in found.fitted if each in parameters]):
            value = number(found.initial[name])
            notices.append(f"{found.label(name)} is fixed at {value}, so it does not follow {listing(moved)}.")
    return notices[:8]

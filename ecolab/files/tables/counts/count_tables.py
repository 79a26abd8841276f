"""A table read as counts over time: each column's role, and the counts that those roles give."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ecolab.document.observations import MOST_GROUPS, MOST_NUMBERS, Column, Observations
from ecolab.errors import EcolabError, suggestion
from ecolab.files.tables.counts import dilutions, disguised_times, headers, stacking, time_columns
from ecolab.files.tables.counts.column_roles import MOST_NAMES, Role, Use, guess_roles, names_in_column
from ecolab.files.tables.counts.count_layout import Field, Layout, layout_of
from ecolab.files.tables.counts.finding_time import whole_time
from ecolab.files.tables.counts.time_columns import UNITS, Times
from ecolab.files.tables.reader import Table
from ecolab.formatting import editable, listing, number
from ecolab.kinds import kind_of
from ecolab.model.helpers import countable_helpers
from ecolab.model.model import Model

SERIES = "series"  # the name of the grouping, where it is columns that differ
_SINGLE = (Use.TIME, Use.NAMES, Use.DILUTION)


@dataclass(frozen=True, eq=False)
class Reading:
    """How a table is read. Changing a role gives another reading of the same cells."""

    source: str
    model: Model
    layout: Layout
    roles: Sequence[Role]
    names: Mapping[str, str] = field(default_factory=dict)  # in a long table, the variable that each name stands for
    reasons: Mapping[int, str] = field(default_factory=dict)  # for the roles that were guessed
    unit: str = "days"  # in which dates are counted
    only: tuple[tuple[int, str], ...] = ()  # rows are kept if these columns hold these labels

    @property
    def fields(self) -> list[Field]:
        return self.layout.fields

    def having(self, *uses: Use) -> list[int]:
        return [k for k, role in enumerate(self.roles) if role.use in uses]

    @property
    def time_name(self) -> str:
        return " and ".join(self.fields[k].header[:60] for k in self.having(Use.TIME)) or "time"

    @property
    def place_of_header(self) -> str:
        """For a message."""
        line = max(1, int(self.layout.row_numbers[0]) - 1) if self.layout.header is None else self.layout.header
        return f"{self.source}, {'column' if self.layout.across else 'row'} {line}"

    @property
    def variables(self) -> list[str]:
        """Those that are counted, with any helpers."""
        named = self.names.values() if self.having(Use.NAMES) else ()
        return list(dict.fromkeys(filter(None, [*(role.variable for role in self.roles), *named])))

    def with_role(self, index: int, role: Role) -> "Reading":
        """A column that had been the time, or the names, gives way, unless the two make one time."""
        roles, column = list(self.roles), self.fields[index]
        rivals = [k for k in self.having(role.use) if k != index] if role.use in _SINGLE else []
        together = [column, *(self.fields[k] for k in rivals)]
        with suppress(EcolabError):
            if role.use is Use.TIME and all(each.holds_times for each in together) and whole_time(together):
                rivals = []
        for k in rivals:
            roles[k] = Role()
        roles[index] = role
        names = names_in_column(column, self.model.system) if role.use is Use.NAMES else self.names
        stale = {index, *rivals, *(self.having(Use.TIME, Use.ROW_NUMBERS) if role.use is Use.TIME else ())}
        reasons = {k: reason for k, reason in self.reasons.items() if k not in stale}
        return replace(self, roles=roles, names=names, reasons=reasons)

    def column_named(self, name: str) -> int:
        """By its header, or its number in the file."""
        for fold in (str, str.casefold):
            for k, column in enumerate(self.fields):
                if fold(column.name) == fold(name.strip()):
                    return k
        for k, column in enumerate(self.fields):
            if str(column.place) == name.strip():
                return k
        known = [column.name for column in self.fields]
        mend = suggestion(name, known) or f" It has {listing(map(repr, known[:8]))}."
        raise EcolabError(f"{self.source} has no column '{name[:60]}'.{mend}")

    @cached_property
    def times(self) -> Times:
        """In the units that the model will see."""
        columns = [self.fields[k] for k in self.having(Use.TIME)]
        if not columns:
            raise EcolabError("no column is the time. Choose one.")
        if not (times := whole_time(columns)):
            raise columns[1].table.fault(
                max(0, columns[1].rows[0] - 1),
                columns[1].index,
                f"{listing(repr(each.name) for each in columns)} hold different times. Keep one column of times, "
                "with the rows of each series under one another, and a column that says which is which.",
            )
        if len(columns) == 1 and not times.first_date and not self.having(Use.TREATMENT, Use.REPLICATE, Use.NAMES):
            is_plain_hours = times.unit == "hour" and not time_columns.is_clock(columns[0].cells[0])
            values, notice = disguised_times.run_on(times.values, "" if is_plain_hours else times.unit)
            times = times._replace(values=values, notices=(*times.notices, notice)) if notice else times
        self._check_the_clock(columns, times)
        since = f", counted from {times.first_date}" if times.first_date else ""
        if (
            times.of_the_calendar
            and kind_of(self.model).discrete_time
            and (stepped := time_columns.as_generations(times))
        ):
            return Times(stepped[0], "generation", notices=(f"One generation is {stepped[1]}{since}.",))
        if times.first_date:
            notice = f"Dates are counted in {self.unit} since {times.first_date}."
            return times._replace(values=times.values / UNITS[self.unit], notices=(notice,))
        return (
            times._replace(notices=times.notices or (f"Time is counted in {times.unit}s.",))
            if len(columns) > 1
            else times
        )

    def _check_the_clock(self, columns: list[Field], times: Times) -> None:
        column = columns[0]
        if len(columns) == 1 and time_columns.is_clock(column.cells[0]) and times.values.max() < 24:
            for back in (np.flatnonzero(np.diff(times.values) < -12) + 1).tolist():
                if times.values[back] != times.values[0] or not self.having(Use.TREATMENT, Use.REPLICATE, Use.NAMES):
                    cause = "the clock goes back, perhaps past midnight. Add the dates."
                    raise column.table.fault(column.rows[back], column.index, cause)

    @property
    def time_label(self) -> str:
        if self.times.first_date:
            return f"{self.unit} since {self.times.first_date}"
        return self.times.unit if self.times.unit == "generation" or self.times.of_the_calendar else self.time_name

    @cached_property
    def kept(self) -> np.ndarray:
        kept = np.ones(len(self.layout.row_numbers), bool)
        for index in {index for index, _ in self.only}:
            levels, codes = self.fields[index].levels
            kept &= np.isin(codes, [levels.index(level) for k, level in self.only if k == index])
        return kept

    def column_labels(self) -> dict[int, str]:
        """For each column of counts, what tells it from the others of its variable."""
        labels = {}
        for k in self.having(Use.COUNTS):
            role, column = self.roles[k], self.fields[k]
            rivals = [self.fields[j].name for j in self.having(Use.COUNTS) if self.roles[j].variable == role.variable]
            is_repeated = rivals.count(column.name) > 1 or headers.variable_for(column.header, self.model.system)
            own = (
                f"rep {sum(self.roles[j].variable == role.variable for j in range(k + 1))}"
                if is_repeated
                else column.name
            )
            labels[k] = role.label or (own if len(rivals) > 1 else "")
        return labels

    def counts_in(self, index: int) -> np.ndarray:
        """As they were before any dilution."""
        values = self.fields[index].counts()[0]
        for k in self.having(Use.DILUTION):
            values = values * dilutions.factors_of(self.fields[k])
        return values

    def _series(self) -> list[tuple[Column, np.ndarray]]:
        """Each with a value, or a gap, for every row."""
        found = [
            (
                Column(self.fields[k].name, self.fields[k].place, self.roles[k].variable, label),
                self.counts_in(k),
            )
            for k, label in self.column_labels().items()
        ]
        if not self.having(Use.NAMES, Use.VALUES):
            return found
        if not (self.having(Use.NAMES) and self.having(Use.VALUES)):
            raise EcolabError("a long table needs a column of species names, and one of those species' counts.")
        levels, codes = self.fields[self.having(Use.NAMES)[0]].levels
        named = {name: self.names[name] for name in levels[:MOST_NAMES] if self.names.get(name)}
        columns = {self.fields[k]: self.counts_in(k) for k in self.having(Use.VALUES)}
        for name, variable in named.items():
            # `hare` and `hares` are one series. Two species that were matched to one variable by hand are two.
            rivals = [other for other in named if named[other] == variable]
            is_apart = rivals[1:] and any(
                headers.variable_for(other, self.model.system) != variable for other in rivals
            )
            for values in columns:
                label = " ".join([*([name] if is_apart else []), *([values.name] if len(columns) > 1 else [])])
                own = np.where(codes == levels.index(name), columns[values], np.nan)
                found.append((Column(name[:60], values.place, variable, label), own))
        return found

    def _spare(self) -> list[tuple[Column, np.ndarray]]:
        """Unused numbers are kept while they are few, so that they can be matched later."""
        if len(self.layout.row_numbers) * len(self.fields) >= 100_000:
            return []
        spare = [self.fields[k] for k in self.having(Use.NONE)]
        return [(Column(each.name, each.place), each.counts()[0]) for each in spare if each.holds_numbers]

    def differing(self, use: Use) -> list[int]:
        return [k for k in self.having(use) if np.ptp(self.fields[k].levels[1][self.kept]) > 0]

    def _grouped(self, columns: list[Column], rows: np.ndarray) -> tuple[list[Column], dict]:
        """By treatment if there are several, and otherwise by replicate."""
        treatments = [headers.without_replicate(column.group) for column in columns]
        factors, are_replicates = self.differing(Use.TREATMENT), False
        if len(set(treatments) - {""}) > 1 or factors:
            labels = treatments if len(set(treatments) - {""}) > 1 else [""] * len(columns)
            columns = [replace(column, group=label) for column, label in zip(columns, labels, strict=True)]
        else:
            factors, are_replicates = self.differing(Use.REPLICATE), True
            if len({column.group for column in columns} - {""}) < 2:
                columns = [replace(column, group="") for column in columns]
        names = [self.fields[k].name for k in factors] + ([SERIES] if any(each.group for each in columns) else [])
        settings: dict = {"grouping": " and ".join(names), "are_replicates": are_replicates and bool(names)}
        if factors:
            codes = np.column_stack([self.fields[k].levels[1][rows] for k in factors])
            distinct, settings["membership"] = np.unique(codes, axis=0, return_inverse=True)
            settings["row_groups"] = [
                ", ".join(self._level_name(k, code) for k, code in zip(factors, each, strict=True)) for each in distinct
            ]
        return columns, settings

    def _level_name(self, index: int, code: int) -> str:
        column = self.fields[index]
        level = column.levels[0][code][:60]
        return level if column.is_text else f"{column.name} {level}"

    @cached_property
    def _observations(self) -> Observations:
        times, series = self.times, self._series()
        if not series:
            raise EcolabError("no column is matched to a variable. Choose one for at least one column.")
        counted = self.kept & np.any([np.isfinite(values) for _, values in series], axis=0)
        if len(np.unique(times.values[counted])) < 2:
            column = self.fields[self.having(Use.COUNTS, Use.VALUES)[0]]
            raise column.table.fault(
                column.rows[-1], column.index, "there are too few points. Give counts at two times or more."
            )
        series = sorted([*series, *self._spare()], key=lambda each: each[0].place)
        columns, settings = self._grouped([column for column, _ in series], counted)
        if len(settings.get("row_groups", ())) > MOST_GROUPS:
            if not settings["are_replicates"]:
                raise EcolabError(f"{settings['grouping']!r} has over {MOST_GROUPS} values. Keep fewer, or pool them.")
            columns, settings = [replace(column, group="") for column in columns], {}
        rows = np.column_stack([self.layout.row_numbers, times.values, *(values for _, values in series)])[counted]
        if is_packed := rows.size > MOST_NUMBERS and bool(self.having(Use.NAMES)):
            rows, settings["membership"] = _side_by_side(rows, settings.get("membership"))
        if is_packed or self.layout.is_stacked:
            columns = [replace(column, place=0) for column in columns]
        name = self.source.replace("\\", "/").rpartition("/")[2]
        return Observations.of(name, self.time_label, columns, rows, across=self.layout.across, **settings)

    def observations(self) -> Observations:
        """With every group, and no choice among them yet."""
        try:
            return self._observations
        except EcolabError as error:
            raise _in_file(self.source, error) from None

    def notices(self) -> list[str]:
        """Every guess that was made. Call it only once `observations` has answered."""
        notices = [*self.layout.notices, *self.reasons.values(), *self.times.notices]
        for k in self.having(Use.COUNTS, Use.VALUES):
            notices += self.fields[k].counts()[1]
        for column in (self.fields[k] for k in self.having(Use.DILUTION)):
            factors = dilutions.factors_of(column)
            example = f"by {number(factors.max())} where it is {column.cells[factors.argmax()]}"
            notices.append(f"The counts are multiplied to undo {column.name!r}: {example}.")
        for k in self.having(Use.NAMES, Use.TREATMENT, Use.REPLICATE):
            notices += self.fields[k].label_notices()
        return notices

    def matches(self) -> str:
        """Which columns were used, unless all were, each under its variable's own name."""
        pairs = [(self.roles[k].variable, self.fields[k].name) for k in self.having(Use.COUNTS)]
        unused = [self.fields[k].name for k in self.having(Use.NONE)]
        for name, variable in self.names.items() if self.having(Use.NAMES) else ():
            if variable:
                pairs.append((variable, name))
            else:
                unused.append(name)
        if not unused and all(variable == name for variable, name in pairs):
            return ""
        read = f"Read: {listing(f'{variable} from {name!r}' for variable, name in pairs[:8])}."
        return f"{read} Left out: {listing(map(repr, unused[:8]))}." if unused else read


def _side_by_side(rows: np.ndarray, membership: np.ndarray | None) -> tuple[np.ndarray, np.ndarray | None]:
    """A long table has one count a row. This puts those of one time and group into as few rows as will hold them."""
    groups = np.zeros(len(rows)) if membership is None else membership.ravel()
    own, column = np.nonzero(np.isfinite(rows[:, 2:]))
    order = np.lexsort((rows[own, 1], groups[own], column))
    own, column = own[order], column[order]
    keys = np.column_stack([column, groups[own], rows[own, 1]])
    is_new = np.append(True, np.diff(keys, axis=0).any(axis=1))
    keys[:, 0] = np.arange(len(own)) - np.flatnonzero(is_new)[np.cumsum(is_new) - 1]  # which repeat it is
    _, firsts, slots = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    packed = np.full((len(firsts), rows.shape[1]), np.nan)
    packed[:, :2], packed[slots.ravel(), 2 + column] = rows[own[firsts], :2], rows[own, 2 + column]
    return packed, None if membership is None else groups[own[firsts]]


def _in_file(source: str, error: EcolabError) -> EcolabError:
    return EcolabError(f"{source}{',' if str(error).startswith('row') else ':'} {error}")


def read_counts(table: Table, source: str, model: Model) -> Reading:
    try:
        layout = stacking.of_labelled_rows(table, model.system) or layout_of(table, model.system)
        layout = stacking.of_blocks(layout) or layout
    except EcolabError as error:
        raise _in_file(source, error) from None
    return guessed(source, model, layout, {})


def guessed(source: str, model: Model, layout: Layout, given: dict[int, Role]) -> Reading:
    guess = guess_roles(layout, model.system, given)
    return Reading(source, model, layout, guess.roles, guess.names, guess.reasons)


def reading_of(data: Observations, model: Model) -> Reading:
    """The counts of a document, so that their roles can be changed."""
    cells = [["" if np.isnan(x) else editable(x) for x in values] for values in data.rows[:, 1:].T.tolist()]
    heads = [(data.time_label, 0), *((column.name, column.place) for column in data.columns)]
    roles = [Role(Use.TIME), *(Role(Use.COUNTS, c.variable, c.group) if c.variable else Role() for c in data.columns)]
    if data.row_groups:
        cells.append([data.row_groups[code] for code in data.codes.tolist()])
        heads.append((data.grouping.removesuffix(f" and {SERIES}"), 0))
        roles.append(Role(Use.REPLICATE if data.are_replicates else Use.TREATMENT))
    table, rows = Table([list(row) for row in zip(*cells, strict=True)], ","), range(len(data.rows))
    fields = [Field(table, rows, k, header, place, is_read=True) for k, (header, place) in enumerate(heads)]
    return Reading(data.source, model, Layout(fields, data.rows[:, 0], data.across), roles)


def by_name(reading: Reading, model: Model) -> Observations:
    """With nobody to ask, a table that shows no time, or names no variable, is refused."""
    place = reading.place_of_header
    has = listing(repr(column.name[:30]) for column in reading.fields[:8])
    wanted = listing([*model.variables[:8], *list(countable_helpers(model.system))[:4]], "or")
    if not reading.having(Use.TIME):
        raise EcolabError(
            f"{place}: no column is headed as time. It has {has}. Head the times 'time', or give --time COLUMN."
        )
    if reading.having(Use.NAMES) and not reading.variables:
        column = reading.fields[reading.having(Use.NAMES)[0]]
        raise EcolabError(
            f"{place}: the column {column.name!r} names no variable. "
            f"It has {listing(repr(name[:30]) for name in column.levels[0][:8])}. "
            f"Write {wanted} there, or give --column NAME=VARIABLE for each."
        )
    if reading.having(Use.NAMES) and not reading.having(Use.VALUES):
        raise EcolabError(f"{place}: no column is headed as the counts. It has {has}. Head the counts 'count'.")
    if not reading.variables:
        raise EcolabError(
            f"{place}: no column is named after a variable. It has {has}. Head the counts with {wanted}, "
            "or give --column COLUMN=VARIABLE for each, with the column's header or its number."
        )
    return reading.observations()

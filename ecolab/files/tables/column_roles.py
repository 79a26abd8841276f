"""What each column of a table of counts is for, as far as its header and its cells show."""

import re
from collections import defaultdict
from enum import Enum
from typing import NamedTuple

import numpy as np

from ecolab.files.tables import dates, headers, time_columns
from ecolab.files.tables.count_layout import Field, Layout, is_ordered
from ecolab.formatting import listing
from ecolab.model.system import System

MOST_NAMES = 200
_COARSE_TO_FINE = ("year", "month", "week", "date", "day", "hour", "minute")


class Use(Enum):
    NONE = "not used"
    TIME = "time"
    COUNTS = "counts"
    NAMES = "species names"
    VALUES = "species' counts"
    TREATMENT = "treatment or site"
    REPLICATE = "replicate"
    ROW_NUMBERS = "row numbers"


class Role(NamedTuple):
    use: Use = Use.NONE
    variable: str = ""  # or helper, that it counts
    label: str = ""  # what tells it from other columns of that variable


class Guess(NamedTuple):
    roles: list[Role]
    names: dict[str, str]  # in a long table, the variable that each name stands for
    reasons: dict[int, str]  # a notice for each column whose role could be meant otherwise


def guess_roles(layout: Layout, system: System, given: dict[int, Role]) -> Guess:
    """The roles that are `given` stand, and the others are found around them."""
    guess = Guess([given.get(k, Role()) for k in range(len(layout.fields))], {}, {})
    guesser = _Guesser(layout, system, guess, set(given))
    guesser.find_time()
    guesser.find_names()
    guesser.find_counts()
    guesser.find_groups()
    return guess


def coarse_to_fine(fields: list[Field]) -> list[Field]:
    def rank(column: Field) -> int:
        unit = "date" if column.times().first_date else column.times().unit
        return _COARSE_TO_FINE.index(unit) if unit in _COARSE_TO_FINE else len(_COARSE_TO_FINE)

    return sorted(fields, key=rank)


def whole_time(fields: list[Field]) -> time_columns.Times | None:
    """None if these columns do not make one time."""
    if len(fields) == 1:
        return fields[0].times()
    parts = []
    for column in coarse_to_fine(fields):
        times = column.times()
        if column.is_text and (month := dates.month_named(column.cells[0])):
            times = times._replace(values=(times.values + month - 1) % 12 + 1)
        parts.append(times)
    return time_columns.combined(parts)


def names_in_column(column: Field, system: System) -> dict[str, str]:
    """A single letter must have its variable's case, or the y and n of a checklist would count as names."""
    found = {name: headers.variable_for(name, system) for name in column.levels[0][:MOST_NAMES]}
    return {name: variable if len(name) > 1 or name == variable else "" for name, variable in found.items()}


def _distinct(*columns: np.ndarray) -> int:
    codes = np.zeros(len(columns[0]), int)
    for column in columns:
        own = np.unique(column, return_inverse=True)[1]
        codes = np.unique(codes * (own.max() + 1) + own, return_inverse=True)[1]
    return int(codes.max()) + 1


class _Guesser:
    def __init__(self, layout: Layout, system: System, guess: Guess, given: set[int]) -> None:
        self.layout, self.fields, self.system, self.guess, self.given = layout, layout.fields, system, guess, given
        self.matches = [headers.match(each.header, system) if each.header else None for each in self.fields]
        exact = {found.variable for found in self.matches if found and found.exact}
        for k, found in enumerate(self.matches):
            # Beside N, n is something else; and t is time, even if there is a variable T.
            if found and not found.exact and not found.rest:
                header = self.fields[k].header
                if headers.says_time(header) == 3 or (found.variable in exact and len(header) <= len(found.variable)):
                    self.matches[k] = None

    def _with(self, use: Use) -> list[int]:
        return [k for k, role in enumerate(self.guess.roles) if role.use is use]

    def _free(self) -> list[int]:
        return [k for k in self._with(Use.NONE) if k not in self.given]

    def _set(self, index: int, role: Role, reason: str = "") -> None:
        self.guess.roles[index] = role
        if reason:
            self.guess.reasons[index] = reason

    def _is_counted(self, index: int) -> bool:
        found = self.matches[index]
        return bool(found and (found.bracketed or not headers.without_replicate(found.rest)))

    def find_time(self) -> None:
        if not self._with(Use.TIME):
            self._choose_time()
        for k in self._free()[: 2 if self._with(Use.TIME) else 0]:
            column = self.fields[k]
            if k < self._with(Use.TIME)[0] and not self._is_counted(k) and self._numbers_the_rows(k):
                self._set(k, Role(Use.ROW_NUMBERS), f"Column {column.place} only numbers the rows, and is not time.")

    def _numbers_the_rows(self, index: int) -> bool:
        column = self.fields[index]
        if self.layout.has_header and headers.says_row_number(column.header):
            return column.counts_the_rows
        return index == 0 and _counts_up(column)

    def _choose_time(self) -> None:
        fields = self.fields
        able = [k for k in self._free() if fields[k].could_be_time and not self._is_counted(k)]
        scores = {k: headers.says_time(fields[k].header) for k in able}
        for k in able:
            if scores[k] < 2 and time_columns.is_a_date_or_clock(fields[k].cells[0]):
                scores[k] = 2
        unnamed = [k for k in able if not self._is_a_label(k)]
        # A header such as `day length` or `age` does not outweigh a first column that runs in order.
        leads = unnamed[:1] == [0] and is_ordered(fields[0]) and not _counts_up(fields[0])
        named = [k for k in able if scores[k] == 3 or (scores[k] and (k == 0 or not leads or is_ordered(fields[k])))]
        if named:
            best = max(scores[k] for k in named)
            self._choose_among([k for k in named if scores[k] >= min(best, 2)], scores)
        elif mistyped := [k for k in self._free() if headers.says_time(fields[k].header) == 3]:
            self._set(mistyped[0], Role(Use.TIME))
        elif unnamed:
            self._choose_unnamed(unnamed)

    def _is_a_label(self, index: int) -> bool:
        header = self.fields[index].header
        is_named = headers.says_replicate(header) or headers.says_treatment(header) or headers.says_counts(header)
        return is_named and not (index == 0 and self.fields[0].counts_the_rows)

    def _choose_among(self, named: list[int], scores: dict[int, int]) -> None:
        fields = self.fields
        first = max(named, key=lambda k: scores[k] == 3)
        if not fields[first].holds_times:
            return self._set(first, Role(Use.TIME))
        sound = [k for k in named if fields[k].holds_times]
        sizes = {k: _distinct(fields[k].times().values) for k in sound}
        twins = [k for k in sound if _stem(fields[k].header) == _stem(fields[first].header)]
        chosen = [max(sound, key=lambda k: (scores[k] == 3 and sizes[k] > 1, sizes[k]))]
        if any(fields[k].cells != fields[first].cells for k in twins):  # tables side by side, which are refused
            chosen = twins
        elif len(sound) > 1 and (whole := whole_time([fields[k] for k in sound])):
            coarsest = fields.index(coarse_to_fine([fields[k] for k in sound])[0])
            is_calendar = whole.first_date or sizes[coarsest] > 1
            if is_calendar and _distinct(whole.values) > min(sizes.values()) and not self._repeats_each_year(sound):
                chosen = sound
        for k in chosen:
            self._set(k, Role(Use.TIME))
        others = [repr(fields[k].name) for k in named if fields[k].cells != fields[chosen[0]].cells]
        if len(chosen) > 1:
            reason = f"Time is put together from {listing(repr(fields[k].name) for k in chosen)}."
        elif others:
            reason = f"The column {fields[chosen[0]].name!r} is used as time, and not {listing(others, 'or')}."
        elif chosen[0] > 0 or scores[chosen[0]] < 2:
            reason = f"The column {fields[chosen[0]].name!r} is used as time."
        else:
            return None
        return self._set(chosen[0], Role(Use.TIME), reason)

    def _repeats_each_year(self, parts: list[int]) -> bool:
        """A year beside plain `day` is more often an experiment done again than a date."""
        units = {self.fields[k].times().unit: self.fields[k].header for k in parts}
        return set(units) == {"year", "day"} and not re.search(r"(?i)doy|julian|year", units["day"])

    def _choose_unnamed(self, able: list[int]) -> None:
        fields, first = self.fields, able[0]
        rising = [
            k for k in able if is_ordered(fields[k]) and fields[k].times().values[0] < fields[k].times().values[-1]
        ]
        if not self.layout.has_header:
            spare = len(fields) > len(self.system.variables) + 1
            if spare and self._numbers_the_rows(first) and first + 1 in rising and _is_even(fields[first + 1]):
                first += 1
            elif first not in rising and not _is_even(fields[first]):
                even = [k for k in rising if _is_even(fields[k])]
                if not even:
                    return
                first = even[0]
        elif headers.says_row_number(fields[first].header) and _may_number_the_rows(fields[first]) and able[1:]:
            even = [k for k in able[1:] if _is_even(fields[k]) and (k in rising or not fields[k].counts_the_rows)]
            if even and even[0] == able[1] and (even[0] in rising or fields[first].header.lower() != "x"):
                first = even[0]
            elif set(able[1:]) & set(rising):  # it may be the time, or another species that grows
                return
        elif any(map(self._is_counted, range(first))) and not (first in rising and _is_even(fields[first])):
            return
        self._set(first, Role(Use.TIME), f"No header names time, so {fields[first].name!r} is used as time.")

    def _has_repeats(self) -> bool:
        return (times := self._times()) is not None and _distinct(times) < len(times)

    def _times(self) -> np.ndarray | None:
        columns = [self.fields[k] for k in self._with(Use.TIME)]
        times = whole_time(columns) if columns and all(each.holds_times for each in columns) else None
        return times.values if times else None

    def find_names(self) -> None:
        """Of a long table, in which each row says whose count it is."""
        counted = {found.variable for k, found in enumerate(self.matches) if found and self._is_counted(k)}
        texts = [
            k for k in self._free() if self.fields[k].is_text and not headers.says_treatment(self.fields[k].header)
        ]
        texts.sort(key=lambda k: not headers.says_names(self.fields[k].header))
        for k in self._with(Use.NAMES) or (texts if len(counted) < 2 else []):
            column = self.fields[k]
            names = names_in_column(column, self.system)
            known = [variable for variable in names.values() if variable]
            is_plain = (
                headers.says_names(column.header) or not counted or len(known) == len(names) or len(set(known)) > 1
            )
            is_long = known and is_plain and (self._has_repeats() or len(known) == len(names))
            if k in self.given or is_long or (headers.says_names(column.header) and not counted and len(names) > 1):
                self.guess.names.update(names)
                self._set(k, Role(Use.NAMES))
                self._find_values(column)
                return

    def _find_values(self, names: Field) -> None:
        numeric = [k for k in self._free() if not self.fields[k].is_text]
        plain = [k for k in numeric if headers.says_counts(self.fields[k].header) or self._is_counted(k)]
        rest = [k for k in numeric if not self._is_a_label(k) and not headers.says_time(self.fields[k].header)]
        if not self._with(Use.VALUES) and (plain or len(rest) == 1):
            k = (plain or rest)[0]
            self._set(
                k, Role(Use.VALUES), f"{names.name!r} says whose count in {self.fields[k].name!r} each row holds."
            )

    def find_counts(self) -> None:
        if self._with(Use.NAMES):
            return
        by_variable = defaultdict(list)
        for k in self._free():
            if found := self.matches[k]:
                by_variable[found.variable].append((k, found))
        labels = [found.rest for own in by_variable.values() if len(own) > 1 for _, found in own]
        for variable, own in by_variable.items():
            plain = [(k, found) for k, found in own if not found.rest or self._is_a_replicate(found.rest)]
            if not plain and len(own) == 1 and not own[0][1].bracketed and own[0][1].rest not in labels:
                continue  # such as `dead hares`
            if sum(bool(found.rest) for _, found in plain) > 1:  # their mean is not one more replicate
                plain = [
                    (k, found)
                    for k, found in plain
                    if not re.search(r"(?i)mean|av[eg]", self.fields[k].header) or found.rest
                ]
            # `N (cells)` and `N (mg)` are two measures, and no replicates.
            unlabelled = [_stem(self.fields[k].header) for k, found in plain if not found.rest]
            for k, found in plain or own:
                if found.rest or _stem(self.fields[k].header) == unlabelled[0]:
                    self._set(k, Role(Use.COUNTS, variable, found.rest if len(own) > 1 or labels else ""))
        if not self._with(Use.COUNTS) and len(self.system.variables) == 1:
            self._find_counts_of_the_only(self.system.variables[0].name)
        self._label_from_the_heading()

    def _is_a_replicate(self, label: str) -> bool:
        return not headers.without_replicate(label)

    def _find_counts_of_the_only(self, variable: str) -> None:
        numeric = [k for k in self._free() if not self.fields[k].is_text]
        plain = [k for k in numeric if headers.says_counts(self.fields[k].header)]
        repeated = [k for k in numeric if self.fields[k].header and self._is_a_replicate(self.fields[k].header)]
        if not self.layout.has_header and len(numeric) == 1:
            plain = numeric
        if len(repeated) > 1:
            for k in repeated:
                self._set(k, Role(Use.COUNTS, variable, self.fields[k].header))
        elif len(plain) == 1:
            reason = f"No header names {variable}, so {self.fields[plain[0]].name!r} is taken as its counts."
            self._set(plain[0], Role(Use.COUNTS, variable), reason)

    def _label_from_the_heading(self) -> None:
        """Columns of one name may be told apart by another row of the heading, such as Control and Warmed."""
        columns = [k for k in self._with(Use.COUNTS) if k not in self.given]
        own = [self.guess.roles[k].variable for k in columns]
        for row in range(len(self.fields[0].labels)):
            labels = [self.fields[k].labels[row] for k in columns]
            if len(set(zip(own, labels, strict=True))) > len(set(own)):
                for k, label in zip(columns, labels, strict=True):
                    role = self.guess.roles[k]
                    self.guess.roles[k] = role._replace(label=f"{label} {role.label}".strip())

    def find_groups(self) -> None:
        if (times := self._times()) is None:
            return
        keys = [times, *(self.fields[k].levels[1] for k in self._with(Use.NAMES))]
        size = _distinct(*keys)
        is_named = {k: self._is_a_label(k) and not headers.says_counts(self.fields[k].header) for k in self._free()}
        found: list[np.ndarray] = []
        for k in sorted(self._free(), key=lambda k: (not is_named[k], not self.fields[k].is_text)):
            column = self.fields[k]
            if self.matches[k] or (size == len(times) and not is_named[k]):
                continue
            levels, codes = column.levels
            if not 1 < len(levels) <= len(times) / 2:
                continue
            if is_named[k]:
                tells_apart = _distinct(*keys, codes) > size or _overlap(times, codes)
            else:
                # Another species' counts differ between replicates too, but no one of them lasts through the times.
                lasts = _distinct(*keys, codes) >= (0.4 if column.is_text else 0.7) * size * len(levels)
                tells_apart = lasts and _distinct(*keys, *found, codes) > _distinct(*keys, *found)
                tells_apart = tells_apart and not re.search(r"(?i)note|comment|remark", column.header)
            if tells_apart:
                is_replicate = headers.says_replicate(column.header) or all(map(_is_numbered_replicate, levels))
                self._set(k, Role(Use.REPLICATE if is_replicate else Use.TREATMENT))
                if not is_replicate:
                    found.append(codes)
            elif is_named[k]:
                self.guess.reasons[k] = (
                    f"The rows differ in {column.name!r}, but follow one another in time, and are read as one series."
                )


def _counts_up(column: Field) -> bool:
    return any(column.cells == list(map(str, range(k, k + len(column.cells)))) for k in (0, 1))


def _may_number_the_rows(column: Field) -> bool:
    """Under a blank header, pandas may have put years; and x may be anything."""
    if column.header.lower() == "x":
        return _counts_up(column)
    return column.counts_the_rows and min(map(len, column.cells)) < 4


def _stem(header: str) -> str:
    """Without the number that R and pandas add to a repeated header."""
    return re.sub(r"\.+\d+$", "", header).casefold()


def _is_numbered_replicate(level: str) -> bool:
    return headers.says_replicate(level) and not headers.without_replicate(level)


def _is_even(column: Field) -> bool:
    """Whether the usual step between its values is also the least, as with censuses that have gaps."""
    if not column.holds_times:
        return False
    steps = np.diff(np.unique(column.times().values))
    return len(steps) > 1 and bool(np.mean(steps < 1.01 * steps.min()) > 0.5)


def _overlap(times: np.ndarray, codes: np.ndarray) -> bool:
    """Whether the groups run side by side, and not one after another."""
    return np.count_nonzero(np.diff(codes[np.argsort(times, kind="stable")])) > codes.max()

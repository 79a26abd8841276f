"""What each column of a table of counts is for, as far as its header and its cells show."""

import re
from collections import defaultdict
from enum import Enum
from typing import NamedTuple

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.counts import dilutions, headers
from ecolab.files.tables.counts.count_layout import Field, Layout
from ecolab.files.tables.counts.finding_groups import find_groups
from ecolab.files.tables.counts.finding_time import find_time, numbers_the_rows, whole_time
from ecolab.formatting import listing
from ecolab.model.system import System

MOST_NAMES = 200
_EFFORT = re.compile(r"(?i)effort|trap.?(?:night|day)s|party.?hours|volume|area (?:sampled|surveyed|searched)")


class Use(Enum):
    NONE = "not used"
    TIME = "time"
    COUNTS = "counts"
    NAMES = "species names"
    VALUES = "species' counts"
    TREATMENT = "treatment or site"
    REPLICATE = "replicate"
    DILUTION = "dilution"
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
    guesser.find_corrections()
    return guess


def names_in_column(column: Field, system: System) -> dict[str, str]:
    """Unless all are names, a single letter must have its variable's case, or a checklist's n would pass for N."""
    found = {name: headers.variable_for(name, system) for name in column.levels[0][:MOST_NAMES]}
    for name in [name for name in found if not found[name]] if any(found.values()) else ():
        if (variable := headers.abbreviated(name, system)) not in found.values():
            found[name] = variable
    if len(found) > 1 and all(found.values()):
        return found
    return {name: variable if len(name) > 1 or name == variable else "" for name, variable in found.items()}


def _matches(fields: list[Field], system: System) -> list[headers.Match | None]:
    """t is time, even if there is a variable T. Beside a mean, or other counts of N, n is something else."""
    matches = [headers.match(each.header, system) if each.header else None for each in fields]
    has_mean = any(each.header.casefold() in ("mean", "average", "sd", "se", "sem") for each in fields)
    for k, (column, found) in enumerate(zip(fields, matches, strict=True)):
        if not found or found.rest:
            continue
        is_rivalled = sum(bool(other and other.variable == found.variable) for other in matches) > 1
        is_loose = not found.exact and column.header.casefold() == found.variable.casefold()
        is_sample_size = has_mean and column.header in ("n", "N") and (is_loose or len(set(column.cells)) == 1)
        is_a_letter = is_loose and len(column.header) == 1
        if is_sample_size or (is_a_letter and is_rivalled) or (is_loose and headers.says_time(column.header) == 3):
            matches[k] = None
    return matches


class _Guesser:
    def __init__(self, layout: Layout, system: System, guess: Guess, given: set[int]) -> None:
        self.layout, self.fields, self.system, self.guess, self.given = layout, layout.fields, system, guess, given
        self.matches = _matches(self.fields, system)
        # The columns whose headers name a variable, and add no more than a replicate's number or a remark.
        self.counted = {
            k: found.variable
            for k, found in enumerate(self.matches)
            if found and (found.bracketed or not headers.without_replicate(found.rest))
        }

    def _with(self, use: Use) -> list[int]:
        return [k for k, role in enumerate(self.guess.roles) if role.use is use]

    def _free(self) -> list[int]:
        return [k for k in self._with(Use.NONE) if k not in self.given]

    def _set(self, index: int, role: Role, reason: str = "") -> None:
        self.guess.roles[index] = role
        if reason:
            self.guess.reasons[index] = reason

    def _times(self) -> np.ndarray | None:
        columns = [self.fields[k] for k in self._with(Use.TIME)]
        try:
            times = whole_time(columns) if columns and all(each.holds_times for each in columns) else None
        except EcolabError:
            return None  # the reading will say why
        return times.values if times else None

    def find_time(self) -> None:
        if not self._with(Use.TIME):
            free, counted = [self.fields[k] for k in self._free()], [self.fields[k] for k in self.counted]
            chosen, reason = find_time(free, counted, len(self.system.variables))
            for column in chosen:
                self._set(self.fields.index(column), Role(Use.TIME), reason if column is chosen[0] else "")
        for k, column in enumerate(self.fields[: min(2, min(self._with(Use.TIME), default=0))]):
            if k in self._free() and k not in self.counted and numbers_the_rows(column, k == 0, self.layout.has_header):
                place = f"{'Row' if self.layout.across else 'Column'} {column.place}"
                self._set(k, Role(Use.ROW_NUMBERS), f"{place} only numbers the counts, and is not time.")

    def find_names(self) -> None:
        """Of a long table, in which each row says whose count it is."""
        texts = [k for k in self._free() if self.fields[k].is_text and len(set(self.counted.values())) < 2]
        texts.sort(key=lambda k: not headers.says_names(self.fields[k].header))
        if found := self._with(Use.NAMES) or [k for k in texts if self._holds_names(self.fields[k])]:
            self.guess.names.update(names_in_column(self.fields[found[0]], self.system))
            self._set(found[0], Role(Use.NAMES))
            if not self._with(Use.VALUES):
                self._find_values(self.fields[found[0]])

    def _holds_names(self, column: Field) -> bool:
        names = names_in_column(column, self.system)
        known, says_names = [variable for variable in names.values() if variable], headers.says_names(column.header)
        if headers.says_treatment(column.header):  # treatments are often N and P, for nitrogen and phosphorus
            is_a_treatment = re.search("(?i)treat|trt", column.header) or any(len(name) == 1 for name in names)
            return len(known) == len(names) > 1 and not is_a_treatment
        if not known:
            is_open = len(self.system.variables) > 1 and all(self.fields[k].header in ("n", "N") for k in self.counted)
            return says_names and len(names) > 1 and (is_open or not self.counted)
        has_repeats = (times := self._times()) is not None and len(np.unique(times)) < len(times)
        return len(known) == len(names) or (has_repeats and (says_names or not self.counted or len(set(known)) > 1))

    def _find_values(self, names: Field) -> None:
        numeric = {k: self.fields[k].header for k in self._free() if not self.fields[k].is_text}
        plain = [k for k, header in numeric.items() if headers.says_counts(header) or k in self.counted]
        plain.sort(key=lambda k: numeric[k] in ("n", "N"))  # beside a mean, that is the size of the sample
        labels = (headers.says_replicate, headers.says_treatment, headers.says_time)
        rest = [k for k, header in numeric.items() if not any(says(header) for says in labels)]
        chosen = self._replicates_among(list(numeric)) or plain[:1] or (rest if len(rest) == 1 else [])
        values = listing(repr(self.fields[k].name) for k in chosen)
        for k in chosen:
            reason = f"{names.name!r} says whose count in {values} each row holds."
            self._set(k, Role(Use.VALUES), reason if k == chosen[0] else "")

    def _replicates_among(self, columns: list[int]) -> list[int]:
        """Such as `rep 1` and `rep 2`."""
        found = [k for k in columns if self.fields[k].header and not headers.without_replicate(self.fields[k].header)]
        return found if len(found) > 1 else []

    def find_counts(self) -> None:
        if self._with(Use.NAMES):
            return
        by_variable: dict[str, dict[int, headers.Match]] = defaultdict(dict)
        for k in self._free():
            if found := self.matches[k]:
                by_variable[found.variable][k] = found
        labels = {found.rest for own in by_variable.values() if len(own) > 1 for found in own.values()}
        for variable, own in by_variable.items():
            for k in self._columns_of_one(own, labels):
                self._set(k, Role(Use.COUNTS, variable, own[k].rest if own[k].rest in labels else ""))
        self._find_abbreviations()
        if not self._with(Use.COUNTS) and len(self.system.variables) == 1:
            self._find_counts_of_the_only(self.system.variables[0].name)
        self._label_from_the_heading()

    def _find_abbreviations(self) -> None:
        """Beside observed or fitted values, `pred` is a prediction."""
        if any(re.search(r"(?i)(?:\b|_)(?:obs|fit|resid)", each.header) for each in self.fields):
            return
        found = {k: headers.abbreviated(self.fields[k].header, self.system) for k in self._free()}
        taken = [role.variable for role in self.guess.roles] + list(found.values())
        for k, variable in found.items():
            if variable and taken.count(variable) == 1 and self.fields[k].holds_numbers:
                reason = f"{self.fields[k].name!r} is taken as an abbreviation, for the counts of {variable}."
                self._set(k, Role(Use.COUNTS, variable), reason)

    def _columns_of_one(self, own: dict[int, headers.Match], labels: set[str]) -> list[int]:
        """Of those that name one variable: the plain one and its replicates, or else its treatments."""
        replicates = [k for k, found in own.items() if found.rest and not headers.without_replicate(found.rest)]
        plain = [k for k, found in own.items() if not found.rest]
        if len(replicates) > 1:  # their mean is not one more of them
            plain = [k for k in plain if not re.search(r"(?i)mean|av[eg]", self.fields[k].header)]
        # `N (cells)` and `N (mg)` are two measures, and no replicates.
        plain = [k for k in plain if headers.stem(self.fields[k].header) == headers.stem(self.fields[plain[0]].header)]
        # Alone, `dead hares` are not the hares.
        return [*plain, *replicates] or [k for k, found in own.items() if found.bracketed or found.rest in labels]

    def _find_counts_of_the_only(self, variable: str) -> None:
        numeric = [k for k in self._free() if not self.fields[k].is_text]
        plain = [k for k in numeric if headers.says_counts(self.fields[k].header) or not self.layout.has_header]
        plain = [k for k in plain if self.fields[k].header not in ("n", "N")] or plain
        able = [k for k in numeric if headers.could_be_counts(self.fields[k].header)]
        if (not plain and all(headers.stands_for_counts(self.fields[k].header) for k in able)) or (
            not plain and len(able) == 1 and self._is_a_census(able[0])
        ):
            plain = able
        if repeated := self._replicates_among(numeric):
            for k in repeated:
                self._set(k, Role(Use.COUNTS, variable, self.fields[k].header))
        elif len(plain) == 1:
            reason = f"No header names {variable}, so {self.fields[plain[0]].name!r} is taken as its counts."
            self._set(plain[0], Role(Use.COUNTS, variable), reason)

    def _is_a_census(self, index: int) -> bool:
        """Whole numbers of something, for a variable that is of nothing in particular. Lynx are no hares."""
        column, variable = self.fields[index], self.system.variables[0]
        is_general = len(variable.name) == 1 and (not variable.description or headers.says_counts(variable.description))
        if self.matches[index] or not (is_general and headers.could_name_organisms(column.header)):
            return False
        return column.holds_numbers and not np.any((values := column.counts()[0]) < 0) and not np.any(values % 1 > 0)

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
        names = next((self.fields[k] for k in self._with(Use.NAMES)), None)
        found = find_groups([self.fields[k] for k in self._free() if not self.matches[k]], times, names)
        for use, columns in ((Use.TREATMENT, found.treatments), (Use.REPLICATE, found.replicates)):
            for column in columns:
                self._set(self.fields.index(column), Role(use))
        for column in found.successive:
            reason = f"The rows differ in {column.name!r}, but follow one another in time, and are read as one series."
            self._set(self.fields.index(column), Role(), reason)

    def find_corrections(self) -> None:
        """Counts that were made at different dilutions, or with different effort, cannot be compared as they stand."""
        if (times := self._times()) is None or not (counted := self._with(Use.COUNTS) + self._with(Use.VALUES)):
            return
        for k in set(self._with(Use.TREATMENT)) - self.given:
            column = self.fields[k]
            if dilutions.says_dilution(column.header) and dilutions.reconciles(column, self.fields[counted[0]], times):
                self._set(k, Role(Use.DILUTION))
        for k in self._free():
            column = self.fields[k]
            if dilutions.says_dilution(column.header) and len(set(column.cells)) > 1 and not self._with(Use.DILUTION):
                if dilutions.is_allowed_for(column, self.fields[counted[0]], times):
                    self._set(k, Role(), f"The counts seem to allow for {column.name!r} already, so it is not used.")
                else:
                    self._set(k, Role(Use.DILUTION))
            elif _EFFORT.search(column.header) and len(set(column.cells)) > 1:
                reason = f"{column.name!r} differs between rows. If the counts depend on it, divide them by it first."
                self._set(k, Role(), reason)

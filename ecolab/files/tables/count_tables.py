"""Finds counts over time in a table, and matches its columns to a model's variables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ecolab.document.observations import Column, Observations
from ecolab.errors import EcolabError
from ecolab.files.tables import dates
from ecolab.files.tables.reader import Table, is_blank, looks_like_a_number
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical

UNITS = {"days": 1.0, "hours": 1 / 24, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_GAPS = frozenset({"na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n.d.", "?", "--", "missing", "k.a."})
_MOST_COLUMNS = 200
_SEASON = re.compile(r"(\d{4})[-/–](\d\d|\d{4})")
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")
_WITH_UNIT = re.compile(
    r"(?i)(?=.*[a-z])(day|week|year|month|gen)? ?(\d+(?:\.\d+)?) ?(s|min|h|hrs?|hours?|d|days?|wk|weeks?|yrs?|years?)?"
)
_OF_TIME = re.compile(r"(?i)(?:t|time|date|day|week|month|year|hour|minute|generation)s?(?: *[(\[].*)?")
_SPREAD = re.compile(r"(?i)[(\[].*\b(?:s\.?[ed]m?|std\w*|ci|err\w*|var\w*|dev\w*|max|lower|upper)\b\W*$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")


def _is_gap(cell: str) -> bool:
    return is_blank(cell) or cell.casefold() in _GAPS


def _is_time(cell: str) -> bool:
    return (
        looks_like_a_number(cell)
        or dates.looks_like_a_date(cell)
        or any(p.fullmatch(cell) for p in (_SEASON, _CLOCK, _WITH_UNIT))
    )


def variable_for(header: str, model: Model) -> str:
    """By name or by description, whatever the case. Units in brackets and a replicate's number are passed over."""
    bare = re.sub(r"\s*[(\[].*", "", header).strip()
    for name in (header, bare, _stem(bare)):
        for fold in (canonical, lambda text: canonical(text).casefold().replace(" ", "")):
            for names in (model.variables, [variable.description for variable in model.system.variables]):
                found = [k for k, each in enumerate(names) if each and fold(each) == fold(name)]
                if len(found) == 1:
                    return model.variables[found[0]]
    return ""


@dataclass(frozen=True, eq=False)
class Reading:
    """How a table was read, before its columns are matched for good."""

    source: str
    time_name: str
    columns: list[Column]
    rows: np.ndarray  # as in Observations, with dates in days
    faults: dict[int, str]  # why a column, by its index, holds no counts
    first_date: str
    notices: list[str]

    def observations(self, variables: Sequence[str] | None = None, unit: str = "days") -> Observations:
        variables = [column.variable for column in self.columns] if variables is None else variables
        for index, fault in self.faults.items():
            if variables[index]:
                raise EcolabError(fault)
        kept = [
            k for k in range(len(self.columns)) if k not in self.faults and (variables[k] or self.rows.size < 100_000)
        ]
        chosen = [2 + k for k in kept if variables[k]]
        if not chosen:
            raise EcolabError(f"{self.source}: no column is matched to a variable. Choose one for at least one column.")
        rows = self.rows[np.isfinite(self.rows[:, chosen]).any(axis=1)][:, [0, 1, *(2 + k for k in kept)]]
        if len(np.unique(rows[:, 1])) < 2:
            place = f"row {self.rows[-1, 0]:.0f}, column {self.columns[chosen[0] - 2].place}"
            raise EcolabError(f"{self.source}, {place}: there are too few points. Give counts at two times or more.")
        if self.first_date:
            rows[:, 1] /= UNITS[unit]
        label = f"{unit} since {self.first_date}" if self.first_date else self.time_name
        columns = [Column(self.columns[k].name, self.columns[k].place, variables[k]) for k in kept]
        try:
            return Observations.of(self.source.replace("\\", "/").rpartition("/")[2], label, columns, rows)
        except EcolabError as error:
            raise EcolabError(f"{self.source}: {error}") from None


def read_counts(table: Table, source: str, model: Model) -> Reading:
    try:
        return _reading(table, source, model)
    except EcolabError as error:
        raise EcolabError(f"{source}{',' if str(error).startswith('row') else ':'} {error}") from None


def by_name(reading: Reading, model: Model) -> Observations:
    """With nobody to ask, a table that names no variable is refused."""
    if not any(column.variable for column in reading.columns):
        raise EcolabError(
            f"{reading.source}: no column is named after a variable. "
            f"It has {listing(repr(c.name[:30]) for c in reading.columns[:8])}; "
            f"head the first column with the time, and others with {listing(model.variables[:8], 'or')}."
        )
    return reading.observations()


def _first_row(table: Table, filled: list[int]) -> tuple[int, int]:
    """Of the counts; and the column of the times."""
    ends = filled[len(filled) // 2 :][:200]
    margins = [next(k for k, cell in enumerate(table.rows[row]) if cell) for row in ends]
    margin = max(set(margins), key=margins.count)
    for row in filled[:200]:
        others = [cell for cell in table.rows[row][margin + 1 :] if cell]
        if _is_time(table.cell(row, margin)) and any(looks_like_a_number(c) or c.casefold() in _GAPS for c in others):
            return row, margin
    raise table.fault(
        filled[min(1, len(filled) - 1)],
        margin,
        "there are no counts. Put times in the first column, and counts beside them.",
    )


def _reading(table: Table, source: str, model: Model) -> Reading:
    if not (filled := [index for index, row in enumerate(table.rows) if any(row)]):
        raise EcolabError("the table is empty. It should hold times in its first column, and counts beside them.")
    (first, margin), notices = _first_row(table, filled), list(table.notices)
    above = [row for row in filled if row < first]
    # A header names variables, or at least fills the width; a row of units comes after it, and a title before.
    width = max(
        len(table.rows[row]) - [*reversed(table.rows[row]), "end"].index(next(filter(None, reversed(table.rows[row]))))
        for row in filled[len(above) :][:200]
    )
    ranks = {
        row: (
            sum(bool(variable_for(cell, model)) for cell in table.rows[row][margin + 1 : _MOST_COLUMNS] if cell),
            min(width - margin, sum(map(bool, table.rows[row]))),
        )
        for row in above[-4:]
    }
    header = max(
        ranks, key=lambda row: (ranks[row][0], ranks[row][1] > 1, row >= above[-2:][0], ranks[row][1]), default=None
    )
    names = table.rows[header] if header is not None and ranks[header] > (0, 1) else table.commented_header
    if names and margin == 0 and not names[0] and re.fullmatch(r"(?i)t|time|days?|years?|dates?", "".join(names[1:2])):
        margin = 1  # R and pandas number the rows
    # A mistyped cell in the first row must not pass for a row of units.
    rows = [
        row
        for row in filled
        if row >= first or (header is not None and row > header and any(map(_is_time, table.rows[row][margin:])))
    ]
    while not _is_time(label := table.cell(rows[-1], margin)) and (
        re.match(r"(?i)total|sum|mean|average|median|sd", label)
        or not any(map(looks_like_a_number, table.rows[rows[-1]]))
    ):
        notices.append(f"Row {rows.pop() + 1} has no time, and was left out.")
    rows = [row for row in rows if not all(map(_is_gap, table.rows[row][margin:]))]
    for row in rows:
        if names and any(table.rows[row][len(names) :]):
            raise table.fault(
                row,
                len(names),
                "this row has more cells than the header. If numbers hold commas, separate cells with semicolons.",
            )
    times, first_date = _times(table, rows, margin, notices)
    stepped = _as_generations(times) if first_date and kind_of(model).discrete_time else None
    if stepped:
        notices.append(f"One generation is {stepped[1]}, counted from {first_date}.")
        times, first_date = stepped[0], ""
    if first_date:
        notices.append(f"Dates are counted in days since {first_date}.")
    columns, counts, faults = list[Column](), list[np.ndarray](), dict[int, str]()
    for place in range(margin + 1, min(max(len(names), width), _MOST_COLUMNS)):
        name = " ".join("".join(names[place : place + 1]).split())
        try:
            values = _counts(table, rows, place, notices)
            if len(below := np.flatnonzero(values < 0)) and np.isin(values[below], (-9, -99, -999, -9999)).all():
                raise table.fault(
                    rows[below[0]], place, f"{values[below[0]]:.0f} looks like a code for a gap. Make it blank, or NA."
                )
        except EcolabError as error:
            values, faults[len(columns)] = np.full(len(rows), np.nan), f"{source}, {error}"
        if name or len(columns) in faults or np.isfinite(values).any():
            columns.append(
                Column(name[:60] or f"column {place + 1}", place + 1, variable_for(name, model) if name else "")
            )
            counts.append(values)
    time_name = " ".join("".join(names[margin : margin + 1]).split())[:60] or "time"
    clocks = [repr(column.name) for column in columns if not column.variable and _OF_TIME.fullmatch(column.name)]
    if clocks:
        notices.append(
            f"Only the first column, {time_name!r}, is used as time, and not {listing(clocks, 'or')}. "
            "If that is wrong, put the whole time first."
        )
    return Reading(
        source=source,
        time_name="generation" if stepped else time_name,
        columns=_matched(columns, notices),
        rows=np.column_stack([np.add(rows, 1), times, *counts]),
        faults=faults,
        first_date=first_date,
        notices=notices,
    )


def _times(table: Table, rows: list[int], column: int, notices: list[str]) -> tuple[np.ndarray, str]:
    """With the first date, if they are dates."""
    cells = [table.cell(row, column) for row in rows]

    def all_like(pattern: re.Pattern[str]) -> list[re.Match[str]]:
        found = list(filter(None, takewhile(bool, map(pattern.fullmatch, cells))))
        return found if len(found) == len(cells) else []

    if (found := all_like(_SEASON)) and all((int(m[2]) - int(m[1])) % 100 == 1 for m in found):
        notices.append(f"A season such as {cells[0]} is counted by its first year.")
        return np.array([m[1] for m in found], float), ""
    if found := all_like(_CLOCK):
        hours = np.array([int(m[1]) + int(m[2]) / 60 + int(m[3] or 0) / 3600 for m in found])
        if len(back := np.flatnonzero(np.diff(hours) < -12)):
            raise table.fault(rows[back[0] + 1], column, "the clock goes back, perhaps past midnight. Add the dates.")
        notices.append(f"Times such as {cells[0]} are read as hours and minutes, and counted in hours.")
        return hours, ""
    if (found := all_like(_WITH_UNIT)) and len({((m[1] or "") + (m[3] or "")).lower().rstrip("s") for m in found}) == 1:
        return np.array([m[2] for m in found], float), ""
    if 2 * sum(map(dates.looks_like_a_date, cells[:50])) > len(cells[:50]) or dates.are_compact_dates(cells):
        days, first = dates.days_of(table, rows, column)
        return days, first.date().isoformat()
    times = _counts(table, rows, column, [])
    if len(blank := np.flatnonzero(np.isnan(times))):
        raise table.fault(rows[blank[0]], column, "this row has counts but no time. Give it one, or remove it.")
    return times, ""


def _as_generations(days: np.ndarray) -> tuple[np.ndarray, str] | None:
    """A map steps once for each census, if those are evenly spaced but for gaps. With the length of that step."""
    if not len(gaps := np.diff(np.unique(days))):
        return None
    unit = min(UNITS, key=lambda name: abs(np.log(gaps.min() / UNITS[name])))
    for step, words in ((UNITS[unit], f"one {unit[:-1]}"), (gaps.min(), f"{gaps.min():g} days")):
        if np.abs(days / step - np.round(days / step)).max() < 0.15 and round(gaps.min() / step) == 1:
            return np.round(days / step), words
    return None


def _matched(columns: list[Column], notices: list[str]) -> list[Column]:
    """Columns that differ only in what their brackets say, such as a mean and its error, are not replicates."""
    first: dict[str, Column] = {}
    result, pooled = [], set()
    for column in columns:
        lead = first.setdefault(column.variable, column) if not _SPREAD.search(column.name) else None
        alike = lead and _stem(lead.name).casefold() == _stem(column.name).casefold()
        result.append(column if alike else replace(column, variable=""))
        if column.variable and alike and lead is not column:
            pooled.add(column.variable)
    if pooled:
        notices.append(f"The columns of {listing(sorted(pooled))} are pooled as replicates.")
    return result


def _stem(header: str) -> str:
    return re.sub(r"(?i)(?:[ _.(-]*rep(?:licate)?[ _.]*|[ .(-]+)\d+\)?$", "", header)


def _counts(table: Table, rows: list[int], column: int, notices: list[str]) -> np.ndarray:
    cells = ["nan" if _is_gap(cell) else cell for cell in (table.cell(row, column) for row in rows)]
    marked = (cell for cell in cells if not cell.isdigit() and cell != "nan")
    # Between whole numbers in the hundreds, 1.200 is no decimal.
    if (
        table.separator
        and all(map(_GROUPED.fullmatch, marked))
        and any(cell.isdigit() and len(cell) == 3 for cell in cells)
    ):
        marks = {match[1] for match in map(_GROUPED.fullmatch, cells) if match}
        if len(marks) == 1 and (marks, table.separator) != ({"."}, ","):
            notices.append(f"In column {column + 1}, '{min(marks)}' is read as a thousands separator.")
            cells = [cell.replace(min(marks), "") for cell in cells]
            return np.array(cells, float)
    if table.separator in (",", "") and not re.search(r"[^-+.\deEna]", "".join(cells)):
        try:  # the usual case, and many times quicker
            if not np.isinf(values := np.array(cells, float)).any():
                return values
        except ValueError:
            pass
    return np.array(
        [np.nan if cell == "nan" else table.number(row, column) for row, cell in zip(rows, cells, strict=True)], float
    )

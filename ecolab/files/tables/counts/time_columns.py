"""A column of times, however they are written; or several, such as a year and a month."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.counts import dates, disguised_times, headers, named_parts
from ecolab.files.tables.number_columns import is_gap, numbers_of
from ecolab.files.tables.reader import Table, looks_like_a_number

UNITS = {"days": 1.0, "hours": 1 / 24, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_DAYS_IN = {name[:-1]: days for name, days in UNITS.items()} | {
    "quarter": 365.25 / 4,
    "minute": 1 / 1440,
    "second": 1 / 86400,
}
_ABBREVIATIONS = {
    "s": "second",
    "sec": "second",
    "min": "minute",
    "h": "hour",
    "d": "day",
    "w": "week",
    "y": "year",
    "q": "quarter",
}
_SEASON = re.compile(r"(\d{4}|\d\d)[-/–](\d\d|\d{4})")
_CLOCK = re.compile(r"(?i)(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?")
_WITH_WORD = re.compile(r"([^\W\d_]{1,12})?[ _.]?(\d{1,9}(?:[.,]\d{1,2}|\.\d+)?) ?([^\W\d_]{1,12})?")
_TWO_DIGITS = re.compile(r"['’]?(\d\d?)")
_DAY_AND_MONTH = re.compile(rf"(?i)(\d\d?)[-. ]+({dates.MONTH})\.?|({dates.MONTH})\.? (\d\d?)")
_PART = rf"Q[1-4]|W[0-5]?\d|{'|'.join(named_parts.SEASONS)}"
_PERIOD = re.compile(rf"(?i)(\d{{4}})[-_ ]?({_PART})|({_PART})[-_/ ](\d{{4}})")
_EPOCHS = ("1900-01-", "1900-02-", "1904-01-", "1904-02-")  # a spreadsheet's day 1 and onward
# A column of these units can be made finer by one of those, whose values lie in this range.
_FINER = {
    ("year", "month"): (1, 12),
    ("year", "quarter"): (1, 4),
    ("year", "week"): (1, 53),
    ("year", "day"): (1, 366),
    ("year", "season"): (0, 3),
    ("month", "day"): (1, 31),
    ("week", "day"): (0, 7),
    ("week", "weekday"): (0, 6),
    ("day", "hour"): (0, 24),
    ("hour", "minute"): (0, 59),
}


class Times(NamedTuple):
    values: np.ndarray
    unit: str = ""  # such as 'day', where it is known
    first_date: str = ""  # if they are dates, which are counted in days from this one
    notices: tuple[str, ...] = ()
    of_the_calendar: bool = False  # a map then steps once for each census
    straddles: bool = False  # each is a season such as 2001/02, known by its first year


def _unit_named(word: str) -> str:
    unit = _ABBREVIATIONS.get(word.lower().removesuffix("s") or "s") or headers.unit_of_time(word)
    return unit if unit in _DAYS_IN else ""


def _with_word(cell: str) -> re.Match[str] | None:
    """Such as `day 3`, `3 h`, `t3`, or `X2001`, which is what R makes of a header."""
    found = _WITH_WORD.fullmatch(cell)
    if not found or bool(found[1]) == bool(found[3]):
        return None
    return found if headers.says_time(word := found[1] or found[3]) or word == "X" or _unit_named(word) else None


def looks_like_a_time(cell: str) -> bool:
    return (
        looks_like_a_number(cell)
        or is_a_date_or_clock(cell)
        or bool(_SEASON.fullmatch(cell) or _TWO_DIGITS.fullmatch(cell) or _with_word(cell) or dates.month_named(cell))
    )


def is_a_date_or_clock(cell: str) -> bool:
    forms = (_CLOCK, _DAY_AND_MONTH, _PERIOD, disguised_times.HOURS_AND_MINUTES)
    return dates.looks_like_a_date(cell) or any(form.fullmatch(cell) for form in forms)


def _all_like(pattern: re.Pattern[str], cells: Sequence[str]) -> list[re.Match[str]]:
    found = list(filter(None, takewhile(bool, map(pattern.fullmatch, cells))))
    return found if len(found) == len(cells) else []


def times_of(table: Table, rows: Sequence[int], column: int, header: str) -> Times:
    cells = [table.cell(row, column) for row in rows]
    if "" in cells and (filled := _written_once(table, rows, column, cells)):
        whole = times_of(filled, rows, column, header)
        return whole._replace(notices=(*whole.notices, "A blank among the times is read as the time above it."))
    if named := named_parts.places_of(cells):
        return Times(*named)
    if blanks := [cell for cell in set(cells) if is_gap(cell)]:
        row = rows[min(map(cells.index, blanks))]
        raise table.fault(row, column, "this row has counts but no time. Give it one, or remove it.")
    if (found := _all_like(_SEASON, cells)) and all((int(m[2]) - int(m[1])) % 100 == 1 for m in found):
        years = dates.full_years([int(m[1]) for m in found if len(m[1]) == 2])
        notice = f"A season such as {cells[0]} is counted by its first year."
        values = np.array([years.get(int(m[1]), int(m[1])) for m in found], float)
        return Times(values, "year", notices=(notice,), straddles=True)
    if found := _all_like(_PERIOD, cells):
        return _periods(table, rows, column, found)
    if times := _disguised(table, rows, column, cells, header):
        return times
    if (hours := _hours(disguised_times.as_clocks(cells) or cells)) is not None:
        notice = f"Times such as {cells[0]} are read as hours and minutes, and counted in hours."
        return Times(hours, "hour", notices=(notice,))
    if times := _with_units(cells) or _across_a_century(cells, header) or _without_years(cells):
        return times
    if 2 * sum(map(dates.looks_like_a_date, cells[:50])) > len(cells[:50]) or dates.are_compact_dates(cells):
        days, first = dates.days_of(table, rows, column)
        return Times(days, "day", first.date().isoformat(), of_the_calendar=True)
    remarks: list[str] = []
    values = numbers_of(table, rows, column, remarks.append)
    notices = tuple(f"In the times, {each}." for each in remarks)
    if re.search(r"(?i)\bago\b|\bbefore\b|\bY?BP\b", header.replace("_", " ")) and values.min() >= 0:
        values, notices = (
            values.max() - values,
            (*notices, f"{header[:60]!r} counts back, so time runs from its largest value."),
        )
    return Times(values, headers.unit_of_time(header), notices=notices)


def _written_once(table: Table, rows: Sequence[int], column: int, cells: Sequence[str]) -> Table | None:
    """With the blanks filled in, if another column goes through the same labels under each time, as replicates do."""
    blocks = np.cumsum([bool(cell) for cell in cells])
    if not blocks[0] or blocks[-1] < 2:
        return None
    for other in range(min(len(table.rows[rows[0]]), 8)):
        labels = [table.cell(row, other) for row in rows]
        goes_round = len(set(labels)) == np.bincount(blocks).max() <= len(rows) / 2
        if goes_round and all(labels) and len(set(zip(blocks.tolist(), labels, strict=True))) == len(rows):
            lines, times = list(table.rows), list(filter(None, cells))
            for row, block in zip(rows, blocks.tolist(), strict=True):
                lines[row] = [*lines[row], *[""] * (column + 1 - len(lines[row]))]
                lines[row][column] = times[block - 1]
            return replace(table, rows=lines)
    return None


def _periods(table: Table, rows: Sequence[int], column: int, found: Sequence[re.Match[str]]) -> Times:
    """Such as 2020Q1, 2020-W05 and Spring 2020."""
    years, parts = np.array([m[1] or m[4] for m in found], float), [(m[2] or m[3]).upper() for m in found]
    if seasons := named_parts.places_of(parts):
        times = combined([Times(years, "year"), Times(*seasons)])
    elif all(re.fullmatch(rf"{parts[0][0]}\d+", part) for part in parts):
        unit = "quarter" if parts[0][0] == "Q" else "week"
        times = combined([Times(years, "year"), Times(np.array([part[1:] for part in parts], float), unit)])
    else:
        times = None
    if not times:
        raise table.fault(rows[0], column, "these times are not all weeks, all quarters or all seasons. Give dates.")
    return times._replace(notices=times.notices or (f"Times such as {found[0][0]} are counted in years.",))


def _disguised(table: Table, rows: Sequence[int], column: int, cells: Sequence[str], header: str) -> Times | None:
    if dates.are_compact_dates(cells):
        return None
    try:
        written = disguised_times.as_dates(cells, headers.unit_of_time(header) == "date")
    except EcolabError as error:
        raise table.fault(rows[0], column, str(error)) from None
    if not written:
        return None
    if times := _without_years(written):
        return times
    years, months = np.array([each.split("-") for each in written], float).T
    notice = f"Times such as {cells[0]} are read as a year and a month, and counted in months."
    return Times(12 * (years - years.min()) + months - 1, "month", notices=(notice,))


def _hours(cells: Sequence[str]) -> np.ndarray | None:
    if _CLOCK.fullmatch(cells[0]):  # a spreadsheet's clock that passes 24 hours becomes a date
        cells = [_as_clock(cell) if cell.startswith(_EPOCHS) else cell for cell in cells]
    if not (found := _all_like(_CLOCK, cells)):
        return None
    hours = [int(m[2]) % 12 + (12 if m[5].lower() == "pm" else 0) if m[5] else int(m[2]) for m in found]
    return np.add(hours, [24 * int(m[1] or 0) + int(m[3]) / 60 + float(m[4] or 0) / 3600 for m in found])


def _as_clock(cell: str) -> str:
    if not (found := re.fullmatch(r"190([04])-0([12])-(\d\d)(?: (\d\d:\d\d:[\d.]+))?", cell)):
        return cell
    days = 31 * (int(found[2]) - 1) + int(found[3]) - (1 if found[1] == "4" else 0)
    return f"{days} days {found[4] or '0:00'}"


def _with_units(cells: Sequence[str]) -> Times | None:
    timed = [cell for cell in cells if cell != "0"]  # zero needs no unit
    found = list(filter(None, takewhile(bool, map(_with_word, timed))))
    if len(found) != len(timed) or not found:
        return None
    values, is_timed = np.zeros(len(cells)), np.array(cells) != "0"
    values[is_timed] = [float(m[2].replace(",", ".")) for m in found]
    words = [(m[1] or m[3]).lower() for m in found]
    units = {word: _unit_named(word) for word in set(words)}
    if len({unit or word for word, unit in units.items()}) == 1:
        return Times(values, units[words[0]])
    if not all(units.values()):
        return None
    largest = max(units.values(), key=_DAYS_IN.__getitem__)
    values[is_timed] *= [_DAYS_IN[units[word]] / _DAYS_IN[largest] for word in words]
    return Times(values, largest, notices=(f"The times have several units, and are counted in {largest}s.",))


def _turns(values: np.ndarray) -> int:
    """How often they go against their usual direction."""
    steps = np.diff(values)
    return int(min(np.sum(steps > 0), np.sum(steps < 0)))


def _across_a_century(cells: Sequence[str], header: str) -> Times | None:
    """97, 98, 99, 00, 01. Years since the start, such as 0, 1, 5, 90, are left as they are."""
    if headers.unit_of_time(header) not in ("year", "time", "") or not (found := _all_like(_TWO_DIGITS, cells)):
        return None
    short = np.array([m[1] for m in found], int)
    years = dates.full_years(set(short.tolist()))
    full, quoted = np.array([years[year] for year in short.tolist()], float), not all(map(str.isdigit, cells))
    padded = any(len(m[1]) == 2 and m[1][0] == "0" for m in found)
    wraps = full.min() < 2000 <= full.max()
    if headers.unit_of_time(header) == "year":
        is_meant = _turns(full) < _turns(short) or (padded and np.ptp(full) < 50)
    else:
        is_meant = _turns(full) == 0 < _turns(short) and np.abs(np.diff(full)).max() <= 10
    if quoted or (wraps and is_meant):
        notice = f"The years have two digits, and are read as {full.min():.0f} to {full.max():.0f}."
        return Times(full, "year", notices=(notice,))
    return None


def _without_years(cells: Sequence[str]) -> Times | None:
    """Months, or days and months. They run on into the next year when they go back by over half of one."""
    if months := list(takewhile(bool, map(dates.month_named, cells))):
        values, year, unit = np.array(months, float), 12, "month"
    elif found := _all_like(_DAY_AND_MONTH, cells):
        parts = [(dates.month_named(m[2] or m[3]), int(m[1] or m[4])) for m in found]
        leap = (2, 29) in parts
        values = np.array([date(2000 if leap else 2001, month, 1).toordinal() + day for month, day in parts], float)
        year, unit = 366 if leap else 365, "day"
    else:
        return None
    if len(values) != len(cells):
        return None
    values += year * np.cumsum(np.diff(values, prepend=values[0]) < -year / 2)
    notice = f"The times name no year, so they are taken in the order of the rows, as {unit}s since {cells[0]}."
    return Times(values - values[0], unit, notices=(notice,))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell) or disguised_times.HOURS_AND_MINUTES.fullmatch(cell))


def refines(coarse: Times, fine: Times) -> bool:
    """Whether the second tells apart rows that share the first, as the month does those of a year."""
    limits = _FINER.get((coarse.unit, fine.unit))
    if limits and coarse.unit == "week":  # the days must start again each week, and the weeks must not
        pairs = np.unique(coarse.values + fine.values / 8)
        starts_again = len(pairs) > len(np.unique(fine.values)) and np.ptp(fine.values) < 7
        if not starts_again or np.diff(np.unique(coarse.values)).max() > 26:
            return False
    return bool(limits and not fine.first_date and limits[0] <= fine.values.min() and fine.values.max() <= limits[1])


def combined(parts: Sequence[Times]) -> Times | None:
    """From the coarsest to the finest. None if they do not make one time."""
    units = tuple(part.unit for part in parts)
    if not all(map(refines, parts, parts[1:])):
        return None
    if parts[0].straddles and units[1] in ("month", "week", "day"):
        parts = [_calendar_years(parts[0], parts[1]), *parts[1:]]
    if units[-1] in named_parts.PART_OF.values():
        if len(parts) > 2:
            return None
        places, order = named_parts.in_order(parts[0].values, parts[1].values, units[1])
        if units[0] == "year":
            notice = "Time is counted in years, and each season is a quarter of one."
            return Times(parts[0].values + places / 4, "year", notices=(order, notice), of_the_calendar=True)
        return Times(_days_of_weeks(parts[0].values, places), "day", notices=(order, "Time is counted in days."))
    if units[:2] == ("week", "day"):
        counted = Times(_days_of_weeks(parts[0].values, parts[1].values), "day")
        return combined([counted, *parts[2:]]) if parts[2:] else counted
    if units[0] == "month":
        months, days = parts[0].values, parts[1].values
        if units != ("month", "day") or not np.isin(months, range(1, 13)).all() or np.any(days % 1):
            return None
        names = disguised_times.MONTHS
        return _without_years([f"{day:.0f} {names[int(month) - 1]}" for day, month in zip(days, months, strict=True)])
    if units[:3] == ("year", "month", "day"):
        months = (12 * (parts[0].values - 1970) + parts[1].values - 1).clip(-20_000, 90_000).astype("datetime64[M]")
        days = months.astype("datetime64[D]").astype(float) + parts[2].values - 1
        first = str(np.datetime64(int(days.min()), "D"))
        dated = Times(days - days.min(), "day", first, of_the_calendar=True)
        return combined([dated, *parts[3:]]) if parts[3:] else dated
    if units == ("year", "week"):  # by ISO 8601, since some years have 53
        years = parts[0].values.clip(1, 9998).astype(int)
        mondays = {year: date.fromisocalendar(year, 1, 1).toordinal() for year in set(years.tolist())}
        days = np.array([mondays[year] for year in years.tolist()]) + 7 * (parts[1].values - 1)
        return Times(years.min() + (days - mondays[years.min()]) / UNITS["years"], "year", of_the_calendar=True)
    values = parts[0].values.copy()
    for coarse, fine in pairwise(parts):
        values += (fine.values - _FINER[coarse.unit, fine.unit][0]) * _DAYS_IN[fine.unit] / _DAYS_IN[units[0]]
    values -= values.min() if parts[0].first_date else 0
    return Times(values, units[0], parts[0].first_date, of_the_calendar=True)


def _calendar_years(seasons: Times, fine: Times) -> Times:
    """January of 2001/02 is in 2002. A season begins after the longest break, or else as its first row does."""
    used = np.unique(fine.values)
    breaks = np.diff(used)
    start = used[breaks.argmax() + 1] if len(breaks) and breaks.max() > breaks.min() else fine.values[0]
    return seasons._replace(values=seasons.values + (fine.values < start))


def _days_of_weeks(weeks: np.ndarray, days: np.ndarray) -> np.ndarray:
    values = 7 * weeks + days
    return values - values.min()


def as_generations(times: Times) -> tuple[np.ndarray, str] | None:
    """A map steps once for each census, if those are evenly spaced but for gaps. With the length of that step."""
    days = (times.values - times.values.min()) * _DAYS_IN[times.unit]
    if not len(gaps := np.diff(np.unique(days))):
        return None
    unit = min(UNITS, key=lambda name: abs(np.log(gaps.min() / UNITS[name])))
    for step, words in ((UNITS[unit], f"one {unit[:-1]}"), (gaps.min(), f"{gaps.min():g} days")):
        if np.abs(days / step - np.round(days / step)).max() < 0.15 and round(gaps.min() / step) == 1:
            return np.round(days / step), words
    return None

"""A column of dates, as days since the earliest."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from ecolab.files.tables.reader import Table

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)?Z? ?([ap]m)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/](\d\d?)(?:[-/](\d\d?))?{_CLOCK}|(\d{{4}})\.(\d\d?)\.(\d\d?)", re.IGNORECASE)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_CLOCK}", re.IGNORECASE)
_NAMED = re.compile(
    rf"(?:(\d\d?)[-. ]+)?({'|'.join(_MONTHS)})[a-z]*[-. ]+(?:(\d\d?),? +)?(\d{{4}}|\d\d){_CLOCK}", re.IGNORECASE
)


_COMPACT = re.compile(r"(19\d\d|20\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?")


def are_compact_dates(cells: Sequence[str]) -> bool:
    """Such as 20240301 or 202403."""
    return all(map(_COMPACT.fullmatch, cells)) and len(set(map(len, cells))) == 1


def looks_like_a_date(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (_YEAR_FIRST, _YEAR_LAST, _NAMED))


def _moment(cell: str, day_first: bool) -> datetime:
    if match := _YEAR_FIRST.fullmatch(cell):
        year, month, day, *clock = match.groups()[:7] if match[1] else (*match.groups()[7:], *[None] * 4)
    elif match := _YEAR_LAST.fullmatch(cell):
        day, _, month, year, *clock = match.groups()
        day, month = (day, month) if day_first else (month, day)
    elif match := _COMPACT.fullmatch(cell):
        (year, month, day), clock = match.groups(), [None] * 4
    elif (match := _NAMED.fullmatch(cell)) and (match[1] or match[3] or len(match[4]) == 4 or "-" in cell):
        day, month = match[1] or match[3], str(1 + _MONTHS.index(match[2].lower()))
        year, *clock = match.groups()[3:]
    else:
        raise ValueError
    hour, minute, second = (int(part or 0) for part in clock[:3])
    if clock[3]:
        hour = hour % 12 + (12 if clock[3].lower() == "pm" else 0)
    century = 0 if len(year or "") == 4 else 1900 if int(year or 0) > 50 else 2000
    return datetime(century + int(year or 0), int(month or 1), int(day or 1), hour, minute, second)


def days_of(table: Table, rows: Sequence[int], column: int) -> tuple[np.ndarray, datetime]:
    """Whether the day or the month comes first is judged from the whole column."""
    cells = [table.cell(row, column) for row in rows]
    numeric = [(row, match) for row, cell in zip(rows, cells, strict=True) if (match := _YEAR_LAST.fullmatch(cell))]
    day_first = any(int(match[1]) > 12 or match[2] == "." for _, match in numeric)
    if not day_first and all(int(match[3]) <= 12 for _, match in numeric):
        for row, match in numeric:
            if int(match[1]) != int(match[3]):
                raise table.fault(
                    row, column, f"'{match[0]}' could have the day or the month first. Write dates as 2024-03-01."
                )
    moments = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            moments.append(_moment(cell, day_first))
        except ValueError:
            raise table.fault(
                row, column, f"'{cell[:40]}' is not a date like the others. Write it as 2024-03-01."
            ) from None
    first = min(moments)
    return np.array([(moment - first).total_seconds() / 86400 for moment in moments]), first

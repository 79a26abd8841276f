"""A column of dates, as days since the earliest."""

import re
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np

from ecolab.files.tables.counts.named_parts import WEEKDAYS
from ecolab.files.tables.reader import Table

_MONTHS = (  # in English, German, French, Spanish, Italian, Portuguese and Dutch
    "jan(?:uary?|vier|v|eiro|uari)?|ene(?:ro)?|gen(?:naio)?",
    "f[eé][bv](?:r|ruar[yi]?|rier|rero|braio|ereiro)?",
    "m[aä]r(?:ch|z|s|zo|ço)?|mrz|mrt|maart",
    "a[pvb]r(?:ile?)?",
    "ma[yi]o?|mag(?:gio)?|mei",
    "jun(?:e|i|io|ho)?|juin|giu(?:gno)?",
    "jul(?:y|i|io|ho)?|juil(?:let)?|lug(?:lio)?",
    "aug(?:ust|ustus)?|ao[uû]t|ago(?:sto)?",
    "se[pt](?:t|t?i?emb(?:er|re|ro))?",
    "o[cktu]t(?:ober|obre|ubr[eo])?",
    "nov(?:i?emb(?:er|re|ro))?",
    "d[eéi][cz](?:i?emb(?:er|re|ro))?",
)
MONTH = "|".join(_MONTHS)
_CLOCK = (
    r"(?:[ T,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r"(?:Z|UTC|GMT|(?P<offset>[+-]\d\d):?(?P<past>\d\d)?)?)?"
)
_YEAR, _DAY, _NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)(?:st|nd|rd|th)?", rf"(?P<name>{MONTH})\.?"
_WEEKDAY = rf"(?:(?:{'|'.join(WEEKDAYS)})\.?,? +)?"
_YEAR_LAST = re.compile(rf"(?i)(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?{_YEAR}{_CLOCK}")
_FORMS = (
    re.compile(rf"(?i)(?P<year>\d{{4}})(?:[-/]|\.(?=\d+\.))(?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?{_CLOCK}"),
    _YEAR_LAST,
    re.compile(rf"(?i){_WEEKDAY}{_DAY}[-./ ]*(?:de )?{_NAME}[-,/ ]*(?:de )?{_YEAR}{_CLOCK}"),
    re.compile(rf"(?i){_WEEKDAY}{_NAME} +{_DAY},? +{_YEAR}{_CLOCK}"),
    re.compile(rf"(?P<year>\d{{4}})[年년.] ?(?P<month>\d\d?)[月월.] ?(?P<day>\d\d?)[日일.]{_CLOCK}"),
    re.compile(r"(?P<year>\d{4})-?M(?P<month>\d\d?)"),
    re.compile(rf"(?i){_NAME}(?:-| +(?=\d{{4}})){_YEAR}"),
    re.compile(r"(?P<month>0[1-9]|1[0-2])/(?P<year>(?:19|20)\d\d)"),
)
_COMPACT = re.compile(r"(?P<year>19\d\d|20\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>0[1-9]|[12]\d|3[01])?")


def are_compact_dates(cells: Sequence[str]) -> bool:
    """Such as 20240301 or 202403."""
    return all(map(_COMPACT.fullmatch, cells)) and len(set(map(len, cells))) == 1


def looks_like_a_date(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in _FORMS)


@lru_cache(maxsize=64)
def month_named(name: str) -> int:
    """From 1; 0 if it is no month."""
    return next((k for k, names in enumerate(_MONTHS, start=1) if re.fullmatch(rf"(?i)(?:{names})\.?", name)), 0)


def full_years(years: Collection[int]) -> dict[int, int]:
    """Two-digit years, in the centuries that keep them closest together."""
    ordered = sorted(set(years))
    gaps = [(year - before) % 100 for before, year in zip([*ordered[-1:], *ordered], ordered, strict=False)]
    first = ordered[gaps.index(max(gaps))] if ordered else 0
    century = 2000 if first == min(ordered, default=0) and max(ordered, default=0) <= 50 else 1900
    return {year: century + year + (100 if year < first else 0) for year in ordered}


def _parts(cell: str) -> re.Match[str] | None:
    for form in (*_FORMS, _COMPACT):
        if found := form.fullmatch(cell):
            return found
    return None


def _moment(found: re.Match[str] | None, day_first: bool, years: dict[int, int]) -> datetime:
    if not found:
        raise ValueError
    parts = found.groupdict()
    day, month = int(parts.get("day") or 1), month_named(parts["name"]) if "name" in parts else int(parts["month"])
    if found.re is _YEAR_LAST and not day_first:
        day, month = month, day
    year = int(parts["year"]) if len(parts["year"]) == 4 else years[int(parts["year"])]
    if not parts.get("hour"):
        return datetime(year, month, day)
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"].lower() == "pm" else 0)
    ahead = 60 * int(parts["offset"]) + int(parts["offset"][0] + (parts["past"] or "0")) if parts["offset"] else 0
    moment = datetime(year, month, day, hour, int(parts["minute"]))
    return moment + timedelta(minutes=-ahead, seconds=float(parts["second"] or 0))


def days_of(table: Table, rows: Sequence[int], column: int) -> tuple[np.ndarray, datetime]:
    """Whether the day or the month comes first is judged from the whole column."""
    cells = [table.cell(row, column) for row in rows]
    parsed = {cell: _parts(cell) for cell in dict.fromkeys(cells)}
    numeric = [found for found in parsed.values() if found and found.re is _YEAR_LAST]
    day_first = any(int(found["day"]) > 12 or found["mark"] == "." for found in numeric)
    if not day_first and all(int(found["month"]) <= 12 for found in numeric):
        for found in numeric:
            if int(found["day"]) != int(found["month"]):
                cause = f"'{found[0]}' could have the day or the month first. Write dates as 2024-03-01."
                raise table.fault(rows[cells.index(found[0])], column, cause)
    years = full_years({int(found["year"]) for found in parsed.values() if found and len(found["year"]) == 2})
    moments = {}
    for cell, parts in parsed.items():
        try:
            moments[cell] = _moment(parts, day_first, years)
        except (ValueError, OverflowError):
            cause = f"'{cell[:40]}' is not a date like the others. Write it as 2024-03-01."
            raise table.fault(rows[cells.index(cell)], column, cause) from None
    first = min(moments.values())
    return np.array([(moments[cell] - first).total_seconds() / 86400 for cell in cells]), first

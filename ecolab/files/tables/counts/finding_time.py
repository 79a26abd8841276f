"""Which column of a table of counts is the time, and which only number the rows."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.counts import dates, headers, named_parts, time_columns
from ecolab.files.tables.counts.count_layout import Field, is_ordered
from ecolab.formatting import listing

_COARSE_TO_FINE = ("year", "quarter", "month", "week", "date", "day", "hour", "minute")


def find_time(fields: Sequence[Field], counted: Collection[Field], variables: int) -> tuple[list[Field], str]:
    """One column, several that make a time, or none; and a notice if that is a guess."""
    able = [each for each in fields if each.could_be_time and each not in counted]
    scores = {each: headers.says_time(each.header) for each in able}
    for each in able:
        if scores[each] < 2 and time_columns.is_a_date_or_clock(each.cells[0]):
            scores[each] = 2
    first = fields[0] if fields else None
    unnamed = [each for each in able if not _is_a_label(each) or (each is first and each.counts_the_rows)]
    # A header such as `age` does not outweigh a first column that runs in order, unless it does so too.
    leads = first and first in unnamed and is_ordered(first) and not _counts_up(first)
    named = [each for each in able if scores[each] == 3 or (scores[each] and (not leads or is_ordered(each)))]
    if named:
        least = min(2, max(scores[each] for each in named))
        chosen, reason = _among_named([each for each in named if scores[each] >= least], scores, first)
        if len(chosen) == 1 and (part := _named_part(chosen[0], fields)):
            return [*chosen, part], f"Time is put together from {chosen[0].name!r} and {part.name!r}."
        return chosen, reason
    if mistyped := [each for each in fields if headers.says_time(each.header) == 3 and each not in counted]:
        return mistyped[:1], ""  # reading it will name the cell at fault
    if not unnamed:
        return [], ""
    if any(each.header for each in fields):
        found = _under_other_headers(unnamed, counted)
    else:
        found = _without_headers(unnamed, has_spare=len(fields) > variables + 1)
    return ([found], f"No header names time, so {found.name!r} is used as time.") if found else ([], "")


def _named_part(whole: Field, fields: Sequence[Field]) -> Field | None:
    """The seasons beside a year, or the days beside a week, if they tell its rows apart."""
    unit = named_parts.PART_OF.get(whole.times().unit) if whole.holds_times else None
    for each in fields if unit else ():
        if each.is_text and each.holds_times and each.times().unit == unit:
            is_finer = len(set(zip(whole.times().values, each.cells, strict=True))) > len(set(whole.times().values))
            return each if is_finer and time_columns.refines(whole.times(), each.times()) else None
    return None


def numbers_the_rows(column: Field, is_first: bool, has_header: bool) -> bool:
    is_headed = has_header and headers.says_row_number(column.header)
    return (is_headed and column.counts_the_rows) or (is_first and _counts_up(column))


def whole_time(fields: Sequence[Field]) -> time_columns.Times | None:
    """None if these columns do not make one time."""
    if len(fields) == 1:
        if (unit := fields[0].times().unit) in named_parts.PART_OF.values():
            raise EcolabError(f"{unit}s alone give no time. Use a column of years or weeks as the time too.")
        return fields[0].times()
    parts = []
    for column in sorted(fields, key=_fineness):
        times = column.times()
        if month := dates.month_named(column.cells[0]):
            times = times._replace(values=(times.values + month - 1) % 12 + 1)
        parts.append(times)
    return time_columns.combined(parts)


def _fineness(column: Field) -> int:
    unit = "date" if column.times().first_date else column.times().unit
    return _COARSE_TO_FINE.index(unit) if unit in _COARSE_TO_FINE else len(_COARSE_TO_FINE)


def _is_a_label(column: Field) -> bool:
    return any(says(column.header) for says in (headers.says_replicate, headers.says_treatment, headers.says_counts))


def _among_named(named: list[Field], scores: dict[Field, int], first: Field | None) -> tuple[list[Field], str]:
    dated = [each for each in named if each.holds_times and each.times().first_date]
    named = [each for each in named if each in dated or not any(_is_part_of(each, other) for other in dated)]
    best = max(named, key=scores.__getitem__)
    if not best.holds_times:
        return [best], ""
    sound = [each for each in named if each.holds_times]
    sizes = {each: len(np.unique(each.times().values)) for each in sound}
    twins = [each for each in sound if headers.stem(each.header) == headers.stem(best.header)]
    if any(each.cells != best.cells for each in twins):
        return twins, ""  # tables side by side, which the reading refuses
    chosen = max(sound, key=lambda each: (scores[each] == 3 and sizes[each] > 1, sizes[each], not _counts_up(each)))
    if parts := _making_one_time(sound, sizes, chosen):
        return parts, f"Time is put together from {listing(repr(each.name) for each in parts)}."
    if others := [repr(each.name) for each in named if each.cells != chosen.cells]:
        return [chosen], f"The column {chosen.name!r} is used as time, and not {listing(others, 'or')}."
    return [chosen], "" if chosen is first and scores[chosen] > 1 else f"The column {chosen.name!r} is used as time."


def _making_one_time(sound: list[Field], sizes: dict[Field, int], chosen: Field) -> list[Field]:
    """All of them if they can. Otherwise some with `chosen`, if that starts again, as a day of the month does."""
    for count in range(len(sound), 1, -1) if len(sound) < 8 else ():
        for parts in (list(each) for each in combinations(sound, count) if chosen in each):
            if not (whole := whole_time(parts)) or _is_repeated_each_year(parts):
                continue
            is_calendar = whole.first_date or sizes[min(parts, key=_fineness)] > 1
            own = chosen.times().values[np.unique(whole.values, return_index=True)[1]]
            is_needed = count == len(sound) or np.any(np.diff(own) <= 0)
            if is_calendar and is_needed and len(own) > min(sizes[each] for each in parts):
                return parts
    return []


def _is_part_of(column: Field, dated: Field) -> bool:
    """Whether it repeats the dates' year or month, or their day where that starts again."""
    if not column.holds_times:
        return False
    own, times = column.times(), dated.times()
    # The dates count from a time of day, so each may fall on the next one.
    days = np.datetime64(times.first_date) + times.values.astype(int) + np.array([[0], [1]])
    months, years = days.astype("datetime64[M]"), days.astype("datetime64[Y]")
    parts = {"year": [years.astype(int) + 1970], "month": [months.astype(int) % 12 + 1]}
    parts["day"] = [(days - whole).astype(int) + 1 for whole in (months, years) if np.ptp(whole[0].astype(int))]
    return any((own.values == part).any(axis=0).all() for part in parts.get(own.unit, ()))


def _is_repeated_each_year(parts: list[Field]) -> bool:
    """A year beside plain `day` is more often an experiment done again than a date."""
    units = {each.times().unit: each.header for each in parts}
    return set(units) == {"year", "day"} and not re.search(r"(?i)doy|julian|year", units["day"])


def _under_other_headers(able: list[Field], counted: Collection[Field]) -> Field | None:
    first, *others = able
    others = [each for each in others if each.header.casefold() not in ("id", "index", "obs")] or others
    # Under a blank header, pandas may have put years.
    if others and headers.says_row_number(first.header) and first.counts_the_rows and min(map(len, first.cells)) < 4:
        if _evenness(others[0]) > 0.5 and (_rises(others[0]) or not others[0].counts_the_rows):
            return others[0]
        return None if any(map(_rises, others)) else first  # that may be the time, or another species that grows
    follows_counts = any(each.index < first.index for each in counted)
    return None if follows_counts and not (_rises(first) and _evenness(first) > 0.5) else first


def _without_headers(able: list[Field], has_spare: bool) -> Field | None:
    first, *others = able
    even = [each for each in others if _rises(each) and _evenness(each) > 0.5]
    if has_spare and _counts_up(first) and even and even[0] is others[0]:
        return even[0]
    if _evenness(first) > 0.5:
        return first
    if _rises(first):  # counts may rise too, but hardly by equal steps
        return None if any(_evenness(each) == 1 for each in even) else first
    return even[0] if even else None


def _counts_up(column: Field) -> bool:
    return any(column.cells == list(map(str, range(k, k + len(column.cells)))) for k in (0, 1))


def _rises(column: Field) -> bool:
    return is_ordered(column) and column.times().values[0] < column.times().values[-1]


def _evenness(column: Field) -> float:
    """The share of the steps between its values that are the least step. Censuses with gaps have over half."""
    steps = np.diff(np.unique(column.times().values)) if column.holds_times else np.zeros(0)
    return float(np.mean(steps < 1.01 * steps.min())) if len(steps) > 1 else 0.0

"""Tables whose series lie side by side, or each along a row of years, put one under another."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.counts import dates, headers
from ecolab.files.tables.counts.count_layout import MOST_SERIES, Field, Layout, is_ordered, row_of_times, run_of_times
from ecolab.files.tables.counts.time_columns import is_a_date_or_clock
from ecolab.files.tables.number_columns import is_gap
from ecolab.files.tables.reader import Table, looks_like_a_number
from ecolab.formatting import listing
from ecolab.model.system import System

_YEAR = r"X?(?:1[7-9]|2[01])\d\d"
_TOO_MANY = 1_500_000  # cells, once the labels are repeated for each count


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stacked(Table):
    origin: Callable[[int, int], tuple[int, int]]  # where each cell is in the file

    def fault(self, row: int, column: int, cause: str) -> EcolabError:
        return super().fault(*self.origin(row, column), cause)


def _layout(table: _Stacked, heads: Sequence[tuple[str, int]], notices: list[str], header: int | None) -> Layout:
    rows = range(len(table.rows))
    fields = [Field(table, rows, k, name, place) for k, (name, place) in enumerate(heads)]
    numbers = np.array([table.origin(row, len(heads) - 1)[0] + 1 for row in rows])
    return Layout(fields, numbers, notices=notices, header=header, is_stacked=True)


def of_labelled_rows(table: Table, system: System) -> Layout | None:
    """As the World Bank gives them: columns of labels, and then a column for each year."""
    for top in [index for index, row in enumerate(table.rows[:40]) if any(row)][:8]:
        cells = [re.sub(r" ?\[YR\d+\]$|^Y(?=\d{4}$)", "", cell) for cell in table.rows[top]]
        if table.separator == " " and _are_months(cells) and len(cells) == 12:
            cells.insert(0, "")  # as R prints a monthly series
        if len(run := run_of_times(cells)) > 2:
            break
    else:
        return None
    below = [row for row in range(top + 1, len(table.rows)) if any(table.rows[row][run.start :])]
    labels, are_months = cells[: run.start], _are_months(cells[run.start : run.stop])
    if not (are_months or _are_surely_times(cells[run.start : run.stop])) or any(map(looks_like_a_number, labels)):
        return None
    if not below or set(filter(None, labels)) & set(table.rows[below[0]]):
        return None
    if by_year := are_months and re.fullmatch(rf"{_YEAR}(?:[-/–]\d+)?", table.cell(below[0], run.start - 1)):
        labels[-1] = labels[-1] if headers.unit_of_time(labels[-1]) == "year" else "year"
    totals = []
    while len(below) > 1 and headers.says_summary(table.cell(below[-1], 0)) and len(table.cell(below[-1], 0)) < 12:
        totals.append(below.pop())
    if not by_year and run.start < 3 and len(table.rows) <= MOST_SERIES and row_of_times(table, system) is not None:
        return None  # each row is a named series, so the table need only be turned
    for row in below[:-1] if table.separator == " " else ():
        if len(table.rows[row]) < run.stop:
            raise table.fault(row, len(table.rows[row]), "this row is short of cells. Write NA in each empty one.")
    if len(below) * len(run) * (run.start + 2) > _TOO_MANY:
        raise EcolabError("with time across the top, this table has too many rows. Keep only those that you need.")
    places = [(row, k) for row in below for k in run if not is_gap(table.cell(row, k))]
    if not places:
        return None
    rows = [[*table.rows[row][: run.start], cells[k], table.rows[row][k]] for row, k in places]
    if by_year and np.diff([dates.month_named(cells[k]) for k in run]).min() < 0:  # as from October to March
        for line in (line for line in rows if line[-3].isdigit()):
            line[-3] += f"/{int(line[-3]) + 1}"

    def origin(row: int, column: int) -> tuple[int, int]:
        source, k = places[row]
        return (source, column) if column < run.start else (top if column == run.start else source, k)

    heads = [(name, k + 1) for k, name in enumerate([*labels, "month" if by_year else "time", "value"])]
    notices = [*table.notices, f"Time runs across row {top + 1}, and the rows below it are read one after another."]
    notices += [f"Row {row + 1} sums up the others, and was left out." for row in totals[:5]]
    if rest := [repr(cell[:30]) for cell in cells[run.stop :] if cell]:
        notices.append(f"Left out, after the last time: {listing(rest[:8])}.")
    return _layout(_Stacked(rows, table.separator, origin=origin), heads, notices, top + 1)


def _are_months(cells: list[str]) -> bool:
    return all(map(dates.month_named, cells))


def _are_surely_times(cells: list[str]) -> bool:
    """With no word for time beside them, plain numbers must be years, or they could be a row of counts."""
    times = Field(Table([[cell] for cell in cells]), range(len(cells)), 0, "", 0)
    if all(is_a_date_or_clock(cell) or headers.says_time(cell) > 1 for cell in cells):
        return True
    if not all(re.fullmatch(_YEAR, cell) for cell in cells) or not is_ordered(times):
        return False
    steps = np.abs(np.diff(times.times().values))
    return bool(steps.min() > 0 and steps.max() <= 25)


def of_blocks(layout: Layout) -> Layout | None:
    """Such as Day, Count and again Day, Count. None unless each block has its own column of times."""
    if layout.across or not (blocks := _blocks(layout.fields)):
        return None
    names = [[headers.stem(each.header) for each in block] for block in blocks]
    if any(len(set(own)) < len(own) for own in names):
        return None
    firsts = {headers.stem(each.header): each for block in reversed(blocks) for each in block}
    columns = sorted(firsts, key=lambda name: firsts[name].index)
    # Blocks with a header in common, other than the time's, are told apart by a column of their titles.
    titles = _titles(blocks) if sum(map(len, names)) - len(columns) >= len(blocks) else []
    rows, origins = [], []
    for number, (block, own) in enumerate(zip(blocks, names, strict=True)):
        by_name = dict(zip(own, block, strict=True))
        indices = [by_name[name].index if name in by_name else block[0].index for name in columns]
        cells = [by_name[name].cells if name in by_name else [""] * len(block[0].rows) for name in columns]
        for source, line in zip(block[0].rows, zip(*cells, strict=True), strict=True):
            if not all(map(is_gap, line)):
                rows.append([*line, *titles[number : number + 1]])
                origins.append((source, indices))

    def origin(row: int, column: int) -> tuple[int, int]:
        return origins[row][0], origins[row][1][min(column, len(columns) - 1)]

    heads = [(firsts[name].header, firsts[name].place) for name in columns] + ([("block", 0)] if titles else [])
    starts = listing(str(block[0].place) for block in blocks[:8])
    notice = f"The blocks that begin in columns {starts} each have their own times, and are read one under another."
    stacked = _Stacked(rows, layout.fields[0].table.separator, origin=origin)
    return _layout(stacked, heads, [*layout.notices, notice], layout.header)


def _blocks(fields: list[Field]) -> list[list[Field]]:
    timed = [each for each in fields if headers.says_time(each.header) > 1 and each.could_be_time]
    twins = [each for each in timed if headers.stem(each.header) == headers.stem(timed[0].header)]
    if len(twins) < 2:
        return []
    starts = [0, *(k for k in range(1, len(fields)) if fields[k].index > fields[k - 1].index + 1)]
    if len(starts) == 1:  # no blank column parts them
        if all(each.cells == twins[0].cells for each in twins):
            return []
        starts = [fields.index(each) - fields.index(twins[0]) for each in twins]
    blocks = [fields[start:end] for start, end in pairwise([*starts, len(fields)])]
    return blocks if all(len(block) > 1 and len(set(block) & set(twins)) == 1 for block in blocks) else []


def _titles(blocks: list[list[Field]]) -> list[str]:
    for row in reversed(range(len(blocks[0][0].labels))):
        titles = [block[-1].labels[row] for block in blocks]
        if all(titles) and len(set(titles)) == len(titles):
            return titles
    return [f"block {k + 1}" for k in range(len(blocks))]

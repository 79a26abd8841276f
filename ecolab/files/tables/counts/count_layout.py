"""Where the counts are in a table: under which header, in which rows, and whether time runs down or across."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.counts import headers, named_parts
from ecolab.files.tables.counts.time_columns import Times, looks_like_a_time, times_of
from ecolab.files.tables.number_columns import is_gap, numbers_of
from ecolab.files.tables.reader import Table, looks_like_a_number
from ecolab.model.system import System

MOST_SERIES = 200
_MOST_ROWS_ACROSS = 400
_SAMPLE = 200
_CODES_FOR_GAPS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)
_HIGH_CODES = (999, 9999, 99999, 999999)


def _plain_label(cell: str) -> str:
    """North and north are one site. AA and Aa are two genotypes."""
    if cell[:1].isdigit():
        return cell
    label = " ".join(unicodedata.normalize("NFKC", cell).split()).removesuffix(".")
    return label.casefold() if len(set(filter(str.isalpha, label.casefold()))) > 2 else label


def _high_code(values: np.ndarray) -> float:
    """Such as 9999, where it is the largest value and over twice the others near it. Otherwise 0."""
    values = values[np.isfinite(values)]
    if (top := values.max(initial=0)) not in _HIGH_CODES or not len(others := np.flatnonzero(values < top)):
        return 0
    near = np.interp(np.flatnonzero(values == top), others, values[others])
    return float(top) if np.any(top > 2 * near) else 0


@dataclass(frozen=True, eq=False)
class Field:
    """A column of the table. Its cells are read as numbers or as times only when that is asked for, and once."""

    table: Table
    rows: Sequence[int]
    index: int
    header: str
    place: int  # in the file, from 1
    labels: tuple[str, ...] = ()  # its cells in the other rows of the heading
    is_read: bool = False  # it comes from a document, so its times are plain numbers

    @property
    def name(self) -> str:
        return self.header[:60] or f"{'row' if self.table.is_turned else 'column'} {self.place}"

    @cached_property
    def cells(self) -> list[str]:
        return [self.table.cell(row, self.index) for row in self.rows]

    @cached_property
    def _sample(self) -> list[str]:
        cells = (self.table.cell(row, self.index) for row in self.rows[:: 1 + len(self.rows) // _SAMPLE])
        return [cell for cell in cells if not is_gap(cell)]

    @cached_property
    def is_text(self) -> bool:
        return 2 * sum(map(looks_like_a_number, self._sample)) < len(self._sample)

    @cached_property
    def could_be_time(self) -> bool:
        return 2 * sum(map(looks_like_a_time, self._sample)) > len(self._sample)

    @cached_property
    def counts_the_rows(self) -> bool:
        """Whole numbers, each once: rows that were sorted or thinned keep their numbers."""
        return all(map(str.isdigit, self.cells)) and len(set(self.cells)) == len(self.cells)

    @cached_property
    def levels(self) -> tuple[list[str], np.ndarray]:
        """Its distinct cells, and which of them each row has. A label written once stands for the rows below it."""
        cells = self.cells
        if cells[0] and "" in cells:
            cells = list(cells)
            for k in range(1, len(cells)):
                cells[k] = cells[k] or cells[k - 1]
        spellings: dict[str, str] = {}
        first = {cell: spellings.setdefault(_plain_label(cell), cell) for cell in dict.fromkeys(cells)}
        codes = {cell: code for code, cell in enumerate(spellings.values())}
        return [cell or "(blank)" for cell in codes], np.array([codes[first[cell]] for cell in cells])

    def label_notices(self) -> list[str]:
        """For a column that is used as labels."""
        levels, codes = self.levels
        notices = (
            [f"A blank in {self.name!r} is read as the label above it."] if self.cells[0] and "" in self.cells else []
        )
        for cell in sorted(set(self.cells) - {"", *levels})[:3]:
            notices.append(
                f"In {self.name!r}, {cell[:30]!r} is read as {levels[codes[self.cells.index(cell)]][:30]!r}."
            )
        return notices

    @cached_property
    def _counts(self) -> tuple[np.ndarray, list[str]] | EcolabError:
        remarks: list[str] = []
        try:
            values = numbers_of(self.table, self.rows, self.index, remarks.append)
        except EcolabError as error:
            return EcolabError(
                str(error).replace("0.25 or 1/4.", "0.25 or 1/4, or leave it blank if nothing was counted.")
            )
        below = np.flatnonzero(values < 0)
        if len(below) and not self.is_read and np.isin(values[below], (-9, *_CODES_FOR_GAPS)).all():
            if np.any(values == -9):  # too small to be surely a code
                row = self.rows[int(np.argmax(values == -9))]
                return self.table.fault(row, self.index, "-9 looks like a code for a gap. Make it blank, or NA.")
            remarks.append(f"{values[below[0]]:g} is taken as a code for a gap, since no other value is negative")
            values[below] = np.nan
        elif len(below) and not self.is_read and np.all(values[below] == -1) and not np.any(values % 1 > 0):
            remarks.append("-1 is used as a count, but looks like a code for a gap. If it is, make it blank")
        if not self.is_read and (code := _high_code(values)):
            remarks.append(f"{code:.0f} is used as a count, but looks like a code for a gap. If it is, make it blank")
        return values, [f"In {self.name!r}, {remark}." for remark in remarks]

    @cached_property
    def _times(self) -> Times | EcolabError:
        try:
            if self.is_read:
                if np.isnan(values := self.counts()[0]).any():
                    raise EcolabError(f"the column {self.name!r} has gaps, so it cannot be the time.")
                return Times(values)
            return times_of(self.table, self.rows, self.index, self.header)
        except EcolabError as error:
            return error

    @property
    def holds_numbers(self) -> bool:
        return not self.is_text and not isinstance(self._counts, EcolabError)

    @property
    def holds_times(self) -> bool:
        is_able = self.could_be_time or bool(self._sample and named_parts.places_of(self._sample))
        return is_able and not isinstance(self._times, EcolabError)

    def counts(self) -> tuple[np.ndarray, list[str]]:
        """With notices of how they were read."""
        if isinstance(self._counts, EcolabError):
            raise EcolabError(*self._counts.args)
        return self._counts

    def times(self) -> Times:
        if isinstance(self._times, EcolabError):
            raise EcolabError(*self._times.args)
        return self._times


@dataclass(frozen=True, eq=False)
class Layout:
    fields: list[Field]
    row_numbers: np.ndarray  # in the file, from 1
    across: bool = False  # the file has time across the top, so these rows are its columns
    notices: list[str] = field(default_factory=list)
    header: int | None = None  # its row in the file, from 1
    is_stacked: bool = False  # a column here holds several of the file's

    @property
    def has_header(self) -> bool:
        return any(each.header for each in self.fields)


def layout_of(table: Table, system: System) -> Layout:
    notices = list(table.notices)
    if not any(map(any, table.rows)):
        raise EcolabError("the table is empty. It should hold a column of times, and counts beside them.")
    if (top := row_of_times(table, system)) is not None:
        notices.append(f"Time runs across row {top + 1}, and each row below is a series of counts.")
        table = _turned(table, top)
    filled = [index for index, row in enumerate(table.rows) if any(row)]
    first = _first_row(table, filled, system)
    above, rows = [row for row in filled if row < first], [row for row in filled if row >= first]
    width = max(_width(table.rows[row]) for row in rows[:_SAMPLE])
    header = _header(table, above, width, system)
    names = list(table.commented_header if header is None else table.rows[header])
    if header is not None:  # a mistyped cell in the first row must not pass for a row of units
        rows = [row for row in above if row > header and any(map(looks_like_a_number, table.rows[row]))] + rows
    if table.separator == " " and not table.is_turned:  # units in brackets belong to the name before them
        names = re.findall(r"[^\t]+(?:\t[(\[][^)\]]*[)\]])?", "\t".join(names)) if all(names) else names
    if header is not None and header + 1 in above and header + 1 < rows[0]:
        names = _with_the_row_below(names, table.rows[header + 1])
    if _lacks_a_corner(table, names, rows):
        names.insert(0, "")
    if names[1:] and headers.says_row_number(names[0]):
        rows = [row for row in rows if not all(map(is_gap, table.rows[row][1:]))] or rows
    rows = _without_summaries(table, rows, notices)
    for row in rows if names else ():
        if any(table.rows[row][len(names) :]):
            cause = "this row has more cells than the header. If numbers hold commas, separate cells with semicolons."
            raise table.fault(row, len(names), cause)
    heading = [_spread(table.rows[row]) for row in above[-3:] if row != header and row < rows[0]]
    fields = []
    for index in range(min(max(len(names), width), MOST_SERIES)):
        name = " ".join("".join(names[index : index + 1]).split())
        labels = tuple(row[index] if index < len(row) else row[-1] for row in heading)
        if name or any(table.cell(row, index) for row in rows):
            fields.append(Field(table, rows, index, name, index + 1, labels))
    return Layout(fields, np.add(rows, 1), table.is_turned, notices, None if header is None else header + 1)


def _width(row: Sequence[str]) -> int:
    return max((index + 1 for index, cell in enumerate(row) if cell), default=0)


def _spread(row: Sequence[str]) -> list[str]:
    """A merged cell has its text in its first column alone."""
    cells = list(row)
    for index in range(1, len(cells)):
        cells[index] = cells[index] or cells[index - 1]
    return cells


def run_of_times(cells: Sequence[str]) -> range:
    """The first run of two times or more that follows a label or a blank."""
    found = re.search(r"(?<=-)t{2,}", "".join("t" if looks_like_a_time(cell) else "-" for cell in cells))
    return range(*found.span()) if found else range(0)


def row_of_times(table: Table, system: System) -> int | None:
    """If time runs across: a row of times, among rows that begin with their names. A row called time comes first."""
    filled = [index for index, row in enumerate(table.rows[:_MOST_ROWS_ACROSS]) if any(row)]
    numeric = [row for row in filled if any(map(looks_like_a_number, table.rows[row]))]
    unnamed = None
    for top in filled[:8]:
        if not (run := run_of_times(table.rows[top])):
            continue
        corner, others = table.rows[top][: run.start], [table.rows[row] for row in numeric if row != top]
        if len(corner) == 1 and headers.says_replicate(corner[0]) and _are_worded_times(table.rows[top][1:]):
            return top  # as in Flask, Day 0, Day 2
        labels = [cell for row in others for cell in row[: run.start] if cell and not looks_like_a_time(cell)]
        is_a_series = any(headers.variable_for(cell, system) for cell in corner if headers.says_time(cell) < 3)
        if is_a_series or set(corner) & set(labels) or 2 * len(labels) < max(1, len(others)):
            continue
        if any(headers.says_time(cell) > 1 for cell in corner):
            return top
        is_first = not any(all(table.cell(row, k) for k in run) for row in filled if row < top)
        times = Field(Table([[table.cell(top, k)] for k in run], table.separator), range(len(run)), 0, "", 0)
        if is_first and is_ordered(times) and any(headers.match(label, system) for label in sorted(set(labels))[:50]):
            unnamed = top
    return unnamed


def _are_worded_times(cells: Sequence[str]) -> bool:
    return len(cells) > 2 and all(headers.says_time(cell) > 1 and looks_like_a_time(cell) for cell in cells)


def is_ordered(column: Field) -> bool:
    if not column.holds_times:
        return False
    steps = np.diff(column.times().values)
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _turned(table: Table, top: int) -> Table:
    """With titles, remarks and row numbers blanked, and a name in the corner for the times."""
    if any(map(any, table.rows[MOST_SERIES:])):
        raise EcolabError(f"with time across the top, a table may have {MOST_SERIES} rows. Put time in a column.")
    rows = [
        list(row) if index == top or any(map(looks_like_a_number, row[1:])) else []
        for index, row in enumerate(table.rows[:MOST_SERIES])
    ]
    start = run_of_times(rows[top]).start
    is_numbered = start > 1 and headers.says_row_number(rows[top][0])
    corner = next((cell for cell in rows[top][:start] if headers.says_time(cell) > 1), "time")
    replicate = rows[top][0] if start == 1 and headers.says_replicate(rows[top][0]) else ""
    rows[top][:start] = [corner.rpartition("\\")[2]] * start
    for index, row in enumerate(rows):
        if is_numbered and row and row[0].isdigit():
            row[0] = ""
        if replicate and index > top and row and row[0] and not headers.says_replicate(row[0]):
            row[0] = f"{replicate} {row[0]}"
        if index < top and not any(row[:start]):  # the numbers of the rows, in a table that was transposed
            row.clear()
    return replace(table, rows=rows).turned(MOST_SERIES)


def _first_row(table: Table, filled: list[int], system: System) -> int:
    """The first with a time and a count. A header may hold numbers too, but not in the columns of both."""
    later = [table.rows[row] for row in filled[len(filled) // 2 :][:_SAMPLE]]
    timely = Counter(k for row in later for k, cell in enumerate(row[:MOST_SERIES]) if looks_like_a_time(cell))
    usual = [k for k in sorted(timely) if 2 * timely[k] > max(timely.values())]
    is_headed = False
    for row in filled[:_SAMPLE]:
        cells = table.rows[row][:MOST_SERIES]
        times = sum(map(looks_like_a_time, cells))
        leads = bool(usual) and looks_like_a_time(table.cell(row, usual[0]))
        words = [cell for k in usual if (cell := table.cell(row, k)) and not looks_like_a_number(cell)]
        is_a_header = any(headers.says_time(cell) == 3 or headers.variable_for(cell, system) for cell in words)
        if leads and not is_a_header and (is_headed or times + sum(is_gap(cell) for cell in cells if cell[1:]) > 1):
            return row
        is_headed = is_headed or (is_a_header and all(table.cell(row, k) for k in usual) and len(usual) > 1)
    cause = "there are no counts. Give a column of times and counts beside them, as plain numbers such as 1.5 or 4e5."
    raise table.fault(filled[min(1, len(filled) - 1)], 0, cause)


def _header(table: Table, above: list[int], width: int, system: System) -> int | None:
    """It names variables, or at least fills the width. A row of units comes after it, and a title before."""

    def rank(row: int) -> tuple[int, bool, bool, bool, int]:
        cells = [cell for cell in table.rows[row][:MOST_SERIES] if cell]
        named = sum(bool(headers.variable_for(cell, system)) for cell in cells)
        has_time = len(cells) > 1 and any(headers.says_time(cell) == 3 for cell in cells)
        return (
            named if len(cells) > 1 or row == above[-1] else 0,
            len(cells) > 1,
            has_time,
            row in above[-2:],
            min(width, len(cells)),
        )

    best = max(above[-4:], key=rank, default=None)
    return best if best is not None and any(rank(best)[:2]) else None


def _with_the_row_below(names: list[str], below: list[str]) -> list[str]:
    """A heading of two rows: names in merged cells, over `day`, `mean` and `SD`. A row of units adds nothing."""
    if headers.says_time(below[0]) > 1 and not any(below[1:]) and headers.says_time(names[0]) < 2:
        return [below[0], *names[1:]]  # pandas names the first column there, after a pivot
    if len(below) != len(names) or not any(lower and not upper for upper, lower in zip(names, below, strict=True)):
        return names
    return [
        f"{upper} ({lower.strip('()[]')})" if upper and lower else own or lower
        for own, upper, lower in zip(names, _spread(names), below, strict=True)
    ]


def _lacks_a_corner(table: Table, names: list[str], rows: list[int]) -> bool:
    """R's write.table, and the printouts of R and pandas, give their row numbers no header at all."""
    lines = [table.rows[row] for row in rows]
    if not names or not names[0] or any(len(line) != len(names) + 1 for line in lines):
        return False
    firsts = [line[0] for line in lines]
    if len(set(firsts)) < len(firsts) or not any(line[-1] for line in lines):
        return False
    if not all(map(str.isdigit, firsts)):
        return not any(map(looks_like_a_time, firsts[:_SAMPLE])) and headers.says_time(names[0]) > 0
    if table.separator == " " or table.quotes_row_names:
        return True
    # Between commas, the extra cell is as likely to be the end of a decimal.
    is_numbered = firsts == [str(k + 1) for k in range(len(firsts))]
    ends = [line[-1] for line in lines[:_SAMPLE]]
    return table.separator != "," and is_numbered and all(looks_like_a_time(end) or is_gap(end) for end in ends)


def _without_summaries(table: Table, rows: list[int], notices: list[str]) -> list[int]:
    """Totals and remarks at the foot are left out, and so are rows that hold only gaps."""
    rows = [row for row in rows if not all(map(is_gap, table.rows[row]))] or rows
    timed = [k for k, cell in enumerate(table.rows[rows[0]]) if looks_like_a_time(cell)]
    last = next(
        (k for k in reversed(range(len(rows))) if timed and looks_like_a_time(table.cell(rows[k], timed[0]))), 0
    )
    foot = rows[last + 1 :]
    # An instrument puts its own results after a blank row and a heading.
    if last and foot[1:] and foot[0] > rows[last] + 1 and not any(map(looks_like_a_time, table.rows[foot[0]])):
        notices.append(
            f"From {'column' if table.is_turned else 'row'} {foot[0] + 1} on, there are no times, and all was left out."
        )
        rows = rows[: last + 1]
    while len(rows) > 1 and not all(looks_like_a_time(table.cell(rows[-1], k)) for k in timed):
        cells = table.rows[rows[-1]]
        is_a_total = any(
            headers.says_summary(cell) and (k in timed or not any(cells[:k])) for k, cell in enumerate(cells)
        )
        if not is_a_total and any(map(looks_like_a_time, cells)):
            break
        notices.append(f"{'Column' if table.is_turned else 'Row'} {rows.pop() + 1} has no time, and was left out.")
    return rows

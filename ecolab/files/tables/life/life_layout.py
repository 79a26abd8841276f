"""Finds where a life table lies in a table: its header, and its rows of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ecolab.files.tables.life.life_headers import BIRTH_ROLES, SURVIVAL_ROLES, Role, meaning_of
from ecolab.files.tables.reader import Table, looks_like_a_number

MOST_COLUMNS = 60
_LAST_HEADER = 30
_TOTALS = re.compile(r"(?:totals?|sums?|Σ|∑|R ?[0₀o]|net reproductive)(?!\w)", re.IGNORECASE)
_AGE = re.compile(
    r"(?:(?:age|class|year|x) ?[=_]? ?)?([0-9]+(?:[.,][0-9]+)?) ?(?:(?:[-–—−]|to) ?[0-9.,]+|(\+| (?:and|or) \w+))?"
    r"(?: ?(?:y|yrs?|years?|d|days?|weeks?|months?))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """Rows and columns are those of `table`, which is turned if the file's ages run across."""

    table: Table
    header: int  # the row of names, or else the first of numbers
    names: tuple[str, ...]
    rows: tuple[int, ...]
    roles: tuple[Role, ...]
    left_out: tuple[int, ...] = ()  # rows of totals and remarks
    guesses: tuple[str, ...] = ()
    death_rate: int | None = None  # a column headed mx that is not births
    objection: str = ""  # to the roles that were guessed, which stands until the user gives others

    def with_roles(self, roles: Sequence[Role]) -> "Layout":
        return (
            self
            if tuple(roles) == self.roles
            else replace(self, roles=tuple(roles), guesses=(), death_rate=None, objection="")
        )

    def columns(self, *roles: Role) -> list[int]:
        return [k for k, role in enumerate(self.roles) if role in roles]

    def name(self, column: int) -> str:
        return f"'{self.names[column][:40]}'" if self.names[column] else f"{self.column_word} {column + 1}"

    @property
    def row_word(self) -> str:
        return "column" if self.table.is_turned else "row"

    @property
    def column_word(self) -> str:
        return "row" if self.table.is_turned else "column"


def _is_number(cell: str) -> bool:
    """Each cell near the top is asked many times, and the test is slow on a very long one."""
    return len(cell) < 60 and looks_like_a_number(cell)


def age_in(cell: str) -> tuple[float, bool] | None:
    """A span such as 0–4 is known by its beginning. With it comes whether the class has no end, as in 5+."""
    if re.fullmatch(r"(?:< ?|under )[0-9.]+", cell, re.IGNORECASE):
        return 0.0, False
    match = _AGE.fullmatch(re.sub(r"^(?:≥|>=) ?([0-9]+)$", r"\1+", cell))
    return (float(match[1].replace(",", ".")), bool(match[2])) if match else None


def find_layout(table: Table) -> Layout | None:
    """None if no header says that it is a life table. The ages may run down or across."""
    # A list of a matrix's entries may say survival and fecundity down one of its columns.
    is_a_list = any({"from", "to"} <= set(map(str.lower, row[:MOST_COLUMNS])) for row in table.rows[:4])
    for each in (table,) if is_a_list else (table, table.turned(MOST_COLUMNS)):
        filled = [index for index, row in enumerate(each.rows) if any(row)]
        scores = [(_score(each, row, filled[k + 1 : k + 9]), row) for k, row in enumerate(filled[:_LAST_HEADER])]
        score, header = max(scores, default=(0, 0))
        if score:
            return _layout(each, header, [row for row in filled if row > header])
    return None


def is_life_table(table: Table) -> bool:
    """Beyond doubt, since counts by day may be of survivors and births too."""
    layout = find_layout(table)
    return bool(layout and layout.columns(Role.AGE) and layout.columns(*BIRTH_ROLES))


def plain_layout(table: Table) -> Layout | None:
    """For a table whose headers say nothing, so that the user can give the roles. None if it has no numbers."""
    filled = [index for index, row in enumerate(table.rows) if any(row)]
    first = next((k for k, row in enumerate(filled) if sum(map(_is_number, table.rows[row])) > 1), None)
    if first is None:
        return None
    if first and sum(map(bool, table.rows[filled[first - 1]])) > 1:
        return _layout(table, filled[first - 1], filled[first:])
    width = min(len(table.rows[filled[first]]), MOST_COLUMNS)
    return Layout(table, filled[first], ("",) * width, tuple(filled[first:]), (Role.UNUSED,) * width)


def _names(table: Table, header: int, below: Sequence[int]) -> list[str]:
    """One for each column of the rows below."""
    names = table.rows[header][:MOST_COLUMNS]
    rows = [table.rows[row] for row in below[:8] if any(map(_is_number, table.rows[row][1:]))]
    if table.separator == " " and not table.is_turned and len(names) > max(map(len, rows), default=0):
        names = re.findall(r"\S+(?: class| group| rate| alive)?(?: \([^()]*\))?", " ".join(names))
    # R writes no name over its row numbers. But a decimal comma makes a cell too many as well.
    if len(rows) > 1 and all(len(row) == len(names) + 1 for row in rows):
        numbered = [row[0] for row in rows] in ([str(k + base) for k in range(len(rows))] for base in (0, 1))
        ages = [k + 1 for k, name in enumerate(names) if meaning_of(name).role is Role.AGE]
        if numbered and (len({row[ages[0]] for row in rows}) == len(rows) if ages else table.separator != ","):
            return ["", *names]
    return names


def _score(table: Table, header: int, below: list[int]) -> int:
    """How well a row serves as the header of a life table: 0 if it does not."""
    if sum(map(_is_number, table.rows[header][:MOST_COLUMNS])) > 1:
        return 0
    names = _names(table, header, below)
    meanings = [meaning for name in names if name and (meaning := meaning_of(name)).role is not Role.UNUSED]
    groups = [[m for m in meanings if m.role in roles] for roles in ((Role.AGE,), SURVIVAL_ROLES, BIRTH_ROLES)]
    plain = [any(not meaning.is_faint for meaning in group) for group in groups]
    if sum(plain) < 2 and not all(groups) and not {"P", "F"} <= {meaning.symbol for meaning in meanings}:
        return 0
    down_the_side = {cell for row in below for cell in table.rows[row][:2] if not _is_number(cell)}
    if len(down_the_side & set(filter(None, names))) > 1:  # they name the classes of a matrix
        return 0
    symbols = sum(bool(meaning.symbol) and not meaning.is_faint for meaning in meanings)
    width = max((sum(map(_is_number, table.rows[row])) for row in below), default=0)
    is_title = sum(map(bool, names)) < width - 1 or any(re.search(r"\b(?:and|by|matrix)\b", name) for name in names)
    return 0 if is_title and not symbols else 10 * sum(map(bool, groups)) + symbols


def _layout(table: Table, header: int, rows: list[int]) -> Layout:
    names = _names(table, header, rows)
    roles = tuple(meaning_of(name).role for name in names)
    rates = [k for k, role in enumerate(roles) if role in SURVIVAL_ROLES] or range(1, len(names))

    def is_remark(row: int) -> bool:
        label = next(filter(None, table.rows[row]))
        ages = [table.cell(row, k) for k, role in enumerate(roles) if role is Role.AGE] or [label]
        if any(_TOTALS.match(cell) for cell in (label, *ages)):
            return True
        if not any(map(age_in, ages)) and not any(_is_number(table.cell(row, k)) for k in rates):
            return True
        return table.separator == " " and bool(re.match(r"\w+:|\[\d+$", label))

    if rows and not any(map(_is_number, table.rows[rows[0]])):  # units
        units, rows = table.rows[rows[0]], rows[1:]
        names = [f"{name} (%)" if "%" in "".join(units[k : k + 1]) else name for k, name in enumerate(names)]
    end = len(rows)
    while end and is_remark(rows[end - 1]):
        end -= 1
    return Layout(table, header, tuple(names), tuple(rows[:end]), roles, tuple(rows[end:]))

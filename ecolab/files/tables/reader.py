"""Reads a table as spreadsheets and people really save it. Every table, of whatever kind, comes through here."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import Any

from ecolab.errors import EcolabError
from ecolab.files import text
from ecolab.files.tables import printouts, workbooks
from ecolab.files.tables.workbooks import LARGEST_TABLE, MOST_CELLS, MOST_COLUMNS, TOO_LARGE

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods")
_BLANKS = frozenset({"", "-", "–", "—", "−", ".", "·"})
_SIMPLE = re.compile(r"[+-]?(?:[0-9]+|[0-9]*\.[0-9]*[0-9]|[0-9]+\.)(?:[eE][+-]?[0-9]+)?")
_LIKE_A_NUMBER = re.compile(
    r"[+\-−–]? ?(?:[.,]*[0-9][0-9.,]*(?:[ '’][0-9]{3}[0-9.,]*)*(?:[eE][+\-−]?[0-9]+)?(?: "
    r"?[/⁄] ?[0-9.,]+)?|[¼-¾⅐-⅞]) ?%?"
)
_SCALED = re.compile(
    r"(?i)(?:([0-9][0-9.,]{0,20}) ?[x×*·] ?)?10(?:(?:\^|\*\*)[({]?([+\-−]?[0-9]{1,3})[)}]?|([⁺⁻]?[⁰¹²³⁴-⁹]{1,3}))"
    r"|([0-9][0-9.,]{0,20}) ?(thousand|million|billion)"
)
WITH_ERROR = re.compile(r"([0-9][0-9.,]{0,20}) ?(?:±|\+/-) ?[0-9.,]{1,20}")
_POWERS = {"thousand": "3", "million": "6", "billion": "9"}
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_LONGEST_NUMBER = 400  # characters; the pattern is slow to refuse a longer one
_OTHER_MARK = {".": ",", ",": "."}


def looks_like_a_number(cell: str) -> bool:
    if len(cell) > _LONGEST_NUMBER:
        return False
    return bool(_LIKE_A_NUMBER.fullmatch(cell) or _SCALED.fullmatch(cell) or WITH_ERROR.fullmatch(cell))


def _digits_and_power(cell: str) -> tuple[str, int] | None:
    """Of 4.5 x 10^5, 10⁻³, 1.2 million or 4.5 ± 0.2."""
    if found := WITH_ERROR.fullmatch(cell):
        return found[1], 0
    if not (found := _SCALED.fullmatch(cell)):
        return None
    power = found[2] or found[3] or _POWERS[found[5].lower()]
    return found[1] or found[4] or "1", int(unicodedata.normalize("NFKC", power).replace("−", "-"))


def is_blank(cell: str) -> bool:
    return cell in _BLANKS


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as trimmed text. Row and column k here are k + 1 in the file."""

    rows: list[list[str]]
    separator: str = ""  # none for a workbook
    notices: tuple[str, ...] = ()
    commented_header: Sequence[str] = ()  # the last comment before the first row, cut into cells
    is_turned: bool = False  # its rows are the file's columns
    sheet: str = ""  # of a workbook
    sheets: tuple[str, ...] = ()
    quotes_row_names: bool = False  # rows begin with a number in quotation marks, as R writes them

    def turned(self, most: int) -> "Table":
        """Only the first so many rows are taken."""
        rows = [list(column) for column in zip_longest(*self.rows[:most], fillvalue="")]
        return replace(self, rows=rows, is_turned=True)

    def cell(self, row: int, column: int) -> str:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def fault(self, row: int, column: int, cause: str) -> EcolabError:
        row, column = (column, row) if self.is_turned else (row, column)
        return EcolabError(f"row {row + 1}, column {column + 1}: {cause}")

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Those that some cell uses beyond doubt."""
        marks: set[str] = set()
        if not any("," in "".join(row) for row in self.rows):
            return {"."}
        for cell in {cell for row in self.rows for cell in row if "," in cell or "." in cell}:
            cell = (_digits_and_power(cell) or (cell,))[0]
            last = re.search(r"([.,])[0-9]*(?:[eE].*| ?%)?$", cell)
            if last and cell.count(last[1]) == 1 and looks_like_a_number(cell) and not _GROUPED.fullmatch(cell):
                marks.add(last[1])
        return marks if self.separator else marks | {"."}

    def number(self, row: int, column: int) -> float | None:
        """None for a blank."""
        cell = self.cell(row, column)
        if is_blank(cell):
            return None
        try:
            if _SIMPLE.fullmatch(cell) and not (cell[-4:-3] == "." and self.separator and "," in self._decimal_marks):
                value = float(cell)
            elif scaled := _digits_and_power(cell):
                if not self.separator and "," in scaled[0] and _GROUPED.fullmatch(scaled[0]):
                    raise ValueError  # text in a workbook, where nothing shows what the comma is
                value = float(f"{self._decimal(scaled[0], row, column):.20f}e{scaled[1]}")
            elif looks_like_a_number(cell):
                plain = re.sub("[ '’%]", "", unicodedata.normalize("NFKC", cell)).translate(str.maketrans("−–⁄", "--/"))
                top, *bottom = (self._decimal(part, row, column) for part in plain.split("/"))
                value = top / math.prod(bottom) / (100 if cell.endswith("%") else 1)
            else:
                raise ValueError
        except EcolabError:
            raise
        except (ValueError, ZeroDivisionError):
            dated = re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d+[-. ]+[^\W\d]{3}\w*", cell)
            mend = (
                "A spreadsheet may have turned a fraction into a date; write it as a decimal."
                if dated
                else "Write it like 0.25 or 1/4."
            )
            raise self.fault(row, column, f"'{cell[:40]}' is not a number. {mend}") from None
        if not math.isfinite(value):
            raise self.fault(row, column, f"{cell[:40]} is too large for a double. Use smaller units.")
        return value

    def _decimal(self, digits: str, row: int, column: int) -> float:
        if grouped := _GROUPED.fullmatch(digits):
            marks = self._decimal_marks or {";": {","} if grouped[1] == "," else {"."}, ",": {"."}}.get(
                self.separator, set()
            )
            if len(marks or ({"."} & {grouped[1]})) != 1 and self.separator:
                readings = f"{digits.replace(',', '.')} or {digits.replace(grouped[1], '')}"
                raise self.fault(
                    row,
                    column,
                    f"'{digits}' could be {readings}. Write it without a thousands mark, or with a fourth decimal.",
                )
            mark = next(iter(marks or {"."})) if self.separator else "."
        else:
            found = re.findall("[.,]", digits)
            mark = found[-1] if found else "."
            if found.count(mark) > 1:  # so it marks the thousands
                mark = _OTHER_MARK[mark]
        whole, point, rest = digits.partition(mark)
        other = _OTHER_MARK[mark]
        if other in whole and not re.fullmatch(rf"[+-]?[0-9]{{1,3}}(?:\{other}[0-9]{{3}})+", whole):
            raise ValueError
        return float(whole.replace(other, "") + ("." if point else "") + rest)


def read_table(data: bytes, name: str, sheet: str | None = None) -> Table:
    if len(data) > LARGEST_TABLE:
        raise EcolabError(f"{name} {TOO_LARGE}")
    if data.startswith(workbooks.SIGNATURES):
        return _workbook(data, name, sheet)
    if sheet is not None:
        raise EcolabError(f"{name} is not a workbook, so it has no sheets. Leave the sheet out.")
    content, notices = text.decode(data, name)
    return table_of_text(content, name, notices)


def table_of_text(content: str, name: str, notices: tuple[str, ...] = ()) -> Table:
    content = re.sub("[\u00a0\u2007\u2009\u202f]", " ", re.sub("[\u200b\ufeff]", "", content))
    try:
        content, remarks = printouts.as_rows(content)
    except EcolabError as error:
        raise EcolabError(f"{name}: {error}") from None
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', content):
        content = content[declared.end() - 1 :]
    comments = re.match(r"(?:\s*#(.*)\n)*", content[:20_000])
    content = re.sub(r"(?m)^ *#.*", "", content)
    if re.search(r"(?m)^ *\[(?:\d+,\]|,1\]|\[)", content[:2000]):  # as R or numpy prints a matrix
        content = re.sub(r"\[\d+,\]|\[,\d+\]|\],?|\[", " ", content)
    if literal := re.fullmatch(r"\s*\[([^][]+)\];?\s*", content):  # as MATLAB and COMADRE write one
        content = re.sub(r"; *\n?", "\n", literal[1])
    content = re.sub(r"(?m)^\|(?: ?:?-{2,}:? ?\|)+ *$", "", content)  # the rule under a header in Markdown
    content = _tabs_for_alignment(content)
    separator = declared[1] if declared else _separator(content)
    lines = (
        (line.strip() + "\n" for line in io.StringIO(content.replace("\t", " ")))
        if separator == " "
        else io.StringIO(content)
    )
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        header = ((comments and comments[1]) or "").strip().split(separator.strip() or None)
        rows = _bounded(([cell.strip() for cell in row] for row in reader), name)
        commented = [cell.strip() for cell in header] if header[1:] else ()
        quoted = bool(re.search(r'(?m)^"\d+"', content[:2000]))
        return Table(rows, separator, (*notices, *remarks), commented, quotes_row_names=quoted)
    except csv.Error as error:
        raise EcolabError(
            f"{name} cannot be read as a table: {error}. Check for a quotation mark that is never closed."
        ) from None


def _tabs_for_alignment(content: str) -> str:
    """Where columns are lined up with spaces, as in a book, one space alone is part of a header."""
    lines = [line.strip() for line in content[:5000].split("\n")[:-1] if line.strip()][:30]
    rows = [re.split(" {2,}", line) for line in lines]
    widths = {len(row) for row in rows if len(row) > 1}
    is_aligned = len(widths) == 1 and sum(len(row) > 1 for row in rows) >= max(3, len(rows) - 3)
    has_phrases = any(re.search(r"[^\W\d] \S", cell) for row in rows if len(row) > 1 for cell in row)
    joins_numbers = any(re.fullmatch(r"[-\d.,/]+(?: [-\d.,/]+)+", cell) for row in rows for cell in row)
    if is_aligned and has_phrases and not joins_numbers and not re.search(r"[\t;|]|,  ", content[:5000]):
        return re.sub(" {2,}", "\t", re.sub(r"(?m)^ +", "", content))
    return content


def _bounded(rows: Any, name: str) -> list[list[str]]:
    kept, cells = [], 0
    for row in rows:
        if any(row[MOST_COLUMNS:]) or (cells := cells + 1 + min(len(row), MOST_COLUMNS)) > MOST_CELLS:
            raise EcolabError(f"{name} {TOO_LARGE}")
        kept.append(row[:MOST_COLUMNS])
    return kept


def _separator(content: str) -> str:
    """Judged by the lines that are mostly numbers, since a title may hold anything."""
    lines = [re.sub(r'"[^"]*"', "0", line[:2000]) for line in content[:200_000].split("\n") if re.search("[0-9]", line)]
    lines = sorted(lines[:60], key=lambda line: len(re.findall(r"[^\W\d]", line)) / len(line))
    lines = lines[: max(2, (2 * len(lines) + 2) // 3)]
    lines = [line for line in lines if not re.search(r"[^\W\d]{3}\W* [^\W\d]{2}.*,|: |^\d{4}$", line)] or lines
    for separator in "\t;|":
        if 2 * sum(separator in line for line in lines) > len(lines):
            return separator
    words = [line.split() for line in lines]
    spaced = all(
        len(row) > 1 and all(looks_like_a_number(w) and "," not in (w[0], w[-1]) and w.count(",") < 2 for w in row[1:])
        for row in words
    )
    spaced = spaced and not any(row[0].endswith(",") for row in words)
    if header := re.search(r"(?m)^[^\d\n,]+(?:,[^\d\s,][^\d\n,]*)+$", content[:2000]):  # over rows such as `Day 1,3`
        spaced = spaced and any(line.count(",") != header[0].count(",") for line in lines)
    return " " if spaced or 2 * sum("," in line for line in lines) <= len(lines) else ","


def _workbook(data: bytes, name: str, sheet: str | None) -> Table:
    found = workbooks.read_worksheet(data, name, sheet)
    table = Table(found.rows, notices=tuple(found.notices), sheet=found.title, sheets=tuple(found.titles))
    for index, row in enumerate(table.rows):
        if workbooks.UNSAVED_FORMULA in row:
            cause = "its formula has no saved value. Open the workbook and save it again."
            raise EcolabError(f"{name}, {table.fault(index, row.index(workbooks.UNSAVED_FORMULA), cause)}")
    return table

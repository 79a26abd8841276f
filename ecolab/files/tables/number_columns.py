"""A whole column as numbers. Whether 1,250 or 1.250 is a decimal is settled by the cells around it."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ecolab.files.tables.reader import WITH_ERROR, Table, is_blank

_GAPS = frozenset(
    {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d.", "?", "--", "missing", "k.a.", "#nv"}
) | {"..", "...", "…", ":"}  # as statistical offices write them
_NOT_COUNTED = re.compile(r"no (?:data|count|survey|census|record)|not (?:counted|surveyed|recorded|sampled|available)")
_OTHER_MARK = {".": ",", ",": "."}
_FOOTNOTED = re.compile(r"([0-9][0-9.,]{0,30}) ?(?:[*†‡]{1,3}|(?:\[(?:[0-9]{1,3}|[a-z])\])+)")
_ROUGH = re.compile(
    r"(?i)(?:[~≈]|ca?\.|ca |circa|about|approx\.?|est\.) ?([0-9][0-9.,]{0,30})"
    r"|([0-9][0-9.,]{0,30}) ?\((?:est|estimated?|approx)\.?\)"
)
_MARKED = (
    (_FOOTNOTED, "the mark of a footnote is passed over"),
    (WITH_ERROR, "only the first number is used"),
    (_ROUGH, "a rough number is used like any other"),
)
_DOUBTFUL = r"[+-]?[1-9]\d{{0,2}}\{mark}\d{{3}}"


def is_gap(cell: str) -> bool:
    return is_blank(cell) or cell.casefold() in _GAPS or bool(_NOT_COUNTED.fullmatch(cell.casefold()))


def _lines(pattern: str, text: str) -> list[str]:
    return re.findall(rf"(?m)^(?:{pattern})$", text)


def _proves_thousands(mark: str, text: str) -> bool:
    """By two of the mark in a number, by a decimal mark after it, or by the other one marking a decimal."""
    other = _OTHER_MARK[mark]
    twice = rf"(?m)^[+-]?\d{{1,3}}(?:\{mark}\d{{2,3}})*\{mark}\d{{3}}(?:\{mark}\d{{3}}|\{other}\d+)$"
    return bool(re.search(twice, text)) or _proves_decimal(other, text)


def _proves_decimal(mark: str, text: str) -> bool:
    plain = rf"(?m)^(?!{_DOUBTFUL.format(mark=mark)}$)[+-]?\d*\{mark}\d+(?:[eE][+-]?\d+)?$"
    return mark in text and bool(re.search(plain, text))


def _roughness(text: str) -> float:
    sizes = np.array(_lines(r"[1-9]\d*(?:\.\d+)?", text), float)
    return float(np.abs(np.diff(np.log(sizes))).sum())


def _marks_thousands(mark: str, text: str, table: Table) -> tuple[bool | None, bool]:
    """Whether it does, or None if nothing here says; and whether that is beyond doubt."""
    thousands, decimal = _proves_thousands(mark, text), _proves_decimal(mark, text)
    if thousands or decimal:
        return (None, False) if thousands and decimal else (thousands, decimal)
    if _lines(r"\d{4,}", text):
        return False, True
    whole = _lines(r"[1-9]\d{0,2}", text)
    is_padded = bool(whole and _lines(rf"\d+\{mark}\d\d0", text))  # what writes 45 would not write 1.200 for 1.2
    if (mark, table.separator) == (".", ","):
        return False, not is_padded
    if is_padded:
        return True, False
    sample = "\n".join(cell for row in table.rows[:2000] for cell in row)
    if (thousands := _proves_thousands(mark, sample)) != (decimal := _proves_decimal(mark, sample)):
        return thousands, decimal
    if any(len(cell) == 3 for cell in whole):
        return _roughness(text.replace(mark, "")) < _roughness(text.replace(mark, ".")), False
    return None, False


def numbers_of(table: Table, rows: Sequence[int], column: int, notice: Callable[[str], object]) -> np.ndarray:
    """NaN for a gap. `notice` is told of any reading that could be meant otherwise."""
    cells = [table.cell(row, column) for row in rows]
    cells = [cell if cell[-1:].isdigit() or not is_gap(cell) else "nan" for cell in cells]
    text, unsettled = "\n".join(cells), []
    for pattern, remark in _MARKED if re.search(r"[^-+.,\deEna\n]", text) else ():
        if marked := {cell: found[found.lastindex or 0] for cell in cells if (found := pattern.fullmatch(cell))}:
            notice(f"{remark}, as in {next(iter(marked))}")
            cells = [marked.get(cell, cell) for cell in cells]
            text = "\n".join(cells)
    for mark in (mark for mark in ".," if mark in text and text.count("\n") == len(cells) - 1):
        grouped = rf"(?m)^[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{2,3}})*(\{mark})\d{{3}}(?:\{_OTHER_MARK[mark]}\d+)?$"
        if doubtful := re.search(rf"(?m)^{_DOUBTFUL.format(mark=mark)}$", text):
            thousands, sure = _marks_thousands(mark, "\n".join(cells), table)
            if thousands is None:
                unsettled.append(doubtful[0])
            elif thousands:
                notice(
                    f"'{mark}' is read as a thousands separator, so {doubtful[0]} is {doubtful[0].replace(mark, '')}"
                )
                text = re.sub(grouped, lambda found: found[0].replace(found[1], ""), text)
            elif not sure:
                notice(f"'{mark}' is read as a decimal mark, as in {doubtful[0]}")
    if not unsettled and not re.search(r"[^-+.,\deEna\n]", text) and text.count("\n") == len(cells) - 1:
        try:  # the usual case, and many times quicker
            if not np.isinf(values := np.array(text.replace(",", ".").split("\n"), float)).any():
                return values
        except ValueError:
            pass
    settled = cells if unsettled or text.count("\n") != len(cells) - 1 else text.split("\n")
    values = np.array(
        [_number(table, row, column, cell, not unsettled) for row, cell in zip(rows, settled, strict=True)]
    )
    for cell in unsettled:
        if not (table.separator == "," and "," in cell):  # in quotation marks, and so surely thousands
            notice(f"{cell} is read as {values[cells.index(cell)]:g}, though nothing shows whether it has decimals")
    return values


def _number(table: Table, row: int, column: int, cell: str, is_settled: bool) -> float:
    if cell == "nan":
        return np.nan
    if is_settled and re.fullmatch(r"[+-]?[0-9]{1,30}(?:[.,][0-9]+)?", cell):
        return float(cell.replace(",", "."))
    value = table.number(row, column)
    return np.nan if value is None else value

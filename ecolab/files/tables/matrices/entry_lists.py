"""A matrix given as a list of its entries, one to a row: from, to and the value."""

import re

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.matrices.matrix_text import TOO_MANY
from ecolab.files.tables.matrices.square import Square
from ecolab.files.tables.reader import Table, looks_like_a_number
from ecolab.formatting import listing
from ecolab.model.projection import MOST_CLASSES

# R's melt calls the rows Var1, and the columns Var2.
_CLASS = r"(?:[ _.]?(?:stage|class|age|state))?"
_FROM = re.compile(rf"(?i){_CLASS}[ _.]?(?:from|source|von|de|desde){_CLASS}|col(?:umn)?|var2")
_TO = re.compile(rf"(?i){_CLASS}[ _.]?(?:to|target|nach|vers|hacia){_CLASS}|row|var1")
_BIRTHS = re.compile(r"(?i)f|(?:fecund|fertil|birth|reproduc)\w*")
_KIND = re.compile(r"(?i)type|kind|process|transition|rate")
_ROW_NUMBERS = ("", "X", "Unnamed: 0")


def listed_entries(table: Table) -> Square | None:
    """None if it is no such list."""
    filled = [index for index, row in enumerate(table.rows) if any(row)]
    for top in filled[:4]:
        header = table.rows[top]
        ends = [[k for k, cell in enumerate(header) if pattern.fullmatch(cell)] for pattern in (_FROM, _TO)]
        if all(len(found) == 1 for found in ends) and (rows := [row for row in filled if row > top]):
            break
    else:
        return None
    (source,), (target,) = ends
    others = [k for k, name in enumerate(header) if k not in (source, target) and name not in _ROW_NUMBERS]
    values = [k for k in others if any(looks_like_a_number(table.cell(row, k)) for row in rows)]
    if len(values) != 1:
        raise table.fault(top, target, "beside from and to, a list of entries needs one column of numbers. Keep one.")
    kinds = [
        k for k in others if any(_BIRTHS.fullmatch(table.cell(row, k)) for row in rows) and _KIND.search(header[k])
    ][:1]
    entries: dict[tuple[str, str, bool], float] = {}
    for row in rows:
        is_births = any(_BIRTHS.fullmatch(table.cell(row, k)) for k in kinds)
        key = table.cell(row, source), table.cell(row, target), is_births
        if not all(key[:2]):
            raise table.fault(row, target if key[0] else source, "this entry has no class. Name it.")
        if key in entries:
            cause = f"the entry from {key[0][:30]} to {key[1][:30]} comes twice. List one matrix, each entry once."
            raise table.fault(row, source, cause)
        entries[key] = table.number(row, values[0]) or 0.0
        if entries[key] < 0:
            raise table.fault(row, values[0], "the entry is negative. Survival and fertility must be zero or more.")
    if len(names := _classes(entries)) > MOST_CLASSES:
        raise EcolabError(TOO_MANY)
    parts, places = np.zeros((2, len(names), len(names))), {name: k for k, name in enumerate(names)}
    for (start, end, is_births), value in entries.items():
        parts[int(is_births), places[end], places[start]] = value
    rule = f"{header[kinds[0]][:30]!r} says which are births" if kinds else f"{names[0][:30]} is taken as the newborns"
    notices = [f"Each row is one entry of the matrix, and {rule}."]
    if unused := [repr(header[k][:30]) for k in others if k not in (*values, *kinds)]:
        notices.append(f"Not used: {listing(unused[:8])}.")
    above = [row for row in filled if row < top]
    return Square(table, parts.sum(axis=0), names, False, above, notices, parts if kinds else None)


def _classes(entries: dict[tuple[str, str, bool], float]) -> list[str]:
    """A list may be sorted by the alphabet, so the one class that gets births, or entries above 1, is put first."""
    names = list(dict.fromkeys([*(key[0] for key in entries), *(key[1] for key in entries)]))
    if all(re.fullmatch(r"[0-9]{1,9}", name) for name in names):
        return sorted(names, key=int)
    newborn = {end for (_, end, is_births), value in entries.items() if is_births or value > 1}
    return sorted(names, key=lambda name: {name} != newborn)

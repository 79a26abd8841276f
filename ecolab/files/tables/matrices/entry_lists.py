"""A matrix given as a list of its entries, one to a row: from, to and the value."""

import re

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.matrices.matrix_text import TOO_MANY
from ecolab.files.tables.reader import Table, looks_like_a_number
from ecolab.formatting import listing
from ecolab.model.projection import MOST_CLASSES

# R's melt calls the rows Var1, and the columns Var2.
_CLASS = r"(?:[ _.]?(?:stage|class|age|state))?"
_FROM = re.compile(rf"(?i){_CLASS}[ _.]?(?:from|source|von|de|desde){_CLASS}|col(?:umn)?|var2")
_TO = re.compile(rf"(?i){_CLASS}[ _.]?(?:to|target|nach|vers|hacia){_CLASS}|row|var1")
_ROW_NUMBERS = ("", "X", "Unnamed: 0")


def listed_entries(table: Table) -> tuple[int, list[str], np.ndarray, list[str]] | None:
    """The header's row, the classes, the matrix from column to row, and notices. None if it is no such list."""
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
    entries: dict[tuple[str, str], float] = {}
    for row in rows:
        pair = table.cell(row, source), table.cell(row, target)
        if not all(pair):
            raise table.fault(row, target if pair[0] else source, "this entry has no class. Name it.")
        if pair in entries:
            cause = f"the entry from {pair[0][:30]} to {pair[1][:30]} comes twice. List one matrix, each entry once."
            raise table.fault(row, source, cause)
        entries[pair] = table.number(row, values[0]) or 0.0
        if entries[pair] < 0:
            raise table.fault(row, values[0], "the entry is negative. Survival and fertility must be zero or more.")
    if len(names := _classes(entries)) > MOST_CLASSES:
        raise EcolabError(TOO_MANY)
    matrix, places = np.zeros((len(names), len(names))), {name: k for k, name in enumerate(names)}
    for (start, end), value in entries.items():
        matrix[places[end], places[start]] = value
    notices = [f"Each row is one entry of the matrix, and {names[0][:30]} is taken as the class of the newborns."]
    if unused := [repr(header[k][:30]) for k in others if k not in values]:
        notices.append(f"Not used: {listing(unused[:8])}.")
    return top, names, matrix, notices


def _classes(entries: dict[tuple[str, str], float]) -> list[str]:
    """A list may be sorted by the alphabet, so the one class that gets entries above 1 is put first."""
    names = list(dict.fromkeys([*(start for start, _ in entries), *(end for _, end in entries)]))
    if all(re.fullmatch(r"[0-9]{1,9}", name) for name in names):
        return sorted(names, key=int)
    newborn = {end for (_, end), value in entries.items() if value > 1}
    return sorted(names, key=lambda name: {name} != newborn)

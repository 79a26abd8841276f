"""A matrix in parts side by side, as COMADRE and COMPADRE give it: survival U, births F and clones C."""

import re

import numpy as np

from ecolab.files.tables.matrices.square import Square
from ecolab.files.tables.reader import Table, looks_like_a_number

_COLUMN = re.compile(r"(?:mat)?([AUFC])[._ ]?([0-9]{1,3})")


def split_entries(table: Table) -> Square | None:
    """None unless the columns are headed U1, U2, … and F1, F2, …"""
    header, *rows = [index for index, row in enumerate(table.rows) if any(row)] or [0]
    parts: dict[str, list[int]] = {}
    for k, cell in enumerate(table.rows[header] if rows else ()):
        if (found := _COLUMN.fullmatch(cell)) and int(found[2]) == len(parts.get(found[1], ())) + 1:
            parts.setdefault(found[1], []).append(k)
    if not {"U", "F"} <= set(parts) or any(len(columns) != len(rows) for columns in parts.values()):
        return None

    def entry(row: int, column: int) -> float:
        if (value := table.number(row, column) or 0.0) < 0:
            raise table.fault(row, column, "the entry is negative. Survival and fertility must be zero or more.")
        return value

    matrices = {part: np.array([[entry(row, k) for k in columns] for row in rows]) for part, columns in parts.items()}
    births = matrices["F"] + matrices.get("C", 0)
    notices = [f"The columns of U are survival, and those of {'F and C' if 'C' in parts else 'F'} are births."]
    if "A" in parts and not np.allclose(matrices["A"], matrices["U"] + births, rtol=0.01, atol=0.002):
        notices.append("The columns of A are not their sum, and were left out. Check them.")
    labels = ([table.cell(row, k) for row in rows] for k in range(len(table.rows[header])))
    names = [own for own in labels if all(own) and len(set(own)) == len(own) and not all(map(looks_like_a_number, own))]
    classes = names[-1] if names else [f"n{k + 1}" for k in range(len(rows))]
    return Square(table, matrices["U"] + births, classes, False, [], notices, np.array([matrices["U"], births]))

"""Finds a life table in a table, and makes a document of it."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.tables.reader import Table, looks_like_a_number
from ecolab.formatting import editable, number
from ecolab.model.projection import MOST_CLASSES

_HEADERS = {
    "age": r"x|(?:x)?ages?(?:x|class|years?|inyears|days|weeks|months|yrs?|y)*",
    "lx": r"(?:survivorship|survival)?l[xa](?:survivorship|survival)?|survivorship",
    "mx": r"(?:fecundity|fertility|births)?[mb][xa](?:fecundity|fertility|births)?|fecundity",
}
TOO_MANY = f"a matrix may have at most {MOST_CLASSES:,} classes. Pool some."


def document_of(table: Table) -> Document | None:
    """The ages may run down or across."""
    for each in (table, table.turned(60)):
        filled = [index for index, row in enumerate(each.rows) if any(row)]
        for row in filled[:30]:
            keys = [re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell)) for cell in each.rows[row][:60]]
            columns = {
                name: [k for k, key in enumerate(keys) if re.fullmatch(pattern, key.casefold())]
                for name, pattern in _HEADERS.items()
            }
            if sum(map(bool, columns.values())) >= 2:
                # Beside lx, Lx is another quantity: the time lived at that age.
                columns["lx"] = [k for k in columns["lx"] if keys[k] != "Lx"] or columns["lx"]
                return _life_table(each, row, columns, [r for r in filled if r > row])
    return None


def _age(table: Table, row: int, column: int) -> float | None:
    """A span such as 0–4 is known by its beginning."""
    if re.fullmatch(r"[0-9]+ ?\+", cell := table.cell(row, column)):
        raise table.fault(
            row, column, f"'{cell}' does not say how long they go on living. Give each age, or use a matrix."
        )
    span = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(?:[-–]|to) ?[0-9.]+", cell)
    return float(span[1]) if span else table.number(row, column)


def titled(document: Document, table: Table, above: list[int], notices: list[str]) -> Document:
    title = " ".join(filter(None, table.rows[above[0]]))[:100] if above else ""
    return replace(document, title=title, notices=(*table.notices, *notices))


def _life_table(table: Table, header: int, found: dict[str, list[int]], rows: list[int]) -> Document:
    for name, columns in found.items():
        if len(columns) != 1 and not (name == "age" and columns):
            raise EcolabError(
                f"{'column' if table.is_turned else 'row'} {header + 1}: a life table needs one column called {name}, "
                f"and this has {len(columns)}. Name them age, lx and mx."
            )
    columns, notices = [places[0] for places in found.values()], list[str]()
    if rows and not any(looks_like_a_number(table.cell(rows[0], column)) for column in columns):
        rows = rows[1:]  # units
    while (
        rows
        and not re.match(r"[0-9]", table.cell(rows[-1], columns[0]))
        and not looks_like_a_number(table.cell(rows[-1], columns[1]))
    ):
        notices.insert(
            0, f"{'Column' if table.is_turned else 'Row'} {rows.pop() + 1} has no age and no lx, and was left out."
        )
    if len(rows) < 2 or len(rows) > MOST_CLASSES + 1:
        raise EcolabError(
            TOO_MANY if rows[2:] else "a life table needs at least two ages. Add rows under age, lx and mx."
        )
    values = np.zeros((len(rows), 3))
    for index, row in enumerate(rows):
        if any(table.rows[row][len(table.rows[header]) :]):
            raise table.fault(
                row,
                len(table.rows[header]),
                "this row has more cells than the header. If decimals have commas, separate cells with semicolons.",
            )
        for k, (name, column) in enumerate(zip(found, columns, strict=True)):
            value = _age(table, row, column) if name == "age" else table.number(row, column)
            if (value is None and name != "mx") or (value or 0) < 0:
                raise table.fault(
                    row,
                    column,
                    f"{name} is {'blank' if value is None else 'negative'}. It must be a number, zero or more.",
                )
            values[index, k] = value or 0.0
    order = np.argsort(values[:, 0], kind="stable")
    rows, (ages, lx, mx) = [rows[k] for k in order], values[order].T
    step = float(np.median(np.diff(ages)))
    if len(uneven := np.flatnonzero((np.abs(np.diff(ages) - step) > 1e-6 * step) | (step == 0))):
        k = uneven[0]
        raise table.fault(
            rows[k + 1], columns[0], f"age {ages[k + 1]:g} follows {ages[k]:g}. Give each age once, in equal steps."
        )
    if ages[0] and abs(ages[0] - step) > 1e-6 * step:
        raise table.fault(
            rows[0], columns[0], f"the table starts at age {ages[0]:g}. Start it at 0, with lx for every age."
        )
    if len(rising := np.flatnonzero(np.diff(lx) > 0)):
        k = rising[0]
        raise table.fault(
            rows[k + 1],
            columns[1],
            f"lx rises from {number(lx[k])} to {number(lx[k + 1])}. Survivorship from birth can only fall.",
        )
    first = round(ages[0] / step)
    if (first and lx[0] > 1) or not lx[0]:
        raise table.fault(
            rows[0], columns[1], f"lx starts at {number(lx[0])}. Add a row for age 0, with the number born."
        )
    if not first and mx[0]:
        raise table.fault(
            rows[0],
            columns[2],
            "newborns cannot breed in the step of their birth. Make mx zero at age 0, or move it to the next age.",
        )
    if first:
        notices.append("The table has no age 0, so lx is taken as 1 there.")
    elif lx[0] != 1:
        notices.append(f"lx is {number(lx[0])} at age 0, so it is read as a count of survivors.")
    lines = [
        f"lx[{k}] = {editable(a)}, mx[{k}] = {editable(b)}"
        for k, (a, b) in enumerate(zip(lx, mx, strict=True), start=first)
    ]
    if step != 1:
        lines.insert(0, f"interval: {step:.12g}")
    text = "\n".join(["census: before breeding", *lines, ""])
    return titled(Document(text), table, [r for r in range(header) if any(table.rows[r])], notices)

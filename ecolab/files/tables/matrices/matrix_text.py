"""A matrix that was read from a table, written as a document."""

import re
from dataclasses import replace

import numpy as np

from ecolab.document.document import Document
from ecolab.files.tables.reader import Table
from ecolab.formatting import editable
from ecolab.model.projection import MOST_CLASSES, Numbers

TOO_MANY = f"a matrix may have at most {MOST_CLASSES:,} classes. Pool some."
_MOST_LINES = 3000  # entries written as text; a fuller matrix is kept as numbers


def classes_line(names: list[str]) -> str:
    cleaned = (" ".join("".join(c if c.isprintable() else " " for c in name).split()) for name in names)
    return "classes: " + ", ".join(
        '"' + name.replace('"', '""') + '"' if re.search('[",#]', name) else name for name in cleaned
    )


def document_of_matrix(matrix: np.ndarray, names: list[str], births: np.ndarray | None = None) -> Document:
    """With `births`, the matrix is the survival alone. Without, nothing is marked, so its first row is the births."""
    if births is None and np.count_nonzero(matrix) > _MOST_LINES:
        return Document(classes_line(names) + "\n", numbers=Numbers.of(matrix))
    lines = _entries("A", matrix)
    if births is not None:
        lines += _entries("F", births) or ["F[1,1] = 0"]
    return Document("\n".join([classes_line(names), *lines, ""]))


def _entries(family: str, matrix: np.ndarray) -> list[str]:
    return [f"{family}[{i + 1},{j + 1}] = {editable(matrix[i, j])}" for i, j in np.argwhere(matrix).tolist()]


def titled(document: Document, table: Table, above: list[int], notices: list[str]) -> Document:
    title = " ".join(filter(None, table.rows[above[0]]))[:100] if above else ""
    return replace(document, title=title, notices=(*table.notices, *notices))

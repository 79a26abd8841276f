"""The ways in which a table can become a matrix model, for the user to choose among."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.tables.life import life_tables
from ecolab.files.tables.life.life_headers import Role
from ecolab.files.tables.life.life_layout import find_layout, plain_layout
from ecolab.files.tables.life.life_roles import with_guesses
from ecolab.files.tables.matrices import matrix_tables
from ecolab.files.tables.matrices.square import Square
from ecolab.files.tables.reader import Table
from ecolab.workspace import matrix_edits


class Shape(StrEnum):
    LIFE_TABLE = "a life table"
    FROM_COLUMNS = "a projection matrix, from column to row"
    FROM_ROWS = "a projection matrix, from row to column"


class Readings:
    """`guess` is how the command line reads the table, or None if that refuses it for the `doubt` about its shape."""

    def __init__(self, table: Table) -> None:
        self._table, self.doubt = table, ""
        self.guess: Shape | None = Shape.LIFE_TABLE
        headed = find_layout(table)
        layout = headed or plain_layout(table)
        self.layout = layout and with_guesses(layout)
        if not headed:
            try:
                self._square = matrix_tables.find_square(table)
                self.guess = Shape.FROM_ROWS if self._square.from_rows else Shape.FROM_COLUMNS
            except EcolabError as error:
                self.guess, self.doubt = None, str(error)

    @cached_property
    def _square(self) -> Square:
        return matrix_tables.find_square(self._table, is_known=True)

    @property
    def marks_its_births(self) -> bool:
        return self._square.parts is not None

    def entries(self, shape: Shape) -> tuple[list[str], np.ndarray]:
        """The classes, and the matrix from column to row."""
        return self._square.names, self._square.entries.T if shape is Shape.FROM_ROWS else self._square.entries

    def life_table(self, roles: Sequence[Role]) -> Document:
        if not self.layout:
            raise EcolabError("the table has no columns of numbers.")
        return _checked(life_tables.document_of(self.layout.with_roles(roles)))

    def matrix(self, shape: Shape, remarked: set[tuple[int, int]]) -> Document:
        """`remarked` are the entries, from 0, that are births below the first row, or survival within it."""
        document = _checked(self._square.document(from_rows=shape is Shape.FROM_ROWS))
        if not remarked:
            return document
        first_row = {(0, column) for column in np.flatnonzero(self.entries(shape)[1][0]).tolist()}
        marked = matrix_edits.set_births(document, {(row + 1, column + 1) for row, column in first_row ^ remarked})
        return replace(marked, notices=document.notices, described="")


def _checked(document: Document) -> Document:
    assert document.model
    return document

"""A matrix that was found in a table, before the way that it runs is chosen."""

from dataclasses import dataclass

import numpy as np

from ecolab.document.document import Document
from ecolab.files.tables.matrices.matrix_text import document_of_matrix, titled
from ecolab.files.tables.reader import Table


@dataclass(frozen=True, eq=False)
class Square:
    """The numbers as the file has them."""

    table: Table
    entries: np.ndarray
    names: list[str]
    from_rows: bool  # its labels say that it runs from row to column
    above: list[int]  # rows of title
    notices: list[str]
    parts: np.ndarray | None = None  # survival and births, if the file says which is which

    def document(self, from_rows: bool) -> Document:
        matrix, notices = self.entries.T if from_rows else self.entries, list(self.notices)
        if self.parts is not None:
            survival, births = (part.T if from_rows else part for part in self.parts)
            return titled(document_of_matrix(survival, self.names, births), self.table, self.above, notices)
        if from_rows and self.from_rows:
            notices.append("Its labels run from row to column, so the table was transposed.")
        elif from_rows:
            notices.append("The table was transposed, to run from column to row.")
        elif matrix[1:].sum(axis=0).max(initial=0) > 1 + 1e-9 >= matrix[:, 1:].sum(axis=1).max():
            notices.append(
                "The table was read from column to row, but it makes more sense from row to column. "
                "If that is meant, name the rows and columns, and write from\\to in the corner."
            )
        return titled(document_of_matrix(matrix, self.names), self.table, self.above, notices)

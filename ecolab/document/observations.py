"""Counts over time, as a document keeps them."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ecolab.document.checked_table import Table
from ecolab.errors import EcolabError
from ecolab.formatting import editable

MOST_NUMBERS = 750_000  # so that the document stays within its 20 MB


@dataclass(frozen=True)
class Column:
    name: str
    place: int  # in the file, from 1
    variable: str = ""  # that it counts. Several columns of one variable are replicates


@dataclass(frozen=True)
class Observations:
    source: str
    time_label: str
    columns: tuple[Column, ...]
    packed: bytes = field(repr=False)  # doubles in order of time: the row in the file, the time, and each column

    @classmethod
    def of(cls, source: str, time_label: str, columns: Sequence[Column], rows: np.ndarray) -> "Observations":
        if rows.size > MOST_NUMBERS:
            raise EcolabError(
                f"the data may hold {MOST_NUMBERS:,} numbers, counting two more for each row. Thin it out."
            )
        return cls(
            source, time_label, tuple(columns), rows[np.argsort(rows[:, 1], kind="stable")].astype("<f8").tobytes()
        )

    @cached_property
    def rows(self) -> np.ndarray:
        return np.frombuffer(self.packed, "<f8").reshape(-1, 2 + len(self.columns))

    @property
    def times(self) -> np.ndarray:
        return self.rows[:, 1]

    @property
    def counts(self) -> np.ndarray:
        """NaN where there is a gap."""
        return self.rows[:, 2:]

    def matched(self, variables: Sequence[str]) -> "Observations":
        return replace(
            self, columns=tuple(replace(c, variable=v) for c, v in zip(self.columns, variables, strict=True))
        )

    def of_variables(self, variables: Sequence[str]) -> list[tuple[int, int]]:
        """Each column that counts one of these, with which one."""
        return [(k, variables.index(c.variable)) for k, c in enumerate(self.columns) if c.variable in variables]

    def as_toml(self) -> dict[str, Any]:
        lines = "".join(",".join(map(editable, row)) + "\n" for row in self.rows.tolist())
        columns = [{"name": c.name, "place": c.place, "variable": c.variable} for c in self.columns]
        return {"source": self.source, "time": self.time_label, "columns": columns, "rows": lines}


def read_observations(table: Table) -> Observations:
    columns = table.read_each(
        "columns", lambda c: Column(c.required("name", str), c.get("place", int, 0), c.get("variable", str, ""))
    )
    text = table.required("rows", str)
    try:
        rows = np.loadtxt(io.StringIO(text), delimiter=",", ndmin=2) if text.strip() else np.zeros((0, 0))
    except ValueError:
        rows = np.zeros((0, 0))
    if rows.shape[1] != 2 + len(columns) or not np.isfinite(rows[:, :2]).all() or np.isinf(rows).any():
        raise EcolabError("'data.rows' is damaged: each line needs a row number, a time and a number for each column.")
    return Observations.of(table.get("source", str, ""), table.get("time", str, "time"), columns, rows)

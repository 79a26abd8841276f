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
MOST_GROUPS = 1000


@dataclass(frozen=True)
class Column:
    name: str
    place: int  # in the file, from 1; or 0 if its counts come from several
    variable: str = ""  # or helper, that it counts
    group: str = ""  # its treatment or replicate. With none, it belongs to them all


@dataclass(frozen=True)
class Observations:
    source: str
    time_label: str
    columns: tuple[Column, ...]
    packed: bytes = field(repr=False)  # doubles in order of time: the row in the file, the time, and each column
    across: bool = False  # the file has time across the top, so these rows are its columns
    grouping: str = ""  # what tells the groups apart, such as 'treatment'
    are_replicates: bool = False
    row_groups: tuple[str, ...] = ()
    membership: bytes = field(default=b"", repr=False)  # for each row, which of `row_groups` it is in
    chosen: str = ""  # the one group in use. With none, all are pooled
    compared: bool = False  # each group has a fit of its own

    @classmethod
    def of(
        cls,
        source: str,
        time_label: str,
        columns: Sequence[Column],
        rows: np.ndarray,
        row_groups: Sequence[str] = (),
        membership: np.ndarray | None = None,
        **settings: Any,
    ) -> "Observations":
        if rows.size > MOST_NUMBERS:
            raise EcolabError(
                f"the data may hold {MOST_NUMBERS:,} numbers, counting two more for each row. Thin it out."
            )
        order = np.argsort(rows[:, 1], kind="stable")
        return cls(
            source=source,
            time_label=time_label,
            columns=tuple(columns),
            packed=rows[order].astype("<f8").tobytes(),
            row_groups=tuple(row_groups),
            membership=b"" if membership is None else membership.ravel()[order].astype("<i2").tobytes(),
            **settings,
        )

    @property
    def codes(self) -> np.ndarray:
        return np.frombuffer(self.membership, "<i2")

    @cached_property
    def groups(self) -> dict[str, tuple[int | None, str]]:
        """The treatments or replicates by name, each with the code of its rows and the label of its columns."""
        of_rows: list[tuple[int | None, str]] = [*enumerate(self.row_groups)] or [(None, "")]
        labels = list(dict.fromkeys(column.group for column in self.columns if column.group)) or [""]
        found = {", ".join(filter(None, (name, label))): (code, label) for code, name in of_rows for label in labels}
        return found if len(found) > 1 else {}

    def choosing(self, group: str = "", compared: bool = False) -> "Observations":
        return replace(self, chosen=group, compared=compared)

    def in_use(self) -> np.ndarray:
        """For each of `counts`, whether it is there and belongs to the chosen group."""
        used = np.isfinite(self.counts)
        if self.chosen:
            code, label = self.groups[self.chosen]
            used &= [column.group in ("", label) for column in self.columns]
            if code is not None:
                used[self.codes != code] = False
        return used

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
        columns = [
            {"name": c.name, "place": c.place, "variable": c.variable} | ({"group": c.group} if c.group else {})
            for c in self.columns
        ]
        optional = {
            "across": self.across,
            "grouping": self.grouping,
            "replicates": self.are_replicates,
            "groups": list(self.row_groups),
            "membership": " ".join(map(str, self.codes.tolist())),
            "chosen": self.chosen,
            "compared": self.compared,
        }
        given = {key: value for key, value in optional.items() if value}
        return {"source": self.source, "time": self.time_label, **given, "columns": columns, "rows": lines}


def _read_column(table: Table) -> Column:
    name, place = table.required("name", str), table.get("place", int, 0)
    return Column(name, place, table.get("variable", str, ""), table.get("group", str, ""))


def _read_membership(table: Table, groups: list[Any], count: int) -> np.ndarray | None:
    codes = table.get("membership", str, "").split()
    if not groups and not codes:
        return None
    are_names = len(groups) <= MOST_GROUPS and all(isinstance(name, str) and name for name in groups)
    if not are_names or len(codes) != count or not set(codes) <= set(map(str, range(len(groups)))):
        raise EcolabError("'data.membership' is damaged: it needs each row's place among the names in 'data.groups'.")
    return np.array(codes, int)


def read_observations(table: Table) -> Observations:
    columns = table.read_each("columns", _read_column)
    text = table.required("rows", str)
    try:
        rows = np.loadtxt(io.StringIO(text), delimiter=",", ndmin=2) if text.strip() else np.zeros((0, 0))
    except ValueError:
        rows = np.zeros((0, 0))
    if rows.shape[1] != 2 + len(columns) or not np.isfinite(rows[:, :2]).all() or np.isinf(rows).any():
        raise EcolabError("'data.rows' is damaged: each line needs a row number, a time and a number for each column.")
    groups = table.get("groups", list, [])
    data = Observations.of(
        source=table.get("source", str, ""),
        time_label=table.get("time", str, "time"),
        columns=columns,
        rows=rows,
        row_groups=groups,
        membership=_read_membership(table, groups, len(rows)),
        across=table.get("across", bool, False),
        grouping=table.get("grouping", str, ""),
        are_replicates=table.get("replicates", bool, False),
        chosen=table.get("chosen", str, ""),
        compared=table.get("compared", bool, False),
    )
    if (data.chosen and data.chosen not in data.groups) or (data.compared and (data.chosen or not data.groups)):
        raise EcolabError("'data.chosen' or 'data.compared' does not fit the groups of the data. Remove it.")
    return data

"""A projection matrix, from entries such as `A[2,1] = p` and `F[1,3] = f`, or from a life table `lx[k]`, `mx[k]`."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ecolab.model.graph.expression import ONE, ZERO, Expression, Operation, apply, constant
from ecolab.model.text.characters import NUMBER
from ecolab.model.text.source import Source
from ecolab.model.text.statements import EQUATIONS, Outline, Role, Statement

MOST_CLASSES = 1000
CENSUSES = ("before breeding", "after breeding")
_INDICES = {"A": 2, "F": 2, "lx": 1, "mx": 1}
_PLAIN_NUMBER = re.compile(f"-?{NUMBER}")


@dataclass(frozen=True)
class Numbers:
    """A square matrix of doubles that can be compared and hashed."""

    data: bytes = field(repr=False)

    @classmethod
    def of(cls, matrix: np.ndarray) -> "Numbers":
        return cls(matrix.astype("<f8").tobytes())

    @property
    def matrix(self) -> np.ndarray:
        values = np.frombuffer(self.data, "<f8")
        return values.reshape(round(len(values) ** 0.5), -1)


@dataclass(frozen=True)
class Cell:
    family: str  # A, F, lx, mx, or n for a start
    place: tuple[int, ...]  # as typed, so rows and columns count from 1
    expression: Expression
    text: str
    origin: Source  # the statement that was typed
    general: bool  # its place is given by an index or a parameter


@dataclass(frozen=True)
class Entry:
    row: int  # from 0
    column: int
    fertility: bool
    expression: Expression


@dataclass(frozen=True, eq=False)
class Projection:
    cells: tuple[Cell, ...]
    entries: tuple[Entry, ...]
    marked: bool  # whether the text says which entries are fertility; if not, the first row is
    life_table: tuple[tuple[Expression, Expression], ...] = ()  # lx and mx at each age from 0
    census: str = CENSUSES[0]
    interval: float = 1.0  # of age, in one step
    notices: tuple[str, ...] = ()

    @cached_property
    def expressions(self) -> tuple[Expression, ...]:
        """The entries, then the life table row by row."""
        return (*(entry.expression for entry in self.entries), *(part for row in self.life_table for part in row))


def is_plain_number(statement: Statement) -> bool:
    return bool(
        statement.value and _PLAIN_NUMBER.fullmatch(statement.value.text) and abs(float(statement.value.text)) < 1e308
    )


def take_cells(outline: Outline) -> tuple[list[Statement], list[Statement]]:
    """The statements that fill a matrix or give its start, and the others. Text with an equation has none."""
    if any(statement.role in EQUATIONS for statement in outline.statements):
        for key, source in outline.headings.items():
            raise source.error(
                f"'{key}:' is for a matrix, and this model has equations. Remove it, or start it with #."
            )
        return [], outline.statements

    def is_cell(statement: Statement) -> bool:
        family, place = outline.families.places.get(statement.name, ("", ()))
        if statement.role is Role.START:
            return family == "n" and len(place) == 1
        return statement.role is Role.QUANTITY and bool(statement.source.origin) and _INDICES.get(family) == len(place)

    cells = [statement for statement in outline.statements if is_cell(statement)]
    for statement in outline.statements:
        family, place = outline.families.places.get(statement.name, ("", ()))
        if not cells and len(place) == 2:
            raise statement.source.error(
                "a projection matrix is called A, as in A[2,1] = 0.5. Rename it, or add an equation."
            )
        meant = {name.lower(): name for name, count in _INDICES.items() if count == len(place)}.get(family.lower())
        if (
            cells
            and meant
            and meant != family
            and statement.role is Role.QUANTITY
            and not any(
                re.search(rf"=.*{family}\[", (other.source.origin or other.source).text) for other in outline.statements
            )
        ):
            raise statement.source.error(f"'{family}' is never used. If this is an entry, write it with {meant}.")
    return cells, [statement for statement in outline.statements if not is_cell(statement)]


def assemble(
    outline: Outline, statements: list[Statement], lower: Callable[[Source], Expression]
) -> tuple[Projection, dict[str, Expression | None]]:
    """The matrix, and each class's name with its start."""
    cells, headings = _cells(outline, statements, lower), outline.headings
    table = [cell for cell in cells if cell.family in ("lx", "mx")]
    entries = [cell for cell in cells if cell.family in ("A", "F")]
    if table and entries:
        raise entries[0].origin.error("this model has both a life table and a matrix. Keep one of them.")
    if table:
        projection, names = _leslie(cells, table, headings)
    else:
        for key in headings.keys() - {"classes"}:
            raise headings[key].error(f"'{key}:' is for a life table, with lines such as lx[1] = 0.5. Remove it.")
        marked = any(cell.family == "F" for cell in entries)
        rows = (
            Entry(c.place[0] - 1, c.place[1] - 1, c.family == "F" if marked else c.place[0] == 1, c.expression)
            for c in entries
        )
        projection = Projection(cells, tuple(rows), marked)
        names = [f"n{k + 1}" for k in range(max((max(cell.place) for cell in entries), default=0))]
    if source := headings.get("classes"):
        typed = _class_names(source)
        if len(typed) < len(names) or (table and len(typed) > len(names)):
            raise source.error(f"there are {len(typed)} names for {len(names)} classes. Give one for each.")
        names = typed
    starts = {cell.place[0]: cell for cell in cells if cell.family == "n"}
    for number, cell in starts.items():
        if number > len(names):
            raise cell.origin.error(
                f"there is no class {number} to start. Add an entry such as A[{number},{number}] = 0.5."
            )
    unstated = ZERO if starts else None
    return projection, {
        name: starts[k].expression if k in starts else unstated for k, name in enumerate(names, start=1)
    }


def _cells(outline: Outline, statements: list[Statement], lower: Callable[[Source], Expression]) -> tuple[Cell, ...]:
    """One whose place is written in plain numbers goes over one from a family."""
    found: dict[str, Cell] = {}
    for statement in statements:
        family, place = outline.families.places[statement.name]
        value, origin = statement.value, statement.source.origin or statement.source
        assert value
        typed = outline.families.members[statement.name]
        if statement.bounds:
            raise origin.error(
                f"{typed} is not a parameter, so it has no slider. Write {typed} = p, and give p the range."
            )
        if max(place) > MOST_CLASSES:
            raise origin.error(f"a matrix may have at most {MOST_CLASSES:,} classes. Pool some.")
        if min(place) < (0 if family in ("lx", "mx") else 1):
            raise origin.error(f"there is no {typed}: classes count from 1.")
        expression = constant(float(value.text)) if is_plain_number(statement) else lower(value)
        general = not re.match(r"\w+\[[\d, ]+\]", origin.text)
        cell = Cell(family=family, place=place, expression=expression, text=value.text, origin=origin, general=general)
        if (earlier := found.get(statement.name)) and earlier.general == cell.general:
            raise origin.error(f"{typed} is defined twice, here and on line {earlier.origin.line}. Remove one.")
        found[statement.name] = earlier if earlier and cell.general else cell
    return tuple(found.values())


def _class_names(source: Source) -> list[str]:
    code = re.match(r'(?:[^"#]|"[^"]*")*', source.text)
    names = [name.strip() for name in next(csv.reader([code[0].strip() if code else ""], skipinitialspace=True), [])]
    if len(names) > MOST_CLASSES:
        raise source.error(f"a matrix may have at most {MOST_CLASSES:,} classes. Pool some.")
    if not names or not all(names) or len(set(names)) < len(names):
        raise source.error("each class needs a name of its own, as in: classes: egg, larva, adult.")
    return names


def _leslie(cells: tuple[Cell, ...], table: list[Cell], headings: dict[str, Source]) -> tuple[Projection, list[str]]:
    columns = {name: {cell.place[0]: cell for cell in table if cell.family == name} for name in ("lx", "mx")}
    oldest = max(cell.place[0] for cell in table)
    for age in range(1, max(1, oldest) + 1):
        if age not in columns["lx"]:
            raise table[-1].origin.error(f"the life table has no lx[{age}]. Give the survivorship at every age.")
    lx = [columns["lx"][age].expression if age in columns["lx"] else ONE for age in range(oldest + 1)]
    mx = [columns["mx"][age].expression if age in columns["mx"] else ZERO for age in range(oldest + 1)]
    if mx[0] is not ZERO:
        raise columns["mx"][0].origin.error("newborns cannot breed in the step of their birth. Make mx[0] zero.")
    census, interval = CENSUSES[0], 1.0
    if source := headings.get("census"):
        word = source.text.partition("#")[0].strip().lower()
        if not re.match("before|pre|after|post", word):
            raise source.error("the census is 'before breeding' or 'after breeding'. Write one of those.")
        census = CENSUSES[1] if word.startswith(("after", "post")) else CENSUSES[0]
    if source := headings.get("interval"):
        word = source.text.partition("#")[0].strip()
        if not _PLAIN_NUMBER.fullmatch(word) or not 0 < (interval := float(word)) < 1e300:
            raise source.error(
                "the interval is the years, or other units of age, in one step. Write a number above zero."
            )
    last = max((age for age in range(oldest + 1) if lx[age] is not ZERO), default=0)
    ages = range(1, max(1, last) + 1) if census == CENSUSES[0] else range(min(last + 1, MOST_CLASSES))

    def survival(age: int) -> Expression:
        """From this age to the next. If none reach this age, none go on."""
        return apply(Operation.SELECT, lx[age], lx[age + 1] / lx[age], ZERO) if age < last else ZERO

    entries = [Entry(k + 1, k, False, survival(age)) for k, age in enumerate(ages[:-1])]
    for k, age in enumerate(ages):
        births = survival(0) * mx[age] if census == CENSUSES[0] else survival(age) * mx[min(age + 1, oldest)]
        entries.append(Entry(0, k, True, births))
    projection = Projection(
        cells, tuple(entries), marked=True, life_table=tuple(zip(lx, mx, strict=True)), census=census, interval=interval
    )
    return projection, [f"age {age * interval:g}" for age in ages]

"""Makes a document of a life table, once each column has its role."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.tables.life import birth_flow
from ecolab.files.tables.life.life_headers import BIRTH_ROLES, SURVIVAL_ROLES, YEARLY_ROLES, Role, meaning_of, scale_of
from ecolab.files.tables.life.life_layout import MOST_COLUMNS, Layout, age_in
from ecolab.files.tables.life.translation import in_english
from ecolab.files.tables.matrices.matrix_text import TOO_MANY, document_of_matrix, titled
from ecolab.files.tables.reader import looks_like_a_number
from ecolab.formatting import as_sentence, editable, listing, number
from ecolab.model.projection import MOST_CLASSES

_MISSING = re.compile(r"NA|N/A|NaN|<NA>|#N/A|#DIV/0!|None|null|-{2,3}|…|\.\.\.", re.IGNORECASE)
_ONE_STEP_EACH = "The stages have no ages, so each is taken to last one step."
_STEPWISE = (Role.SURVIVAL, Role.MORTALITY)
_FROM_BIRTH = (Role.SURVIVORSHIP, Role.ALIVE)


@dataclass(frozen=True)
class _Ages:
    rows: list[int]  # youngest first
    labels: list[str]
    first: int = 0  # in steps
    step: float = 1.0
    is_open: bool = False  # those who survive the last class stay in it
    are_midpoints: bool = False  # each row is for the middle of its class
    toddlers: int | None = None  # the row for ages 1 to 4, where a demographer's first class is split


def document_of(layout: Layout) -> Document:
    if layout.objection:
        raise EcolabError(f"{layout.row_word} {layout.header + 1}: {layout.objection}")
    reader = _Reader(layout)
    document = reader.document()
    above = [row for row in range(layout.header) if any(layout.table.rows[row])]
    left_out = [f"{layout.row_word.capitalize()} {row + 1} is not an age, and was left out." for row in layout.left_out]
    return titled(
        document, layout.table, above, [*_roles_in_words(layout), *layout.guesses, *reader.notices, *left_out[:3]]
    )


def _roles_in_words(layout: Layout) -> list[str]:
    if [name.lower() for name in layout.names if name] in (["age", "lx", "mx"], ["x", "lx", "mx"]):
        return []
    used = [f"{layout.name(k)} as {role}" for k, role in enumerate(layout.roles) if role not in (Role.UNUSED, Role.AGE)]
    unused = [layout.name(k) for k in layout.columns(Role.UNUSED) if layout.names[k]]
    rest = f" Not used: {listing(unused[:12])}." if unused else ""
    return [f"It was read as a life table, with {listing(used)}.{rest}"]


class _Reader:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._table = layout, layout.table
        self.notices: list[str] = []
        self._survival = self._one(SURVIVAL_ROLES, "lx", "survival", "lx, nx, px or qx")
        self._births = self._one(BIRTH_ROLES, "mx", "births", "mx or Fx")
        if len(layout.columns(Role.AGE)) > 1:
            self._one((Role.AGE,), "age", "age", "age")
        if len(layout.columns(Role.STASIS)) > 1:
            self._one((Role.STASIS,), "P", "survival in the same stage", "P")
        if len(layout.rows) > MOST_CLASSES + 1:
            raise EcolabError(TOO_MANY)
        if len(layout.rows) < 2:
            raise EcolabError("a life table needs at least two ages. Add rows under age, lx and mx.")
        self._check_widths()
        self._ages = self._read_ages()

    def _one(self, roles: tuple[Role, ...], usual: str, what: str, spellings: str) -> int:
        layout = self._layout
        if len(columns := layout.columns(*roles)) == 1:
            return columns[0]
        place, word = f"{layout.row_word} {layout.header + 1}", layout.column_word
        if columns:
            raise EcolabError(
                f"{place}: a life table needs one {word} of {what}, and this has {len(columns)}: "
                f"{listing(map(layout.name, columns[:6]))}. Keep one of them."
            )
        if roles == BIRTH_ROLES and layout.death_rate is not None:
            raise EcolabError(
                f"{place}: {layout.name(layout.death_rate)} is close to qx, so it is a death rate, and this life "
                f"table has no births. Add a {word} of them, headed bx."
            )
        raise EcolabError(
            f"{place}: a life table needs one {word} called {usual}, for {what}, and this has none. "
            f"Add it, headed {spellings}."
        )

    def _check_widths(self) -> None:
        layout, table, width = self._layout, self._table, len(self._layout.names)
        for row in layout.rows:
            if any(table.rows[row][width:MOST_COLUMNS]):
                raise table.fault(
                    row,
                    width,
                    "this row has more cells than the header. "
                    + (
                        "Write each name as one word, or separate the cells with commas."
                        if table.separator == " "
                        else "If decimals have commas, separate cells with semicolons."
                    ),
                )
        if table.separator != " " or table.is_turned:
            return
        if (widest := max(len(table.rows[row][:MOST_COLUMNS]) for row in layout.rows)) != width:
            raise table.fault(
                layout.header,
                min(widest, width),
                f"the header has {width} names for {widest} columns. Separate the cells with commas or tabs.",
            )
        if short := [str(row + 1) for row in layout.rows if len(table.rows[row]) < width]:
            self.notices.append(
                f"Cells are missing from row {listing(short[:6])}, and are taken to be the last ones. "
                "If they are not, write a dash in each empty cell."
            )

    def _read_ages(self) -> _Ages:
        layout, table, rows = self._layout, self._table, list(self._layout.rows)
        if not layout.columns(Role.AGE):
            first = 1 if self._starts_after_birth() else 0
            self.notices.append(f"There are no ages, so they are counted from {first}, one to a {layout.row_word}.")
            return _Ages(rows, [f"age {first + k}" for k in range(len(rows))], first)
        (column,) = layout.columns(Role.AGE)
        cells = [table.cell(row, column) for row in rows]
        if all(re.search(r"[^\W\d]", cell) and not age_in(cell) for cell in cells) and len(set(cells)) == len(cells):
            if not layout.columns(Role.STASIS):
                self.notices.append(_ONE_STEP_EACH)
            return _Ages(rows, cells, is_open=layout.roles[self._survival] in _STEPWISE)
        found = [self._age(row, column) for row in rows]
        order = sorted(range(len(rows)), key=lambda k: found[k][0])
        rows, ages = [rows[k] for k in order], np.array([found[k][0] for k in order])
        toddlers, roles = None, (layout.roles[self._survival], layout.roles[self._births])
        if ages[:4].tolist() == [0, 1, 5, 10] and roles[1] in YEARLY_ROLES and roles[0] in _FROM_BIRTH:
            toddlers, ages = rows.pop(1), np.delete(ages, 1)
            del order[1]
            self.notices.append("The first two rows are joined into one class of five years.")
        step = float(np.median(np.diff(ages)))
        for k in np.flatnonzero(np.diff(ages) == 0)[:1]:
            raise table.fault(rows[k + 1], column, f"age {ages[k]:g} comes twice. {self._groups(rows[k : k + 2])}")
        for k in np.flatnonzero(np.abs(np.diff(ages) - step) > 1e-6 * step)[:1]:
            raise table.fault(
                rows[k + 1], column, f"age {ages[k + 1]:g} follows {ages[k]:g}. Give each age once, in equal steps."
            )
        if abs(ages[0] - step / 2) < 1e-6 * step and roles == (Role.SURVIVORSHIP, Role.BIRTHS):
            labels = [f"age {age - step / 2:g}–{age + step / 2:g}" for age in ages]
            return _Ages(rows, labels, step=step, are_midpoints=True)
        if ages[0] and abs(ages[0] - step) > 1e-6 * step:
            raise table.fault(rows[0], column, f"the table starts at age {ages[0]:g}. Start it at 0, with every age.")
        for k, row in zip(order, rows, strict=True):
            if found[k][1] and (row != rows[-1] or not self._may_end_open(row)):
                raise table.fault(
                    row,
                    column,
                    f"'{cells[k]}' does not say how long they go on living. "
                    "Give each age, or give px in place of lx, with the survival within that last class.",
                )
        if "stage" in in_english(layout.names[column]) and not layout.columns(Role.STASIS):
            self.notices.append(_ONE_STEP_EACH)
        if ages[0] == 1 and self._begins_with_newborns(rows[0], column):
            self.notices.append(f"{layout.name(column)} counts from 1, and its first class is taken as age 0.")
            ages = ages - 1
        if step != 1 and layout.roles[self._births] is Role.BIRTHS:
            self.notices.append(f"The births are taken as those of a whole step, of {step:g} units of age.")
        is_open = found[order[-1]][1]
        labels = [f"age {age:g}" for age in ages[:-1]] + [f"age {ages[-1]:g}{'+' if is_open else ''}"]
        return _Ages(rows, labels, round(ages[0] / step), step, is_open and roles[0] in _STEPWISE, toddlers=toddlers)

    def _begins_with_newborns(self, row: int, column: int) -> bool:
        """Of a table that starts at 1 with the whole cohort alive. Classes are numbered so, but ages may be too."""
        layout, role = self._layout, self._layout.roles[self._survival]
        if role in _STEPWISE or layout.roles[self._births] is Role.FIRST_ROW or layout.columns(Role.STASIS):
            return False
        alive = self._number(row, self._survival) or 0
        if self._number(row, self._births) or alive < 1:
            return False
        if re.search("class|stage", in_english(layout.names[column])) and self._table.cell(row, column).isdigit():
            return True
        if alive == 1:
            raise self._table.fault(
                row,
                self._survival,
                f"{layout.name(self._survival)} is 1 at age 1. If that row is the newborns, number the ages from 0. "
                "If it is not, add a row for age 0, and give survival from birth.",
            )
        return False

    def _starts_after_birth(self) -> bool:
        roles, row = self._layout.roles, self._layout.rows[0]
        if roles[self._births] is Role.FIRST_ROW:
            return True
        return roles[self._survival] is Role.SURVIVORSHIP and (self._number(row, self._survival) or 1) < 1

    def _may_end_open(self, row: int) -> bool:
        """With lx alone nothing says how long the last class lives, which matters only if it breeds."""
        if self._layout.roles[self._survival] in _STEPWISE:
            return self._number(row, self._survival) is not None
        return not (self._number(row, self._births) and self._number(row, self._survival))

    def _groups(self, rows: list[int]) -> str:
        for column in self._layout.columns(Role.UNUSED):
            first, second = (self._table.cell(row, column) for row in rows)
            if first != second and self._layout.names[column] and not looks_like_a_number(first):
                return f"{as_sentence(self._layout.name(column))} tells several life tables apart. Keep one of them."
        return "Give each age once, in equal steps."

    def _age(self, row: int, column: int) -> tuple[float, bool]:
        cell = self._table.cell(row, column)
        if not looks_like_a_number(cell) and (age := age_in(cell)):
            return age
        if (value := self._table.number(row, column)) is None or value < 0:
            cause = "blank" if value is None else "negative"
            raise self._table.fault(row, column, f"age is {cause}. It must be a number, zero or more.")
        return value, False

    def _number(self, row: int, column: int) -> float | None:
        """None for a blank, or a word such as NA."""
        cell, name = self._table.cell(row, column), self._layout.name(column)
        if _MISSING.fullmatch(cell) or (value := self._table.number(row, column)) is None:
            return None
        if value < 0:
            raise self._table.fault(row, column, f"{name} is negative. It must be a number, zero or more.")
        is_a_count = self._layout.roles[column] in (Role.ALIVE, Role.DEATHS, Role.ALL_BIRTHS)
        return value if is_a_count or cell.endswith("%") else value / scale_of(self._layout.names[column])

    def _missing(self, row: int, column: int) -> EcolabError:
        cell = self._table.cell(row, column)
        cause = f"'{cell}'" if _MISSING.fullmatch(cell) else "blank"
        return self._table.fault(
            row, column, f"{self._layout.name(column)} is {cause}. It must be a number, zero or more."
        )

    def _shares(self, column: int) -> np.ndarray:
        """Of those at each age, the share that survives. It may be left out where nobody is left, or goes on."""
        shares: list[float] = []
        for row in self._ages.rows:
            value = self._number(row, column)
            is_stasis = self._layout.roles[column] is Role.STASIS
            if value is None and row != self._ages.rows[-1] and all(shares) and not is_stasis:
                raise self._missing(row, column)
            if value is not None and value > 1:
                raise self._table.fault(
                    row,
                    column,
                    f"{self._layout.name(column)} is {number(value)}, but a share cannot be above 1. If these are "
                    "percentages, put % in the header; if they count individuals, head them nx for the living "
                    "or dx for the dying.",
                )
            shares.append(
                0.0 if value is None else 1 - value if self._layout.roles[column] is Role.MORTALITY else value
            )
        return np.array(shares)

    def _survivorship(self) -> np.ndarray:
        column, rows, role = self._survival, self._ages.rows, self._layout.roles[self._survival]
        if role in _STEPWISE:
            return np.cumprod([1.0, *self._shares(column)[:-1]])
        values = [self._number(row, column) for row in rows]
        if role is Role.DEATHS and values[-1] is None:
            values[-1] = 0.0
        if None in values:
            raise self._missing(rows[values.index(None)], column)
        lx = np.array(values, float)
        if role is Role.DEATHS:
            self.notices.append("The deaths are taken to account for the whole cohort.")
            lx = lx[::-1].cumsum()[::-1]
        is_time_lived = meaning_of(self._layout.names[column]).symbol == "L"
        if is_time_lived and self._ages.toddlers is not None:
            lx[0] += self._number(self._ages.toddlers, column) or 0
        is_open_span = is_time_lived and self._ages.labels[-1].endswith("+")
        for k in np.flatnonzero(np.diff(lx[:-1] if is_open_span else lx) > 0)[:1]:
            mend = " If it is survival from one age to the next, call it px." if lx.max() <= 1 else ""
            raise self._table.fault(
                rows[k + 1],
                column,
                f"{self._layout.name(column)} rises from {number(lx[k])} to {number(lx[k + 1])}. "
                f"Survivorship from birth can only fall.{mend}",
            )
        if not lx[0]:
            raise self._table.fault(rows[0], column, "nobody is alive at the first age. Give the number born.")
        return lx

    def _fertility(self, lx: np.ndarray) -> np.ndarray:
        column, role = self._births, self._layout.roles[self._births]
        values = np.zeros(len(lx))
        for k, row in enumerate(self._ages.rows):
            is_newborn = k + self._ages.first == 0
            if _MISSING.fullmatch(self._table.cell(row, column)) and lx[k] and not is_newborn:
                raise self._missing(row, column)
            values[k] = self._number(row, column) or 0.0
        if not values.any():
            self.notices.append(f"There are no births under {self._layout.name(column)}, so nobody breeds.")
        if role is Role.ALL_BIRTHS and lx[0] <= 1:
            raise self._table.fault(
                self._layout.header,
                column,
                "births to the whole cohort need the number alive, nx, in place of "
                f"{self._layout.name(self._survival)}. Give that, or give the births per head.",
            )
        if role in (Role.ALL_BIRTHS, Role.NET_BIRTHS):
            parents = lx / lx[0] if role is Role.NET_BIRTHS and not self._ages.first else lx
            return np.divide(values, parents, out=np.zeros(len(lx)), where=lx > 0)
        return values

    @np.errstate(over="ignore")
    def document(self) -> Document:
        layout, ages = self._layout, self._ages
        is_stepwise = layout.roles[self._survival] in _STEPWISE
        is_leslie = layout.roles[self._births] is Role.FIRST_ROW or bool(layout.columns(Role.STASIS))
        if is_leslie and all(self._number(ages.rows[0], k) is None for k in (self._survival, self._births)):
            # A row for age 0 that only the other columns use.
            self._ages = ages = replace(ages, rows=ages.rows[1:], labels=ages.labels[1:], first=ages.first + 1)
        lx = self._survivorship()
        mx = self._fertility(lx)
        if layout.roles[self._births] in YEARLY_ROLES:
            return self._of_yearly_births(lx, mx)
        if ages.are_midpoints:
            return self._of_midpoints(lx, mx)
        if is_stepwise:
            px = self._shares(self._survival)
        else:
            px = np.divide(np.append(lx[1:], 0), lx, out=np.zeros(len(lx)), where=lx > 0)
        if px[-1] and lx[-1] and (ages.is_open or mx[-1]):
            self.notices.append(
                f"Those who survive the last class, {ages.labels[-1]}, are taken to stay in it."
                if ages.is_open
                else f"Some survive the last class, {ages.labels[-1]}, and are taken to breed no more. "
                "If they stay in that class, put + after its age."
            )
        if is_leslie:
            return self._matrix(ages.labels, px, mx)
        self._check_start(lx, mx, is_stepwise)
        if not (ages.is_open and px[-1]):
            return self._life_table(lx, mx)
        self.notices.append("The census is just before breeding, so fertility is l₁·mₓ.")
        skipped = 1 - ages.first
        return self._matrix(ages.labels[skipped:], px[skipped:], lx[skipped] * mx[skipped:])

    def _of_yearly_births(self, lx: np.ndarray, rates: np.ndarray) -> Document:
        layout, ages, name = self._layout, self._ages, self._layout.name(self._births)
        if ages.first:
            raise self._table.fault(ages.rows[0], self._survival, "there is no row for age 0. Add it.")
        if layout.roles[self._births] is Role.YEARLY_BIRTHS:
            if rates.max() > 1:
                cause = (
                    f"{name} is {number(rates.max())}, which is too many for a woman in a year. If the births are "
                    "per 1000, put that in the header; if they are daughters per head in one step, head them mx."
                )
                raise self._table.fault(ages.rows[int(rates.argmax())], self._births, cause)
            rates = rates * birth_flow.SHARE_OF_DAUGHTERS
            self.notices.append(
                f"{name} is taken to count sons too, and {birth_flow.SHARE_OF_DAUGHTERS} of it to be daughters. "
                "If it counts daughters alone, add the word daughters to its header."
            )
        return self._with_steady_births(self._time_lived(lx), rates)

    def _of_midpoints(self, lx: np.ndarray, mx: np.ndarray) -> Document:
        if lx[0] > 1:
            cause = f"{self._layout.name(self._survival)} starts at {number(lx[0])}. Divide it by the number born."
            raise self._table.fault(self._ages.rows[0], self._survival, cause)
        self.notices.append(
            "The ages are taken as the middles of their classes, and the births as those of a whole step."
        )
        return self._with_steady_births(lx, mx)

    def _with_steady_births(self, lived: np.ndarray, daughters: np.ndarray) -> Document:
        if daughters[0]:
            cause = "newborns cannot breed in the step of their birth. Use narrower classes."
            raise self._table.fault(self._ages.rows[0], self._births, cause)
        px, first_row = birth_flow.leslie_entries(lived, daughters)
        self.notices.append("Births go on all through each class, so the matrix is made from the time lived in each.")
        self._ages = replace(self._ages, is_open=False)
        # An open last class holds more years than the others, which is no survival above 1.
        return self._matrix(self._ages.labels, px.clip(0, 1), first_row)

    def _time_lived(self, lx: np.ndarray) -> np.ndarray:
        """For each birth: from a column of nLx if there is one, and otherwise from survivorship."""
        layout, ages = self._layout, self._ages
        for column in (k for k, name in enumerate(layout.names) if meaning_of(name).symbol == "L"):
            lived = np.array([self._number(row, column) or 0.0 for row in ages.rows])
            if ages.toddlers is not None:
                lived[0] += self._number(ages.toddlers, column) or 0
            if column == self._survival and lived[0] == 10 ** np.round(np.log10(lived[0])):
                break  # a whole cohort, so it is lx with a capital
            born = 10 ** np.ceil(np.log10(lived[0] / ages.step)) if column == self._survival else lx[0]
            if 0.2 < lived[0] / (born * ages.step) <= 1:
                self.notices.append(f"{layout.name(column)} is the time lived by a cohort of {number(born)}.")
                return lived / born
        return birth_flow.time_lived(lx, ages.step)

    def _check_start(self, lx: np.ndarray, mx: np.ndarray, is_stepwise: bool) -> None:
        row, name = self._ages.rows[0], self._layout.name(self._survival)
        if self._ages.first and lx[0] > 1:
            raise self._table.fault(
                row, self._survival, f"{name} starts at {number(lx[0])}. Add a row for age 0, with the number born."
            )
        if not self._ages.first and mx[0]:
            raise self._table.fault(
                row,
                self._births,
                "newborns cannot breed in the step of their birth. "
                + (
                    "If this is the first row of a Leslie matrix, call it Fx; otherwise make it zero at age 0."
                    if is_stepwise
                    else "Make mx zero at age 0, or move it to the next age."
                ),
            )
        if self._ages.first and is_stepwise:
            self.notices.append(
                "The table has no age 0, so all newborns are taken to reach its first age. "
                "If some die, add a row for age 0."
            )
        elif self._ages.first and lx[0] == 1:
            self.notices.append(
                f"The table has no age 0, and {name} is 1 at its first age, so no newborn dies. "
                "If that first class is the newborns, number the ages from 0, or the growth rate will be too low."
            )
        elif self._ages.first:
            self.notices.append("The table has no age 0, so lx is taken as 1 there.")
        elif lx[0] < 1:
            self.notices.append(
                f"{name} is {number(lx[0])} at age 0, so it is divided by that. "
                "If it is survival from one age to the next, call it px."
            )
        elif lx[0] > 1 and self._layout.roles[self._survival] is Role.SURVIVORSHIP:
            self.notices.append(f"lx is {number(lx[0])} at age 0, so it is read as a count of survivors.")

    def _life_table(self, lx: np.ndarray, mx: np.ndarray) -> Document:
        if self._layout.roles[self._survival] in _STEPWISE:
            lx = _without_rounding(lx)
        lines = [
            f"lx[{k}] = {editable(a)}, mx[{k}] = {editable(b)}"
            for k, (a, b) in enumerate(zip(lx, mx, strict=True), start=self._ages.first)
        ]
        if self._ages.step != 1:
            lines.insert(0, f"interval: {self._ages.step:.12g}")
        return Document("\n".join(["census: before breeding", *lines, ""]))

    def _matrix(self, labels: list[str], px: np.ndarray, first_row: np.ndarray) -> Document:
        if len(labels) > MOST_CLASSES:
            raise EcolabError(TOO_MANY)
        survival, births = np.diag(px[:-1], -1), np.zeros((len(px), len(px)))
        survival[-1, -1] = px[-1] if self._ages.is_open else 0
        for column in self._layout.columns(Role.STASIS):
            survival += np.diag(self._shares(column))
        births[0] = first_row
        if self._ages.step != 1:
            self.notices.append(f"One step is {self._ages.step:g} units of age. Results are in steps.")
        return document_of_matrix(_without_rounding(survival), labels, _without_rounding(births))


def _without_rounding(values: np.ndarray) -> np.ndarray:
    """So that 1 − 0.7 is written 0.3."""
    tidy = values.copy()
    tidy[values != 0] = [float(f"{value:.15g}") for value in values[values != 0]]
    return tidy

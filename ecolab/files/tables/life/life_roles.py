"""Guesses the role of each column of a life table, from its header, its numbers and the columns beside it."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.tables.life.life_headers import BIRTH_ROLES, SURVIVAL_ROLES, Meaning, Role, meaning_of, scale_of
from ecolab.files.tables.life.life_layout import Layout, age_in
from ecolab.files.tables.life.translation import in_english
from ecolab.files.tables.reader import is_blank
from ecolab.model.projection import MOST_CLASSES


def _numbers(layout: Layout, column: int) -> np.ndarray:
    """NaN for what is no number. That is refused later, if the column is used."""
    values = np.full(min(len(layout.rows), MOST_CLASSES + 1), np.nan)
    for index, row in enumerate(layout.rows[: len(values)]):
        with contextlib.suppress(EcolabError):
            if (value := layout.table.number(row, column)) is not None:
                values[index] = value / scale_of(layout.names[column])
    return values


def with_guesses(layout: Layout) -> Layout:
    return _Guesser(layout).layout() if layout.rows else layout


class _Guesser:
    """Settles the headers that have several meanings, and picks one column each for age, survival and births."""

    def __init__(self, layout: Layout) -> None:
        self._given, self._roles = layout, list(layout.roles)
        self._meanings: list[Meaning] = [meaning_of(name) for name in layout.names]
        self._guesses: dict[int, str] = {}  # by column
        self._disagreements: list[str] = []
        self._pick_age()
        ages = [age_in(layout.table.cell(row, k)) for k in self._with(Role.AGE)[:1] for row in layout.rows[:200]]
        self._first_age = min((age[0] for age in ages if age), default=None)
        self._ends_open = any(age[1] for age in ages if age)
        self._youngest_first = -1 if ages and ages[0] and ages[-1] and ages[0] > ages[-1] else 1

    def layout(self) -> Layout:
        self._settle_survival()
        self._compare_survival()
        self._pick_births()
        if self._with(Role.FIRST_ROW) or (self._ends_open and self._with(Role.SURVIVAL, Role.MORTALITY)):
            self._keep_first((Role.SURVIVAL, Role.MORTALITY, *SURVIVAL_ROLES))
        else:
            self._keep_first((Role.ALIVE, *SURVIVAL_ROLES) if self._with(Role.ALL_BIRTHS) else SURVIVAL_ROLES)
        for k in self._with(Role.SURVIVORSHIP):
            if self._given.names[k] == "Lx":
                self._guesses[k] = "'Lx' is taken as survivorship, lx. In some books it is the time lived at that age."
        guesses = [words for k, words in self._guesses.items() if self._roles[k] is not Role.UNUSED]
        return replace(
            self._given, roles=tuple(self._roles), guesses=(*guesses, *self._disagreements), objection=self._objection()
        )

    def _objection(self) -> str:
        """A column that changes the rates, and has no role, would leave a wrong answer."""
        has_growth = any(in_english(self._given.names[k]) in ("growth", "growing") for k in self._with(Role.SURVIVAL))
        for column in self._with(Role.UNUSED):
            header, name = in_english(self._given.names[column]), self._given.name(column)
            values = np.nan_to_num(self._values(column), nan=1)
            if has_growth and "surviv" in header:
                return (
                    f"{name} and growth together give two rates. Give those instead: P, survival × (1 − growth), "
                    "for staying in the stage, and G, survival × growth, for moving on."
                )
            if "duration" in header and np.ptp(values) > 0 and not self._with(Role.STASIS):
                return (
                    f"by {name} the stages differ in length, and each would be taken to last one step. "
                    "Give P, the chance to stay in a stage, and G, to move on; or give a row for each age."
                )
            is_a_share = re.search("(?:proportion|fraction|share|probability|%).*(?:breeding|pregnant|mature)", header)
            if is_a_share and not any(self._meanings[k].symbol for k in self._with(*BIRTH_ROLES)):
                return f"the births would leave out {name}. Multiply the two, and head the result mx."
        return ""

    def _with(self, *roles: Role) -> list[int]:
        return [k for k, role in enumerate(self._roles) if role in roles]

    def _values(self, column: int) -> np.ndarray:
        return _numbers(self._given, column)[:: self._youngest_first]

    def _keep_first(self, roles: Sequence[Role]) -> None:
        """Columns of equal standing, such as lx for each sex, are all kept, so that the choice is left to the user."""

        def standing(column: int) -> tuple[bool | int, ...]:
            meaning = self._meanings[column]
            is_other_quantity = meaning.symbol in ("L", "a")  # beside lx, Lx and ax are times lived
            return (
                meaning.symbol == "L" and len(self._with(Role.SURVIVORSHIP, Role.ALIVE)) > 1,
                meaning.is_faint and meaning.symbol not in ("P", "G"),
                roles.index(self._roles[column]),
                meaning.is_open or is_other_quantity,
                not meaning.symbol,
            )

        standings = {column: standing(column) for column in self._with(*roles)}
        for column, own in standings.items():
            if own != min(standings.values()):
                self._roles[column] = Role.UNUSED

    def _pick_age(self) -> None:
        given, ages = self._given, self._with(Role.AGE)

        def cells(column: int) -> list[str]:
            return [given.table.cell(row, column) for row in given.rows[:200]]

        if ages:
            best = min(
                ages,
                key=lambda k: (
                    not all(map(age_in, cells(k))),
                    self._meanings[k].is_faint,
                    "class" in in_english(given.names[k]),
                ),
            )
            for column in set(ages) - {best}:
                self._roles[column] = Role.UNUSED
            return
        for column in range(min(self._with(*SURVIVAL_ROLES, *BIRTH_ROLES), default=1)):
            own = cells(column)
            numbers_the_rows = own in ([str(k + base) for k in range(len(own))] for base in (0, 1))
            if numbers_the_rows and re.fullmatch(r"|Unnamed: 0|X|index", given.names[column]) and any(given.names):
                continue
            if len(set(own)) == len(own) and not any(map(is_blank, own)):
                self._roles[column] = Role.AGE
                self._guesses[column] = (
                    f"No {given.column_word} is called age, so {given.name(column)} is taken for it."
                )
                return

    def _settle_survival(self) -> None:
        symbols = [meaning.symbol for meaning in self._meanings]
        if "G" in symbols and "P" in symbols:
            self._roles[symbols.index("P")] = Role.STASIS
        for column in self._with(Role.SURVIVAL):
            values = self._values(column)
            if not len(values := values[~np.isnan(values)]):
                continue
            # People also call lx a survival rate. As px, it would lose no newborn, and leave survivors at the end.
            is_loose = in_english(self._given.names[column]).removesuffix(" (%)") in ("survival rate", "rate survival")
            looks_like_lx = len(values) > 3 and values[0] == 1 and values[-1] > 0 and np.all(np.diff(values) < 0)
            if not (self._meanings[column].is_open or (is_loose and looks_like_lx and not self._ends_open)):
                continue
            falls = bool(np.all(np.diff(values) <= 0))
            has_mx = any(self._meanings[k].symbol in ("m", "b") for k in self._with(Role.BIRTHS))
            if values.max() > 1:
                self._roles[column] = Role.ALIVE
                continue
            if falls and (values[0] == 1 or (self._first_age and has_mx and np.all(np.diff(values) < 0))):
                self._roles[column], other = Role.SURVIVORSHIP, "from one age to the next, call it px"
            else:
                other = "from birth, call it lx"
            self._guess(column, f"If it is survival {other}.")

    @np.errstate(all="ignore")
    def _compare_survival(self) -> None:
        """Beside px, numbers alive that it does not explain are a census of all ages, and not one cohort."""
        for stepwise in self._with(Role.SURVIVAL, Role.MORTALITY)[:1]:
            shares = self._values(stepwise)
            shares = 1 - shares if self._roles[stepwise] is Role.MORTALITY else shares
            for column in self._with(Role.SURVIVORSHIP, Role.ALIVE) if not np.any(np.abs(shares) > 1) else ():
                alive = self._values(column)
                slack = 0.02 * np.nanmax(alive, initial=0)
                # Some books put each share on the row of those who have survived.
                if not all(np.any(np.abs(alive[1:] - alive[:-1] * p) > slack) for p in (shares[:-1], shares[1:])):
                    continue
                names = f"{self._given.name(column)} and {self._given.name(stepwise)}"
                if self._roles[column] is Role.ALIVE:
                    self._roles[column] = Role.UNUSED
                    self._disagreements.append(
                        f"{names} disagree, so the numbers are taken for a census, not a cohort."
                    )
                elif self._meanings[column].symbol != "L":
                    self._disagreements.append(f"{names} disagree about survival. Check them.")

    def _guess(self, column: int, mend: str) -> None:
        self._guesses[column] = (
            f"{self._given.name(column)} has several meanings, and is taken as {self._roles[column]}. {mend}"
        )

    def _pick_births(self) -> None:
        for column in self._with(Role.BIRTHS):
            if self._is_death_rate(column):
                self._roles[column], self._given = Role.UNUSED, replace(self._given, death_rate=column)
        self._keep_first(BIRTH_ROLES)
        for column in self._with(Role.BIRTHS):
            meaning, values = self._meanings[column], np.nan_to_num(self._values(column))
            stepwise = self._with(Role.SURVIVAL, Role.MORTALITY)
            from_birth = self._with(Role.SURVIVORSHIP, Role.ALIVE)
            if meaning.symbol in ("m", "M", "b") and not self._with(Role.STASIS):
                continue
            if meaning.is_open and meaning.symbol != "f" and self._are_totals(values):
                self._roles[column] = Role.ALL_BIRTHS
                self._guess(column, "If it is births per head, call it mx.")
            elif self._with(Role.STASIS) or (meaning.symbol == "F" and stepwise and not from_birth):
                self._roles[column] = Role.FIRST_ROW
                if self._first_age == 0:
                    self._guess(column, "If it is births per head at that very age, call it mx.")
            elif (meaning.symbol == "F" and self._with(Role.SURVIVAL)) or (
                stepwise and not from_birth and (self._first_age != 0 or values[0])
            ):
                self._roles[column] = Role.FIRST_ROW
                self._guess(column, "If it is births per head, call it mx, and start the table at age 0.")
            elif not from_birth:
                self._guess(column, "If it is the first row of a Leslie matrix, call it Fx.")
            elif meaning.is_open and meaning.symbol != "f":
                self._guess(column, "If it counts all the cohort's young, call it 'total births'.")

    def _are_totals(self, births: np.ndarray) -> bool:
        """Of the two readings, the one whose R0 is nearer to 1. They differ by about the size of the cohort."""
        for column in self._with(Role.ALIVE)[:1]:
            alive = np.nan_to_num(self._values(column))
            with np.errstate(all="ignore"):
                as_totals, per_head = np.abs(np.log(np.array([births.sum(), births @ alive]) / alive[0]))
            return bool(as_totals < per_head and np.all(births == births.round()))
        return False

    def _is_death_rate(self, column: int) -> bool:
        """Demographers write mx for the deaths per head and year, which is close to qx."""
        if self._meanings[column].symbol not in ("m", "M") or not (shares := self._with(Role.MORTALITY)):
            return False
        rate, share = self._values(column)[:-1], self._values(shares[0])[:-1]
        return bool(len(rate) > 1 and np.all(rate > 0) and np.all((rate > share / 12) & (rate < 2 * share)))

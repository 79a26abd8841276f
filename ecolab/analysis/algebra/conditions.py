"""Inequalities in the parameters, joined by 'and' and 'or'."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.formulas import Values

HOLDS, UNDECIDED, FAILS = 1, 0, -1  # in this order, so 'and' is a minimum and 'or' a maximum
_TURNED = {"<": ">", ">": "<"}


class Inequality(NamedTuple):
    left: str
    sign: str  # < or >
    right: str

    def __str__(self) -> str:
        return " ".join(self)

    @property
    def turned(self) -> "Inequality":
        return Inequality(self.right, _TURNED[self.sign], self.left)

    @property
    def excess(self) -> str:
        """A formula that is positive just when this holds."""
        larger, _, smaller = self if self.sign == ">" else self.turned
        return (
            larger
            if smaller == "0"
            else f"{larger} - {f'({smaller})' if '-' in smaller or '+' in smaller else smaller}"
        )

    @np.errstate(all="ignore")
    def state(self, values: Values, tolerance: float) -> np.ndarray:
        larger, _, smaller = self if self.sign == ">" else self.turned
        high, low = formulas.evaluate(larger, values), formulas.evaluate(smaller, values)
        level = np.isfinite(high - low) & (np.abs(high - low) <= tolerance * (np.abs(high) + np.abs(low)))
        return np.where(level, UNDECIDED, np.where(high > low, HOLDS, FAILS))


@dataclass(frozen=True)
class Condition:
    """It holds when every inequality of some option does."""

    options: tuple[tuple[Inequality, ...], ...]

    def state(self, values: Values, tolerance: float = 1e-12) -> np.ndarray:
        """HOLDS or FAILS; or UNDECIDED on a threshold."""
        shape = np.shape(next(iter(values.values()), 0))
        options = (
            reduce(np.minimum, (each.state(values, tolerance) for each in option), np.full(shape, HOLDS))
            for option in self.options
        )
        return reduce(np.maximum, options, np.full(shape, FAILS))

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(tuple(tuple(dict.fromkeys(a + b)) for a in self.options for b in other.options))

    @property
    def names(self) -> set[str]:
        return {name for option in self.options for each in option for name in formulas.names_in(str(each))}

    def rewritten(self, change: Callable[[str], str]) -> "Condition":
        return Condition(
            tuple(tuple(Inequality(change(a), sign, change(b)) for a, sign, b in option) for option in self.options)
        )

    @property
    def parts(self) -> tuple[tuple[Inequality, ...], list[tuple[Inequality, ...]]]:
        """What all the options share, and the rest of each if there are several."""
        shared = tuple(each for each in self.options[0] if all(each in option for option in self.options))
        rest = [tuple(each for each in option if each not in shared) for option in self.options]
        return shared, rest if all(rest) else []

    def as_list(self) -> list[str] | bool:
        """Inequalities that must all hold, or False for never. An 'or' becomes a product or a maximum."""
        if not self.options:
            return False
        shared, rest = self.parts
        if len(rest) == 2 and len(rest[0]) == 2 and {Inequality(a, _TURNED[s], b) for a, s, b in rest[0]} == {*rest[1]}:
            return [*map(str, shared), " ".join(f"({each.excess})" for each in rest[0]) + " > 0"]
        least = [reduce("min({}, {})".format, (each.excess for each in option)) for option in rest]
        return [*map(str, shared), *([reduce("max({}, {})".format, least) + " > 0"] if rest else [])]

    def written(self, write: Callable[[list[str]], str] = " ".join) -> str:
        """In words. `write` is given each chain, such as 1, <, r, <, 3."""
        if self in (ALWAYS, NEVER):
            return "always" if self.options else "never"
        shared, rest = self.parts
        either = ", or ".join(" and ".join(map(write, _chains(option))) for option in rest)
        if shared and rest:
            return f"{' and '.join(map(write, _chains(shared)))}, and either {either}"
        return either or " and ".join(map(write, _chains(shared)))


ALWAYS, NEVER = Condition(((),)), Condition(())


def _chains(option: tuple[Inequality, ...]) -> list[list[str]]:
    """A lower and an upper bound on the same thing are joined, as in 1 < r < 3."""
    chains, left = [], list(option)
    while left:
        first = left.pop(0)
        other = next((each for each in left if each.left == first.left and each.sign != first.sign), None)
        if other:
            left.remove(other)
            lower, upper = (first, other) if first.sign == ">" else (other, first)
            chains.append([lower.right, "<", first.left, "<", upper.right])
        else:
            chains.append(list(first))
    return chains

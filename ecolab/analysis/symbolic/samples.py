"""Formulas at many values of their letters at once, with a running bound on the rounding error."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy

from ecolab.analysis.symbolic.factors import Formula

_EPSILON = 2.3e-16
_Bounded = tuple[Any, Any]  # values, and their errors
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Abs": np.abs,
    "atan": np.arctan,
    "Min": lambda *parts: reduce(np.minimum, parts),
    "Max": lambda *parts: reduce(np.maximum, parts),
    "Pow": np.power,
}


class Samples:
    def __init__(
        self, values: Mapping[Formula, np.ndarray], errors: Mapping[Formula, np.ndarray] | None = None
    ) -> None:
        self.values, self._errors = dict(values), dict(errors or {})
        self._known: dict[Formula, _Bounded] = {x: (value, self._errors.get(x, 0.0)) for x, value in values.items()}

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    def __getitem__(self, rows: np.ndarray | slice) -> "Samples":
        return Samples(*({x: part[rows] for x, part in own.items()} for own in (self.values, self._errors)))

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        values = {x: np.concatenate([part.values[x] for part in parts]) for x in parts[0].values}
        return cls(values, {x: np.concatenate([part._errors[x] for part in parts]) for x in parts[0]._errors})

    def knows(self, formula: Formula) -> bool:
        return bool(formula.free_symbols <= self.values.keys())

    def only(self, letters: Collection[Formula]) -> "Samples":
        return Samples({x: value for x, value in self.values.items() if x in letters})

    def with_values(self, x: Formula, values: np.ndarray, errors: np.ndarray | None = None) -> "Samples":
        return Samples(self.values | {x: values}, self._errors | ({} if errors is None else {x: errors}))

    def with_formula(self, x: Formula, formula: Formula) -> "Samples":
        return self.with_values(x, *(np.broadcast_to(part, len(self)) for part in self._bounded(formula)))

    def __call__(self, formula: Formula) -> np.ndarray:
        return np.broadcast_to(self._bounded(sympy.S(formula))[0], len(self))

    def with_each(self, x: Formula, values: np.ndarray, formula: Formula) -> np.ndarray:
        """The formula, for each row of values of x."""
        result: np.ndarray = self.with_values(x, values)._bounded(formula)[0]
        return result

    @np.errstate(all="ignore")
    def sign(self, formula: Formula) -> np.ndarray:
        """0 where rounding could have changed it, or where it is not real."""
        value, error = self._bounded(sympy.S(formula))
        return np.broadcast_to(np.where(np.abs(value) > 30 * error, np.sign(value), 0), len(self)).astype(np.int8)

    def all_positive(self, formulas: Sequence[Formula]) -> np.ndarray:
        """1, −1, or 0 where that cannot be told."""
        return reduce(np.minimum, map(self.sign, formulas), np.ones(len(self), np.int8))

    @np.errstate(all="ignore")
    def _bounded(self, formula: Formula) -> _Bounded:
        if formula not in self._known:
            self._known[formula] = self._computed(formula)
        return self._known[formula]

    def _computed(self, formula: Formula) -> _Bounded:
        if formula.is_Atom:
            value = np.float64(formula) if formula.is_real else np.float64("nan")
            return value, 0.0 if formula.is_Integer else _EPSILON * abs(value)
        if isinstance(formula, sympy.Piecewise):
            value, error = self._bounded(formula.args[-1][0])
            for part, test in reversed(formula.args[:-1]):
                margin = self._bounded(test.gts - test.lts)[0]
                holds = margin > 0 if test.rel_op in "<>" else margin >= 0
                value, error = (
                    np.where(holds, *pair) for pair in zip(self._bounded(part), (value, error), strict=True)
                )
            return value, error
        values, errors = zip(*map(self._bounded, formula.args), strict=True)
        if formula.is_Add:
            return sum(values), sum(errors) + _EPSILON * sum(map(np.abs, values))
        if formula.is_Mul:
            value, error = values[0], errors[0]
            for factor, own in zip(values[1:], errors[1:], strict=True):
                value, error = value * factor, error * np.abs(factor) + own * np.abs(value)
            return value, error + len(values) * _EPSILON * np.abs(value)
        name = type(formula).__name__
        function = _FUNCTIONS.get(name) or getattr(np, name)
        value = function(*values)
        nudged = function(
            *(part + error if np.any(error) else part for part, error in zip(values, errors, strict=True))
        )
        return value, np.fmax(np.abs(nudged - value), 0) + 2 * _EPSILON * np.abs(value)


class Crossings:
    """Where a formula changes sign, found by bisecting the paths between random pairs of samples."""

    @np.errstate(all="ignore")
    def __init__(self, samples: Samples, formula: Formula, count: int, rounds: int) -> None:
        signs, random = samples.sign(formula), np.random.default_rng(0)
        sides = [np.flatnonzero(signs == side) for side in (-1, 1)]
        rows = [random.choice(side, count) if all(map(len, sides)) else side[:0] for side in sides]
        self._ends, self._moving = [samples[side] for side in rows], formula.free_symbols
        low, high = np.zeros(len(rows[0])), np.ones(len(rows[0]))
        for _ in range(rounds if len(low) else 0):
            middle = (low + high) / 2
            below = self._at(middle, self._moving)(formula) < 0
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        self._shares = (low + high) / 2

    def keep(self, paths: np.ndarray) -> None:
        self._ends, self._shares = [end[paths] for end in self._ends], self._shares[paths]

    def _at(self, shares: np.ndarray, letters: Collection[Formula]) -> Samples:
        values = {}
        for x in letters:
            a, b = (end.values[x] for end in self._ends)
            values[x] = (
                a if x not in self._moving else a * (b / a) ** shares if x.is_nonnegative else a + (b - a) * shares
            )
        return Samples(values)

    @np.errstate(all="ignore")
    def beside(self, offset: float) -> Samples:
        """The offset is a share of each path. The formula is positive where it is."""
        return self._at(self._shares + offset, self._ends[0].values)

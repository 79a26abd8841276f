"""Likely sizes for the unknowns, from the form of the equations and the sizes of the data, whatever the units.

It is dimensional analysis. Terms that are added should be alike in size, the argument of an exponential should be near
1, and each variable should change within the span of the data. In logarithms these constraints are linear. They
conflict, and are only rough, so they are solved by least squares many times over, with random weights and errors.
"""

import math
from collections.abc import Iterable

import numpy as np

from ecolab.analysis.fitting.problem import Problem
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import TIME, Expression, Operation, evaluate, names_in, walk

# The logarithm of a size: a coefficient for each value, one for the pace, and a constant. None is the size of zero.
Form = np.ndarray | None
_PACE, _CONSTANT = -2, -1
_GUESSES_A_WEIGHTING = 4


class _Constraints:
    """Each row is a form that should be near zero, give or take its slack."""

    def __init__(self, problem: Problem, guess: np.ndarray) -> None:
        model, system, first = problem.model, problem.model.system, len(problem.model.parameters)
        self._rows: list[np.ndarray] = []
        self._slacks: list[float] = []
        self._one, basis = np.zeros(len(guess) + 2), np.eye(len(guess) + 2)
        self._guess = {symbol.name: value for symbol, value in zip(system.parameter_symbols, guess, strict=False)}
        span = self._known(problem.times[-1] or 1)
        assert span is not None
        symbols: dict[Expression, Form] = {TIME: span - basis[_PACE] / 2}
        for k, symbol in enumerate(system.parameter_symbols):
            symbols[symbol] = basis[k] if k in problem.free else self._known(guess[k])
        starts = problem.counts.start(model)
        for k, symbol in enumerate(system.state):
            own = np.abs(problem.counts.values[problem.counts.variables == k])
            symbols[symbol] = self._known(own.mean()) if own.any() else basis[first + k]
            if (start := system.variables[k].start) and model.variables[k] in problem.tied:
                written = self._forms([start], symbols, in_rates=False)[start]
                self._alike(written, self._known(starts[k]) if own.any() else symbols[symbol], 1)
            elif not own.any() and first + k not in problem.free:
                self._alike(symbols[symbol], self._known(guess[first + k]), 1)
        for k, helper in enumerate(problem.counts.helpers, start=len(system.state)):
            own = np.abs(problem.counts.values[problem.counts.variables == k])
            written = self._forms([helper.expression], symbols, in_rates=True)[helper.expression]
            self._alike(written, self._known(own.mean()) if own.any() else None, 0.5)
        forms = self._forms(system.right_sides, symbols, in_rates=True)
        for symbol, side in zip(system.state, system.right_sides, strict=True):
            if (size := symbols[symbol]) is not None:
                self._alike(forms[side], size if kind_of(model).discrete_time else size + basis[_PACE] - span, 0.7)
        self.rows, self.slacks = np.reshape(self._rows, (-1, len(basis))), np.array(self._slacks)

    def _known(self, value: float) -> Form:
        return np.append(self._one[:_CONSTANT], math.log(abs(value))) if 0 < abs(value) < math.inf else None

    def _alike(self, a: Form, b: Form, slack: float) -> None:
        if a is not None and b is not None and (a - b)[:_PACE].any():
            self._rows.append(a - b)
            self._slacks.append(slack)

    def _forms(
        self, roots: Iterable[Expression], symbols: dict[Expression, Form], in_rates: bool
    ) -> dict[Expression, Form]:
        forms = dict(symbols)
        for node in walk(roots):
            if node.value is not None:
                forms[node] = self._known(node.value)
            elif node not in forms:
                forms[node] = self._form(node, [forms[operand] for operand in node.operands], in_rates)
        return forms

    def _form(self, node: Expression, inner: list[Form], in_rates: bool) -> Form:
        if node.operation is Operation.SELECT:
            inner = inner[1:]
        a, b = inner[0], inner[-1]
        match node.operation:
            case Operation.ADD | Operation.SUBTRACT | Operation.MIN | Operation.MAX | Operation.SELECT:
                if a is None or b is None:
                    return b if a is None else a
                if not in_rates:  # in N - I0, the second is a trifle
                    return a
                self._alike(a, b, 1)
                return (a + b) / 2
            case Operation.LESS | Operation.LESS_OR_EQUAL:
                self._alike(a, b, 0.7)
                return self._one
            case Operation.SIGN:
                return self._one
            case Operation.NEGATE | Operation.ABS | Operation.FLOOR:
                return a
            case Operation.MULTIPLY | Operation.SQUARE:
                return None if a is None or b is None else a + b
            case Operation.DIVIDE:
                return None if a is None or b is None else a - b
            case Operation.SQRT:
                return None if a is None else a / 2
            case Operation.POWER:
                self._alike(b, self._one, 0.4)
                return None if a is None else a * self._exponent(node.operands[1])
        self._alike(a, self._one, 0.7)
        return self._one

    def _exponent(self, node: Expression) -> float:
        value = evaluate(node, self._guess) if names_in([node]) <= self._guess.keys() else 1.0
        return value if abs(value) <= 10 else 1.0


class Scales:
    def __init__(self, problem: Problem, guess: np.ndarray) -> None:
        self._problem, self._guess, self._constraints = problem, guess, _Constraints(problem, guess)
        self._is_parameter = np.arange(len(guess)) < len(problem.model.parameters)
        self._own = np.log(np.abs(guess) + (guess == 0))
        # The pace is how many times a variable turns over within the data, which can show no more than one a count.
        self._fastest = math.log(2 * max(10, len(problem.times)))

    def _solve(self, weights: np.ndarray, trust: np.ndarray, errors: np.ndarray, paces: np.ndarray) -> np.ndarray:
        """A row of logarithms for each pace. What the constraints leave open stays at the guess."""
        rows = self._constraints.rows
        matrix = rows[:, :_PACE]
        gaps = errors - matrix @ self._own - rows[:, _CONSTANT] - paces[:, None] * rows[:, _PACE]
        weighted = matrix.T * weights
        return self._own + np.linalg.solve(weighted @ matrix + np.diag(trust), weighted @ gaps.T).T

    def typical(self) -> np.ndarray:
        """A size for each value."""
        count, trust = len(self._constraints.rows), np.full(len(self._own), 1e-6)
        logarithms = self._solve(np.ones(count), trust, np.zeros(count), np.array([self._fastest / 2]))[0]
        return np.exp(np.clip(logarithms, -600, 600))

    def guesses(self, count: int, seed: int) -> np.ndarray:
        """Vectors of values. Some keep a part of the guess, since often only one value is far out."""
        problem, guess, slacks = self._problem, self._guess, self._constraints.slacks
        random, batches = np.random.default_rng(seed), []
        for index in range(-(-count // _GUESSES_A_WEIGHTING)):
            chance_kept = 0.5 if index % 3 == 2 else 0.0
            kept = self._is_parameter & (guess != 0) & (random.uniform(size=len(guess)) < chance_kept)
            batches.append(
                self._solve(
                    np.exp(1.5 * random.normal(size=len(slacks))),
                    np.where(kept, 1e5, 1e-6),
                    slacks * random.normal(size=(_GUESSES_A_WEIGHTING, len(slacks))),
                    random.uniform(0, self._fastest, _GUESSES_A_WEIGHTING),
                )
            )
        sizes = np.exp(np.clip(np.vstack(batches), -600, 600))
        signs = np.where(guess == 0, np.where(self._is_parameter, random.choice([-1, 1], sizes.shape), 1), guess)
        found = np.copysign(sizes, signs)
        first = len(problem.model.parameters)
        starts = found[:, first:]
        # What was not counted may start at its usual size, far below it as an epidemic does, or where it was put.
        way = random.integers(3, size=starts.shape)
        starts[way == 1] *= 10 ** random.uniform(-5, 0, starts.shape)[way == 1]
        starts[:] = np.where((way == 2) & (guess[first:] != 0), guess[first:], starts)
        starts[:] = np.where(problem.counted, problem.counts.start(problem.model), starts)
        return np.where(np.isin(np.arange(len(guess)), problem.free), found, guess)

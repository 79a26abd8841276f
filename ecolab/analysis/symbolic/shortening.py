"""The shortest inequalities that say the same as an exact test.

The candidates are the test's irreducible factors. Their signs are tabulated at thousands of values, among them
values just either side of each factor's zeros, and the cheapest combination that matches the table is chosen.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import sympy

from ecolab.analysis.algebra.conditions import ALWAYS, NEVER, Condition
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.factors import Formula
from ecolab.analysis.symbolic.printing import Printer
from ecolab.analysis.symbolic.samples import Crossings, Samples

_MOST_OPTIONS = 3
_LONGEST = 400  # letters and numbers in one factor
_Literal = tuple[int, int]  # a candidate, and its sign


def with_edges(samples: Samples, candidates: Iterable[Formula], within: np.ndarray | None = None) -> Samples:
    """Adds values on both sides of each candidate's zeros, where a thin region would lie."""
    parts = [samples]
    for source in [samples] if within is None else [samples, samples[within]]:
        for candidate in dict.fromkeys(candidates):
            if factors.size(candidate) <= _LONGEST and len(source):
                crossings = Crossings(source, candidate, 80, 13)
                parts += [crossings.beside(offset) for offset in (-3e-4, 3e-4)]
    return Samples.joined(parts)


def shortest(
    rows: Samples,
    truth: np.ndarray,
    candidates: Iterable[Formula],
    write: Printer,
    first: Formula = None,
    whole: Sequence[Formula] = (),
    extra_cost: Callable[[Formula], float] = lambda _: 0,
) -> Condition | None:
    """`truth` is 1, −1, or 0 for a row that does not count. `whole` are the tests, for when no factors will do."""
    rows, truth = rows[truth != 0], truth[truth != 0] > 0
    if len(truth) < 20:
        return None
    if truth.all() or not truth.any():
        return ALWAYS if truth.any() else NEVER
    own = dict.fromkeys(candidates)
    pool = [each for each in dict.fromkeys([*own, *whole]) if np.mean(rows.sign(each)[truth] != 0) > 0.7]
    if not pool:
        return None
    signs = np.array([rows.sign(each) for each in pool]).T
    unreal = np.array([np.isnan(rows(each)) for each in pool]).T
    usable = ((signs != 0) | (unreal & ~truth[:, None])).all(axis=1)
    costs = [factors.size(each) + extra_cost(each) + _awkwardness(each) + (3 if each in own else 40) for each in pool]
    yes, no = (np.unique(signs[usable & side], axis=0) for side in (truth, ~truth))
    options = _cheapest(yes, no, costs) if len(yes) and len(no) else None
    if options is None:
        return None

    def written(option: Sequence[_Literal]) -> tuple:
        inequalities, own_write = [], write.at(rows[np.flatnonzero(_holds(signs, option))[:25]])
        for index, sign in sorted(option, key=lambda literal: costs[literal[0]]):
            others = _holds(signs, [each for each in option if costs[each[0]] < costs[index]])

            def sign_of(formula: Formula, where: np.ndarray = others) -> int:
                seen = set(rows.sign(formula)[where].tolist()) - {0}
                return seen.pop() if len(seen) == 1 else 0

            inequalities.append(own_write.inequality(sign * pool[index], sign_of, first, split=pool[index] in own))
        return tuple(inequalities)

    return Condition(tuple(map(written, options)))


def _awkwardness(formula: Formula) -> int:
    return 12 * has_radical(formula) + 6 * formula.has(sympy.log)


def has_radical(formula: Formula) -> bool:
    return any(power.exp.is_Rational and power.exp.q > 1 and power.free_symbols for power in formula.atoms(sympy.Pow))


def _holds(signs: np.ndarray, option: Iterable[_Literal]) -> np.ndarray:
    holds = np.ones(len(signs), bool)
    for index, sign in option:
        holds &= signs[:, index] == sign
    return holds


def _cheapest(yes: np.ndarray, no: np.ndarray, costs: list[float]) -> list[list[_Literal]] | None:
    """One option if that will do; or a few, each the cheapest that covers a pattern not yet covered."""

    def cost(options: list[list[_Literal]]) -> float:
        return sum(costs[index] for index, _ in {literal for option in options for literal in option}) + 4 * len(
            options
        )

    shared = [(k, int(yes[0, k])) for k in range(yes.shape[1]) if (yes[:, k] == yes[0, k]).all()]
    found = [[option]] if (option := _excluding(no, shared, costs)) else []
    options, left = list[list[_Literal]](), yes
    while len(left) and len(options) < _MOST_OPTIONS:
        tried = [
            _excluding(no, [(k, int(sign)) for k, sign in enumerate(pattern) if costs[k] < 40], costs)
            for pattern in left[:: max(1, len(left) // 12)]
        ]
        if not all(tried):
            break
        best = max(filter(None, tried), key=lambda option: (_holds(left, option).sum(), -cost([option])))
        options.append(best)
        left = left[~_holds(left, best)]
    if not len(left):
        found.append(sorted(options, key=lambda option: sorted((k, -sign) for k, sign in option)))
    return min(found, key=cost, default=None)


def _excluding(no: np.ndarray, literals: list[_Literal], costs: list[float]) -> list[_Literal] | None:
    """The cheapest of them that together fail on every pattern in `no`."""
    everything = (1 << len(no)) - 1
    fails = {
        each: int.from_bytes(np.packbits(no[:, each[0]] != each[1], bitorder="little").tobytes(), "little")
        for each in literals
    }

    def suffice(chosen: Iterable[_Literal]) -> bool:
        covered = 0
        for each in chosen:
            covered |= fails[each]
        return covered == everything

    if not suffice(literals):
        return None
    kept = sorted(literals, key=lambda literal: costs[literal[0]])
    few = (chosen for count in (1, 2, 3) for chosen in itertools.combinations(kept[:16], count) if suffice(chosen))
    tried = [list(chosen) for chosen in few]
    for each in kept[::-1]:
        if suffice(rest := [other for other in kept if other != each]):
            kept = rest
    return min([kept, *tried], key=lambda option: sum(costs[index] for index, _ in option))

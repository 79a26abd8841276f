"""Keeps the digits of a class that is written as what the others leave: q = 1 − p, or I = N − S − R.

A double cannot tell 1 − 1e-20 from 1, so the rarer allele, or the last of an infection, would be lost for good. Where
such a remainder can dwindle and come back, the solver carries it as one more variable, with an equation of its own
from which everything that cancels has been cancelled exactly.
"""

import random
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.engine.solvers.solution import Solution, to_states
from ecolab.model.graph import calculus, terms
from ecolab.model.graph.expression import JUMPS, ONE, ZERO, Expression, evaluate, names_in, substitute, symbol, walk
from ecolab.model.interventions import Removal
from ecolab.model.model import Model
from ecolab.model.system import System, Variable, linear_sums, once_per_system
from ecolab.model.text.characters import canonical

_MOST_VARIABLES = 12


class _Remainder(NamedTuple):
    """It is `whole`, less each member times its weight."""

    formula: Expression
    whole: Expression
    members: tuple[int, ...]
    weights: tuple[Expression, ...]
    side: Expression = ZERO  # the right side of its equation

    @property
    def symbol(self) -> Expression:
        return symbol(canonical(f"remainder after {' and '.join(map(str, self.members))}"))

    def member(self, system: System, place: int, size: Expression) -> Expression:
        """One member, in terms of the others and of the remainder's size."""
        others = (
            w * system.state[k] for k, w in zip(self.members, self.weights, strict=True) if k != self.members[place]
        )
        return (self.whole - sum(others, size)) / self.weights[place]


def _candidates(system: System) -> list[_Remainder]:
    """Those that are written, and what frequencies would leave of 1. The largest come first."""
    state = system.state
    could_be_frequencies = [k for k, f in enumerate(system.per_capita) if f or system.updates]
    sums = [*linear_sums(system), *((ONE - state[k], [k]) for k in could_be_frequencies)]
    if len(could_be_frequencies) == len(state) > 1:
        sums.append((ONE - sum(state, ZERO), list(range(len(state)))))
    found = []
    for formula, members in sorted(sums, key=lambda item: -len(item[1])):
        (whole,) = substitute([formula], dict.fromkeys(state, ZERO))
        weights = tuple(-slope for slope in calculus.jacobian([formula], [state[k] for k in members]))
        if whole is not ZERO and ZERO not in weights:
            found.append(_Remainder(formula, whole, tuple(members), weights))
    return found


def _seems_to_stay_empty(system: System, remainder: _Remainder) -> bool:
    """A quick test in floating point, which spares most models the algebra."""
    generator = random.Random(0)
    values = {name: generator.uniform(0.2, 0.8) for name in sorted(names_in([*system.rates, *system.state]))}
    changes, pivot = [], system.state[remainder.members[0]].name
    for share in (0.0, 0.39):
        values[pivot] = evaluate(remainder.member(system, 0, ZERO), values) * (1 - share)
        pairs = zip(remainder.members, remainder.weights, strict=True)
        changes.append(abs(sum(evaluate(weight * system.rates[k], values) for k, weight in pairs)))
    return changes[0] <= 1e-11 * changes[1]


def _exactly(system: System, remainder: _Remainder, root: Expression) -> tuple[Expression, list[terms.Product]]:
    """The root multiplied out, with the remainder in place of one member; and its terms that lack the remainder."""
    z, ways = remainder.symbol, []
    # Each switch stays as it was typed, or the solver would meet two where there is one.
    switches = {node: symbol(f"switch {k}") for k, node in enumerate(walk([root])) if node.operation in JUMPS}
    ((above, below),) = calculus.fractions(substitute([root], {**switches, remainder.formula: z}))
    for place, index in enumerate(remainder.members):
        (expanded,) = terms.expand(substitute([above], {system.state[index]: remainder.member(system, place, z)}))
        ways.append(([product for product in expanded if dict(product).get(z, 0) < 1], expanded))
    inflows, expanded = min(ways, key=lambda way: (len(way[0]), len(way[1])))
    restored = {name: node for node, name in switches.items()}
    return substitute([terms.as_expression(expanded) / below], restored)[0], inflows


def _fed_by(system: System, remainder: _Remainder) -> set[Expression]:
    """The variables that it feeds, directly or through others, as the infectious feed the exposed."""
    rates, fed = terms.expand(substitute(system.rates, {remainder.formula: remainder.symbol})), {remainder.symbol}
    for _ in rates:
        for x, rate in zip(system.state, rates, strict=True):
            if any(x not in (factors := dict(product)) and not fed.isdisjoint(factors) for product in rate):
                fed.add(x)
    return fed


def _with_its_equation(system: System, remainder: _Remainder) -> _Remainder | None:
    """None unless it can dwindle to nothing: nothing flows into it, or only what it feeds itself."""
    may_be_fed = len(remainder.members) > 1 and not all(system.per_capita)
    if not may_be_fed and not _seems_to_stay_empty(system, remainder):
        return None
    pairs = list(zip(remainder.members, remainder.weights, strict=True))
    if len(pairs) == 1 and (f := system.per_capita[pairs[0][0]]) and not system.updates:
        side, inflows = _exactly(system, remainder, -(pairs[0][1] * f))
        side = system.state[pairs[0][0]] * side  # kept as a factor, since it too can be rare
    else:
        taken = sum((weight * system.right_sides[k] for k, weight in pairs), ZERO)
        side, inflows = _exactly(system, remainder, remainder.whole - taken if system.updates else -taken)
    fed = _fed_by(system, remainder) if inflows and may_be_fed else set()
    if side is ZERO or any(fed.isdisjoint(dict(product)) for product in inflows):
        return None
    return remainder._replace(side=side)


@once_per_system
def _remainders(system: System) -> tuple[_Remainder, ...]:
    found, taken = [], set[int]()
    for candidate in _candidates(system):
        if taken.isdisjoint(candidate.members) and (remainder := _with_its_equation(system, candidate)):
            found.append(remainder)
            taken.update(remainder.members)
    return tuple(found)


def _is_rescaled(system: System, remainder: _Remainder) -> bool:
    """Whether its classes are scaled to their whole before each use, lest rounding grow and part them from it.

    A flow with one member needs none of that, since the two rates are one expression.
    """
    return len(remainder.members) > 1 or bool(system.updates)


@once_per_system
def _extended(system: System, remainders: tuple[_Remainder, ...]) -> tuple[System, Tape]:
    """With a tape of each whole and its weights."""
    state = [*system.state, *(each.symbol for each in remainders)]
    sides = substitute(
        [*system.right_sides, *(each.side for each in remainders)], {r.formula: r.symbol for r in remainders}
    )
    rescaled: dict[Expression, Expression] = {}
    for place, each in enumerate(remainders, start=len(system.state)):
        if _is_rescaled(system, each):
            total = sum((w * state[k] for k, w in zip(each.members, each.weights, strict=True)), each.symbol)
            rescaled |= {state[k]: state[k] * (each.whole / total) for k in (*each.members, place)}
        else:
            sides[each.members[0]] = -sides[place] / each.weights[0]
    # A variable that was not integrated as a logarithm must not become one, since callers go by the model's own form.
    may_be_logarithm = [*map(bool, system.per_capita), *(True for _ in remainders)]
    per_head = [
        calculus.per_capita(side, x) if may else None
        for side, x, may in zip(sides, state, may_be_logarithm, strict=True)
    ]
    sides = substitute(sides, rescaled)
    per_head = [f and substitute([f], rescaled)[0] for f in per_head]
    names = [*(variable.name for variable in system.variables), *(each.symbol.name for each in remainders)]
    variables = [
        Variable(name, side - x if system.updates else side) for name, side, x in zip(names, sides, state, strict=True)
    ]
    derived = system.derived(variables, sides) if system.updates else system.derived(variables, per_capita=per_head)
    numbers = [part for each in remainders for part in (each.whole, *each.weights)]
    return derived, record(numbers, system.parameter_symbols, ())


@dataclass(frozen=True, eq=False)
class Extended:
    """A model and its starts, with the remainders after its own variables."""

    model: Model
    starts: np.ndarray
    shares: np.ndarray  # by orbit, remainder and variable: what one unit of the variable is of that whole

    @np.errstate(all="ignore")
    def without_remainders(self, solution: Solution) -> Solution:
        """For a flow. The classes are scaled to their whole, so that the solver's error takes none past it."""
        count, extra, width = self.shares.shape
        size, orbits, logarithmic = width - extra, np.arange(count), solution.logarithmic.astype(bool)
        parts = [(solution.samples, orbits[:, None])]
        if solution.steps.size:
            parts.append((solution.steps[:, 1 : 1 + width], np.repeat(orbits, np.diff(solution.offsets))))
        for coordinates, owners in parts:
            factors = self._factors(to_states(coordinates, solution.signs[owners], logarithmic), owners)
            coordinates[:] = np.where(logarithmic, coordinates + np.log(factors), coordinates * factors)
        kept = [column for column in range(solution.steps.shape[1]) if column == 0 or (column - 1) % width < size]
        return replace(
            solution,
            logarithmic=solution.logarithmic[:size].copy(),
            signs=solution.signs[:, :size].copy(),
            steps=np.ascontiguousarray(solution.steps[:, kept]),
            samples=solution.samples[:, :, :size].copy(),
            end_states=(solution.end_states * self._factors(solution.end_states, orbits))[:, :size].copy(),
        )

    def _factors(self, states: np.ndarray, owners: np.ndarray) -> np.ndarray:
        factors = np.ones_like(states)
        for shares in self.shares.swapaxes(0, 1):
            parts = np.where(shares[owners] != 0, shares[owners] * states, 0)
            within = (parts >= 0).all(axis=-1, keepdims=True) & (shares[owners] != 0)
            factors = np.where(within, 1 / parts.sum(axis=-1, keepdims=True), factors)
        return factors


@np.errstate(all="ignore")
def extend(model: Model, starts: np.ndarray, parameters: np.ndarray | None = None) -> Extended | None:
    """None if there is no such remainder, or nothing that could bring one back."""
    system, size = model.system, len(model.variables)
    if size > _MOST_VARIABLES or (size == 1 and system.autonomous and not model.interventions):
        return None
    if not (remainders := tuple(each for each in _remainders(system) if _is_left_alone(model, each))):
        return None
    derived, tape = _extended(system, remainders)
    rows = np.tile(model.parameter_values, (len(starts), 1)) if parameters is None else parameters
    numbers = np.empty((len(tape.outputs), len(starts)))
    evaluate_points(*tape, np.ascontiguousarray(rows, float), np.zeros(0), numbers)
    shares, sizes = np.zeros((len(starts), len(remainders), size + len(remainders))), []
    for place, each in enumerate(remainders):
        (whole,), weights, numbers = np.split(numbers, [1, 1 + len(each.members)])
        taken = weights.T * starts[:, each.members]
        left = whole - taken.sum(axis=1)
        sizes.append(np.where(np.abs(left) < 1e-15 * len(each.members) * np.abs(whole), 0, left))  # 0.1 + 0.9 is 1
        shares[:, place, [*each.members, size + place]] = np.vstack([weights, np.ones_like(whole)]).T / whole[:, None]
        if _is_rescaled(system, each) and np.any(np.column_stack([taken, sizes[-1]]) / whole[:, None] < 0):
            return None
    if not np.isfinite(shares).all():
        return None
    extended = Model(derived, set_parameters=model.parameters, interventions=model.interventions)
    return Extended(extended, np.column_stack([starts, *sizes]), shares)


def _is_left_alone(model: Model, remainder: _Remainder) -> bool:
    """Whether no intervention moves a member or the whole, which would leave the remainder behind."""
    return not any(
        model.variables.index(each.variable) in remainder.members
        if isinstance(each, Removal)
        else canonical(each.parameter) in names_in([remainder.formula])
        for each in model.interventions
    )

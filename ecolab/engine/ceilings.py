"""Keeps the digits of a variable that nears a ceiling, as a frequency nears 1.

A double cannot tell 1 − 1e-20 from 1, so the rarer allele would be lost for good. Where a variable x rests at a
ceiling K whatever the others do, the solver carries the headroom K − x as one more variable.
"""

import random
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.engine.solution import Solution
from ecolab.engine.tape import Tape, record
from ecolab.model import calculus
from ecolab.model.algebra import Algebra, TooLarge
from ecolab.model.characters import canonical
from ecolab.model.expression import ONE, TIME, ZERO, Expression, Operation, apply, names_in, substitute, symbol, walk
from ecolab.model.expression import evaluate as value_of
from ecolab.model.interventions import Removal
from ecolab.model.model import Model
from ecolab.model.system import System, Variable, once_per_system

_MOST_VARIABLES = 12


class _Ceiling(NamedTuple):
    variable: int
    level: Expression  # in the parameters
    slope: Expression  # of the chord from the variable to the ceiling: of the rate per head, or of a map's update


def _candidates(system: System, root: Expression, x: Expression) -> list[Expression]:
    """1, and the zero of each factor such as 1 − x/K."""
    others = {TIME.name, *(each.name for each in system.state)} - {x.name}
    levels = [ONE]
    for node in walk([root]):
        if node.operation in (Operation.ADD, Operation.SUBTRACT):
            names = names_in([node])
            if x.name in names and names.isdisjoint(others) and calculus.is_affine([node], [x]):
                levels.append(-(substitute([node], {x: ZERO})[0] / calculus.derivatives([node], x)[0]))
    return [level for level in dict.fromkeys(levels) if level.value != 0]


def _seems_to_rest(rate: Expression, x: Expression, level: Expression) -> bool:
    """A quick test in floating point, which spares most models the algebra."""
    generator = random.Random(0)
    values = {name: generator.uniform(0.2, 0.8) for name in sorted(names_in([rate, level]))}
    top = value_of(level, values)
    at, below = (abs(value_of(rate, {**values, x.name: share * top})) for share in (1.0, 0.61))
    return at <= 1e-12 * below


def _chord_slope(root: Expression, x: Expression, level: Expression, wanted: Expression) -> Expression | None:
    """(root − wanted)/(x − level) with nothing left to cancel, if algebra shows that root is `wanted` at the level."""
    algebra, (root,) = Algebra({}), calculus.multiply_out_powers([root])
    ends: dict[Expression, Expression] = {x: level}
    slopes: dict[Expression, Expression | None] = {x: ONE}
    for node in walk([root]):
        if node is x:
            continue
        end = apply(node.operation, *(ends[operand] for operand in node.operands)) if node.operands else node
        inner = [slopes[operand] for operand in node.operands]
        varies = any(slope is not ZERO for slope in inner)
        ends[node] = ZERO if varies and algebra.is_zero(end) else end
        slopes[node] = _chord_rule(node, inner, ends) if varies else ZERO
    return slopes[root] if algebra.is_zero(ends[root] - wanted) else None


def _chord_rule(
    node: Expression, inner: list[Expression | None], ends: dict[Expression, Expression]
) -> Expression | None:
    a, b = node.operands[0], node.operands[-1]
    match node.operation, inner:
        case Operation.ADD | Operation.SUBTRACT, [Expression() as da, Expression() as db]:
            return apply(node.operation, da, db)
        case Operation.NEGATE, [Expression() as da]:
            return -da
        case Operation.SQUARE, [Expression() as da]:
            return da * (a + ends[a])
        case Operation.MULTIPLY, [_, Expression() as db] if ends[b] is ZERO:
            return a * db
        case Operation.MULTIPLY, [Expression() as da, _] if ends[a] is ZERO:
            return da * b
        case Operation.MULTIPLY, [Expression() as da, Expression() as db]:
            return da * b + ends[a] * db
        case Operation.DIVIDE, [Expression() as da, _] if ends[a] is ZERO:
            return da / b
        case Operation.DIVIDE, [Expression() as da, Expression() as db]:
            return (da - ends[node] * db) / b
        case Operation.SELECT, [condition, Expression() as yes, Expression() as no]:
            if condition is ZERO or ends[node] is ZERO:
                return apply(Operation.SELECT, a, yes, no)
    return None


@once_per_system
def _ceilings(system: System) -> tuple[_Ceiling, ...]:
    found = []
    for index, (x, f) in enumerate(zip(system.state, system.per_capita, strict=True)):
        if not f and not system.updates:
            continue
        root = system.updates[index] if system.updates else system.reduced_rates[index]
        for level in _candidates(system, root, x):
            if not _seems_to_rest(system.rates[index], x, level):
                continue
            try:
                slope = _chord_slope(root, x, level, level if system.updates else ZERO)
            except TooLarge:
                break
            if slope not in (None, ZERO):
                found.append(_Ceiling(index, level, slope))  # type: ignore[arg-type]
                break
    return tuple(found)


@once_per_system
def _extended(system: System, ceilings: tuple[_Ceiling, ...]) -> tuple[System, Tape]:
    """With the tape of the levels."""
    variables, updates, per_capita = list(system.variables), list(system.updates), list(system.per_capita)
    for index, level, slope in ceilings:
        x = system.state[index]
        room = symbol(canonical(f"headroom of {x.name}"))
        if updates:  # whichever of the two is the smaller is computed, and the other is the rest
            near = apply(Operation.LESS, apply(Operation.ABS, room * slope), apply(Operation.ABS, updates[index]))
            updates.append(apply(Operation.SELECT, near, room * slope, level - updates[index]))
            updates[index] = apply(Operation.SELECT, near, level - room * slope, updates[index])
            variables.append(Variable(room.name, updates[-1] - room))
            per_capita.append(None)
        else:
            variables[index] = replace(variables[index], rate=-(x * room * slope))
            variables.append(Variable(room.name, x * room * slope))
            per_capita[index] = -(room * slope)
            per_capita.append(x * slope)
    derived = system.derived(variables, updates, per_capita)
    return derived, record([each.level for each in ceilings], system.parameter_symbols, ())


@dataclass(frozen=True, eq=False)
class Extended:
    """A model and its starts, with the headrooms after its own variables."""

    model: Model
    starts: np.ndarray
    variables: list[int]  # that have a ceiling
    levels: np.ndarray  # by orbit and ceiling

    @np.errstate(all="ignore")
    def without_headroom(self, solution: Solution) -> Solution:
        """For a flow. Near its ceiling a variable is read from its headroom, so that it never passes the ceiling."""
        whole = self.starts.shape[1]
        size, steps, samples, ends = whole - len(self.variables), solution.steps, solution.samples, solution.end_states
        orbits = np.arange(len(ends))
        for column, (index, level) in enumerate(zip(self.variables, self.levels.T, strict=True), start=size):
            sign, usable = solution.signs[:, column], solution.signs[:, index] * level > 0
            parts = [(samples, orbits[:, None])]
            if steps.size:
                parts.append((steps[:, 1:], np.repeat(orbits, np.diff(solution.offsets))))
            for coordinates, owners in parts:
                own, room = coordinates[..., index], coordinates[..., column]
                near = usable[owners] & ((room < own - 1) | (sign[owners] == 0))
                np.copyto(own, np.log(np.abs(level[owners] - sign[owners] * np.exp(room))), where=near)
            near = usable & (np.abs(ends[:, column]) < np.abs(ends[:, index]) / np.e)
            ends[near, index] = (level - ends[:, column])[near]
        kept = [column for column in range(steps.shape[1]) if column == 0 or (column - 1) % whole < size]
        return replace(
            solution,
            logarithmic=solution.logarithmic[:size].copy(),
            signs=solution.signs[:, :size].copy(),
            steps=np.ascontiguousarray(steps[:, kept]),
            samples=samples[:, :, :size].copy(),
            end_states=ends[:, :size].copy(),
        )


def extend(model: Model, starts: np.ndarray, parameters: np.ndarray | None = None) -> Extended | None:
    """None if there is no ceiling, or nothing that could turn a variable back from one."""
    system, size = model.system, len(model.variables)
    if size > _MOST_VARIABLES or (size == 1 and system.autonomous and not model.interventions):
        return None
    if not (ceilings := tuple(each for each in _ceilings(system) if _is_left_alone(model, each))):
        return None
    derived, tape = _extended(system, ceilings)
    rows = np.tile(model.parameter_values, (len(starts), 1)) if parameters is None else parameters
    levels = np.empty((len(ceilings), len(starts)))
    evaluate_points(*tape, np.ascontiguousarray(rows, float), np.zeros(0), levels)
    if not np.isfinite(levels).all():
        return None
    variables = [each.variable for each in ceilings]
    extended = Model(derived, set_parameters=model.parameters, interventions=model.interventions)
    return Extended(extended, np.hstack([starts, levels.T - starts[:, variables]]), variables, levels.T)


def _is_left_alone(model: Model, ceiling: _Ceiling) -> bool:
    """Whether no intervention moves the variable or its ceiling, which would leave the headroom behind."""
    return not any(
        each.variable == model.variables[ceiling.variable]
        if isinstance(each, Removal)
        else canonical(each.parameter) in names_in([ceiling.level])
        for each in model.interventions
    )

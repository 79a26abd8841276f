"""A flow's equations as the solver runs them, with the guards that no step may cross.

A variable whose equation is x' = x f is integrated as ln|x|. It then keeps its sign, and its relative
accuracy however small it gets. "Coordinates" are these logarithms and the other variables as they are.
Sliding along a switch follows Filippov's Differential Equations with Discontinuous Righthand Sides (1988).
The inputs of each tape are the coordinates, the time, the signs, the parameters and a window of time.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ecolab.engine.compile.rounding import term_sizes, without_cancellation
from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.solvers.timeline import time_switches
from ecolab.engine.solvers.wide_range import Scaled, scaled
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import (
    JUMPS,
    ONE,
    TIME,
    ZERO,
    Expression,
    Operation,
    apply,
    constant,
    substitute,
    symbol,
    walk,
)
from ecolab.model.system import System, once_per_system

FREE = -1  # sliding on no switch
_WINDOW = symbol("earliest time"), symbol("latest time")


class Switch(NamedTuple):
    """A surface in state space across which the rates jump."""

    level: Expression  # zero on it, or a whole number if `stepped`
    stepped: bool
    sides: tuple[dict[Expression, Expression], ...]  # what each jump becomes just below it, and just above

    @property
    def guard(self) -> Expression:
        if not self.stepped:
            return self.level
        return apply(Operation.SIN, constant(math.pi) * self.level) / constant(math.pi)


@once_per_system
def state_switches(system: System) -> tuple[Switch, ...]:
    of_state, found = set(system.state), dict[tuple[Expression, bool], Switch]()
    for node in walk(system.rates):
        if of_state.isdisjoint(node.operands):
            continue
        of_state.add(node)
        if node.operation not in JUMPS:
            continue
        level, stepped = node.operands[0], node.operation is Operation.FLOOR
        if stepped:
            values = [apply(Operation.FLOOR, level + constant(half)) for half in (-0.5, 0.5)]
        elif node.operation is Operation.SIGN:
            values = [-ONE, ONE]
        elif (level - node.operands[1], False) in found or node.operands[1] not in of_state:
            level, values = level - node.operands[1], [ONE, ZERO]  # so that N < T and N > T are one switch
        else:
            level, values = node.operands[1] - level, [ZERO, ONE]
        switch = found.setdefault((level, stepped), Switch(level, stepped, ({}, {})))
        for side, value in zip(switch.sides, values, strict=True):
            side[node] = value
    return tuple(found.values())


def approaches(system: System, switch: Switch) -> list[Expression]:
    """How fast the level changes along orbits just below the switch, and just above."""
    *gradient, drift = calculus.jacobian([switch.level], (*system.state, TIME))
    speed = sum((slope * rate for slope, rate in zip(gradient, system.rates, strict=True)), drift)
    return [substitute([speed], side)[0] for side in switch.sides]


def _signs(system: System) -> list[Expression]:
    return [symbol(f"sign of {x.name}") for x in system.state]


def _in_coordinates(system: System, roots: Sequence[Expression], positive: bool) -> list[Expression]:
    factors = [ONE] * len(system.state) if positive else _signs(system)  # without signs it runs a fifth faster
    species = zip(system.state, factors, system.per_capita, strict=True)
    return substitute(roots, {x: sign * apply(Operation.EXP, x) for x, sign, f in species if f})


def _reduced_rates(system: System, sliding: int) -> list[Expression]:
    rates = list(system.reduced_rates)
    if sliding != FREE:  # Filippov's rule: the blend of the two sides that keeps the level as it is
        switch = state_switches(system)[sliding]
        below, above = approaches(system, switch)
        sides = (substitute(rates, side) for side in switch.sides)
        rates = [a if a is b else a + below / (below - above) * (b - a) for a, b in zip(*sides, strict=True)]
    return without_cancellation(rates, system.state)


def _keeping_absence(system: System, rates: Sequence[Expression]) -> list[Expression]:
    """An absent species stays absent, whatever f is."""
    rows = zip(rates, _signs(system), system.per_capita, strict=True)
    return [apply(Operation.SELECT, sign, rate, ZERO) if f else rate for rate, sign, f in rows]


def _rates(system: System, positive: bool, sliding: int) -> list[Expression]:
    rates = _in_coordinates(system, _reduced_rates(system, sliding), positive)
    return rates if positive else _keeping_absence(system, rates)


def _in_wide_range(
    system: System, sliding: int, guards: list[Expression], sunk: tuple[int, ...]
) -> tuple[list[Expression], list[Expression]]:
    """The rates of the coordinates, and the guards, with no population too small to take part."""
    species = zip(system.state, _signs(system), system.per_capita, strict=True)
    leaves = {x: Scaled(sign, x) for x, sign, f in species if f}
    leaves |= {system.state[index]: Scaled(ONE, system.state[index]) for index in sunk}
    parts = scaled([*_reduced_rates(system, sliding), *guards], leaves)
    rates = [
        (Scaled(part.mantissa, part.exponent - x) if index in sunk else part).value
        for index, (x, part) in enumerate(zip(system.state, parts, strict=False))
    ]
    return _keeping_absence(system, rates), [part.mantissa for part in parts[len(rates) :]]


def _recorded(system: System, outputs: list[Expression], all_move: bool) -> Tape:
    if time_switches(system):
        outputs = substitute(outputs, {TIME: apply(Operation.MIN, apply(Operation.MAX, TIME, _WINDOW[0]), _WINDOW[1])})
    inputs = (*system.state, TIME, *_signs(system), *system.parameter_symbols, *_WINDOW)
    moving = len(inputs) if all_move else len(system.state) + 1
    return record(outputs, inputs[:moving], inputs[moving:])


class SolverTape(NamedTuple):
    """The first arguments of the solver's kernel."""

    prelude: np.ndarray
    body: np.ndarray
    initial: np.ndarray
    outputs: np.ndarray
    tail: np.ndarray
    term_sizes: np.ndarray
    guard_count: int


@once_per_system
def solver_tape(system: System, stiff: bool, positive: bool, sliding: int, sunk: tuple[int, ...] | None) -> SolverTape:
    """With `sunk`, the arithmetic has a wide range, and those variables are logarithms too."""
    guards = calculus.pole_guards(system.rates)
    for index, switch in enumerate(state_switches(system)):
        if index == sliding:  # it lets go when either side stops pushing towards it; a speed of zero still holds
            below, above = approaches(system, switch)
            guards += [below + constant(1e-150), above - constant(1e-150)]
        else:
            guards.append(switch.guard)
    if sunk is None:
        rates, guards = _rates(system, positive, sliding), _in_coordinates(system, guards, positive)
    else:
        rates, guards = _in_wide_range(system, sliding, guards, sunk)
    derivatives = calculus.jacobian(rates, (*system.state, TIME)) if stiff else []
    plain = [ZERO if f else rate for rate, f in zip(rates, system.per_capita, strict=True)]
    outputs = [*rates, *guards, *derivatives]
    tape = _recorded(system, [*outputs, *term_sizes(plain, {*system.state, TIME})], False)
    # Registers are numbered in the order of the operations, so what only the sizes need comes last.
    needed = int(np.count_nonzero(tape.body[:, 1] <= tape.outputs[: len(outputs)].max()))
    own, sizes = np.split(tape.outputs, [len(outputs)])
    return SolverTape(
        prelude=tape.prelude,
        body=tape.body[:needed],
        initial=tape.initial,
        outputs=own,
        tail=tape.body[needed:],
        term_sizes=sizes,
        guard_count=len(guards),
    )


@once_per_system
def slope_tape(system: System, sliding: int) -> Tape:
    return _recorded(system, _rates(system, False, sliding), True)


@once_per_system
def switch_tape(system: System) -> Tape:
    """For each switch: how far the level is past it, its two approaches, and its level's slope in each coordinate."""
    outputs = []
    for switch in state_switches(system):
        past = switch.level - (apply(Operation.FLOOR, switch.level + constant(0.5)) if switch.stepped else ZERO)
        level, *others = _in_coordinates(system, [switch.level, past, *approaches(system, switch)], False)
        outputs += [*others, *calculus.jacobian([level], system.state)]
    return _recorded(system, outputs, True)

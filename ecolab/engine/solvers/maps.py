"""Iterates a map, with its interventions, and tells how each orbit ended."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecolab.engine import evaluate
from ecolab.engine.compile.rounding import without_cancellation
from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.intervals import around, enclose
from ecolab.engine.kernels.generations import iterate_lanes
from ecolab.engine.solvers import remainders
from ecolab.engine.solvers.solution import End, Solution
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ONE, TIME, ZERO, Operation, constant, substitute, symbol, walk
from ecolab.model.interventions import Removal
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

_NUMBERS_BETWEEN_CHECKPOINTS = 1 << 21


@once_per_system
def _tape(system: System, tangent: bool) -> Tape:
    vector = [symbol(f"change in {x.name}") for x in system.state] if tangent else []
    columns = [calculus.derivatives(system.updates, x) for x in system.state] if tangent else []
    images = [
        sum((slope * v for slope, v in zip(row, vector, strict=True)), ZERO) for row in zip(*columns, strict=True)
    ]
    # A power's slope needs no second call of pow, which is the slowest operation by far.
    powers = [n for n in walk(system.updates) if n.operation is Operation.POWER and n.operands[1].value is None]
    lower = {n.operands[0] ** (n.operands[1] - ONE): n / (n.operands[0] + constant(1e-300)) for n in powers}
    images = substitute(images, lower)
    outputs = [*without_cancellation(system.updates, system.state), *images]
    return record(outputs, (*system.state, *vector, TIME), system.parameter_symbols)


class Iteration:
    """Orbits of a map that can be carried on. `states` and `parameters` have a row for each, and may be changed."""

    def __init__(self, model: Model, starts: np.ndarray, tangent: bool = False) -> None:
        """`tangent` carries a small disturbance along each orbit too, for the Lyapunov exponent."""
        count, size = starts.shape
        moving = 2 * size if tangent else size
        self._tape = _tape(model.system, tangent)
        self._inputs = np.zeros((count, moving + 1 + len(model.parameters)))
        self.states, self.parameters = self._inputs[:, :size], self._inputs[:, moving + 1 :]
        self.states[:], self.parameters[:] = starts, model.parameter_values
        self._inputs[:, size:moving] = np.random.default_rng(0).dirichlet(np.ones(size))[: moving - size]
        self.stretches = np.zeros(count)  # the logarithm of each disturbance's growth

    def advance(self, count: int, kept: int = 0, checkpoint: Callable[[], None] = lambda: None) -> np.ndarray:
        """The last `kept` of the next `count` generations, indexed by orbit, generation and variable."""
        orbits, size = self.states.shape
        while count > kept:
            checkpoint()
            burst = min(count - kept, 1 + _NUMBERS_BETWEEN_CHECKPOINTS // max(8, orbits) // size)
            iterate_lanes(*self._tape, burst, self._inputs, np.empty((orbits, 0, size)), self.stretches)
            count -= burst
        states = np.empty((orbits, kept, size))
        iterate_lanes(*self._tape, kept, self._inputs, states, self.stretches)
        return states


_NUMBERS_AT_ONCE = 1 << 20


class Generations(NamedTuple):
    times: np.ndarray
    states: np.ndarray
    end: End


def iterate(
    model: Model, starts: np.ndarray, until: int, every: int = 1, checkpoint: Callable[[], None] = lambda: None
) -> list[Generations]:
    """A spell covers the generations from its start to just before its end. A removal strikes the next whole one."""
    size = starts.shape[1]
    if extended := remainders.extend(model, starts):
        model, starts = extended.model, extended.starts
    orbits, now = Iteration(model, starts), 0
    cuts = sorted({until, *(math.ceil(t) for each in model.interventions for t in each.times if 0 < t < until)})
    pieces = [[(np.zeros(1), start[None])] for start in starts]
    ends, last = [End.TIME] * len(starts), starts.copy()
    for cut in cuts:
        while now < cut and End.TIME in ends:
            checkpoint()
            count, present = min(cut - now, 64 + _NUMBERS_AT_ONCE // starts.size), model.during(now)
            orbits.parameters[:] = present.parameter_values
            states = np.concatenate([last[:, None], orbits.advance(count, count)], axis=1)
            for each in model.interventions:
                if isinstance(each, Removal) and math.ceil(each.time) == now + count:
                    states[:, -1, model.variables.index(each.variable)] *= 1 - each.share
            orbits.states[:] = last = states[:, -1]
            times = now + np.arange(count + 1.0)
            for orbit in (index for index, end in enumerate(ends) if end is End.TIME):
                length, ends[orbit] = _ending(present, times, states[orbit])
                wanted = times[:length] % every == 0
                wanted[-1] |= ends[orbit] is not End.TIME or times[-1] == until
                wanted[0] &= pieces[orbit][-1][0][-1] != now
                if wanted.any():
                    pieces[orbit].append((times[:length][wanted], states[orbit, :length][wanted]))
            now += count
    rows = (map(np.concatenate, zip(*parts, strict=True)) for parts in pieces)
    return [Generations(times, states[:, :size], end) for (times, states), end in zip(rows, ends, strict=True)]


@np.errstate(all="ignore")
def _ending(model: Model, times: np.ndarray, states: np.ndarray) -> tuple[int, End]:
    """How many of these states are true ones, and why no more."""
    length, end = len(states), End.TIME
    if not np.isfinite(states[-1]).all():
        length = int(np.isfinite(states).all(axis=1).argmin())
        end = (
            End.BLEW_UP
            if np.abs(states[length - 1]).max() > 1e30 or _overflows(model, times, states, length)
            else End.LEFT_DOMAIN
        )
    # A population rounded to zero is lost for good. That is harmless unless it would have come back.
    for index in np.flatnonzero((states[length - 1] == 0) & states[:length].any(axis=0)):
        lost = int(np.flatnonzero(states[:length, index])[-1])
        size = enclose(model, model.system.updates, around(states[lost], 0), (times[lost],) * 2).high[0, index]
        slope = evaluate.jacobian_of(model.system, model.system.updates)[index * (states.shape[1] + 1)]
        growth = np.cumsum(
            np.log(np.abs(evaluate.along(model, (slope,), states[lost + 1 : length], times[lost + 1 : length])[0]))
        )
        if 0 < size < 1e-290 and np.any(growth - np.minimum.accumulate(growth) > 10):
            length, end = lost + 1, End.UNDERFLOW
    return length, end


def _overflows(model: Model, times: np.ndarray, states: np.ndarray, length: int) -> bool:
    """Whether the first state that is not finite is merely too large, and not at a pole."""
    bounds = enclose(model, model.system.updates, around(states[length - 1], 0), (times[length - 1],) * 2)
    return bool(np.isinf(states[length]).any() and not bounds.rough.any())


def as_solution(orbits: list[Generations], size: int) -> Solution:
    """With straight steps from each generation to the next, so that it draws and plays as a flow's does."""
    offsets, count = np.cumsum([0, *(len(orbit.times) for orbit in orbits)], dtype=np.int64), len(orbits)
    steps = np.zeros((offsets[-1], 1 + 4 * size))
    for orbit, first, last in zip(orbits, offsets, offsets[1:], strict=False):
        steps[first:last, 0], steps[first:last, 1 : 1 + size] = orbit.times, orbit.states
    final = steps[offsets[1:] - 1]
    return Solution(
        logarithmic=np.zeros(size, np.int64),
        signs=np.ones((count, size)),
        steps=steps,
        offsets=offsets,
        samples=np.zeros((count, 0, size)),
        sampled=np.zeros(count),
        end_times=final[:, 0],
        end_states=final[:, 1 : 1 + size],
        ends=[orbit.end for orbit in orbits],
        attempts=np.zeros(count),
        stiff=np.zeros(count, bool),
        sliding=np.zeros(count, bool),
    )

"""Orbits of a map, with its interventions, and how each ended."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecolab.analysis.fates import Fate, Outcome
from ecolab.analysis.region import Region
from ecolab.engine import evaluate, remainders
from ecolab.engine.intervals import around, enclose
from ecolab.engine.iterate import Iteration
from ecolab.engine.solution import End, Solution
from ecolab.model.interventions import Removal, last_time
from ecolab.model.model import Model

_NUMBERS_AT_ONCE = 1 << 20
_NEAR = 1e-3  # of the view
_LONGEST_PERIOD = 64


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


@np.errstate(all="ignore")
def judge_generations(model: Model, region: Region, solution: Solution) -> list[Fate]:
    """Each orbit is carried on to see what it tends to. It has reached that if it is near, and that attracts."""
    ends, size = solution.end_states, len(model.variables)
    fates = list(map(Fate, solution.ends, solution.end_times.tolist(), map(tuple, ends.tolist())))
    until = float(solution.end_times.max(initial=0))
    if not model.system.autonomous or not len(ends) or last_time(model.interventions, until) > until:
        return fates
    onward = Iteration(model, ends, tangent=True)
    soon = onward.advance(_LONGEST_PERIOD, _LONGEST_PERIOD)
    onward.advance(2000)
    onward.stretches[:] = 0
    limits = onward.advance(2 * _LONGEST_PERIOD, 2 * _LONGEST_PERIOD)
    for orbit, (fate, limit) in enumerate(zip(fates, limits, strict=True)):
        lengths, start = region.lengths_at(ends[orbit]), solution.steps[solution.offsets[orbit], 1 : 1 + size]
        again = np.flatnonzero(np.abs((soon[orbit] - ends[orbit]) / lengths).max(axis=1) < 1e-12)
        repeats = np.flatnonzero(np.abs((limit[-2::-1][:_LONGEST_PERIOD] - limit[-1]) / lengths).max(axis=1) < 1e-9)
        near = np.abs((limit - ends[orbit]) / lengths).max(axis=1).min() < _NEAR
        if fate.end is not End.TIME:
            continue
        if len(again) and np.abs((soon[orbit] - start) / lengths).max(axis=1).min() < 1e-12:
            period, outcome, place = int(again[0]) + 1, Outcome.CLOSED, start
        elif len(repeats) and near and onward.stretches[orbit] < -1e-6:
            period, outcome = int(repeats[0]) + 1, Outcome.CYCLE
            place = limit[-1] * (np.abs(limit[-1] / lengths) > 1e-9)
        else:
            continue
        settled = Fate(Outcome.SETTLED, fate.time, tuple(place.tolist()))
        fates[orbit] = settled if period == 1 else Fate(outcome, fate.time, fate.state, period)
    return fates

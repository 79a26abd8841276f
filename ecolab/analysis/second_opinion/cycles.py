"""Whether a cycle closes, whether its multiplier agrees with its verdict, and whether it attracts if it is said to."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ecolab.analysis.second_opinion import disagree
from ecolab.engine.reference import Reference
from ecolab.explain.sentences import cycles as words
from ecolab.model.graph.expression import JUMPS, walk
from ecolab.model.model import Model

if TYPE_CHECKING:
    from ecolab.analysis.cycles.limit_cycles import Cycle

_CLOSED = 5e-3  # of the cycle's own extent


def checked(model: Model, cycles: "Iterable[Cycle]") -> "list[Cycle]":
    """The same cycles. Any that fails is undecided."""
    reference, result = Reference(model, for_orbits=True), []
    for cycle in cycles:
        check = _fault_of_a_map if cycle.of_a_map else _fault_of_a_flow
        if fault := _fault_of_the_multiplier(cycle) or check(model, reference, cycle):
            disagree(model, f"{cycle.description}, through {cycle.points[0].tolist()}: {fault}")
            cycle = replace(cycle, stability="undecided", basis=words.not_borne_out(fault))
        result.append(cycle)
    return result


def _fault_of_the_multiplier(cycle: "Cycle") -> str:
    size = abs(cycle.multipliers[0])
    wrong = {"stable": size > 1.001, "unstable": size < 0.999, "semistable": not 0.5 < size < 2}
    return words.MULTIPLIER_AT_ODDS if wrong.get(cycle.stability) else ""


@np.errstate(all="ignore")
def _fault_of_a_map(model: Model, reference: Reference, cycle: "Cycle") -> str:
    points, sizes = cycle.points, np.abs(cycle.points).max(axis=0)
    if model.system.autonomous:
        changes, allowances = reference.rates(points, 0.0, 1e-7)
    else:
        changes, allowances = np.concatenate([reference.rates(x, t, 1e-7) for t, x in enumerate(points)], axis=1)
    if np.any(np.abs(points + changes - np.roll(points, -1, axis=0)) > 2 * allowances + 1e-6 * sizes):
        return words.DOES_NOT_CLOSE
    if cycle.stability != "stable":
        return ""
    for share in (1e-7, 1e-10):
        nudges = share * np.where(sizes > 0, sizes, sizes.max())
        states = points[0] + np.vstack([0 * nudges, np.diag(nudges)])
        for time in range(len(points)):
            states += reference.rates(states, time)[0]
        if not _largest_multiplier((states[1:] - states[0]) / nudges) > 1.05:
            return ""
    return words.ORBITS_MOVE_AWAY


def _largest_multiplier(matrix: np.ndarray) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max()) if np.isfinite(matrix).all() else np.nan


@np.errstate(all="ignore")
def _fault_of_a_flow(model: Model, reference: Reference, cycle: "Cycle") -> str:
    extents, forced, size = cycle.max - cycle.min, cycle.times is not None, len(model.variables)
    populations = [rate is not None for rate in model.system.per_capita]
    if np.any((cycle.min >= 0) & (cycle.min < 1e-280) & (cycle.max > 0) & populations):
        return ""  # plain floating point cannot follow a population through such a trough
    # What repels in every direction is followed back in time, where it attracts.
    backward = cycle.stability == "unstable" and size == (1 if forced else 2)
    times = np.array([cycle.period, 0] if backward else [0, cycle.period])
    speeds = np.nan_to_num(np.abs(reference.rates(cycle.points)[0]) / extents).max(axis=1)
    first = -1 if backward else 0
    start = cycle.points[first if forced else speeds.argmin()]  # where an error in timing shows least
    scales = np.where(cycle.min * cycle.max < 0, 0.01 * extents, 0)
    switches = any(node.operation in JUMPS for node in walk(model.system.rates))

    def lap(state: np.ndarray, tolerance: float) -> np.ndarray:
        states = reference.follow(state, times, scales, tolerance, tolerance * cycle.period if switches else 0.0)
        return states[-1] if len(states) == 2 else np.full(size, np.nan)

    end, allowed = lap(start, 3e-5), _CLOSED * extents + 1e-4 * np.abs(start)
    if np.any(np.abs(end - start) > allowed):
        finer = lap(start, 3e-6)
        if np.any(np.abs(finer - start) > allowed + 3 * np.abs(finer - end)):
            return words.DOES_NOT_CLOSE
    if not (cycle.stability == "stable" or backward):
        return ""
    sizes = np.where(
        start != 0, np.minimum(np.abs(start) + scales, extents + 1e-2 * np.abs(start)), 1e-9 * extents.max()
    )
    found: list[float] = []
    # Only a disagreement is looked at again: more closely, and then too widely for chatter on a switch to matter.
    for share, tolerance in ((3e-3, 3e-5), (3e-4, 1e-6), (3e-2, 1e-6)):
        end = lap(start, tolerance) if found else end
        ends = np.array([lap(start + nudge, tolerance) for nudge in np.diag(share * sizes)])
        found.append(_largest_multiplier((ends - end) / (share * sizes)))
        if not found[-1] > 1.3:
            return ""
    if not abs(found[1] / found[0] - 1) < 0.2:
        return ""
    # Differences mislead where a cycle grazes a switch, so a disturbed orbit must also be seen to leave.
    state = start + 3e-3 * sizes
    for _ in range(20):
        state = lap(state, 1e-6)
        if not np.abs((cycle.points - state) / (extents + sizes)).max(axis=1).min() < 0.05:
            return words.ORBITS_DEFY_MULTIPLIER
    return ""

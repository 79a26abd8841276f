"""The cycles of a map, up to period 8.

In one dimension, intervals isolate the points of each period. In more, Newton's method starts from many places, and
may miss some.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.cycles.forcing import forcing_period
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import find_equilibria
from ecolab.analysis.equilibria.multipliers import is_identity, iterate_of, map_verdict
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion.cycles import checked
from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import state_switches
from ecolab.engine.intervals import around, enclose, find_roots
from ecolab.engine.solvers.maps import Iteration
from ecolab.explain.sentences import cycles as words
from ecolab.model.model import Model

LONGEST_PERIOD = 8
_MOST_CYCLES = 300  # of each period
_NEUTRAL = 1e-5  # a multiplier this near 1 blurs the cycle's place


@dataclass(frozen=True)
class Family:
    """Cycles that lie side by side, none attracting its neighbours. The attributes in `json_keys` are public."""

    json_keys = ("period", "proven")
    period: float
    proven: bool  # that every orbit repeats, by algebra

    @property
    def description(self) -> str:
        return words.neutral_family(self.period, self.proven)


@dataclass(frozen=True)
class MapCycles:
    isolated: tuple[Cycle, ...] = ()
    families: tuple[Family, ...] = ()


def find_map_cycles(
    model: Model, region: Region, checkpoint: Callable[[], None] = lambda: None, budget: int = 40_000
) -> MapCycles:
    """Those wholly in the region, the shortest first."""
    size = len(model.variables)
    if not model.system.autonomous:
        return MapCycles(tuple(checked(model, _with_the_seasons(model, region, budget))))
    spread = region.at_shares(np.random.default_rng(0).random((max(8, min(budget // 40, 4000 // size**2)), size)))
    settled = Iteration(model, np.vstack([np.reshape(model.starts[:32], (-1, size)), spread[:32]])).advance(1500, 8)
    cycles, families = list[Cycle](), list[Family]()
    for period in range(1, LONGEST_PERIOD + 1):
        checkpoint()
        if any(period % family.period == 0 and family.proven for family in families):
            continue
        probes = spread[:8]
        if np.all(_apart(region, _lap(model, probes, period)[0][-1], probes) < 1e-9):
            if period == 1:
                return MapCycles()
            if not any(period % family.period == 0 for family in families):
                families.append(Family(period, is_identity(iterate_of(model, period))))
        elif period > 1:
            seeds = _isolated(model, region, period, budget) if size == 1 else spread
            found, in_a_row = _of_period(model, region, np.vstack([seeds, settled.reshape(-1, size)]), period)
            cycles += found
            if in_a_row:
                families.append(Family(period, proven=False))
    return MapCycles(tuple(checked(model, cycles)), tuple(families))


def _with_the_seasons(model: Model, region: Region, budget: int) -> Iterator[Cycle]:
    """Those with the period of the forcing: the fixed points of the map that takes one whole period."""
    if period := int(forcing_period(model) or 0):
        for point in find_equilibria(iterate_of(model, period), region, budget).isolated:
            lap = np.vstack([point.at, Iteration(model, point.at[None]).advance(period - 1, period - 1)[0]])
            if region.contains(lap).all() and _apart(region, lap, lap[0]).max() > 1e-7:
                yield Cycle(
                    period=period,
                    points=lap,
                    mean=lap.mean(axis=0),
                    exponent=math.log(abs(point.eigenvalues[0]) or 1e-300),
                    stability=point.stability,
                    multipliers=point.eigenvalues,
                    basis=point.basis,
                )


def _isolated(model: Model, region: Region, period: int, budget: int) -> np.ndarray:
    repeated = iterate_of(model, period)
    proven, undecided = find_roots(repeated, repeated.system.rates, np.array([0]), region.box, region.scales, budget)
    return np.concatenate([proven[:4000], undecided[:: 1 + len(undecided) // 600]]).mean(axis=-1)


@np.errstate(all="ignore")
def _lap(model: Model, points: np.ndarray, period: int) -> tuple[np.ndarray, np.ndarray]:
    """The states by generation, from 0 to the period, and the Jacobian of the whole lap."""
    states, product = [points], np.eye(points.shape[1])
    for _ in range(period):
        images, slopes = evaluate.linearise(model, model.system.updates, states[-1])
        product = slopes * product if points.shape[1] == 1 else slopes @ product
        states.append(images)
    return np.array(states), product


@np.errstate(all="ignore")
def _apart(region: Region, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Relative to their own size, as a cycle may pass very near zero."""
    return (np.abs(first - second) / (np.abs(first) + np.abs(second) + 1e-4 * region.spans)).max(axis=-1)


@np.errstate(all="ignore")
def _newton(model: Model, region: Region, points: np.ndarray, period: int) -> np.ndarray:
    done, size = [], points.shape[1]
    for _ in range(40):
        if not len(points := points[region.contains(points, 1.0)]):
            break
        states, slopes = _lap(model, points, period)
        slopes, gaps = slopes - np.eye(size), states[-1] - points
        usable = np.abs(np.linalg.det(slopes)) > 0
        steps = np.linalg.solve(np.where(usable[:, None, None], slopes, np.eye(size)), gaps[..., None])[..., 0]
        closed = _apart(region, states[-1], points)
        arrived = (closed < 2e-15) | (closed < 1e-6) & (_apart(region, points - steps, points) < 1e-12)
        done.append(np.where((closed < 2e-15)[:, None], points, points - steps)[arrived])
        points = (points - steps)[usable & ~arrived]
    return np.concatenate([points[:0], *done])


@np.errstate(all="ignore")
def _of_period(model: Model, region: Region, seeds: np.ndarray, period: int) -> tuple[list[Cycle], bool]:
    """The isolated cycles that the seeds lead to, and whether any lie in a family."""
    points = _without_traces(model, region, _newton(model, region, seeds, period), period)
    states, slopes = _lap(model, points, period)
    usable = np.isfinite(slopes).all(axis=(1, 2)) & region.contains(states).all(axis=0)
    if state_switches(model.system):  # beside a jump, rounding can all but close an orbit that is no cycle
        low, high, rough = enclose(
            model, model.system.updates, around(np.nan_to_num(states[:-1]), 1e-10 * region.spans)
        )
        astride = (rough & (high - low > 1e-5 * region.spans)).any(axis=1).reshape(period, -1).any(axis=0)
        usable &= ~astride | (states[-1] == states[0]).all(axis=1)
    states, slopes = states[:-1, usable], slopes[usable]
    multipliers = np.linalg.eigvals(slopes).astype(complex)
    blurred = np.abs(multipliers - 1).min(axis=1, initial=1) < _NEUTRAL
    # A shorter cycle also repeats; and where one is about to split, rounding scatters false points round it.
    reach = np.abs((states[1:] - states[0]) / region.spans).max(axis=-1).min(axis=0)
    keep = np.flatnonzero(np.where(blurred, reach > 5e-3, _apart(region, states[1:], states[0]).min(axis=0) > 1e-7))
    cycles, in_a_row = list[Cycle](), False
    while len(keep) and len(cycles) < _MOST_CYCLES:
        index, lap = keep[0], states[:, keep[0]]
        same = _apart(region, states[0, keep][:, None], lap).min(axis=1) < (1e-3 if blurred[index] else 1e-8)
        keep = keep[~same]
        if blurred[index] and _has_neighbours(model, region, lap[0], slopes[index], period):
            keep, in_a_row = keep[~blurred[keep]], True
        else:
            cycles.append(_cycle(model, lap, multipliers[index], bool(blurred[index])))
    return sorted(cycles, key=lambda cycle: tuple(cycle.points[0])), in_a_row


def _without_traces(model: Model, region: Region, points: np.ndarray, period: int) -> np.ndarray:
    """Newton's method only nears zero, and a trace that is left of a species would pass for its presence."""
    traces = np.abs(_lap(model, points, period)[0]).max(axis=0) < 1e-11 * region.spans
    cleared = np.where(traces, 0.0, points)
    stays_clear = ~np.any(traces & (_lap(model, cleared, period)[0][-1] != 0), axis=1)
    return np.where(stays_clear[:, None], cleared, points)


def _has_neighbours(model: Model, region: Region, point: np.ndarray, slope: np.ndarray, period: int) -> bool:
    direction = np.linalg.svd(slope - np.eye(len(point)))[2][-1]
    nearby = point + np.array([[-1e-3], [1e-3]]) * direction / np.abs(direction / region.spans).max()
    return bool(np.any(_apart(region, _lap(model, nearby, period)[0][-1], nearby) < 1e-13))


def _cycle(model: Model, lap: np.ndarray, multipliers: np.ndarray, blurred: bool) -> Cycle:
    lap = np.roll(lap, -int(np.lexsort(lap.T[::-1])[0]), axis=0)
    multipliers = multipliers[np.lexsort((-multipliers.imag, -np.abs(multipliers)))]
    on_circle = np.abs(np.abs(multipliers) - 1) < (_NEUTRAL if blurred else 1e-10)
    multipliers = np.where(on_circle, multipliers / np.abs(multipliers), multipliers * (np.abs(multipliers) > 1e-13))
    verdict = map_verdict(model, around(lap[0], np.abs(lap[0]) * (1e-7 if blurred else 1e-12)), multipliers, len(lap))
    return Cycle(
        period=len(lap),
        points=lap,
        mean=lap.mean(axis=0),
        exponent=float(np.log(np.abs(multipliers[0]))),
        stability=verdict.stability,
        multipliers=multipliers,
        basis=verdict.basis,
    )

"""Limit cycles of a planar flow.

Every cycle goes round an equilibrium that is no saddle, so it is a fixed point of the return map on a ray from one.
Only attracting fixed points are sought, forward and then backward in time, which keeps each search well conditioned.
The return map is Poincaré's, and the multiplier is the exponential of the divergence integrated over one period (Perko,
Differential Equations and Dynamical Systems, 2001).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecolab.analysis.cycles.return_map import ReturnMap
from ecolab.analysis.cycles.switch_orbits import late_orbits, slowest_rate, usual_rate
from ecolab.analysis.equilibria import saltation
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.plane import structure
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion.cycles import checked
from ecolab.engine import evaluate
from ecolab.engine.intervals import enclose
from ecolab.engine.solvers.solution import Solution
from ecolab.explain.sentences import cycles as words
from ecolab.model.model import Model

_MOST_PIVOTS = 40
_REFINEMENTS = 5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class Lap:
    """One period of an orbit."""

    period: float
    points: np.ndarray
    mean: np.ndarray
    exponent: float  # the logarithm of the multiplier: the integral of the divergence, and what switches add

    @property
    def min(self) -> np.ndarray:
        return self.points.min(axis=0)

    @property
    def max(self) -> np.ndarray:
        return self.points.max(axis=0)

    def ranges_in_words(self, names: Sequence[str]) -> list[str]:
        rows = zip(names, self.min.tolist(), self.max.tolist(), self.mean.tolist(), strict=True)
        return [  # the mean of a swing about zero is only the solver's error
            words.range_and_mean(name, low, high, mean if abs(mean) > 1e-6 * min(-low, high) else 0)
            for name, low, high, mean in rows
        ]


@dataclass(frozen=True, eq=False)
class Cycle(Lap):
    """The attributes in `json_keys` are public."""

    stability: str
    multipliers: np.ndarray  # largest first
    basis: str = ""
    times: np.ndarray | None = None  # of the points, for a solution of a forced flow

    @property
    def json_keys(self) -> tuple[str, ...]:
        keys = "period", "stability", "multipliers", "min", "max", "mean"
        return (*keys, "points") if self.of_a_map else keys

    @property
    def of_a_map(self) -> bool:
        return isinstance(self.period, int)

    @property
    def name(self) -> str:
        kind = f"{self.period}-cycle" if self.of_a_map else "cycle" if self.times is None else "periodic solution"
        return f"{self.stability} {kind}"

    @property
    def description(self) -> str:
        return words.headline(self.name, self.period, self.multipliers[0], self.exponent, self.of_a_map)


def lap_of(model: Model, solution: Solution, orbit: int, start: float, end: float) -> Lap:
    """By Gauss's rule on each of the solver's steps. The points run forward in time."""
    steps = solution.step_times(orbit)
    low, high = sorted((start, end))
    edges = np.union1d([low, high], steps[(steps > low) & (steps < high)])
    times = (edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2).ravel()
    weights = (np.diff(edges)[:, None] * _WEIGHTS / 2).ravel()
    points = solution.states_at(orbit, times)
    divergence = np.trace(evaluate.linearise(model, model.system.rates, points)[1], axis1=1, axis2=2)
    closed = np.vstack([points, points[0]])
    exponent = float(weights @ divergence) + saltation.logarithm_of_squeeze(model, closed)
    return Lap(high - low, closed, weights @ points / (high - low), exponent)


def find_cycles(
    model: Model, region: Region, equilibria: Sequence[Equilibrium], checkpoint: Callable[[], None] = lambda: None
) -> list[Cycle]:
    """Those that go round these equilibria and stay near the region, the smallest first. They need not be in view."""
    if not structure.is_plain_plane(model) or structure.integrability(model):
        return []  # a conserved quantity would be constant on all the orbits that wind onto a cycle
    cycles: list[Cycle] = []
    on_an_invariant_axis = np.array([f is not None for f in model.system.per_capita])
    foci = [e for e in equilibria if e.type != "saddle" and not np.any(on_an_invariant_axis & (e.at == 0))]
    fence = region.box + 3 * region.spans[:, None] * (-1, 1)
    slopes = evaluate.jacobian_of(model.system, model.system.rates)
    low, high, rough = enclose(model, (slopes[0] + slopes[3], *model.system.rates), fence)
    if (low[0, 0] > 0 or high[0, 0] < 0) and not rough.any():
        return []  # Bendixson: the divergence keeps one sign
    pivots = [(e.at, np.nan_to_num(np.abs(e.eigenvalues).min()) or usual_rate(model, region)) for e in foci]
    # A cycle that meets a switch need go round no equilibrium. The nudge keeps the ray from lying along the switch.
    late = late_orbits(model, region, equilibria, checkpoint)
    others = [(each.middle * (1 + 1e-7), slowest_rate(model, region, equilibria)) for each in late]
    for pivot, rate in [*pivots[:_MOST_PIVOTS], *others]:
        for direction in (1, -1):
            turn = ReturnMap(model, pivot, direction * 2000 / rate, fence, checkpoint)
            for cycle in _cycles_on_ray(turn.suited_to(region.spans[0] * np.array([0.03, 0.2])), region):
                if not any(_same(cycle, other) for other in cycles):
                    cycles.append(cycle)
    return checked(model, sorted(cycles, key=lambda cycle: float(cycle.max[0] - cycle.min[0])))


def in_view(cycles: Sequence[Cycle], region: Region) -> list[Cycle]:
    return [cycle for cycle in cycles if region.contains(np.array([cycle.min, cycle.max]), 1e-6).all()]


def _same(first: Cycle, second: Cycle) -> bool:
    gap = (np.abs([first.min - second.min, first.max - second.max]) / (first.max - first.min)).max()
    return first.stability == second.stability and bool(gap < 2e-3)


def _sample(turn: ReturnMap, region: Region) -> tuple[np.ndarray, np.ndarray]:
    """Distances along the ray with their gains, closer together wherever a cycle could be hiding."""
    low, high = region.ranges[0]
    reach = abs((high if turn.way > 0 else low) - turn.pivot[0]) + 1e-3 * region.spans[0]
    distances = reach * np.concatenate(
        [np.geomspace(1e-6, 0.03, 22)[:-1], np.linspace(0.03, 1, 38), [1.3, 1.7, 2.2, 3]]
    )
    gains = turn(distances)[0]
    for _ in range(_REFINEMENTS):
        size, known = np.abs(gains) / distances, np.isfinite(gains)
        # Beside orbits that make no turn, if the others are heading that way; and where the gain dips towards zero.
        doubtful = (gains[:-1] > 0) & ~known[1:] | ~known[:-1] & (gains[1:] < 0)
        dips = (size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]) & (gains[:-2] * gains[2:] > 0)
        dips &= np.minimum(np.abs(gains[:-2]), np.abs(gains[2:])) > turn.noise(distances[1:-1])
        doubtful[:-1] |= dips
        doubtful[1:] |= dips
        gaps = np.flatnonzero(doubtful)[:12]
        if not len(gaps):
            break
        more = (distances[gaps, None] + np.diff(distances)[gaps, None] * np.arange(1, 6) / 6).ravel()
        images = (distances + gains)[np.concatenate([gaps, gaps + 1])]
        more = np.concatenate([more, images[images > 0]])
        distances, order = np.unique(np.concatenate([distances, more]), return_index=True)
        gains = np.concatenate([gains, turn(more)[0]])[order]
    return distances, gains


def _cycles_on_ray(turn: ReturnMap, region: Region) -> Iterator[Cycle]:
    distances, gains = _sample(turn, region)
    clear = np.flatnonzero(np.abs(gains) > turn.noise(distances)).tolist()
    for inner, outer in pairwise(clear):
        between = gains[inner + 1 : outer]
        if np.isnan(between).any():
            continue
        if gains[inner] > 0 > gains[outer]:
            distance = _fixed_point(turn, distances[[inner, outer]], gains[[inner, outer]])
            stability = "stable" if turn.longest_time > 0 else "unstable"
        elif gains[inner] * gains[outer] > 0 and len(between) and distances[outer] < 1.02 * distances[inner]:
            distance, stability = distances[inner + 1 + np.abs(between).argmin()], "semistable"
        else:
            continue
        start = np.array([distance])
        gain, time = turn(start)
        # And not a mere jump, as across a separatrix. A kink costs the solver some digits.
        if abs(gain[0]) <= turn.noise(start)[0] + 1e-5 * distance:
            lap = lap_of(turn.model, turn.solve(start), 0, 0.0, float(time[0]))
            if abs(lap.exponent) > 1e-7 or distances[outer] < 1.2 * distances[inner]:  # else a band of closed orbits
                with np.errstate(over="ignore"):
                    multipliers = np.array([np.exp(lap.exponent)], complex)
                yield Cycle(
                    period=lap.period,
                    points=lap.points,
                    mean=lap.mean,
                    exponent=lap.exponent,
                    stability=stability,
                    multipliers=multipliers,
                )


def _fixed_point(turn: ReturnMap, ends: np.ndarray, gains: np.ndarray) -> float:
    """Each round tries the secant's guess, points close on both sides of it, and a few spread over the bracket."""
    for _ in range(12):
        width, guess = ends[1] - ends[0], ends[0] + (ends[1] - ends[0]) * gains[0] / (gains[0] - gains[1])
        if np.abs(gains).min() < 1e-4 * turn.noise(ends)[0] or width < 1e-12 * ends[1]:
            break
        near = guess + width * np.array([-0.03, -1e-3, -1e-5, 0, 1e-5, 1e-3, 0.03])
        trials = np.union1d(np.clip(near, *ends), np.linspace(ends[0], ends[1], 5))
        found = np.concatenate([gains[:1], turn(trials[1:-1])[0], gains[1:]])
        past = int(np.argmax(~(found > 0)))
        if np.isnan(found[past]):
            break
        ends, gains = trials[past - 1 : past + 1], found[past - 1 : past + 1]
    return float(guess)

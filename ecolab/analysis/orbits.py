"""Orbits as the window shows them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.equilibria import Equilibria
from ecolab.analysis.fates import Fate, judge
from ecolab.analysis.map_orbits import judge_generations
from ecolab.analysis.region import Region
from ecolab.analysis.screen import Polylines, Screen
from ecolab.engine.kernels.paths import sample_paths
from ecolab.engine.second_core import in_halves
from ecolab.engine.solvers.solution import Solution
from ecolab.kinds import kind_of
from ecolab.model.model import Model

RTOL = 3e-7
_MOST_POINTS = 1 << 18


@dataclass(frozen=True, eq=False)
class Orbits:
    """With `backward`, the solution holds each orbit's future and then, in the same order, each one's past."""

    count: int
    solution: Solution
    fates: list[Fate]
    paths: Polylines  # with the time as a third column
    heads: np.ndarray
    discrete: bool

    def halves(self, orbit: int) -> range:
        return range(orbit, len(self.fates), self.count)

    def series(self, orbit: int, points: int = 1500) -> tuple[np.ndarray, np.ndarray]:
        parts = [trace(self.solution, half, points, self.discrete) for half in reversed(self.halves(orbit))]
        return np.concatenate([times for times, _ in parts]), np.concatenate([states for _, states in parts])

    def states_at(self, time: float) -> np.ndarray:
        """Of every orbit; NaN for one that has ended."""
        states = self.solution.snapshot(time)[: self.count]
        return np.where((time <= self.solution.end_times[: self.count])[:, None], states, np.nan)


def solve_orbits(
    model: Model, starts: np.ndarray, until: float, backward: bool, checkpoint: Callable[[], None] = lambda: None
) -> Solution:
    return kind_of(model).solve(model, starts, until, backward, RTOL, checkpoint)


def fates_of(model: Model, region: Region, solution: Solution, equilibria: Equilibria) -> tuple[list[Fate], np.ndarray]:
    """Each orbit's fate, and the time after which it need not be drawn."""
    if kind_of(model).discrete_time:
        return judge_generations(model, region, solution), solution.end_times.copy()
    return judge(model, region, solution, equilibria, RTOL)


def draw_orbits(model: Model, screen: Screen, solution: Solution, count: int, equilibria: Equilibria) -> Orbits:
    fates, stops = fates_of(model, screen.region, solution, equilibria)
    paths = paths_of(solution, stops, screen)
    heads = screen.arrowheads(paths, 46.0, 260.0, 3 if count <= 16 else 1)
    heads[count:, :, 2:] *= -1
    return Orbits(
        count=count, solution=solution, fates=fates, paths=paths, heads=heads, discrete=kind_of(model).discrete_time
    )


def trace(solution: Solution, orbit: int, points: int, discrete: bool) -> tuple[np.ndarray, np.ndarray]:
    """Times and states, with the solver's own steps among them so that no spike is missed."""
    steps = solution.step_times(orbit)
    times = (
        steps if discrete else np.union1d(np.linspace(0, steps[-1], points), steps[:: 1 + len(steps) // (4 * points)])
    )
    if not discrete and len(steps) < 4 * points:  # a quick bend can be made of a few long steps
        long = np.arange(len(steps) - 1) if len(steps) < points / 2 else _longest_steps(solution, orbit, points // 6)
        times = np.union1d(times, steps[long, None] + np.diff(steps)[long, None] * (0.25, 0.5, 0.75))
    instants = steps[1:][np.diff(steps) == 0]  # of removals, which have a before and an after
    times = np.union1d(times, np.append(instants, np.nextafter(instants, np.inf))) if len(instants) else times
    return times, solution.states_at(orbit, times)


@np.errstate(all="ignore")
def _longest_steps(solution: Solution, orbit: int, count: int) -> np.ndarray:
    """Those that move some variable by the largest share of its whole range."""
    states = solution.states_at(orbit, solution.step_times(orbit))
    return np.nan_to_num(np.abs(np.diff(states, axis=0)) / np.ptp(states, axis=0)).max(axis=1).argsort()[::-1][:count]


def paths_of(solution: Solution, stops: np.ndarray, screen: Screen) -> Polylines:
    region = screen.region
    axes = np.column_stack([region.logarithmic, region.plot_box[:, 0], screen.pixels_per_unit])

    def sample(first: int, last: int) -> Polylines:
        points = np.empty((_MOST_POINTS * (last - first + 1) // (len(stops) + 1), 3))
        starts = np.empty(last - first + 1, np.int64)
        orbits = solution.offsets[first : last + 1], stops[first:last], solution.logarithmic, solution.signs[first:last]
        tolerance = 0.2
        while not sample_paths(solution.steps, *orbits, axes, screen.extent, tolerance, points, starts):
            tolerance *= 2
            points = np.empty((2 * len(points), 3))
        return Polylines(points[: starts[-1]], starts)

    head, *tails = in_halves(sample, len(stops), solution.is_large)
    starts = np.concatenate([head.starts, *(tail.starts[1:] + head.starts[-1] for tail in tails)])
    return Polylines(np.concatenate([part.points for part in (head, *tails)]), starts)

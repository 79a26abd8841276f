"""Orbits that can be read at any time, and how each ended."""

from collections.abc import Callable

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.orbits.map_endings import judge_generations
from ecolab.analysis.orbits.orbit_endings import Ending, judge
from ecolab.analysis.region import Region
from ecolab.engine.solvers.solution import Solution
from ecolab.kinds import kind_of
from ecolab.model.model import Model

RTOL = 3e-7


def solve_orbits(
    model: Model, starts: np.ndarray, until: float, backward: bool, checkpoint: Callable[[], None] = lambda: None
) -> Solution:
    return kind_of(model).solve(model, starts, until, backward, RTOL, checkpoint)


def endings_of(
    model: Model, region: Region, solution: Solution, equilibria: Equilibria
) -> tuple[list[Ending], np.ndarray]:
    """Each orbit's ending, and the time after which it need not be drawn."""
    if kind_of(model).discrete_time:
        return judge_generations(model, region, solution), solution.end_times.copy()
    return judge(model, region, solution, equilibria, RTOL)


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

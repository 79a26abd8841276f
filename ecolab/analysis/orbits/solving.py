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

RTOL, DRAFT_RTOL = 3e-7, 5e-6


def solve_orbits(
    model: Model,
    starts: np.ndarray,
    until: float,
    backward: bool,
    checkpoint: Callable[[], None] = lambda: None,
    rtol: float = RTOL,
) -> Solution:
    return kind_of(model).solve(model, starts, until, backward, rtol, checkpoint)


def endings_of(
    model: Model, region: Region, solution: Solution, equilibria: Equilibria, rtol: float = RTOL
) -> tuple[list[Ending], np.ndarray]:
    """Each orbit's ending, and the time after which it need not be drawn."""
    if kind_of(model).discrete_time:
        return judge_generations(model, region, solution), solution.end_times.copy()
    return judge(model, region, solution, equilibria, rtol)


def trace(solution: Solution, orbit: int, points: int, discrete: bool) -> tuple[np.ndarray, np.ndarray]:
    """Times and states, with the solver's own steps among them so that no spike is missed."""
    steps = solution.step_times(orbit)
    lengths, parts = np.diff(steps), [steps]
    if not discrete:
        parts = [np.linspace(0, steps[-1], points), steps[:: 1 + len(steps) // (4 * points)]]
    if not discrete and len(steps) < 4 * points:  # a quick bend can be made of a few long steps
        long = np.arange(len(steps) - 1) if len(steps) < points / 2 else _longest_steps(solution, orbit, points // 6)
        parts.append((steps[long, None] + lengths[long, None] * (0.25, 0.5, 0.75)).ravel())
    if not lengths.all():
        instants = steps[1:][lengths == 0]  # of removals, which have a before and an after
        parts += [instants, np.nextafter(instants, np.inf)]
    times = np.unique(np.concatenate(parts)) if len(parts) > 1 else steps
    return times, solution.states_at(orbit, times)


@np.errstate(all="ignore")
def _longest_steps(solution: Solution, orbit: int, count: int) -> np.ndarray:
    """Those that move some variable by the largest share of its whole range."""
    states = solution.states_at(orbit, solution.step_times(orbit))
    return np.nan_to_num(np.abs(np.diff(states, axis=0)) / np.ptp(states, axis=0)).max(axis=1).argsort()[::-1][:count]

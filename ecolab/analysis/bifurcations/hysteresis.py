"""Where a state goes while a parameter is raised slowly, and lowered again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ecolab.analysis.orbits.solving import solve_orbits
from ecolab.analysis.region import Region
from ecolab.model.model import Model
from ecolab.model.system import Interval

STEPS = 100  # each way


class Passage(NamedTuple):
    values: np.ndarray
    low: np.ndarray  # of each variable once it has settled at that value; NaN after the orbit ends
    high: np.ndarray


def slow_passage(
    model: Model,
    name: str,
    ends: Interval,
    region: Region,
    start: np.ndarray,
    until: float,
    checkpoint: Callable[[float], None],
) -> Passage:
    rising = np.linspace(*ends, STEPS + 1)
    values, state = np.append(rising, rising[-2::-1]), start
    low, high = np.full((2, len(values), len(start)), np.nan)
    for step, value in enumerate(values.tolist()):
        checkpoint(step / len(values))
        # A trace is added, as noise or immigrants would, or it would stay on an equilibrium that has turned unstable.
        nudged = state + 1e-4 * region.spans * np.linspace(1, 0.7, len(start))
        solution = solve_orbits(model.undisturbed.with_parameters(**{name: value}), nudged[None], 2 * until, False)
        times = solution.step_times(0)
        states = solution.states_at(0, times[times >= 0.6 * times[-1]])
        if not (times[-1] >= until and region.contains(states, 1e3).all()):
            break
        low[step], high[step], state = states.min(axis=0), states.max(axis=0), states[-1]
    return Passage(values, low, high)

"""Maps: one generation from the last, such as N[t+1] = R N."""

import math
from collections.abc import Callable

import numpy as np

from ecolab.engine.solvers.maps import as_solution, iterate
from ecolab.engine.solvers.rows import Orbit, whole_steps
from ecolab.engine.solvers.solution import Solution
from ecolab.kinds.kind import ALL_STEPS, Ability, Kind
from ecolab.model.model import Model

MOST_GENERATIONS = 20_000  # on screen


def _simulate(model: Model, starts: np.ndarray, until: float, _rtol: float, every: float | None) -> list[Orbit]:
    return [Orbit(*orbit) for orbit in iterate(model, starts, *whole_steps(until, every, starts.size))]


def _solve(
    model: Model, starts: np.ndarray, until: float, _backward: bool, _rtol: float, checkpoint: Callable[[], None]
) -> Solution:
    generations = min(math.ceil(until), MOST_GENERATIONS, 2 * ALL_STEPS // max(1, starts.size))
    return as_solution(iterate(model, starts, generations, 1, checkpoint), len(model.variables))


MAP = Kind(
    noun="a map",
    recognises=lambda system: bool(system.updates),
    simulate=_simulate,
    solve=_solve,
    discrete_time=True,
    abilities=frozenset(Ability),
)

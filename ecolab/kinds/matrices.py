"""Matrix models: the ages or stages of one population, projected by a Leslie or Lefkovitch matrix."""

import math
from collections.abc import Callable

import numpy as np

from ecolab.engine.solvers.maps import as_solution
from ecolab.engine.solvers.matrices import project, rates_of
from ecolab.engine.solvers.rows import Orbit, whole_steps
from ecolab.engine.solvers.solution import Solution
from ecolab.kinds.kind import NOT_EQUATIONS, Ability, Kind
from ecolab.model.model import Model


def _simulate(model: Model, starts: np.ndarray, until: float, _rtol: float, every: float | None) -> list[Orbit]:
    steps, matrix = whole_steps(until, every, starts.size), rates_of(model).matrix
    return [Orbit(*project(matrix, start, *steps)) for start in starts]


def _solve(
    model: Model, starts: np.ndarray, until: float, _backward: bool, _rtol: float, _checkpoint: Callable[[], None]
) -> Solution:
    matrix = rates_of(model).matrix
    return as_solution([project(matrix, start, math.ceil(until)) for start in starts], len(model.variables))


MATRIX = Kind(
    noun="a matrix model",
    recognises=lambda system: system.projection is not None,
    simulate=_simulate,
    solve=_solve,
    discrete_time=True,
    staged=True,
    refusals={
        Ability.FIT: NOT_EQUATIONS,
        Ability.SWEEP: "A matrix has no bifurcations. Its Life history page shows the growth rate against a parameter.",
        Ability.INTERVENE: "a matrix model cannot have interventions. Remove them, or write the model as a map.",
    },
)

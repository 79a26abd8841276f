"""Flows: ordinary differential equations, such as N' = r N."""

from collections.abc import Callable

import numpy as np

from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.rows import flow_rows
from ecolab.engine.solvers.solution import Keep, Solution
from ecolab.kinds.kind import ALL_STEPS, Ability, Kind
from ecolab.model.model import Model

_MOST_STEPS = 30_000  # of one orbit


def solve_flow(
    model: Model, starts: np.ndarray, until: float, backward: bool, rtol: float, checkpoint: Callable[[], None]
) -> Solution:
    ends = [until, -until] if backward else [until]
    spans = np.repeat(ends, len(starts))
    budget = min(_MOST_STEPS, ALL_STEPS // max(1, len(spans)))
    starts = np.tile(starts, (len(ends), 1))
    return integrate(model, starts, spans, rtol, Keep.DENSE, None, budget, checkpoint, both_cores=True)


FLOW = Kind(
    noun="a flow",
    recognises=lambda system: not system.updates,
    simulate=flow_rows,
    solve=solve_flow,
    differential=True,
    abilities=frozenset(Ability),
)

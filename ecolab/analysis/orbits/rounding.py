"""Where a map's orbit was rounded onto zero. What follows is the computer's doing, and not the model's."""

import numpy as np

from ecolab.analysis.orbits.orbit_endings import Ending
from ecolab.engine import evaluate
from ecolab.engine.solvers.solution import End
from ecolab.model.graph.expression import JUMPS, Operation, walk
from ecolab.model.model import Model

_CUT_OFFS = JUMPS | {Operation.MIN, Operation.MAX}
_EXACT_GENERATIONS = 10  # too few for rounding errors to have steered the orbit


def before_rounding(model: Model, states: np.ndarray, ending: Ending) -> tuple[int, Ending]:
    """How many of the states can be believed, and the ending that they have."""
    gone = np.flatnonzero((states[-1] == 0) & states.any(axis=0)).tolist()
    for count, k in sorted((int(np.flatnonzero(states[:, k])[-1]) + 1, k) for k in gone):
        growth = np.log(np.abs(evaluate.linearise(model, model.system.updates, states[count:][:200])[1][:, k, k]))
        growth = growth[~np.isnan(growth)]
        if not growth[len(growth) // 2 :].sum() > 0:
            continue  # it would not have come back in any case
        last = states[count - 1]
        if evaluate.values(model, model.system.updates, last[None] * (1 - 1e-9))[k, 0]:  # only this state lands on 0
            if count > _EXACT_GENERATIONS:
                return count, Ending(End.STEP_LIMIT, count - 1.0, tuple(last.tolist()))
        elif not any(node.operation in _CUT_OFFS for node in walk([model.system.updates[k]])):
            return count, Ending(End.UNDERFLOW, float(count), tuple(states[count].tolist()))
    return len(states), ending

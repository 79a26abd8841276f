"""What switches on the state do to a disturbance, by Filippov's theory (di Bernardo and others, Piecewise-smooth
Dynamical Systems, chapter 2). The Jacobian alone knows nothing of them.
"""

import math

import numpy as np

from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import approaches, state_switches
from ecolab.model.model import Model

_ON_IT = 1e-5  # of the range of a switch's level along the orbit


@np.errstate(all="ignore")
def logarithm_of_squeeze(model: Model, points: np.ndarray) -> float:
    """Of the factor by which switches scale small areas, along the points of a closed orbit in order of time.

    A crossing scales them by the ratio of the speeds across the switch. A slide flattens them, which gives −∞.
    The points must crowd up to each crossing, as the solver's steps do.
    """
    total = 0.0
    for switch in state_switches(model.system):
        level, below, above = evaluate.values(model, (switch.level, *approaches(model.system, switch)), points)
        past = level - np.round(level) if switch.stepped else level
        near = np.abs(past) <= _ON_IT * max(np.ptp(level), np.abs(past).max())
        for held, result in (((below > 0) & (above < 0), -math.inf), ((below < 0) & (above > 0), math.inf)):
            if np.count_nonzero(near & held) > 2:
                return result
        sides = np.floor(level) if switch.stepped else level > 0
        for k in np.flatnonzero(sides[:-1] != sides[1:]).tolist():
            at = k + int(abs(past[k + 1]) < abs(past[k]))
            if 0 < (ratio := above[at] / below[at]) < math.inf:
                total += math.log(ratio if level[k + 1] > level[k] else 1 / ratio)
    return total


@np.errstate(all="ignore")
def crossings(model: Model, points: np.ndarray) -> np.ndarray:
    """The index of each point of a closed orbit that is the last before it crosses a switch."""
    crossed = np.zeros(len(points), bool)
    for switch in state_switches(model.system):
        (level,) = evaluate.values(model, (switch.level,), points)
        sides = np.floor(level) if switch.stepped else level > 0
        crossed |= sides != np.roll(sides, -1)
    return np.flatnonzero(crossed)


@np.errstate(all="ignore")
def meets_a_switch(model: Model, points: np.ndarray) -> bool:
    """Whether these points of an orbit lie on both sides of a switch, or on it."""
    for switch in state_switches(model.system):
        (guard,) = evaluate.values(model, (switch.guard,), points)
        if guard.min() < 0 < guard.max() or np.abs(guard).min() <= _ON_IT * np.abs(guard).max():
            return True
    return False

"""Whether an orbit from near an equilibrium does what its verdict says."""

import math
from functools import partial

import numpy as np

from ecolab.analysis.equilibria.linearisation import Linearisation
from ecolab.engine.reference import Reference
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_MOST_STEPS = 1200
_TURN = 13  # steps in one turn of a spiral


def contradicted(model: Model, point: np.ndarray, lengths: np.ndarray, linear: Linearisation, stability: str) -> bool:
    """For a Jacobian that does not change with time. `lengths` give a size to the variables that are zero."""
    if stability == "undecided" or not linear.exists or linear.is_limit or not len(linear.eigenvectors):
        return False
    of_a_map, lead = kind_of(model).discrete_time, complex(linear.eigenvalues[0])
    units = np.where(point == 0, lengths, np.abs(point))
    vector = linear.eigenvectors[0] / units
    vector = (vector / vector[np.abs(vector).argmax()]).real
    if lead == (1 if of_a_map else 0):
        return _drift_contradicts(model, point, units, vector, linear, stability)
    step = 0.0 if of_a_map else 0.5 / abs(lead)
    expected = math.log(max(abs(lead), 1e-3)) if of_a_map else step * lead.real
    wanted = {"stable": -1, "unstable": 1}.get(stability, 0)
    # A chain of n equal rates lets a disturbance grow for a while, however stable it is.
    count = int(min(_MOST_STEPS, max(4 * _TURN, (6 + 3 * len(point)) / (abs(expected) or math.inf))))
    offset = np.linspace(1, 0.37, len(point)) if expected < 0 and count < _MOST_STEPS else vector
    turn = 2 * math.pi / (abs(np.angle(lead)) or math.inf) if of_a_map else _TURN
    measure = partial(_growth, Reference(model), point, offset, step, count, int(max(_TURN, turn)))
    first = measure(1e-7 * units)
    if not abs(first) * count > 2 or first * wanted > 0:
        return False
    return bool(abs(measure(1e-10 * units) / first - 1) < 0.3)  # else the disturbance was too large to be linear


def _growth(
    reference: Reference, point: np.ndarray, offset: np.ndarray, step: float, count: int, turn: int, nudges: np.ndarray
) -> float:
    """The logarithm of the growth in one step, over the second half of the orbit. NaN if it cannot be told."""
    growths, half = reference.disturb(point, nudges, offset, step, count), count // 2
    if len(growths) < count or turn > half:
        return math.nan
    return float(growths[-turn:].max() - growths[-half - turn : -half].max()) / half


def contradicted_with_seasons(
    model: Model, point: np.ndarray, lengths: np.ndarray, period: float, stability: str
) -> bool:
    """For a state at rest in a model that repeats with this period."""
    if stability not in ("stable", "unstable"):
        return False
    reference, units = Reference(model), np.where(point == 0, lengths, np.abs(point))
    offset, rates = np.linspace(1, 0.37, len(point)), []
    # Only a disagreement is looked at more closely, and it must last as the steps shorten and the time lengthens.
    for steps, periods in ((48, 6), (400, 40), (1600, 160)):
        steps = int(period) if kind_of(model).discrete_time else steps
        step = 0.0 if kind_of(model).discrete_time else period / steps
        rates.append(steps * _growth(reference, point, offset, step, steps * periods, steps, 1e-8 * units))
        if not abs(rates[-1]) > 0.05 or (rates[-1] < 0) == (stability == "stable"):
            return False
    return bool(abs(rates[2] / rates[1] - 1) < 0.1)


def _drift_contradicts(
    model: Model, point: np.ndarray, units: np.ndarray, vector: np.ndarray, linear: Linearisation, stability: str
) -> bool:
    """With a zero eigenvalue: along its direction, from both sides. A map creeps there as its rates' flow would."""
    speeds = np.abs(linear.eigenvalues - (1 if kind_of(model).discrete_time else 0))
    if np.count_nonzero(speeds == 0) > 1 or stability == "neutral":
        return False
    reference = Reference(model, for_orbits=True)
    for size in (1e-3, 1e-5):  # another equilibrium may lie nearer than the first of these
        returns = [_returns(reference, point, units, side * size * vector) for side in (1, -1)]
        seen = "stable" if all(returns) else "semistable" if any(returns) else "unstable"
        if None in returns or stability == seen:
            return False
    return True


@np.errstate(all="ignore")
def _returns(reference: Reference, point: np.ndarray, units: np.ndarray, offset: np.ndarray) -> bool | None:
    """Whether the offset halves before it doubles. None if it does neither."""
    start, size = point + offset * units, np.abs(offset).max()
    speed = np.abs(reference.rates(start)[0] / units).max()
    if not 0 < speed < math.inf:
        return None
    times = np.append(0, np.geomspace(0.01, 1e9, 60) * size / speed)
    distances = np.abs((reference.follow(start, times, units, 1e-2 * size, most_steps=600) - point) / units).max(axis=1)
    changed = np.flatnonzero((distances < size / 2) | (distances > 2 * size))
    return bool(distances[changed[0]] < size) if len(changed) else None

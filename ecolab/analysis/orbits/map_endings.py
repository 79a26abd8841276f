"""How each orbit of a map ended."""

import numpy as np

from ecolab.analysis.orbits.orbit_endings import Ending, Outcome
from ecolab.analysis.region import Region
from ecolab.engine.solvers.maps import Iteration
from ecolab.engine.solvers.solution import End, Solution
from ecolab.model.interventions import last_time
from ecolab.model.model import Model

_NEAR = 1e-3  # of the view
_LONGEST_PERIOD = 64
_STRIDE = 60  # generations between the states that are extrapolated


@np.errstate(all="ignore")
def judge_generations(model: Model, region: Region, solution: Solution) -> list[Ending]:
    """Each orbit is carried on to see what it tends to. It has reached that if it is near, and that attracts."""
    ends, size = solution.end_states, len(model.variables)
    endings = list(map(Ending, solution.ends, solution.end_times.tolist(), map(tuple, ends.tolist())))
    until = float(solution.end_times.max(initial=0))
    if not model.system.autonomous or not len(ends) or last_time(model.interventions, until) > until:
        return endings
    onward = Iteration(model, ends, tangent=True)
    soon = onward.advance(_LONGEST_PERIOD, _LONGEST_PERIOD)
    onward.advance(2000)
    onward.stretches[:] = 0
    limits = onward.advance(2 * _LONGEST_PERIOD, 2 * _LONGEST_PERIOD)
    for orbit, (ending, limit) in enumerate(zip(endings, limits, strict=True)):
        lengths, start = region.lengths_at(ends[orbit]), solution.steps[solution.offsets[orbit], 1 : 1 + size]
        again = np.flatnonzero(np.abs((soon[orbit] - ends[orbit]) / lengths).max(axis=1) < 1e-12)
        repeats = np.flatnonzero(np.abs((limit[-2::-1][:_LONGEST_PERIOD] - limit[-1]) / lengths).max(axis=1) < 1e-9)
        near = np.abs((limit - ends[orbit]) / lengths).max(axis=1).min() < _NEAR
        if ending.end is not End.TIME:
            continue
        if len(again) and np.abs((soon[orbit] - start) / lengths).max(axis=1).min() < 1e-12:
            period, outcome, place = int(again[0]) + 1, Outcome.CLOSED, start
        elif len(repeats) and near and onward.stretches[orbit] < -1e-6 and _keeps_to(limit / lengths, repeats[0] + 1):
            period, outcome = int(repeats[0]) + 1, Outcome.CYCLE
            place = _limit_of(limit, lengths) if period == 1 else limit[-1]
            if np.isnan(place).any():
                continue
        else:
            continue
        settled = Ending(Outcome.SETTLED, ending.time, tuple(place.tolist()))
        endings[orbit] = settled if period == 1 else Ending(outcome, ending.time, ending.state, period)
    return endings


def _limit_of(states: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Where a slow approach is heading, by Aitken's rule. NaN for a variable that has still far to go."""
    first, middle, last = states[-1 - 2 * _STRIDE :: _STRIDE]
    is_moving = np.abs(last - middle) > 1e-9 * np.abs(last)
    to_go = np.where(is_moving, (last - middle) ** 2 / (2 * middle - first - last), 0)
    is_zero = (np.abs(last / lengths) <= 1e-9) | (np.abs(last + to_go) < 1e-3 * np.abs(last))
    return np.where(is_zero, 0, np.where(np.abs(to_go) < 1e-4 * np.abs(last), last, np.nan))


def _keeps_to(states: np.ndarray, period: int) -> bool:
    """All along, and not only at the end, where a chaotic orbit may happen to lie in a deep trough."""
    return bool(np.abs(states[period:] - states[:-period]).max() < 1e-6)

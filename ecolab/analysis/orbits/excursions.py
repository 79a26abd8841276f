"""How far orbits range, for a view that is to hold them."""

import numpy as np

from ecolab.analysis.cycles.forcing import forcing_period
from ecolab.analysis.orbits.solving import trace
from ecolab.engine import evaluate
from ecolab.engine.reference import Reference
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.maps import Iteration
from ecolab.engine.solvers.solution import End, Keep, to_states
from ecolab.engine.solvers.timeline import switches
from ecolab.kinds import kind_of
from ecolab.model.interventions import last_time
from ecolab.model.model import Model

_MOST_STEPS = 6000
_ROUNDS, _LONGER = 6, 100.0


@np.errstate(all="ignore")
def from_start(model: Model, start: np.ndarray, late_only: bool = False) -> np.ndarray:
    """The least and the greatest of each variable along a flow's orbit, on whatever scale of time it runs.

    A variable that grows without end counts until the others have done. There are no rows if all of them do.
    """
    start, size = np.array(start, float), len(start)
    times, states, until = np.zeros(1), start[None], _first_span(model, start)
    for _ in range(_ROUNDS):
        solution = integrate(model, start, until, 1e-5, Keep.DENSE, None, _MOST_STEPS // (1 + size // 20))
        if solution.end_times[0] > times[-1]:
            times, states = trace(solution, 0, 1500, False)
        if solution.ends[0] is not End.TIME or (not model.system.autonomous and _is_bounded(times, states).all()):
            break
        until *= _LONGER
    bounded = _is_bounded(times, states) & np.isfinite(states).all(axis=0)
    if solution.ends[0] is End.BLEW_UP or len(times) < 2:
        bounded[:] = False
    if not np.any(bounded & (np.ptp(states, axis=0) > 0)):
        return states[:1] if bounded.all() else states[:0]
    if late_only:
        late = states[times >= times[-1] / 2]
        return np.array([late.min(axis=0), late.max(axis=0)]) if bounded.all() else states[:0]
    reach = np.maximum.accumulate(np.abs(states[:, bounded] - start[bounded]))
    last = len(times) if bounded.all() else 1 + int(np.all(reach >= 0.99 * reach[-1], axis=1).argmax())
    extremes = np.array([states[:last].min(axis=0), states[:last].max(axis=0)])
    return extremes[np.all(np.abs(extremes) < 1e30, axis=1)]


def _is_bounded(times: np.ndarray, states: np.ndarray) -> np.ndarray:
    early, ever = np.abs(states[times <= times[-1] / 2]).max(axis=0), np.abs(states).max(axis=0)
    return (ever <= 1.25 * early) & (ever < 1e30)


def _first_span(model: Model, start: np.ndarray) -> float:
    jumps = switches(model, 0, 1e9, 20)[0][:, 1]
    last = max(last_time(model.interventions, np.inf), jumps.max(initial=0) if len(jumps) < 20 else 0)
    slopes = np.nan_to_num(evaluate.linearise(model, model.system.rates, start)[1][0], posinf=0, neginf=0)
    fastest = float(np.abs(np.linalg.eigvals(slopes)).max())
    settling = 100 / min(max(fastest, 1e-12), 1e12) if fastest else 100.0
    return max(model.until or 0, 30 * (forcing_period(model) or 0), 3 * last, settling)


@np.errstate(all="ignore")
def usual_sizes(model: Model, landmarks: np.ndarray) -> np.ndarray:
    """For each variable, the largest among the landmarks. If that is zero, the size at which it begins to matter.

    That is where it first changes another rate by as much as that rate's own terms. It is NaN if there is none.
    """
    sizes, reference = np.abs(landmarks).max(axis=0, initial=0), Reference(model)
    usual, trials = np.where(sizes > 0, sizes, np.nan), np.append(0, 10.0 ** np.arange(-15, 15.1, 0.25))
    if not sizes.any() or len(sizes) > 12:
        return usual
    for index in np.flatnonzero(sizes == 0).tolist():
        states = np.tile(0.47 * sizes, (len(trials), 1))
        states[:, index] = trials
        rates, doubts = reference.rates(states, 0.37, 1e-6)
        terms = np.where((doubts[0] > 0) & (sizes > 0), doubts[0] / 1e-6, np.inf)
        matters = np.any(np.abs(rates - rates[0]) > 0.5 * terms, axis=1)
        usual[index] = trials[matters.argmax()] if matters.any() else np.nan
    return usual


@np.errstate(all="ignore")
def from_elsewhere(model: Model, landmarks: np.ndarray) -> np.ndarray:
    """The extremes of other orbits that stay bounded, and for a map those of its own starts too."""
    size, usual = len(model.variables), np.nan_to_num(usual_sizes(model, landmarks), nan=1)
    starts = usual * np.array([[0.83], [0.37]])
    if kind_of(model).discrete_time:
        paths = _generations(model, starts, usual, bool(landmarks.any()))
    else:
        paths = _from_above(model, usual)
    halves = [(np.abs(path[: len(path) // 2]).max(), np.abs(path).max()) for path in paths]
    bounded = [path for path, (early, ever) in zip(paths, halves, strict=True) if ever <= 1.5 * early < 1e30]
    extremes = np.reshape([extreme(path, axis=0) for path in bounded for extreme in (np.min, np.max)], (-1, size))
    if kind_of(model).discrete_time:
        return extremes
    # Beside a start that somebody chose, only where these made-up ones end is of interest.
    return np.vstack([extremes, *(from_start(model, start, late_only=bool(model.starts)) for start in starts)])


def _generations(model: Model, starts: np.ndarray, usual: np.ndarray, has_landmarks: bool) -> list[np.ndarray]:
    size = len(usual)
    starts = np.vstack([np.reshape(model.starts[:8], (-1, size)), starts])
    paths = list(Iteration(model, starts).advance(2000, 2000))
    if size > 1 and has_landmarks:  # swings that grow without end can underflow, and then look bounded
        paths = [path for path in paths if path.all() or np.all(np.abs(path) < 1e3 * usual.max())]
    if size == 1 and has_landmarks:  # the top of the hump bounds every cycle, the unstable ones too
        hump = evaluate.values(model, model.system.updates, np.linspace(0, usual[0], 200))[0]
        if not np.isinf(hump).any():
            paths.append(np.full((2, 1), min(np.nanmax(hump, initial=0), 1e6 * usual[0])))
    return paths


def _from_above(model: Model, usual: np.ndarray) -> list[np.ndarray]:
    """The late parts of orbits that start past any threshold. Only where two of them meet counts."""
    starts, grid = usual * np.array([[1.5], [30], [1000]]), np.linspace(0.5, 1, 300) * _first_span(model, usual)
    found = integrate(model, starts, grid[-1], 1e-5, Keep.ENDS, grid, _MOST_STEPS)
    states = to_states(found.samples, found.signs[:, None], found.logarithmic)
    late = [states[k] for k, end in enumerate(found.ends) if end is End.TIME]
    return [p for p in late if any(q is not p and np.allclose(p[-1], q[-1], 0.05, 0) for q in late)]

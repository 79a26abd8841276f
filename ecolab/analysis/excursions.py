"""How far orbits range, for a view that is to hold them."""

import numpy as np

from ecolab.analysis.forcing import forcing_period
from ecolab.analysis.orbits import trace
from ecolab.engine import evaluate
from ecolab.engine.integrate import integrate
from ecolab.engine.iterate import Iteration
from ecolab.engine.solution import End, Keep, to_states
from ecolab.engine.timeline import switches
from ecolab.model.interventions import last_time
from ecolab.model.model import Model

_MOST_STEPS = 6000
_ROUNDS, _LONGER = 6, 100.0


@np.errstate(all="ignore")
def from_start(model: Model, start: np.ndarray) -> np.ndarray:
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
        return states[: int(bounded.all())]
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
def from_elsewhere(model: Model, landmarks: np.ndarray) -> np.ndarray:
    """The extremes of other orbits that stay bounded, and for a map those of its own starts too."""
    size = len(model.variables)
    usual = np.where(landmarks.any(axis=0), np.abs(landmarks).max(axis=0, initial=0), 1.0)
    starts = usual * np.array([[0.83], [0.37]])
    if model.kind == "map":
        starts = np.vstack([np.reshape(model.starts[:8], (-1, size)), starts])
        paths = list(Iteration(model, starts).advance(2000, 2000))
        if size > 1 and landmarks.any():  # swings that grow without end can underflow, and then look bounded
            paths = [path for path in paths if path.all() or np.all(np.abs(path) < 1e3 * usual.max())]
        if size == 1 and landmarks.any():  # the top of the hump bounds every cycle, the unstable ones too
            hump = evaluate.values(model, model.system.updates, np.linspace(0, usual[0], 200))[0]
            if not np.isinf(hump).any():
                paths.append(np.full((2, 1), min(np.nanmax(hump, initial=0), 1e6 * usual[0])))
    else:
        grid = np.linspace(0, max(model.until or 0, 30 * (forcing_period(model) or 0)) or 100, 600)
        above = usual * np.array([[1.5], [30], [1000]])  # past any threshold; only where two of these meet counts
        found = integrate(model, np.vstack([starts, above]), grid[-1], 1e-5, Keep.ENDS, grid, 20_000)
        states = to_states(found.samples, found.signs[:, None], found.logarithmic)
        paths = [states[k, 300 * (k >= len(starts)) :] for k, end in enumerate(found.ends) if end is End.TIME]
        late = [path for path in paths if len(path) < len(grid)]
        agree = [p for p in late if any(q is not p and np.allclose(p[-1], q[-1], rtol=0.05) for q in late)]
        paths = [path for path in paths if len(path) == len(grid)] + agree
    halves = [(np.abs(path[: len(path) // 2]).max(), np.abs(path).max()) for path in paths]
    bounded = [path for path, (early, ever) in zip(paths, halves, strict=True) if ever <= 1.5 * early < 1e30]
    return np.reshape([extreme(path, axis=0) for path in bounded for extreme in (np.min, np.max)], (-1, size))

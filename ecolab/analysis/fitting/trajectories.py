"""A model's states at given times, for many sets of parameters and starts at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.maps import Iteration
from ecolab.engine.solvers.solution import End, Keep, to_states
from ecolab.engine.solvers.timeline import stretches, time_switches
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import TIME, constant, substitute
from ecolab.model.interventions import Removal, Spell
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system


@once_per_system
def _shifted(system: System, origin: float) -> System:
    later = {TIME: TIME + constant(origin)}
    variables = tuple(
        replace(v, rate=rate) for v, rate in zip(system.variables, substitute(system.rates, later), strict=True)
    )
    return replace(
        system, variables=variables, updates=tuple(substitute(system.updates, later)), events=(), _derived={}
    )


def starting_at(model: Model, origin: float) -> Model:
    """Rates that depend on time read the data's own clock. Any other model begins with the first count."""
    if model.system.autonomous or not origin:
        return model
    moved = [
        replace(each, start=each.start - origin, end=each.end - origin)
        if isinstance(each, Spell)
        else replace(each, time=each.time - origin)
        for each in model.interventions
    ]
    kept = tuple(each for each in moved if not isinstance(each, Removal) or each.time > 0)
    return replace(model, system=_shifted(model.system, origin), interventions=kept)


@np.errstate(all="ignore")
def states_at(
    model: Model,
    values: np.ndarray,
    times: np.ndarray,
    rtol: float,
    most_steps: int,
    checkpoint: Callable[[], None] = lambda: None,
) -> np.ndarray:
    """Each row of `values` is the parameters and then the start. The result is by row, time and variable.

    `times` rise from 0. It is NaN after an orbit ends.
    """
    parameters, starts = np.split(values, [len(model.parameters)], axis=1)
    result, usable = np.full((len(values), len(times), starts.shape[1]), np.nan), np.isfinite(values).all(axis=1)
    if kind_of(model).discrete_time:
        result[usable] = _generations(model, parameters[usable], starts[usable], times.astype(int), checkpoint)
    elif model.interventions or time_switches(model.system):  # where the solver must land depends on the parameters
        for row in np.flatnonzero(usable):
            own = replace(model, set_parameters=dict(zip(model.parameters, parameters[row].tolist(), strict=True)))
            result[row] = _flow(own, None, starts[row], times, rtol, most_steps, checkpoint)[0]
    elif usable.any():
        result[usable] = _flow(model, parameters[usable], starts[usable], times, rtol, most_steps, checkpoint)
    result[:, times == 0] = starts[:, None]
    return result


def _flow(
    model: Model,
    parameters: np.ndarray | None,
    starts: np.ndarray,
    times: np.ndarray,
    rtol: float,
    most_steps: int,
    checkpoint: Callable[[], None],
) -> np.ndarray:
    found = integrate(
        model, starts, float(times[-1]), rtol, Keep.ENDS, times, most_steps, checkpoint, parameters=parameters
    )
    states = to_states(found.samples, found.signs[:, None], found.logarithmic)
    finished = np.array([end is End.TIME for end in found.ends])[:, None, None]
    return np.where(
        (np.arange(len(times)) < found.sampled[:, None])[..., None],
        states,
        np.where(finished, found.end_states[:, None], np.nan),
    )


def _generations(
    model: Model, parameters: np.ndarray, starts: np.ndarray, times: np.ndarray, checkpoint: Callable[[], None]
) -> np.ndarray:
    orbits, pieces, now = Iteration(model, starts), stretches(model, float(times[-1])), 0
    result = np.empty((len(starts), len(times), starts.shape[1]))
    for end, kept in zip(np.ceil(pieces.ends).astype(int).tolist(), pieces.kept, strict=True):
        orbits.parameters[:] = parameters
        for spell in model.interventions:
            if isinstance(spell, Spell) and spell.start <= now < spell.end:
                orbits.parameters[:, list(model.parameters).index(spell.parameter)] = spell.value
        while now < end:
            checkpoint()
            count = min(end - now, 4096)
            wanted = (times > now) & (times <= now + count)
            result[:, wanted], now = orbits.advance(count, count)[:, times[wanted] - now - 1], now + count
        orbits.states[:] *= kept
        result[:, times == end] = orbits.states[:, None]
    return result

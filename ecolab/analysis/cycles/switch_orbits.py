"""Where orbits end up under a switch, which can hold a state or keep up a cycle with no equilibrium."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.equilibria.saltation import meets_a_switch
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import state_switches
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep
from ecolab.explain.sentences import equilibria as words
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_STILL = 1e-3  # of the state's own size


class LateOrbit(NamedTuple):
    middle: np.ndarray
    circles: bool  # or else it is held there


def usual_rate(model: Model, region: Region) -> float:
    states = region.at_shares(np.random.default_rng(0).random((32, len(model.variables))))
    return float(np.median(np.nan_to_num(np.abs(evaluate.rates(model, states) / region.spans)).max(axis=1))) or 1.0


def slowest_rate(model: Model, region: Region, equilibria: Sequence[Equilibrium]) -> float:
    rates = [rate for each in equilibria for rate in np.abs(each.eigenvalues).tolist() if rate > 0]
    return min([*rates, usual_rate(model, region)])


@np.errstate(all="ignore")
def late_orbits(
    model: Model, region: Region, equilibria: Sequence[Equilibrium], checkpoint: Callable[[], None] = lambda: None
) -> list[LateOrbit]:
    """Of a few orbits, each different one that ends by circling through a switch or by resting on one."""
    size, found = len(model.variables), list[LateOrbit]()
    if not state_switches(model.system) or not kind_of(model).differential or not model.system.autonomous:
        return found
    shares = (np.outer(np.arange(1, 7), np.sqrt(np.arange(size) + 2.1)) % 1) ** 1.5
    starts = np.vstack([np.reshape(model.starts[:2], (-1, size)), region.at_shares(shares)])
    until = 200 / slowest_rate(model, region, equilibria)
    solution = integrate(model.undisturbed, starts, until, 1e-6, Keep.DENSE, None, 3000, checkpoint)
    for orbit, end in enumerate(solution.ends):
        late = solution.states_at(orbit, np.linspace(0.6, 1, 2000) * solution.end_times[orbit])
        if end not in (End.TIME, End.STEP_LIMIT, End.STUCK) or not np.isfinite(late).all():
            continue
        middle, extents = late.mean(axis=0), np.ptp(late, axis=0)
        near = _STILL * np.abs(middle) + 1e-6 * region.spans
        still = bool(np.all(extents <= near))
        circles = not still and np.count_nonzero(np.diff(late > middle, axis=0), axis=0).max() >= 4
        known = [each.middle for each in found] + [each.at for each in equilibria if still]
        is_new = not any(np.all(np.abs(middle - place) <= 0.1 * extents + near) for place in known)
        if (still or circles) and is_new and (solution.sliding[orbit] or meets_a_switch(model, late)):
            found.append(LateOrbit(np.where(np.abs(middle) < 1e-6 * region.spans, 0, middle), bool(circles)))
    return found


def held_states(
    model: Model, region: Region, equilibria: Sequence[Equilibrium], checkpoint: Callable[[], None] = lambda: None
) -> list[str]:
    """In words."""
    return [
        words.held_by_a_switch(each.middle)
        for each in late_orbits(model, region, equilibria, checkpoint)
        if not each.circles and region.contains(each.middle)
    ]

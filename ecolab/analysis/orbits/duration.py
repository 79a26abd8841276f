"""For how long to plot orbits when the user has not said."""

from collections.abc import Sequence

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.framing import choose_duration, round_up
from ecolab.analysis.orbits.solving import solve_orbits
from ecolab.analysis.region import Region
from ecolab.engine.solvers.solution import End
from ecolab.kinds import kind_of
from ecolab.model.model import Model


@np.errstate(all="ignore")
def duration_to_plot(model: Model, region: Region, equilibria: Sequence[Equilibrium]) -> float:
    """With no isolated equilibrium to set the pace, as in an epidemic, the first orbit says when the action is over."""
    until = choose_duration(model, region, equilibria)
    is_plain = kind_of(model).differential and model.system.autonomous and not model.interventions
    if equilibria or not model.starts or len(model.variables) < 2 or not is_plain:
        return until
    solution = solve_orbits(model, np.array(model.starts[:1]), until, False, rtol=1e-5)
    times, states = solution.step_times(0), solution.step_states(0)
    moving = np.flatnonzero((np.abs(states - states[-1]) > 0.005 * np.ptp(states, axis=0)).any(axis=1))
    if solution.ends[0] is not End.TIME or not len(moving):
        return until
    return min(until, round_up(1.3 * float(times[moving[-1] + 1])))

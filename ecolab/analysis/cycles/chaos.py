"""Where orbits go in the long run: the Lyapunov exponent, and a map's orbit diagram.

The largest exponent is the mean growth of a tangent vector that is kept at one length (Benettin, Galgani, Giorgilli and
Strelcyn, Lyapunov characteristic exponents for smooth dynamical systems and for Hamiltonian systems, 1980).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ecolab.analysis.cycles.forcing import floquet, forcing_period
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.equilibria.saltation import meets_a_switch
from ecolab.engine.kernels.generations import tally
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.maps import Iteration, iterate
from ecolab.engine.solvers.solution import End, Keep
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ZERO, symbol
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval, System, Variable, once_per_system

_BURST = 250  # generations tallied at once, which keeps them in the processor's cache


def lyapunov_exponent(model: Model, start: Point, generations: int = 400_000) -> float:
    """The largest, after a transient a tenth as long. −∞ on a superstable cycle; NaN if the orbit ends."""
    starts, model = np.array([start], float), model.undisturbed
    if iterate(model, starts, generations // 10, generations)[0].end is not End.TIME:
        return np.nan
    orbit = Iteration(model, starts, tangent=True)
    orbit.advance(generations // 10)
    orbit.stretches[:] = 0
    orbit.advance(generations)
    exponent, end = float(orbit.stretches[0] / generations), orbit.states[0].copy()
    if exponent > 0 and np.allclose(orbit.advance(1, 1)[0, 0], end, 1e-9, 0) and _underflows(model, starts):
        return np.nan  # it was rounded onto a zero that repels, which says nothing of the true orbit
    return exponent if np.isfinite(end).all() else np.nan


def _underflows(model: Model, starts: np.ndarray) -> bool:
    """Whether a variable falls to zero from all the states near its last, and so not by landing there exactly."""
    path = np.vstack([starts, Iteration(model, starts).advance(20_000, 20_000)[0]])
    if not len(falls := np.argwhere((path[1:] == 0) & (path[:-1] != 0))):
        return False
    generation, variable = falls[0]
    return not Iteration(model, path[None, generation] * (1 - 1e-9)).advance(1, 1)[0, 0, variable]


@dataclass(frozen=True, eq=False)
class OrbitDiagram:
    values: np.ndarray  # of the parameter
    counts: np.ndarray  # by value, then by bin: how often the orbit was there
    exponents: np.ndarray
    transient: int
    kept: int


def orbit_diagram(
    model: Model,
    start: Point,
    parameter: str,
    across: Interval,
    variable: int,
    upward: Interval,
    shape: tuple[int, int] = (1000, 600),
    generations: tuple[int, int] = (1000, 1000),
    checkpoint: Callable[[float], None] = lambda _done: None,
) -> OrbitDiagram:
    """From the same start at every value. `generations` is how many are dropped, and how many kept."""
    (transient, kept), counts = generations, np.zeros(shape, np.float32)
    values = across[0] + (np.arange(shape[0]) + 0.5) / shape[0] * (across[1] - across[0])
    orbits = Iteration(model, np.tile(start, (shape[0], 1)), tangent=True)
    orbits.parameters[:, list(model.parameters).index(parameter)] = values
    orbits.advance(transient, 0, lambda: checkpoint(0))
    orbits.stretches[:] = 0
    for done in range(0, kept, _BURST):
        checkpoint((transient + done) / (transient + kept))
        burst = min(_BURST, kept - done)
        tally(orbits.advance(burst, burst), variable, *upward, counts)
    # An orbit that rests on a zero which repels was rounded onto it, and says nothing of the map.
    rounded = ((orbits.states == 0) & np.not_equal(start, 0)).any(axis=1) & (orbits.stretches > 0)
    lost = rounded | ~np.isfinite(orbits.states).all(axis=1)
    counts[lost] = 0
    return OrbitDiagram(values, counts, np.where(lost, np.nan, orbits.stretches / kept), transient, kept)


@once_per_system
def _with_tangent(system: System, relative: tuple[bool, ...]) -> System:
    """The flow, a disturbance that is kept at one length, and the logarithm of how much it would have grown.

    Where `relative`, the disturbance is a share of the population.
    """
    vector = [symbol(f"change in {x.name}") for x in system.state]
    rows = zip(system.rates, system.reduced_rates, relative, strict=True)
    rates = [per_head if share else rate for rate, per_head, share in rows]
    changes = {x: x * v if share else v for x, v, share in zip(system.state, vector, relative, strict=True)}
    images = calculus.derivatives_along(rates, changes)
    growth = sum((v * image for v, image in zip(vector, images, strict=True)), ZERO) / sum(
        (v * v for v in vector), ZERO
    )
    added = [Variable(v.name, image - growth * v) for v, image in zip(vector, images, strict=True)]
    variables = (*system.variables, *added, Variable("its growth", growth))
    return system.derived(variables, per_capita=system.per_capita + (None,) * (len(vector) + 1))


def flow_exponent(
    model: Model,
    start: Point,
    until: float,
    effort: float = 1.0,
    checkpoint: Callable[[float], None] = lambda _done: None,
    attractors: Sequence[Equilibrium | Cycle] = (),
) -> tuple[float, float]:
    """The largest Lyapunov exponent and its standard error; NaN if the orbit ends or keeps meeting a switch.

    It settles in about `until`. 64 stretches of it are carried on side by side, until their mean is known to 0.5%
    or the steps run out. On one of the stable `attractors` the exponent is known without that.
    """
    size = len(start)
    first = integrate(
        model.undisturbed, np.array(start), 8 * until, 1e-8, Keep.DENSE, None, int(2e5 / size), lambda: checkpoint(0)
    )
    if first.ends[0] not in (End.TIME, End.STEP_LIMIT):
        return np.nan, np.nan
    span = float(first.end_times[0]) / 4
    points = first.states_at(0, np.linspace(2 * span, 4 * span, 64))
    times = first.step_times(0)
    path = first.states_at(0, times)
    for each in attractors:
        reached = each.stability == "stable" and _has_reached(each, points, np.abs(path).max(axis=0))
        if reached and np.isfinite(known := _exponent_of(model, each)):
            return known, 0.0
    if meets_a_switch(model, path[times >= 2 * span]):
        return np.nan, np.nan  # the disturbance below would pass through each switch unchanged
    plain = _mean_growth(model, points, span, until, effort, (False,) * size, checkpoint)
    # A vanishing species cannot be disturbed by more than there is of it, however well it would invade.
    present = np.not_equal(start, 0) & first.logarithmic.astype(bool)
    vanishing = present & (np.abs(points).min(axis=0) < 1e-9 * np.abs(start))
    if plain[0] > 0 and vanishing.any() and np.abs(points[32:]).max() < 10 * np.abs(points[:32]).max():
        return min(plain, _mean_growth(model, points, span, until, effort, tuple(present.tolist()), checkpoint))
    return plain


def _has_reached(attractor: Equilibrium | Cycle, points: np.ndarray, peaks: np.ndarray) -> bool:
    places = attractor.points if isinstance(attractor, Cycle) else attractor.at[None]
    absent = ~places.any(axis=0)
    near = np.where(absent, 1e-3 * peaks, 0.02 * np.abs(places).max(axis=0))
    early, late = (np.abs(half[:, absent]).max(axis=0) for half in np.split(points, 2))
    return bool(np.all(late <= early)) and all(np.all(np.abs(places - x) <= near, axis=1).any() for x in points[-8:])


def _exponent_of(model: Model, attractor: Equilibrium | Cycle) -> float:
    if isinstance(attractor, Cycle):  # without forcing, a shift along the cycle never fades
        return 0.0 if model.system.autonomous else attractor.exponent / attractor.period
    if model.system.autonomous:
        return float(attractor.eigenvalues[0].real)
    if not (period := forcing_period(model)):
        return np.nan
    return floquet(model, period, lambda times: np.tile(attractor.at, (len(times), 1)))[1] / period


def is_about_zero(exponent: float, error: float, until: float) -> bool:
    return abs(exponent) < 4 * error or abs(exponent) * until < 0.02


def _mean_growth(
    model: Model,
    points: np.ndarray,
    span: float,
    until: float,
    effort: float,
    relative: tuple[bool, ...],
    checkpoint: Callable[[float], None],
) -> tuple[float, float]:
    size, extended = len(relative), Model(_with_tangent(model.system, relative), set_parameters=model.parameters)
    states = np.column_stack([points, np.random.default_rng(0).normal(size=points.shape), np.zeros(64)])
    loose = np.concatenate([np.full(size, 1e-305), np.full(size + 1, 1e-6)])
    budget = effort * 9e7 / size / min(max(3, size), 8)
    elapsed, steps, mean, error = 0.0, 0.0, np.nan, np.nan
    for round_ in range(40):
        report = partial(checkpoint, min(0.99, steps / budget))
        found = integrate(extended, states, span, 1e-7, Keep.ENDS, None, int(budget / 64), report, absolute=loose)
        if any(end is not End.TIME for end in found.ends):
            break
        states, steps = found.end_states, steps + found.attempts @ (1 + 10 * found.stiff)
        if not round_:  # the disturbances have only been finding their direction
            states[:, -1] = 0
            continue
        elapsed += span
        mean, error = float(states[:, -1].mean() / elapsed), float(states[:, -1].std() / 8 / elapsed)
        if steps > budget or error < 5e-3 * abs(mean) or (abs(mean) + error) * until < 2e-3:
            break
        span *= 1.5
    return mean, error

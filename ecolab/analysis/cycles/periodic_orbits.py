"""Periodic orbits of a flow in three variables or more: those that orbits reach, with or without some species.

An orbit that nearly repeats gives the guess, multiple shooting refines it, and its Floquet multipliers give the
stability (Seydel, Practical Bifurcation and Stability Analysis, 2010).
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.arclength import correct
from ecolab.analysis.bifurcations.shooting import MOST_SPECIES, SEGMENTS, CycleProblem, multipliers_of
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria import saltation
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.orbits.solving import trace
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion.cycles import checked
from ecolab.engine.compile.flow_tape import state_switches
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep, Solution
from ecolab.explain.sentences import cycles as words
from ecolab.model.model import Model

_MOST_LOOPS = 16  # rises of one variable in one period
_SAMPLES = 120  # between two nodes


@np.errstate(all="ignore")
def find_periodic_orbits(
    model: Model, region: Region, equilibria: Sequence[Equilibrium], checkpoint: Callable[[], None] = lambda: None
) -> list[Cycle]:
    size, model = len(model.variables), model.undisturbed
    spread = np.vstack(
        [
            np.reshape(model.starts[:4], (-1, size)),
            region.at_shares(np.random.default_rng(0).uniform(0.05, 0.7, (6, size))),
        ]
    )
    faces = itertools.product(*((1, 0) if f else (1,) for f in model.system.per_capita))
    starts = np.vstack([spread, *(spread[-1] * face for face in itertools.islice(faces, 1, 32) if sum(face) > 1)])
    until = 4 * framing.choose_duration(model, region, equilibria)
    settled = integrate(model, starts, until, 1e-6, Keep.ENDS, None, 10_000, checkpoint).end_states
    settled = settled[np.all(np.abs(settled) < 1e3 * np.abs(region.box).max(axis=1), axis=1)]
    later = integrate(model, settled, until / 2, 1e-7, Keep.DENSE, None, 5000, checkpoint)
    cycles: list[Cycle] = []
    for orbit, end in enumerate(later.ends):
        guess = _last_lap(later, orbit, region) if end in (End.TIME, End.STEP_LIMIT) else None
        if guess and not any(_passes(cycle, *guess, region) for cycle in cycles):
            checkpoint()
            if (cycle := _refined(model, region, *guess)) and not any(
                _passes(c, cycle.points, cycle.period, region) for c in cycles
            ):
                cycles.append(cycle)
    return checked(model, cycles)


def _passes(cycle: Cycle, nodes: np.ndarray, period: float, region: Region) -> bool:
    sizes = np.minimum(region.spans, 3 * np.abs(cycle.points).max(axis=0) + 1e-5 * region.spans)
    return abs(period / cycle.period - 1) < 0.01 and np.abs((cycle.points - nodes[0]) / sizes).max(axis=1).min() < 0.02


def _last_lap(solution: Solution, orbit: int, region: Region) -> tuple[np.ndarray, float] | None:
    """Nodes and a period, if the orbit nearly repeats from one rise through a level to a later one."""
    steps = solution.step_times(orbit)
    times = np.interp(np.arange(8 * len(steps)) / 8, np.arange(len(steps)), steps)
    states = solution.states_at(orbit, times) / region.spans
    sizes = np.ptp(states[len(states) // 2 :], axis=0)
    heights = states[:, sizes.argmax()] - states[len(states) // 2 :, sizes.argmax()].max() + 0.45 * sizes.max()
    rises = np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0))[-_MOST_LOOPS - 1 :][::-1]
    if len(rises) < 2 or sizes.max() < 1e-4:
        return None
    passes = times[rises] + (times[rises + 1] - times[rises]) * heights[rises] / (heights[rises] - heights[rises + 1])
    places = solution.states_at(orbit, passes) / region.spans
    gaps = np.abs(places[1:] - places[0]).max(axis=1) / sizes.max()
    if gaps.min() > 0.03:
        return None
    first, last = passes[1 + int((gaps <= 2 * gaps.min() + 3e-3).argmax())], passes[0]
    nodes = solution.states_at(orbit, first + np.arange(SEGMENTS) / SEGMENTS * (last - first))
    fading = solution.logarithmic.astype(bool) & (np.abs(nodes).max(axis=0) < 1e-7 * region.spans)
    return nodes * ~fading, float(last - first)


def _refined(model: Model, region: Region, nodes: np.ndarray, period: float) -> Cycle | None:
    spans, sizes = region.spans, 3 * np.abs(nodes).max(axis=0)
    if state_switches(model.system):  # slopes are then differences, which must be small for the cycle, not the view
        spans = np.where(sizes > 1e-9 * spans, np.minimum(spans, sizes), spans)
    problem = CycleProblem(model, spans, nodes[0])
    if not 1 < problem.size <= MOST_SPECIES or not np.isfinite(guess := problem.unknowns(nodes, period, 0)).all():
        return None
    if not (found := correct(problem, guess, np.eye(len(guess))[-1], 12)):
        return None
    lap = problem.lap(found.z, _SAMPLES)
    if len(places := saltation.crossings(model, lap) % _SAMPLES):
        # A node beside a switch would be nudged across it, which spoils the multipliers. So all move clear.
        shifts = np.abs(np.arange(_SAMPLES)[:, None] - places - 0.5)
        shift = np.minimum(shifts, _SAMPLES - shifts).min(axis=1).argmax()
        guess = problem.unknowns(lap[shift::_SAMPLES], math.exp(found.z[-2]), 0)
        found = correct(problem, guess, np.eye(len(guess))[-1], 12) or found
    within, across = multipliers_of(found.data)
    # Not an equilibrium, nor one of a neutral family, nor one of the countless unstable ones in chaos.
    if np.ptp(lap / region.spans, axis=0).max() < 1e-4 or np.abs(within).max() > 1 - 1e-5:
        return None
    multipliers = np.concatenate([within, across])
    multipliers = multipliers[np.lexsort((-multipliers.imag, -np.abs(multipliers)))]
    stability = "stable" if abs(multipliers[0]) < 1 else "unstable"
    basis = words.ATTRACTS if stability == "stable" else words.CAN_BE_INVADED
    period, mean = math.exp(found.z[-2]), lap.mean(axis=0)
    if state_switches(model.system):  # an extreme may be a corner, which even samples would miss
        lap = trace(integrate(model, lap[0], period, 1e-9, Keep.DENSE, None, 20_000), 0, len(lap), False)[1][:-1]
    return Cycle(
        period=period,
        points=np.vstack([lap, lap[0]]),
        mean=mean,
        exponent=math.log(abs(multipliers[0]) or 1e-300),
        stability=stability,
        multipliers=multipliers,
        basis=basis,
    )

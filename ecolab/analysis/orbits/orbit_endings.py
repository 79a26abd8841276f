"""How each orbit ended. "Settled" is said only of an orbit close to an equilibrium that attracts it."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ecolab.analysis.cycles.limit_cycles import lap_of
from ecolab.analysis.equilibria import continua
from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.kernels.paths import find_recurrences
from ecolab.engine.second_core import in_halves
from ecolab.engine.solvers.solution import End, Solution
from ecolab.explain.sentences import orbit_endings as words
from ecolab.model.interventions import last_time
from ecolab.model.level import level_of
from ecolab.model.model import Model

_NEAR = 1e-3  # of the view


class Outcome(StrEnum):
    SETTLED = "settled"
    CLOSED = "closed"
    CYCLE = "reached a cycle"
    HELD = "held on a switch"


class Ending(NamedTuple):
    end: End | Outcome
    time: float  # when the solver stopped
    state: tuple[float, ...]  # where it settled, or else where it stopped
    period: float = 0.0

    def __str__(self) -> str:
        return words.ending(self.end.name, self.time, self.state, self.period)


def judge(
    model: Model, region: Region, solution: Solution, equilibria: Equilibria, rtol: float
) -> tuple[list[Ending], np.ndarray]:
    """Each orbit's ending, and the time after which it only repeats itself."""
    count = len(solution.ends)
    recurrences, resting = np.zeros((count, 6)), np.full_like(solution.end_states, np.nan)
    until = float(solution.end_times.max(initial=0))
    if model.system.autonomous and count and last_time(model.interventions, until) <= until:

        def look_back(first: int, last: int) -> None:
            offsets = solution.offsets[first : last + 1]
            find_recurrences(solution.steps, offsets, solution.logarithmic, 50 * rtol, recurrences[first:last])

        if len(model.variables) > 1:
            in_halves(look_back, count, solution.is_large)
        resting = _resting_places(model, region, solution, equilibria)
    foci = [e for e in equilibria.isolated if e.type != "saddle" and e.eigenvalues.imag.any()]
    no_family = bool(foci) and all(focus.type == "spiral" for focus in foci)
    endings, stops = [], np.abs(solution.end_times)
    rows = zip(solution.ends, solution.end_times.tolist(), solution.end_states.tolist(), resting.tolist(), strict=True)
    for orbit, ((end, time, state, rest), recurrence) in enumerate(zip(rows, recurrences.tolist(), strict=True)):
        period, last_gap, gap_before, doubt, since, first_gap = recurrence
        repeats = last_gap <= doubt < 1e-3
        closing_in = last_gap < 1e-3 and gap_before > 3 * last_gap  # each lap halves the gap, at least
        disturbed = last_time(model.interventions, time) if model.interventions else 0.0
        if end is End.TIME and solution.sliding[orbit]:
            endings.append(Ending(Outcome.HELD, time, tuple(state)))
        elif end is End.TIME and not math.isnan(rest[0]):
            endings.append(Ending(Outcome.SETTLED, time, tuple(rest)))
        elif end is End.TIME and period and (repeats or closing_in) and disturbed:
            undisturbed = time - 2 * period > disturbed
            outcome = Outcome.CYCLE if closing_in or no_family else Outcome.CLOSED
            endings.append(Ending(outcome if undisturbed else end, time, tuple(state), period if undisturbed else 0.0))
        elif end is End.TIME and period and (repeats or closing_in):
            closed = repeats and first_gap <= 10 * doubt
            if closed and no_family:
                # Either the start was on a limit cycle, or this is a spiral too weak for the solver to see.
                if abs(lap_of(model, solution, orbit, 0.0, np.copysign(period, time)).exponent) < 0.01:
                    endings.append(Ending(end, time, tuple(state)))
                    continue
                closed = False
            endings.append(Ending(Outcome.CLOSED if closed else Outcome.CYCLE, time, tuple(state), period))
            stops[orbit] = period if closed else min(stops[orbit], since + period)
        else:
            endings.append(Ending(end, time, tuple(state)))
    return endings, stops


@np.errstate(all="ignore")
def _resting_places(model: Model, region: Region, solution: Solution, equilibria: Equilibria) -> np.ndarray:
    """The equilibrium that each orbit has settled on, or NaN. It may be out of view."""
    ends, size = solution.end_states, len(model.variables)
    lengths = region.lengths_at(np.where(np.isfinite(ends), ends, 0))
    absent = solution.logarithmic.astype(bool) & (solution.signs == 0)
    directions = np.sign(solution.end_times)[:, None, None]
    points, steps = ends.copy(), list[np.ndarray]()
    at_ends = evaluate.linearise(model, model.system.rates, ends)
    while len(steps) < 4 and (not steps or (steps[0] < _NEAR).any()):
        rates, slopes = evaluate.linearise(model, model.system.rates, points) if steps else at_ends
        # An absent species cannot move, so only the others need be drawn in.
        slopes = np.where(absent[:, :, None] | absent[:, None, :], -directions * np.eye(size), slopes)
        usable = np.isfinite(slopes).all(axis=(1, 2)) & (np.abs(np.linalg.det(slopes)) > 0)
        slopes[~usable] = np.eye(size)
        step = np.linalg.solve(slopes, rates[..., None])[..., 0]
        points = points - step
        steps.append(np.where(usable, np.abs(step / lengths).max(axis=1), np.inf))
    if (settled := steps[0] < _NEAR).any():
        pulls = np.linalg.eigvals(slopes * directions).real.max(axis=1)
        settled &= pulls < -1e-9 * np.abs(slopes.diagonal(0, 1, 2)).min(axis=1)
        # Newton's second step is tiny only where the flow is as good as linear, and so the pull is to be trusted.
        settled &= (steps[1] <= 0.1 * steps[0] + 1e-14) & (steps[-1] < 1e-11)
    points[np.abs(points) <= 1e-9 * np.abs(ends) + 1e-15 * np.abs(points).max(axis=1, keepdims=True)] = 0
    points[~settled] = np.nan
    for equilibrium in equilibria.isolated:  # these have verdicts that do not rest on a tolerance
        if not equilibrium.eigenvalues.real.all():
            points[(np.abs(points - equilibrium.at) < _NEAR * lengths).all(axis=1) & ~absent.any(axis=1)] = np.nan
    for equilibrium in equilibria.isolated:
        if equilibrium.within_level and equilibrium.leading_stability == "stable" and (level := level_of(model)):
            shares = np.abs(
                ends @ np.transpose([t.weights for t in level.totals]) / [t.value for t in level.totals] - 1
            )
            near = (np.abs(ends - equilibrium.at) < _NEAR * lengths).all(axis=1) & (solution.end_times > 0)
            points[near & (shares < 1e-5).all(axis=1)] = equilibrium.at
    rates, slopes = at_ends
    still = np.all(rates == 0, axis=1) & np.all((ends != 0) | (solution.signs == 0), axis=1)
    for curve in equilibria.continua:
        pull = -np.trace(slopes * directions, axis1=1, axis2=2)
        near = continua.distances(region, ends, curve.points).min(axis=1) < continua.LINK / 2
        # An epidemic that is only beginning is slow and near the curve too, but it is speeding up.
        slowing = np.einsum("oi,oij,oj->o", rates / lengths**2, slopes * directions, rates) <= 0
        arrived = near & slowing & (pull > 0) & (np.abs(rates / lengths).max(axis=1) < 1e-2 * _NEAR * pull)
        points[arrived] = np.where(np.abs(ends) < 0.1 * _NEAR * lengths, 0, ends)[arrived]
    points[still] = ends[still]
    return points

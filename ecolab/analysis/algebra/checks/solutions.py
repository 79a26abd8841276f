"""Checks of closed-form solutions against the solver's orbits, and of their limits."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.trials import FEWEST, agree, engine, evaluated, holding, jacobians, models_at, taken
from ecolab.analysis.algebra.conditions import ALWAYS, HOLDS, Condition
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.results import Inflection, Limit, Solution
from ecolab.kinds import kind_of
from ecolab.model.text.characters import canonical

_ORBITS = 24
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class _Orbit(NamedTuple):
    values: dict[str, np.ndarray]  # of every letter, along it
    states: np.ndarray
    blew_up_at: float


def _starts(letters: Letters, values: Values) -> np.ndarray:
    return np.array([values[canonical(name)] for name in letters.starts]).T


@np.errstate(all="ignore")
def _time_scales(letters: Letters, values: Values) -> np.ndarray:
    system, starts = letters.system, _starts(letters, values)
    speeds = np.abs(engine(system, system.rates, values, starts) / starts).min(axis=1)
    speeds = np.fmax(speeds, np.abs(jacobians(system, values, starts)).max(axis=(1, 2)))
    return np.clip(1 / np.where(speeds > 0, speeds, 1), 0, np.inf if system.autonomous else 3)


def _orbits(letters: Letters, when: Condition, until_zero: bool, count: int = _ORBITS) -> Iterator[_Orbit]:
    values, kind = holding(letters, when, count), kind_of(letters.model)
    ends = np.full(len(values["t"]), 6.0) if kind.discrete_time else 3 * _time_scales(letters, values)
    for k, (model, start) in enumerate(zip(models_at(letters, values), _starts(letters, values), strict=True)):
        (orbit,) = kind.simulate(model, start[None], float(ends[k]), 1e-11, None)
        if orbit.end not in ("ran out of time", "blew up") and not until_zero:
            continue
        usable = np.abs(orbit.y).max(axis=1) < 1e4 * np.abs(start).max()
        if until_zero:
            usable &= orbit.y[:, 0] > 1e-6 * start[0]
        rows = np.flatnonzero(np.logical_and.accumulate(usable))
        own = taken(values, np.full(len(rows), k)) | {"t": orbit.t[rows]}
        own |= {x.name: orbit.y[rows, index] for index, x in enumerate(letters.system.state)}
        yield _Orbit(own, orbit.y[rows], float(orbit.t[-1]) if orbit.end == "blew up" else np.nan)


@np.errstate(all="ignore")
def solution_at(letters: Letters, solution: Solution, values: Values) -> np.ndarray:
    """A row for each time, in rising order from 0. An integral that is left is found by Gauss's rule."""
    found = np.full((len(values["t"]), len(letters.starts)), np.nan)
    for form in solution.forms:
        found = np.where((form.when.state(values) == HOLDS)[:, None], evaluated(form.formulas, values), found)
    if solution.integrand and solution.exponent:
        edges = np.append(0, values["t"])
        times = edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2
        spread = {name: np.broadcast_to(value[:, None], times.shape) for name, value in values.items()}
        gains = formulas.evaluate(solution.integrand, spread | {"t": times}) @ _WEIGHTS * np.diff(edges) / 2
        power, start = formulas.evaluate(solution.power, values), _starts(letters, values)[:, 0]
        u = np.exp(formulas.evaluate(solution.exponent, values)) * (
            np.where(power, start**power, np.log(start)) + np.cumsum(gains)
        )
        found = np.where(power, u ** (1 / power), np.exp(u))[:, None]
    return found


@np.errstate(all="ignore")
def _follows(letters: Letters, solution: Solution, orbit: _Orbit) -> bool:
    if solution.relation:
        left, right = (formulas.evaluate(side, orbit.values) for side in solution.relation)
        slope = formulas.slope(solution.relation[0], letters.model.variables[0], orbit.values)
        return bool((np.abs(left - right) <= 1e-6 * (np.abs(right).max() + np.abs(slope * orbit.states[:, 0]))).all())
    sizes = np.maximum.accumulate(np.abs(orbit.states).max(axis=1, keepdims=True))
    return bool((np.abs(solution_at(letters, solution, orbit.values) - orbit.states) <= 1e-6 * sizes).all())


@np.errstate(all="ignore")
def _is_reached(letters: Letters, solution: Solution, limit: Limit) -> bool:
    """By the formula, which has been checked. Its last finite value counts, since its parts may overflow."""
    values, reached = holding(letters, limit.when, 40), []
    for k, scale in enumerate(_time_scales(letters, values)):
        times = np.geomspace(1, 1e12, 400).round() if letters.system.updates else scale * np.geomspace(1e-2, 1e12, 400)
        own = taken(values, np.full(len(times), k)) | {"t": times}
        path, size = solution_at(letters, solution, own), np.abs(_starts(letters, own)[0]).max()
        path = path[np.logical_and.accumulate(~np.isnan(path).any(axis=1))]
        if not len(path) or (solution.method == "bernoulli" and (path * path[0] < 0).any()):  # through a pole
            reached.append(False)
        elif limit.values == "infinity":
            reached.append(path[-1, 0] > 1e6 * size or path[-1, 0] > 1.01 * path[-20:, 0].min() > 10 * size)
        elif limit.values == "periodic":
            reached.append(bool(np.isfinite(path).all() and np.ptp(path[-100:]) > 0.3 * np.ptp(path)))
        else:
            end, last = evaluated(limit.values, own)[0], path[np.isfinite(path).all(axis=1)][-1]
            reached.append(bool((np.abs(last - end) <= 1e-4 * (np.abs(end).max() + size)).all()))
    return len(reached) >= FEWEST and sum(reached) >= 0.8 * len(reached)


def _has_its_linear_form(letters: Letters, solution: Solution) -> bool:
    """u′ = p u + q, by the engine's rate."""
    if not solution.linear:
        return True
    system, name = letters.system, letters.model.variables[0]
    values = holding(letters, solution.forms[0].when if solution.forms else ALWAYS)
    values[canonical(name)] = values[canonical(letters.starts[0])]
    u, side = solution.substitution or name, engine(system, system.right_sides, values)[:, 0]
    change = (
        formulas.evaluate(u, values | {canonical(name): side})
        if system.updates
        else formulas.slope(u, name, values) * side
    )
    p, q = evaluated(solution.linear, values).T
    return agree(p * formulas.evaluate(u, values) + q, change, np.abs(q))


def are_equal(letters: Letters, one: str, other: str) -> bool:
    values = holding(letters, ALWAYS)
    values["t"] = np.ceil(values["t"]) if letters.system.updates else values["t"]
    return agree(formulas.evaluate(one, values), formulas.evaluate(other, values))


def _has_its_eigenvalues(letters: Letters, letter: str, polynomial: str) -> bool:
    values, size = holding(letters, ALWAYS), len(letters.starts)
    slopes = jacobians(letters.system, values)
    values[canonical(letter)] = trial = 2 * np.abs(slopes).max(axis=(1, 2)) * values["t"]
    return agree(formulas.evaluate(polynomial, values), np.linalg.det(trial[:, None, None] * np.eye(size) - slopes))


def checked_solution(letters: Letters, solution: Solution) -> Solution | None:
    if solution.equation and not _has_its_eigenvalues(letters, *solution.equation):
        return None
    if solution.equation and not solution.forms:
        return solution
    for when in [form.when for form in solution.forms] or [ALWAYS]:
        follows = [_follows(letters, solution, orbit) for orbit in _orbits(letters, when, solution.until_zero)]
        if len(follows) < FEWEST or np.mean(follows) < 0.9:
            return None
    if not _has_its_linear_form(letters, solution):
        return None
    limits = tuple(limit for limit in solution.limits if _is_reached(letters, solution, limit))
    return replace(solution, limits=limits, blows_up=solution.blows_up if _foretells(letters, solution) else None)


def _foretells(letters: Letters, solution: Solution) -> bool:
    if not solution.blows_up:
        return False
    ends = [orbit for orbit in _orbits(letters, ALWAYS, False, 80) if np.isfinite(orbit.blew_up_at)]
    sides = np.array(
        [evaluated(solution.blows_up, taken(o.values, slice(1)) | {"t": np.array([o.blew_up_at])})[0] for o in ends]
    )
    return len(sides) >= 3 and bool(np.allclose(sides[:, 0], sides[:, 1], 1e-4, 0))


def checked_inflection(letters: Letters, solution: Solution | None, inflection: Inflection) -> Inflection | None:
    values = holding(letters, inflection.when)
    at = formulas.evaluate(inflection.at, values)
    there, beside = (jacobians(letters.system, values, (at * share)[:, None])[:, 0, 0] for share in (1, 1.1))
    if not agree(there, 0 * beside, np.abs(beside)):
        return None
    if not (solution and solution.forms and inflection.time):
        return inflection._replace(time=None)
    times = formulas.evaluate(inflection.time, values)
    reached = solution_at(letters, solution, values | {"t": times})[:, 0]
    return inflection if agree(reached, np.where(times > 0, at, np.nan)) else inflection._replace(time=None)

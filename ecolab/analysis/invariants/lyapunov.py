"""Offers Lyapunov functions for an equilibrium, and tests one.

It is Lyapunov's direct method, with LaSalle's invariance principle (Khalil, Nonlinear Systems, 2002). The logarithmic
form is Volterra's, and the quadratic solves Lyapunov's equation.
"""

from dataclasses import dataclass

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.invariants.functions import StateFunction, inner_grid
from ecolab.analysis.plane import structure
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.intervals import around, enclose
from ecolab.errors import EcolabError
from ecolab.explain.sentences import lyapunov as words
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical

_CIRCLE = np.column_stack([np.cos(_ANGLES := np.linspace(0.01, 6.29, 120)), np.sin(_ANGLES)])


@dataclass(frozen=True)
class Finding:
    headline: str
    reason: str
    counterexample: tuple[float, ...] | None = None
    safe_level: float | None = None  # of V; the orbits inside it are trapped


def read_candidate(model: Model, text: str, equilibrium: Equilibrium) -> StateFunction:
    """`N_star` stands for the equilibrium's value of N."""
    stars = {f"{canonical(name)}_star": x for name, x in zip(model.variables, equilibrium.at.tolist(), strict=True)}
    return StateFunction.read(model, text, **stars)


def _interactions(model: Model, equilibrium: Equilibrium) -> tuple[np.ndarray, np.ndarray]:
    """The per-capita Jacobian A, and weights D that give DA + AᵀD its best chance of being negative definite."""
    matrix = evaluate.linearise(model, model.system.reduced_rates, equilibrium.at)[1][0]
    (a, b), (c, d) = np.abs(matrix).tolist()
    if b and c:
        return matrix, np.array([c, b])
    return matrix, np.array([a * d / b**2, 1] if b and a * d else [1, a * d / c**2] if c and a * d else [1.0, 1.0])


def _times(coefficient: float) -> str:
    return "" if (digits := f"{coefficient:.15g}") == "1" else f"{digits} "


def logarithmic(model: Model, equilibrium: Equilibrium) -> str:
    if not all(model.system.per_capita) or equilibrium.at.min() < 0:
        raise EcolabError("the logarithmic form needs equations of the form x′ = x f, and a non-negative equilibrium.")
    rows = zip(map(canonical, model.variables), equilibrium.at, _interactions(model, equilibrium)[1], strict=True)
    return " + ".join(
        _times(weight) + (f"({x} - {x}_star - {x}_star ln({x}/{x}_star))" if level else x) for x, level, weight in rows
    )


def quadratic(model: Model, equilibrium: Equilibrium, spans: np.ndarray) -> str:
    """Solves JᵀQ + QJ = −I, in units of the view."""
    if not equilibrium.eigenvalues.real.max() < 0:
        raise EcolabError(
            "a quadratic can be built from the Jacobian only when both eigenvalues have negative real part."
        )
    (a, b), (c, d) = (equilibrium.jacobian * spans / spans[:, None]).tolist()
    p, q, r = np.linalg.solve([[2 * a, 2 * c, 0], [b, a + d, c], [0, 2 * b, 2 * d]], [-1, 0, -1])
    pairs = zip(map(canonical, model.variables), equilibrium.at, strict=True)
    u, v = (f"({x} - {x}_star)" if level else x for x, level in pairs)
    ratio = spans[0] / spans[1]
    cross = f" {'+' if q > 0 else '-'} {_times(abs(2 * q / p * ratio))}{u} {v}" if abs(q) > 1e-12 * p else ""
    return f"{u}^2{cross} + {_times(r / p * ratio**2)}{v}^2"


def _is_proven(model: Model, equilibrium: Equilibrium) -> bool:
    """For the logarithmic form in a Lotka–Volterra model, V′ is a quadratic form in the deviations."""
    matrix, weights = _interactions(model, equilibrium)
    (a, b), (c, d) = (weights[:, None] * matrix).tolist()
    invaders = np.diag(equilibrium.jacobian)[equilibrium.at == 0]
    definite = a < 0 and d < 0 and 4 * a * d > (b + c) ** 2 * (1 + 1e-9)
    # With one species uncrowded V′ is zero on a line, which the cross terms carry every orbit off (LaSalle).
    semidefinite = min(a, d) < 0 == max(a, d) and matrix[0, 1] * matrix[1, 0] < 0
    return (definite or semidefinite) and bool(np.all(invaders < 0)) and structure.is_lotka_volterra(model)


@np.errstate(all="ignore")
def judge(
    model: Model, function: StateFunction, equilibrium: Equilibrium, region: Region, is_logarithmic: bool
) -> Finding:
    place = equilibrium.at
    if is_logarithmic and _is_proven(model, equilibrium):
        return Finding(words.globally_stable(place), words.REASON_FOR_PROOF)
    grid = inner_grid(region, 200)[1]
    rings = equilibrium.at + np.geomspace(1e-4, 3e-2, 12)[:, None, None] * _CIRCLE * region.lengths_at(equilibrium.at)
    states = np.concatenate([rings.reshape(-1, 2), grid.reshape(-1, 2)])
    edge = np.concatenate(
        [np.zeros(rings.size // 2, bool), np.pad(np.zeros((199, 199), bool), 1, constant_values=True).ravel()]
    )
    innermost = np.arange(len(states)) < 2 * len(_CIRCLE)
    allowed = (states >= 0).all(axis=1) | (not equilibrium.among_populations)
    if equilibrium.among_populations:  # an axis is a wall that no orbit crosses
        edge &= ~np.any((region.box[:, 0] <= 0) & (states < 1e-3 * region.spans), axis=1)
    states, edge, innermost = states[allowed], edge[allowed], innermost[allowed]
    floor = float(function(equilibrium.at))
    heights, rates = function(states) - floor, function.rate(states)
    undefined = ~np.isfinite(heights + rates)
    if not np.isfinite(floor) or undefined[innermost].any():
        return Finding(words.FAILS, words.undefined_beside(place))
    if (
        (heights[innermost] < -1e-12 * abs(floor)).any()
        or not (heights[~innermost & ~undefined] > 0).any()
        or _is_flat(function, equilibrium, region.spans, floor)
    ):
        flattest = _flattest(function, equilibrium, region.spans)
        return Finding(words.FAILS, words.not_least(place, flattest), tuple(flattest.tolist()))
    rising = certainly_rising(function, states, rates)
    spoiled = (
        rising
        | undefined
        | ((heights <= 0) & ~innermost & (np.abs(states - equilibrium.at) > 0.03 * region.spans).any(axis=1))
    )
    if not spoiled.any() and not rates.any():
        return Finding(words.CONSERVED, words.stable_without_attracting(place, len(states)))
    level = floor + float(np.nanmin(heights[spoiled | edge], initial=np.nanmax(heights)))
    if not spoiled.any():
        return Finding(words.WORKS, words.works_in_the_plane(place, len(states), level), safe_level=level)
    worst = int(np.argmax(np.where(rising, rates * _inwardness(region, states), -1) if rising.any() else spoiled))
    counterexample = tuple(states[worst].tolist())
    fault = words.fault_at(counterexample, rates[worst], bool(rising.any()))
    if spoiled[innermost].any() or level <= floor:
        return Finding(words.FAILS, words.fails_right_beside(fault, place), counterexample)
    reason = words.works_only_nearby(fault, len(states), words.trapped_by_level(level))
    return Finding(words.WORKS_NEARBY, reason, counterexample, level)


def _inwardness(region: Region, states: np.ndarray) -> np.ndarray:
    """Greatest in the middle of the view, so that a counterexample is marked where it can be seen."""
    shares = (region.to_plot(states) - region.plot_box[:, 0]) / np.diff(region.plot_box)[:, 0]
    return np.nan_to_num(np.clip(shares * (1 - shares), 1e-9, 1)).prod(axis=1)


def _probes(equilibrium: Equilibrium, spans: np.ndarray) -> np.ndarray:
    """Along the axes and diagonals, where a V that ignores some direction is flat."""
    steps = np.array([(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)])
    probes = equilibrium.at + 0.02 * np.concatenate([steps * spans, steps * spans.min(), _CIRCLE * spans])
    return probes[(probes >= 0).all(axis=1)] if equilibrium.among_populations else probes


def _flattest(function: StateFunction, equilibrium: Equilibrium, spans: np.ndarray) -> np.ndarray:
    probes = _probes(equilibrium, spans)
    nearer = np.concatenate([probes, equilibrium.at + (probes - equilibrium.at) / 50])
    return nearer[np.argmin(np.nan_to_num(function(nearer), nan=np.inf))]


def _is_flat(function: StateFunction, equilibrium: Equilibrium, spans: np.ndarray, floor: float) -> bool:
    heights = function(_probes(equilibrium, spans)) - floor
    return bool(np.any(heights <= 1e-20 * np.nanmax(heights, initial=0)))


def certainly_rising(function: StateFunction, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Checked in interval arithmetic, so that rounding never supplies a counterexample."""
    rising = rates > 0
    first, *others = function.rate_terms
    rising[rising] = (
        enclose(function.model, (sum(others, first),), around(states[rising], 1e-13 * np.abs(states[rising]))).low[:, 0]
        > 0
    )
    return rising

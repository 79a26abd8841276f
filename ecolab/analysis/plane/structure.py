"""Exact facts about a planar flow at its present parameter values: integrability, symmetry and linearity."""

import contextlib
import itertools
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ecolab.engine.evaluate import jacobian_of
from ecolab.engine.intervals import around, enclose
from ecolab.explain.sentences import verdicts as words
from ecolab.kinds import kind_of
from ecolab.model.graph.algebra import Algebra, TooLarge
from ecolab.model.graph.expression import JUMPS, TWO, Expression, constant, substitute, walk
from ecolab.model.model import Model

_TRIALS = np.array([[0.61, 1.27], [2.3, 0.17]])


@dataclass(frozen=True)
class Integrability:
    """Why a conserved quantity exists."""

    separable: bool
    powers: tuple[Fraction, Fraction] | None = None  # a and b, if xᵃyᵇ times the flow has no divergence

    @property
    def reason(self) -> str:
        if self.powers == (0, 0):
            return words.HAMILTONIAN
        return words.SEPARABLE if self.separable else words.INTEGRATING_FACTOR


def algebra_of(model: Model) -> Algebra:
    names = (parameter.name for parameter in model.system.parameter_symbols)
    return Algebra(dict(zip(names, model.parameters.values(), strict=True)))


def is_plain_plane(model: Model) -> bool:
    return len(model.variables) == 2 and model.system.autonomous and kind_of(model).differential


def holds(model: Model, *identities: Expression) -> bool:
    """Whether each is proven to be zero everywhere."""
    low, high, _ = enclose(model, identities, around(_TRIALS, 0), once=True)
    if np.any((low > 0) | (high < 0)):  # most fail here, at a fraction of the cost
        return False
    algebra = algebra_of(model)
    try:
        return all(algebra.is_zero(identity) for identity in identities)
    except TooLarge:
        return False


@lru_cache(maxsize=8)
def integrability(model: Model) -> Integrability | None:
    system = model.system
    # Across a switch, each side may conserve a different quantity, and derivatives would not show it.
    if not is_plain_plane(model) or any(node.operation in JUMPS for node in walk(system.rates)):
        return None
    f, g = system.rates
    f_x, _, _, g_y = jacobian_of(system, system.rates)
    if holds(model, f_x + g_y):
        return Integrability(False, (Fraction(0), Fraction(0)))
    # Separable means that the mixed derivative of ln(f/g) is zero; a per-capita rate serves as well as the rate.
    p, q = system.reduced_rates
    p_x, p_y, q_x, q_y = jacobian_of(system, (p, q))
    _, p_xy, _, q_xy = jacobian_of(system, (p_x, q_x))
    twists = p * p_xy - p_x * p_y, q * q_xy - q_x * q_y
    if holds(model, *twists) or holds(model, twists[0] * q * q - twists[1] * p * p):
        return Integrability(True)
    with contextlib.suppress(TooLarge):
        if powers := _solve(algebra_of(model), f / system.state[0], g / system.state[1], f_x + g_y):
            return Integrability(False, powers)
    return None


def _solve(algebra: Algebra, *terms: Expression) -> tuple[Fraction, Fraction] | None:
    """Numbers a and b with a × first + b × second + third = 0 identically."""
    ratios = [algebra.ratio(term) for term in terms]
    columns = [algebra.multiply(algebra.multiply(ratios[i][0], ratios[i - 1][1]), ratios[i - 2][1]) for i in range(3)]
    rows = [[column.get(monomial, Fraction(0)) for column in columns] for monomial in set().union(*columns)]
    for (a, b, c), (d, e, f) in itertools.combinations(rows, 2):
        if determinant := a * e - b * d:
            first, second = (b * f - c * e) / determinant, (c * d - a * f) / determinant
            return (first, second) if all(first * u + second * v + w == 0 for u, v, w in rows) else None
    return None


def mirror_through(model: Model, point: np.ndarray) -> str | None:
    """A line through the point in which reflection reverses the flow, in words."""
    (x, y), (f, g), (p, q) = model.system.state, model.system.rates, map(constant, point.tolist())
    first, second = model.variables
    mirrors = {
        words.line_of_constant(first): ({x: TWO * p - x}, f, -g),
        words.line_of_constant(second): ({y: TWO * q - y}, -f, g),
        words.RISING_DIAGONAL: ({x: p + (y - q), y: q + (x - p)}, -g, -f),
        words.FALLING_DIAGONAL: ({x: p - (y - q), y: q - (x - p)}, g, f),
    }
    for name, (reflection, *wanted) in mirrors.items():
        if holds(model, *(a - b for a, b in zip(substitute((f, g), reflection), wanted, strict=True))):
            return name
    return None


def is_rotational(model: Model) -> bool:
    """Whether turning the plane about the origin leaves the flow as it is."""
    if not is_plain_plane(model):
        return False
    (x, y), (f, g) = model.system.state, model.system.rates
    f_x, f_y, g_x, g_y = jacobian_of(model.system, model.system.rates)
    return holds(model, x * f_y - y * f_x + g, x * g_y - y * g_x - f)


def is_lotka_volterra(model: Model) -> bool:
    """Whether every per-capita rate is linear in the populations."""
    system = model.system
    if not all(system.per_capita) or any(node.operation in JUMPS for node in walk(system.rates)):
        return False
    return holds(model, *jacobian_of(system, jacobian_of(system, system.reduced_rates)))

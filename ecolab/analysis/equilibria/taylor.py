"""The terms beyond the Jacobian at an equilibrium, and the coefficients that decide borderline cases.

A series is an array c[sample, rate, i, j] for xⁱyʲ. Sample 0 is the best value, and the others are perturbed within the
interval bounds. A result counts as non-zero only when it dwarfs its own scatter over the samples. The centre manifold
is found as a power series (Carr, Applications of Centre Manifold Theory, 1981), and the Lyapunov coefficients by
Poincaré and Lyapunov's construction of a formal first integral.
"""

import math

import numpy as np

from ecolab.engine.intervals import enclose
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ZERO, Expression, walk
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

_SAMPLES = 7
_MOST_NODES = 20_000


@once_per_system
def _partials(system: System, degree: int) -> tuple[Expression, ...] | None:
    """Of each rate: all partial derivatives of this degree, by rising power of y."""
    if degree == 0:
        return (*system.rates, ZERO)[:2]
    lower = _partials(system, degree - 1)
    if lower is None or len(walk(lower)) > _MOST_NODES:
        return None
    by_y = calculus.derivatives(lower[-2:], system.state[1]) if len(system.state) > 1 else [ZERO, ZERO]
    return (*calculus.derivatives(lower, system.state[0]), *by_y)


@np.errstate(all="ignore")
def series(model: Model, enclosure: np.ndarray, order: int) -> np.ndarray | None:
    """None where the rates are not smooth enough."""
    terms = np.zeros((_SAMPLES, 2, order + 1, order + 1))
    random, box = np.random.default_rng(0), enclosure + 1e-200 * np.array([-1, 1])
    for degree in range(1, order + 1):
        partials = _partials(model.system, degree)
        if partials is None:
            return None
        low, high, _ = (part.reshape(-1, 2) for part in enclose(model, partials, enclosure))
        if enclose(model, partials, box).rough.any() or not np.isfinite(high - low).all():
            return None
        middle = np.where((low <= 0) & (high >= 0), 0, (low + high) / 2)
        perturbations = random.uniform(-1, 1, (_SAMPLES, *low.shape)) * (high - low + 1e-15 * np.abs(middle))
        perturbations[0] = 0
        for j in range(degree + 1):
            terms[:, :, degree - j, j] = (middle + perturbations)[:, j] / (
                math.factorial(degree - j) * math.factorial(j)
            )
    return terms


def significant(samples: np.ndarray) -> np.ndarray:
    """The best values, with zero for those that rounding could account for."""
    return np.where(np.abs(samples[0]) > 8 * np.abs(samples - samples[0]).max(axis=0), samples[0], 0)


def _product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of polynomials in two variables, on the last two axes, truncated to their size."""
    rows, columns = first.shape[-2:]
    result = np.zeros(np.broadcast_shapes(first.shape, second.shape), np.result_type(first, second))
    for i, j in zip(*np.nonzero(first.reshape(-1, rows, columns).any(axis=0)), strict=True):
        result[..., i:, j:] += first[..., i, j, None, None] * second[..., : rows - i, : columns - j]
    return result


def _compose(terms: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The series with the polynomials x[sample] and y[sample] put in, by Horner's rule."""
    order = terms.shape[-1] - 1
    total = np.zeros((*terms.shape[:2], *x.shape[1:]), x.dtype)
    for i in range(order, -1, -1):
        inner = np.zeros_like(total)
        for j in range(order - i, -1, -1):
            inner = _product(y[:, None], inner)
            inner[..., 0, 0] += terms[:, :, i, j]
        total = _product(x[:, None], total) + inner
    return total


def centre_manifold(terms: np.ndarray, slow: np.ndarray, fast: np.ndarray, rate: float) -> np.ndarray:
    """Coefficients of u′ in powers of u, the distance along `slow`, once the motion along `fast` has died away."""
    order, into = terms.shape[-1] - 1, np.linalg.inv(np.column_stack([slow, fast]))
    u, v = np.zeros((2, len(terms), order + 1, 1))
    u[:, 1] = 1
    for _ in range(order):
        rates = _compose(terms, slow[0] * u + fast[0] * v, slow[1] * u + fast[1] * v)
        drift, pull = np.einsum("ab,sbij->asij", into, rates)
        v = v - pull / rate
    return significant(drift[..., 0])


def lyapunov_coefficients(terms: np.ndarray, vector: np.ndarray, frequency: float) -> np.ndarray:
    """Lₖ in R′ = L₁R³ + L₂R⁵ + …, as far as the series allows. Only the first that is not zero has a meaning.

    With z the coordinate along the eigenvector, V = z z̄ + … is built degree by degree so that V′ = 2 Σ Lₖ|z|^(2k+2).
    """
    size = terms.shape[-1] + 1
    x, y = np.zeros((2, len(terms), size, size), complex)
    for part, component in zip((x, y), vector / 2, strict=True):
        part[:, 1, 0], part[:, 0, 1] = component, component.conjugate()
    into = np.linalg.inv(np.column_stack([vector, vector.conjugate()]) / 2)[0]
    nonlinear = np.einsum("b,sbij->sij", into, _compose(terms, x, y))
    j, k = np.indices((size, size))
    nonlinear[:, j + k < 2] = 0
    function, coefficients = np.zeros_like(nonlinear), []
    function[:, 1, 1] = 1
    for degree in range(3, size + 1):
        half = _product(np.roll(function * j, -1, axis=1), nonlinear)
        change = half + half.conjugate().transpose(0, 2, 1)
        solvable = (j + k == degree) & (j != k)
        function[:, solvable] = 1j * change[:, solvable] / (frequency * (j - k)[solvable])
        if degree % 2 == 0:
            coefficients.append(change[:, degree // 2, degree // 2].real / 2)
    return significant(np.array(coefficients).T)

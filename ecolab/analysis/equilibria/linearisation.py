"""The Jacobian at an equilibrium, and its invariants, with rounding errors carried along.

A quantity is set to exactly 0 when its error bound allows 0. Every later test is then one of sign, so no verdict
depends on a tolerance or on the units of time and size.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import state_switches
from ecolab.engine.intervals import around, enclose
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_EPSILON = 2.0**-52


@dataclass(frozen=True, eq=False)
class Linearisation:
    jacobian: np.ndarray  # NaN where it does not exist
    trace: float
    determinant: float
    discriminant: float  # planar models only
    eigenvalues: np.ndarray  # largest real part first; for a map, largest modulus
    eigenvectors: np.ndarray  # a row for each eigenvalue; fewer when the matrix is defective
    is_limit: bool  # the formulas give 0/0 at the point itself

    @property
    def exists(self) -> bool:
        return bool(np.isfinite(self.jacobian).all())


def tidy(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Zero, or else a round number, wherever the bounds allow it."""
    rounded = np.array([float(f"{value:.12g}") for value in values.ravel().tolist()]).reshape(values.shape)
    return np.where((low <= 0) & (high >= 0), 0.0, np.where((low <= rounded) & (rounded <= high), rounded, values))


@np.errstate(all="ignore")
def jumps_at(model: Model, region: Region, point: np.ndarray, time: float) -> bool:
    """Whether a switch makes the rates discontinuous here."""
    if not state_switches(model.system):
        return False
    reaches = np.array([[1e-12], [1e-6]]) * region.lengths_at(point)
    low, high, rough = enclose(model, model.system.rates, around(np.tile(point, (2, 1)), reaches), (time, time))
    return bool(np.any(rough[0] & ((high - low)[0] > 0.5 * (high - low)[1]) & np.isfinite(high - low)[0]))


@np.errstate(all="ignore")
def linearise(
    model: Model, region: Region, point: np.ndarray, enclosure: np.ndarray, time: float, slack: float = 0.0
) -> Linearisation:
    """`slack` is how far the eigenvalues may be off for another reason, such as a rounded parameter."""
    size = len(point)
    entries = evaluate.jacobian_of(model.system, model.system.right_sides)
    # Wider than the enclosure, so that an exact root on a kink still shows the kink.
    padded = enclosure + 1e-200 * np.array([-1, 1])
    bounds = enclose(model, entries, np.array([enclosure, padded]), (time, time))
    low, high = bounds.low[0].reshape(size, size), bounds.high[0].reshape(size, size)
    is_limit = bool(bounds.rough[1].any()) or not np.isfinite(high - low).all()
    if jumps_at(model, region, point, time):
        low = high = np.full((size, size), np.nan)
    elif is_limit:
        defined = np.isfinite(high - low).all()
        low, high = _limit(model, region, point, time)
        is_limit = not defined
    if slack:
        low, high = low - slack * np.eye(size), high + slack * np.eye(size)
    jacobian = tidy((low + high) / 2, low, high)
    errors = np.maximum(high - jacobian, jacobian - low)
    if not np.isfinite(jacobian).all():
        return Linearisation(
            jacobian=jacobian,
            trace=math.nan,
            determinant=math.nan,
            discriminant=math.nan,
            eigenvalues=np.full(size, complex(math.nan, math.nan)),
            eigenvectors=np.zeros((0, size)),
            is_limit=is_limit,
        )
    linear = _planar(jacobian, errors, is_limit) if size == 2 else of_matrix(jacobian, errors, is_limit)
    return _snapped_to_unit_circle(linear, errors) if kind_of(model).discrete_time else linear


def _snapped_to_unit_circle(linear: Linearisation, errors: np.ndarray) -> Linearisation:
    """What counts for a map is the modulus, so that is set to exactly 1 when its error allows."""
    values, moduli = linear.eigenvalues, np.abs(linear.eigenvalues)
    doubt = _eigenvalue_errors(linear.jacobian, errors, values) if len(values) > 1 else errors[0] + 4 * _EPSILON
    values = np.where((np.abs(moduli - 1) <= doubt) & (moduli > 0), values / moduli, values)
    order = np.argsort(-np.abs(values), kind="stable")
    vectors = linear.eigenvectors[order] if len(linear.eigenvectors) == len(order) else linear.eigenvectors
    jacobian = values.real[None] if len(values) == 1 else linear.jacobian
    return replace(linear, jacobian=jacobian, eigenvalues=values[order], eigenvectors=vectors)


def _limit(model: Model, region: Region, point: np.ndarray, time: float) -> tuple[np.ndarray, np.ndarray]:
    """Bounds on the Jacobian as the point is neared from all sides where it is defined; NaN if they do not close."""
    size = len(point)
    directions = np.random.default_rng(0).normal(size=(32, size))
    directions = np.concatenate([directions, np.abs(directions[:4])])

    def spread(nearness: int) -> tuple[np.ndarray, np.ndarray]:
        reach = np.where(point == 0, region.lengths_at(point) * 1e-25**nearness, np.abs(point) * 1e-6**nearness)
        # Also hugging each axis, where a term such as y/√x shows that it has no limit.
        hugging = np.where(np.eye(size, dtype=bool) & (point == 0), 1e-120**nearness, 1.0)
        offsets = np.concatenate([directions, np.abs(directions[:1]) * hugging]) * reach
        rates, slopes = evaluate.linearise(model, model.system.right_sides, point + offsets, time)
        slopes = slopes[np.isfinite(rates).all(axis=1)]
        return slopes.min(axis=0, initial=np.inf), slopes.max(axis=0, initial=-np.inf)

    (far_low, far_high), (low, high) = spread(1), spread(2)
    far_width, width, magnitude = far_high - far_low, high - low, np.maximum(np.abs(low), np.abs(high))
    drift = np.abs((low + high) - (far_low + far_high)) / 2
    closes = (width <= 0.1 * far_width + 1e-13 * magnitude) & (magnitude <= 2 * np.maximum(-far_low, far_high))
    # Loose bounds would let a large entry pass for zero.
    lengths = region.lengths_at(point)
    ordinary = evaluate.linearise(model, model.system.right_sides, point + 0.01 * lengths * directions, time)[1]
    usual = np.abs(np.nan_to_num(ordinary * lengths / lengths[:, None], posinf=0, neginf=0)).max()
    closes &= width * lengths / lengths[:, None] <= 1e-3 * usual
    margin = np.where(closes, 2 * width + 1e-3 * drift + 1e-14 * magnitude, np.nan)
    return low - margin, high + margin


def _zero_within(value: float, error: float) -> float:
    return 0.0 if abs(value) <= error else value


def _planar(jacobian: np.ndarray, errors: np.ndarray, is_limit: bool) -> Linearisation:
    (a, b), (c, d) = jacobian.tolist()
    # In units of the fastest rate, so that squares neither overflow nor underflow.
    unit = 2.0 ** math.frexp(max(abs(a), abs(d), math.sqrt(abs(b)) * math.sqrt(abs(c))))[1]
    (a, b), (c, d) = (jacobian / unit).tolist()
    (da, db), (dc, dd) = ((errors + 2 * _EPSILON * np.abs(jacobian)) / unit).tolist()
    cross_error = abs(b) * dc + abs(c) * db + db * dc
    trace = _zero_within(a + d, da + dd)
    determinant = _zero_within(a * d - b * c, abs(a) * dd + abs(d) * da + da * dd + cross_error)
    gap = _zero_within(a - d, da + dd)
    discriminant = _zero_within(gap * gap + 4 * b * c, (2 * abs(gap) + da + dd) * (da + dd) + 4 * cross_error)
    if determinant == 0 or trace == 0:
        discriminant = trace * trace - 4 * determinant
    eigenvalues: list[complex]
    if discriminant <= 0:
        eigenvalues = [complex(trace / 2, sign * math.sqrt(-discriminant) / 2 + 0.0) for sign in (1, -1)]
    elif b * c == 0:
        eigenvalues = [max(a, d), min(a, d)]
    else:
        larger = (trace + math.copysign(math.sqrt(discriminant), trace)) / 2
        eigenvalues = [*sorted([larger, determinant / larger + 0.0], reverse=True)]
    if b == c == gap == 0:
        vectors = [[1.0, 0.0], [0.0, 1.0]]
    else:
        distinct = eigenvalues if discriminant else eigenvalues[:1]
        vectors = [_null_vector(a - value, b, c, d - value) for value in distinct]
    return Linearisation(
        jacobian=jacobian,
        trace=trace * unit,
        determinant=determinant * unit * unit,
        discriminant=discriminant * unit * unit,
        eigenvalues=np.array(eigenvalues, complex) * unit,
        eigenvectors=np.array(vectors, complex),
        is_limit=is_limit,
    )


def _null_vector(a: complex, b: complex, c: complex, d: complex) -> list:
    """Of a singular matrix, from the row that suffered less cancellation; its first non-zero entry is 1."""
    x, y = (b, -a) if abs(a) > abs(d) or (abs(a) == abs(d) and abs(b) >= abs(c)) else (-d, c)
    return [1.0, y / x + 0.0] if x else [0.0, 1.0]


def of_matrix(jacobian: np.ndarray, errors: np.ndarray, is_limit: bool) -> Linearisation:
    eigenvalues, vectors = np.linalg.eig(jacobian)
    order = np.lexsort((-eigenvalues.imag, -eigenvalues.real))
    eigenvalues, vectors = eigenvalues[order].astype(complex), vectors.T[order].astype(complex)
    clear = len(jacobian) > 6 and np.abs(eigenvalues.real).min() > 1e-4 * np.abs(eigenvalues).max() > 1e4 * errors.max()
    doubt = (
        0 if clear else _eigenvalue_errors(jacobian, errors, eigenvalues)
    )  # which is the costly part, for many species
    eigenvalues = np.where(np.abs(eigenvalues.real) <= doubt, 0, eigenvalues.real) + 1j * np.where(
        np.abs(eigenvalues.imag) <= doubt, 0, eigenvalues.imag
    )
    return Linearisation(
        jacobian=jacobian,
        trace=float(eigenvalues.sum().real),
        determinant=float(eigenvalues.prod().real),
        discriminant=math.nan,
        eigenvalues=eigenvalues,
        eigenvectors=vectors,
        is_limit=is_limit,
    )


def _eigenvalue_errors(jacobian: np.ndarray, errors: np.ndarray, eigenvalues: np.ndarray) -> np.ndarray:
    """How far each eigenvalue moves when the entries are perturbed within their errors, with a wide margin."""
    perturbations = np.random.default_rng(0).uniform(-1, 1, (6, *jacobian.shape)) * (
        errors + 4 * _EPSILON * np.abs(jacobian)
    )
    perturbed = np.linalg.eigvals(jacobian + perturbations)
    moved = np.abs(perturbed[:, None, :] - eigenvalues[None, :, None]).min(axis=-1).max(axis=0)
    return 30 * moved + 8 * _EPSILON * np.abs(eigenvalues).max()

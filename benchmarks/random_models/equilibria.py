"""The judge's own equilibria, and their stability."""

import itertools

import numpy as np
from scipy.linalg import expm, null_space

from benchmarks.random_models.rates import Rates

STARTS = 48  # in each face
PHASES = (0.0, 0.13, 0.41, 0.77)  # of the forcing, at which a state must be at rest


def invariant_faces(rates: Rates) -> np.ndarray:
    """Which variables are present, a column for each face."""
    faces = np.array(list(itertools.product([False, True], repeat=rates.n))).T
    values = rates(faces * (rates.sizes * np.linspace(0.61, 1.37, rates.n))[:, None])
    return faces[:, np.where(faces, np.isfinite(values), values == 0).all(axis=0)]


def newton_system(rates: Rates, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Growth per head, and the totals, against the logarithms of those present. Each row is scaled to length 1."""
    present, identity = x.T > 0, np.eye(rates.n)
    residuals = np.where(present, rates(x).T, 0)
    matrices = (rates.jacobians(x) - rates.model.is_map * identity) * x.T[:, None, :] - residuals[:, :, None] * identity
    matrices = np.where(present[:, :, None], matrices, identity)
    if len(rates.weights):
        residuals = np.hstack([residuals, (x.T - rates.start) @ rates.weights.T])
        matrices = np.concatenate([matrices, rates.weights * x.T[:, None, :]], axis=1)
    lengths = np.abs(matrices).max(axis=2)
    lengths[lengths == 0] = 1e-300
    return matrices / lengths[:, :, None], residuals / lengths


def find_equilibria(rates: Rates) -> list[np.ndarray]:
    """Non-negative, simple and clear of any switch; for a closed system, on the level of its start."""
    present = np.repeat(invariant_faces(rates), STARTS, axis=1)
    spread = np.resize([1.0, 2.0, 4.0], present.shape[1])
    x = present * rates.sizes[:, None] * np.exp(spread * np.random.default_rng(0).normal(-0.2, 1, present.shape))
    roots: list[np.ndarray] = []
    for _ in range(45):
        matrices, residuals = newton_system(rates, x)
        alive = (np.abs(residuals) < 1e30).all(axis=1) & np.isfinite(matrices).all(axis=(1, 2))
        done = alive & (np.abs(residuals) < 1e-12).all(axis=1)
        roots.extend(x.T[done])
        going = alive & ~done
        if not going.any():
            break
        matrices, transposed = matrices[going], matrices[going].transpose(0, 2, 1)
        normal = transposed @ matrices + 1e-13 * np.eye(rates.n)
        steps = np.linalg.solve(normal, transposed @ residuals[going][:, :, None])[:, :, 0].T
        x = x[:, going] * np.exp(-steps / np.maximum(1, np.abs(steps).max(axis=0) / 2))
    distinct, left = [], np.array(roots).reshape(-1, rates.n)
    while len(left):
        distinct.append(left[0])
        left = left[(np.abs(left - left[0]) > 1e-6 * left[0]).any(axis=1)]
    return [x for x in distinct if is_simple(rates, x) and residual(rates, x) < 1e-9 and not rates.on_a_switch(x)]


def is_simple(rates: Rates, x: np.ndarray) -> bool:
    if ((x > 0) & (x < 1e-25 * rates.sizes)).any():  # Newton's method was on its way to a face
        return False
    return bool(np.linalg.svd(newton_system(rates, x[:, None])[0][0], compute_uv=False)[-1] > 1e-4)


def residual(rates: Rates, x: np.ndarray) -> float:
    """The largest rate, as a share of what the terms in it come to. NaN where the rates are undefined."""
    times = np.array(PHASES) * (rates.model.forcing_period or 0)
    states = np.repeat(x[:, None], len(times), axis=1)
    terms = (np.abs(rates.jacobians(states, times)) + rates.model.is_map * np.eye(rates.n)) @ (
        np.abs(x) + 1e-9 * rates.sizes
    )
    # Where one term is all there is, as in x' = x f(x) at a double root, the slope vanishes with the rate.
    slowest = 0 if rates.model.is_map else 1e-3 * np.abs(x) / rates.model.horizon
    return float((np.abs(rates(states, times).T) / (terms + slowest + 1e-300)).max())


def newton_shift(rates: Rates, x: np.ndarray) -> float | None:
    """How far one step would move the variables present, relative to themselves. None if the root is not simple."""
    if (x < 0).any() or len(rates.weights) or not is_simple(rates, x):
        return None
    matrices, residuals = newton_system(rates, x[:, None])
    return float(np.abs(np.linalg.solve(matrices[0], residuals[0])).max())


def rests_on_a_switch(rates: Rates, x: np.ndarray) -> bool:
    """Filippov's rule: some mixture of the rates on the two sides vanishes."""
    one, other = (side / rates.sizes * rates.model.horizon for side in rates.on_both_sides(x))
    share = np.clip(one @ (one - other) / ((one - other) @ (one - other) + 1e-300), 0, 1)
    return bool(np.abs(one + share * (other - one)).max() < 1e-3 * (1 + np.abs(one - other).max()))


def stability(rates: Rates, x: np.ndarray) -> str | None:
    """None unless it is clear. For a closed system it is within the level."""
    if rates.model.forcing_period:
        rough, fine = (floquet_exponent(rates, x, rates.model.forcing_period, steps) for steps in (48, 96))
        growth, margin = fine, 1e-4 + 10 * abs(fine - rough)
    else:
        jacobian = rates.jacobians(x[:, None])[0] * rates.sizes / rates.sizes[:, None]
        if not np.isfinite(jacobian).all():
            return None
        if len(rates.weights):
            level = null_space(rates.weights * rates.sizes)
            jacobian = level.T @ jacobian @ level
        values = np.linalg.eigvals(jacobian)
        if rates.model.is_map:
            growth, margin = np.abs(values).max() - 1, 1e-5
        else:
            growth, margin = values.real.max(), 1e-7 * np.abs(values).max() + 1e-5 / rates.model.horizon
    return "unstable" if growth > margin else "stable" if growth < -margin else None


def floquet_exponent(rates: Rates, x: np.ndarray, period: float, steps: int) -> float:
    """The logarithm of the leading multiplier, which may itself overflow."""
    times = (np.arange(steps) + 0.5) * period / steps
    jacobians = rates.jacobians(np.repeat(x[:, None], steps, axis=1), times) * rates.sizes / rates.sizes[:, None]
    product, logarithm = np.eye(rates.n), 0.0
    for factor in expm(jacobians * period / steps):
        product = factor @ product
        size = np.abs(product).max()
        product, logarithm = product / size, logarithm + np.log(size)
    return float(logarithm + np.log(np.abs(np.linalg.eigvals(product)).max()))

"""The real roots of one equation, for many values of its parameters at once."""

from collections.abc import Callable, Sequence

import numpy as np

_SCANNED = 3  # roots of an equation that is no polynomial


@np.errstate(all="ignore")
def polynomial_roots(coefficients: Sequence[np.ndarray]) -> np.ndarray:
    """A row for the smallest, one for the next, and so on; NaN where there are fewer.

    They are the companion matrix's eigenvalues, polished by Newton's method.
    """
    rows = np.array(np.broadcast_arrays(*map(np.atleast_1d, coefficients)), float)
    degree, monic = len(rows) - 1, -rows[1:] / rows[0]
    usable = np.isfinite(monic).all(axis=0)
    companion = np.zeros((rows.shape[1], degree, degree))
    companion[:, 0] = np.where(usable, monic, 0).T
    companion[:, range(1, degree), range(degree - 1)] = 1
    found = np.linalg.eigvals(companion).T
    roots = np.where((found.imag == 0) & usable, found.real, np.nan)
    slopes = rows[:-1] * np.arange(degree, 0, -1)[:, None]
    for _ in range(2):
        step = np.polyval(rows, roots) / np.polyval(slopes, roots)
        roots = roots - np.where(np.isfinite(step), step, 0)
    return np.sort(roots, axis=0)


@np.errstate(all="ignore")
def scanned_roots(function: Callable[[np.ndarray], np.ndarray], sizes: np.ndarray, positive: bool) -> np.ndarray:
    """Laid out likewise. Changes of sign are sought over ten decades about `sizes`, and then bisected."""
    grid = np.geomspace(1e-5, 1e5, 121)
    grid = (grid if positive else np.concatenate([-grid[::-1], grid]))[:, None] * np.atleast_1d(sizes)
    signs = np.sign(function(grid))
    changes = signs[:-1] * signs[1:] < 0
    places = np.argsort(~changes, axis=0, kind="stable")[:_SCANNED]
    low, high, sign, found = (
        np.take_along_axis(part, places, 0) for part in (grid[:-1], grid[1:], signs[:-1], changes)
    )
    before = np.abs(function(low)) + np.abs(function(high))
    for _ in range(50):
        middle = (low + high) / 2
        below = np.sign(function(middle)) == sign
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.where(found & (np.abs(function(low)) < 1e-6 * before), low, np.nan)  # and not a pole

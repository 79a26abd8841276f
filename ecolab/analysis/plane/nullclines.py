"""The curves on which one rate of a planar model is zero.

They are traced by marching squares, in contourpy, and each crossing is then refined along its cell's edge.
"""

from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import contourpy
import numpy as np

from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.kernels.zeros import CUTS, bracket_edges, count_dips, narrow_brackets
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import Expression, names_in
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

_CELLS = 100
_REFINEMENTS = 2
_CONTOUR_OPTIONS: dict[str, Any] = {
    "line_type": contourpy.LineType.Separate,
    "fill_type": contourpy.FillType.OuterOffset,
    "quad_as_tri": False,
    "z_interp": contourpy.ZInterp.Linear,
}


@once_per_system
def _factors(system: System, index: int) -> tuple[Expression, ...]:
    """Traced one by one, branches cross cleanly, and a squared factor is not missed for want of a sign change."""
    state = {x.name for x in system.state}
    own = [system.state[index]] if system.per_capita[index] else []
    factors = dict.fromkeys([*own, *calculus.vanishing_factors(system.reduced_rates[index])])
    return tuple(factor for factor in factors if not state.isdisjoint(names_in([factor])))


def nullcline(model: Model, region: Region, index: int, cells: int = _CELLS) -> list[np.ndarray]:
    """Polylines of states on which the variable of this index is still."""
    return [
        line
        for curve in zero_curves(model, region, _factors(model.system, index), cells)
        for line in runs(curve, region.contains(curve, 1e-6) & _is_defined(model, index, curve))
    ]


def _is_defined(model: Model, index: int, curve: np.ndarray) -> np.ndarray:
    """A factor's zero is the rate's only where the other factors are finite."""
    return np.isfinite(evaluate.rates(model, curve)[:, index])


def grid_of(region: Region, shares: np.ndarray) -> np.ndarray:
    """States, indexed by row (y), column (x) and variable."""
    axes = region.at_shares(np.column_stack([shares, shares]))
    grid = np.empty((len(shares), len(shares), 2))
    grid[..., 0], grid[..., 1] = axes[None, :, 0], axes[:, None, 1]
    return grid


@lru_cache(maxsize=4)
def _contour_grid(region: Region, cells: int) -> np.ndarray:
    # A hair beyond each edge, so that a curve lying on the edge is crossed.
    shares = np.concatenate([[-1e-7], np.linspace(1e-7, 1 - 1e-7, cells + 1), [1 + 1e-7]])
    shares[2:-2] += 0.0137 / cells  # off the round numbers, where poles and zeros like to sit
    return grid_of(region, shares)


@once_per_system
def _numerator_factors(_system: System, function: Expression) -> tuple[Expression, ...]:
    """The factors of the numerator. Without the poles, a branch that hugs one is still traced."""
    return tuple(calculus.vanishing_factors(calculus.numerators([function])[0]))


@np.errstate(all="ignore")
def zero_curves(
    model: Model, region: Region, functions: tuple[Expression, ...], cells: int = _CELLS
) -> list[np.ndarray]:
    """Polylines on which any of the functions is zero. Points at a pole or a jump are NaN."""
    grid = _contour_grid(region, cells)
    curves = []
    for function in functions:
        if function in model.system.state:
            along = np.array([x is not function for x in model.system.state])
            curves.append(np.where(along, grid.diagonal().T[1:-1], 0.0))
            continue
        for factor in _numerator_factors(model.system, function):
            heights = evaluate.values(model, (factor,), grid).reshape(grid.shape[:2])
            curves += _crossings(model, factor, function, grid, heights)
            curves += _touchings(model, factor, grid, heights)
    return curves


def _crossings(
    model: Model, factor: Expression, function: Expression, grid: np.ndarray, heights: np.ndarray
) -> list[np.ndarray]:
    """Where the factor, whose values on the grid are `heights`, changes sign and the function is zero."""
    # Contouring the sign puts each vertex in the middle of its cell edge, which tells us the edge.
    signs: Any = (heights > 0) - 0.5
    undefined = np.isnan(heights)
    mask: Any = undefined if undefined.any() else np.ma.nomask
    rows, columns = _indices(len(grid))
    generator = contourpy.SerialContourGenerator(columns, rows, signs, mask, corner_mask=False, **_CONTOUR_OPTIONS)
    lines: list[np.ndarray] = generator.lines(0.0)  # type: ignore[assignment]
    if not lines:
        return []
    middles = np.concatenate(lines)
    brackets, trials = np.empty((2, len(middles), 3)), np.empty((len(middles), CUTS, 2))
    bracket_edges(middles, grid, heights, brackets, trials)
    (a, b), (at_a, at_b), edges = brackets[..., :2], brackets[..., 2], brackets[..., :2].copy()
    gap = np.abs(at_a - at_b)
    for _ in range(_REFINEMENTS):  # in place, so that a, b and their heights close in
        narrow_brackets(evaluate.values(model, (factor,), trials).reshape(-1, CUTS), brackets, trials)
    shares = at_a / (at_a - at_b)
    points = a + np.where(np.isnan(shares), 0, shares)[:, None] * (b - a)
    # Across a zero the two sides close in on each other; across a pole or a jump they do not.
    genuine = np.abs(at_a - at_b) < 0.3 * gap
    if factor is not function:
        sizes = np.abs(evaluate.values(model, (function,), np.concatenate([points, *edges]))).reshape(3, -1)
        genuine &= sizes[0] <= 0.02 * np.fmax(sizes[1], sizes[2])
    points[~genuine] = np.nan
    return [points[first:last] for first, last in pairwise(accumulate(map(len, lines), initial=0))]


@lru_cache(maxsize=4)
def _indices(count: int) -> np.ndarray:
    return np.indices((count, count), float)


def _touchings(model: Model, function: Expression, grid: np.ndarray, heights: np.ndarray) -> list[np.ndarray]:
    """Curves where the function touches zero without crossing, as y² − 2y + 1 does: valleys whose floor is zero."""
    dips = count_dips(heights)
    if max(dips) < 8:
        return []
    axis = int(np.argmax(dips))
    slope = evaluate.jacobian_of(model.system, (function,))[axis]
    valleys = _crossings(model, slope, slope, grid, evaluate.values(model, (slope,), grid).reshape(heights.shape))
    cell = (grid[-1, -1] - grid[0, 0]) / len(grid) * (np.arange(2) == axis)
    for valley in valleys:
        floor, side = (np.abs(evaluate.values(model, (function,), at)[0]) for at in (valley, valley + cell))
        valley[~(floor < 1e-7 * side)] = np.nan
    return valleys


def runs(curve: np.ndarray, keep: np.ndarray) -> list[np.ndarray]:
    if keep.all():
        return [curve] if len(curve) > 1 else []
    edges = np.flatnonzero(np.diff(keep, prepend=False, append=False))
    return [curve[start:end] for start, end in zip(edges[::2], edges[1::2], strict=True) if end - start > 1]

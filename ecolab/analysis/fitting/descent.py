"""Many descents side by side, in coordinates that are free of the unknowns' sizes.

Each is Levenberg and Marquardt's damped least squares (Nocedal and Wright, Numerical Optimization, 2006), with slopes
by forward differences.
"""

from collections.abc import Callable

import numpy as np

from ecolab.analysis.fitting.problem import Problem
from ecolab.engine.solvers.timeline import time_switches
from ecolab.kinds import kind_of
from ecolab.model.system import Interval

Residuals = Callable[[np.ndarray], np.ndarray]
_RTOL = 1e-6


class Coordinates:
    """A value that is positive and should stay so is searched by its logarithm, so that its size need not be known.

    Any other parameter is searched by arsinh, which is a logarithm far from zero, and can still cross it.
    """

    def __init__(self, problem: Problem, guess: np.ndarray, ranges: dict[str, Interval], typical: np.ndarray) -> None:
        self._guess, self._free, model = guess, problem.free, problem.model
        self.ranges = np.array([ranges.get(problem.names[k], (np.nan, np.nan)) for k in problem.free]).reshape(-1, 2)
        sizes = np.abs(problem.counts.values)
        signed = [False] * len(model.parameters) + [
            not f and problem.counts.values.min() < 0 for f in model.system.per_capita
        ]
        own = guess[self._free]
        self.logarithmic = (own > 0) & ~(self.ranges[:, 0] < 0) & ~np.array(signed)[self._free]
        self._is_parameter, likely = self._free < len(model.parameters), typical[self._free]
        given = np.nan_to_num(np.ptp(self.ranges, axis=1) / 4, nan=np.maximum(np.abs(own), own == 0))
        usual = np.where(self._is_parameter, np.clip(given, likely / 30, likely * 3), sizes.std() or 1)
        self.units = np.where(self.logarithmic, 1, usual)

    @np.errstate(all="ignore")
    def of(self, values: np.ndarray) -> np.ndarray:
        own = values[..., self._free]
        linear = own / self.units
        return np.where(self.logarithmic, np.log(own), np.where(self._is_parameter, np.arcsinh(linear), linear))

    @np.errstate(all="ignore")
    def values(self, points: np.ndarray) -> np.ndarray:
        result = np.tile(self._guess, (len(points), 1))
        linear = np.where(self._is_parameter, np.sinh(points), points)
        result[:, self._free] = np.where(self.logarithmic, np.exp(points), linear * self.units)
        return result


@np.errstate(all="ignore")
def costs_of(residuals: np.ndarray) -> np.ndarray:
    return np.nan_to_num((residuals**2).sum(axis=-1), nan=np.inf, posinf=np.inf)


@np.errstate(all="ignore")
def descend(residuals: Residuals, points: np.ndarray, rounds: int, step: float = 1e-5) -> tuple[np.ndarray, np.ndarray]:
    """Levenberg and Marquardt's method from every point at once. Each round tries three dampings."""
    points, size = points.copy(), points.shape[1]
    costs, damping = costs_of(residuals(points)), np.full(len(points), 1e-2)
    active = np.flatnonzero(np.isfinite(costs))
    for _ in range(rounds):
        if not len(active):
            break
        near = residuals((points[active, None] + step * np.eye(size + 1, size, -1)).reshape(-1, size)).reshape(
            len(active), size + 1, -1
        )
        slopes = np.nan_to_num((near[:, 1:] - near[:, :1]) / step, posinf=0, neginf=0)
        unit = np.abs(slopes).max(axis=(1, 2), keepdims=True) + 1e-300
        normal = (slopes / unit) @ (slopes / unit).transpose(0, 2, 1)
        pull = np.nan_to_num((slopes / unit) @ (near[:, 0, :, None] / unit))
        trials = damping[active, None] * np.array([0.03, 1, 30])
        moves = -np.linalg.solve(normal[:, None] + trials[..., None, None] * np.eye(size), pull[:, None])[..., 0]
        moves = points[active, None] + moves / np.maximum(1, np.abs(moves).max(axis=2, keepdims=True) / 1.5)
        after = costs_of(residuals(moves.reshape(-1, size))).reshape(-1, 3)
        best = np.arange(len(active)), after.argmin(axis=1)
        gain = 1 - after[best] / costs[active]
        points[active[gain > 0]], costs[active[gain > 0]] = moves[best][gain > 0], after[best][gain > 0]
        damping[active] = np.clip(np.where(gain > 0, trials[best], 1000 * damping[active]), 1e-10, None)
        active = active[(gain > 1e-4) | ((gain <= 0) & (damping[active] < 1e5))]
    return points, costs


def distinct(points: np.ndarray, costs: np.ndarray, most: int) -> np.ndarray:
    kept: list[int] = []
    for index in np.argsort(costs)[: np.isfinite(costs).sum()].tolist():
        if len(kept) < most and all(np.abs(points[index] - points[other]).max() > 0.02 for other in kept):
            kept.append(index)
    return points[kept]


class Landscape:
    """The sum of squares over the coordinates, only as exactly as a search needs it."""

    def __init__(self, problem: Problem, coordinates: Coordinates) -> None:
        self._problem, self._coordinates, model = problem, coordinates, problem.model
        one_by_one = kind_of(model).differential and bool(model.interventions or time_switches(model.system))
        self.width = 8 if one_by_one else int(np.clip(600 // (len(problem.free) + 4), 8, 64))  # descents at once
        self._most_steps = 1500 + 12 * len(problem.times) + (0 if model.system.autonomous else 2000)

    def _residuals(self, points: np.ndarray) -> np.ndarray:
        if not len(points):
            return np.zeros((0, 1))
        return self._problem.residuals(self._coordinates.values(points), _RTOL, self._most_steps)

    def costs(self, points: np.ndarray) -> np.ndarray:
        return costs_of(self._residuals(points))

    def rough_costs(self, points: np.ndarray) -> np.ndarray:
        """For sifting guesses, of which the absurd ones are the slowest to solve."""
        return costs_of(self._problem.residuals(self._coordinates.values(points), 1e-4, self._most_steps // 3))

    def descend(self, points: np.ndarray, rounds: int) -> tuple[np.ndarray, np.ndarray]:
        return descend(self._residuals, points, rounds, 1e-8 if kind_of(self._problem.model).discrete_time else 1e-5)

    def early(self, count: int) -> "Landscape":
        result = Landscape(self._problem.early(count), self._coordinates)
        result._most_steps = self._most_steps
        return result

"""Orbits sampled for the screen."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.orbits.orbit_endings import Ending
from ecolab.analysis.orbits.solving import DRAFT_RTOL, RTOL, endings_of, trace
from ecolab.engine.kernels.paths import sample_paths
from ecolab.engine.second_core import in_halves
from ecolab.engine.solvers.solution import Solution
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.plot.screen import Polylines, Screen

_MOST_POINTS = 1 << 18


class Fineness(NamedTuple):
    rtol: float  # of the solver
    pixels: float  # by which a chord may stray from its curve


FINE, DRAFT = Fineness(RTOL, 0.2), Fineness(DRAFT_RTOL, 0.6)


@dataclass(frozen=True, eq=False)
class Orbits:
    """With `backward`, the solution holds each orbit's future and then, in the same order, each one's past."""

    count: int
    solution: Solution
    endings: list[Ending]
    paths: Polylines
    heads: np.ndarray
    discrete: bool
    is_draft: bool

    def halves(self, orbit: int) -> range:
        return range(orbit, len(self.endings), self.count)

    def series(self, orbit: int, points: int = 1500) -> tuple[np.ndarray, np.ndarray]:
        parts = [trace(self.solution, half, points, self.discrete) for half in reversed(self.halves(orbit))]
        return np.concatenate([times for times, _ in parts]), np.concatenate([states for _, states in parts])

    def states_at(self, time: float) -> np.ndarray:
        """Of every orbit; NaN for one that has ended."""
        states = self.solution.snapshot(time)[: self.count]
        return np.where((time <= self.solution.end_times[: self.count])[:, None], states, np.nan)


def draw_orbits(
    model: Model, screen: Screen, solution: Solution, count: int, equilibria: Equilibria, fineness: Fineness = FINE
) -> Orbits:
    endings, stops = endings_of(model, screen.region, solution, equilibria, fineness.rtol)
    paths = paths_of(solution, stops, screen, fineness)
    heads = screen.arrowheads(paths, 46.0, 260.0, 3 if count <= 16 else 1)
    heads[count:, :, 2:] *= -1
    return Orbits(
        count=count,
        solution=solution,
        endings=endings,
        paths=paths,
        heads=heads,
        discrete=kind_of(model).discrete_time,
        is_draft=fineness is DRAFT,
    )


def paths_of(solution: Solution, stops: np.ndarray, screen: Screen, fineness: Fineness = FINE) -> Polylines:
    region = screen.region
    axes = np.column_stack([region.logarithmic, region.plot_box[:, 0], screen.pixels_per_unit])

    def sample(first: int, last: int) -> Polylines:
        points = np.empty((_MOST_POINTS * (last - first + 1) // (len(stops) + 1), 2))
        starts = np.empty(last - first + 1, np.int64)
        orbits = solution.offsets[first : last + 1], stops[first:last], solution.logarithmic, solution.signs[first:last]
        tolerance = fineness.pixels
        while not sample_paths(solution.steps, *orbits, axes, screen.extent, tolerance, points, starts):
            tolerance *= 2
            points = np.empty((2 * len(points), 2))
        return Polylines(points[: starts[-1]], starts)

    head, *tails = in_halves(sample, len(stops), solution.is_large)
    starts = np.concatenate([head.starts, *(tail.starts[1:] + head.starts[-1] for tail in tails)])
    return Polylines(np.concatenate([part.points for part in (head, *tails)]), starts)

"""Many random runs from one start, summarised."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.region import Region
from ecolab.engine.solvers.events import Runs, simulate_runs
from ecolab.model.model import Model, Point

QUANTILES = (0.05, 0.5, 0.95)


@dataclass(frozen=True, eq=False)
class Ensemble:
    grid: np.ndarray
    runs: Runs
    cap: float
    mean: np.ndarray  # by time and variable; NaN once any run has reached the cap
    quantiles: np.ndarray  # by quantile, time and variable; a capped run counts as it was when it stopped

    @property
    def count(self) -> int:
        return len(self.runs.capped)

    def extinct_by(self, variable: int) -> np.ndarray:
        """The share of runs in which it has been at zero, by each time of the grid."""
        return np.searchsorted(np.sort(self.runs.zero_times[:, variable]), self.grid, "right") / self.count


def ensemble(
    model: Model,
    start: np.ndarray,
    until: float,
    count: int,
    seed: int,
    cap: float,
    checkpoint: Callable[[float], None] = lambda _done: None,
) -> Ensemble:
    grid = np.linspace(0, until, int(np.clip(4e6 // (count * len(start)), 10, 200)) + 1)
    runs = simulate_runs(model, start, range(count), seed, grid, cap, False, checkpoint)
    ranks = [min(count - 1, int(share * count)) for share in QUANTILES]
    held = np.where(np.isnan(runs.samples), runs.end_states[:, None], runs.samples)
    held.sort(axis=0)
    return Ensemble(grid, runs, cap, runs.samples.mean(axis=0), held[ranks])


def plausible_shares(hits: int, count: int) -> tuple[float, float]:
    """Wilson's 95% interval, which stays sensible when there are no hits at all."""
    middle, spread = hits + 1.92, 1.96 * math.sqrt(hits * (count - hits) / count + 0.96)
    low = (middle - spread) / (count + 3.84) if hits else 0.0
    return low, min(1.0, (middle + spread) / (count + 3.84))


def cap_for(start: Point, region: Region) -> float:
    return float(f"{max(1e4, 20 * max(start), 10 * region.box.max()):.0e}")


def runs_of(
    model: Model,
    start: Point,
    until: float,
    region: Region,
    count: int,
    seed: int,
    checkpoint: Callable[[float], None] = lambda _: None,
) -> Ensemble:
    return ensemble(model, np.maximum(np.round(start), 0.0), until, count, seed, cap_for(start, region), checkpoint)

"""A region as it is drawn, so that curves are sampled as finely as they will be seen and no more."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ecolab.analysis.region import Region
from ecolab.engine.kernels.paths import place_arrowheads


@dataclass(frozen=True)
class Screen:
    """Pixels count from the lower left corner of the region."""

    region: Region
    size: tuple[int, int]

    @cached_property
    def extent(self) -> np.ndarray:
        return np.array(self.size, float)

    @cached_property
    def pixels_per_unit(self) -> np.ndarray:
        return self.extent / (self.region.plot_box[:, 1] - self.region.plot_box[:, 0])

    @np.errstate(all="ignore")
    def pixels(self, states: np.ndarray) -> np.ndarray:
        return (self.region.to_plot(states) - self.region.plot_box[:, 0]) * self.pixels_per_unit

    def states(self, pixels: np.ndarray) -> np.ndarray:
        return self.region.at_shares(pixels / self.extent)

    @np.errstate(all="ignore")
    def velocities(self, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
        return self.region.plot_velocity(states, rates) * self.pixels_per_unit

    def polylines(self, lines: list[np.ndarray] | tuple[np.ndarray, ...]) -> "Polylines":
        """From polylines of states."""
        gap = np.full((1, 2), np.nan)
        points = np.concatenate([gap[:0], *(part for line in lines for part in (line, gap))])
        return Polylines(self.pixels(points), np.cumsum([0, *(len(line) + 1 for line in lines)], dtype=np.int64))

    def arrowheads(self, lines: "Polylines", first: float, spacing: float, most: int) -> np.ndarray:
        """Indexed by line, then head: (x, y, dx, dy), or NaN where a line is too short for so many."""
        count = len(lines.starts) - 1
        heads = np.full((count * most, 4), np.nan)
        if count:
            place_arrowheads(lines.points, lines.starts, self.extent, first, spacing, heads)
        return heads.reshape(count, most, 4)


class Polylines(NamedTuple):
    """In pixels. Line k is points[starts[k]:starts[k + 1]], whose last row is NaN."""

    points: np.ndarray
    starts: np.ndarray

    def line(self, index: int) -> np.ndarray:
        return self.points[self.starts[index] : self.starts[index + 1] - 1]


@np.errstate(all="ignore")
def unit(vectors: np.ndarray) -> np.ndarray:
    """NaN for a vector with no direction."""
    return vectors / np.hypot(vectors[..., 0], vectors[..., 1])[..., None]

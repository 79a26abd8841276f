"""What the solver returns: every step of many orbits, to be read at any time."""

import math
from dataclasses import dataclass
from enum import Enum, StrEnum

import numpy as np

from ecolab.engine.kernels.paths import read_coordinates


class End(StrEnum):
    """Why the solver stopped."""

    TIME = "ran out of time"
    BLEW_UP = "blew up"
    LEFT_DOMAIN = "left the domain"
    UNDERFLOW = "underflowed"  # a population is too small for a double, and a rate needs it, as in N/(N + P)
    STEP_LIMIT = "ran out of steps"
    STUCK = "stuck on a switch"  # between two at once, or crossing ever faster
    CAPPED = "reached the cap"  # of a random run
    ESCAPED = "crossed the fence"
    TURNED = "turned round the pivot"


class Keep(Enum):
    ENDS = 0
    STEPS = 1
    DENSE = 4  # the values are how many numbers each variable takes in a row of steps


@dataclass(frozen=True)
class Solution:
    """Orbit k has rows offsets[k]:offsets[k + 1] of `steps`, each (time, coordinates, dense coefficients)."""

    logarithmic: np.ndarray
    signs: np.ndarray  # of each start
    steps: np.ndarray
    offsets: np.ndarray
    samples: np.ndarray  # coordinates at the grid's times
    sampled: np.ndarray  # how many of them each orbit reached
    end_times: np.ndarray
    end_states: np.ndarray
    ends: list[End]
    attempts: np.ndarray  # steps tried
    stiff: np.ndarray  # whether the method was changed
    sliding: np.ndarray  # whether it ended on a switch that holds it

    @property
    def is_large(self) -> bool:
        """Whether reading it through is worth sharing between two cores."""
        return len(self.steps) > 8000

    def step_times(self, orbit: int) -> np.ndarray:
        return self.steps[self.offsets[orbit] : self.offsets[orbit + 1], 0]

    def step_states(self, orbit: int) -> np.ndarray:
        """Exactly as they were solved. The dense output would round a trough that follows a peak to zero."""
        coordinates = self.steps[self.offsets[orbit] : self.offsets[orbit + 1], 1 : 1 + len(self.logarithmic)]
        return to_states(coordinates, self.signs[orbit], self.logarithmic)

    def states_at(self, orbit: int, times: np.ndarray) -> np.ndarray:
        """From the dense output. Times past the orbit's end give its last state."""
        return self._interpolate(np.full(len(times), orbit), times)

    def snapshot(self, time: float) -> np.ndarray:
        """The state of every orbit at one time."""
        return self._interpolate(np.arange(len(self.ends)), np.full(len(self.ends), time))

    def last_crossing(self, orbits: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
        """When and where, within its last step, each planar orbit's second variable passed the level."""
        rows = self.offsets[orbits + 1] - 1
        first, (last, c1, c2, c3) = self.steps[rows - 1, 2], self.steps[rows, 2::2].T
        target = math.log(abs(level)) if self.logarithmic[1] else level
        s = np.full(len(orbits), 0.5)
        for halving in range(2, 46):
            height = first + s * (last - first + (1 - s) * (c1 + s * (c2 + (1 - s) * c3)))
            s += np.where((height < target) == (last > first), 1, -1) * 0.5**halving
        times = self.steps[rows - 1, 0] + s * (self.steps[rows, 0] - self.steps[rows - 1, 0])
        return times, self._interpolate(orbits, times)

    def _interpolate(self, orbits: np.ndarray, times: np.ndarray) -> np.ndarray:
        coordinates = np.empty((len(times), len(self.logarithmic)))
        assert self.steps.shape[1] == 1 + Keep.DENSE.value * len(self.logarithmic)
        read_coordinates(self.steps, self.offsets, orbits.astype(np.int64), np.array(times, float), coordinates)
        return to_states(coordinates, self.signs.take(orbits, axis=0), self.logarithmic)


def to_states(coordinates: np.ndarray, signs: np.ndarray, logarithmic: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        if logarithmic.all():
            return signs * np.exp(coordinates)
        return np.where(logarithmic, signs * np.exp(coordinates), coordinates)

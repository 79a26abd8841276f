"""A rectangle of state space, and how lengths are measured in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecolab.model.system import Interval


@dataclass(frozen=True)
class Region:
    """`logarithmic` axes are spread by decade. "Plot coordinates" are log10 on those, and the value on the rest."""

    ranges: tuple[Interval, ...]
    logarithmic: tuple[bool, ...]
    finest: float = 0.0  # if given, lengths count by decade on both sides of zero, down to this size

    @classmethod
    def linear(cls, *ranges: Interval) -> "Region":
        return cls(ranges, (False,) * len(ranges))

    @cached_property
    def box(self) -> np.ndarray:
        return np.array(self.ranges, float)

    @cached_property
    def spans(self) -> np.ndarray:
        return self.box[:, 1] - self.box[:, 0]

    @cached_property
    def plot_box(self) -> np.ndarray:
        return np.ascontiguousarray(self.to_plot(self.box.T).T)

    @cached_property
    def scales(self) -> np.ndarray:
        """Below its scale an axis is measured linearly, and above it by decade."""
        if self.finest:
            return np.full(len(self.ranges), self.finest)
        return np.where(self.logarithmic, self.box[:, 0], 4 * np.abs(self.box).max(axis=1))

    def lengths_at(self, states: np.ndarray) -> np.ndarray:
        """What the whole width of the region amounts to, in each variable, at the scale of these states."""
        return np.hypot(states, self.scales) * self._warped_spans

    @cached_property
    def _warped_spans(self) -> np.ndarray:
        return np.diff(np.arcsinh(self.box / self.scales[:, None]))[:, 0]

    def measured(self, states: np.ndarray) -> np.ndarray:
        """Coordinates in which the region is a unit cube, give or take a shift. Defined outside it too."""
        return np.arcsinh(states / self.scales) / self._warped_spans

    def to_plot(self, states: np.ndarray) -> np.ndarray:
        if not any(self.logarithmic):
            return np.asarray(states, float)
        with np.errstate(all="ignore"):
            return np.where(self.logarithmic, np.log10(np.where(np.greater(states, 0), states, np.nan)), states)

    def from_plot(self, points: np.ndarray) -> np.ndarray:
        if not any(self.logarithmic):
            return np.asarray(points, float)
        with np.errstate(all="ignore"):
            return np.where(self.logarithmic, 10.0 ** np.asarray(points), points)

    def plot_velocity(self, states: np.ndarray, rates: np.ndarray) -> np.ndarray:
        if not any(self.logarithmic) and np.shape(states) == np.shape(rates):
            return np.asarray(rates, float)
        with np.errstate(all="ignore"):
            return np.where(self.logarithmic, rates / (states * np.log(10)), rates)

    def at_shares(self, shares: np.ndarray) -> np.ndarray:
        """The states at these shares of the way along each axis, as drawn."""
        return self.from_plot(self.plot_box[:, 0] + shares * (self.plot_box[:, 1] - self.plot_box[:, 0]))

    def can_show(self, ranges: np.ndarray) -> bool:
        """Whether doubles leave room to draw these ranges, and to zoom once more."""
        if not np.all(np.abs(ranges) < 1e150):
            return False
        spans, floors = ranges[:, 1] - ranges[:, 0], np.where(self.logarithmic, 1e-300, -np.inf)
        return bool(np.all((spans > 1e-11 * np.abs(ranges).max(axis=1) + 1e-150) & (ranges[:, 0] > floors)))

    def contains(self, states: np.ndarray, margin: float = 1e-9) -> np.ndarray:
        low, high = self.box.T + margin * self._outward
        inside = (states >= low) & (states <= high)
        return inside[..., 0] & inside[..., 1] if len(low) == 2 else inside.all(axis=-1)  # numpy is slow across a pair

    @cached_property
    def _outward(self) -> np.ndarray:
        """How far a margin of 1 moves the low ends and the high ends."""
        by_decade = np.abs(self.box.T) + self.finest
        return np.array([[-1], [1]]) * (
            by_decade if self.finest else np.where(self.logarithmic, self.box.T, self.spans)
        )

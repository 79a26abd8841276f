"""The Poincaré map on a level ray from an equilibrium: where an orbit is after one turn round it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep, Solution
from ecolab.model.model import Model

_NOISE = 200  # what the errors of single steps could add up to in a turn
_MOST_STEPS = 8_000


@dataclass(frozen=True, eq=False)
class ReturnMap:
    model: Model
    pivot: np.ndarray
    longest_time: float  # the longest that a turn may take; negative to go back in time
    fence: np.ndarray | None = None
    checkpoint: Callable[[], None] = lambda: None
    rtol: float = 1e-10

    @property
    def way(self) -> float:
        """The ray runs the way in which the solver's first coordinate grows."""
        return -1.0 if self.model.system.per_capita[0] and self.pivot[0] < 0 else 1.0

    def noise(self, distances: np.ndarray) -> np.ndarray:
        return _NOISE * self.rtol * (abs(self.pivot[0]) + distances)

    def solve(self, distances: np.ndarray) -> Solution:
        starts = self.pivot + self.way * distances[:, None] * (1, 0)
        limits = {"most_steps": _MOST_STEPS, "checkpoint": self.checkpoint, "fence": self.fence, "pivot": self.pivot}
        return integrate(self.model.undisturbed, starts, self.longest_time, self.rtol, Keep.DENSE, **limits)  # type: ignore[arg-type]

    def suited_to(self, distances: np.ndarray) -> "ReturnMap":
        """Looser if the flow is stiff, where a turn at the usual tolerance takes more steps than are allowed."""
        probe = self.solve(distances)
        return replace(self, rtol=3e-8) if np.any(probe.stiff & (probe.attempts > _MOST_STEPS / 2)) else self

    def __call__(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gain in distance after one turn, and the time it took. NaN for an orbit that makes no turn."""
        solution = self.solve(distances)
        gains, times = np.full((2, len(distances)), np.nan)
        turned = np.flatnonzero([end is End.TURNED for end in solution.ends])
        if len(turned):
            times[turned], states = solution.last_crossing(turned, self.pivot[1])
            gains[turned] = self.way * (states[:, 0] - self.pivot[0]) - distances[turned]
        return gains, times

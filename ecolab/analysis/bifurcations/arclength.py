"""Pseudo-arclength continuation of a curve G(z) = 0, whose last coordinate is the parameter.

It is Keller's method, with a tangent predictor and Newton's corrector (Allgower and Georg, Numerical Continuation
Methods, 1990).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np


class Problem(Protocol):
    """Its coordinates are scaled so that a length of 1 crosses the picture."""

    tolerance: float
    longest_step: float

    def linearise(self, z: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray, Any]:
        """G, its Jacobian, and anything else that was learned on the way."""

    def weights(self, z: np.ndarray) -> np.ndarray | float:
        """Of each coordinate, in the squared length of a step."""

    def is_smooth(self, first: "Station", second: "Station") -> bool:
        """Whether a step between these two may be trusted not to have changed branch."""


@dataclass(frozen=True, eq=False)
class Station:
    z: np.ndarray
    tangent: np.ndarray
    data: Any

    def reversed(self) -> "Station":
        return Station(self.z, -self.tangent, self.data)


@np.errstate(all="ignore")
def correct(problem: Problem, guess: np.ndarray, direction: np.ndarray, rounds: int = 7) -> Station | None:
    """Newton's method, on the plane through the guess that is normal to the direction."""
    z, weights, last = guess, problem.weights(guess), np.inf
    normal, sides = direction * weights, np.zeros((len(guess), 2))
    sides[-1, 1] = 1
    for _ in range(rounds):
        residual, jacobian, data = problem.linearise(z, guess)
        sides[:-1, 0] = residual
        try:
            step, tangent = np.linalg.solve(np.concatenate([jacobian, normal[None]]), sides).T
        except np.linalg.LinAlgError:  # exactly on a branch point
            return None if residual.any() else Station(z, direction, data)
        size = float(np.abs(step).max())
        if size < problem.tolerance:
            return Station(z - step, tangent / np.sqrt(tangent @ (weights * tangent)), data)
        if not size < 2 * last:
            return None
        z, last = z - step, size
    return None


def follow(problem: Problem, station: Station, most: int, step: float = 0.0) -> Iterator[Station | None]:
    """Each next station. It ends with None if the curve is lost, or outlasts so many steps."""
    step = step or problem.longest_step / 4
    for _ in range(most):
        guess = station.z + step * station.tangent
        if new := correct(problem, guess, station.tangent):
            weights = problem.weights(guess)
            drift = np.sqrt((new.z - guess) @ (weights * (new.z - guess))) / step
            cosine = new.tangent @ (weights * station.tangent) / np.sqrt(station.tangent @ (weights * station.tangent))
            if cosine > 0.96 and drift < 0.2 and problem.is_smooth(station, new):
                yield (station := new)
                step = min(problem.longest_step, step * (1.7 if drift < 0.04 else 1.15 if drift < 0.1 else 0.8))
                continue
        if (step := step * 0.4) < 1e-9:
            break
    yield None


def locate(
    problem: Problem, ends: tuple[Station, Station], test: Callable[[Station], float], tolerance: float
) -> Station:
    """Where the test changes sign between two stations, by the Illinois rule."""
    (low, high), (a, b), kept = ends, map(test, ends), 0
    direction = high.z - low.z
    best = low if abs(a) < abs(b) else high
    for _ in range(60):
        if not a * b < 0 or np.abs(high.z - low.z).max() < tolerance:
            break
        trials = (correct(problem, low.z + share * (high.z - low.z), direction, 12) for share in (a / (a - b), 0.43))
        if not (middle := next(filter(None, trials), None)):
            break
        moved, best, value = np.abs(middle.z - best.z).max(), middle, test(middle)
        if moved < tolerance and kept:
            break
        if value * a > 0:
            low, a, b, kept = middle, value, b / 2 if kept > 0 else b, 1
        else:
            high, b, a, kept = middle, value, a / 2 if kept < 0 else a, -1
    return best

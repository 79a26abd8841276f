"""The second and third derivatives of the rates about a point, along chosen directions."""

import itertools

import numpy as np

from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import symbol
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system


@once_per_system
def _tape(system: System, parameter: int | None, order: int) -> Tape:
    """The rates' derivative along so many directions, each in the state and the parameter."""
    moving = (*system.state, symbol("no parameter") if parameter is None else system.parameter_symbols[parameter])
    outputs, inputs = list(system.rates), []
    for level in range(order):
        direction = [symbol(f"direction {level} {k}") for k in range(len(moving))]
        outputs = calculus.derivatives_along(outputs, dict(zip(moving, direction, strict=True)))
        inputs += direction
    return record(outputs, inputs, (*system.state, *system.parameter_symbols))


class Expansion:
    """Each variable is measured in its unit, and one parameter may be counted as a last variable, in `span`."""

    def __init__(
        self, model: Model, point: np.ndarray, units: np.ndarray, parameter: int | None = None, span: float = 1.0
    ) -> None:
        self._system, self._parameter, self._fixed = model.system, parameter, np.append(point, model.parameter_values)
        self.size, self._units = len(point), np.append(units, span)
        slopes = self._real(np.eye(self.size + 1)[:, None])
        self.jacobian, self.push = slopes[:, :-1], slopes[:, -1]

    def _real(self, directions: np.ndarray) -> np.ndarray:
        tape, result = _tape(self._system, self._parameter, directions.shape[1]), np.empty((self.size, len(directions)))
        evaluate_points(*tape, (directions * self._units).reshape(len(directions), -1), self._fixed, result)
        return result / self._units[:-1, None]

    def __call__(self, *vectors: np.ndarray) -> np.ndarray:
        """The second or third derivative along these, which may be complex."""
        padded = [np.append(vector, np.zeros(self.size + 1 - len(vector))) for vector in vectors]
        choices = list(itertools.product((0, 1), repeat=len(vectors)))
        parts = [[(v.real, v.imag)[k] for v, k in zip(padded, choice, strict=True)] for choice in choices]
        return self._real(np.array(parts, float)) @ np.array([1j ** sum(choice) for choice in choices])

    def vectors(self, eigenvalue: complex) -> tuple[np.ndarray, np.ndarray]:
        """The right one and the left, each of length 1."""
        left, _, right = np.linalg.svd(np.nan_to_num(self.jacobian) - eigenvalue * np.eye(self.size))
        return right[-1].conj(), left[:, -1].conj()

    def cubic_parts(self, q: np.ndarray, p: np.ndarray, doubled: complex) -> np.ndarray:
        """The three terms of Kuznetsov's projection formula for a rotation, whose sum is its cubic coefficient.

        `doubled` is the eigenvalue that the square of the rotation has: 2iω for a flow.
        """
        mean = -np.linalg.lstsq(np.nan_to_num(self.jacobian), np.nan_to_num(self(q, q.conj())), rcond=None)[0]
        second = np.linalg.solve(doubled * np.eye(len(q)) - self.jacobian, self(q, q))
        return np.array([self(q, q, q.conj()), 2 * self(q, mean), self(q.conj(), second)]) @ p / (p @ q)

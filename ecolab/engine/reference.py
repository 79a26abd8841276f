"""The plain second route to a model's rates, roots and orbits. `kernels/reference.py` says why it stands apart."""

import numpy as np

from ecolab.engine.compile.rounding import without_cancellation
from ecolab.engine.kernels import reference as kernels
from ecolab.model.graph.expression import TIME, walk
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system


@once_per_system
def _program(system: System, exact: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rates = without_cancellation(system.rates, system.state) if exact else system.rates
    nodes = walk(rates)
    leaves = dict.fromkeys([*system.state, TIME, *system.parameter_symbols, *(n for n in nodes if not n.operands)])
    operations = [node for node in nodes if node.operands]
    slots = {node: slot for slot, node in enumerate([*leaves, *operations])}
    rows = [[node.operation, *(slots[operand] for operand in (node.operands * 3)[:3])] for node in operations]
    values = np.array([node.value or 0.0 for node in slots])
    return np.array(rows, np.int64).reshape(-1, 4), values, np.array([slots[rate] for rate in rates], np.int64)


class Reference:
    """For a map, the rates are the changes over one generation. One of these serves one thread."""

    def __init__(self, model: Model, for_orbits: bool = False) -> None:
        """Formulas are taken as typed, except `for_orbits`, which may pass through troughs where digits count."""
        rows, slots, outputs = _program(model.system, for_orbits)
        self._size, slots = len(outputs), slots.copy()
        slots[self._size + 1 :][: len(model.parameters)] = model.parameter_values
        self._program, self._forced = (rows, slots, outputs), not model.system.autonomous

    def _rows(self, points: np.ndarray) -> np.ndarray:
        return np.array(points, float, order="C").reshape(-1, self._size)

    def rates(self, points: np.ndarray, time: float = 0.0, blur: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
        """With what rounding, and a relative error of `blur` in the points, could account for."""
        points = self._rows(points)
        values, allowances = np.empty((2, *points.shape))
        kernels.residuals(*self._program, points, time, blur, values, allowances)
        return values, allowances

    def vanish(self, points: np.ndarray, time: float = 0.0, blur: float = 1e-6) -> np.ndarray:
        """Whether every rate is zero at each point, for all that a relative error of `blur` in it can tell."""
        values, allowances = self.rates(points, time, blur)
        return np.all((np.abs(values) <= 2 * allowances) & np.isfinite(values), axis=1)

    def newton(
        self, starts: np.ndarray, time: float, scales: np.ndarray | None, rounds: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where each start leads, and its error relative to its size plus `scales`: infinite if it reached no root.

        With no scales, it solves for the logarithms of the variables that do not start at zero.
        """
        points, errors = self._rows(starts), np.empty(starts.size // self._size)
        own = np.zeros(self._size) if scales is None else np.array(scales, float)
        kernels.newton(*self._program, points, time, own, scales is None, rounds, errors)
        return points, errors

    def disturb(self, point: np.ndarray, nudges: np.ndarray, offset: np.ndarray, step: float, count: int) -> np.ndarray:
        """The logarithm of a small disturbance's growth after each step, for as long as it behaves linearly."""
        growths, start = np.empty(count), (np.array(point, float), nudges, offset / np.abs(offset).sum())
        return growths[: kernels.disturb(*self._program, *start, step, self._forced, growths)]

    def follow(
        self,
        start: np.ndarray,
        times: np.ndarray,
        scales: np.ndarray,
        tolerance: float,
        shortest: float = 0.0,
        most_steps: int = 400_000,
    ) -> np.ndarray:
        """A flow's state at each time from the first, as far as the steps last. Its error is about `tolerance`."""
        states = np.empty((len(times), self._size))
        limits = np.array(scales, float), tolerance, shortest, most_steps
        return states[: kernels.follow(*self._program, np.array(start, float), np.array(times, float), *limits, states)]

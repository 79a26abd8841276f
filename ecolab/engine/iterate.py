"""Iterates a map."""

from collections.abc import Callable

import numpy as np

from ecolab.engine.kernels.generations import iterate_lanes
from ecolab.engine.rounding import without_cancellation
from ecolab.engine.tape import Tape, record
from ecolab.model import calculus
from ecolab.model.expression import ONE, TIME, ZERO, Operation, constant, substitute, symbol, walk
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

_NUMBERS_AT_ONCE = 1 << 21  # between two chances to cancel


@once_per_system
def _tape(system: System, tangent: bool) -> Tape:
    vector = [symbol(f"change in {x.name}") for x in system.state] if tangent else []
    columns = [calculus.derivatives(system.updates, x) for x in system.state] if tangent else []
    images = [
        sum((slope * v for slope, v in zip(row, vector, strict=True)), ZERO) for row in zip(*columns, strict=True)
    ]
    # A power's slope needs no second call of pow, which is the slowest operation by far.
    powers = [n for n in walk(system.updates) if n.operation is Operation.POWER and n.operands[1].value is None]
    lower = {n.operands[0] ** (n.operands[1] - ONE): n / (n.operands[0] + constant(1e-300)) for n in powers}
    images = substitute(images, lower)
    outputs = [*without_cancellation(system.updates, system.state), *images]
    return record(outputs, (*system.state, *vector, TIME), system.parameter_symbols)


class Iteration:
    """Orbits of a map that can be carried on. `states` and `parameters` have a row for each, and may be changed."""

    def __init__(self, model: Model, starts: np.ndarray, tangent: bool = False) -> None:
        """`tangent` carries a small disturbance along each orbit too, for the Lyapunov exponent."""
        count, size = starts.shape
        moving = 2 * size if tangent else size
        self._tape = _tape(model.system, tangent)
        self._inputs = np.zeros((count, moving + 1 + len(model.parameters)))
        self.states, self.parameters = self._inputs[:, :size], self._inputs[:, moving + 1 :]
        self.states[:], self.parameters[:] = starts, model.parameter_values
        self._inputs[:, size:moving] = np.random.default_rng(0).dirichlet(np.ones(size))[: moving - size]
        self.stretches = np.zeros(count)  # the logarithm of each disturbance's growth

    def advance(self, count: int, kept: int = 0, checkpoint: Callable[[], None] = lambda: None) -> np.ndarray:
        """The last `kept` of the next `count` generations, indexed by orbit, generation and variable."""
        orbits, size = self.states.shape
        while count > kept:
            checkpoint()
            burst = min(count - kept, 1 + _NUMBERS_AT_ONCE // max(8, orbits) // size)
            iterate_lanes(*self._tape, burst, self._inputs, np.empty((orbits, 0, size)), self.stretches)
            count -= burst
        states = np.empty((orbits, kept, size))
        iterate_lanes(*self._tape, kept, self._inputs, states, self.stretches)
        return states

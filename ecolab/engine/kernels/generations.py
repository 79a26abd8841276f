"""Iterates a map from many starts at once, each with its own parameters.

The largest Lyapunov exponent comes from a tangent vector that is renormalised, as in Benettin and others (1980).
"""

import math

import numpy as np

from ecolab.engine.kernels import BLOCK, MATRIX, REAL, TAPE, VECTOR, WHOLE, kernel
from ecolab.engine.kernels.lanes import LANES, new_registers, run


@kernel(*TAPE, WHOLE, MATRIX, BLOCK, VECTOR)
def iterate_lanes(
    prelude: np.ndarray,
    body: np.ndarray,
    initial: np.ndarray,
    outputs: np.ndarray,
    count: int,
    inputs: np.ndarray,
    states: np.ndarray,
    stretches: np.ndarray,
) -> None:
    """Advances each row of `inputs` by `count` generations, and writes the last ones to states[orbit, generation].

    A row is the state, perhaps a tangent vector, the time and the parameters; the outputs are the next state and
    vector. The logarithm of the vector's growth is added to `stretches`. What is once not finite stays so.
    """
    size, moving, unkept = states.shape[2], len(outputs), count - states.shape[1]
    registers = new_registers(initial)
    fresh = np.empty((moving, LANES))
    for first in range(0, len(inputs), LANES):
        width = min(LANES, len(inputs) - first)
        for lane in range(width):
            for row in range(inputs.shape[1]):
                registers[row, lane] = inputs[first + lane, row]
        run(prelude, registers, width)
        for generation in range(count):
            run(body, registers, width)
            for row in range(moving):  # by way of `fresh`, since an output may be another variable's input
                for lane in range(width):
                    fresh[row, lane] = registers[outputs[row], lane] + 0.0 * registers[row, lane]
            for row in range(moving):
                for lane in range(width):
                    registers[row, lane] = fresh[row, lane]
            for lane in range(width):
                registers[moving, lane] += 1
            if moving > size:
                for lane in range(width):
                    length = 0.0
                    for row in range(size, moving):
                        length += abs(fresh[row, lane])
                    if not 1e-60 < length < 1e60 or generation == count - 1:  # a logarithm at every step is slow
                        stretches[first + lane] += math.log(length)
                        for row in range(size, moving):
                            usable = 0 < length < math.inf
                            registers[row, lane] = fresh[row, lane] / length if usable else 1 / size
            if generation >= unkept:
                for lane in range(width):
                    for row in range(size):
                        states[first + lane, generation - unkept, row] = fresh[row, lane]
        for lane in range(width):
            for row in range(moving + 1):
                inputs[first + lane, row] = registers[row, lane]


@kernel(BLOCK, WHOLE, REAL, REAL, "float32[:, ::1]")
def tally(states: np.ndarray, variable: int, low: float, high: float, counts: np.ndarray) -> None:
    """Adds each orbit's values of one variable to its row of `counts`, whose bins run from low to high."""
    bins = counts.shape[1]
    per_unit = bins * (1 - 1e-12) / (high - low)
    for orbit in range(len(states)):
        for generation in range(states.shape[1]):
            place = (states[orbit, generation, variable] - low) * per_unit
            if 0 <= place < bins:
                counts[orbit, int(place)] += 1

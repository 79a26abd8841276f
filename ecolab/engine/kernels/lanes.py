"""Runs a tape over many points at once. A register is a row of lanes, one lane a point."""

import math

import numpy as np

from ecolab.engine.kernels import MATRIX, TAPE, VECTOR, kernel, lean_routine, routine
from ecolab.engine.kernels.elementary import LARGEST_ANGLE, exponential, sine
from ecolab.engine.kernels.packs import PACK, any_lane, load, magnitude, root, select, store
from ecolab.model.graph.expression import Operation

LANES = 64


@routine
def _rare_operation(operation: int, a: float, b: float) -> float:
    if operation == Operation.POWER:
        return math.pow(a, b)
    if operation == Operation.LN:
        return math.log(a)
    if operation == Operation.EXPM1:
        return math.expm1(a)
    if operation == Operation.LOG1P:
        return math.log1p(a)
    if operation == Operation.SIN:
        return math.sin(a)
    if operation == Operation.COS:
        return math.cos(a)
    if operation == Operation.TAN:
        return math.tan(a)
    if operation == Operation.ATAN:
        return math.atan(a)
    if operation == Operation.SINH:
        return math.sinh(a)
    if operation == Operation.COSH:
        return math.cosh(a)
    if operation == Operation.TANH:
        return math.tanh(a)
    if operation == Operation.FLOOR:
        return np.floor(a)
    if a != a or b != b:
        return math.nan
    if operation == Operation.MIN:
        return min(a, b)
    if operation == Operation.MAX:
        return max(a, b)
    if operation == Operation.SIGN:
        return 1.0 if a > 0 else -1.0 if a < 0 else 0.0
    return 1.0 if a < b or (a == b and operation == Operation.LESS_OR_EQUAL) else 0.0


@lean_routine
def run(code: np.ndarray, r: np.ndarray, width: int) -> None:
    """Applies each operation to the first `width` lanes of the registers `r`."""
    for row in range(len(code)):
        operation, d, a, b = code[row, 0], code[row, 1], code[row, 2], code[row, 3]
        if operation == Operation.MULTIPLY or operation == Operation.SQUARE:
            for lane in range(0, width, PACK):
                store(r, (d, lane), load(r, (a, lane)) * load(r, (b, lane)))
        elif operation == Operation.ADD:
            for lane in range(0, width, PACK):
                store(r, (d, lane), load(r, (a, lane)) + load(r, (b, lane)))
        elif operation == Operation.SUBTRACT:
            for lane in range(0, width, PACK):
                store(r, (d, lane), load(r, (a, lane)) - load(r, (b, lane)))
        elif operation == Operation.DIVIDE:
            for lane in range(0, width, PACK):
                store(r, (d, lane), load(r, (a, lane)) / load(r, (b, lane)))
        elif operation == Operation.EXP:
            for lane in range(0, width, PACK):
                store(r, (d, lane), exponential(load(r, (a, lane))))
        elif operation == Operation.SIN or operation == Operation.COS:
            for lane in range(0, width, PACK):
                angle = load(r, (a, lane))
                store(r, (d, lane), sine(angle, 1.0 if operation == Operation.COS else 0.0))
                if any_lane(magnitude(angle) > LARGEST_ANGLE):
                    for each in range(lane, lane + PACK):
                        if abs(r[a, each]) > LARGEST_ANGLE:
                            r[d, each] = _rare_operation(operation, r[a, each], 0.0)
        elif operation == Operation.NEGATE:
            for lane in range(0, width, PACK):
                store(r, (d, lane), -1.0 * load(r, (a, lane)))
        elif operation == Operation.ABS:
            for lane in range(0, width, PACK):
                store(r, (d, lane), magnitude(load(r, (a, lane))))
        elif operation == Operation.SQRT:
            for lane in range(0, width, PACK):
                store(r, (d, lane), root(load(r, (a, lane))))
        elif operation == Operation.SELECT:
            for lane in range(0, width, PACK):
                store(r, (d, lane), select(load(r, (a, lane)), load(r, (b, lane)), load(r, (code[row, 4], lane))))
        else:
            for lane in range(width):
                r[d, lane] = _rare_operation(operation, r[a, lane], r[b, lane])


@routine
def rows_of_lanes(count: int) -> np.ndarray:
    """Zeros, placed so that no pack straddles two cache lines."""
    space = np.zeros(count * LANES + PACK)
    first = (PACK - np.int64(space.ctypes.data) // 8 % PACK) % PACK
    return space[first : first + count * LANES].reshape(count, LANES)


@routine
def new_registers(initial: np.ndarray) -> np.ndarray:
    registers = rows_of_lanes(len(initial))
    for row in range(len(initial)):
        for lane in range(0, LANES, PACK):
            store(registers, (row, lane), initial[row])
    return registers


@kernel(*TAPE, MATRIX, VECTOR, MATRIX)
def evaluate_points(
    prelude: np.ndarray,
    body: np.ndarray,
    initial: np.ndarray,
    outputs: np.ndarray,
    points: np.ndarray,
    others: np.ndarray,
    values: np.ndarray,
) -> None:
    """Fills values[output, point]. The tape's inputs are a point's coordinates, then `others`."""
    count, size = points.shape
    registers = new_registers(initial)
    for index in range(len(others)):
        for lane in range(LANES):
            registers[size + index, lane] = others[index]
    run(prelude, registers, min(count, LANES))
    for first in range(0, count, LANES):
        width = min(LANES, count - first)
        for index in range(size):
            for lane in range(width):
                registers[index, lane] = points[first + lane, index]
        run(body, registers, width)
        for index in range(len(outputs)):
            for lane in range(width):
                values[index, first + lane] = registers[outputs[index], lane]

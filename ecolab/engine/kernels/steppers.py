"""One step of each method, for every lane at once.

Both leave the same things in `work`: the new state, its error, and the coefficients of the dense output
u(s) = u₀ + s (u₁ − u₀ + (1 − s)(c₁ + s (c₂ + (1 − s) c₃))), for s from 0 to 1.
The explicit method is Dormand and Prince's 5(4) pair, as in Hairer, Nørsett and Wanner's Solving Ordinary Differential
Equations I (1993). The stiff one is the Rosenbrock method Rodas, from Hairer and Wanner's volume II (1996).
"""

import math
from typing import Any

import numpy as np

from ecolab.engine.kernels import inner_routine, lean_routine, routine
from ecolab.engine.kernels.lanes import run
from ecolab.engine.kernels.packs import PACK, load, smaller, store

# Slots of work[slot, variable, lane]. The first two and PEAK last from step to step.
STATE, SLOPE = 0, 1  # seven slopes, one for each stage
NEW_SLOPE, NEW_STATE, ERROR, DENSE = range(7, 11)  # three dense coefficients
PEAK, STAGE_STATE, TIME_SLOPE, ROUNDING, SIZE, SLOTS = range(13, 19)

# Dormand–Prince 5(4). Row j weights the slopes for stage j + 2; then come the error and the dense output.
_NODES = np.array([1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_WEIGHTS = np.array([
    [1 / 5, 0, 0, 0, 0, 0, 0],
    [3 / 40, 9 / 40, 0, 0, 0, 0, 0],
    [44 / 45, -56 / 15, 32 / 9, 0, 0, 0, 0],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0, 0],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0, 0],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],
    [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
    [-12715105075 / 11282082432, 0, 87487479700 / 32700410799, -10690763975 / 1880347072,
     701980252875 / 199316789632, -1453857185 / 822651844, 69997945 / 29380423],
])  # fmt: skip

# Rodas 4(3). Row j holds, for stage j + 1, the weights of the earlier stages in the state and in the right side.
_GAMMA = 0.25
_STIFF_NODES = np.array([0, 0.386, 0.21, 0.63, 1, 1])
_STIFF_TIME_WEIGHTS = np.array([0.25, -0.1043, 0.1035, -0.0362, 0, 0])
_STIFF_STATE_WEIGHTS = np.array([
    [0, 0, 0, 0, 0],
    [1.544, 0, 0, 0, 0],
    [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 0],
    [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895, 1],
])  # fmt: skip
_STIFF_SIDE_WEIGHTS = np.array([
    [0, 0, 0, 0, 0],
    [-5.6688, 0, 0, 0, 0],
    [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616, 0],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
])  # fmt: skip
_STIFF_DENSE_WEIGHTS = np.array([
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872],
])  # fmt: skip


@inner_routine
def _weighted_slopes(work: np.ndarray, row: int, i: int, lane: int) -> Any:
    total = _WEIGHTS[row, 0] * load(work, (SLOPE, i, lane))
    for k in range(1, min(row, 6) + 1):
        total = total + _WEIGHTS[row, k] * load(work, (SLOPE + k, i, lane))
    return total


@inner_routine
def _check_guards(
    guards: np.ndarray, outputs: np.ndarray, registers: np.ndarray, size: int, width: int, stage: int
) -> None:
    """guards[0] is each guard at the step's start, and guards[1] turns negative if any stage is across it."""
    for j in range(guards.shape[1]):
        for lane in range(0, width, PACK):
            product = load(guards, (0, j, lane)) * load(registers, (outputs[size + j], lane))
            store(guards, (1, j, lane), smaller(product, load(guards, (1, j, lane))) if stage else product)


@lean_routine
def dormand_prince(
    body: np.ndarray,
    outputs: np.ndarray,
    registers: np.ndarray,
    work: np.ndarray,
    guards: np.ndarray,
    t: np.ndarray,
    h: np.ndarray,
    width: int,
    dense: bool,
) -> None:
    size = work.shape[1]
    for stage in range(6):
        for lane in range(0, width, PACK):
            step = load(h, (lane,))
            store(registers, (size, lane), load(t, (lane,)) + _NODES[stage] * step)
            for i in range(size):
                state = load(work, (STATE, i, lane)) + step * _weighted_slopes(work, stage, i, lane)
                store(registers, (i, lane), state)
                store(work, (NEW_STATE if stage == 5 else STAGE_STATE, i, lane), state)
        run(body, registers, width)
        _check_guards(guards, outputs, registers, size, width, stage)
        for i in range(size):
            for lane in range(0, width, PACK):
                store(work, (SLOPE + stage + 1, i, lane), load(registers, (outputs[i], lane)))
    for i in range(size):
        for lane in range(0, width, PACK):
            step = load(h, (lane,))
            store(work, (ERROR, i, lane), step * _weighted_slopes(work, 6, i, lane))
            if dense:
                change = load(work, (NEW_STATE, i, lane)) - load(work, (STATE, i, lane))
                first = step * load(work, (SLOPE, i, lane)) - change
                store(work, (DENSE, i, lane), first)
                store(work, (DENSE + 1, i, lane), change - step * load(work, (NEW_SLOPE, i, lane)) - first)
                store(work, (DENSE + 2, i, lane), step * _weighted_slopes(work, 7, i, lane))


@lean_routine
def factorise(matrix: np.ndarray, pivots: np.ndarray) -> None:
    """LU with row pivoting, in place. A singular matrix leaves infinities, for the caller to reject."""
    size = len(pivots)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = i
        pivots[k] = pivot
        for j in range(size):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        for i in range(k + 1, size):
            matrix[i, k] /= matrix[k, k]
            for j in range(k + 1, size):
                matrix[i, j] -= matrix[i, k] * matrix[k, j]


@lean_routine
def solve(matrix: np.ndarray, pivots: np.ndarray, side: np.ndarray) -> None:
    size = len(pivots)
    for i in range(size):
        side[i], side[pivots[i]] = side[pivots[i]], side[i]
        for j in range(i):
            side[i] -= matrix[i, j] * side[j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            side[i] -= matrix[i, j] * side[j]
        side[i] /= matrix[i, i]


@routine
def rosenbrock(
    body: np.ndarray,
    outputs: np.ndarray,
    registers: np.ndarray,
    work: np.ndarray,
    guards: np.ndarray,
    logarithmic: np.ndarray,
    t: np.ndarray,
    h: np.ndarray,
    width: int,
) -> None:
    """The tape's last outputs are the derivatives of each rate by each variable and by time.

    Each variable is solved for in units of its own size, or pivoting would drown a rare one in a common one's rounding.
    """
    size = work.shape[1]
    first_derivative = len(outputs) - size * (size + 1)
    matrices = np.empty((width, size, size))
    pivots = np.empty((width, size), np.int64)
    side = np.empty(size)
    stages = SLOPE + 1  # five slots; the sixth stage is the error
    for stage in range(7):
        for lane in range(width):
            registers[size, lane] = t[lane] + _STIFF_NODES[min(stage, 5)] * h[lane]
            for i in range(size):
                if stage == 6:
                    work[NEW_STATE, i, lane] = registers[i, lane] = registers[i, lane] + work[ERROR, i, lane]
                    continue
                value = work[STATE, i, lane]
                for j in range(stage):
                    value += _STIFF_STATE_WEIGHTS[stage, j] * work[stages + j, i, lane]
                registers[i, lane] = value
        run(body, registers, width)
        _check_guards(guards, outputs, registers, size, width, stage)
        if stage == 6:  # it only reads the rates at the new state
            break
        for lane in range(width):
            if stage == 0:
                for i in range(size):
                    extent = abs(work[STATE, i, lane]) or 1e-7 * work[PEAK, i, lane]
                    work[SIZE, i, lane] = 1.0 if logarithmic[i] else max(extent, 1e-150)
                for i in range(size):
                    for j in range(size + 1):
                        entry = registers[outputs[first_derivative + i * (size + 1) + j], lane]
                        entry = entry if math.isfinite(entry) else 0.0
                        if j == size:
                            work[TIME_SLOPE, i, lane] = entry
                        else:
                            entry *= work[SIZE, j, lane] / work[SIZE, i, lane]
                            matrices[lane, i, j] = (1 / (_GAMMA * h[lane]) if i == j else 0.0) - entry
                factorise(matrices[lane], pivots[lane])
            for i in range(size):
                side[i] = registers[outputs[i], lane] + h[lane] * _STIFF_TIME_WEIGHTS[stage] * work[TIME_SLOPE, i, lane]
                for j in range(stage):
                    side[i] += _STIFF_SIDE_WEIGHTS[stage, j] / h[lane] * work[stages + j, i, lane]
                side[i] /= work[SIZE, i, lane]
            solve(matrices[lane], pivots[lane], side)
            for i in range(size):
                work[stages + stage if stage < 5 else ERROR, i, lane] = side[i] * work[SIZE, i, lane]
    for lane in range(width):
        for i in range(size):
            work[NEW_SLOPE, i, lane] = registers[outputs[i], lane]
            for row in range(3):
                value = 0.0
                if row < 2:
                    for j in range(5):
                        value += _STIFF_DENSE_WEIGHTS[row, j] * work[stages + j, i, lane]
                work[DENSE + row, i, lane] = value

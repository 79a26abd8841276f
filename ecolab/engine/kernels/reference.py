"""A second, plain way to evaluate a model, find its roots and follow its orbits, against which claims are checked.

It shares nothing with the other kernels, on purpose: one number at a time, the C library's functions, slopes by
differences, and its own elimination and stepper. So a fault in them is not repeated here.

Roots are found by Newton's method. Orbits take the Rosenbrock formula of order 2 from Shampine and Reichelt's
The MATLAB ODE Suite (1997).

A program is rows of (operation, operand, operand, operand). Its slots hold the state, the time, the constants, and
then the result of each row.
"""

import math

import numpy as np

from ecolab.engine.kernels import FLAG, INDICES, MATRIX, REAL, VECTOR, WHOLE, kernel, lean_routine, routine
from ecolab.model.graph.expression import Operation

PROGRAM = ("int64[:, ::1]", VECTOR, INDICES)  # rows, slots, and the slot of each rate
_ULP = 2.3e-16
_GAMMA = 1 / (2 + math.sqrt(2))


@lean_routine
def _apply(operation: int, a: float, b: float, c: float) -> float:
    if operation == Operation.MULTIPLY or operation == Operation.SQUARE:
        return a * b
    if operation == Operation.ADD:
        return a + b
    if operation == Operation.SUBTRACT:
        return a - b
    if operation == Operation.DIVIDE:
        return a / b
    if operation == Operation.NEGATE:
        return -a
    if operation == Operation.POWER:
        return math.pow(a, b)
    if operation == Operation.EXP:
        return math.exp(a)
    if operation == Operation.EXPM1:
        return math.expm1(a)
    if operation == Operation.LN:
        return math.log(a)
    if operation == Operation.LOG1P:
        return math.log1p(a)
    if operation == Operation.SQRT:
        return math.sqrt(a)
    if operation == Operation.ABS:
        return abs(a)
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
    if operation == Operation.SELECT:
        return a if a != a else b if a != 0 else c
    if a != a or b != b:
        return math.nan
    if operation == Operation.SIGN:
        return np.sign(a)
    if operation == Operation.MIN:
        return min(a, b)
    if operation == Operation.MAX:
        return max(a, b)
    return 1.0 if a < b or (a == b and operation == Operation.LESS_OR_EQUAL) else 0.0


@lean_routine
def _rates(rows: np.ndarray, slots: np.ndarray, outputs: np.ndarray, x: np.ndarray, t: float, f: np.ndarray) -> None:
    for i in range(len(x)):
        slots[i] = x[i]
    slots[len(x)] = t
    first = len(slots) - len(rows)
    for k in range(len(rows)):
        slots[first + k] = _apply(rows[k, 0], slots[rows[k, 1]], slots[rows[k, 2]], slots[rows[k, 3]])
    for i in range(len(f)):
        f[i] = slots[outputs[i]]


@lean_routine
def _error_bounds(rows: np.ndarray, slots: np.ndarray, size: int, blur: float, bounds: np.ndarray) -> None:
    """How far each slot could be off, by rounding and with each variable off by the share `blur`."""
    first = len(slots) - len(rows)
    for k in range(first):
        bounds[k] = abs(slots[k]) * (blur if k < size else 2 * _ULP)
    for k in range(len(rows)):
        a, b, c, value = slots[rows[k, 1]], slots[rows[k, 2]], slots[rows[k, 3]], slots[first + k]
        total = 2 * _ULP * abs(value)
        for which in range(1, 4):
            most = 0.0
            for way in (-1, 1):
                shift = way * bounds[rows[k, which]]
                moved = _apply(rows[k, 0], a + shift * (which == 1), b + shift * (which == 2), c + shift * (which == 3))
                if abs(moved - value) > most:
                    most = abs(moved - value)
            total += most
        bounds[first + k] = total


@lean_routine
def _difference_jacobian(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    x: np.ndarray,
    t: float,
    f: np.ndarray,
    nudges: np.ndarray,
    spare: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """slopes[i, j] is the change in rate i when variable j moves by its nudge."""
    for j in range(len(x)):
        held = x[j]
        x[j] = held + nudges[j]
        _rates(rows, slots, outputs, x, t, spare)
        x[j] = held
        for i in range(len(x)):
            slopes[i, j] = spare[i] - f[i]


@lean_routine
def _invert(matrix: np.ndarray, inverse: np.ndarray) -> None:
    """By Gauss and Jordan, with each row first scaled to size 1. It spoils `matrix`, and may leave NaN."""
    size = len(matrix)
    for i in range(size):
        largest = 0.0
        for j in range(size):
            largest = max(largest, abs(matrix[i, j]))
        for j in range(size):
            matrix[i, j] /= largest
            inverse[i, j] = 1 / largest if i == j else 0.0
    for k in range(size):
        best = k
        for i in range(k, size):
            if abs(matrix[i, k]) > abs(matrix[best, k]):
                best = i
        pivot = matrix[best, k]
        for j in range(size):
            matrix[best, j], matrix[k, j] = matrix[k, j], matrix[best, j] / pivot
            inverse[best, j], inverse[k, j] = inverse[k, j], inverse[best, j] / pivot
        for i in range(size):
            factor = matrix[i, k]
            if i != k and factor != 0:
                for j in range(size):
                    matrix[i, j] -= factor * matrix[k, j]
                    inverse[i, j] -= factor * inverse[k, j]


@lean_routine
def _multiply(matrix: np.ndarray, vector: np.ndarray, units: np.ndarray, result: np.ndarray) -> None:
    for i in range(len(vector)):
        total = 0.0
        for j in range(len(vector)):
            total += matrix[i, j] * vector[j]
        result[i] = total * units[i]


@kernel(*PROGRAM, MATRIX, REAL, REAL, MATRIX, MATRIX)
def residuals(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    points: np.ndarray,
    time: float,
    blur: float,
    values: np.ndarray,
    allowances: np.ndarray,
) -> None:
    """The rates at each point, and what rounding and a relative error of `blur` in the point could account for."""
    bounds = np.empty(len(slots))
    for k in range(len(points)):
        _rates(rows, slots, outputs, points[k], time, values[k])
        _error_bounds(rows, slots, points.shape[1], blur, bounds)
        for i in range(len(outputs)):
            allowances[k, i] = bounds[outputs[i]]


@kernel(*PROGRAM, MATRIX, REAL, VECTOR, FLAG, WHOLE, VECTOR)
def newton(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    points: np.ndarray,
    time: float,
    scales: np.ndarray,
    by_ratio: bool,
    rounds: int,
    errors: np.ndarray,
) -> None:
    """Moves each point to a root. Its error is relative to its size plus `scales`, and infinite if it reached none.

    `by_ratio` solves for the logarithms, from the rates per head. Each variable then keeps its sign, or stays at zero.
    """
    size = points.shape[1]
    f, spare, nudges, step = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    slopes, inverse, bounds = np.empty((size, size)), np.empty((size, size)), np.empty(len(slots))
    share, ones = 1e-7, np.ones(size)
    for k in range(len(points)):
        x, errors[k] = points[k], math.inf
        for _ in range(rounds):
            _rates(rows, slots, outputs, x, time, f)
            for j in range(size):
                nudges[j] = share * (x[j] if by_ratio else abs(x[j]) + scales[j])
            _difference_jacobian(rows, slots, outputs, x, time, f, nudges, spare, slopes)
            if by_ratio:
                for j in range(size):
                    slopes[j, j] = (slopes[j, j] - share * f[j]) / (1 + share)
                    if x[j] == 0:
                        f[j], slopes[j, j] = 0.0, 1.0
                        for i in range(size):
                            slopes[j, i] = 1.0 if i == j else 0.0
            _invert(slopes, inverse)
            _multiply(inverse, f, ones, step)
            length = 0.0
            for j in range(size):
                length += share * abs(step[j])
            if not length < math.inf:
                break
            for j in range(size):
                if by_ratio:
                    x[j] *= math.exp(-min(max(share * step[j], -2.0), 2.0))
                else:
                    x[j] -= step[j] * nudges[j]
            if length < 1e-11:
                _rates(rows, slots, outputs, x, time, f)
                _error_bounds(rows, slots, size, 2 * _ULP, bounds)
                errors[k] = length
                for j in range(size):
                    if by_ratio and x[j] == 0:
                        continue
                    for i in range(size):
                        errors[k] += share * abs(inverse[i, j]) * bounds[outputs[j]]
                break


@routine
def _step(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    x: np.ndarray,
    t: float,
    h: float,
    nudges: np.ndarray,
    work: np.ndarray,
    matrices: np.ndarray,
) -> None:
    """Shampine and Reichelt's Rosenbrock formula of order 2, which is L-stable.

    It leaves the new state in work[0], and the gap to a step of order 1 in work[1]. matrices[1] holds its inverse.
    """
    new, gap, f, first, second = work[0], work[1], work[2], work[3], work[4]
    _rates(rows, slots, outputs, x, t, f)
    _multiply(matrices[1], f, nudges, first)
    for i in range(len(x)):
        new[i] = x[i] + 0.5 * h * first[i]
    _rates(rows, slots, outputs, new, t + 0.5 * h, f)
    for i in range(len(x)):
        f[i] -= first[i]
    _multiply(matrices[1], f, nudges, second)
    for i in range(len(x)):
        new[i], gap[i] = x[i] + h * (first[i] + second[i]), h * second[i]


@routine
def _invert_step_matrix(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    x: np.ndarray,
    t: float,
    h: float,
    nudges: np.ndarray,
    work: np.ndarray,
    matrices: np.ndarray,
) -> None:
    """Inverts I − γ h J, with each column in units of its nudge."""
    _rates(rows, slots, outputs, x, t, work[2])
    _difference_jacobian(rows, slots, outputs, x, t, work[2], nudges, work[3], matrices[0])
    for i in range(len(x)):
        for j in range(len(x)):
            matrices[0, i, j] = (nudges[j] if i == j else 0.0) - _GAMMA * h * matrices[0, i, j]
    _invert(matrices[0], matrices[1])


@kernel(*PROGRAM, VECTOR, VECTOR, VECTOR, REAL, FLAG, VECTOR)
def disturb(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    point: np.ndarray,
    nudges: np.ndarray,
    offset: np.ndarray,
    h: float,
    forced: bool,
    growths: np.ndarray,
) -> int:
    """Follows two orbits from either side of a point of rest, and fills `growths` with the logarithm of their gap.

    `offset` is in units of the nudges, and is drawn back to length 1 after each step. With h = 0 the rates are a map's.
    It returns the number of steps for which the two stayed mirror images, and so were near enough to be linear.
    """
    size, total = len(point), 0.0
    work, matrices, pair = np.empty((5, size)), np.empty((2, size, size)), np.empty((2, size))
    for count in range(len(growths)):
        t = count * (h or 1.0)
        if h and (forced or count == 0):
            _invert_step_matrix(rows, slots, outputs, point, t + 0.5 * h, h, nudges, work, matrices)
        for side in range(2):
            x = pair[side]
            for i in range(size):
                x[i] = point[i] + (1 - 2 * side) * offset[i] * nudges[i]
            if h:
                _step(rows, slots, outputs, x, t, h, nudges, work, matrices)
            else:
                _rates(rows, slots, outputs, x, t, work[0])
            for i in range(size):
                x[i] = work[0, i] if h else x[i] + work[0, i]
        length = skew = 0.0
        for i in range(size):
            offset[i] = 0.5 * (pair[0, i] - pair[1, i]) / nudges[i]
            length += abs(offset[i])
            skew += abs((pair[0, i] + pair[1, i] - 2 * point[i]) / nudges[i])
        if not skew < 0.01 * length:
            return count
        for i in range(size):
            offset[i] /= length
        total += math.log(length)
        growths[count] = total
    return len(growths)


@kernel(*PROGRAM, VECTOR, VECTOR, VECTOR, REAL, REAL, WHOLE, MATRIX)
def follow(
    rows: np.ndarray,
    slots: np.ndarray,
    outputs: np.ndarray,
    start: np.ndarray,
    times: np.ndarray,
    scales: np.ndarray,
    tolerance: float,
    shortest: float,
    most_steps: int,
    states: np.ndarray,
) -> int:
    """Fills `states` with the orbit from times[0] through the other times, and returns how many it reached.

    Error is relative to each variable's size plus its scale. A step as short as `shortest` is taken whatever its
    error, so the orbit chatters along a switch that holds it.
    """
    size, t, x = len(start), times[0], start.copy()
    work, matrices, nudges = np.empty((5, size)), np.empty((2, size, size)), np.empty(size)
    way, length, reached = np.sign(times[-1] - t), 1e-6 * abs(times[-1] - t), 0
    for _ in range(most_steps):
        while reached < len(times) and way * (times[reached] - t) <= 0:
            for i in range(size):
                states[reached, i] = x[i]
            reached += 1
        if reached == len(times):
            break
        h = way * min(length, abs(times[reached] - t))
        for i in range(size):
            nudges[i] = 1e-7 * (abs(x[i]) + scales[i]) + 1e-300
        # Beside a switch a difference is no slope. The formula keeps its order with any matrix, so there it has none.
        _invert_step_matrix(rows, slots, outputs, x, t, h if length > shortest else 0.0, nudges, work, matrices)
        _step(rows, slots, outputs, x, t, h, nudges, work, matrices)
        error = 1e-30
        for i in range(size):
            error += abs(work[1, i]) / (tolerance * (abs(x[i]) + abs(work[0, i]) + scales[i]) + 1e-300)
        if error <= 1 or (length <= shortest and error < math.inf):
            t = times[reached] if abs(h) >= abs(times[reached] - t) else t + h
            for i in range(size):
                x[i] = work[0, i]
        if abs(h) == length or not error <= 1:
            length = max(shortest, abs(h) * (min(max(0.8 / math.sqrt(error), 0.2), 3.0) if error < math.inf else 0.2))
    return reached

"""Runs a tape on intervals, rounding outward, so that the true values are certain to be inside.

The bounds are the natural interval extension of Moore's Interval Analysis (1966).

A register is (low, high, rough). NaN ends mean "undefined everywhere here"; rough means "perhaps undefined or
discontinuous somewhere here". An exact zero stays exact, which is what puts equilibria exactly on the axes.
"""

import math

import numpy as np

from ecolab.engine.kernels import BLOCK, TAPE, VECTOR, kernel, lean_routine, routine
from ecolab.model.graph.expression import Operation

EPSILON = 2.0**-52
TINY = 1e-320
_HUGE, _SUBNORMAL = 1.7e308, 1e-307
_LIBRARY_ULPS = 4.0  # allowed for the C library's functions

Bounds = tuple[float, float, bool]


@lean_routine
def down(x: float, ulps: float) -> float:
    if 0 < abs(x) < _SUBNORMAL:  # here rounding is no longer in proportion to the number
        return 0.0 if x > 0 else -2 * _SUBNORMAL
    return _HUGE if x == math.inf else x - abs(x) * (ulps * EPSILON)


@lean_routine
def up(x: float, ulps: float) -> float:
    return -down(-x, ulps)


@lean_routine
def _sum_down(a: float, b: float) -> float:
    total = a + b
    part = total - a
    return total if (a - (total - part)) + (b - part) >= 0 else down(total, 1.0)  # Knuth's exact rounding error


@lean_routine
def _product_down(a: float, b: float) -> float:
    return 0.0 if a == 0 or b == 0 else _clear_of_underflow(down(a * b, 1.0), (a > 0) == (b > 0))


@lean_routine
def _clear_of_underflow(low: float, positive: bool) -> float:
    if abs(low) > 1e-300:
        return low
    return 0.0 if positive else -2e-300


@lean_routine
def _multiply(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    low = min(min(_product_down(a, c), _product_down(a, d)), min(_product_down(b, c), _product_down(b, d)))
    high = min(min(_product_down(-a, c), _product_down(-a, d)), min(_product_down(-b, c), _product_down(-b, d)))
    return low, -high


@lean_routine
def _divide(a: float, b: float, c: float, d: float) -> Bounds:
    if c == 0 and d == 0:
        return math.nan, math.nan, True
    low = -math.inf if c < 0 <= d else down(1 / d, 1.0)
    high = math.inf if c <= 0 < d else up(1 / c, 1.0)
    low, high = _multiply(a, b, low, high)
    return low, high, c <= 0 <= d


@lean_routine
def _magnitudes(a: float, b: float) -> tuple[float, float]:
    return max(0.0, max(a, -b)), max(-a, b)


@lean_routine
def _power(a: float, b: float, c: float, d: float) -> Bounds:
    rough = a <= 0 <= b and c < 0
    if c == d and c == np.floor(c):
        if c % 2 == 0:
            a, b = _magnitudes(a, b)
        elif rough:
            return -math.inf, math.inf, True
    elif a < 0:
        if np.floor(d) >= c:  # the exponent may be whole, and then a negative base is allowed
            return -math.inf, math.inf, True
        if b < 0:
            return math.nan, math.nan, True
        a, rough = 0.0, True
    w, x, y, z = math.pow(a, c), math.pow(a, d), math.pow(b, c), math.pow(b, d)
    low, high = down(min(min(w, x), min(y, z)), _LIBRARY_ULPS), up(max(max(w, x), max(y, z)), _LIBRARY_ULPS)
    return low - (TINY if a < 0 else 0.0), high + (TINY if b > 0 else 0.0), rough  # a power may underflow to 0


@lean_routine
def _passes(a: float, b: float, phase: float, period: float) -> bool:
    """Whether [a, b] may hold phase + k period."""
    slack = 8 * EPSILON * (1 + max(abs(a), abs(b)))
    return np.floor((b + slack - phase) / period) >= np.ceil((a - slack - phase) / period)


@lean_routine
def _function(operation: int, a: float, b: float) -> Bounds:
    rough = False
    if operation == Operation.SIN or operation == Operation.COS:
        sine = operation == Operation.SIN
        x, y = (math.sin(a), math.sin(b)) if sine else (math.cos(a), math.cos(b))
        crest = math.pi / 2 if sine else 0.0
        low = -1.0 if _passes(a, b, crest + math.pi, 2 * math.pi) else down(min(x, y), _LIBRARY_ULPS)
        high = 1.0 if _passes(a, b, crest, 2 * math.pi) else up(max(x, y), _LIBRARY_ULPS)
        return low, high, False
    if operation == Operation.TAN:
        if _passes(a, b, math.pi / 2, math.pi):
            return -math.inf, math.inf, True
        low, high = math.tan(a), math.tan(b)
    elif operation == Operation.LN or operation == Operation.SQRT:
        logarithm = operation == Operation.LN
        if b < 0 or (b == 0 and logarithm):
            return math.nan, math.nan, True
        rough = a < 0 or (a == 0 and logarithm)
        a = max(a, 0.0)
        low, high = (math.log(a), math.log(b)) if logarithm else (math.sqrt(a), math.sqrt(b))
    elif operation == Operation.EXP:
        low, high = math.exp(a), math.exp(b) + TINY
    elif operation == Operation.EXPM1:
        low, high = math.expm1(a), math.expm1(b)
    elif operation == Operation.LOG1P:
        if b <= -1:
            return math.nan, math.nan, True
        rough = a <= -1
        low, high = (-math.inf if rough else math.log1p(a)), math.log1p(b)
    elif operation == Operation.ATAN:
        low, high = math.atan(a), math.atan(b)
    elif operation == Operation.SINH:
        low, high = math.sinh(a), math.sinh(b)
    elif operation == Operation.COSH:
        a, b = _magnitudes(a, b)
        low, high = math.cosh(a), math.cosh(b)
    else:
        low, high = math.tanh(a), math.tanh(b)
    return down(low, _LIBRARY_ULPS), up(high, _LIBRARY_ULPS), rough


@lean_routine
def _operate(operation: int, a: float, b: float, c: float, d: float) -> Bounds:
    """[a, b] with [c, d]."""
    if operation == Operation.ADD:
        return _sum_down(a, c), -_sum_down(-b, -d), False
    if operation == Operation.SUBTRACT:
        return _sum_down(a, -d), -_sum_down(-b, c), False
    if operation == Operation.MULTIPLY or operation == Operation.SQUARE:
        if operation == Operation.SQUARE:
            a, b = c, d = _magnitudes(a, b)
        low, high = _multiply(a, b, c, d)
        return low, high, False
    if operation == Operation.DIVIDE:
        return _divide(a, b, c, d)
    if operation == Operation.NEGATE:
        return -b, -a, False
    if operation == Operation.POWER:
        return _power(a, b, c, d)
    if operation == Operation.ABS:
        low, high = _magnitudes(a, b)
        return low, high, False
    if operation == Operation.MIN:
        return min(a, c), min(b, d), False
    if operation == Operation.MAX:
        return max(a, c), max(b, d), False
    if operation == Operation.FLOOR:
        low, high = np.floor(a), np.floor(b)
    elif operation == Operation.SIGN:
        low, high = np.sign(a), np.sign(b)
    elif operation == Operation.LESS:
        low, high = (1.0 if b < c else 0.0), (1.0 if a < d else 0.0)
    elif operation == Operation.LESS_OR_EQUAL:
        low, high = (1.0 if b <= c else 0.0), (1.0 if a <= d else 0.0)
    else:
        return _function(operation, a, b)
    return low, high, low != high


@lean_routine
def run(code: np.ndarray, r: np.ndarray) -> None:
    for row in range(len(code)):
        operation, target, x, y, z = code[row, 0], code[row, 1], code[row, 2], code[row, 3], code[row, 4]
        if r[x, 0] != r[x, 0] or (operation != Operation.SELECT and r[y, 0] != r[y, 0]):
            low, high, rough = math.nan, math.nan, True
        elif operation == Operation.SELECT:
            if r[x, 0] > 0 or r[x, 1] < 0:
                z = y
            elif r[x, 0] == 0 and r[x, 1] == 0:
                y = z
            low, high = np.fmin(r[y, 0], r[z, 0]), np.fmax(r[y, 1], r[z, 1])
            rough = y != z or r[y, 2] > 0
        else:
            low, high, rough = _operate(operation, r[x, 0], r[x, 1], r[y, 0], r[y, 1])
            rough = rough or r[x, 2] > 0 or r[y, 2] > 0
        r[target, 0], r[target, 1], r[target, 2] = low, high, 1.0 if rough else 0.0


@routine
def new_registers(prelude: np.ndarray, initial: np.ndarray, first_parameter: int, parameters: np.ndarray) -> np.ndarray:
    """A typed decimal such as 0.1 is not a double, so it is taken as a small interval."""
    registers = np.zeros((len(initial), 3))
    for row in range(len(initial)):
        value = parameters[row - first_parameter] if 0 <= row - first_parameter < len(parameters) else initial[row]
        ulps = 0.0 if (value * 1024) % 1 == 0 and abs(value) < 1e12 else 2.0
        registers[row, 0], registers[row, 1] = down(value, ulps), up(value, ulps)
    run(prelude, registers)
    return registers


@kernel(*TAPE, VECTOR, BLOCK, BLOCK)
def enclose_boxes(
    prelude: np.ndarray,
    body: np.ndarray,
    initial: np.ndarray,
    outputs: np.ndarray,
    parameters: np.ndarray,
    boxes: np.ndarray,
    bounds: np.ndarray,
) -> None:
    """From boxes[box, input, (low, high)], fills bounds[box, output, (low, high, rough)]."""
    size = boxes.shape[1]
    registers = new_registers(prelude, initial, size, parameters)
    for box in range(len(boxes)):
        for i in range(size):
            registers[i, 0], registers[i, 1] = boxes[box, i, 0], boxes[box, i, 1]
        run(body, registers)
        for i in range(len(outputs)):
            for part in range(3):
                bounds[box, i, part] = registers[outputs[i], part]

"""Finds every root of a square system in a box, by bisection and the Krawczyk test.

The test is Krawczyk's (1969), as in Neumaier's Interval Methods for Systems of Equations (1990), chapter 5.
"""

import math

import numpy as np

from ecolab.engine.kernels import BLOCK, INDICES, MATRIX, REAL, TAPE, VECTOR, kernel, lean_routine
from ecolab.engine.kernels.interval_arithmetic import EPSILON, TINY, new_registers, run
from ecolab.engine.kernels.steppers import factorise, solve

DISCARDED, ROOT, UNDECIDED = 0, 1, 2
_SPLIT = 0.4871  # off-centre, because roots like round numbers
_UNKNOWN, _EMPTY, _UNIQUE, _NOISE = range(4)


@lean_routine
def _excludes_zero(registers: np.ndarray, row: int) -> bool:
    return not registers[row, 0] <= 0 <= registers[row, 1]


@lean_routine
def _krawczyk(
    body: np.ndarray,
    outputs: np.ndarray,
    registers: np.ndarray,
    free: np.ndarray,
    box: np.ndarray,
    inflation: float,
    space: np.ndarray,
    pivots: np.ndarray,
) -> int:
    """Tests the inflated box, and shrinks `box` to what may still hold a root."""
    size, count = len(box), len(free)
    slope, spread, factors, vectors, contraction = space[0], space[1], space[2], space[3], space[4]
    middle, radius, value, error, row = vectors[0], vectors[1], vectors[2], vectors[3], vectors[4]
    for k in range(count):
        low, high = box[free[k], 0], box[free[k], 1]
        middle[k] = 0.5 * low + 0.5 * high
        radius[k] = (0.5 + inflation) * (high - low) + (2 + 2000 * inflation) * EPSILON * abs(middle[k]) + 1e-290
        registers[free[k], 0], registers[free[k], 1] = middle[k] - radius[k], middle[k] + radius[k]
    run(body, registers)
    smooth = True
    for k in range(count):
        if _excludes_zero(registers, outputs[free[k]]) or _excludes_zero(registers, outputs[size + free[k]]):
            return _EMPTY
        smooth = smooth and registers[outputs[free[k]], 2] == 0
        for j in range(count):
            entry = outputs[(2 + free[k]) * size + free[j]]
            slope[k, j] = factors[j, k] = 0.5 * (registers[entry, 0] + registers[entry, 1])
            spread[k, j] = 0.5 * (registers[entry, 1] - registers[entry, 0]) + (count + 2) * EPSILON * abs(slope[k, j])
            smooth = smooth and spread[k, j] < math.inf
    if not smooth:
        return _UNKNOWN
    for k in range(count):
        registers[free[k], 0] = registers[free[k], 1] = middle[k]
    run(body, registers)
    verdict = _NOISE
    for k in range(count):
        low, high = registers[outputs[free[k]], 0], registers[outputs[free[k]], 1]
        value[k] = 0.5 * (low + high)
        error[k] = 0.5 * (high - low) + (count + 2) * EPSILON * abs(value[k])
        reach = error[k]
        for j in range(count):
            reach += (abs(slope[k, j]) + spread[k, j]) * radius[j]
        if abs(value[k]) > reach * (1 + 1e-12):
            return _EMPTY
        if abs(value[k]) > error[k]:
            verdict = _UNKNOWN
    factorise(factors, pivots)  # of the transpose, so that each solve gives a row of the inverse
    inside = True
    for k in range(count):
        for j in range(count):
            row[j] = 1.0 if j == k else 0.0
        solve(factors, pivots, row)
        step = reach = 0.0
        for j in range(count):
            step += row[j] * value[j]
            reach += abs(row[j]) * error[j]
            defect, uncertainty = (1.0 if j == k else 0.0), 0.0
            for i in range(count):
                defect -= row[i] * slope[i, j]
                uncertainty += abs(row[i]) * spread[i, j]
            contraction[k, j] = abs(defect) + uncertainty + (EPSILON if j == k else 0.0)
            reach += contraction[k, j] * (radius[j] + EPSILON * abs(middle[j]))
        reach = reach * (1 + 1e-12) + EPSILON * (abs(middle[k]) + abs(step)) + TINY
        if not reach < math.inf:
            return verdict
        inside = inside and abs(step) + reach < radius[k] - EPSILON * abs(middle[k])
        vectors[5, k], vectors[6, k] = middle[k] - step - reach, middle[k] - step + reach
        if vectors[5, k] > box[free[k], 1] or vectors[6, k] < box[free[k], 0]:
            return _EMPTY
    for k in range(count):
        # A proven root may lie in the margin added here, so then the image itself is the box.
        box[free[k], 0] = vectors[5, k] if inside else max(box[free[k], 0], vectors[5, k])
        box[free[k], 1] = vectors[6, k] if inside else min(box[free[k], 1], vectors[6, k])
    return _UNIQUE if inside else verdict


@lean_routine
def _is_tight(space: np.ndarray, count: int) -> bool:
    """Whether the last test's box was as wide as it was only because of rounding, and not because the rates curve.

    Without rounding, further tests would multiply its radius by the contraction matrix again and again.
    """
    contraction, radius, shrunk, following = space[4], space[3, 1], space[3, 5], space[3, 6]
    for k in range(count):
        shrunk[k] = radius[k]
    for _ in range(count + 2):
        for k in range(count):
            following[k] = 0.0
            for j in range(count):
                following[k] += contraction[k, j] * shrunk[j]
        for k in range(count):
            shrunk[k] = following[k]
    tight = True
    for k in range(count):
        tight = tight and shrunk[k] < 0.25 * radius[k]
    return tight


@kernel(*TAPE, VECTOR, REAL, INDICES, INDICES, VECTOR, MATRIX, BLOCK, INDICES)
def search(
    prelude: np.ndarray,
    body: np.ndarray,
    initial: np.ndarray,
    outputs: np.ndarray,
    parameters: np.ndarray,
    time: float,
    free: np.ndarray,
    split: np.ndarray,
    scales: np.ndarray,
    region: np.ndarray,
    boxes: np.ndarray,
    outcomes: np.ndarray,
) -> int:
    """Solves the equations numbered `free` for those variables; the others keep their values in `region`.

    The tape's outputs are the functions, their numerators and their Jacobian. Boxes are split across the variables
    `split`, evenly in asinh(x / scale), largest first, until `boxes` is full. Returns how many were used; `outcomes`
    says what each is.
    """
    size, count = len(region), len(free)
    registers = new_registers(prelude, initial, size + 1, parameters)
    registers[size, 0] = registers[size, 1] = time
    space, pivots, extents = np.empty((5, max(count, 7), count)), np.empty(count, np.int64), np.empty(size)
    for i in range(size):
        boxes[0, i, 0] = registers[i, 0] = region[i, 0]
        boxes[0, i, 1] = registers[i, 1] = region[i, 1]
        extents[i] = math.asinh(region[i, 1] / scales[i]) - math.asinh(region[i, 0] / scales[i])
    current, used = -1, 1
    while current + 1 < used:
        current += 1
        box = boxes[current]
        verdict = _krawczyk(body, outputs, registers, free, box, 0.03, space, pivots)
        outcomes[current] = DISCARDED if verdict == _EMPTY else ROOT if verdict == _UNIQUE else UNDECIDED
        if verdict == _UNIQUE:
            for _ in range(200):
                before = after = 0.0
                for i in free:
                    before += math.log(box[i, 1] - box[i, 0] + 1e-280)
                _krawczyk(body, outputs, registers, free, box, 0.0, space, pivots)
                for i in free:
                    after += math.log(box[i, 1] - box[i, 0] + 1e-280)
                if after > before - 0.001:
                    break
            if not _is_tight(space, count):
                outcomes[current] = UNDECIDED  # it holds one root, but does not yet say where
        if outcomes[current] != UNDECIDED or used + 2 > len(boxes):
            continue
        widest, share = -1, 1e-7 if verdict == _NOISE else 1e-18  # splitting rounding noise decides nothing
        for i in split:
            width = float((math.asinh(box[i, 1] / scales[i]) - math.asinh(box[i, 0] / scales[i])) / extents[i])
            if width > share and box[i, 1] - box[i, 0] > 1e-13 * abs(box[i, 0]):
                widest, share = int(i), width
        if widest < 0:
            continue
        low, high, scale = box[widest, 0], box[widest, 1], scales[widest]
        cut = scale * math.sinh((1 - _SPLIT) * math.asinh(low / scale) + _SPLIT * math.asinh(high / scale))
        for half in range(2):
            for i in range(size):
                boxes[used, i, 0], boxes[used, i, 1] = box[i, 0], box[i, 1]
            boxes[used, widest, half] = min(max(cut, low), high)
            used += 1
        outcomes[current] = DISCARDED
    return used

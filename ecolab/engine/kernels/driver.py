"""Advances many orbits, each lane with its own time and step size.

The kernel stops when its log is full and can be called again, which is what makes long runs cancellable.
"""

import math

import numpy as np

from ecolab.engine.kernels import (
    BLOCK,
    CODE,
    FLAG,
    INDICES,
    MATRIX,
    REAL,
    TAPE,
    VECTOR,
    WHOLE,
    inner_routine,
    kernel,
    routine,
)
from ecolab.engine.kernels.control import (
    ACCEPTED,
    COLUMNS,
    NEW_TIME,
    NEXT_SAMPLE,
    ROWS,
    RUNNING,
    SAMPLED,
    STATUS,
    STEP,
    TIME,
    TRIAL,
    UNTIL,
    control_step,
    take_steps,
)
from ecolab.engine.kernels.lanes import LANES, new_registers, rows_of_lanes, run
from ecolab.engine.kernels.packs import PACK, any_lane, load, store
from ecolab.engine.kernels.steppers import (
    DENSE,
    NEW_STATE,
    PEAK,
    ROUNDING,
    SLOPE,
    SLOTS,
    STATE,
    dormand_prince,
    rosenbrock,
)


@inner_routine
def _sample(
    work: np.ndarray, controls: np.ndarray, lane: int, grid: np.ndarray, samples: np.ndarray, orbit: int
) -> None:
    """At each time of the grid that this step has passed."""
    index, step = int(controls[SAMPLED, lane]), controls[TRIAL, lane]
    while index < len(grid) and abs(grid[index]) <= abs(controls[NEW_TIME, lane]):
        s = max(0.0, (grid[index] - controls[TIME, lane]) / step) if step else 1.0  # a hop may have passed it
        for i in range(work.shape[1]):
            bend = work[DENSE, i, lane] + s * (work[DENSE + 1, i, lane] + (1 - s) * work[DENSE + 2, i, lane])
            change = work[NEW_STATE, i, lane] - work[STATE, i, lane]
            samples[orbit, index, i] = work[STATE, i, lane] + s * (change + (1 - s) * bend)
        index += 1
    controls[SAMPLED, lane], controls[NEXT_SAMPLE, lane] = index, abs(grid[index]) if index < len(grid) else math.inf


@inner_routine
def _write_row(work: np.ndarray, lane: int, time: float, log: np.ndarray, row: int) -> None:
    size = work.shape[1]
    log[row, 0] = time
    for i in range(size):
        log[row, 1 + i] = work[NEW_STATE, i, lane]
    if log.shape[1] > 1 + size:
        for order in range(3):
            for i in range(size):
                log[row, 1 + (1 + order) * size + i] = work[DENSE + order, i, lane]


@routine
def _first_step(work: np.ndarray, logarithmic: np.ndarray, lane: int, span: float) -> float:
    step = 1e-3 * abs(span)
    for i in range(work.shape[1]):
        scale = 1.0 if logarithmic[i] else work[PEAK, i, lane]
        if abs(work[SLOPE, i, lane]) * step > 0.01 * scale:
            step = 0.01 * scale / abs(work[SLOPE, i, lane])
    return math.copysign(step, span)


@kernel(
    *TAPE,
    CODE,
    INDICES,
    WHOLE,
    FLAG,
    INDICES,
    MATRIX,
    VECTOR,
    REAL,
    REAL,
    REAL,
    MATRIX,
    VECTOR,
    INDICES,
    MATRIX,
    MATRIX,
    VECTOR,
    BLOCK,
    MATRIX,
    INDICES,
)
def advance(
    prelude: np.ndarray,
    body: np.ndarray,
    initial: np.ndarray,
    outputs: np.ndarray,
    tail: np.ndarray,
    term_sizes: np.ndarray,
    guard_count: int,
    stiff: bool,
    logarithmic: np.ndarray,
    limits: np.ndarray,
    absolute: np.ndarray,
    rtol: float,
    longest_step: float,
    most_attempts: float,
    fence: np.ndarray,
    pivot: np.ndarray,
    orbits: np.ndarray,
    inputs: np.ndarray,
    progress: np.ndarray,
    grid: np.ndarray,
    samples: np.ndarray,
    log: np.ndarray,
    owners: np.ndarray,
) -> int:
    """Advances up to LANES orbits, whose states lead their rows of `inputs`. Returns the number of steps taken.

    The tape's outputs are the rates, then guards that change sign at a pole or a switch. Each step writes as much of
    (time, state, dense coefficients) as the log is wide, and the state at any time in `grid` that it passes.
    The `tail` runs once a step, and leaves the size of each rate's terms in the registers `term_sizes`.
    An orbit stops outside the `fence`, if given, and after a whole turn from the level ray of the `pivot`, if given.
    """
    size, width, logged = len(logarithmic), len(orbits), 0
    dense = len(grid) > 0 or log.shape[1] > 1 + size
    orbit_of = orbits.copy()
    registers = new_registers(initial)
    work = rows_of_lanes(SLOTS * size).reshape(SLOTS, size, LANES)
    guards = rows_of_lanes(3 * guard_count).reshape(3, guard_count, LANES)
    controls = rows_of_lanes(ROWS)
    t, h = controls[TIME], controls[TRIAL]
    for lane in range(width):
        for row in range(inputs.shape[1]):
            registers[row, lane] = inputs[orbit_of[lane], row]
        for row in range(COLUMNS):
            controls[row, lane] = progress[orbit_of[lane], row]
        registers[size, lane] = t[lane]
    run(prelude, registers, width)
    run(body, registers, width)
    for lane in range(width):
        orbit = orbit_of[lane]
        for i in range(size):
            work[STATE, i, lane] = inputs[orbit, i]
            work[SLOPE, i, lane] = registers[outputs[i], lane]
            work[PEAK, i, lane] = progress[orbit, COLUMNS + i]
        for j in range(guard_count):
            guards[0, j, lane] = registers[outputs[size + j], lane]
        span = controls[UNTIL, lane] - t[lane]
        step = controls[STEP, lane] or _first_step(work, logarithmic, lane, span)
        h[lane] = math.copysign(min(abs(step), abs(span), longest_step), span)

    while width:
        if stiff:
            rosenbrock(body, outputs, registers, work, guards, logarithmic, t, h, width)
        else:
            dormand_prince(body, outputs, registers, work, guards, t, h, width, dense)
        run(tail, registers, width)
        for lane in range(0, width, PACK):
            for i in range(size):
                store(work, (ROUNDING, i, lane), load(registers, (term_sizes[i], lane)))
            for j in range(guard_count):
                store(guards, (2, j, lane), load(registers, (outputs[size + j], lane)))
            control_step(
                work, controls, guards, logarithmic, limits, absolute, rtol, stiff, most_attempts, fence, pivot, lane
            )
        full = logged + 2 * width > len(owners)
        if len(grid):
            for lane in range(width):
                if controls[ACCEPTED, lane] and controls[NEXT_SAMPLE, lane] <= abs(controls[NEW_TIME, lane]):
                    _sample(work, controls, lane, grid, samples, orbit_of[lane])
        if log.shape[1]:
            for lane in range(width):  # a rejected step's row is overwritten, which is quicker than a branch
                _write_row(work, lane, controls[NEW_TIME, lane], log, logged)
                owners[logged] = orbit_of[lane]
                logged += int(controls[ACCEPTED, lane])
        else:
            logged += width
        for lane in range(0, width, PACK):
            take_steps(work, controls, guards, longest_step, lane)
        for first in range((width - 1) // PACK * PACK, -1, -PACK):
            if not full and not any_lane(load(controls, (STATUS, first)) > RUNNING):
                continue
            for lane in range(min(first + PACK, width) - 1, first - 1, -1):
                if controls[STATUS, lane] == RUNNING and not full:
                    continue
                orbit, width = orbit_of[lane], width - 1
                for i in range(size):
                    inputs[orbit, i], progress[orbit, COLUMNS + i] = work[STATE, i, lane], work[PEAK, i, lane]
                for row in range(COLUMNS):
                    progress[orbit, row] = controls[row, lane]
                # The last lane moves into the gap, so that the busy lanes stay together, and its old place idles.
                orbit_of[lane] = orbit_of[width]
                for row in range(ROWS):
                    controls[row, lane] = controls[row, width]
                controls[UNTIL, width], h[width] = t[width], 0.0
                for row in range(len(registers)):
                    registers[row, lane] = registers[row, width]
                for j in range(guard_count):
                    guards[0, j, lane] = guards[0, j, width]
                for slot in (STATE, SLOPE, PEAK):
                    for i in range(size):
                        work[slot, i, lane] = work[slot, i, width]
    return logged


@kernel(MATRIX, INDICES, INDICES, MATRIX)
def gather(log: np.ndarray, owners: np.ndarray, cursors: np.ndarray, steps: np.ndarray) -> None:
    """Copies each row of the log to its orbit's cursor in `steps`."""
    for row in range(len(owners)):
        target = cursors[owners[row]]
        cursors[owners[row]] += 1
        for column in range(log.shape[1]):
            steps[target, column] = log[row, column]

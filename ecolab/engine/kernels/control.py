"""Judges the step just tried, and chooses the next, for a pack of lanes at a time.

The step follows from the embedded error estimate, as in Hairer, Nørsett and Wanner's Solving Ordinary Differential
Equations I (1993). The stiffness test is after Hairer and Wanner's volume II (1996), with a lower threshold.
"""

import math
from typing import Any

import numpy as np

from ecolab.engine.kernels import inner_routine
from ecolab.engine.kernels.packs import any_lane, larger, load, magnitude, root, smaller, store, where
from ecolab.engine.kernels.steppers import ERROR, NEW_SLOPE, NEW_STATE, PEAK, ROUNDING, SIZE, SLOPE, STAGE_STATE, STATE

# Columns of progress[orbit], where the largest size of each variable so far follows them.
TIME, STEP, UNTIL, STATUS, ATTEMPTS, SAMPLED, STIFFNESS, QUARTER_TURNS, BLOCKER, COLUMNS = range(10)
# They are also rows of controls[row, lane], where these follow. TRIAL is STEP, cut short to fit.
TRIAL, ACCEPTED, NEW_TIME, NEXT_SAMPLE, ROWS = range(COLUMNS, COLUMNS + 5)
RUNNING, FINISHED, STIFF, STALLED, OVERFLOWED, EXHAUSTED, ESCAPED, TURNED, OUT_OF_RANGE = range(9)
# Columns of limits[variable]. Past the first two its coordinate must be changed, and no step may pass the third.
LOWEST, HIGHEST, WALL = range(3)

_SMALLEST_STEP = 4e-15  # relative to the time; a few ulps
_SMALLEST_STEP_AT_A_WALL = 1e-12  # larger, or the state could stop moving before the step stopped shrinking
_INSTANT = 1e-9  # of the time; a step this short may be starting a variable from nothing
_ROUNDING = 1e-14  # of the terms of a rate
_STIFF_STEPS = 25  # steps held back by stability, net, before the method is changed
_WORTH_CHANGING = 400  # steps still to go


@inner_routine
def _error(
    work: np.ndarray, controls: np.ndarray, logarithmic: np.ndarray, absolute: np.ndarray, rtol: float, lane: int
) -> Any:
    """The mean square of error over allowance; NaN if anything is not finite.

    Error is relative to each variable, however rare it is. Only where that cannot be had, because a rate is lost in
    rounding or a variable is starting from nothing, is there a floor. That follows the orbit's own sizes.
    """
    size, h = work.shape[1], magnitude(load(controls, (TRIAL, lane)))
    total = largest = 0.0 * h
    for i in range(size):
        value = magnitude(load(work, (STATE, i, lane)))
        largest = larger(largest, math.inf) if logarithmic[i] else larger(largest, value)
    floor = max(1e-7, 1e-15 / rtol)
    t = load(controls, (TIME, lane))
    instant = h < _INSTANT * magnitude(where(t == 0.0, load(controls, (UNTIL, lane)), t))
    for i in range(size):
        new = magnitude(load(work, (NEW_STATE, i, lane)))
        if logarithmic[i]:  # an absolute error in the logarithm is a relative error in the population
            depth = magnitude(load(work, (STATE, i, lane)))  # the deeper it is, the fewer digits its rate has
            allowed = rtol + 1e-16 * depth * (1 + 1e-3 * depth)
        else:
            least = floor * smaller(load(work, (PEAK, i, lane)), larger(largest, new))
            least = where(instant, least, smaller(least, (_ROUNDING / rtol) * h * load(work, (ROUNDING, i, lane))))
            extent = larger(larger(new, magnitude(load(work, (STATE, i, lane)))), least)
            store(work, (SIZE, i, lane), extent + absolute[i])
            allowed = rtol * extent + absolute[i]
        share = load(work, (ERROR, i, lane)) / allowed
        total = total + share * share + 0.0 * load(work, (NEW_SLOPE, i, lane))
    return total * (1 / size)


@inner_routine
def _held_back_by_stability(work: np.ndarray, logarithmic: np.ndarray, lane: int, h: Any) -> Any:
    """Whether h × the fastest decay rate, estimated from the last two stages, is above 1."""
    slopes = states = 0.0 * h
    for i in range(work.shape[1]):
        new = load(work, (NEW_STATE, i, lane))
        slope = h * (load(work, (NEW_SLOPE, i, lane)) - load(work, (NEW_SLOPE - 1, i, lane)))
        state = new - load(work, (STAGE_STATE, i, lane))
        if not logarithmic[i]:
            scale = load(work, (SIZE, i, lane))
            slope, state = slope / scale, state / scale
        slopes, states = slopes + slope * slope, states + state * state
    return slopes > states


@inner_routine
def _quarter_turns(work: np.ndarray, lane: int, pivot: np.ndarray) -> Any:
    """How many quadrants round the pivot this step has advanced, anticlockwise."""
    x, y = load(work, (STATE, 0, lane)) - pivot[0], load(work, (STATE, 1, lane)) - pivot[1]
    new_x, new_y = load(work, (NEW_STATE, 0, lane)) - pivot[0], load(work, (NEW_STATE, 1, lane)) - pivot[1]
    crossed = where((x < 0) ^ (new_x < 0), 1, 0) + where((y < 0) ^ (new_y < 0), 1, 0)
    return where(x * new_y > y * new_x, crossed, 0.0 - crossed)


@inner_routine
def _stops(
    work: np.ndarray,
    controls: np.ndarray,
    logarithmic: np.ndarray,
    limits: np.ndarray,
    stiff: bool,
    fence: np.ndarray,
    pivot: np.ndarray,
    accepted: Any,
    lane: int,
) -> Any:
    """The status that the new state calls for. Later reasons outrank earlier ones."""
    h, status = load(controls, (TRIAL, lane)), where(accepted, RUNNING, RUNNING)
    far_to_go = magnitude(
        load(controls, (UNTIL, lane)) - load(controls, (NEW_TIME, lane))
    ) > _WORTH_CHANGING * magnitude(h)
    watching = accepted & far_to_go & (load(controls, (ATTEMPTS, lane)) > 60)
    if not stiff and any_lane(watching):
        count = load(controls, (STIFFNESS, lane))
        change = where(_held_back_by_stability(work, logarithmic, lane, h), 1, -1)
        store(controls, (STIFFNESS, lane), where(watching, larger(count + change, 0), count))
        status = where(watching & (count + change >= _STIFF_STEPS), STIFF, status)
    for i in range(len(logarithmic)):
        new, old = load(work, (NEW_STATE, i, lane)), load(work, (STATE, i, lane))
        sinking = (new < limits[i, LOWEST]) & (new < old) & (new > (-math.inf if logarithmic[i] else 0.0))
        status = where(sinking | (new > limits[i, HIGHEST]), OUT_OF_RANGE, status)
    if len(pivot):
        turns = load(controls, (QUARTER_TURNS, lane)) + where(accepted, _quarter_turns(work, lane, pivot), 0)
        store(controls, (QUARTER_TURNS, lane), turns)
        status = where((turns > -5) & (turns < 4), status, TURNED)
    for i in range(len(fence)):
        new = load(work, (NEW_STATE, i, lane))
        status = where((new >= fence[i, 0]) & (new <= fence[i, 1]), status, ESCAPED)
    for i in range(len(logarithmic)):
        new = load(work, (NEW_STATE, i, lane))
        status = where(new > 700 if logarithmic[i] else magnitude(new) > 1e304, OVERFLOWED, status)
    return where(accepted, status, RUNNING)


@inner_routine
def control_step(
    work: np.ndarray,
    controls: np.ndarray,
    guards: np.ndarray,
    logarithmic: np.ndarray,
    limits: np.ndarray,
    absolute: np.ndarray,
    rtol: float,
    stiff: bool,
    most_attempts: float,
    fence: np.ndarray,
    pivot: np.ndarray,
    lane: int,
) -> None:
    """Fills in `controls`. guards[0] and guards[2] are the guards before and after the step."""
    t, h, until = load(controls, (TIME, lane)), load(controls, (TRIAL, lane)), load(controls, (UNTIL, lane))
    attempts, blocker = load(controls, (ATTEMPTS, lane)) + 1, load(controls, (BLOCKER, lane))
    store(controls, (ATTEMPTS, lane), attempts)
    error = _error(work, controls, logarithmic, absolute, rtol, lane)
    at_a_wall = ~(error < math.inf)
    for i in range(len(logarithmic)):
        if logarithmic[i]:
            at_a_wall = at_a_wall | (load(work, (NEW_STATE, i, lane)) > limits[i, WALL])
    for j in range(guards.shape[1]):
        old, new = load(guards, (0, j, lane)), load(guards, (2, j, lane))
        crossed = (load(guards, (1, j, lane)) < 0) | ((new < 0) & (old > 0)) | ((old < 0) & (new > 0))
        at_a_wall, blocker = at_a_wall | crossed, where(crossed, j + 1, blocker)
    accepted = (error <= 1) & ~at_a_wall
    now = where(accepted, where(magnitude(h) >= magnitude(until - t), until, t + h), t)
    store(controls, (ACCEPTED, lane), where(accepted, 1, 0))
    store(controls, (NEW_TIME, lane), now)
    status = _stops(work, controls, logarithmic, limits, stiff, fence, pivot, accepted, lane)
    for j in range(guards.shape[1]):  # so near it that the steps which fit no longer move
        unmoved = load(guards, (2, j, lane)) == load(guards, (0, j, lane))
        status = where(accepted & (blocker == j + 1) & unmoved, STALLED, status)
    store(controls, (BLOCKER, lane), where(accepted, 0, blocker))
    status = where(accepted & (now == until) & ~(status == TURNED), FINISHED, status)
    # error^(−1/4) or error^(−3/16), by square roots because pow does not vectorise.
    eighth = root(root(root(error + 1e-30)))
    growth = 0.9 / eighth if stiff else 0.85 * root(root(eighth)) / eighth
    step = h * where(at_a_wall, 0.3, smaller(larger(growth, 0.2), 6.0))
    smallest = where(at_a_wall, _SMALLEST_STEP_AT_A_WALL, _SMALLEST_STEP) * magnitude(now) + 1e-300
    otherwise = where(magnitude(step) > smallest, where(attempts >= most_attempts, EXHAUSTED, RUNNING), STALLED)
    store(controls, (STATUS, lane), where(status == RUNNING, otherwise, status))
    store(controls, (STEP, lane), step)


@inner_routine
def take_steps(work: np.ndarray, controls: np.ndarray, guards: np.ndarray, longest_step: float, lane: int) -> None:
    """Takes the steps that were accepted, and fits the next."""
    accepted, now, step = (
        load(controls, (ACCEPTED, lane)) > 0,
        load(controls, (NEW_TIME, lane)),
        load(controls, (STEP, lane)),
    )
    for i in range(work.shape[1]):
        state = where(accepted, load(work, (NEW_STATE, i, lane)), load(work, (STATE, i, lane)))
        store(work, (STATE, i, lane), state)
        store(work, (SLOPE, i, lane), where(accepted, load(work, (NEW_SLOPE, i, lane)), load(work, (SLOPE, i, lane))))
        peak = load(work, (PEAK, i, lane))
        store(work, (PEAK, i, lane), where(accepted, larger(peak, magnitude(state)), peak))
    for j in range(guards.shape[1]):
        store(guards, (0, j, lane), where(accepted, load(guards, (2, j, lane)), load(guards, (0, j, lane))))
    length = smaller(smaller(magnitude(step), magnitude(load(controls, (UNTIL, lane)) - now)), longest_step)
    store(controls, (TIME, lane), now)
    store(controls, (TRIAL, lane), where(step < 0, 0.0 - length, length))

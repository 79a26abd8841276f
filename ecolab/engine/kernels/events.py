"""Exact simulation of random events, one run to a lane.

Steady rates take Gillespie's direct method (1977). Rates that depend on time are thinned, after Lewis and Shedler
(1979): candidates come at a rate that interval arithmetic proves to be no lower over a window of time, and each is
kept with the true rate's share of that.
"""

import math

import numpy as np

from ecolab.engine.kernels import BLOCK, FLAG, INDICES, MATRIX, REAL, TAPE, VECTOR, inner_routine, kernel, lean_routine
from ecolab.engine.kernels import interval_arithmetic as intervals
from ecolab.engine.kernels.lanes import LANES, new_registers, run

# Columns of progress[run]; the time at which each variable first reached zero follows them.
TIME, STATUS, SAMPLED, EVENTS, WINDOW, FASTEST, CULPRIT, VALUE, COLUMNS = range(9)
RUNNING, FINISHED, CAPPED, BAD_RATE, BAD_COUNT = range(5)
ROUNDS = 1 << 13  # in one call, so that a long run can be cancelled


@inner_routine
def _uniform(streams: np.ndarray, run: int) -> float:
    """Strictly between 0 and 1, by SplitMix64. Each run has its own stream, so batching cannot change it."""
    bits = streams[run] = streams[run] + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12))) + 0.5) * 2.0**-52


@lean_routine
def _rate_ceiling(
    body: np.ndarray, rates: np.ndarray, bounds: np.ndarray, clock: int, time: float, window: float, stop: float
) -> tuple[float, float]:
    """A window of time, and a bound on the total rate in it. `bounds` holds the state."""
    while True:
        shortest = window <= 1e-14 * max(time, 1e-12 * stop)
        bounds[clock, 0], bounds[clock, 1] = time, min(time + window, stop)
        intervals.run(body, bounds)
        total, doubtful = 0.0, False
        for output in rates:
            total += bounds[output, 1] if bounds[output, 1] > 0 else 0.0
            doubtful = doubtful or not bounds[output, 0] >= 0
        # Where a rate may be negative, windows stay short, so that it is looked at often.
        if total < math.inf and not (doubtful and window > stop / 200):
            return window, total
        if shortest:
            return window, 0.0
        window /= 2


@kernel(
    *TAPE, INDICES, INDICES, FLAG, VECTOR, REAL, REAL, INDICES, MATRIX, MATRIX, "uint64[::1]", VECTOR, BLOCK, MATRIX
)  # fmt: skip
def advance_runs(
    prelude: np.ndarray,
    body: np.ndarray,
    initial: np.ndarray,
    outputs: np.ndarray,
    offsets: np.ndarray,
    targets: np.ndarray,
    timed: bool,
    parameters: np.ndarray,
    stop: float,
    cap: float,
    runs: np.ndarray,
    states: np.ndarray,
    progress: np.ndarray,
    streams: np.ndarray,
    grid: np.ndarray,
    samples: np.ndarray,
    log: np.ndarray,
) -> int:
    """Advances up to LANES runs towards `stop`. Returns the rows of (run, time, state) put in the log, if it has any.

    The outputs are each event's rate, then new values: event k's are offsets[k]:offsets[k + 1], for those `targets`.
    """
    size, kinds, width, logged = states.shape[1], len(offsets) - 1, len(runs), 0
    run_of, rates = runs.copy(), outputs[:kinds]
    registers = new_registers(initial)
    bounds = intervals.new_registers(prelude, initial, size + 1, parameters)
    ceilings = np.zeros(LANES)
    for lane in range(width):
        for i in range(size):
            registers[i, lane] = states[run_of[lane], i]
        for i in range(len(parameters)):
            registers[size + 1 + i, lane] = parameters[i]
    run(prelude, registers, width)
    for _ in range(ROUNDS):
        if not width or 0 < len(log) < logged + width:
            break
        if timed:
            for lane in range(width):
                run_id = run_of[lane]
                for i in range(size):
                    bounds[i, 0] = bounds[i, 1] = states[run_id, i]
                time = progress[run_id, TIME]
                window, ceiling = _rate_ceiling(body, rates, bounds, size, time, progress[run_id, WINDOW], stop)
                wait, room = -math.log(_uniform(streams, run_id)) / ceiling, min(window, stop - time)
                registers[size, lane] = time + wait if wait < room else min(time + window, stop)
                ceilings[lane] = ceiling if wait < room else 0.0
                progress[run_id, WINDOW] = min(stop, window * (1.1 if wait < room else 2.0))
        run(body, registers, width)
        for lane in range(width - 1, -1, -1):
            run_id, status, total = run_of[lane], RUNNING, 0.0
            for kind in range(kinds):
                rate = registers[outputs[kind], lane]
                if 0 <= rate < math.inf:
                    total += rate
                    continue
                present = 0.0
                for i in range(size):
                    present += states[run_id, i]
                # Rounding may dip a rate below zero, and a share such as S/N is 0/0 when no one is left.
                if not (-1e-12 * progress[run_id, FASTEST] <= rate < 0 or (rate != rate and present == 0)):
                    status, progress[run_id, CULPRIT], progress[run_id, VALUE] = BAD_RATE, kind, rate
            progress[run_id, FASTEST] = max(progress[run_id, FASTEST], total)
            now, ceiling = registers[size, lane], ceilings[lane]
            if not timed:
                now = progress[run_id, TIME] - (
                    math.log(_uniform(streams, run_id)) / total if status == RUNNING else 0.0
                )
                now, ceiling = (now, total) if now < stop else (stop, 0.0)
            progress[run_id, TIME] = now
            while progress[run_id, SAMPLED] < len(grid) and grid[int(progress[run_id, SAMPLED])] < now:
                for i in range(size):
                    samples[run_id, int(progress[run_id, SAMPLED]), i] = states[run_id, i]
                progress[run_id, SAMPLED] += 1
            if ceiling and status == RUNNING:
                pick, event, running = _uniform(streams, run_id) * ceiling, 0, 0.0
                for kind in range(kinds):
                    rate = registers[outputs[kind], lane]
                    running += rate if rate > 0 else 0.0
                    event += running <= pick
                if event == kinds:
                    progress[run_id, WINDOW] = max(progress[run_id, WINDOW] / 2, 1e-14 * now)
                    continue
                for change in range(offsets[event], offsets[event + 1]):
                    value = registers[outputs[kinds + change], lane]
                    if not (value >= 0 and abs(value - np.rint(value)) <= 1e-9):
                        status, progress[run_id, CULPRIT], progress[run_id, VALUE] = BAD_COUNT, change, value
                        break
                    states[run_id, targets[change]] = np.rint(value)
                for change in range(offsets[event], offsets[event + 1]):
                    i = targets[change]
                    registers[i, lane] = states[run_id, i]
                    if states[run_id, i] == 0:
                        progress[run_id, COLUMNS + i] = min(progress[run_id, COLUMNS + i], now)
                    elif states[run_id, i] >= cap and status == RUNNING:
                        status = CAPPED
                progress[run_id, EVENTS] += 1
                if len(log):
                    log[logged, 0], log[logged, 1] = run_id, now
                    for i in range(size):
                        log[logged, 2 + i] = states[run_id, i]
                    logged += 1
            if status == RUNNING and now < stop:
                continue
            progress[run_id, STATUS] = FINISHED if status == RUNNING else status
            width -= 1  # the last lane moves into the gap, so that the busy lanes stay together
            run_of[lane] = run_of[width]
            for i in range(size):
                registers[i, lane] = registers[i, width]
    return logged

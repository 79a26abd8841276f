"""Solves a flow from many starts at once, piece by piece of its timeline."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ecolab.engine.compile.flow_tape import FREE, solver_tape, state_switches
from ecolab.engine.kernels import control, driver
from ecolab.engine.kernels.lanes import LANES
from ecolab.engine.second_core import in_halves
from ecolab.engine.solvers import remainders, step_collapse
from ecolab.engine.solvers.solution import End, Keep, Solution, to_states
from ecolab.engine.solvers.timeline import MOST_SWITCHES, Timeline, timeline
from ecolab.engine.solvers.troughs import Troughs
from ecolab.errors import EcolabError
from ecolab.model.model import Model

_LOG_ROWS = 1 << 14  # steps between two chances to cancel
_MOST_NUMBERS = 100_000_000  # 800 MB of output
_FORCED_STEPS = 400  # at least this many where rates depend on time, so that a season is not stepped over
_ENDS = {
    control.FINISHED: End.TIME,
    control.OVERFLOWED: End.BLEW_UP,
    control.EXHAUSTED: End.STEP_LIMIT,
    control.ESCAPED: End.ESCAPED,
    control.TURNED: End.TURNED,
    step_collapse.LEFT_DOMAIN: End.LEFT_DOMAIN,
    step_collapse.UNDERFLOW: End.UNDERFLOW,
    step_collapse.STUCK: End.STUCK,
}


def integrate(
    model: Model,
    starts: np.ndarray,
    until: float | np.ndarray,
    rtol: float,
    keep: Keep = Keep.STEPS,
    grid: np.ndarray | None = None,
    most_steps: int = 5_000_000,
    checkpoint: Callable[[], None] = lambda: None,
    fence: np.ndarray | None = None,
    pivot: np.ndarray | None = None,
    *,
    absolute: np.ndarray | None = None,
    parameters: np.ndarray | None = None,
    both_cores: bool = False,
) -> Solution:
    """From time 0 to `until`, which may be negative and may differ by orbit. `checkpoint` may raise to cancel.

    An orbit also stops on leaving the box `fence`, and once it has gone right round the point `pivot`.
    `absolute` is an error that each variable is allowed in any case. `parameters` has a row for each orbit,
    and is only for a model with no intervention and no switch in time.
    """
    starts = np.asarray(starts, float).reshape(-1, len(model.variables))
    extended = remainders.extend(model, starts, parameters) if absolute is None else None
    if extended:
        model, starts = extended.model, extended.starts
    run = _Run(model, starts, until, keep, grid, absolute)
    run.set_stops(fence, pivot)
    if parameters is not None:
        run.inputs[:, 2 * run.size + 1 : -2], run.own_parameters = parameters, True
    longest = math.inf if model.system.autonomous else float(np.max(np.abs(until), initial=0)) / _FORCED_STEPS
    if model.interventions or not model.system.autonomous:
        run.follow_timelines(min(MOST_SWITCHES, most_steps // 10))

    def advance(batches: list[np.ndarray], first: int, last: int) -> None:
        for batch in batches[first:last]:
            checkpoint()
            run.advance(batch, rtol, longest, most_steps)

    status = run.progress[:, control.STATUS]
    run.stalls.choose_sliding(np.flatnonzero(status == control.RUNNING))
    while len(running := np.flatnonzero(status == control.RUNNING)):
        methods = (run.troughs.mode_numbers[running] << 32) + 2 * run.stalls.sliding[running] + run.stiff[running]
        for method in set(methods.tolist()):
            orbits = running[methods == method]
            count = -(-len(orbits) // LANES)
            batches = [orbits[index::count].copy() for index in range(count)]
            in_halves(partial(advance, batches), count, both_cores)
        run.stiff |= status == control.STIFF
        status[status == control.STIFF] = control.RUNNING
        if len(stalled := np.flatnonzero(status == control.STALLED)):
            run.stalls.diagnose(stalled)
            run.troughs.after_stalls(stalled, run.stalls.hops[stalled])
        if len(strayed := np.flatnonzero(status == control.OUT_OF_RANGE)):
            run.troughs.change_coordinates(strayed)
        if run.timeline and len(landed := running[status[running] == control.FINISHED]):
            run.pass_switches(landed, run.timeline)
    return extended.without_remainders(run.solution()) if extended else run.solution()


class _Run:
    def __init__(
        self,
        model: Model,
        starts: np.ndarray,
        until: float | np.ndarray,
        keep: Keep,
        grid: np.ndarray | None,
        absolute: np.ndarray | None,
    ):
        count, size = starts.shape
        self.model, self.size = model, size
        self.logarithmic = np.array([f is not None for f in model.system.per_capita], np.int64)
        self.signs = np.sign(starts)
        self.positive = bool(np.all((starts > 0) | (self.logarithmic == 0)))
        self.inputs = np.zeros((count, 2 * size + 3 + len(model.parameters)))
        self.inputs[:, :size] = np.where(self.logarithmic, np.log(np.abs(starts) + (starts == 0)), starts)
        self.inputs[:, size + 1 : 2 * size + 1] = self.signs
        self.inputs[:, 2 * size + 1 :] = [*model.parameter_values, -np.inf, np.inf]
        self.progress = np.zeros((count, control.COLUMNS + size))
        self.progress[:, control.UNTIL] = until
        self.progress[:, control.STATUS] = np.where(np.equal(until, 0), control.FINISHED, control.RUNNING)
        largest = np.abs(starts).max(axis=1, keepdims=True, initial=0)
        self.progress[:, control.COLUMNS :] = np.where(starts != 0, np.abs(starts), 1e-6 * (largest + (largest == 0)))
        self.stiff, self.absolute = np.zeros(count, bool), np.full(size, 1e-305) if absolute is None else absolute
        self.troughs = Troughs(model.system, self.logarithmic, self.absolute, self.inputs, self.progress)
        self.until = self.progress[:, control.UNTIL].copy()
        self.stalls = step_collapse.Stalls(
            model.system, self.logarithmic.astype(bool), self.inputs, self.progress, self.until
        )
        self.timeline: Timeline | None = None
        self.own_parameters = False
        self.grid = np.zeros(0) if grid is None else grid
        self.samples = np.empty((count, len(self.grid), size))
        self.first_rows = np.zeros((count, 1 + keep.value * size if keep.value else 0))
        if keep.value:
            self.first_rows[:, 1 : 1 + size] = self.inputs[:, :size]
        self.logs: list[tuple[np.ndarray, np.ndarray]] = []
        self.logged_numbers = 0

    def set_stops(self, fence: np.ndarray | None, pivot: np.ndarray | None) -> None:
        """In the solver's coordinates. A logarithm is fenced by its size alone."""
        self.fence, self.pivot = np.zeros((0, 2)), np.zeros(0)
        if fence is not None:
            largest = np.column_stack([np.full(len(fence), -np.inf), np.log(np.abs(fence).max(axis=1))])
            self.fence = np.where(self.logarithmic[: len(fence), None], largest, fence)
        if pivot is not None:
            self.pivot = np.where(self.logarithmic[:2], np.log(np.abs(pivot) + (pivot == 0)), pivot)

    def follow_timelines(self, most: int) -> None:
        """One for the orbits that go forward, and one for those that go back."""
        ahead, behind = (
            timeline(self.model, end, most) for end in (self.until.max(initial=0), self.until.min(initial=0))
        )
        self.timeline = Timeline.joined([ahead, behind])
        self.piece = np.where(self.until < 0, len(ahead.ends), 0)
        self.last_piece = np.where(self.until < 0, len(self.timeline.ends), len(ahead.ends)) - 1
        self._enter(np.flatnonzero(self.until), self.timeline)

    def _enter(self, orbits: np.ndarray, pieces: Timeline) -> None:
        piece, until = self.piece[orbits], self.until[orbits]
        if not self.own_parameters:
            self.inputs[orbits, 2 * self.size + 1 : -2] = pieces.parameters[piece]
        self.inputs[orbits, -2:] = pieces.windows[piece]
        self.progress[orbits, control.UNTIL] = np.where(abs(pieces.ends[piece]) < abs(until), pieces.ends[piece], until)
        self.progress[orbits, control.STATUS] = control.RUNNING

    def pass_switches(self, orbits: np.ndarray, pieces: Timeline) -> None:
        """These orbits have reached the ends of their pieces."""
        time, kept = self.progress[orbits, control.TIME], pieces.kept[self.piece[orbits]]
        if (struck := (kept < 1).any(axis=1) & (time == pieces.ends[self.piece[orbits]])).any():
            self._remove(orbits[struck], kept[struck])
        orbits = orbits[time != self.until[orbits]]
        self.progress[orbits, control.STATUS] = control.EXHAUSTED  # unless there is another piece
        orbits = orbits[self.piece[orbits] < self.last_piece[orbits]]
        self.piece[orbits] += 1
        self._enter(orbits, pieces)
        self.progress[orbits, control.STEP] = self.progress[orbits, control.UNTIL] - self.progress[orbits, control.TIME]
        if state_switches(self.model.system):
            self.stalls.choose_sliding(orbits)

    def _remove(self, orbits: np.ndarray, kept: np.ndarray) -> None:
        """It is logged as a step of no duration. A sample at that very time shows what is left."""
        before, time = self.inputs[orbits, : self.size], self.progress[orbits, control.TIME]
        after = self.inputs[orbits, : self.size] = np.where(self.logarithmic, before + np.log(kept), before * kept)
        self.stalls.sliding[orbits] = FREE
        self.troughs.logarithms[orbits] += np.log(kept)
        if self.first_rows.size:
            rows = np.zeros((len(orbits), self.first_rows.shape[1]))
            rows[:, 0], rows[:, 1 : 1 + self.size] = time, after
            self.logs.append((rows, orbits))
        if len(self.grid):
            last = self.progress[orbits, control.SAMPLED].astype(int) - 1
            hit = self.grid[last] == time
            self.samples[orbits[hit], last[hit]] = after[hit]

    def advance(self, orbits: np.ndarray, rtol: float, longest_step: float, most_steps: int) -> None:
        """These orbits all use one method."""
        stiff, sliding = bool(self.stiff[orbits[0]]), int(self.stalls.sliding[orbits[0]])
        mode = self.troughs.mode_of(orbits[0])
        tape = solver_tape(self.model.system, stiff, self.positive, sliding, mode.sunk)
        log, owners = np.empty((_LOG_ROWS, self.first_rows.shape[1])), np.empty(_LOG_ROWS, np.int64)
        method = stiff, mode.logarithmic, mode.limits, self.absolute, rtol, longest_step, most_steps
        records = self.inputs, self.progress, self.grid, self.samples, log, owners
        with self.troughs.in_logarithms(orbits, mode, self.samples):
            rows = driver.advance(*tape, *method, *mode.stops(self.fence, self.pivot), orbits, *records)
        mode.restore_steps(log[:rows])
        if log.size:
            self.logs.append((log[:rows], owners[:rows]) if rows > 1000 else (log[:rows].copy(), owners[:rows].copy()))
            self.logged_numbers += log[:rows].size
        if self.logged_numbers > _MOST_NUMBERS:
            raise EcolabError("The solver's steps would not fit in memory. Ask for a coarser grid of times instead.")

    def solution(self) -> Solution:
        count = len(self.inputs)
        lengths = sum((np.bincount(owners, minlength=count) for _, owners in self.logs), np.ones(count, np.int64))
        offsets = np.concatenate(([0], np.cumsum(lengths)))
        steps = np.empty((offsets[-1], self.first_rows.shape[1]))
        steps[offsets[:-1]] = self.first_rows
        cursors = offsets[:-1] + 1
        while self.logs:
            driver.gather(*self.logs.pop(0), cursors, steps)
        return Solution(
            logarithmic=self.logarithmic,
            signs=self.signs,
            steps=steps,
            offsets=offsets,
            samples=self.samples,
            sampled=self.progress[:, control.SAMPLED].astype(int),
            end_times=self.progress[:, control.TIME],
            end_states=to_states(self.inputs[:, : self.size], self.signs, self.logarithmic),
            ends=[_ENDS[status] for status in self.progress[:, control.STATUS].astype(int).tolist()],
            attempts=self.progress[:, control.ATTEMPTS],
            stiff=self.stiff,
            sliding=self.stalls.sliding != FREE,
        )

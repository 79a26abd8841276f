"""Random runs of a model written as events."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecolab.engine import evaluate
from ecolab.engine.kernels import events as kernel
from ecolab.engine.kernels.lanes import LANES
from ecolab.engine.solvers.timeline import stretches
from ecolab.errors import EcolabError
from ecolab.formatting import listing, number
from ecolab.model.graph.expression import Expression, names_in
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

_LOG_ROWS = 1 << 16
_MOST_NUMBERS = 100_000_000  # 800 MB of output


@dataclass(frozen=True, eq=False)
class Runs:
    """Each array has a row for each run."""

    samples: np.ndarray  # the state at the grid's times; NaN once a run has reached the cap
    end_times: np.ndarray
    end_states: np.ndarray
    capped: np.ndarray
    zero_times: np.ndarray  # when each variable was first zero; infinite if it never was
    events: np.ndarray
    paths: list[np.ndarray]  # if asked for: rows of (time, state), at the start and after each event


@once_per_system
def _layout(system: System) -> tuple[tuple[Expression, ...], np.ndarray, np.ndarray, bool]:
    changes = [[i for i, x in enumerate(system.state) if event.after[i] is not x] for event in system.events]
    values = [event.after[i] for event, changed in zip(system.events, changes, strict=True) for i in changed]
    outputs = (*(event.rate for event in system.events), *values)
    offsets, targets = np.cumsum([0, *map(len, changes)]), [i for changed in changes for i in changed]
    return outputs, offsets.astype(np.int64), np.array(targets, np.int64), "t" in names_in(outputs)


def whole_start(model: Model, start: np.ndarray) -> np.ndarray:
    """A start such as 0.29 × 100 is whole but for rounding."""
    start = np.where(np.abs(start - np.round(start)) <= 1e-13 * np.abs(start).max(), np.round(start), start) + 0.0
    if not model.system.events:
        raise EcolabError(
            "Random runs need a model in which every variable changes by events, such as N -> N + 1 at b N."
        )
    for index, (name, count) in enumerate(zip(model.variables, start.tolist(), strict=True)):
        if not (0 <= count < 2**53 and count % 1 == 0):
            events = model.system.events
            event = next((event for event in events if event.after[index] is not model.system.state[index]), events[0])
            raise EcolabError(
                f"{event} counts individuals, so {name} cannot start at {number(count, 10)}. "
                "Start from a whole number, 0 or more."
            )
    return start


def simulate_runs(
    model: Model,
    start: np.ndarray,
    numbers: range,
    seed: int,
    grid: np.ndarray,
    cap: float,
    with_paths: bool = False,
    checkpoint: Callable[[float], None] = lambda _done: None,
) -> Runs:
    """The runs with these numbers, up to the grid's last time. `checkpoint` is told the share done, and may raise."""
    start = whole_start(model, start)
    count, size, until = len(numbers), len(start), float(grid[-1])
    outputs, *layout = _layout(model.system)
    tape, pieces = evaluate.tape_of(model.system, outputs), stretches(model, until)
    source = np.random.PCG64(seed)
    streams = np.array(source.advance(numbers.start).random_raw(count), np.uint64)
    states, progress = np.tile(start, (count, 1)), np.zeros((count, kernel.COLUMNS + size))
    progress[:, kernel.WINDOW], progress[:, kernel.COLUMNS :] = until / 100, np.where(start, np.inf, 0)
    samples, status = np.full((count, len(grid), size), np.nan), progress[:, kernel.STATUS]
    log = np.empty((_LOG_ROWS if with_paths else 0, 2 + size))
    logs = [np.column_stack([np.arange(count), np.zeros(count), states])] if with_paths else []
    logged, began = 0, 0.0
    for stop, parameters, kept in zip(pieces.ends.tolist(), pieces.parameters, pieces.kept, strict=True):
        status[status == kernel.FINISHED] = kernel.RUNNING
        if until:
            for first in range(0, count, LANES):
                while len(runs := first + np.flatnonzero(status[first : first + LANES] == kernel.RUNNING)):
                    done = first + len(status[first : first + LANES]) * (progress[runs, 0].mean() - began) / (
                        stop - began
                    )
                    checkpoint((began + (stop - began) * done / count) / until)
                    settings = *layout, parameters, stop, cap, runs
                    rows = kernel.advance_runs(*tape, *settings, states, progress, streams, grid, samples, log)
                    if rows:
                        logs.append(log[:rows].copy())
                    if (logged := logged + rows * (2 + size)) > _MOST_NUMBERS:
                        raise EcolabError(
                            "A row for each event would not fit in memory. Ask for a grid of times instead."
                        )
                    if len(failed := runs[status[runs] > kernel.CAPPED]):
                        raise _fault(model, progress[failed[0]], states[failed[0]])
        alive, began = np.flatnonzero(status != kernel.CAPPED), stop
        if kept.min() < 1:
            for run in alive.tolist():  # each individual is removed, or not, on its own
                states[run] = np.random.default_rng(int(streams[run])).binomial(states[run].astype(np.int64), kept)
                zero_times = progress[run, kernel.COLUMNS :]
                zero_times[states[run] == 0] = np.minimum(zero_times, stop)[states[run] == 0]
                if with_paths:
                    logs.append(np.array([[run, stop, *states[run]]]))
    samples[alive, -1] = states[alive]
    return Runs(
        samples=samples,
        end_times=progress[:, kernel.TIME],
        end_states=states,
        capped=status == kernel.CAPPED,
        zero_times=progress[:, kernel.COLUMNS :],
        events=progress[:, kernel.EVENTS],
        paths=_paths(logs, count),
    )


def _paths(logs: list[np.ndarray], count: int) -> list[np.ndarray]:
    if not logs:
        return []
    rows = np.concatenate(logs)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return np.split(rows[:, 1:], np.searchsorted(rows[:, 0], np.arange(1, count)))


def _fault(model: Model, progress: np.ndarray, state: np.ndarray) -> EcolabError:
    _, offsets, targets, _ = _layout(model.system)
    culprit, value, time = int(progress[kernel.CULPRIT]), float(progress[kernel.VALUE]), float(progress[kernel.TIME])
    if progress[kernel.STATUS] == kernel.BAD_RATE:
        return bad_rate(model, culprit, value, state, time)
    return bad_count(model, int(np.searchsorted(offsets, culprit, "right")) - 1, targets[culprit], value, state, time)


def _where(model: Model, state: np.ndarray, time: float) -> str:
    counts = [f"{name} = {number(x, 10)}" for name, x in zip(model.variables[:6], state.tolist(), strict=False)]
    return listing([*counts, f"t = {number(time)}"])


def bad_rate(model: Model, event: int, rate: float, state: np.ndarray, time: float) -> EcolabError:
    if rate < 0:
        fault, mend = f"a negative rate, {number(rate)},", "Write the loss as an event of its own, or use max(0, …)."
    else:
        fault, mend = "a rate that is not a finite number", "Change the rate so that it is defined there."
    return EcolabError(f"{model.system.events[event]} has {fault} when {_where(model, state, time)}. {mend}")


def bad_count(model: Model, event: int, variable: int, count: float, state: np.ndarray, time: float) -> EcolabError:
    name = model.variables[variable]
    if count < 0:
        fault, mend = "negative", f"Give it a rate that is zero there, as with a factor {name}."
    else:
        fault, mend = "fractional", "Change it by whole numbers, or use floor(…)."
    return EcolabError(
        f"{model.system.events[event]} would make {name} {fault}, {number(count, 10)}, "
        f"when {_where(model, state, time)}. {mend}"
    )

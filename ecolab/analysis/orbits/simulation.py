"""Orbits as numbers, for scripts and the command line."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ecolab.analysis.ecology.slips import negative_populations
from ecolab.engine.solvers.events import simulate_runs
from ecolab.engine.solvers.rows import Orbit, time_grid
from ecolab.engine.solvers.solution import End
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.model import Model, finite


def checked_starts(model: Model, starts: ArrayLike | None) -> np.ndarray:
    size = len(model.variables)
    if starts is None and not model.starts:
        raise EcolabError(f"The model has no start. Give one, or add a line such as {model.start_example}.")
    numbers = "numbers" if size > 1 else "number"
    wanted = f"Each start must be {size} finite {numbers}, for {listing(model.variables[:30])}."
    try:
        array = np.array(model.starts if starts is None else starts, float, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise EcolabError(wanted) from None
    if array.ndim == 1 and (size == 1 or len(array) in (0, size)):
        array = array.reshape(-1, size)
    if array.ndim != 2 or array.shape[1] != size or not np.isfinite(array).all():
        raise EcolabError(wanted)
    return array


def simulate(model: Model, starts: ArrayLike | None, until: float, rtol: float, every: float | None) -> list[Orbit]:
    points, until = checked_starts(model, starts), finite(until, "until")
    if not 1e-14 <= finite(rtol, "rtol") <= 0.1:
        raise EcolabError(f"rtol must be between 1e-14 and 0.1, not {rtol:g}.")
    kind = kind_of(model)
    orbits = kind.simulate(model, points, until, rtol, None if every is None else finite(every, "every"))
    if kind.differential and all(model.system.per_capita):  # each keeps its sign
        return orbits
    return [replace(orbit, notices=tuple(negative_populations(model, orbit.t, orbit.y))) for orbit in orbits]


def usual_cap(starts: np.ndarray) -> float:
    return max(1e6, 10 * float(starts.max(initial=0)))


def random_runs(
    model: Model,
    starts: ArrayLike | None,
    until: float,
    every: float | None,
    runs: int,
    seed: int,
    cap: float | None,
    streamed: bool = False,
    checkpoint: Callable[[float], None] = lambda _done: None,
) -> Iterator[Orbit]:
    """So many from each start in turn, a batch at a time. `streamed` says that the caller will not keep them all."""
    points, until = checked_starts(model, starts), finite(until, "until")
    for what, value, least in (("number of runs", runs, 1), ("seed", seed, 0)):
        if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
            raise EcolabError(f"The {what} must be a whole number, {least} or more, not {repr(value)[:40]}.")
    if until < 0:
        raise EcolabError("Random runs go forward only. Give a time of 0 or more.")
    cap = usual_cap(points) if cap is None else finite(cap, "cap")
    if not points.max(initial=0) < cap <= 2**52:
        raise EcolabError(f"The cap must be above every start, and at most 4e15, not {cap:g}.")
    size = len(model.variables)
    grid = (
        np.array([until])
        if every is None
        else time_grid(until, finite(every, "every"), size if streamed else runs * points.size)
    )
    batch = 64 if every is None else int(np.clip(2e6 // (len(grid) * size), 1, 4096))
    for index, start in enumerate(points):
        for first in range(index * runs, (index + 1) * runs, batch):
            numbers = range(first, min(first + batch, (index + 1) * runs))

            def report(done: float, numbers: range = numbers) -> None:
                checkpoint((numbers.start + done * len(numbers)) / (runs * len(points)))

            found = simulate_runs(model, start, numbers, seed, grid, cap, every is None, report)
            for run, (capped, time) in enumerate(zip(found.capped.tolist(), found.end_times.tolist(), strict=True)):
                if every is None:
                    times, states = found.paths[run][:, 0], found.paths[run][:, 1:]
                else:
                    times, states = grid[grid < time], found.samples[run, grid < time]
                if not len(times) or times[-1] != time:
                    times, states = np.append(times, time), np.vstack([states, found.end_states[run]])
                yield Orbit(times, states, End.CAPPED if capped else End.TIME)

"""Orbits as numbers, for scripts and the command line."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ecolab.analysis.map_orbits import iterate
from ecolab.analysis.slips import negative_populations
from ecolab.engine.events import simulate_runs
from ecolab.engine.integrate import integrate
from ecolab.engine.solution import End, Keep
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.model.model import Model, finite

_MOST_SAMPLES = 100_000_000


@dataclass(frozen=True, eq=False, slots=True)
class Orbit:
    """`t` has shape (k,) and `y` shape (k, n).

    `end` equals "ran out of time", "blew up", "left the domain", "underflowed", "ran out of steps",
    "stuck on a switch" or "reached the cap". `notices` say where a population turned negative.
    """

    t: np.ndarray
    y: np.ndarray
    end: End
    notices: tuple[str, ...] = ()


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
    if model.kind != "flow":
        orbits = _generations(model, points, until, 1.0 if every is None else finite(every, "every"))
    elif every is None:
        orbits = _at_each_step(model, points, until, rtol)
    else:
        orbits = _on_a_grid(model, points, until, rtol, _grid(until, finite(every, "every"), points.size))
    if model.kind == "flow" and all(model.system.per_capita):  # each keeps its sign
        return orbits
    return [replace(orbit, notices=tuple(negative_populations(model, orbit.t, orbit.y))) for orbit in orbits]


def _at_each_step(model: Model, points: np.ndarray, until: float, rtol: float) -> list[Orbit]:
    solution = integrate(model, points, until, rtol)
    times, states = solution.steps[:, 0], solution.steps[:, 1:]
    lengths = np.diff(solution.offsets)
    _undo_logarithms(states, solution.logarithmic, points, lambda index: np.repeat(solution.signs[:, index], lengths))
    states[solution.offsets[:-1]] = points  # exactly as given, not by way of their logarithms
    edges = solution.offsets.tolist()
    return [Orbit(times[a:b], states[a:b], end) for a, b, end in zip(edges, edges[1:], solution.ends, strict=False)]


def _generations(model: Model, starts: np.ndarray, until: float, every: float) -> list[Orbit]:
    for what, value, least in (("The last time", until, 0), ("The interval between rows", every, 1)):
        if value < least or not value.is_integer():
            raise EcolabError(f"{what} counts generations, so it must be whole and {least} or more, not {value:g}.")
    _check_room(until, every, starts.size)
    if model.kind == "matrix":
        from ecolab.analysis.demography import projecting, rates

        matrix = rates.rates_of(model).matrix
        return [Orbit(*projecting.project(matrix, start, int(until), int(every))) for start in starts]
    return [Orbit(*orbit) for orbit in iterate(model, starts, int(until), int(every))]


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
        else _grid(until, finite(every, "every"), size if streamed else runs * points.size)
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


def _check_room(until: float, every: float, numbers_in_a_row: int) -> None:
    if abs(until) / every * max(1, numbers_in_a_row) > _MOST_SAMPLES:
        raise EcolabError(f"A row every {every:g} up to {until:g} would not fit in memory. Use a longer interval.")


def _grid(until: float, every: float, numbers_in_a_row: int) -> np.ndarray:
    if every <= 0:
        raise EcolabError(f"The interval between rows must be above zero, not {every:g}.")
    _check_room(until, every, numbers_in_a_row)
    times = np.arange(math.ceil(abs(until) / every * (1 - 1e-12))) * every
    decimals = -int(Decimal(repr(every)).as_tuple().exponent)
    if 0 < decimals < 15 - math.log10(abs(until) + 1):
        times = times.round(decimals)  # 0.3, not 0.30000000000000004
    return np.append(np.copysign(times, until) + 0.0, until)


def _on_a_grid(model: Model, starts: np.ndarray, until: float, rtol: float, grid: np.ndarray) -> list[Orbit]:
    solution = integrate(model, starts, until, rtol, Keep.ENDS, grid)
    times, states = np.tile(grid, (len(starts), 1)), solution.samples
    _undo_logarithms(states, solution.logarithmic, starts, lambda index: solution.signs[:, index, None])
    states[:, 0] = starts
    orbits = list(map(Orbit, times, states, solution.ends))
    for index in np.flatnonzero(solution.sampled < len(grid)):  # one that ends early gets a last row for its end
        count, time = max(1, solution.sampled[index]), solution.end_times[index]
        if grid[count - 1] != time:
            times[index, count], states[index, count], count = time, solution.end_states[index], count + 1
        orbits[index] = Orbit(times[index, :count], states[index, :count], solution.ends[index])
    return orbits


@np.errstate(all="ignore")
def _undo_logarithms(
    states: np.ndarray, logarithmic: np.ndarray, starts: np.ndarray, signs: Callable[[int], np.ndarray]
) -> None:
    """In place, since fresh memory costs more than the arithmetic."""
    for part in [states] if logarithmic.all() else [states[..., index] for index in np.flatnonzero(logarithmic)]:
        np.exp(part, out=part)
    for index in np.flatnonzero(logarithmic * (starts <= 0).any(axis=0)).tolist():
        states[..., index] *= signs(index)

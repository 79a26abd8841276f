"""Orbits as rows of numbers, at the solver's own steps or on a grid of times."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep
from ecolab.errors import EcolabError
from ecolab.model.model import Model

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


def flow_rows(model: Model, starts: np.ndarray, until: float, rtol: float, every: float | None) -> list[Orbit]:
    if every is None:
        return _at_each_step(model, starts, until, rtol)
    return _on_a_grid(model, starts, until, rtol, time_grid(until, every, starts.size))


def whole_steps(until: float, every: float | None, numbers_in_a_row: int) -> tuple[int, int]:
    """The last time and the interval between rows, where time is counted in generations."""
    every = 1.0 if every is None else every
    for what, value, least in (("The last time", until, 0), ("The interval between rows", every, 1)):
        if value < least or not value.is_integer():
            raise EcolabError(f"{what} counts generations, so it must be whole and {least} or more, not {value:g}.")
    check_room(until, every, numbers_in_a_row)
    return int(until), int(every)


def _at_each_step(model: Model, points: np.ndarray, until: float, rtol: float) -> list[Orbit]:
    solution = integrate(model, points, until, rtol)
    times, states = solution.steps[:, 0], solution.steps[:, 1:]
    lengths = np.diff(solution.offsets)
    _undo_logarithms(states, solution.logarithmic, points, lambda index: np.repeat(solution.signs[:, index], lengths))
    states[solution.offsets[:-1]] = points  # exactly as given, not by way of their logarithms
    edges = solution.offsets.tolist()
    return [Orbit(times[a:b], states[a:b], end) for a, b, end in zip(edges, edges[1:], solution.ends, strict=False)]


def check_room(until: float, every: float, numbers_in_a_row: int) -> None:
    if abs(until) / every * max(1, numbers_in_a_row) > _MOST_SAMPLES:
        raise EcolabError(f"A row every {every:g} up to {until:g} would not fit in memory. Use a longer interval.")


def time_grid(until: float, every: float, numbers_in_a_row: int) -> np.ndarray:
    if every <= 0:
        raise EcolabError(f"The interval between rows must be above zero, not {every:g}.")
    check_room(until, every, numbers_in_a_row)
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

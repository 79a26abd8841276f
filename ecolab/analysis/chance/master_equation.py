"""The chance p_k(t) of each count k, for one species, by solving the master equation on the counts up to a limit.

It is the finite state projection of Munsky and Khammash (2006), in which one sink takes all that passes the limit.
scipy's BDF method integrates it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ecolab.engine import evaluate
from ecolab.engine.solvers.events import bad_count, bad_rate, whole_start
from ecolab.engine.solvers.timeline import timeline
from ecolab.errors import EcolabError
from ecolab.model.model import Model

MOST_COUNTS = 3000
_REACHABLE = 1e-7  # a fault in a less likely state counts only as probability lost


@dataclass(frozen=True, eq=False)
class Distribution:
    grid: np.ndarray
    chances: np.ndarray  # by time, then count from 0
    lost: np.ndarray  # by time: the chance of having passed the largest count

    @property
    def mean(self) -> np.ndarray:
        return self.chances @ np.arange(self.chances.shape[1])


class _Generator:
    """The matrix of the master equation. Its last state is a sink for whatever leaves the others."""

    def __init__(self, model: Model, largest: int, window: np.ndarray) -> None:
        self.model, self.window, self.size = model, window, largest + 2
        events = model.system.events
        self.outputs = (*(event.rate for event in events), *(event.after[0] for event in events))
        self.counts = np.arange(largest + 1)
        self._steady = self._transitions(0.0) if model.system.autonomous else None

    def values(self, time: float) -> list[np.ndarray]:
        rates, after = np.split(evaluate.values(self.model, self.outputs, self.counts, np.clip(time, *self.window)), 2)
        rates[:, 0] = np.where(np.isnan(rates[:, 0]), 0, rates[:, 0])  # a share is 0/0 when no one is left
        return [np.where((rates < 0) & (rates > -1e-12 * np.abs(rates).max()), 0, rates), after]

    def _transitions(self, time: float) -> tuple[np.ndarray, np.ndarray]:
        rates, after = self.values(time)
        whole = (after >= 0) & (after < self.size - 1) & (np.abs(after - np.rint(after)) <= 1e-9)
        targets = np.where(whole, np.rint(after), self.size - 1).astype(int)
        return np.where((rates > 0) & np.isfinite(rates), rates, 0), targets

    def change(self, time: float, chances: np.ndarray) -> np.ndarray:
        rates, targets = self._steady or self._transitions(time)
        flows = rates * chances[:-1]
        result = np.bincount(targets.ravel(), flows.ravel(), self.size)
        result[:-1] -= flows.sum(axis=0)
        return result

    def matrix(self, time: float, _chances: np.ndarray) -> Any:
        from scipy.sparse import csc_array

        rates, targets = self._steady or self._transitions(time)
        sources = np.tile(self.counts, len(rates))
        places = np.append(targets, sources), np.tile(sources, 2)
        return csc_array((np.append(rates, -rates), places), (self.size, self.size))

    def check(self, time: float, chances: np.ndarray) -> None:
        (rates, after), likely = self.values(time), chances[:-1] > _REACHABLE
        for event, count in np.argwhere(likely & ~((rates >= 0) & np.isfinite(rates)))[:1]:
            raise bad_rate(self.model, event, rates[event, count], self.counts[[count]], time)
        for event, count in np.argwhere(likely & (rates > 0) & ~(np.abs(np.abs(np.rint(after)) - after) <= 1e-9))[:1]:
            raise bad_count(self.model, event, 0, after[event, count], self.counts[[count]], time)


@np.errstate(all="ignore")
def solve_master(
    model: Model,
    start: float,
    grid: np.ndarray,
    largest: int,
    rtol: float = 1e-7,
    checkpoint: Callable[[float], None] = lambda _done: None,
) -> Distribution:
    from scipy.integrate import BDF  # slow to load, and needed nowhere else

    start = float(whole_start(model, np.array([start]))[0])
    if start > min(largest, MOST_COUNTS):
        raise EcolabError(f"The master equation is solved for counts up to {MOST_COUNTS:,}. Start from fewer.")
    until, largest = float(grid[-1]), min(largest, MOST_COUNTS)
    pieces, rows = timeline(model, until, 2000), np.full((len(grid), largest + 2), np.nan)
    chances = (np.arange(largest + 2) == start).astype(float)
    longest = math.inf if model.system.autonomous else until / 100
    for index, (begin, end) in enumerate(pairwise([0.0, *pieces.ends.tolist()])):
        values = dict(zip(model.parameters, pieces.parameters[index].tolist(), strict=True))
        generator = _Generator(replace(model, set_parameters=values), largest, pieces.windows[index])
        generator.check(begin, chances)
        solver = BDF(generator.change, begin, chances, end, longest, rtol, rtol / 1e3, generator.matrix)
        while solver.status == "running" and end - begin > 1e-12 * end:
            checkpoint(solver.t / until)
            if solver.step():
                raise EcolabError(
                    f"The master equation cannot be solved past t = {solver.t:.4g}. Are the rates finite?"
                )
            if (due := (grid >= solver.t_old) & (grid <= solver.t)).any():
                rows[due] = solver.dense_output()(grid[due]).T
                generator.check(solver.t, solver.y)
        chances = _thinned(solver.y, float(pieces.kept[index, 0]))
        rows[grid == end] = chances
    rows = np.clip(rows, 0, 1)
    return Distribution(grid, rows[:, :-1], rows[:, -1])


def _thinned(chances: np.ndarray, kept: float) -> np.ndarray:
    """Each individual stays with the chance `kept`: Horner's rule on the generating function."""
    if kept == 1:
        return chances
    result = np.zeros(len(chances) - 1)
    for chance in chances[-2::-1].tolist():
        result = (1 - kept) * result + np.append(chance, kept * result[:-1])
    return np.append(result, chances[-1])

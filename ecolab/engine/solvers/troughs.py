"""Carries an orbit through troughs that are too deep for a double.

A compartment that others feed, such as E in an epidemic, is integrated as it is. Once it falls below 1e-130 it has
"sunk", and is integrated as a logarithm until it comes back. From then on the rates are computed with a wide range,
as they also are once a population is that rare and a rate divides by it.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ecolab.engine.kernels import control
from ecolab.engine.solvers.step_collapse import UNDERFLOW
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ZERO, substitute
from ecolab.model.system import System, once_per_system

_SINKS = 1e-130  # its square is still a double
_SINKS_TOO = 1e-120  # so that compartments which feed one another sink and rise together
_RISES = 1e-115
_NEVER_ABOVE = 1e-101  # while it is a logarithm, since the dense output is only a straight line there
_OVERFLOWS = 709.0
_MOST_HOPS = 3  # in quick succession; more means that a sunk variable is passing through zero


@once_per_system
def _divides_by_populations(system: System) -> bool:
    return ZERO in substitute(calculus.pole_guards(system.rates), dict.fromkeys(system.state, ZERO))


@dataclass(frozen=True, eq=False)
class Mode:
    sunk: tuple[int, ...] | None  # None for ordinary arithmetic
    watching: bool  # whether more may sink
    logarithmic: np.ndarray
    limits: np.ndarray

    def stops(self, fence: np.ndarray, pivot: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In the coordinates of this mode."""
        if not self.sunk:
            return fence, pivot
        fence, pivot = fence.copy(), pivot.copy()
        for index in self.sunk:
            fence[index : index + 1] = -np.inf, np.inf
            if index < len(pivot):
                pivot[index] = math.log(pivot[index]) if pivot[index] > 0 else -1e100
        return fence, pivot

    def restore_steps(self, rows: np.ndarray) -> None:
        """Turns the logged logarithms of sunk variables back into values."""
        if not self.sunk or not rows.size:
            return
        size = len(self.logarithmic)
        for index in self.sunk:
            rows[:, 1 + index] = np.exp(rows[:, 1 + index])
            rows[:, 1 + size + index :: size] = 0


class Troughs:
    """It works on the solver's own `inputs` and `progress`, in place. Between calls of the kernel they hold values."""

    def __init__(
        self, system: System, logarithmic: np.ndarray, absolute: np.ndarray, inputs: np.ndarray, progress: np.ndarray
    ) -> None:
        self._system, self._logarithmic, self._inputs, self._progress = system, logarithmic, inputs, progress
        self._may_sink = (logarithmic == 0) & (absolute < _SINKS)
        self._modes = [self._new_mode(None, True)]
        self.mode_numbers = np.zeros(len(inputs), np.int64)
        self.logarithms = np.full((len(inputs), len(logarithmic)), np.nan)  # of the sunk variables

    def mode_of(self, orbit: int) -> Mode:
        mode: Mode = self._modes[self.mode_numbers[orbit]]
        return mode

    def _new_mode(self, sunk: tuple[int, ...] | None, watching: bool) -> Mode:
        logarithmic, limits = self._logarithmic.copy(), np.empty((len(self._logarithmic), 3))
        limits[:] = -np.inf, np.inf, _OVERFLOWS
        if watching:
            limits[self._may_sink, control.LOWEST] = _SINKS
        if sunk is None and _divides_by_populations(self._system):
            limits[logarithmic == 1, control.LOWEST] = math.log(_SINKS)
        for index in sunk or ():
            logarithmic[index], limits[index] = 1, (-np.inf, math.log(_RISES), math.log(_NEVER_ABOVE))
        return Mode(sunk, watching, logarithmic, limits)

    def _set_mode(self, orbit: int, wide: bool, watching: bool) -> None:
        sunk = tuple(np.flatnonzero(~np.isnan(self.logarithms[orbit])).tolist())
        wanted = sunk if wide or sunk else None, watching
        known = [(mode.sunk, mode.watching) for mode in self._modes]
        if wanted not in known:
            self._modes.append(self._new_mode(*wanted))
            known.append(wanted)
        self.mode_numbers[orbit] = known.index(wanted)

    def _has_tiny_population(self, orbit: int) -> bool:
        coordinates = self._inputs[orbit, : len(self._logarithmic)]
        return bool(np.any(coordinates[self._logarithmic == 1] < math.log(_SINKS)))

    @contextmanager
    def in_logarithms(self, orbits: np.ndarray, mode: Mode, samples: np.ndarray) -> Iterator[None]:
        """For one call of the kernel."""
        if not mode.sunk:
            yield
            return
        sunk = np.array(mode.sunk)
        cells, peak_cells = np.ix_(orbits, sunk), np.ix_(orbits, control.COLUMNS + sunk)
        peaks, sampled = self._progress[peak_cells], self._progress[orbits, control.SAMPLED].astype(int)
        self._inputs[cells] = self.logarithms[cells]
        yield
        self.logarithms[cells], self._progress[peak_cells] = self._inputs[cells], peaks
        self._inputs[cells] = np.exp(self.logarithms[cells])
        for orbit, first in zip(orbits.tolist(), sampled.tolist(), strict=True):
            fresh = samples[orbit, first : int(self._progress[orbit, control.SAMPLED])]
            fresh[:, sunk] = np.exp(fresh[:, sunk])

    def change_coordinates(self, orbits: np.ndarray) -> None:
        """For orbits that have left the range of their mode."""
        for orbit in orbits.tolist():
            values, logarithms = self._inputs[orbit, : len(self._logarithmic)], self.logarithms[orbit]
            logarithms[values > _SINKS_TOO] = np.nan
            tiny = self._may_sink & (np.abs(values) < _SINKS_TOO)
            watching = self.mode_of(orbit).watching and not np.any(values[tiny] < 0)  # else it is circling zero
            if watching:
                sinking = tiny & (values > 0) & np.isnan(logarithms)
                logarithms[sinking] = np.log(values[sinking])
            self._set_mode(orbit, self._has_tiny_population(orbit), watching)
        self._progress[orbits, control.STATUS] = control.RUNNING

    def after_stalls(self, orbits: np.ndarray, hops: np.ndarray) -> None:
        """A hop may have lifted a sunk variable, or taken it through zero. And a rate may have underflowed."""
        for orbit, count in zip(orbits.tolist(), hops.tolist(), strict=True):
            mode, values = self.mode_of(orbit), self._inputs[orbit, : len(self._logarithmic)]
            if mode.sunk:
                crossing = count >= _MOST_HOPS or bool(np.any(values[list(mode.sunk)] < 0))
                self.logarithms[orbit, (values > _SINKS_TOO) | crossing] = np.nan
                self._set_mode(orbit, self._has_tiny_population(orbit), mode.watching and not crossing)
            elif mode.sunk is None and self._progress[orbit, control.STATUS] == UNDERFLOW:
                self._set_mode(orbit, True, mode.watching)
                self._progress[orbit, control.STEP] = 1e-6 * self._progress[orbit, control.TIME]
                self._progress[orbit, control.STATUS] = control.RUNNING

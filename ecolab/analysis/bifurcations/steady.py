"""Branches of equilibria, and of a map's cycles, each on its own face of absent species.

Each is followed by pseudo-arclength continuation, and an event is a zero of a test function (Kuznetsov, Elements of
Applied Bifurcation Theory, 1995). The tests here are the sorted eigenvalues themselves.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ecolab.analysis.bifurcations.arclength import Station, correct, follow, locate
from ecolab.analysis.ecology.populations import stays_absent
from ecolab.analysis.equilibria.multipliers import iterate_of
from ecolab.analysis.region import Region
from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.evaluate import jacobian_of
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.kinds import kind_of
from ecolab.model.graph import calculus
from ecolab.model.model import Model
from ecolab.model.system import Interval, System, once_per_system

MARGIN = 2e-3  # of the range, so that an event at its very end is still crossed
_NOISE = 1e-10
_FARTHER = 1000.0
_HALVINGS, _MOST_DIPS = 12, 24


@dataclass(frozen=True)
class Setting:
    model: Model
    parameter: str
    range: Interval
    region: Region
    checkpoint: Callable[[], None]
    unbounded: tuple[int, ...] = ()  # variables whose range nobody chose, so that a branch is followed beyond it

    @cached_property
    def reach(self) -> Region:
        ranges = enumerate(self.region.ranges)
        return Region.linear(*((_FARTHER * a, _FARTHER * b) if k in self.unbounded else (a, b) for k, (a, b) in ranges))

    @cached_property
    def index(self) -> int:
        return list(self.model.parameters).index(self.parameter)

    @property
    def span(self) -> float:
        return self.range[1] - self.range[0]

    def holds(self, value: float, slack: float = 1e-9) -> bool:
        return self.range[0] - slack * self.span <= value <= self.range[1] + slack * self.span

    def value(self, share: float) -> float:
        return float(self.range[0] + share * self.span)

    @cached_property
    def stays_absent(self) -> np.ndarray:
        return stays_absent(self.at(self.value(0.53)))

    @property
    def margins(self) -> Interval:
        """How far past each end a branch is followed, as shares. It stops short of a change of sign."""
        return -min(MARGIN, self.range[0] / self.span / 4) if self.range[0] > 0 else -MARGIN, 1 + MARGIN

    def at(self, value: float) -> Model:
        return self.model.with_parameters(**{self.parameter: value})


@once_per_system
def _tape(system: System, index: int) -> Tape:
    moving = (*system.state, system.parameter_symbols[index])
    others = [p for p in system.parameter_symbols if p is not moving[-1]]
    slopes = calculus.jacobian(system.reduced_rates, moving)
    return record([*system.reduced_rates, *slopes, *jacobian_of(system, system.right_sides)], moving, others)


class SteadyProblem:
    """The unknowns are the species present, in units of the view, and then the parameter's share of its range."""

    tolerance, longest_step = 1e-11, 0.016

    def __init__(self, setting: Setting, free: tuple[int, ...], period: int) -> None:
        self.setting, self.free, self.period = setting, list(free), period
        self.size, self.of_a_map = len(setting.model.variables), kind_of(setting.model).discrete_time
        self._tape = _tape(iterate_of(setting.model, period).system, setting.index)
        self._others = np.delete(setting.model.parameter_values, setting.index)
        self._units, self._moving = np.append(setting.region.spans[self.free], setting.span), [*free, self.size]
        self._origin = np.append(np.zeros(len(free)), setting.range[0])
        self._absent = [k for k, f in enumerate(setting.model.system.per_capita) if f and k not in free]
        self._picks = self.size + np.array(free, int)[:, None] * (self.size + 1) + self._moving

    def unscaled(self, z: np.ndarray) -> np.ndarray:
        """The whole state, then the parameter."""
        point = np.zeros(self.size + 1)
        point[self._moving] = self._origin + z * self._units
        return point

    def scaled(self, state: np.ndarray, value: float) -> np.ndarray:
        return (np.append(state[self.free], value) - self._origin) / self._units

    def linearise(self, z: np.ndarray, _guess: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        values = np.empty((len(self._tape.outputs), 1))
        evaluate_points(*self._tape, self.unscaled(z)[None], self._others, values)
        jacobian = values[-self.size * self.size :].reshape(self.size, self.size)
        if self._absent and not np.isfinite(jacobian).all():  # as with N^θ; only the growth per head matters there
            jacobian[self._absent], jacobian[:, self._absent] = 0, 0
            jacobian[self._absent, self._absent] = values[self._absent, 0] + (1 if self.of_a_map else 0)
        return values[self.free, 0], values[self._picks, 0] * self._units, jacobian

    def weights(self, z: np.ndarray) -> np.ndarray | float:
        """Beyond the view, steps grow with the distance."""
        return np.append(np.maximum(1, 4 * (np.abs(z[:-1]) - 1)) ** -2, 1) if self.setting.unbounded else 1.0

    def is_smooth(self, first: Station, second: Station) -> bool:
        if not np.isfinite(second.data).all():
            return False
        # Over a range of several decades, the small values need steps of their own size.
        low, span = self.setting.range[0], self.setting.span
        if low >= 0 and abs(second.z[-1] - first.z[-1]) > 0.25 * (
            abs(first.z[-1] + low / span) + (2e-3 if low == 0 else 1e-5)
        ):
            return False
        # A map's cycles can lie very close together, but neighbours differ in their multipliers.
        return self.period == 1 or abs(np.arcsinh(first.data.trace()) - np.arcsinh(second.data.trace())) < 0.8

    def at_value(self, guess: np.ndarray) -> Station | None:
        found = correct(self, guess, np.eye(len(guess))[-1], 12)
        return found if found and np.isfinite(found.data).all() else None

    def tests(self, jacobians: np.ndarray) -> np.ndarray:
        """By point, family and rank: continuous numbers, one of which passes zero at each event."""
        values = np.linalg.eigvals(jacobians)
        families = [values.real - 1, -values.real - 1, np.abs(values) - 1] if self.of_a_map else [values.real]
        return np.sort(np.stack(families, axis=-2), axis=-1)


@dataclass(frozen=True, eq=False)
class SteadyBranch:
    problem: SteadyProblem
    stations: list[Station]
    lost: list[Station]

    @cached_property
    def path(self) -> np.ndarray:
        return np.array([station.z for station in self.stations])

    def passes(self, value: float) -> np.ndarray:
        """Where it crosses this value, by straight lines between its stations."""
        offsets = self.path[:, -1] - (value - self.problem.setting.range[0]) / self.problem.setting.span
        k = np.flatnonzero((offsets[:-1] * offsets[1:] <= 0) & (offsets[:-1] != offsets[1:]))
        shares = offsets[k] / (offsets[k] - offsets[k + 1])
        return self.path[k] + shares[:, None] * (self.path[k + 1] - self.path[k])

    def holds(self, states: np.ndarray, value: float) -> bool:
        """Whether it passes through one of these states at this value."""
        targets = np.array([self.problem.scaled(state, value) for state in states])
        offsets = self.path[:, -1] - targets[0, -1]
        for guess in self.passes(value):
            if np.abs(targets - guess).max(axis=1).min() < 0.02 * max(1, np.abs(guess).max()):
                found = self.problem.at_value(guess)
                if np.abs(targets - (found.z if found else guess)).max(axis=1).min() < (1e-7 if found else 2e-3):
                    return True
        # The tip of a fold can stand out beyond the last stations on either side of it.
        turns = np.flatnonzero(np.diff(np.sign(np.diff(offsets)))) + 1
        near = turns[
            np.abs(offsets[turns]) < 0.3 * np.abs(offsets[turns + 1] + offsets[turns - 1] - 2 * offsets[turns])
        ]
        return any(
            np.abs(targets - self.path[k]).max(axis=1).min() < np.abs(self.path[k + 1] - self.path[k - 1]).max() / 2
            for k in near
        )

    def drawn_back(self, index: int) -> Station | None:
        """For a station just outside the range, the place where the branch crosses the range's very end."""
        outside = self.path[index]
        for inside in self.path[max(0, index - 1) : index + 2]:
            if 0 <= inside[-1] <= 1:
                end = min(max(outside[-1], 0), 1)
                guess = inside + (outside - inside) * (end - inside[-1]) / (outside[-1] - inside[-1])
                found = self.problem.at_value(np.append(guess[:-1], end))
                return found if found and np.abs(found.z - guess).max() < 0.03 else None
        return None

    @cached_property
    def signs(self) -> np.ndarray:
        """Of the tests, with 0 where rounding could account for one."""
        jacobians = np.array([station.data for station in self.stations])
        spans = self.problem.setting.region.spans
        scale = (
            1 if self.problem.of_a_map else np.abs(jacobians * spans / spans[:, None]).max(axis=(1, 2))[:, None, None]
        )
        tests = self.problem.tests(jacobians)
        return np.sign(tests) * (np.abs(tests) > _NOISE * scale)

    def crossings(self) -> Iterator[tuple[int, Station, int, complex]]:
        """Where a test changes sign: the station before, the place, the family, and the eigenvalue at fault."""
        problem = self.problem
        for family, rank in np.ndindex(self.signs.shape[1:]):
            signs = self.signs[:, family, rank]
            if not signs.min() < 0 < signs.max():
                continue
            for before, after in pairwise(np.flatnonzero(signs).tolist()):
                if signs[before] != signs[after] and after - before <= 3:

                    def test(station: Station, family: int = family, rank: int = rank) -> float:
                        return float(problem.tests(np.nan_to_num(station.data))[family, rank])

                    ends = self.stations[before], self.stations[after]
                    found = locate(problem, ends, test, 1e-14)
                    values = np.linalg.eigvals(np.nan_to_num(found.data))
                    measure = (
                        (values.real - 1, -values.real - 1, np.abs(values) - 1)[family]
                        if problem.of_a_map
                        else values.real
                    )
                    if abs(test(found)) < 1e-4 * max(abs(test(end)) for end in ends):  # and not a jump
                        yield before, found, family, complex(values[np.abs(measure).argmin()])


def trace(problem: SteadyProblem, seed: Station) -> SteadyBranch:
    """Both ways from the seed, until it leaves the picture or comes back to itself."""
    box = problem.setting.reach.box[problem.free] / problem.setting.region.spans[problem.free, None]
    low = np.append(box[:, 0] - 0.03, problem.setting.margins[0])
    high = np.append(box[:, 1] + 0.03, problem.setting.margins[1])
    halves, lost = list[list[Station]](), []
    for start in (seed, seed.reversed()):
        halves.append(half := [start])
        for station in follow(problem, start, 3000):
            if not station:
                lost.append(half[-1])
                break
            stride, ahead = station.z - half[-1].z, seed.z - half[-1].z
            share = float(ahead @ stride / (stride @ stride))
            if len(half) > 5 and 0 < share <= 1 and np.abs(ahead - share * stride).max() < 0.08 * np.abs(stride).max():
                return SteadyBranch(problem, _closer_at_dips(problem, [*half, seed]), [])
            half.append(station)
            if (station.z < low).any() or (station.z > high).any():
                break
            if len(half) % 16 == 0:
                problem.setting.checkpoint()
    return SteadyBranch(problem, _closer_at_dips(problem, [*halves[1][:0:-1], *halves[0]]), lost)


def _closer_at_dips(problem: SteadyProblem, stations: list[Station]) -> list[Station]:
    """More stations wherever a test heads for zero and turns back, since two events may lie within one step there."""
    if len(stations) <= 2:
        return stations
    for halving in range(_HALVINGS):
        tests = problem.tests(np.array([station.data for station in stations])).reshape(len(stations), -1)
        sizes = np.abs(np.vstack([tests[1], tests, tests[-2]]))  # mirrored, so that an end can be a dip too
        here, rise = sizes[1:-1], np.maximum(sizes[:-2], sizes[2:]) - sizes[1:-1]
        dips = (here <= sizes[:-2]) & (here <= sizes[2:]) & (rise > _NOISE * sizes.max(axis=1).min())
        # At first any dip within the branch counts, since it may be only the foot of a narrow one.
        deep = here < 4 * rise
        deep[1:-1] |= halving < 2
        crossed = tests[:-1] * tests[1:] <= 0
        dips[:-1] &= ~crossed
        dips[1:] &= ~crossed
        wanted = (dips & deep & (here > _NOISE * sizes.max(axis=1)[1:-1, None])).any(axis=1)
        added = 0
        for k in np.flatnonzero(wanted[:-1] | wanted[1:])[:_MOST_DIPS].tolist():
            first, second = stations[k + added : k + added + 2]
            middle = correct(problem, (first.z + second.z) / 2, second.z - first.z)
            between = middle and np.abs(2 * middle.z - first.z - second.z).max() < np.abs(second.z - first.z).max()
            if middle and between and np.isfinite(middle.data).all():
                added += 1
                stations.insert(k + added, middle)
        if not added:
            break
    return stations

"""Branches of a flow's cycles, and what befalls them.

Each is followed by pseudo-arclength continuation, and its events are read from its turning points and its Floquet
multipliers (Kuznetsov, Elements of Applied Bifurcation Theory, 1995).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np

from ecolab.analysis.bifurcations.arclength import Station, correct, follow, locate
from ecolab.analysis.bifurcations.results import Branch, BranchPoint, Break, Event
from ecolab.analysis.bifurcations.shooting import SEGMENTS, CycleProblem, multipliers_of
from ecolab.analysis.bifurcations.steady import Setting
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.second_opinion.cycles import checked
from ecolab.engine import evaluate
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import Keep
from ecolab.explain.sentences import bifurcations as words
from ecolab.model.model import Model

_FIRST_SIZE = 4e-3  # of the view
_VERTICAL = 3e-7  # a branch this steep has stopped moving with the parameter


@dataclass(eq=False)
class CycleBranch:
    setting: Setting
    problem: CycleProblem
    stations: list[Station] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    shrinks_at: list[tuple[float, np.ndarray]] = field(default_factory=list)
    leaves_at: list[float] = field(default_factory=list)
    located: list[Station] = field(default_factory=list)  # of the events, even those out of view

    def size(self, station: Station) -> float:
        return float((np.ptp(self.problem.states(self.problem.nodes(station.z)), axis=0) / self.problem.spans).max())

    def extend(self, start: Station, step: float = 0.0) -> list[Station]:
        problem, stations, region = self.problem, [start], self.setting.region
        for station in follow(problem, start, 500, step):
            self.setting.checkpoint()
            last = stations[-1]
            if not station:
                self._give_up(last, words.CYCLES_LOST)
                break
            shapes = [
                nodes - nodes.mean(axis=0) for nodes in (each.z[:-2].reshape(SEGMENTS, -1) for each in (last, station))
            ]
            small = self.size(station) < min(self.size(last), 2 * _FIRST_SIZE)
            if small or np.vdot(*shapes) < 0:  # it has shrunk onto an equilibrium, or passed through one
                self.shrinks_at.append((problem.value(last.z), problem.states(problem.nodes(last.z)).mean(axis=0)))
                break
            halves = [np.subtract(*np.split(shape, 2)) for shape in shapes]
            if np.vdot(*halves) < 0 or np.abs(halves[1]).max() < 1e-3 * np.abs(shapes[1]).max():
                break  # its two loops have merged, in the cycle of half its period
            stations.append(station)
            states = problem.states(problem.nodes(station.z))
            if not self.setting.margins[0] <= station.z[-1] <= self.setting.margins[1]:
                break
            if not region.contains(states, 3.0 if self.setting.model.view else 100.0).all():
                self.leaves_at.append(problem.value(station.z))
                break
            if (
                self.size(start) < 0.01
                and self.size(station) > 0.04
                and np.ptp([each.z[-1] for each in stations]) < 1e-7
            ):
                return []  # closed orbits round a centre, at one value of the parameter
            if len(stations) > 8 and self._closes(start, last, station):
                break
            if abs(station.tangent[-1]) < 1e-5 * station.tangent[-2] and self._ends_in_a_loop(station):
                break
            if station.z[-2] > min(each.z[-2] for each in stations) + math.log(60):
                self._give_up(station, words.PERIOD_GROWING)
                break
        return stations

    def _closes(self, start: Station, last: Station, station: Station) -> bool:
        crosses = (
            (last.z[-1] - start.z[-1]) * start.tangent[-1] < 0 <= (station.z[-1] - start.z[-1]) * start.tangent[-1]
        )
        return bool(
            crosses and abs(station.z[-2] - start.z[-2]) < 0.03 and abs(self.size(station) - self.size(start)) < 0.03
        )

    def _give_up(self, station: Station, reason: str) -> None:
        at = self.problem.states(self.problem.nodes(station.z))
        self.breaks.append(Break(self.problem.value(station.z), at[at[:, 0].argmax()], reason))

    @np.errstate(all="ignore")
    def _ends_in_a_loop(self, station: Station) -> bool:
        """The period still grows, the parameter has stopped, and the cycle all but touches a saddle."""
        problem, value = self.problem, self.problem.value(station.z)
        model, lap, saddles = self.setting.at(value), problem.lap(station.z), list[np.ndarray]()
        speeds = np.abs(evaluate.rates(model, lap) / problem.spans).max(axis=1)
        dips = (speeds <= np.roll(speeds, 1)) & (speeds < np.roll(speeds, -1)) & (speeds < 0.02 * speeds.max())
        for slowest in lap[dips][:6]:
            place = slowest
            for _ in range(8):
                rates, slopes = evaluate.linearise(model, model.system.rates, place)
                place = place - np.linalg.lstsq(np.nan_to_num(slopes[0]), np.nan_to_num(rates[0]), rcond=None)[0]
            real = np.linalg.eigvals(np.nan_to_num(slopes[0])).real
            place = place * (np.abs(place) > 1e-12 * problem.spans)
            near = np.abs((place - slowest) / problem.spans).max() < 3e-3
            if near and real.min() < 0 < real.max() and not any(np.allclose(place, other) for other in saddles):
                saddles.append(place)
        if saddles:
            description = words.saddle_loop(saddles)
            self.events.append(Event("homoclinic", float(f"{value:.7g}"), saddles[0], description, "unstable"))
        return bool(saddles)

    def _tests(self, station: Station) -> list[float]:
        """By family and rank, as for a map."""
        within, across = multipliers_of(station.data)
        return (
            np.arcsinh([np.sort(-within.real - 1), np.sort(np.abs(within) - 1)]).ravel().tolist()
            + np.log(across.real + 1e-300).tolist()
        )  # type: ignore[no-any-return]

    def _test(self, which: int, station: Station) -> float:
        return float(self._tests(station)[which])

    def find_events(self) -> None:
        problem, count = self.problem, self.problem.size - 1
        problem.tolerance = 3e-8  # an event needs more than a drawing does
        clear = [station for station in self.stations if abs(station.tangent[-1]) > 30 * _VERTICAL]
        for ends in pairwise(clear):
            if ends[0].tangent[-1] * ends[1].tangent[-1] < 0 and len({self._unstable(end) for end in ends}) == 2:
                found = locate(problem, ends, lambda station: float(station.tangent[-1]), 1e-5)
                side = "below" if ends[0].tangent[-1] > 0 else "above"
                self._add("fold of cycles", found, words.fold("cycles", side))
        if len(problem.signs) == 2:
            return
        tests = np.array([self._tests(station) for station in self.stations])
        for k, which in np.argwhere((tests[:-1] * tests[1:] < 0) & (np.abs(np.diff(tests, axis=0)) > 1e-5)).tolist():
            found = locate(problem, (self.stations[k], self.stations[k + 1]), partial(self._test, which), 1e-7)
            within = multipliers_of(found.data)[0]
            lead = within[np.abs(np.abs(within) - 1).argmin()]
            if abs(self._tests(found)[which]) > 1e-3:
                continue
            if which >= 2 * count:
                name = problem.model.variables[np.flatnonzero(problem.signs == 0)[which - 2 * count]]
                side = (
                    "above"
                    if (tests[k + 1, which] > 0) == (self.stations[k + 1].z[-1] > self.stations[k].z[-1])
                    else "below"
                )
                self._add("transcritical", found, words.can_invade_cycle(name, side))
            elif which < count and abs(lead + 1) < 1e-2:
                self._add("period-doubling", found, words.CYCLE_DOUBLES)
            elif (
                which >= count
                and abs(lead.imag) > 1e-3
                and not any(abs(e.value - problem.value(found.z)) < 1e-6 * self.setting.span for e in self.events)
            ):
                self._add("neimark-sacker", found, words.SECOND_RHYTHM)

    def _unstable(self, station: Station) -> int:
        return int((np.abs(np.concatenate(multipliers_of(station.data))) > 1).sum())

    def _add(self, kind: str, station: Station, description: str) -> None:
        self.located.append(station)
        lap, period = self.problem.lap(station.z), math.exp(station.z[-2])
        region, model = self.setting.region, self.setting.model
        unbounded = np.array([name not in model.view for name in model.variables])  # nobody asked to stop there
        if region.contains(np.where(unbounded, region.box.mean(axis=1), lap), 1e-3).all():
            value = float(f"{self.problem.value(station.z):.9g}")
            self.events.append(
                Event(kind, value, lap[lap[:, 0].argmax()], words.with_period(description, period), period=period)
            )

    def _with_events_and_edges(self) -> Iterator[Station]:
        """The stations, with one more at each event, and wherever the branch crosses an end of the range."""
        stations = list(self.stations)
        for event in self.located:
            detours = [
                np.linalg.norm(event.z - a.z) + np.linalg.norm(b.z - event.z) - np.linalg.norm(b.z - a.z)
                for a, b in pairwise(stations)
            ]
            stations.insert(1 + int(np.argmin(detours)), event)
        yield from stations[:1]
        for a, b in pairwise(stations):
            for edge in (edge for edge in (0, 1) if (a.z[-1] - edge) * (b.z[-1] - edge) < 0):
                guess = a.z + (b.z - a.z) * (edge - a.z[-1]) / (b.z[-1] - a.z[-1])
                yield from filter(None, [correct(self.problem, guess, np.eye(len(guess))[-1], 8)])
            yield b

    def pieces(self) -> Iterator[Branch]:
        stations: dict[BranchPoint, Station] = {}
        for station in self._with_events_and_edges():
            lap, is_event = self.problem.lap(station.z), station in self.located
            stability = "undecided" if is_event else "unstable" if self._unstable(station) else "stable"
            value, period = self.problem.value(station.z), math.exp(station.z[-2])
            peak = lap[lap[:, 0].argmax()]
            stations[BranchPoint(value, peak, stability, period=period, points=lap, is_event=is_event)] = station
        if stations:
            yield Branch("cycle", list(stations)).checked(lambda each: self._is_borne_out(each, stations[each]))

    def _is_borne_out(self, each: BranchPoint, station: Station) -> bool:
        assert each.period and each.points is not None
        multipliers = np.concatenate(multipliers_of(station.data))
        multipliers = multipliers[np.argsort(-np.abs(multipliers))]
        exponent = math.log(abs(multipliers[0]) or 1e-300)
        cycle = Cycle(
            period=each.period,
            points=each.points,
            mean=each.points.mean(axis=0),
            exponent=exponent,
            stability=each.stability,
            multipliers=multipliers,
        )
        return checked(self.setting.at(each.value), [cycle])[0].stability == each.stability

    def holds(self, value: float, period: float, size: float) -> bool:
        share = (value - self.setting.range[0]) / self.setting.span
        for a, b in pairwise(self.stations):
            if (a.z[-1] - share) * (b.z[-1] - share) <= 0:
                sizes, periods = sorted(map(self.size, (a, b))), sorted((a.z[-2], b.z[-2]))
                if (
                    periods[0] - 0.02 <= math.log(period) <= periods[1] + 0.02
                    and 0.6 * sizes[0] <= size <= 1.7 * sizes[1]
                ):
                    return True
        return size < 4 * _FIRST_SIZE and bool(self.stations)


def from_hopf(setting: Setting, event: Event) -> CycleBranch:
    assert event.period
    model, spans = setting.at(event.value), setting.region.spans
    problem = CycleProblem(setting.model, spans, event.at, setting.parameter, setting.range)
    values, vectors = np.linalg.eig(
        np.nan_to_num(evaluate.linearise(model, model.system.rates, event.at + 1e-30)[1][0])
    )
    vector = vectors[:, np.abs(values - 2j * math.pi / event.period).argmin()]
    reach = np.where(
        np.array([f is not None for f in model.system.per_capita]) & (event.at != 0),
        np.minimum(spans, 10 * np.abs(event.at)),
        spans,
    )
    ring = (np.exp(2j * math.pi * np.arange(SEGMENTS) / SEGMENTS)[:, None] * vector).real / np.abs(vector / reach).max()
    share, branch = (event.value - setting.range[0]) / setting.span, CycleBranch(setting, problem)
    for size in (_FIRST_SIZE, _FIRST_SIZE / 8):
        centre, guess = (problem.unknowns(event.at + k * ring, event.period, share) for k in (0, size))
        if start := correct(problem, guess, guess - centre, 10):
            branch.stations = branch.extend(start, size)
            return branch
    branch.breaks.append(Break(event.value, event.at, words.NO_CYCLE_STARTED))
    return branch


def nodes_of(model: Model, start: np.ndarray, period: float) -> np.ndarray:
    """States at even times from this one."""
    solution = integrate(model.undisturbed, start, period, 1e-10, Keep.DENSE, most_steps=50_000)
    return solution.states_at(0, np.arange(SEGMENTS) / SEGMENTS * period)


def from_cycle(setting: Setting, value: float, nodes: np.ndarray, period: float) -> CycleBranch:
    problem = CycleProblem(setting.model, setting.region.spans, nodes[0], setting.parameter, setting.range)
    branch = CycleBranch(setting, problem)
    guess = problem.unknowns(nodes, period, (value - setting.range[0]) / setting.span)
    if start := correct(problem, guess, np.eye(len(guess))[-1], 10):
        onward = branch.extend(start)
        closed = len(onward) > 8 and branch._closes(start, *onward[-2:])
        backward = [] if closed else branch.extend(start.reversed())
        branch.stations = [*(each.reversed() for each in backward[:0:-1]), *onward]
    return branch

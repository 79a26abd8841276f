"""Holds what EcoLab says of a model against numpy and scipy. A claim on which the judge is unsure is passed over."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import ecolab
from benchmarks.random_models import cycles, equilibria, families, orbits
from benchmarks.random_models.description import Description
from benchmarks.random_models.drawing import Draw
from benchmarks.random_models.orbits import Unclear
from benchmarks.random_models.rates import Rates


@dataclass
class Judgement:
    family: str
    seed: int
    faults: list[str] = field(default_factory=list)  # each is "its kind: the details"
    undecided: bool = False
    checked: Counter[str] = field(default_factory=Counter)
    passed_over: Counter[str] = field(default_factory=Counter)
    analysis_seconds: float = 0.0
    ecolab_seconds: float = 0.0
    judge_seconds: float = 0.0


class Raised(Exception):
    """EcoLab raised an exception, which is already among the faults."""


def judge(family: str, seed: int) -> Judgement:
    began, judgement = time.perf_counter(), Judgement(family, seed)
    trial = Trial(families.generate(family, seed), judgement)
    trial.run()
    judgement.judge_seconds = time.perf_counter() - began - judgement.ecolab_seconds
    return judgement


def shown(x: Any) -> str:
    return f"({', '.join(f'{value:.6g}' for value in np.ravel(x))})"


class Trial:
    def __init__(self, description: Description, judgement: Judgement) -> None:
        self.description, self.judgement, self.rates = description, judgement, Rates(description)
        self.closed = bool(description.totals)
        self.numpy_errors = np.geterr()

    def run(self) -> None:
        try:
            self.model = self.ask(ecolab.parse, self.description.text)
            self.analysis = self.ask(ecolab.analyse, self.model)
        except Raised:
            return
        self.judgement.analysis_seconds = self.judgement.ecolab_seconds
        self.low, self.high = np.array([self.analysis.view[name] for name in self.rates.names]).T
        with np.errstate(all="ignore"):
            self.truth = equilibria.find_equilibria(self.rates)
            self.judge_equilibria()
            self.claim("total", self.judge_totals)
            for cycle in self.analysis.cycles:
                self.claim("cycle closes", self.judge_cycle, cycle)
            if self.rates.n == 2 and not (self.description.is_map or self.description.epidemic or self.closed):
                self.claim("cycle is listed", self.judge_missing_cycle)
            self.judge_orbit()
            self.judge_invariance()

    def ask(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        began = time.perf_counter()
        try:
            with np.errstate(**self.numpy_errors):
                return function(*arguments, **options)
        except Exception as error:
            self.fault("exception", f"{function.__name__} raised {error!r}")
            raise Raised from error
        finally:
            self.judgement.ecolab_seconds += time.perf_counter() - began

    def claim(self, name: str, check: Callable[..., None], *arguments: Any) -> None:
        try:
            check(*arguments)
        except (Unclear, Raised):
            self.judgement.passed_over[name] += 1
        else:
            self.judgement.checked[name] += 1

    def fault(self, kind: str, details: str) -> None:
        self.judgement.faults.append(f"{kind}: {details}")

    def same(self, x: np.ndarray, y: np.ndarray, tolerance: float = 1e-4) -> bool:
        return bool((np.abs(x - y) <= tolerance * np.abs(y) + 1e-12 * self.rates.sizes).all())

    def in_view(self, points: np.ndarray, slack: float) -> bool:
        margin = slack * (self.high - self.low)
        return bool(((points >= self.low - margin) & (points <= self.high + margin)).all())

    @property
    def view(self) -> str:
        return f"the view from {shown(self.low)} to {shown(self.high)}"

    # Equilibria

    def judge_equilibria(self) -> None:
        if self.closed:
            for listed in self.analysis.equilibria:
                self.claim("is an equilibrium", self.judge_rest, listed.at)
        else:
            self.judge_list(self.analysis.equilibria)
            for x in self.truth:
                self.claim("equilibrium is listed", self.judge_listed, x)
        for continuum in self.analysis.continua:
            self.claim("continuum", self.judge_continuum, continuum)

    def judge_list(self, listed: list[Any]) -> None:
        for i, one in enumerate(listed):
            self.claim("is an equilibrium", self.judge_rest, one.at)
            self.claim("stability", self.judge_stability, one)
            if any(self.same(one.at, other.at, 1e-7) for other in listed[:i]):
                self.fault("equilibrium listed twice", shown(one.at))

    def judge_rest(self, x: np.ndarray) -> None:
        residual = equilibria.residual(self.rates, x)
        if not np.isfinite(residual):  # 0/0, where a limit may fairly be meant
            raise Unclear
        if self.rates.jumps and self.rates.on_a_switch(x):
            if not equilibria.rests_on_a_switch(self.rates, x):
                self.fault("false equilibrium", f"{shown(x)} is on a switch, and does not rest there")
        elif residual > 1e-3 or (residual > 1e-6 and (np.abs(x[x != 0]) > 1e-9 * self.rates.sizes[x != 0]).all()):
            self.fault("false equilibrium", f"{shown(x)} has a relative residual of {residual:.2g}")
        elif not any(self.same(x, y) for y in self.truth) and (equilibria.newton_shift(self.rates, x) or 0) > 1e-3:
            self.fault("false equilibrium", f"Newton's method leaves {shown(x)}")

    def judge_stability(self, listed: Any) -> None:
        if listed.stability == "undecided":
            self.judgement.undecided = True
            return
        x = next((x for x in self.truth if self.same(listed.at, x)), None)
        if x is None or (truth := equilibria.stability(self.rates, x)) is None:
            raise Unclear
        if listed.stability != truth:
            self.fault("wrong stability", f"{shown(x)} is {truth}, and is called {listed.stability}")

    def judge_listed(self, x: np.ndarray) -> None:
        if any(self.same(listed.at, x) for listed in self.analysis.equilibria):
            if not self.in_view(x, 1e-9):
                self.fault("equilibrium out of view", f"{shown(x)} is listed, but is outside {self.view}")
        elif not self.in_view(x, 1e-9):
            self.fault("equilibrium out of view", f"{shown(x)} is outside {self.view}")
        elif self.analysis.complete:
            self.fault("equilibrium missing though complete", shown(x))
        else:
            self.fault("silently incomplete", f"{shown(x)} is in view, and is not listed")

    def judge_continuum(self, continuum: Any) -> None:
        points = np.asarray(continuum.points)
        points = points[:: max(1, len(points) // 12)]
        if not self.closed:  # only an exact coincidence of its parameters gives an open system one
            if any(equilibria.residual(self.rates, x) > 1e-9 for x in points):
                self.fault("false continuum", f"a {continuum.shape} through {shown(points[len(points) // 2])}")
            return
        # Its points are for drawing, so they need only be close to it on the scale of the view.
        speeds = np.abs(self.rates(points.T).T)
        allowed = 1e-4 * np.abs(self.rates.jacobians(points.T)) @ (self.high - self.low)
        if (moving := (speeds > allowed).any(axis=1)).any():
            self.fault("false continuum", f"{shown(points[moving.argmax()])} is not at rest")

    # Closed systems

    def judge_totals(self) -> None:
        level, rates = getattr(self.analysis, "on_total", None), self.rates
        if not self.closed:
            if level is not None:
                self.fault("false total", f"the weights {shown(level.weights)} are given for an open system")
            return
        if level is None:
            self.fault("total missing", f"on_total does not give {' and '.join(self.description.totals)}")
            return
        totals = getattr(level, "totals", None) or [level]
        given = np.array([total.weights for total in totals], float)
        rows = np.vstack([rates.weights, given]) * rates.sizes
        rows /= np.abs(rows).max(axis=1, keepdims=True) + 1e-300
        ranks = {np.linalg.matrix_rank(part, tol=1e-7) for part in (rows, rows[len(rates.weights) :])}
        if ranks != {len(rates.weights)}:
            self.fault("wrong total", f"weights {given.tolist()} for {' and '.join(self.description.totals)}")
        for weights, total in zip(given, totals, strict=True):
            if abs(total.value - weights @ rates.start) > 1e-9 * np.abs(weights) @ rates.start:
                self.fault("wrong total", f"{total.value:.9g}, where the start gives {weights @ rates.start:.9g}")
        self.judge_list(level.equilibria)
        for listed in level.equilibria:
            off = np.abs(rates.weights @ (listed.at - rates.start)) > 1e-6 * rates.weights @ rates.start
            if off.any() or (listed.at < -1e-12 * rates.sizes).any():
                self.fault("equilibrium off the level", shown(listed.at))
        for x in self.truth:
            self.judgement.checked["equilibrium is listed"] += 1
            if not any(self.same(listed.at, x) for listed in level.equilibria):
                self.fault("equilibrium missing on the level", shown(x))
            elif not self.in_view(x, 1e-9):
                self.fault("equilibrium out of view", f"{shown(x)} is outside {self.view}")

    # Cycles

    def judge_cycle(self, cycle: Any) -> None:
        name, forcing = f"period {cycle.period:.6g} from {shown(cycle.points[0])}", self.description.forcing_period
        modulus = float(np.abs(cycle.multipliers).max()) if len(cycle.multipliers) else np.nan
        self.judgement.undecided |= cycle.stability == "undecided"
        if (cycle.stability == "stable" and modulus > 1.001) or (cycle.stability == "unstable" and modulus < 0.999):
            self.fault("cycle contradicts itself", f"{name} is {cycle.stability} with a multiplier of {modulus:.4g}")
        if forcing and abs(cycle.period / forcing - round(cycle.period / forcing)) > 1e-6:
            self.fault("wrong period", f"{name} is not a whole number of years")
        turn = self.turn_of(cycle)
        if turn.gain > 1e3:
            raise Unclear
        clear = turn.stability is not None and abs(turn.multiplier - 1) > 0.02
        if turn.gap > 1e-3 * max(1, turn.gain) or (clear and np.abs(turn.shift).max() > 0.02):
            self.fault("cycle does not close", f"{name} misses by {turn.gap:.2g}, relative")
            return
        steps, turns = len(turn.points) - 1, round(cycle.period / forcing) if forcing else 0
        for k in (2, 3, 5, 7):
            if steps % k == turns % k == 0 and self.same(turn.points[steps // k], turn.points[0], 1e-7):
                self.fault("wrong period", f"{name} closes in 1/{k} of that")
                return
        self.claim("cycle's stability", self.judge_multiplier, cycle, name, modulus, turn)

    def turn_of(self, cycle: Any) -> cycles.Turn:
        rates, points = self.rates, np.asarray(cycle.points, float)
        if self.description.is_map:
            return cycles.turn_of_a_map(rates, points[0], int(cycle.period))
        points = np.where(np.abs(points).max(axis=0) < 1e-30 * rates.sizes, 0, points)
        forced = bool(self.description.forcing_period)
        x = points[0 if forced else cycles.best_point(rates, points)]
        if (x < 0).any() or not x.any():
            raise Unclear
        # In the plane a cycle that repels attracts in reversed time, where it can be followed.
        backward = cycle.stability == "unstable" and rates.n == 2 and not (forced or rates.jumps)
        began = cycle.times[0] if forced and getattr(cycle, "times", None) is not None else 0.0
        return cycles.turn_of_a_flow(rates, x, -cycle.period if backward else cycle.period, began)

    def judge_multiplier(self, cycle: Any, name: str, modulus: float, turn: cycles.Turn) -> None:
        truth = turn.stability
        if truth is None:
            raise Unclear
        if turn.period < 0:
            truth, modulus = "unstable" if truth == "stable" else "stable", 1 / np.float64(modulus)
        found = f"{turn.multiplier:.4g}" + " in reversed time" * (turn.period < 0)
        if cycle.stability not in (truth, "undecided"):
            self.fault("wrong stability of a cycle", f"{name} is called {cycle.stability}; its multiplier is {found}")
        elif modulus > 1e30:  # even the judge's least nudge would grow past where it behaves linearly
            raise Unclear
        elif turn.multiplier < 1e6 and abs(modulus - turn.multiplier) > 5e-3 + 0.03 * turn.multiplier + 3 * turn.doubt:
            self.fault("wrong multiplier", f"{name} is given {modulus:.4g}, and has {found}")

    def judge_missing_cycle(self) -> None:
        turn = cycles.settled_cycle(self.rates, self.rates.start)
        if turn is None:
            return
        if not self.in_view(turn.points, 0) or (turn.points.max(axis=0) > 0.995 * self.high).any():
            raise Unclear
        listed = [(cycle.period, np.max(cycle.points, axis=0)) for cycle in self.analysis.cycles]
        if not any(self.same_cycle(*cycle, turn.period, turn.points.max(axis=0)) for cycle in listed):
            span = f"{shown(turn.points.min(axis=0))} to {shown(turn.points.max(axis=0))}"
            self.fault("cycle missing", f"period {turn.period:.6g}, multiplier {turn.multiplier:.2g}, from {span}")

    def same_cycle(self, period: float, peaks: np.ndarray, other_period: float, other_peaks: np.ndarray) -> bool:
        return abs(period / other_period - 1) < 0.01 and self.same(peaks, other_peaks, 0.05)

    # The orbit from the start

    def judge_orbit(self) -> None:
        horizon = self.description.horizon
        times = np.linspace(0, horizon, round(horizon) + 1 if self.description.is_map else 401)
        states, agreed = orbits.reference(self.rates, times)
        self.claim("simulation", self.judge_simulation, times, states, agreed)
        if self.description.typed_start:
            self.claim("view holds the orbit", self.judge_view, states[:agreed])

    def judge_view(self, states: np.ndarray) -> None:
        if not self.description.bounded:  # then only coming to rest shows that this orbit is
            end = orbits.orbit(self.rates, self.rates.start, np.arange(600), 0)[-1]
            if not any(x.all() and self.same(end, x, 1e-3) for x in self.truth):
                raise Unclear
        if not self.in_view(states, 5e-3):
            span = f"{shown(states.min(axis=0))} to {shown(states.max(axis=0))}"
            self.fault("orbit out of view", f"it runs from {span}, outside {self.view}")

    def judge_simulation(self, times: np.ndarray, states: np.ndarray, agreed: int) -> None:
        starts = None if self.description.typed_start else [self.rates.start.tolist()]
        until, every = (int(times[-1]), 1) if self.description.is_map else (times[-1], times[1])
        run = self.ask(ecolab.simulate, self.model, starts, until=until, every=every)[0]
        if run.end != "ran out of time" or run.t[-1] < until * (1 - 1e-9):
            excused = run.end == "underflowed" and orbits.underflows(self.rates, states[1:]).any()
            if not excused and (self.description.bounded or agreed == len(times)):
                self.fault("simulation stops", f"{run.end} at t = {run.t[-1]:.6g} of {until:.6g}")
        if (run.y < 0).any():
            row = (run.y < 0).any(axis=1).argmax()
            self.fault("simulation goes negative", f"{shown(run.y[row])} at t = {run.t[row]:.6g}")
        rows = min(agreed, len(run.t) - (run.end != "ran out of time"))
        if rows < 3:
            raise Unclear
        if not np.allclose(run.t[:rows], times[:rows], rtol=1e-9, atol=0):
            self.fault("simulation is wrong", f"its rows are not {every:.6g} apart")
            return
        floor = 0 if self.description.epidemic else 1e-9 * states[:rows].max(axis=0)
        wrong = ~(np.abs(run.y[:rows] - states[:rows]) <= 1e-3 * states[:rows] + floor).all(axis=1)
        if wrong.any():
            row = wrong.argmax()
            self.fault("simulation is wrong", f"{shown(run.y[row])} for {shown(states[row])} at t = {times[row]:.6g}")

    # Invariance

    def judge_invariance(self) -> None:
        seed = self.judgement.seed
        lot = Draw(f"twin {self.judgement.family} {seed}").randrange(8)  # seed % 8 would go with the variant
        if lot == 0 and self.rates.n > 1:
            self.claim("invariance", self.judge_twin, families.in_other_order(self.description, seed), "order")
        elif lot <= 1:
            self.claim("invariance", self.judge_twin, families.in_other_units(self.description, seed), "units")

    def judge_twin(self, twin: Description, change: str) -> None:
        other = self.ask(ecolab.analyse, self.ask(ecolab.parse, twin.text))
        order = [twin.variables.index(name) for name in self.rates.names]
        factors = np.array([twin.factors.get(twin.dimensions[name], 1) for name in self.rates.names])
        kind, told = f"verdict changes with the {change}", twin.text.replace("\n", "; ")

        def listed(analysis: Any) -> list[Any]:
            return (
                getattr(getattr(analysis, "on_total", None), "equilibria", []) if self.closed else analysis.equilibria
            )

        ours = [(one.at, one.stability) for one in listed(self.analysis)]
        theirs = [(one.at[order] / factors, one.stability) for one in listed(other)]
        for x in self.truth:
            first, second = (
                next((verdict for at, verdict in side if self.same(at, x)), "not listed") for side in (ours, theirs)
            )
            if second == "undecided" and first != "not listed":
                self.judgement.undecided = True
            elif first == "undecided" and second != "not listed":
                continue
            elif first != second and equilibria.stability(self.rates, x):
                self.fault(kind, f"{shown(x)} is {first}, but {second} in {told}")
        for at, _ in theirs:
            if (at >= 0).all() and not any(self.same(at, x) for x, _ in ours):
                self.claim("is an equilibrium", self.judge_rest, at)

        # Each is a period, the peaks, and whether it attracts clearly enough that it must be found both times.
        def stable(analysis: Any, columns: list[int], units: Any, clock: float) -> list[tuple[float, np.ndarray, bool]]:
            return [
                (
                    c.period / clock,
                    np.max(c.points, axis=0)[columns] / units,
                    bool((np.abs(c.multipliers) < 0.95).all()),
                )
                for c in analysis.cycles
                if c.stability == "stable"
            ]

        before = stable(self.analysis, sorted(order), 1, 1)
        after = stable(other, order, factors, twin.factors.get("t", 1))
        for some, others, where in ((before, after, "is not listed in"), (after, before, "is listed only in")):
            for period, peaks, clear in some:
                if clear and not any(self.same_cycle(p, y, period, peaks) for p, y, _ in others):
                    self.fault(kind, f"the stable cycle of period {period:.6g} {where} {told}")

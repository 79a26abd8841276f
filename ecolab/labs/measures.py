"""What a lab can ask about a model. Each is worked out by the engine, and is NaN where there is no such thing."""

import math
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.sweep import sweep
from ecolab.analysis.chance.ensembles import runs_of
from ecolab.analysis.cycles.chaos import flow_exponent, lyapunov_exponent
from ecolab.analysis.cycles.limit_cycles import lap_of
from ecolab.analysis.demography.summary import Demography, analyse_matrix
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, Equilibrium, find_equilibria
from ecolab.analysis.fitting.fit import Fit, best_fit, residuals_of
from ecolab.analysis.fitting.problem import Counts, Problem
from ecolab.analysis.orbits.simulation import simulate
from ecolab.analysis.orbits.solving import endings_of, solve_orbits, trace
from ecolab.analysis.region import Region
from ecolab.document import sliders
from ecolab.document.document import Document
from ecolab.engine import evaluate
from ecolab.engine.solvers.solution import End
from ecolab.errors import EcolabError
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import names_in
from ecolab.model.interventions import last_time
from ecolab.model.text.characters import canonical
from ecolab.pages.landmarks import all_but
from ecolab.workspace import fitting

_CACHE_SIZE = 64
_cache: dict[Hashable, Any] = {}


def _cached(key: Hashable, compute: Callable[[], Any]) -> Any:
    if (found := _cache.pop(key, None)) is None:
        found = compute()
    _cache[key] = found
    for old in list(_cache)[:-_CACHE_SIZE]:
        _cache.pop(old, None)
    return found


def measures_of(document: Document) -> "Measures":
    model, display = document.model, document.display
    settings = display.runs, display.seed, display.fit_logarithms, display.fixed, document.data, repr(document.ranges)
    key = model.key, tuple(model.view.items()), model.starts[:1], model.until, model.interventions, settings
    measures: Measures = _cached(key, lambda: Measures(document))
    return measures


class Measures:
    def __init__(self, document: Document) -> None:
        self.document, self.model = document, document.model

    @cached_property
    def region(self) -> Region:
        return Region.linear(*framing.choose_view(self.model))

    @cached_property
    def _wide(self) -> Region:
        """A slider may carry an equilibrium out of the view."""
        return Region.linear(*((4 * min(low, 0), 4 * max(high, 0)) for low, high in self.region.ranges))

    @cached_property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        if kind_of(self.model).staged:
            raise EcolabError("a matrix has no equilibria. Ask about growth() or share(class).")
        return find_equilibria(self.model, self._wide, LIVE_BUDGET).isolated

    @cached_property
    def until(self) -> float:
        return self.document.until or (
            25 if kind_of(self.model).staged else framing.choose_duration(self.model, self.region, self.equilibria)
        )

    @cached_property
    def start(self) -> tuple[float, ...]:
        if not self.model.starts:
            raise EcolabError("there is no start, so there is no orbit to measure. Give the step starts = [[…]].")
        return self.model.starts[0]

    def equilibrium(self, kind: str) -> Equilibrium | None:
        """Of those of this kind, the one with the most species, and then the largest."""
        found = (each for each in self.equilibria if is_of_kind(each, kind))
        return max(found, key=lambda each: (np.count_nonzero(each.at), *each.at), default=None)

    def coordinate(self, kind: str, index: int) -> float:
        return float(found.at[index]) if (found := self.equilibrium(kind)) else math.nan

    @cached_property
    def orbit(self) -> np.ndarray:
        """From the first start. If it ends too soon, its last row is NaN."""
        if kind_of(self.model).staged:
            return simulate(self.model, [self.start], math.ceil(self.until), 1e-9, 1)[0].y
        solution = solve_orbits(self.model, np.array([self.start]), self.until, False)
        states = trace(solution, 0, 3000, kind_of(self.model).discrete_time)[1]
        return states if solution.ends[0] is End.TIME else np.vstack([states, np.full(len(self.start), np.nan)])

    @cached_property
    def long_run(self) -> tuple[float, np.ndarray, np.ndarray]:
        """The period, the states and their mean, once the orbit has had time to settle."""
        discrete = kind_of(self.model).discrete_time
        if kind_of(self.model).staged:
            raise EcolabError("a matrix has no long run of that kind. Ask about growth() or share(class).")
        solution = solve_orbits(
            self.model, np.array([self.start]), max(4000, self.until) if discrete else 4 * self.until, False
        )
        equilibria = find_equilibria(self.model, self.region, LIVE_BUDGET)
        (ending,), _ = endings_of(self.model, self.region, solution, equilibria)
        if ending.period and not discrete:
            lap = lap_of(self.model, solution, 0, ending.time - ending.period, ending.time)
            return ending.period, lap.points, lap.mean
        times = solution.step_times(0)[-1680:] if discrete else np.linspace(0.75, 1, 3000) * ending.time
        states = solution.states_at(0, times) * (1 if solution.ends[0] is End.TIME else np.nan)
        return ending.period or (1 if discrete and ending.end == "settled" else math.nan), states, states.mean(axis=0)

    def rate(self, index: int) -> float:
        return float(evaluate.values(self.model, self.model.system.right_sides, np.array(self.start))[index, 0])

    def exponent(self) -> float:
        if kind_of(self.model).discrete_time and not kind_of(self.model).staged:
            return lyapunov_exponent(self.model, self.start, 50_000)
        return flow_exponent(self.model, self.start, self.until, 0.3)[0]

    def linear(self, name: str) -> float:
        if name == "growth" and kind_of(self.model).staged:
            return self.demography.growth_rate
        if not (found := self.equilibrium("interior")):
            return math.nan
        return float(found.eigenvalues[0].real if name == "growth" else getattr(found.linear, name))

    def threshold(self, kind: str, name: str) -> float:
        """The lowest in the slider's range."""
        ends = next((slider.low, slider.high) for slider in sliders.sliders(self.document) if slider.name == name)
        key = all_but(self.model, name), ends, self._wide
        events = _cached(key, lambda: sweep(self.model, name, ends, self._wide.ranges, False).events)
        return next((event.value for event in events if event.type == kind), math.nan)

    def extinct(self, index: int) -> float:
        """Of the very runs that the window shows."""
        if not kind_of(self.model).random:
            raise EcolabError("extinct() is for a model written as random events.")
        model, display, start = self.model, self.document.display, tuple(map(round, self.start))

        def shares() -> list[float]:
            found = runs_of(model, start, self.until, self.region, display.runs, display.seed)
            return [float(found.extinct_by(k)[-1]) for k in range(len(start))]

        in_events = names_in(part for event in model.system.events for part in (event.rate, *event.after))
        rates = tuple(item for item in model.parameters.items() if canonical(item[0]) in in_events)
        key = model.text, rates, start, self.until, model.interventions, display.runs, display.seed
        return float(_cached(key, shares)[index])

    @cached_property
    def demography(self) -> Demography:
        if not kind_of(self.model).staged:
            raise EcolabError("that measure is for a matrix model.")
        return analyse_matrix(self.model)

    def elasticity(self, name: str) -> float:
        value = self.model.parameters[name]
        if not self.demography.growth_rate:
            return math.nan
        lower = analyse_matrix(self.model.with_parameters(**{name: value * (1 - 1e-6)})).growth_rate
        return 1e6 * (1 - lower / self.demography.growth_rate)

    @cached_property
    def _problem(self) -> tuple[Problem, Counts]:
        if not (counts := fitting.counts_of(self.document.data, self.model)):
            raise EcolabError("this step has no counts of the model's variables to fit.")
        return fitting.problem_in(self.document, counts), counts

    def misfit(self) -> float:
        problem, counts = self._problem
        return float(np.sum(residuals_of(problem, fitting.values_of(self.document, counts), 1e-8, 30_000) ** 2))

    @property
    def fit(self) -> Fit:
        """It does not depend on where the free sliders stand."""
        (problem, counts), values = self._problem, fitting.values_of(self.document, self._problem[1])
        defaults = np.append([p.value for p in self.model.system.parameters], counts.start(self.model))
        values[problem.free] = defaults[problem.free]
        key = (
            self.model.text,
            counts,
            values.tobytes(),
            problem.logarithmic,
            problem.free.tobytes(),
            self.model.interventions,
        )
        found: Fit = _cached(key, lambda: best_fit(problem, values, fitting.ranges_of(self.document)))
        return found


def is_of_kind(equilibrium: Equilibrium, kind: str) -> bool:
    return {"any": True, "interior": bool(equilibrium.at.all()), "saddle": equilibrium.type == "saddle"}.get(
        kind, equilibrium.leading_stability == kind
    )


def _entry(values: np.ndarray | None, index: int) -> float:
    return math.nan if values is None else float(values[index])


OF_A_VARIABLE: dict[str, Callable[[Measures, int], float]] = {
    "stable": lambda measures, k: measures.coordinate("stable", k),
    "unstable": lambda measures, k: measures.coordinate("unstable", k),
    "interior": lambda measures, k: measures.coordinate("interior", k),
    "start": lambda measures, k: measures.start[k],
    "rate": Measures.rate,
    "final": lambda measures, k: measures.orbit[-1, k],
    "lowest": lambda measures, k: measures.orbit[:, k].min(),
    "highest": lambda measures, k: measures.orbit[:, k].max(),
    "trough": lambda measures, k: measures.long_run[1][:, k].min(),
    "peak": lambda measures, k: measures.long_run[1][:, k].max(),
    "mean": lambda measures, k: measures.long_run[2][k],
    "extinct": Measures.extinct,
    "share": lambda measures, k: _entry(measures.demography.stable_distribution, k),
    "worth": lambda measures, k: _entry(measures.demography.reproductive_value, k),
}
OF_A_PARAMETER: dict[str, Callable[[Measures, str], float]] = {
    "fold": lambda measures, name: measures.threshold("fold", name),
    "transcritical": lambda measures, name: measures.threshold("transcritical", name),
    "hopf": lambda measures, name: measures.threshold("hopf", name),
    "doubling": lambda measures, name: measures.threshold("period-doubling", name),
    "elasticity": Measures.elasticity,
    "fitted": lambda measures, name: measures.fit.parameters[name],
    "error": lambda measures, name: measures.fit.standard_errors.get(name, math.nan),
}
OF_THE_MODEL: dict[str, Callable[[Measures], float]] = {
    "attractors": lambda measures: sum(each.leading_stability == "stable" for each in measures.equilibria),
    "period": lambda measures: measures.long_run[0],
    "ending": lambda measures: last_time(measures.model.interventions, math.inf) or math.nan,
    "exponent": Measures.exponent,
    "growth": lambda measures: measures.linear("growth"),
    "trace": lambda measures: measures.linear("trace"),
    "determinant": lambda measures: measures.linear("determinant"),
    "offspring": lambda measures: measures.demography.net_reproductive_rate or math.nan,
    "misfit": Measures.misfit,
    "best": lambda measures: measures.fit.rss,
}

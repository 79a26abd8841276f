"""What the builders of pages work from, and the parts that several of them need."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.at_event import at_events
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, Equilibria, Equilibrium, find_equilibria
from ecolab.analysis.invariants import closed
from ecolab.analysis.orbits.duration import duration_to_plot
from ecolab.analysis.orbits.orbit_endings import Ending, Outcome
from ecolab.analysis.orbits.solving import endings_of, solve_orbits, trace
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.engine.solvers.solution import Solution
from ecolab.errors import EcolabError
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Point
from ecolab.model.system import Interval
from ecolab.pages.content import Linearised, PageContent
from ecolab.pages.entries import entries_of
from ecolab.pages.requests import LayerCache, Request, Same, Value
from ecolab.pages.studies import Compute, Study
from ecolab.plot.plot import Act, Grip, Scale

_QUICK = 0.04  # seconds; work that took less last time is not put off


@dataclass(frozen=True, eq=False)
class Traces:
    solution: Solution
    endings: list[Ending]
    lines: list[tuple[np.ndarray, np.ndarray]]  # each orbit's times and states


class PageContext:
    def __init__(self, request: Request, layers: LayerCache, checkpoint: Callable[..., None]) -> None:
        """`checkpoint` may be told the share of the work that is done."""
        self.request, self.layers, self.checkpoint = request, layers, checkpoint
        self.document, self.time = request.document, request.time
        self.model, self.display = self.document.model, self.document.display
        view, self.region = layers.frame(self.document)
        self.level = level_of(self.model)
        self.here = self.model.key, self.region, self.level and self.model.starts[0]
        self.content = PageContent(document=self.document, view=view, region=self.region, filling=self._filling)

    @cached_property
    def until(self) -> float:
        if self.document.until:
            return self.document.until
        if kind_of(self.model).staged:
            return max(25.0, framing.round_up(2.0 * len(self.model.variables)))
        return self.layers(
            "duration", self.here, lambda: duration_to_plot(self.model, self.region, self.equilibria.isolated)
        )

    @property
    def run(self) -> Hashable:
        """All that an orbit depends on but its start."""
        return self.model.key, self.model.interventions, self.until

    def _filling(self) -> list[Point]:
        return [(float(f"{x:.3g}"),) for x in np.linspace(*self.content.view[0], 25)[1::2].tolist()]

    def answer_to(self, study: Study) -> Any:
        """None until it has been worked out, which is once the sliders rest."""
        answer = self.request.answers.get(study.name)
        if answer and answer.key != study.key:
            answer = None
        if not (answer and answer.final):
            self.content.studies.append(study)
        return answer.value if answer else None

    def add_slow_tab(self, title: str, key: Hashable, compute: Compute, draft: Compute | None = None) -> None:
        """Its passage is worked out only when the tab is open."""
        self.content.tabs[title] = self.answer_to(Study(title, key, compute, tab=title, draft=draft))

    def refined(self, name: str, key: Hashable, compute: Callable[[bool], Value], rough_will_do: bool = False) -> Value:
        """`compute(thorough)` is thorough at rest, or if that takes little time and a rough result will not do."""
        affordable = self.layers.seconds(name) < _QUICK and not (rough_will_do and self.request.is_draft)
        wanted = self.request.at_rest or affordable
        if self.layers.holds(name, key) or (wanted and not self.request.cancelled):
            return self.layers(name, key, lambda: compute(True))
        if (
            self.request.cancelled
            and self.layers.seconds(f"quick {name}") > 0.5
            and not self.layers.holds(f"quick {name}", key)
        ):
            raise EcolabError("The computation was cancelled. Any change starts it again.")
        self.content.provisional = True
        return self.layers(f"quick {name}", key, lambda: compute(False))

    @cached_property
    def equilibria(self) -> Equilibria:
        """For a closed model, those on the level of the first start."""
        if self.level:
            search = partial(closed.equilibria_on, self.level, self.region, LIVE_BUDGET, self.request.events)
            return self.layers("equilibria", (self.here, self.request.events), search)
        found = self.layers("equilibria", self.here, lambda: find_equilibria(self.model, self.region, LIVE_BUDGET))
        key = Same(found), self.request.events
        return self.layers("at events", key, lambda: at_events(found, self.model, self.region, self.request.events))

    def traces_of(self, name: str, starts: Sequence[Point]) -> Traces:
        def compute() -> Traces:
            points = np.reshape(starts, (-1, len(self.model.variables)))
            solution = solve_orbits(self.model, points, self.until, False, self.checkpoint)
            endings, _ = endings_of(self.model, self.region, solution, self.equilibria)
            fineness, discrete = 500 if len(starts) < 50 else 100, kind_of(self.model).discrete_time
            return Traces(solution, endings, [trace(solution, k, fineness, discrete) for k in range(len(starts))])

        return self.layers(name, (self.run, self.here, tuple(starts)), compute)

    @cached_property
    def traces(self) -> Traces:
        found = self.traces_of("traces", self.model.starts)
        self.content.endings, self.content.solution = found.endings, found.solution
        self.content.fitted_view = partial(self._view_holding, found, self.equilibria)
        return found

    def _view_holding(self, traces: Traces, equilibria: Equilibria) -> tuple[Interval, ...]:
        states = np.concatenate([self.region.box.T[:0], *(states for _, states in traces.lines)])
        near = np.vstack([states[self.region.contains(states, 30.0)], *(e.at for e in equilibria.isolated)])
        return framing.view_holding(near, self.region)

    def axis(self, index: int = 0, title: str = "") -> Scale:
        variable, region = self.model.system.variables[index], self.region
        return Scale(*region.ranges[index], title or variable.label, index, region.logarithmic[index], variable.name)

    @property
    def time_axis(self) -> Scale:
        discrete = kind_of(self.model).discrete_time
        return Scale(0, self.until, "generation, t" if discrete else "time, t", whole=discrete)

    def steady_range(self, name: str, low: float, high: float) -> Interval:
        """A round range for these values. It stays while it fits, so that a slider moves the curve, not the axis."""
        if held := self.document.frames.get(name):
            return held
        low, high = (float(np.clip(np.nan_to_num(end), -1e290, 1e290)) for end in (low, high))
        key = self.model.text, self.region, self.until, self.display
        old: Interval | None = self.layers.last(name, key)
        if not (old and old[0] <= low and high <= old[1] and high - low > 0.45 * (old[1] - old[0])):
            old = (framing.round_up(1.05 * low), framing.round_up(1.05 * high)) if high - low > 1e-280 else (0.0, 1.0)
            self.layers.keep(name, key, old)
        return old

    def choose(self, cycles: Sequence[Cycle] = ()) -> Equilibrium | Cycle | None:
        """Fills the dock's list. With no choice yet, the likeliest outcome is chosen."""
        selection = self.document.selection
        found: list[Equilibrium | Cycle] = [*self.equilibria.isolated, *cycles]

        resting = self._resting_place() if len(self.model.variables) == 1 else None

        def rank(each: Equilibrium | Cycle) -> tuple[float, ...]:
            place, period, stability = _identity(each)
            if selection.equilibrium is None and any(
                getattr(each, "at", None) is event.at for event in self.request.events
            ):
                return (-1,)
            if selection.equilibrium is None:
                is_elsewhere = resting is not None and not np.allclose(place, resting, 1e-6, 0)
                return stability != "stable", is_elsewhere, -int(np.count_nonzero(place)), period or 0, -max(place)
            distance = np.linalg.norm(
                self.region.measured(np.array(place)) - self.region.measured(np.array(selection.equilibrium))
            )
            return period != selection.period, float(distance)

        chosen = min(found, key=rank, default=None)
        if isinstance(chosen, Equilibrium) and len(self.model.variables) > 1:
            own = self.level.reduced if self.level else self.model
            self.content.linearised = Linearised(chosen, own)
        self.content.equilibria = self.equilibria
        self.content.entries = entries_of(self.model, self.region, self.equilibria.isolated, cycles, chosen, chooser)
        return chosen

    def _resting_place(self) -> Point | None:
        """Of the chosen orbit, so that the dock describes the outcome that its headline names."""
        orbit = self.document.chosen_orbit
        ending = None if orbit is None else self.traces.endings[orbit]
        return ending.state if ending and ending.end is Outcome.SETTLED else None

    def start_grips(self, upright: bool, level: float = 0.0) -> list[Grip]:
        """For one species: along the level given, or up the side of a plot against time."""
        grips = []
        for index, (start,) in enumerate(self.model.starts[:400]):
            move = Act("move a start", partial(_move_start, index, upright))
            grips.append(
                Grip(*((level, start) if upright else (start, level)), move, partial(edits.select, orbit=index))
            )
        return grips


def _move_start(index: int, upright: bool, document: Document, x: float, y: float) -> Document:
    return edits.move_start(document, index, [y if upright else x])


def _identity(each: Equilibrium | Cycle) -> tuple[Point, int | None, str]:
    if isinstance(each, Equilibrium):
        return tuple(each.at.tolist()), None, each.leading_stability
    return tuple(each.points[0].tolist()), int(each.period) if each.of_a_map else 0, each.stability


def chooser(each: Equilibrium | Cycle) -> Callable[[Document], Document]:
    place, period, _ = _identity(each)
    return partial(edits.select, equilibrium=place, period=period)

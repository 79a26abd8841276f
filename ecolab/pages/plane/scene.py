"""The geometry of a phase plane, computed layer by layer."""

from collections.abc import Callable, Hashable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.at_event import at_events
from ecolab.analysis.bifurcations.results import Event
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, Equilibria, Equilibrium, find_equilibria
from ecolab.analysis.invariants import closed
from ecolab.analysis.orbits.orbit_endings import Outcome
from ecolab.analysis.orbits.solving import solve_orbits
from ecolab.analysis.plane.nullclines import nullcline
from ecolab.analysis.region import Region
from ecolab.analysis.summary import FORCED_NOTICE
from ecolab.document.document import Display, Document, Ghost
from ecolab.engine import evaluate
from ecolab.engine.second_core import meanwhile
from ecolab.engine.solvers.solution import Solution
from ecolab.kinds import kind_of
from ecolab.model.level import Level, level_of
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.pages import counts
from ecolab.pages.plane.series import Series, series_of
from ecolab.pages.registry import (
    CROSSINGS,
    LINEARISED,
    NULLCLINES,
    SEPARATRICES,
)
from ecolab.pages.requests import LayerCache, Request, Same
from ecolab.plot import flow
from ecolab.plot.orbits import Orbits, draw_orbits
from ecolab.plot.screen import Polylines, Screen
from ecolab.plot.separatrices import Separatrices, saddles_beyond, separatrices

_RESTING_BUDGET = 60_000


@dataclass(frozen=True, eq=False)
class Scene:
    """Lines and arrows are in the pixels of `screen`. A layer that is switched off is None."""

    document: Document
    view: tuple[Interval, ...]  # as asked for; a logarithmic axis may show less
    screen: Screen
    until: float
    equilibria: Equilibria
    nullclines: tuple[Polylines, ...] | None
    crossings: tuple[np.ndarray, ...] | None
    arrows: np.ndarray | None
    streamlines: tuple[Polylines, np.ndarray] | None
    separatrices: Separatrices | None
    linearised: tuple[np.ndarray, Polylines] | None
    orbits: Orbits
    series: Series | None  # of the chosen orbit
    preview: Orbits | None
    ghost: "Scene | None"
    events: tuple[Event, ...]
    observed: np.ndarray  # states at which both species were counted

    @property
    def model(self) -> Model:
        return self.document.model

    @property
    def key(self) -> Hashable:
        """What the slower studies depend on."""
        start = self.level and self.model.starts[0]
        return self.model.key, self.screen, self.until, self.equilibria.complete, self.events, start

    @property
    def level(self) -> Level | None:
        return level_of(self.model)

    @cached_property
    def level_line(self) -> Polylines | None:
        """On which a closed model's first orbit runs."""
        if not (level := self.level):
            return None
        own = closed.region_on(level, self.screen.region)
        return self.screen.polylines([closed.lift(level, own.at_shares(np.linspace(0, 1, 200)[:, None]))])

    @property
    def notices(self) -> list[str]:
        notices = list(self.equilibria.notices)
        if not self.model.system.autonomous:
            notices.append(FORCED_NOTICE)
        if self.model.interventions:
            notices.append("Interventions act on the orbits only.")
        return notices

    @property
    def chosen_orbit(self) -> int | None:
        return self.document.chosen_orbit

    @cached_property
    def chosen_equilibrium(self) -> Equilibrium | None:
        """Nearest to the last choice, with the same species present. With no choice yet, the likeliest outcome."""
        anchor, region = self.document.selection.equilibrium, self.screen.region

        def rank(equilibrium: Equilibrium) -> tuple[float, ...]:
            if any(equilibrium.at is event.at for event in self.events) and anchor is None:
                return (-np.inf,)
            if anchor is None:
                return -int(np.count_nonzero(equilibrium.at)), equilibrium.leading_stability != "stable"
            distance = float(np.linalg.norm(region.measured(equilibrium.at) - region.measured(np.array(anchor))))
            return (distance + np.count_nonzero((equilibrium.at == 0) != np.equal(anchor, 0)),)

        return min(self.equilibria.isolated, key=rank, default=None)

    def rates_at(self, state: Point) -> np.ndarray:
        return evaluate.rates(self.model, np.array(state))[0]

    def fitted_view(self) -> tuple[Interval, ...]:
        """Just holds the orbits and equilibria. An orbit that runs away counts only while it is near."""
        region = self.screen.region
        points = [np.reshape([e.at for e in self.equilibria.isolated], (-1, 2)), np.reshape(self.model.starts, (-1, 2))]
        for orbit in range(self.orbits.count):
            times, states = self.orbits.series(orbit, 300)
            bounded = isinstance(self.orbits.endings[orbit].end, Outcome) & (times >= 0)
            points.append(states[bounded | region.contains(states, 2.0)])
        return framing.view_holding(np.concatenate(points), region)


class SceneBuilder:
    """Remembers each layer's last result, so that a request recomputes only what it changes."""

    def __init__(self, budget: int = LIVE_BUDGET, views: LayerCache | None = None) -> None:
        """`views` remembers the view that the app picked, which other pages share."""
        self._budget, self._layer = budget, LayerCache()
        self._views = views or self._layer

    def build(self, request: Request, checkpoint: Callable[[], None] = lambda: None) -> Scene:
        document, region = request.document, self._views.frame(request.document)[1]
        model, until = document.model, document.until
        # The solver holds no lock, so it has the other core from the first, while this one does the Python.
        early = not self._layer.holds("equilibria", (model.key, region))
        with meanwhile(
            lambda: until and self._solved("orbits", document, model.starts, until, checkpoint)[0], early
        ) as solving:
            return self._build(request, checkpoint, solving, early)

    def _solved(
        self, name: str, document: Document, starts: tuple[Point, ...], until: float, checkpoint: Callable[[], None]
    ) -> tuple[Solution, Hashable]:
        model, backward = document.model, document.display.backward and not kind_of(document.model).discrete_time
        key = model.key, model.interventions, starts, until, backward
        return self._layer(
            name, key, lambda: solve_orbits(model, np.reshape(starts, (-1, 2)), until, backward, checkpoint)
        ), key

    def _equilibria(self, request: Request, region: Region) -> Equilibria:
        model = request.document.model
        here = model.key, region
        equilibria = self._layer("equilibria", here, lambda: find_equilibria(model, region, self._budget))
        unproven = not equilibria.complete and not equilibria.continua and self._budget < _RESTING_BUDGET
        if unproven and (request.at_rest or self._layer.holds("proof", here)):
            harder = self._layer("proof", here, lambda: find_equilibria(model, region, _RESTING_BUDGET))
            equilibria = harder if harder.complete or len(harder.isolated) > len(equilibria.isolated) else equilibria
        if level := level_of(model):
            within = partial(closed.equilibria_on, level, region, self._budget, request.events)
            on_level = here, Same(equilibria), request.events, model.starts[0]
            return self._layer("level", on_level, lambda: closed.with_those_on(level, region, equilibria, within()))
        if not request.events:
            return equilibria
        key = here, Same(equilibria), request.events
        return self._layer("event", key, partial(at_events, equilibria, model, region, request.events))

    def _build(self, request: Request, checkpoint: Callable[[], None], solving: Future, shared: bool) -> Scene:
        document = request.document
        model, display = document.model, document.display
        view, region = self._views.frame(document)
        if kind_of(model).discrete_time:  # its orbits jump, so nothing may suggest a smooth path
            flow_style = "none" if display.flow == "none" else "arrows"
            display = replace(display, flow=flow_style, backward=False)
        screen, equilibria = Screen(region, request.size), self._equilibria(request, region)
        here, drawn = (model.key, region), (model.key, screen)
        until = document.until or self._layer(
            "duration", here, lambda: framing.choose_duration(model, region, equilibria.isolated)
        )

        def orbits(name: str, starts: tuple[Point, ...]) -> Orbits:
            solving.result()
            solution, key = self._solved(name, document, starts, until, checkpoint)
            return self._layer(
                f"{name} drawn", (key, screen), lambda: draw_orbits(model, screen, solution, len(starts), equilibria)
            )

        def streamlines() -> tuple[Polylines, np.ndarray]:
            lines = flow.streamlines(model, screen)
            return lines, screen.arrowheads(lines, 24.0, 170.0, 4)

        def traced(index: int) -> Polylines:
            key = model.key_of_rate(index), screen
            return self._layer(f"nullcline {index}", key, lambda: screen.polylines(nullcline(model, region, index)))

        curves = crossings = saddles = None
        with meanwhile(lambda: orbits("orbits", model.starts), shared) as drawing:
            if NULLCLINES.of(document):
                lines = curves = traced(0), traced(1)
                if CROSSINGS.of(document):
                    crossings = self._layer(
                        "crossings", drawn, lambda: tuple(flow.crossings(model, screen, lines[i], i) for i in range(2))
                    )
            if SEPARATRICES.of(document) and not kind_of(model).discrete_time and model.system.autonomous:
                saddles = self._layer(
                    "separatrices",
                    (drawn, until, Same(equilibria)),
                    lambda: separatrices(model, screen, [*equilibria.isolated, *saddles_beyond(model, region)], until),
                )
            arrows = (
                self._layer("arrows", drawn, lambda: flow.arrows(model, screen)) if display.flow == "arrows" else None
            )
            streams = self._layer("streamlines", drawn, streamlines) if display.flow == "streamlines" else None
        ghost, chosen, shown = document.ghost, document.chosen_orbit, drawing.result()
        observed, tops = self._layer("counts", (document.data, model.system), lambda: _counts(document))
        series = None
        if chosen is not None:
            series = self._layer("series", (shown, chosen, tops), lambda: series_of(shown, chosen, model, region, tops))
        pinned = None
        if ghost:
            pinned = self._layer("ghost", (_identity(ghost), screen, display), lambda: _ghost(ghost, screen, display))
        scene = Scene(
            document=document,
            view=view,
            screen=screen,
            until=until,
            equilibria=equilibria,
            nullclines=curves,
            crossings=crossings,
            arrows=arrows,
            streamlines=streams,
            separatrices=saddles,
            linearised=None,
            orbits=shown,
            series=series,
            preview=orbits("preview", (request.hover,)) if request.hover else None,
            ghost=pinned,
            events=request.events,
            observed=observed,
        )
        pivot, start = scene.chosen_equilibrium, None if chosen is None else model.starts[chosen]
        if not LINEARISED.of(document) or kind_of(model).discrete_time or not pivot or not pivot.linear.exists:
            return scene
        overlay = self._layer(
            "linearised", (pivot, screen, start, until), lambda: flow.linearised(pivot, screen, start, until)
        )
        return replace(scene, linearised=overlay)


def _counts(document: Document) -> tuple[np.ndarray, tuple[float, ...]]:
    observed = counts.on_a_plane(document, 0, 1)
    tops = tuple(float(counts.over_time(document, k)[:, 1].max(initial=0)) for k in range(2))
    return observed[:: 1 + len(observed) // 20_000], tops


def _identity(ghost: Ghost) -> Hashable:
    return ghost.text, tuple(ghost.parameters.items()), ghost.starts, ghost.until, ghost.interventions


def _ghost(ghost: Ghost, screen: Screen, display: Display) -> Scene:
    variables = Model.from_text(ghost.text).variables
    logarithmic = tuple(name for name, by_decade in zip(variables, screen.region.logarithmic, strict=True) if by_decade)
    document = Document(
        ghost.text,
        parameters=ghost.parameters,
        view=dict(zip(variables, screen.region.ranges, strict=True)),
        starts=ghost.starts,
        until=ghost.until,
        interventions=ghost.interventions,
        display=Display(
            flow="none",
            backward=display.backward,
            logarithmic=logarithmic,
            options={**display.options, "crossings": False, "separatrices": False, "linearised": False},
        ),
    )
    return SceneBuilder().build(Request(document, screen.size))

"""Computes a phase plane's geometry layer by layer, and keeps each layer until what it depends on changes."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ecolab.analysis.bifurcations.at_event import at_events
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, Equilibria, find_equilibria, find_hyperbolic
from ecolab.analysis.invariants import closed
from ecolab.analysis.orbits.duration import duration_to_plot
from ecolab.analysis.orbits.solving import solve_orbits
from ecolab.analysis.plane.nullclines import nullcline
from ecolab.document.document import Display, Document, Ghost
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Model, Point
from ecolab.pages import counts
from ecolab.pages.plane.scene import Scene
from ecolab.pages.plane.series import Series, series_of
from ecolab.pages.registry import CROSSINGS, LINEARISED, NULLCLINES, SEPARATRICES
from ecolab.pages.requests import LayerCache, Request, Same
from ecolab.pages.sizes_in_time import sharing
from ecolab.plot import flow
from ecolab.plot.orbits import DRAFT, FINE, Orbits, draw_orbits
from ecolab.plot.screen import Polylines, Screen
from ecolab.plot.separatrices import Separatrices, saddles_beyond, separatrices

_RESTING_BUDGET = 60_000
_FEW_ORBITS = 16  # so many are solved in full even in a draft


class SceneBuilder:
    def __init__(self, budget: int = LIVE_BUDGET, views: LayerCache | None = None) -> None:
        """`views` remembers the view that the app picked, which other pages share."""
        self._budget, self._layers = budget, LayerCache()
        self._views = views or self._layers

    def build(self, request: Request, checkpoint: Callable[[], None] = lambda: None) -> Scene:
        return _Frame(request, self._layers, self._views, self._budget, checkpoint).scene()


class _Frame:
    """The layers for one request."""

    def __init__(
        self, request: Request, layers: LayerCache, views: LayerCache, budget: int, checkpoint: Callable[[], None]
    ) -> None:
        self._request, self._layer, self._budget, self._checkpoint = request, layers, budget, checkpoint
        self._document, self._model, self._display = request.document, request.document.model, request.document.display
        self._view, self._region = views.frame(self._document)
        self._screen = Screen(self._region, request.size)
        self._here, self._on_screen = (self._model.key, self._region), (self._model.key, self._screen)
        self._is_draft = False  # until some layer is made roughly
        self._discrete = kind_of(self._model).discrete_time
        if self._discrete:  # its orbits jump, so nothing may suggest a smooth path
            self._display = replace(
                self._display, flow="none" if self._display.flow == "none" else "arrows", backward=False
            )

    def scene(self) -> Scene:
        document, starts = self._document, self._model.starts
        streamlines = self._begin_streamlines()
        orbits = self._orbits("orbits", starts)
        nullclines = (self._nullcline(0), self._nullcline(1)) if NULLCLINES.of(document) else None
        observed, tops = self._layer("counts", (document.data, self._model.system), lambda: _counts(document))
        scene = Scene(
            document=document,
            view=self._view,
            screen=self._screen,
            until=self._until,
            equilibria=self._equilibria,
            nullclines=nullclines,
            crossings=self._crossings(nullclines) if nullclines and CROSSINGS.of(document) else None,
            arrows=self._arrows(),
            streamlines=streamlines(),
            separatrices=self._separatrices(),
            linearised=None,
            orbits=orbits,
            series=self._series(orbits, tops),
            preview=self._orbits("preview", (self._request.hover,)) if self._request.hover else None,
            ghost=self._ghost(),
            events=self._request.events,
            observed=observed,
            is_draft=self._is_draft,
        )
        return replace(scene, linearised=self._linearised(scene)) if LINEARISED.of(document) else scene

    def _wants_a_draft(self, name: str, key: Hashable) -> bool:
        """Not if the finished layer is at hand."""
        wanted = self._request.is_draft and not self._layer.holds(name, key)
        if wanted:
            self._is_draft = True
        return wanted

    @cached_property
    def _equilibria(self) -> Equilibria:
        model, region, events = self._model, self._region, self._request.events
        found = self._search()
        if level := level_of(model):
            within = partial(closed.equilibria_on, level, region, self._budget, events)
            key = self._here, Same(found), events, model.starts[0]
            return self._layer("level", key, lambda: closed.with_those_on(level, region, found, within()))
        if events:
            return self._layer("event", (Same(found), events), partial(at_events, found, model, region, events))
        return found

    def _search(self) -> Equilibria:
        model, region, here = self._model, self._region, self._here
        if self._wants_a_draft("equilibria", here):
            draft = self._layer("draft equilibria", here, lambda: find_hyperbolic(model, region, self._budget // 10))
            if draft:
                return draft
        found = self._layer("equilibria", here, lambda: find_equilibria(model, region, self._budget))
        unproven = not found.complete and not found.continua and self._budget < _RESTING_BUDGET
        if unproven and (self._request.at_rest or self._layer.holds("proof", here)):
            harder = self._layer("proof", here, lambda: find_equilibria(model, region, _RESTING_BUDGET))
            return harder if harder.complete or len(harder.isolated) > len(found.isolated) else found
        return found

    @cached_property
    def _until(self) -> float:
        return self._document.until or self._layer(
            "duration",
            self._here,
            lambda: duration_to_plot(self._model, self._region, self._equilibria.isolated),
        )

    def _orbits(self, name: str, starts: tuple[Point, ...]) -> Orbits:
        model, until, backward, fineness = self._model, self._until, self._display.backward, FINE
        key = model.key, model.interventions, starts, until, backward
        if len(starts) > _FEW_ORBITS and not self._discrete and self._wants_a_draft(name, key):
            name, fineness = f"draft {name}", DRAFT
        points = np.array(starts).reshape(-1, 2)
        solve = partial(solve_orbits, model, points, until, backward, self._checkpoint, fineness.rtol)
        solution = self._layer(name, key, solve)
        draw = partial(draw_orbits, model, self._screen, solution, len(starts), self._equilibria, fineness)
        return self._layer(f"{name} drawn", (Same(solution), self._screen, Same(self._equilibria)), draw)

    def _series(self, orbits: Orbits, tops: tuple[float, ...]) -> Series | None:
        if (chosen := self._document.chosen_orbit) is None:
            return None
        text, dragging = self._document.text, self._request.dragging

        def share(peaks: np.ndarray) -> bool:
            return len(sharing(self._layer, text, peaks, True, dragging).groups) == 1

        compute = partial(series_of, orbits, chosen, self._model, self._region, tops, share)
        return self._layer("series", (orbits, chosen, tops, text, dragging), compute)

    def _nullcline(self, index: int) -> Polylines:
        model, screen = self._model, self._screen
        key = model.key_of_rate(index), screen
        return self._layer(f"nullcline {index}", key, lambda: screen.polylines(nullcline(model, self._region, index)))

    def _crossings(self, nullclines: tuple[Polylines, ...]) -> tuple[np.ndarray, ...]:
        def compute() -> tuple[np.ndarray, ...]:
            return tuple(flow.crossings(self._model, self._screen, lines, k) for k, lines in enumerate(nullclines))

        return self._layer("crossings", self._on_screen, compute)

    def _separatrices(self) -> Separatrices | None:
        model, found = self._model, self._equilibria
        if not SEPARATRICES.of(self._document) or self._discrete or not model.system.autonomous:
            return None
        key, name, earlier = (self._on_screen, self._until, Same(found)), "separatrices", None
        if self._wants_a_draft(name, key):
            name, earlier = "draft separatrices", self._layer.last("saddles", (model.system, self._region))

        def compute() -> Separatrices | None:
            beyond = saddles_beyond(model, self._region, earlier)
            may_leave = [e for e in found.isolated if e.type == "saddle" and e.at.any()]
            self._layer.keep("saddles", (model.system, self._region), [*beyond, *may_leave])
            return separatrices(model, self._screen, [*found.isolated, *beyond], self._until)

        return self._layer(name, key, compute)

    def _arrows(self) -> np.ndarray | None:
        if self._display.flow != "arrows":
            return None
        return self._layer("arrows", self._on_screen, lambda: flow.arrows(self._model, self._screen))

    def _begin_streamlines(self) -> Callable[[], tuple[Polylines, np.ndarray] | None]:
        """Returns what fetches them."""
        if self._display.flow != "streamlines":
            return lambda: None
        if self._layer.holds("streamlines", self._on_screen):
            return partial(self._layer.last, "streamlines", self._on_screen)
        fetch = flow.begin_streamlines(self._model, self._screen)

        def finish() -> tuple[Polylines, np.ndarray]:
            lines = fetch()
            return lines, self._screen.arrowheads(lines, 24.0, 170.0, 4)

        return partial(self._layer, "streamlines", self._on_screen, finish)

    def _linearised(self, scene: Scene) -> tuple[np.ndarray, Polylines] | None:
        pivot, chosen = scene.chosen_equilibrium, scene.chosen_orbit
        if self._discrete or not pivot or not pivot.linear.exists:
            return None
        key = pivot, self._screen, None if chosen is None else self._model.starts[chosen], self._until
        return self._layer("linearised", key, lambda: flow.linearised(*key))

    def _ghost(self) -> Scene | None:
        if not (ghost := self._document.ghost):
            return None
        key = ghost, self._screen, self._display
        return self._layer("ghost", key, lambda: _scene_of_ghost(*key))


def _counts(document: Document) -> tuple[np.ndarray, tuple[float, ...]]:
    observed = counts.on_a_plane(document, 0, 1)
    tops = tuple(float(counts.over_time(document, k)[:, 1].max(initial=0)) for k in range(2))
    return observed[:: 1 + len(observed) // 20_000], tops


def _scene_of_ghost(ghost: Ghost, screen: Screen, display: Display) -> Scene:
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

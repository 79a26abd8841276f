"""What lies outside a portrait's view: equilibria, cycles, starts and the end of the chosen orbit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.ecology.populations import is_population_model, speaks_of_populations, under_a_quota
from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.equilibria.following import followed
from ecolab.analysis.orbits.orbit_endings import Outcome
from ecolab.analysis.region import Region
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.engine.solvers.solution import End
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import outliers as words
from ecolab.model.model import Model
from ecolab.model.system import Interval, System, once_per_system
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import keeps_secrets
from ecolab.pages.studies import Study
from ecolab.plot.plot import Outlier

_MOST_SEARCHED, _MOST_FOLLOWED = 5, 12  # variables
_MOST_EQUILIBRIA = 4  # of an endless row, the nearest will do
_NEAR = 30.0  # views; fitting to an orbit that has run further would flatten everything else
_SLACK = 2e-3  # of the view, by which a thing may overhang and still be seen


class _Stray(NamedTuple):
    name: str
    meaning: Meaning
    states: np.ndarray  # all that must come into view
    runs_away: bool = False


def point_beyond(
    context: PageContext, axes: tuple[int, int | None], equilibria: Equilibria | None, cycles: Sequence[Cycle] = ()
) -> None:
    """Gives the page's first plot its outliers, and makes the fitted view hold them. The content must have its endings.

    `axes` are the variables across and up, where None is the level 0. `equilibria` are those in view, if drawn.
    """
    if context.request.for_export or keeps_secrets(context.document):
        return
    region, content = context.region, context.content
    resting = list(_equilibria(context, equilibria)) if equilibria else []
    strays = [*resting[:1], *_cycles(context, cycles)]
    strays += context.layers(
        "starts out of view", (context.model.starts, region, context.model.system), partial(_starts, context)
    )
    strays += _end(context, [*strays, *resting], bool(cycles))
    strays += resting[1:]  # last, so that they leave room for a chip of each other kind
    if content.fitted_view:
        held = [*(stray.states for stray in strays if not stray.runs_away), *(cycle.points for cycle in cycles)]
        content.fitted_view = partial(_fitted, content.fitted_view, region, held)
    outliers = []
    for stray in strays:
        farthest = stray.states[_distances(region, stray.states).argmax()].tolist()
        at = tuple(0.0 if axis is None else farthest[axis] for axis in axes)
        outliers.append(Outlier(stray.name, at, stray.meaning, partial(_bring_in, region, stray.states)))
    if outliers:
        content.rows[0][0] = replace(content.rows[0][0], outliers=outliers)


def _bring_in(region: Region, states: np.ndarray, document: Document) -> Document:
    """From the document's own view, which may have been widened since."""
    ranges = tuple(
        shown if logarithmic and own[0] <= 0 else own
        for name, shown, logarithmic in zip(document.model.variables, region.ranges, region.logarithmic, strict=True)
        for own in [document.model.view.get(name, shown)]
    )
    return edits.set_view(document, framing.widened(Region(ranges, region.logarithmic), states))


def _fitted(fit: Callable[[], tuple[Interval, ...]], region: Region, held: list[np.ndarray]) -> tuple[Interval, ...]:
    if not held:
        return fit()
    states = np.vstack(held)
    return framing.widened(Region(fit(), region.logarithmic), states[_can_be_shown(region, states)])


def _can_be_shown(region: Region, states: np.ndarray) -> np.ndarray:
    """No logarithmic axis reaches zero."""
    return np.all((np.abs(states) < 1e100) & ((states > 1e-100) | np.logical_not(region.logarithmic)), axis=1)


def _outside(region: Region, states: np.ndarray) -> np.ndarray:
    return ~region.contains(states, _SLACK) & _can_be_shown(region, states)


def _distances(region: Region, states: np.ndarray) -> np.ndarray:
    """From the middle of the view, in views."""
    low, high = region.plot_box.T
    return np.abs((region.to_plot(states) - low) / (high - low) - 0.5).max(axis=1)


def _equilibria(context: PageContext, in_view: Equilibria) -> Iterator[_Stray]:
    """At rest they are sought at every scale. Until then, those that were known a frame ago are followed."""
    model, region, layers = context.model, context.region, context.layers
    if not model.system.autonomous or len(model.variables) > _MOST_FOLLOWED:
        return
    search = Study("beyond", context.here, lambda _: framing.equilibria_anywhere(model, region), numerical=True)
    found = context.answer_to(search) if len(model.variables) <= _MOST_SEARCHED else None
    inside = np.reshape([each.at for each in in_view.isolated], (-1, len(model.variables)))

    def compute() -> np.ndarray:
        before, beyond = layers.last("known equilibria", model.system) or (inside, inside[:0])
        places = inside[:0] if found is None else found
        if len(beyond) or len(before) > len(inside):
            places = np.vstack([places, followed(model, np.vstack([beyond, before]))])
        if len(places):
            places = _nearest(region, places[_outside(region, places) & _make_sense(model, places, inside)])
        layers.keep("known equilibria", model.system, (inside, places))
        return places

    beyond = layers("equilibria out of view", (context.here, found is None), compute)
    ends = [ending.state for ending in context.content.endings[:50] if ending.end is Outcome.SETTLED]
    for place in sorted(beyond, key=lambda at: not any(_is_same(region, at, np.array(end), 0.02) for end in ends)):
        yield _Stray(
            *words.equilibrium(model, place, [*inside, *beyond], speaks_of_populations(model, region)), place[None]
        )


@once_per_system
def _written_ranges(system: System) -> np.ndarray:
    """The low ends and the high ends, with NaN where the text gives none."""
    written = Model(system).view
    return np.array([written.get(variable.name, (np.nan, np.nan)) for variable in system.variables]).T


def _make_sense(model: Model, places: np.ndarray, inside: np.ndarray) -> np.ndarray:
    """No population is negative, nor is a variable whose written range starts at 0. No share is above 1."""
    low, high = _written_ranges(model.system)
    populations = is_population_model(model) or bool(under_a_quota(model))
    is_a_share = (low == 0) & (high == 1) & (inside == 1).any(axis=0)
    return ~np.any(((places < 0) & ((low == 0) | populations)) | ((places > 1) & is_a_share), axis=1)


def _nearest(region: Region, places: np.ndarray) -> np.ndarray:
    """Each once."""
    kept: list[np.ndarray] = []
    for place in places[_distances(region, places).argsort(kind="stable")]:
        if len(kept) < _MOST_EQUILIBRIA and not any(_is_same(region, place, other) for other in kept):
            kept.append(place)
    return np.reshape(kept, (-1, places.shape[1]))


def _is_same(region: Region, place: np.ndarray, other: np.ndarray, share: float = 1e-4) -> bool:
    return bool(np.all(np.abs(place - other) <= share * region.lengths_at(place)))


def _cycles(context: PageContext, cycles: Sequence[Cycle]) -> Iterator[_Stray]:
    for cycle in cycles:
        if (outside := _outside(context.region, cycle.points)).any():
            yield _Stray(*words.cycle(cycle.name, whole=bool(outside.all())), cycle.points[outside])


def _starts(context: PageContext) -> list[_Stray]:
    """All of them share one chip."""
    starts = np.reshape(context.model.starts, (-1, len(context.model.variables)))
    orbits = np.flatnonzero(_outside(context.region, starts)).tolist()
    return [_Stray(*words.starts(context.model, orbits), starts[orbits])] if orbits else []


def _end(context: PageContext, others: Sequence[_Stray], has_cycles: bool) -> list[_Stray]:
    """Not if it blows up, which no view can hold, nor if another chip already points to where it goes."""
    region, orbit, endings = context.region, context.document.chosen_orbit, context.content.endings
    if orbit is None or orbit >= len(endings):
        return []
    ending = endings[orbit]
    end, is_bounded = np.array([ending.state]), isinstance(ending.end, Outcome)
    if ending.period and not has_cycles and (solution := context.content.solution):  # it was not found in the view
        lap = solution.step_states(orbit)[solution.step_times(orbit) >= ending.time - ending.period]
        outside = _outside(region, lap) & np.isfinite(lap).all(axis=1)
        name = "cycle" if ending.end is Outcome.CYCLE else "orbit"
        if outside.any() and not context.request.is_draft:
            return [_Stray(*words.cycle(name, whole=bool(outside.all())), lap[outside])]
    if not (is_bounded or ending.end is End.TIME) or (ending.period and has_cycles) or not _outside(region, end)[0]:
        return []
    if any(len(other.states) == 1 and _is_same(region, end[0], other.states[0], 0.02) for other in others):
        return []
    runs_away = not is_bounded and not region.contains(end[0], _NEAR)
    return [_Stray(*words.end(context.model, orbit, ending.time, ending.state), end, runs_away)]

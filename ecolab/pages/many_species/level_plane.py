"""The phase plane of a closed model, where its totals leave just two variables."""

from collections.abc import Iterator

import numpy as np

from ecolab.analysis.ecology.populations import is_feasible, is_population_model
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, find_equilibria
from ecolab.analysis.invariants import closed
from ecolab.analysis.plane.nullclines import nullcline
from ecolab.engine import evaluate
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.level import Level
from ecolab.model.text.characters import display_name
from ecolab.pages import species
from ecolab.pages.context import PageContext
from ecolab.plot import flow
from ecolab.plot.marks import Arrows, Curve, Mark, Shade
from ecolab.plot.plot import Key
from ecolab.plot.screen import Screen
from ecolab.plot.separatrices import separatrices
from ecolab.plot.shapes import joined

_SIZE = (600, 380)  # pixels, roughly, which only sets how closely the arrows stand


def backdrop(context: PageContext, level: Level, order: list[int]) -> tuple[list[Mark], list[Key]]:
    """Arrows, nullclines and separatrices. `order` says which of the two that are kept runs across, and which up."""
    reduced = level.reduced
    screen = Screen(closed.region_on(level, context.region), _SIZE)
    marks, keys, shaded = list[Mark](), list[Key](), list[Key]()

    def shown(states: np.ndarray) -> np.ndarray:
        return np.where(_is_possible(level, states)[:, None], states, np.nan)[:, order]

    if is_population_model(reduced):
        marks += [Shade(outline[:, order], "muted", 0.13) for outline in _beyond_the_total(level, screen)]
        shaded = [Key("past the total", "muted", width=11, opacity=0.2)] if marks else []
    states = screen.states(flow.arrows(reduced, screen)[:, :2])
    if len(states := states[_is_possible(level, states)]):
        marks.append(Arrows(states[:, order], evaluate.rates(reduced, states)[:, order], "flow", 18, 5.5))
    for index in order:
        variable, points = level.kept[index], joined(map(shown, nullcline(reduced, screen.region, index)))
        marks.append(Curve(points, variable, 2, species.NULLCLINE_DASHES[index]))
        marks.append(species.nullcline_name(level.whole, variable, points))
    keys += species.nullcline_keys([(level.kept[index], index) for index in order])
    if kind_of(reduced).differential and reduced.system.autonomous:
        saddles = [e for e in context.equilibria.isolated if e.type == "saddle" and e.at[list(level.kept)].all()]
        resting = find_equilibria(reduced, screen.region, LIVE_BUDGET).isolated if saddles else ()
        inner = [each for each in resting if each.at.all() and _is_possible(level, each.at)[0]]
        if found := separatrices(reduced, screen, inner, context.until):
            marks.append(Curve(shown(screen.states(found.paths.points)), "separatrix", 1.8))
            keys.append(Key("separatrix", "separatrix"))
    return marks, [*keys, *shaded]


def _is_possible(level: Level, states: np.ndarray) -> np.ndarray:
    """With a little slack, since a nullcline on an axis is traced a hair to one side."""
    states = np.reshape(states, (-1, 2))
    if not is_population_model(level.reduced):
        return np.ones(len(states), bool)
    slack = 1e-6 * np.nan_to_num(np.abs(states)).max(initial=0)
    return is_feasible(level.reduced, np.where(np.abs(states) < slack, 0, states))


def _beyond_the_total(level: Level, screen: Screen) -> Iterator[np.ndarray]:
    """For each class that was removed, the outline of the part of the view where it would be negative."""
    corners = screen.region.at_shares(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]))
    for sizes in evaluate.values(level.reduced, level.reduced.system.remainders, corners):
        outline = []
        for here, there in ((k, (k + 1) % 4) for k in range(4)):
            if sizes[here] < 0:
                outline.append(corners[here])
            if (sizes[here] < 0) != (sizes[there] < 0):
                outline.append(
                    corners[here] + sizes[here] / (sizes[here] - sizes[there]) * (corners[there] - corners[here])
                )
        if outline:  # in short pieces, since an edge bends on a logarithmic axis
            yield np.linspace(outline, np.roll(outline, -1, axis=0), 40).swapaxes(0, 1).reshape(-1, 2)


def start_at(level: Level, order: list[int], x: float, y: float) -> list[float]:
    """The state on the level that lies at this place of the plane."""
    (state,) = closed.lift(level, np.array([x, y])[np.argsort(order)])
    if is_population_model(level.reduced) and state.min() < 0 <= min(x, y):
        short = listing(display_name(level.whole.variables[k]) for k in np.flatnonzero(state < 0))
        raise EcolabError(f"There {short} would be negative, since {level.equation}. Start outside the shaded part.")
    return [float(f"{value:.12g}") for value in state.tolist()]

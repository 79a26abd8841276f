"""The things of the pages for three variables or more, and of the food web."""

from collections.abc import Callable

import numpy as np

from ecolab.analysis.ecology.community import community_of
from ecolab.document.edits import axes_of
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import common
from ecolab.explain.sentences.meanings import communities as words
from ecolab.explain.sentences.meanings import plane as plane_words
from ecolab.model.level import level_of
from ecolab.pages.meanings import plane, shared
from ecolab.pages.meanings.sorter import Sorter
from ecolab.plot.marks import LINK_STYLES, Curve, Dots, Web
from ecolab.plot.plot import Hit


def portrait(s: Sorter) -> None:
    if s.plot.of_time:
        shared.sizes_in_time(s)
        return
    across, up, _ = axes_of(s.context.document)
    shared.counts(s, "eigen")
    _projected(s, lambda at: at[[across, up]])
    level = level_of(s.model, (across, up))
    if level and set(level.kept) == {across, up}:
        axes = tuple(int(variable == up) for variable in level.kept)
        plane.nullclines(s, level.reduced, level.kept, axes)
        s.lines(plane_words.EITHER_SEPARATRIX, "separatrix")
        s.areas(plane_words.PAST_THE_TOTAL, "muted")
        plane.flow(s, level.reduced, axes)


def box(s: Sorter, project: Callable[[np.ndarray], np.ndarray]) -> None:
    _projected(s, project)
    for index in axes_of(s.context.document):
        s.lines(words.edge_of_the_box(s.model, index), index)


def _projected(s: Sorter, project: Callable[[np.ndarray], np.ndarray]) -> None:
    shared.equilibria(s, s.context.equilibria.isolated, project)
    shared.starts(s)
    shared.cycles(s, "cycle" if s.discrete else "limit cycle" if s.model.system.autonomous else "periodic solution")
    others = [orbit for orbit in range(len(s.model.starts)) if orbit != s.context.document.chosen_orbit]
    shared.orbits(s, s.marks(Curve | Dots, "ink"), s.marks(Curve | Dots, "flow"), others)
    s.add(common.GENERATIONS, [], s.keys("ink", shape="dot"))


def food_web(s: Sorter) -> None:
    model, found = s.model, community_of(s.model)
    assert found
    size = len(model.variables)

    def in_the_web(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Web)
        if hit.row < size:
            return words.member(model, hit.row, float(found.growth[hit.row]))
        link = hit.mark.links[hit.row - size]
        return words.link(model, link.kind, link.start, link.end, found.interactions)

    def in_the_table(hit: Hit) -> Meaning:
        across, up = np.clip(np.array(hit.place).astype(int), 0, size - 1).tolist()
        return words.effect(model, across, size - 1 - up, found.interactions)

    s.add(words.WEB, s.marks(Web), at=in_the_web)
    s.add(words.ABSENT, [], s.keys(shape="hollow"))
    for kind, (colour, _) in LINK_STYLES.items():
        s.add(words.LINKS[kind], [], s.keys(shape=kind))
        s.areas(words.LINKS[kind], colour, in_the_table)
    if not s.plot.bare:
        s.axis("bottom", words.CAUSES)
        s.axis("left", words.AFFECTED)

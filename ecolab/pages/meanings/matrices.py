"""The things of a matrix model's pages, and of its plots in the dock."""

import numpy as np

from ecolab.document import sliders
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import common
from ecolab.explain.sentences.meanings import matrices as words
from ecolab.pages.meanings.sorter import Sorter
from ecolab.pages.registry import ELASTICITY
from ecolab.plot.marks import DASHED, DOTTED, SOLID, Curve, Dots, Graph, Heat, Shade, Symbol
from ecolab.plot.plot import Hit


def describe(s: Sorter) -> None:
    {
        "Life cycle": _life_cycle,
        "Pyramid": _pyramid,
        "Classes against time": _classes,
        "Eigenvalues": _eigenvalues,
        "Euler–Lotka": _euler_lotka,
        "Fitness": _fitness,
        "Trade-off": _trade_off,
        "Fitness landscape": _landscape,
    }.get(s.plot.name, _in_the_dock)(s)


def _life_cycle(s: Sorter) -> None:
    weighted = ELASTICITY.of(s.context.document)

    def told(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Graph)
        names = hit.mark.names
        if hit.row < len(names):
            return words.stage(names[hit.row])
        edge = hit.mark.edges[hit.row - len(names)]
        is_elasticity = weighted and edge.label.endswith("%")
        return words.passage(names[edge.start], names[edge.end], edge.dash != SOLID, edge.label, is_elasticity)

    s.add(words.LIFE_CYCLE, s.marks(Graph), at=told)
    s.add(words.SURVIVAL, [], s.keys(dash=SOLID))
    s.add(words.FERTILITY, [], s.keys(dash=DASHED))


def _pyramid(s: Sorter) -> None:
    s.lines(words.STABLE_DISTRIBUTION, "ink")
    s.areas(words.PYRAMID, 0)
    s.axis("bottom", words.INDIVIDUALS)
    s.axis("left", words.CLASSES)


def _classes(s: Sorter) -> None:
    s.lines(words.TOTAL, "ink")
    for key in (key for key in s.plot.keys if isinstance(key.colour, int)):
        s.lines(words.class_in_time(key.label), key.colour)
    s.axis("left", words.INDIVIDUALS)


def _eigenvalues(s: Sorter) -> None:
    def told(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Dots)
        return words.eigenvalue(complex(*hit.mark.points[hit.row]))

    s.add(words.GROWTH_RATE, s.marks(Dots, 0))
    s.add(words.EIGENVALUES, s.marks(Dots, "eigen"), at=told)
    s.lines(words.AS_LARGE, 0)
    s.lines(words.UNIT_CIRCLE, "muted")
    s.axis("bottom", words.REAL_PART)
    s.axis("left", words.IMAGINARY_PART)


def _euler_lotka(s: Sorter) -> None:
    s.add(words.ROOT, [*s.marks(Dots, 0), *s.marks(Curve, 0, lambda curve: curve.dash == DOTTED)])
    s.lines(words.NET_RATE, 1)
    s.lines(words.EULER_LOTKA, 0)
    s.lines(words.REPLACEMENT, "muted")
    s.axis("bottom", words.TRIAL_RATE)
    s.axis("left", words.EULER_LOTKA)


def _trait(s: Sorter) -> None:
    s.lines(common.SLIDER, "accent")
    s.axis("bottom", axis_words.parameter(s.model, sliders.swept(s.context.document).name))


def _fitness(s: Sorter) -> None:
    s.lines(words.BEST, 1)
    s.lines(words.FITNESS, "ink")
    s.lines(words.NO_GROWTH, "muted")
    _trait(s)
    s.axis("left", words.GROWTH_RATE)


def _trade_off(s: Sorter) -> None:
    s.add(words.BEST, s.marks(Dots, 1))
    s.lines(words.TRADE_OFF, "ink")
    s.lines(words.EQUAL_FITNESS, 1)
    _trait(s)
    s.axis("left", words.paid(s.plot.y.title))


def _landscape(s: Sorter) -> None:
    s.add(common.SLIDERS, s.marks(Symbol, where=lambda symbol: symbol.shape == "start"))
    s.add(words.BEST, s.marks(Symbol))
    s.lines(words.NO_GROWTH, "ink", DASHED)
    s.lines(words.CONTOURS, "ink", quiet=True)
    s.areas(words.LANDSCAPE, "cycle")
    _trait(s)
    s.axis("left", axis_words.parameter(s.model, s.context.display.second))


def _in_the_dock(s: Sorter) -> None:
    meaning, x, y = words.OF_THE_DOCK[s.plot.name], s.plot.x, s.plot.y

    def cell(hit: Hit) -> Meaning:
        across, up = np.clip(np.array(hit.place).astype(int), 0, len(x.names) - 1).tolist()
        return meaning._replace(title=f"{meaning.title}: from {x.names[across]} to {y.names[up]}")

    s.add(meaning, s.marks(Shade | Heat), s.keys(area=True), cell if y.names else None)
    s.axis("bottom", words.FROM_CLASS if y.names else words.CLASSES)
    s.axis("left", words.TO_CLASS if y.names else meaning)

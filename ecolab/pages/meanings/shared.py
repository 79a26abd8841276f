"""The things that several pages draw alike: equilibria, starts, orbits, cycles, counts and sizes against time."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.explain.reasoning.disturbances import equilibrium_meaning
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import common as words
from ecolab.explain.sentences.meanings import equilibria as equilibrium_words
from ecolab.explain.sentences.names import equilibrium_name
from ecolab.pages.entries import verdict_of
from ecolab.pages.meanings.sorter import Sorter
from ecolab.plot.marks import SHAPES, SOLID, Colour, Curve, Dots, Mark, Symbol, shape_of
from ecolab.plot.plot import Hit

FEW_ORBITS = 16  # more would leave no place to click without a callout
_COUNT_SIZES = (7, 2.5)


def equilibria(s: Sorter, found: Sequence[Equilibrium], place_of: Callable[[np.ndarray], object]) -> None:
    """Each marker, and then each shape in the legend."""
    symbols = s.marks(Symbol, where=lambda symbol: symbol.shape in SHAPES)
    places = np.reshape([place_of(each.at) for each in found], (-1, 2))  # type: ignore[arg-type]

    def told(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Symbol)
        here = [each for each, place in zip(found, places, strict=True) if np.allclose(place, hit.mark.at, 1e-9, 0)]
        alike = [each for each in here if shape_of(each) == hit.mark.shape]
        if len(alike) != 1:
            return equilibrium_words.coinciding(hit.mark.shape, len(here))
        return describe_equilibrium(s, alike[0], found, len(here) - 1)

    for symbol in {symbol.at: symbol for symbol in symbols}.values():  # of those on one place, the last is on top
        s.add(equilibrium_words.of_shape(symbol.shape), [symbol], at=told)
    for shape in SHAPES:
        if keys := s.keys(shape=shape):
            s.add(
                equilibrium_words.of_shape(shape), [each for each in symbols if each.shape == shape], keys, quiet=True
            )


def describe_equilibrium(s: Sorter, each: Equilibrium, found: Sequence[Equilibrium], covered: int = 0) -> Meaning:
    """In the words of its row in the dock."""
    name = equilibrium_name(s.model, each.at, [other.at for other in found], populations=s.populations)
    verdict = verdict_of(each)
    return equilibrium_words.qualified(equilibrium_meaning(s.model, each, name, verdict), each.within_level, covered)


def starts(s: Sorter) -> None:
    """For a plot that has a square for each start, in their order."""
    symbols = s.marks(Symbol, where=lambda symbol: symbol.shape == "start")
    numbers = {id(symbol): orbit for orbit, symbol in enumerate(symbols)}
    movable = any(grip.drag and grip.y is not None for grip in s.plot.grips)
    s.add(words.START, symbols, at=lambda hit: words.start(s.model, numbers[id(hit.mark)], movable))


def orbit(s: Sorter, number: int) -> Meaning:
    return words.orbit(s.model, number, str(s.context.content.endings[number]), s.discrete)


def orbits(s: Sorter, chosen: Sequence[Mark], others: Sequence[Mark], numbers: Sequence[int]) -> None:
    """`others` hold the orbits of these numbers, one after another with gaps between."""
    picked = s.context.document.chosen_orbit

    def told(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Curve | Dots)
        gaps = np.flatnonzero(np.isnan(hit.mark.points).all(axis=1))
        is_plain = len(gaps) == len(numbers) + 1
        return orbit(s, numbers[int(np.searchsorted(gaps, hit.row)) - 1]) if is_plain else words.ORBIT

    if picked is not None:
        s.add(words.ORBIT, chosen, at=lambda _: orbit(s, picked))
    if len(s.model.starts) > 1:
        s.add(words.ORBIT, others, at=told, quiet=len(numbers) > FEW_ORBITS)


def cycles(s: Sorter, noun: str) -> None:
    """For a plot on which the stable ones are solid, or larger dots, and the rest are dashed."""
    stable = s.marks(Curve | Dots, "cycle", lambda m: m.dash == SOLID if isinstance(m, Curve) else m.size > 6)
    dots = s.keys("cycle", shape="dot")
    s.add(words.cycle("stable", noun), stable, [*s.keys("cycle", SOLID), *(key for key in dots if key.opacity == 1)])
    others = [*s.keys("cycle"), *(key for key in dots if key.opacity < 1)]
    s.add(words.cycle("not stable", noun), s.marks(Curve | Dots, "cycle"), others)


def counts(s: Sorter, colour: Colour | None = None) -> None:
    if s.context.document.data:
        dots = s.marks(Dots, colour, lambda dots: dots.size in _COUNT_SIZES)
        s.add(words.COUNTS, dots, s.keys(shape="count"))


def sizes_in_time(s: Sorter) -> None:
    """One orbit's variables, each in its own colour."""
    counts(s)
    for index in range(len(s.model.variables)):
        s.lines(words.in_time(s.model, index), index, at=None if s.plot.right else partial(_reading, s, index))
    if s.plot.right:
        s.axis("left", axis_words.variable(s.model, 0, "left"))
        s.axis("right", axis_words.variable(s.model, 1, "right"))
    else:
        s.axis("left", axis_words.SIZES)


def _reading(s: Sorter, index: int, hit: Hit) -> Meaning:
    assert isinstance(hit.mark, Curve | Dots)
    return words.in_time(s.model, index, tuple(hit.mark.points[hit.row]) if s.discrete else hit.place)

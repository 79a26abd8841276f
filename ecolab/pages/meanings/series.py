"""The things of the other plots against time: counts and their fit, helpers, and a solution's formula."""

from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import series as words
from ecolab.pages.meanings import shared
from ecolab.pages.meanings.sorter import Sorter
from ecolab.plot.marks import Curve, Dots, Symbol


def data(s: Sorter) -> None:
    if s.plot.x.names:
        s.areas(words.RISE_TOGETHER, 0)
        s.areas(words.TRADE_OFF, 1)
        s.axis("bottom", words.FITTED)
        s.axis("left", words.FITTED)
        return
    if s.plot.bare:
        return
    s.axis("bottom", words.DATA_TIME)
    if s.plot.name == "Residuals":
        s.lines(words.NO_RESIDUAL, "muted")
        s.add(words.RESIDUAL, s.marks(Dots | Curve))
        s.axis("left", words.RESIDUAL)
        return
    s.add(words.FIT_START, s.marks(Symbol))
    shared.counts(s)
    for key in (key for key in s.plot.keys if isinstance(key.colour, int)):
        s.lines(words.modelled(key.label), key.colour)
    s.axis("left", axis_words.SIZES)


def helpers(s: Sorter) -> None:
    if not s.plot.bare:
        meaning = words.helper(s.plot.y.title)
        shared.counts(s)
        s.add(meaning, s.marks(Curve | Dots), s.keys())
        s.axis("left", meaning)


def solution(s: Sorter) -> None:
    s.add(words.FORMULA, s.marks(Dots, "ink"), s.keys(shape="count"))
    for index in range(len(s.model.variables)):
        s.lines(words.computed(s.model, index), index)
    s.axis("left", axis_words.SIZES)

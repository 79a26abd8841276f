"""The things of the pages for random events."""

from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import chance as words
from ecolab.pages.meanings.sorter import Sorter
from ecolab.plot.marks import DOTTED, Curve, Symbol


def runs(s: Sorter) -> None:
    model, index = s.model, s.plot.y.colour
    s.add(words.START, s.marks(Symbol))
    s.lines(words.MEAN_FIELD, "ink")
    if not isinstance(index, int):
        for each in range(len(model.variables)):
            s.lines(words.extinction(model, each), each)
        s.axis("left", words.SHARE_OF_RUNS)
        return
    s.axis("left", words.count_axis(model, index))
    if not s.plot.of_time:
        s.lines(words.ONE_RUN, "separatrix")
        s.lines(words.RUNS, "muted", quiet=True)
        s.axis("bottom", words.count_axis(model, 0))
        return
    thin, few = s.marks(Curve, index, lambda curve: curve.opacity < 1), s.keys(index, width=1)
    s.lines(words.MEAN, index)
    s.add(words.RUNS, thin, few, quiet=True)
    s.areas(words.MIDDLE, index)


def master_equation(s: Sorter) -> None:
    if s.plot.of_time:
        s.lines(words.EXACT_MEAN, 0)
        s.lines(words.MEAN_FIELD, "ink")
        s.areas(words.EXACT_MIDDLE, 0)
        s.axis("left", words.count_axis(s.model, 0))
    else:
        s.lines(words.MASTER, "ink")
        s.areas(words.HISTOGRAM, 0)
        s.axis("bottom", words.count_axis(s.model, 0))
        s.axis("left", words.PROBABILITY)


def waiting_times(s: Sorter) -> None:
    meaning = {"Rate": words.RATE, "Survival": words.SURVIVAL, "Density": words.DENSITY}[s.plot.name]
    s.add(words.MEAN_WAIT, s.marks(Curve, where=lambda c: c.dash == DOTTED and c.points[0, 0] == c.points[-1, 0]))
    s.add(words.NEVER, s.marks(Curve, where=lambda curve: curve.dash == DOTTED))
    for colour in dict.fromkeys(key.colour for key in s.plot.keys if isinstance(key.colour, int)):
        s.lines(meaning, colour)
        s.areas(words.SAMPLES, colour)
    s.axis("bottom", axis_words.time(discrete=False))
    s.axis("left", meaning)

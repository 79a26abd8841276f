"""The things of the charts over the parameters: the bifurcation diagram and the map of outcomes."""

from ecolab.analysis.bifurcations.results import Sweep
from ecolab.document import sliders
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import charts as words
from ecolab.explain.sentences.meanings import common
from ecolab.pages.meanings.sorter import Sorter
from ecolab.plot.marks import DASHED, DOTTED, SOLID, Curve, Dots, Patch, Symbol
from ecolab.plot.plot import Hit

_STABILITIES = {"stable": SOLID, "unstable": DASHED, "undecided": DOTTED}


def bifurcation(s: Sorter) -> None:
    found, name, index = s.context.content.result, sliders.swept(s.context.document).name, s.plot.y.colour
    assert isinstance(found, Sweep)

    def event_at(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Dots)
        value, height = hit.mark.points[0].tolist()
        there = [each for each in found.events if each.value == value]
        event = min(there, key=lambda each: abs(each.at[index] - height) if isinstance(index, int) else not each.period)
        return words.event(event.type, event.name, name, event.value, event.description)

    for dot in s.marks(Dots, "separatrix"):
        s.add(words.BIFURCATION, [dot], at=event_at)
    s.add(words.NOT_FOLLOWED, s.marks(Symbol))
    s.add(words.PASSING, s.marks(Dots, "accent"))
    for stability, dash in _STABILITIES.items():
        s.lines(words.branch(stability, name), "ink", dash)
        s.lines(words.cycle_branch(stability, s.discrete, of_periods=not isinstance(index, int)), "cycle", dash)
    s.lines(words.passage(name, rising=True), 1)
    s.lines(words.passage(name, rising=False), "eigen")
    s.lines(common.SLIDER, "accent")
    s.areas(words.SWING, "cycle")
    s.axis("left", axis_words.variable(s.model, index, "left") if isinstance(index, int) else words.PERIOD)


def outcomes(s: Sorter) -> None:
    s.add(common.SLIDERS, s.marks(Symbol))
    for key in s.keys("ink"):
        curves = s.marks(Curve, "ink", lambda curve, dash=key.dash: curve.dash == dash)  # type: ignore[misc]
        s.add(words.threshold(key.label), curves, [key])
    for key in s.keys(area=True):
        patches = s.marks(Patch, key.colour, lambda patch, opacity=key.opacity: patch.opacity == opacity)  # type: ignore[misc]
        s.add(words.outcome(key.label), patches if len(patches) == 1 else [], [key])
    s.lines(words.BOUNDARY, "muted")

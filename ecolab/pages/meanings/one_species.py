"""The things of one species' pages: the growth curve and phase line, the cobweb, and the orbit diagram."""

from functools import partial

import numpy as np

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import common
from ecolab.explain.sentences.meanings import one_species as words
from ecolab.pages.meanings import shared
from ecolab.pages.meanings.sorter import Sorter
from ecolab.pages.registry import ITERATE, PER_HEAD
from ecolab.plot.marks import DASHED, DOTTED, SOLID, Arrows, Curve, Dots
from ecolab.plot.plot import Hit


def growth(s: Sorter) -> None:
    {
        "Growth against size": _growth_curve,
        "Size against time": _solutions,
        "Rates against time": _rates,
        "V against size": _lyapunov,
        "V along the solution": _lyapunov_in_time,
    }[s.plot.name](s)


def cobweb(s: Sorter) -> None:
    {"Cobweb": _web, "Size against time": _generations, "Gap": _gap}[s.plot.name](s)


def orbit_diagram(s: Sorter) -> None:
    s.lines(common.SLIDER, "accent")
    if s.plot.y.binds:
        s.areas(words.orbit_diagram(s.model), "ink")
        s.axis("left", axis_words.variable(s.model, 0, "left"))
    else:
        s.lines(words.EXPONENT, "ink")
        s.lines(words.EXPONENT_ZERO, "muted")
        s.areas(words.CHAOS, 1)
        s.axis("left", words.EXPONENT)


def _growth_curve(s: Sorter) -> None:
    model, per_head = s.model, PER_HEAD.of(s.context.document)
    shared.equilibria(s, s.context.equilibria.isolated, lambda at: (at[0], 0))
    shared.starts(s)
    s.add(words.fastest(model), [*s.marks(Dots, 0), *s.marks(Curve, "muted", lambda curve: curve.dash == DOTTED)])
    s.add(words.BEST_PER_HEAD, [*s.marks(Dots, "muted"), *s.marks(Curve, "flow", lambda curve: curve.dash == DOTTED)])
    s.add(words.HELD, s.marks(Dots, "ink"))
    s.lines(words.STRETCH_AT_REST, "muted")
    s.lines(words.growth_curve(model, per_head), 0, at=lambda hit: words.growth_at(model, per_head, *hit.place))
    s.lines(words.DURING_A_SPELL, "eigen")
    s.add(words.phase_line(model), s.marks(Arrows, "ink"), at=partial(_way, s))
    s.add(words.phase_line(model), s.marks(Curve, "ink"), quiet=True)  # it is where starts are clicked
    s.areas(words.OVER_ALL_TIMES, 0)
    s.axis("left", words.growth_axis(model, per_head))


def _way(s: Sorter, hit: Hit) -> Meaning:
    assert isinstance(hit.mark, Arrows)
    return words.way(s.model, bool(hit.mark.directions[hit.row, 0] > 0))


def _levels(s: Sorter, colour: str) -> None:
    """The equilibria, as level lines on a plot against time."""
    found = s.context.equilibria.isolated

    def told(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Curve)
        height = hit.mark.points[0, 1]
        return shared.describe_equilibrium(s, min(found, key=lambda each: abs(each.at[0] - height)), found)

    s.lines(words.level(stable=True), colour, SOLID, told)
    s.lines(words.level(stable=False), colour, DASHED, told)


def _solutions(s: Sorter) -> None:
    shared.starts(s)
    shared.counts(s)
    others, chosen = s.marks(Curve, "ink", lambda curve: curve.opacity < 1), s.marks(Curve, "ink")
    shared.orbits(s, chosen, others, range(len(s.model.starts)))
    _levels(s, "muted")
    s.lines(words.fastest(s.model), "muted", DOTTED)
    shared.cycles(s, "periodic solution")
    for key in (key for key in s.plot.keys if isinstance(key.colour, int)):
        s.lines(words.moving_level(s.model, key.label), key.colour)
    s.add(words.SLOPES, s.marks(Arrows, "flow"), quiet=True)


def _rates(s: Sorter) -> None:
    for key in (key for key in s.plot.keys if isinstance(key.colour, int)):
        s.lines(words.changing_term(key.label), key.colour)
    s.axis("left", words.TERMS)


def _lyapunov(s: Sorter) -> None:
    s.add(common.COUNTEREXAMPLE, s.marks(Dots, "error"))
    s.lines(words.SAFE_LEVEL, "cycle", DOTTED)
    s.lines(words.V, "cycle")
    s.lines(words.V_RATE, "separatrix")
    s.areas(common.V_RISES, "error")
    s.axis("left", words.V_AXIS)


def _lyapunov_in_time(s: Sorter) -> None:
    s.lines(words.V_ALONG, "cycle")
    s.axis("bottom", axis_words.time(discrete=False))
    s.axis("left", words.V)


def _web(s: Sorter) -> None:
    model = s.model
    shared.equilibria(s, s.context.equilibria.isolated, lambda at: (at[0], at[0]))
    shared.starts(s)
    s.lines(words.rule(model), 0, at=lambda hit: words.rule(model, hit.place))
    s.lines(words.diagonal(model), "muted")
    s.lines(words.iterate(model, ITERATE.of(s.context.document)), 1)
    others = s.marks(Curve, "ink", lambda curve: curve.opacity < 1)
    s.lines(words.STAIRCASE, "ink", at=partial(_step, s))
    s.add(words.STAIRCASE, others if len(model.starts) > 1 else [], quiet=True)
    shared.cycles(s, "cycle")
    s.axis("bottom", words.generation_axis(model, following=False))
    s.axis("left", words.generation_axis(model, following=True))


def _step(s: Sorter, hit: Hit) -> Meaning:
    """The staircase goes up to the curve on its even rows, and across to the diagonal on its odd ones."""
    assert isinstance(hit.mark, Curve)
    generation, is_across = divmod(hit.row, 2)
    now, following = np.asarray(hit.mark.points[2 * generation + 1]).tolist()
    return words.step(s.model, generation, now, following, bool(is_across))


def _generations(s: Sorter) -> None:
    shared.starts(s)
    shared.counts(s)
    shared.orbits(s, s.marks(Curve | Dots, 0), s.marks(Curve, "ink"), range(len(s.model.starts)))
    s.add(common.ORBIT, [], s.keys(0))
    s.lines(words.NEIGHBOUR, 1)
    _levels(s, "rule")


def _gap(s: Sorter) -> None:
    s.lines(words.GAP, "ink")
    s.axis("left", words.GAP)

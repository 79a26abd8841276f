"""The bifurcation diagram over one slider, which is its cursor."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ecolab.analysis.bifurcations import hysteresis
from ecolab.analysis.bifurcations.results import Branch, Event, Sweep
from ecolab.analysis.bifurcations.sweep import sweep, view_over
from ecolab.analysis.region import Region
from ecolab.document import edits, sliders
from ecolab.explain.sentences import empty_charts
from ecolab.explain.sentences.bifurcations import CURVES_NOT_DRAWN
from ecolab.explain.sentences.names import infected_in
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.model.text.characters import display_name
from ecolab.pages.context import PageContext
from ecolab.pages.landmarks import Landmarks, all_but
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.registry import PERIOD, PLOTTED
from ecolab.plot.marks import DASHED, DOTTED, SOLID, Arrows, Curve, Dots, Label, Mark, Symbol
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import band, joined, pairs, upright

_MOST_LABELS = 8
_LINE = 60  # letters, which fit the narrowest window
_DASHES = {"stable": SOLID, "unstable": DASHED, "undecided": DOTTED}


@dataclass(frozen=True, eq=False)
class Diagram(Plot):
    carried: Sequence[Point | None] = ()  # at each step of a played sweep, where the chosen orbit should start


def searched_view(
    context: PageContext, model: Model, name: str, ends: Interval, stretch: float = 3
) -> tuple[Interval, ...]:
    """The model's own view, stretched, so that zooming in on the portrait loses no branch."""
    plain = replace(model, set_view={}, set_starts=())
    if level := level_of(model):  # then the start counts, since it sets the totals
        plain = replace(plain, set_starts=None if level.follows_the_text else model.starts[:1])
    own = context.layers("own view", (all_but(plain, name), ends), lambda: view_over(plain, name, ends))
    chosen = (context.document.view.get(variable, each) for variable, each in zip(plain.variables, own, strict=True))
    return tuple(
        (min(stretch * low, 0, shown[0]), max(stretch * high, 0, shown[1]))
        for (low, high), shown in zip(own, chosen, strict=True)
    )


@explained("charts.bifurcation")
def build(context: PageContext) -> None:
    document, model, content, slider = context.document, context.model, context.content, sliders.swept(context.document)
    name = slider.name
    ends = document.frames.get(f"sweep of {name}", (slider.low, slider.high))
    view, others = searched_view(context, model, name, ends), all_but(model, name)
    found = context.refined(
        "sweep", (others, ends, view), lambda fine: sweep(model, name, ends, view, fine, context.checkpoint)
    )
    content.result, content.landmarks, content.remarks = found, Landmarks(name, others, found.events), found.notices
    if not found.branches and CURVES_NOT_DRAWN in found.remarks:
        why = empty_charts.only_curves_of_equilibria(display_name(name), bool(infected_in(model.system)))
        notice = Label((0.5, 0.5), textwrap.fill(why, _LINE), "ink", (0, 0))
        content.rows, content.remarks = (
            [[Plot("Bifurcation diagram", Scale(0, 1), Scale(0, 1), [notice], bare=True)]],
            (),
        )
        return
    cycles = [branch for branch in found.branches if branch.kind == "cycle"]
    plotted = PLOTTED.of(document)
    of_periods = plotted == PERIOD and kind_of(model).differential and len(model.variables) > 1
    index = model.variables.index(plotted) if plotted in model.variables else 0
    x = Scale(*ends, slider.label, binds=f":sweep of {name}")
    y = _period_axis(context, cycles) if of_periods else _axis(context, found, index)
    marks, keys = context.layers(
        "branches",
        (found, index, of_periods),
        lambda: _branches(found, index, of_periods, kind_of(model).discrete_time),
    )
    move = Act(f"change {name}", lambda d, value, _: edits.set_parameter_and_range(d, name, value))
    grips, marks = [Grip(slider.value, None, move)], [*marks, upright(slider.value, y, "accent", 1.5)]
    carried: Sequence[Point | None] = ()
    if context.time is not None and not of_periods:
        passage, carried = _passage(context, name, ends, Region.linear(*view))
        marks += _trails(context, passage, name, ends, index)
        keys = [*keys, Key("on the way up", 1, width=4, opacity=0.6), Key("down", "eigen", width=4, opacity=0.6)]
    labelled = sorted(found.events, key=_prominence)[:_MOST_LABELS]
    for event in sorted(found.events, key=_prominence):
        place = event.value, min(event.period or y.high, y.high) if of_periods else float(event.at[index])
        if not of_periods or event.type in ("hopf", "fold of cycles", "homoclinic"):
            marks.append(Dots(np.array([place]), "separatrix", 9 if event in labelled else 5))
            words = event.name if len(found.events) <= 5 or event.orbit is None else event.type.removeprefix("period-")
            if event in labelled:
                marks.append(Label(place, words, "separatrix", optional=True))
            grips.append(Grip(*place, None, partial(edits.set_parameter_and_range, name=name, value=event.value)))
    for each in found.breaks[:_MOST_LABELS] if not of_periods else ():
        place = each.value, float(each.at[index])
        marks += [Symbol(place, "undecided"), Label(place, "not followed", "error", (0, -1))]
    periods = [number(p) for branch in cycles if kind_of(model).differential for p in _periods_at(branch, slider.value)]
    caption = f"{display_name(name)} = {number(slider.value, 7)}"
    if periods:
        caption += f", period {' and '.join(periods[:2])}"
    if not (cycles if of_periods else found.branches) and not content.provisional:  # the axes stay, for zooming out
        middle = (x.low + x.high) / 2, (y.low + y.high) / 2
        marks.append(Label(middle, empty_charts.NO_PERIOD if of_periods else empty_charts.NO_BRANCH, "ink"))
    content.rows = [[Diagram("Bifurcation diagram", x, y, marks, keys, caption, grips, move, carried=carried)]]


def _prominence(event: Event) -> tuple[int, bool]:
    """Those that befall an unstable state change nothing that can be seen."""
    return 1 if event.orbit is None else len(event.orbit), event.stability == "unstable"


def _axis(context: PageContext, found: Sweep, index: int) -> Scale:
    variable, every = context.model.system.variables[index], [p for branch in found.branches for p in branch.points]
    low, high = context.layers(
        "reach",
        (found, index),
        lambda: (min([0, *(p.min[index] for p in every)]), max([0, *(p.max[index] for p in every)])),
    )
    frame, limits = f"branches of {variable.name}", found.view[variable.name]
    ends = context.steady_range(frame, max(low, limits[0]), min(high, 1.5 * limits[1]))
    if frame not in context.document.frames:  # so that a branch runs off the plot, and does not just stop
        ends = ends[0], min(ends[1], limits[1]) if high <= limits[1] else ends[1]
    return Scale(*ends, variable.label, index, binds=f":{frame}")


def _period_axis(context: PageContext, cycles: list[Branch]) -> Scale:
    longest = max([0, *(each.period or 0 for branch in cycles for each in branch.points)])
    return Scale(*context.steady_range("periods", 0, longest), "period", "cycle", binds=":periods")


def _periods_at(branch: Branch, value: float) -> Iterator[float]:
    for a, b in pairwise(branch.points):
        if a.period and b.period and (a.value <= value) != (b.value <= value):
            yield float(f"{a.period + (b.period - a.period) * (value - a.value) / (b.value - a.value):.3g}")


def _branches(found: Sweep, index: int, of_periods: bool, of_a_map: bool) -> tuple[list[Mark], list[Key]]:
    lines: dict[tuple[str, str], list[np.ndarray]] = {}
    marks: list[Mark] = []
    for branch in (branch for branch in found.branches if branch.kind == "cycle" or not of_periods):
        for stability, points in branch.stretches():
            values = np.array([each.value for each in points])
            if of_periods:
                heights = np.array([[each.period] for each in points], float)
            elif branch.kind == "cycle" and not of_a_map:
                heights = np.array([(each.min[index], each.max[index]) for each in points])
                if stability == "stable":
                    marks.append(band(values, heights[:, 0], heights[:, 1], "cycle", 0.12))
            else:
                heights = np.sort(
                    [each.at[None, index] if each.points is None else each.points[:, index] for each in points]
                )
            lines.setdefault((branch.kind, stability), []).extend(pairs(values, line) for line in heights.T)
    keys: list[Key] = []
    for (kind, stability), every in sorted(lines.items(), key=lambda item: (item[0][0], item[0][1] == "stable")):
        colour, crowded = "cycle" if kind == "cycle" else "ink", len(every) > 40 and stability != "stable"
        width = 2.3 if stability == "stable" else 0.8 if crowded else 1.4
        marks.append(Curve(joined(every), colour, width, _DASHES[stability], 0.45 if crowded else 1))
        words = {"undecided": "neutral or undecided"}.get(stability, stability) + (" cycle" if kind == "cycle" else "")
        keys.insert(0, Key(words, colour, _DASHES[stability], max(width, 1.4)))
    return marks, keys


def _passage(
    context: PageContext, name: str, ends: Interval, region: Region
) -> tuple[hysteresis.Passage, list[Point | None]]:
    model, orbit = context.model, context.document.chosen_orbit
    start = (
        tuple(region.at_shares(np.full(len(model.variables), 0.2)).tolist()) if orbit is None else model.starts[orbit]
    )

    def compute() -> tuple[hysteresis.Passage, list[Point | None]]:
        found = hysteresis.slow_passage(model, name, ends, region, np.array(start), context.until, context.checkpoint)
        return found, [] if level_of(model) else _carried(found, region)  # a closed model's start sets its totals

    return context.layers("passage", (all_but(model, name), ends, region, start), compute)


def _carried(found: hysteresis.Passage, region: Region) -> list[Point | None]:
    """Only if the way back differs from the way out, for then an orbit from the old start would tell another story."""
    reach = np.fmax.reduce(np.abs(found.high), initial=1e-300)
    rests = np.all(found.high - found.low <= 0.01 * reach, axis=1)
    differs = np.any(np.abs(found.high - found.high[::-1]) > 0.1 * reach, axis=1) & rests & rests[::-1]
    if not differs.any():
        return []
    trace = 1e-4 * region.spans  # the few strays that the passage adds too
    states = np.where(np.abs(found.high) < trace, trace, found.high)
    return [
        tuple(float(f"{x:.4g}") for x in state) if is_at_rest or (len(state) == 1 and np.isfinite(state[0])) else None
        for state, is_at_rest in zip(states.tolist(), rests.tolist(), strict=True)
    ]


def _trails(context: PageContext, found: hysteresis.Passage, name: str, ends: Interval, index: int) -> list[Mark]:
    """`time` runs from 0 to 1 on the way up, and to 2 on the way down."""
    now, marks = round((context.time or 0) * hysteresis.STEPS), list[Mark]()
    for first, colour in ((0, 1), (hysteresis.STEPS, "eigen")):
        shown = slice(first, min(now, first + hysteresis.STEPS) + 1)
        lines = [pairs(found.values[shown], side[shown, index]) for side in (found.low, found.high)]
        marks.append(Curve(joined(lines), colour, 4.5, SOLID, 0.6))  # type: ignore[arg-type]
        marks.append(Arrows(lines[1][8:-1:16], np.diff(lines[1], axis=0)[8::16], colour, 0, 14))  # type: ignore[arg-type]
    if abs(found.values[now] - context.model.parameters[name]) > 0.02 * (ends[1] - ends[0]):  # the slider has moved on
        return marks
    return [
        *marks,
        Dots(pairs(found.values[now], np.array([found.low[now, index], found.high[now, index]])), "accent", 12),
    ]

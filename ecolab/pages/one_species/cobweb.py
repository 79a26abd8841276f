"""One species in generations: the cobweb diagram, and the series."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.bifurcations.at_event import cycles_at_events
from ecolab.analysis.cycles.chaos import lyapunov_exponent
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.cycles.map_cycles import MapCycles, find_map_cycles
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.equilibria.multipliers import iterate_of
from ecolab.analysis.plane.phase_line import graph
from ecolab.document import edits
from ecolab.explain.reasoning.line_steps import line_steps
from ecolab.explain.reasoning.passages import Item, heading, note, text
from ecolab.formatting import number
from ecolab.model.text.characters import display_name
from ecolab.pages import counts, species, summaries
from ecolab.pages.context import PageContext, chooser
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.outliers import point_beyond
from ecolab.pages.registry import ITERATE, NEIGHBOUR
from ecolab.plot.marks import DASHED, SOLID, Arrows, Curve, Dots, Label, Mark, Symbol, shape_of
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import joined, level, pairs
from ecolab.plot.time_axis import on_time_axis

_GAP = 1e-6  # of the view, between two nearby starts
_LONGEST_WEB = 400


def cycles_of(context: PageContext) -> tuple[MapCycles, list[str]]:
    """With what there is to say about them."""
    model, region = context.model, context.region
    found = context.refined(
        "cycles", context.here, lambda fine: find_map_cycles(model, region, context.checkpoint) if fine else None
    )
    if not found:
        return MapCycles(), ["Looking for cycles…"]
    if not model.system.autonomous:
        return found, ["Only cycles with the period of the forcing are sought."]
    found = MapCycles(cycles_at_events(found.isolated, region, context.request.events), found.families)
    count = len(found.isolated)
    noun = ("isolated " if found.families else "") + ("cycle" if count == 1 else "cycles")
    tally = f"{count or 'No'} {noun} of period up to 8 found within this view."
    return found, [tally, *(family.description for family in found.families)]


@explained("one_species.cobweb")
def build(context: PageContext) -> None:
    model, content, orbit = context.model, context.content, context.document.chosen_orbit
    cycles, remarks = cycles_of(context)
    chosen, twin = context.choose(cycles.isolated), None
    if NEIGHBOUR.of(context.document) and orbit is not None:
        (start,), gap = model.starts[orbit], _GAP * float(context.region.lengths_at(np.array(model.starts[orbit]))[0])
        start += gap if start + gap <= context.region.ranges[0][1] else -gap
        twin = context.traces_of("neighbour", [(start,)]).lines[0][1][:, 0]
    content.rows = [[_web_plot(context, chosen)], [_series_plot(context, twin)]]
    point_beyond(context, (0, 0), context.equilibria, [chosen] if isinstance(chosen, Cycle) else [])
    if twin is not None and orbit is not None:
        content.rows[0] = [replace(content.rows[0][0], height=1.9)]  # the plots below then need legends
        content.rows[1].append(_gap_plot(context, context.traces.lines[orbit][1][:, 0], twin))
    content.tabs["Summary"] = *summaries.verdict(context, chosen, remarks), *sensitivity(context)
    context.add_slow_tab(
        "Steps", (context.here, chosen), partial(line_steps, model, chosen, float(context.region.spans[0]))
    )


def sensitivity(context: PageContext) -> Iterator[Item]:
    model, orbit = context.model, context.document.chosen_orbit
    if orbit is None:
        return
    start = model.starts[orbit]
    exponent = context.refined(
        "exponent",
        (model.key, start),
        lambda fine: lyapunov_exponent(model, start, 200_000 if fine else 20_000),
        rough_will_do=True,
    )
    if np.isnan(exponent):
        return
    if abs(exponent) < 2e-3:
        yield heading("Lyapunov exponent: about 0")
        yield text("Along the chosen orbit a small error neither grows nor fades at any steady rate.")
        return
    yield heading(f"Lyapunov exponent: {number(exponent, 3)}")
    if exponent > 0:
        doubling = number(np.log(2) / exponent, 3)
        pace = "each generation" if doubling == "1" else f"every {doubling} generations"
        resting = context.traces.endings[orbit].end in ("settled", "closed")
        meaning = (
            "It rests on something unstable." if resting else "If it stays bounded and never repeats, that is chaos."
        )
        yield text(f"Along the chosen orbit a small error doubles {pace}, on average. {meaning}")
        yield note(
            f"Rounding errors grow too: after about {35 / exponent:.0f} generations, "
            f"what is drawn is no longer this start's own orbit."
        )
    else:
        yield text("Along the chosen orbit a small error fades, so the future can be foretold.")


def _web(states: np.ndarray, floor: float) -> np.ndarray:
    """Up to the curve and across to the diagonal, in turn."""
    doubled = np.repeat(states[:_LONGEST_WEB], 2)
    return pairs(doubled[:-1], np.append(floor, doubled[2:]))


def _web_plot(context: PageContext, chosen: Equilibrium | Cycle | None) -> Plot:
    model, region, repeats = context.model, context.region, ITERATE.of(context.document)
    name, orbit, time = display_name(model.variables[0]), context.document.chosen_orbit, context.time
    phrase = "" if (title := species.names(model)[0]) == name else title
    x = context.axis(0, f"{phrase} this generation, {name}(t)".lstrip())
    y = context.axis(0, f"{phrase} next generation, {name}(t+1)".lstrip())
    diagonal = pairs(np.array(x[:2]), np.array(x[:2]))
    curve = graph(model, model.system.updates[0], region, int(time or 0))
    marks: list[Mark] = [Curve(diagonal, "muted", 1.1)]
    names = [Label.beside(curve, "next generation", 0), Label.beside(diagonal, "no change", "muted")]
    keys = [] if model.system.autonomous else [Key(f"the rule at t = {int(time or 0)}", 0)]
    keys += [Key("the orbit, step by step", width=1.3)] if model.starts else []
    if repeats > 1 and model.system.autonomous:
        update = iterate_of(model, repeats).system.updates[0]
        marks.append(
            Curve(
                graph(model, update, region, 0, 500 * repeats),
                1,
                1.6 if repeats < 5 else 1,
                DASHED if repeats < 4 else SOLID,
            )
        )
        keys.append(Key(f"{repeats} generations later", 1, DASHED if repeats < 4 else SOLID))
    if isinstance(chosen, Cycle):
        dash = SOLID if chosen.stability == "stable" else DASHED
        marks.append(
            Curve(
                _web(np.tile(chosen.points[:, 0], 2)[: len(chosen.points) + 1], chosen.points[0, 0]),
                "cycle",
                4.5,
                dash,
                0.55,
            )
        )
        keys.append(Key(chosen.name, "cycle", dash, 4, opacity=0.55))
    marks.append(Curve(curve, 0, 2.2))
    webs = [
        _web(states[:, 0], y.low)[: None if time is None else 1 + int(2 * time)] for _, states in context.traces.lines
    ]
    marks.append(Curve(joined(webs[:50]), "ink", 1, SOLID, 0.35))
    if orbit is not None:
        web = webs[orbit]
        steps = np.diff(web[:7], axis=0)
        long = np.abs(steps).max(axis=1, initial=0) > 0.07 * region.spans[0]
        marks += [
            Curve(web, "ink", 1.3 if len(web) < 90 else 0.9),
            Arrows((web[: len(steps)] + steps / 2)[long], steps[long], "ink", head=9),
        ]
        marks += [] if time is None else [Dots(web[-1:], "preview", 11)]
    grips = context.start_grips(False, y.low)
    marks += [Symbol((start, y.low), "start", index == orbit) for index, (start,) in enumerate(model.starts[:400])]
    for each in context.equilibria.isolated:
        marks.append(Symbol((each.at[0], each.at[0]), shape_of(each), each is chosen))
        grips.append(Grip(each.at[0], each.at[0], None, chooser(each)))
    click = Act("add an orbit", lambda document, size, _: edits.add_starts(document, [[size]]))
    keys += summaries.shape_keys(context)
    return Plot("Cobweb", x, y, [*marks, *names], keys, "", grips, click, height=2.8, square=True)


def _series_plot(context: PageContext, twin: np.ndarray | None) -> Plot:
    x, y, orbit = context.time_axis, context.axis(0, species.names(context.model)[0]), context.document.chosen_orbit
    curves = [pairs(times, states[:, 0]) for times, states in context.traces.lines]
    size, keys = 5.5 if context.until <= 80 else 3, []
    marks: list[Mark] = [
        level(x, e.at[0], "rule", 1, SOLID if e.leading_stability == "stable" else DASHED)
        for e in context.equilibria.isolated
    ]
    marks += [Curve(joined(curves), "ink", 1, SOLID, 0.3), Dots(joined(curves[:50]), "ink", size - 1.5, 0.4)]
    if twin is not None:
        line = pairs(np.arange(len(twin)), twin)
        marks += [Curve(line, 1, 1.1, (4, 2)), Dots(line, 1, size - 1)]
        keys = [Key("chosen start", 0), Key("its neighbour", 1, (4, 2))]
    marks += [] if orbit is None else [Curve(curves[orbit], 0, 1.2), Dots(curves[orbit], 0, size)]
    marks += [Symbol((0, start), "start", index == orbit) for index, (start,) in enumerate(context.model.starts[:400])]
    click = Act("add an orbit", lambda document, _, size: edits.add_starts(document, [[size]]))
    plot = Plot("Size against time", x, y, marks, keys, "", context.start_grips(True), click)
    return on_time_axis(counts.with_counts(plot, context.document), context.document, context.time)


def _gap_plot(context: PageContext, first: np.ndarray, second: np.ndarray) -> Plot:
    length, span = min(len(first), len(second)), float(context.region.spans[0])
    with np.errstate(all="ignore"):
        line = pairs(np.arange(length), np.abs(first[:length] - second[:length]))
    y = Scale(1e-9 * span, 3 * span, logarithmic=True)
    plot = Plot(
        "Gap", context.time_axis, y, [Curve(line, "ink", 1.1), Dots(line, "ink", 3.5)], [Key("the gap between them")]
    )
    return on_time_axis(plot, context.document, context.time, named=False)

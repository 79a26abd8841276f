"""Three variables or more: two of them on a plane, and each against time."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ecolab.analysis.cycles.chaos import flow_exponent, is_about_zero
from ecolab.analysis.cycles.forced_solutions import find_periodic
from ecolab.analysis.cycles.limit_cycles import Cycle, find_cycles
from ecolab.analysis.cycles.map_cycles import find_map_cycles
from ecolab.analysis.cycles.periodic_orbits import find_periodic_orbits
from ecolab.analysis.cycles.switch_orbits import held_states
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.invariants import closed
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.document.edits import axes_of
from ecolab.explain.reasoning.many_steps import many_steps
from ecolab.explain.reasoning.passages import Item, Passage, heading, note, text
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Model, Point
from ecolab.pages import counts, summaries
from ecolab.pages.context import PageContext, chooser
from ecolab.pages.many_species import level_plane
from ecolab.pages.many_species.series import series_plots
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.one_species import cobweb
from ecolab.pages.outliers import point_beyond
from ecolab.plot.marks import DASHED, SOLID, Arrows, Curve, Dots, Mark, Symbol, shape_of
from ecolab.plot.plot import Act, Grip, Key, Plot
from ecolab.plot.shapes import joined

_MOST_SYMBOLS = 64
_MOST_JOINED = 30
Projector = Callable[[np.ndarray], np.ndarray]


@explained("many_species.portrait")
def build(context: PageContext) -> None:
    across, up, _ = axes_of(context.document)
    marks, grips, keys, cycles = portrait(context, lambda states: states[..., [across, up]])
    if len(observed := counts.on_a_plane(context.document, across, up)):
        marks, keys = [*counts.dots(observed, "eigen"), *marks], [*keys, Key("counts", "eigen", shape="count")]
    orbit, starts = context.document.chosen_orbit, context.model.starts
    base = (
        tuple(context.region.at_shares(np.full(len(context.model.variables), 0.3)).tolist())
        if orbit is None
        else starts[orbit]
    )

    level, caption = level_of(context.model, (across, up)), "a projection, so orbits may cross"
    if level and set(level.kept) == {across, up}:
        order = [level.kept.index(across), level.kept.index(up)]
        key = context.here, across, up, context.until
        under, more = context.layers("level plane", key, partial(level_plane.backdrop, context, level, order))
        marks, keys, caption = [*under, *marks], [*more, *keys], level.equation
        context.content.status = "Click to start an orbit on this level"
        if not all(np.allclose([t.weights @ start for start in starts], t.value, 1e-9, 0) for t in level.totals):
            caption += ", but not for every orbit"
    else:
        level = None

    def placed(start: Point, x: float, y: float) -> list[float]:
        if level:
            return level_plane.start_at(level, order, x, y)
        return [{across: x, up: y}.get(k, value) for k, value in enumerate(start)]

    def move(index: int, document: Document, x: float, y: float) -> Document:
        return edits.move_start(document, index, placed(starts[index], x, y))

    grips += [
        Grip(start[across], start[up], Act("move a start", partial(move, k)), partial(edits.select, orbit=k))
        for k, start in enumerate(starts[:400])
    ]
    seed = Act("add an orbit", lambda document, x, y: edits.add_starts(document, [placed(base, x, y)]))
    plane = Plot(
        "Phase plane" if level else "Projection",
        context.axis(across),
        context.axis(up),
        marks,
        keys,
        caption,
        grips,
        seed,
        height=2,
    )
    context.content.rows = [[plane], *([plot] for plot in (series_plots(context, orbit) if orbit is not None else ()))]
    point_beyond(context, (across, up), context.equilibria, [each for each in cycles if each.stability == "stable"])


def portrait(context: PageContext, project: Projector) -> tuple[list[Mark], list[Grip], list[Key], Sequence[Cycle]]:
    """Only what stays true when variables are left out: no nullclines, and no field of arrows.

    It fills the dock too.
    """
    model, orbit, traces = context.model, context.document.chosen_orbit, context.traces
    cycles, chosen = fill_dock(context)
    lines = [project(states) for _, states in traces.lines]
    draw = (lambda line, colour, width: Dots(line, colour, 2.5 * width)) if kind_of(model).discrete_time else Curve
    marks: list[Mark] = [draw(joined(line for k, line in enumerate(lines) if k != orbit), "flow", 1.1)]
    keys = summaries.shape_keys(context)
    if orbit is not None and kind_of(model).discrete_time:
        # The states between are never visited, so the line is faint: it only gives the order of the first few.
        first = lines[orbit][:_MOST_JOINED]
        marks += [
            Curve(first, "ink", 1, opacity=0.25),
            Dots(lines[orbit], "ink", 5.5 if len(lines[orbit]) < 150 else 3),
        ]
        keys.insert(0, Key("generations", width=5.5, shape="dot"))
    elif orbit is not None:
        marks.append(Curve(lines[orbit], "ink", 1.5 if len(lines[orbit]) < 1200 else 0.9))
        if kind_of(model).differential and len(line := lines[orbit]) > 20:
            lengths = np.cumsum(np.hypot(*np.nan_to_num(np.diff(line, axis=0) / (np.ptp(line, axis=0) + 1e-300)).T))
            at = np.searchsorted(lengths, [0.15, 0.9])
            marks.append(
                Arrows(line[at[at < len(lengths)]], np.diff(line, axis=0)[at[at < len(lengths)]], "ink", 0, 11)
            )
    for stability, dash in (("stable", SOLID), ("unstable", DASHED)):
        if laps := [
            project(cycle.points) for cycle in cycles if (cycle.stability == "stable") == (stability == "stable")
        ]:
            if kind_of(model).discrete_time:
                size, opacity = (10, 1.0) if dash is SOLID else (4.5, 0.45)
                marks.append(Dots(joined(laps), "cycle", size, opacity))
                keys.append(Key(f"{stability} cycle", "cycle", width=size, shape="dot", opacity=opacity))
            else:
                marks.append(Curve(joined(laps), "cycle", 2.6, dash))
                keys.append(Key(f"{stability} cycle", "cycle", dash, 2.6))
    # Several may fall on one place, so the stable and the chosen go on top.
    ranked = sorted(context.equilibria.isolated, key=lambda each: (each.leading_stability == "stable", each is chosen))
    grips: list[Grip] = []
    for each in ranked[-_MOST_SYMBOLS:]:
        x, y = project(each.at).tolist()
        marks.append(Symbol((x, y), shape_of(each), each is chosen))
        grips.insert(0, Grip(x, y, None, chooser(each)))
    marks += [
        Symbol(tuple(project(np.array(start))), "start", k == orbit) for k, start in enumerate(model.starts[:400])
    ]
    if context.time is not None and lines:
        going = context.time <= traces.solution.end_times
        marks.append(Dots(project(traces.solution.snapshot(context.time)[going]), "preview", 10))
    return marks, grips, keys, cycles


def _cycles(context: PageContext, fine: bool) -> tuple[Sequence[Cycle], list[str]]:
    """With remarks. Those of a closed model are sought on its level."""
    model, region, resting, level = context.model, context.region, context.equilibria.isolated, context.level
    if level:
        model, region, resting = level.reduced, closed.region_on(level, region), (*closed.narrowed(level, resting),)
    cycles, remarks = list[Cycle](), list[str]()
    if not fine:
        return cycles, remarks
    if kind_of(model).discrete_time:
        cycles += find_map_cycles(model, region, context.checkpoint).isolated
    elif not model.system.autonomous:
        periodic = find_periodic(model, region, context.checkpoint)
        cycles, remarks = list(periodic.isolated), periodic.remarks
    elif len(model.variables) > 1:
        search = find_cycles if len(model.variables) == 2 else find_periodic_orbits
        cycles = search(model, region, resting, context.checkpoint)
        remarks = [] if level else held_states(model, region, resting, context.checkpoint)
    return closed.lifted_cycles(level, context.region, cycles) if level else cycles, remarks


def add_steps(context: PageContext, chosen: Equilibrium | Cycle | None) -> None:
    resting = chosen if isinstance(chosen, Equilibrium) else None
    key = context.here, resting and (resting.at.tobytes(), resting.verdict)
    work = partial(many_steps, context.model, context.level, resting, context.region.spans.tolist())
    context.add_slow_tab("Steps", key, work)


def fill_dock(context: PageContext) -> tuple[Sequence[Cycle], Equilibrium | Cycle | None]:
    model, content, orbit = context.model, context.content, context.document.chosen_orbit
    cycles: Sequence[Cycle]
    if kind_of(model).discrete_time and not context.level:
        found, remarks = cobweb.cycles_of(context)
        cycles = found.isolated
    else:
        cycles, remarks = context.refined("cycles", context.here, partial(_cycles, context))
    chosen = context.choose(cycles)
    content.tabs["Summary"] = summary = tuple(summaries.verdict(context, chosen, remarks))
    add_steps(context, chosen)
    if orbit is not None and kind_of(model).discrete_time:
        content.tabs["Summary"] = *summary, *cobweb.sensitivity(context)
    elif orbit is not None:
        start = model.starts[orbit]
        known: list[Equilibrium | Cycle] = [] if context.level else [*context.equilibria.isolated, *cycles]
        context.add_slow_tab(
            "Lyapunov exponent", (model.key, start), partial(_exponent, model, start, context.until, known)
        )
    return cycles, chosen


def _exponent(
    model: Model, start: Point, until: float, attractors: Sequence[Equilibrium | Cycle], checkpoint: Callable[[], None]
) -> Passage:
    exponent, error = flow_exponent(model, start, until, 0.3, lambda _: checkpoint(), attractors)
    if np.isnan(exponent):
        return (text("The chosen orbit ends, keeps meeting a switch, or is too costly, so it gets no exponent here."),)
    return tuple(_exponent_words(exponent, error, until))


def _exponent_words(exponent: float, error: float, until: float) -> Iterator[Item]:
    if is_about_zero(exponent, error, until):
        yield heading("The largest is about 0")
        yield text("A small error neither grows nor fades at any steady rate, as on a cycle or a loop of saddles.")
    else:
        yield heading(f"The largest is {number(exponent, 3 if error < 0.01 * abs(exponent) else 2)}")
        pace = f"every {number(np.log(2) / abs(exponent), 2)} units of time, on average."
        yield text(
            f"A small error doubles {pace} If the orbit stays bounded and never comes to rest, that is chaos."
            if exponent > 0
            else f"A small error halves {pace} The future can be foretold."
        )
    if not error:
        yield note("The chosen orbit settles on an attractor that is listed, and this is its own.")
        return
    yield note(f"Measured along the chosen orbit, after its transient, with a standard error of {number(error, 1)}.")

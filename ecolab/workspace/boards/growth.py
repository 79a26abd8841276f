"""One species in continuous time: growth against size with the phase line, and size against time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.cycles import Cycle
from ecolab.analysis.equilibria import Equilibrium
from ecolab.analysis.forcing import forcing_period
from ecolab.analysis.periodic import PeriodicSolutions, find_periodic
from ecolab.analysis.phase_line import PhaseLine, graph, phase_line
from ecolab.engine import evaluate
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import Keep
from ecolab.engine.solvers.timeline import timeline
from ecolab.files.document import Document
from ecolab.formatting import number
from ecolab.model.graph.expression import TIME, Expression, names_in, substitute
from ecolab.model.system import System, once_per_system
from ecolab.model.text.characters import display_name
from ecolab.model.text.lowering import placeholders
from ecolab.model.text.statements import EQUATIONS
from ecolab.pages.registry import PER_HEAD
from ecolab.workspace import edits
from ecolab.workspace.boards import counts, line_workbench, words
from ecolab.workspace.boards.parts import (
    DASHED,
    DOTTED,
    SOLID,
    SPECIES_DASHES,
    Act,
    Arrows,
    Curve,
    Dots,
    Grip,
    Key,
    Label,
    Mark,
    Plot,
    Scale,
    Study,
    Symbol,
)
from ecolab.workspace.boards.setting import Setting, chooser
from ecolab.workspace.boards.shapes import band, joined, level, pairs
from ecolab.workspace.boards.time_axis import on_time_axis
from ecolab.workspace.line_steps import line_steps
from ecolab.workspace.pages import Item, heading, text


def build(setting: Setting) -> None:
    model, board, region = setting.model, setting.board, setting.region
    line, periodic = None, PeriodicSolutions()
    if model.system.autonomous:
        line = setting.layers("phase line", setting.here, lambda: phase_line(model, region, setting.equilibria))
    else:
        periodic = setting.refined(
            "periodic",
            setting.here,
            lambda fine: find_periodic(model, region, setting.checkpoint) if fine else periodic,
        )
    chosen = setting.choose(periodic.isolated)
    levels, others = setting.layers("forcing", (setting.run, region), lambda: _forcing(setting))
    board.rows = [[_growth_plot(setting, line, chosen)], [_time_plot(setting, line, periodic, levels)]]
    if others:
        series = board.rows.pop()[0]
        board.rows += [[replace(series, x=series.x._replace(title=""))], [_forcing_plot(setting, others)]]
    remarks = [f"The rates repeat with period {number(periodic.period)}."] if periodic.period else []
    if periodic.period and not periodic.isolated and not periodic.family:
        remarks.append("No periodic solution that moves was found in this view.")
    board.pages["Summary"] = *words.verdict(setting, chosen, remarks + periodic.remarks), *_outcomes(setting, line)
    steps = partial(line_steps, model, chosen, float(region.spans[0]))
    board.pages["Steps"] = Study((setting.here, chosen), steps)
    line_workbench.build(setting, chosen if isinstance(chosen, Equilibrium) else None)


@np.errstate(all="ignore")
def _growth_plot(setting: Setting, line: PhaseLine | None, chosen: Equilibrium | Cycle | None) -> Plot:
    model, region, per_head, time = setting.model, setting.region, PER_HEAD.of(setting.document), setting.time or 0.0
    system, name, x = model.system, display_name(model.variables[0]), setting.axis()
    function = (system.per_capita[0] or system.rates[0] / system.state[0]) if per_head else system.rates[0]
    curve = graph(model, function, region, time)
    marks, keys, extent = list[Mark](), words.shape_keys(setting), curve[:, 1]
    if not line:
        states, times = region.at_shares(np.linspace(0, 1, 80)[:, None]), np.linspace(0, setting.until, 241)
        every = evaluate.along(model, (function,), np.tile(states, (len(times), 1)), np.repeat(times, len(states)))
        every = every.reshape(len(times), -1)
        extent = np.concatenate([np.fmin.reduce(every), np.fmax.reduce(every)])
        marks.append(band(states[:, 0], extent[: len(states)], extent[len(states) :], 0, 0.13))
        keys += [Key(f"at t = {number(time, 3)}", 0), Key("over all times", 0, width=11, opacity=0.25)]
    finite = np.append(extent[np.isfinite(extent)], 0)
    # The hump is what matters, so neither a steep fall beyond it nor a pole may flatten it.
    low, high = np.clip(
        [finite.min(), finite.max()], *(4 * np.quantile(finite, [0.04, 0.96]).clip([-np.inf, 0], [0, np.inf]))
    )
    low = min(max(low, -2 * high if high > 0 else low), -0.2 * high)
    high = max(high, -0.2 * low)
    title = f"growth per head, {name}′/{name}" if per_head else f"growth rate, {name}′"
    y = Scale(*setting.steady_range("growth", low, high), title)
    marks += [level(x, 0, "ink", 1.3), Curve(curve, 0, 2.2)]
    if spell := next((each for each in model.interventions if len(each.times) == 2), None):
        marks.append(Curve(graph(model.during(spell.times[0]), function, region, time), "eigen", 1.6, DASHED))
        keys.append(Key(f"while {spell}", "eigen", DASHED))
    marks += _on_the_line(setting, line, per_head) if line else []
    grips = setting.start_grips(False)
    for index, (start,) in enumerate(model.starts[:400]):
        marks.append(Symbol((start, 0), "start", index == setting.document.chosen_orbit))
    for each in setting.equilibria.isolated:
        marks.append(Symbol((each.at[0], 0), each.leading_stability, each is chosen))
        grips.append(Grip(each.at[0], 0, None, chooser(each)))
    marks += [] if setting.time is None else [Dots(pairs(_now(setting), 0), "preview", 11)]
    click = Act("add a solution", lambda document, size, _: edits.add_starts(document, [[size]]))
    return Plot("Growth against size", x, y, marks, keys, "", grips, click)


def _now(setting: Setting) -> np.ndarray:
    solution, time = setting.traces.solution, setting.time or 0.0
    return np.where(time <= solution.end_times, solution.snapshot(time)[:, 0], np.nan)


def _on_the_line(setting: Setting, line: PhaseLine, per_head: bool) -> Iterator[Mark]:
    region = setting.region
    for low, high, way in line.stretches:
        ends = (region.to_plot(np.array([[low], [high]]))[:, 0] - region.plot_box[0, 0]) / np.ptp(region.plot_box)
        count = max(1, round(7 * np.ptp(ends))) * bool(way and np.ptp(ends) > 0.04)
        places = region.at_shares((ends[0] + (np.arange(count) + 0.5) / max(1, count) * np.ptp(ends))[:, None])[:, 0]
        yield Arrows(pairs(places, 0), pairs(way + 0 * places, 0), "ink", head=12)
    for continuum in setting.equilibria.continua:
        yield Curve(pairs(np.sort(continuum.points[:, 0]), 0), "muted", 5.5)
    for place in line.holds:
        yield from (Dots(pairs(place, 0), "ink", 9), Label((place, 0), "held", side=(1, 1)))
    for each in setting.equilibria.isolated:
        if each.stability == "unstable" and each.at[0] > 0:
            yield Label((each.at[0], 0), "threshold", side=(1, -1))
    if line.fastest:
        size, rate = line.fastest
        top = size, rate / size if per_head and size else rate
        yield Curve(np.array([(size, 0), top]), "muted", 1, DOTTED)
        yield from (Dots(np.array([top]), 0, 7), Label(top, "fastest growth", side=(1, 1)))


def _through(document: Document, time: float, size: float) -> Document:
    """The solution through the point; or, if none from time 0 gets there, the one that starts at that size."""
    model = document.model
    low, high = model.view[model.variables[0]]
    starts = np.union1d(np.linspace(low, high, 40), np.geomspace(1e-40, 1, 80) * high * (low <= 0))
    for _ in range(8 if time > 0 else 0):  # solutions keep their order, so the start can be closed in on
        ends = integrate(model, starts, time, 1e-7, Keep.ENDS, most_steps=3000).end_states[:, 0]
        if not (above := int((ends >= size).argmax())):
            break
        if abs(ends[above] - size) < 1e-3 * (high - low):
            return edits.add_starts(document, [[starts[above]]])
        starts = np.linspace(starts[above - 1], starts[above], 64)
    return edits.add_starts(document, [[size]])


@np.errstate(all="ignore")
def _time_plot(
    setting: Setting, line: PhaseLine | None, periodic: PeriodicSolutions, levels: dict[str, np.ndarray]
) -> Plot:
    model, x, y, chosen = setting.model, setting.time_axis, setting.axis(), setting.document.chosen_orbit
    marks: list[Mark] = []
    keys: list[Key] = []
    if setting.display.flow != "none" and setting.until <= 8 * (forcing_period(model) or np.inf):  # or it would alias
        marks.append(setting.layers("slopes", (setting.run, setting.region), lambda: _slope_field(setting)))
    for each in setting.equilibria.isolated:
        marks.append(level(x, each.at[0], "muted", 1.2, SOLID if each.leading_stability == "stable" else DASHED))
    if line and line.fastest:
        marks.append(level(x, line.fastest[0], "muted", 1, DOTTED))
        keys.append(Key("fastest growth", "muted", DOTTED, 1))
    keys += [Key("unstable", "muted", DASHED, 1.2)] * any(
        e.leading_stability == "unstable" for e in setting.equilibria.isolated
    )
    for index, (name, curve) in enumerate(levels.items(), start=1):
        marks.append(Curve(curve, index, 1.7, DASHED))
        keys.append(Key(name, index, DASHED))
    for cycle in periodic.isolated:
        assert cycle.times is not None
        laps, dash = (
            np.arange(min(400, int(setting.until / cycle.period) + 1)),
            SOLID if cycle.stability == "stable" else DASHED,
        )
        lap = pairs(cycle.times, cycle.points[:, 0])[:: 1 + len(laps) // 8]
        marks.append(
            Curve(np.concatenate([lap + np.array([k * cycle.period, 0]) for k in laps]), "cycle", 4.5, dash, 0.55)
        )
        keys.append(Key(cycle.name, "cycle", dash, 4, opacity=0.55))
    curves = [pairs(times, states[:, 0]) for times, states in setting.traces.lines]
    marks.append(Curve(joined(curves), "ink", 1.2, SOLID, 0.6))
    marks += [] if chosen is None else [Curve(curves[chosen], "ink", 2.1)]
    marks += [Symbol((0, start), "start", index == chosen) for index, (start,) in enumerate(model.starts[:400])]
    marks += [] if setting.time is None else [Dots(pairs(setting.time, _now(setting)), "preview", 10)]
    click = Act("add a solution", _through)
    plot = Plot(
        "Size against time", x, y, marks, list(dict.fromkeys(keys)), "", setting.start_grips(True), click, height=1.15
    )
    return on_time_axis(counts.with_counts(plot, setting.document), setting.document, setting.time)


def _slope_field(setting: Setting) -> Arrows:
    times, sizes = (
        (np.arange(30) + 0.5) / 30 * setting.until,
        setting.region.at_shares((np.arange(11)[:, None] + 0.5) / 11),
    )
    slopes = [evaluate.rates(setting.model.during(time), sizes, time)[:, 0] for time in times.tolist()]
    return Arrows(
        pairs(np.repeat(times, 11), np.tile(sizes[:, 0], 30)), pairs(1, np.concatenate(slopes)), "flow", 12, 0
    )


@once_per_system
def _named_terms(system: System) -> dict[str, Expression]:
    """The helpers that depend on time and not on the state."""
    allowed, terms = {"t", *(parameter.name for parameter in system.parameter_symbols)}, {}
    for definition in system.definitions:
        statement = definition.statement
        if statement.role not in EQUATIONS and len(statement.arguments) <= 1:
            argument = placeholders(statement.name, ("t",))["t"]
            (term,) = substitute([definition.expression], {argument: TIME})
            if "t" in (names := names_in([term])) and names <= allowed:
                terms[f"{display_name(statement.spelling)}(t)"] = term
    return dict(list(terms.items())[:4])


@np.errstate(all="ignore")
def _forcing(setting: Setting) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Their curves. One at which growth stops, as a carrying capacity, is a size and shares the solution's axis."""
    model, levels, others = setting.model, dict[str, np.ndarray](), dict[str, np.ndarray]()
    if terms := _named_terms(model.system):
        pieces = timeline(model, setting.until, 2000)
        times = np.union1d(np.linspace(0, setting.until, 1200), np.outer(pieces.ends, (1 - 1e-9, 1 + 1e-9)))
        piece = np.minimum(np.searchsorted(pieces.ends, times), len(pieces.ends) - 1)
        values = np.empty((len(terms), len(times)))
        for row in np.unique(pieces.parameters, axis=0):
            now = replace(model, set_parameters=dict(zip(model.parameters, row.tolist(), strict=True)))
            within = (pieces.parameters[piece] == row).all(axis=1)
            values[:, within] = evaluate.over_time(now, tuple(terms.values()), times[within])
        for (name, term), curve in zip(terms.items(), values, strict=True):
            sizes = evaluate.over_time(model, (term,), times)[0]
            at, beside = (np.abs(evaluate.along(model, model.system.rates, sizes * k, times)).max() for k in (1, 1.1))
            (levels if at < 1e-9 * beside else others)[name] = pairs(times, curve)
    return levels, others


def _forcing_plot(setting: Setting, curves: dict[str, np.ndarray]) -> Plot:
    values = np.concatenate([curve[:, 1] for curve in curves.values()])
    values, x = np.append(values[np.isfinite(values)], 0), setting.time_axis
    y = Scale(*setting.steady_range("forcing axis", values.min(), values.max()))
    keys = [Key(name, 1 + index, SPECIES_DASHES[index]) for index, name in enumerate(curves)]
    marks = [Curve(curve, key.colour, 1.7, key.dash) for curve, key in zip(curves.values(), keys, strict=True)]
    plot = Plot("Rates against time", x, y, [level(x, 0, "rule"), *marks], keys, height=0.5)
    return on_time_axis(plot, setting.document, setting.time, named=False)


def _outcomes(setting: Setting, line: PhaseLine | None) -> Iterator[Item]:
    if not line:
        return
    name, (least, most) = display_name(setting.model.variables[0]), setting.region.ranges[0]
    rests = {*(float(each.at[0]) for each in setting.equilibria.isolated)}
    yield heading("Where each start goes")
    for low, high, way in line.stretches[:8]:
        goal, verb = (high, "rises") if way > 0 else (low, "falls")
        if goal in rests or goal in line.holds:
            fate = f"{verb} to {number(goal)}" + ", where a switch holds it" * (goal in line.holds)
            fate = "dies out" if goal == 0 and way < 0 else fate
        else:
            fate = f"{verb} out of this view" if goal in (least, most) else f"{verb} as far as {number(goal)}"
        where = f"Between {number(low)} and {number(high)}"
        where = f"Above {number(low)} in this view" if high == most and high not in rests else where
        yield from [text(f"{where}, {name} {fate}.")] * bool(way)
    if line.fastest:
        yield heading("Fastest growth")
        yield text(
            f"At {name} = {number(line.fastest[0])}, where {name}′ = {number(line.fastest[1])}. "
            f"A rising solution has its inflection there."
        )

"""One species in continuous time: growth against size with the phase line, and size against time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.cycles.forced_solutions import PeriodicSolutions, find_periodic
from ecolab.analysis.cycles.forcing import forcing_period
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.plane.phase_line import PhaseLine, graph, phase_line
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.engine import evaluate
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import Keep
from ecolab.engine.solvers.timeline import timeline
from ecolab.explain.reasoning.line_steps import line_steps
from ecolab.explain.reasoning.passages import Item, heading, text
from ecolab.explain.sentences.names import does, nouns_of
from ecolab.formatting import number
from ecolab.model.graph.expression import TIME, Expression, names_in, substitute
from ecolab.model.system import System, once_per_system
from ecolab.model.text.characters import display_name
from ecolab.model.text.lowering import placeholders
from ecolab.model.text.statements import EQUATIONS
from ecolab.pages import counts, summaries
from ecolab.pages.context import PageContext, chooser
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.one_species import lyapunov
from ecolab.pages.outliers import point_beyond
from ecolab.pages.registry import PER_HEAD
from ecolab.plot.marks import DASHED, DOTTED, SOLID, SPECIES_DASHES, Arrows, Curve, Dots, Label, Mark, Symbol, shape_of
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import band, joined, level, pairs
from ecolab.plot.time_axis import on_time_axis


@explained("one_species.growth")
def build(context: PageContext) -> None:
    model, content, region = context.model, context.content, context.region
    line, periodic = None, PeriodicSolutions()
    if model.system.autonomous:
        line = context.layers("phase line", context.here, lambda: phase_line(model, region, context.equilibria))
    else:
        periodic = context.refined(
            "periodic",
            context.here,
            lambda fine: find_periodic(model, region, context.checkpoint) if fine else periodic,
        )
    chosen = context.choose(periodic.isolated)
    levels, others = context.layers("forcing", (context.run, region), lambda: _forcing(context))
    content.rows = [[_growth_plot(context, line, chosen)], [_time_plot(context, line, periodic, levels)]]
    point_beyond(context, (0, None), context.equilibria, periodic.isolated)
    if others:
        series = content.rows.pop()[0]
        content.rows += [[replace(series, x=series.x._replace(title=""))], [_forcing_plot(context, others)]]
    remarks = [f"The rates repeat with period {number(periodic.period)}."] if periodic.period else []
    if periodic.period and not periodic.isolated and not periodic.family:
        remarks.append("No periodic solution that moves was found in this view.")
    content.tabs["Summary"] = *summaries.verdict(context, chosen, remarks + periodic.remarks), *_outcomes(context, line)
    steps = partial(line_steps, model, chosen, float(region.spans[0]))
    context.add_slow_tab("Steps", (context.here, chosen), steps)
    lyapunov.build(context, chosen if isinstance(chosen, Equilibrium) else None)


@np.errstate(all="ignore")
def _growth_plot(context: PageContext, line: PhaseLine | None, chosen: Equilibrium | Cycle | None) -> Plot:
    model, region, per_head, time = context.model, context.region, PER_HEAD.of(context.document), context.time or 0.0
    system, name, x = model.system, display_name(model.variables[0]), context.axis()
    function = (system.per_capita[0] or system.rates[0] / system.state[0]) if per_head else system.rates[0]
    curve = graph(model, function, region, time)
    marks, keys, extent = list[Mark](), summaries.shape_keys(context), curve[:, 1]
    if not line:
        states, times = region.at_shares(np.linspace(0, 1, 80)[:, None]), np.linspace(0, context.until, 241)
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
    y = Scale(*context.steady_range("growth", low, high), title)
    marks += [level(x, 0, "ink", 1.3), Curve(curve, 0, 2.2)]
    if spell := next((each for each in model.interventions if len(each.times) == 2), None):
        marks.append(Curve(graph(model.during(spell.times[0]), function, region, time), "eigen", 1.6, DASHED))
        keys.append(Key(f"while {spell}", "eigen", DASHED))
    marks += _on_the_line(context, line, per_head) if line else []
    marks += _best_per_head(curve) if line and per_head else []
    grips = context.start_grips(False)
    for index, (start,) in enumerate(model.starts[:400]):
        marks.append(Symbol((start, 0), "start", index == context.document.chosen_orbit))
    for each in context.equilibria.isolated:
        marks.append(Symbol((each.at[0], 0), shape_of(each), each is chosen))
        grips.append(Grip(each.at[0], 0, None, chooser(each)))
    marks += [] if context.time is None else [Dots(pairs(_now(context), 0), "preview", 11)]
    click = Act("add a solution", lambda document, size, _: edits.add_starts(document, [[size]]))
    return Plot("Growth against size", x, y, marks, keys, "", grips, click)


def _now(context: PageContext) -> np.ndarray:
    solution, time = context.traces.solution, context.time or 0.0
    return np.where(time <= solution.end_times, solution.snapshot(time)[:, 0], np.nan)


def _on_the_line(context: PageContext, line: PhaseLine, per_head: bool) -> Iterator[Mark]:
    region = context.region
    for low, high, way in line.stretches:
        ends = (region.to_plot(np.array([[low], [high]]))[:, 0] - region.plot_box[0, 0]) / np.ptp(region.plot_box)
        count = max(1, round(7 * np.ptp(ends))) * bool(way and np.ptp(ends) > 0.04)
        places = region.at_shares((ends[0] + (np.arange(count) + 0.5) / max(1, count) * np.ptp(ends))[:, None])[:, 0]
        yield Arrows(pairs(places, 0), pairs(way + 0 * places, 0), "ink", head=12)
    for continuum in context.equilibria.continua:
        yield Curve(pairs(np.sort(continuum.points[:, 0]), 0), "muted", 5.5)
    for place in line.holds:
        yield from (Dots(pairs(place, 0), "ink", 9), Label((place, 0), "held", side=(1, 1)))
    for place in _thresholds(context, line):
        yield Label((place, 0), "threshold", side=(1, -1))
    if line.fastest:
        size, rate = line.fastest
        top = size, rate / size if per_head and size else rate
        yield Curve(np.array([(size, 0), top]), "muted", 1, DOTTED)
        yield from (Dots(np.array([top]), 0, 7), Label(top, _fastest_name(context), side=(1, 1)))


def _fastest_name(context: PageContext) -> str:
    """Beside a curve of growth per head, 'fastest growth' would be taken for that curve's top."""
    return "fastest total growth" if PER_HEAD.of(context.document) else "fastest growth"


def _best_per_head(curve: np.ndarray) -> list[Mark]:
    """The top of the curve, if it has one inside the view, as it does with an Allee effect."""
    rates = curve[:, 1]
    peak = int(np.where(np.isfinite(rates) & (curve[:, 0] > 0), rates, -np.inf).argmax())
    if not (1 < peak < len(rates) - 1 and np.isfinite(rates[peak - 1 : peak + 2]).all() and curve[peak - 1, 0] > 0):
        return []
    if rates[peak] - max(rates[peak - 2], rates[min(peak + 2, len(rates) - 1)]) <= 1e-9 * abs(rates[peak]):  # flat
        return []
    size, rate = curve[peak].tolist()
    return [
        Curve(np.array([(size, 0), (size, rate)]), "flow", 1, DOTTED),
        Dots(pairs(size, rate), "muted", 7),
        Label((size, rate), "best per head", side=(-1, 1)),
    ]


def _thresholds(context: PageContext, line: PhaseLine) -> list[float]:
    """The unstable equilibria that part two outcomes, with states that mean something on both sides."""
    model, resting = context.model, context.equilibria.isolated
    low, high = replace(model, set_view={}).view.get(model.variables[0], (0.0, np.inf))
    # A rest at just 1, with nowhere to settle beyond it, is most likely the whole of a share.
    if any(each.at[0] == 1 for each in resting) and not any(e.at[0] > 1 and e.stability == "stable" for e in resting):
        high = min(high, 1.0)
    falling = {end for _, end, way in line.stretches if way < 0}
    rising = {start for start, _, way in line.stretches if way > 0}
    places = [float(each.at[0]) for each in resting if each.stability == "unstable"]
    return [place for place in places if place in falling & rising and max(low, 0) < place < high]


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
    context: PageContext, line: PhaseLine | None, periodic: PeriodicSolutions, levels: dict[str, np.ndarray]
) -> Plot:
    model, x, y, chosen = context.model, context.time_axis, context.axis(), context.document.chosen_orbit
    marks: list[Mark] = []
    keys: list[Key] = []
    if context.display.flow != "none" and context.until <= 8 * (forcing_period(model) or np.inf):  # or it would alias
        marks.append(context.layers("slopes", (context.run, context.region), lambda: _slope_field(context)))
    for each in context.equilibria.isolated:
        marks.append(level(x, each.at[0], "muted", 1.2, SOLID if each.leading_stability == "stable" else DASHED))
    if line and line.fastest:
        marks.append(level(x, line.fastest[0], "muted", 1, DOTTED))
        keys.append(Key(_fastest_name(context), "muted", DOTTED, 1))
    if any(e.leading_stability == "unstable" for e in context.equilibria.isolated):
        keys.append(Key("unstable", "muted", DASHED, 1.2))
    for index, (name, curve) in enumerate(levels.items(), start=1):
        marks.append(Curve(curve, index, 1.7, DASHED))
        keys.append(Key(name, index, DASHED))
    for cycle in periodic.isolated:
        assert cycle.times is not None
        laps, dash = (
            np.arange(min(400, int(context.until / cycle.period) + 1)),
            SOLID if cycle.stability == "stable" else DASHED,
        )
        lap = pairs(cycle.times, cycle.points[:, 0])[:: 1 + len(laps) // 8]
        marks.append(
            Curve(np.concatenate([lap + np.array([k * cycle.period, 0]) for k in laps]), "cycle", 4.5, dash, 0.55)
        )
        keys.append(Key(cycle.name, "cycle", dash, 4, opacity=0.55))
    curves = [pairs(times, states[:, 0]) for times, states in context.traces.lines]
    marks.append(Curve(joined(curves), "ink", 1.2, SOLID, 0.6))
    marks += [] if chosen is None else [Curve(curves[chosen], "ink", 2.1)]
    marks += [Symbol((0, start), "start", index == chosen) for index, (start,) in enumerate(model.starts[:400])]
    marks += [] if context.time is None else [Dots(pairs(context.time, _now(context)), "preview", 10)]
    click = Act("add a solution", _through)
    plot = Plot(
        "Size against time", x, y, marks, list(dict.fromkeys(keys)), "", context.start_grips(True), click, height=1.15
    )
    return on_time_axis(counts.with_counts(plot, context.document), context.document, context.time)


def _slope_field(context: PageContext) -> Arrows:
    times, sizes = (
        (np.arange(30) + 0.5) / 30 * context.until,
        context.region.at_shares((np.arange(11)[:, None] + 0.5) / 11),
    )
    slopes = [evaluate.rates(context.model.during(time), sizes, time)[:, 0] for time in times.tolist()]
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
def _forcing(context: PageContext) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Their curves. One at which growth stops, as a carrying capacity, is a size and shares the solution's axis."""
    model, levels, others = context.model, dict[str, np.ndarray](), dict[str, np.ndarray]()
    if terms := _named_terms(model.system):
        pieces = timeline(model, context.until, 2000)
        times = np.union1d(np.linspace(0, context.until, 1200), np.outer(pieces.ends, (1 - 1e-9, 1 + 1e-9)))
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


def _forcing_plot(context: PageContext, curves: dict[str, np.ndarray]) -> Plot:
    values = np.concatenate([curve[:, 1] for curve in curves.values()])
    values, x = np.append(values[np.isfinite(values)], 0), context.time_axis
    y = Scale(*context.steady_range("forcing axis", values.min(), values.max()))
    keys = [Key(name, 1 + index, SPECIES_DASHES[index]) for index, name in enumerate(curves)]
    marks = [Curve(curve, key.colour, 1.7, key.dash) for curve, key in zip(curves.values(), keys, strict=True)]
    plot = Plot("Rates against time", x, y, [level(x, 0, "rule"), *marks], keys, height=0.5)
    return on_time_axis(plot, context.document, context.time, named=False)


def _outcomes(context: PageContext, line: PhaseLine | None) -> Iterator[Item]:
    if not line:
        return
    name, (least, most) = display_name(context.model.variables[0]), context.region.ranges[0]
    (noun,) = nouns_of(context.model.system)
    rests = {*(float(each.at[0]) for each in context.equilibria.isolated)}
    yield heading("Where each start goes")
    for low, high, way in line.stretches[:8]:
        goal, verb = (high, "rise") if way > 0 else (low, "fall")
        if goal in rests or goal in line.holds:
            fate = f"{verb} to {number(goal)}" + (", held there by a switch" if goal in line.holds else "")
            fate = "die out" if goal == 0 and way < 0 and noun.alive else fate
        elif goal == 0 and way < 0:
            fate = "fall to zero, and the equation carries on below it"
        else:
            fate = f"{verb} out of this view" if goal in (least, most) else f"{verb} as far as {number(goal)}"
        where = f"Between {number(low)} and {number(high)}"
        where = f"Above {number(low)} in this view" if high == most and high not in rests else where
        if way:
            yield text(f"{where}, {does(noun, fate)}.")
    if line.fastest:
        yield heading("Fastest growth")
        yield text(
            f"At {name} = {number(line.fastest[0])}, where {name}′ = {number(line.fastest[1])}. "
            f"A rising solution has its inflection there."
        )

"""Random runs over the mean-field solution, with the ensemble's mean and band, and the chance of extinction."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.chance.ensembles import Ensemble, cap_for, plausible_shares, runs_of
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.engine.solvers.events import simulate_runs
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Headline, Item, heading, note, text
from ecolab.explain.sentences.names import Noun, does, everyone, infected_in, nouns_of, opening, subject
from ecolab.formatting import as_sentence, listing, number
from ecolab.model.model import Point
from ecolab.model.text.characters import display_name
from ecolab.pages import species
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.requests import showable
from ecolab.plot.marks import DASHED, SOLID, SPECIES_DASHES, Curve, Mark, Symbol
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import band, joined, pairs, staircase
from ecolab.plot.time_axis import on_time_axis

_PATHS = 6
_QUICK_RUNS = 64
_MOST_SPECIES = 4
_USUAL_START = 10.0


def start_of(context: PageContext) -> Point:
    orbit = context.document.chosen_orbit
    typed = (_USUAL_START,) * len(context.model.variables) if orbit is None else context.model.starts[orbit]
    return tuple(max(0.0, float(round(count))) for count in typed)


def ensemble_of(context: PageContext) -> Ensemble:
    model, display, start = context.model, context.display, start_of(context)
    key = context.run, start, display.runs, display.seed, cap_for(start, context.region)
    if context.request.cancelled and not any(context.layers.holds(n, key) for n in ("ensemble", "quick ensemble")):
        raise EcolabError("The runs were cancelled. Shorten the time or lower the rates; any change starts them again.")

    def compute(fine: bool) -> Ensemble:
        count = display.runs if fine else min(display.runs, _QUICK_RUNS)
        return runs_of(model, start, context.until, context.region, count, display.seed, context.checkpoint)

    return context.refined("ensemble", key, compute)


def origin(context: PageContext, found: Ensemble) -> Item:
    names, start, orbit = map(display_name, context.model.variables), start_of(context), context.document.chosen_orbit
    where = listing(f"{name} = {number(count, 10)}" for name, count in zip(names, start, strict=True))
    rounded = orbit is not None and start != context.model.starts[orbit]
    why = ", as no start is given" if orbit is None else ", the start rounded to whole numbers" if rounded else ""
    return note(f"{found.count:,} exact runs from {where}{why}, with seed {context.display.seed}.")


def _restart(axes: tuple[int | None, int], start: Point, document: Document, x: float, y: float) -> Document:
    """`axes` are the variables on the two axes."""
    moved = [max(0, round({axes[0]: x, axes[1]: y}.get(index, count))) for index, count in enumerate(start)]
    orbit = document.chosen_orbit
    return edits.add_starts(document, [moved]) if orbit is None else edits.move_start(document, orbit, moved)


@explained("chance.runs")
def build(context: PageContext) -> None:
    model, content, start, found = context.model, context.content, start_of(context), ensemble_of(context)
    grid, numbers = np.linspace(0, context.until, 1501), range(min(_PATHS, found.count))
    paths = context.layers(
        "paths",
        (context.run, start, context.display.seed, found.cap, numbers),
        lambda: simulate_runs(
            model, np.array(start), numbers, context.display.seed, grid, found.cap, False, context.checkpoint
        ),
    ).samples
    mean_field = context.traces_of("mean field", [start]).lines[0]
    shown = range(min(len(start), _MOST_SPECIES))
    plots = [_time_plot(context, found, index, grid, paths, mean_field) for index in shown]
    extinction = _extinction_plot(context, found)
    if len(start) == 1:
        content.rows = [[replace(plots[0], height=2)], [extinction]]
    else:
        plane = _plane_plot(context, paths, mean_field[1], plots)
        content.rows = [
            *([replace(plot, x=plot.x._replace(title=""))] for plot in plots),
            [replace(plane, height=1.35), extinction],
        ]
    content.headline = headline(context, found)
    content.tabs["Summary"] = origin(context, found), *_summary(context, found, mean_field)


def _time_plot(
    context: PageContext,
    found: Ensemble,
    index: int,
    grid: np.ndarray,
    paths: np.ndarray,
    mean_field: tuple[np.ndarray, np.ndarray],
) -> Plot:
    low, _, high = found.quantiles[:, :, index]
    start, axis, frame = start_of(context), context.axis(index), f"count of {context.model.variables[index]}"
    ceiling = 5 * max(found.quantiles[1, :, index].max(), mean_field[1][:, index].max())  # a few may explode
    ends = showable(context.steady_range(frame, 0, max(4, 1.1 * min(high.max(), ceiling))), axis.logarithmic)
    reaches_one = axis.logarithmic and frame not in context.document.frames
    y = axis._replace(low=min(ends[0], 0.8) if reaches_one else ends[0], high=ends[1], binds=f":{frame}", whole=True)
    marks: list[Mark] = [
        band(found.grid, np.maximum(low, y.low), np.maximum(high, y.low), index, 0.17),
        Curve(joined(staircase(grid, path[:, index]) for path in paths), index, 1, SOLID, 0.6),
        Curve(pairs(found.grid, found.mean[:, index]), index, 2.8),
        Curve(pairs(mean_field[0], mean_field[1][:, index]), "ink", 1.7, DASHED),
        Symbol((0, start[index]), "start", True),
    ]
    keys = [Key("runs", index, width=1), Key("mean", index, width=2.8), Key("middle 90%", index, width=11, opacity=0.3)]
    move = Act("move the start", partial(_restart, (None, index), start))
    keys = [*keys, Key("mean field", "ink", DASHED)] if index == 0 else []
    plot = Plot(
        f"Runs of {display_name(context.model.variables[index])}",
        context.time_axis,
        y,
        marks,
        keys,
        "",
        [Grip(0, start[index], move)],
        move,
    )
    return on_time_axis(plot, context.document, context.time, named=index == 0)


def _plane_plot(context: PageContext, paths: np.ndarray, mean_field: np.ndarray, plots: list[Plot]) -> Plot:
    start, upto = (
        start_of(context),
        None if context.time is None else 1 + int(context.time / context.until * (paths.shape[1] - 1)),
    )
    marks: list[Mark] = [
        Curve(joined(paths[1:3, :upto, :2]), "muted", 1, SOLID, 0.45),
        Curve(paths[0, :upto, :2], "separatrix", 1.2),
        Curve(mean_field[:, :2], "ink", 1.7, DASHED),
        Symbol((start[0], start[1]), "start", True),
    ]
    move, keys = (
        Act("move the start", partial(_restart, (0, 1), start)),
        [Key("one run", "separatrix"), Key("mean field", "ink", DASHED)],
    )
    return Plot(
        "Runs on the phase plane", plots[0].y, plots[1].y, marks, keys, "", [Grip(start[0], start[1], move)], move
    )


def _extinction_plot(context: PageContext, found: Ensemble) -> Plot:
    marks, keys = list[Mark](), []
    for index, count in enumerate(start_of(context)[:_MOST_SPECIES]):
        if count:
            marks.append(Curve(pairs(found.grid, found.extinct_by(index)), index, 2, SPECIES_DASHES[index]))
            keys.append(Key(f"{species.names(context.model)[index]} at zero", index, SPECIES_DASHES[index]))
    plot = Plot("Extinction", context.time_axis, Scale(0, 1, "share of runs"), marks, keys)
    return on_time_axis(plot, context.document, context.time, named=False)


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def headline(context: PageContext, found: Ensemble) -> Headline:
    """About whichever is lost most often."""
    nouns, runs, until = nouns_of(context.model.system), found.runs, number(context.until)
    if len(nouns) == 1 and nouns[0].is_symbol:
        nouns = (Noun("the population"),)
    lost = ((runs.end_states == 0) & np.greater(start_of(context), 0)).mean(axis=0)
    index = int(lost.argmax())
    noun, share = nouns[index], float(lost[index])
    if not share:
        whoever = subject(nouns) if len(nouns) <= 3 else Noun(everyone(len(nouns)), plural=True)
        if not runs.end_states.all():
            return Headline(f"Nothing that was there at the start is gone at t = {until}, in any run.")
        return Headline(opening(f"{does(whoever, 'are')} still there at t = {until}, in every run.", whoever))
    if index in infected_in(context.model.system):
        noun = Noun("the infection")
    where = "every run" if share == 1 else f"{_percent(share)} of runs"
    return Headline(opening(f"{does(noun, 'are')} gone at t = {until} in {where}.", noun))


def _summary(context: PageContext, found: Ensemble, mean_field: tuple[np.ndarray, np.ndarray]) -> Iterator[Item]:
    runs, until, count = found.runs, number(context.until), found.count
    if capped := int(runs.capped.sum()):
        yield heading("Some runs exploded")
        yield text(
            f"{capped:,} reached the cap of {found.cap:,.0f} and were stopped, "
            f"the first at t = {number(runs.end_times.min())}. "
            "From then on the mean is unknown, and otherwise those runs count as they stood."
        )
    for index, variable in enumerate(context.model.system.variables[:12]):
        finals, times = runs.end_states[:, index], runs.zero_times[:, index]
        yield heading(as_sentence(f"{variable.label} at t = {until}").removesuffix("."))
        if not capped and count > 1:
            low, median, high = (number(q, 7) for q in found.quantiles[:, -1, index].tolist())
            error = number(float(finals.std(ddof=1)) / count**0.5, 2)
            yield text(
                f"Mean {number(finals.mean())}, with standard error {error}. "
                f"Median {median}; the middle 90% lie from {low} to {high}."
            )
        if mean_field[0][-1] == context.until:
            yield text(f"The mean field gives {number(mean_field[1][-1, index])}.")
        if not start_of(context)[index]:
            continue
        hits = times[np.isfinite(times)]
        least, most = map(_percent, plausible_shares(len(hits), count))
        verb = "died out" if not finals[np.isfinite(times)].any() else "hit zero at some time"
        yield text(f"It {verb} in {_percent(len(hits) / count)} of runs (95% interval {least} to {most}).")
        if len(hits):
            which = "That" if len(hits) == count else "In those runs it"
            yield text(
                f"{which} took time {number(hits.mean(), 3)} on average, "
                f"with median {number(float(np.median(hits)), 3)}."
            )

"""Random runs over the mean-field solution, with the ensemble's mean and band, and the chance of extinction."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.analysis.ensembles import Ensemble, ensemble, plausible_shares
from ecolab.analysis.region import Region
from ecolab.engine.solvers.events import simulate_runs
from ecolab.errors import EcolabError
from ecolab.files.document import Document
from ecolab.formatting import listing, number
from ecolab.model.model import Model, Point
from ecolab.model.text.characters import display_name
from ecolab.workspace import edits
from ecolab.workspace.boards.parts import (
    DASHED,
    SOLID,
    SPECIES_DASHES,
    Act,
    Curve,
    Grip,
    Key,
    Mark,
    Plot,
    Scale,
    Symbol,
)
from ecolab.workspace.boards.setting import Setting
from ecolab.workspace.boards.shapes import band, joined, pairs, staircase
from ecolab.workspace.boards.time_axis import on_time_axis
from ecolab.workspace.pages import Item, heading, note, text
from ecolab.workspace.requests import showable

_PATHS = 6
_QUICK_RUNS = 64
_MOST_SPECIES = 4
_USUAL_START = 10.0


def start_of(setting: Setting) -> Point:
    orbit = setting.document.chosen_orbit
    typed = (_USUAL_START,) * len(setting.model.variables) if orbit is None else setting.model.starts[orbit]
    return tuple(max(0.0, float(round(count))) for count in typed)


def _cap(start: Point, region: Region) -> float:
    return float(f"{max(1e4, 20 * max(start), 10 * region.box.max()):.0e}")


def runs_of(
    model: Model,
    start: Point,
    until: float,
    region: Region,
    count: int,
    seed: int,
    checkpoint: Callable[[float], None] = lambda _: None,
) -> Ensemble:
    return ensemble(model, np.maximum(np.round(start), 0.0), until, count, seed, _cap(start, region), checkpoint)


def ensemble_of(setting: Setting) -> Ensemble:
    model, display, start = setting.model, setting.display, start_of(setting)
    key = setting.run, start, display.runs, display.seed, _cap(start, setting.region)
    if setting.request.cancelled and not any(setting.layers.holds(n, key) for n in ("ensemble", "quick ensemble")):
        raise EcolabError("The runs were cancelled. Shorten the time or lower the rates; any change starts them again.")

    def compute(fine: bool) -> Ensemble:
        count = display.runs if fine else min(display.runs, _QUICK_RUNS)
        return runs_of(model, start, setting.until, setting.region, count, display.seed, setting.checkpoint)

    return setting.refined("ensemble", key, compute)


def origin(setting: Setting, found: Ensemble) -> Item:
    names, start, orbit = map(display_name, setting.model.variables), start_of(setting), setting.document.chosen_orbit
    where = listing(f"{name} = {number(count, 10)}" for name, count in zip(names, start, strict=True))
    rounded = orbit is not None and start != setting.model.starts[orbit]
    why = ", as no start is given" if orbit is None else ", the start rounded to whole numbers" if rounded else ""
    return note(f"{found.count:,} exact runs from {where}{why}, with seed {setting.display.seed}.")


def _restart(species: tuple[int | None, int], start: Point, document: Document, x: float, y: float) -> Document:
    """`species` are the variables on the two axes."""
    moved = [max(0, round({species[0]: x, species[1]: y}.get(index, count))) for index, count in enumerate(start)]
    orbit = document.chosen_orbit
    return edits.add_starts(document, [moved]) if orbit is None else edits.move_start(document, orbit, moved)


def build(setting: Setting) -> None:
    model, board, start, found = setting.model, setting.board, start_of(setting), ensemble_of(setting)
    grid, numbers = np.linspace(0, setting.until, 1501), range(min(_PATHS, found.count))
    paths = setting.layers(
        "paths",
        (setting.run, start, setting.display.seed, found.cap, numbers),
        lambda: simulate_runs(
            model, np.array(start), numbers, setting.display.seed, grid, found.cap, False, setting.checkpoint
        ),
    ).samples
    mean_field = setting.traces_of("mean field", [start]).lines[0]
    shown = range(min(len(start), _MOST_SPECIES))
    plots = [_time_plot(setting, found, index, grid, paths, mean_field) for index in shown]
    extinction = _extinction_plot(setting, found)
    if len(start) == 1:
        board.rows = [[replace(plots[0], height=2)], [extinction]]
    else:
        plane = _plane_plot(setting, paths, mean_field[1], plots)
        board.rows = [
            *([replace(plot, x=plot.x._replace(title=""))] for plot in plots),
            [replace(plane, height=1.35), extinction],
        ]
    board.pages["Summary"] = origin(setting, found), *_summary(setting, found, mean_field)


def _time_plot(
    setting: Setting,
    found: Ensemble,
    index: int,
    grid: np.ndarray,
    paths: np.ndarray,
    mean_field: tuple[np.ndarray, np.ndarray],
) -> Plot:
    low, _, high = found.quantiles[:, :, index]
    start, axis, frame = start_of(setting), setting.axis(index), f"count of {setting.model.variables[index]}"
    ceiling = 5 * max(found.quantiles[1, :, index].max(), mean_field[1][:, index].max())  # a few may explode
    ends = showable(setting.steady_range(frame, 0, max(4, 1.1 * min(high.max(), ceiling))), axis.logarithmic)
    y = axis._replace(
        low=min(ends[0], 0.8) if axis.logarithmic else ends[0], high=ends[1], binds=f":{frame}", whole=True
    )
    marks: list[Mark] = [
        band(found.grid, np.maximum(low, y.low), np.maximum(high, y.low), index, 0.17),
        Curve(joined(staircase(grid, path[:, index]) for path in paths), index, 1, SOLID, 0.6),
        Curve(pairs(found.grid, found.mean[:, index]), index, 2.8),
        Curve(pairs(mean_field[0], mean_field[1][:, index]), "ink", 1.7, DASHED),
        Symbol((0, start[index]), "start", True),
    ]
    keys = [Key("runs", index, width=1), Key("mean", index, width=2.8), Key("middle 90%", index, width=11, opacity=0.3)]
    move = Act("move the start", partial(_restart, (None, index), start))
    keys = [*keys, Key("mean field", "ink", DASHED)] * (index == 0)
    plot = Plot(f"Runs of {axis.title}", setting.time_axis, y, marks, keys, "", [Grip(0, start[index], move)], move)
    return on_time_axis(plot, setting.document, setting.time, named=index == 0)


def _plane_plot(setting: Setting, paths: np.ndarray, mean_field: np.ndarray, plots: list[Plot]) -> Plot:
    start, upto = (
        start_of(setting),
        None if setting.time is None else 1 + int(setting.time / setting.until * (paths.shape[1] - 1)),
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


def _extinction_plot(setting: Setting, found: Ensemble) -> Plot:
    marks, keys = list[Mark](), []
    for index, count in enumerate(start_of(setting)[:_MOST_SPECIES]):
        if count:
            marks.append(Curve(pairs(found.grid, found.extinct_by(index)), index, 2, SPECIES_DASHES[index]))
            keys.append(
                Key(f"{display_name(setting.model.variables[index])} has hit zero", index, SPECIES_DASHES[index])
            )
    plot = Plot("Extinction", setting.time_axis, Scale(0, 1, "share of runs"), marks, keys)
    return on_time_axis(plot, setting.document, setting.time, named=False)


def _percent(share: float) -> str:
    return f"{number(100 * share, 3)}%"


def _summary(setting: Setting, found: Ensemble, mean_field: tuple[np.ndarray, np.ndarray]) -> Iterator[Item]:
    runs, until, count = found.runs, number(setting.until), found.count
    if capped := int(runs.capped.sum()):
        yield heading("Some runs exploded")
        yield text(
            f"{capped:,} reached the cap of {found.cap:,.0f} and were stopped, "
            f"the first at t = {number(runs.end_times.min())}. "
            "From then on the mean is unknown, and otherwise those runs count as they stood."
        )
    for index, name in enumerate(map(display_name, setting.model.variables[:12])):
        finals, times = runs.end_states[:, index], runs.zero_times[:, index]
        yield heading(f"{name} at t = {until}")
        if not capped and count > 1:
            low, median, high = (number(q, 7) for q in found.quantiles[:, -1, index].tolist())
            error = number(float(finals.std(ddof=1)) / count**0.5, 2)
            yield text(
                f"Mean {number(finals.mean())}, with standard error {error}. "
                f"Median {median}; the middle 90% lie from {low} to {high}."
            )
        if mean_field[0][-1] == setting.until:
            yield text(f"The mean field gives {number(mean_field[1][-1, index])}.")
        if not start_of(setting)[index]:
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

"""What can be taken away besides a picture: numbers as CSV, and the model as a script."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.at_event import at_events
from ecolab.analysis.bifurcations.results import Event, Sweep
from ecolab.analysis.equilibria.finding import FULL_BUDGET, find_equilibria
from ecolab.analysis.invariants.closed import equilibria_on
from ecolab.analysis.orbits.duration import duration_to_plot
from ecolab.analysis.orbits.simulation import simulate
from ecolab.analysis.region import Region
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.scripts import write_script
from ecolab.files.text import write_atomically
from ecolab.formatting import editable, inert
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Model
from ecolab.model.system import Interval

Row = Iterable[str | float | None]
_MOST_NUMBERS = 2_000_000


def write_csv(rows: Iterable[Row], path: Path) -> None:
    """With a byte order mark, without which Excel garbles names such as α."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [
            inert(cell) if isinstance(cell, str) else "" if cell is None or math.isnan(cell) else editable(cell)
            for cell in row
        ]
        for row in rows
    )
    write_atomically(path, text.getvalue().encode("utf-8-sig", "replace"))


def orbit_rows(model: Model, until: float) -> Iterator[Row]:
    if not model.starts:
        raise EcolabError("There is no orbit to export. Start one first.")
    count = int(np.clip(_MOST_NUMBERS // (len(model.starts) * len(model.variables)), 10, 1000))
    until, every = (until, until / count) if kind_of(model).differential else (math.ceil(until), 1)
    yield ["orbit", "t", *model.variables]
    for index, orbit in enumerate(simulate(model, model.starts, until, 1e-9, every), start=1):
        yield from ([index, *row] for row in np.column_stack([orbit.t, orbit.y]).tolist())


def equilibrium_rows(model: Model, view: tuple[Interval, ...], events: tuple[Event, ...] = ()) -> Iterator[Row]:
    """For a closed model, those on the level of its first start."""
    region, level = Region.linear(*view), level_of(model)
    if level:
        found = equilibria_on(level, region, FULL_BUDGET, events)
    else:
        found = at_events(find_equilibria(model, region), model, region, events)
    count = len(level.kept if level else model.variables)
    parts = [f"eigenvalue {k + 1} {part}" for k in range(count) for part in ("real", "imaginary")]
    yield [*model.variables, "type", "stability", "stability in orthant", *parts]
    for each in found.isolated:
        values = np.column_stack([each.eigenvalues.real, each.eigenvalues.imag]).ravel().tolist()
        yield [*each.at.tolist(), each.type, each.stability, each.stability_in_orthant, *values]


def branch_rows(found: Sweep) -> Iterator[Row]:
    """The events follow the branches, with their names as their kind."""
    extremes = [f"{word} {name}" for word in ("min", "max") for name in found.variables]
    yield ["branch", "kind", "stability", found.parameter, *found.variables, "period", *extremes]
    for index, branch in enumerate(found.branches, start=1):
        for each in branch.points:
            yield [index, branch.kind, each.stability, each.value, *each.at, each.period, *each.min, *each.max]
    for event in found.events:
        yield [None, event.name, event.stability, event.value, *event.at, event.period, *[None] * len(extremes)]


def export_script(document: Document, path: Path, until: float | None = None) -> list[str]:
    """It runs the chosen orbit; with none, one from within the view. Gives the script's warnings."""
    model, orbit = document.model, document.chosen_orbit
    region = Region.linear(*framing.choose_view(model))
    if not (until := until or document.until):
        until = (
            25 if kind_of(model).staged else duration_to_plot(model, region, find_equilibria(model, region).isolated)
        )
    within = [float(f"{x:.3g}") for x in region.at_shares(np.full(len(model.variables), 0.3)).tolist()]
    start = tuple(map(model.written_start.get, model.variables, within)) if orbit is None else model.starts[orbit]
    return write_script(model, start, float(until), region.ranges, path)

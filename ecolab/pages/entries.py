"""The dock's list of equilibria and cycles, each with its name."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.ecology.populations import speaks_of_populations
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.region import Region
from ecolab.document.document import Document
from ecolab.explain.reasoning.disturbances import cycle_meaning, equilibrium_meaning
from ecolab.explain.sentences.names import equilibrium_name
from ecolab.formatting import number, point
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name
from ecolab.pages.content import Entry
from ecolab.plot.marks import shape_of

_MOST_LISTED = 200
_MOST_COMPARED = 30  # to tell apart those with the same species


def verdict_of(equilibrium: Equilibrium) -> str:
    """In three variables or more the analysis gives no class, but a saddle has its own marker, and so its own word."""
    return "saddle" if (shape_of(equilibrium), equilibrium.name) == ("saddle", "unstable") else equilibrium.name


def entries_of(
    model: Model,
    region: Region,
    equilibria: Sequence[Equilibrium],
    cycles: Sequence[Cycle],
    chosen: Equilibrium | Cycle | None,
    chooser: Callable[[Any], Callable[[Document], Document]],
) -> list[Entry]:
    populations, entries = speaks_of_populations(model, region), []
    places = [each.at for each in equilibria] if len(equilibria) <= _MOST_COMPARED else []
    symbol = f"{display_name(model.variables[0])} = " if len(model.variables) == 1 else ""
    for each in equilibria[:_MOST_LISTED]:
        name = equilibrium_name(model, each.at, places, populations=populations)
        shape, verdict = shape_of(each), verdict_of(each)
        meaning = partial(equilibrium_meaning, model, each, name, verdict)
        place = ("" if name else symbol) + point(each.at)
        entries.append(Entry(name, verdict, place, shape, chooser(each), each is chosen, meaning))
    for cycle in sorted(cycles, key=lambda cycle: cycle.stability != "stable")[: _MOST_LISTED - len(entries)]:
        stability, _, name = cycle.name.partition(" ")
        reach = f"{number(cycle.min[0], 3)} to {number(cycle.max[0], 3)}"
        meaning = partial(cycle_meaning, model, cycle)
        entries.append(Entry(name, stability, reach, stability, chooser(cycle), cycle is chosen, meaning))
    return entries

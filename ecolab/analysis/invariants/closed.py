"""Results on the level of a closed model: found in the variables that are kept, and given in all of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecolab.analysis.bifurcations.at_event import at_events
from ecolab.analysis.bifurcations.results import Event
from ecolab.analysis.cycles.limit_cycles import Cycle, in_view
from ecolab.analysis.equilibria.continua import Continuum, area_of
from ecolab.analysis.equilibria.finding import Equilibria, Equilibrium, find_equilibria, usual_order
from ecolab.analysis.equilibria.linearisation import linearise, tidy
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.intervals import enclose
from ecolab.explain.sentences.equilibria import listed_on_a_level
from ecolab.explain.sentences.verdicts import along_a_level
from ecolab.model.level import Level, Total
from ecolab.model.model import Model


@dataclass(frozen=True, eq=False)
class OnTotal:
    """The attributes in `json_keys` are public. `weights` and `value` are those of the first total."""

    json_keys = ("weights", "value", "totals", "variables", "equilibria", "complete", "continua", "cycles")

    level: Level
    equilibria: list[Equilibrium]
    complete: bool
    continua: list[Continuum]
    cycles: list[Cycle]

    @property
    def totals(self) -> list[Total]:
        return list(self.level.totals)

    @property
    def weights(self) -> np.ndarray:
        return self.totals[0].weights

    @property
    def value(self) -> float:
        return self.totals[0].value

    @property
    def variables(self) -> list[str]:
        """Those that are kept, in which each Jacobian is written."""
        return list(self.level.reduced.variables)


def region_on(level: Level, region: Region) -> Region:
    return Region(tuple(region.ranges[k] for k in level.kept), tuple(region.logarithmic[k] for k in level.kept))


def lift(level: Level, points: np.ndarray, reduced: Model | None = None) -> np.ndarray:
    """A row of all the variables for each row of those that are kept. `reduced` may have other parameter values."""
    points = np.reshape(points, (-1, len(level.kept)))
    states = evaluate.values(reduced or level.reduced, level.formulas, np.vstack([0 * points[:1], points])).T
    return np.where(np.abs(states[1:]) < 1e-12 * np.abs(states[:1]), 0, states[1:])  # all of a total may be taken


def equilibria_on(level: Level, region: Region, budget: int, events: Sequence[Event] = ()) -> Equilibria:
    """Each Jacobian, with its eigenvalues and verdict, is the one within the level."""
    reduced, own, kept = level.reduced, region_on(level, region), list(level.kept)
    shortened = tuple(replace(e, at=e.at[kept], orbit=None if e.orbit is None else e.orbit[:, kept]) for e in events)
    found, isolated = at_events(find_equilibria(reduced, own, budget), reduced, own, shortened), []
    for each in found.isolated:
        low, high, _ = (part[0] for part in enclose(reduced, level.formulas, each.enclosure))
        place = tidy(lift(level, each.at)[0], low, high)
        place = next((event.at for event, short in zip(events, shortened, strict=True) if short.at is each.at), place)
        if region.contains(place):
            among = each.among_populations and bool(place.min() >= 0)
            box = np.column_stack([low, high])
            isolated.append(replace(each, at=place, enclosure=box, among_populations=among, within_level=True))
    curves = filter(None, (_lifted_continuum(level, region, curve) for curve in found.continua))
    return Equilibria(tuple(sorted(isolated, key=usual_order)), tuple(curves), found.complete, found.notices)


def with_those_on(level: Level, region: Region, whole: Equilibria, within: Equilibria) -> Equilibria:
    """For a plane, which shows every level at once. Each Jacobian is then the whole one."""
    added = []
    for each in within.isolated:
        verdict = replace(each.verdict, type="other", basis=along_a_level(level.equation, each.basis))
        added.append(
            replace(each, linear=linearise(level.whole, region, each.at, each.enclosure, 0.0), verdict=verdict)
        )
    others = [e for e in whole.isolated if not any(np.allclose(e.at, each.at, 1e-6, 0) for each in added)]
    notice = listed_on_a_level(level.equation)
    return Equilibria((*added, *others), whole.continua, whole.complete, (notice, *whole.notices))


def narrowed(level: Level, equilibria: Sequence[Equilibrium]) -> list[Equilibrium]:
    """Back in the variables that are kept."""
    kept = list(level.kept)
    return [replace(each, at=each.at[kept], enclosure=each.enclosure[kept]) for each in equilibria]


def _lifted_continuum(level: Level, region: Region, curve: Continuum) -> Continuum | None:
    pieces = [lift(level, piece) for piece in curve.pieces]
    inside = [region.contains(piece) for piece in pieces]
    if not (kept := tuple(piece[own] for piece, own in zip(pieces, inside, strict=True) if own.any())):
        return None
    if curve.fills_an_area:
        return area_of(level.whole, kept)
    return replace(curve, pieces=kept, transverse_eigenvalues=curve.transverse_eigenvalues[np.concatenate(inside)])


def lifted_cycles(level: Level, region: Region, cycles: Sequence[Cycle]) -> list[Cycle]:
    """Those that lie in the view."""
    return in_view([replace(c, points=lift(level, c.points), mean=lift(level, c.mean)[0]) for c in cycles], region)

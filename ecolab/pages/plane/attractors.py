"""Where a phase plane's orbits go in the end: its cycles, its basins, and what they mean."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecolab.analysis.cycles.forced_solutions import find_periodic
from ecolab.analysis.cycles.limit_cycles import Cycle, find_cycles, in_view
from ecolab.analysis.cycles.map_cycles import find_map_cycles
from ecolab.analysis.cycles.switch_orbits import held_states
from ecolab.analysis.ecology.populations import is_population_model, under_a_quota
from ecolab.analysis.ecology.slips import likely_slips
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, Equilibria, find_equilibria
from ecolab.analysis.framing import choose_view
from ecolab.analysis.plane.basins import BELOW_ZERO, ESCAPE, SLIVER, UNKNOWN, Attractor, Basins, find_basins, solid_part
from ecolab.analysis.region import Region
from ecolab.explain.reasoning import ecology
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.pages.plane.scene import Scene
from ecolab.plot.levels import outline
from ecolab.plot.screen import Polylines

_MOST_TINTS = 12
_LOSSES = {ESCAPE: "escapes", BELOW_ZERO: "below zero"}
_HATCH = 14  # pixels between the lines of a hatch, measured across


@dataclass(frozen=True, eq=False)
class Tint:
    name: str
    shade: int  # which attractor it is; negative for escape
    rings: list[np.ndarray]
    goal: Attractor | None = None


@dataclass(frozen=True, eq=False)
class Attractors:
    cycles: list[Cycle]
    curves: list[tuple[Cycle, Polylines, np.ndarray]]  # with arrowheads; those partly in view too
    tints: list[Tint]
    words: dict[str, list[str]]  # sentences under headings
    remarks: list[str]  # on families of cycles
    undecided: np.ndarray | None = None  # the lines that hatch the starts whose outcome is not known


def _has_populations(model: Model) -> bool:
    return is_population_model(model) or bool(under_a_quota(model))


def _with_surroundings(scene: Scene, scope: Region) -> Equilibria:
    """Orbits in view may be bound for an equilibrium beyond it, or for a cycle round one."""
    region, found = scene.screen.region, scene.equilibria
    box = scope.box + 3 * scope.spans[:, None] * (-1, 1)
    if _has_populations(scene.model):
        box[:, 0] = np.where(scope.box[:, 0] >= 0, np.maximum(box[:, 0], 0), box[:, 0])
    wider = find_equilibria(scene.model, Region.linear(*map(tuple, box.tolist())), LIVE_BUDGET)
    beyond = [equilibrium for equilibrium in wider.isolated if not region.contains(equilibrium.at)]
    beyond.sort(key=lambda equilibrium: float(np.abs((equilibrium.at - region.box.mean(axis=1)) / region.spans).max()))
    return Equilibria((*found.isolated, *beyond[:8]), found.continua)


def _search(scene: Scene, scope: Region, checkpoint: Callable[[], None]) -> tuple[Equilibria, list[Cycle], Basins]:
    """The starts are those of the view, and their attractors are sought in and round `scope`."""
    model, region, equilibria = scene.model, scene.screen.region, _with_surroundings(scene, scope)
    pivots = scene.equilibria.isolated if scope is region else ()
    cycles = find_cycles(model, scope, pivots or equilibria.isolated, checkpoint)
    populations = _has_populations(model)
    return (
        equilibria,
        cycles,
        find_basins(model, region, equilibria, cycles, scene.until, populations, checkpoint, scope),
    )


def _whole_picture(scene: Scene) -> Region | None:
    """The model's own view, if the user has zoomed far into it, or moved far out of it."""
    own, box = np.array(choose_view(replace(scene.model, set_view={}), for_the_screen=True)), scene.screen.region.box
    whole = np.column_stack([np.minimum(own[:, 0], box[:, 0]), np.maximum(own[:, 1], box[:, 1])])
    is_larger = (np.ptp(whole, axis=1) > 3 * scene.screen.region.spans).any()
    return Region.linear(*map(tuple, whole.tolist())) if is_larger else None


def find_attractors(scene: Scene, checkpoint: Callable[[], None] = lambda: None) -> Attractors:
    model, screen = scene.model, scene.screen
    region, populations = screen.region, _has_populations(model)
    cycles: list[Cycle] = []
    basins, equilibria = None, scene.equilibria
    if kind_of(model).discrete_time:
        return _of_a_map(scene, checkpoint)
    if scene.level and model.system.autonomous:  # each level has an outcome of its own, and a line holds no cycle
        return Attractors([], [], [], {"Outcome": ecology.on_level(scene.level, equilibria)}, [])
    periodic = find_periodic(model, region, checkpoint)
    cycles += periodic.isolated
    if model.system.autonomous:
        equilibria, cycles, basins = _search(scene, region, checkpoint)
        if basins.shares().get(UNKNOWN, 0) > 0.5 and (whole := _whole_picture(scene)):
            equilibria, cycles, basins = _search(scene, whole, checkpoint)
    lines = [screen.polylines([np.vstack([c.points[:: 1 + len(c.points) // 3000], c.points[0]])]) for c in cycles]
    words = {
        "Worth a look": likely_slips(model),
        "Outcome": ecology.outcome(model, scene.equilibria, basins, populations),
        "Invasion": ecology.invasion(model, equilibria) if populations else [],
        "Recovery": ecology.recovery(model, scene.equilibria, cycles) if model.system.autonomous else [],
    }
    return Attractors(
        in_view(cycles, region),
        [(cycle, line, screen.arrowheads(line, 60.0, 330.0, 3)) for cycle, line in zip(cycles, lines, strict=True)],
        _tints(scene, basins) if basins else [],
        {heading: sentences for heading, sentences in words.items() if sentences},
        [
            *periodic.remarks,
            *held_states(model, region, equilibria.isolated, checkpoint),
            *(
                f"{c.name.capitalize()} of period {number(c.period)}: it runs out of view."
                for c in cycles
                if c not in in_view(cycles, region)
            ),
        ],
        _hatch(scene, basins) if basins else None,
    )


def _of_a_map(scene: Scene, checkpoint: Callable[[], None]) -> Attractors:
    model, screen = scene.model, scene.screen
    found = find_map_cycles(model, screen.region, checkpoint)
    cycles = sorted(found.isolated, key=lambda cycle: cycle.stability != "stable")
    drawn = [cycle for cycle in cycles if cycle.stability == "stable"]
    words = {
        "Outcome": ecology.map_outcome(model, scene.equilibria, drawn),
        "Invasion": ecology.map_invasion(model, scene.equilibria) if is_population_model(model) else [],
    }
    if scene.level:
        words = {"Outcome": ecology.on_level(scene.level, scene.equilibria)}
    curves = [(cycle, screen.polylines([cycle.points]), np.zeros((0, 4))) for cycle in drawn]
    said = {heading: sentences for heading, sentences in words.items() if sentences}
    return Attractors(cycles, curves, [], said, [family.description for family in found.families])


def _tints(scene: Scene, basins: Basins) -> list[Tint]:
    """None when one ending fills the view, since a wash of one colour would say nothing."""
    shares = basins.shares()
    undecided = shares.pop(UNKNOWN, 0.0)
    if len(shares) + len(basins.glimpsed) < 2 and undecided < SLIVER:
        return []
    tints = []
    for label in sorted([label for label in shares if label >= 0 or label in _LOSSES][:_MOST_TINTS]):
        padded = np.pad(basins.labels == label, 1, mode="edge").astype(float)
        smooth = sum(padded[i : len(padded) - 2 + i, j : len(padded) - 2 + j] for i, j in np.ndindex(3, 3)) / 9 - 0.5
        name = _LOSSES.get(label) or f"to {ecology.short_name(basins.attractors[label])}"
        rings = outline(scene.screen, np.linspace(0, 1, len(padded) - 2), np.asarray(smooth))
        tints.append(Tint(name, label, rings, None if label in _LOSSES else basins.attractors[label]))
    return tints


def _hatch(scene: Scene, basins: Basins) -> np.ndarray | None:
    """None for a view of closed orbits, which have no outcome to decide."""
    mask, (width, height) = solid_part(basins.labels == UNKNOWN), scene.screen.size
    if not mask.any() or (not basins.attractors and any(e.type == "centre" for e in scene.equilibria.isolated)):
        return None
    up = np.append(np.linspace(0, height, height // 3 + 2), np.nan)
    points = np.stack(np.broadcast_arrays(np.arange(-height, width, _HATCH)[:, None] + up, up), axis=-1).reshape(-1, 2)
    columns, rows = np.rint(np.nan_to_num(points / scene.screen.extent).clip(0, 1) * (len(mask) - 1)).astype(int).T
    inside = mask[rows, columns] & (points[:, 0] >= 0) & (points[:, 0] <= width)
    points[~inside] = np.nan
    between = inside & np.roll(inside, 1) & np.roll(inside, -1)  # a straight stretch needs only its ends
    return points[~between & (inside | np.roll(inside, 1))]

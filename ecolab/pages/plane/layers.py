"""What each layer of the phase plane looks like, and its entry in the legend."""

from collections.abc import Iterator

import numpy as np

from ecolab.document import lab_progress
from ecolab.pages import species
from ecolab.pages.plane.attractors import Tint
from ecolab.pages.plane.findings import Findings
from ecolab.pages.plane.scene import Scene
from ecolab.pages.registry import BASINS, CYCLES, EIGENDIRECTIONS, EQUILIBRIA, LEVELS
from ecolab.plot.marks import (
    DOTTED,
    SHAPES,
    SOLID,
    Arrows,
    Colour,
    Curve,
    Dots,
    Hairline,
    Mark,
    Patch,
    Starts,
    Symbol,
    Travellers,
    shape_of,
    tint,
)
from ecolab.plot.plot import Key
from ecolab.plot.screen import unit
from ecolab.plot.shapes import joined

_CYCLE_DASHES = {"stable": SOLID, "unstable": (9.0, 5.0), "semistable": (3.0, 3.0), "undecided": (3.0, 3.0)}
_LINEAR_DASH = (5.0, 3.0)
_EIGEN_REACH = 52  # pixels
_WASH = 0.15
_SWATCH = 1.6 * _WASH  # a small patch looks paler than a large one
_MOST_DOTS = 400


def backdrop(scene: Scene, findings: Findings) -> Iterator[Mark]:
    """What lies under everything, and stays as it is while an orbit is added or moved."""
    for basin in _tints(scene, findings):
        yield Patch(basin.rings, _colour_of(basin), _WASH)
    if (hatch := _hatch(scene, findings)) is not None:
        yield Curve(hatch, "muted", 1, opacity=0.18)
    if findings.lyapunov:
        yield Patch(findings.lyapunov.rising, "error", _WASH)
    for function in filter(None, (findings.lyapunov, findings.conserved if LEVELS.of(scene.document) else None)):
        if function.levels:
            yield Curve(function.levels.points, "cycle", 1, opacity=0.6)
        if function.trap:
            yield Curve(function.trap.points, "cycle", 2.6)
    if scene.ghost:
        yield from _nullclines(scene.ghost, 0.3)
        yield Curve(scene.ghost.orbits.paths.points, "ink", 1.6, opacity=0.2)


def marks(scene: Scene, findings: Findings) -> Iterator[Mark]:
    """From the bottom layer to the top."""
    if scene.arrows is not None:
        yield _arrows(scene.arrows, "flow", 5.5, length=21)
    if scene.streamlines:
        yield Curve(scene.streamlines[0].points, "flow", 0.9)
        yield _arrows(scene.streamlines[1], "flow", 6.5)
    yield from _nullclines(scene, 1.0)
    for index, rows in enumerate(scene.crossings or ()):
        if _is_shown(scene, index):
            yield _arrows(rows, index, 9.5, length=21, width=1.3)
    yield from _separatrices(scene)
    if scene.level_line:
        yield Curve(scene.level_line.points, "muted", 1.4, DOTTED)
    yield from _generations(scene) if scene.orbits.discrete else _orbits(scene)
    yield from _cycles(scene, findings)
    yield from _counts(scene)
    if scene.linearised:
        yield _arrows(scene.linearised[0], "eigen", 6.5, length=24, width=1.1)
        yield Curve(scene.linearised[1].points, "eigen", 1.8, _LINEAR_DASH)
    if findings.lyapunov and findings.lyapunov.counterexample:
        yield Curve(_cross(scene.screen.pixels(np.array(findings.lyapunov.counterexample)), 6), "error", 2.6)
    if EQUILIBRIA.of(scene.document):
        yield from _continua(scene)
        if EIGENDIRECTIONS.of(scene.document):
            yield from _eigendirections(scene)
    for index, lines in enumerate(scene.nullclines or ()):
        if _is_shown(scene, index):
            yield species.nullcline_name(scene.model, index, lines.points)


def overlay(scene: Scene, starts: np.ndarray, time: float | None) -> Iterator[Mark]:
    """Symbols, and whatever moves by itself."""
    if scene.preview:
        yield Hairline(scene.preview.paths.points[:4000], "preview")
    yield Starts(starts[:_MOST_DOTS])
    if scene.chosen_orbit is not None:
        yield Symbol(tuple(starts[scene.chosen_orbit]), "start", chosen=True)
    drawn, given = lab_progress.marks_of(scene.document)
    if given:
        yield Starts(np.array([given]), highlighted=True)
    for stroke in drawn:
        line = scene.screen.pixels(np.array(stroke))
        if len(line) > 1:
            yield Curve(line, "eigen", 3.4, opacity=0.45)
        else:
            yield Curve(_cross(line[0], 7), "eigen", 3.4, opacity=0.9)
    if EQUILIBRIA.of(scene.document):
        for each in scene.ghost.equilibria.isolated[:_MOST_DOTS] if scene.ghost else ():
            yield Symbol(tuple(each.at), shape_of(each), opacity=0.3)
        for each in scene.equilibria.isolated[:_MOST_DOTS]:
            yield Symbol(tuple(each.at), shape_of(each), chosen=each is scene.chosen_equilibrium)
    if time is not None:
        yield Travellers(scene.orbits.states_at(time), scene.chosen_orbit)


def legend(scene: Scene, findings: Findings) -> Iterator[Key]:
    """The keys of slower findings come last, so that the others hold still as those come and go."""
    document, chosen = scene.document, scene.chosen_equilibrium
    yield from species.nullcline_keys([(k, k) for k in range(2) if scene.nullclines and _is_shown(scene, k)])
    if EQUILIBRIA.of(document):
        shapes = {shape_of(equilibrium) for equilibrium in scene.equilibria.isolated}
        yield from (Key(shape, shape=shape) for shape in SHAPES if shape in shapes)
        if scene.equilibria.continua:
            yield Key("equilibria", width=5)
    if scene.level:
        yield Key(scene.level.equation, "muted", DOTTED, 1.4)
    if scene.separatrices:
        yield Key("separatrix", "separatrix")
    if EQUILIBRIA.of(document) and EIGENDIRECTIONS.of(document) and chosen and chosen.linear.discriminant >= 0:
        yield Key("eigenvectors", "eigen")
    if scene.linearised:
        yield Key("linearised", "eigen", _LINEAR_DASH)
    if len(scene.observed):
        yield Key("counts", "eigen", shape="count")
    if lab_progress.marks_of(document)[0]:
        yield Key("your answer", "eigen", width=3.4)
    if scene.ghost:
        yield Key("pinned", "flow")
    if findings.attractors and CYCLES.of(document):
        for stability in dict.fromkeys(cycle.stability for cycle, *_ in findings.attractors.curves):
            yield Key(f"{stability} cycle", "cycle", _CYCLE_DASHES[stability], 3)
    if findings.conserved and findings.conserved.levels and LEVELS.of(document):
        yield Key("levels of H", "cycle", width=1)
    if findings.lyapunov and findings.lyapunov.levels:
        yield Key("levels of V", "cycle", width=1)
        if findings.lyapunov.rising:
            yield Key("V′ > 0", "error", width=11, opacity=_SWATCH)
    for basin in _tints(scene, findings)[:4]:
        yield Key(basin.name, _colour_of(basin), width=11, opacity=_SWATCH)
    if _hatch(scene, findings) is not None:
        yield Key("outcome undecided", "muted", width=1, shape="hatch", opacity=0.6)


def _arrows(rows: np.ndarray, colour: Colour, head: float, length: float = 0, width: float = 1) -> Arrows:
    """From rows of (x, y, dx, dy)."""
    rows = rows.reshape(-1, 4)
    return Arrows(rows[:, :2], rows[:, 2:], colour, length, head, width)


def _cross(centre: np.ndarray, reach: float) -> np.ndarray:
    return joined(np.array([centre - arm, centre + arm]) for arm in reach * np.array([[1, 1], [1, -1]]))


def _shows_basins(scene: Scene) -> bool:
    """They give way to a Lyapunov function, whose own shading they would muddle."""
    return BASINS.of(scene.document) and scene.document.display.lyapunov == "none"


def _tints(scene: Scene, findings: Findings) -> list[Tint]:
    return findings.attractors.tints if findings.attractors and _shows_basins(scene) else []


def _hatch(scene: Scene, findings: Findings) -> np.ndarray | None:
    return findings.attractors.undecided if findings.attractors and _shows_basins(scene) else None


def _colour_of(basin: Tint) -> Colour:
    return "muted" if basin.shade < 0 else tint(basin.shade)


def _is_shown(scene: Scene, nullcline: int) -> bool:
    return scene.model.variables[nullcline] != lab_progress.withheld_nullcline(scene.document)


def _nullclines(scene: Scene, opacity: float) -> Iterator[Mark]:
    for index, lines in enumerate(scene.nullclines or ()):
        if _is_shown(scene, index):
            yield Curve(lines.points, index, 2, species.NULLCLINE_DASHES[index], opacity)


def _separatrices(scene: Scene) -> Iterator[Mark]:
    """Those that run into a saddle are the heavier, for they are the ones that part outcomes."""
    if found := scene.separatrices:
        incoming = np.repeat(found.incoming, np.diff(found.paths.starts))
        yield Curve(found.paths.points[~incoming], "separatrix", 1.1, opacity=0.75)
        yield Curve(found.paths.points[incoming], "separatrix", 2.2)
        yield _arrows(found.heads, "separatrix", 10)


def _orbits(scene: Scene) -> Iterator[Mark]:
    orbits = scene.orbits
    yield Curve(orbits.paths.points, "ink", 1.2, opacity=0.62 if orbits.count <= 16 else 0.45, rough=orbits.is_draft)
    yield _arrows(orbits.heads, "muted", 8.5)
    for half in () if scene.chosen_orbit is None else orbits.halves(scene.chosen_orbit):
        yield Curve(orbits.paths.line(half), "ink", 1.9)
        yield _arrows(orbits.heads[half], "ink", 11)


def _generations(scene: Scene) -> Iterator[Mark]:
    """Dots, for the states between them are never visited. A faint line gives the order of the first few."""
    solution, chosen = scene.orbits.solution, scene.chosen_orbit
    dots, size = scene.screen.pixels(solution.steps[:, 1:3]), 5 if scene.until <= 150 else 3
    yield Dots(dots, "ink", 0.8 * size, 0.5)
    if chosen is not None:
        own = dots[solution.offsets[chosen] : solution.offsets[chosen + 1]]
        yield Curve(own[:60], "ink", 1, opacity=0.35)
        yield Dots(own, "ink", size)


def _cycles(scene: Scene, findings: Findings) -> Iterator[Mark]:
    if not findings.attractors or not CYCLES.of(scene.document):
        return
    for cycle, line, heads in findings.attractors.curves:
        if cycle.of_a_map:
            yield Dots(line.points, "cycle", 10)
        else:
            yield Curve(line.points, "paper", 4.4)
            yield Curve(line.points, "cycle", 3.2, _CYCLE_DASHES[cycle.stability])
            yield _arrows(heads, "cycle", 14)


def _counts(scene: Scene) -> Iterator[Mark]:
    if len(scene.observed) > 300:
        yield Dots(scene.screen.pixels(scene.observed), "eigen", 2.5)
    elif len(scene.observed):
        dots = scene.screen.pixels(scene.observed)
        yield Curve(dots, "eigen", 1, opacity=0.45)  # their order in time
        yield Dots(dots, "paper", 9.5)
        yield Dots(dots, "eigen", 7)


def _continua(scene: Scene) -> Iterator[Mark]:
    for continuum in scene.equilibria.continua:
        if not continuum.fills_an_area:
            for part, sign in continuum.parts():  # filled where it attracts and hollow where it repels, like the dots
                line = scene.screen.polylines([part]).points
                yield Curve(line, "ink" if sign else "muted", 5.5)
                if sign > 0:
                    yield Curve(line, "paper", 2.8)
        if continuum.fills_an_area or len(continuum.points) == 1:
            yield Dots(scene.screen.pixels(continuum.points), "muted", 4)


def _eigendirections(scene: Scene) -> Iterator[Mark]:
    chosen, screen = scene.chosen_equilibrium, scene.screen
    if not chosen or chosen.eigenvalues.imag.any():
        return
    centre = screen.pixels(chosen.at)
    for value, vector in zip(chosen.eigenvalues.real, chosen.linear.eigenvectors.real, strict=False):
        both_ways = unit(screen.velocities(chosen.at, vector)) * np.array([[1], [-1]])
        yield Curve(centre + _EIGEN_REACH * both_ways, "eigen", 2.2)
        if growth := abs(value) - 1 if scene.orbits.discrete else value:
            yield Arrows(centre + 0.7 * _EIGEN_REACH * both_ways, np.sign(growth) * both_ways, "eigen", head=11)

"""What each layer of a scene looks like. The window and the exports draw from this one description."""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from ecolab.analysis.screen import unit
from ecolab.model.model import Point
from ecolab.model.text.characters import display_name
from ecolab.pages.registry import (
    BASINS,
    CYCLES,
    EIGENDIRECTIONS,
    EQUILIBRIA,
    LEVELS,
)
from ecolab.ui import symbols
from ecolab.ui.marks import Areas, Mark, Placement, Strokes, arrowheads, arrows, paint_vectors, segments
from ecolab.ui.symbols import Key
from ecolab.ui.theme import Theme, faded
from ecolab.workspace.findings import Findings
from ecolab.workspace.labs import course
from ecolab.workspace.scene import Scene
from ecolab.workspace.survey import Tint

NULLCLINE_DASHES = ((0.0, 0.0), (7.0, 4.0))
_EIGEN_REACH = 52  # pixels
_CYCLE_DASHES = {"stable": (0.0, 0.0), "unstable": (9.0, 5.0), "semistable": (3.0, 3.0), "undecided": (3.0, 3.0)}
_LEVEL_DASH = (2.0, 3.0)
_WASH = 0.15
_MOST_DOTS = 400


def backdrop(scene: Scene, findings: Findings, theme: Theme) -> Iterator[Mark]:
    """What lies under everything, and stays as it is while an orbit is added or moved."""
    for tint in _tints(scene, findings):
        yield Areas(tint.rings, _tint_colour(tint, theme))
    if findings.lyapunov:
        yield Areas(findings.lyapunov.rising, faded(theme.error, _WASH))
    for overlay in filter(None, (findings.lyapunov, findings.conserved if LEVELS.of(scene.document) else None)):
        if overlay.levels:
            yield Strokes(overlay.levels.points, faded(theme.cycle, 0.6), theme.weight)
        if overlay.trap:
            yield Strokes(overlay.trap.points, QColor(theme.cycle), 2.6 * theme.weight)
    if scene.ghost:
        yield from _nullclines(scene.ghost, theme, 0.3)
        yield Strokes(scene.ghost.orbits.paths.points, faded(theme.ink, 0.2), 1.6 * theme.weight)


def _tints(scene: Scene, findings: Findings) -> list[Tint]:
    """They give way to a Lyapunov function, whose own shading they would muddle."""
    display = scene.document.display
    return findings.survey.tints if findings.survey and BASINS.of(scene.document) and display.lyapunov == "none" else []


def _tint_colour(tint: Tint, theme: Theme) -> QColor:
    return faded(theme.muted if tint.shade < 0 else theme.tints[tint.shade % len(theme.tints)], _WASH)


def marks(scene: Scene, findings: Findings, theme: Theme) -> Iterator[Mark]:
    """From the bottom layer to the top."""
    weight, flow = theme.weight, QColor(theme.flow)
    if scene.arrows is not None:
        yield from arrows(scene.arrows, 21, 5.5 * weight**0.5, weight, flow)
    if scene.streamlines:
        yield Strokes(scene.streamlines[0].points, flow, 0.9 * weight)
        yield arrowheads(scene.streamlines[1], 6.5 * weight**0.5, flow)
    yield from _nullclines(scene, theme, 1.0)
    for rows, colour, name in zip(scene.crossings or (), theme.species, scene.model.variables, strict=False):
        if name != course.withheld_nullcline(scene.document):
            yield from arrows(rows, 21, 9.5 * weight**0.5, 1.3 * weight, QColor(colour))
    yield from _separatrices(scene, theme)
    if scene.level_line:
        yield Strokes(scene.level_line.points, QColor(theme.muted), 1.4 * weight, _LEVEL_DASH)
    yield from _orbits(scene, theme)
    if findings.survey and CYCLES.of(scene.document):
        for cycle, line, heads in findings.survey.curves:
            if cycle.of_a_map:
                yield Strokes(segments(line.points, line.points + 0.01), QColor(theme.cycle), 10 * weight**0.6)
                continue
            yield Strokes(line.points, QColor(theme.paper), 4.4 * weight)
            yield Strokes(line.points, QColor(theme.cycle), 3.2 * weight, _CYCLE_DASHES[cycle.stability])
            yield arrowheads(heads, 14 * weight**0.5, QColor(theme.cycle))
    if len(scene.observed):
        dots, few = scene.screen.pixels(scene.observed), len(scene.observed) <= 300
        yield from [Strokes(dots, faded(theme.eigen, 0.45), weight)] * few  # their order in time
        for colour, size in ((theme.paper, 9.5), (theme.eigen, 7)) if few else ((theme.eigen, 2.5),):
            yield Strokes(segments(dots, dots + 0.01), QColor(colour), size * weight**0.6)
    if scene.linearised:
        yield from arrows(scene.linearised[0], 24, 6.5 * weight**0.5, 1.1 * weight, QColor(theme.eigen))
        yield Strokes(scene.linearised[1].points, QColor(theme.eigen), 1.8 * weight, (5, 3))
    if findings.lyapunov and findings.lyapunov.counterexample:
        centre, arms = scene.screen.pixels(np.array(findings.lyapunov.counterexample)), np.array([[6.0, 6], [6, -6]])
        yield Strokes(segments(centre - arms, centre + arms), QColor(theme.error), 2.6 * weight)
    if EQUILIBRIA.of(scene.document):
        yield from _continua(scene, theme)
        if EIGENDIRECTIONS.of(scene.document):
            yield from _eigendirections(scene, theme)


def inputs(scene: Scene) -> tuple[object, ...]:
    """What `marks` depends on. While each of these stays the same object, so does the picture."""
    layers = scene.arrows, scene.streamlines, scene.ghost, scene.nullclines, scene.crossings, scene.orbits
    return (
        *layers,
        scene.separatrices,
        scene.linearised,
        scene.observed,
        scene.equilibria,
        scene.chosen_equilibrium,
        scene.chosen_orbit,
        scene.document.display,
        course.withheld_nullcline(scene.document),
    )


def _nullclines(scene: Scene, theme: Theme, opacity: float) -> Iterator[Mark]:
    styles, weight = zip(scene.model.variables, theme.species, NULLCLINE_DASHES, strict=False), theme.weight
    for lines, (name, colour, (dash, gap)) in zip(scene.nullclines or (), styles, strict=False):
        if name != course.withheld_nullcline(scene.document):
            yield Strokes(lines.points, faded(colour, opacity), 2 * weight, (dash * weight, gap * weight))


def _separatrices(scene: Scene, theme: Theme) -> Iterator[Mark]:
    """Those that run into a saddle are the heavier, for they are the ones that part fates."""
    if found := scene.separatrices:
        incoming = np.repeat(found.incoming, np.diff(found.paths.starts))
        yield Strokes(found.paths.points[~incoming], faded(theme.separatrix, 0.75), 1.1 * theme.weight)
        yield Strokes(found.paths.points[incoming], QColor(theme.separatrix), 2.2 * theme.weight)
        yield arrowheads(found.heads, 10 * theme.weight**0.5, QColor(theme.separatrix))


def _orbits(scene: Scene, theme: Theme) -> Iterator[Mark]:
    orbits, weight = scene.orbits, theme.weight
    if orbits.discrete:
        yield from _generations(scene, theme)
        return
    others = faded(theme.ink, 0.62 if orbits.count <= 16 else 0.45)
    yield Strokes(orbits.paths.points, others, 1.2 * weight)
    yield arrowheads(orbits.heads, 8.5 * weight**0.5, QColor(theme.muted))
    if scene.chosen_orbit is not None:
        for half in orbits.halves(scene.chosen_orbit):
            yield Strokes(orbits.paths.line(half), QColor(theme.ink), 1.9 * weight)
            yield arrowheads(orbits.heads[half], 11 * weight**0.5, QColor(theme.ink))


def _generations(scene: Scene, theme: Theme) -> Iterator[Mark]:
    """Dots, for the states between them are never visited. A faint line gives the order of the first few."""
    solution, weight, chosen = scene.orbits.solution, theme.weight, scene.chosen_orbit
    dots = scene.screen.pixels(solution.steps[:, 1:3])
    size = (5 if scene.until <= 150 else 3) * weight**0.6
    yield Strokes(segments(dots, dots + 0.01), faded(theme.ink, 0.5), 0.8 * size)
    if chosen is not None:
        own = dots[solution.offsets[chosen] : solution.offsets[chosen + 1]]
        yield Strokes(own[:60], faded(theme.ink, 0.35), weight)
        yield Strokes(segments(own, own + 0.01), QColor(theme.ink), size)


def _continua(scene: Scene, theme: Theme) -> Iterator[Mark]:
    for continuum in scene.equilibria.continua:
        if not continuum.fills_an_area:
            for part, sign in continuum.parts():  # filled where it attracts and hollow where it repels, like the dots
                line = scene.screen.polylines([part]).points
                yield Strokes(line, QColor(theme.ink if sign else theme.muted), 5.5 * theme.weight)
                if sign > 0:
                    yield Strokes(line, QColor(theme.paper), 2.8 * theme.weight)
        if continuum.fills_an_area or len(continuum.points) == 1:
            dots = scene.screen.pixels(continuum.points)
            yield Strokes(segments(dots, dots + 0.01), QColor(theme.muted), 4 * theme.weight)


def _eigendirections(scene: Scene, theme: Theme) -> Iterator[Mark]:
    chosen, screen = scene.chosen_equilibrium, scene.screen
    if not chosen or chosen.eigenvalues.imag.any():
        return
    centre, colour = screen.pixels(chosen.at), QColor(theme.eigen)
    for value, vector in zip(chosen.eigenvalues.real, chosen.linear.eigenvectors.real, strict=False):
        both_ways = unit(screen.velocities(chosen.at, vector)) * np.array([[1], [-1]])
        value = abs(value) - 1 if scene.orbits.discrete else value
        yield Strokes(centre + _EIGEN_REACH * both_ways, colour, 2.2 * theme.weight)
        if value:
            heads = np.hstack([centre + 0.7 * _EIGEN_REACH * both_ways, np.sign(value) * both_ways])
            yield arrowheads(heads, 11 * theme.weight**0.5, colour)


def paint_points(
    painter: QPainter, scene: Scene, theme: Theme, placement: Placement, frame: QRectF, chosen: bool
) -> None:
    """Starts and equilibria. They may overhang the frame, as so many lie on its edge."""
    frame = frame.adjusted(-1, -1, 1, 1)

    left, top, right, bottom = frame.left(), frame.top(), frame.right(), frame.bottom()

    def visible(states: Sequence[Point | np.ndarray]) -> dict[int, tuple[float, float]]:
        places = placement.apply(scene.screen.pixels(np.array(states, float))).tolist() if states else []
        return {index: (x, y) for index, (x, y) in enumerate(places) if left <= x <= right and top <= y <= bottom}

    starts = visible(scene.model.starts[:_MOST_DOTS])
    symbols.paint_starts(painter, list(starts.values()), theme)
    if chosen and scene.chosen_orbit in starts:
        symbols.paint_starts(painter, [starts[scene.chosen_orbit]], theme, True)
    drawn, given = course.marks_of(scene.document)
    symbols.paint_starts(painter, list(visible([given] if given else []).values()), theme, True)
    for stroke in drawn:
        line = scene.screen.pixels(np.array(stroke))
        arms = np.array([[7.0, 7], [7, -7]])
        line = line if len(line) > 1 else segments(line - arms, line + arms)
        paint_vectors(
            painter,
            [Strokes(line, faded(theme.eigen, 0.45 if len(stroke) > 1 else 0.9), 3.4 * theme.weight)],
            placement,
            frame.adjusted(-8, -8, 8, 8),
        )
    if not EQUILIBRIA.of(scene.document):
        return
    for layer, opacity in ((scene.ghost, 0.3), (scene, 1.0)):
        equilibria = layer.equilibria.isolated[:_MOST_DOTS] if layer else ()
        painter.setOpacity(opacity)
        for index, point in visible([equilibrium.at for equilibrium in equilibria]).items():
            ringed = chosen and equilibria[index] is scene.chosen_equilibrium
            symbols.paint_equilibrium(painter, QPointF(*point), symbols.shape_of(equilibria[index]), theme, ringed)
    painter.setOpacity(1)


def legend(scene: Scene, findings: Findings, theme: Theme) -> list[Key]:
    """The keys of slower findings come last, so that the others hold still as those come and go."""
    _display, chosen, keys = scene.document.display, scene.chosen_equilibrium, []
    if scene.nullclines:
        for name, colour, dash in zip(scene.model.variables, theme.species, NULLCLINE_DASHES, strict=True):
            words = display_name(name) + (" unchanged" if scene.orbits.discrete else "′ = 0")
            keys += [Key(words, colour, dash)] * (name != course.withheld_nullcline(scene.document))
    if EQUILIBRIA.of(scene.document):
        shapes = {symbols.shape_of(equilibrium) for equilibrium in scene.equilibria.isolated}
        keys += [Key(shape, shape=shape) for shape in symbols.SHAPES if shape in shapes]
        keys += [Key("equilibria", theme.ink, width=5)] * bool(scene.equilibria.continua)
    if scene.level:
        keys.append(Key(scene.level.equation, theme.muted, _LEVEL_DASH, 1.4))
    if scene.separatrices:
        keys.append(Key("separatrix", theme.separatrix))
    if (
        EQUILIBRIA.of(scene.document)
        and EIGENDIRECTIONS.of(scene.document)
        and chosen
        and chosen.linear.discriminant >= 0
    ):
        keys.append(Key("eigenvectors", theme.eigen))
    keys += [Key("linearised", theme.eigen, (5, 3))] * bool(scene.linearised)
    keys += [Key("counts", theme.eigen, shape="count")] * bool(len(scene.observed))
    keys += [Key("your answer", theme.eigen, width=3.4)] * bool(course.marks_of(scene.document)[0])
    keys += [Key("pinned", theme.flow)] * bool(scene.ghost)
    if findings.survey and CYCLES.of(scene.document):
        kinds = dict.fromkeys(cycle.stability for cycle, *_ in findings.survey.curves)
        keys += [Key(f"{kind} cycle", theme.cycle, _CYCLE_DASHES[kind], 3) for kind in kinds]
    if findings.conserved and findings.conserved.levels and LEVELS.of(scene.document):
        keys.append(Key("levels of H", theme.cycle, width=1))
    if findings.lyapunov and findings.lyapunov.levels:
        keys.append(Key("levels of V", theme.cycle, width=1))
        keys += [Key("V′ > 0", _swatch(faded(theme.error, _WASH)), width=11)] * bool(findings.lyapunov.rising)
    return keys + [Key(tint.name, _swatch(_tint_colour(tint, theme)), width=11) for tint in _tints(scene, findings)[:4]]


def _swatch(wash: QColor) -> str:
    """A little stronger, since a small patch looks paler than a large one."""
    return faded(wash.name(), 1.6 * _WASH).name(QColor.NameFormat.HexArgb)

"""The things of the phase plane, and of the time series under it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.plane.basins import BELOW_ZERO
from ecolab.engine import evaluate
from ecolab.explain.reasoning.disturbances import cycle_meaning
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import common
from ecolab.explain.sentences.meanings import plane as words
from ecolab.explain.sentences.names import equilibrium_name
from ecolab.model.model import Model
from ecolab.pages.meanings import shared
from ecolab.pages.meanings.sorter import Sorter
from ecolab.pages.plane.findings import Findings
from ecolab.pages.plane.scene import Scene
from ecolab.plot.marks import DOTTED, SOLID, Arrows, Curve, Dots, Mark, Patch, Starts, Symbol, tint
from ecolab.plot.plot import Hit, Key


def describe(s: Sorter, scene: Scene, findings: Findings) -> None:
    s.add(words.UNDECIDED, s.marks(Curve, "muted", lambda curve: curve.opacity < 1), s.keys(shape="hatch"), quiet=True)
    ghost = s.marks(
        Curve, where=lambda curve: any(curve is mark for mark in s.plot.backdrop) and curve.colour != "cycle"
    )
    ghost += s.marks(Symbol, where=lambda symbol: symbol.opacity < 1)
    answer = [mark for mark in s.plot.overlay if isinstance(mark, Curve)]
    s.add(
        words.YOUR_ANSWER, s.marks(Curve, where=lambda c: any(c is mark for mark in answer)), s.keys("eigen", width=3.4)
    )
    shared.equilibria(s, scene.equilibria.isolated, lambda at: at)
    _continua(s, scene)
    nullclines(s, scene.model, (0, 1), (0, 1))
    _cycles(s, scene, findings)
    _starts(s, scene)
    _separatrices(s)
    _near_the_chosen_one(s, scene)
    if scene.level:
        s.lines(words.level(scene.level.equation), "muted", DOTTED)
    _orbits(s, scene)
    shared.counts(s, "eigen")
    s.add(common.COUNTS_IN_ORDER, s.marks(Curve, "eigen"))
    _functions(s, findings)
    s.add(common.PINNED, ghost, s.keys("flow"))
    for basin in findings.attractors.tints if findings.attractors else ():
        escapes = basin.shade < 0
        patches = s.marks(Patch, where=lambda patch, rings=basin.rings: patch.rings is rings)  # type: ignore[misc]
        keys = s.keys("muted" if escapes else tint(basin.shade), area=True)
        name = ""
        if isinstance(basin.goal, Equilibrium):
            others = [each.at for each in scene.equilibria.isolated]
            name = equilibrium_name(s.model, basin.goal.at, others, populations=s.populations)
        loss = words.BELOW_ZERO if basin.shade == BELOW_ZERO else words.ESCAPE
        s.add(loss if escapes else words.basin(basin.name, name), patches, keys)
    flow(s, scene.model, (0, 1))


def series(s: Sorter) -> None:
    shared.sizes_in_time(s)


def nullclines(s: Sorter, model: Model, colours: Sequence[int], axes: Sequence[int]) -> None:
    """Of a planar model. Each of its variables has a colour, and an axis: 0 if it runs across."""
    curves, keys = list[Mark](), list[Key]()
    for index, (colour, axis) in enumerate(zip(colours, axes, strict=True)):
        own, general = s.marks(Curve, colour), words.nullcline(model, index, axis, s.discrete)
        s.add(general, [*own, *s.names(colour)], at=partial(_on_a_nullcline, s, model, index, axis, general))
        curves, keys = curves + own, keys + s.keys(colour)
    s.add(words.nullclines(model.system.autonomous), curves, keys, quiet=True)


def _on_a_nullcline(s: Sorter, model: Model, index: int, axis: int, general: Meaning, hit: Hit) -> Meaning:
    """On an axis that is never left, the reason is another."""
    own, other = (s.plot.y, s.plot.x) if axis else (s.plot.x, s.plot.y)
    if abs(hit.place[axis]) < 2e-3 * (own.high - own.low) and not own.logarithmic:
        along = np.outer(np.linspace(other.low, other.high, 24)[1:-1], np.arange(2) != index)
        if not any(evaluate.rates(model, along, time)[:, index].any() for time in (0.0, 0.37)):
            return words.nullcline_on_axis(model, index, s.populations)
    return general


def flow(s: Sorter, model: Model, order: tuple[int, ...]) -> None:
    """`order` says which of a planar model's variables runs across, and which up."""

    def told(hit: Hit) -> Meaning:
        rates = evaluate.rates(model, np.array(hit.place)[list(order)])[0]
        return words.arrow(model, np.sign(np.nan_to_num(rates)).tolist())

    streams = s.marks(Curve, "flow", lambda curve: s.plot.screen and curve.width < 1)
    marks = [*streams, *s.marks(Arrows, "flow")]
    s.add(words.flow(model, bool(streams), s.discrete), marks, at=told, quiet=True)


def _continua(s: Sorter, scene: Scene) -> None:
    lines, dots = s.marks(Curve, where=lambda curve: curve.width == 5.5), s.marks(Dots, "muted")
    curves = scene.equilibria.continua

    def told(hit: Hit) -> Meaning:
        measured = scene.screen.region.measured
        gaps = [np.hypot(*(measured(each.points) - measured(np.array(hit.place))).T).min() for each in curves]
        return words.continuum(curves[int(np.argmin(gaps))].description)

    is_an_area = any(each.fills_an_area for each in curves)
    s.add(words.CONTINUUM, [*lines, *dots], s.keys("ink", width=5), told, quiet=is_an_area)


def _cycles(s: Sorter, scene: Scene, findings: Findings) -> None:
    noun = "cycle" if s.discrete else "limit cycle" if s.model.system.autonomous else "periodic solution"
    looks: dict[str, None] = {}
    for cycle, line, _ in findings.attractors.curves if findings.attractors else ():
        marks = s.marks(Curve | Dots, "cycle", lambda mark, line=line: mark.points is line.points)  # type: ignore[misc]
        s.add(cycle_meaning(s.model, cycle), marks)
        looks[cycle.stability] = None
    # The legend has one key for each stability, in the same order.
    for stability, key in zip(looks, s.keys("cycle", width=3), strict=False):
        s.add(common.cycle(stability, noun), [], [key])


def _separatrices(s: Sorter) -> None:
    def told(hit: Hit) -> Meaning:
        assert isinstance(hit.mark, Curve)
        return words.OUT_OF_A_SADDLE if hit.mark.opacity < 1 else words.SEPARATRIX

    s.lines(words.EITHER_SEPARATRIX, "separatrix", at=told)


def _starts(s: Sorter, scene: Scene) -> None:
    s.add(words.GIVEN_START, s.marks(Starts, where=lambda starts: starts.highlighted))
    s.add(common.START, s.marks(Starts), at=lambda hit: common.start(scene.model, hit.row, movable=True))


def _near_the_chosen_one(s: Sorter, scene: Scene) -> None:
    chosen = scene.chosen_equilibrium
    vectors = s.marks(Curve, "eigen", lambda curve: curve.dash == SOLID and curve.width > 2)
    values = {
        id(curve): value for curve, value in zip(vectors, chosen.eigenvalues.real if chosen else (), strict=False)
    }

    def told(hit: Hit) -> Meaning:
        return words.eigenvector(float(values[id(hit.mark)]), s.discrete)

    if scene.model.system.autonomous:
        s.add(words.EIGENVECTORS, vectors, s.keys("eigen", SOLID), told)
    else:
        s.add(words.FROZEN_EIGENVECTORS, vectors, s.keys("eigen", SOLID))
    dashed = s.marks(Curve, "eigen", lambda curve: curve.dash != SOLID)
    s.add(words.LINEARISED, [*dashed, *s.marks(Arrows, "eigen", lambda arrows: arrows.length)], s.keys("eigen"))


def _orbits(s: Sorter, scene: Scene) -> None:
    orbits = scene.orbits
    if orbits.discrete:
        marks, firsts = s.marks(Dots, "ink", lambda dots: dots.opacity < 1), orbits.solution.offsets
    else:
        marks, firsts = s.marks(Curve, "ink", lambda curve: curve.points is orbits.paths.points), orbits.paths.starts
    if orbits.count:
        s.add(common.ORBIT, marks, at=partial(_orbit, s, scene, firsts), quiet=orbits.count > shared.FEW_ORBITS)


def _orbit(s: Sorter, scene: Scene, firsts: np.ndarray, hit: Hit) -> Meaning:
    is_past, number = divmod(int(np.searchsorted(firsts, hit.row, "right")) - 1, scene.orbits.count)
    return common.past_of_orbit(number) if is_past else shared.orbit(s, number)


def _functions(s: Sorter, findings: Findings) -> None:
    """Their keys look alike, and H comes before V."""
    keys, drawn = s.keys("cycle"), []
    for function, meaning in ((findings.conserved, words.LEVELS_OF_H), (findings.lyapunov, words.LEVELS_OF_V)):
        levels = function.levels if function else None
        if curves := s.marks(Curve, "cycle", lambda curve, levels=levels: levels and curve.points is levels.points):  # type: ignore[misc]
            drawn.append((meaning, curves))
    for (meaning, curves), key in zip(drawn, keys, strict=False):
        s.add(meaning, curves, [key], quiet=True)
    s.add(words.TRAP, s.marks(Curve, "cycle"))
    s.add(common.COUNTEREXAMPLE, s.marks(Curve, "error"))
    s.areas(common.V_RISES, "error")

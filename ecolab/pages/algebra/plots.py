"""Formulas laid over what the engine computes: solutions over orbits, and thresholds over the map of outcomes."""

import contourpy
import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.solutions import solution_at
from ecolab.analysis.algebra.conditions import FAILS
from ecolab.analysis.algebra.places import places_of
from ecolab.analysis.algebra.present import Present
from ecolab.analysis.algebra.results import Threshold
from ecolab.explain.reasoning.algebra.sections import Known
from ecolab.explain.reasoning.algebra.thresholds import NAMES
from ecolab.kinds import kind_of
from ecolab.model.text.characters import canonical, display_name
from ecolab.pages.context import PageContext
from ecolab.plot.marks import DASHED, DOTTED, SOLID, SPECIES_DASHES, Curve, Dots, Mark
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.shapes import joined, pairs
from ecolab.plot.time_axis import on_time_axis

_MOST_ORBITS = 8
_DASHES = {"fold": SOLID, "transcritical": DASHED, "pitchfork": DASHED}
_CELLS = 120


def can_be_drawn(known: Known) -> bool:
    own = known.value("solution")
    return bool(own and (own.forms or own.integrand) and known.model.starts and not known.model.interventions)


def orbits_in_time(context: PageContext, known: Known) -> Plot:
    """Every orbit of one species, or the chosen orbit of several."""
    model, size, chosen = context.model, len(context.model.variables), context.document.chosen_orbit
    orbits = range(min(len(model.starts), _MOST_ORBITS)) if size == 1 or chosen is None else [chosen]
    lines, marks = [context.traces.lines[orbit] for orbit in orbits], list[Mark]()
    for times, states in lines:
        marks += [Curve(pairs(times, x), k, 1.8, SPECIES_DASHES[k % 5]) for k, x in enumerate(states.T)]
    keys = [Key(display_name(name), k, SPECIES_DASHES[k % 5]) for k, name in enumerate(model.variables)]
    if can_be_drawn(known):
        keys = [*([Key("computed", 0)] if size == 1 else keys), Key("the formula", "ink", shape="count")]
        marks += [
            _formula(context, known, model.starts[k], times[-1]) for k, (times, _) in zip(orbits, lines, strict=True)
        ]
    seen = np.concatenate([np.zeros(1), *(states[np.isfinite(states)] for _, states in lines)])
    limit = 3 * np.abs(context.region.box).max()
    ends = context.steady_range("orbits", max(seen.min(), -limit), min(seen.max(), limit))
    y = context.axis() if size == 1 else Scale(*ends)
    plot = Plot("Orbits against time", context.time_axis, y, marks, keys if len(keys) > 1 else ())
    return on_time_axis(plot, context.document, None, named=False)


def _formula(context: PageContext, known: Known, start: tuple[float, ...], end: float) -> Dots:
    solution, discrete = known.value("solution"), kind_of(context.model).discrete_time
    times = np.arange(0, min(context.until, 200) + 1) if discrete else np.linspace(0, context.until, 41)
    times = times[times <= end]
    values = {name: np.full(len(times), x) for name, x in Present(known.letters, context.model, start).values.items()}
    states = solution_at(known.letters, solution, values | {"t": times})
    if solution.until_zero:
        states[~np.logical_and.accumulate(states[:, 0] > 0)] = np.nan
    points = np.concatenate([pairs(times, x) for x in states.T])
    return Dots(points[np.isfinite(points).all(axis=1)], "ink", 4.5)


def threshold_curves(known: Known, names: tuple[str, str], x: Scale, y: Scale) -> tuple[list[Mark], list[Key]]:
    marks, keys = list[Mark](), dict[str, Key]()
    for each in known.value("thresholds") or ():
        if len(points := _curve(known, each, names, x, y)):
            dash = _DASHES.get(each.type, DOTTED)
            marks.append(Curve(points, "ink", 2.0, dash))
            keys[each.type] = Key(f"{NAMES[each.type]}, by formula", "ink", dash)
    return marks, list(keys.values())


@np.errstate(all="ignore")
def _curve(known: Known, own: Threshold, names: tuple[str, str], x: Scale, y: Scale) -> np.ndarray:
    """Where its two sides are equal, leaving out poles and the part on which nothing happens."""
    assert known.equilibria
    equilibrium, when = known.equilibria.found[own.equilibria[0]], own.when
    if when is None:
        return np.zeros((0, 2))

    def at(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = {name: np.full(len(points), value) for name, value in known.now.values.items()}
        values |= dict(zip(map(canonical, names), points.T, strict=True))
        if "_star" in own.condition or any(name.endswith("_star") for name in when.names):
            values = places_of(known.letters, equilibrium, values)[0]
        gap = formulas.evaluate(own.left, values) - formulas.evaluate(own.right, values)
        return gap, when.state(values) != FAILS

    across, up = (np.linspace(scale.low, scale.high, _CELLS) + 1e-7 * (scale.high - scale.low) for scale in (x, y))
    gaps = at(np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2))[0].reshape(_CELLS, _CELLS)
    lines = contourpy.contour_generator(across, up, np.ma.masked_invalid(gaps), line_type="Separate").lines(0)
    if not lines:
        return np.zeros((0, 2))
    points, cell = joined(list(map(np.asarray, lines))), np.array([across[1] - across[0], up[1] - up[0]])
    gap, counts = at(points)
    beside = np.fmax.reduce([np.abs(at(points + 3 * cell * step)[0]) for step in ((1, 0), (-1, 0), (0, 1), (0, -1))])
    points[~(counts & (np.abs(gap) < 0.2 * beside))] = np.nan
    return points if np.isfinite(points).sum() > 6 else points[:0]

"""A view and a time span for a model that was given none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ecolab.analysis.cycles.forcing import forcing_period
from ecolab.analysis.cycles.limit_cycles import Cycle, find_cycles, in_view
from ecolab.analysis.ecology.populations import invariant_faces, is_feasible, is_population_model, under_a_quota
from ecolab.analysis.equilibria import roots
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, Equilibria, Equilibrium, find_equilibria
from ecolab.analysis.invariants.closed import lift, region_on
from ecolab.analysis.orbits import excursions
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import state_switches
from ecolab.engine.intervals import around
from ecolab.engine.reference import Reference
from ecolab.engine.solvers.timeline import switches
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import TIME, substitute, symbol
from ecolab.model.interventions import last_time
from ecolab.model.level import level_of
from ecolab.model.model import Model
from ecolab.model.system import Interval, Parameter, System, once_per_system

_FARTHEST = 1e30
_FINEST = 1e-24
_NEAR = 10.0
_MOST_STARTS = 8
_MOST_SHOWN = 20  # of an endless row of equilibria, the nearest few will do
_ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def round_up(value: float) -> float:
    """The next number away from zero that an axis would end on."""
    if value == 0:
        return 0.0
    exponent = math.floor(math.log10(abs(value)))
    steps = _round_numbers(exponent)
    return math.copysign(next((step for step in steps if step >= abs(value) * (1 - 1e-12)), abs(value)), value)


@cache
def _round_numbers(exponent: int) -> tuple[float, ...]:
    return tuple(float(f"{step}e{exponent}") for step in _ROUND_NUMBERS)


def choose_view(model: Model, for_the_screen: bool = False) -> tuple[Interval, ...]:
    """The model's own ranges; for a variable without one, a range that holds the equilibria, cycles and starts.

    A view `for_the_screen` leaves out the negative states that a quota leads to.
    """
    if kind_of(model).staged:
        return ((0.0, 1.0),) * len(model.variables)  # its pages scale themselves
    if len(model.view) == len(model.variables):
        return tuple(model.view[name] for name in model.variables)
    has_a_quota = for_the_screen and bool(under_a_quota(model))
    populations, size = has_a_quota or is_population_model(model), len(model.variables)
    ranges = tuple(model.view.get(name, (0 if populations else -_FARTHEST, _FARTHEST)) for name in model.variables)
    starts, level = np.reshape(model.starts, (-1, size)), level_of(model)
    if level:
        resting = lift(level, _landmarks(level.reduced, tuple(ranges[k] for k in level.kept))[0])
        resting, proven = resting[is_feasible(model, resting)] if populations else resting, True
    else:
        resting, proven = _landmarks(model, ranges)
    if populations and not (proven or model.starts) and (total := _size_of_an_outbreak(model)):
        return tuple(model.view.get(name, (0.0, round_up(total))) for name in model.variables)
    points = np.concatenate([resting, starts, _at_frozen_times(model, ranges) if not level else starts])
    visited = (
        [excursions.from_start(model, start) for start in starts[:_MOST_STARTS]] if kind_of(model).differential else []
    )
    alone = size == 1 and (model.starts or state_switches(model.system))
    if kind_of(model).discrete_time or (not level and (not model.system.autonomous or alone or 2 < size <= 12)):
        visited.append(excursions.from_elsewhere(model, points))
        if len(starts) and not any(map(len, visited)):
            visited.append(5 * starts[:1])
    points = np.concatenate([points, *(_until_negative(each) if has_a_quota else each for each in visited)])
    populations = populations or (kind_of(model).discrete_time and points.min(initial=0) >= 0 and bool(points.any()))
    if size == 1 and points.min(initial=0) >= 0:  # as under a square root, where a negative state has no rate
        populations = populations or bool(
            np.isnan(evaluate.rates(model, np.array([-0.1 * points.max(initial=1)]))).all()
        )
    view = _holding(model, points, populations)
    if not proven and size > 2:  # the search over all scales was too thin, but now the scale is known
        wider = [model.view.get(name, (10 * a, 10 * b)) for name, (a, b) in zip(model.variables, view, strict=True)]
        found = find_equilibria(model, Region.linear(*wider), LIVE_BUDGET).isolated
        more = [e.at for e in found if _is_simple(model, e) and not Region.linear(*view).contains(e.at)]
        view = _holding(model, np.vstack([points, *more[:_MOST_SHOWN]]), populations)
    if size != 2 or kind_of(model).discrete_time or level:
        return view
    region = Region.linear(*view)
    equilibria = find_equilibria(model, region, LIVE_BUDGET).isolated
    cycles = find_cycles(model, region, equilibria)
    repellers = [each for each in equilibria if each.eigenvalues.real.min() > 0 and (each.at.all() or not populations)]
    if repellers and not cycles and all(each.leading_stability != "stable" for each in equilibria):
        cycles = _distant_cycles(model, region, repellers)
    outside = [(cycle.min, cycle.max) for cycle in cycles if cycle not in in_view(cycles, region)]
    return _holding(model, np.vstack([points, *outside]), populations) if outside else view


@np.errstate(all="ignore")
def _size_of_an_outbreak(model: Model) -> float:
    """In a closed epidemic any number of susceptibles is at rest, so only the threshold of an outbreak gives a scale.

    The size is the parameter N if there is one, and otherwise a few times that threshold. It is 0 for other models.
    """
    size, trials = len(model.variables), np.logspace(-6, 14, 401)
    for axis in np.eye(size) if 1 < size <= 12 and kind_of(model).differential else ():
        rates, slopes = evaluate.linearise(model, model.system.rates, np.outer(trials, axis))[:2]
        if rates.any() or not np.isfinite(slopes).all():
            continue
        roots_there = np.linalg.eigvals(slopes)
        spreads = roots_there.real.max(axis=1) > 1e-7 * np.abs(roots_there).max(axis=1)
        if spreads[-1] and not spreads[0]:
            threshold = float(trials[spreads.argmax()])
            named = model.parameters.get("N", 0)
            return named if 0.01 < named / threshold < 1000 else 1.0 if 0.03 < threshold < 1 else 3 * threshold
    return 0.0


def _until_negative(states: np.ndarray) -> np.ndarray:
    return states[~np.logical_or.accumulate((states < 0).any(axis=1))]


def _distant_cycles(model: Model, region: Region, repellers: list[Equilibrium]) -> list[Cycle]:
    """A relaxation oscillation can be far larger than anything that the equilibria suggest."""
    for factor in (10, 300):
        if cycles := find_cycles(model, Region.linear(*map(tuple, (factor * region.box).tolist())), repellers):
            return cycles
    return []


def _holding(model: Model, points: np.ndarray, populations: bool) -> tuple[Interval, ...]:
    largest, ranges = float(np.abs(points).max(initial=0)), []
    for name, values, own in zip(model.variables, points.T, excursions.usual_sizes(model, points), strict=True):
        usual = float(own) if own > 10 * largest or own < largest / 10 else largest
        ranges.append(model.view.get(name) or _range_holding(values, usual, populations))
    return tuple(ranges)


def _landmarks(model: Model, ranges: tuple[Interval, ...]) -> tuple[np.ndarray, bool]:
    """The equilibria at every scale, and whether that is proven to be all of them."""
    size = len(ranges)
    found = find_equilibria(
        model, Region(ranges, (False,) * size, _FINEST), 40_000 if size <= roots.FEW_VARIABLES else LIVE_BUDGET
    )
    if found.complete:
        return np.reshape([equilibrium.at for equilibrium in found.isolated], (-1, size)), True
    # Far out, rounding swamps the rates and makes roots of its own; and close in, a plain search sees more.
    near = Region.linear(*((max(low, -_NEAR), _NEAR) if high == _FARTHEST else (low, high) for low, high in ranges))
    closer = find_equilibria(model, near, 20_000) if size <= roots.FEW_VARIABLES else Equilibria()
    trusted = [e.at for e in found.isolated if np.abs(e.at).max() < 1e6 or _is_clear_of_rounding(model, e)]
    points = np.reshape(trusted + [equilibrium.at for equilibrium in closer.isolated], (-1, size))
    if len(trusted) > _MOST_SHOWN:
        reach = np.abs(points).max(axis=1)
        points = points[reach <= np.sort(reach)[8]]
    bounded = [
        _collapsed_if_multiple_root(model, curve.points)
        for curve in found.continua
        if 1e-12 < np.abs(curve.points).max() < 1e9
    ]
    bounded += [curve.points for curve in closer.continua if np.abs(curve.points).max() < 0.9 * _NEAR]
    if size > 2 and closer.continua:  # curves and surfaces run off in pieces, and scatter false lone roots
        simple = [e.at for e in (*found.isolated, *closer.isolated) if _is_simple(model, e)]
        points, bounded = np.reshape(simple, (-1, size)), []
    return _without_traces(model, np.concatenate([points, *bounded])), False


def equilibria_anywhere(model: Model, view: Region) -> np.ndarray:
    """Rows of isolated equilibria at any scale. Some may be missing, and some given twice."""
    level, least = level_of(model), 0 if is_population_model(model) else -_FARTHEST
    own, view = (level.reduced, region_on(level, view)) if level else (model, view)
    size = len(own.variables)
    found = find_equilibria(own, Region(((least, _FARTHEST),) * size, (False,) * size, _FINEST), LIVE_BUDGET)
    isolated = found.isolated
    if not found.complete:  # of an endless row, it may have seen only the far ones
        near = np.maximum(view.box + 2 * view.spans[:, None] * (-1, 1), least)
        if np.all(near[:, 1] > near[:, 0]):
            finest = float(view.spans.min())  # so that it is searched evenly, and no verdict is checked
            nearby = Region(tuple(map(tuple, near.tolist())), (False,) * size, finest)
            isolated += find_equilibria(own, nearby, LIVE_BUDGET).isolated
    # Far out, rounding makes roots of its own, and pieces of a curve of equilibria pass for lone ones.
    places = np.reshape([each.at for each in isolated if found.complete or _is_simple(own, each)], (-1, size))
    places = places[np.abs(places).max(axis=1) < 1e20]
    return lift(level, places) if level else places


@once_per_system
def _frozen(system: System) -> System:
    """With the time as a parameter."""
    clock = symbol("frozen time")
    rates, updates = (substitute(part, {TIME: clock}) for part in (system.rates, system.updates))
    widened = replace(system, parameters=(*system.parameters, Parameter(clock.name, 0.0)), _derived={})
    return widened.derived([replace(v, rate=rate) for v, rate in zip(system.variables, rates, strict=True)], updates)


def _at_frozen_times(model: Model, ranges: tuple[Interval, ...]) -> np.ndarray:
    """With seasons nothing need be at rest. But solutions run near where they would rest if time stood still."""
    if not (period := forcing_period(model)) or len(ranges) > 6:
        return np.zeros((0, len(ranges)))
    tops = []
    for share in (0.03, 0.28, 0.53, 0.78):
        time = float(round(share * period) if kind_of(model).discrete_time else share * period)
        frozen = Model(_frozen(model.system), set_parameters={**model.parameters, "frozen time": time})
        found = find_equilibria(frozen, Region(ranges, (False,) * len(ranges), _FINEST), LIVE_BUDGET).isolated
        if places := [each.at for each in found if _is_simple(frozen, each) and np.abs(each.at).max() < 1e20]:
            tops.append(np.max(places[:_MOST_SHOWN], axis=0))
    return np.median(tops, axis=0)[None] if tops else np.zeros((0, len(ranges)))


def _without_traces(model: Model, points: np.ndarray) -> np.ndarray:
    """Exactly at a threshold, rounding smears a state without some species into states with mere traces of them."""
    reference, time, points = Reference(model), roots.reference_time(model), points.copy()
    for face in map(list, invariant_faces(model.system)[:16]):
        cleared = points.copy()
        cleared[:, face] = 0
        # A trace makes no difference to the others, and every state on the way to none is at rest as well.
        with_it, without = (np.delete(reference.rates(x, time, 1e-6)[1], face, axis=1) for x in (points, cleared))
        smeared = np.all(np.abs(with_it - without) <= 1e-5 * without, axis=1) & without.any(axis=1)
        smeared &= reference.vanish(cleared, time, 1e-5) & reference.vanish((points + cleared) / 2, time, 1e-5)
        points[smeared] = cleared[smeared]
    return points


def _is_simple(model: Model, equilibrium: Equilibrium) -> bool:
    return bool(np.abs(equilibrium.eigenvalues - (1 if kind_of(model).discrete_time else 0)).min() > 0)


def _is_clear_of_rounding(model: Model, equilibrium: Equilibrium) -> bool:
    """Whether it is a simple root, or else the rates are far more than rounding at half and at twice its size."""
    if _is_simple(model, equilibrium):
        return True
    return not Reference(model).vanish(np.outer([0.5, 2], equilibrium.at), roots.reference_time(model), 1e-12).any()


def _collapsed_if_multiple_root(model: Model, points: np.ndarray) -> np.ndarray:
    """Searched by decade, the rounding about a multiple root looks like a short curve. A true one would go on."""
    extents, middle = np.ptp(points, axis=0), points.mean(axis=0)
    size = max(1.0, float(np.abs(middle).max()))
    wider = Region.linear(*map(tuple, around(middle, 5 * size).tolist()))
    if extents.max() > 1e-3 * size or roots.dimension_of_roots(model, wider, points[-1]):
        return points
    return np.where(np.abs(middle) <= 2 * extents, 0, middle)[None]


def _range_holding(values: np.ndarray, usual: float, populations: bool) -> Interval:
    """`usual` is a size for a variable whose values are all zero."""
    low, high = float(values.min(initial=0)), float(values.max(initial=0))
    if low == high:
        reach = round_up(1.2 * usual) if usual else 2.0
        return (0.0 if populations else -reach), reach
    if populations:
        # One landmark is likely the middle of the action; the largest of several is likely its edge.
        low = low if low < -1e-6 * high else 0.0  # only a start can be truly negative
        return round_up(1.2 * low), round_up(high * (1.15 if len(np.unique(values[values > 0])) > 1 else 2.4))
    margin = max(0.25 * (high - low), 0.5 * max(high, -low))
    return round_up(low - margin), round_up(high + margin)


def view_holding(points: np.ndarray, region: Region) -> tuple[Interval, ...]:
    """Ranges that just hold the points; an axis stays as it is where they give it no extent."""
    ranges = []
    for values, old, logarithmic in zip(points.T, region.ranges, region.logarithmic, strict=True):
        values = values[(np.abs(values) < 1e290) & ((values > 1e-290) if logarithmic else True)]
        low, high = float(values.min(initial=np.inf)), float(values.max(initial=-np.inf))
        margin = 0.05 * (high - low)
        if not high - low > 1e-9 * abs(high):
            ranges.append(old)
        elif logarithmic:
            ranges.append((low / (high**0.03 / low**0.03), high * (high**0.03 / low**0.03)))
        else:
            ranges.append((0.0 if 0 <= low < 0.25 * high else low - margin, high + margin))
    return tuple(ranges)


def widened(region: Region, points: np.ndarray) -> tuple[Interval, ...]:
    """The region's ranges, each stretched only at an end that some point lies beyond."""
    ranges = []
    for values, (low, high), logarithmic in zip(points.T, region.ranges, region.logarithmic, strict=True):
        least, most = float(values.min(initial=low)), float(values.max(initial=high))
        slack, margin = 1e-9 * (high - low), 0.1 * (most - least)
        if logarithmic:
            ranges.append((least / 2 if least < low else low, 2 * most if most > high else high))
            continue
        if least < low - slack:
            low = _rounded(max(least - margin, 0) if least >= 0 else least - margin, margin, math.floor)
        ranges.append((low, _rounded(most + margin, margin, math.ceil) if most > high + slack else high))
    return tuple(ranges)


def _rounded(value: float, precision: float, whole: Callable[[float], int]) -> float:
    exponent = math.floor(math.log10(precision))
    return float(f"{whole(value / 10.0**exponent)}e{exponent}")


def choose_duration(model: Model, region: Region, equilibria: Sequence[Equilibrium]) -> float:
    """Long enough for several turns, or for the slowest equilibrium's pull to be felt."""
    if kind_of(model).discrete_time:
        return max(40.0, round_up(1.5 * last_time(model.interventions, math.inf)))
    with np.errstate(all="ignore"):
        states = region.at_shares(np.random.default_rng(0).random((64, len(model.variables))))
        speeds = np.abs(evaluate.rates(model, states, 0.37) / region.spans).max(axis=1)
    speeds = speeds[np.isfinite(speeds) & (speeds > 0)]
    rates = [abs(value) for equilibrium in equilibria for value in equilibrium.eigenvalues if abs(value) > 0]
    slowest = min(rates, default=float(np.median(speeds)) if len(speeds) else 1.0)
    jumps = switches(model, 0, 1e9, 20)[0][:, 1]
    last = max(last_time(model.interventions, math.inf), jumps.max(initial=0) if len(jumps) < 20 else 0)
    lasting = any(equilibrium.stability != "unstable" for equilibrium in equilibria) or not model.system.autonomous
    settling = last + (30 if len(model.variables) > 1 else 12 if lasting else 4) / slowest
    if period := forcing_period(model):
        settling = min(max(settling, 4 * period), last + 30 * period)
    return round_up(min(max(settling, 1e-100), 1e100))

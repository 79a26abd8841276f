"""Solutions that repeat with the period of the forcing: fixed points of the map that advances one period.

That is the stroboscopic Poincaré map, and its Floquet multipliers give the stability (Guckenheimer and Holmes,
Nonlinear Oscillations, Dynamical Systems, and Bifurcations of Vector Fields, 1983).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.cycles.forcing import floquet, forcing_period
from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.ecology.populations import invariant_faces, is_population_model
from ecolab.analysis.equilibria.saltation import meets_a_switch
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion.cycles import checked
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep
from ecolab.explain.sentences import cycles as words
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_RTOL = 1e-10
_CLOSED = 1e-8  # of a solution's own size
_MOST_VARIABLES = 12


@dataclass(frozen=True)
class PeriodicSolutions:
    period: float | None = None
    isolated: tuple[Cycle, ...] = ()
    family: bool = False  # neighbouring starts each repeat

    @property
    def remarks(self) -> list[str]:
        return [words.FAMILY_WITH_THE_FORCING] if self.family else []


@dataclass(frozen=True)
class _StroboscopicMap:
    model: Model
    period: float
    checkpoint: Callable[[], None] = lambda: None

    def __call__(self, starts: np.ndarray, periods: int = 1, rtol: float = _RTOL) -> np.ndarray:
        limits = None, 20_000, self.checkpoint
        solution = integrate(self.model, starts, periods * self.period, rtol, Keep.ENDS, *limits)
        return np.where([[end is End.TIME] for end in solution.ends], solution.end_states, np.nan)


@np.errstate(all="ignore")
def find_periodic(model: Model, region: Region, checkpoint: Callable[[], None] = lambda: None) -> PeriodicSolutions:
    """Those that start in the region. States at rest are left out, as they are equilibria."""
    model, size = model.undisturbed, len(model.variables)
    if not (period := forcing_period(model)) or size > _MOST_VARIABLES or kind_of(model).discrete_time:
        return PeriodicSolutions(period or None)
    advance, family = _StroboscopicMap(model, period, checkpoint), False
    if size == 1:
        starts, family = _on_the_line(advance, region)
    else:
        shares = np.random.default_rng(0).uniform(0.02, 0.98, (12, size))
        spread = np.vstack([np.reshape(model.starts[:4], (-1, size)), region.at_shares(shares)])
        family = bool(np.all(np.abs(advance(spread) - spread) < _CLOSED * region.spans))
        # Also where some species are rare, and each face where some are absent.
        faces = [np.isin(np.arange(size), face, invert=True) for face in invariant_faces(model.system)[:31]]
        seeds = np.vstack([spread, region.at_shares(shares[:6] ** 6), *(spread[-3:] * face for face in faces)])
        points = spread[:0] if family else _newton(advance, region, np.vstack([advance(seeds, 30, 1e-6), spread]))
        starts = [(point, 1) for point in points]
    cycles: list[Cycle] = []
    for start, way in starts:
        seen = any(_is_same(start, cycle.points[0], 1e-5 * np.ptp(cycle.points, axis=0)) for cycle in cycles)
        if region.contains(start) and not seen and (cycle := _solution(model, region, period, start, way)):
            cycles.append(cycle)
    return PeriodicSolutions(period, tuple(checked(model, cycles)), family)


def _is_same(first: np.ndarray, second: np.ndarray, floor: np.ndarray | float = 0.0) -> bool:
    """Each variable by its own size."""
    return bool(np.all(np.abs(first - second) <= 1e-5 * np.abs(first) + floor))


def _on_the_line(advance: _StroboscopicMap, region: Region) -> tuple[list[tuple[np.ndarray, int]], bool]:
    """Each start with the way in time in which it attracts; and whether there is a family."""
    shares = np.concatenate([np.geomspace(1e-7, 0.01, 12)[:-1], np.linspace(0.0103, 0.9991, 117)])
    starts = region.at_shares(shares[:, None])[:, 0]
    if advance.model.system.per_capita[0] and region.box[0, 0] <= 0 < region.box[0, 1]:  # time 0 may fall in a trough
        starts = np.union1d(starts, region.box[0, 1] * np.geomspace(1e-250, 1e-7, 20))

    def gains(points: np.ndarray) -> np.ndarray:
        """A solution that runs away within the period counts as moving away from the view's middle."""
        ends = advance(points.reshape(-1, 1)).reshape(points.shape)
        return np.where(np.isnan(ends), np.sign(points - region.box.mean()) * region.spans, ends - points)

    first = gains(starts)
    clear = np.abs(first) > _CLOSED * np.abs(starts)
    family = bool(np.convolve(~clear[-117:], np.ones(4), "valid").max() == 4)
    starts, signs = starts[clear], np.sign(first[clear])
    changes = np.flatnonzero((signs[:-1] != signs[1:]) & (np.diff(np.flatnonzero(clear)) < 4))[:8]
    if not len(changes):
        return [], family
    low, high, rows = starts[changes], starts[changes + 1], np.arange(len(changes))
    for _ in range(11):
        by_ratio = low * (high / low) ** np.linspace(0, 1, 17)[:, None]
        trials = np.where(low > 0, by_ratio, np.linspace(low, high, 17)).T
        past = np.maximum(1, (np.sign(gains(trials)) != signs[changes, None]).argmax(axis=1))
        low, high = trials[rows, past - 1], trials[rows, past]
    # One that repels is found in reversed time, where it attracts; and a mere jump does not come back to itself.
    found = []
    for start, way in zip(low.tolist(), signs[changes].astype(int).tolist(), strict=True):
        settled = advance(np.array([[start]]), way)
        if (
            abs(advance(np.nan_to_num(settled), way) - settled) < 1e-6 * np.abs(settled)
            and abs(settled - start) < 1e-4 * region.spans
        ):
            found.append((settled[0], way))
    return found, family


def _newton(advance: _StroboscopicMap, region: Region, points: np.ndarray) -> np.ndarray:
    """A population that is present is solved for by its logarithm, so that it may be as rare as it likes."""
    size, done, populations = points.shape[1], [], is_population_model(advance.model)
    for _ in range(16):
        points = points[region.contains(points, 0.5)]
        points = points[[not any(_is_same(point, other) for other in points[:k]) for k, point in enumerate(points)]]
        if not len(points):
            break
        by_ratio = (points > 0) & populations
        units = np.where(by_ratio, points, np.abs(points) + 1e-3 * region.spans)
        trials = points[:, None] + 1e-5 * np.eye(size + 1, size, -1) * units[:, None]
        images = advance(trials.reshape(-1, size)).reshape(trials.shape)
        before, after = (np.where(by_ratio[:, None], np.log(x), x / units[:, None]) for x in (trials, images))
        slopes = (after[:, 1:] - after[:, :1]).swapaxes(1, 2) / 1e-5 - np.eye(size)
        absent = (points == 0) & (images[:, 0] == 0)
        slopes = np.where(absent[:, None] | absent[..., None], np.eye(size), slopes)
        usable = np.abs(np.linalg.det(slopes)) > 0
        steps = np.linalg.solve(slopes[usable], (after - before)[usable, 0, :, None])[..., 0]
        points, by_ratio, units = points[usable], by_ratio[usable], units[usable]
        plain = np.where(np.abs(points - steps * units) < 1e-10 * region.spans, 0, points - steps * units)
        points = np.where(by_ratio, points * np.exp(-np.clip(steps, -3, 3)), plain)
        arrived = np.abs(steps).max(axis=1) < 30 * _CLOSED
        done.append(points[arrived])
        points = points[~arrived]
    return np.concatenate([points[:0], *done])


def _multipliers_by_differences(
    advance: _StroboscopicMap, start: np.ndarray, sizes: np.ndarray, region: Region
) -> tuple[np.ndarray, float, float]:
    """As `floquet` gives them, but from neighbouring solutions, which cross each switch and slide on it."""
    nudges = 1e-5 * np.where(start == 0, 1e-6 * region.spans, np.minimum(10 * np.abs(start), sizes))
    above, below = np.split(advance(start + np.vstack([np.diag(nudges), -np.diag(nudges * (start != 0))])), 2)
    matrix = ((above - below) / nudges).T / np.where(start == 0, 1, 2)  # one-sided at zero
    if not np.isfinite(matrix).all():
        return np.full(len(start), complex(np.nan)), np.nan, np.nan
    values = np.linalg.eigvals(matrix).astype(complex)
    values = np.where(np.abs(values) < 1e-5, 0, values)[np.lexsort((-values.imag, -np.abs(values)))]
    return values, float(np.log(abs(values[0]))), 1e-3


def _solution(model: Model, region: Region, period: float, start: np.ndarray, way: int) -> Cycle | None:
    solution = integrate(model, start, way * period, _RTOL, Keep.DENSE, None, 50_000)
    shift = period if way < 0 else 0.0
    times = np.union1d(np.linspace(0, period, 1001), solution.step_times(0) + shift)
    points = solution.states_at(0, times - shift)
    sizes = np.abs(points).max(axis=0)
    if np.all(np.ptp(points, axis=0) <= 1e-6 * sizes + 1e-13 * region.spans):
        return None
    exponent = error = np.nan
    if not meets_a_switch(model, points):
        multipliers, exponent, error = floquet(model, period, lambda at: solution.states_at(0, at - shift))
    if not error < 1e-3 * (1 + abs(exponent)):  # too stiff for that method, or else not smooth
        multipliers, exponent, error = _multipliers_by_differences(
            _StroboscopicMap(model, period), start, sizes, region
        )
    stability = "undecided" if not abs(exponent) > error + 1e-6 else "stable" if exponent < 0 else "unstable"
    return Cycle(
        period=period,
        points=points,
        mean=np.trapezoid(points, times, axis=0) / period,
        exponent=exponent,
        stability=stability,
        multipliers=multipliers,
        basis=words.by_floquet_multiplier(stability),
        times=times,
    )

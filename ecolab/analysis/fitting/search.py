"""The search for the best fit, where one descent would stop at the first hollow.

Guesses come from the sizes of the data, from matching its slopes, and from scattering. All of them descend side by side
on the engine, some on the early counts first, since a wrong period does least harm over a short time.
"""

from collections.abc import Callable

import numpy as np

from ecolab.analysis.fitting.descent import Coordinates, Landscape, Residuals, costs_of, descend, distinct
from ecolab.analysis.fitting.problem import Problem
from ecolab.analysis.fitting.scales import Scales
from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import TIME
from ecolab.model.system import Interval, System, once_per_system


@once_per_system
def _slope_tape(system: System) -> Tape:
    return record(system.right_sides, (*system.state, TIME, *system.parameter_symbols), ())


@np.errstate(all="ignore")
def _slope_residuals(problem: Problem, coordinates: Coordinates) -> Residuals | None:
    """Between each change in the data and what the rates there would give. It needs every variable observed."""
    size = len(problem.model.variables)
    means, weights = problem.means[:, :size], problem.weights[:, :size]
    if weights.astype(bool).sum(axis=0).min() < 2:
        return None
    model, of_a_map = problem.model, kind_of(problem.model).discrete_time
    times = np.arange(min(problem.times[-1], 500) + 1) if of_a_map else problem.times
    levels = np.column_stack(
        [np.interp(times, problem.times[w > 0], m[w > 0]) for m, w in zip(means.T, weights.T, strict=True)]
    )
    states = np.exp(levels) if problem.logarithmic else levels
    by_ratio, spread = (states > 0).all(axis=0), states.std(axis=0) + 1e-300
    # A small count is mostly noise.
    floor = 0.0 if problem.logarithmic else np.where(by_ratio, 0.02 * states.mean(axis=0), 0)
    lag = 1 if of_a_map else max(1, len(times) // 40)

    def residuals(points: np.ndarray) -> np.ndarray:
        problem.checkpoint()
        parameters = coordinates.values(points)[:, : len(model.parameters)]
        inputs = np.hstack(
            [np.tile(np.column_stack([states, times]), (len(points), 1)), np.repeat(parameters, len(times), axis=0)]
        )
        sides: np.ndarray = np.empty((len(spread), len(inputs)))
        evaluate_points(*_slope_tape(model.system), inputs, np.zeros(0), sides)
        sides = sides.T.reshape(len(points), len(times), -1)
        if of_a_map:
            gaps = np.where(
                by_ratio,
                np.log(np.maximum(sides[:, :-1] + floor, 1e-300) / (states[1:] + floor)),
                (sides[:, :-1] - states[1:]) / spread,
            )
        else:
            rates = sides / np.where(by_ratio, states + floor, spread)
            heights = np.where(by_ratio, np.log(states + floor), states / spread)
            drift = np.cumsum(
                (rates[:, 1:] + rates[:, :-1]) / 2 * np.diff(times)[:, None] - np.diff(heights, axis=0), axis=1
            )
            gaps = drift - np.pad(drift, ((0, 0), (lag, 0), (0, 0)))[:, :-lag]
        return gaps.reshape(len(points), -1)

    return residuals


def _guesses(
    problem: Problem, coordinates: Coordinates, guess: np.ndarray, likely: np.ndarray, count: int, seed: int
) -> np.ndarray:
    random, first = np.random.default_rng(seed), len(problem.model.parameters)
    observed = np.concatenate([np.zeros(first, bool), problem.counted])
    from_data = np.where(observed, np.append(guess[:first], problem.counts.start(problem.model)), guess)
    own, centre = coordinates.of(guess), coordinates.of(from_data)
    centre, wander = np.where(np.isfinite(centre), centre, own), np.where(observed[problem.free], 0.05, 1)

    def scattered(about: np.ndarray, number: int, widths: list[float]) -> np.ndarray:
        return about + random.normal(size=(number, len(centre))) * wander * np.resize(widths, number)[:, None]

    sliders = np.tile(from_data, (3 * count, 1))
    sliders[:, problem.free] = (
        random.uniform(size=(3 * count, len(centre))) * np.ptp(coordinates.ranges, axis=1) + coordinates.ranges[:, 0]
    )
    wide = scattered(centre, 6 * count, [0.5, 1, 2, 3, 5])
    wide[::2] = np.where(np.isfinite(coordinates.of(sliders)), coordinates.of(sliders), wide[::2])
    matched = np.zeros((0, len(centre)))
    if slopes := _slope_residuals(problem, coordinates):
        matched = distinct(*descend(slopes, np.vstack([centre, wide[:8], likely[:6]]), 40), 2)
    # The scattered ones that are least absurd over the first counts.
    early = problem.early(max(3, len(problem.times) // 5))
    costs = costs_of(early.residuals(coordinates.values(wide), 1e-4, 1500))
    around = [scattered(each, count // 8, [0.1, 0.3]) for each in matched]
    least_absurd, any_sound = wide[np.argsort(costs)[: count // 3]], wide[np.isfinite(costs)][: count // 5]
    return np.vstack([own, centre, matched, likely, *around, least_absurd, any_sound])


def candidates(
    whole: Problem,
    guess: np.ndarray,
    ranges: dict[str, Interval],
    show: Callable[[np.ndarray, float], None],
    attempt: int = 0,
) -> np.ndarray:
    """The best few vectors of values, the best first. Each `attempt` draws other guesses.

    `show` is given the best so far, and the share of the work done.
    """
    problem = whole.thinned()
    scales = Scales(problem, guess)
    coordinates = Coordinates(whole, guess, ranges, scales.typical())
    landscape, size, length = Landscape(problem, coordinates), len(problem.free), len(problem.times)
    count = landscape.width
    likely = coordinates.of(scales.guesses(8 * count, seed=2 * attempt))
    likely = distinct(likely, landscape.rough_costs(likely), count if attempt else count // 3)
    guesses = _guesses(problem, coordinates, guess, likely, count, attempt)
    shortest = int(np.searchsorted(np.cumsum((problem.weights > 0).sum(axis=1)), size + 2)) + 1
    stages = 12 if kind_of(problem.model).discrete_time else 6
    horizons = np.unique(np.geomspace(min(length, max(shortest, 4, length // 25)), length, stages).astype(int))
    horizons = horizons[:-1].tolist()
    pool, survivors = [distinct(*landscape.descend(guesses, 8), count // 4)], guesses
    for stage, horizon in enumerate([*horizons, length]):
        if len(best := distinct(every := np.vstack(pool), landscape.costs(every), 1)):
            show(problem.with_ties(coordinates.values(best))[0], (stage + 1) / (len(horizons) + 3))
        # Fresh guesses join at each stage, since a few noisy counts can lead them all astray.
        joining = guesses[stage :: max(1, len(horizons))] if stage else guesses[:0]
        found, costs = landscape.early(horizon).descend(np.vstack([survivors, guesses[:4], joining]), 8)
        pool.append(survivors := distinct(found, costs, max(6, count // 3)))
    every = np.vstack(pool)
    finalists = np.vstack([pool[0], pool[-1], distinct(every, landscape.costs(every), 4)])
    found, costs = landscape.descend(finalists, 40)
    best = distinct(found, np.where(costs <= 1.3 * costs.min(initial=np.inf), costs, np.inf), 3)
    return problem.with_ties(coordinates.values(best))

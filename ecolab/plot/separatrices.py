"""The orbits that run into and out of each saddle."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.equilibria.linearisation import linearise
from ecolab.analysis.equilibria.stability import linear_verdict
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion.roots import unlisted
from ecolab.engine import evaluate
from ecolab.engine.intervals import around
from ecolab.engine.reference import Reference
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import Keep
from ecolab.model.model import Model
from ecolab.plot.orbits import paths_of
from ecolab.plot.screen import Polylines, Screen

_MOST_SADDLES, _MOST_BEYOND = 50, 4


class Separatrices(NamedTuple):
    paths: Polylines
    heads: np.ndarray
    incoming: np.ndarray  # for each path, whether it runs into its saddle


def separatrices(model: Model, screen: Screen, equilibria: Sequence[Equilibrium], until: float) -> Separatrices | None:
    """Those along an invariant axis are left out: the nullcline there already shows them."""
    region, starts, spans = screen.region, [], []
    invariant = np.array([f is not None for f in model.system.per_capita])
    for saddle in [e for e in equilibria if e.type in ("saddle", "saddle-node")][:_MOST_SADDLES]:
        lengths, in_view = region.lengths_at(saddle.at), region.contains(saddle.at)
        for value, vector in zip(saddle.eigenvalues.real.tolist(), saddle.linear.eigenvectors.real, strict=False):
            if not saddle.eigenvalues.any():
                break
            for side in (1, -1):
                start = saddle.at + side * (1e-5 if value else 1e-2) * vector / np.abs(vector / lengths).max()
                hidden = not region.contains(start, 0) if in_view else saddle.among_populations and start.min() < 0
                if hidden or np.any(invariant & (start == 0)):
                    continue
                # Along a zero eigenvalue, only a branch that moves against the other direction stands alone.
                other = float(saddle.eigenvalues.real.sum())
                speed = value or _slow_rate(model, saddle.at, start, lengths)
                if value or speed * other < 0:
                    starts.append(start)
                    spans.append(np.sign(speed) * (12 / abs(speed) + min(until, 40 / abs(speed))))
    if not starts:
        return None
    low, high = np.minimum(region.box[:, 0], np.min(starts, 0)), np.maximum(region.box[:, 1], np.max(starts, 0))
    fence = np.column_stack([low, high]) + 10 * (high - low)[:, None] * (-1, 1)
    rtol = max(1e-11, 1e-6 * min(1.0, 10 * float((region.spans / (high - low)).min())))  # a close zoom shows more
    solution = integrate(
        model.undisturbed, np.array(starts), np.array(spans), rtol, Keep.DENSE, most_steps=3000, fence=fence
    )
    paths, incoming = paths_of(solution, np.abs(solution.end_times), screen), np.less(spans, 0)
    if not region.contains(np.array(starts)).any() and not _comes_into_view(paths, screen):
        return None  # so that the legend does not name one
    heads = screen.arrowheads(paths, 64.0, 400.0, 1)
    heads[incoming, :, 2:] *= -1
    return Separatrices(paths, heads, incoming)


def _comes_into_view(paths: Polylines, screen: Screen) -> bool:
    ends = np.array([paths.points[:-1], paths.points[1:]])
    return bool(np.all((ends.max(axis=0) >= 0) & (ends.min(axis=0) <= screen.extent), axis=1).any())


@lru_cache(maxsize=2)
def _starts_around(region: Region) -> np.ndarray:
    """Round the view, and at many sizes, since a close zoom says little about where the saddle is."""
    shares = np.random.default_rng(0).random((2, 10, 2))
    by_decade = np.abs(region.box).max(axis=1) * 10 ** (3 * shares[1] - 1)
    return np.vstack([region.box[:, 0] + (7 * shares[0] - 3) * region.spans, by_decade])


@np.errstate(all="ignore")
def saddles_beyond(model: Model, region: Region, earlier: Sequence[Equilibrium] | None = None) -> list[Equilibrium]:
    """The nearest outside the view, whose separatrices may still cross it. Newton's method will do for a drawing.

    Given the saddles of an `earlier` frame, it only follows those.
    """
    starts = _starts_around(region) if earlier is None else np.array([saddle.at for saddle in earlier])
    if not len(starts):
        return []
    reference, scales = Reference(model), 1e-3 * np.abs(region.box).max(axis=1)
    points, errors = map(
        np.concatenate, zip(*(reference.newton(starts, 0.0, s, 20) for s in (scales, None)), strict=True)
    )
    points = np.where(np.abs(points) < 1e-10 * scales, 0.0, points)[errors < 1e-9]
    populations = region.box[:, 0].min() >= 0 and is_population_model(model)
    points = points[~region.contains(points) & ((points.min(axis=1) >= 0) | (not populations))]
    if not len(points := unlisted(region, points, points[:0])):
        return []
    (a, b), (c, d) = evaluate.linearise(model, model.system.rates, points)[1].transpose(1, 2, 0)
    points = points[a * d < b * c]
    saddles, distances = [], np.abs((points - region.box.mean(axis=1)) / region.spans).max(axis=1)
    for place in points[distances.argsort()[:_MOST_BEYOND]]:
        box = around(place, 1e-12 * np.abs(place))
        linear = linearise(model, region, place, box, 0.0)
        saddles.append(Equilibrium(place, box, linear, linear_verdict(linear), bool(populations)))
    return saddles


def _slow_rate(model: Model, point: np.ndarray, start: np.ndarray, lengths: np.ndarray) -> float:
    """The rate at which a start on the slow direction moves away, with the fast motion projected out."""
    rates, slopes = evaluate.linearise(model, model.system.rates, np.array([point, start]))
    slow = rates[1] - slopes[0] @ rates[1] / np.trace(slopes[0])
    offset = (start - point) / lengths
    return float(slow / lengths @ offset / (offset @ offset))

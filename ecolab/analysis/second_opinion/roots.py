"""Whether a listed state is an equilibrium, and whether a search by Newton's method finds one that is not listed."""

from functools import lru_cache

import numpy as np

from ecolab.analysis.ecology.populations import invariant_faces
from ecolab.analysis.region import Region
from ecolab.engine.reference import Reference
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_OTHER_TIMES = (0.0, 0.2113, 1.0, 3.0, 47.61, 311.0)
_CERTAIN = 1e-9  # a root whose relative error may be larger is too nearly singular to be held against a proof


def at_rest(model: Model, points: np.ndarray, time: float) -> np.ndarray:
    """Whether the rates vanish in plain floating point, and at other times too if they depend on time."""
    reference = Reference(model)
    resting = reference.vanish(points, time)
    if model.system.autonomous:
        return resting
    for other in _OTHER_TIMES:
        values, allowances = reference.rates(points, round(other) if kind_of(model).discrete_time else other, 1e-6)
        resting &= ~np.any(np.abs(values) > 2 * allowances, axis=1)
    return resting


def survive_newton(model: Model, region: Region, points: np.ndarray, time: float) -> np.ndarray:
    """False where Newton's method leaves a point for a root that is clearly another."""
    reference, survives = Reference(model), np.ones(len(points), bool)
    for index in np.flatnonzero(~reference.vanish(points, time, 1e-14)).tolist():  # the rest have nowhere to go
        scales = 1e-3 * region.lengths_at(points[index]) * (points[index] == 0)
        (root,), (error,) = reference.newton(points[index], time, scales, 8)
        survives[index] = error > _CERTAIN or np.all(np.abs(root - points[index]) <= 1e-5 * (np.abs(root) + scales))
    return survives


@lru_cache(maxsize=16)
def _shares(count: int, size: int) -> np.ndarray:
    return np.random.default_rng(0).random((count, size))


@np.errstate(all="ignore")
def search(model: Model, region: Region, time: float, count: int) -> np.ndarray:
    """Simple roots in the region, from about twice so many starts. One root may be listed many times."""
    reference, size = Reference(model), len(model.variables)
    faces, count = invariant_faces(model.system), max(2, count * 16 // max(16, size * size))
    if region.finest and size <= 12:  # with no scale to go by, each face needs several tries
        count = max(count, 100, 12 * len(faces))
    shares, found = _shares(count, size), []
    if not region.finest and not any(region.logarithmic):
        scales = 1e-3 * region.spans
        points, errors = reference.newton(region.at_shares(shares), time, scales, 25)
        points = points[errors < _CERTAIN]
        found.append(np.where(np.abs(points) < 1e-10 * scales, 0.0, points))
    # By ratio, which needs no scale, on each face of absent species in turn.
    tops = np.minimum(np.abs(region.box).max(axis=1), 1e10)
    starts = tops * 10 ** (-(18 if region.finest else 5) * shares)
    if region.finest:
        starts = np.where(region.box[:, 1] > 1e10, starts, tops * 10 ** (-5 * shares))
    for index, face in zip(range(1, len(starts), 2), faces * len(starts), strict=False):
        starts[index, list(face)] = 0
    points, errors = reference.newton(starts, time, None, 80 if region.finest else 25)
    points = np.vstack([*found, points[errors < _CERTAIN]])
    points = points[region.contains(points, 0)]
    return points[reference.vanish(points, time, 1e-8)]


def unlisted(region: Region, points: np.ndarray, listed: np.ndarray, share: float = 1e-6) -> np.ndarray:
    """Each of the points that differs from all those listed by this share of its size, once."""
    if not len(points):
        return points
    floor = region.finest or 1e-10 * region.spans

    def matching(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        gaps = np.abs(first[:, None] - second)
        return np.all(gaps <= share * np.abs(first[:, None]) + floor, axis=2).any(axis=1)

    points, fresh = points[~matching(points, listed)], points[:0]
    while len(points):
        fresh, points = np.vstack([fresh, points[:1]]), points[~matching(points, points[:1])]
    return fresh

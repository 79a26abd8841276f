"""Where the names of curves stand: beside them in the frame, or in the margin at their ends."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, QSizeF

_SPACING = 8  # pixels between the points that stand for a curve
_MOST_POINTS = 500
_GAP = 6  # pixels between a curve and its name
_LEAP = 60  # pixels; a curve that has moved further than this is named afresh
_OUTSIDE = 10_000  # faults, for leaving the frame


class Perch(NamedTuple):
    """The point of a curve at which its name stands, and the direction in which it stands off."""

    at: np.ndarray
    normal: np.ndarray
    faults: int = 0  # the obstacles that it had to cover, for want of a clear place

    def centre(self, half: np.ndarray) -> np.ndarray:
        return self.at + self.normal * (np.abs(self.normal) @ half + _GAP)[..., None]

    def box(self, size: QSizeF) -> QRectF:
        half = np.array(size.toTuple()) / 2
        return QRectF(*np.round(self.centre(half) - half).tolist(), size.width(), size.height())


@np.errstate(all="ignore")
def spaced(points: np.ndarray, frame: QRectF) -> tuple[np.ndarray, np.ndarray]:
    """Even steps along the part of a line that is in the frame, and its direction at each."""
    low, high = _corners(frame)
    points = np.clip(points, low - frame.width(), high + frame.width())
    steps = np.diff(points, axis=0)
    lengths = np.nan_to_num(np.hypot(*steps.T))
    if not len(lengths) or not (ends := np.cumsum(lengths))[-1]:
        return np.zeros((0, 2)), np.zeros((0, 2))
    distances = np.arange(0, ends[-1], max(_SPACING, ends[-1] / _MOST_POINTS))
    piece = np.minimum(np.searchsorted(ends, distances, "right"), len(ends) - 1)
    along = steps[piece] / lengths[piece, None]
    places = points[piece + 1] - along * (ends[piece] - distances)[:, None]
    inside = ((places > low - 1) & (places < high + 1)).all(axis=1)
    return places[inside], along[inside]


def _corners(box: QRectF) -> tuple[np.ndarray, np.ndarray]:
    return np.array([box.left(), box.top()]), np.array([box.right(), box.bottom()])


class Site(NamedTuple):
    """A curve that is to be named, and what its name must not cover."""

    places: np.ndarray
    directions: np.ndarray
    size: QSizeF
    frame: QRectF
    obstacles: np.ndarray  # rows of (x, y, reach across, reach up)

    def _faults(self, perches: Perch) -> np.ndarray:
        """For each, how many obstacles it covers; and more if it leaves the frame."""
        half, (low, high) = np.array(self.size.toTuple()) / 2, _corners(self.frame)
        centres = perches.centre(half)
        outside = ((centres - half < low) | (centres + half > high)).any(axis=1)
        return _OUTSIDE * outside + _covered(centres, half, self.obstacles)

    def _on_an_edge(self, places: np.ndarray) -> np.ndarray:
        low, high = _corners(self.frame)
        return ((places < low + 2) | (places > high - 2)).any(axis=-1)

    def followed(self, old: Perch) -> Perch | None:
        """The nearest point to the last one, if that is no worse a place, so that a name glides with its curve."""
        gaps = old.at - self.places
        nearest = int((distances := np.hypot(*gaps.T)).argmin())
        along = self.directions[nearest]
        at = self.places[nearest] + along * min(max(gaps[nearest] @ along, -_SPACING), _SPACING)
        normal = along[::-1] * (1, -1)
        normal = normal if normal @ old.normal >= 0 else -normal
        normal = old.normal if normal @ old.normal > 0.9998 else normal  # or a wide name would tremble
        if distances[nearest] > _LEAP or (self._on_an_edge(at) and (~self._on_an_edge(self.places)).sum() > 12):
            return None
        faults = int(self._faults(Perch(at[None], normal[None]))[0])
        return Perch(at, normal, old.faults * bool(faults)) if faults <= 2 * old.faults else None

    def best(self, clutter: Callable[[], np.ndarray]) -> Perch | None:
        """Clear of the obstacles, off the axes if it can be, and over the least of the other lines."""
        stride = 1 + len(self.places) // 70
        places, normals = self.places[::stride], self.directions[::stride, ::-1] * (1, -1)
        perches = Perch(np.tile(places, (2, 1)), np.vstack([normals, -normals]))
        half, faults = np.array(self.size.toTuple()) / 2, self._faults(perches)
        if faults.min() >= _OUTSIDE:
            return None
        centres = perches.centre(half)
        crowding = _covered(centres, half + 3, clutter()) + _covered(centres, half + 16, self.obstacles) / 8
        up_and_right = (centres[:, 0] / self.frame.width() - centres[:, 1] / self.frame.height()) / 2
        costs = 200 * faults + 100 * self._on_an_edge(perches.at) + np.minimum(crowding, 60) - up_and_right
        chosen = int(costs.argmin())
        return Perch(perches.at[chosen], perches.normal[chosen], int(faults[chosen]))


def _covered(centres: np.ndarray, half: np.ndarray, things: np.ndarray) -> np.ndarray:
    across = np.abs(centres[:, :1] - things[:, 0]) < half[0] + things[:, 2]
    return (across & (np.abs(centres[:, 1:] - things[:, 1]) < half[1] + things[:, 3])).sum(axis=1)


def as_obstacles(points: np.ndarray, reach: float) -> np.ndarray:
    return np.column_stack([points, np.full((len(points), 2), reach)])


def boxes_as_obstacles(boxes: Sequence[QRectF]) -> np.ndarray:
    return np.reshape([(b.center().x(), b.center().y(), b.width() / 2, b.height() / 2) for b in boxes], (-1, 4))


def spread(wanted: Sequence[float], apart: float, low: float, high: float) -> list[float]:
    """The nearest heights that are so far apart, by pooling adjacent violators. They move smoothly with the wanted."""
    order = sorted(range(len(wanted)), key=lambda index: (round(wanted[index]), index))  # ties keep their order
    pools: list[list[float]] = []
    for rank, index in enumerate(order):
        pools.append([wanted[index] - rank * apart])
        while len(pools) > 1 and sum(pools[-2]) / len(pools[-2]) > sum(pools[-1]) / len(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]

    def bases() -> Iterator[float]:
        for pool in pools:
            yield from [min(max(sum(pool) / len(pool), low), high - (len(wanted) - 1) * apart)] * len(pool)

    heights = {index: base + rank * apart for rank, (index, base) in enumerate(zip(order, bases(), strict=True))}
    return [heights[index] for index in range(len(wanted))]

"""Finds which of a plot's things is at a pixel, and a pixel that stands for each thing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ecolab.explain.sentences.meaning import Meaning
from ecolab.plot import marks
from ecolab.plot.marks import Mark
from ecolab.plot.plot import REACH, Hit, Thing
from ecolab.plot.screen import Screen

_LINE_REACH = 5  # pixels
_ARROW_REACH = 26  # so that a field of them leaves no gaps
_MARKER, _POINT, _LINE, _AREA, _ARROW = range(5)  # in the order in which they win


class Found(NamedTuple):
    thing: Thing
    hit: Hit
    pixel: np.ndarray
    quiet: bool

    @property
    def meaning(self) -> Meaning:
        return self.thing.at(self.hit) if self.thing.at else self.thing.meaning


class Finder(NamedTuple):
    screen: Screen
    sampled: bool  # the plot has a screen of its own, so its lines, dots, arrows and areas are in pixels

    def under(self, things: Sequence[Thing], pixel: np.ndarray) -> Found | None:
        """Markers win over lines, and lines over areas. Of two alike the nearer wins, or else the one listed first."""
        best, least = None, None
        for order, thing in enumerate(things):
            for mark in thing.marks:
                if met := self._meeting(mark, pixel):
                    kind, distance, nearest, row = met
                    quiet = thing.quiet or kind >= _AREA
                    rank = quiet, kind, distance + 0.4 * min(order, 8)
                    if least is None or rank < least:
                        best, least = (
                            Found(thing, self._hit(mark, pixel if quiet else nearest, row), nearest, quiet),
                            rank,
                        )
        return best

    def anchor(self, thing: Thing) -> Found | None:
        """A place on it that is in view; on a line, away from the edges if it can be."""
        options = []
        for mark in thing.marks:
            points, rows = self._samples(mark)
            room = np.minimum(points, self.screen.extent - points).min(axis=1)
            if len(shown := np.flatnonzero(room > -1)):
                inner = shown[room[shown] > 20] if np.any(room > 20) else shown
                pick = int(inner[len(inner) // 3])
                found = Found(thing, self._hit(mark, points[pick], int(rows[pick])), points[pick], thing.quiet)
                options.append(found)
        return options[0] if options else None

    def pixels_of(self, mark: Mark) -> np.ndarray:
        """Of a line, some dots or a marker."""
        match mark:
            case marks.Symbol():
                return self.screen.pixels(np.array([mark.at], float))
            case marks.Starts() | marks.Travellers():
                return self.screen.pixels(mark.points)
            case marks.Curve() | marks.Dots() | marks.Arrows():
                return self._placed(mark.points)
        return np.zeros((0, 2))

    def _placed(self, points: np.ndarray) -> np.ndarray:
        return points if self.sampled else np.clip(self.screen.pixels(points), -1e7, 1e7)

    def _hit(self, mark: Mark, pixel: np.ndarray, row: int) -> Hit:
        return Hit(tuple(self.screen.states(pixel).tolist()), mark, row)

    @np.errstate(all="ignore")
    def _samples(self, mark: Mark) -> tuple[np.ndarray, np.ndarray]:
        """Pixels on it, each with its row."""
        if isinstance(mark, marks.Patch | marks.Shade | marks.Heat | marks.Density):
            shares = (np.indices((12, 12)).reshape(2, -1).T + 0.5) / 12
            points = np.reshape([p for p in shares * self.screen.extent if self._covers(mark, p)], (-1, 2))
            return points, np.zeros(len(points), int)
        points = self.pixels_of(mark)
        if isinstance(mark, marks.Curve) and 1 < len(points) < 40:  # its few corners may all be out of view
            between = np.linspace(points[:-1], points[1:], 12, axis=1).reshape(-1, 2)
            return between, np.arange(len(between)) // 12
        return points, np.arange(len(points))

    @np.errstate(all="ignore")
    def _meeting(self, mark: Mark, pixel: np.ndarray) -> tuple[int, float, np.ndarray, int] | None:
        """Its kind, how far it is, its nearest pixel, and the row of that."""
        if isinstance(mark, marks.Patch | marks.Shade | marks.Heat | marks.Density):
            return (_AREA, 0.0, pixel, 0) if self._covers(mark, pixel) else None
        points = self.pixels_of(mark)
        if isinstance(mark, marks.Curve):
            kind, reach = _LINE, _LINE_REACH + mark.width / 2
            along = np.diff(points, axis=0)
            shares = np.einsum("ij,ij->i", pixel - points[:-1], along) / np.einsum("ij,ij->i", along, along)
            points = points[:-1] + np.clip(np.nan_to_num(shares), 0, 1)[:, None] * along
        elif isinstance(mark, marks.Arrows):
            kind, reach = (_ARROW, _ARROW_REACH) if mark.length else (_POINT, mark.head / 2 + 2)
        elif isinstance(mark, marks.Dots):
            kind, reach = _POINT, mark.size / 2 + 3
        else:
            kind, reach = _MARKER, REACH + 1
        distances = np.nan_to_num(np.hypot(*(points - pixel).T), nan=np.inf)
        if distances.min(initial=np.inf) > reach:
            return None
        row = int(distances.argmin())
        is_drawn = np.all((points[row] > -2) & (points[row] < self.screen.extent + 2))
        return (kind, float(distances[row]), points[row], row) if is_drawn else None

    def _covers(self, mark: marks.Patch | marks.Shade | marks.Heat | marks.Density, pixel: np.ndarray) -> bool:
        if isinstance(mark, marks.Heat | marks.Density):
            cell = np.clip((pixel / self.screen.extent * mark[0].shape).astype(int), 0, np.array(mark[0].shape) - 1)
            return isinstance(mark, marks.Density) or bool(mark.shades[tuple(cell)] > 0)
        rings = [mark.outline] if isinstance(mark, marks.Shade) else mark.rings
        return sum(_crossings(map(self._placed, rings), pixel)) % 2 == 1


@np.errstate(all="ignore")
def _crossings(rings: Iterator[np.ndarray], pixel: np.ndarray) -> Iterator[int]:
    """Of each ring, by a ray that runs right from the pixel."""
    for ring in rings:
        (x, y), (next_x, next_y) = (np.nan_to_num(points).T for points in (ring, np.roll(ring, -1, axis=0)))
        straddles = (y > pixel[1]) != (next_y > pixel[1])
        yield int(np.count_nonzero(straddles & (pixel[0] < x + (pixel[1] - y) * (next_x - x) / (next_y - y))))

"""Where a food web's species and their names stand, and the way that each link takes between them.

It is all in pixels, with y upward. Each species has room for the largest disc, so abundance moves nothing.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF

from ecolab.ui.theme import Theme

GUTTER = 56  # pixels at each side, of which the left holds the levels' names
_LANE = 16  # pixels kept free between neighbours, for links to pass
_CLEARANCE = 3
_MOST_ROUTED = 30  # species; more stand too close for a link to pass between
_MOST_IN_A_POLYGON = 6
_ALONG = np.linspace(0, 1, 121)[:, None]
_BEZIER = np.array([1, 3, 3, 1]) * _ALONG ** np.arange(4) * (1 - _ALONG) ** np.arange(3, -1, -1)  # cubic weights
_UP = np.array([0.0, 1.0])


class Plate(NamedTuple):
    """A species' name as it is set."""

    lines: tuple[str, ...]
    has_reading: bool  # there is one more line, for its size
    centre: np.ndarray
    half: np.ndarray
    side: tuple[int, int]  # of its disc


class WebLayout:
    def __init__(
        self,
        names: tuple[tuple[str, ...], ...],
        rows: tuple[tuple[int, ...], ...],
        extent: tuple[int, int],
        theme: Theme,
    ) -> None:
        """`names` are each species' own, the fullest first. One row alone is bent into a ring."""
        self._names, self._rows, self._extent = names, rows, extent
        self._metrics, self._largest = QFontMetricsF(theme.font(12)), 26 * theme.weight**0.5
        self._line = self._metrics.height()
        self._levels = {species: level for level, row in enumerate(rows) for species in row}
        self._routes: dict[tuple[int, int], np.ndarray] = {}
        self.centres, self.plates, self.radius = np.zeros((len(names), 2)), dict[int, Plate](), 0.0
        self._place_in_rows() if len(rows) > 1 else self._place_in_a_ring()

    # Species and names.

    def _width(self, text: str) -> float:
        return self._metrics.horizontalAdvance(text) + 2

    def _name(self, species: int, side: tuple[int, int], width: float, height: float, beyond: float = 0) -> None:
        """The fullest of its names that fits, on one line or two."""
        forms, most = list[tuple[str, ...]](), int(height / self._line)
        for name in self._names[species]:
            breaks = [(name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == " "]
            forms += [(name,), *sorted(breaks, key=lambda lines: max(map(self._width, lines)))[:1]]
        cut = self._metrics.elidedText(self._names[species][-1], Qt.TextElideMode.ElideMiddle, width - 2)
        forms += [(cut,)] if len(cut) > 3 else []
        if lines := next((f for f in forms if len(f) <= most and max(map(self._width, f)) <= width), None):
            reading = self._width("0.000123")
            has_reading = len(lines) < most and reading <= width
            size = max(reading * has_reading, *map(self._width, lines)), (len(lines) + has_reading) * self._line
            half = np.array(size) / 2
            centre = self.centres[species] + side * (half + self.radius + 4 + beyond)
            self.plates[species] = Plate(lines, has_reading, centre, half, side)

    def _place_in_rows(self) -> None:
        (width, height), rows, line = self._extent, self._rows, self._line
        spacings = [min((width - 2 * GUTTER) / len(row), 200.0) for row in rows]
        outer = 2 * line + 4 if height / len(rows) > 4 * line or min(spacings) < 150 else 0  # for names above and below
        self.radius = max(
            2.5, min(self._largest, 0.28 * min(spacings), 0.22 * (height - 2 * outer) / (len(rows) - 0.5))
        )
        pitch = min(170.0, max(height - 2 * (outer + max(self.radius, line / 2)), 1) / (len(rows) - 1))
        for level, (row, spacing) in enumerate(zip(rows, spacings, strict=True)):
            across = width / 2 + (np.arange(len(row)) - (len(row) - 1) / 2) * spacing
            self.centres[list(row), 0] = across
            self.centres[list(row), 1] = height / 2 + (level - (len(rows) - 1) / 2) * pitch
            needed = max(self._width(self._names[species][0]) for species in row)
            beside = np.diff(across, append=width + self.radius + _LANE) - 2 * self.radius - 4 - _LANE
            under = pitch - 2 * self.radius - 26  # which leaves room for an arrow's head
            if beside.min() < max(self._width(self._names[species][-1]) for species in row):
                under = max(under, min(line, pitch - 2 * self.radius - 8))  # short arrows are better than no name
            for place, species in enumerate(row):
                if outer and level in (0, len(rows) - 1):
                    side = 0, 1 if level else -1
                    if spacing - 6 < needed < 2 * spacing - 8:  # on alternate lines
                        room = min(2 * spacing - 8, 2 * across[place], 2 * (width - across[place]))
                        self._name(species, side, room, line, line * (place % 2))
                    else:
                        self._name(species, side, spacing - 6, 2 * line)
                elif beside.min() >= min(needed, 60) or under < line:
                    self._name(species, (1, 0), beside[place], min(3 * line, max(min(line, pitch), 0.55 * pitch)))
                else:
                    self._name(species, (0, -1), spacing - _LANE, min(2 * line, under))

    def _place_in_a_ring(self) -> None:
        (width, height), (ring,) = self._extent, self._rows
        count, on_a_side = len(ring), math.ceil(len(ring) / 2)
        if count <= _MOST_IN_A_POLYGON:
            self.radius = min(self._largest, height / 12)
            angles = np.pi / 2 + np.pi / count - 2 * np.pi * np.arange(count) / count
            shares = np.column_stack([np.cos(angles), np.sin(angles)])
            shares[:, 1] -= (shares[:, 1].max() + shares[:, 1].min()) / 2
            reach = min(190.0, height / 2 - self.radius - self._line) / max(shares[:, 1].max(), 0.7)
            pitch = max(reach, 0) * 0.7
        else:  # at even heights down each side, so that each name has a line to itself
            pitch = min(height, 480) / on_a_side
            self.radius, reach = max(2.5, min(self._largest, 0.3 * pitch)), min(height, 480) / 2
            heights = 1 - (2 * np.arange(on_a_side) + 1) / on_a_side
            right = np.column_stack([np.sqrt(1 - heights**2), heights])
            shares = np.vstack([right, -right])[:count]
        middle = np.array([width, height]) / 2
        self.centres[list(ring)] = middle + shares * (min(1.3 * reach, 0.27 * width), reach)
        for species in ring:
            x = self.centres[species, 0]
            side = -1 if x < middle[0] - 1 else 1
            room = (x if side < 0 else width - x) - self.radius - 4
            self._name(species, (side, 0), room, min(2 * self._line, max(pitch, 1) * (1 if pitch < 30 else 0.75)))

    # Links.

    def route(self, start: int, end: int) -> np.ndarray:
        """From centre to centre: the plainest line that clears every other disc, and every name."""
        if (start, end) not in self._routes:
            best, fewest = np.zeros((0, 2)), math.inf
            for line in self._candidates(start, end):
                hits = self._hits(line, start, end) if len(self._names) <= _MOST_ROUTED else 0
                best, fewest = (line, hits) if hits < fewest else (best, fewest)
                if not hits:
                    break
            self._routes[start, end] = best
        return self._routes[start, end]

    def hangs_in_the_way(self, species: int) -> bool:
        """A name under a disc with food below it. Links end at such a name."""
        return species in self.plates and self.plates[species].side == (0, -1) and self._levels[species] > 0

    def _hits(self, line: np.ndarray, start: int, end: int) -> int:
        others = np.delete(self.centres, [start, end], axis=0)
        hits = (((line[:, None] - others) ** 2).sum(axis=2) < (self.radius + _CLEARANCE) ** 2).sum()
        plates = [p for k, p in self.plates.items() if not (k in (start, end) and self.hangs_in_the_way(k))]
        centres, halves = np.reshape([p.centre for p in plates], (-1, 2)), np.reshape([p.half for p in plates], (-1, 2))
        hits += (np.abs(line[:, None] - centres) < halves + _CLEARANCE / 2).all(axis=2).sum()
        return int(hits + ((line < 0) | (line > self._extent)).sum())

    def _candidates(self, start: int, end: int) -> Iterator[np.ndarray]:
        first, last = self.centres[start], self.centres[end]
        chord = last - first
        yield first + _ALONG * chord
        length = float(np.hypot(*chord))
        normal = chord[::-1] * (1, -1) / max(length, 1e-9)
        for bend in (0.1, 0.2, 0.3, 0.45, 0.6):
            for sideways in (-normal * bend * length, normal * bend * length):
                yield _BEZIER @ np.array([first, first + chord / 4 + sideways, last - chord / 4 + sideways, last])
        if len(self._rows) == 1:
            inward = np.array(self._extent) / 2
            yield _BEZIER @ np.array([first, (first + inward) / 2, (last + inward) / 2, last])
        elif self._levels[start] == self._levels[end]:
            for lift in (2, -2, 3, -3, 4.5, -4.5):
                up = _UP * lift * max(self.radius, self._line)
                yield _BEZIER @ np.array([first, first + up, last + up, last])
            low, high = self._band(self._levels[start])
            for height in (high + 5 + (start + end) % 3 * 3, low - 5 - (start + end) % 3 * 3):
                corners = [first, np.array([first[0], height]), np.array([last[0], height]), last]
                yield np.vstack([a + _ALONG * (b - a) for a, b in pairwise(corners)])
        else:
            yield from self._through_lanes(start, end)

    def _band(self, level: int) -> tuple[float, float]:
        """The heights that a row fills."""
        row = self._rows[level]
        y, plates = self.centres[row[0], 1], [self.plates[k] for k in row if k in self.plates]
        low = min([y - self.radius, *(plate.centre[1] - plate.half[1] for plate in plates)])
        return low - _CLEARANCE, max([y + self.radius, *(p.centre[1] + p.half[1] for p in plates)]) + _CLEARANCE

    def _lane(self, level: int, wanted: float, turn: int) -> float:
        """The nearest gap in a row. `turn` keeps apart the links that share one."""
        edges = [-math.inf]
        for species in self._rows[level]:
            x, plate = self.centres[species, 0], self.plates.get(species)
            ends = [x - self.radius, x + self.radius]
            ends += [plate.centre[0] - plate.half[0], plate.centre[0] + plate.half[0]] if plate else []
            edges += [min(ends) - _CLEARANCE - 1, max(ends) + _CLEARANCE + 1]
        lanes = []
        for left, right in np.reshape([*edges, self._extent[0]], (-1, 2)).tolist():
            margin = min((right - left) / 2, 4.0 * turn)
            lanes += [min(max(wanted, left + margin), right - margin)] if left <= right else []
        return min(lanes, key=lambda x: abs(x - wanted))

    def _through_lanes(self, start: int, end: int) -> Iterator[np.ndarray]:
        """Upright through each row on the way: first in easy curves, and then moving across only between rows."""
        lower, upper = sorted((start, end), key=self._levels.__getitem__)
        levels = range(self._levels[lower], self._levels[upper] + 1)
        straight = np.linspace(self.centres[lower], self.centres[upper], len(levels))
        for point, level in zip(straight[1:-1], levels[1:-1], strict=True):
            point[0] = self._lane(level, point[0], (start + 2 * end) % 5)
        strict = [straight[0]]
        for (below, level), (above, _) in pairwise(zip(straight, levels, strict=True)):
            strict += [np.array([below[0], self._band(level)[1]]), np.array([above[0], self._band(level + 1)[0]])]
        for points in (list(straight), [*strict, straight[-1]]):
            pieces = [(a, b, _UP * (b[1] - a[1]) * 0.55) for a, b in pairwise(points)]
            line = np.vstack([_BEZIER @ np.array([a, a + lift, b - lift, b]) for a, b, lift in pieces])
            yield line if lower == start else line[::-1]


web_layout = lru_cache(maxsize=4)(WebLayout)

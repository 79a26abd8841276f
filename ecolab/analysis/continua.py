"""Joins roots that are not isolated into curves."""

from dataclasses import dataclass

import numpy as np

from ecolab import formatting
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.model.characters import display_name
from ecolab.model.model import Model

LINK = 0.06  # of the view: roots closer than this may be neighbours on one curve


@dataclass(frozen=True, eq=False)
class Continuum:
    """A connected set of equilibria. The attributes in `json_keys` are public."""

    json_keys = ("points", "shape", "transverse_eigenvalues")

    pieces: tuple[np.ndarray, ...]  # polylines; more than one where curves cross
    transverse_eigenvalues: np.ndarray  # at each point, the largest real part across the set (a map: modulus − 1)
    shape: str  # line, curve or area
    absent: tuple[str, ...] = ()  # the variables that are zero all over an area

    @property
    def points(self) -> np.ndarray:
        return np.concatenate(self.pieces)

    @property
    def fills_an_area(self) -> bool:
        return self.shape == "area"

    @property
    def attracting(self) -> np.ndarray:
        return self.transverse_eigenvalues < 0

    def parts(self) -> list[tuple[np.ndarray, float]]:
        """Stretches with one sign of the transverse eigenvalue, each with that sign. They meet where it changes."""
        parts = []
        ends = np.cumsum([len(piece) for piece in self.pieces])[:-1]
        for piece, values in zip(self.pieces, np.split(self.transverse_eigenvalues, ends), strict=True):
            first, lead = 0, piece[:0]
            for last in [*np.flatnonzero(np.diff(np.sign(values))).tolist(), len(piece) - 1]:
                joint = piece[:0]
                if last + 1 < len(piece):
                    share = values[last] / (values[last] - values[last + 1])
                    joint = (piece[last] + share * (piece[last + 1] - piece[last]))[None]
                if values[last] or last > first or len(piece) == 1:
                    parts.append((np.vstack([lead, piece[first : last + 1], joint]), float(np.sign(values[last]))))
                first, lead = last + 1, joint
        return parts

    @property
    def description(self) -> str:
        if self.fills_an_area:
            where = f", where {' = '.join(map(display_name, self.absent))} = 0" * bool(self.absent)
            return f"A whole area of equilibria{where}: every state in it is at rest."
        if self.points.shape[1] == 1:
            low, high = (formatting.number(float(end), 2) for end in (self.points.min(), self.points.max()))
            return f"A whole stretch of equilibria: every state from about {low} to {high} is at rest."
        verbs = {-1.0: "attracts", 1.0: "repels", 0.0: "has no linear pull"}
        size = np.abs(self.points).max(axis=0)
        stretches = [
            f"{verbs[sign]} from "
            + " to ".join(formatting.point(np.where(np.abs(end) < 0.02 * size, 0, end), 2) for end in part[[0, -1]])
            for part, sign in self.parts()[:4]
        ]
        return f"A {self.shape} of equilibria. It {formatting.listing(stretches)}, roughly."


def area_of(model: Model, pieces: tuple[np.ndarray, ...]) -> Continuum:
    points = np.concatenate(pieces)
    absent = tuple(name for name, column in zip(model.variables, points.T, strict=True) if not column.any())
    return Continuum(pieces, np.zeros(len(points)), "area", absent)


def curve_through(model: Model, region: Region, points: np.ndarray) -> Continuum:
    pieces = trace(region, points)
    points = np.concatenate(pieces)
    slopes = np.nan_to_num(evaluate.linearise(model, model.system.rates, points)[1], posinf=0, neginf=0)
    strengths = np.linalg.svd(slopes * region.spans / region.spans[:, None], compute_uv=False)
    if points.shape[1] > 2 and np.median(strengths[:, -2] <= 1e-9 * strengths[:, 0]) > 0.5:  # a surface, or more
        return area_of(model, pieces)
    values = np.linalg.eigvals(slopes)
    across = np.take_along_axis(values, np.argsort(np.abs(values), axis=1)[:, min(1, values.shape[1] - 1) :], axis=1)
    across = np.abs(1 + across) - 1 if model.kind == "map" else across
    across = np.where(np.abs(across.real) > 1e-7 * np.abs(values).max(), across.real, 0).max(axis=1)
    spread = np.linalg.svd((points - points.mean(axis=0)) / region.spans, compute_uv=False)
    return Continuum(pieces, across, "line" if np.all(spread[1:] <= 1e-6 * spread[0]) else "curve")


def distances(region: Region, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.linalg.norm(region.measured(first)[:, None] - region.measured(second)[None], axis=-1)


def clusters(region: Region, points: np.ndarray, link: float) -> list[np.ndarray]:
    linked = np.empty((len(points), len(points)), bool)
    for first in range(0, len(points), 64):  # all at once would take memory for every pair in every variable
        linked[first : first + 64] = distances(region, points[first : first + 64], points) <= link
    left = np.ones(len(points), bool)
    groups = []
    while left.any():
        group = frontier = linked[np.argmax(left)]
        while frontier.any():
            frontier = linked[frontier].any(axis=0) & ~group
            group = group | frontier
        groups.append(points[group])
        left &= ~group
    return groups


def trace(region: Region, points: np.ndarray) -> tuple[np.ndarray, ...]:
    """Polylines through the points, each time to the nearest one not yet visited."""
    points = points[np.unique(np.round(region.measured(points) * 200), axis=0, return_index=True)[1]]
    apart = distances(region, points, points)
    left = np.ones(len(points), bool)
    pieces = []
    while left.any():
        path = [int(np.argmax(left))]
        left[path[0]] = False
        for _ in range(2):  # to one end, then from the start to the other
            while (gaps := np.where(left, apart[path[-1]], np.inf)).min() <= LINK:
                path.append(int(np.argmin(gaps)))
                left[path[-1]] = False
            path.reverse()
        if len(path) > 10 and apart[path[0], path[-1]] <= LINK / 2 < apart[path[0]][path].max() / 2:
            path.append(path[0])
        pieces.append(points[path])
    return tuple(pieces)

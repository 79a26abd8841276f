"""Joins roots that are not isolated into curves."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecolab.analysis.cycles.forcing import forcing_period, seasonal_growth
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.explain.sentences import equilibria as words
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import names_in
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
    judged: bool = True  # false where the rates change with time and never repeat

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
            return words.area_at_rest(self.absent)
        if self.points.shape[1] == 1:
            return words.stretch_at_rest(self.points.min(), self.points.max())
        if not self.judged:
            return words.undecided_curve(self.shape)
        negligible = 0.02 * np.abs(self.points).max(axis=0)
        parts = [(sign, np.where(np.abs(part) < negligible, 0, part)[[0, -1]]) for part, sign in self.parts()[:4]]
        return words.curve_attracts_or_repels(self.shape, parts)


def area_of(model: Model, pieces: tuple[np.ndarray, ...]) -> Continuum:
    points = np.concatenate(pieces)
    absent = tuple(name for name, column in zip(model.variables, points.T, strict=True) if not column.any())
    return Continuum(pieces, np.zeros(len(points)), "area", absent)


def with_areas_joined(model: Model, found: list[Continuum]) -> list[Continuum]:
    """A search scatters its points too thinly over a surface to link them. Those on one face are one area."""
    areas = [each.points for each in found if each.fills_an_area]
    points, joined = np.concatenate(areas) if areas else np.zeros((0, 1)), []
    while len(points):
        present = points[np.count_nonzero(points, axis=1).argmax()] != 0
        on_the_face = ~points[:, ~present].any(axis=1)
        joined.append(area_of(model, (points[on_the_face],)))
        points = points[~on_the_face]
    return [each for each in found if not each.fills_an_area] + joined


def curve_through(model: Model, region: Region, points: np.ndarray) -> Continuum:
    pieces = trace(region, points)
    points = np.concatenate(pieces)
    slopes = np.nan_to_num(evaluate.linearise(model, model.system.rates, points)[1], posinf=0, neginf=0)
    strengths = np.linalg.svd(slopes * region.spans / region.spans[:, None], compute_uv=False)
    flat = points.shape[1] > 2 and np.median(strengths[:, -2] <= 1e-9 * strengths[:, 0]) > 0.5
    if flat and np.count_nonzero(points.any(axis=0)) > 1:  # a surface, or more
        return area_of(model, pieces)
    values = np.linalg.eigvals(slopes)
    judged = model.system.autonomous or "t" not in names_in(evaluate.jacobian_of(model.system, model.system.rates))
    growth = np.abs(1 + values) - 1 if kind_of(model).discrete_time else values.real
    if not judged:  # the Jacobian at one time says nothing
        period = forcing_period(model)
        values = growth = seasonal_growth(model, period, points) if period else np.zeros(points.shape)
        judged = bool(period)
    across = np.take_along_axis(growth, np.argsort(np.abs(values), axis=1)[:, min(1, values.shape[1] - 1) :], axis=1)
    across = np.where(np.abs(across) > 1e-7 * np.abs(values).max(), across, 0).max(axis=1)
    spread = np.linalg.svd((points - points.mean(axis=0)) / region.spans, compute_uv=False)
    return Continuum(pieces, across, "line" if np.all(spread[1:] <= 1e-6 * spread[0]) else "curve", judged=judged)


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
        pieces += _cut_at_corners(region, points[path])
    return tuple(pieces)


@np.errstate(all="ignore")
def _cut_at_corners(region: Region, line: np.ndarray) -> list[np.ndarray]:
    """Where two curves cross, the nearest point may lie on the other."""
    places = region.measured(line)
    before, after = places[2:-2] - places[:-4], places[4:] - places[2:-2]
    cosines = (before * after).sum(axis=1) / np.linalg.norm(before, axis=1) / np.linalg.norm(after, axis=1)
    cuts = [0]
    for k in np.flatnonzero(cosines < 0.7).tolist():
        if cosines[k] == cosines[max(0, k - 3) : k + 4].min():
            cuts.append(k + 2)
    return [line[first : last + 1] for first, last in pairwise([*cuts, len(line) - 1])]

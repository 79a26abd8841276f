"""Which starts lead where, found by following a grid of them that is refined along the boundaries."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.ecology.populations import is_feasible, under_a_quota
from ecolab.analysis.equilibria.continua import Continuum
from ecolab.analysis.equilibria.finding import Equilibria, Equilibrium
from ecolab.analysis.region import Region
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep
from ecolab.model.model import Model

UNKNOWN, ESCAPE, WALL, OUTSIDE, BELOW_ZERO = -1, -2, -3, -4, -5  # labels; the others are indices into `attractors`
_COARSEST, _LEVELS = 20, 3
_NEAR = 0.015  # of the view
_FAR = 1e6  # views away; beyond this an orbit has escaped
_ROUNDS, _STEPS_IN_A_ROUND, _MOST_STEPS = 10, 300, 500_000

SLIVER = 0.02  # of the starts; so few undecided ones leave the other shares good
Attractor = Equilibrium | Cycle | Continuum


@dataclass(frozen=True, eq=False)
class Basins:
    labels: np.ndarray  # by row (y) and column (x), over the whole view
    attractors: tuple[Attractor, ...]
    glimpsed: tuple[int, ...] = ()  # endings that were seen, but too seldom among the undecided to have an area
    is_rough: bool = False  # the boundaries were not refined

    def shares(self) -> dict[int, float]:
        """Of the starts that were tried, largest first."""
        labels, counts = np.unique(self.labels[self.labels != OUTSIDE], return_counts=True)
        return {int(labels[i]): float(counts[i] / counts.sum()) for i in np.argsort(-counts)}


def find_basins(
    model: Model,
    region: Region,
    equilibria: Equilibria,
    cycles: Sequence[Cycle],
    until: float,
    populations: bool,
    checkpoint: Callable[[], None] = lambda: None,
    scope: Region | None = None,
) -> Basins:
    """Distances are measured against `scope`, if that is given because the view is too small to hold the orbits."""
    classifier = _Classifier(model, scope or region, equilibria, cycles, until, populations, checkpoint)
    places = np.reshape([each.at for each in classifier.attractors if isinstance(each, Equilibrium)], (-1, 2))
    landmarks = np.nan_to_num((region.to_plot(places) - region.plot_box[:, 0]) / np.diff(region.plot_box)[:, 0], nan=-1)
    labels, wanted = np.zeros((_COARSEST + 1,) * 2, int), np.ones((_COARSEST + 1,) * 2, bool)
    if not classifier.attractors and any(equilibrium.type == "centre" for equilibrium in equilibria.isolated):
        return Basins(labels + UNKNOWN, ())  # closed orbits would be followed for ever
    is_rough = False
    for level in range(_LEVELS + 1):
        if level:
            labels, wanted = refined(labels, landmarks)
        rows, columns = np.nonzero(wanted)
        # Just inside the edges, for an axis is a world of its own.
        shares = np.clip(np.column_stack([columns, rows]) / (len(labels) - 1), 1e-3, 1 - 1e-3) + np.array([1.3e-5, 0])
        if classifier.steps < _MOST_STEPS or not level:
            labels[wanted] = classifier.endings(region.at_shares(shares))
        elif level < _LEVELS:
            is_rough = True
        if not level and np.mean(labels == UNKNOWN) < SLIVER:
            classifier.steps = 0  # slow orbits that do settle deserve their boundaries
    seen = set(np.unique(labels).tolist()) - {UNKNOWN, OUTSIDE}
    labels = _without_speckle(labels)
    return Basins(labels, classifier.attractors, tuple(sorted(seen - set(np.unique(labels).tolist()))), is_rough)


def _spread(mask: np.ndarray, reach: int) -> np.ndarray:
    for axis in (0, 1):
        padded = np.pad(mask, [(reach * (side == axis),) * 2 for side in (0, 1)], mode="edge")
        mask = np.asarray(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis).any(axis=-1))
    return mask


def solid_part(mask: np.ndarray) -> np.ndarray:
    """Without its lone points and thin lines."""
    return _spread(~_spread(~mask, 1), 1)


def _without_speckle(labels: np.ndarray) -> np.ndarray:
    """Among slow orbits, which ones arrive in time is luck, and draws no basin. So those count as undecided too."""
    tried, unknown = labels != OUTSIDE, labels == UNKNOWN
    is_slow = unknown.sum() >= SLIVER * tried.sum()
    reach = 2**_LEVELS if is_slow else 2
    labels = np.where(~_spread(~_spread(unknown, reach), reach) & tried, UNKNOWN, labels)
    for label in np.unique(labels[tried]) if is_slow else ():
        if label != UNKNOWN and (labels == label).sum() < 0.1 * unknown.sum():
            labels[labels == label] = UNKNOWN
    return labels


def refined(labels: np.ndarray, landmarks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A grid twice as fine, and which of its new points lie in cells that are mixed or hold an attractor."""
    corners = np.stack([labels[:-1, :-1], labels[1:, :-1], labels[:-1, 1:], labels[1:, 1:]])
    mixed = np.ptp(corners, axis=0) > 0
    cells = np.floor(landmarks * len(mixed)).astype(int)
    cells = np.minimum(cells[np.all((cells >= 0) & (cells <= len(mixed)), axis=1)], len(mixed) - 1)
    mixed[cells[:, 1], cells[:, 0]] = True
    size = 2 * len(labels) - 1
    wanted = np.zeros((size, size), bool)
    for row, column in np.ndindex(3, 3):
        wanted[row : size - 2 + row : 2, column : size - 2 + column : 2] |= mixed
    wanted[::2, ::2] = False
    return labels.repeat(2, 0).repeat(2, 1)[:size, :size].copy(), wanted


class _Classifier:
    def __init__(
        self,
        model: Model,
        region: Region,
        equilibria: Equilibria,
        cycles: Sequence[Cycle],
        until: float,
        populations: bool,
        checkpoint: Callable[[], None],
    ) -> None:
        self._model, self._until, self._populations, self._checkpoint = model, until, populations, checkpoint
        self._spans, self._fence = region.spans, region.box + _FAR * region.spans[:, None] * (-1, 1)
        self._quotas = under_a_quota(model)
        self._fence[self._quotas, 0] = -1e-9 * region.spans[self._quotas]
        points = [e for e in equilibria.isolated if e.leading_stability in ("stable", "semistable")][:60]
        curves = [curve for curve in equilibria.continua if curve.attracting.any()]
        self.attractors: tuple[Attractor, ...] = (
            *points,
            *(c for c in cycles if c.stability in ("stable", "semistable")),
            *curves,
        )
        self.steps, self._region = 0.0, region
        shapes = {thing: self._outline(thing) for thing in (*equilibria.isolated[:200], *cycles, *self.attractors)}
        self._targets = []
        for attractor in self.attractors:
            # Near enough to count, yet well clear of anything else that could hold or turn an orbit.
            others = [shape for thing, shape in shapes.items() if thing is not attractor]
            clearance = _distances(shapes[attractor], np.concatenate(others)).min() if others else np.inf
            is_point = isinstance(attractor, Equilibrium)
            self._targets.append((shapes[attractor], min(_NEAR, max(0.2 * clearance, 0 if is_point else 0.004))))

    def _outline(self, thing: Attractor) -> np.ndarray:
        """Points on it in units of the view; on a cycle they are evenly spaced."""
        if isinstance(thing, Equilibrium):
            return (thing.at / self._spans)[None]
        points = thing.points / self._spans
        if isinstance(thing, Continuum):
            return points[thing.attracting]
        along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
        return points[np.searchsorted(along, np.linspace(0, along[-1], int(np.clip(along[-1] / 0.004, 24, 800))))]

    def endings(self, starts: np.ndarray) -> np.ndarray:
        labels = np.where(self._populations & ~is_feasible(self._model, starts), OUTSIDE, UNKNOWN)
        active = np.flatnonzero(labels == UNKNOWN)
        states, before = starts[active], np.full(len(active), UNKNOWN)
        for round_ in range(_ROUNDS):
            if not len(active) or self.steps > 2 * _MOST_STEPS:
                break
            # Once all are close to something, a short run is enough to confirm it.
            spans = self._until / 4 * np.where(before >= 0, 0.37, 2.0**round_)
            limits = {"most_steps": _STEPS_IN_A_ROUND, "checkpoint": self._checkpoint, "fence": self._fence}
            solution = integrate(self._model.undisturbed, states, spans, 1e-5, Keep.ENDS, **limits)  # type: ignore[arg-type]
            self.steps += solution.attempts @ (1 + 7 * solution.stiff)  # a stiff step costs that much more
            states, now = solution.end_states, np.full(len(active), UNKNOWN)
            for index, (outline, radius) in enumerate(self._targets):
                now[_distances(states / self._spans, outline) < radius] = index
            escaped = np.array([end in (End.BLEW_UP, End.ESCAPED) for end in solution.ends])
            stuck = np.array([end is End.LEFT_DOMAIN for end in solution.ends])
            arrived = (now >= 0) & (now == before)
            gone = np.where((states[:, self._quotas] < 0).any(axis=1), BELOW_ZERO, ESCAPE)
            labels[active] = np.where(escaped, gone, np.where(stuck, WALL, np.where(arrived, now, UNKNOWN)))
            lost = np.array([end is End.STEP_LIMIT for end in solution.ends]) & ~self._region.contains(states, 3.0)
            going = ~(escaped | stuck | arrived | lost | [end is End.UNDERFLOW for end in solution.ends])
            active, states, before = active[going], states[going], now[going]
        return labels


@np.errstate(all="ignore")
def _distances(points: np.ndarray, outline: np.ndarray) -> np.ndarray:
    """From each point to the nearest point of the outline."""
    points, outline = points - outline[0], outline - outline[0]
    squares = (points**2).sum(axis=1) + ((outline**2).sum(axis=1) - 2 * points @ outline.T).min(axis=1)
    return np.sqrt(np.maximum(squares, 0))

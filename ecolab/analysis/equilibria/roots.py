"""Where the rates vanish: a proof by intervals, face by face, and Newton's method on what it leaves.

The proof is branch and prune with Krawczyk's test (Moore, Kearfott and Cloud, Introduction to Interval Analysis, 2009).
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from ecolab.analysis.ecology.populations import invariant_faces
from ecolab.analysis.equilibria.linearisation import jumps_at
from ecolab.analysis.equilibria.narrowing import narrowed
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.intervals import around, enclose, find_roots
from ecolab.engine.solvers.timeline import switches
from ecolab.kinds import kind_of
from ecolab.model.model import Model

MOST_FACES = 1024
FEW_VARIABLES = 5  # with more, a search at every scale can only be a quick one
_MOST_OTHER_FACES = 16
_FEW_BOXES = 300
_MOST_CANDIDATES = 400  # for Newton's method, on each of up to four faces
_PROBE = 1e-3  # of the view: how far a set of roots must reach to count as a curve
# Rates that depend on time are solved at one time, the first of these if it will do, and checked at the others.
_TIMES = (0.7390851332, 0.0, 0.0137, 2.6180339887, 31.41, 577.2)


@dataclass
class Roots:
    """`enclosures` hold one proven root each. `points` are roots to within rounding, where no proof was had."""

    enclosures: list[np.ndarray] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    complete: bool = True
    candidates: int = _MOST_CANDIDATES  # the most on one face


def reference_time(model: Model) -> float:
    return 0.0 if model.system.autonomous else _time_in_season(model)


@lru_cache(maxsize=8)
def _time_in_season(model: Model) -> float:
    """Any time will do for a proof, but out of season every state is at rest, and that says nothing."""
    edges = np.append(0, switches(model, 0, 1e6, 40)[0][:, 1])
    times = np.concatenate(
        [_TIMES[:1], edges[:-1] + 0.38 * np.diff(edges), edges[-1:] * 1.01, np.geomspace(0.011, 900, 60)]
    )
    times = np.ceil(times) if kind_of(model).discrete_time else times
    sizes = np.abs(
        evaluate.over_time(model, model.system.rates, times, np.linspace(0.613, 1.377, len(model.variables)))
    )
    sizes = np.nan_to_num(sizes, posinf=0)
    moving = sizes > 1e-12 * sizes.clip(0, 1).max()
    return float(times[moving.sum(axis=0).argmax()])


def search_region(model: Model, region: Region, budget: int) -> Roots:
    roots = Roots()
    # Slightly wider than the view, since roots sit on its edges; but not so wide as to take in the pole of S/(K + S).
    padded = region.box + 1e-8 * np.where(region.logarithmic, region.box.T, region.spans).T * [-1, 1]
    if region.finest:
        padded[:, 0] = np.where(region.box[:, 0] == 0, -region.finest, region.box[:, 0])
    may_be_absent = [
        index
        for index, (f, (low, high)) in enumerate(zip(model.system.per_capita, region.ranges, strict=True))
        if f and low <= 0 <= high
    ]
    roots.complete = 2 ** len(may_be_absent) <= MOST_FACES
    faces = list(itertools.islice(_faces(may_be_absent), MOST_FACES))
    size = len(padded)
    # A box and a step of Newton's method each cost more with more variables, and the faces share the work.
    boxes = max(200, 4 * budget // max(4, len(faces), size**2 // 4) // (1 if size <= FEW_VARIABLES else size))
    roots.candidates = max(6, min(_MOST_CANDIDATES, 64 * _MOST_CANDIDATES // (len(faces) * max(16, size**2))))
    if region.finest and size > FEW_VARIABLES:  # the boxes left are then far too wide to start from
        roots.candidates = 0
    for absent in faces:
        face = padded.copy()
        face[list(absent)] = 0
        free = np.array([index for index in range(size) if index not in absent], np.int64)
        if len(free):
            _search_face(model, region, face, free, boxes, roots)
        else:
            roots.enclosures.append(face)
    if not roots.complete:
        _search_other_faces(model, region, padded, max(200, budget // 20), roots)
    return roots


def _search_other_faces(model: Model, region: Region, padded: np.ndarray, budget: int, roots: Roots) -> None:
    """Where compartments such as E and I are absent together. A multiple root is often a simple one within its face."""
    system, times = model.system, (reference_time(model),) * 2
    for absent in map(list, invariant_faces(system)[:_MOST_OTHER_FACES]):
        if all(system.per_capita[k] for k in absent) or not all(padded[k, 0] <= 0 <= padded[k, 1] for k in absent):
            continue
        face = padded.copy()
        face[absent] = 0
        free = np.setdiff1d(np.arange(len(face)), absent)
        boxes = face[None]
        if len(free):
            boxes = find_roots(model, system.reduced_rates, free, face, region.scales, budget, times[0])[0]
        low, high, _ = enclose(model, system.rates, boxes, times)
        at_rest_there = np.all((low[:, absent] == 0) & (high[:, absent] == 0), axis=1)
        roots.enclosures += list(boxes[at_rest_there & _meets(boxes, region)])


def _faces(may_be_absent: list[int]) -> Iterator[tuple[int, ...]]:
    """Sets of absent species: the corner first, then the interior and the faces nearest it."""
    yield tuple(may_be_absent)
    for count in range(len(may_be_absent)):
        yield from itertools.combinations(may_be_absent, count)


def _meets(boxes: np.ndarray, region: Region) -> np.ndarray:
    slack = 1e-14 * np.abs(region.box)
    return np.all(
        (boxes[..., 1] >= region.box[:, 0] - slack[:, 0]) & (boxes[..., 0] <= region.box[:, 1] + slack[:, 1]), -1
    )


def _boxes_on(
    model: Model, region: Region, face: np.ndarray, free: np.ndarray, budget: int
) -> tuple[np.ndarray, np.ndarray]:
    """Those proven to hold one root each, and those left undecided."""

    def search(most: int, box: np.ndarray, split: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return find_roots(
            model, model.system.reduced_rates, free, box, region.scales, most, reference_time(model), split
        )

    if len(free) <= 2:
        return search(budget, face, free)
    if not len((found := search(min(budget, _FEW_BOXES), face, free))[1]):
        return found
    if not (smaller := narrowed(model.system, face, free.tolist(), partial(search, min(budget, 6 * _FEW_BOXES)))):
        return found[0][:0], found[1][:0]
    box, wide = smaller
    if len(wide) < len(free) and not len((found := search(min(budget, _FEW_BOXES), box, np.array(wide)))[1]):
        return found
    return search(budget, box, free)


def _search_face(model: Model, region: Region, face: np.ndarray, free: np.ndarray, budget: int, roots: Roots) -> None:
    functions, time = model.system.reduced_rates, reference_time(model)
    proven, undecided = _boxes_on(model, region, face, free, budget)
    roots.enclosures += list(proven[_meets(proven, region)])
    undecided = undecided[_meets(undecided, region)]
    if not len(undecided):
        return
    roots.complete = False
    if not roots.candidates:
        return
    for index in _singular_edges(model, face, free, undecided):
        edge = np.where((np.arange(len(face)) == index)[:, None], 0, face)
        if len(free) > 1:
            _search_face(model, region, edge, free[free != index], budget // 4 + 1, roots)
        else:
            roots.enclosures.append(edge)
    if len(undecided) > roots.candidates:
        cells = np.floor(region.measured(undecided.mean(axis=-1)) * 100)
        undecided = undecided[np.unique(cells, axis=0, return_index=True)[1]]
        undecided = undecided[:: -(-len(undecided) // roots.candidates)]
    # Newton's method cannot see a root that sits on a jump, as zero does for a catch that stops there.
    corners = np.where((undecided[..., 0] <= 0) & (undecided[..., 1] >= 0), 0, undecided.mean(axis=-1).round(9))
    low, high, _ = enclose(model, functions, around(corners, 0), (time, time))
    exact = np.unique(corners[np.all((low == 0) & (high == 0), axis=1)], axis=0)
    on_a_jump = exact[[jumps_at(model, region, point, time) for point in exact[:20]] + [False] * len(exact[20:])]
    roots.points += list(on_a_jump[region.contains(on_a_jump)])
    points = project(model, region, undecided.mean(axis=-1), free)
    points = points[region.contains(points)]
    _, slopes = _scaled_linearisation(model, region, points, free)
    regular = np.linalg.svd(slopes, compute_uv=False)[:, -1] > 1e-7
    for point, try_proof in zip(points, regular, strict=True):
        if try_proof and (proof := _proof(model, region, point, free)):
            roots.enclosures += proof
        else:
            roots.points.append(point)


@np.errstate(all="ignore")
def are_simple(model: Model, region: Region, points: np.ndarray) -> np.ndarray:
    """Whether the Jacobian at each is clearly not singular, with each variable in units of its own size."""
    slopes = evaluate.linearise(model, model.system.rates, points, reference_time(model))[1]
    slopes = slopes * np.where(points == 0, region.lengths_at(points), np.abs(points))[:, None]
    for axis in (2, 1):
        slopes = np.nan_to_num(slopes / np.abs(slopes).max(axis=axis, keepdims=True), posinf=0, neginf=0)
    return np.linalg.svd(slopes, compute_uv=False)[:, -1] > 1e-9


def _proof(model: Model, region: Region, point: np.ndarray, free: np.ndarray) -> list[np.ndarray]:
    """A box that holds just one root, at this point; or nothing."""
    box = around(point, 1e-9 * np.abs(point))
    return list(find_roots(model, model.system.reduced_rates, free, box, region.scales, 1, reference_time(model))[0])


def _singular_edges(model: Model, face: np.ndarray, free: np.ndarray, undecided: np.ndarray) -> Iterator[int]:
    """Variables that rest at zero with an infinite slope, as under a square root, where Newton's method is blind."""
    if len(free) > 4:
        return
    times, rates = (reference_time(model),) * 2, model.system.rates
    for index in free.tolist():
        edges = undecided[(undecided[:, index, 0] <= 0) & (undecided[:, index, 1] >= 0)][:50].copy()
        if model.system.per_capita[index] or not len(edges):
            continue
        edges[:, index] = 0
        slopes = enclose(model, evaluate.jacobian_of(model.system, rates), edges, times)
        low, high, _ = enclose(model, rates, np.where((np.arange(len(face)) == index)[:, None], 0, face), times)
        if not np.isfinite(slopes.high - slopes.low).all() and max(-low[0, index], high[0, index]) < 1e-250:
            yield index


@np.errstate(all="ignore")
def _scaled_linearisation(
    model: Model, region: Region, points: np.ndarray, free: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Residuals and Jacobians in units of the view, with each equation scaled to a gradient near 1."""
    residuals, slopes = evaluate.linearise(model, model.system.reduced_rates, points, reference_time(model))
    slopes = slopes[:, free][:, :, free] * region.lengths_at(points)[:, None, free]
    slopes[~np.isfinite(slopes)] = 0
    sizes = np.abs(slopes).max(axis=-1, initial=0)
    sizes[sizes == 0] = np.inf
    return np.nan_to_num(residuals[:, free] / sizes, nan=0, posinf=0, neginf=0), slopes / sizes[..., None]


@np.errstate(all="ignore")
def project(model: Model, region: Region, starts: np.ndarray, free: np.ndarray) -> np.ndarray:
    """The roots that Gauss–Newton reaches from these starts. Those that reach none are left out."""
    points = starts.copy()
    active = np.arange(len(points))
    for _ in range(80):
        active = active[~_is_root(model, region, points[active], free) & np.isfinite(points[active]).all(axis=1)]
        if not len(active):
            break
        residuals, slopes = _scaled_linearisation(model, region, points[active], free)
        steps = np.clip((np.linalg.pinv(slopes, rcond=1e-12) @ residuals[..., None])[..., 0], -0.02, 0.02)
        moved = points[active]
        moved[:, free] -= steps * region.lengths_at(moved)[:, free]
        # Newton only creeps towards a multiple root, and would never land on zero.
        points[active] = np.where(np.abs(moved) < 1e-13 * region.scales, 0.0, moved)
        active = active[np.any(steps != 0, axis=1)]
    points = points[np.isfinite(points).all(axis=1)]
    rounded = np.where(np.abs(points) < 1e-6 * region.scales, 0.0, points)
    points = np.where(_is_root(model, region, rounded, free)[:, None], rounded, points)
    points = points[_is_root(model, region, points, free)]
    return points[~_has_merely_faded(model, region, points, free)]


def _has_merely_faded(model: Model, region: Region, points: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Whether a rate is lost in rounding all around, though it certainly changes, as 1 − tanh x is for large x."""
    functions, times = model.system.reduced_rates, (reference_time(model),) * 2
    wide = around(points, 1e-3 * region.lengths_at(points) * np.isin(np.arange(points.shape[1]), free))
    here, nearby = enclose(model, functions, around(points, 0), times), enclose(model, functions, wide, times)
    slopes = enclose(model, evaluate.jacobian_of(model.system, functions), wide, times)
    changes = ((slopes.low > 0) | (slopes.high < 0)).reshape(len(points), len(functions), len(functions))[:, :, free]
    return (changes.any(axis=2) & (nearby.high - nearby.low < 30 * (here.high - here.low)))[:, free].any(axis=1)


@np.errstate(all="ignore")
def _is_root(model: Model, region: Region, points: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Whether the rates are zero to within rounding, and not merely jumping past zero or underflowing."""
    times = (reference_time(model),) * 2
    near = enclose(model, model.system.reduced_rates, around(points, 2e-15 * np.abs(points)), times)
    width = near.high - near.low
    vanishes = (near.low <= 0) & (near.high >= 0) & np.isfinite(width) & ((width == 0) | (width > 1e-290))
    if near.rough.any():
        wider = enclose(model, model.system.reduced_rates, around(points, 1e-7 * region.lengths_at(points)), times)
        vanishes &= ~near.rough | (width <= 1e-3 * (wider.high - wider.low))
    return vanishes[:, free].all(axis=1)


def dimension_of_roots(model: Model, region: Region, point: np.ndarray) -> int:
    """0 if the root stands alone, 1 on a curve of roots, 2 inside a whole area of them."""
    nudges = np.diag(_PROBE * region.lengths_at(point))
    absent = np.array([f is not None for f in model.system.per_capita]) & (point == 0)
    everywhere = np.arange(len(point))
    askew = np.concatenate([nudges, -nudges]) + nudges.sum(axis=0) / 7
    if len(point) > 1 and _is_root(model, region, point + askew, everywhere).any():
        return 2
    # Within the point's own face, then into each neighbouring face, then into the interior.
    faces = [~absent, *(~absent | (everywhere == index) for index in np.flatnonzero(absent)), np.ones_like(absent)]
    for face in {tuple(np.flatnonzero(face)) for face in faces} - {()}:
        free = np.array(face, np.int64)
        landed = project(model, region, point + np.concatenate([nudges[free], -nudges[free]]), free)
        distances = np.abs(region.measured(landed) - region.measured(point)).max(axis=1)
        neighbours = landed[(distances > _PROBE / 4) & (distances < 8 * _PROBE)]
        if not all(_proof(model, region, each, free) for each in neighbours):  # a proven one stands alone
            return 1
    return 0


def distinct(model: Model, unproven: list[np.ndarray], proven: np.ndarray) -> list[np.ndarray]:
    """Of boxes round unproven roots, those that are more than the blur of another root.

    Two are one if the rates are zero to within rounding all the way between them, which no view can change.
    """
    known, kept, times = proven.mean(axis=-1), [], (reference_time(model),) * 2
    for box in sorted(unproven, key=lambda box: np.count_nonzero(box.mean(axis=-1))):
        place = box.mean(axis=-1)
        between = place + np.array([0.23, 0.5, 0.81])[:, None, None] * (known - place)
        slack = 1e-13 * np.maximum(np.abs(known), np.abs(place))
        low, high, rough = enclose(model, model.system.rates, around(between, slack), times)
        vanishes = ((low <= 0) & (high >= 0) & ~rough).reshape(between.shape)
        if not vanishes.all(axis=(0, 2)).any():
            known = np.vstack([known, place])
            kept.append(box)
    return kept


@np.errstate(all="ignore")
def at_rest(model: Model, boxes: np.ndarray) -> np.ndarray:
    """Whether the rates vanish in each box at every time, and not only at the one solved for."""
    resting = np.ones(len(boxes), bool)
    if model.system.autonomous:
        return resting
    middles, rates = boxes.mean(axis=-1), model.system.rates
    near = boxes + around(0 * middles, 1e-13 * np.abs(middles))
    for time in np.ceil(_TIMES) if kind_of(model).discrete_time else _TIMES:
        low, high, _ = enclose(model, rates, near, (time, time))
        resting &= ~np.any((low > 0) | (high < 0), axis=1)
    # A brief pulse may fall between those times. Then the rates are as large here as they are 1% away.
    wide = around(middles, np.maximum(0.01 * np.abs(middles), 1e9 * np.ptp(boxes, axis=-1)))
    for times in ((0, 1), (1, 10), (10, 100), (100, 1e3), (1e3, 1e6)):
        here, there = enclose(model, rates, near, times), enclose(model, rates, wide, times)
        resting &= ~np.any(np.maximum(-here.low, here.high) > 1e-7 * np.maximum(-there.low, there.high) + 1e-280, 1)
    return resting

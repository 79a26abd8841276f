"""The equilibria in a region, each with its linearisation and verdict."""

from dataclasses import dataclass, field

import numpy as np

from ecolab import formatting
from ecolab.analysis.ecology.community import MOST_LISTED, Community, community_of
from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.equilibria import continua, roots, verdicts
from ecolab.analysis.equilibria.continua import Continuum
from ecolab.analysis.equilibria.linearisation import Linearisation, linearise, of_matrix, tidy
from ecolab.analysis.equilibria.stability import Verdict, linear_verdict
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion import disagree
from ecolab.analysis.second_opinion import roots as second_opinion
from ecolab.engine import evaluate
from ecolab.engine.intervals import around
from ecolab.explain.sentences import equilibria as words
from ecolab.explain.sentences.equilibria import describe_completeness
from ecolab.explain.sentences.verdicts import JACOBIAN_IS_A_LIMIT, counting_negative_states
from ecolab.kinds import kind_of
from ecolab.model.model import Model

LIVE_BUDGET, FULL_BUDGET = 6_000, 200_000  # boxes on each face
_MOST_UNPROVEN = 6000
_MOST_EQUILIBRIA = 2000
_MOST_DECIDED = 100
_MOST_FOLLOWED = 4  # of a large community's unstable states, whose eigenvalues are too plain to need an orbit each
_MOST_SEARCHED = 5  # species; a larger Lotka–Volterra community is solved by linear algebra instead
_SAME_ROOT = 2e-4  # of the view: how far Newton's answers for one multiple root may scatter


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """The attributes in `json_keys` are public."""

    json_keys = ("at", "jacobian", "eigenvalues", "type", "stability", "stability_in_orthant", "basis", "invasion")

    at: np.ndarray
    enclosure: np.ndarray
    linear: Linearisation
    verdict: Verdict
    among_populations: bool  # a non-negative state of a population model
    invasion: dict[str, float] = field(default_factory=dict)  # each absent species' growth per head when rare
    within_level: bool = False  # of a closed model, so the verdict is about disturbances that keep the totals

    @property
    def jacobian(self) -> np.ndarray:
        return self.linear.jacobian

    @property
    def eigenvalues(self) -> np.ndarray:
        return self.linear.eigenvalues

    @property
    def type(self) -> str:
        return self.verdict.type

    @property
    def stability(self) -> str:
        return self.verdict.stability

    @property
    def stability_in_orthant(self) -> str | None:
        return (self.verdict.stability_in_orthant or self.stability) if self.among_populations else None

    @property
    def basis(self) -> str:
        return self.verdict.basis

    @property
    def leading_stability(self) -> str:
        """What matters to the reader: among non-negative states, for a population model."""
        return self.stability_in_orthant or self.stability

    @property
    def name(self) -> str:
        """Such as 'stable spiral'."""
        if self.type == "other":
            return ", ".join(filter(None, (self.leading_stability, self.verdict.approach)))
        plain = self.type == "centre" or (self.type, self.leading_stability) == ("saddle", "unstable")
        return self.type if plain else f"{self.leading_stability} {self.type}"

    @property
    def reasoning(self) -> str:
        """The basis, with whatever qualifies it."""
        sentences = [self.basis]
        if self.leading_stability != self.stability:
            sentences.append(counting_negative_states(self.stability))
        if self.linear.is_limit and self.linear.exists:
            sentences.append(JACOBIAN_IS_A_LIMIT)
        return " ".join(sentences)

    def __repr__(self) -> str:
        return f"<Equilibrium {formatting.point(self.at)}: {self.name}>"


@dataclass(frozen=True)
class Equilibria:
    isolated: tuple[Equilibrium, ...] = ()
    continua: tuple[Continuum, ...] = ()
    complete: bool = False
    notices: tuple[str, ...] = ()

    @property
    def completeness(self) -> str:
        return describe_completeness(self.complete, bool(self.isolated or self.continua))


def find_equilibria(model: Model, region: Region, budget: int = FULL_BUDGET) -> Equilibria:
    if len(model.variables) > _MOST_SEARCHED and (community := community_of(model)):
        return _of_a_community(model, region, community)
    found = roots.search_region(model, region, budget)
    size, time = len(model.variables), roots.reference_time(model)
    points = np.reshape(found.points, (-1, size))
    if len(points) > _MOST_UNPROVEN:  # repeats go first, so that a lone root is not crowded out by them
        points = points[np.unique(np.round(region.measured(points) / _SAME_ROOT), axis=0, return_index=True)[1]]
        points = points[:: 1 + len(points) // _MOST_UNPROVEN]
    curves, lone = _sort_out(model, region, points[roots.at_rest(model, around(points, 0))])
    curves, notices = _genuine_continua(model, region, curves)
    proven = _merged(np.reshape(found.enclosures[:_MOST_EQUILIBRIA], (-1, size, 2)))
    boxes = _merged(np.reshape([*proven, *roots.distinct(model, lone, proven)], (-1, size, 2))) if lone else proven
    complete = found.complete and len(found.enclosures) <= _MOST_EQUILIBRIA
    missed = _missed(model, region, boxes, budget)
    if len(missed) and not complete:  # on a curve of equilibria, Newton's method stops wherever it lands
        missed = missed[roots.are_simple(model, region, missed)]
    if len(missed):
        if complete:
            disagree(model, f"The search was complete, and missed {missed.tolist()}")
        boxes, complete = np.concatenate([boxes, around(missed, 1e-9 * np.abs(missed))]), False
    boxes = boxes[roots.at_rest(model, boxes)]
    places = tidy(boxes.mean(axis=-1), boxes[..., 0], boxes[..., 1])
    defined = np.isfinite(evaluate.rates(model, places, time)).all(axis=1)
    notices += [words.undefined_at(place) for place in places[~defined]]
    places, boxes = places[defined], boxes[defined]
    genuine, populations = _genuine(model, region, places), is_population_model(model)
    isolated: list[Equilibrium] = []
    for place, box in zip(places[genuine], boxes[genuine], strict=True):
        linear = linearise(model, region, place, box, 0.0)
        if _is_singular(model, linear) and place.all() and not lone and not curves:
            # The root's proof shows that it is not, so the zero came from the width of an ill-conditioned box.
            linear = linearise(model, region, place, around(place, 0), 0.0)
        singular = not linear.exists or _is_singular(model, linear)
        if singular and curves and roots.dimension_of_roots(model, region, place):
            continue
        verdict = verdicts.verdict_on(model, region, place, box, linear, len(isolated) < _MOST_DECIDED)
        among = populations and bool(place.min() >= 0)
        invasion = invasion_rates(model, place, linear)
        isolated.append(Equilibrium(place, box, linear, verdict, among_populations=among, invasion=invasion))
    if not genuine.all():
        notices.append(words.FAILED_SECOND_CHECK)
    if 2 ** sum(map(bool, model.system.per_capita)) > roots.MOST_FACES:
        notices.append(words.some_faces_examined(roots.MOST_FACES - 1))
    isolated.sort(key=usual_order)
    return Equilibria(tuple(isolated), tuple(curves), complete and bool(genuine.all()), tuple(notices))


def find_hyperbolic(model: Model, region: Region, budget: int) -> Equilibria | None:
    """For a planar flow, `find_equilibria` without second opinions. None if anything is unproven or borderline."""
    if not model.system.autonomous or not kind_of(model).differential:
        return None
    found = roots.search_region(model, region, budget)
    if not found.complete or len(found.enclosures) > _MOST_DECIDED:
        return None
    boxes = _merged(np.reshape(found.enclosures, (-1, 2, 2)))
    places, populations = tidy(boxes.mean(axis=-1), boxes[..., 0], boxes[..., 1]), is_population_model(model)
    if not np.isfinite(evaluate.rates(model, places)).all():
        return None
    isolated = []
    for place, box in zip(places, boxes, strict=True):
        linear = linearise(model, region, place, box, 0.0)
        if not linear.exists or linear.is_limit or not linear.eigenvalues.real.all():
            return None
        among, invasion = populations and bool(place.min() >= 0), invasion_rates(model, place, linear)
        isolated.append(Equilibrium(place, box, linear, linear_verdict(linear), among, invasion))
    return Equilibria(tuple(sorted(isolated, key=usual_order)), complete=True)


def _missed(model: Model, region: Region, boxes: np.ndarray, budget: int) -> np.ndarray:
    """The roots that an independent search finds outside these boxes."""
    points = second_opinion.search(model, region, roots.reference_time(model), min(max(budget // 300, 12), 200))
    listed = np.where((boxes[..., 0] <= 0) & (boxes[..., 1] >= 0), 0.0, boxes.mean(axis=-1))
    return second_opinion.unlisted(region, points, listed)


def _genuine(model: Model, region: Region, places: np.ndarray) -> np.ndarray:
    time = roots.reference_time(model)
    genuine = second_opinion.at_rest(model, places, time) & second_opinion.survive_newton(model, region, places, time)
    if not genuine.all() and not region.finest:  # far out, rounding makes roots of its own, and they are never shown
        disagree(model, f"The rates do not vanish at {places[~genuine][:5].tolist()}")
    return genuine


def _genuine_continua(model: Model, region: Region, found: list[Continuum]) -> tuple[list[Continuum], list[str]]:
    """With a notice for those that are left out."""
    kept, notices = [], []
    for each in found:
        points = each.points[:: 1 + len(each.points) // 9]
        defined = np.isfinite(evaluate.rates(model, points, roots.reference_time(model))).all(axis=1)
        if defined.mean() < 0.5:
            notices.append(words.undefined_along(each.shape))
        elif second_opinion.at_rest(model, points[defined], roots.reference_time(model)).mean() > 0.5:
            kept.append(each)
        elif not region.finest:
            disagree(model, f"The rates do not vanish on the {each.shape} through {points[0].tolist()}")
            notices.append(words.FAILED_SECOND_CHECK)
    return kept, list(dict.fromkeys(notices))


def _is_singular(model: Model, linear: Linearisation) -> bool:
    return bool(np.any(linear.eigenvalues == (1 if kind_of(model).discrete_time else 0)))


def usual_order(equilibrium: Equilibrium) -> tuple[float, ...]:
    return int(np.count_nonzero(equilibrium.at)), *(equilibrium.at == 0), *equilibrium.at


def invasion_rates(model: Model, place: np.ndarray, linear: Linearisation) -> dict[str, float]:
    """For a map, the factor by which it multiplies."""
    rows = zip(
        model.variables, model.system.per_capita, place.tolist(), linear.jacobian.diagonal().tolist(), strict=True
    )
    return {name: rate for name, f, x, rate in rows if f and x == 0 and model.system.autonomous}


def _of_a_community(model: Model, region: Region, community: Community) -> Equilibria:
    solved = [(face, community.solve(face)) for face in community.faces()]
    singular = sum(place is None for _, place in solved)
    places = np.reshape(
        [
            place
            for face, place in solved
            if place is not None and region.contains(place, 0) and not community.is_on_an_edge(face, place)
        ],
        (-1, len(model.variables)),
    )
    genuine, isolated = _genuine(model, region, places), list[Equilibrium]()
    for place in places[genuine]:
        linear, box = of_matrix(*community.jacobian(place), False), around(place, 1e-12 * np.abs(place))
        verdict = linear_verdict(linear)
        if verdict.stability == "undecided":
            verdict = verdicts.verdict_on(model, region, place, box, linear, True)
        elif verdict.stability == "stable" or len(isolated) < _MOST_FOLLOWED:
            verdict = verdicts.checked(model, region, place, linear, verdict)
        among, invasion = bool(place.min() >= 0), invasion_rates(model, place, linear)
        isolated.append(Equilibrium(place, box, linear, verdict, among_populations=among, invasion=invasion))
    all_faces, notices = len(model.variables) <= MOST_LISTED, []
    complete = all_faces and not singular and bool(genuine.all())
    if complete and len(missed := _missed(model, region, around(places, 0), LIVE_BUDGET)):
        disagree(model, f"Every face was solved, and that missed {missed.tolist()}")
        complete = False
    if not all_faces:
        notices.append(words.FEW_FACES_EXAMINED)
    if singular:
        notices.append(words.singular_faces(singular))
    if not genuine.all():
        notices.append(words.FAILED_SECOND_CHECK)
    return Equilibria(tuple(sorted(isolated, key=usual_order)), (), complete, tuple(notices))


def _sort_out(model: Model, region: Region, points: np.ndarray) -> tuple[list[Continuum], list[np.ndarray]]:
    """Splits unproven roots into continua, and boxes round those that stand alone."""
    curves, areas, lone = [], [], []
    for group in continua.clusters(region, points, continua.LINK):
        dimensions = [roots.dimension_of_roots(model, region, point) for point in group[:: max(1, len(group) // 2)]]
        if max(dimensions) == 2:
            areas.append(group)
        elif max(dimensions) == 1:
            curves.append(continua.curve_through(model, region, group))
        else:
            for scatter in continua.clusters(region, group, _SAME_ROOT):
                low, high = scatter.min(axis=0), scatter.max(axis=0)
                # Rounding blurs a double root by about the square root of itself.
                lone.append(around((low + high) / 2, (high - low) + 2e-7 * np.abs(low + high)))
    if areas:
        curves.append(continua.area_of(model, tuple(areas)))
    return continua.with_areas_joined(model, curves), lone


def _merged(boxes: np.ndarray) -> np.ndarray:
    """One box for each root, however many faces or neighbouring boxes found it."""
    if 1 < len(boxes) < 20:
        meeting = (boxes[:, None, :, 0] <= boxes[..., 1]) & (boxes[:, None, :, 1] >= boxes[..., 0])
        if np.count_nonzero(meeting.all(axis=2)) == len(boxes):  # as is usual, each meets only itself
            return boxes
    kept = boxes[:0]
    for box in boxes:
        overlaps = np.all((kept[..., 0] <= box[:, 1]) & (kept[..., 1] >= box[:, 0]), axis=1)
        both = np.concatenate([kept[overlaps], box[None]])
        kept = np.concatenate([kept[~overlaps], np.stack([both[..., 0].min(0), both[..., 1].max(0)], axis=-1)[None]])
    return kept

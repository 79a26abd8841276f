"""The verdict on one equilibrium: by whichever method applies, and then past a second opinion."""

import numpy as np

from ecolab.analysis.cycles.forcing import forced_verdict, forcing_period
from ecolab.analysis.equilibria import borderline, centre_manifold
from ecolab.analysis.equilibria.linearisation import Linearisation
from ecolab.analysis.equilibria.multipliers import map_verdict
from ecolab.analysis.equilibria.stability import Verdict, linear_verdict
from ecolab.analysis.region import Region
from ecolab.analysis.second_opinion import disagree, stability
from ecolab.engine import evaluate
from ecolab.engine.intervals import enclose
from ecolab.explain.sentences import verdicts as words
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import names_in
from ecolab.model.model import Model


def verdict_on(
    model: Model, region: Region, place: np.ndarray, box: np.ndarray, linear: Linearisation, in_depth: bool
) -> Verdict:
    """`in_depth` allows the costlier methods, for a case that the eigenvalues leave open."""
    lengths = region.lengths_at(place)
    if _varies_in_time(model, box):
        verdict, period = forced_verdict(model, place), forcing_period(model)
        if period and stability.contradicted_with_seasons(model, place, lengths, period, verdict.stability):
            return _withdrawn(model, place, verdict)
        return verdict
    verdict = map_verdict(model, box, linear.eigenvalues) if kind_of(model).discrete_time else linear_verdict(linear)
    if in_depth and kind_of(model).differential:
        verdict = borderline.decide(model, region, place, box, linear, verdict)
    elif in_depth and len(place) > 1 and verdict.stability == "undecided":
        verdict = centre_manifold.decide(model, place, box, lengths, linear) or verdict
    if verdict.stability == "undecided" and not linear.exists:
        verdict = _by_invasion(model, place, box, lengths) or verdict
    return checked(model, region, place, linear, verdict)


def checked(model: Model, region: Region, place: np.ndarray, linear: Linearisation, verdict: Verdict) -> Verdict:
    if region.finest:  # such a search only frames the view, and none of its verdicts is shown
        return verdict
    if stability.contradicted(model, place, region.lengths_at(place), linear, verdict.stability):
        return _withdrawn(model, place, verdict)
    return verdict


def _withdrawn(model: Model, place: np.ndarray, verdict: Verdict) -> Verdict:
    disagree(model, f"{place.tolist()} is not {verdict.stability}, though: {verdict.basis}")
    return Verdict("other", "undecided", words.not_borne_out(verdict.stability))


def _by_invasion(model: Model, place: np.ndarray, box: np.ndarray, lengths: np.ndarray) -> Verdict | None:
    """With no Jacobian, a species that grows when rare still proves that the state is unstable."""
    near = box + 1e-100 * np.outer(lengths, (0, 1))
    for name, f, size in zip(model.variables, model.system.per_capita, place.tolist(), strict=True):
        if f and size == 0 and model.system.autonomous and enclose(model, (f,), near).low[0, 0] > 0:
            return Verdict("other", "unstable", words.grows_when_rare(name))
    return None


def _varies_in_time(model: Model, box: np.ndarray) -> bool:
    if model.system.autonomous:
        return False
    entries = evaluate.jacobian_of(model.system, model.system.right_sides)
    if "t" not in names_in(entries):
        return False
    low, high, _ = enclose(model, entries, box, (0, 1e6))
    with np.errstate(all="ignore"):
        return not np.all(high - low <= 1e-9 * np.abs(high)) or not np.isfinite([low, high]).all()

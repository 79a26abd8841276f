"""Names the event at which an eigenvalue crosses, from the derivatives there.

The coefficients of each normal form come from projection onto the critical eigenvectors (Kuznetsov, Elements of Applied
Bifurcation Theory, 1995).
"""

import math
from typing import Any

import numpy as np

from ecolab.analysis.bifurcations.results import Event
from ecolab.analysis.bifurcations.steady import Setting, SteadyProblem
from ecolab.analysis.equilibria.expansion import Expansion
from ecolab.analysis.equilibria.multipliers import iterate_of, map_verdict
from ecolab.engine import evaluate
from ecolab.engine.intervals import around
from ecolab.explain.sentences import bifurcations as words
from ecolab.kinds import kind_of
from ecolab.model.model import Model


def _expansion(setting: Setting, model: Model, point: np.ndarray) -> Expansion:
    """In units of the view and the range."""
    return Expansion(model, point, setting.region.spans, setting.index, setting.span)


def _stability_of_the_rest(jacobian: np.ndarray, critical: int, of_a_map: bool) -> str:
    """The stability of all the eigenvalues but the critical ones. It is undecided if one more is critical."""
    values = np.linalg.eigvals(np.nan_to_num(jacobian))
    measure = np.abs(values + 1) - 1 if of_a_map else values.real
    worst = measure[np.argsort(np.abs(measure))][critical:].max(initial=-np.inf)
    doubt = 1e-7 * (1 if of_a_map else np.abs(values).max())
    return "stable" if worst < -doubt else "unstable" if worst > doubt else "undecided"


@np.errstate(all="ignore")
def hopf(setting: Setting, value: float, point: np.ndarray, frequency: float) -> Event:
    """By the sign of the first Lyapunov coefficient, by Kuznetsov's projection formula."""
    terms = _expansion(setting, setting.at(value), point)
    parts, jacobian = terms.cubic_parts(*terms.vectors(1j * frequency), 2j * frequency), terms.jacobian
    coefficient, period = parts.sum().real, 2 * math.pi / frequency
    decided = abs(coefficient) > 1e-7 * np.abs(parts).sum() + 1e-10 * frequency
    criticality = "degenerate" if not decided else "supercritical" if coefficient < 0 else "subcritical"
    attracts = (others := _stability_of_the_rest(jacobian, 2, False)) == "stable"
    stability = (
        others if not attracts else {"supercritical": "stable", "subcritical": "unstable"}.get(criticality, "undecided")
    )
    description = words.hopf(frequency, period, criticality, attracts)
    return Event("hopf", value, point, description, stability, period=period, criticality=criticality)


@np.errstate(all="ignore")
def stationary(setting: Setting, value: float, orbit: np.ndarray) -> Event | None:
    """Where an eigenvalue of the rates is zero. None if a whole curve of equilibria appears there."""
    of_a_map, point, period = kind_of(setting.model).discrete_time, orbit[0], len(orbit)
    terms = _expansion(setting, iterate_of(setting.at(value), period), point)
    v, w = (vector.real for vector in terms.vectors(0))
    if w @ v < 0:
        w = -w
    others, quadratic = _stability_of_the_rest(terms.jacobian, 1, of_a_map), float(w @ terms(v, v).real)
    attracts = others == "stable"
    extras: dict[str, Any] = {"period": period, "orbit": orbit} if of_a_map else {}
    things = words.plural(period, of_a_map)
    halfway = "semistable" if attracts else others
    bordered = np.nan_to_num(terms.jacobian) + (np.abs(terms.jacobian).max() or 1) * np.outer(w, v)

    def slaved(force: np.ndarray) -> np.ndarray:
        """How the other directions give way to it."""
        return -np.linalg.lstsq(np.nan_to_num(bordered), np.nan_to_num(force - w * (w @ force)), rcond=1e-9)[0]

    drift = np.append(slaved(terms.push), 1)
    crossing = float(w @ terms(v, drift).real)
    # Where branches cross, the parameter has no push along the critical direction, but for the error in the place.
    doubt = 1e-6 * (abs(crossing) + abs(quadratic) * (np.abs(drift[:-1]).max() + 1e-8))
    if abs(push := float(w @ terms.push)) > doubt:
        if not abs(quadratic) > 1e-7 * abs(push):
            return None
        description = words.fold(things, "below" if push * quadratic > 0 else "above", attracts)
        return Event("fold", value, point, description, halfway, **extras)
    invasion = _invasion(setting, value, orbit)
    if abs(quadratic) > 1e-6 * abs(crossing):
        return Event("transcritical", value, point, invasion + words.transcritical(things, others), halfway, **extras)
    cubic = float(w @ (terms(v, v, v) + 3 * terms(v, slaved(terms(v, v).real))).real)
    if not abs(cubic) > 1e-6 * abs(crossing) > 0:
        nudged = np.where(point == 0, 0.01 * setting.region.spans, point)
        if (
            invasion
            and not np.isfinite(cubic + quadratic + crossing)
            and np.any(evaluate.rates(setting.at(value), nudged))
        ):
            description = invasion + words.meet_where_not_smooth(things)  # as with N^θ
            return Event("transcritical", value, point, description, "undecided" if attracts else others, **extras)
        return None
    kind, stability = ("supercritical", others) if cubic < 0 else ("subcritical", "unstable")
    description = invasion + words.pitchfork(things, kind, "above" if cubic * crossing < 0 else "below")
    return Event("pitchfork", value, point, description, stability, **extras)


def _invasion(setting: Setting, value: float, orbit: np.ndarray) -> str:
    """Who turns from fading to growing when rare, as the equilibrium without them is followed past this value."""
    absent = setting.stays_absent & ~orbit.any(axis=0)
    problem = SteadyProblem(setting, tuple(np.flatnonzero(~absent).tolist()), len(orbit))
    step = 1e-5 * min(setting.span, abs(value) or setting.span)
    below, above = (problem.at_value(problem.scaled(orbit[0], value + way * step)) for way in (-1, 1))
    if not below or not above:
        return ""
    neutral = 1 if problem.of_a_map else 0
    before, after = (station.data.diagonal() > neutral for station in (below, above))
    return "".join(
        words.can_invade((setting.model.variables[k] for k in np.flatnonzero(turning)), setting.parameter, side)
        for side, turning in (("above", absent & after & ~before), ("below", absent & before & ~after))
        if turning.any()
    )


def on_the_circle(setting: Setting, value: float, orbit: np.ndarray, multiplier: complex) -> Event:
    period = len(orbit)
    if multiplier.imag:
        description = words.neimark_sacker(period, 2 * math.pi * period / abs(np.angle(multiplier)))
        return Event("neimark-sacker", value, orbit[0], description, period=period, orbit=orbit)
    stability = "undecided"
    if orbit.shape[1] == 1:
        stability = map_verdict(
            setting.at(value), around(orbit[0], 1e-11 * np.abs(orbit[0])), np.array([-1 + 0j]), period
        ).stability
    description = words.period_doubling(period, stability)
    return Event("period-doubling", value, orbit[0], description, stability, period=period, orbit=orbit)

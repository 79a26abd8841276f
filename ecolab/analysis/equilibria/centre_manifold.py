"""Decides an equilibrium exactly at a threshold, in any number of variables, by the first term on its centre manifold.

It serves where one eigenvalue, or one pair, is on the edge of stability and the rest attract. The formulas are the
projections of Kuznetsov's Elements of Applied Bifurcation Theory, sections 5.4 and 8.7.
"""

import numpy as np

from ecolab.analysis.equilibria.expansion import Expansion
from ecolab.analysis.equilibria.linearisation import Linearisation
from ecolab.analysis.equilibria.multipliers import sizes
from ecolab.analysis.equilibria.stability import Verdict
from ecolab.analysis.equilibria.taylor import significant
from ecolab.explain.sentences import verdicts as words
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_SAMPLES = 5
_MOST_VARIABLES = 30


@np.errstate(all="ignore")
def decide(
    model: Model, point: np.ndarray, enclosure: np.ndarray, lengths: np.ndarray, linear: Linearisation
) -> Verdict | None:
    of_a_map, values = kind_of(model).discrete_time, linear.eigenvalues
    if not linear.exists or linear.is_limit or not model.system.autonomous or len(point) > _MOST_VARIABLES:
        return None
    growth = sizes(values) - 1 if of_a_map else values.real
    lead = complex(values[growth.argmax()])
    if growth.max() != 0 or np.count_nonzero(growth == 0) != (2 if lead.imag else 1):
        return None
    # Each coefficient is worked out at several points within the rounding, and counts only if it dwarfs their scatter.
    perturbations = np.random.default_rng(0).uniform(-1, 1, (_SAMPLES, len(point)))
    points = (
        point + perturbations * (np.ptp(enclosure, axis=1) + 1e-13 * np.abs(point)) * (np.arange(_SAMPLES) > 0)[:, None]
    )
    units = np.where(point == 0, lengths, np.abs(point))
    expansions = [Expansion(model, each, units) for each in points]
    try:
        if lead.imag:
            return _complex_pair(expansions, lead, of_a_map)
        return _flip(expansions) if lead.real < 0 else _zero_eigenvalue(expansions, point == 0, of_a_map)
    except np.linalg.LinAlgError:
        return None


def _vectors(terms: Expansion, eigenvalue: complex) -> tuple[np.ndarray, np.ndarray]:
    """The right one, whose largest entry is 1, and the left one, whose product with it is 1."""
    right, left = (
        vectors[:, np.abs(values - eigenvalue).argmin()]
        for values, vectors in map(np.linalg.eig, (terms.jacobian, terms.jacobian.T))
    )
    right = right / right[(np.abs(right) * np.linspace(1, 0.9, len(right))).argmax()]
    return right, left / (left @ right)


def _coefficient(samples: list[np.ndarray]) -> float:
    """From its terms at each sample. It is 0 if rounding could account for it, and NaN if it is undefined."""
    sums = np.array([parts.sum().real for parts in samples])
    if not np.isfinite(sums).all():
        return np.nan
    return float(significant(sums)) if abs(sums[0]) > 1e-9 * np.abs(samples[0]).sum() else 0.0


def _zero_eigenvalue(expansions: list[Expansion], absent: np.ndarray, of_a_map: bool) -> Verdict | None:
    pairs = [tuple(vector.real for vector in _vectors(terms, 0)) for terms in expansions]
    slow = np.where(np.abs(pairs[0][0]) > 1e-9, pairs[0][0], 0)
    way = np.sign(slow[absent].sum() or 1)  # so that u > 0 is the side where populations are
    power = 2
    drift = way * _coefficient([w * terms(v, v) / 2 for terms, (v, w) in zip(expansions, pairs, strict=True)])
    if drift == 0:
        power, samples = 3, []
        for terms, (v, w) in zip(expansions, pairs, strict=True):
            quadratic, bordered = terms(v, v).real, terms.jacobian + np.abs(terms.jacobian).max() * np.outer(v, w)
            slaved = -np.linalg.solve(bordered, quadratic - v * (w @ quadratic))
            samples.append(np.concatenate([w * terms(v, v, v) / 6, w * terms(v, slaved) / 2]))
        drift = _coefficient(samples)
    if not abs(drift) > 0:
        return None
    attracts = np.array([drift < 0, drift * (-1) ** power > 0])
    feasible = np.array([np.all(side * way * slow[absent] >= 0) for side in (1, -1)])
    whole, among = (
        "stable" if sides.all() else "semistable" if sides.any() else "unstable"
        for sides in (attracts, attracts[feasible])
    )
    return Verdict("other", whole, words.slow_direction(whole, drift, power, of_a_map), among)


def _flip(expansions: list[Expansion]) -> Verdict | None:
    samples = []
    for terms in expansions:
        v, w = (vector.real for vector in _vectors(terms, -2))
        slaved = np.linalg.solve(terms.jacobian, terms(v, v).real)
        samples.append(np.concatenate([w * terms(v, v, v) / 6, -w * terms(v, slaved) / 2]))
    if not abs(cubic := _coefficient(samples)) > 0:
        return None
    stability = "stable" if cubic > 0 else "unstable"
    return Verdict("other", stability, words.slow_flip(stability), approach="oscillating")


def _complex_pair(expansions: list[Expansion], lead: complex, of_a_map: bool) -> Verdict | None:
    if of_a_map and min(abs(lead**3 - 1), abs(lead**4 - 1)) < 1e-6:
        return None  # a strong resonance brings in other terms
    eigenvalue, doubled, turn = (lead - 1, lead**2 - 1, lead) if of_a_map else (lead, 2 * lead, 1)
    cubic = _coefficient([terms.cubic_parts(*_vectors(terms, eigenvalue), doubled) / turn for terms in expansions])
    if not abs(cubic) > 0:
        return None
    stability = "stable" if cubic < 0 else "unstable"
    return Verdict(
        "other", stability, words.slow_spiral(stability, of_a_map), approach="spiralling" if of_a_map else ""
    )

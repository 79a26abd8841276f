"""Decides the equilibria that the linearisation leaves open. Each basis says whether it is a proof or evidence.

It uses the centre manifold, Lyapunov coefficients, first integrals, reversibility and the Poincaré index (Perko,
Differential Equations and Dynamical Systems, 2001).
"""

from dataclasses import replace

import numpy as np

from ecolab.analysis.cycles.return_map import ReturnMap
from ecolab.analysis.equilibria import centre_manifold, taylor
from ecolab.analysis.equilibria.linearisation import Linearisation
from ecolab.analysis.equilibria.stability import Verdict
from ecolab.analysis.plane import structure
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.explain.sentences import verdicts as words
from ecolab.model.model import Model

_ORDERS = (3, 7)  # the cheap series first
_ANGLES = np.linspace(0, 2 * np.pi, 1441)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(15)


def decide(
    model: Model, region: Region, point: np.ndarray, enclosure: np.ndarray, linear: Linearisation, open_verdict: Verdict
) -> Verdict:
    """`open_verdict` is the linearisation's, and stands if nothing better is found."""
    if len(point) == 1 and model.system.autonomous and open_verdict.stability == "undecided":
        by_series = _one_zero(model, point, enclosure, linear) if linear.exists else None
        # Beside zero rounding hides nothing, so a look can go closer than a threshold that lies very near.
        reaches = (1e-3, 1e-7) if not linear.exists and point[0] == 0 else (1e-3,)
        looks = (_by_signs(model, region, point, reach) for reach in reaches)
        return by_series or next(filter(None, looks), open_verdict)
    if len(point) > 2:
        return centre_manifold.decide(model, point, enclosure, region.lengths_at(point), linear) or open_verdict
    if not linear.exists or not model.system.autonomous or linear.eigenvalues.real.all():
        return open_verdict
    if linear.eigenvalues.imag.any():
        verdict = _imaginary_pair(model, region, point, enclosure, linear)
    elif linear.eigenvalues.any():
        verdict = _one_zero(model, point, enclosure, linear)
    else:
        verdict = _two_zeros(model, region, point, enclosure)
    if verdict or open_verdict.stability != "undecided":
        return verdict or open_verdict
    return replace(open_verdict, basis=f"{open_verdict.basis} {words.NOTHING_DECIDED}")


def _by_signs(model: Model, region: Region, point: np.ndarray, reach: float) -> Verdict | None:
    """For one species, where there is no series: from the sign of the rate on each side where it is defined."""
    offsets = region.lengths_at(point) * np.geomspace(1e-3 * reach, reach, 16)
    sides = {way: np.sign(evaluate.rates(model, point + way * offsets)[:, 0]) * -way for way in (1, -1)}
    pulls = {way: set(signs[signs != 0].tolist()) for way, signs in sides.items() if not np.isnan(signs).all()}
    if not pulls or any(pull not in ({1}, {-1}) for pull in pulls.values()):
        return None
    each = {way: "stable" if pull == {1} else "unstable" for way, pull in pulls.items()}
    stability = "semistable" if len(set(each.values())) > 1 else next(iter(each.values()))
    return Verdict("other", stability, words.by_signs(each), each.get(1) if point[0] == 0 else None)


def _conservation(model: Model, point: np.ndarray) -> str | None:
    """Why there is a conserved quantity that is smooth at this point."""
    found = structure.integrability(model)
    singular = found and found.powers and any(power and not x for power, x in zip(found.powers, point, strict=True))
    return found.reason if found and not singular else None


def _imaginary_pair(
    model: Model, region: Region, point: np.ndarray, enclosure: np.ndarray, linear: Linearisation
) -> Verdict | None:
    if reason := _conservation(model, point):
        return Verdict("centre", "neutral", words.centre_by_conservation(reason))
    if mirror := structure.mirror_through(model, point):
        return Verdict("centre", "neutral", words.centre_by_reflection(mirror))
    for order in _ORDERS:
        if (terms := taylor.series(model, enclosure, order)) is None:
            break
        coefficients = taylor.lyapunov_coefficients(terms, linear.eigenvectors[0], linear.eigenvalues[0].imag)
        for index, value in enumerate(coefficients.tolist()):
            if value:
                stability = "stable" if value < 0 else "unstable"
                return Verdict("spiral", stability, words.by_lyapunov_coefficient(stability, index, value))
    return _by_return_map(model, region, point, 20 / linear.eigenvalues[0].imag, words.PURELY_IMAGINARY)


def _by_return_map(
    model: Model, region: Region, point: np.ndarray, longest_time: float, opening: str
) -> Verdict | None:
    distances = region.lengths_at(point)[0] * np.geomspace(1e-5, 0.1, 28)
    turn = ReturnMap(model, point, longest_time)
    gains, _ = turn(distances)
    signs = np.sign(gains[np.abs(gains) > turn.noise(distances)])
    if len(signs) < 3 or np.isnan(gains[10:18]).any() or np.ptp(signs[:3]):
        return None
    stability = "stable" if signs[0] < 0 else "unstable"
    return Verdict("spiral", stability, words.by_return_map(stability, opening))


def _one_zero(model: Model, point: np.ndarray, enclosure: np.ndarray, linear: Linearisation) -> Verdict | None:
    values, vectors = linear.eigenvalues.real, linear.eigenvectors.real
    index = int(np.argmin(np.abs(values)))
    other = float(values[1 - index]) if len(point) == 2 else -1.0
    slow = vectors[index] * np.sign(vectors[index].sum() or 1)
    for order in _ORDERS:
        if (terms := taylor.series(model, enclosure, order)) is None:
            return None
        drift = (
            taylor.centre_manifold(terms, slow, vectors[1 - index], other)
            if len(point) == 2
            else taylor.significant(terms[:, 0, :, 0])
        )
        if drift[2:].any():
            break
    else:
        return None
    power = 2 + int(np.flatnonzero(drift[2:])[0])
    # Whether each side, u > 0 and u < 0, is drawn in; and whether populations can be there.
    attracts = np.array([drift[power] < 0, drift[power] * (-1) ** power > 0])
    feasible = np.array([np.all(side * slow[point == 0] >= 0) for side in (1, -1)])

    def stability(sides: np.ndarray) -> str:
        if other > 0:
            return "unstable"
        return "stable" if sides.all() else "semistable" if sides.any() else "unstable"

    kind = "saddle-node" if power % 2 == 0 else "node" if attracts[0] == (other < 0) else "saddle"
    along = "semistable" if power % 2 == 0 else "stable" if attracts[0] else "unstable"
    if len(point) == 1:
        basis = words.zero_slope(along, drift[power], power)
    else:
        basis = words.one_zero_in_the_plane(along, drift[power], power, other)
    return Verdict(kind if len(point) == 2 else "other", stability(attracts), basis, stability(attracts[feasible]))


@np.errstate(all="ignore")
def _two_zeros(model: Model, region: Region, point: np.ndarray, enclosure: np.ndarray) -> Verdict | None:
    if (terms := taylor.series(model, enclosure, _ORDERS[-1])) is None:
        return None
    lengths, coefficients = region.lengths_at(point), taylor.significant(terms)
    feasible = np.all(_CIRCLE[:, point == 0] >= 0, axis=1)
    whole, among = (
        _by_leading_terms(model, point, coefficients, lengths, _CIRCLE[part]) for part in (slice(None), feasible)
    )
    in_orthant: str | None
    if among:
        in_orthant = among[0]
    elif whole and whole[0] == "stable":
        in_orthant = "stable"
    else:
        in_orthant = None if feasible.all() else "undecided"
    if whole:
        return Verdict("other", whole[0], words.both_zero(whole[1]), in_orthant)
    indices = {_index(model, point, lengths * radius) for radius in (1e-3, 3e-3)}
    if len(indices) == 1 and (index := indices.pop()) is not None:
        if index != 1:
            return Verdict("saddle" if index == -1 else "other", "unstable", words.unstable_by_index(index), in_orthant)
        found = structure.integrability(model)
        if found and found.powers and (reason := _conservation(model, point)):
            return Verdict("centre", "neutral", words.centre_by_index(reason))
        speed = np.abs(evaluate.rates(model, point + 0.01 * lengths * _CIRCLE) / (0.01 * lengths)).max(axis=1).min()
        if feasible.all() or not any(model.system.per_capita):
            spiral = _by_return_map(model, region, point, 1e9 / speed, words.BOTH_ZERO) if speed > 0 else None
            if spiral:
                return spiral
    if among:
        return Verdict("other", "undecided", words.both_zero(among[1], only_non_negative=True), in_orthant)
    return None


def _by_leading_terms(
    model: Model, point: np.ndarray, coefficients: np.ndarray, lengths: np.ndarray, directions: np.ndarray
) -> tuple[str, str] | None:
    """Stability among the given directions, from an invariant axis or from the terms of lowest degree."""
    powers = np.arange(coefficients.shape[-1])
    for index, (name, along) in enumerate(
        zip(model.variables, (coefficients[0, :, 0], coefficients[1, 0]), strict=True)
    ):
        if model.system.per_capita[1 - index] and point[1 - index] == 0 and along.any():
            power = int(np.flatnonzero(along)[0])
            sides = directions[np.abs(directions[:, index]) == 1, index]
            if np.any(along[power] * sides ** (power + 1) > 0):
                return "unstable", words.axis_repels(name, power)
    degrees = powers[:, None] + powers
    for ratio in np.geomspace(1e-3, 1e3, 13):
        scale = lengths * (1, ratio)
        present = degrees[coefficients.any(axis=0)]
        if not len(present):
            return None
        x, y = (directions * scale).T[:, :, None] ** powers
        leading = np.einsum("rij,ai,aj->ar", coefficients * (degrees == present.min()), x, y) / scale
        outward = (leading * directions).sum(axis=1) / np.abs(leading).max()
        if outward.max() < -1e-4 or outward.min() > 1e-4:
            stability = "stable" if outward[0] < 0 else "unstable"
            return stability, words.first_terms_point(stability, present.min())
    return None


def _index(model: Model, point: np.ndarray, radii: np.ndarray) -> int | None:
    """How often the flow's direction turns on a small loop, counted by quadrants so that units do not matter."""
    rates = evaluate.rates(model, point + radii * _CIRCLE * np.abs(_CIRCLE) ** 2)
    sizes = np.abs(rates).max(axis=0)
    if not np.all(sizes > 0) or not np.all(np.abs(rates).max(axis=1) > 0):
        return None
    turns = (np.diff(np.arctan2(*np.cbrt(rates / sizes).T[::-1])) + np.pi) % (2 * np.pi) - np.pi
    return round(turns.sum() / (2 * np.pi)) if np.abs(turns).max() < 2.5 else None

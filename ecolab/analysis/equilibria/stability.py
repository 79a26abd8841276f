"""The class of an equilibrium, as far as its linearisation decides it.

The planar classes are those of the trace and determinant (Strogatz, Nonlinear Dynamics and Chaos, 1994).
"""

from dataclasses import dataclass

import numpy as np

from ecolab.analysis.equilibria.linearisation import Linearisation
from ecolab.explain.sentences import verdicts as words


@dataclass(frozen=True)
class Verdict:
    type: str
    stability: str
    basis: str
    stability_in_orthant: str | None = None  # where it differs from `stability`
    approach: str = ""  # for a map: monotone, oscillating, spiralling or superstable


def linear_verdict(linear: Linearisation) -> Verdict:
    if not linear.exists:
        return Verdict("other", "undecided", words.NO_LINEARISATION)
    real, turning = linear.eigenvalues.real, bool(linear.eigenvalues.imag.any())
    stability = "unstable" if real.max() > 0 else "stable" if real.max() < 0 else "undecided"
    if len(real) == 1 and real[0]:
        return Verdict("other", stability, words.by_slope(stability, real[0]))
    if len(real) != 2:
        return Verdict("other", stability, words.BY_REAL_PARTS[stability])
    if not real.all():
        return Verdict("other", stability, _borderline(real, turning))
    if real[0] > 0 > real[1]:
        return Verdict("saddle", stability, words.OPPOSITE_SIGNS)
    if turning:
        kind = "spiral"
    elif real[0] != real[1]:
        kind = "node"
    else:
        kind = "star" if len(linear.eigenvectors) == 2 else "degenerate node"
    return Verdict(kind, stability, words.planar_type(kind, stability))


def _borderline(real: np.ndarray, turning: bool) -> str:
    if turning:
        return words.CENTRE_OR_SPIRAL
    if real[0] > 0:
        return words.POSITIVE_AND_ZERO
    return words.ONE_ZERO_UNDECIDED if real.any() else words.BOTH_ZERO_UNDECIDED

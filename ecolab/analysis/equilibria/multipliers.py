"""The verdict on a map's fixed point or cycle, from its multipliers and, on the unit circle, from higher terms.

With one variable, the first nonlinear term decides at a multiplier of 1, and that of the second iterate at −1 (Elaydi,
An Introduction to Difference Equations, 2005).
"""

from dataclasses import replace

import numpy as np

from ecolab.analysis.equilibria import taylor
from ecolab.analysis.equilibria.stability import Verdict
from ecolab.analysis.plane.structure import algebra_of
from ecolab.engine.intervals import around, enclose
from ecolab.explain.sentences import verdicts as words
from ecolab.model.graph.algebra import TooLarge
from ecolab.model.graph.expression import TIME, constant, substitute
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system


@once_per_system
def _composed(system: System, times: int) -> System:
    updates = list(system.state)
    for time in range(times):
        updates = substitute(system.updates, {**dict(zip(system.state, updates, strict=True)), TIME: constant(time)})
    rows = zip(system.variables, updates, system.state, strict=True)
    variables = tuple(replace(variable, rate=update - x) for variable, update, x in rows)
    return replace(system, variables=variables, updates=tuple(updates), _derived={})


def iterate_of(model: Model, times: int) -> Model:
    """The map that takes so many generations at once, from generation 0."""
    return model if times == 1 and model.system.autonomous else replace(model, system=_composed(model.system, times))


def is_identity(model: Model) -> bool:
    """Whether algebra proves that the map leaves every state as it is."""
    trials = np.outer([0.173, 0.377, 0.61, 1.27], np.linspace(1, 1.3, len(model.variables)))
    low, high, _ = enclose(model, model.system.rates, around(trials, 0))
    if np.any((low > 0) | (high < 0)):  # the algebra of a long composition can take minutes to say no
        return False
    algebra = algebra_of(model)
    try:
        return all(algebra.is_zero(change) for change in model.system.rates)
    except TooLarge:
        return False


def sizes(multipliers: np.ndarray) -> np.ndarray:
    """Exactly 1 for those that have been put on the unit circle."""
    moduli = np.abs(multipliers)
    return np.where(np.abs(moduli - 1) < 3e-16, 1.0, moduli)


def map_verdict(model: Model, enclosure: np.ndarray, multipliers: np.ndarray, period: int = 1) -> Verdict:
    """The multipliers come largest first."""
    if np.isnan(multipliers).any():
        return Verdict("other", "undecided", words.NO_MULTIPLIER)
    moduli, lead = sizes(multipliers), complex(multipliers[0])
    stability = "stable" if moduli[0] < 1 else "unstable" if moduli[0] > 1 else "undecided"
    manner = "spiralling" if lead.imag else "oscillating" if lead.real < 0 else "monotone" if lead else "superstable"
    if len(multipliers) == 1 and stability == "undecided":
        return _on_the_circle(model, enclosure, lead.real, period)
    basis = words.by_multiplier(stability, manner, lead, moduli[0], len(multipliers) == 1, period)
    if stability == "undecided":
        return Verdict("other", stability, basis)
    kind = "other"
    if len(multipliers) == 2 and moduli[1] != 1:
        kind = "saddle" if moduli[1] < 1 < moduli[0] else "spiral" if lead.imag else "node"
    return Verdict(kind, stability, basis, approach=manner)


def _on_the_circle(model: Model, enclosure: np.ndarray, multiplier: float, period: int) -> Verdict:
    steps = period * (1 if multiplier > 0 else 2)
    repeated = iterate_of(model, steps)
    manner = "monotone" if multiplier > 0 else "oscillating"
    if is_identity(repeated):
        return Verdict("other", "neutral", words.every_start_returns(multiplier, steps), approach=manner)
    for order in (3, 5, 7):
        if (terms := taylor.series(repeated, enclosure, order)) is None:
            break
        drift = taylor.significant(terms[:, 0, :, 0])
        if multiplier < 0:
            drift[2] = 0  # over a swing and back, the square term cancels
        if drift[2:].any():
            power = 2 + int(np.flatnonzero(drift[2:])[0])
            above, below = drift[power] < 0, drift[power] * (-1) ** power > 0
            stability = "semistable" if above != below else "stable" if above else "unstable"
            basis = words.by_higher_term(stability, multiplier, steps, drift[power], power)
            at_zero = multiplier > 0 and enclosure[0, 0] <= 0 <= enclosure[0, 1]
            return Verdict("other", stability, basis, ("stable" if above else "unstable") if at_zero else None, manner)
    return Verdict("other", "undecided", words.no_higher_term_decided(multiplier))

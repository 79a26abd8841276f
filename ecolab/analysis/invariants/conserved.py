"""A quantity that every orbit keeps constant."""

from dataclasses import dataclass

import numpy as np

from ecolab.analysis import symbolic
from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.invariants.functions import StateFunction
from ecolab.analysis.plane import structure
from ecolab.analysis.region import Region
from ecolab.errors import EcolabError
from ecolab.model.model import Model


@dataclass(frozen=True)
class Conserved:
    text: str
    latex: str
    function: StateFunction | None  # None if the formula holds an integral, or a function that model text lacks


def find_conserved(model: Model, region: Region) -> Conserved | None:
    """Raises `symbolic.TooHard` if there is one, but no formula for it was found."""
    found = structure.integrability(model)
    if not found:
        return None
    powers = found.powers and [list(power.as_integer_ratio()) for power in found.powers]
    positive = is_population_model(model) and region.box[:, 0].min() >= 0
    states = region.at_shares(np.random.default_rng(0).uniform(0.01, 0.99, (60, 2)))
    unchecked = None
    for text, latex in symbolic.compute("conserved_quantities", model, powers=powers, populations=bool(positive)):
        try:
            function = StateFunction.read(model, text)
        except EcolabError:
            unchecked = Conserved(text, latex, None)
            continue
        # The general formula can fail at special values, so the engine checks it.
        values, rates = function(states), function.rate(states)
        usable = np.isfinite(values + rates)
        if usable.sum() >= 6 and not rates[usable].any() and np.ptp(values[usable]) > 0:
            return Conserved(text, latex, function)
    if unchecked:
        return unchecked
    raise symbolic.TooHard

"""The values of helpers along orbits."""

from collections.abc import Sequence

import numpy as np

from ecolab.engine import evaluate
from ecolab.model.helpers import Helper
from ecolab.model.interventions import Spell
from ecolab.model.model import Model


def with_helpers(
    model: Model,
    helpers: Sequence[Helper],
    values: np.ndarray,
    times: np.ndarray,
    states: np.ndarray,
    origin: float = 0,
) -> np.ndarray:
    """`states` is by orbit, time and variable, and these helpers are put after the variables.

    Each orbit's row of `values` begins with its parameters. The helpers' t is `origin` more than `times`.
    """
    if not helpers:
        return states
    names, count = list(model.parameters), states.shape[2]
    inputs = np.empty((*states.shape[:2], count + 1 + len(names)))
    inputs[..., :count], inputs[..., count] = states, times + origin
    inputs[..., count + 1 :] = values[:, None, : len(names)]
    for spell in model.interventions:
        if isinstance(spell, Spell):
            inputs[:, (spell.start <= times) & (times < spell.end), count + 1 + names.index(spell.parameter)] = (
                spell.value
            )
    outputs = tuple(helper.expression for helper in helpers)
    results = evaluate.with_parameters(model.system, outputs, inputs.reshape(-1, inputs.shape[2]))
    found = results.T.reshape(*states.shape[:2], len(helpers))
    found[np.isnan(states).all(axis=2)] = np.nan  # the orbit has ended
    return np.concatenate([states, found], axis=2)

"""Follows equilibria through a small change of the parameters, which is far quicker than a search."""

import numpy as np

from ecolab.analysis.invariants.closed import lift
from ecolab.engine import evaluate
from ecolab.model.level import level_of
from ecolab.model.model import Model

_MOST_STEPS = 12


@np.errstate(all="ignore")
def followed(model: Model, places: np.ndarray) -> np.ndarray:
    """The roots that Newton's method reaches from these rows. A species that was absent stays so, if it can."""
    if level := level_of(model):
        return lift(level, followed(level.reduced, places[:, list(level.kept)]))
    arrived, absent = np.zeros(len(places), bool), places == 0
    for _ in range(_MOST_STEPS if len(places) else 0):
        rates, slopes = evaluate.linearise(model, model.system.rates, places)
        regular = np.abs(np.linalg.det(slopes)) > 0
        slopes[~regular], rates[~regular] = np.eye(places.shape[1]), np.nan
        absent &= rates == 0
        steps = np.where(absent, 0, np.linalg.solve(slopes, rates[..., None])[..., 0])
        places = places - steps
        arrived = np.all(np.abs(steps) <= 1e-7 * np.abs(places), axis=1) & regular & np.isfinite(places).all(axis=1)
        if np.all(arrived | ~regular):
            break
    return places[arrived]

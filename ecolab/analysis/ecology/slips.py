"""Notices for a model that seems meant for populations, but does not treat zero as they would."""

import numpy as np

from ecolab.analysis.ecology.populations import signs_at_zero, under_a_quota
from ecolab.explain.sentences import slips as words
from ecolab.kinds import kind_of
from ecolab.model.graph import terms
from ecolab.model.model import Model


def likely_slips(model: Model) -> list[str]:
    if not kind_of(model).differential:
        return []
    signs, views = signs_at_zero(model), list(model.view.values())
    seems_meant = len(signs) < len(model.variables) or not any(falls for falls, _ in signs.values())
    seems_meant = seems_meant or (bool(views) and all(low >= 0 for low, _ in views))
    if not seems_meant or any(-low > high / 2 for low, high in views):
        return []
    notices, quotas = [], under_a_quota(model)
    for index, (falls, rises) in signs.items():
        name = model.variables[index]
        if index in quotas:
            notices.append(words.quota_goes_on(name))
        elif falls:
            notices.append(words.can_turn_negative(name))
        elif rises and _gains_without_itself(model, index):
            notices.append(words.grows_when_absent(name))
    return notices[:5]


def _gains_without_itself(model: Model, index: int) -> bool:
    """Whether another variable loses N P to this one, which gains only N. Births, inflows and transfers do not."""
    system = model.system
    if len(system.state) > 30:
        return False
    rates = terms.terms_of_rates(system)
    values = {p.name: v for p, v in zip(system.parameter_symbols, model.parameters.values(), strict=True)}

    def coefficient(rate: int, product: terms.Product) -> float:
        return terms.value_of(rates[rate].get(product, {}), values)

    for gain in rates[index]:
        meeting = terms.times(gain, [(system.state[index], 1)])
        if not gain or system.state[index] in dict(gain) or meeting in rates[index]:
            continue
        for other in (k for k, rate in enumerate(rates) if meeting in rate):
            if coefficient(index, gain) > 0 > coefficient(other, meeting) and coefficient(other, gain) >= 0:
                return True
    return False


def negative_populations(model: Model, times: np.ndarray, states: np.ndarray) -> list[str]:
    """For an orbit that starts with nothing negative, in a model whose view does not invite negative values."""
    if states[0].min() < 0 or times[-1] < 0 or states.min() >= 0:
        return []
    notices = []
    for name, column in zip(model.variables, states.T, strict=True):
        low, high = model.view.get(name, (0, 1))
        below = np.flatnonzero(column < -1e-9 * np.abs(column).max())
        if len(below) and -low <= high / 2:
            last = int(np.flatnonzero(column[: below[0]] >= 0)[-1])
            notices.append(words.turned_negative(name, times[last], times[last + 1]))
    return notices[:5]

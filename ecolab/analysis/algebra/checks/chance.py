"""Checks of waiting times against the engine's quadrature, and of the master equation against the events' rates."""

from dataclasses import replace
from typing import Any

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.trials import SEED, agree, engine, holding, models_at, taken
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.results import MasterEquation, Wait
from ecolab.analysis.chance import waiting
from ecolab.errors import EcolabError
from ecolab.model.text.characters import canonical


@np.errstate(all="ignore")
def checked_wait(letters: Letters, index: int, own: Wait) -> Wait:
    values, true = holding(letters, own.when, 12), dict[int, waiting.Wait]()
    name, role, rate = waiting.rates_of(letters.model)[index]
    for k, model in enumerate(models_at(letters, values)):
        try:
            true[k] = waiting.wait_for(model, name, role, rate)
        except EcolabError:  # the rate is negative at these values
            continue
    values = taken(values, np.array(list(true), int))
    known = {key: np.array([getattr(wait, key) for wait in true.values()]) for key in waiting.Wait.json_keys[1:]}
    values["t"] = times = np.array(
        [wait.times[np.searchsorted(wait.hazards, min(1, wait.hazards[-1] / 2))] for wait in true.values()]
    )
    known["hazard"] = np.array([wait.hazard(time) for wait, time in zip(true.values(), times, strict=True)])
    known["survival"] = np.exp(-known["hazard"])
    known["survival_given_it_comes"] = (known["survival"] - known["never"]) / (1 - known["never"])
    failed: dict[str, Any] = {
        key: None
        for key, numbers in known.items()
        if (text := getattr(own, key))
        and not agree(formulas.evaluate(text, values), numbers, tolerance=1e-3 if key == "median" else 1e-5)
    }
    return replace(own, **failed, is_infinite=own.is_infinite and bool(np.isinf(known["mean"]).all()))


def _rate_of(letters: Letters, change: tuple[int, ...], values: Values, states: np.ndarray) -> np.ndarray:
    """Of all the events that make this change."""
    system, total = letters.system, np.zeros(len(states))
    for event in system.events:
        found = engine(system, (event.rate, *event.after), values, states)
        total += found[:, 0] * np.isclose(found[:, 1:] - states, change).all(axis=1)
    return total


@np.errstate(all="ignore")
def checked_master_equation(letters: Letters, own: MasterEquation) -> MasterEquation | None:
    system, values = letters.system, letters.samples(200, SEED, (0.3, 1))
    states = np.random.default_rng(SEED).integers(3, 12, (200, len(system.state))).astype(float)
    values |= {x.name: column for x, column in zip(system.state, states.T, strict=True)}
    for change, rate, before in own.jumps:
        for text, at in ((rate, states), (before, states - change)):
            if not agree(formulas.evaluate(text, values), _rate_of(letters, change, values, at)):
                return None
    for terms, rate in zip(own.means, engine(system, system.rates, values).T, strict=True):
        parts = np.array([formulas.evaluate(a, values) * formulas.evaluate(b, values) for a, b in terms] or [0 * rate])
        if not agree(parts.sum(axis=0), rate, np.abs(parts).sum(axis=0)):
            return None
    counts = states[:, 0]
    if own.law:  # it must solve the master equation
        fewer, same = (values | {canonical(own.count): counts - k} for k in (1, 0))
        gain, loss = (
            formulas.evaluate(own.law, at) * _rate_of(letters, (1,), values, states - k)
            for at, k in ((fewer, 1), (same, 0))
        )
        own = own if agree(formulas.slope(own.law, "t", same), gain - loss, gain + loss) else replace(own, law=None)
    for form in own.extinction:  # and this must be the mean of itself after the next event
        rows, start = holding(letters, form.when, 200), canonical(letters.starts[0])
        here = counts[: len(rows["t"])]
        down, now, up = (formulas.evaluate(form.formulas[0], rows | {start: here + k}) for k in (-1, 0, 1))
        deaths, births = (_rate_of(letters, (k,), rows, here[:, None]) for k in (-1, 1))
        if not agree((births * up + deaths * down) / (births + deaths), now) or ((now < 1) != (births > deaths)).any():
            own = replace(own, extinction=())
    return own

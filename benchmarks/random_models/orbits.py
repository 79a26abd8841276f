"""The judge's own orbits: LSODA on the logarithms, so that the error is relative however deep a trough is."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from benchmarks.random_models.rates import FLOOR, Rates

BUDGET = 40_000  # evaluations of the rates in one orbit


class Unclear(Exception):
    """The judge cannot be sure of its own answer."""


def solve(rates: Rates, function: Callable[..., Any], z: np.ndarray, times: np.ndarray, tolerance: float) -> np.ndarray:
    # A long step could pass right over a brief visit to the far side of a switch, or over a season.
    longest = rates.model.horizon / 1000 if rates.switched else (rates.model.forcing_period or 0) / 8
    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            path = odeint(function, z, times, rtol=1e-13, atol=tolerance, mxstep=BUDGET, hmax=longest)
        except (ODEintWarning, StopIteration, ArithmeticError, TypeError) as trouble:
            raise Unclear from trouble
    if not np.isfinite(path).all():
        raise Unclear
    return path


def orbit(rates: Rates, start: np.ndarray, times: np.ndarray, tolerance: float) -> np.ndarray:
    """A row for each time. A looser tolerance also widens a switch's ramp, and nudges a map's start."""
    if rates.model.is_map:
        rows = [start * (1 + 1e-3 * tolerance)]
        for _ in times[1:]:
            rows.append(rates.right_sides(rows[-1]))
        return np.array(rows)
    x, after = start, times.copy()
    if (start == 0).any():  # an empty class has no logarithm until it has begun to fill
        after[0] = times[1] / 100
        units = np.where(start > 0, start, 1e-3 * start[start > 0].min())
        function = rates.for_odeint(np.zeros(rates.n, bool), units, 1e-6, BUDGET)
        x = solve(rates, function, start / units, np.array([0, after[0]]), 1e-2 * tolerance)[-1] * units
    logs = x > 0
    function = rates.for_odeint(logs, rates.sizes, 0.1 * tolerance**0.5, BUDGET)
    path = solve(rates, function, np.where(logs, np.log(x / rates.sizes), 0), after, tolerance)
    states = np.where(logs, np.exp(np.maximum(path, FLOOR)), path) * rates.sizes
    states[0] = start
    return states


def reference(rates: Rates, times: np.ndarray) -> tuple[np.ndarray, int]:
    """The orbit from the start, and for how many rows two tolerances agree on it. Chaos parts them."""
    try:
        rough, fine = (orbit(rates, rates.start, times, tolerance) for tolerance in (1e-8, 1e-10))
    except Unclear:  # as when a relay chatters; the early part may still be had
        return reference(rates, times[: len(times) // 4]) if len(times) > 50 else (rates.start[None], 1)
    agreed = (np.abs(rough - fine) <= 2e-4 * np.abs(fine)).all(axis=1) & (fine < 1e20 * rates.sizes).all(axis=1)
    agreed[1:] &= ~underflows(rates, fine[1:])
    return fine, len(times) if agreed.all() else int(agreed.argmin())


def underflows(rates: Rates, states: np.ndarray) -> np.ndarray:
    # In a map, 1 - exp(-a P) has lost its digits long before P underflows.
    floor = 1e-9 if rates.model.is_map and rates.n > 1 else 1e-200
    return (states < floor * rates.sizes).any(axis=1)

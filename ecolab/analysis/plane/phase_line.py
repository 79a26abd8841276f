"""The line of states of one species: where it grows and falls, what parts those stretches, and the fastest growth."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.intervals import enclose
from ecolab.model.graph.expression import Expression
from ecolab.model.model import Model


@dataclass(frozen=True)
class PhaseLine:
    stretches: list[tuple[float, float, int]]  # from, to, and the sign of the rate between
    holds: list[float]  # switches that are pushed against from both sides
    fastest: tuple[float, float] | None  # the state and the rate, if the peak is inside the view


@np.errstate(all="ignore")
def graph(model: Model, function: Expression, region: Region, time: float = 0.0, points: int = 600) -> np.ndarray:
    """Rows of (state, value), broken by NaN at each jump and pole."""
    states = region.at_shares(np.linspace(0, 1, points + 1)[:, None])[:, 0]
    values = evaluate.values(model, (function,), states, time)[0]
    rough = enclose(model, (function,), np.column_stack([states[:-1], states[1:]]), (time, time)).rough[:, 0]
    steps = np.abs(np.diff(values))
    beside = np.fmin(np.append(np.nan, steps[:-1]), np.append(steps[1:], np.nan))
    breaks = np.flatnonzero(rough & ((steps > 3 * beside) | (values[:-1] * values[1:] < 0))) + 1
    return np.insert(np.column_stack([states, values]), breaks, np.nan, axis=0)


@np.errstate(all="ignore")
def phase_line(model: Model, region: Region, equilibria: Equilibria) -> PhaseLine:
    def rate(states: np.ndarray) -> np.ndarray:
        return evaluate.rates(model, states)[:, 0]

    states = region.at_shares(np.linspace(0, 1, 1201)[:, None])[:, 0]
    rates, rests = rate(states), np.array([equilibrium.at[0] for equilibrium in equilibria.isolated])
    signs, edges, holds = np.nan_to_num(np.sign(rates), nan=2), [*region.ranges[0], *rests.tolist()], []
    for cell in np.flatnonzero(np.diff(signs))[:100]:
        ends = states[cell : cell + 2]
        if not np.any((rests >= ends[0]) & (rests <= ends[1])):
            for _ in range(6):
                trials = np.linspace(ends[0], ends[1], 33)
                ends = trials[max(1, (np.nan_to_num(np.sign(rate(trials)), nan=2) != signs[cell]).argmax()) - 1 :][:2]
            edges.append(float(f"{ends.mean():.9g}") if abs(ends.mean()) > 1e-9 * region.spans[0] else 0.0)
            bounded = np.abs(rate(ends)).max() < 100 * np.abs(rates[cell : cell + 2]).max()
            jumps = enclose(model, model.system.rates, states[cell : cell + 2]).rough.any()  # and it is not rounding
            if bounded and jumps and signs[cell] == 1 and signs[cell + 1] == -1:
                holds.append(edges[-1])
    spans = [(a, b) for a, b in pairwise(sorted(set(edges))) if b - a > 1e-9 * abs(b)]
    ways = np.nan_to_num(np.sign(rate(np.mean(spans, axis=1)))).astype(int).tolist()
    peak, fastest = int(np.nan_to_num(rates, nan=-np.inf).argmax()), None
    if 0 < peak < len(states) - 1 and 0 < rates[peak] < 1.05 * min(rates[peak - 1], rates[peak + 1]):
        for _ in range(3):
            states = np.linspace(states[max(0, peak - 1)], states[min(peak + 1, len(states) - 1)], 65)
            rates = rate(states)
            peak = int(np.nan_to_num(rates, nan=-np.inf).argmax())
        fastest = float(states[peak]), float(rates[peak])
    return PhaseLine([(a, b, way) for (a, b), way in zip(spans, ways, strict=True)], holds, fastest)

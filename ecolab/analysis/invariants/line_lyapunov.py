"""Offers Lyapunov functions for an equilibrium of one species, and tests one.

It is Lyapunov's direct method (Khalil, Nonlinear Systems, 2002), with its conditions tested at sample points.
"""

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.invariants.functions import StateFunction
from ecolab.analysis.invariants.lyapunov import Finding, certainly_rising
from ecolab.analysis.region import Region
from ecolab.errors import EcolabError
from ecolab.explain.sentences import lyapunov as words
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical


def offered(model: Model, equilibrium: Equilibrium, form: str) -> str:
    x, level = canonical(model.variables[0]), equilibrium.at[0]
    if form == "quadratic":
        return f"({x} - {x}_star)^2" if level else f"{x}^2"
    if level < 0 or not equilibrium.among_populations:
        raise EcolabError("the logarithmic form needs a population that cannot turn negative.")
    return f"{x} - {x}_star - {x}_star ln({x}/{x}_star)" if level else x


@np.errstate(all="ignore")
def judge(function: StateFunction, equilibrium: Equilibrium, region: Region) -> Finding:
    centre, span = float(equilibrium.at[0]), float(region.lengths_at(equilibrium.at)[0])
    close = np.geomspace(1e-4, 1e-2, 30) * span
    states = np.concatenate(
        [centre - close, centre + close, region.at_shares(np.linspace(2e-4, 1, 2000)[:, None])[:, 0]]
    )
    states = states[((states > 0) | (not equilibrium.among_populations)) & (np.abs(states - centre) > 0.9 * close[0])]
    states = states[np.argsort(np.abs(states - centre), kind="stable"), None]
    floor, rates = float(function(equilibrium.at)), function.rate(states)
    heights = function(states) - floor
    rising, undefined = certainly_rising(function, states, rates), ~np.isfinite(heights + rates)
    spoiled = rising | undefined | (heights < 0) | ((heights == 0) & (np.abs(states[:, 0] - centre) > close[-1]))
    if not spoiled.any():
        attracts = bool(np.all(rates[60:] < 0))
        reason = words.works_on_the_line(equilibrium.at, len(states), attracts, equilibrium.among_populations)
        return Finding(words.WORKS, reason)
    first = int(spoiled.argmax())
    side = np.sign(states[:, 0] - centre) == np.sign(states[first, 0] - centre)
    worst = int(np.where(rising & side, rates, -np.inf).argmax()) if rising[first] else first
    example = (float(states[worst, 0]),)
    fault = words.fault_at(example, rates[worst], rising[first])
    if first < 4 or not heights[:first].max() > 0:
        return Finding(words.FAILS, words.fails_right_beside(fault, equilibrium.at), example)
    # Safe up to the level of the last good point before a bad one, on whichever side that is lower.
    sides = [np.sign(states[:, 0] - centre) == way for way in (-1, 1)]
    level = min(heights[each][max(0, spoiled[each].argmax() - 1)] for each in sides if spoiled[each].any())
    safe = np.concatenate([[centre], *(states[e, 0][np.cumsum(spoiled[e] | (heights[e] > level)) == 0] for e in sides)])
    reason = words.works_only_nearby(fault, len(states), words.trapped_in_range(safe.min(), safe.max()))
    return Finding(words.WORKS_NEARBY, reason, example, floor + level)

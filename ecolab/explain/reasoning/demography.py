"""What a matrix model's numbers mean."""

import math

import numpy as np

from ecolab.analysis.demography.summary import Demography
from ecolab.explain.reasoning.passages import Headline
from ecolab.formatting import listing, number


def figure(value: float | None) -> str:
    return "undefined" if value is None else number(value)


def _some(found: Demography, which: np.ndarray) -> str:
    names = (
        [found.variables[index] for index in np.flatnonzero(which)]
        if which.dtype == bool
        else [found.variables[k] for k in which]
    )
    return listing(names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"])


def _steps(count: float) -> str:
    return "one step" if number(count, 3) == "1" else f"{number(count, 3)} steps"


def growth(found: Demography) -> str:
    rate = found.growth_rate
    if rate == 0:
        return (
            "No class leads back to itself, so the population is gone within a lifetime. Most measures are undefined."
        )
    if rate == 1:
        return "In the long run it neither grows nor shrinks."
    verb, change = ("grows", "doubling") if rate > 1 else ("shrinks", "halving")
    average = "" if found.period == 1 else "on average "
    return (
        f"In the long run it {verb} {average}by {number(100 * abs(rate - 1), 3)}% a step, "
        f"{change} in {_steps(abs(math.log(2) / math.log(rate)))}."
    )


def headline(found: Demography) -> Headline:
    rate = found.growth_rate
    if rate in (0, 1):
        return Headline("The population holds steady." if rate else "The population dies out.", growth(found))
    return Headline(f"The population {'keeps growing' if rate > 1 else 'keeps shrinking'}.", growth(found))


def structure(found: Demography) -> list[str]:
    if not found.dominant:
        return []
    sentences, period, damping = [], found.period, found.damping_ratio
    if period != 1:
        sentences.append(
            f"The structure does not converge: every loop of the life cycle takes a multiple "
            f"of {found.dominant[0].period if len(found.dominant) == 1 else 'several'} steps, "
            f"so the shares repeat every {period}. "
            f"Other eigenvalues are as large as the positive one, which is still the growth rate. "
            "The stable distribution is kept only by a start that has it."
        )
    elif len(found.dominant) == 1:
        pace = (
            "within a few steps"
            if not damping or damping > 1e3
            else "though very slowly"
            if damping < 1 + 1e-9
            else f"and the gap halves in {_steps(math.log(2) / math.log(damping))}"
        )
        sentences.append(f"The structure converges to the stable distribution, {pace}.")
    if len(found.dominant) > 1:
        fate = (
            "the final structure depends on the start"
            if found.stable_distribution is None
            else "the last one swamps the others, but slowly"
        )
        sentences.append(
            f"{len(found.dominant)} parts of the life cycle grow equally fast, so {fate}. "
            f"The growth rate is a repeated eigenvalue, and has no sensitivities."
        )
    if not found.upstream.all():
        sentences.append(
            f"The matrix is reducible: {_some(found, ~found.upstream)} cannot lead to the classes that set the "
            "growth rate. There the reproductive value is 0, and a start wholly there never reaches that rate."
        )
    if not found.downstream.all():
        sentences.append(
            f"The matrix is reducible: {_some(found, ~found.downstream)} cannot "
            f"be reached from the fastest part, so that share fades to 0."
        )
    if found.relative_values is not None and found.reproductive_value is None:
        sentences.append("Reproductive values relative to the first class are undefined, since its own is 0.")
    if found.net_reproductive_rate is None:
        sentences.append("R₀ is undefined, because by these rates a breeding individual need never die.")
    elif found.dominant and not any(found.fertility[np.ix_(b.members, b.members)].any() for b in found.dominant):
        sentences.append(
            "The growth rate is that of survivors who no longer renew "
            "themselves, so ln R₀/ln λ is no true generation time."
        )
    return sentences


def importance(found: Demography) -> list[str]:
    if found.elasticity is None or found.sensitivity is None:
        return []
    parts = np.array([found.rates.survival, found.fertility]) * np.nan_to_num(found.sensitivity) / found.growth_rate
    best = np.argwhere(parts >= parts.max() * (1 - 1e-9))

    def named(kind: int, row: int, column: int) -> str:
        source, target = found.variables[column], found.variables[row]
        return (
            f"the fertility of {source}"
            if kind
            else f"survival within {source}"
            if row == column
            else f"passage from {source} to {target}"
        )

    rates = [named(*place) for place in best[:3].tolist()]
    if len(best) > 3:
        rates.append(f"{len(best) - 3} more")
    opening = (
        f"{listing(rates)} matter equally: 1% more of any one"
        if len(best) > 1
        else f"{rates[0]} matters most: 1% more of it"
    )
    return [
        f"In proportion, {opening} raises λ by {number(parts.max(), 3)}%.",
        f"Fertility holds {parts[1].sum():.0%} of all the elasticity, and survival and growth the rest.",
    ]

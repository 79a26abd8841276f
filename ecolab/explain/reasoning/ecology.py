"""What a portrait means for the species in it, in words."""

import math
from collections.abc import Sequence

import numpy as np

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.continua import Continuum
from ecolab.analysis.equilibria.finding import Equilibria, Equilibrium
from ecolab.analysis.plane import basins as labels
from ecolab.analysis.plane.basins import SLIVER, Attractor, Basins
from ecolab.engine import evaluate
from ecolab.explain.sentences.names import Noun, does, nouns_of, opening, subject
from ecolab.formatting import listing, number, point
from ecolab.model.level import Level
from ecolab.model.model import Model


def short_name(attractor: Attractor) -> str:
    if isinstance(attractor, Equilibrium):
        return point(attractor.at)
    return "the cycle" if isinstance(attractor, Cycle) else "the equilibria"


def _loss(noun: Noun) -> str:
    return does(noun, "die out" if noun.alive else "fall to zero")


def _ending(model: Model, attractor: Attractor, populations: bool) -> str:
    nouns = nouns_of(model.system)
    if isinstance(attractor, Cycle):
        period, there = f"with period {number(attractor.period)}", attractor.points.any(axis=0)
        if not populations or attractor.min.min() < 0:
            return f"the state cycles {period}"
        if there.all():
            return f"both persist, cycling {period}"
        return f"{_loss(nouns[int(there.argmin())])}, and {does(nouns[int(there.argmax())], 'cycle')} alone {period}"
    if isinstance(attractor, Continuum):
        absent = [noun for noun, x in zip(nouns, attractor.points[attractor.attracting].T, strict=True) if not x.any()]
        loss = f"{_loss(subject(absent))}, and " if populations and absent else ""
        return f"{loss}the state stops on a curve of equilibria, at a place that depends on the start"
    if not populations or attractor.at.min() < 0:
        return f"the state settles at {point(attractor.at)}"
    present = [(noun, number(x)) for noun, x in zip(nouns, attractor.at.tolist(), strict=True) if x]
    if len(present) == len(nouns):
        return "both persist, with " + listing(f"{noun.words} at {level}" for noun, level in present)
    if not present:
        return _loss(subject(nouns)._replace(words="both"))
    (winner, level), loser = present[0], nouns[int(np.argmin(attractor.at != 0))]
    return f"{_loss(loser)}, and {does(winner, 'persist')} at {level}"


def outcome(model: Model, equilibria: Equilibria, basins: Basins | None, populations: bool) -> list[str]:
    if basins is None:
        return ["The rates depend on time, so the long-run outcome is not worked out. Follow an orbit to see it."]
    shares = basins.shares()
    unknown = shares.pop(labels.UNKNOWN, 0.0)
    others = {
        labels.ESCAPE: f"{'a population' if populations else 'the state'} grows beyond all bounds",
        labels.BELOW_ZERO: "a fixed loss takes a population below zero",
        labels.WALL: "orbits leave the model's domain",
    }
    seen = [*shares, *basins.glimpsed]
    endings = {k: others.get(k) or _ending(model, basins.attractors[k], populations) for k in seen[:8]}
    centres = [point(e.at) for e in equilibria.isolated if e.type == "centre"][:4]
    sentences = []
    if len(seen) == 1 and shares and unknown < SLIVER:
        sentences.append(f"From {'nearly ' * bool(unknown)}every start tried in this view, {endings[seen[0]]}.")
    else:
        if len(seen) > 1:
            sentences.append("The outcome depends on the start.")
        for label, ending in endings.items():
            sentences.append(f"From {_starts(shares.get(label, 0), unknown, basins.is_rough)}, {ending}.")
    if centres:
        persist = "both persist, and " if populations else ""
        sentences.append(
            f"Round {listing(centres)}, {persist}each start lies on a closed orbit of its own. These are a family, "
            "not limit cycles: the size of the swings depends on the start, and a disturbance never fades."
        )
    if unknown >= SLIVER and (shares or not centres):
        part = "the rest" if shares else "nearly all" if seen else "all"
        sentences.append(
            f"For {part} of this view the outcome is undecided, since orbits from there had not settled when the "
            "search ended." + ("" if centres else " They are often that slow at or near a bifurcation.")
        )
    if len(shares) > 1:
        sentences.append("These shares are numerical evidence, from a grid of starts.")
    return sentences


def on_level(level: Level, equilibria: Equilibria) -> list[str]:
    """For a closed model, whose variables are classes of one total and not species."""
    names = [noun.words for noun in nouns_of(level.whole.system)]
    sentences = [
        f"Every orbit keeps its own {level.sums}, so the outcome depends on that. The first has {level.equation}."
    ]
    for each in equilibria.isolated:
        if each.within_level and each.leading_stability == "stable":
            sizes = listing(f"{name} at {number(x)}" for name, x in zip(names, each.at.tolist(), strict=True))
            sentences.append(f"From starts near it with the same total, the state settles with {sizes}.")
    return sentences


def curve_in_words(model: Model, curve: Continuum) -> str:
    """In the variables' names, if it is an edge along which some are absent, with one threshold on it."""
    nouns, points, parts = nouns_of(model.system), curve.points, curve.parts()
    absent = [noun.words.removeprefix("the ") for noun, x in zip(nouns, points.T, strict=True) if not x.any()]
    signs = [sign for _, sign in parts]
    if not absent or len(absent) > 3 or curve.shape != "line" or not curve.judged or sorted(signs) != [-1, 1]:
        return curve.description
    index, attracting = int(np.argmax(np.ptp(points, axis=0) > 0)), parts[signs.index(-1)][0]
    threshold = float(parts[0][0][-1, index])
    side = "below" if attracting[:, index].mean() < threshold else "above"
    return (
        f"With no {listing(absent, 'or')}, nothing changes: that is a line of equilibria. "
        f"Orbits can stop on it only where {does(nouns[index], 'are')} {side} about {number(threshold, 2)}."
    )


def _starts(share: float, undecided: float, is_rough: bool) -> str:
    """Any of the undecided starts may belong to this ending too, so then its share is only a lower bound."""
    if not share or (undecided >= SLIVER and share < 0.05):
        return "some starts"
    if undecided >= SLIVER:
        return f"at least {5 * int(20 * share)}% of this view"
    if is_rough:
        tenths = round(10 * share)
        return f"{'a small part' if not tenths else 'most' if tenths == 10 else f'about {tenths}0%'} of this view"
    return f"{_percent(share)} of this view"


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def invasion(model: Model, equilibria: Equilibria) -> list[str]:
    """Each species' growth per head when rare, at each state where the other lives alone and could stay."""
    system, nouns, sentences = model.system, nouns_of(model.system), list[str]()
    for index, f in enumerate(system.per_capita):
        if not f or not system.autonomous:
            continue
        other, said = 1 - index, len(sentences)
        for resident in equilibria.isolated:
            if resident.at[index] == 0 and resident.at[other] >= 0 and resident.jacobian[other, other] < 0:
                where = _habitat(nouns[other], resident.at[other])
                sentences.append(_invader(nouns[index], where, float(resident.jacobian[index, index])))
        for curve in equilibria.continua:
            levels = curve.points[(curve.points[:, index] == 0) & (curve.points[:, other] >= 0), other]
            if len(levels) > 5:
                sentences += _threshold(model, index, levels.min(), levels.max())
        if len(sentences) == said and system.per_capita[other]:
            rate = float(evaluate.values(model, (f,), np.zeros(2))[0, 0])
            if math.isfinite(rate) and (rate or not equilibria.continua):
                sentences.append(_invader(nouns[index], "an empty habitat", rate))
    return sentences


def _threshold(model: Model, index: int, low: float, high: float) -> list[str]:
    """Where the other can rest at any level, as susceptibles can with no infection: the level that lets this one in."""
    nouns, f = nouns_of(model.system), model.system.per_capita[index]
    assert f
    for _ in range(5):
        levels = np.linspace(low, high, 65)
        grows = evaluate.values(model, (f,), np.outer(levels, np.eye(2)[1 - index]))[0] > 0
        if len(changes := np.flatnonzero(np.diff(grows))) != 1:
            return []
        low, high = levels[changes[0] : changes[0] + 2].tolist()
    side = "above" if grows[-1] else "below"
    where = f"{does(nouns[1 - index], 'are')} {side} {number(low)}"
    return [f"In this view {nouns[index].words} can invade only where {where}."]


def _habitat(resident: Noun, level: float) -> str:
    return f"{resident.words} at {number(level)}" if level else "an empty habitat"


def _invades(noun: Noun, where: str, growth: float) -> tuple[str, Noun]:
    """The opening of a sentence, and the pronoun that carries it on."""
    verdict = f"{noun.words} {'can' if growth > 0 else 'cannot'} invade"
    verdict = verdict if growth else does(noun, "are on the threshold of invading")
    return opening(f"{verdict} {where}: when rare", noun), Noun("they" if noun.plural else "it", noun.plural)


def _invader(noun: Noun, where: str, rate: float) -> str:
    verdict, it = _invades(noun, where, rate)
    if rate > 0:
        return f"{verdict} {does(it, 'grow')} at rate {number(rate)}, doubling in time {number(math.log(2) / rate, 3)}."
    return (
        f"{verdict} {does(it, 'decline')} at rate {number(-rate)}." if rate else f"{verdict} the growth rate is zero."
    )


def recovery(model: Model, equilibria: Equilibria, cycles: Sequence[Cycle]) -> list[str]:
    sentences = []
    for equilibrium in equilibria.isolated:
        value, place = complex(equilibrium.eigenvalues[0]), point(equilibrium.at)
        swings = f" Small swings have period {number(2 * math.pi / value.imag)}." if value.imag > 0 else ""
        if equilibrium.leading_stability == "stable" and value.real < 0:
            sentences.append(
                f"At {place} a small disturbance shrinks to 37% in the return time, {number(-1 / value.real)}.{swings}"
            )
        elif equilibrium.leading_stability == "stable":
            sentences.append(f"At {place} a disturbance fades, but more slowly than any exponential.{swings}")
        elif equilibrium.type == "centre":
            sentences.append(f"At {place} there is no return.{swings}")
    for cycle in cycles:
        if cycle.stability == "stable" and cycle.exponent < 0:
            ranges = "; ".join(cycle.ranges_in_words([noun.words for noun in nouns_of(model.system)]))
            if cycle.exponent == -math.inf:
                sentences.append(f"The cycle takes {ranges}. It slides along a switch, which wipes out a disturbance.")
            else:
                back = number(-cycle.period / cycle.exponent)
                sentences.append(f"The cycle takes {ranges}. Its return time is {back}.")
    return sentences[:8]


def map_outcome(model: Model, equilibria: Equilibria, stable_cycles: Sequence[Cycle]) -> list[str]:
    attractors: list[Attractor] = [*(e for e in equilibria.isolated if e.leading_stability == "stable"), *stable_cycles]
    populations = any(equilibrium.among_populations for equilibrium in equilibria.isolated)
    sentences = [f"From starts near it, {_ending(model, attractor, populations)}." for attractor in attractors[:8]]
    return sentences or ["No stable fixed point, nor stable cycle up to period 8, was found in this view."]


def map_invasion(model: Model, equilibria: Equilibria) -> list[str]:
    """At each state where the other species lives alone and could stay."""
    if not model.system.autonomous:
        return []
    nouns, sentences = nouns_of(model.system), []
    for resident in equilibria.isolated:
        for index, other in ((0, 1), (1, 0)):
            slopes, level = resident.jacobian, resident.at[other]
            if resident.at[index] == 0 == slopes[index, other] and (level == 0 or abs(slopes[other, other]) < 1):
                factor = slopes[index, index]
                verdict, it = _invades(nouns[index], _habitat(nouns[other], level), factor - 1)
                sentences.append(f"{verdict} {does(it, 'change')} by a factor of {number(factor)} a generation.")
    return sentences

"""The summary of a page's equilibria and cycles."""

import math
from collections.abc import Iterator

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.explain.reasoning.ecology import curve_in_words
from ecolab.explain.reasoning.passages import Item, heading, note, text
from ecolab.explain.sentences.names import does, nouns_of
from ecolab.formatting import complex_number, listing, number, point
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.pages import species
from ecolab.pages.context import PageContext
from ecolab.plot.marks import SHAPES, shape_of
from ecolab.plot.plot import Key


def verdict(context: PageContext, chosen: Equilibrium | Cycle | None, remarks: list[str]) -> Iterator[Item]:
    found, model = context.equilibria, context.model
    aside = ["Interventions act on the orbits only."] if model.interventions else []
    curves = dict.fromkeys(curve_in_words(model, each) for each in found.continua[:5])
    others = "other fixed points" if kind_of(model).discrete_time else "other equilibria"
    completeness = found.completeness.replace("others", others)  # the list above holds cycles too
    level = []
    if context.level:
        level = [f"It is a closed model, and the first start fixes {context.level.equation}."]
        completeness = completeness.replace("in this view", "with that total in this view")
    yield note(" ".join([*level, *curves, completeness, *found.notices[:5], *remarks, *aside]))
    if isinstance(chosen, Cycle):
        yield from (heading(chosen.description), text(chosen.basis or "Found numerically."))
        if chosen.of_a_map and len(model.variables) == 1:
            yield text(f"It visits {listing(number(x) for x in chosen.points[:, 0].tolist())}.")
        else:
            yield text("\n".join(chosen.ranges_in_words(species.names(model))))
    elif chosen:
        yield heading(f"At {point(chosen.at)}: {chosen.name}")
        yield text(chosen.reasoning)
        lead = complex(chosen.eigenvalues[0])
        rate = math.log(abs(lead) or 1) if kind_of(model).discrete_time else lead.real
        if len(model.variables) > 1:
            listed = [
                complex_number(x, True).replace(" ", "\u00a0") for x in chosen.eigenvalues.tolist() if not x.imag < 0
            ]
            yield text(f"Eigenvalues: {', '.join(listed[:12])}" + (", …" if listed[12:] else "."))
        if len(model.variables) > 1 and chosen.among_populations:
            yield from _invasion(model, chosen)
        if rate < 0 and model.system.autonomous:
            yield text(f"A small disturbance shrinks to 37% in the return time, {number(-1 / rate)}.")


def _invasion(model: Model, chosen: Equilibrium) -> Iterator[Item]:
    nouns, of_a_map = dict(zip(model.variables, nouns_of(model.system), strict=True)), kind_of(model).discrete_time
    unit = "multiplying by {} a generation" if of_a_map else "growing at {} per head"
    for name, rate in sorted(chosen.invasion.items(), key=lambda item: -item[1])[:8]:
        fate = f"{nouns[name].words} {'can' if rate > of_a_map else 'cannot'} invade"
        if rate == of_a_map:
            fate = does(nouns[name], "are on the verge of invading")
        yield text(f"When rare, {fate}, {unit.format(number(rate))}.")


def shape_keys(context: PageContext) -> list[Key]:
    present = set(map(shape_of, context.equilibria.isolated))
    return [Key(shape, shape=shape) for shape in SHAPES if shape in present]

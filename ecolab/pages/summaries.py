"""The summary of a page's equilibria and cycles."""

import math
from collections.abc import Iterator

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.explain.reasoning.passages import Item, heading, note, text
from ecolab.formatting import complex_number, listing, number, point
from ecolab.kinds import kind_of
from ecolab.model.text.characters import display_name
from ecolab.pages.context import PageContext
from ecolab.plot.plot import Key


def verdict(context: PageContext, chosen: Equilibrium | Cycle | None, remarks: list[str]) -> Iterator[Item]:
    found, model = context.equilibria, context.model
    aside = ["Interventions act on the orbits only."] if model.interventions else []
    curves = dict.fromkeys(continuum.description for continuum in found.continua[:5])
    others = "other fixed points" if kind_of(model).discrete_time else "other equilibria"
    completeness = found.completeness.replace("others", others)  # the list above holds cycles too
    level = []
    if context.level:
        level = [f"The model is closed. All this is on the first start's level, {context.level.equation}."]
        completeness = completeness.replace("in this view", "on it in this view")
    yield note(" ".join([*level, *curves, completeness, *found.notices[:5], *remarks, *aside]))
    if isinstance(chosen, Cycle):
        yield from (heading(chosen.description), text(chosen.basis or "Found numerically."))
        if chosen.of_a_map and len(model.variables) == 1:
            yield text(f"It visits {listing(number(x) for x in chosen.points[:, 0].tolist())}.")
        else:
            yield text("\n".join(chosen.ranges_in_words([display_name(name) for name in model.variables])))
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
            yield from _invasion(chosen, kind_of(model).discrete_time)
        if rate < 0 and model.system.autonomous:
            yield text(f"A small disturbance shrinks to 37% in the return time, {number(-1 / rate)}.")


def _invasion(chosen: Equilibrium, of_a_map: bool) -> Iterator[Item]:
    unit = "multiplying by {} a generation" if of_a_map else "growing at {} per head"
    for name, rate in sorted(chosen.invasion.items(), key=lambda item: -item[1])[:8]:
        verb = (
            "can invade" if rate > of_a_map else "cannot invade" if rate < of_a_map else "is on the verge of invading"
        )
        yield text(f"When rare, {display_name(name)} {verb}, {unit.format(number(rate))}.")


def shape_keys(context: PageContext) -> list[Key]:
    present = {equilibrium.leading_stability for equilibrium in context.equilibria.isolated}
    return [Key(s, shape=s) for s in ("stable", "unstable", "semistable", "neutral", "undecided") if s in present]

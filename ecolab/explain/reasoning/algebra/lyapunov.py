"""Lyapunov functions, conserved quantities, Dulac's test and polar forms."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ecolab.analysis.algebra.conditions import ALWAYS, FAILS
from ecolab.analysis.algebra.equivalence import Target
from ecolab.analysis.algebra.results import Conserved, Dulac, Lyapunov, Polar
from ecolab.explain.reasoning.algebra.sections import Known, Line, Section, note, proviso, tex, written
from ecolab.explain.reasoning.algebra.stability import completion, condition_words, titles_of
from ecolab.formatting import listing


def _lyapunov(known: Known, own: Lyapunov) -> Section:
    assert known.equilibria
    equilibrium, name = known.equilibria.found[own.equilibrium], known.letters.fresh("VWL")
    places, complete = known.now.places(known.equilibria, equilibrium), partial(completion, known.letters, equilibrium)
    state = known.now.state(own.when, places[0].values) if places else FAILS
    when = "whenever this equilibrium exists" if own.when == ALWAYS else f"when {condition_words(own.when)}"
    when += " and this equilibrium exists" if own.when != ALWAYS and equilibrium.exists != ALWAYS else ""
    starts = "every positive start" if known.letters.populations else "every start"
    ending = (
        f"Then {starts} leads to it."
        if own.strict
        else f"Then by LaSalle's principle {starts} leads to an orbit along which `{name}'` stays zero."
    )
    lines = [
        Line("Function", f"`{name} = {own.function}`", targets=(Target("", own.function, complete=complete),)),
        Line("Its rate", f"`{name}' = {own.rate}`", targets=(Target("", own.rate, complete=complete),)),
        Line(
            "It never rises",
            "always" if own.when == ALWAYS == equilibrium.exists else when,
            None if known.now.zero else state,
        ),
        note(ending),
    ]
    working = [
        "Each term is zero at the equilibrium and positive elsewhere. "
        f"`{name}'` is the sum of each term's slope times its variable's rate."
    ]
    if len(own.weights) > 1:
        working += [
            f"The weights are {listing(f'`{each}`' for each in own.weights)}. "
            "Where one species eats another, they make that pair's cross terms cancel."
        ]
    working += [
        "The equilibrium's own equations then remove the constant terms. "
        "The condition is enough for that, and may be more than is needed."
    ]
    title = titles_of(known)[own.equilibrium]
    return Section(
        f"A Lyapunov function: {title[0].lower() + title[1:] if title[1].islower() else title}", lines, working
    )


def _conserved(known: Known, own: Conserved) -> Section:
    lines = [known.formula("Conserved", known.letters.fresh("HEC"), own.function)]
    lines += [known.formula("At the centre", "", own.at_the_centre)] if own.at_the_centre else []
    if own.means:
        means = (f"`{mean}` for `{name}`" for name, mean in zip(known.model.variables, own.means, strict=True))
        lines.append(Line("Mean over a cycle", listing(means)))
    working = [
        "Divide one equation by the other, so that time drops out, and integrate. "
        "Each orbit stays on one level of the result."
    ]
    working += (
        [
            "Over a whole cycle the logarithm of each population returns, so each rate per head has mean zero. "
            "Those rates are linear, so the means solve the equilibrium's equations."
        ]
        if own.means
        else []
    )
    return Section("A conserved quantity", lines, working)


def _dulac(known: Known, own: Dulac) -> Section:
    x, y = map(tex, known.model.variables)
    where = " among positive populations" if known.letters.populations else ""
    lines = [
        Line("Multiplier", f"$B = {tex(own.multiplier)}$", plain=own.multiplier),
        Line(
            "Divergence",
            (
                rf"$\frac{{\partial (B {x}')}}{{\partial {x}}} + "
                rf"\frac{{\partial (B {y}')}}{{\partial {y}}} = {tex(own.divergence)}$"
            ),
            targets=(Target("", own.divergence),),
            plain=own.divergence,
        ),
        Line(
            "No closed orbit",
            f"at any values{where}" if own.when == ALWAYS else f"when {written(own.when)}{where and ','}{where}",
            None if known.now.zero else known.now.state(own.when),
        ),
    ]
    return Section(
        "Dulac's test",
        lines,
        [
            "By Green's theorem, the divergence would sum to zero inside a closed orbit. "
            "It has one sign, so there is none. Where the condition fails, this test says nothing."
        ],
    )


def _polar(known: Known, own: Polar) -> Section:
    lines = [
        Line("Outward", f"`{own.radius}' = {own.outward}`"),
        Line("Around", rf"$\theta' = {tex(own.around)}$", plain=f"θ' = {own.around}"),
    ]
    if own.cycle and own.period:
        ring, state = known.formula("A cycle at", own.radius, own.cycle), known.now.state(own.when)
        lines += [
            ring._replace(
                words=f"{ring.words}, with period `{own.period}`{proviso(own.when)}",
                state=state,
                now=ring.now if state == 1 else "",
            )
        ]
    return Section(
        "In polar form",
        lines,
        ["Turning the plane about the origin leaves the flow as it is, so both rates can be read off along one axis."],
    )


_PLANAR: dict[str, Callable[[Known, Any], Section]] = {"conserved": _conserved, "dulac": _dulac, "polar": _polar}


def sections(known: Known) -> Iterator[Section]:
    yield from (_lyapunov(known, each) for each in known.value("lyapunov") or ())
    gaps = known.gap("lyapunov", "None of the usual functions works for an equilibrium of this model. Another may.")
    for part, section in _PLANAR.items() if len(known.model.variables) == 2 else ():
        if own := known.value(part):
            yield section(known, own)
        elif part in known.found:
            gaps += known.gap(
                part,
                "None of the usual multipliers makes Dulac's test work."
                if part == "dulac" and not known.value("conserved")
                else "",
            )
    if gaps:
        yield Section("", gaps)

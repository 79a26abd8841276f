"""Closed-form solutions, their limits and their points of inflection."""

import math
from collections.abc import Iterator, Sequence

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import ALWAYS
from ecolab.analysis.algebra.equivalence import Equation, Target
from ecolab.analysis.algebra.results import Form, Limit, Solution
from ecolab.explain.reasoning.algebra.sections import (
    Known,
    Line,
    Section,
    note,
    polynomial,
    proviso,
    term,
    tex,
    written,
)
from ecolab.explain.sentences import algebra as sentences
from ecolab.formatting import listing, number
from ecolab.model.text import latex
from ecolab.model.text.characters import canonical

_NO_METHOD = (
    "None of the methods for linear, separable and Bernoulli equations gave a formula. "
    "That does not prove that there is none."
)
_ONLY_EIGENVALUES = (
    "The system is linear, and its solution is built from this equation's roots. No short form was found."
)
_AS_A_MATRIX = "If these are ages or stages, type them as a matrix for R₀ and the stable distribution."


def _with_an_integral(known: Known, own: Solution) -> Line:
    assert own.integrand and own.exponent
    name, start = known.model.variables[0], known.letters.starts[0]
    u = own.substitution or name
    first = formulas.substituted(u, {canonical(name): start})
    integrand = formulas.substituted(own.integrand, {"t": (s := known.letters.fresh("sτz"))})
    words = (
        rf"${tex(u)} = {tex(f'exp({own.exponent})')} \left({tex(first)} "
        rf"+ \int_0^t {tex(integrand)}\,d{latex.name(s)}\right)$"
    )
    return Line(
        "Solution", words, plain=f"{u} = exp({own.exponent}) ({first} + the integral from 0 to t of {own.integrand})"
    )


def _working(known: Known, own: Solution) -> Iterator[str]:
    name, is_map = known.model.variables[0], bool(known.model.system.updates)
    if own.linear:
        u = latex.name(known.letters.fresh("uvwz")) if own.substitution else latex.name(name)
        p, q = own.linear
        right = ((term(p, u) if p != "0" else "") + (term(q, "") if q != "0" else "")).removeprefix(" + ") or "0"
        equation = f"${u}{'(t+1)' if is_map else chr(39)} = {right}$"
        kind = "This is Bernoulli's equation. " if own.method == "bernoulli" and not is_map else ""
        yield (
            f"{kind}Putting ${u} = {tex(own.substitution)}$ makes it linear: {equation}."
            if own.substitution
            else f"The equation is linear: {equation}."
        )
        if is_map:
            yield (
                f"Each generation adds `{q}`."
                if p == "1"
                else f"Each generation multiplies the distance of ${u}$ from its fixed point by `{p}`."
            )
        elif own.exponent and p != "0":
            yield (
                rf"The integrating factor is $e^{{-R}}$, "
                rf"where $R = \int_0^t {tex(f'({p})')}\,dt = {tex(own.exponent)}$."
            )
            yield (
                rf"So ${u} = e^R \left({u}_0 + \int_0^t {tex(f'({q})')}\,e^{{-R}}\,dt\right)$."
                if q != "0"
                else f"So ${u} = {u}_0\\,e^R$."
            )
        else:
            yield "Integrate both sides from 0."
    elif own.method == "riccati":
        yield (
            "The rate is a quadratic. Separate the variables, and complete the square: the integral is "
            "an inverse tanh where the quadratic has real roots, and an inverse tan where it has none."
        )
    elif own.method == "roots":
        yield "The rate is a quadratic. The distance from its unstable root obeys a logistic equation."
    elif own.method == "total":
        yield "The total keeps its first value. Writing one class in terms of the other leaves a logistic equation."
    elif own.method == "separable":
        yield (
            f"Move all that holds `{name}` to one side, split it into partial fractions, and integrate from the start."
        )
    else:
        yield f"The system is linear, with the characteristic equation ${polynomial(own.characteristic)} = 0$."
        if own.eigenvalues:
            yield (
                f"Its roots are {listing(f'`{each}`' for each in own.eigenvalues)}. "
                "The start is split along their eigenvectors, and each part changes at its own rate."
            )
        elif own.forms:
            yield (
                "Half the trace sets the growth, and the square root of the discriminant the spreading or the turning."
            )
    if own.forms:
        yield "At values that make a denominator zero, the formula holds as a limit."


def _limit(known: Known, own: Limit) -> Line:
    names, now, targets = known.model.variables, "", list[Target]()
    if own.values == "periodic":
        words = f"`{names[0]}` is periodic"
    elif isinstance(own.values, str):
        words = f"`{names[0]} → ∞`"
    else:
        words = ", ".join(f"`{name} → {value}`" for name, value in zip(names, own.values, strict=True))
        targets = [Target(name, value, own.when) for name, value in zip(names, own.values, strict=True)]
    state = known.now.state(own.when)
    if (
        state == 1
        and len(targets) == 1
        and formulas.names_in(own.values[0])
        and math.isfinite(value := known.now.number(own.values[0]))
    ):
        now = number(value)
    return Line(
        "In the long run", words + proviso(own.when), None if own.when == ALWAYS else state, now, tuple(targets)
    )


def _repeated_root(texts: Sequence[str]) -> str | None:
    """A long square root that would be printed more than once."""
    whole = " ".join(texts)
    begin = whole.find("sqrt(")
    ends = (
        k + 1 for k in range(begin + 5, len(whole)) if whole.count("(", begin, k + 1) == whole.count(")", begin, k + 1)
    )
    root = whole[begin : next(ends, begin)] if begin >= 0 else ""
    return root if len(root) > 16 and whole.count(root) > 1 else None


def _form(known: Known, form: Form) -> Iterator[Line]:
    if form.when != ALWAYS:
        yield Line("When", written(form.when), known.now.state(form.when))
    root, letter = _repeated_root(form.formulas), known.letters.fresh("sqwz")
    for name, text in zip(known.model.variables, form.formulas, strict=True):
        words = f"`{name}(t) = {text.replace(root, letter) if root else text}`"
        yield Line(
            "Solution" if len(form.formulas) == 1 else " ", words, targets=(Target(f"{name}(t)", text, form.when),)
        )
    if root:
        yield Line(" ", f"with `{letter} = {root}`")


def sections(known: Known) -> Iterator[Section]:
    own: Solution | None = known.value("solution")
    if not own:
        yield Section("The solution", known.gap("solution", _NO_METHOD))
    else:
        lines = [_with_an_integral(known, own)] if own.integrand else []
        if own.equation:
            letter, side = own.equation
            target = Target("", Equation(side, "0"), names=(letter,))
            lines.append(Line("Characteristic equation", f"`{side} = 0`", targets=(target,)))
            lines += [] if own.forms else [note(_ONLY_EIGENVALUES)]
            lines += [note(_AS_A_MATRIX)] if known.model.system.updates and known.letters.populations else []
        for form in own.forms:
            lines += _form(known, form)
        lines += [Line("Implicitly", "`{} = {}`".format(*own.relation))] if own.relation else []
        lines += [note(sentences.ONLY_UNTIL_ZERO)] if own.until_zero else []
        lines += [note(sentences.WITHOUT_INTERVENTIONS)] if known.model.interventions else []
        yield Section("The solution", lines, list(_working(known, own)))
        lines = [_limit(known, each) for each in own.limits]
        lines += (
            [Line("It blows up", "at the first time, if any, at which `{} = {}`".format(*own.blows_up))]
            if own.blows_up
            else []
        )
        if lines:
            yield Section("Its limits", lines)
    name = known.model.variables[0]
    for each in known.value("inflections") or ():
        lines = [known.formula("At", name, each.at)]
        lines[0] = lines[0]._replace(words=lines[0].words + proviso(each.when))
        if each.time:
            time = known.now.number(each.time)
            lines.append(
                Line(
                    "At the time",
                    f"`t = {each.time}`, if that is positive",
                    now=number(time) if time > 0 else "",
                    targets=(Target("time", each.time),),
                )
            )
        x = latex.name(name)
        yield Section(
            "A point of inflection",
            lines,
            [
                f"With ${x}' = f({x})$, the chain rule gives ${x}'' = f'({x})\\,f({x})$. "
                "So an orbit that passes a zero of $f'$ changes its curvature there."
            ],
        )

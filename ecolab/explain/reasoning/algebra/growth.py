"""R0 of an epidemic, and the growth of a projection matrix."""

import math
from collections.abc import Iterator

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.equivalence import Equation, Target
from ecolab.analysis.algebra.formulas import Values, star
from ecolab.analysis.algebra.results import Epidemic, Growth
from ecolab.analysis.demography.perron import spectral_radius
from ecolab.engine.solvers.matrices import rates_at
from ecolab.explain.reasoning.algebra.sections import Known, Line, Section, matrix, note, tex
from ecolab.formatting import listing, number, point
from ecolab.model.text.characters import canonical


def epidemic_sections(known: Known) -> Iterator[Section]:
    own: Epidemic | None = known.value("epidemic")
    if not own:
        yield from [Section("R₀", gap)] if "epidemic" in known.found and (gap := known.gap("epidemic")) else []
        return
    variables = known.model.variables
    values = dict(known.now.values) | {
        canonical(star(name)): np.array([sum(known.start or [math.nan])]) for name in variables
    }
    now, lines = known.now.number(own.number, values), []
    lines.append(
        Line(
            "R₀",
            f"$R_0 = {tex(own.number)}$",
            None,
            number(now) if math.isfinite(now) else "",
            (Target("", own.number),),
            plain=own.number,
        )
    )
    for name in (name for name in formulas.names_in(own.number) if name.endswith("_star")):
        lines.append(
            note(
                f"`{name}` is the number who are susceptible before the outbreak. "
                "For the value now, it is the whole of the start."
            )
        )
    infected = listing(f"`{variables[k]}`" for k in own.infected)
    healthy = [f"`{variables[k]} = {at}`" for k, at in enumerate(own.disease_free) if k not in own.infected]
    working = [f"The infected {'classes are' if len(own.infected) > 1 else 'class is'} {infected}."]
    working += [f"Without the disease, {listing(healthy)}."] if healthy else []
    working += ["These terms are taken as new infections, and every other term as a move between classes or a loss:"]
    working += [
        f"- `{term}`, into `{variables[k]}`"
        for k, term in zip(own.infected, own.infections, strict=True)
        if term != "0"
    ]
    working += [
        (
            f"While the disease is rare, infections give $F = {matrix(own.new)}$, "
            f"and the rest $V = {matrix(own.transitions)}$."
        ),
        f"$R_0$ is the largest eigenvalue of the next-generation matrix, $F V^{{-1}} = {matrix(own.next_generation)}$.",
        "The disease can invade just when $R_0 > 1$. Another split can give another formula, with the same threshold.",
    ]
    yield Section("The basic reproduction number", lines, working)


def _with_growth_rate(known: Known, own: Growth, values: Values) -> tuple[Values, np.ndarray]:
    system = known.model.system
    parameters = np.array([values[p.name] for p in system.parameter_symbols]).T.reshape(len(values["t"]), -1)
    rates = rates_at(known.model, parameters)
    usable = (rates.matrix >= 0).all(axis=(1, 2)) & np.isfinite(rates.matrix).all(axis=(1, 2))
    radii = np.abs(np.linalg.eigvals(np.where(usable[:, None, None], rates.matrix, 0))).max(axis=1)
    return {**values, canonical(own.letter): radii}, usable


def sections(known: Known) -> Iterator[Section]:
    own: Growth | None = known.value("matrix")
    if not own or known.model.numbers:
        reason = (
            "This matrix is too large, or too full, for a formula to teach anything. The other pages give its numbers."
        )
        yield Section("Growth", [note(reason)] if known.model.numbers else known.gap("matrix", reason))
        return
    rates = rates_at(known.model, known.model.parameter_values[None])
    rate, letter = spectral_radius(np.nan_to_num(rates.matrix[0])), own.letter
    values = dict(known.now.values) | {canonical(letter): np.array([rate])}

    def target(label: str, text: str) -> Target:
        return Target(label, text, complete=lambda each: _with_growth_rate(known, own, each), names=(letter,))

    equation = Target("", Equation(own.left, own.right), names=(letter,))
    lines = [
        Line(
            "Characteristic equation",
            f"`{own.left} = {own.right}`",
            now=f"{letter} = {number(rate)}",
            targets=(equation,),
        )
    ]
    if own.euler_lotka:
        lines.append(
            Line(
                "Euler–Lotka",
                f"`{own.euler_lotka} = 1`",
                targets=(Target("", Equation(own.euler_lotka, "1"), names=(letter,)),),
            )
        )
    if own.rate:
        lines.append(known.formula("Growth rate", letter, own.rate))
    working = [f"The projection matrix is $A = {matrix(own.matrix)}$."] if own.matrix else []
    working += [f"In the long run every class grows by the same factor `{letter}`, so $A w = {tex(letter)} w$."]
    if own.euler_lotka:
        working += [
            "Each row but that of the births gives one class in terms of those before it. Putting those into the "
            "row of the births gives the Euler–Lotka equation, "
            "whose left side falls steadily, so that it has one largest root."
        ]
    yield Section("The growth rate", lines, working)
    if own.net_reproductive_rate:
        line = known.formula("R₀", "", own.net_reproductive_rate)
        is_mortal = spectral_radius(np.nan_to_num(rates.survival[0])) < 1
        yield Section(
            "The net reproductive rate",
            [
                line._replace(
                    words=f"$R_0 = {tex(own.net_reproductive_rate)}$",
                    now=line.now if is_mortal else "undefined",
                    plain=own.net_reproductive_rate,
                )
            ],
            [
                (
                    "Split the matrix into births $F$ and survival $T$. Then $R_0$ is the largest "
                    "eigenvalue of $F (I - T)^{-1}$, provided that everyone dies in the end."
                ),
                "The population grows just when $R_0 > 1$.",
            ],
        )
    if own.distribution:
        shares = np.array([known.now.number(each, values) for each in own.distribution])
        lines = [
            Line(name, f"`{text}`", now=number(share, 3) if math.isfinite(share) else "", targets=(target("", text),))
            for name, text, share in zip(known.model.variables, own.distribution, shares.tolist(), strict=True)
        ]
        yield Section(
            "The stable distribution, in proportion",
            lines,
            [
                f"These solve $A w = {tex(letter)} w$. "
                f"Now, as shares of the whole, they are {point(shares / shares.sum(), 3)}."
            ],
        )
    if own.sensitivities:
        lines = [
            Line(
                f"To {name}",
                rf"$\frac{{\partial {tex(letter)}}}{{\partial {tex(name)}}} = {tex(text)}$",
                None,
                number(known.now.number(text, values), 3),
                (target("", text),),
                plain=text,
            )
            for name, text in own.sensitivities
        ]
        yield Section(
            "The sensitivity of the growth rate",
            lines,
            [
                "Differentiate the characteristic equation implicitly. "
                "Where a trait has a best value inside its range, its sensitivity is zero."
            ],
        )

"""A matrix's eigenvalues in the complex plane, and its Euler–Lotka function."""

import numpy as np

from ecolab.analysis.demography.summary import euler_lotka
from ecolab.explain.reasoning.passages import formula, heading, note, text
from ecolab.formatting import complex_number, number
from ecolab.pages.context import PageContext
from ecolab.pages.matrices.stages import demography_of
from ecolab.pages.meanings.attaching import explained
from ecolab.plot.marks import DASHED, DOTTED, Curve, Dots, Label, Mark
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.shapes import level, pairs, upright


@explained("matrices")
def build(context: PageContext) -> None:
    found, content = demography_of(context), context.content
    growth, values, turn = found.growth_rate, found.eigenvalues, np.linspace(0, 2 * np.pi, 241)
    reach = context.steady_range("spectrum", 0, 1.08 * max(growth, 1))[1]
    x, y, circle = (
        Scale(-reach, reach, "real part"),
        Scale(-reach, reach, "imaginary part"),
        pairs(np.cos(turn), np.sin(turn)),
    )
    marks: list[Mark] = [
        Curve(pairs(np.array([-9, 9]) * reach, 0), "rule", 1),
        upright(0, y, "rule"),
        Curve(circle, "muted", 1.1, DOTTED),
        Curve(growth * circle, 0, 1.2, DASHED),
        Dots(pairs(values.real, values.imag), "eigen", 8 if len(values) <= 40 else 4),
        Dots(pairs(growth, 0), 0, 11),
        Label((growth, 0), f"λ = {number(growth)}", 0, (1, 1)),
    ]
    keys = [Key("as large as λ", 0, DASHED, 1.2), Key("unit circle", "muted", DOTTED, 1.1)]
    spread = min(0.6, 1.5 / max(1.0, abs(found.generation_time or 1)))  # a long generation makes the curve steep
    ends = max(0.0, min(growth * (1 - spread), 0.95)), max(growth * (1 + 1.5 * spread), 1.05)
    growths = np.union1d(np.linspace(*ends, 60 if len(values) <= 150 else 25)[1:], [growth or 1, 1])
    heights = context.layers("euler-lotka", context.model.key, lambda: euler_lotka(found.rates, growths))
    net = found.net_reproductive_rate
    across, up = (
        Scale(*ends, "trial growth rate, λ"),
        Scale(0, max(2.5, min(1.25 * (net or 0), 12)), "discounted offspring"),
    )
    curve: list[Mark] = [level(across, 1, "muted", 1, DASHED), Curve(pairs(growths, heights), 0, 2.2)]
    is_root = bool(np.isclose(heights[growths == growth], 1).any())
    if is_root:
        curve += [
            Curve(np.array([(growth, 0), (growth, 1)]), 0, 1, DOTTED),
            Dots(pairs(growth, 1), 0, 10),
            Label((growth, 1), f"root {number(growth)}", 0, (1, 1)),
        ]
    if net is not None:
        curve += [Dots(pairs(1, net), 1, 8), Label((1, net), f"R₀ = {number(net)}", 1, (-1, -1))]
    content.rows = [
        [Plot("Eigenvalues", x, y, marks, keys, height=1.3, square=True)],
        [Plot("Euler–Lotka", across, up, curve, [Key("the Euler–Lotka function", 0)])],
    ]
    listed = [complex_number(value, True) for value in values.tolist() if value.imag >= 0]
    content.tabs["Steps"] = (
        heading("1. Discount each birth"),
        text(
            "In a population that grows by λ a step, a birth k steps from now is worth λ⁻ᵏ of one today. "
            "A newborn must just replace itself:"
        ),
        formula(r"\sum_k l_k\,b_k\,\lambda^{-k} = 1"),
        note("For stages, the sum runs over every path through the life cycle."),
        heading("2. The root"),
        text(
            f"The sum falls as λ rises, so it has one positive root, {number(growth, 7)}. At λ = 1 it is R₀."
            if is_root
            else (
                "Here the growth rate is not a root: "
                "it is set by survival alone, in classes that do not renew themselves."
            )
        ),
        heading("3. The other eigenvalues"),
        text((", ".join(listed[1:13]) + (", …" if len(listed) > 13 else "") or "There are none") + "."),
        *([note("With so many classes, rounding blurs the smallest of them.")] if len(values) > 30 else []),
    )

"""The worked steps for one species: for an equilibrium, a fixed point or a cycle of a map."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.engine import evaluate
from ecolab.explain.reasoning.closed_forms import ClosedForm, closed_form
from ecolab.explain.reasoning.passages import Item, Passage, formula, heading, note, text
from ecolab.explain.reasoning.steps import TOO_HARD, deriver, equal, in_letters_and_numbers
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.model.text import latex
from ecolab.model.text.latex import value


def line_steps(
    model: Model, chosen: Equilibrium | Cycle | None, scale: float, checkpoint: Callable[[], None]
) -> Passage:
    small = r"\varepsilon" if model.variables[0] in ("δ", "delta") else r"\delta"
    derive, x, of_a_map = deriver(model, checkpoint), latex.name(model.variables[0]), kind_of(model).discrete_time
    general, f = derive("derivatives"), "F" if of_a_map else "f"
    if isinstance(chosen, Cycle):
        return tuple(_cycle(model, chosen, general, checkpoint))
    items = [heading("1. The next generation is the same" if of_a_map else "1. The rate is zero")]
    items.append(
        formula(f"{f}({x}) = {general['conditions'][0]} = {x if of_a_map else 0}") if general else note(TOO_HARD)
    )
    if not chosen:
        return *items, note("This view holds no isolated equilibrium to work through.")
    closed = closed_form(model, chosen.at, [scale], checkpoint)
    items.append(heading("2. The fixed point" if of_a_map else "2. The equilibrium"))
    items += in_letters_and_numbers(model, chosen, closed)
    items.append(heading("3. The multiplier" if of_a_map else "3. The slope there"))
    if general:
        items.append(formula(f"{f}'({x}) = {general['jacobian'][0]}"))
    if chosen.linear.exists:
        slope = value(chosen.jacobian[0, 0])
        items.append(equal(f"{f}'({x}^{{*}})", *closed.invariants, slope))
        items.append(heading("4. A small disturbance"))
        growth = rf"{small}_0\,({slope})^t" if of_a_map else rf"{small}_0\,e^{{{slope}\,t}}"
        linear = chosen.eigenvalues[0] not in ((1, -1) if of_a_map else (0,)) and model.system.autonomous
        if linear:
            items.append(formula(rf"{small} = {x} - {x}^{{*}} \approx {growth}"))
        else:
            items.append(text("The slope alone cannot decide."))
    return *items, heading(f"Conclusion: {chosen.name}"), text(chosen.reasoning)


def _cycle(model: Model, cycle: Cycle, general: Any, checkpoint: Callable[[], None]) -> Iterator[Item]:
    x, points = latex.name(model.variables[0]), cycle.points[:, 0].tolist()
    if not cycle.of_a_map:
        yield heading("1. The solution repeats")
        yield formula(f"{x}({value(cycle.period)}) = {x}(0) = {value(points[0])}")
        yield heading("2. The multiplier")
        if general:
            yield formula(rf"\frac{{\partial f}}{{\partial {x}}} = {general['jacobian'][0]}")
        integral = rf"\int_0^{{{value(cycle.period)}}} \frac{{\partial f}}{{\partial {x}}}\,dt"
        yield formula(rf"\exp {integral} = e^{{{value(cycle.exponent)}}} = {value(cycle.multipliers[0].real)}")
        yield from (heading(f"Conclusion: {cycle.stability}"), text(cycle.basis))
        return
    closed = closed_form(model, np.array([min(points)]), [1.0], checkpoint, True) if cycle.period == 2 else ClosedForm()
    yield heading(f"1. It repeats after {cycle.period} generations")
    yield formula(f"F(F({x})) = {x}" if cycle.period == 2 else f"F^{{{cycle.period}}}({x}) = {x}")
    if closed.root:
        yield from (text("Divide out the fixed points, which solve this too:"), formula(f"{closed.root} = 0"))
    yield heading("2. Its points")
    forms = [closed.point[point > min(points)] if closed.point else None for point in points]
    for index, (form, point) in enumerate(zip(forms, points, strict=True), start=1):
        yield equal(f"p_{index}", form, value(point))
    if not forms[0]:
        yield note("No short closed form was found, so these are numerical.")
    yield heading("3. The multiplier")
    if general:
        yield formula(f"F'({x}) = {general['jacobian'][0]}")
    slopes = evaluate.linearise(model, model.system.updates, cycle.points)[1].ravel().tolist()
    product = r"F'(p_1)\,F'(p_2)" if cycle.period == 2 else rf"F'(p_1) \cdots F'(p_{cycle.period})"
    factors = "".join(f"({value(slope)})" for slope in slopes) if cycle.period <= 4 else None
    yield equal(product, *closed.invariants, factors, value(cycle.multipliers[0].real))
    yield from (heading(f"Conclusion: {cycle.stability}"), text(cycle.basis))

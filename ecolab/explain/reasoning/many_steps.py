"""The worked steps for an equilibrium in three variables or more."""

from collections.abc import Callable, Iterator

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.explain.reasoning import steps
from ecolab.explain.reasoning.closed_forms import closed_form
from ecolab.explain.reasoning.passages import Item, Passage, formula, heading, note, text
from ecolab.formatting import listing, point
from ecolab.kinds import kind_of
from ecolab.model.level import Level
from ecolab.model.model import Model
from ecolab.model.text.latex import matrix, value

_MOST_IN_LETTERS = 8  # variables
_MOST_IN_NUMBERS = 12
_TOO_MANY = "There are too many variables to write the formulas out."


def many_steps(
    model: Model, level: Level | None, chosen: Equilibrium | None, scales: list[float], checkpoint: Callable[[], None]
) -> Passage:
    few = len(model.variables) <= _MOST_IN_LETTERS
    derive, missing = steps.deriver(model, checkpoint, few), note(steps.TOO_HARD if few else _TOO_MANY)
    general, of_a_map = derive("derivatives"), kind_of(model).discrete_time
    items = [heading("1. The next generation is the same" if of_a_map else "1. Every rate is zero")]
    items += steps.conditions(model, general) if general else [missing]
    if level:
        start = None if level.follows_the_text else list(model.starts[0])
        general = derive("derivatives_on_level", kept=list(level.kept), start=start)
        items.append(text(f"The start fixes {level.equation}. So {listing(level.reduced.variables)} will do:"))
        if general:
            items += map(formula, general["removed"])
    if not chosen:
        return *items, note("Choose an isolated equilibrium from the list to work through it.")
    closed = closed_form(model, chosen.at, scales, checkpoint) if few and not level else None
    items += steps.the_point(model, chosen, closed, None if level else missing)
    items.append(heading("3. The Jacobian"))
    items += steps.jacobian_in_letters(level.reduced if level else model, general)
    if chosen.linear.exists:
        items += _in_numbers(chosen, of_a_map)
    return *items, heading(f"Conclusion: {chosen.name}"), text(chosen.reasoning)


def _in_numbers(chosen: Equilibrium, of_a_map: bool) -> Iterator[Item]:
    values, size = chosen.eigenvalues, len(chosen.eigenvalues)
    if size <= _MOST_IN_NUMBERS:
        yield text(f"At {point(chosen.at)}" + (", as a limit:" if chosen.linear.is_limit else ":"))
        yield from _matrix(chosen.jacobian)
        yield heading("4. The characteristic equation")
        numbers = np.poly(values).real
        numbers = np.where(np.abs(numbers) > 1e-12 * np.poly(-np.abs(values)), numbers, 0)
        powers = [rf"\lambda^{{{k}}}" if k > 1 else r"\lambda" if k else "" for k in range(size, -1, -1)]
        rest = (steps.term(a, power and rf"\,{power}") for a, power in zip(numbers[1:], powers[1:], strict=True))
        yield formula(f"{powers[0]}{''.join(rest)} = 0")
        if size == 3 and not of_a_map:
            yield from _routh_hurwitz(*numbers[1:].tolist())
    yield heading("5. Its roots" if size <= _MOST_IN_NUMBERS else "4. The leading eigenvalues")
    for root in [root for root in values.tolist() if root.imag >= 0][:_MOST_IN_NUMBERS]:
        modulus = rf",\quad |\lambda| = {value(abs(root))}" if of_a_map and root.imag else ""
        yield formula(rf"\lambda = {steps.complex_value(root, True)}{modulus}")


def _matrix(jacobian: np.ndarray) -> Iterator[Item]:
    """A wide one would be shrunk until it could not be read, so it is given row by row."""
    if len(jacobian) <= 4:
        yield formula(f"J = {matrix([value(entry) for entry in jacobian.ravel().tolist()])}")
        return
    for index, row in enumerate(jacobian.tolist(), start=1):
        yield text(f"Row {index}: {point(row)}")


def _routh_hurwitz(a1: float, a2: float, a3: float) -> Iterator[Item]:
    yield text("By Routh and Hurwitz, every root has a negative real part just when these three are positive:")
    product = a1 * a2 - a3 if abs(a1 * a2 - a3) > 1e-12 * abs(a3) else 0.0
    for name, number in (("a_1", a1), ("a_3", a3), ("a_1 a_2 - a_3", product)):
        yield formula(f"{name} = {value(number)}")

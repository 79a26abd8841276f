"""The worked steps for an equilibrium, as a lecturer would write them."""

from collections.abc import Callable, Iterator
from typing import Any

from ecolab.analysis import symbolic
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.plane import structure
from ecolab.analysis.region import Region
from ecolab.explain.reasoning.closed_forms import ClosedForm, closed_form
from ecolab.explain.reasoning.passages import Item, Passage, formula, heading, note, text
from ecolab.formatting import point
from ecolab.kinds import kind_of
from ecolab.model.model import Model
from ecolab.model.text import latex
from ecolab.model.text.latex import matrix, value

TOO_HARD = "The algebra passed its limit of time or memory, so the numbers stand alone."


def complex_value(number: complex, both_signs: bool = False) -> str:
    if not number.imag:
        return value(number.real)
    sign = r"\pm " if both_signs else "-" if number.imag < 0 else "+" if number.real else ""
    size = "" if abs(number.imag) == 1 else value(abs(number.imag)) + r"\,"
    return f"{value(number.real) if number.real else ''} {sign}{size}i"


def term(coefficient: float, factor: str) -> str:
    size = value(abs(coefficient))
    return f" {'+' if coefficient > 0 else '-'} {'' if size == '1' and factor else size}{factor}" if coefficient else ""


def deriver(model: Model, checkpoint: Callable[[], None], wanted: bool = True) -> Callable[..., Any]:
    """A function that runs a symbolic task. It gives False if that was too hard, or is not wanted."""

    def derive(task: str, **arguments: Any) -> Any:
        checkpoint()
        try:
            return wanted and symbolic.compute(task, model, **arguments)
        except symbolic.TooHard:
            return False

    return derive


def worked_steps(
    model: Model, chosen: Equilibrium | None, region: Region, checkpoint: Callable[[], None], with_formulas: bool = True
) -> Passage:
    derive, of_a_map = deriver(model, checkpoint, with_formulas), kind_of(model).discrete_time
    general, missing = derive("derivatives"), note(TOO_HARD if with_formulas else "Working out the formulas…")
    items = [heading("1. The next generation is the same" if of_a_map else "1. Both rates are zero")]
    items += conditions(model, general) if general else [missing]
    if chosen:
        closed = closed_form(model, chosen.at, region.spans.tolist(), checkpoint) if with_formulas else None
        items += the_point(model, chosen, closed, missing)
        items += _linearisation(model, chosen, general, closed)
    else:
        items.append(note("This view holds no isolated equilibrium to work through."))
    if structure.is_rotational(model) and (polar := derive("polar_form")):
        radius, outward, around = polar
        items += [heading("In polar form"), text("Turning the plane about the origin leaves the flow as it is.")]
        items += [formula(f"{radius}' = {outward}"), formula(rf"\theta' = {around}")]
    if general and general["slope"] and model.system.autonomous:
        x, y = map(latex.name, model.variables)
        items += [heading("The slope of the orbits"), formula(rf"\frac{{d{y}}}{{d{x}}} = {general['slope'][0]}")]
    return tuple(items)


def equal(*sides: str | None) -> Item:
    return formula(" = ".join(dict.fromkeys(side for side in sides if side)))


def conditions(model: Model, general: Any) -> list[Item]:
    goals = [latex.name(name) if kind_of(model).discrete_time else "0" for name in model.variables]
    return [formula(f"{a} = {b}") for a, b in zip(general["conditions"], goals, strict=True)]


def the_point(model: Model, chosen: Equilibrium, closed: ClosedForm | None, missing: Item | None) -> Iterator[Item]:
    """`missing` says why no closed form was sought; without it, nothing is said."""
    yield heading("2. The equilibrium")
    yield from in_letters_and_numbers(model, chosen, closed)
    if missing and closed is None:
        yield missing


def in_letters_and_numbers(model: Model, chosen: Equilibrium, closed: ClosedForm | None) -> Iterator[Item]:
    if closed and closed.root:
        yield from (text("It comes from a root of this equation:"), formula(f"{closed.root} = 0"))
    forms = closed.point if closed and closed.point else [None] * len(chosen.at)
    for name, form, number in list(zip(model.variables, forms, chosen.at.tolist(), strict=True))[:30]:
        yield equal(f"{latex.name(name)}^{{*}}", form, value(number))
    if closed and not closed.point:
        yield note(TOO_HARD if closed.ran_out_of_time else "No short closed form was found, so this is numerical.")


def jacobian_in_letters(model: Model, general: Any) -> Iterator[Item]:
    size, entries = len(model.variables), general["jacobian"] if general else []
    if entries and sum(max(map(len, entries[column::size])) for column in range(size)) <= 48:
        yield formula(f"J = {matrix(entries)}")
    elif entries:  # too wide for a matrix
        names = list(map(latex.name, model.variables))
        after = [f"{{{name}}}_{{t+1}}" if kind_of(model).discrete_time else f"{name}'" for name in names]
        for index, entry in enumerate(entries):
            if entry != "0" or size == 2:
                yield formula(rf"\frac{{\partial {after[index // size]}}}{{\partial {names[index % size]}}} = {entry}")
        if size > 2 and "0" in entries:
            yield text("The other entries are 0.")


def _linearisation(model: Model, chosen: Equilibrium, general: Any, closed: ClosedForm | None) -> Iterator[Item]:
    linear = chosen.linear
    yield heading("3. The Jacobian")
    yield from jacobian_in_letters(model, general)
    if linear.exists:
        yield text(f"At {point(chosen.at)}" + (", as a limit" if linear.is_limit else "") + ":")
        yield formula(f"J = {matrix([value(entry) for entry in linear.jacobian.ravel().tolist()])}")
        trace, determinant = closed.invariants if closed and closed.invariants else (None, None)
        yield heading("4. Trace and determinant")
        yield equal(r"\mathrm{tr}\,J", trace, value(linear.trace))
        yield equal(r"\mathrm{det}\,J", determinant, value(linear.determinant))
        yield formula(rf"(\mathrm{{tr}}\,J)^2 - 4\,\mathrm{{det}}\,J = {value(linear.discriminant)}")
        yield heading("5. The characteristic equation")
        yield formula(r"\lambda^2" + term(-linear.trace, r"\,\lambda") + term(linear.determinant, "") + " = 0")
        first, second = linear.eigenvalues.tolist()
        both = rf"\lambda_1 = {complex_value(first)},\quad \lambda_2 = {complex_value(second)}"
        yield formula(rf"\lambda = {complex_value(first, True)}" if first.imag or first == second else both)
    yield heading(f"Conclusion: {chosen.name}")
    yield text(chosen.reasoning)

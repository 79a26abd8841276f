"""What the helper can work out. A task takes a model, and returns plain data and LaTeX."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy

from ecolab.analysis.symbolic.translation import (
    as_latex,
    as_text,
    number,
    symbol,
    tidy,
    to_sympy,
    values_of,
    with_values,
)
from ecolab.model.graph.expression import constant, substitute
from ecolab.model.level import level_of
from ecolab.model.model import Model
from ecolab.model.system import System


def _state(system: System, positive: frozenset[str] = frozenset()) -> tuple[Any, ...]:
    return tuple(to_sympy(x, positive) for x in system.state)


@lru_cache(maxsize=4)
def _jacobian(system: System) -> list[Any]:
    return [tidy(to_sympy(rate).diff(x)) for rate in system.right_sides for x in _state(system)]


def derivatives(model: Model) -> dict[str, list[str]]:
    system, conditions = model.system, []
    for x, f, rate in zip(_state(system), system.per_capita, system.rates, strict=True):
        inner = to_sympy(f or rate)
        factor = (
            rf"\left({as_latex(inner, model)}\right)"
            if inner.is_Add or inner.could_extract_minus_sign()
            else as_latex(inner, model)
        )
        conditions.append(rf"{as_latex(x, model)}\,{factor}" if f else as_latex(inner, model))
    planar = len(system.rates) == 2 and not system.updates
    slopes = [sympy.factor(to_sympy(system.rates[1]) / to_sympy(system.rates[0]))] if planar else []
    return {
        "conditions": [as_latex(to_sympy(update), model) for update in system.updates] or conditions,
        "jacobian": [as_latex(x, model) for x in _jacobian(system)],
        "slope": [as_latex(slope, model) for slope in slopes],
    }


def derivatives_on_level(model: Model, kept: list[int], start: list[float] | None) -> dict[str, list[str]]:
    """For a closed model: each variable that its totals remove, and the Jacobian in the rest."""
    level = level_of(replace(model, set_starts=(tuple(start),)) if start else model, tuple(kept))
    assert level
    system = level.reduced.system
    own = len(model.parameters)  # the rest hold the start
    held = zip(system.parameter_symbols[own:], level.reduced.parameter_values[own:].tolist(), strict=True)
    numbers = {name: constant(value) for name, value in held}
    sides, formulas = (list(map(to_sympy, substitute(part, numbers))) for part in (system.right_sides, level.formulas))
    removed = [(x, formula) for x, formula in zip(_state(model.system), formulas, strict=True) if x != formula]
    return {
        "removed": [f"{as_latex(x, model)} = {as_latex(formula, model)}" for x, formula in removed],
        "jacobian": [as_latex(tidy(side.diff(x)), model) for side in sides for x in _state(system)],
    }


def polar_form(model: Model) -> list[str]:
    """R′ and θ′ of a flow with rotational symmetry, read off along the first axis."""
    taken = {"R"} & values_of(model).keys()
    (x, y), radius = _state(model.system), symbol("R_0" if taken else "R", positive=True)
    for put in (lambda formula: formula, lambda formula: with_values(formula, values_of(model))):
        f, g = (put(to_sympy(rate)) for rate in model.system.rates)
        if sympy.simplify(x * f.diff(y) - y * f.diff(x) + g) == 0 == sympy.simplify(x * g.diff(y) - y * g.diff(x) - f):
            break
    outward, around = (rate.subs({x: radius, y: 0}, simultaneous=True) for rate in (f, g))
    return [
        as_latex(radius, model),
        as_latex(radius * sympy.expand(outward / radius), model),
        as_latex(tidy(around / radius), model),
    ]


def conserved_quantities(model: Model, powers: list[list[int]] | None, populations: bool) -> list[list[str]]:
    """Candidates as (model text, LaTeX): in the parameters if that is possible, then at their present values."""
    positive = frozenset(x.name for x in model.system.state) if populations else frozenset()
    general = tuple(to_sympy(rate, positive) for rate in model.system.rates)
    factor = tuple(sympy.Rational(*power) for power in powers) if powers else None
    found = []
    for rates in dict.fromkeys([general, tuple(with_values(rate, values_of(model)) for rate in general)]):
        if (quantity := first_integral(rates, _state(model.system, positive), factor)) is not None:
            found.append([as_text(quantity), as_latex(quantity, model)])
    return found


def _integral(formula: Any, variable: Any) -> Any:
    parts = sympy.apart(formula, variable) if formula.is_rational_function(variable) else sympy.expand(formula)
    return sympy.Add(*(sympy.integrate(term, variable, conds="none") for term in sympy.Add.make_args(parts)))


@lru_cache(maxsize=16)
def first_integral(rates: tuple[Any, ...], state: tuple[Any, ...], powers: tuple[Any, ...] | None) -> Any:
    (f, g), (x, y) = rates, state
    if f == 0 or g == 0:
        return x if f == 0 else y
    if powers:
        f, g = (sympy.expand(x ** powers[0] * y ** powers[1] * rate) for rate in rates)
        if sympy.simplify(f.diff(x) + g.diff(y)) != 0:
            return None
        quantity = _integral(f, y)
        quantity -= _integral(sympy.simplify(g + quantity.diff(x)), x)
    else:
        parts = sympy.separatevars(sympy.factor(g / f), symbols=[x, y], dict=True)
        if not parts:
            return None
        above, below = parts["coeff"].as_numer_denom()
        quantity = _integral(above * parts[x], x) - _integral(below / parts[y], y)
    quantity = quantity.replace(sympy.log, lambda inner: sympy.log(sympy.Abs(inner)))
    quantity = sympy.expand_mul(quantity)
    plain = [term for term in sympy.Add.make_args(quantity) if not term.has(sympy.log)]
    return -quantity if 2 * sum(term.could_extract_minus_sign() for term in plain) > len(plain) else quantity


def rate_along_orbits(model: Model, name: str, centre: list[float]) -> str:
    """The derivative of a helper quantity, with numbers for the parameters. About `centre` if that is shorter."""
    system, values, state = model.system, values_of(model), _state(model.system)
    function = to_sympy(next(d.expression for d in system.definitions if d.statement.name == name))
    rows = list(zip(state, system.per_capita, system.reduced_rates, strict=True))
    # Each term is a slope times a rate; for a population, x ∂V/∂x times the rate per head.
    pairs = [
        (with_values(function.diff(x) * (x if f else 1), values), with_values(to_sympy(r), values)) for x, f, r in rows
    ]
    total = sympy.cancel(sum(slope * rate for slope, rate in pairs))
    if len(state) == 1:
        factored = sympy.factor(total)
        plain = all(abs(r.p) < 10_000 for r in factored.atoms(sympy.Rational))
        return as_latex(factored if plain else sympy.Mul(*(sympy.expand(part) for part in pairs[0])), model)
    if total != 0 and total.is_polynomial(*state) and any(centre):
        shifted = sympy.Poly(total.subs({x: x + number(c) for x, c in zip(state, centre, strict=True)}), *state)
        units = [abs(c) or 1 for c in centre]
        sizes = {(i, j): abs(c) * units[0] ** i * units[1] ** j for (i, j), c in shifted.terms()}
        kept = [(powers, c) for powers, c in shifted.terms() if sizes[powers] > 1e-10 * max(sizes.values())]
        u, v = (x - symbol(f"{x.name}_star") if c else x for x, c in zip(state, centre, strict=True))
        if len(kept) <= len(sympy.Poly(total, *state).terms()):
            return as_latex(sympy.Add(*(sympy.Mul(c, u**i, v**j) for (i, j), c in kept)), model)
    short = tidy(total)
    if all(abs(r.p) < 10_000 for r in short.atoms(sympy.Rational)):
        return as_latex(short, model)
    terms = [(sympy.expand(slope), rate) for slope, rate in pairs if slope != 0 and rate != 0]
    return " + ".join(
        rf"\left({as_latex(slope, model)}\right)\left({as_latex(rate, model)}\right)" for slope, rate in terms
    )

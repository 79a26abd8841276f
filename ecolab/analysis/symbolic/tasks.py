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
    with_positive_factors,
    with_values,
)
from ecolab.model.graph.expression import constant, substitute
from ecolab.model.level import level_of
from ecolab.model.model import Model
from ecolab.model.system import System

_LONGEST_FORMULA = 160  # operations; a longer closed form teaches nothing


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


@lru_cache(maxsize=16)
def _solutions(system: System, absent: tuple[bool, ...]) -> list[tuple[Any, ...]]:
    state = _state(system)
    zeros = {x: 0 for x, is_absent in zip(state, absent, strict=True) if is_absent}
    unknowns = [x for x in state if x not in zeros]
    if not unknowns:
        return [(sympy.S.Zero,) * len(state)]
    rates = [to_sympy(rate).subs(zeros) for rate, x in zip(system.reduced_rates, state, strict=True) if x in unknowns]
    equations = [sympy.together(rate).as_numer_denom()[0] for rate in rates]
    if any(len(call.free_symbols & set(unknowns)) > 1 for e in equations for call in e.atoms(sympy.Function)):
        return []  # such as cos(xy), on which sympy searches long and in vain
    try:
        found = sympy.solve(equations, unknowns, dict=True, check=False, simplify=False, cubics=False, quartics=False)
    except NotImplementedError:
        return []
    points = [tuple(sympy.S({**zeros, **solution}.get(x, x)) for x in state) for solution in found]
    return [tuple(map(sympy.factor, p)) for p in points if sum(map(sympy.count_ops, p)) < 4 * _LONGEST_FORMULA]


def _is_near(formula: Any, values: dict[str, float], target: float, scale: float) -> bool:
    value = with_values(formula, values).evalf(30)
    return bool(value.is_number and value.is_finite) and abs(complex(value) - target) <= 1e-6 * (abs(target) or scale)


def closed_form(model: Model, at: list[float], scales: list[float]) -> dict[str, list[str]] | None:
    """The point in the parameters, with the trace and determinant there if they are short."""
    system, values = model.system, values_of(model)
    absent = tuple(bool(f) and x == 0 for f, x in zip(system.per_capita, at, strict=True))
    if not any(at) and all(to_sympy(rate).subs(dict.fromkeys(_state(system), 0)) == 0 for rate in system.rates):
        absent = (True,) * len(at)
    for point in _solutions(system, absent):
        if sum(map(sympy.count_ops, point)) <= _LONGEST_FORMULA and all(
            map(_is_near, point, [values] * len(at), at, scales)
        ):
            parts = {"point": point, "invariants": _invariants(system, point)}
            return {
                key: [as_latex(with_positive_factors(x, values), model) for x in part] for key, part in parts.items()
            }
    return None


def _is_worth_showing(formula: Any) -> bool:
    return sympy.count_ops(formula) <= 30 and not formula.has(sympy.nan, sympy.zoo)


@lru_cache(maxsize=16)
def _invariants(system: System, point: tuple[Any, ...]) -> list[Any]:
    if len(point) == 1:
        slope = _jacobian(system)[0].subs(_state(system)[0], point[0])
        slope = tidy(sympy.simplify(slope)) if sympy.count_ops(slope) < 60 else slope
        return [slope] if _is_worth_showing(slope) else []
    if len(point) > 2:
        return []
    if any(power.exp.is_Rational and not power.exp.is_Integer for x in point for power in x.atoms(sympy.Pow)):
        return []  # radicals simplify slowly and badly
    a, b, c, d = (entry.subs(dict(zip(_state(system), point, strict=True))) for entry in _jacobian(system))
    both = [sympy.factor(a + d), sympy.factor(a * d - b * c)]
    return both if all(map(_is_worth_showing, both)) else []


@lru_cache(maxsize=4)
def _two_cycles(system: System) -> list[tuple[Any, list[Any], Any]]:
    """Each factor of F(F(x)) − x that F(x) − x lacks; with roots and multiplier if it is a quadratic in xᵐ."""
    (x,), update = _state(system), to_sympy(system.updates[0])
    if not update.is_rational_function(x):
        return []
    found = []
    quotient = sympy.cancel((update.subs(x, update) - x) / (update - x))
    for factor, _ in sympy.factor_list(sympy.numer(quotient))[1]:
        if not factor.has(x):
            continue
        (step,), reduced = sympy.Poly(factor, x).deflate()
        roots, multiplier = [], None
        if reduced.degree() == 2:
            a, b, c = reduced.all_coeffs()
            spread = sympy.sqrt(sympy.factor(b * b - 4 * a * c)).replace(sympy.Abs, sympy.Id)  # ± covers both signs
            roots = [sympy.factor((-b + sign * spread) / (2 * a)) ** sympy.Rational(1, step) for sign in (-1, 1)]
            slope = update.diff(x)
            top, bottom = (
                sympy.rem(part, factor, x) for part in sympy.cancel(slope * slope.subs(x, update)).as_numer_denom()
            )
            multiplier = tidy(sympy.cancel(top / bottom))
        found.append((sympy.collect(sympy.expand(factor), x, sympy.factor), roots, multiplier))
    return found


def two_cycle(model: Model, at: list[float]) -> dict[str, Any] | None:
    (x,), values = _state(model.system), values_of(model)
    for equation, roots, multiplier in _two_cycles(model.system):
        terms = [
            float(with_values(term, values).subs(x, at[0])) for term in sympy.Add.make_args(sympy.expand(equation))
        ]
        if abs(sum(terms)) < 1e-8 * sum(map(abs, terms)) and sympy.count_ops(equation) <= _LONGEST_FORMULA:
            forms = [root for point in at for root in roots if _is_near(root, values, point, 1)]
            return {
                "equation": _by_falling_powers(equation, x, model),
                "points": [as_latex(form, model) for form in forms] if len(forms) == 2 else None,
                "multiplier": as_latex(multiplier, model) if roots and not multiplier.has(x) else None,
            }
    return None


def _by_falling_powers(polynomial: Any, x: Any, model: Model) -> str:
    terms = [as_latex(sympy.factor(c) * x**k, model) for (k,), c in sympy.Poly(polynomial, x).terms()]
    return " + ".join(terms).replace("+ -", "-")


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
        if (quantity := _first_integral(rates, _state(model.system, positive), factor)) is not None:
            found.append([as_text(quantity), as_latex(quantity, model)])
    return found


def _integral(formula: Any, variable: Any) -> Any:
    parts = sympy.apart(formula, variable) if formula.is_rational_function(variable) else sympy.expand(formula)
    return sympy.Add(*(sympy.integrate(term, variable, conds="none") for term in sympy.Add.make_args(parts)))


@lru_cache(maxsize=16)
def _first_integral(rates: tuple[Any, ...], state: tuple[Any, ...], powers: tuple[Any, ...] | None) -> Any:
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

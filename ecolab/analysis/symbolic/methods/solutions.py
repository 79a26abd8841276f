"""Closed-form solutions of one equation: a substitution makes it linear, or its variables separate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.elimination import SWITCHES, Elimination
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, factors_of, is_zero, sign_of
from ecolab.analysis.symbolic.methods.integrals import antiderivative, from_zero, trend_of
from ecolab.analysis.symbolic.time_limit import if_quick

_U = sympy.Dummy("u", positive=True)


class Linear(NamedTuple):
    """u′ = p u + q, or u(t+1) = p u + q, where u is a power of x, or its logarithm if the power is 0."""

    power: Formula
    p: Formula
    q: Formula

    def of(self, x: Formula) -> Formula:
        return sympy.log(x) if self.power == 0 else x**self.power

    def back(self, u: Formula) -> Formula:
        return sympy.exp(sympy.expand(u)) if self.power == 0 else u ** (1 / self.power)


def _spread(formula: Formula) -> Formula:
    return sympy.expand(sympy.expand_log(sympy.expand_power_base(formula, force=True), force=True), power_exp=False)


def _bends(equations: Equations, rate: Formula) -> bool:
    """Whether it is plainly not linear in u, which numbers tell far sooner than algebra."""
    at = [rate.xreplace({_U: sympy.Rational(k, 7)}) for k in (2, 3, 4)]
    return bool((equations.samples[:40].sign(sympy.Add(at[0], -2 * at[1], at[2], evaluate=False)) != 0).mean() > 0.5)


def _linear_form(equations: Equations) -> Linear | None:
    (x,), (side,), t = equations.stars, equations.right_sides, equations.t
    side = side.xreplace({equations.state[0]: x})
    exponents = [
        power.exp for power in sympy.powsimp(_spread(side / x), combine="exp").atoms(sympy.Pow) if power.base == x
    ]
    for power in map(sympy.S, dict.fromkeys([1, -1, 0, *(-each for each in exponents if not each.has(x, t))])):
        own = Linear(power, 0, 0)
        rate = own.of(side) if equations.is_map else own.of(x).diff(x) * side
        if _bends(equations, rate.xreplace({x: own.back(_U)})):
            continue
        rate = _spread(sympy.powdenest(_spread(rate).xreplace({x: own.back(_U)}), force=True))
        joined = sympy.powsimp(rate, combine="exp").replace(
            lambda part: part.is_Pow and part.base == _U, lambda part: _U ** sympy.cancel(part.exp)
        )
        parts = coefficients(factored(rate), _U) or coefficients(joined, _U)
        if parts and len(parts) <= 2:
            p, q = (equations.write.shortest(each) for each in (0, *parts)[-2:])
            return Linear(power, p, q)
    return None


def _limits(equations: Equations, cases: Sequence[tuple[Sequence[Formula], Formula | str]]) -> Iterator[results.Limit]:
    for tests, value in cases:
        if when := equations.when_possible(tests):
            yield results.Limit(when, value if isinstance(value, str) else (equations.write.short(value),))


def _long_run(
    equations: Equations, linear: Linear, level: Formula, decays: Sequence[Formula], grows: Formula, steady: bool
) -> list[tuple[Sequence[Formula], Formula | str]]:
    """u − level decays, or grows. Unless it does so `steady`, u may pass through zero on the way."""
    (start,), power = equations.starts, linear.power
    above, way = factored(linear.of(start) - level), sign_of(power)
    if power in (0, 1):
        lowest = [] if power == 1 else [([grows, -above], sympy.S.Zero)]
        return [(decays, linear.back(level)), ([grows, above], "infinity"), *lowest]
    positive = [start] if not start.is_positive else []
    if not way:
        return [([*decays, level, *positive], linear.back(level))] if steady else []
    settles = [*decays, level, *positive, *([] if steady else [above])]
    ends = ("infinity", sympy.S.Zero)[::way]
    if level == 0:
        return [([*decays, *positive], ends[1]), ([grows, *positive], ends[0])]
    return [(settles, sympy.powdenest(linear.back(level), force=True)), ([grows, above, *positive], ends[0])]


def _written(equations: Equations, linear: Linear, level: Formula, factor: Formula) -> Formula:
    """x, from u = level + (u₀ − level) factor."""
    (start,), short = equations.starts, equations.write.shortest
    if linear.power == 0:
        return linear.back(level) * (start / linear.back(level)) ** factor
    if linear.power == 1:
        return level + short(start - level) * factor
    if level != 0 and (linear.power == -1 or sign_of(level) > 0):
        rest = short(sympy.powdenest(linear.back(level), force=True))
        return rest * (1 + (short(start / rest) ** linear.power - 1) * factor) ** (1 / linear.power)
    share = short(sympy.powsimp(level * start**-linear.power, force=True))
    return start * (share + (1 - share) * factor) ** (1 / linear.power)


def _by_substitution(equations: Equations, linear: Linear) -> results.Solution | None:
    (x,), (start,), t, write = equations.state, equations.starts, equations.t, equations.write
    p, q, when = linear.p, linear.q, ALWAYS
    if linear.power not in (1, -1) and not start.is_positive:
        when = equations.when_positive([start]) or ALWAYS
    if equations.is_map and (p.has(t) or q.has(t)):
        return None
    exponent: Formula = None if equations.is_map else from_zero(p, t)
    if not equations.is_map and exponent is None:
        return None
    level = None if is_zero(p - equations.neutral) else factored(q / (equations.neutral - p))
    formula, integrand, blows_up = None, None, None
    cases: list[tuple[Sequence[Formula], Formula | str]] = []
    if level is not None and not level.has(t):
        formula = _written(equations, linear, level, p**t if equations.is_map else sympy.exp(exponent))
        trend = None if equations.is_map else trend_of(exponent, t)
        if equations.is_map:
            cases = _long_run(equations, linear, level, [1 - p, p if linear.power != 1 else 1 + p], p - 1, steady=True)
        elif trend and trend.drift != 0:
            cases = _long_run(equations, linear, level, [-trend.drift], trend.drift, steady=not p.has(t))
        elif trend and (linear.power in (0, 1) or level != 0):
            safe = [] if linear.power in (0, 1) else [linear.of(start) - level, level]
            cases = [
                (safe, "periodic" if trend.waves else _written(equations, linear, level, sympy.exp(trend.constant)))
            ]
        if sign_of(linear.power) < 0 and level != 0 and not equations.is_map and sign_of(factored(q)) <= 0:
            lost = write.shortest(1 - sympy.powsimp(linear.of(start) / level, force=True))
            blows_up = write.short(-exponent), write(sympy.log(lost))
    elif (gain := q * t if equations.is_map else from_zero(q * sympy.exp(-exponent), t)) is not None:
        growth = 1 if equations.is_map else sympy.exp(exponent)
        terms = (sympy.powsimp(term * growth) for term in sympy.Add.make_args(linear.of(start) + gain))
        formula = linear.back(sympy.collect(sympy.Add(*terms), growth, write.shortest))
        if not (p.has(t) or q.has(t)) and linear.power != 0 and sign_of(linear.power):
            cases = [([q, start], "infinity" if sign_of(linear.power) > 0 else sympy.S.Zero)]
    else:
        integrand = write(q * sympy.exp(-exponent))
    return results.Solution(
        method="linear" if linear.power == 1 else "logarithm" if linear.power == 0 else "bernoulli",
        forms=() if formula is None else (results.Form(when, (write(formula),)),),
        substitution=None if linear.power == 1 else write(linear.of(x)),
        power=write(linear.power),
        linear=(write(p), write(q)),
        exponent=None if exponent is None else write.short(exponent),
        integrand=integrand,
        limits=tuple(_limits(equations, cases)),
        blows_up=blows_up,
    )


def _riccati(equations: Equations) -> results.Solution | None:
    """x′ = a (x − x₁)(x − x₂): the ratio of the two brackets changes exponentially."""
    (x,), (start,), t, write = equations.state, equations.starts, equations.t, equations.write
    parts = coefficients(equations.rates[0].xreplace({x: equations.stars[0]}), equations.stars[0])
    if equations.is_map or not parts or len(parts) != 3 or any(part.has(t) for part in parts):
        return None
    a, b, c = map(factored, parts)
    discriminant, rate = write.shortest(b * b - 4 * a * c), write.shortest(equations.rates[0].xreplace({x: start}))
    rate, slope = rate.xreplace({equations.stars[0]: start}), write.shortest(2 * a * start + b)
    forms, cases = [], []
    if discriminant.is_positive and (gap := sympy.sqrt(factored(discriminant))).is_Rational:
        stable, other = (factored((-b - s * gap) / (2 * a)) for s in (1, -1))
        formula = other + (stable - other) / (1 + (stable - start) / (start - other) * sympy.exp(-gap * t))
        limits = _limits(equations, [([gap - slope], stable)])
        return results.Solution(method="roots", forms=(results.Form(ALWAYS, (write(formula),)),), limits=tuple(limits))
    for sign, ratio in ((1, sympy.tanh), (-1, sympy.tan)):
        root = sympy.sqrt(write.shortest(sign * discriminant))
        if when := equations.when_possible([sign * discriminant]):
            wave = ratio(root * t / 2, evaluate=False)
            forms.append(results.Form(when, (write(start + 2 * rate * wave / (root - slope * wave)),)))
            if sign > 0:
                cases.append(([discriminant, root - slope], factored((-b - root) / (2 * a))))
    return results.Solution(method="riccati", forms=tuple(forms), limits=tuple(_limits(equations, cases)))


def _separable(equations: Equations) -> results.Solution | None:
    (x,), (start,), t, write = equations.stars, equations.starts, equations.t, equations.write
    number, parts = factors_of(equations.rates[0].xreplace({equations.state[0]: x}))
    if equations.is_map or any(base.has(x) and base.has(t) for base, _ in parts):
        return None
    of_x, of_t = (
        factors.product(n, (p for p in parts if p[0].has(x) == own)) for n, own in ((1, True), (number, False))
    )
    if of_x.is_rational_function(x):
        if any(len(coefficients(base, x) or ()) > 2 for base, power in parts if power > 0 and base.has(x)):
            return None  # its partial fractions would depend on the kind of roots
        of_x = 1 / (if_quick(1, lambda: sympy.apart(1 / of_x, x)) or 1 / of_x)
    left, right = antiderivative(1 / of_x, x), from_zero(of_t, t)
    if left is None or right is None:
        return None
    changes, sizes = [], dict[Formula, Formula]()
    for term in sympy.Add.make_args(sympy.expand_mul(left, deep=False)):
        size, rest = term.as_independent(x, as_Add=False)
        sizes[rest] = sizes.get(rest, 0) + size
    for rest, size in sizes.items():
        if isinstance(rest, sympy.log):
            changes.append(factored(size) * sympy.log(write.shortest(rest.args[0] / rest.args[0].xreplace({x: start}))))
        else:
            changes.append(factored(size) * (rest - rest.xreplace({x: start})))
    relation = write(sympy.Add(*changes).xreplace({x: equations.state[0]})), write.short(right)
    return results.Solution(method="separable", relation=relation)


def one_equation(equations: Equations) -> results.Solution | None:
    """With a switch at zero, such as a harvest that stops there, it is the solution until then."""
    (side,), linear = equations.right_sides, _linear_form(equations)
    if side.xreplace({equations.state[0]: equations.stars[0]}).has(*SWITCHES):
        return None
    found = (linear and _by_substitution(equations, linear)) or _riccati(equations) or _separable(equations)
    return replace(found, until_zero=True) if found and side.has(*SWITCHES) else found


def tidied(equations: Equations, text: str) -> str:
    """A solution into which numbers have been put for the starts."""
    formula, write = equations.read(text), equations.write
    terms = (term.as_independent(equations.t, as_Add=False) for term in sympy.Add.make_args(formula))
    return write(sympy.Add(*(write.shortest(size) * rest for size, rest in terms)))


def inflections(equations: Equations) -> tuple[results.Inflection, ...]:
    """x″ = f′(x) f(x), so an orbit bends where f′ is zero."""
    (x,), (star,), write = equations.state, equations.stars, equations.write
    rate, linear, found = equations.rates[0].xreplace({x: star}), _linear_form(equations), []
    for point in Elimination({star: star}).solve([rate.diff(star)]):
        value = point.roots[0].formula if point.roots else point.values[star]
        if value is None or point.free or is_zero(rate.xreplace({star: value})):
            continue
        when = equations.when_positive([*point.guards, *([value] if equations.populations else [])])
        time = None
        if linear and linear.p != 0:
            level = factored(-linear.q / linear.p)
            share = sympy.powdenest((linear.of(equations.starts[0]) - level) / (linear.of(value) - level), force=True)
            if linear.power == 0:
                rest = linear.back(level)
                share = sympy.log(rest / equations.starts[0]) / sympy.expand_log(sympy.log(rest / value), force=True)
            time = write(sympy.log(write.shortest(share)) / -linear.p)
        if when not in (None, NEVER) and when:
            found.append(results.Inflection(write.short(value), when, time))
    return tuple(found)

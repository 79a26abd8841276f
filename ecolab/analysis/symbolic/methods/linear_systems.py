"""Linear systems with constant coefficients, by Sylvester's formula for a function of a matrix."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, factors_of, is_zero
from ecolab.analysis.symbolic.methods.equilibria import removed_variables
from ecolab.analysis.symbolic.methods.stability import characteristic_coefficients, determinant, flow_tests, map_tests
from ecolab.analysis.symbolic.translation import symbol

_MOST_VARIABLES = 5
_LAMBDA = sympy.Dummy("λ")


def _rational_eigenvalues(a: Sequence[Formula]) -> list[Formula]:
    """If they all are, and differ."""
    polynomial = sum(each * _LAMBDA**k for k, each in enumerate([*a[::-1], 1]))
    parts = [coefficients(base, _LAMBDA) or [] for base, power in factors_of(polynomial)[1] if base.has(_LAMBDA)]
    return [factored(-own[1] / own[0]) for own in parts] if len(parts) == len(a) else []


def _two_by_two(
    equations: Equations, matrix: sympy.Matrix, start: sympy.Matrix
) -> Iterator[tuple[Formula, list[Formula]]]:
    """exp(At) = exp(mt) (cosh(st) + sinh(st) (A − m)/s), with m half the trace; and the test for each form."""
    t, short = equations.t, equations.write.shortest
    middle = factored(matrix.trace() / 2)
    square, push = short(middle**2 - matrix.det()), ((matrix - middle * sympy.eye(2)) * start).applyfunc(short)
    pairs = list(zip(start, push, strict=True))
    if is_zero(square):
        if equations.is_map:
            yield 1, [middle**t * (x + t * v / middle) for x, v in pairs]
        else:
            yield 1, [sympy.exp(middle * t) * (x + t * v) for x, v in pairs]
    elif equations.is_map:
        s = sympy.sqrt(square)
        yield square, [((middle + s) ** t * (x + v / s) + (middle - s) ** t * (x - v / s)) / 2 for x, v in pairs]
    else:
        for sign, even, odd in ((1, sympy.cosh, sympy.sinh), (-1, sympy.cos, sympy.sin)):
            s = sympy.sqrt(short(sign * square)).replace(sympy.Abs, sympy.Id)  # either sign gives the same
            yield sign * square, [sympy.exp(middle * t) * (x * even(s * t) + v * odd(s * t) / s) for x, v in pairs]


def _logistic_on_a_total(equations: Equations) -> results.Solution | None:
    """Two classes that share a closed total, as in SIS, obey one equation."""
    if len(equations.state) != 2 or equations.is_map or not equations.totals or not equations.system.autonomous:
        return None
    ((name, total),), ((gone, remainder),) = equations.totals, removed_variables(equations).items()
    k, write = 1 - equations.state.index(gone), equations.write
    x, start = equations.state[k], equations.starts[k]
    remainder = remainder.xreplace({name: total.xreplace(dict(zip(equations.state, equations.starts, strict=True)))})
    parts = coefficients(factored(equations.rates[k].xreplace({gone: remainder}) / x), x)
    if not parts or len(parts) != 2:
        return None
    rate, level = write.shortest(parts[1]), write.shortest(-parts[1] / parts[0])
    path = level / (1 + (level / start - 1) * sympy.exp(-rate * equations.t))

    def both(value: Formula, style: Callable[[Formula], str]) -> tuple[str, ...]:
        return tuple(style(value if y == x else remainder.xreplace({x: value})) for y in equations.state)

    ends = ((equations.when_possible([rate]), level), (equations.when_possible([-rate]), sympy.S.Zero))
    limits = tuple(results.Limit(when, both(value, write.short)) for when, value in ends if when)
    return results.Solution(method="total", forms=(results.Form(ALWAYS, both(path, write)),), limits=limits)


def linear_system(equations: Equations) -> results.Solution | None:
    state, t, write, size = equations.state, equations.t, equations.write, len(equations.state)
    matrix = sympy.Matrix(equations.right_sides).jacobian(state).applyfunc(factored)
    feed = sympy.Matrix(equations.right_sides).xreplace(dict.fromkeys(state, sympy.S.Zero))
    if size > _MOST_VARIABLES or matrix.has(*state, t, sympy.Piecewise) or feed.has(t, sympy.nan, sympy.zoo):
        return _logistic_on_a_total(equations)
    a, rate = list(map(factored, characteristic_coefficients(matrix.tolist()))), symbol(equations.letters.fresh("λzx"))
    in_rate = write.with_variable(rate, 1e6)
    sides = (
        in_rate(determinant((rate * sympy.eye(size) - matrix).tolist())),
        in_rate.polynomial([sympy.S.One, *a], rate),
    )
    found = results.Solution(
        method="eigenvalues", characteristic=tuple(map(write.short, a)), equation=(rate.name, min(sides, key=len))
    )
    rest, change = sympy.zeros(size, 1), equations.neutral * sympy.eye(size) - matrix
    if any(feed):
        if is_zero(change.det()):
            return found
        rest = change.LUsolve(feed).applyfunc(factored)
    start = sympy.Matrix(equations.starts) - rest
    forms, limits, lasting = [], [], rest
    if values := _rational_eigenvalues(a):
        total = rest
        for value in values:
            part = start
            for other in (each for each in values if each != value):
                part = (matrix - other * sympy.eye(size)) * part / (value - other)
            total += part.applyfunc(write.shortest) * (value**t if equations.is_map else sympy.exp(value * t))
            lasting = lasting + part if value == equations.neutral else lasting
        forms.append(results.Form(ALWAYS, tuple(map(write, total))))
        moving = [value for value in values if value != equations.neutral]
        tests = [test for value in moving for test in ((1 - value, 1 + value) if equations.is_map else (-value,))]
    elif size == 2:
        for test, own in _two_by_two(equations, matrix, start):
            if when := equations.when_possible([test]):
                forms.append(results.Form(when, tuple(write(x + y) for x, y in zip(rest, own, strict=True))))
        tests = [test.formula for test in (map_tests if equations.is_map else flow_tests)(a)]
    else:
        return found
    if not any(map(is_zero, tests)) and (when := equations.when_possible(tests)):
        limits.append(results.Limit(when, tuple(map(write.short, lasting))))
    return replace(found, forms=tuple(forms), eigenvalues=tuple(map(write.short, values)), limits=tuple(limits))

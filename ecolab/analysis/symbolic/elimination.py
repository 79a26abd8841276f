"""Solves equations as one would by hand: factorise, take each factor in turn, and eliminate one unknown at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import sympy

from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, factors_of, shielded, sign_of

_LONGEST = 600  # letters and numbers in an equation
SWITCHES = (sympy.Min, sympy.Max, sympy.Abs, sympy.Piecewise)


@dataclass(frozen=True)
class Root:
    name: Formula
    equation: Formula
    formula: Formula | None = None
    which: str = ""


@dataclass(frozen=True)
class Point:
    values: Mapping[Formula, Formula] = field(default_factory=dict)  # in the parameters and the roots' names
    roots: tuple[Root, ...] = ()
    guards: tuple[Formula, ...] = ()  # it is a real solution where these are positive
    choices: tuple[tuple[Formula, Formula, Formula], ...] = ()  # each switch, the side taken, and that side's guard
    free: tuple[Formula, ...] = ()


class Elimination:
    def __init__(self, names: Mapping[Formula, Formula], most_steps: int = 600) -> None:
        """`names` are the unknowns, each with the letter for its value. One that cannot be negative says so."""
        self._names, self._steps = names, most_steps
        self.complete = True

    def solve(self, equations: Sequence[Formula], known: Point | None = None) -> Iterator[Point]:
        point = known or Point()
        unknowns = [x for x in self._names if x not in point.values]
        self._steps -= 1
        if any(each.has(sympy.nan, sympy.zoo, sympy.oo) for each in equations):
            return
        if self._steps < 0 or any(factors.size(each) > _LONGEST for each in equations):
            self.complete = False
            return
        options = []
        for each in equations:
            number, parts = factors_of(each)
            if not number.is_finite:
                return
            if number != 0:
                options.append(
                    [base for base, power in parts if power > 0 and base.has(*unknowns) and not sign_of(base)]
                )
        if not options:
            for x in unknowns:
                point = replace(_with(point, x, self._names[x]), free=(*point.free, x))
            yield point
            return
        options.sort(key=lambda own: (bool(own) and len(own) == 1 and not own[0].is_Symbol, len(own)))
        rest = [sympy.Mul(*own) for own in options[1:]]
        if len(options[0]) != 1:
            for factor in sorted(options[0], key=factors.size):
                yield from self.solve([factor, *rest], point)
        else:
            yield from self._step([options[0][0], *rest], unknowns, point)

    def _put(self, equations: Sequence[Formula], point: Point, x: Formula, value: Formula) -> Iterator[Point]:
        return self.solve([each.xreplace({x: value}) for each in equations], _with(point, x, value))

    def _step(self, equations: list[Formula], unknowns: list[Formula], point: Point) -> Iterator[Point]:
        """Each equation is one irreducible factor, unless the first is an unknown."""
        equations = [equations[0], *sorted(equations[1:], key=factors.size)]
        if equations[0] in unknowns:
            yield from self._put(equations[1:], point, equations[0], sympy.S.Zero)
            return
        for k, each in enumerate(equations):
            others = equations[:k] + equations[k + 1 :]
            if each.is_Add and sign_of(each, or_zero=True):  # terms of one sign must all vanish
                yield from self.solve([*each.args, *others], point)
                return
            if (inner := _unwrapped(each, unknowns)) is not None:
                yield from self.solve([inner[0], *others], replace(point, guards=(*point.guards, *inner[1])))
                return
            if (lowered := _without_lowest_power(each, unknowns)) is not None:
                yield from self.solve([lowered[0], *others], point)
                yield from self.solve([lowered[1], *others], point)
                return
        if switches := [s for each in equations for s in each.atoms(*SWITCHES) if s.has(*unknowns)]:
            switch = min(switches, key=lambda each: (factors.size(each), str(each)))
            for side, guard in sides_of(switch):
                chosen = replace(point, choices=(*point.choices, (switch, side, guard)))
                yield from self.solve([each.xreplace({switch: side}) for each in equations], chosen)
            return
        ways = [
            (self._difficulty(each, parts, unknowns), factors.size(each), k, ~unknowns.index(x), parts)
            for k, each in enumerate(equations)
            for x in unknowns
            if each.has(x) and (parts := coefficients(each, x))
        ]
        difficulty, _, k, place, parts = min(ways, key=lambda way: way[:4], default=(9, 0, 0, -1, []))
        x, others = unknowns[~place], equations[:k] + equations[k + 1 :]
        if difficulty < 5 and len(parts) == 2:
            yield from self._put(others, point, x, factored(-parts[1] / parts[0]))
            if parts[0].has(*unknowns):
                yield from self.solve([*parts, *others], point)
        elif difficulty < 5 and not any(root.formula is None for root in point.roots):
            for root, guards in self._roots(x, parts):
                rooted = replace(point, roots=(*point.roots, root), guards=(*point.guards, *guards))
                yield from self._put(others, rooted, x, root.name)
        elif len(equations) == 1 and len(left := equations[0].free_symbols & {*unknowns}) == 1 and not point.roots:
            (x,) = left
            if equations[0].has(sympy.sin, sympy.cos, sympy.tan, sympy.floor):  # it may have endless roots
                self.complete = False
            root = Root(self._names[x], equations[0].xreplace({x: self._names[x]}))
            yield from self._put([], replace(point, roots=(root,)), x, root.name)
            if equations[0].xreplace({x: sympy.S.Zero}) == 0:
                yield from self._put([], point, x, sympy.S.Zero)
        elif (reduced := _with_a_remainder(equations, unknowns)) is not None:
            yield from self.solve(reduced, point)
        else:
            self.complete = False

    @staticmethod
    def _difficulty(equation: Formula, parts: list[Formula], unknowns: list[Formula]) -> int:
        alone = len(equation.free_symbols & {*unknowns}) == 1
        if len(parts) == 2:
            return 0 if alone else 2 if not parts[0].has(*unknowns) else 3
        return 9 if not alone else 1 if len(parts) == 3 or not any(parts[1:-1]) else 4

    def _roots(self, x: Formula, parts: list[Formula]) -> Iterator[tuple[Root, list[Formula]]]:
        """A formula only for xⁿ = c, and for a quadratic in a power of x."""
        name, degree = self._names[x], len(parts) - 1
        if sign_of(factored(parts[0])) < 0 or (not sign_of(factored(parts[0])) and parts[0].could_extract_minus_sign()):
            parts = [-part for part in parts]
        equation = sympy.Add(*(part * name ** (degree - k) for k, part in enumerate(parts)))
        step = sympy.igcd(0, *(k for k, part in enumerate(parts) if part != 0))
        powers: list[tuple[Formula, list[Formula], str]]
        if degree == step:
            powers = [(factored(-parts[-1] / parts[0]), [], "")]
        elif degree == 2 * step:
            a, b, c = parts[::step]
            discriminant, order = factored(b * b - 4 * a * c), ("lower", "upper") if sign_of(factored(a)) else ("", "")
            spread = _root_of(discriminant, 2)
            forms = {s: (factored((-b + s * spread) / (2 * a)), factored(2 * c / (-b - s * spread))) for s in (-1, 1)}
            rationalised = int(factors.size(forms[1][1]) < factors.size(forms[1][0]) - 1)
            powers = [(forms[s][rationalised], [discriminant], order[s > 0]) for s in (-1, 1)]
        else:
            yield Root(name, equation), []
            return
        for power, guards, which in powers:
            if step == 1:
                yield Root(name, equation, power, which), guards
            elif step % 2 and not x.is_nonnegative:
                yield Root(name, equation, sympy.sign(power) * _root_of(abs(power), step), which), guards
            else:
                for sign in (1,) if step % 2 else (-1, 1):
                    yield Root(name, equation, sign * _root_of(power, step), which), [*guards, power]


def _root_of(formula: Formula, degree: int) -> Formula:
    """With positive factors taken outside where they go evenly."""
    number, parts = factors_of(formula)
    outside = [(base, int(power / degree)) for base, power in parts if sign_of(base) == 1]
    inside = factored(formula / sympy.Mul(*(base ** (power * degree) for base, power in outside)))
    whole = (abs(number) ** sympy.Rational(1, degree)).as_coeff_Mul()[0] if max(abs(number.p), number.q) < 1e6 else 1
    radical = sympy.Pow(factored(inside / whole**degree), sympy.Rational(1, degree))
    return factors.product(whole, outside) * radical


def _with(point: Point, x: Formula, value: Formula) -> Point:
    put = {x: value}
    return replace(
        point,
        values={**{y: old.xreplace(put) for y, old in point.values.items()}, x: value},
        guards=tuple(guard.xreplace(put) for guard in point.guards),
    )


def sides_of(switch: Formula) -> list[tuple[Formula, Formula]]:
    """Each formula that it may be, with what is then positive."""
    if isinstance(switch, sympy.Abs):
        return [(side, side) for side in (switch.args[0], -switch.args[0])]
    if isinstance(switch, sympy.Piecewise):
        (value, test), *rest = switch.args
        return [(value, test.gts - test.lts), (sympy.Piecewise(*rest), test.lts - test.gts)]
    a, b = switch.args[0], switch.func(*switch.args[1:])
    return [(a, b - a), (b, a - b)] if isinstance(switch, sympy.Min) else [(a, a - b), (b, b - a)]


def _unwrapped(equation: Formula, unknowns: Sequence[Formula]) -> tuple[Formula, list[Formula]] | None:
    """exp(u) = c becomes u = ln c, and likewise for a logarithm or a power; with what must be positive for that."""
    rational, meanings = shielded(equation)
    calls = [letter for letter, part in meanings.items() if part.has(*unknowns)]
    if len(calls) != 1 or rational.has(*unknowns):
        return None
    call, parts = meanings[calls[0]], coefficients(rational, calls[0])
    if not parts or len(parts) != 2:
        return None
    value = factored((-parts[1] / parts[0]).xreplace(meanings))
    if isinstance(call, sympy.log):
        return call.args[0] - sympy.exp(value), []
    if not (call.is_Pow or isinstance(call, sympy.exp)):
        return None
    base, exponent = call.as_base_exp()
    if value == 0 or sign_of(value) < 0:
        return base if value == 0 else sympy.S.One, []
    if not base.has(*unknowns):
        above, below = factors.fraction(value)
        logarithm = -sympy.log(1 / value) if above.is_number and not below.is_number else sympy.log(value)
        return exponent * sympy.log(base) - logarithm, [value]
    return (
        (base - sympy.powdenest(value ** (1 / exponent), force=True), [value]) if not exponent.has(*unknowns) else None
    )


def _without_lowest_power(equation: Formula, unknowns: Sequence[Formula]) -> tuple[Formula, Formula] | None:
    """a x^(2/3) − b x is zero where x is, and where x = (a/b)³."""
    own = equation.free_symbols & {*unknowns}
    if len(own) != 1 or not equation.is_Add or len(equation.args) != 2:
        return None
    (x,) = own
    (a, m), (b, n) = (term.as_coeff_exponent(x) for term in equation.args)
    if (
        a.has(x)
        or b.has(x)
        or (m - n).is_Integer
        or not (x.is_nonnegative and all(sign_of(k) > 0 for k in (m, n, -b / a)))
    ):
        return None
    ratio, power = (-a / b, n - m) if (m - n).could_extract_minus_sign() or n == 1 else (-b / a, m - n)
    return x, x - sympy.Pow(ratio, 1 / power)


def _with_a_remainder(equations: list[Formula], unknowns: list[Formula]) -> list[Formula] | None:
    """One step of Euclid's algorithm on two polynomials. It may bring in false solutions, which are tried later."""
    pairs = [
        (len(a) + len(b), factors.size(equations[j]), i, j, x)
        for x in unknowns
        for i, first in enumerate(equations)
        for j, second in enumerate(equations)
        if i != j and (a := coefficients(first, x)) and (b := coefficients(second, x)) and len(a) >= len(b) > 1
        if first.is_polynomial(*unknowns) and second.is_polynomial(*unknowns)
    ]
    if not pairs:
        return None
    *_, i, j, x = min(pairs, key=lambda pair: pair[:4])
    return [sympy.prem(each, equations[j], x) if k == i else each for k, each in enumerate(equations)]

"""Exact identity tests on the expression graph, quick enough for a live frame.

An expression becomes a ratio of polynomials with rational coefficients, in which each function call is one more
unknown. So "is zero" is a proof, while "is not zero" may only mean that an identity between functions was missed.
"""

import math
from collections.abc import Hashable, Mapping
from fractions import Fraction

from ecolab.model.graph.expression import Expression, Operation, walk

Monomial = tuple[tuple[int, int], ...]  # (unknown, power), in order
Polynomial = dict[Monomial, Fraction]
Ratio = tuple[Polynomial, Polynomial]

_MOST_PRODUCTS = 60_000
_ONE: Polynomial = {(): Fraction(1)}
_ODD = (Operation.SIN, Operation.TAN, Operation.ATAN, Operation.SINH, Operation.TANH, Operation.SIGN)
_EVEN = (Operation.COS, Operation.COSH, Operation.ABS)


class TooLarge(Exception):
    """The work passed its limit, or divided by zero."""


def exact(value: float) -> Fraction:
    """The number that was meant: 1/10 for 0.1, and 2/3 for 0.666…"""
    simple = Fraction(value).limit_denominator(10_000)
    return simple if math.isclose(simple, value, rel_tol=3e-16) else Fraction(repr(value))


class Algebra:
    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = values
        self._unknowns: dict[Hashable, int] = {}
        self._ratios: dict[Expression, Ratio] = {}
        self._products = 0

    def is_zero(self, expression: Expression) -> bool:
        return not self.ratio(expression)[0]

    def ratio(self, root: Expression) -> Ratio:
        for node in walk([root]):
            if node not in self._ratios:
                top, bottom = self._convert(node, [self._ratios[operand] for operand in node.operands])
                if not bottom:
                    raise TooLarge
                lead = bottom[max(bottom)]
                self._ratios[node] = (_scaled(top, 1 / lead), _scaled(bottom, 1 / lead)) if top else ({}, _ONE)
        return self._ratios[root]

    def multiply(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if first == _ONE or second == _ONE:
            return second if first == _ONE else first
        self._products += len(first) * len(second)
        if self._products > _MOST_PRODUCTS:
            raise TooLarge
        result: Polynomial = {}
        for left, a in first.items():
            for right, b in second.items():
                powers = dict(left)
                for unknown, power in right:
                    powers[unknown] = powers.get(unknown, 0) + power
                monomial = tuple(sorted(powers.items()))
                result[monomial] = result.get(monomial, 0) + a * b
        return {monomial: value for monomial, value in result.items() if value}

    def _convert(self, node: Expression, inner: list[Ratio]) -> Ratio:
        times = self.multiply
        match node.operation, inner:
            case Operation.SYMBOL, _ if node.name not in self._values:
                return self._unknown(node.name)
            case Operation.SYMBOL | Operation.CONSTANT, _:
                value = exact(self._values[node.name] if node.value is None else node.value)
                return _scaled(_ONE, value), _ONE
            case Operation.ADD | Operation.SUBTRACT, [(a, b), (c, d)]:
                c = c if node.operation is Operation.ADD else _scaled(c, -1)
                return (_sum(a, c), b) if b == d else (_sum(times(a, d), times(c, b)), times(b, d))
            case Operation.MULTIPLY | Operation.SQUARE, _:
                return times(inner[0][0], inner[-1][0]), times(inner[0][1], inner[-1][1])
            case Operation.DIVIDE, [(a, b), (c, d)]:
                return times(a, d), times(b, c)
            case Operation.NEGATE, [(a, b)]:
                return _scaled(a, -1), b
            case Operation.POWER, [(a, b), (c, d)] if d == _ONE and c.keys() <= {()} and -24 <= c.get((), 0) <= 24:
                # x^2.5 is x² times the unknown x^0.5, so that it cancels against its own derivative.
                whole, part = divmod(c.get((), Fraction(0)), 1)
                top, bottom = self._unknown((_key((a, b)), part)) if part else (_ONE, _ONE)
                for _ in range(abs(whole)):
                    top, bottom = (times(top, a), times(bottom, b)) if whole > 0 else (times(top, b), times(bottom, a))
                return top, bottom
            case operation, [(a, b)] if operation in _ODD + _EVEN and a and a[max(a)] < 0:
                top, bottom = self._unknown((operation, _key((_scaled(a, -1), b))))
                return _scaled(top, -1 if operation in _ODD else 1), bottom
        return self._unknown((node.operation, *map(_key, inner)))

    def _unknown(self, key: Hashable) -> Ratio:
        return {((self._unknowns.setdefault(key, len(self._unknowns)), 1),): Fraction(1)}, _ONE


def _key(ratio: Ratio) -> Hashable:
    return frozenset(ratio[0].items()), frozenset(ratio[1].items())


def _scaled(polynomial: Polynomial, factor: Fraction | int) -> Polynomial:
    return polynomial if factor == 1 else {monomial: value * factor for monomial, value in polynomial.items() if factor}


def _sum(first: Polynomial, second: Polynomial) -> Polynomial:
    total = {monomial: first.get(monomial, 0) + second.get(monomial, Fraction(0)) for monomial in {*first, *second}}
    return {monomial: value for monomial, value in total.items() if value}

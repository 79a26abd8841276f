"""Rates multiplied out into terms, in exact arithmetic, to see what one class loses and another gains.

A term is a rational number times whole powers of factors. A factor is a symbol, a call of a function, or a sum that
something is divided by.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from ecolab.model.graph.algebra import exact
from ecolab.model.graph.calculus import multiply_out_powers
from ecolab.model.graph.expression import (
    ONE,
    TIME,
    ZERO,
    Expression,
    Operation,
    apply,
    constant,
    evaluate,
    names_in,
    walk,
)
from ecolab.model.system import System, once_per_system

Product = frozenset[tuple[Expression, int]]  # factors with their powers
Terms = dict[Product, Fraction]

NO_FACTORS: Product = frozenset()
_MOST_TERMS = 600  # a longer product is left as one factor


def times(first: Product, second: Iterable[tuple[Expression, int]]) -> Product:
    powers = dict(first)
    for factor, power in second:
        powers[factor] = powers.get(factor, 0) + power
    return frozenset(item for item in powers.items() if item[1])


def add(first: Terms, second: Terms, sign: int = 1) -> Terms:
    total = dict(first)
    for product, number in second.items():
        total[product] = total.get(product, 0) + sign * number
    return {product: number for product, number in total.items() if number}


def multiply(first: Terms, second: Terms) -> Terms:
    total: Terms = {}
    for left, a in first.items():
        for right, b in second.items():
            product = times(left, right)
            total[product] = total.get(product, 0) + a * b
    return {product: number for product, number in total.items() if number}


def reciprocal(product: Product, number: Fraction) -> Terms:
    return {frozenset((factor, -power) for factor, power in product): 1 / number}


def _alone(factor: Expression, power: int = 1) -> Terms:
    return {frozenset({(factor, power)}): Fraction(1)}


def _inverse(divisor: Expression, expanded: Mapping[Expression, Terms], alike: dict[object, Expression]) -> Terms:
    """Each sum in the divisor is a factor of its own, in one standard form: Y K + Y S is Y times K + S."""
    inverse, parts = {NO_FACTORS: Fraction(1)}, [divisor]
    while parts:
        part = parts.pop()
        if part.operation in (Operation.MULTIPLY, Operation.SQUARE):
            parts += [part.operands[0], part.operands[-1]]
            continue
        powers = [dict(product) for product in expanded[part]]
        common = times(NO_FACTORS, ((f, min(own.get(f, 0) for own in powers)) for f in set().union(*powers)))
        rest = multiply(expanded[part], reciprocal(common, Fraction(1)))
        lead = rest[min(rest, key=lambda product: sorted((f.name, id(f), power) for f, power in product))]
        inverse = multiply(inverse, reciprocal(common, lead))
        if len(rest) > 1:
            rest = {product: number / lead for product, number in rest.items()}
            inverse = multiply(inverse, _alone(alike.setdefault(frozenset(rest.items()), as_expression(rest)), -1))
    return inverse


def expand(roots: Sequence[Expression]) -> list[Terms]:
    roots, result = multiply_out_powers(roots), dict[Expression, Terms]()
    alike: dict[object, Expression] = {}  # so that S + I and I + S are one factor
    for node in walk(roots):
        inner = [result[operand] for operand in node.operands]
        match node.operation, inner:
            case Operation.CONSTANT, _ if node.value is not None and abs(node.value) < float("inf"):
                terms = {NO_FACTORS: exact(node.value)} if node.value else {}
            case Operation.ADD | Operation.SUBTRACT, [a, b]:
                terms = add(a, b, 1 if node.operation is Operation.ADD else -1)
            case Operation.NEGATE, [a]:
                terms = add({}, a, -1)
            case Operation.MULTIPLY | Operation.SQUARE, _ if len(inner[0]) * len(inner[-1]) <= _MOST_TERMS:
                terms = multiply(inner[0], inner[-1])
            case Operation.DIVIDE, [a, b] if b:
                terms = multiply(a, _inverse(node.operands[1], result, alike))
            case Operation.SELECT, [_, a, b]:
                terms = add(b, multiply(add(a, b, -1), _alone(apply(Operation.SELECT, node.operands[0], ONE, ZERO))))
            case _, []:
                terms = _alone(node)
            case _:
                terms = _alone(alike.setdefault((node.operation, *(frozenset(part.items()) for part in inner)), node))
        result[node] = terms
    return [result[root] for root in roots]


@once_per_system
def terms_of_rates(system: System) -> list[dict[Product, Terms]]:
    """For each rate: each product of what changes with the state or the time, with its coefficient."""
    moving, rates = {TIME.name, *(x.name for x in system.state)}, []
    moves: dict[Expression, bool] = {}
    for terms in expand(system.rates):
        grouped: dict[Product, Terms] = {}
        for product, number in terms.items():
            for factor, _ in product:
                if factor not in moves:
                    moves[factor] = not moving.isdisjoint(names_in([factor]))
            changing = frozenset(item for item in product if moves[item[0]])
            grouped.setdefault(changing, {})[product - changing] = number
        rates.append(grouped)
    return rates


def as_expression(terms: Terms) -> Expression:
    total = ZERO
    for product, number in terms.items():
        above, below = constant(number.numerator), constant(number.denominator)
        for factor, power in sorted(product, key=lambda item: (item[0].name, id(item[0]))):
            if power > 0:
                above = above * factor ** constant(power)
            else:
                below = below * factor ** constant(-power)
        total = total + above / below
    return total


def value_of(terms: Terms, values: Mapping[str, float]) -> float:
    return evaluate(as_expression(terms), values)

"""What the form of an expression makes certain about its sign."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from ecolab.model.graph import calculus
from ecolab.model.graph.expression import (
    ZERO,
    Expression,
    Operation,
    constant,
    evaluate,
    names_in,
    substitute,
    symbol,
    walk,
)

Sign = int | None  # 1 is never negative, -1 never positive, 0 always zero, and None not known
_NEVER_NEGATIVE = Operation.SQUARE, Operation.EXP, Operation.SQRT, Operation.ABS, Operation.COSH
_ODD = Operation.TANH, Operation.ATAN, Operation.SINH, Operation.SIGN


class Switch(NamedTuple):
    """An expression has one sign while a variable is below a level, and the other above it."""

    variable: str
    level: float
    below: int


def with_values(root: Expression, values: Mapping[str, float]) -> Expression:
    return substitute([root], {symbol(name): constant(value) for name, value in values.items()})[0]


def _of_a_sum(a: Sign, b: Sign) -> Sign:
    return b if a == 0 else a if b in (0, a) else None


def sign_of(root: Expression, positive: Collection[str]) -> Sign:
    """`positive` names the symbols that are above zero."""
    signs: dict[Expression, Sign] = {}
    for node in walk([root]):
        signs[node] = _sign(node, [signs[operand] for operand in node.operands], signs, positive)
    return signs[root]


def _sign(node: Expression, inner: list[Sign], signs: Mapping[Expression, Sign], positive: Collection[str]) -> Sign:
    if node.value is not None:
        return (node.value > 0) - (node.value < 0) if math.isfinite(node.value) else None
    match node.operation, inner:
        case Operation.SYMBOL, _:
            return 1 if node.name in positive else None
        case Operation.ADD, [a, b]:
            return _of_a_sum(a, b)
        case Operation.SUBTRACT, [a, b]:
            left, right = node.operands
            if right.operation is Operation.EXP and (left.value or 0) >= 1 and signs[right.operands[0]] == -1:
                return 1  # as in 1 − exp(−a P)
            return _of_a_sum(a, b and -b)
        case Operation.DIVIDE, [_, 0]:
            return None
        case Operation.MULTIPLY | Operation.DIVIDE, [int(a), int(b)]:
            return a * b
        case Operation.NEGATE, [a]:
            return a and -a
        case Operation.POWER, [1, _]:
            return 1
        case Operation.MAX, _ if 0 in inner or 1 in inner:
            return 1
        case Operation.MIN | Operation.MAX | Operation.SELECT, [*_, a, b]:
            return _of_a_sum(a, b)
        case Operation.LESS | Operation.LESS_OR_EQUAL, _:
            return 1
    return 1 if node.operation in _NEVER_NEGATIVE else inner[0] if node.operation in _ODD else None


def switch_of(root: Expression, positive: Collection[str]) -> Switch | None:
    """If just one factor can change its sign, and that is a straight line in one variable over a certain divisor."""
    sign, doubtful, factors = 1, [], [root]
    while factors:
        factor = factors.pop()
        if (known := sign_of(factor, positive)) is not None:
            sign *= known
        elif factor.operation in (Operation.MULTIPLY, Operation.NEGATE):
            sign *= -1 if factor.operation is Operation.NEGATE else 1
            factors += factor.operands
        elif factor.operation is Operation.DIVIDE and sign_of(factor.operands[1], positive):
            factors += factor.operands
        else:
            doubtful.append(factor)
    if len(doubtful) != 1 or not sign:
        return None
    ((above, below),) = calculus.fractions(doubtful)
    names, divisor = names_in([above]), sign_of(below, positive)
    if len(names) != 1 or not divisor or not calculus.is_affine([above], [x := symbol(min(names))]):
        return None
    slope, height = evaluate(calculus.derivatives([above], x)[0], {x.name: 0}), evaluate(above, {x.name: 0})
    if not slope or not math.isfinite(height / slope):
        return None
    return Switch(x.name, -height / slope + 0.0, sign * divisor * (-1 if slope > 0 else 1))


def vanishes_with(root: Expression, name: str) -> bool:
    """The form alone would be misled by N (m/N), so it must also dwindle as that symbol does."""
    if substitute([root], {symbol(name): ZERO})[0] is not ZERO or name not in (names := names_in([root])):
        return False
    usual = dict.fromkeys(names, 0.737)
    return abs(evaluate(root, usual | {name: 1e-100})) < 1e-30 * abs(evaluate(root, usual))

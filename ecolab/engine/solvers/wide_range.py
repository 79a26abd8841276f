"""Arithmetic on numbers kept as mantissa × exp(exponent), so that I/(S + I) has a value when both are under 1e-308."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ecolab.model.graph.calculus import multiply_out_powers
from ecolab.model.graph.expression import ONE, TWO, ZERO, Expression, Operation, apply, constant, walk

_NOTHING = constant(-1e300)  # the exponent of zero
_LINEAR_BELOW = constant(-100)  # under this exponent, each of the following equals its argument
_TANGENT_AT_ZERO = {Operation[name] for name in ("SIN", "TAN", "ATAN", "SINH", "TANH", "EXPM1", "LOG1P")}


class Scaled(NamedTuple):
    mantissa: Expression
    exponent: Expression = ZERO

    @property
    def value(self) -> Expression:
        if self.exponent is ZERO:
            return self.mantissa
        return apply(Operation.SELECT, self.mantissa, self.mantissa * apply(Operation.EXP, self.exponent), ZERO)


def scaled(roots: Sequence[Expression], leaves: Mapping[Expression, Scaled]) -> list[Scaled]:
    roots, result = multiply_out_powers(roots), dict(leaves)
    for node in walk(roots):
        if node in result:
            continue
        inner = [result[operand] for operand in node.operands]
        unchanged = all(part == (operand, ZERO) for part, operand in zip(inner, node.operands, strict=True))
        result[node] = Scaled(node) if unchanged else _operate(node.operation, inner)
    return [result[root] for root in roots]


def _aligned(a: Scaled, b: Scaled) -> tuple[Expression, Expression, Expression]:
    """The two mantissas for one exponent, and that exponent."""
    if a.exponent is b.exponent:
        return a.mantissa, b.mantissa, a.exponent
    first, second = (
        part.exponent if part.mantissa is ONE else apply(Operation.SELECT, part.mantissa, part.exponent, _NOTHING)
        for part in (a, b)
    )
    common = apply(Operation.MAX, first, second)
    return a.mantissa * apply(Operation.EXP, first - common), b.mantissa * apply(Operation.EXP, second - common), common


def _operate(operation: Operation, inner: list[Scaled]) -> Scaled:
    a, b = inner[0], inner[-1]
    match operation:
        case Operation.ADD | Operation.SUBTRACT | Operation.MIN | Operation.MAX:
            first, second, exponent = _aligned(a, b)
            return Scaled(apply(operation, first, second), exponent)
        case Operation.LESS | Operation.LESS_OR_EQUAL:
            return Scaled(apply(operation, *_aligned(a, b)[:2]))
        case Operation.MULTIPLY | Operation.SQUARE:
            return Scaled(a.mantissa * b.mantissa, a.exponent + b.exponent)
        case Operation.DIVIDE:
            return Scaled(a.mantissa / b.mantissa, a.exponent - b.exponent)
        case Operation.NEGATE | Operation.ABS:
            return Scaled(apply(operation, a.mantissa), a.exponent)
        case Operation.SIGN:
            return Scaled(apply(operation, a.mantissa))
        case Operation.SQRT:
            return Scaled(apply(operation, a.mantissa), a.exponent / TWO)
        case Operation.POWER:
            return Scaled(a.mantissa**b.value, a.exponent * b.value)
        case Operation.EXP:
            return Scaled(ONE, a.value)
        case Operation.LN:
            return Scaled(apply(operation, a.mantissa) + a.exponent)
        case Operation.SELECT:
            return _either(a.mantissa, inner[1], inner[2])
    direct = Scaled(apply(operation, a.value))
    if operation in _TANGENT_AT_ZERO and a.exponent is not ZERO:
        return _either(apply(Operation.LESS, a.exponent, _LINEAR_BELOW), a, direct)
    return direct


def _either(condition: Expression, yes: Scaled, no: Scaled) -> Scaled:
    return Scaled(*(apply(Operation.SELECT, condition, first, second) for first, second in zip(yes, no, strict=True)))

"""Where formulas lose digits: ways to avoid that, and a measure of what is still lost."""

from collections.abc import Collection, Sequence

from ecolab.model.calculus import chain_rule, multiply_out_powers
from ecolab.model.expression import JUMPS, ONE, ZERO, Expression, Operation, apply, walk


def without_cancellation(roots: Sequence[Expression]) -> list[Expression]:
    """As typed, 1 − exp(−a P) rounds to 0 for a tiny P, which would wipe out a rare parasitoid."""
    result: dict[Expression, Expression] = {}
    for node in walk(roots):
        operands = [result[operand] for operand in node.operands]
        exact = None
        if node.operation is Operation.SUBTRACT:
            exact = _difference(*operands)
        elif node.operation is Operation.LN:
            exact = _logarithm(operands[0])
        if exact is None and tuple(operands) != node.operands:
            exact = apply(node.operation, *operands)
        result[node] = exact or node
    return [result[root] for root in roots]


def _difference(first: Expression, second: Expression) -> Expression | None:
    if second is ONE and (excess := _less_one(first)):
        return excess
    if first is ONE and (excess := _less_one(second)):
        return -excess
    if second.operation is Operation.MULTIPLY and first in second.operands:  # H − H exp(−a P)
        factor = second.operands[second.operands[0] is first]
        if excess := _less_one(factor):
            return -(first * excess)
    return None


def _less_one(node: Expression) -> Expression | None:
    if node.operation is Operation.EXP:
        return apply(Operation.EXPM1, node.operands[0])
    if node.operation is Operation.POWER:
        base, exponent = node.operands
        # A whole power is defined for a negative base too, and the logarithm is not.
        if not (exponent.value or 0.5).is_integer() and _is_negated(exponent) and (logarithm := _logarithm(base)):
            return apply(Operation.EXPM1, exponent * logarithm)
    return None


def _is_negated(exponent: Expression) -> bool:
    """As in the negative binomial's (1 + a P/k)^−k, whose base is positive wherever the model has a meaning."""
    return exponent.operation is Operation.NEGATE or (exponent.value or 0) < 0


def _logarithm(node: Expression) -> Expression | None:
    if node.operation is Operation.ADD and ONE in node.operands:
        return apply(Operation.LOG1P, node.operands[node.operands[0] is ONE])
    return None


def term_sizes(roots: Sequence[Expression], moving: Collection[Expression]) -> list[Expression]:
    """What each root would come to if none of its terms cancelled. Its rounding error is in proportion to that."""
    roots, sizes = multiply_out_powers(roots), {}
    varying = set(moving)
    for node in walk(roots):
        own = ZERO if node is ZERO else apply(Operation.ABS, node)
        if varying.isdisjoint(node.operands):
            sizes[node] = own
            continue
        varying.add(node)
        inner = [sizes[operand] for operand in node.operands]
        match node.operation:
            case Operation.ADD | Operation.SUBTRACT:
                sizes[node] = inner[0] + inner[1]
            case Operation.MULTIPLY | Operation.SQUARE:
                sizes[node] = inner[0] * inner[-1]
            case Operation.DIVIDE:
                sizes[node] = inner[0] / apply(Operation.ABS, node.operands[1])
            case Operation.NEGATE | Operation.ABS:
                sizes[node] = inner[0]
            case operation if operation in JUMPS:
                sizes[node] = own
            case _:
                moved = [size if part in varying else ZERO for size, part in zip(inner, node.operands, strict=True)]
                sizes[node] = own + apply(Operation.ABS, chain_rule(node, moved))
    return [sizes[root] for root in roots]

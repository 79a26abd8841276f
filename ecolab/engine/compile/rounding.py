"""Where formulas lose digits: ways to avoid that, and a measure of what is still lost."""

from collections.abc import Collection, Sequence

from ecolab.model.graph.calculus import chain_rule, multiply_out_powers
from ecolab.model.graph.expression import JUMPS, ONE, ZERO, Expression, Operation, apply, constant, walk


def without_cancellation(roots: Sequence[Expression], state: Collection[Expression]) -> list[Expression]:
    """As typed, 1 − exp(−a P) rounds to 0 for a tiny P, which would wipe out a rare parasitoid."""
    result: dict[Expression, Expression] = {}
    varying = set(state)
    for node in walk(roots):
        operands, exact = [result[operand] for operand in node.operands], None
        if not varying.isdisjoint(node.operands):
            if node.operation is Operation.SUBTRACT:
                exact = _difference(operands[0], operands[1], varying)
            elif node.operation is Operation.LN and (excess := _minus_one(operands[0], varying, 0)):
                exact = apply(Operation.LOG1P, excess)
            result[node] = exact or apply(node.operation, *operands)
            varying |= {node, result[node]}
        else:
            result[node] = node
    return [result[root] for root in roots]


def _other_operand(node: Expression, known: Expression) -> Expression:
    return node.operands[1] if node.operands[0] is known else node.operands[0]


def _difference(first: Expression, second: Expression, varying: set[Expression]) -> Expression | None:
    if second is ONE:
        return _minus_one(first, varying)
    factor = None  # by which the second differs from the first, as in H − H exp(−a P)
    if first is ONE:
        factor = second
    elif second.operation is Operation.MULTIPLY and first in second.operands:
        factor = _other_operand(second, first)
    elif second.operation is Operation.DIVIDE and first is second.operands[0]:
        factor = ONE / second.operands[1]
    return -(first * excess) if factor and (excess := _minus_one(factor, varying)) else None


def _minus_one(node: Expression, varying: set[Expression], depth: int = 4) -> Expression | None:
    """For the forms that are 1 when a population is 0: how far they are from 1, with nothing left to cancel."""
    if not node.operands:
        return None
    a, b = node.operands[0], node.operands[-1]
    if node.operation is Operation.ADD and ONE in (a, b):
        return b if a is ONE else a
    if node.operation is Operation.SUBTRACT and a is ONE:
        return -b
    if not depth:
        return None
    match node.operation:
        case Operation.EXP:
            return apply(Operation.EXPM1, a)
        case Operation.DIVIDE if b.operation is Operation.ADD and a in b.operands and a not in varying:
            return -(_other_operand(b, a) / b)
        case Operation.MULTIPLY | Operation.SQUARE:
            u, v = _minus_one(a, varying, depth - 1), _minus_one(b, varying, depth - 1)
            return u + v * a if u and v else None
        case Operation.POWER if a not in varying:  # as in Reed and Frost's q^I
            return _where_above(a, ZERO, apply(Operation.EXPM1, b * apply(Operation.LN, a)), node - ONE)
        case Operation.POWER if u := _minus_one(a, varying, depth - 1):
            return _where_above(u, constant(-0.5), apply(Operation.EXPM1, b * apply(Operation.LOG1P, u)), node - ONE)
    return None


def _where_above(value: Expression, least: Expression, exact: Expression, as_typed: Expression) -> Expression:
    """A power can be defined where the logarithm of its base is not."""
    return apply(Operation.SELECT, apply(Operation.LESS, least, value), exact, as_typed)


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

"""Derivatives and factors, worked out on the expression graph."""

from collections.abc import Mapping, Sequence

from ecolab.model.graph.expression import JUMPS, ONE, TWO, ZERO, Expression, Operation, apply, constant, walk


def derivatives(roots: Sequence[Expression], variable: Expression) -> list[Expression]:
    """The partial derivative of each root. Jumps count as flat; the interval engine knows where they are."""
    return derivatives_along(roots, {variable: ONE})


def derivatives_along(roots: Sequence[Expression], direction: Mapping[Expression, Expression]) -> list[Expression]:
    """How fast each root changes, when each of these symbols changes at the rate given."""
    slopes = dict(direction)
    for node in walk(roots):
        if node not in slopes:
            inner = [slopes[operand] for operand in node.operands]
            flat = node.operation in JUMPS or all(slope is ZERO for slope in inner)
            slopes[node] = ZERO if flat else chain_rule(node, inner)
    return [slopes[root] for root in roots]


def is_affine(roots: Sequence[Expression], variables: Sequence[Expression]) -> bool:
    """Whether, as written, each is a constant plus multiples of the variables."""
    varying = set(variables)
    for node in walk(roots):
        inner = [operand in varying for operand in node.operands]
        if any(inner):
            varying.add(node)
            scaled = (node.operation is Operation.MULTIPLY and not all(inner)) or (
                node.operation is Operation.DIVIDE and not inner[1]
            )
            if not scaled and node.operation not in (Operation.ADD, Operation.SUBTRACT, Operation.NEGATE):
                return False
    return True


def jacobian(roots: Sequence[Expression], variables: Sequence[Expression]) -> list[Expression]:
    """Row by row."""
    columns = [derivatives(roots, variable) for variable in variables]
    return [column[row] for row in range(len(roots)) for column in columns]


def chain_rule(node: Expression, inner: list[Expression]) -> Expression:
    """The slope of a node, from the slopes of its operands."""
    a, b = node.operands[0], node.operands[-1]
    da, db = inner[0], inner[-1]
    match node.operation:
        case Operation.ADD | Operation.SUBTRACT | Operation.NEGATE:
            return apply(node.operation, *inner)
        case Operation.MULTIPLY:
            return da * b + a * db
        case Operation.DIVIDE:
            return (da - node * db) / b
        case Operation.SQUARE:
            return TWO * a * da
        case Operation.POWER:
            return b * a ** (b - ONE) * da + node * apply(Operation.LN, a) * db
        case Operation.EXP:
            return node * da
        case Operation.LN:
            return da / a
        case Operation.EXPM1:
            return apply(Operation.EXP, a) * da
        case Operation.LOG1P:
            return da / (ONE + a)
        case Operation.SQRT:
            return da / (TWO * node)
        case Operation.ABS:
            return apply(Operation.SIGN, a) * da
        case Operation.SIN:
            return apply(Operation.COS, a) * da
        case Operation.COS:
            return -apply(Operation.SIN, a) * da
        case Operation.TAN:
            return (ONE + node * node) * da
        case Operation.ATAN:
            return da / (ONE + a * a)
        case Operation.SINH:
            return apply(Operation.COSH, a) * da
        case Operation.COSH:
            return apply(Operation.SINH, a) * da
        case Operation.TANH:
            return da / apply(Operation.COSH, a) ** TWO
        case Operation.MIN:
            return apply(Operation.SELECT, apply(Operation.LESS, a, b), da, db)
        case Operation.MAX:
            return apply(Operation.SELECT, apply(Operation.LESS, b, a), da, db)
    return apply(Operation.SELECT, a, inner[1], inner[2])


def per_capita(rate: Expression, variable: Expression) -> Expression | None:
    """f, if the rate can be written as variable × f term by term."""
    quotients: dict[Expression, Expression | None] = {ZERO: ZERO, variable: ONE}
    for node in walk([rate]):
        if node not in quotients:
            quotients[node] = _quotient(node, [quotients[operand] for operand in node.operands])
    return quotients[rate]


def _quotient(node: Expression, inner: list[Expression | None]) -> Expression | None:
    operands = node.operands
    match node.operation, inner:
        case Operation.ADD | Operation.SUBTRACT, [Expression() as a, Expression() as b]:
            return apply(node.operation, a, b)
        case Operation.NEGATE, [Expression() as a]:
            return -a
        case Operation.MULTIPLY | Operation.SQUARE, [Expression() as a, *_]:
            return a * operands[-1]
        case Operation.MULTIPLY, [None, Expression() as b]:
            return operands[0] * b
        case Operation.DIVIDE, [Expression() as a, _]:
            return a / operands[1]
        case Operation.POWER, [Expression() as a, _] if (operands[1].value or 0) >= 1:
            return a * operands[0] ** (operands[1] - ONE)
        case Operation.SELECT, [_, Expression() as a, Expression() as b]:
            return apply(Operation.SELECT, operands[0], a, b)
    return None


def numerators(roots: Sequence[Expression]) -> list[Expression]:
    """Each root over a common denominator, without it: zero wherever the root is, but with fewer poles."""
    return [above for above, _ in fractions(roots)]


def fractions(roots: Sequence[Expression]) -> list[tuple[Expression, Expression]]:
    """Each root as one numerator and one denominator."""
    parts: dict[Expression, tuple[Expression, Expression]] = {}
    for node in walk(roots):
        match node.operation, [parts[operand] for operand in node.operands]:
            case Operation.ADD | Operation.SUBTRACT, [(a, b), (c, d)]:
                result = (apply(node.operation, a, c), b) if b is d else (apply(node.operation, a * d, c * b), b * d)
            case Operation.MULTIPLY, [(a, b), (c, d)]:
                result = a * c, b * d
            case Operation.DIVIDE, [(a, b), (c, d)] if node.value is None:
                result = a * d, b * c
            case Operation.NEGATE, [(a, b)]:
                result = -a, b
            case Operation.SQUARE, [(a, b)]:
                result = a * a, b * b
            case _:
                result = node, ONE
        parts[node] = result
    return [parts[root] for root in roots]


def vanishing_factors(root: Expression) -> list[Expression]:
    """Expressions whose zeros together hold the root's. A square gives its base, which changes sign."""
    factors: dict[Expression, None] = {}
    stack, seen = [root], set()
    while stack:
        node = stack.pop()
        if node in seen or node.value is not None:
            continue
        seen.add(node)
        match node.operation:
            case Operation.MULTIPLY:
                stack.extend(node.operands)
            case Operation.DIVIDE | Operation.NEGATE | Operation.SQUARE | Operation.SQRT | Operation.ABS:
                stack.append(node.operands[0])
            case Operation.POWER if (node.operands[1].value or 0) > 0:
                stack.append(node.operands[0])
            case Operation.EXP | Operation.COSH:
                pass
            case _:
                factors[node] = None
    return list(factors)


def pole_guards(roots: Sequence[Expression]) -> list[Expression]:
    """Expressions that change sign at the poles of the roots."""
    guards: dict[Expression, None] = {}
    for node in walk(roots):
        if node.operation is Operation.DIVIDE:
            guards.update(dict.fromkeys(vanishing_factors(node.operands[1])))
        elif node.operation is Operation.POWER and (node.operands[1].value or 0) < 0:
            guards.update(dict.fromkeys(vanishing_factors(node.operands[0])))
        elif node.operation is Operation.TAN:
            guards[apply(Operation.COS, node.operands[0])] = None
    return list(guards)


def multiply_out_powers(roots: Sequence[Expression], largest: int = 16) -> list[Expression]:
    """Small whole powers as products, which vectorise where `pow` does not."""
    result: dict[Expression, Expression] = {}
    for node in walk(roots):
        operands = [result[operand] for operand in node.operands]
        exponent = operands[1].value if node.operation is Operation.POWER else None
        if exponent is not None and exponent.is_integer() and abs(exponent) <= largest:
            product = ONE
            for bit in f"{abs(int(exponent)):b}":
                product = product * product * (operands[0] if bit == "1" else ONE)
            result[node] = product if exponent >= 0 else constant(1) / product
        else:
            result[node] = apply(node.operation, *operands) if operands else node
    return [result[root] for root in roots]

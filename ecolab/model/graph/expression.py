"""Expressions as a shared graph: equal subexpressions are one object.

Every traversal here is a loop, because a sum of ten thousand terms is a chain that deep.
"""

from __future__ import annotations

import math
import operator
import threading
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from typing import Any
from weakref import WeakValueDictionary


class Operation(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    NEGATE = 4
    SQUARE = 5
    POWER = 6
    EXP = 7
    LN = 8
    SQRT = 9
    ABS = 10
    SIN = 11
    COS = 12
    TAN = 13
    ATAN = 14
    SINH = 15
    COSH = 16
    TANH = 17
    MIN = 18
    MAX = 19
    FLOOR = 20
    SIGN = 21
    LESS = 22
    LESS_OR_EQUAL = 23
    SELECT = 24  # (condition, value if it holds, value if not)
    CONSTANT = 25
    SYMBOL = 26
    # Model text has no spelling for these two. The engine puts them where 1 − exp(x) or ln(1 + x) would lose digits.
    EXPM1 = 27
    LOG1P = 28


JUMPS = frozenset({Operation.FLOOR, Operation.SIGN, Operation.LESS, Operation.LESS_OR_EQUAL})


class Expression:
    """A node of the graph. Build one with `constant`, `symbol`, `apply` or the arithmetic operators."""

    __slots__ = ("__weakref__", "name", "operands", "operation", "value")

    def __init__(self, operation: Operation, operands: tuple[Expression, ...], value: float | None, name: str) -> None:
        self.operation = operation
        self.operands = operands
        self.value = value  # known when no symbol is involved
        self.name = name

    def __add__(self, other: Expression) -> Expression:
        return apply(Operation.ADD, self, other)

    def __sub__(self, other: Expression) -> Expression:
        return apply(Operation.SUBTRACT, self, other)

    def __mul__(self, other: Expression) -> Expression:
        return apply(Operation.MULTIPLY, self, other)

    def __truediv__(self, other: Expression) -> Expression:
        return apply(Operation.DIVIDE, self, other)

    def __pow__(self, other: Expression) -> Expression:
        return apply(Operation.POWER, self, other)

    def __neg__(self) -> Expression:
        return apply(Operation.NEGATE, self)


_nodes: WeakValueDictionary[tuple[Any, ...], Expression] = WeakValueDictionary()
_one_at_a_time = threading.Lock()


def _node(
    operation: Operation, operands: tuple[Expression, ...] = (), value: float | None = None, name: str = ""
) -> Expression:
    # Identities, not the operands themselves: keys must not keep a dead chain alive.
    key = (operation, *map(id, operands)) if operands else (operation, value, name)
    node = _nodes.get(key)
    if node is None:
        with _one_at_a_time:  # or two threads could each make their own
            node = _nodes.setdefault(key, Expression(operation, operands, value, name))
    return node


def constant(value: float) -> Expression:
    return _node(Operation.CONSTANT, value=float(value) + 0.0)


def symbol(name: str) -> Expression:
    return _node(Operation.SYMBOL, name=name)


ZERO, ONE, TWO = constant(0), constant(1), constant(2)
TIME = symbol("t")

_ARITHMETIC: dict[Operation, Callable[..., float]] = {
    Operation.ADD: operator.add,
    Operation.SUBTRACT: operator.sub,
    Operation.MULTIPLY: operator.mul,
    Operation.DIVIDE: operator.truediv,
    Operation.NEGATE: operator.neg,
    Operation.SQUARE: lambda a: a * a,
    Operation.POWER: math.pow,
    Operation.EXP: math.exp,
    Operation.LN: math.log,
    Operation.EXPM1: math.expm1,
    Operation.LOG1P: math.log1p,
    Operation.SQRT: math.sqrt,
    Operation.ABS: abs,
    Operation.SIN: math.sin,
    Operation.COS: math.cos,
    Operation.TAN: math.tan,
    Operation.ATAN: math.atan,
    Operation.SINH: math.sinh,
    Operation.COSH: math.cosh,
    Operation.TANH: math.tanh,
    Operation.MIN: min,
    Operation.MAX: max,
    Operation.FLOOR: math.floor,
    Operation.SIGN: lambda a: (a > 0) - (a < 0),
    Operation.LESS: operator.lt,
    Operation.LESS_OR_EQUAL: operator.le,
    Operation.SELECT: lambda condition, a, b: a if condition else b,
}
_WHOLE_NUMBER_OPERATIONS = (Operation.ADD, Operation.SUBTRACT, Operation.MULTIPLY, Operation.SQUARE)


def _compute(operation: Operation, values: Iterable[float | None]) -> float:
    try:
        return float(_ARITHMETIC[operation](*values))
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        return math.nan


def apply(operation: Operation, *operands: Expression) -> Expression:
    """The operation on the operands, simplified only where no rounding could differ."""
    if (simpler := _simplify(operation, operands[0], operands[-1])) is not None:
        return simpler
    if operation is Operation.SELECT and operands[1] is operands[2]:
        return operands[1]
    if any(operand.value is None for operand in operands):
        return _node(operation, operands)
    value = _compute(operation, [operand.value for operand in operands])
    if all(operand.operation is Operation.CONSTANT for operand in operands):
        whole = all(float(operand.value or 0).is_integer() for operand in operands) and abs(value) < 2**53
        if operation is Operation.NEGATE or (whole and operation in _WHOLE_NUMBER_OPERATIONS):
            return constant(value)
    return _node(operation, operands, value)


def _simplify(operation: Operation, a: Expression, b: Expression) -> Expression | None:
    match operation:
        case Operation.ADD if a is ZERO or b is ZERO:
            return b if a is ZERO else a
        case Operation.SUBTRACT if a is ZERO or b is ZERO:
            return a if b is ZERO else -b
        case Operation.MULTIPLY if a is ZERO or b is ZERO:
            return ZERO
        case Operation.MULTIPLY if a is ONE or b is ONE:
            return b if a is ONE else a
        case Operation.MULTIPLY if a is b:
            return apply(Operation.SQUARE, a)
        case Operation.DIVIDE if b is ONE or (a is ZERO and b.value != 0):
            return a
        case Operation.NEGATE if a.operation is Operation.NEGATE:
            return a.operands[0]
        case Operation.POWER if b is ZERO or b is ONE:
            return a if b is ONE else ONE
        case Operation.POWER if b is TWO:
            return apply(Operation.SQUARE, a)
    return None


def walk(roots: Iterable[Expression]) -> list[Expression]:
    """Every node under the roots, once each, operands before their users."""
    order: list[Expression] = []
    seen: set[Expression] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            stack.extend((operand, False) for operand in reversed(node.operands))
    return order


def names_in(roots: Iterable[Expression]) -> set[str]:
    return {node.name for node in walk(roots) if node.operation is Operation.SYMBOL}


def substitute(roots: Iterable[Expression], replacements: Mapping[Expression, Expression]) -> list[Expression]:
    roots = list(roots)
    result = dict(replacements)
    for node in walk(roots):
        if node not in result:
            result[node] = apply(node.operation, *(result[o] for o in node.operands)) if node.operands else node
    return [result[root] for root in roots]


def evaluate(root: Expression, values: Mapping[str, float]) -> float:
    """One value, without the engine: for starts and views written in terms of parameters."""
    result: dict[Expression, float] = {}
    for node in walk([root]):
        if node.value is not None:
            result[node] = node.value
        elif node.operation is Operation.SYMBOL:
            result[node] = values[node.name]
        else:
            result[node] = _compute(node.operation, [result[operand] for operand in node.operands])
    return result[root]

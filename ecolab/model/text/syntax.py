"""The tree of an expression as it was typed: terms keep their order, and brackets stay."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

Span = tuple[int, int]

# Each function with its least and greatest number of arguments.
FUNCTIONS: dict[str, tuple[int, int]] = {
    **dict.fromkeys(("exp", "ln", "log", "log10", "sqrt", "abs", "floor", "sign", "step"), (1, 1)),
    **dict.fromkeys(("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"), (1, 1)),
    "min": (2, 100),
    "max": (2, 100),
    "mod": (2, 2),
    "if": (3, 3),
}
RESERVED = frozenset({"t", "pi", *FUNCTIONS})


@dataclass(frozen=True, slots=True)
class Number:
    span: Span
    text: str


@dataclass(frozen=True, slots=True)
class Name:
    span: Span
    name: str  # canonical


@dataclass(frozen=True, slots=True)
class Brackets:
    span: Span
    inner: Tree


@dataclass(frozen=True, slots=True)
class Negative:
    span: Span
    inner: Tree


@dataclass(frozen=True, slots=True)
class Power:
    span: Span
    base: Tree
    exponent: Tree


@dataclass(frozen=True, slots=True)
class Call:
    span: Span
    name: str
    arguments: tuple[Tree, ...]


@dataclass(frozen=True, slots=True)
class Chain:
    """Operands joined left to right. Operator i stands before operand i + 1."""

    span: Span
    operands: tuple[Tree, ...]
    operators: tuple[str, ...]


class Sum(Chain):
    __slots__ = ()


class Product(Chain):
    """Its operators are `*`, `/`, and the empty string where no sign was typed."""

    __slots__ = ()


class Comparison(Chain):
    __slots__ = ()


Tree = Number | Name | Brackets | Negative | Power | Call | Chain


def children(tree: Tree) -> tuple[Tree, ...]:
    match tree:
        case Brackets() | Negative():
            return (tree.inner,)
        case Power():
            return tree.base, tree.exponent
        case Call():
            return tree.arguments
        case Chain():
            return tree.operands
    return ()


def subtrees(tree: Tree) -> Iterator[tuple[Tree, int]]:
    """Every part of the tree, with how deeply it is nested in brackets, calls, signs and exponents."""
    stack = [(tree, 0)]
    while stack:
        part, depth = stack.pop()
        yield part, depth
        if isinstance(part, Power):
            stack += [(part.exponent, depth + 1), (part.base, depth)]
        else:
            inner_depth = depth if isinstance(part, Chain) else depth + 1
            stack.extend((child, inner_depth) for child in reversed(children(part)))


def without_brackets(tree: Tree) -> Tree:
    while isinstance(tree, Brackets):
        tree = tree.inner
    return tree


def renamed(tree: Tree, names: Mapping[str, str]) -> Tree:
    match tree:
        case Name():
            return replace(tree, name=names.get(tree.name, tree.name))
        case Brackets() | Negative():
            return replace(tree, inner=renamed(tree.inner, names))
        case Power():
            return replace(tree, base=renamed(tree.base, names), exponent=renamed(tree.exponent, names))
        case Call():
            return replace(tree, arguments=tuple(renamed(part, names) for part in tree.arguments))
        case Chain():
            return replace(tree, operands=tuple(renamed(part, names) for part in tree.operands))
    return tree

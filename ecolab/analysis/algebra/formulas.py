"""A formula is model text. It is read by the model's own parser, so what is checked is exactly what is shown."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from ecolab.errors import ModelError
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import Expression, Operation, symbol, walk
from ecolab.model.text import latex
from ecolab.model.text.characters import NAME, NUMBER, canonical
from ecolab.model.text.grammar import read_expression
from ecolab.model.text.lowering import Scope
from ecolab.model.text.source import Source, check_brackets
from ecolab.model.text.syntax import FUNCTIONS, Tree
from ecolab.model.text.tokens import Vocabulary

Values = Mapping[str, Any]  # by canonical name: numbers, or arrays of one shape

_WORD = re.compile(f"{NUMBER}|({NAME})")
_NUMPY: dict[Operation, Callable[..., Any]] = {
    Operation.NEGATE: np.negative,
    Operation.LN: np.log,
    Operation.ATAN: np.arctan,
    Operation.MIN: np.minimum,
    Operation.MAX: np.maximum,
    Operation.LESS_OR_EQUAL: np.less_equal,
    Operation.SELECT: np.where,
}


def names_in(formula: str) -> list[str]:
    """As they are spelled, for a formula whose factors stand apart."""
    return [name for name in dict.fromkeys(_WORD.findall(formula)) if name and name not in (*FUNCTIONS, "pi")]


def read(text: str, names: Collection[str]) -> tuple[Tree, Expression]:
    """`names` are canonical. Any other is refused."""
    source, vocabulary, scope = Source(1, text, 0, len(text)), Vocabulary(names), Scope()
    check_brackets(source)
    tree = read_expression(source, vocabulary)
    for name in vocabulary.unknown:
        raise ModelError(f"'{name[:40]}' is not one of the letters here.")
    scope.values |= {name: symbol(name) for name in names}
    return tree, scope.lower(tree, source)


@lru_cache(maxsize=2048)
def _derived(formula: str) -> tuple[Tree, list[Expression]]:
    tree, root = read(formula, {canonical(name) for name in names_in(formula)})
    return tree, walk([root])


def as_latex(formula: str) -> str:
    return latex.expression(_derived(formula)[0])


def evaluate(formula: str, values: Values) -> np.ndarray:
    """NaN where it is not real."""
    return evaluate_nodes(_derived(formula)[1], values)


def slope(formula: str, name: str, values: Values) -> np.ndarray:
    """Its derivative by one letter."""
    return evaluate_nodes(walk(calculus.derivatives(_derived(formula)[1][-1:], symbol(canonical(name)))), values)


@np.errstate(all="ignore")
def evaluate_nodes(nodes: list[Expression], values: Values) -> np.ndarray:
    done: dict[Expression, Any] = {}
    for node in nodes:
        if node.value is not None:
            done[node] = np.float64(node.value)
        elif node.operation is Operation.SYMBOL:
            done[node] = np.asarray(values[node.name], float)
        else:
            function = _NUMPY.get(node.operation) or getattr(np, node.operation.name.lower())
            done[node] = np.asarray(function(*(done[operand] for operand in node.operands)), float)
    return np.broadcast_to(done[nodes[-1]], np.shape(next(iter(values.values()), 0)))


def substituted(formula: str, replacements: Mapping[str, str]) -> str:
    """`replacements` are by canonical name, and may hold one another's names."""

    def replace(word: re.Match[str]) -> str:
        name = canonical(word[1] or "")
        if name not in replacements:
            return word[0]
        new = substituted(replacements[name], {key: value for key, value in replacements.items() if key != name})
        before, after = formula[: word.start()].rstrip()[-1:], formula[word.end() :].lstrip()[:1]
        if _WORD.fullmatch(new):
            return f"* {new}" if new[0].isdigit() and (before.isalnum() or before == ")") else new
        return new if before in ("", "(") and after in ("", ")") else f"({new})"

    return _WORD.sub(replace, formula)


def with_greek_letters(text: str, names: Collection[str]) -> str:
    """Few keyboards have μ, so mu will do for it, unless the model has both."""

    def letter(word: re.Match[str]) -> str:
        greek = latex.with_greek(word[0])
        return greek if canonical(greek) in names and canonical(word[0]) not in names else word[0]

    return re.sub(rf"(?<!\\)\b{NAME}", letter, text)


def star(variable: str) -> str:
    """The name of its value at an equilibrium."""
    return f"{variable}_star"

"""From the tree as typed to the expression graph, with functions and helpers written out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce

from ecolab.model.graph.expression import (
    ONE,
    TIME,
    ZERO,
    Expression,
    Operation,
    apply,
    constant,
    substitute,
    symbol,
    walk,
)
from ecolab.model.text import syntax
from ecolab.model.text.source import Source

_LARGEST_EXPANSION = 100_000  # operations; functions that call functions can double it on every line
_OPERATIONS = {
    "+": Operation.ADD,
    "-": Operation.SUBTRACT,
    "*": Operation.MULTIPLY,
    "": Operation.MULTIPLY,
    "/": Operation.DIVIDE,
    "log": Operation.LN,
    "if": Operation.SELECT,
}


@dataclass(frozen=True)
class Function:
    arguments: tuple[Expression, ...]
    body: Expression
    uses_state: bool


@dataclass
class Scope:
    """What each name stands for."""

    values: dict[str, Expression] = field(
        default_factory=lambda: {"t": TIME, "pi": constant(math.pi), "e": apply(Operation.EXP, ONE)}
    )
    functions: dict[str, Function] = field(default_factory=dict)
    expanded: int = 0

    def lower(self, tree: syntax.Tree, source: Source, arguments: Mapping[str, Expression] | None = None) -> Expression:
        return _Lowering(self, source, arguments or {}).value(tree)


def placeholders(function: str, arguments: tuple[str, ...]) -> dict[str, Expression]:
    """Symbols for a function's arguments, which no name of the user's can equal."""
    return {argument: symbol(f"{function} {argument}") for argument in arguments}


@dataclass
class _Lowering:
    scope: Scope
    source: Source
    arguments: Mapping[str, Expression]

    def value(self, tree: syntax.Tree) -> Expression:
        match tree:
            case syntax.Number():
                result = constant(float(tree.text))
            case syntax.Name() if tree.name in self.arguments:
                result = self.arguments[tree.name]
            case syntax.Name() if tree.name in self.scope.functions:
                result = self._expand(tree, self.scope.functions[tree.name], [self.arguments.get("t", TIME)])
            case syntax.Name():
                result = self.scope.values[tree.name]
            case syntax.Brackets():
                result = self.value(tree.inner)
            case syntax.Negative():
                result = -self.value(tree.inner)
            case syntax.Power():
                result = self.value(tree.base) ** self.value(tree.exponent)
            case syntax.Call():
                result = self._call(tree)
            case syntax.Comparison():
                raise self.source.error("a comparison needs an if: write if(condition, a, b).", tree.span)
            case _:
                result = self.value(tree.operands[0])
                for operator, operand in zip(tree.operators, tree.operands[1:], strict=True):
                    right = self.value(operand)
                    if operator == "/" and right.value == 0:
                        raise self.source.error("this divides by zero. Change the divisor.", operand.span)
                    result = self._finite(apply(_OPERATIONS[operator], result, right), tree)
        return self._finite(result, tree)

    def _finite(self, result: Expression, tree: syntax.Tree) -> Expression:
        if result.value is None or math.isfinite(result.value):
            return result
        fault = "has no real value. Change it" if math.isnan(result.value) else "overflows a double. Stay below 1e308"
        raise self.source.error(f"the constant {self.source.quote(tree.span)} {fault}.", tree.span)

    def _condition(self, tree: syntax.Tree) -> Expression:
        tree = syntax.without_brackets(tree)
        if not isinstance(tree, syntax.Comparison):
            raise self.source.error("if needs a comparison first, as in if(N < 1, a, b).", tree.span)
        sides = [self.value(operand) for operand in tree.operands]
        result = ONE
        for operator, left, right in zip(tree.operators, sides, sides[1:], strict=False):
            operation = Operation.LESS_OR_EQUAL if "=" in operator else Operation.LESS
            result = result * (apply(operation, left, right) if "<" in operator else apply(operation, right, left))
        return result

    def _call(self, call: syntax.Call) -> Expression:
        function = self.scope.functions.get(call.name)
        least, most = (len(function.arguments),) * 2 if function else syntax.FUNCTIONS[call.name]
        if not least <= len(call.arguments) <= most:
            wanted = f"{least} argument{'s' if least > 1 else ''}{' or more' if most > least else ''}"
            raise self.source.error(
                f"{call.name} takes {wanted}, not {len(call.arguments)}. Check the commas.", call.span
            )
        if call.name == "if":
            condition, yes, no = call.arguments
            return apply(Operation.SELECT, self._condition(condition), self.value(yes), self.value(no))
        values = [self.value(argument) for argument in call.arguments]
        if function:
            return self._expand(call, function, values)
        match call.name:
            case "log10":
                return apply(Operation.LN, values[0]) / apply(Operation.LN, constant(10))
            case "mod":
                return values[0] - values[1] * apply(Operation.FLOOR, values[0] / values[1])
            case "step":
                return apply(Operation.LESS_OR_EQUAL, ZERO, values[0])
        operation = _OPERATIONS.get(call.name) or Operation[call.name.upper()]
        return reduce(lambda a, b: apply(operation, a, b), values) if most > 1 else apply(operation, values[0])

    def _expand(self, call: syntax.Call | syntax.Name, function: Function, values: list[Expression]) -> Expression:
        of_time = function.arguments == tuple(placeholders(call.name, ("t",)).values())
        if of_time and function.uses_state and values[0] is not self.arguments.get("t", TIME):
            raise self.source.error(
                f"{call.name} at another time is a delay, and delays are not supported. Write {call.name}(t).",
                call.span,
            )
        self.scope.expanded += len(walk([function.body]))
        if self.scope.expanded > _LARGEST_EXPANSION:
            raise self.source.error("the functions grow too large when written out. Nest fewer calls.", call.span)
        return substitute([function.body], dict(zip(function.arguments, values, strict=True)))[0]

"""The parts of a formula that can be pointed at: its left side, its terms, and those in a bracketed factor."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from ecolab.model.graph.expression import ONE, Expression, symbol
from ecolab.model.system import Definition, System, once_per_system
from ecolab.model.text import equations, latex, syntax
from ecolab.model.text.equations import Formula
from ecolab.model.text.lowering import Function, Scope, placeholders
from ecolab.model.text.statements import Role

_LONGEST = 1200  # characters of LaTeX; the terms of a longer formula are too small to point at


class Place(Enum):
    WHOLE = auto()  # of a formula that is not taken apart
    LEFT = auto()
    RIGHT = auto()  # all of it, where it is one term
    TERM = auto()
    CHANGES = auto()  # of an event
    RATE = auto()  # of an event


@dataclass(frozen=True)
class Part:
    place: Place
    value: Expression | None = None  # for a term, what it adds to the right side: with its sign, and multiplied out
    within: int | None = None  # the number of the part that holds it
    follows_a_sign: bool = False


@once_per_system
def _scope(system: System) -> Scope:
    scope = Scope()
    scope.values.update({each.name: each for each in (*system.state, *system.parameter_symbols)})
    for definition in system.definitions:
        statement = definition.statement
        if statement.role is Role.FUNCTION:
            arguments = tuple(placeholders(statement.name, statement.arguments).values())
            scope.functions[statement.name] = Function(arguments, definition.expression, False)
        elif statement.role is Role.QUANTITY:
            scope.values[statement.name] = definition.expression
    return scope


def _lowered(tree: syntax.Tree, definition: Definition, system: System) -> Expression:
    return replace(_scope(system), expanded=0).lower(tree, definition.statement.source)


def change_in(definition: Definition, system: System) -> Expression:
    """What one event adds to the variable."""
    return _lowered(definition.tree, definition, system) - symbol(definition.statement.name)


def parts_of(formula: Formula, system: System) -> tuple[list[Part], str]:
    """With the formula tagged by their numbers, counted from 1."""
    first = formula.definitions[0] if formula.definitions else None
    if not first or formula.is_family or first.statement.arguments or len(formula.latex) > _LONGEST:
        return [Part(Place.WHOLE)], ""
    if first.event_rate:
        changes, rate = equations.joined(formula.definitions, system), latex.expression(first.event_rate)
        parts = [Part(Place.CHANGES), Part(Place.RATE, _lowered(first.event_rate, first, system))]
        return parts, equations.event(latex.tagged(changes, 1), latex.tagged(rate, 2))
    finder = _TermFinder(first, system)
    right = equations.right_side(replace(first, tree=finder.tagged_terms(first.tree, ONE, None)), system)
    return finder.parts, f"{latex.tagged(equations.left_side(first), 1)} = {right}"


class _TermFinder:
    def __init__(self, definition: Definition, system: System) -> None:
        self._definition, self._system = definition, system
        self.parts = [Part(Place.LEFT, definition.expression)]

    def _value(self, tree: syntax.Tree) -> Expression:
        return _lowered(tree, self._definition, self._system)

    def tagged_terms(self, tree: syntax.Tree, factor: Expression, within: int | None) -> syntax.Tree:
        if not isinstance(tree, syntax.Sum):
            return self._term(tree, factor, Part(Place.RIGHT))
        terms = (
            self._term(term, -factor if sign == "-" else factor, Part(Place.TERM, None, within, bool(sign)))
            for sign, term in zip(("", *tree.operators), tree.operands, strict=True)
        )
        return replace(tree, operands=tuple(terms))

    def _term(self, tree: syntax.Tree, factor: Expression, part: Part) -> syntax.Tree:
        index = len(self.parts)
        self.parts.append(replace(part, value=factor * self._value(tree)))
        return latex.Tagged(tree.span, self._inner(tree, factor, index), index + 1, part.follows_a_sign)

    def _inner(self, tree: syntax.Tree, factor: Expression, within: int) -> syntax.Tree:
        """A sum in a divisor, a power or a function adds nothing of its own to the rate, so it is left whole."""
        match tree:
            case syntax.Sum():
                return self.tagged_terms(tree, factor, within)
            case syntax.Brackets():
                return replace(tree, inner=self._inner(tree.inner, factor, within))
            case syntax.Negative():
                return replace(tree, inner=self._inner(tree.inner, -factor, within))
            case syntax.Product():
                operands = list(tree.operands)
                for index, (operator, operand) in enumerate(zip(("", *tree.operators), tree.operands, strict=True)):
                    if operator != "/" and isinstance(operand, syntax.Brackets | syntax.Negative):
                        others = (*tree.operands[:index], syntax.Number(operand.span, "1"), *tree.operands[index + 1 :])
                        outside = factor * self._value(replace(tree, operands=others))
                        operands[index] = self._inner(operand, outside, within)
                return replace(tree, operands=tuple(operands))
        return tree

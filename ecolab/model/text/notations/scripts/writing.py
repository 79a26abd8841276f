"""Writes the system that was found in a script as lines of model text."""

import re
from collections import Counter
from collections.abc import Iterator

from ecolab.errors import ModelError
from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.notations.notes import Line
from ecolab.model.text.notations.scripts.evaluation import is_number
from ecolab.model.text.notations.scripts.rates import ScriptSystem
from ecolab.model.text.notations.scripts.tree import Form, Language, Node
from ecolab.model.text.notations.scripts.values import Quantity
from ecolab.model.text.syntax import RESERVED

_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_COMPARISONS = ("<", "<=", ">", ">=")
_MOST_PARTS = 20_000


def lines_of(system: ScriptSystem, source: list[str], language: Language) -> list[Line]:
    writer = _Writer(system)
    side = "{}(t+1)" if system.is_a_map else "{}'"
    lines = [
        Line(rate.line, f"{side.format(writer.name(variable))} = {writer.text(rate)}")
        for variable, rate in zip(system.variables, writer.rates, strict=True)
    ]
    for is_parameter in (False, True):
        for quantity in writer.kept:
            if quantity.value and is_number(quantity.value) == is_parameter:
                lines.append(Line(quantity.line, f"{writer.name(quantity)} = {writer.text(quantity.value)}"))
    sharing = Counter(line.number for line in lines)
    for line in lines[len(system.rates) :]:
        if sharing[line.number] == 1:
            line.comment = source[line.number - 1].partition(language.comment)[2].strip("#% ")
    for variable, start in zip(system.variables, writer.starts, strict=False):
        lines.append(Line(start.line, f"{writer.name(variable)}(0) = {writer.text(start)}"))
    return lines


class _Writer:
    def __init__(self, system: ScriptSystem) -> None:
        self._system, self._parts = system, 0
        self._names: dict[Quantity, str] = {system.time: "t"}
        self.rates = [self._unnamed(rate) for rate in system.rates]
        in_rates = self._reached(self.rates)
        taken = {variable.name for variable in system.variables}
        self.starts = [
            self._unnamed(start)
            if (own := self._quantity(start)) and own not in in_rates and (not own.is_named or own.name in taken)
            else start
            for start in system.starts
        ]
        reached = self._reached([*self.rates, *self.starts])
        self.kept = [each for each in system.quantities if each in reached]
        # Those that are used outright keep their own names. One that was overwritten gets a number.
        for quantity in (*system.variables, *reversed(self.kept)):
            self.name(quantity)

    def _quantity(self, node: Node) -> Quantity | None:
        return self._system.quantities[int(node.text)] if node.form is Form.QUANTITY else None

    def _mentioned(self, root: Node) -> Iterator[Quantity]:
        for node in root.walk():
            self._parts += 1
            if self._parts > _MOST_PARTS:
                raise ModelError("the rates grow too large when written out. Nest fewer calls.", root.line)
            if quantity := self._quantity(node):
                yield quantity

    def _unnamed(self, node: Node) -> Node:
        """The formula itself, in place of a name such as dN."""
        quantity = self._quantity(node)
        is_a_rate = quantity and (
            not is_number(quantity.value) or node in self._system.starts or quantity.name[:1] == "d"
        )
        return quantity.value._replace(line=quantity.line) if quantity and quantity.value and is_a_rate else node

    def _reached(self, roots: list[Node]) -> set[Quantity]:
        found, waiting = set[Quantity](), list(roots)
        while waiting:
            for quantity in self._mentioned(waiting.pop()):
                if quantity not in found and quantity.value:
                    waiting.append(quantity.value)
                found.add(quantity)
        return found

    def name(self, quantity: Quantity) -> str:
        if quantity not in self._names:
            stem = re.sub(r"\W", "_", quantity.name).lstrip("_") or "x"
            stem = stem if re.fullmatch(NAME, stem) else f"x{stem}"
            taken = {*map(canonical, self._names.values()), *RESERVED}
            names = (stem, *(f"{stem}_{count}" for count in range(2, len(taken) + 2)))
            self._names[quantity] = next(name for name in names if canonical(name) not in taken)
        return self._names[quantity]

    def text(self, node: Node, least: int = _SUM) -> str:
        text, precedence = self._written(node)
        return text if precedence >= least else f"({text})"

    def _written(self, node: Node) -> tuple[str, int]:
        sign, parts = node.text, node.parts
        if quantity := self._quantity(node):
            return self.name(quantity), _ATOM
        if node.form is Form.CALL and sign == "if":
            return self._choice(parts[0], self.text(parts[1]), self.text(parts[2])), _ATOM
        if node.form is Form.CALL:
            return f"{sign}({', '.join(map(self.text, parts))})", _ATOM
        if node.form is not Form.OPERATION:
            return sign, _ATOM
        if sign in (*_COMPARISONS, "&", "|"):
            return self._choice(node, "1", "0"), _ATOM
        if len(parts) == 1:
            return (f"-{self.text(parts[0], _POWER)}", _SIGN) if sign == "-" else self._written(parts[0])
        if sign == "^":
            return f"{self.text(parts[0], _ATOM)}^{self.text(parts[1], _ATOM)}", _POWER
        if sign in "+-":
            return f"{self.text(parts[0])} {sign} {self.text(parts[1], _PRODUCT)}", _SUM
        return f"{self.text(parts[0], _PRODUCT)}{sign}{self.text(parts[1], _POWER)}", _PRODUCT

    def _choice(self, condition: Node, yes: str, no: str) -> str:
        if len(yes) + len(no) > 10 * _MOST_PARTS:
            raise ModelError("the conditions grow too large when written out. Use fewer.", condition.line)
        if condition.form is Form.OPERATION and condition.text == "&":
            return self._choice(condition.parts[0], self._choice(condition.parts[1], yes, no), no)
        if condition.form is Form.OPERATION and condition.text == "|":
            return self._choice(condition.parts[0], yes, self._choice(condition.parts[1], yes, no))
        if condition.form is Form.OPERATION and condition.text in _COMPARISONS:
            return f"if({self.text(condition.parts[0])} {condition.text} {self.text(condition.parts[1])}, {yes}, {no})"
        return f"if(abs({self.text(condition)}) > 0, {yes}, {no})"

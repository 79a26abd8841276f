"""Expressions as text, in model text or in another language."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ecolab.formatting import editable
from ecolab.model.graph.expression import Expression, Operation, walk

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


@dataclass(frozen=True)
class Dialect:
    times: str = " "
    power: str = "^"
    select: str = "if({}, {}, {})"
    comparison: str = "if({}, 1, 0)"  # where it is used as a number
    functions: Mapping[str, str] = field(default_factory=dict)  # those that it spells otherwise


MODEL_TEXT = Dialect()


def printed(root: Expression, names: Mapping[Expression, str], dialect: Dialect = MODEL_TEXT) -> str:
    return Printer(names, dialect).texts([root])[0]


class Printer:
    """Brackets keep the order of the arithmetic."""

    def __init__(self, names: Mapping[Expression, str], dialect: Dialect) -> None:
        """`names` are for the symbols."""
        self._names, self._dialect = names, dialect
        self._done: dict[Expression, tuple[str, int]] = {}
        self._tests: dict[Expression, str] = {}

    def texts(
        self, roots: Sequence[Expression], name_for: Callable[[Expression, str], str | None] = lambda *_: None
    ) -> list[str]:
        """`name_for` is shown each part, inner ones first, and may give a name to stand for it from then on."""
        for node in walk(roots):
            self._done[node] = self._written(node)
            if node.operands and (name := name_for(node, self._done[node][0])):
                self._done[node] = name, _ATOM
        return [self._part(root) for root in roots]

    def _part(self, node: Expression, least: int = _SUM) -> str:
        text, rank = self._done[node]
        return text if rank >= least else f"({text})"

    def _written(self, node: Expression) -> tuple[str, int]:
        part, dialect, operation, operands = self._part, self._dialect, node.operation, node.operands
        match operation:
            case Operation.SYMBOL:
                return self._names.get(node, node.name), _ATOM
            case Operation.CONSTANT:
                return editable(node.value or 0), _SUM if (node.value or 0) < 0 else _ATOM
            case Operation.ADD | Operation.SUBTRACT:
                sign = "+" if operation is Operation.ADD else "-"
                return f"{part(operands[0])} {sign} {part(operands[1], _PRODUCT)}", _SUM
            case Operation.MULTIPLY:
                left, right = part(operands[0], _PRODUCT), part(operands[1], _POWER)
                ambiguous = dialect.times == " " and (right[0].isdigit() or "/" in left)
                return left + (" * " if ambiguous else dialect.times) + right, _PRODUCT
            case Operation.DIVIDE:
                return f"{part(operands[0], _PRODUCT)}/{part(operands[1], _POWER)}", _PRODUCT
            case Operation.NEGATE:
                return f"-{part(operands[0], _PRODUCT)}", _SUM
            case Operation.SQUARE | Operation.POWER:
                exponent = part(operands[1], _ATOM) if operation is Operation.POWER else "2"
                return part(operands[0], _ATOM) + dialect.power + exponent, _POWER
            case Operation.LESS | Operation.LESS_OR_EQUAL:
                relation = "<" if operation is Operation.LESS else "<="
                self._tests[node] = f"{part(operands[0], _ATOM)} {relation} {part(operands[1], _ATOM)}"
                return dialect.comparison.format(self._tests[node]), _ATOM
            case Operation.SELECT:  # any other condition is a product of comparisons, or a survivorship
                test = self._tests.get(operands[0]) or f"{part(operands[0], _ATOM)} > 0"
                return dialect.select.format(test, part(operands[1]), part(operands[2])), _ATOM
        name = operation.name.lower()
        return f"{dialect.functions.get(name, name)}({', '.join(map(part, operands))})", _ATOM

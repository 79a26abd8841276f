"""An XPP formula as model text.

Its ranks differ from ours: comparisons bind as tightly as ^, which groups to the left; & ranks with *, and | with +.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import lark

from ecolab.errors import EcolabError
from ecolab.files.xpp.lines import Line
from ecolab.model.text.parser import parse_number

_GRAMMAR = r"""
?sum: product (ADD product)*
?product: signed (MULTIPLY signed)*
?signed: ADD signed | "not" signed -> negation | power
?power: atom (POWER operand)*
?operand: atom | ADD operand -> signed
?atom: NUMBER -> number
     | NAME -> name
     | "(" sum ")"
     | NAME "(" sum ("," sum)* ")" -> call
     | "if" "(" sum ")" "then" "(" sum ")" "else" "(" sum ")" -> choice
     | "sum" "(" sum "," sum ")" "of" "(" sum ")" -> series
ADD: /[-+|]/
MULTIPLY: /\*(?!\*)|[\/&]/
POWER: /\^|\*\*|[<>]=?|[=!]=/
NUMBER: /(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/
NAME: /i'|[a-z_][a-z0-9_]*/
%ignore /\s+/
"""
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_MOST_PARTS = 200_000
_SAME = "sin cos tan atan sinh cosh tanh exp ln log10 sqrt abs sign max min mod"
_RENAMED = {**{name: name for name in _SAME.split()}, "log": "ln", "heav": "step", "flr": "floor"}
_UNSUPPORTED = {
    **dict.fromkeys(("delay", "del_shft"), "a delay"),
    **dict.fromkeys(("ran", "normal", "poisson"), "noise"),
    **dict.fromkeys(("bessely", "lgamma", "ishift", "set", "hom_bcs"), "a function that EcoLab lacks"),
}
# What model text lacks, in terms of what it has. The sums are the trapezium rule on each function's integral, which
# is exact to rounding in the range allowed; beyond it the value is undefined, and not wrong.
_ERF = "2/pi*(max(-6, min(6, x))/4 + sum(exp(-(k/4)^2)*sin(max(-6, min(6, x))*k/2)/k for k in 1..26))"
_ANGLE = "pi*(k - 0.5)/64"
LIBRARY = {
    "ceil": "(x) = -floor(-x)",
    "xppmod": "(x, y) = mod(x, y) - if(mod(x, y) < 0, sign(x)*y, 0)  # as XPP's mod is for a negative y",
    "asin": "(x) = 2*atan(x/(1 + sqrt(1 - x^2)))",
    "acos": "(x) = pi/2 - 2*atan(x/(1 + sqrt(1 - x^2)))",
    "atan2": (
        "(y, x) = if(abs(x) > abs(y), atan(y/x) + if(x > 0, 0, if(y < 0, "
        "-pi, pi)), if(abs(y) > 0, sign(y)*pi/2 - atan(x/y), 0))"
    ),
    "erf": f"(x) = {_ERF}",
    "erfc": f"(x) = 1 - {_ERF}",
    "besselj": (
        f"(n, x) = sum(cos(n*{_ANGLE} - x*sin({_ANGLE})) for k in 1..64)/64 + min(0, sqrt(80 - abs(x) - abs(n)))"
    ),
    "besseli": (
        f"(n, x) = sum(cos(n*{_ANGLE})*exp(x*cos({_ANGLE})) for k in 1..64)/64 + min(0, sqrt(80 - abs(x) - abs(n)))"
    ),
}


class Part(NamedTuple):
    text: str
    rank: int = _ATOM
    test: str = ""  # the comparison, if this is 1 or 0 by one

    def at(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"

    @property
    def condition(self) -> str:
        return self.test or f"abs({self.text}) > 0"


def _truth(test: str) -> Part:
    return Part(f"if({test}, 1, 0)", _ATOM, test)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", start="sum")


class Formulas:
    def __init__(self, spell: Callable[[str], str | None], arrays: Sequence[Sequence[str]], time: str) -> None:
        """`spell` gives a declared name's spelling. `arrays` are the lists along which `shift` moves."""
        self._spell, self._arrays, self._time = spell, arrays, time
        self.wanted: dict[str, None] = {}  # from the library
        self.used: set[str] = set()
        self._parts = 0
        self.positive: set[str] = {"pi"}  # names that the file keeps above zero
        self.functions: dict[str, tuple[Sequence[str], str]] = {}  # the file's own: their arguments and formulas
        self.frozen: Mapping[str, str] = {}  # values to stand for names, within those functions too

    def text(self, formula: str, line: Line, bound: Mapping[str, str] | None = None) -> str:
        self._line = line
        try:
            return self._part(_parser().parse(formula.lower()), bound or {}).text
        except lark.UnexpectedInput as error:
            for name in _UNSUPPORTED.keys() & set(re.findall(r"(\w+)\s*\(", formula.lower())):
                raise line.unsupported(f"{_UNSUPPORTED[name]} ({name})") from None
            rest = formula[error.pos_in_stream or 0 :][:30]
            raise line.fault(
                f"the formula cannot be read at '{rest}'. Check its brackets, and write products with *."
            ) from None
        except RecursionError:
            raise line.fault("the formula is nested too deeply. Name its inner part on a line of its own.") from None

    def _part(self, tree: Any, bound: Mapping[str, str]) -> Part:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise self._line.fault("written out, the sums and arrays are too large. Use smaller ones.")
        parts = tree.children
        match tree.data:
            case "number":
                return Part(str(parts[0]).removesuffix("."))
            case "name":
                return self._name(str(parts[0]), bound)
            case "signed":
                if parts[0] == "|":
                    raise self._line.fault("something is missing before '|'. Add it, or remove that.")
                inner = self._part(parts[1], bound)
                return Part(f"-{inner.at(_PRODUCT)}", _SUM) if parts[0] == "-" else inner
            case "negation":
                return Part(f"if({self._part(parts[0], bound).condition}, 0, 1)")
            case "choice":
                test, yes, no = (self._part(part, bound) for part in parts)
                return Part(f"if({test.condition}, {yes.text}, {no.text})")
            case "series":
                low, high = (self._whole(part, bound) for part in parts[:2])
                terms = (
                    self._part(parts[2], {**bound, "i'": f"({k})" if k < 0 else str(k)}) for k in range(low, high + 1)
                )
                return Part(" + ".join(term.at(_PRODUCT) for term in terms) or "0", _SUM)
            case "call":
                return self._call(str(parts[0]), parts[1:], bound)
        result = self._part(parts[0], bound)
        for operator, operand in zip(parts[1::2], parts[2::2], strict=True):
            result = _combined(result, str(operator), self._part(operand, bound))
        return result

    def _name(self, name: str, bound: Mapping[str, str]) -> Part:
        spelling = bound.get(name) or self.frozen.get(name) or self._spell(name)
        if not (spelling := spelling or {"t": self._time, "pi": "pi"}.get(name)):
            raise self._line.fault(f"the name '{name[:40]}' is not defined. Add a line such as par {name[:40]}=1.")
        self.used |= {name} - bound.keys()
        return Part(spelling)

    def _whole(self, tree: Any, bound: Mapping[str, str]) -> int:
        text = self._part(tree, bound).text
        try:
            return int(text) if text.isdigit() else int(parse_number(text))
        except EcolabError:
            raise self._line.unsupported("a sum or a shift whose extent is not a plain number") from None

    def _call(self, name: str, arguments: list[Any], bound: Mapping[str, str]) -> Part:
        if name in _UNSUPPORTED and not self._spell(name):
            raise self._line.unsupported(f"{_UNSUPPORTED[name]} ({name})")
        if name == "shift" and len(arguments) == 2:
            first = str(arguments[0].children[0])
            array = next((names for names in self._arrays if first in names), [first])
            if not 0 <= (place := array.index(first) + self._whole(arguments[1], bound)) < len(array):
                raise self._line.fault(f"shift goes past the names declared with {first[:40]}. Shorten the sum.")
            return self._name(array[place], {})
        inner = [self._part(argument, bound).text for argument in arguments]
        if name in self.functions and self._is_frozen_within(name):
            return self._written_out(name, inner)
        if name == "mod" and not self._spell(name) and not self._is_positive(arguments[-1], bound):
            name = "xppmod"
        if not (function := self._spell(name) or _RENAMED.get(name)):
            if name not in LIBRARY:
                raise self._line.fault(
                    f"the function '{name[:40]}' is not defined. Add a line such as {name[:40]}(x)=x."
                )
            function, self.wanted[name] = name, None
        return Part(f"{function}({', '.join(inner)})")

    def _is_positive(self, tree: Any, bound: Mapping[str, str]) -> bool:
        """Whether it is made of positive names and numbers, with nothing taken away."""
        words = tree.scan_values(lambda token: token.type != "NUMBER")
        return all(word in ("+", "*", "/", "^") or (word in self.positive and word not in bound) for word in words)

    def _is_frozen_within(self, function: str) -> bool:
        if not self.frozen:
            return False
        arguments, formula = self.functions[function]
        names = set(re.findall(r"[a-z_]\w*", formula)) - set(arguments)
        return any(name in self.frozen or (name in self.functions and self._is_frozen_within(name)) for name in names)

    def _written_out(self, function: str, values: list[str]) -> Part:
        arguments, formula = self.functions[function]
        if len(values) != len(arguments):
            raise self._line.fault(f"'{function}' takes {len(arguments)} arguments. Give each of them.")
        bound = {
            name: f"({value})"
            for k, (argument, value) in enumerate(zip(arguments, values, strict=True), start=1)
            for name in (argument, f"arg{k}")
        }
        return self._part(_parser().parse(formula), bound)


def _combined(left: Part, operator: str, right: Part) -> Part:
    match operator:
        case "+" | "-":
            return Part(f"{left.text} {operator} {right.at(_PRODUCT)}", _SUM)
        case "*" | "/":
            signed = left.text.startswith("-") and not re.search(r"[-+] ", left.text)
            return Part(
                f"{left.text if signed else left.at(_PRODUCT)}{operator}{right.at(_POWER)}",
                _SUM if signed else _PRODUCT,
            )
        case "^" | "**":
            return Part(f"{left.at(_ATOM)}^{right.at(_ATOM)}", _POWER)
        case "&":
            return Part(f"if({left.condition}, if({right.condition}, 1, 0), 0)")
        case "|":
            return Part(f"if({left.condition}, 1, if({right.condition}, 1, 0))")
        case "==" | "!=":
            gap = f"abs({left.text} - {right.at(_PRODUCT)})"
            return _truth(f"{gap} <= 0" if operator == "==" else f"{gap} > 0")
    return _truth(f"{left.text} {operator} {right.text}")

"""Between our expressions and sympy's. Nothing is parsed by sympy, whose parser runs code."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ecolab.model.graph.algebra import exact
from ecolab.model.graph.expression import Expression, Operation, walk
from ecolab.model.model import Model
from ecolab.model.text import latex

_FUNCTIONS: dict[Operation, Callable[..., Any]] = {
    Operation.ADD: operator.add,
    Operation.SUBTRACT: operator.sub,
    Operation.MULTIPLY: operator.mul,
    Operation.DIVIDE: operator.truediv,
    Operation.NEGATE: operator.neg,
    Operation.POWER: operator.pow,
    Operation.SQUARE: lambda a: a**2,
    Operation.LN: sympy.log,
    Operation.ABS: sympy.Abs,
    Operation.MIN: sympy.Min,
    Operation.MAX: sympy.Max,
    Operation.LESS: lambda a, b: sympy.Piecewise((1, a < b), (0, True)),
    Operation.LESS_OR_EQUAL: lambda a, b: sympy.Piecewise((1, a <= b), (0, True)),
    Operation.SELECT: lambda test, a, b: sympy.Piecewise((a, sympy.piecewise_fold(test) > 0), (b, True)),
}


def number(value: float) -> Any:
    return sympy.pi if value == math.pi else sympy.Rational(*exact(value).as_integer_ratio())


def symbol(name: str, positive: bool = False) -> Any:
    return sympy.Symbol(name, positive=True) if positive else sympy.Symbol(name, real=True)


@lru_cache(maxsize=64)
def to_sympy(root: Expression, positive: frozenset[str] = frozenset()) -> Any:
    done: dict[Expression, Any] = {}
    for node in walk([root]):
        if node.operation is Operation.SYMBOL:
            done[node] = symbol(node.name, node.name in positive)
        elif node.operation is Operation.CONSTANT:
            done[node] = number(node.value or 0.0)
        else:
            function = _FUNCTIONS.get(node.operation) or getattr(sympy, node.operation.name.lower())
            done[node] = function(*(done[operand] for operand in node.operands))
    return done[root]


def values_of(model: Model) -> dict[str, float]:
    return {p.name: value for p, value in zip(model.system.parameter_symbols, model.parameters.values(), strict=True)}


def with_values(formula: Any, values: Mapping[str, float]) -> Any:
    return formula.xreplace({x: number(values[x.name]) for x in formula.free_symbols if x.name in values})


class _GainsFirstPrinter(LatexPrinter):
    def _as_ordered_terms(self, formula: Any, order: Any = None) -> list[Any]:
        """Gains before losses."""
        return sorted(super()._as_ordered_terms(formula, order), key=lambda term: term.could_extract_minus_sign())


def as_latex(formula: Any, model: Model) -> str:
    """Parameters stand before variables in a product, and long fractions become decimals."""
    state = [x.name for x in model.system.state]
    # sympy sorts factors by name, so each symbol gets a name that sorts as it should.
    renamed = {
        x: sympy.Symbol(
            f"z{state.index(x.name)}" if x.name in state else f"{'zz' if x.name.endswith('_star') else 'a'}{x.name}"
        )
        for x in formula.free_symbols
    }
    decimals = {r: sympy.Float(r, 4) for r in formula.atoms(sympy.Rational) if r.q > 100}
    names = {new: latex.name(old.name) for old, new in renamed.items()}
    printer = _GainsFirstPrinter(
        {"symbol_names": names, "ln_notation": True, "mul_symbol": r"\,", "inv_trig_style": "full"}
    )
    return re.sub(
        r"\\ln\{\\left\(([^ ()]+) \\right\)\}", r"\\ln\\,\1", printer.doprint(formula.xreplace({**renamed, **decimals}))
    )


class _ModelText(StrPrinter):
    def _print_Function(self, call: Any) -> str:
        name = {"log": "ln", "Abs": "abs"}.get(call.func.__name__, call.func.__name__)
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Exp1(self, _constant: Any) -> str:
        return "exp(1)"


def as_text(formula: Any) -> str:
    return str(_ModelText().doprint(formula)).replace("**", "^")


def tidy(formula: Any) -> Any:
    """The shortest of a few forms."""
    forms = [formula, sympy.factor(formula), sympy.expand(formula)]
    if formula.is_Add:
        forms.append(sympy.Add(*map(sympy.factor, formula.args)))
    return min(forms, key=lambda form: sympy.count_ops(form))

"""A description's equations as plain functions: of arrays for Newton's method, and of floats for the integrator."""

import ast
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.random_models.description import Description

# They choose by the real part, so that a complex step gives the derivative on the side where the point lies.
FOR_ARRAYS = {
    "exp": np.exp,
    "cos": np.cos,
    "pi": np.pi,
    "min": lambda a, b: np.where(np.real(a) < np.real(b), a, b),
    "max": lambda a, b: np.where(np.real(a) > np.real(b), a, b),
    "above": lambda a, b, yes, no: np.where(np.real(a) > np.real(b), yes, no),
}
FOR_FLOATS = {"exp": math.exp, "cos": math.cos, "pi": math.pi}
FLOOR = -600.0  # of a logarithm: not far above underflow


class Switches(ast.NodeTransformer):
    """Turns if(a > b, …) into above(a, b, …), and collects a - b for each if, min and max."""

    def __init__(self) -> None:
        self.surfaces: list[str] = []

    def visit_Call(self, node: ast.Call) -> ast.Call:
        self.generic_visit(node)
        if isinstance(test := node.args[0], ast.Compare):
            sides = [test.left, test.comparators[0]]
            node.args[:1] = sides if isinstance(test.ops[0], ast.Gt) else sides[::-1]
        if len(node.args) > 1:
            self.surfaces.append(f"({ast.unparse(node.args[0])}) - ({ast.unparse(node.args[1])})")
        return node


class Rates:
    """States have the variables along their first axis. For a map, the rates are F(x) - x."""

    def __init__(self, model: Description) -> None:
        self.model, self.names, self.n = model, model.variables, len(model.equations)
        self.sizes = np.array([model.sizes[name] for name in self.names])
        self.start = np.array([model.start[name] for name in self.names])
        self.jumps = any("if(" in right for right in model.equations.values())
        switches = Switches()
        self.rights = [ast.unparse(switches.visit(self.parsed(right))) for right in model.equations.values()]
        self.switched = bool(switches.surfaces)
        self.right_sides = self.of_arrays(self.rights)
        self.surfaces = self.of_arrays(switches.surfaces)
        totals = [ast.unparse(self.parsed(total)) for total in model.totals]
        self.weights = self.of_arrays(totals)(np.eye(self.n))

    def parsed(self, expression: str) -> ast.AST:
        return ast.parse(self.model.with_numbers(expression).replace("^", "**").replace("if(", "above("), mode="eval")

    def of_arrays(self, expressions: list[str], **overrides: Any) -> Callable[..., np.ndarray]:
        function = eval(f"lambda t, {', '.join(self.names)}: [{', '.join(expressions)}]", FOR_ARRAYS | overrides)

        def evaluate(x: np.ndarray, t: float | np.ndarray = 0.0) -> np.ndarray:
            result = np.empty((len(expressions), *x.shape[1:]), x.dtype)
            for i, value in enumerate(function(t, *x)):
                result[i] = value
            return result

        return evaluate

    def __call__(self, x: np.ndarray, t: float | np.ndarray = 0.0) -> np.ndarray:
        return self.right_sides(x, t) - x if self.model.is_map else self.right_sides(x, t)

    def on_both_sides(self, x: np.ndarray) -> list[np.ndarray]:
        return [self.of_arrays(self.rights, above=lambda *given, k=k: given[k])(x) for k in (2, 3)]

    def jacobians(self, x: np.ndarray, t: float | np.ndarray = 0.0) -> np.ndarray:
        """Of the right sides at each column of x, as [column, i, j], by a complex step."""
        steps = 1e-40 * self.sizes
        moved = x[:, None, :] + 1j * np.diag(steps)[:, :, None]
        return np.moveaxis(self.right_sides(moved, t).imag / steps[None, :, None], 2, 0)

    def on_a_switch(self, x: np.ndarray) -> bool:
        nudges = np.diag(1e-4 * np.abs(x) + 1e-12 * self.sizes)
        signs = np.sign(self.surfaces(x[:, None] + np.hstack([nudges, -nudges])))
        return bool((signs != signs[:, :1]).any())

    def for_odeint(self, logs: np.ndarray, units: np.ndarray, width: float, budget: int) -> Callable[..., Any]:
        """The rates of ln(x/unit) where `logs`, else of x/unit. An `if` becomes a ramp of this relative width."""

        def above(a: float, b: float, yes: float, no: float) -> float:
            share = 0.5 + (a - b) / (width * (abs(a) + abs(b)))
            return yes if share >= 1 else no if share <= 0 else no + (yes - no) * share * share * (3 - 2 * share)

        # `_spend` raises StopIteration when the budget is gone, since odeint caps only the steps between two outputs.
        lines = ["def rates(_z, t):", "_spend()", f"{', '.join(self.names)}, = _z.tolist()"]
        results = []
        for name, right, log, unit in zip(self.names, self.rights, logs, units.tolist(), strict=True):
            held = f"{FLOOR} if {name} < {FLOOR} else 60.0 if {name} > 60.0 else {name}"
            lines.append(f"{name} = {unit!r} * " + (f"exp({held})" if log else name))
            results.append(f"({right}) / {name if log else repr(unit)}")
        space: dict[str, Any] = FOR_FLOATS | {"above": above, "_spend": iter(range(budget)).__next__}
        exec("\n    ".join([*lines, f"return [{', '.join(results)}]"]), space)
        return space["rates"]

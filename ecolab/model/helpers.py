"""The helpers that change along an orbit, such as cases = I + R. They can be plotted, and counted."""

from collections.abc import Mapping
from typing import NamedTuple

from ecolab.model.graph.expression import TIME, Expression, names_in, substitute
from ecolab.model.system import System, once_per_system
from ecolab.model.text.lowering import placeholders
from ecolab.model.text.statements import Role


class Helper(NamedTuple):
    name: str
    expression: Expression
    description: str


@once_per_system
def helpers_of(system: System) -> Mapping[str, Helper]:
    """Those that depend on the state or on time, written as `h = …` or as `h(t) = …`."""
    changing, found = {"t", *(symbol.name for symbol in system.state)}, {}
    for definition in system.definitions:
        statement, expression = definition.statement, definition.expression
        if statement.role is Role.FUNCTION and statement.arguments == ("t",):
            (expression,) = substitute([expression], {placeholders(statement.name, ("t",))["t"]: TIME})
        elif statement.role is not Role.QUANTITY:
            continue
        if names_in([expression]) & changing:
            description = "" if statement.comment == "aux" else statement.comment  # which only marks it as XPP's
            found[statement.spelling] = Helper(statement.spelling, expression, description)
    return found


@once_per_system
def countable_helpers(system: System) -> Mapping[str, Helper]:
    """Those that depend on the state. A column headed by any other is a driver, such as the temperature."""
    state = {symbol.name for symbol in system.state}
    return {name: helper for name, helper in helpers_of(system).items() if names_in([helper.expression]) & state}

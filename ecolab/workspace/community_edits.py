"""Changes to r and A of a Lotka–Volterra community. Each rewrites one species' equation in the model text."""

import itertools
import re
from dataclasses import replace

from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ZERO, substitute, symbol
from ecolab.model.system import System, once_per_system
from ecolab.model.text.characters import canonical
from ecolab.model.text.printing import printed
from ecolab.model.text.statements import Role
from ecolab.workspace.splicing import entry, spliced, with_text


@once_per_system
def coefficients(system: System, species: int) -> tuple[str, ...]:
    """Its r, and then its row of A, as model text."""
    rate, names = system.reduced_rates[species], {symbol(key): name for key, name in system.spellings.items()}
    parts = [rate, *(calculus.derivatives([rate], x)[0] for x in system.state)]
    return tuple(printed(part, names) for part in substitute(parts, dict.fromkeys(system.state, ZERO)))


def _equation(variables: tuple[str, ...], species: int, row: list[str]) -> str:
    terms = [] if row[0] == "0" else [row[0]]
    for name, factor in zip(variables, row[1:], strict=True):
        sign, size = ("-", factor[1:]) if re.fullmatch(r"-[^+-]*", factor) else ("+", factor)
        if size != "0":
            terms.append(
                f"{sign} " + ("" if size == "1" else f"({size}) " if re.search(r"[-+/]", size) else f"{size} ") + name
            )
    return f"{variables[species]}' = {variables[species]} ({' '.join(terms).removeprefix('+ ') or '0'})"


def _check_editable(document: Document) -> None:
    system = document.model.system
    if system.sizes:
        raise EcolabError(
            f"The number of species follows {listing(system.sizes)}, so change the text (Edit), or a slider."
        )
    if any(definition.statement.role is Role.CHANGE for definition in system.definitions):
        raise EcolabError("These rates come from random events, so change the text (Edit), or a slider.")


def set_coefficient(document: Document, species: int, column: int, typed: str, old_value: float) -> Document:
    """Column 0 is r. Equations that were typed as one family are all written out."""
    _check_editable(document)
    model, statements = document.model, [each.statement for each in document.model.system.definitions]
    origins = {s.name: s.source.origin or s.source for s in statements if s.role is Role.RATE}
    origin, lines = origins[canonical(model.variables[species])], []
    for k, name in enumerate(model.variables):
        if origins[canonical(name)] == origin:
            row = list(coefficients(model.system, k))
            if k == species:
                row[column] = entry(typed).replace("−", "-")
            lines.append(_equation(model.variables, k, row))
    changed = with_text(document, spliced(document.text, [(origin, "; ".join(lines))]), abs(old_value) or 0.5)
    if changed.model.variables != model.variables or not changed.model.system.is_lotka_volterra:
        raise EcolabError("An entry is a number or an expression in the parameters, and r and its row cannot all be 0.")
    return changed


def add_species(document: Document) -> Document:
    """Logistic, and at first with no effect on the others."""
    _check_editable(document)
    model = document.model
    taken = {*model.system.spellings, *(each.statement.name for each in model.system.definitions)}
    name = next(name for k in itertools.count(len(model.variables) + 1) if (name := f"x{k}") not in taken)
    changed = with_text(document, spliced(document.text, (), [f"{name}' = {name} (1 - {name})", f"{name}(0) = 0.1"]))
    return replace(changed, starts=tuple((*start, 0.1) for start in model.starts), until=document.until)

"""A whole model as LaTeX formulas. A family is shown once, as it was typed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from ecolab.errors import ModelError
from ecolab.model.system import Definition, System
from ecolab.model.text import syntax
from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.families import Families, closing
from ecolab.model.text.grammar import read_expression
from ecolab.model.text.latex import expression, name
from ecolab.model.text.source import Source, split
from ecolab.model.text.statements import EQUATIONS, Role
from ecolab.model.text.tokens import Vocabulary

_RANGE = r" in *\["


def derivative(variable: str) -> str:
    return rf"\frac{{d{name(variable)}}}{{dt}}"


@dataclass(frozen=True)
class Formula:
    latex: str
    source: Source  # all that was typed for it
    definitions: tuple[Definition, ...] = ()  # several for an event or a family; none for entries of a matrix
    is_family: bool = False


def left_side(definition: Definition) -> str:
    statement = definition.statement
    if statement.role is Role.UPDATE:
        return f"{name(f'{statement.name}_t')[:-1]}+1}}"
    if statement.role is Role.RATE:
        return derivative(statement.name)
    return name(statement.name) + (f"({', '.join(map(name, statement.arguments))})" if statement.arguments else "")


def right_side(definition: Definition, system: System) -> str:
    is_update = definition.statement.role is Role.UPDATE
    return expression(syntax.renamed(definition.tree, {x.name: f"{x.name}_t" for x in system.state if is_update}))


def joined(definitions: Sequence[Definition], system: System) -> str:
    """Without an event's rate."""
    sign = r"\to" if definitions[0].event_rate else "="
    return r",\; ".join(f"{left_side(each)} {sign} {right_side(each, system)}" for each in definitions[:6])


def event(changes: str, rate: str) -> str:
    return rf"{changes} \quad \text{{at}}\; {rate}"


def equations(system: System) -> list[str]:
    return [formula.latex for formula in formulas(system)]


def formulas(system: System) -> list[Formula]:
    """One for each equation or event, then one for each function and helper."""
    cells = system.projection.cells if system.projection else ()
    origins = dict.fromkeys(cell.origin for cell in cells if cell.general)
    found = [Formula(typed, origin, is_family=True) for origin in origins if (typed := _as_typed(origin, system))]
    ordered = sorted(system.definitions, key=lambda d: d.statement.role not in EQUATIONS)
    for _, group in groupby(
        ordered, key=lambda d: d.statement.event_rate or d.statement.source.origin or d.statement.source
    ):
        definitions = tuple(group)
        first, rate = definitions[0].statement, definitions[0].event_rate
        source, latex = first.source.origin or first.source, joined(definitions, system)
        if rate and first.event_rate:
            whole = first.source.origin or source.part(source.start, first.event_rate.end)
            found.append(Formula(event(latex, expression(rate)), whole, definitions))
        elif first.source.origin and (typed := _as_typed(source, system)):
            found.append(Formula(typed, source, definitions, is_family=True))
        else:
            found.append(Formula(latex, source, definitions, is_family=len(definitions) > 1))
    return found


def _as_typed(source: Source, system: System) -> str:
    """Each indexed name and each sum stands in as a plain name while the rest is read."""
    stand_ins: list[str] = []
    functions = {d.statement.name for d in system.definitions if d.statement.arguments}
    families = set(re.findall(rf"({NAME})\[", system.text))

    def stand_in(formula: str) -> str:
        stand_ins.append(formula)
        return f" ZqZ{len(stand_ins) - 1} "

    def plainer(text: str) -> str:
        if not (found := re.search(rf"(sum|prod) *\(|({NAME})\[", text)):
            return text
        end = closing(text, found.end() - 1)
        inner = Source(1, text, found.end(), end)
        if found[1] and (loops := Families.loops(inner)):
            signs = "".join(rf"\{found[1]}_{{{name(i)}={read(a)}}}^{{{read(b)}}}" for i, a, b in loops[1])
            is_one_term = len(list(split(loops[0], "+"))) == len(list(split(loops[0], "-"))) == 1
            term = loops[0].text if is_one_term else f"({loops[0].text})"
            middle = stand_in(signs + read(term))
        elif found[2] in families:
            middle = stand_in(f"{{{name(found[2])}}}_{{{','.join(read(index.text) for index in split(inner, ','))}}}")
        else:
            return text[: found.end()] + plainer(text[found.end() :])
        return text[: found.start()] + middle + plainer(text[end + 1 :])

    def read(text: str) -> str:
        text = plainer(text).strip()
        vocabulary = Vocabulary({canonical(word) for word in re.findall(NAME, text)} - functions, (), functions)
        formula = expression(read_expression(Source(1, text, 0, len(text)), vocabulary))
        return re.sub(r"\\mathrm\{ZqZ\}_\{(\d+)\}", lambda found: stand_ins[int(found[1])], formula)

    body, loops = Families.loops(source) or (source, [])
    try:
        left, right = (side.text for side in split(body, "="))
        subject = re.search(rf"{NAME}(?:\[.*?\])?", left[1:] if re.search(r"/ *dt", left) else left)
        assert subject
        rest, formula = left[left.index(subject[0]) + len(subject[0]) :], read(subject[0])
        if re.search("'|dt", rest):
            formula = rf"\frac{{d{formula}}}{{dt}}"
        elif "+" in rest:
            formula += "(t+1)"
        ranges = "".join(rf",\quad {name(i)} = {read(a)} \ldots {read(b)}" for i, a, b in loops)
        return f"{formula} = {read(re.split(_RANGE, right)[0])}{ranges}"
    except (ModelError, ValueError):
        return ""

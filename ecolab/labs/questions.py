"""The expressions and conditions in a lab: model text, with measures such as stable(N) or mean(P, s = 0.2)."""

import math
import re
from dataclasses import replace
from itertools import chain

from ecolab.document.document import Document
from ecolab.errors import EcolabError, ModelError
from ecolab.formatting import number
from ecolab.labs.measures import OF_A_PARAMETER, OF_A_VARIABLE, OF_THE_MODEL, measures_of
from ecolab.model.graph.expression import evaluate, symbol
from ecolab.model.text.characters import canonical, plain
from ecolab.model.text.grammar import read_expression
from ecolab.model.text.lowering import Scope
from ecolab.model.text.source import Source, check_brackets, split
from ecolab.model.text.tokens import Vocabulary

_MEASURE = re.compile(rf"\b({'|'.join([*OF_A_VARIABLE, *OF_A_PARAMETER, *OF_THE_MODEL])})\(")
_LONGEST = 1000


def value_of(expression: str, document: Document, origin: Document | None = None) -> float:
    """`origin` is the step as it was set up, for a measure that is asked about `initially`."""
    try:
        return _value(" ".join(plain(expression).split()), document, origin or document)
    except EcolabError as error:
        raise EcolabError(f"in '{expression[:60]}', {getattr(error, 'cause', error)}") from None


def holds(condition: str, document: Document, origin: Document | None = None) -> bool:
    """Comparisons joined by `and` and `or`. One with something that does not exist is false."""
    sides = [re.split(r"\band\b", side) for side in re.split(r"\bor\b", condition)]
    for test in chain.from_iterable(sides):
        if not re.search("[<>≤≥]", test):
            raise EcolabError(f"'{test.strip()[:60]}' is not a comparison. Write it like stable(N) > 1.")
    return any(all(value_of(f"if({test}, 1, 0)", document, origin) for test in side) for side in sides)


def filled_in(text: str, document: Document, origin: Document | None = None) -> str:
    """Each {{expression}} becomes its value, so that a step's words follow its parameters."""
    return re.sub(r"\{\{([^{}]+)\}\}", lambda match: number(value_of(match[1], document, origin)), text)


def _value(text: str, document: Document, origin: Document) -> float:
    if not 0 < len(text) <= _LONGEST:
        raise EcolabError(f"an expression has from 1 to {_LONGEST} characters.")
    check_brackets(Source(1, text, 0, len(text)))
    values = {canonical(name): value for name, value in document.model.parameters.items()}
    while match := _MEASURE.search(text):
        end = next(
            k
            for k in range(match.end(), len(text) + 1)
            if text.count("(", match.start(), k) == text.count(")", match.start(), k)
        )
        arguments = [part.text for part in split(Source(1, text, match.end(), end - 1), ",") if part.text]
        values[name := f"measured{len(values)}x"] = _measure(match[1], arguments, document, origin)
        text = f"{text[: match.start()]} {name} {text[end:]}"
    source, vocabulary, scope = Source(1, text, 0, len(text)), Vocabulary(values), Scope()
    tree = read_expression(source, vocabulary)
    for name in vocabulary.unknown:
        raise ModelError(
            f"'{name[:40]}' is no parameter or measure. For a variable, write a measure such as stable(N)."
        )
    scope.values |= {name: symbol(name) for name in values}
    return evaluate(scope.lower(tree, source), {"t": document.until or math.nan, **values})


def _measure(name: str, arguments: list[str], document: Document, origin: Document) -> float:
    subjects = [each for each in arguments if "=" not in each and each != "initially"]
    changed = origin if "initially" in arguments else document
    for key, _, expression in (map(str.strip, each.partition("=")) for each in arguments if "=" in each):
        if not math.isfinite(value := _value(expression, document, origin)):
            return math.nan
        changed = _with_change(changed, key, value)
    if len(subjects) != (0 if name in OF_THE_MODEL else 1):
        wanted = "no name" if name in OF_THE_MODEL else "one variable" if name in OF_A_VARIABLE else "one parameter"
        raise EcolabError(f"{name}() takes {wanted}, and then any changes such as K = 2.")
    measures, model = measures_of(changed), changed.model
    if name in OF_A_VARIABLE:
        return float(OF_A_VARIABLE[name](measures, model.variables.index(model.variable_named(subjects[0]))))
    return float(
        OF_A_PARAMETER[name](measures, model.parameter_named(subjects[0])) if subjects else OF_THE_MODEL[name](measures)
    )


def _with_change(document: Document, name: str, value: float) -> Document:
    """A parameter's value, a variable's start, or for t the last time."""
    model = document.model
    if name == "t":
        if value <= 0:
            raise EcolabError("t must be above zero.")
        return replace(document, until=value)
    if model.system.spellings.get(canonical(name), name) not in model.variables:
        return replace(document, parameters=model.with_parameters(**{name: value}).set_parameters)
    start = list(model.starts[0] if model.starts else [0.0] * len(model.variables))
    start[model.variables.index(model.variable_named(name))] = value
    return replace(document, starts=(tuple(start),))

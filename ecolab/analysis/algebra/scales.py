"""Scales as a user types them, and the scaled model at values that match the original's."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.results import Scaled
from ecolab.errors import EcolabError
from ecolab.formatting import editable
from ecolab.model.graph.expression import names_in, walk
from ecolab.model.model import Model, Point
from ecolab.model.text.characters import NAME, canonical, plain
from ecolab.model.text.printing import printed
from ecolab.model.text.source import Source, split
from ecolab.model.text.syntax import RESERVED

Chosen = tuple[tuple[str, str, str], ...]  # the old letter, the new one, and the formula for it
_LONGEST = 500


def _example(letters: Letters) -> str:
    return f"u = {letters.model.variables[0]}/{next(iter(letters.model.parameters), '10')}"


def read_scales(letters: Letters, text: str) -> Chosen:
    """From lines such as 'u = N/K, τ = r t'. One may be typed the other way round, as N = K u."""
    text, chosen = plain(" ".join(text.replace(";", ",").split()))[:_LONGEST], dict[str, tuple[str, str, str]]()
    for part in (each.text for each in split(Source(1, text, 0, len(text)), ",") if each.text):
        if not (typed := re.fullmatch(rf"({NAME}) *=(.*\S.*)", part)):
            raise EcolabError(f"'{part[:40]}' is not a definition. Write one such as {_example(letters)}.")
        try:
            old, new, formula = _scale(letters, typed[1], typed[2].strip())
        except EcolabError as error:
            raise EcolabError(f"In '{part[:40]}', {getattr(error, 'cause', error)}") from None
        if old in chosen or canonical(new) in (canonical(each[1]) for each in chosen.values()):
            raise EcolabError(
                f"'{old if old in chosen else new}' is used twice. Give each letter one scale of its own."
            )
        chosen[old] = old, new, formula
    return tuple(chosen.values())


@np.errstate(all="ignore")
def _scale(letters: Letters, left: str, right: str) -> tuple[str, str, str]:
    olds = {canonical(name): name for name in (*letters.model.variables, "t")}
    known = {*letters.system.spellings, "t"}
    left, right = (formulas.with_greek_letters(side, known) for side in (left, right))
    news = [name for name in formulas.names_in(right) if canonical(name) not in known]
    is_turned = canonical(left) in olds and len(news) == 1
    new = news[0] if is_turned else left
    if canonical(new) in (*known, *RESERVED):
        raise EcolabError(f"'{new}' is already in use. Give the scaled letter a new name, as in {_example(letters)}.")
    root = formulas.read(right, {*known, canonical(new)} if is_turned else known)[1]
    changing = [name for name in names_in([root]) if name in olds or name == canonical(new)]
    values = letters.samples(20, 0, (0.3,)) | {canonical(new): np.linspace(1, 2, 20)}
    if len(changing) != 1 or not np.allclose(
        3 * formulas.evaluate_nodes(walk([root]), values),
        formulas.evaluate_nodes(walk([root]), values | {changing[0]: 3 * values[changing[0]]}),
        atol=0,
    ):
        raise EcolabError(f"a scale must be one variable, or t, times parameters, as in {_example(letters)}.")
    old, text = olds[canonical(left) if is_turned else changing[0]], printed(root, {})
    if old == "t" and letters.system.updates:
        raise EcolabError("time is counted in generations, so it cannot be scaled. Leave that out.")
    return old, new, f"{old}/({formulas.substituted(text, {canonical(new): '1'})})" if is_turned else text


def _value(model: Model, formula: str, state: Point | None = None) -> float:
    values = {canonical(name): value for name, value in model.parameters.items()}
    values |= {x.name: value for x, value in zip(model.system.state, state or (), strict=bool(state))}
    return float(formulas.evaluate(formula, values))


def speed_of(model: Model, scaled: Scaled) -> float:
    return _value(model, scaled.time)


def scaled_state(model: Model, scaled: Scaled, state: Point) -> Point:
    return tuple(_value(model, formula, state) for formula in scaled.variables.values())


def _lines(model: Model, scaled: Scaled) -> Iterator[str]:
    own = zip(scaled.variables.items(), scaled.equations, model.system.variables, strict=True)
    for (name, formula), side, variable in own:
        label = variable.label.rpartition(", ")[0]
        yield (
            f"{name}{'(t+1)' if model.system.updates else chr(39)} "
            f"= {side}  # {f'scaled {label}' if label else formula}"
        )
    described = {parameter.name: parameter.description for parameter in model.system.parameters}
    for name, formula in scaled.parameters.items():
        value, meaning = _value(model, formula), described.get(formula, "") if name == formula else formula
        line = f"{name} = {editable(float(f'{value:.12g}')) if math.isfinite(value) else 1}"
        yield f"{line}  # {meaning}" if meaning else line


def with_model_text(model: Model, scaled: Scaled) -> Scaled:
    """Its parameters have the values that match the model's. One that is undefined there is given as 1."""
    return replace(scaled, model="\n".join(_lines(model, scaled)) + "\n")


def require_defined(model: Model, scaled: Scaled) -> None:
    ones = (1.0,) * len(model.variables)
    for formula in (*scaled.variables.values(), scaled.time, *scaled.parameters.values()):
        value = _value(model, formula, ones)
        if not math.isfinite(value) or (value == 0 and formula not in scaled.parameters.values()):
            raise EcolabError(
                f"The scaling {formula} is {'zero' if value == 0 else 'undefined'} at these values. "
                "Choose another scale, or move its parameters."
            )
    if speed_of(model, scaled) < 0:
        raise EcolabError(
            f"{scaled.time} is negative at these values, so scaled time would run backward. "
            "Type its opposite as the scale."
        )

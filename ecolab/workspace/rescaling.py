"""From a model to its scaled twin in the catalogue, at matching values."""

import math
from dataclasses import replace

import numpy as np

from ecolab.analysis.invariants.functions import StateFunction
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import catalogue, opening
from ecolab.files.opening import Opened
from ecolab.model.model import Model, Point
from ecolab.model.text import latex


def substitution(document: Document) -> list[str]:
    """In LaTeX, a line for the variables and time, and a line for the parameters."""
    scaling = document.scaling
    if not scaling:
        return []

    def definitions(texts: dict[str, str]) -> list[str]:
        trees = (StateFunction.read(document.model, text).definition.tree for text in texts.values())
        return [f"{latex.name(name)} = {latex.expression(tree)}" for name, tree in zip(texts, trees, strict=True)]

    lines = (
        [*definitions(dict(scaling.variables)), definitions({"τ": scaling.time})[0] + r"\,t"],
        definitions(dict(scaling.parameters)),
    )
    return [r",\quad ".join(line) for line in lines if line]


def _value(model: Model, text: str, state: Point = (0.0, 0.0)) -> float:
    value = float(StateFunction.read(model, text)(np.array(state)))
    if not math.isfinite(value):
        raise EcolabError(f"The scaling {text} is undefined at these values. Move its parameters away from zero.")
    return value


def scaled_twin(document: Document) -> Opened:
    scaling, model = document.scaling, document.model
    if not scaling or scaling.twin not in catalogue.entries():
        raise EcolabError("This model's scaled twin is not in the catalogue.")
    twin = opening.open_source(scaling.twin).document
    if set(scaling.variables) != set(twin.model.variables):
        raise EcolabError(f"The scaling must define the twin's variables, {' and '.join(twin.model.variables)}.")

    def scaled(state: Point) -> Point:
        return tuple(_value(model, scaling.variables[name], state) for name in twin.model.variables)

    matched = twin.model.with_parameters(**{name: _value(model, text) for name, text in scaling.parameters.items()})
    if len(model.view) == len(model.variables):
        corners = (scaled(corner) for corner in zip(*(model.view[name] for name in model.variables), strict=True))
        matched = matched.with_view(
            **dict(zip(matched.variables, map(sorted, zip(*corners, strict=True)), strict=True))
        )
    until = abs((model.until or 0) * _value(model, scaling.time)) or twin.until
    starts = tuple(map(scaled, model.starts))
    return Opened(replace(twin, parameters=matched.set_parameters, view=matched.set_view, starts=starts, until=until))

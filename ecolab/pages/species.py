"""A species' name, colour and dashes, which are the same in every view."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ecolab.explain.sentences.names import nouns_of
from ecolab.model.helpers import Helper
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system
from ecolab.model.text.characters import display_name
from ecolab.plot.marks import DASHED, SOLID, SPECIES_DASHES, Label
from ecolab.plot.plot import Key

NULLCLINE_DASHES = (SOLID, DASHED)


@once_per_system
def _titles(system: System) -> tuple[str, ...]:
    uses, titles = Counter(variable.title for variable in system.variables), []
    for variable, noun in zip(system.variables, nouns_of(system), strict=True):
        own = noun.words if noun.is_symbol else variable.title  # a comment such as "logistic growth" is no name
        titles.append(own if uses[variable.title] == 1 else variable.label)
    return tuple(titles)


def names(model: Model, helpers: Sequence[Helper] = ()) -> list[str]:
    """Those that share a name, as the members of a family do, are told apart by their symbols."""
    return [*_titles(model.system), *(display_name(helper.name) for helper in helpers)]


def key(index: int, name: str) -> Key:
    return Key(name, index, SPECIES_DASHES[index % len(SPECIES_DASHES)])


def nullcline_name(model: Model, index: int, points: np.ndarray) -> Label:
    return Label.beside(points, f"{names(model)[index]} unchanged", index)


def nullcline_keys(shown: Sequence[tuple[int, int]]) -> list[Key]:
    """From pairs of a species and its dashes' number. The curves carry their names, so they share one entry."""
    keys = [Key("", species, NULLCLINE_DASHES[dashes]) for species, dashes in shown]
    return [*keys[:-1], *(last._replace(label="nullclines" if keys[1:] else "nullcline") for last in keys[-1:])]

"""Reads and checks interventions, from a file or from the window."""

import math

from ecolab.document.checked_table import Table
from ecolab.errors import EcolabError
from ecolab.kinds import Ability, kind_of
from ecolab.model.interventions import MOST_INTERVENTIONS, Intervention, Removal, Spell
from ecolab.model.model import Model, finite


def checked(interventions: tuple[Intervention, ...]) -> tuple[Intervention, ...]:
    if len(interventions) > MOST_INTERVENTIONS:
        raise EcolabError(f"There can be at most {MOST_INTERVENTIONS} interventions. Remove some.")
    for each in interventions:
        if isinstance(each, Spell) and not 0 <= each.start < each.end < math.inf:
            raise EcolabError(f"The change to {each.parameter} must start at time 0 or later, and end after it starts.")
        if isinstance(each, Removal) and not each.time > 0:
            raise EcolabError(f"The removal of {each.variable} must come after time 0. Or change the start instead.")
        if isinstance(each, Removal) and not 0 < each.share < 1:
            raise EcolabError(f"The share of {each.variable} removed must be more than none, and less than all.")
    return interventions


def read_interventions(table: Table, model: Model) -> tuple[Intervention, ...]:
    def one(entry: Table) -> Intervention:
        def numbers(*keys: str) -> list[float]:
            return [finite(entry.raw(key), f"interventions.{key}") for key in keys]

        if variable := entry.get("variable", str):
            return Removal(model.variable_named(variable), *numbers("share", "time"))
        if (name := model.parameter_named(entry.required("parameter", str))) in model.system.sizes:
            raise EcolabError(
                f"'{name}' sets the model's size, so it cannot change during a run. Remove that intervention."
            )
        return Spell(name, *numbers("value", "start", "end"))

    found = checked(table.read_each("interventions", one))
    if found:
        kind_of(model).require(Ability.INTERVENE)
    return found

"""What every kind of model says about itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from ecolab.engine.solvers.rows import Orbit
from ecolab.engine.solvers.solution import Solution
from ecolab.errors import EcolabError
from ecolab.model.model import Model
from ecolab.model.system import System

ALL_STEPS = 1_000_000  # shared among the orbits on screen, which bounds a frame's time and memory

# (model, starts, until, rtol, interval between rows) → each orbit as rows of numbers
Simulate = Callable[[Model, np.ndarray, float, float, float | None], list[Orbit]]
# (model, starts, until, backward too, rtol, checkpoint) → orbits that can be read at any time
Solve = Callable[[Model, np.ndarray, float, bool, float, Callable[[], None]], Solution]


class Ability(StrEnum):
    FIT = "be fitted to counts"
    SWEEP = "be swept for bifurcations"
    INTERVENE = "have interventions"


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind:
    """Traits and abilities are off unless a kind claims them, so a new kind is never mistaken for a flow."""

    noun: str
    recognises: Callable[[System], bool]
    simulate: Simulate
    solve: Solve
    discrete_time: bool = False  # time is counted in steps, and stability is read from the unit circle
    differential: bool = False  # the state follows ordinary differential equations, backward as well as forward
    staged: bool = False  # the variables are the classes of one population, under a projection matrix
    random: bool = False  # it can also be run as random events
    has_populations: bool = True  # otherwise the variables are chances
    abilities: frozenset[Ability] = frozenset()
    refusals: Mapping[Ability, str] = field(default_factory=dict)  # better words than the usual ones
    script_remark: str = ""  # for the head of an exported script

    def can(self, ability: Ability) -> bool:
        return ability in self.abilities

    def require(self, ability: Ability) -> None:
        if not self.can(ability):
            raise EcolabError(self.refusals.get(ability, f"{self.noun.capitalize()} cannot {ability}."))


NOT_EQUATIONS = "Only a flow or a map can be fitted to counts. Write this model as equations, or open another."

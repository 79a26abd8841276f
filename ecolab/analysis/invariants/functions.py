"""A function of the state, given as text in the model's own names: its values and its rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecolab.analysis.plane.nullclines import grid_of
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.errors import EcolabError, ModelError
from ecolab.model.graph.expression import Expression, names_in
from ecolab.model.model import Model
from ecolab.model.system import Definition

NAME = "function_of_the_state"


@dataclass(frozen=True, eq=False)
class StateFunction:
    model: Model  # the original, with this function added as a helper
    definition: Definition

    @classmethod
    def read(cls, model: Model, text: str, **constants: float) -> "StateFunction":
        constants = {name: value for name, value in constants.items() if name not in model.system.spellings}
        lines = [model.text, *(f"{name} = 0" for name in constants), f"{NAME}(t) = {' '.join(text.split())}"]
        try:
            extended = Model.from_text("\n".join(lines)).with_parameters(**model.system.sizes)
        except ModelError as error:
            raise EcolabError(error.cause.partition(" To make it a parameter")[0]) from None
        definition = extended.system.definitions[-1]
        known = {x.name for x in (*extended.system.state, *extended.system.parameter_symbols)}
        if definition.statement.name != NAME or len(extended.parameters) != len(model.parameters) + len(constants):
            raise EcolabError("write one expression, with no '='.")
        if not names_in([definition.expression]) <= known:
            raise EcolabError("it must not depend on t.")
        return cls(extended.with_parameters(**model.parameters, **constants), definition)

    @cached_property
    def rate_terms(self) -> tuple[Expression, ...]:
        """Their sum is its derivative along orbits."""
        system = self.model.system
        gradient = evaluate.jacobian_of(system, (self.definition.expression,))
        return tuple(slope * rate for slope, rate in zip(gradient, system.rates, strict=True))

    def __call__(self, states: np.ndarray) -> np.ndarray:
        return evaluate.values(self.model, (self.definition.expression,), states)[0].reshape(states.shape[:-1])

    @np.errstate(all="ignore")
    def rate(self, states: np.ndarray) -> np.ndarray:
        """Exactly zero where it is lost in the rounding of its terms."""
        terms = evaluate.values(self.model, self.rate_terms, states)
        total = terms.sum(axis=0)
        return np.where(np.abs(total) <= 1e-9 * np.abs(terms).sum(axis=0), 0, total).reshape(states.shape[:-1])


def inner_grid(region: Region, cells: int = 160) -> tuple[np.ndarray, np.ndarray]:
    """Shares along each axis, kept off the edges where logarithms fail, and the states there."""
    shares = np.linspace(2e-4, 1 - 1.7e-4, cells + 1)
    return shares, grid_of(region, shares)

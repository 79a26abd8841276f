"""What is done to a model from outside, at set times. Orbits obey these; equilibria and verdicts are without them."""

from collections.abc import Sequence
from dataclasses import dataclass

from ecolab.formatting import number
from ecolab.model.text.characters import display_name

MOST_INTERVENTIONS = 100


@dataclass(frozen=True)
class Spell:
    """A parameter takes another value from `start` until just before `end`. Of two that overlap, the later wins."""

    parameter: str
    value: float
    start: float
    end: float

    @property
    def subject(self) -> str:
        return self.parameter

    @property
    def times(self) -> tuple[float, ...]:
        return self.start, self.end

    def __str__(self) -> str:
        return f"{display_name(self.parameter)} = {number(self.value)}"


@dataclass(frozen=True)
class Removal:
    """A share of a population, above 0 and below 1, goes at an instant."""

    variable: str
    share: float
    time: float

    @property
    def subject(self) -> str:
        return self.variable

    @property
    def times(self) -> tuple[float, ...]:
        return (self.time,)

    def __str__(self) -> str:
        return f"−{number(100 * self.share)}% {display_name(self.variable)}"


Intervention = Spell | Removal


def values_at(interventions: Sequence[Intervention], time: float) -> dict[str, float]:
    return {i.parameter: i.value for i in interventions if isinstance(i, Spell) and i.start <= time < i.end}


def last_time(interventions: Sequence[Intervention], until: float) -> float:
    """After this, the model is left to itself up to `until`."""
    return max((i.times[-1] for i in interventions if i.times[0] <= until), default=0.0)

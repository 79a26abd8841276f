"""The bifurcations found along one slider, which hold while the other parameters stay as they were."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ecolab.analysis.bifurcations.results import Event
from ecolab.model.level import level_of
from ecolab.model.model import Model


def all_but(model: Model, *names: str) -> Hashable:
    """What a sweep over these parameters depends on. For a closed model, the start is part of that."""
    level = level_of(model)
    start = level and (level.follows_the_text or model.starts[0])
    return model.text, tuple(item for item in model.parameters.items() if item[0] not in names), names, start


@dataclass(frozen=True, eq=False)
class Landmarks:
    parameter: str = ""
    key: Hashable = None
    events: Sequence[Event] = ()

    def along(self, model: Model, name: str) -> Sequence[Event]:
        return self.events if self.events and name == self.parameter and self.key == all_but(model, name) else ()

    def reached(self, model: Model) -> tuple[Event, ...]:
        """Those that the slider stands exactly on."""
        value = model.parameters.get(self.parameter)
        return tuple(event for event in self.along(model, self.parameter) if event.value == value)

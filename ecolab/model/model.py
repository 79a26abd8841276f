"""The immutable Model: a system, with the values in play."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from types import MappingProxyType

import numpy as np

from ecolab.errors import EcolabError, suggestion
from ecolab.formatting import listing
from ecolab.model.graph.expression import evaluate
from ecolab.model.interventions import Intervention, values_at
from ecolab.model.projection import Numbers
from ecolab.model.system import Interval, System
from ecolab.model.text.characters import canonical
from ecolab.model.text.parser import parse_system

Point = tuple[float, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A model and its parameter values. Get one from `ecolab.load` or `ecolab.parse`.

    Public: `kind`, `text`, `title`, `variables`, `parameters`, `notices`, `view`, `starts`, `with_parameters`
    and `with_view`. The rest is internal.
    """

    system: System
    title: str = ""
    # What has been set, over what the text says.
    set_parameters: Mapping[str, float] = field(default_factory=dict)
    set_view: Mapping[str, Interval] = field(default_factory=dict)
    set_starts: tuple[Point, ...] | None = None
    until: float | None = None
    interventions: tuple[Intervention, ...] = ()
    numbers: Numbers | None = None  # a matrix too full to write as text; the text's entries go over it
    file_notices: tuple[str, ...] = ()
    document: object = None  # the one it was loaded from, which knows how to draw it

    def __post_init__(self) -> None:
        """If a size has been set, the system is read afresh, and what no longer fits it is let go."""
        if not self.system.sizes:
            return
        sizes = tuple(sorted(item for item in self.set_parameters.items() if item[0] in self.system.sizes))
        same = all(value == self.system.sizes[name] for name, value in sizes)
        system = self.system if same else parse_system(self.text, sizes)
        names, size = set(system.spellings.values()), len(system.variables)
        changes = {
            "system": system,
            "set_parameters": {name: value for name, value in self.set_parameters.items() if name in names},
            "set_view": {name: ends for name, ends in self.set_view.items() if name in names},
            "set_starts": self.set_starts and tuple((start + start[-1:] * size)[:size] for start in self.set_starts),
            "interventions": tuple(each for each in self.interventions if each.subject in names),
        }
        for name, value in changes.items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_text(cls, text: str) -> "Model":
        return cls(parse_system(text))

    def __repr__(self) -> str:
        return f"<Model {self.title or self.kind}: variables {self.variables}, parameters {dict(self.parameters)}>"

    def __reduce__(self) -> tuple[object, ...]:
        # The graph is shared by identity, so a copy is read afresh from the text.
        settings = self.title, dict(self.set_parameters), dict(self.set_view), self.set_starts, self.until
        return _rebuild, (self.text, (*settings, self.interventions, self.numbers))

    @property
    def kind(self) -> str:
        return self.system.kind

    @property
    def text(self) -> str:
        return self.system.text

    @property
    def notices(self) -> tuple[str, ...]:
        return self.file_notices + self.system.notices

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.system.variables)

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        return MappingProxyType({p.name: self.set_parameters.get(p.name, p.value) for p in self.system.parameters})

    @cached_property
    def parameter_values(self) -> np.ndarray:
        return np.array(list(self.parameters.values()), dtype=float)

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for two models exactly when their rates are."""
        return self.text, self.parameter_values.tobytes(), self.numbers

    def key_of_rate(self, index: int) -> tuple[object, ...]:
        """Like `key`, for one variable's rate: it ignores the parameters which that rate does not use."""
        return self.text, self.parameter_values[self.system.parameters_of_rates[index]].tobytes()

    @cached_property
    def view(self) -> Mapping[str, Interval]:
        """The range of each variable that has been given one."""
        # Always at the text's own values: a view that moved with the sliders would hide what they do.
        defaults = {canonical(parameter.name): parameter.value for parameter in self.system.parameters}
        written = {
            variable.name: (evaluate(variable.view[0], defaults), evaluate(variable.view[1], defaults))
            for variable in self.system.variables
            if variable.view
        }
        return MappingProxyType({**written, **self.set_view})

    @cached_property
    def written_start(self) -> Mapping[str, float]:
        """The start of each variable that the text gives one."""
        values = ((canonical(name), value) for name, value in self.parameters.items())
        return _starts(self.system, tuple(item for item in values if item[0] in self.system.names_in_starts))

    @cached_property
    def starts(self) -> tuple[Point, ...]:
        if self.set_starts is not None:
            return self.set_starts
        start = tuple(self.written_start.values())
        return (start,) if len(start) == len(self.variables) and all(map(math.isfinite, start)) else ()

    @property
    def start_example(self) -> str:
        missing = next((name for name in self.variables if name not in self.written_start), self.variables[0])
        return f"{'n[1]' if self.system.projection else missing}(0) = 1"

    def with_parameters(self, /, **values: float) -> "Model":
        sizes = {
            name: value
            for name, value in values.items()
            if self.system.spellings.get(canonical(name)) in self.system.sizes
        }
        model = self
        for batch in (sizes, values) if sizes else (values,):  # a size may bring the other parameters into being
            changes = {model.parameter_named(name): finite(value, name) for name, value in batch.items()}
            model = replace(model, set_parameters={**model.set_parameters, **changes})
        return model

    def during(self, time: float) -> "Model":
        """With the parameters that its interventions give it at this time."""
        changes = values_at(self.interventions, time)
        return replace(self, set_parameters={**self.set_parameters, **changes}) if changes else self

    @cached_property
    def undisturbed(self) -> "Model":
        return replace(self, interventions=()) if self.interventions else self

    def with_view(self, /, **ranges: Iterable[float]) -> "Model":
        changes = {self.variable_named(name): interval(ends, name) for name, ends in ranges.items()}
        return replace(self, set_view={**self.set_view, **changes})

    def parameter_named(self, name: str) -> str:
        """The declared spelling of a parameter."""
        spelling = self.system.spellings.get(canonical(name), "")
        if spelling in self.parameters:
            return spelling
        if spelling:
            raise EcolabError(f"'{name}' is a variable, not a parameter. Give it a start instead.")
        for definition in self.system.definitions:
            if definition.statement.name == canonical(name):
                raise EcolabError(
                    f"'{name}' is a helper quantity, worked out on line {definition.statement.source.line}, "
                    "so it cannot be set. Set the parameters it is made from."
                )
        known = f"Its parameters are {listing(list(self.parameters)[:30])}." if self.parameters else "It has none."
        raise EcolabError(f"The model has no parameter '{name}'.{suggestion(name, self.parameters)} {known}")

    def variable_named(self, name: str) -> str:
        spelling = name if name in self.variables else self.system.spellings.get(canonical(name), "")
        if spelling not in self.variables:
            raise EcolabError(f"The model has no variable '{name}'. Use {listing(self.variables[:30], 'or')}.")
        return spelling


@lru_cache(maxsize=8)
def _starts(system: System, values: tuple[tuple[str, float], ...]) -> Mapping[str, float]:
    return {variable.name: evaluate(variable.start, dict(values)) for variable in system.variables if variable.start}


def _rebuild(text: str, settings: tuple) -> Model:
    return Model(parse_system(text), *settings)


def finite(value: object, name: str) -> float:
    try:
        result = math.nan if isinstance(value, bool | str) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not math.isfinite(result):
        raise EcolabError(f"'{name}' must be a finite number, not {repr(value)[:40]}.")
    return result


def interval(ends: object, name: str) -> Interval:
    pair = list(ends) if isinstance(ends, Iterable) else []
    if len(pair) != 2:
        raise EcolabError(f"The range of '{name}' must be two numbers, low then high.")
    low, high = finite(pair[0], name), finite(pair[1], name)
    if low >= high:
        raise EcolabError(f"The range of '{name}' is empty: {low:g} to {high:g}. Put the smaller number first.")
    if not 1e-12 * max(abs(low), abs(high), 1e-288) <= high - low <= 1e300:
        raise EcolabError(f"The range of '{name}' is too narrow or too wide to compute with. Choose another.")
    return low, high

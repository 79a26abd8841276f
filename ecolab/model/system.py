"""What model text defines: everything about a model except the values in play."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from ecolab.model.graph import calculus
from ecolab.model.graph.expression import Expression, Operation, names_in, symbol, walk
from ecolab.model.projection import Projection
from ecolab.model.text.characters import canonical, display_name
from ecolab.model.text.statements import Statement
from ecolab.model.text.syntax import Tree

Interval = tuple[float, float]


@dataclass(frozen=True)
class Variable:
    name: str  # as spelled on the left of its equation
    rate: Expression  # for a map, the change over one generation
    description: str = ""
    start: Expression | None = None
    view: tuple[Expression, Expression] | None = None

    @property
    def phrase(self) -> str:
        """Its comment, if that is short enough to be a name."""
        return self.description if len(self.description) <= 30 and "=" not in self.description else ""

    @property
    def title(self) -> str:
        """For a legend or a sentence: 'prey', or else 'N'."""
        return self.phrase or display_name(self.name)

    @property
    def label(self) -> str:
        """For an axis: 'prey, N'."""
        return f"{self.phrase}, {display_name(self.name)}" if self.phrase else display_name(self.name)


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    range: Interval | None = None
    description: str = ""


@dataclass(frozen=True)
class Definition:
    """An equation, an event's change, a function or a helper, as typed."""

    statement: Statement
    tree: Tree
    expression: Expression
    event_rate: Tree | None = None


@dataclass(frozen=True)
class Event:
    text: str
    line: int
    rate: Expression
    after: tuple[Expression, ...]  # the state that it leads to

    def __str__(self) -> str:
        return f"line {self.line}: the event '{self.text}'"


@dataclass(frozen=True, eq=False)
class System:
    text: str
    variables: tuple[Variable, ...]
    parameters: tuple[Parameter, ...]
    definitions: tuple[Definition, ...]
    notices: tuple[str, ...]
    updates: tuple[Expression, ...] = ()  # a map's next generation
    events: tuple[Event, ...] = ()  # only if every variable changes by events alone
    only_waits: bool = False  # the text has rates p(t) and no equation; each variable is a chance of no event yet
    projection: Projection | None = None
    sizes: Mapping[str, float] = field(default_factory=dict)  # the parameters that say how large a family is
    unused: tuple[str, ...] = ()  # the parameters that no other line names
    # For a closed model on one level: the system as it was typed, and the classes that its totals have removed.
    whole: "System | None" = None
    remainders: tuple[Expression, ...] = ()
    _derived: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def kind(self) -> str:
        return "matrix" if self.projection else "map" if self.updates else "flow"

    def derived(
        self,
        variables: Iterable[Variable],
        updates: Iterable[Expression] = (),
        per_capita: Iterable[Expression | None] | None = None,
    ) -> "System":
        """Other equations in the same parameters. `per_capita` overrides what their form would say."""
        system = replace(self, variables=tuple(variables), updates=tuple(updates), events=(), sizes={}, _derived={})
        if per_capita is not None:
            system.__dict__["per_capita"] = tuple(per_capita)
        return system

    @property
    def right_sides(self) -> tuple[Expression, ...]:
        return self.updates or self.rates

    @cached_property
    def state(self) -> tuple[Expression, ...]:
        return tuple(symbol(canonical(variable.name)) for variable in self.variables)

    @cached_property
    def parameter_symbols(self) -> tuple[Expression, ...]:
        return tuple(symbol(canonical(parameter.name)) for parameter in self.parameters)

    @cached_property
    def rates(self) -> tuple[Expression, ...]:
        return tuple(variable.rate for variable in self.variables)

    @cached_property
    def per_capita(self) -> tuple[Expression | None, ...]:
        """f for each variable whose equation is x' = x f, else None."""
        return tuple(calculus.per_capita(rate, x) for rate, x in zip(self.rates, self.state, strict=True))

    @cached_property
    def reduced_rates(self) -> tuple[Expression, ...]:
        """The per-capita rate where there is one, else the rate."""
        return tuple(f or rate for f, rate in zip(self.per_capita, self.rates, strict=True))

    @cached_property
    def is_lotka_volterra(self) -> bool:
        """Whether it is a flow in which every rate per head is linear in the populations."""
        shaped = not self.updates and not self.projection and self.autonomous and all(self.per_capita)
        return shaped and calculus.is_affine(self.reduced_rates, self.state)

    @cached_property
    def used_names(self) -> set[str]:
        """Canonical names that the rates depend on."""
        entries = self.projection.expressions if self.projection else ()
        return names_in([*self.rates, *entries]) | {canonical(name) for name in self.sizes}

    @cached_property
    def parameters_of_rates(self) -> list[list[int]]:
        used = [names_in([rate]) for rate in self.rates]
        return [[i for i, parameter in enumerate(self.parameter_symbols) if parameter.name in names] for names in used]

    @cached_property
    def names_in_starts(self) -> set[str]:
        return names_in(variable.start for variable in self.variables if variable.start)

    @property
    def autonomous(self) -> bool:
        return "t" not in self.used_names

    @cached_property
    def spellings(self) -> Mapping[str, str]:
        """The declared spelling of each variable and parameter, by canonical name."""
        names = [variable.name for variable in self.variables] + [parameter.name for parameter in self.parameters]
        return {canonical(name): name for name in names}


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def once_per_system(
    derive: Callable[Concatenate[System, Arguments], Result],
) -> Callable[Concatenate[System, Arguments], Result]:
    """Keeps the result with the system, so that moving a slider derives nothing afresh."""

    @wraps(derive)
    def remembered(system: System, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        key = (derive, arguments, tuple(keywords.items()))
        if key not in system._derived:
            system._derived[key] = derive(system, *arguments, **keywords)
        result: Result = system._derived[key]
        return result

    return remembered


@once_per_system
def linear_sums(system: System) -> list[tuple[Expression, list[int]]]:
    """Each sum in the equations that is linear in the variables, with those in it; the longest first.

    A large model has too many to be worth listing.
    """
    if len(system.state) > 12:
        return []
    sums = []
    for node in walk(system.right_sides):
        if node.operation in (Operation.ADD, Operation.SUBTRACT) and calculus.is_affine([node], system.state):
            names = names_in([node])
            if "t" not in names and (own := [k for k, x in enumerate(system.state) if x.name in names]):
                sums.append((node, own))
    return sorted(sums, key=lambda item: -len(item[1]))

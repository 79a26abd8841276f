"""A document: everything that is saved, as one immutable value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from ecolab.document.lab import LabOf, StepOf, Work
from ecolab.document.observations import Observations
from ecolab.model.interventions import Intervention
from ecolab.model.model import Model, Point
from ecolab.model.projection import Numbers
from ecolab.model.system import Interval
from ecolab.model.text.parser import parse_system

Step = StepOf["Document"]
Lab = LabOf["Document"]

FLOW_STYLES = ("arrows", "streamlines", "none")
LYAPUNOV_FORMS = ("none", "logarithmic", "quadratic", "typed")
MOST_ORBITS = 2000
MOST_RUNS = 100_000


@dataclass(frozen=True, kw_only=True)
class Display:
    """The settings that several pages share. A page's own are in `options`, and it declares them itself."""

    page: str = ""  # the model's first, if it has no page of this name
    flow: str = "arrows"
    lyapunov: str = "none"
    backward: bool = False
    logarithmic: tuple[str, ...] = ()  # variables
    axes: tuple[str, ...] = ()  # of many variables, those on show; a name that the model lacks is passed over
    swept: str = ""  # the parameter that a diagram runs over
    second: str = ""  # with it, the other axis of a landscape
    fixed: tuple[str, ...] = ()  # the parameters and starts that a fit leaves alone
    fit_logarithms: bool = False
    runs: int = 500
    seed: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Preset:
    """Parameters and a view that it leaves out are the text's; starts and a time, the first preset's."""

    name: str
    note: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    view: Mapping[str, Interval] = field(default_factory=dict)
    starts: tuple[Point, ...] | None = None
    until: float | None = None
    choices: Mapping[str, str] = field(default_factory=dict)
    interventions: tuple[Intervention, ...] = ()


@dataclass(frozen=True)
class Choice:
    """A menu of definitions for one function or helper. Picking an option rewrites that line of the text."""

    name: str
    options: Mapping[str, str]
    plot: bool = False


@dataclass(frozen=True)
class Scaling:
    """How this model becomes a built-in one: the twin's variables and parameters, and the rate that scales time."""

    twin: str
    variables: Mapping[str, str]
    time: str
    parameters: Mapping[str, str]


@dataclass(frozen=True)
class Ghost:
    """A portrait pinned for comparison."""

    text: str
    parameters: Mapping[str, float]
    starts: tuple[Point, ...]
    until: float | None
    interventions: tuple[Intervention, ...] = ()


@dataclass(frozen=True)
class Selection:
    orbit: int | None = None
    equilibrium: Point | None = None  # the one nearest this is chosen, so the choice follows it as it moves
    period: int | None = None  # if a map's cycle is chosen; `equilibrium` is then its lowest point


@dataclass(frozen=True)
class Document:
    """`parameters`, `ranges`, `view`, `starts` and `until` hold only what has been set over the text."""

    text: str
    title: str = ""
    group: str = ""
    order: float | None = None
    summary: str = ""
    described: str = ""  # the text that the summary and the presets' notes are about, once the equations differ from it
    parameters: Mapping[str, float] = field(default_factory=dict)
    ranges: Mapping[str, Interval] = field(default_factory=dict)
    view: Mapping[str, Interval] = field(default_factory=dict)
    starts: tuple[Point, ...] | None = None
    until: float | None = None
    interventions: tuple[Intervention, ...] = ()
    numbers: Numbers | None = None  # a matrix too full to write as text
    data: Observations | None = None
    lab: Lab | None = None
    work: Work | None = None
    frames: Mapping[str, Interval] = field(default_factory=dict)  # the zoom of axes that are not the view's
    provisional_view: bool = False  # the view and time were the app's pick, and give way to new equations
    display: Display = field(default_factory=Display)
    presets: tuple[Preset, ...] = ()
    choices: tuple[Choice, ...] = ()
    scaling: Scaling | None = None
    candidate: str = ""  # a typed Lyapunov function
    ghost: Ghost | None = None
    draft: str | None = None  # what is in the editor, while it has an error
    # Choosing something to look at is not an edit, so it takes no part in equality.
    selection: Selection = field(default=Selection(), compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)  # from reading the file

    @cached_property
    def model(self) -> Model:
        system = parse_system(self.text)
        settings = self.parameters, self.view, self.starts, self.until, self.interventions, self.numbers
        return Model(system, self.heading, *settings, self.notices)

    @property
    def heading(self) -> str:
        return f"{self.title}, changed" if self.title and self.described else self.title

    @property
    def chosen_orbit(self) -> int | None:
        count = len(self.model.starts)
        return min(max(self.selection.orbit or 0, 0), count - 1) if count else None

    def has_setup_of(self, other: "Document") -> bool:
        """Whether the two differ in no more than a slider or a click on a plot can change."""
        mine, theirs = self.model, other.model
        if mine.system is not theirs.system or bool(mine.starts) != bool(theirs.starts):
            return False
        return all(getattr(self, name) is getattr(other, name) for name in _SETUP)

    def resized(self, earlier: "Document") -> "Document":
        """If a parameter has changed the model's size, this lets go of what was about the parts that are gone."""
        model, old = self.model, earlier.model
        if not model.system.sizes or (model.variables, *model.parameters) == (old.variables, *old.parameters):
            return self
        names = {*model.variables, *model.parameters}
        swept, second = (name if name in names else "" for name in (self.display.swept, self.display.second))
        logarithmic = tuple(name for name in self.display.logarithmic if name in names)
        return replace(
            self,
            parameters=model.set_parameters,
            ranges={name: ends for name, ends in self.ranges.items() if name in names},
            view={} if self.provisional_view else model.set_view,
            starts=model.set_starts,
            interventions=model.interventions,
            display=replace(self.display, logarithmic=logarithmic, swept=swept, second=second),
            ghost=None,
            selection=Selection(self.selection.orbit),
        )

    def public_model(self) -> Model:
        """The model, able to find its way back here."""
        return replace(self.model, document=self)

    @classmethod
    def of(cls, model: Model) -> "Document":
        origin = model.document if isinstance(model.document, Document) else cls(model.text, model.title)
        origin = replace(origin, interventions=model.interventions)
        return replace(
            origin, parameters=model.set_parameters, view=model.set_view, starts=model.set_starts, until=model.until
        )


_SETUP = [each.name for each in fields(Document) if each.name not in ("parameters", "starts", "selection")]

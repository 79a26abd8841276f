"""What a page shows: its plots, and the tabs of the dock beside them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ecolab.analysis.equilibria.finding import Equilibria, Equilibrium
from ecolab.analysis.orbits.orbit_endings import Ending
from ecolab.analysis.region import Region
from ecolab.document.document import Document
from ecolab.engine.solvers.solution import Solution
from ecolab.explain.reasoning.passages import Headline, Passage
from ecolab.explain.sentences.meaning import Meaning
from ecolab.files.opening import Opened
from ecolab.kinds import kind_of
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.pages.landmarks import Landmarks
from ecolab.pages.page import Option
from ecolab.pages.responses import Response
from ecolab.pages.studies import Study
from ecolab.plot.plot import Plot

if TYPE_CHECKING:
    from ecolab.explain.reasoning.algebra.sections import Section


class Entry(NamedTuple):
    """A row of the dock's list."""

    name: str  # such as "prey alone"; it may be empty
    verdict: str  # such as "stable spiral"
    place: str
    shape: str
    choose: Callable[[Document], Document]
    chosen: bool
    meaning: Callable[[], Meaning]

    @property
    def label(self) -> str:
        return f"{self.name}: {self.verdict}, {self.place}" if self.name else f"{self.place}: {self.verdict}"


class Linearised(NamedTuple):
    """An equilibrium whose Jacobian the dock shows."""

    equilibrium: Equilibrium
    model: Model  # whose variables are its rows and columns

    @property
    def of_a_map(self) -> bool:
        return kind_of(self.model).discrete_time


class Portrait(NamedTuple):
    """The words of the phase plane's first tab."""

    remarks: str
    cycles: str
    searching: bool  # for cycles, still
    verdict: str
    basis: str


@dataclass(frozen=True, kw_only=True)
class Algebra:
    """Answers in letters, which stand above any plots."""

    topic: str
    sections: "Sequence[Section]"
    targets: list[str]  # the answers that a typed formula can be compared with
    choose: Callable[[Any, Document], Document]  # takes a line's choice
    fault: str = ""  # in the user's own scales
    open_scaled: Callable[[Document], Opened] | None = None


@dataclass(eq=False, kw_only=True)
class PageContent:
    document: Document
    view: tuple[Interval, ...]  # as asked for
    region: Region  # as much of the view as the axes can show
    until: float = 0.0
    rows: list[list[Plot]] = field(default_factory=list)
    series: Plot | None = None  # in a strip of its own under them, which is not exported
    algebra: Algebra | None = None
    error: str = ""  # in place of the plots
    status: str = ""  # in place of the page's usual hint
    remarks: Sequence[str] = ()  # under a chart
    provisional: bool = False  # it will be finer once the sliders rest
    studies: list[Study] = field(default_factory=list)  # those that it still waits for
    has_ghost: bool = False  # the page has drawn the pinned portrait itself

    # The dock. A tab whose passage is None is being worked out.
    headline: Headline | None = None  # it opens the first tab
    tabs: dict[str, Passage | None] = field(default_factory=dict)
    side: dict[str, list[Plot]] = field(default_factory=dict)  # plots under the tab of that title
    switches: dict[str, Option[bool]] = field(default_factory=dict)  # a check box on the tab of that title
    entries: list[Entry] = field(default_factory=list)
    linearised: Linearised | None = None
    portrait: Portrait | None = None
    candidate: str = ""  # the Lyapunov function in use, as model text
    candidate_error: str = ""

    # For the commands, the headline and the other panels.
    equilibria: Equilibria | None = None  # those that the dock lists
    solution: Solution | None = None  # of the orbits that `endings` is about
    endings: Sequence[Ending] = ()  # of the model's starts, where they are drawn as orbits
    last_time: float = 0.0  # at which any orbit is still going, if that is known
    fitted_view: Callable[[], tuple[Interval, ...]] | None = None  # just holds the orbits
    filling: Callable[[], list[Point]] = list  # starts that fill the view
    slips: Sequence[str] = ()
    responses: Mapping[str, Response] = field(default_factory=dict)
    landmarks: Landmarks | None = None
    result: object = None  # what the plots were made from, such as a sweep, for export and for checks

    @property
    def model(self) -> Model:
        return self.document.model

    def plot(self, name: str) -> Plot | None:
        return next((plot for row in self.rows for plot in row if plot.name == name), None)

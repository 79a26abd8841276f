"""The geometry of a phase plane."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.results import Event
from ecolab.analysis.equilibria.finding import Equilibria, Equilibrium
from ecolab.analysis.invariants import closed
from ecolab.analysis.orbits.orbit_endings import Outcome
from ecolab.analysis.summary import FORCED_NOTICE
from ecolab.document.document import Document
from ecolab.engine import evaluate
from ecolab.model.level import Level, level_of
from ecolab.model.model import Model, Point
from ecolab.model.system import Interval
from ecolab.pages.plane.series import Series
from ecolab.plot.orbits import Orbits
from ecolab.plot.screen import Polylines, Screen
from ecolab.plot.separatrices import Separatrices


@dataclass(frozen=True, eq=False)
class Scene:
    """Lines and arrows are in the pixels of `screen`. A layer that is switched off is None."""

    document: Document
    view: tuple[Interval, ...]  # as asked for; a logarithmic axis may show less
    screen: Screen
    until: float
    equilibria: Equilibria
    nullclines: tuple[Polylines, ...] | None
    crossings: tuple[np.ndarray, ...] | None
    arrows: np.ndarray | None
    streamlines: tuple[Polylines, np.ndarray] | None
    separatrices: Separatrices | None
    linearised: tuple[np.ndarray, Polylines] | None
    orbits: Orbits
    series: Series | None  # of the chosen orbit
    preview: Orbits | None
    ghost: "Scene | None"
    events: tuple[Event, ...]
    observed: np.ndarray  # states at which both species were counted
    is_draft: bool  # some layer is rough, for the sake of a drag

    @property
    def model(self) -> Model:
        return self.document.model

    @property
    def key(self) -> Hashable:
        """What the slower studies depend on."""
        start = self.level and self.model.starts[0]
        return self.model.key, self.screen, self.until, self.equilibria.complete, self.events, start

    @property
    def level(self) -> Level | None:
        return level_of(self.model)

    @cached_property
    def level_line(self) -> Polylines | None:
        """On which a closed model's first orbit runs."""
        if not (level := self.level):
            return None
        own = closed.region_on(level, self.screen.region)
        return self.screen.polylines([closed.lift(level, own.at_shares(np.linspace(0, 1, 200)[:, None]))])

    @property
    def notices(self) -> list[str]:
        notices = list(self.equilibria.notices)
        if not self.model.system.autonomous:
            notices.append(FORCED_NOTICE)
        if self.model.interventions:
            notices.append("Interventions act on the orbits only.")
        return notices

    @property
    def chosen_orbit(self) -> int | None:
        return self.document.chosen_orbit

    @cached_property
    def chosen_equilibrium(self) -> Equilibrium | None:
        """Nearest to the last choice, with the same species present. With no choice yet, the likeliest outcome."""
        anchor, region = self.document.selection.equilibrium, self.screen.region

        def rank(equilibrium: Equilibrium) -> tuple[float, ...]:
            if any(equilibrium.at is event.at for event in self.events) and anchor is None:
                return (-np.inf,)
            if anchor is None:
                return -int(np.count_nonzero(equilibrium.at)), equilibrium.leading_stability != "stable"
            distance = float(np.linalg.norm(region.measured(equilibrium.at) - region.measured(np.array(anchor))))
            return (distance + np.count_nonzero((equilibrium.at == 0) != np.equal(anchor, 0)),)

        return min(self.equilibria.isolated, key=rank, default=None)

    def rates_at(self, state: Point) -> np.ndarray:
        return evaluate.rates(self.model, np.array(state))[0]

    def fitted_view(self) -> tuple[Interval, ...]:
        """Just holds the orbits and equilibria. An orbit that runs away counts only while it is near."""
        region = self.screen.region
        points = [np.reshape([e.at for e in self.equilibria.isolated], (-1, 2)), np.reshape(self.model.starts, (-1, 2))]
        for orbit in range(self.orbits.count):
            times, states = self.orbits.series(orbit, 300)
            bounded = isinstance(self.orbits.endings[orbit].end, Outcome) & (times >= 0)
            points.append(states[bounded | region.contains(states, 2.0)])
        return framing.view_holding(np.concatenate(points), region)

"""What a sweep finds. In each class, the attributes in `json_keys` are public."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

import numpy as np

from ecolab.explain.sentences import bifurcations as words
from ecolab.model.system import Interval


@dataclass(frozen=True, eq=False)
class BranchPoint:
    value: float
    at: np.ndarray
    stability: str
    period: float | None = None
    points: np.ndarray | None = None  # of a cycle
    is_event: bool = False  # so its stability is not that of its neighbours

    @property
    def json_keys(self) -> tuple[str, ...]:
        return "value", "at", "stability", *(("period", "min", "max") if self.period else ())

    @property
    def min(self) -> np.ndarray:
        return self.at if self.points is None else self.points.min(axis=0)

    @property
    def max(self) -> np.ndarray:
        return self.at if self.points is None else self.points.max(axis=0)


@dataclass(frozen=True, eq=False)
class Branch:
    json_keys = ("kind", "points")
    kind: str  # equilibrium or cycle
    points: list[BranchPoint]

    def stretches(self) -> Iterator[tuple[str, list[BranchPoint]]]:
        """Runs of one stability. An event, with a stability of its own, ends one and begins the next."""

        def style(ends: tuple[BranchPoint, BranchPoint]) -> str:
            known = [each.stability for each in ends if each.stability in ("stable", "unstable") and not each.is_event]
            return known[0] if len(set(known)) == 1 else "undecided"

        for stability, run in groupby(pairwise(self.points), style):
            steps = list(run)
            yield stability, [steps[0][0], *(last for _, last in steps)]

    def checked(self, is_borne_out: Callable[[BranchPoint], bool]) -> "Branch":
        """The middle of each stretch gets a second opinion, and a stretch that fails is undecided."""
        doubtful: set[BranchPoint] = set()
        for stability, points in self.stretches():
            middle = points[len(points) // 2]
            if middle.stability == stability != "undecided" and not middle.is_event and not is_borne_out(middle):
                doubtful.update(points)
        return Branch(self.kind, [replace(p, stability="undecided") if p in doubtful else p for p in self.points])

    def one_way_stretches(self) -> Iterator[tuple[str, list[BranchPoint]]]:
        """The same, cut wherever the parameter turns back, so that each has a range to be told."""
        for stability, points in self.stretches():
            moving = [(a, b) for a, b in pairwise(points) if abs(b.value - a.value) > 1e-9 * abs(a.value)]
            for _, run in groupby(moving, lambda ends: ends[1].value > ends[0].value):
                steps = list(run)
                yield stability, [steps[0][0], *(last for _, last in steps)]


@dataclass(frozen=True, eq=False)
class Event:
    type: str
    value: float
    at: np.ndarray
    description: str
    stability: str = "undecided"  # of the state itself, at this very value
    period: float | None = None  # of the cycle that it befalls, or that is born at it
    criticality: str | None = None
    orbit: np.ndarray | None = None  # every point of a map's cycle

    @property
    def json_keys(self) -> tuple[str, ...]:
        if self.type == "hopf":
            return "type", "value", "at", "criticality", "period", "description"
        return "type", "value", "at", "period", "description"

    @property
    def name(self) -> str:
        map_period = None if self.orbit is None else self.period
        return words.event_name(self.type, self.criticality, self.description, map_period)


@dataclass(frozen=True, eq=False)
class Break:
    """Where a branch could be followed no further."""

    json_keys = ("value", "at", "reason")
    value: float
    at: np.ndarray
    reason: str


@dataclass(eq=False)
class Sweep:
    json_keys = ("parameter", "range", "variables", "view", "branches", "events", "breaks", "notices")
    parameter: str
    range: Interval
    variables: list[str]
    view: dict[str, Interval]
    branches: list[Branch] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def notices(self) -> list[str]:
        lost = [words.branch_ends(self.parameter, each.value, each.reason) for each in self.breaks]
        return list(dict.fromkeys([*self.remarks, *lost]))

"""What the worker is asked to draw, and the memory that lets it recompute only what has changed."""

import math
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ecolab.analysis import framing
from ecolab.analysis.bifurcations.results import Event
from ecolab.analysis.region import Region
from ecolab.document.document import Document
from ecolab.kinds import kind_of
from ecolab.model.model import Point
from ecolab.model.system import Interval
from ecolab.pages.studies import Answer

Value = TypeVar("Value")


@dataclass(frozen=True)
class Request:
    document: Document
    size: tuple[int, int] = (640, 480)  # in pixels, for a plot that is sampled for the screen
    hover: Point | None = None
    dragging: bool = False  # a button is down, and more changes will follow
    at_rest: bool = False  # so there is time to try harder
    time: float | None = None  # of the playing cursor
    cancelled: bool = False  # long work is to be left out
    events: tuple[Event, ...] = ()  # the bifurcations that a slider stands exactly on
    for_export: bool = False  # there is no hurry, and only the plots are wanted
    answers: Mapping[str, Answer] = field(default_factory=dict)  # to the page's studies
    framing: int = 0  # counts the changes, such as opening or typing, after which the view may be picked afresh

    @property
    def is_draft(self) -> bool:
        """Whether fine detail may wait until the hand rests."""
        return self.dragging and not self.at_rest


class Same:
    """A part of a key that matches only the very same object, where equality would be slow or meaningless."""

    def __init__(self, value: object) -> None:
        self._value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other._value is self._value

    def __hash__(self) -> int:
        return id(self._value)


class LayerCache:
    """Each layer's last result, with the key of what it was computed from."""

    def __init__(self) -> None:
        self._results: dict[str, tuple[Hashable, Any, float]] = {}

    def __call__(self, name: str, key: Hashable, compute: Callable[[], Value]) -> Value:
        if not self.holds(name, key):
            began = time.perf_counter()
            self._results[name] = key, compute(), time.perf_counter() - began
        result: Value = self._results[name][1]
        return result

    def holds(self, name: str, key: Hashable) -> bool:
        return name in self._results and self._results[name][0] == key

    def last(self, name: str, key: Hashable) -> Any:
        return self._results[name][1] if self.holds(name, key) else None

    def keep(self, name: str, key: Hashable, result: object) -> None:
        self._results[name] = key, result, 0.0

    def seconds(self, name: str) -> float:
        return self._results[name][2] if name in self._results else math.inf

    def frame(self, document: Document) -> tuple[tuple[Interval, ...], Region]:
        """The view as asked for, and as much of it as the axes can show."""
        model = document.model
        key = model.variables if kind_of(model).staged else (model.key, tuple(model.view.items()), model.starts)
        view = self("view", key, lambda: framing.choose_view(model, for_the_screen=True))
        logarithmic = tuple(name in document.display.logarithmic for name in model.variables)
        return view, Region(tuple(map(showable, view, logarithmic)), logarithmic)


def showable(ends: Interval, logarithmic: bool) -> Interval:
    """A logarithmic axis cannot reach zero, so there it shows the top three decades."""
    low, high = ends
    if not logarithmic or low > 0:
        return ends
    return (high / 1e3, high) if high > 0 else (1e-3, 1.0)

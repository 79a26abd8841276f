"""Sorts a plot's marks and keys into things. As a reader does with a legend, it goes by their look and not by words."""

from collections.abc import Callable, Sequence
from itertools import takewhile
from types import UnionType
from typing import Any

from ecolab.analysis.ecology.populations import speaks_of_populations
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes as axis_words
from ecolab.explain.sentences.meanings import common as words
from ecolab.kinds import kind_of
from ecolab.pages.context import PageContext
from ecolab.plot.marks import Colour, Curve, Dash, Density, Dots, Heat, Label, Mark, Patch, Shade, Travellers
from ecolab.plot.plot import Hit, Key, Plot, Scale, Thing

At = Callable[[Hit], Meaning]
_SWATCH = 10  # a key at least so wide stands for an area
_PINNED = 0.25  # the opacity of a pinned portrait's lines


class Sorter:
    """Each mark and key is taken once, by the first to ask. Things are stepped through in the order of their making."""

    def __init__(self, context: PageContext, plot: Plot) -> None:
        self.context, self.plot, self.model = context, plot, context.model
        self.discrete = kind_of(self.model).discrete_time
        self._marks, self._keys = [*plot.backdrop, *plot.marks, *plot.overlay], list(plot.keys)
        self._things: list[Thing] = []
        self._shared()
        self._last, self._things = self._things, []

    @property
    def populations(self) -> bool:
        return speaks_of_populations(self.model, self.context.region)

    def marks(
        self, kinds: type | UnionType, colour: Colour | None = None, where: Callable[[Any], object] | None = None
    ) -> list[Any]:
        taken, left = list[Mark](), list[Mark]()
        for mark in self._marks:
            fits = isinstance(mark, kinds) and colour in (None, getattr(mark, "colour", None))
            (taken if fits and (not where or where(mark)) else left).append(mark)
        self._marks = left
        return taken

    def keys(
        self,
        colour: Colour | None = None,
        dash: Dash | None = None,
        *,
        width: float | None = None,
        area: bool = False,
        shape: str = "",
    ) -> list[Key]:
        taken = [
            key
            for key in self._keys
            if colour in (None, key.colour) and dash in (None, key.dash) and width in (None, key.width)
            if (key.width >= _SWATCH and not key.shape, key.shape) == (area, shape)
        ]
        self._keys = [key for key in self._keys if key not in taken]
        return taken

    def add(
        self,
        meaning: Meaning,
        marks: Sequence[Mark],
        keys: Sequence[Key] = (),
        at: At | None = None,
        quiet: bool = False,
    ) -> None:
        if marks or keys:
            self._things.append(Thing(meaning, marks, keys, at, quiet=quiet))

    def lines(
        self, meaning: Meaning, colour: Colour, dash: Dash | None = None, at: At | None = None, quiet: bool = False
    ) -> None:
        """The curves of this look and their keys; and with no dashes given, the dots and names of the colour too."""
        marks = self.marks(Curve, colour, lambda curve: dash in (None, curve.dash))
        marks += [*self.marks(Dots, colour), *self.names(colour)] if dash is None else []
        self.add(meaning, marks, self.keys(colour, dash), at, quiet)

    def names(self, colour: Colour) -> list[Label]:
        """Those written beside a curve, or at its end, in place of a key."""
        return self.marks(Label, colour, lambda label: label.along is not None or label.in_margin)

    def areas(self, meaning: Meaning, colour: Colour, at: At | None = None) -> None:
        self.add(meaning, self.marks(Shade | Patch | Heat | Density, colour), self.keys(colour, area=True), at)

    def axis(self, side: str, meaning: Meaning) -> None:
        scale = self._scales()[side]
        assert scale
        self._last.append(Thing(axis_words.with_use(meaning, scale.logarithmic, bool(scale.binds)), axis=side))

    def finish(self) -> list[Thing]:
        """An axis of time, of a variable or of a parameter needs no word from the page."""
        for side, scale in self._scales().items():
            if scale and not self.plot.bare and all(thing.axis != side for thing in self._last):
                if side == "bottom" and self.plot.of_time:
                    self.axis(side, axis_words.time(self.discrete))
                elif scale.binds in self.model.variables:
                    self.axis(side, axis_words.variable(self.model, self.model.variables.index(scale.binds), side))
                elif scale.binds.startswith(":sweep of "):
                    self.axis(side, axis_words.parameter(self.model, scale.binds.removeprefix(":sweep of ")))
        return [*self._things, *self._last]

    def _scales(self) -> dict[str, Scale | None]:
        return {"bottom": self.plot.x, "left": self.plot.y, "right": self.plot.right}

    def _shared(self) -> None:
        """What is laid over any page's plots: the pinned portrait, the playing cursor and the interventions."""
        document, time = self.context.document, self.context.time
        if document.ghost and not self.context.content.has_ghost:
            under = set(map(id, takewhile(lambda m: isinstance(m, Curve) and m.opacity == _PINNED, self.plot.marks)))
            self.add(words.PINNED, self.marks(Curve, where=lambda curve: id(curve) in under), self.keys("flow"))
        self.add(words.present(time or 0), self.marks(Dots, "preview") + self.marks(Travellers))
        if self.plot.of_time:
            self.add(words.CURSOR, self.marks(Curve, "preview"))
            for each in document.interventions:
                edges = self.marks(Curve, "eigen", lambda c, at=each.times: len(c.points) == 2 and c.points[0, 0] in at)  # type: ignore[misc]
                spell = self.marks(Shade, "eigen", lambda s, at=each.times: tuple(s.outline[:2, 0]) == tuple(at))  # type: ignore[misc]
                self.add(words.intervention(str(each)), [*edges, *spell])

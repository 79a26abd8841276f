"""Gives a page's plots their things, at no cost until the user points at one."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, wraps
from importlib import import_module

from ecolab.document import lab_progress
from ecolab.document.document import Document
from ecolab.pages.context import PageContext
from ecolab.plot.plot import Plot, Thing

Build = Callable[[PageContext], None]


def keeps_secrets(document: Document) -> bool:
    """Whether a lab is waiting for an answer that a callout or a chip might give away."""
    return bool(
        lab_progress.hidden(document) or lab_progress.withheld_nullcline(document) or lab_progress.is_drawing(document)
    )


def things_of(describer: str, context: PageContext, *found: object) -> Callable[[Plot], Iterable[Thing]]:
    """`describer` is a module of this folder, or "module.function". It is given a `Sorter`, and then `found`.

    It runs on the window's thread, so it may read only what the page has already worked out.
    """
    return partial(_things, describer, context, found)


def explained(describer: str) -> Callable[[Build], Build]:
    """For a page's `build`. Its plots that have no things yet get those of the describer."""

    def decorate(build: Build) -> Build:
        @wraps(build)
        def build_and_attach(context: PageContext) -> None:
            build(context)
            things, content = things_of(describer, context), context.content
            for row in (*content.rows, *content.side.values()):
                row[:] = [plot if plot.things else replace(plot, things=things) for plot in row]

        return build_and_attach

    return decorate


def _things(describer: str, context: PageContext, found: tuple[object, ...], plot: Plot) -> list[Thing]:
    module, _, function = describer.partition(".")
    sorter = import_module(f"{__package__}.sorter").Sorter(context, plot)
    getattr(import_module(f"{__package__}.{module}"), function or "describe")(sorter, *found)
    things: list[Thing] = sorter.finish()
    if keeps_secrets(context.document):  # no more is said than the legend and the axes already show
        return [thing._replace(at=None) for thing in things if thing.keys or thing.axis]
    return things

"""Builds what a document's page shows."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from ecolab.analysis.ecology.slips import likely_slips
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.formatting import as_sentence
from ecolab.pages.content import PageContent
from ecolab.pages.context import PageContext
from ecolab.pages.headline import add_headline
from ecolab.pages.page import Page, Tool
from ecolab.pages.registry import chart_of, main_page_of
from ecolab.pages.requests import LayerCache, Request
from ecolab.pages.responses import responses
from ecolab.pages.studies import Answer
from ecolab.plot.marks import Curve
from ecolab.plot.plot import Key


class PageBuilder:
    def __init__(self) -> None:
        self._layers = LayerCache()

    def build(
        self, request: Request, checkpoint: Callable[..., None] = lambda *_: None, page: Page | None = None
    ) -> PageContent:
        """`page` is a chart, if that is wanted in place of the portrait."""
        document, context = request.document, PageContext(request, self._layers, checkpoint)
        content, page = context.content, page or main_page_of(document)
        try:
            import_module(f"{__package__}.{page.module}").build(context)
        except EcolabError as error:  # such as a negative rate, which belongs in the plots' place
            content.rows, content.tabs, content.error = [], {}, as_sentence(str(error))
        content.until = content.until or context.until
        if content.equilibria is not None and content.tabs and not content.algebra:
            add_headline(context, content.equilibria)
        content.slips = self._layers("slips", context.here, lambda: likely_slips(context.model))
        content.responses = self._layers(
            "responses", (context.here, repr(document.choices)), lambda: responses(document, context.region)
        )
        if len(content.rows) == 2 and not page.is_chart and chart_of(document):  # which takes half the height
            plots = [plot for row in content.rows for plot in row]
            keyed = plots[-1] if len(document.model.variables) > 1 else None  # its lines cannot be told apart otherwise
            content.rows = [[replace(plot, keys=plot.keys if plot is keyed else (), caption="") for plot in plots]]
        if document.ghost and Tool.PIN in page.tools and not content.has_ghost:
            key = repr(document.ghost), content.view, document.display
            _lay_under(content, self._layers("ghost", key, lambda: _ghost(content)))
        return content

    def build_in_full(self, request: Request, page: Page | None = None) -> PageContent:
        """With the studies that its plots wait for, worked out here and now."""
        request = replace(request, at_rest=True)
        while True:  # one answer may lead to another study
            content = self.build(request, page=page)
            if not (due := [study for study in content.studies if not study.tab]):
                return content
            answers = {study.name: Answer(study.key, study.compute(lambda: None)) for study in due}
            request = replace(request, answers={**request.answers, **answers})


def _ghost(content: PageContent) -> PageContent | None:
    ghost, display = content.document.ghost, content.document.display
    assert ghost
    pinned = Document(ghost.text, parameters=ghost.parameters, starts=ghost.starts, until=ghost.until)
    view = dict(zip(pinned.model.variables, content.view, strict=False))
    pinned = replace(pinned, view=view, interventions=ghost.interventions, display=replace(display, lyapunov="none"))
    return PageBuilder().build(Request(pinned)) if main_page_of(pinned) is main_page_of(content.document) else None


def _lay_under(content: PageContent, ghost: PageContent | None) -> None:
    for row in content.rows:
        for index, plot in enumerate(row):
            if old := ghost and ghost.plot(plot.name):
                faint = [m._replace(opacity=0.25) for m in old.marks if isinstance(m, Curve) and len(m.points) > 2]
                row[index] = replace(plot, marks=[*faint, *plot.marks], keys=[*plot.keys, Key("pinned", "flow")])

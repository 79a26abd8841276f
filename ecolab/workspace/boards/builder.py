"""Builds the board for a document's page."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from ecolab.analysis.slips import likely_slips
from ecolab.errors import EcolabError
from ecolab.files.document import Document
from ecolab.formatting import as_sentence
from ecolab.pages.page import Page, Tool
from ecolab.pages.registry import chart_of, main_page_of
from ecolab.workspace.boards.parts import Board, Curve, Key
from ecolab.workspace.boards.setting import Setting
from ecolab.workspace.requests import Layers, Request
from ecolab.workspace.responses import responses


class BoardBuilder:
    def __init__(self) -> None:
        self._layers = Layers()

    def build(
        self, request: Request, checkpoint: Callable[..., None] = lambda *_: None, page: Page | None = None
    ) -> Board:
        """`page` is a chart, if that is wanted in place of the portrait."""
        document, setting = request.document, Setting(request, self._layers, checkpoint)
        board, page = setting.board, page or main_page_of(document)
        try:
            import_module(f"{__package__}.{page.module}").build(setting)
        except EcolabError as error:  # such as a negative rate, which belongs in the plots' place
            board.rows, board.pages, board.error = [], {}, as_sentence(str(error))
        board.slips = self._layers("slips", setting.here, lambda: likely_slips(setting.model))
        board.responses = self._layers(
            "responses", (setting.here, repr(document.choices)), lambda: responses(document, setting.region)
        )
        if len(board.rows) == 2 and not page.is_chart and chart_of(document):  # which takes half the height
            plots = [plot for row in board.rows for plot in row]
            keyed = plots[-1] if len(document.model.variables) > 1 else None  # its lines cannot be told apart otherwise
            board.rows = [[replace(plot, keys=plot.keys if plot is keyed else (), caption="") for plot in plots]]
        if document.ghost and Tool.PIN in page.tools:
            key = repr(document.ghost), board.view, document.display
            _lay_under(board, self._layers("ghost", key, lambda: _ghost(board)))
        return board


def _ghost(board: Board) -> Board | None:
    ghost, display = board.document.ghost, board.document.display
    assert ghost
    pinned = Document(ghost.text, parameters=ghost.parameters, starts=ghost.starts, until=ghost.until)
    view = dict(zip(pinned.model.variables, board.view, strict=False))
    pinned = replace(pinned, view=view, interventions=ghost.interventions, display=replace(display, lyapunov="none"))
    return BoardBuilder().build(Request(pinned)) if main_page_of(pinned) is main_page_of(board.document) else None


def _lay_under(board: Board, ghost: Board | None) -> None:
    for row in board.rows:
        for index, plot in enumerate(row):
            if old := ghost and ghost.plot(plot.name):
                faint = [m._replace(opacity=0.25) for m in old.marks if isinstance(m, Curve) and len(m.points) > 2]
                row[index] = replace(plot, marks=[*faint, *plot.marks], keys=[*plot.keys, Key("pinned", "flow")])

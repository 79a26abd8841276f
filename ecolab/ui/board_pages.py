"""The dock's pages for a board."""

from collections.abc import Callable, Hashable
from itertools import zip_longest

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTabBar, QWidget

from ecolab.ui.controller import Controller
from ecolab.ui.jacobian import JacobianPanel
from ecolab.ui.plot_view import PlotView
from ecolab.ui.reasoning import CandidateBox
from ecolab.ui.symbol_list import SymbolList
from ecolab.ui.typeset import Sheet
from ecolab.ui.widgets import column, row, scrolling, tool_button
from ecolab.workspace.boards.parts import Study
from ecolab.workspace.pages import Page
from ecolab.workspace.worker import Worker


def _work_out(study: Study, checkpoint: Callable[[], None]) -> tuple[Hashable, Page]:
    return study.key, study.compute(checkpoint)


class BoardPages(QWidget):
    _studied = Signal(object)

    def __init__(self, controller: Controller, copy: QAction) -> None:
        super().__init__()
        self._controller = controller
        self._asked: Hashable = None
        self._answer: tuple[Hashable, Page] = (None, ())
        self._worker = Worker(_work_out, self._studied.emit, controller.report, patience=0)
        self.tabs = QTabBar(documentMode=True, expanding=True, accessibleName="Pages of the analysis")
        self.list, self.candidate = SymbolList(controller, "Equilibria and cycles", 7), CandidateBox(controller)
        self.sheet, self.copy = Sheet(controller, "Analysis", 15), tool_button(copy)
        self.copy.setAutoRaise(False)
        self.plots = PlotView(controller), PlotView(controller)
        self.jacobian = JacobianPanel(controller)
        parts = self.list, self.candidate, self.sheet, self.jacobian, *self.plots
        contents = column(*parts, row(None, self.copy), None, margin=8)
        self.setLayout(column(self.tabs, scrolling(contents), spacing=0))
        self.tabs.currentChanged.connect(self.refresh)
        self.list.currentRowChanged.connect(self._on_row)
        self._studied.connect(self._on_studied, Qt.ConnectionType.QueuedConnection)
        controller.board_changed.connect(self.refresh)
        controller.stopping.connect(self._worker.stop)

    def _on_row(self, index: int) -> None:
        board = self._controller.board
        if board and 0 <= index < len(board.entries):
            self._controller.session.change(board.entries[index].choose(self._controller.document), "select")

    def _on_studied(self, answer: tuple[Hashable, Page]) -> None:
        self._answer = answer
        self.refresh()

    def _show_tabs(self, titles: list[str]) -> None:
        if titles != [self.tabs.tabText(index) for index in range(self.tabs.count())]:
            current = self.tabs.tabText(self.tabs.currentIndex())
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in titles:
                self.tabs.addTab(title)
            self.tabs.setCurrentIndex(titles.index(current) if current in titles else 0)
            self.tabs.blockSignals(False)
            self.tabs.setVisible(len(titles) > 1)

    def refresh(self) -> None:
        if not (board := self._controller.board):
            return
        self._show_tabs(list(board.pages) or ["Summary"])
        title = self.tabs.tabText(self.tabs.currentIndex())
        chosen = next((index for index, entry in enumerate(board.entries) if entry.chosen), -1)
        self.list.show_rows([(entry.label, entry.shape) for entry in board.entries], chosen)
        self.candidate.setVisible(title == "Lyapunov")
        self.candidate.show_source(board.candidate)
        self.jacobian.show_linearised(board.linearised if title in ("Summary", "Equilibria") else None)
        self.copy.setVisible(title in ("Steps", "Lyapunov"))
        for view, plot in zip_longest(self.plots, board.side.get(title, [])):
            view.show_plot(plot)
            view.setVisible(plot is not None)
            view.setFixedHeight(round(plot.height * self._controller.theme.weight**0.5) if plot else 0)
        page = board.pages.get(title, ())
        if not isinstance(page, Study):
            self.sheet.show_page(page)
            return
        key = title, page.key
        self.sheet.show_page(self._answer[1] if self._answer[0] == key else None)
        if key != self._asked:
            self._asked = key
            self._worker.ask(page._replace(key=key))

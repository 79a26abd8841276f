"""The dock's tabs, filled from whatever the page says about itself."""

from collections.abc import Mapping
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QTabBar, QWidget

from ecolab.pages.content import PageContent
from ecolab.pages.page import Option
from ecolab.ui.algebra.answer_box import AnswerBox
from ecolab.ui.canvas.canvas import Canvas
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.dialog import add_context_menu
from ecolab.ui.panels.candidate_box import CandidateBox
from ecolab.ui.panels.equilibria_panel import EquilibriaPanel
from ecolab.ui.panels.headline import HeadlinePanel
from ecolab.ui.panels.jacobian import JacobianPanel
from ecolab.ui.widgets.basic import ERROR, Text, column, holder, row, scrolling, tool_button
from ecolab.ui.widgets.symbol_list import SymbolList
from ecolab.ui.widgets.typeset import Sheet


class AnalysisTabs(QWidget):
    def __init__(self, controller: Controller, copy: QAction, switches: Mapping[Option, QAction]) -> None:
        super().__init__()
        self._controller, self._copy, self._switches = controller, copy, switches
        self._titles: list[str] = []
        self._open = self._picked = ""  # the picked tab comes back with the next page that has it
        self.bar = QTabBar(documentMode=True, expanding=True, accessibleName="Pages of the analysis")
        self.bar.setUsesScrollButtons(False)
        self.bar.setElideMode(Qt.TextElideMode.ElideRight)
        self.headline, self.equilibria = HeadlinePanel(), EquilibriaPanel(controller)
        self.list, self.candidate = SymbolList(controller, "Equilibria and cycles", 7), CandidateBox(controller)
        self.message, self.sheet = Text(role=ERROR), Sheet(controller, "Analysis", 15)
        self.switch, self.copy = QCheckBox(), tool_button(copy)
        self.copy.setAutoRaise(False)
        self.jacobian = JacobianPanel(controller)
        self.plots = Canvas(controller, "First plot of the analysis"), Canvas(controller, "Second plot of the analysis")
        for canvas in self.plots:
            add_context_menu(canvas)
        self._tools = holder(row(self.switch, None, self.copy))
        self.answer = AnswerBox(controller)
        parts = (
            self.list,
            self.candidate,
            self.answer,
            self.message,
            self._tools,
            self.sheet,
            self.jacobian,
            *self.plots,
        )
        self._usual = holder(column(*parts, None))
        self._usual.hide()
        contents = column(self.headline, self.equilibria, self._usual, margin=10)
        for body in (self.equilibria, self._usual):
            contents.setStretchFactor(body, 1)
        self._area = scrolling(contents)
        self.setLayout(column(self.bar, self._area, spacing=0))
        self.bar.currentChanged.connect(self._on_tab)
        self.switch.clicked.connect(self._on_switch)
        controller.content_changed.connect(self._refresh)

    def _on_tab(self, index: int) -> None:
        self._picked = self._titles[index]
        self._refresh()

    def _on_switch(self) -> None:
        if (content := self._controller.content) and self._open in content.switches:
            self._switches[content.switches[self._open]].trigger()
            self._refresh()

    def _show_titles(self, titles: list[str]) -> None:
        if titles != self._titles:
            self._titles = titles
            self.bar.blockSignals(True)
            while self.bar.count():
                self.bar.removeTab(0)
            for title in titles:
                self.bar.addTab(title)
            self.bar.setCurrentIndex(titles.index(self._picked) if self._picked in titles else 0)
            self.bar.blockSignals(False)
            self.bar.setVisible(len(titles) > 1)

    def _refresh(self) -> None:
        if not (content := self._controller.content):
            return
        self._show_titles(list(content.tabs) or ["Summary"])
        if (title := self._titles[self.bar.currentIndex()]) != self._open:
            self._open = title
            self._area.verticalScrollBar().setValue(0)
            self.announce_tab()
        self.headline.show_headline(content.headline if title == self._titles[0] else None, content.document)
        portrait = content.portrait if title == "Summary" else None
        self._copy.setEnabled(not portrait)
        self._usual.setVisible(not portrait)
        self.equilibria.setVisible(bool(portrait))
        if portrait:
            self.equilibria.show_portrait(content, portrait)
        else:
            self._show_tab(content, title)

    def _show_tab(self, content: PageContent, title: str) -> None:
        self.list.show_entries([] if content.portrait else content.entries)
        self.candidate.setVisible(title == "Lyapunov")
        self.answer.show_algebra(content.algebra)
        self.candidate.show_source(content.candidate)
        self.message.show_text(content.candidate_error if title == "Lyapunov" else "")
        option, can_copy = content.switches.get(title), title in ("Steps", "Lyapunov")
        self._tools.setVisible(can_copy or option is not None)
        self.copy.setVisible(can_copy)
        self.switch.setVisible(option is not None)
        if option:
            self.switch.setText(option.text.replace("&", ""))
            self.switch.setChecked(self._switches[option].isChecked())
            self.switch.setEnabled(self._switches[option].isEnabled())
        self.sheet.show_page(content.tabs.get(title, ()))
        self.jacobian.show_linearised(content.linearised if title in ("Summary", "Equilibria") else None)
        for canvas, plot in zip_longest(self.plots, content.side.get(title, [])):
            canvas.setVisible(plot is not None)
            if plot:
                canvas.setFixedHeight(round(plot.height * self._controller.theme.weight**0.5))
                canvas.show_plots([[plot]], content.document)

    def announce_tab(self) -> None:
        self._controller.set_open_tab(self._open if self.isVisible() else "")

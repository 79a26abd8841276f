"""The analysis dock."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QApplication, QDockWidget, QStackedWidget, QTabWidget, QWidget

from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.text.characters import display_name
from ecolab.pages.page import Option
from ecolab.pages.registry import LEVELS, LINEARISED
from ecolab.ui.actions import command
from ecolab.ui.board_pages import BoardPages
from ecolab.ui.controller import Controller
from ecolab.ui.cover import Cover
from ecolab.ui.equilibria_panel import EquilibriaPanel
from ecolab.ui.reasoning import EcologyPage, LyapunovPage, ReasoningPage, StepsPage
from ecolab.ui.widgets import Line, Text, column, holder, icon, row, scrolling, tool_button
from ecolab.workspace import pages
from ecolab.workspace.labs import course


class AnalysisDock(QDockWidget):
    def __init__(self, controller: Controller, window: QWidget, layers: dict[Option, QAction]) -> None:
        super().__init__("Analysis", window, objectName="analysis")
        self._controller = controller
        self.toggleViewAction().setText("Analysis &dock")
        self.floating = command(self, "Float or dock the a&nalysis", lambda: self.setFloating(not self.isFloating()))
        self._hide = command(self, "Hide the analysis", self.close)
        self.equilibria = EquilibriaPanel(controller)
        self.copy = command(self, "Copy the reasoning as &LaTeX", self._copy, "Ctrl+Shift+C", short="Copy LaTeX")
        self.steps = StepsPage(controller, self.copy, layers[LINEARISED])
        self.ecology, self.lyapunov = EcologyPage(controller, layers[LEVELS]), LyapunovPage(controller)
        self._pages = self.equilibria, self.steps, self.ecology, self.lyapunov
        self.tabs = QTabWidget(documentMode=True, accessibleName="Pages of the analysis")
        self.tabs.tabBar().setExpanding(True)
        self.tabs.setUsesScrollButtons(False)
        self.tabs.setElideMode(Qt.TextElideMode.ElideRight)
        for title, page in zip(("Portrait", "Steps", "Ecology", "Lyapunov"), self._pages, strict=True):
            self.tabs.addTab(scrolling(column(page)), title)
        self.tabs.currentChanged.connect(self._on_page)
        self.visibilityChanged.connect(self._on_page)
        self.board = BoardPages(controller, self.copy)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.tabs)
        self._stack.addWidget(self.board)
        self.event_name, self.event_words = Text(bold=True), Text()
        self._event = holder(column(self.event_name, self.event_words, margin=8, spacing=2))
        self._event.hide()
        contents = column(self._event, self._stack, spacing=0)
        contents.setStretch(1, 1)
        self.setWidget(covered := holder(contents))
        self.cover = Cover(
            covered, "The analysis appears once you have answered this step of the lab.", QPalette.ColorRole.Window
        )
        controller.document_changed.connect(self._on_document)
        self._on_document()
        controller.scene_changed.connect(self._on_drawn)
        controller.board_changed.connect(self._on_drawn)
        self.setMinimumWidth(260)
        # Qt's own title buttons are black, and vanish in the dark theme.
        self._title = holder(row(Line("Analysis"), tool_button(self.floating), tool_button(self._hide), spacing=0))
        self._title.setContentsMargins(8, 2, 4, 0)
        self.setTitleBarWidget(self._title)
        self.topLevelChanged.connect(self._on_floated)
        controller.theme_changed.connect(self._on_theme)
        self._on_theme()

    @property
    def _reasoning(self) -> ReasoningPage | None:
        page = self._pages[self.tabs.currentIndex()]
        return page if isinstance(page, ReasoningPage) and self.tabs.isVisible() else None

    def _on_document(self) -> None:
        self.cover.show_if(hidden := "analysis" in course.hidden(self._controller.document))
        self._stack.setEnabled(not hidden)

    def _on_drawn(self) -> None:
        scene, model = self._controller.scene, self._controller.document.model
        events, name = self._controller.landmarks.reached(model), self._controller.landmarks.parameter
        self._event.setVisible(bool(events))
        for event in events[:1]:
            self.event_name.show_text(
                f"{display_name(name)} = {number(event.value, 7 - 2 * (event.type == 'homoclinic'))}: {event.name}"
            )
            self.event_words.show_text(event.description)
        if self.tabs.isTabVisible(3) != (of_a_flow := not scene or kind_of(scene.model).differential):
            self.tabs.setTabVisible(3, of_a_flow)
        if self._stack.currentIndex() != (scene is None):
            self._stack.setCurrentIndex(scene is None)
            self._on_page()

    def _on_page(self) -> None:
        page = self._reasoning
        self.copy.setEnabled(page is not None or self._controller.board is not None)
        self._controller.want_pages(page.needs if page else frozenset())
        if page:
            page.refresh()

    def _copy(self) -> None:
        sheet = self._reasoning.sheet if self._reasoning else self.board.sheet
        if sheet.ready and self._stack.isEnabled():
            QApplication.clipboard().setText(pages.as_latex(sheet.page))

    def _on_floated(self, floating: bool) -> None:
        self.setTitleBarWidget(None if floating else self._title)  # type: ignore[arg-type]

    def _on_theme(self) -> None:
        self.floating.setIcon(icon("float", self._controller.theme.muted))
        self._hide.setIcon(icon("close", self._controller.theme.muted))

"""The analysis dock."""

from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QApplication, QDockWidget, QWidget

from ecolab.document import lab_progress
from ecolab.explain.reasoning import passages
from ecolab.formatting import number
from ecolab.model.text.characters import display_name
from ecolab.pages.page import Option
from ecolab.ui.commands.actions import command, describe
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.linked_text import Words
from ecolab.ui.panels.analysis_tabs import AnalysisTabs
from ecolab.ui.widgets.basic import column, holder
from ecolab.ui.widgets.cover import Cover


class AnalysisDock(QDockWidget):
    def __init__(self, controller: Controller, window: QWidget, layers: dict[Option, QAction]) -> None:
        super().__init__("Analysis", window, objectName="analysis")
        self._controller = controller
        self.toggleViewAction().setText("Show the analy&sis")
        self.toggleViewAction().setShortcut("F8")
        describe(self.toggleViewAction(), "dock", "The panel on the right. Hide it to give the plot more room")
        self.floating = command(self, "Float or dock the a&nalysis", lambda: self.setFloating(not self.isFloating()))
        self.copy = command(self, "Copy the reasoning as &LaTeX", self._copy, "Ctrl+Shift+C", short="Copy LaTeX")
        self.tabs = AnalysisTabs(controller, self.copy, layers)
        self.visibilityChanged.connect(self.tabs.announce_tab)
        self.event_name, self.event_words = Words(bold=True), Words()
        self._event = holder(column(self.event_name, self.event_words, margin=8, spacing=2))
        self._event.hide()
        contents = column(self._event, self.tabs, spacing=0)
        contents.setStretch(1, 1)
        self.setWidget(covered := holder(contents))
        self.cover = Cover(
            covered, "The analysis appears once this step of the lab is done.", QPalette.ColorRole.Window
        )
        controller.setup_changed.connect(self._on_setup)
        self._on_setup()
        controller.content_changed.connect(self._on_drawn)
        self.setMinimumWidth(260)
        self._title = QWidget()  # its tabs are heading enough
        self.setTitleBarWidget(self._title)
        self.topLevelChanged.connect(self._on_floated)

    def _on_setup(self) -> None:
        self.cover.show_if(hidden := "analysis" in lab_progress.hidden(self._controller.document))
        self.tabs.setEnabled(not hidden)

    def _on_drawn(self) -> None:
        model = self._controller.document.model
        events, name = self._controller.landmarks.reached(model), self._controller.landmarks.parameter
        self._event.setVisible(bool(events))
        for event in events[:1]:
            self.event_name.show_text(
                f"{display_name(name)} = {number(event.value, 7 - 2 * (event.type == 'homoclinic'))}: {event.name}"
            )
            self.event_words.show_text(event.description)

    def _copy(self) -> None:
        if self.tabs.sheet.ready and self.tabs.isEnabled():
            QApplication.clipboard().setText(passages.as_latex(self.tabs.sheet.page))

    def _on_floated(self, floating: bool) -> None:
        self.setTitleBarWidget(None if floating else self._title)  # type: ignore[arg-type]

"""The middle of the window: the model's pages, their tools, and the phase plane or a board."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QPalette
from PySide6.QtWidgets import QBoxLayout, QMenu, QSplitter, QStackedWidget, QTabBar, QToolBar, QToolButton, QWidget

from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.model import Point
from ecolab.model.text.characters import display_name
from ecolab.pages.page import Page, Tool
from ecolab.pages.registry import PAGES, PLANE, chart_of, main_page_of, page_of, titles_of, tools_of
from ecolab.ui.actions import fill, switch
from ecolab.ui.board_view import BoardView, SeriesView
from ecolab.ui.canvas import Canvas
from ecolab.ui.chart_panel import ChartPanel
from ecolab.ui.community_editor import CommunityEditor
from ecolab.ui.controller import Controller
from ecolab.ui.cover import Cover
from ecolab.ui.data_commands import DataCommands
from ecolab.ui.fit_bar import FitBar
from ecolab.ui.matrix_editor import MatrixEditor
from ecolab.ui.orbit_bar import OrbitBar
from ecolab.ui.orbit_commands import OrbitCommands
from ecolab.ui.start_bar import StartBar
from ecolab.ui.view_commands import ViewCommands
from ecolab.ui.widgets import column, holder
from ecolab.workspace import edits
from ecolab.workspace.labs import course


class Stage(QWidget):
    pointed = Signal(str)  # what is under the pointer, in words

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.canvas, self.series, self.board = Canvas(controller), SeriesView(controller), BoardView(controller)
        self.orbits, self.views = orbits, views = (
            OrbitCommands(self, controller),
            ViewCommands(self, controller, self._zoom),
        )
        self.bar, self.board_bar = (OrbitBar(controller, orbits.play, orbits.stop, orbits.delete) for _ in range(2))
        self.matrix, self.community = MatrixEditor(controller), CommunityEditor(controller)
        self.chart, self.starts = ChartPanel(controller), StartBar(controller)
        self.fit, self.data = FitBar(controller), DataCommands(self, controller)
        self._series = holder(column(self.bar, self.series, spacing=0))
        self.tabs = QTabBar(documentMode=True, expanding=False, drawBase=False, accessibleName="Pages")
        self.tabs.currentChanged.connect(self._on_tab)
        self._view: Page | None = None
        self._pages: dict[str, str] = {}
        group = QActionGroup(self)
        self.page_actions = {
            name: group.addAction(switch(self, "", partial(self._turn_to, name)))
            for name in dict.fromkeys(page.id for page in PAGES)
        }
        self._stack = QStackedWidget()
        self._stack.addWidget(self._plane())
        self._stack.addWidget(holder(self._board_column()))
        seeding = orbits.exact_start, orbits.stroke, orbits.fill, orbits.clear, orbits.backward, orbits.step
        tools = self._toolbar(
            [self.chart.play, *seeding, orbits.intervene],
            [*self.matrix.commands, self.community.add, self.data.columns, self.data.remove],
            views.tools,
            [views.fit, views.reset],
        )
        both = QSplitter(Qt.Orientation.Vertical, handleWidth=3, childrenCollapsible=False)
        both.addWidget(self.chart)
        both.addWidget(self._stack)
        both.setSizes([1050, 1000])
        self._both, covered = both, holder(column(both))
        self.cover = Cover(covered, "Predict first. The plots appear once you have answered.", QPalette.ColorRole.Base)
        self.setLayout(column(self.tabs, tools, covered, spacing=0))
        shortcuts = [orbits.delete, orbits.clear, None, orbits.exact_start, orbits.fill, orbits.intervene, None]
        menu = fill(QMenu(self), [*shortcuts, views.fit, views.reset])
        self.canvas.pointer.menu_wanted.connect(menu.popup)
        for widget in (self.board, self.series):
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(lambda at, widget=widget: menu.popup(widget.mapToGlobal(at)))
        orbits.stroke.toggled.connect(partial(setattr, self.canvas.pointer, "stroking"))
        self.canvas.pointer.moved.connect(self._on_pointer)
        self.board.pointed.connect(self.pointed)
        self.chart.view.pointed.connect(self.pointed)
        controller.document_changed.connect(self._on_document)
        # The tables are sized by their type, which reaches them only through the event loop.
        controller.theme_changed.connect(self._on_document, Qt.ConnectionType.QueuedConnection)
        self._on_document()

    def _board_column(self) -> QBoxLayout:
        layout = column(self.matrix, self.community, self.fit, self.board, self.starts, self.board_bar, spacing=0)
        layout.setStretch(3, 1)
        return layout

    def _plane(self) -> QSplitter:
        splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=3)
        splitter.addWidget(self.canvas)
        splitter.addWidget(self._series)
        splitter.setCollapsible(0, False)
        splitter.setStretchFactor(0, 3)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([520, 170])
        return splitter

    def _toolbar(self, *groups: Sequence[QAction | QMenu]) -> QToolBar:
        bar = QToolBar("Tools", toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextOnly)
        if more := bar.findChild(QToolButton, "qt_toolbar_ext_button"):  # its own arrows are lost on a dark ground
            more.setText("»")
            more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            more.setAccessibleName("More tools")
        for group in groups:
            for tool in group:
                bar.addAction(tool.menuAction() if isinstance(tool, QMenu) else tool)
                if isinstance(tool, QMenu) and isinstance(
                    button := bar.widgetForAction(tool.menuAction()), QToolButton
                ):
                    tool.menuAction().setIconText(tool.title().replace("&", "") + " ")
                    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return bar

    def _zoom(self, factor: float) -> None:
        if self._controller.scene:
            self.canvas.zoom(factor)
        elif self.board.views:
            self.board.views[0].zoom(factor)

    def _on_tab(self, index: int) -> None:
        self._turn_to(list(self._pages)[index])

    def _turn_to(self, page: str, _checked: bool = True) -> None:
        self._controller.edit("turn the page", lambda document: edits.set_display(document, page=page))

    def _on_document(self) -> None:
        document = self._controller.document
        view, pages, page = main_page_of(document), titles_of(document), page_of(document).id
        self.pointed.emit("")
        self.tabs.blockSignals(True)
        if pages != self._pages:
            self._pages = pages
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in pages.values():
                self.tabs.addTab(title)
            for each, action in self.page_actions.items():
                action.setVisible(each in pages and len(pages) > 1)
                action.setText(pages.get(each, ""))
                action.setShortcut(f"Ctrl+{list(pages).index(each) + 1}" if each in pages else "")
            self.tabs.setHidden(len(pages) == 1)
        self.tabs.setCurrentIndex(list(pages).index(page))
        self.tabs.blockSignals(False)
        self.page_actions[page].setChecked(True)
        if view != self._view and self.isAncestorOf(self.window().focusWidget() or self.window()):
            self.setFocus()  # or it would fall to the time's box, which takes every key
        self._view = view
        self._stack.setCurrentIndex(view is not PLANE)
        chart, hidden = chart_of(document), course.hidden(document)
        self.cover.show_if("plots" in hidden)
        self._both.setEnabled("plots" not in hidden)
        self.tabs.setEnabled(not hidden)
        self._series.setHidden(bool(chart) or "orbits" in hidden)
        tools = tools_of(document)
        self.board_bar.setVisible(Tool.TIME_BAR in tools)
        self.chart.show_document(document)
        self.fit.show_document(document, Tool.FIT_BAR in tools)
        self.data.show_tools(tools)
        self.community.show_document(document, Tool.COMMUNITY_EDITOR in tools)
        self.starts.show_document(document, Tool.START_BAR in tools)
        self.matrix.show_document(document, Tool.MATRIX_EDITOR in tools)
        self.orbits.show_document(document, tools)
        self.views.show_document(document, tools)

    def _on_pointer(self, state: Point | None) -> None:
        scene = self._controller.scene
        if not state or not scene:
            self.pointed.emit("")
            return
        names, rates = [display_name(name) for name in scene.model.variables], scene.rates_at(state)
        labels, numbers = ("next {}", rates + state) if kind_of(scene.model).discrete_time else ("d{}/dt", rates)
        pairs = zip([*names, *map(labels.format, names)], [*state, *numbers], strict=True)
        self.pointed.emit("    ".join(f"{label} = {number(value)}" for label, value in pairs))

"""The middle of the window: the model's pages, their tools and their plots."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QActionGroup, QPalette, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QSplitter, QWidget

from ecolab.document import edits, lab_progress
from ecolab.pages.page import Page, Tool
from ecolab.pages.registry import PAGES, TOPIC, main_page_of, page_of, titles_of, tools_of
from ecolab.ui.canvas.canvas import Canvas
from ecolab.ui.commands.actions import command, describe, switch
from ecolab.ui.commands.data_commands import DataCommands
from ecolab.ui.commands.orbit_commands import OrbitCommands
from ecolab.ui.commands.view_commands import ViewCommands
from ecolab.ui.controller import Controller
from ecolab.ui.editors.community_editor import CommunityEditor
from ecolab.ui.editors.matrix_editor import MatrixEditor
from ecolab.ui.glossary.dialog import add_context_menu
from ecolab.ui.panels.chart_panel import ChartPanel
from ecolab.ui.panels.fit_bar import FitBar
from ecolab.ui.panels.orbit_bar import OrbitBar
from ecolab.ui.panels.start_bar import StartBar
from ecolab.ui.shell.page_bar import PageBar
from ecolab.ui.shell.veil import Veil
from ecolab.ui.widgets.basic import column, holder
from ecolab.ui.widgets.cover import Cover

if TYPE_CHECKING:
    from ecolab.ui.algebra.sheet import AlgebraSheet

_STRIP_SHARE = 0.345  # of the height, for the time series with its bar


class Stage(QWidget):
    pointed = Signal(str)  # what is under the pointer, in words
    open_scaled = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.canvas, self.series = Canvas(controller, "Plots"), Canvas(controller, "Time series of the chosen orbit")
        self.canvas.setAccessibleDescription("Drag or use the arrow keys to pan; scroll to zoom.")
        self.canvas.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.canvas.setMinimumSize(320, 200)
        self.series.setToolTip("Drag to move through time")
        self.series.setMinimumHeight(90)
        self.orbits = orbits = OrbitCommands(self, controller)
        self.views = views = ViewCommands(self, controller, self.canvas.zoom)
        self.bar = OrbitBar(controller, orbits.play, orbits.stop, orbits.delete)
        self.matrix, self.community = MatrixEditor(controller), CommunityEditor(controller)
        self.chart, self.starts = ChartPanel(controller), StartBar(controller)
        self.fit, self.data = FitBar(controller), DataCommands(self, controller)
        self.algebra: AlgebraSheet | None = None  # made when it is first wanted, since its modules are slow to load
        self.copy_algebra = command(self, "Copy the al&gebra as LaTeX", self._copy_algebra, short="Copy")
        self._strip_column = column(self.series, spacing=0)
        self._strip = holder(self._strip_column)
        self._strip_share = _STRIP_SHARE
        self._view: Page | None = None
        self._tools = Tool.NONE
        self._pages: dict[str, str] = {}
        group = QActionGroup(self)
        self.page_actions = {
            name: group.addAction(switch(self, "", partial(self._turn_to, name)))
            for name in dict.fromkeys(page.id for page in PAGES)
        }
        self._middle = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        self._plot_area = self._plots()
        self._middle.addWidget(self._plot_area)
        self._column = column(self.matrix, self.community, self.fit, self._middle, self.starts, self.bar, spacing=0)
        self._column.setStretch(3, 1)
        self.page_bar = self._page_bar()
        both = QSplitter(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        both.addWidget(self.chart)
        both.addWidget(holder(self._column))
        both.setSizes([1050, 1000])
        self._both, covered = both, holder(column(both))
        self.cover = Cover(
            covered,
            "Predict first. The plots appear once your answer is right, or you ask to be shown it.",
            QPalette.ColorRole.Base,
        )
        self.veil = Veil(controller, covered, "Showing the last version without an error")
        self.setLayout(column(self.page_bar, covered, spacing=0))
        shortcuts = [orbits.delete, orbits.clear, None, orbits.exact_start, orbits.fill, orbits.intervene, None]
        for canvas in (self.canvas, self.series):
            add_context_menu(canvas, [*shortcuts, views.fit, views.reset])
        add_context_menu(self.chart.canvas)
        orbits.stroke.toggled.connect(partial(setattr, self.canvas.pointer, "stroking"))
        self.canvas.pointer.pointed.connect(self.pointed)
        self.chart.canvas.pointer.pointed.connect(self.pointed)
        controller.content_changed.connect(self._on_content)
        controller.setup_changed.connect(self._on_setup)
        controller.document_changed.connect(self._on_document)
        # The tables are sized by their type, which reaches them only through the event loop.
        controller.theme_changed.connect(self._on_document, Qt.ConnectionType.QueuedConnection)
        controller.theme_changed.connect(self._size_the_strip)
        self._on_setup()
        self._on_document()

    def take_focus(self) -> None:
        """On a page with a table, that is where typing should go."""
        tables = (
            editor.findChild(QAbstractItemView) for editor in (self.matrix, self.community) if not editor.isHidden()
        )
        (next(tables, None) or self.canvas).setFocus()

    def _plots(self) -> QSplitter:
        splitter = QSplitter(Qt.Orientation.Vertical, handleWidth=1)
        splitter.addWidget(self.canvas)
        splitter.addWidget(self._strip)
        splitter.setCollapsible(0, False)
        splitter.splitterMoved.connect(self._on_strip_dragged)
        return splitter

    def _on_strip_dragged(self) -> None:
        self._strip_share = self._plot_area.sizes()[1] / self._plot_area.height()

    def _size_the_strip(self) -> None:
        height = self.height() - self.page_bar.height()
        is_projected = self._controller.theme.weight > 1.5  # then the plane counts for more
        strip = round(self._strip_share * height * (0.9 if is_projected else 1))
        self._plot_area.setSizes([height - strip, strip])

    def _page_bar(self) -> PageBar:
        orbits, views = self.orbits, self.views
        topics = views.options.menus[TOPIC]  # the Algebra page has a row of them
        add_class, *for_classes = self.matrix.commands
        in_words = (
            *(each for each in views.choosers if each is not topics),
            add_class,
            self.community.add,
            self.data.columns,
        )
        icons = self.chart.play, orbits.step, views.reseed, views.layer_menu, views.pin, orbits.fill, orbits.clear
        rest = (
            *(orbits.exact_start, orbits.stroke, orbits.backward, orbits.intervene, None),
            *(views.slopes, views.axis_menu, views.zoom_in, views.zoom_out, None, *for_classes, self.data.remove),
        )
        captioned = self.chart.play, orbits.step, views.reseed, orbits.clear, views.fit, views.reset
        tools = *in_words, *icons, views.fit, views.reset
        return PageBar(self._controller, self.page_actions.values(), tools, captioned, rest)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._size_the_strip()

    def _turn_to(self, page: str, _checked: bool = True) -> None:
        self._controller.edit("turn the page", lambda document: edits.set_display(document, page=page))

    def _on_setup(self) -> None:
        document = self._controller.document
        view, pages, page = main_page_of(document), titles_of(document), page_of(document).id
        if pages != self._pages:
            self._pages = pages
            for each, action in self.page_actions.items():
                action.setVisible(each in pages)
                action.setText(pages.get(each, ""))
                action.setShortcut(f"Ctrl+{list(pages).index(each) + 1}" if each in pages else "")
                describe(action)
        self.page_actions[page].setChecked(True)
        if view != self._view and self.isAncestorOf(self.window().focusWidget() or self.window()):
            self.setFocus()  # or it would fall to the time's box, which takes every key
        self._view = view
        hidden = lab_progress.hidden(document)
        self.cover.show_if(is_covered := "plots" in hidden or bool(hidden and Tool.ALGEBRA_SHEET in view.tools))
        self._both.setEnabled(not is_covered)
        for action in self.page_actions.values():
            action.setEnabled(not hidden)
        tools = self._tools = tools_of(document)
        self._place_bar(tools, "orbits" in hidden)
        self._place_algebra(Tool.ALGEBRA_SHEET in tools, bool(hidden))
        self.data.show_tools(tools)
        self.orbits.show_document(document, tools)
        self.views.show_document(document, tools)
        self.page_bar.show_pages([self.page_actions[name] for name in pages])

    def _on_document(self) -> None:
        document, tools = self._controller.document, self._tools
        self.pointed.emit("")
        self.chart.show_document(document)
        self.fit.show_document(document, Tool.FIT_BAR in tools)
        self.community.show_document(document, Tool.COMMUNITY_EDITOR in tools)
        self.starts.show_document(document, Tool.START_BAR in tools)
        self.matrix.show_document(document, Tool.MATRIX_EDITOR in tools)

    def _place_bar(self, tools: Tool, hidden: bool) -> None:
        """Above the time series if there is one, so that the splitter moves the two together."""
        has_series = Tool.SERIES in tools
        if has_series != self._strip.isAncestorOf(self.bar):
            self._strip_column.insertWidget(0, self.bar) if has_series else self._column.addWidget(self.bar)
        self._strip.setVisible(has_series and not hidden)
        self.bar.setVisible(Tool.TIME_BAR in tools)

    def _place_algebra(self, shown: bool, hidden: bool) -> None:
        if shown and not self.algebra:
            from ecolab.ui.algebra import sheet

            self.algebra = sheet.AlgebraSheet(self._controller, self.copy_algebra)
            self.algebra.open_scaled.connect(self.open_scaled)
            self._middle.insertWidget(0, self.algebra)
            self._middle.setSizes([4200, 2400])
        if self.algebra:
            self.algebra.show_document(self._controller.document, shown)
        self.copy_algebra.setEnabled(shown and not hidden)
        content = self._controller.content
        self._plot_area.setHidden(shown and not (content and content.algebra and content.rows))

    def _copy_algebra(self) -> None:
        if self.algebra:
            QApplication.clipboard().setText(self.algebra.as_latex())

    def _on_content(self) -> None:
        if content := self._controller.content:
            if self.algebra and Tool.ALGEBRA_SHEET in self._tools:
                is_current = content.document.text == self._controller.document.text
                self.algebra.show_algebra(content.algebra if is_current else None)
                self._plot_area.setVisible(bool(content.error or (content.algebra and content.rows)))
            self.canvas.show_plots(content.rows, content.document, content.error)
            series = [[content.series]] if content.series else []
            self.series.show_plots(series, content.document, "Click the plane to start an orbit.")

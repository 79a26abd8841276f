"""The row over the plots: a tab for each page, and the page's tools. It wraps, so that no tab is ever out of sight."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QEvent, QObject, QRect, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QMenu, QToolBar, QToolButton, QWidget

from ecolab.ui.commands.actions import describe, fill, plain_name, show_icons
from ecolab.ui.controller import Controller

Entry = QAction | QMenu
_MARGIN = 8
_PADDING, _LEAST_PADDING = 16, 6  # of a tab, beyond its words
_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_STYLE = Qt.ToolButtonStyle


def _action(entry: Entry) -> QAction:
    return entry.menuAction() if isinstance(entry, QMenu) else entry


class PageBar(QWidget):
    def __init__(
        self,
        controller: Controller,
        pages: Iterable[QAction],
        tools: Sequence[Entry],
        captioned: Sequence[QAction],
        rest: Sequence[Entry | None],
    ) -> None:
        """A tool with an icon shows no words, unless it is `captioned` and there is room. The `rest` go in a menu."""
        super().__init__(accessibleName="Pages and tools")
        self._controller, self._captioned = controller, captioned
        self._rest = [_action(entry) for entry in rest if entry]
        self._order: list[QAction] = []
        self.tabs = {action: self._tab(action) for action in pages}
        self.more = fill(QMenu("More tools", self), rest)
        describe(self.more.menuAction(), "more", "The other tools of this page")
        self.tools = QToolBar("Tools", self)
        if overflow := self.tools.findChild(QToolButton, "qt_toolbar_ext_button"):  # its arrows are lost in the dark
            overflow.setText("»")
            overflow.setToolButtonStyle(_STYLE.ToolButtonTextOnly)
            overflow.setAccessibleName("Tools that do not fit")
        self._buttons: dict[QAction, QToolButton] = {}
        for tool in (*tools, self.more):
            self.add_tool(tool)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._arrange)
        controller.theme_changed.connect(self._on_theme)
        self._on_theme()

    def _tab(self, action: QAction) -> QToolButton:
        tab = QToolButton(self, objectName="page", visible=False)
        tab.setDefaultAction(action)
        tab.installEventFilter(self)
        return tab

    def add_tool(self, tool: Entry) -> None:
        self.tools.addAction(action := _action(tool))
        button = self.tools.widgetForAction(action)
        assert isinstance(button, QToolButton)
        self._buttons[action] = button
        button.setAccessibleName(plain_name(action))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if isinstance(tool, QMenu):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        if action.property("icon_name"):
            show_icons([action], self._controller.theme)
            action.setIconText(f" {action.iconText()}")  # Qt leaves no gap after the icon
        else:
            button.setToolButtonStyle(_STYLE.ToolButtonTextOnly)
            button.setProperty("chooser", isinstance(tool, QMenu))

    def button(self, tool: Entry) -> QToolButton:
        return self._buttons[_action(tool)]

    def show_pages(self, order: Sequence[QAction]) -> None:
        """Once the actions of the pages and the tools are up to date."""
        self._order = list(order)
        for action, tab in self.tabs.items():
            tab.setVisible(action in order)
            tab.setAccessibleName(f"{action.text()} page")
            tab.setFocusPolicy(Qt.FocusPolicy.TabFocus if action.isChecked() else Qt.FocusPolicy.NoFocus)
        self._arrange()
        self._soon.start()  # some tools follow the document later

    def _on_theme(self) -> None:
        theme = self._controller.theme
        show_icons(self._buttons, theme)
        self.tools.setIconSize(QSize(1, 1) * theme.font(16).pixelSize())
        self._soon.start()

    def _tools_width(self, captions: int) -> int:
        """With words beside that many of the captioned tools."""
        for place, action in enumerate(self._captioned):
            style = _STYLE.ToolButtonTextBesideIcon if place < captions else _STYLE.ToolButtonIconOnly
            self._buttons[action].setToolButtonStyle(style)
        return sum(button.sizeHint().width() + 1 for action, button in self._buttons.items() if action.isVisible()) + 4

    def _arrange(self) -> None:
        self.more.menuAction().setVisible(any(action.isVisible() for action in self._rest))
        height, right = self.fontMetrics().height() + 20, self.width() - _MARGIN // 2
        x, y = _MARGIN, 0
        words = [self.tabs[action].fontMetrics().horizontalAdvance(action.text()) for action in self._order]
        spare = (right - x - sum(words)) // max(1, len(words))
        padding = min(spare, _PADDING) if spare >= _LEAST_PADDING else _PADDING  # closer, if that keeps them to one row
        for action, length in zip(self._order, words, strict=True):
            tab, width = self.tabs[action], length + padding
            if x + width > right and x > _MARGIN:
                x, y = _MARGIN, y + height
            tab.setGeometry(x, y, width, height)
            x += width
        most = len(self._captioned)
        captions = next((count for count in range(most, -1, -1) if x + self._tools_width(count) <= right), None)
        if captions is None or y:  # a tab that has wrapped would pass for a tool
            x, y = _MARGIN, y + height
            captions = next((count for count in range(most, 0, -1) if x + self._tools_width(count) <= right), 0)
        width = min(self._tools_width(captions), right - x)
        self.tools.setGeometry(QRect(right - width, y + 3, width, height - 7))
        self.setFixedHeight(y + height)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The tabs are one stop for Tab, and the arrow keys move among them."""
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent) and event.key() in _STEPS:
            here = [self.tabs[action] for action in self._order].index(watched)  # type: ignore[arg-type]
            action = self._order[(here + _STEPS[event.key()]) % len(self._order)]
            action.trigger()
            self.tabs[action].setFocus()
            return True
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._arrange()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, self.height() - 1, self.width(), 1, self._controller.theme.line)

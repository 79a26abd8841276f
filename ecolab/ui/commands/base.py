"""What the groups of commands share."""

from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.pages.page import Tool
from ecolab.ui.controller import Controller


class Commands:
    def __init__(self, owner: QWidget, controller: Controller) -> None:
        self._owner, self._controller = owner, controller
        self._tools: dict[QAction, Tool] = {}
        self._shown: Tool | None = None

    def _part_of(self, tool: Tool, *entries: QAction | QMenu) -> None:
        """These are shown only on the pages that ask for the tool. A hidden command's shortcut is off too."""
        for entry in entries:
            self._tools[entry.menuAction() if isinstance(entry, QMenu) else entry] = tool

    def show_tools(self, tools: Tool) -> None:
        if tools != self._shown:
            self._shown = tools
            for action, tool in self._tools.items():
                action.setVisible(tool in tools)

    def _edit(self, label: str, change: Callable[[Document], Document]) -> Callable[[], object]:
        return lambda: self._controller.edit(label, change)

    def _display(self, name: str, value: object) -> None:
        self._controller.edit("change what is shown", lambda document: edits.set_display(document, **{name: value}))

"""Puts the gallery in the place of the open model's panels and menus, and takes it away again."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QBoxLayout, QMainWindow, QMenu, QWidget

from ecolab.ui.commands.actions import command, fill
from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.gallery.gallery import Gallery


class WayIn(QObject):
    entered = Signal()
    left = Signal()

    def __init__(
        self, window: QMainWindow, controller: Controller, files: FileCommands, folders: Callable[[], list[Path]]
    ) -> None:
        super().__init__(window)
        self._window, self._controller, self._files, self._folders = window, controller, files, folders
        self.gallery: Gallery | None = None  # made when it is first wanted
        self.place = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self.action = command(
            window, "&All models", self.enter, "Ctrl+Shift+K", short="‹ All models", tip="The gallery of models"
        )
        self.replaces: Sequence[QWidget] = ()
        self.has_a_model = True  # false while the one behind the gallery is not the user's choice
        self._hidden: list[QWidget] = []
        self._other_menus: list[QAction] = []
        controller.setup_changed.connect(self.leave)
        files.succeeded.connect(self.leave)

    @property
    def is_open(self) -> bool:
        return self.gallery is not None and not self.gallery.isHidden()

    def add_menus(self, menus: dict[str, list[QAction | QMenu | None]]) -> None:
        """The only ones while the gallery is open, so that no key can change a model that is out of sight."""
        self._other_menus = [fill(QMenu(title, self._window), entries).menuAction() for title, entries in menus.items()]

    def _swap_menus(self) -> None:
        """Hiding would not do: a hidden menu still claims its Alt key."""
        bar = self._window.menuBar()
        wanted, self._other_menus = self._other_menus, bar.actions()
        bar.clear()
        bar.addActions(wanted)

    def enter(self) -> None:
        if self.is_open:
            return
        self.entered.emit()
        self._hidden = [widget for widget in self.replaces if widget.isVisibleTo(self._window)]
        for widget in self._hidden:
            widget.hide()
        if not self.gallery:
            self.gallery = Gallery(self._controller, self._files)
            self.place.addWidget(self.gallery, 1)
        self.gallery.refresh(self._folders(), self.leave if self.has_a_model else None)
        self.gallery.show()
        self.gallery.search.setFocus()
        self._swap_menus()
        self._window.setWindowTitle("EcoLab[*]")

    def leave(self, *_message: str) -> None:
        if self.gallery and self.is_open:
            self.has_a_model = True
            self.gallery.hide()
            for widget in self._hidden:
                widget.show()
            self._swap_menus()
            self.left.emit()

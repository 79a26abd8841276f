"""The gallery: a search box over the pictures of the models, beside the other ways in."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QWidget

from ecolab.files import catalogue, gallery_index
from ecolab.files.search import search
from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.gallery.grid import MARGIN, Grid
from ecolab.ui.gallery.side_column import SideColumn
from ecolab.ui.widgets.basic import column, holder, row, rule


class Gallery(QWidget):
    def __init__(self, controller: Controller, files: FileCommands) -> None:
        super().__init__()
        self._controller = controller
        self._own: list[catalogue.Entry] = []
        self._go_back: Callable[[], None] | None = None
        self.side, self.grid = SideColumn(controller, files), Grid(controller)
        self.search = QLineEdit(clearButtonEnabled=True, accessibleName="Search models and labs", maxLength=200)
        self.search.setPlaceholderText("Click a picture, or search: lynx, disease, fishing…")
        self.search.setTextMargins(8, 6, 8, 6)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._open_the_best)
        self.grid.picked.connect(files.open_model)
        self.grid.left_at_the_top.connect(self.search.setFocus)
        top = row(self.search)
        top.setContentsMargins(MARGIN, MARGIN, MARGIN + self.grid.verticalScrollBar().sizeHint().width(), MARGIN - 4)
        models = column(holder(top), self.grid, spacing=0)
        self.setLayout(row(self.side, rule(QFrame.Shape.VLine), models, spacing=0))
        controller.theme_changed.connect(self._on_theme)

    def refresh(self, folders: list[Path], go_back: Callable[[], None] | None) -> None:
        """It keeps its place among the pictures, for one who is trying them in turn."""
        self._go_back = go_back
        self._on_theme()
        own = [entry for folder in folders for entry in catalogue.in_folder(folder)]
        if own != self._own or self.search.text() or not self.grid.cards:
            self._own = own
            self.search.clear()
            self._filter("")

    def _on_theme(self) -> None:
        self.search.setFont(self._controller.theme.font(15))
        self.side.fill(self._go_back)

    def _filter(self, query: str) -> None:
        models = catalogue.entries()
        if query.strip():
            found = search(query, [*self._own, *models.values(), *catalogue.labs().values()])
            nothing = "Nothing matches. Try another word, or type your own model."
            self.grid.show_sections({"Best matches first" if found else nothing: found})
            return
        sections: dict[str, list[catalogue.Entry]] = {}
        for entry in self._own:
            sections.setdefault(entry.group, []).append(entry)
        sections["Good places to begin"] = [models[name] for name in gallery_index.first_models()]
        for entry in models.values():
            sections.setdefault(entry.group, []).append(entry)
        self.grid.show_sections(sections)

    def _open_the_best(self) -> None:
        if self.search.text().strip() and self.grid.cards:
            self.grid.cards[0].click()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.search.text():
            self.search.setFocus()
            self.search.clear()
        elif event.key() == Qt.Key.Key_Escape and self._go_back:
            self._go_back()
        elif event.key() in (Qt.Key.Key_Down, Qt.Key.Key_PageDown) and self.grid.current:
            self.grid.go_to(self.grid.current)
        elif event.text().isalnum() and not self.search.hasFocus():  # typing searches, wherever the focus is
            self.search.setFocus()
            self.search.insert(event.text())
        else:
            super().keyPressEvent(event)

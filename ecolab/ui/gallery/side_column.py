"""The ways in that are not a built-in model: the tour, a model of one's own, recent files and the labs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from ecolab.files import catalogue
from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.gallery.buttons import Link
from ecolab.ui.widgets.basic import MUTED, Text, column, holder

_WIDTH, _MOST_RECENT, _TOUR = 270, 4, "lab-tour"


class SideColumn(QScrollArea):
    def __init__(self, controller: Controller, files: FileCommands) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.Shape.NoFrame, accessibleName="Other ways to begin")
        self._controller, self._files = controller, files
        self.links: list[Link] = []
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, go_back: Callable[[], None] | None) -> None:
        theme, files, labs = self._controller.theme, self._files, dict(catalogue.labs())
        self.links = []
        tour = labs.pop(_TOUR)
        parts: list[QWidget] = []
        if go_back:
            parts.append(self._link(f"‹ Back to {self._controller.session.name[:80]}", "Esc", go_back, leading=True))
        parts += [
            self._link("Take the five-minute tour", tour.summary, partial(files.open_model, _TOUR), not go_back),
            self._link("Type your own model", "The portrait follows as you type.", files.new),
            self._link("Open a file…", "A model, a lab, a script or a table.", files.choose_and_open),
        ]
        if recent := [Path(name) for name in files.recent()[:_MOST_RECENT]]:
            parts.append(self._heading("Recent files"))
            parts += [self._link(path.name, str(path), partial(files.open_path, path)) for path in recent]
        parts.append(self._heading("Labs, step by step"))
        parts += [self._link(lab.title, lab.summary, partial(files.open_model, lab.name)) for lab in labs.values()]
        name = Text("EcoLab")
        name.setFont(theme.font(24, bold=True))
        name.setContentsMargins(10, 4, 0, 14)
        if old := self.takeWidget():
            old.deleteLater()
        self.setWidget(sheet := holder(column(name, *parts, None, spacing=2, margin=12)))
        sheet.setBackgroundRole(QPalette.ColorRole.Base)
        self.setFixedWidth(round(_WIDTH * (1 + theme.weight) / 2))

    def _heading(self, words: str) -> Text:
        heading = Text(words, MUTED, bold=True)
        heading.setContentsMargins(10, 16, 0, 4)
        return heading

    def _link(self, words: str, description: str, effect: Callable[[], object], leading: bool = False) -> Link:
        self.links.append(link := Link(self._controller, words, description, leading))
        link.clicked.connect(lambda: effect())
        return link

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps: dict[int, int] = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
        if event.key() in steps and isinstance(here := self.focusWidget(), Link):
            link = self.links[(self.links.index(here) + steps[event.key()]) % len(self.links)]
            link.setFocus()
            self.ensureWidgetVisible(link)
        else:
            event.ignore()

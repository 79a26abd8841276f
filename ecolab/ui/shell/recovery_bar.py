"""The strip that offers work left unsaved by a crash."""

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.shell.autosave import Autosave
from ecolab.ui.theme import faded
from ecolab.ui.widgets.basic import Text, row


class RecoveryBar(QWidget):
    def __init__(self, controller: Controller, files: FileCommands) -> None:
        super().__init__()
        self._controller, self._files, self.autosave = controller, files, Autosave(controller, self)
        self.message = Text()
        self.recover, self.discard, self.later = QPushButton("Recover"), QPushButton("Discard"), QPushButton("Later")
        self.recover.clicked.connect(self._on_recover)
        self.discard.clicked.connect(self._on_discard)
        self.later.clicked.connect(self.hide)
        layout = row(self.message, self.recover, self.later, self.discard, margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._offer()

    def _offer(self) -> None:
        self._orphan = self.autosave.next_orphan()
        if self._orphan and self._orphan.running_on:
            self.message.show_text(
                f"There is unsaved work in “{self._orphan.name[:80]}” from {self._orphan.when}, on the computer "
                f"{self._orphan.running_on[:40]}. EcoLab may still be open there."
            )
        elif self._orphan:
            self.message.show_text(
                f"EcoLab stopped on {self._orphan.when} with unsaved work in “{self._orphan.name[:80]}”."
            )
        else:
            self.hide()

    def _on_recover(self) -> None:
        if self._orphan and self._files.open(self._orphan.opened):
            self.autosave.adopt(self._orphan)
            self._offer()

    def _on_discard(self) -> None:
        if self._orphan:
            self._orphan.discard()
        self._offer()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), faded(self._controller.theme.accent, 0.16))

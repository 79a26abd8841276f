"""A sheet laid over a widget whose contents a lab is keeping back."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QWidget

from ecolab.ui.widgets.basic import MUTED


class Cover(QLabel):
    def __init__(self, under: QWidget, words: str, role: QPalette.ColorRole) -> None:
        super().__init__(words, under, alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True, margin=30, visible=False)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(role)
        self.setForegroundRole(MUTED)
        self._under = under
        under.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.setGeometry(self._under.rect())
        return False

    def show_if(self, wanted: bool) -> None:
        self.setVisible(wanted)
        if wanted:
            self.setGeometry(self._under.rect())
            self.raise_()

"""A widget whose parts can be pointed at, and clicked for the glossary."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QWidget

from ecolab.explain import glossary
from ecolab.explain.sentences.meaning import Meaning
from ecolab.ui.glossary.callout import point_at
from ecolab.ui.glossary.dialog import open_glossary


class Explained(QWidget):
    def __init__(self) -> None:
        super().__init__(mouseTracking=True)

    def meaning_at(self, position: QPointF) -> Meaning | None:
        raise NotImplementedError

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        meaning = self.meaning_at(event.position())
        is_a_link = meaning and glossary.entry_for(meaning.term)
        self.setCursor(Qt.CursorShape.PointingHandCursor if is_a_link else Qt.CursorShape.ArrowCursor)
        point_at(self, meaning, event.position().toPoint(), "Click")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        meaning = self.meaning_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and meaning and glossary.entry_for(meaning.term):
            open_glossary(self, meaning.term)
        else:
            event.ignore()

    def leaveEvent(self, _event: QEvent) -> None:
        point_at(self, None)

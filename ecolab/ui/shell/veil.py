"""Pales the results while the model's text has an error, since they are then those of an earlier text."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ecolab.ui.controller import Controller
from ecolab.ui.theme import faded

_PAUSE = 1200  # milliseconds without a key. Nearly every line has an error while it is half typed


class Veil(QWidget):
    """It lies over the widget, so nothing moves when it comes, and it lets the pointer through."""

    def __init__(self, controller: Controller, under: QWidget, words: str = "") -> None:
        super().__init__(under, visible=False, accessibleName=words)
        self._controller, self._under, self.words = controller, under, words
        self._draft: str | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._appear)
        under.installEventFilter(self)
        controller.setup_changed.connect(self._on_setup)
        self._on_setup()

    def _on_setup(self) -> None:
        earlier, self._draft = self._draft, self._controller.document.draft
        if self._draft is None:
            self._pause.stop()
            self.hide()
        elif self._draft != earlier:
            self._pause.start()

    def _appear(self) -> None:
        self.setGeometry(self._under.rect())
        self.raise_()
        self.show()

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.setGeometry(self._under.rect())
        return False

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme = self._controller.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), faded(theme.paper, 0.6))
            if self.words:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setFont(theme.font(14, bold=True))
                flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
                box = painter.boundingRect(QRectF(self.rect()).adjusted(24, 56, -24, 0), flags, self.words)
                painter.setPen(QColor(theme.muted))
                painter.setBrush(QColor(theme.paper))
                painter.drawRoundedRect(box.adjusted(-14, -8, 14, 8), 8, 8)
                painter.setPen(QColor(theme.ink))
                painter.drawText(box, flags, self.words)

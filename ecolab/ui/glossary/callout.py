"""The note beside the pointer that says what is under it."""

import shiboken6
from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from ecolab.explain import glossary
from ecolab.explain.sentences.meaning import Meaning

KEY = "F2"  # opens the glossary
_DELAY = 280  # milliseconds, so that a pointer on its way elsewhere stirs nothing
_WIDTH, _PADDING, _GAP, _SHADOW = 23, 9, 16, 3  # the first in heights of the type, and the rest in pixels
_DISMISSING = QEvent.Type.Leave, QEvent.Type.Hide, QEvent.Type.MouseButtonPress, QEvent.Type.Wheel
_WRAPPED = int(Qt.TextFlag.TextWordWrap)
_Role = QPalette.ColorRole


class Callout(QWidget):
    """It lies over its window and lets the mouse through, so it is never in the way of a click."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window, visible=False)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.meaning: Meaning | None = None
        self._last: Meaning | None = None  # outlives the press that opens a context menu
        self._source: QWidget | None = None
        self._anchor, self._how_to_open = QPoint(), ""
        self._lines: list[tuple[QRect, str, QFont, _Role]] = []
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self._appear)

    def point_at(self, source: QWidget, meaning: Meaning, position: QPoint, how_to_open: str) -> None:
        if source is not self._source:
            self._let_go()
            self._source = source
            source.installEventFilter(self)
        is_new, self.meaning = meaning != self.meaning, meaning
        self._last = meaning
        self._anchor, self._how_to_open = source.mapTo(self.window(), position), how_to_open
        if self.isVisible():
            self._appear()
        elif is_new or not self._timer.isActive():
            self._timer.start()

    def dismiss(self, source: QWidget | None = None) -> None:
        """With a `source`, only if that is what it is about."""
        if self.meaning and source in (None, self._source):
            self._let_go()
            self.meaning = None
            self._timer.stop()
            self.hide()

    def term_at(self, source: QWidget, position: QPoint) -> str:
        is_there = (source.mapTo(self.window(), position) - self._anchor).manhattanLength() < 12
        return self._last.term if self._last and is_there else ""

    def _let_go(self) -> None:
        source, self._source = self._source, None
        if source is not None and shiboken6.isValid(source):
            source.removeEventFilter(self)

    def eventFilter(self, _source: QObject, event: QEvent) -> bool:
        is_escape = event.type() == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape  # type: ignore[attr-defined]
        if is_escape or event.type() in _DISMISSING:
            self.dismiss()
        return False

    def _appear(self) -> None:
        if not self.meaning:
            return
        room, plain = self.window().rect().adjusted(2, 2, -2, -2), self.font()
        bold, small = QFont(plain), QFont(plain)
        bold.setBold(True)
        small.setPixelSize(round(0.88 * self.fontInfo().pixelSize()))
        parts = [(self.meaning.title[:120], bold, _Role.Text), (self.meaning.words[:900], plain, _Role.Text)]
        if entry := glossary.entry_for(self.meaning.term):
            parts.append((f"{self._how_to_open} or {KEY}: {entry.term} in the glossary", small, _Role.Link))
        width, top = min(_WIDTH * self.fontInfo().pixelSize(), room.width() - 2 * _PADDING - _SHADOW), _PADDING - 2
        self._lines = []
        for words, font, role in parts:
            box = QFontMetrics(font).boundingRect(_PADDING, top, width, 0, _WRAPPED, words)
            self._lines.append((box, words, font, role))
            top = box.bottom() + 4
        right = min(max(box.right() for box, *_ in self._lines), _PADDING + width)
        self.resize(right + _PADDING + _SHADOW, top + _PADDING - 4 + _SHADOW)
        x, y = self._anchor.x() + _GAP // 2, self._anchor.y() + _GAP + 4
        if y + self.height() > room.bottom():
            y = self._anchor.y() - _GAP - self.height()
        self.move(max(room.left(), min(x, room.right() - self.width())), max(room.top(), y))
        self.setAccessibleName(f"{self.meaning.title}. {self.meaning.words}")
        self.raise_()
        self.show()
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        box, palette = QRectF(self.rect()).adjusted(0.5, 0.5, -_SHADOW - 0.5, -_SHADOW - 0.5), self.palette()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(0, 0, 0, 18))
            for step in range(1, _SHADOW + 1):
                painter.drawRoundedRect(box.translated(step / 2, step), 7, 7)
            painter.setPen(palette.color(_Role.Mid))
            painter.setBrush(palette.color(_Role.Base))
            painter.drawRoundedRect(box, 6, 6)
            for place, words, font, role in self._lines:
                painter.setFont(font)
                painter.setPen(palette.color(role))
                painter.drawText(place, _WRAPPED, words)


def callout_of(widget: QWidget) -> Callout | None:
    return widget.window().findChild(Callout, options=Qt.FindChildOption.FindDirectChildrenOnly)


def point_at(
    widget: QWidget, meaning: Meaning | None, position: QPoint | None = None, how_to_open: str = "Right-click"
) -> None:
    """Call it as the pointer moves, with its position in the widget. None says that nothing is under it."""
    callout = callout_of(widget)
    if meaning and position is not None:
        (callout or Callout(widget.window())).point_at(widget, meaning, position, how_to_open)
    elif callout:
        callout.dismiss(widget)


def point_at_nothing(widget: QWidget) -> None:
    """For when the model changes, and what the callout says may no longer be true."""
    if callout := callout_of(widget):
        callout.dismiss()


def callouts() -> list[Callout]:
    """Those that have something to say. A floating dock has its own."""
    found = (callout_of(window) for window in QApplication.topLevelWidgets() if window.isVisible())
    return [callout for callout in found if callout and callout.meaning]

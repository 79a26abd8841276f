"""Plain text in which the glossary's terms are marked by a dotted line."""

import re

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QPainter,
    QPaintEvent,
    QPalette,
    QPen,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QApplication, QMenu, QSizePolicy

from ecolab.explain import glossary
from ecolab.explain.sentences.meaning import Meaning
from ecolab.ui.glossary.explained import Explained

Link = tuple[QRectF, glossary.Entry]  # the box's bottom is where the dotted line goes
_LONGEST = 3000
_UNBROKEN = re.compile(r"(?<=\d,) (?=[−\d][^ ()]*(, [^ ()]+){0,2}\))| (?== )|(?<= =) ")  # in (1, 2) and in t = 3


def paint_links(painter: QPainter, links: list[Link], corner: QPointF, colour: QColor, marked: set[str]) -> None:
    """Only where a term first stands, since `marked`. Every mention answers the pointer."""
    if not links:
        return
    faint = QColor(colour)
    faint.setAlphaF(0.55)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(faint, 1, Qt.PenStyle.DotLine))
    for box, entry in (link for link in links if link[1].term not in marked):
        painter.drawLine(box.bottomLeft() + corner, box.bottomRight() + corner)
        marked.add(entry.term)
    painter.restore()


def meaning_among(links: list[Link], position: QPointF) -> Meaning | None:
    return next((entry.meaning for box, entry in links if box.adjusted(0, 0, 0, 2).contains(position)), None)


class LinkedText:
    """Wrapped to a width. It is never read as markup."""

    def __init__(self, words: str, font: QFont, width: float) -> None:
        self._words = words[:_LONGEST]
        self._layout = QTextLayout(_UNBROKEN.sub("\u00a0", self._words).replace("\n", "\u2028"), font)
        option = QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self._layout.setTextOption(option)
        self._layout.setCacheEnabled(True)  # or it would shape the text again to draw it
        self._layout.beginLayout()
        self.height = self.width = 0.0
        while (line := self._layout.createLine()).isValid():
            line.setLineWidth(max(width, 20))
            line.setPosition(QPointF(0, self.height))
            self.height, self.width = self.height + round(line.height()), max(self.width, line.naturalTextWidth())
        self._layout.endLayout()

    def links(self) -> list[Link]:
        found = []
        for *ends, entry in glossary.mentions_in(self._words):
            start, end = (
                len(self._words[:place].encode("utf-16-le", "replace")) // 2 for place in ends
            )  # as Qt counts
            while start < end and (line := self._layout.lineForTextPosition(start)).isValid():
                stop = min(end, line.textStart() + line.textLength())
                left, right = line.cursorToX(start)[0], line.cursorToX(stop)[0]  # type: ignore[index]
                found.append((QRectF(left, line.y(), right - left, round(line.ascent()) + 2), entry))
                start = max(stop, start + 1)
        return found

    def paint(self, painter: QPainter, corner: QPointF, colour: QColor) -> None:
        painter.setPen(colour)
        self._layout.draw(painter, corner)


class Words(Explained):
    """A label of linked text. It may change with every frame: its panel is laid out again only for another height."""

    def __init__(
        self,
        words: str = "",
        role: QPalette.ColorRole = QPalette.ColorRole.WindowText,
        bold: bool = False,
        scale: float = 1.0,
    ) -> None:
        super().__init__()
        self._words, self._bold, self._scale, self._needed = "", bold, scale, 0
        self._laid_out: dict[int, LinkedText] = {}
        self._font: QFont | None = None
        self.setForegroundRole(role)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.show_text(words)
        if not words:
            self.hide()

    def text(self) -> str:
        return self._words

    def show_text(self, words: str) -> None:
        if words != self._words:
            was_empty, self._words = not self._words, words
            self.setAccessibleName(words)
            self._lay_out_again()
            if was_empty == bool(words) and self.parentWidget():
                self.setVisible(bool(words))

    def _lay_out_again(self) -> None:
        self._laid_out.clear()
        if (needed := self.heightForWidth(self.width())) != self._needed:
            self._needed = needed
            self.updateGeometry()
        self.update()

    def _own_font(self) -> QFont:
        if not self._font:
            self._font = QFont(self.font())
            self._font.setBold(self._bold)
            self._font.setPixelSize(round(self._scale * self.fontInfo().pixelSize()))
        return self._font

    def _text(self, width: int) -> LinkedText:
        if width not in self._laid_out:
            if len(self._laid_out) > 3:
                self._laid_out.clear()
            self._laid_out[width] = LinkedText(self._words, self._own_font(), width)
        return self._laid_out[width]

    def heightForWidth(self, width: int) -> int:
        return round(self._text(width).height) + 1

    def sizeHint(self) -> QSize:
        return QSize(40, 0)

    def meaning_at(self, position: QPointF) -> Meaning | None:
        return meaning_among(self._text(self.width()).links(), position)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._font = None
            self._lay_out_again()

    def resizeEvent(self, _event: object) -> None:
        self._needed = self.heightForWidth(self.width())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy", lambda: QApplication.clipboard().setText(self._words))
        menu.popup(event.globalPos())

    def paintEvent(self, _event: QPaintEvent) -> None:
        text, colour = self._text(self.width()), self.palette().color(self.foregroundRole())
        with QPainter(self) as painter:
            text.paint(painter, QPointF(), colour)
            paint_links(painter, text.links(), QPointF(), colour, set())

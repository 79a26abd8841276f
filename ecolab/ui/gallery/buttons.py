"""The gallery's flat buttons. They paint their own text, so a file's name is never read as markup or a shortcut."""

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QKeyEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from ecolab.files import catalogue, gallery_index
from ecolab.files.catalogue import Entry
from ecolab.ui.controller import Controller
from ecolab.ui.theme import faded
from ecolab.ui.widgets.basic import as_tooltip

_PAD, _RADIUS = 10, 6
_WRAPPED = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextWordWrap
ARROWS = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Down)


class _Button(QAbstractButton):
    def __init__(self, controller: Controller, name: str, description: str) -> None:
        super().__init__(accessibleName=name, accessibleDescription=description, toolTip=as_tooltip(description))
        self._controller = controller
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        elif event.key() in ARROWS:
            event.ignore()  # whatever holds it knows where its neighbours are
        else:
            super().keyPressEvent(event)

    def _paint_ground(self, painter: QPainter, fill: QColor, outline: QColor) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        pen = QPen(QColor(self._controller.theme.accent), 2) if self.hasFocus() else QPen(outline, 1)
        painter.setPen(pen)
        painter.setBrush(fill)
        inset = pen.widthF() / 2
        painter.drawRoundedRect(QRectF(self.rect()).adjusted(inset, inset, -inset, -inset), _RADIUS, _RADIUS)


class Card(_Button):
    """A model's question, its picture and its title. A lab, or a user's model, has its summary for a picture."""

    def __init__(self, controller: Controller, entry: Entry) -> None:
        question = gallery_index.question(entry)
        super().__init__(controller, f"{question} {entry.title}".strip(), entry.summary)
        self.entry, self._heading = entry, question or entry.title
        self._caption = entry.title if question else "A lab, step by step" if entry.group == "Labs" else entry.path.name
        self._pictures: dict[bool, QPixmap] = {}  # each is read when it first comes into sight

    def _parts(self, width: int) -> tuple[QRect, QRect, QRect]:
        theme, (across, up), inner = self._controller.theme, gallery_index.PICTURE_SIZE, width - 2 * _PAD
        heading = QRect(_PAD + 2, _PAD, inner - 4, 2 * QFontMetrics(theme.font(14, bold=True)).lineSpacing() + 2)
        picture = QRect(4, heading.bottom() + 1, width - 8, (width - 8) * up // across)
        return heading, picture, QRect(_PAD + 2, picture.bottom(), inner - 4, QFontMetrics(theme.font(12)).height())

    def heightForWidth(self, width: int) -> int:
        return self._parts(width)[2].bottom() + _PAD

    def picture(self) -> QPixmap:
        if (dark := self._controller.theme.dark) not in self._pictures:
            is_built_in = self.entry.name in catalogue.entries()
            self._pictures[dark] = QPixmap(str(gallery_index.picture(self.entry, dark))) if is_built_in else QPixmap()
        return self._pictures[dark]

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, (heading, picture, caption) = self._controller.theme, self._parts(self.width())
        with QPainter(self) as painter:
            self._paint_ground(painter, QColor(theme.paper), QColor(theme.accent if self.underMouse() else theme.rule))
            painter.setPen(QColor(theme.accent if self.underMouse() else theme.ink))
            for size in (14, 13, 12, 11):  # the largest that fits, as the system's font may be a wide one
                painter.setFont(theme.font(size, bold=True))
                if painter.boundingRect(heading, _WRAPPED, self._heading).height() <= heading.height():
                    break
            painter.drawText(heading, _WRAPPED, self._heading)
            if self.picture().isNull():
                painter.setFont(theme.font(13))
                painter.drawText(picture.adjusted(_PAD - 2, 6, 2 - _PAD, 0), _WRAPPED, self.entry.summary)
            else:
                ratio, smooth = self.devicePixelRatioF(), Qt.TransformationMode.SmoothTransformation
                painter.drawPixmap(picture, self.picture().scaled(picture.size() * ratio, mode=smooth))
            painter.setPen(QColor(theme.muted))
            painter.setFont(theme.font(12))
            title = painter.fontMetrics().elidedText(self._caption, Qt.TextElideMode.ElideRight, caption.width())
            painter.drawText(caption, Qt.AlignmentFlag.AlignLeft, title)


class Link(_Button):
    """A line in the side column. The `leading` one is filled with the accent."""

    def __init__(self, controller: Controller, words: str, description: str = "", leading: bool = False) -> None:
        super().__init__(controller, words, description)
        self._leading, self._margin = leading, 9 if leading else 5
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def _words(self, width: int) -> tuple[str, int]:
        """As they fit, and their height. A file's name may be long, and have nowhere to break."""
        metrics, room = QFontMetrics(self._controller.theme.font(13, self._leading)), width - 2 * _PAD
        words = self.accessibleName()
        box = metrics.boundingRect(QRect(0, 0, room, 0), _WRAPPED, words)
        if box.width() > room or box.height() > 3 * metrics.lineSpacing():
            return metrics.elidedText(" ".join(words.split()), Qt.TextElideMode.ElideMiddle, room), metrics.height()
        return words, box.height()

    def heightForWidth(self, width: int) -> int:
        return self._words(width)[1] + 2 * self._margin

    def sizeHint(self) -> QSize:
        return QSize(100, self.fontMetrics().height() + 2 * self._margin)

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, is_lit = self._controller.theme, self.underMouse() or self.hasFocus()
        opacity = (0.85 if is_lit else 1) if self._leading else (0.12 if is_lit else 0)
        with QPainter(self) as painter:
            self._paint_ground(painter, faded(theme.accent, opacity), faded(theme.accent, 0))
            painter.setFont(theme.font(13, self._leading))
            painter.setPen(QColor(theme.paper if self._leading else theme.accent))
            painter.drawText(self.rect().adjusted(_PAD, self._margin, -_PAD, 0), _WRAPPED, self._words(self.width())[0])

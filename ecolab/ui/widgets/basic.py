"""Small widgets that several panels use."""

import html
from functools import cache

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import (
    QAction,
    QColor,
    QEnterEvent,
    QFont,
    QHideEvent,
    QIcon,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QLabel,
    QLayout,
    QLineEdit,
    QScrollArea,
    QSizePolicy,
    QStyleOptionComboBox,
    QToolButton,
    QToolTip,
    QWidget,
)

from ecolab import formatting, locations
from ecolab.errors import EcolabError
from ecolab.model.text.parser import parse_number

MUTED, ERROR = QPalette.ColorRole.PlaceholderText, QPalette.ColorRole.BrightText


def as_tooltip(text: str) -> str:
    """Qt reads a tooltip as HTML if it looks like HTML, so a user's text is escaped."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def as_menu_text(text: str) -> str:
    return text.replace("&", "&&")


class Text(QLabel):
    """Wrapped text that is never read as markup, and takes no room while it is empty."""

    def __init__(
        self, text: str = "", role: QPalette.ColorRole = QPalette.ColorRole.WindowText, bold: bool = False
    ) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setForegroundRole(role)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumWidth(1)
        if bold:
            font = QFont()
            font.setBold(True)
            self.setFont(font)
        if not text:
            self.hide()

    def show_text(self, text: str) -> None:
        self.setText(text[:3000])
        if self.isHidden() == bool(text):
            self.setVisible(bool(text))


class Line(QWidget):
    """One line of text, elided to fit. Changing it lays nothing out again, so it suits live numbers."""

    def __init__(
        self,
        text: str = "",
        role: QPalette.ColorRole = QPalette.ColorRole.WindowText,
        alignment: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
    ) -> None:
        super().__init__()
        self._text, self._alignment = "", alignment
        self.setForegroundRole(role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.show_text(text)

    def text(self) -> str:
        return self._text

    def show_text(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.update()
            if self.underMouse():
                self._set_tooltip()

    def enterEvent(self, _event: QEnterEvent) -> None:
        self._set_tooltip()

    def _set_tooltip(self) -> None:
        is_elided = self.fontMetrics().horizontalAdvance(self._text) > self.width()
        self.setToolTip(as_tooltip(self._text) if is_elided else "")

    def sizeHint(self) -> QSize:
        return QSize(40, self.fontMetrics().height() + 2)

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            text = self.fontMetrics().elidedText(self._text, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(self.rect(), self._alignment | Qt.AlignmentFlag.AlignVCenter, text)


class NumberBox(QLineEdit):
    """Takes a number or a constant such as 2/3. A wrong entry is explained beside the box, and undone."""

    entered = Signal(float)

    def __init__(self, name: str, characters: int = 7, digits: int = 7) -> None:
        super().__init__()
        self._value, self._characters, self._digits = 0.0, characters, digits
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setAcceptDrops(False)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._commit)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * self._characters) + 11, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def show_value(self, value: float) -> None:
        if value != self._value or not self.text():
            self._value = value
            self._restore()

    def refuse(self, reason: str) -> None:
        self._restore()
        QToolTip.showText(self.mapToGlobal(QPoint(0, self.height() // 2)), as_tooltip(reason), self, msecShowTime=6000)

    def _restore(self) -> None:
        texts = (f"{self._value:.{digits}g}" for digits in range(self._digits, 1, -1))
        text = next((text for text in texts if len(text) <= self._characters + 1), _shortest(self._value))
        text = text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")
        if text != self.text() or self.isModified():
            self.setText(text)
            self.setCursorPosition(0)
            self.setToolTip(formatting.editable(self._value))

    def _commit(self) -> None:
        if not self.isModified():
            return
        try:
            value = parse_number(self.text())
        except EcolabError as error:
            self.refuse(str(error))
            return
        self._restore()
        self.entered.emit(value)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # what it stood for may be gone, and losing the focus would enter the text
            self._restore()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isModified():
            self._restore()
        else:
            super().keyPressEvent(event)


def _shortest(value: float) -> str:
    """To two digits, as 5e-04 if that is shorter than 0.0005 once its exponent is trimmed."""
    plain, scientific = f"{value:.2g}", f"{value:.1e}".replace(".0e", "e")
    return scientific if len(scientific) - 1 < len(plain) else plain


class Menu(QComboBox):
    """A drop-down that lets the wheel scroll the panel past it, and shrinks to fit."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self.setMaxVisibleItems(20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        """As wide as its words, which the box itself may have elided."""
        widths = (self.fontMetrics().horizontalAdvance(self.itemText(index)) for index in range(min(self.count(), 50)))
        self.view().setMinimumWidth(min(max(widths, default=0) + 36, self.screen().availableSize().width()))
        super().showPopup()

    def initStyleOption(self, option: QStyleOptionComboBox) -> None:
        """Elided, since a number cut short would read as another."""
        super().initStyleOption(option)
        option.currentText = self.fontMetrics().elidedText(
            option.currentText, Qt.TextElideMode.ElideRight, self.width() - 31
        )  # type: ignore[attr-defined]

    def show_items(self, items: list[str], current: int) -> None:
        if items != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(items)
        self.setCurrentIndex(current)


@cache
def icon(name: str, colour: str) -> QIcon:
    """A shipped line drawing, in the theme's ink."""
    drawing = (locations.resources() / "icons" / f"{name}.svg").read_text("utf-8").replace("currentColor", colour)
    renderer, result = QSvgRenderer(drawing.encode()), QIcon()
    for size in (16, 64):  # the usual size is drawn and not scaled, so that it is sharp
        for mode, opacity in ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, 0.35)):
            pixmap = QPixmap(size, size)
            pixmap.fill(QColor(0, 0, 0, 0))
            with QPainter(pixmap) as painter:
                painter.setOpacity(opacity)
                renderer.render(painter)
            result.addPixmap(pixmap, mode)
    return result


def tool_button(action: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setDefaultAction(action)
    button.setAccessibleName(action.text().replace("&", ""))
    return button


def _box(
    direction: QBoxLayout.Direction, parts: tuple[QWidget | QLayout | None, ...], spacing: int, margin: int
) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part, isinstance(part, Line | Menu) and direction == QBoxLayout.Direction.LeftToRight)
    return layout


def row(*parts: QWidget | QLayout | None, spacing: int = 6, margin: int = 0) -> QBoxLayout:
    """None is a stretch."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, spacing, margin)


def column(*parts: QWidget | QLayout | None, spacing: int = 6, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, spacing, margin)


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(contents := holder(layout))
    contents.removeEventFilter(area)  # Qt answers a resize with another, without limit; layout requests are enough
    return area


def rule(shape: QFrame.Shape = QFrame.Shape.HLine) -> QFrame:
    line = QFrame(frameShape=shape, frameShadow=QFrame.Shadow.Plain)
    line.setForegroundRole(QPalette.ColorRole.Mid)
    return line

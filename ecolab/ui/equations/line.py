"""One typeset formula. It lights the part under the pointer, and says what that is."""

from functools import cached_property

from PySide6.QtCore import QEvent, QMarginsF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecolab.document import lab_progress
from ecolab.document.document import Document
from ecolab.explain.reasoning.terms import Moment, meaning_of
from ecolab.explain.sentences.meaning import Meaning
from ecolab.model.system import System
from ecolab.model.text.equations import Formula
from ecolab.model.text.parts import Part, Place, parts_of
from ecolab.ui.canvas.painting import WidgetPicture
from ecolab.ui.controller import Controller
from ecolab.ui.equations import glyphs
from ecolab.ui.glossary.callout import point_at
from ecolab.ui.glossary.dialog import add_context_menu
from ecolab.ui.theme import faded

MARGIN = 5
_GAP = 5
_SMALLEST_SHARED = 0.6  # of the usual size. A formula that must be smaller still does not take the others with it


class EquationLine(QWidget):
    clicked = Signal()

    def __init__(self, controller: Controller, system: System, formula: Formula | None, lines: list[bytes]) -> None:
        """With no formula, it stands for those that there is no room for."""
        super().__init__(mouseTracking=True)
        add_context_menu(self)
        self._controller, self.system, self.formula, self._lines = controller, system, formula, lines
        self._renderers = [QSvgRenderer(line) for line in lines]
        self.natural_width = max(1, *(renderer.viewBoxF().width() for renderer in self._renderers))
        self.widest = self.natural_width  # of all the model's formulas, so that they shrink together
        self._picture = WidgetPicture()
        self.lit: int | None = None  # the part under the pointer
        self.meaning: Meaning | None = None
        self._described: Document | None = None
        self._is_current = False
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        controller.document_changed.connect(self._put_out)  # since the sizes that it gave are no longer so
        self.setAccessibleName(formula.source.text if formula else "More equations")

    def set_current(self, is_current: bool) -> None:
        """Whether Enter would open it."""
        if is_current != self._is_current:
            self._is_current = is_current
            self.update()

    def scale_at(self, width: int) -> float:
        usual, room = self._controller.theme.font(100).pixelSize() / 100, max(width - 2 * MARGIN, 1)
        return min(usual, max(room / self.widest, _SMALLEST_SHARED * usual), room / self.natural_width)

    def _boxes(self, width: int) -> list[QRectF]:
        sizes, boxes, top = [renderer.viewBoxF().size() for renderer in self._renderers], [], float(MARGIN)
        scale = self.scale_at(width)
        for size in sizes:
            boxes.append(QRectF(QPointF(MARGIN, top), size * scale))
            top = round(boxes[-1].bottom() + _GAP)
        return boxes

    def heightForWidth(self, width: int) -> int:
        return round(self._boxes(width)[-1].bottom()) + MARGIN

    def sizeHint(self) -> QSize:
        return QSize(200, 0)  # a hint that followed the present width would keep the scroll area changing that width

    @cached_property
    def _parts(self) -> list[tuple[Part, list[glyphs.Place]]]:
        """Worked out when the pointer first comes."""
        if not self.formula:
            return []
        parts, tagged = parts_of(self.formula, self.system)
        if tagged and (places := glyphs.places_of(parts, tagged, self._lines)):
            return list(zip(parts, places, strict=True))
        return [(Part(Place.WHOLE), [(line, each.viewBoxF()) for line, each in enumerate(self._renderers)])]

    def boxes_of_parts(self) -> list[list[QRectF]]:
        boxes = self._boxes(self.width())

        def on_screen(line: int, box: QRectF) -> QRectF:
            view = self._renderers[line].viewBoxF()
            scale = boxes[line].width() / max(view.width(), 1)
            corner = boxes[line].topLeft() + (box.topLeft() - view.topLeft()) * scale
            return QRectF(corner, box.size() * scale).marginsAdded(QMarginsF(2, 3, 2, 3))

        return [[on_screen(*place) for place in places] for _, places in self._parts]

    def _meaning(self, part: Part) -> Meaning:
        assert self.formula
        document, content = self._controller.document, self._controller.content
        orbit, moment = document.chosen_orbit, None
        if orbit is not None:
            moment = Moment(document.model.starts[orbit], is_equilibrium=False)
        elif content and content.document is document and content.linearised:
            moment = Moment(tuple(content.linearised.equilibrium.at.tolist()), is_equilibrium=True)
        return meaning_of(part, self.formula, document.model, moment)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        document, lit = self._controller.document, None
        self.setCursor(Qt.CursorShape.ArrowCursor if lab_progress.pending(document) else Qt.CursorShape.IBeamCursor)
        # Where a term changes its sign may be just what a lab is asking.
        if document.model.system is self.system and self._controller.is_warm and not lab_progress.hidden(document):
            under = [k for k, boxes in enumerate(self.boxes_of_parts()) for b in boxes if b.contains(event.position())]
            lit = max(under, default=None)  # an inner term comes after the one that holds it
        if lit != self.lit or document is not self._described:
            self.lit, self._described = lit, document
            self.meaning = None if lit is None else self._meaning(self._parts[lit][0])
        point_at(self, self.meaning, event.position().toPoint())
        self.update()

    def leaveEvent(self, _event: QEvent) -> None:
        self._put_out()
        self.update()

    def _put_out(self) -> None:
        if self.lit is not None:
            self.lit = self.meaning = None
            point_at(self, None)
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._put_out()
            self.clicked.emit()

    def _draw(self, painter: QPainter) -> None:
        for renderer, box in zip(self._renderers, self._boxes(self.width()), strict=True):
            renderer.render(painter, box)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(self.rect(), QColor(self._controller.theme.ink))

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme = self._controller.theme
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._is_current or (self.underMouse() and not lab_progress.pending(self._controller.document)):
                painter.setPen(QPen(QColor(theme.accent if self._is_current else theme.rule), 1))
                painter.setBrush(QColor(theme.paper))
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            if self.lit is not None:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(faded(theme.accent, 0.3 if theme.dark else 0.16))
                for box in self.boxes_of_parts()[self.lit]:
                    painter.drawRoundedRect(box, 4, 4)
            painter.drawPixmap(0, 0, self._picture.of(self, self._controller.theme, self._draw))

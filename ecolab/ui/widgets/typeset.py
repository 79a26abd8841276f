"""Typeset formulas. The typesetter is slow to load and to run, so it works on a thread and its results are kept."""

import re
from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QSizePolicy

from ecolab.explain.reasoning.passages import Item, Passage
from ecolab.explain.reasoning.prose import SIZE, formulas_in, svg_of
from ecolab.explain.sentences.meaning import Meaning
from ecolab.ui.canvas.painting import WidgetPicture
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.explained import Explained
from ecolab.ui.glossary.linked_text import Link, LinkedText, meaning_among, paint_links
from ecolab.ui.widgets.paragraph import Paragraph
from ecolab.workspace.worker import Worker

_GAP = 7
_RANGED = re.compile(r"(.*?,)(\\quad \S+ = .* \\ldots .*)")
_STRUCTURE = re.compile(r"(?P<open>[{(]|\\begin|\\left\|)|(?P<close>[})]|\\end|\\right\|)|(?P<cut> [=+-] )")


def _halves(latex: str) -> tuple[str, str] | None:
    """Cut before a family's range, or else at the outermost equals, plus or minus sign nearest the middle."""
    if ranged := _RANGED.fullmatch(latex):
        return ranged[1], ranged[2]
    depth, cuts = 0, []
    for mark in _STRUCTURE.finditer(latex):
        if mark.lastgroup == "open":
            depth += 1
        elif mark.lastgroup == "close":
            depth -= 1
        elif depth == 0 and mark.start() > 14 and not latex[: mark.start()].endswith(("=", "quad")):
            cuts.append(mark.start())
    cut = min(cuts, key=lambda place: abs(2 * place - len(latex)), default=0)
    return (latex[:cut], rf"\quad {latex[cut:]}") if cut else None


def typeset_lines(latex: str, width: float, cuts: int = 3) -> list[bytes]:
    drawing = svg_of(latex) or svg_of(r"\text{(too long to typeset)}")
    natural = re.search(rb'width="([\d.]+)', drawing)
    halves = _halves(latex) if cuts and natural and float(natural[1]) > 1.2 * width else None
    return [line for half in halves for line in typeset_lines(half, width, cuts - 1)] if halves else [drawing]


def _set_page(request: tuple[Passage, float], checkpoint: Callable[[], None]) -> tuple[Passage, list[Item | bytes]]:
    (page, width), parts = request, list[Item | bytes]()
    for item in page:
        checkpoint()
        if item.kind == "prose":
            for latex in formulas_in(item.content):
                svg_of(latex, True)  # so that it is ready for the window's thread
        parts += typeset_lines(item.content, width) if item.kind == "formula" else [item]
    return page, parts


class Sheet(Explained):
    """A page of sentences and formulas. A formula that is too wide is broken, and then shrunk if it must be."""

    _typeset = Signal(object)

    def __init__(self, controller: Controller, name: str, size: int = SIZE) -> None:
        super().__init__()
        self._controller, self._size = controller, size
        self.page: Passage = ()
        self._set: Passage = ()
        self._stale = False
        self._measured: dict[object, list[QRectF]] = {}
        self._parts: list[Item | QSvgRenderer] = []
        self._links: list[Link] = []  # as last drawn
        self._picture = WidgetPicture()
        self._worker = Worker(_set_page, self._typeset.emit, controller.report, patience=0)
        self._typeset.connect(self._on_typeset, Qt.ConnectionType.QueuedConnection)
        controller.stopping.connect(self._worker.stop)
        controller.theme_changed.connect(self.updateGeometry)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.setAccessibleName(name)

    @property
    def ready(self) -> bool:
        return not self._stale and self._set == self.page

    def show_page(self, page: Passage | None) -> None:
        """None says that the page on show is out of date. It is then washed out until the next one is set."""
        was_ready, self._stale = self.ready, page is None
        if page is not None and page != self.page:
            self.page = page
            self.setAccessibleDescription(" ".join(item.content for item in page))
            if any(item.kind in ("formula", "prose") for item in page):
                self._worker.ask((page, max(250, self.width()) / self._scale()))
            else:  # words alone need no thread, and so follow a slider without flickering
                self._on_typeset((page, list(page)))
        if was_ready != self.ready:
            self.update()

    def _scale(self) -> float:
        return self._controller.theme.font(100).pixelSize() / 100 * self._size / SIZE

    def _on_typeset(self, result: tuple[Passage, list[Item | bytes]]) -> None:
        if result[0] != self.page:
            return
        self._set = result[0]
        self._parts = [QSvgRenderer(part) if isinstance(part, bytes) else part for part in result[1]]
        height = self.height()
        self._picture.forget()
        self._measured.clear()
        if self.heightForWidth(self.width()) != height:
            self.updateGeometry()
        self.update()

    def _boxes(self, width: int) -> list[QRectF]:
        if (key := (width, self._controller.theme)) not in self._measured:
            if len(self._measured) > 40:
                self._measured.clear()
            self._measured[key] = self._measure(width)
        return self._measured[key]

    def _paragraph(self, item: Item, width: int) -> Paragraph:
        return Paragraph(item.content, self._controller.theme.font(13), self._controller.theme.ink, width)

    def _words(self, item: Item, width: int) -> LinkedText:
        """A figure's name leaves room for its value."""
        name, _, value = item.content.partition("\t") if item.kind == "figure" else (item.content, "", "")
        room = width - QFontMetrics(self._controller.theme.font(13, bold=True)).horizontalAdvance(value)
        return LinkedText(name, self._controller.theme.font(13, item.kind == "heading"), room)

    def meaning_at(self, position: QPointF) -> Meaning | None:
        return meaning_among(self._links, position) if self.ready else None

    def _measure(self, width: int) -> list[QRectF]:
        boxes, top = list[QRectF](), 0.0
        for part in self._parts:
            if isinstance(part, Item) and part.kind == "prose":
                boxes.append(QRectF(0, top, width, self._paragraph(part, width).height))
            elif isinstance(part, Item):
                if part.kind == "heading" and boxes:
                    top += _GAP
                boxes.append(QRectF(0, top, width, self._words(part, width).height))
            else:
                size = part.viewBoxF().size()
                scale = min(self._scale(), width / max(size.width(), 1))
                boxes.append(QRectF(0, top, size.width() * scale, size.height() * scale))
            top = round(boxes[-1].bottom() + (3 if isinstance(part, Item) and part.kind == "figure" else _GAP))
        return boxes

    def heightForWidth(self, width: int) -> int:
        boxes = self._boxes(width)
        return round(boxes[-1].bottom()) + 2 if boxes else 44 * min(2, len(self.page))

    def sizeHint(self) -> QSize:
        return QSize(200, 0)  # a hint that followed the present width would keep the scroll area changing that width

    def _draw(self, painter: QPainter) -> None:
        theme, placed = self._controller.theme, list(zip(self._parts, self._boxes(self.width()), strict=True))
        for part, box in placed:
            if not isinstance(part, Item):
                part.render(painter, box)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(self.rect(), QColor(theme.ink))
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        self._links, marked = [], set[str]()
        for part, box in placed:
            if not isinstance(part, Item):
                continue
            colour = QColor(theme.muted if part.kind == "note" else theme.ink)
            if part.kind == "prose":
                paragraph = self._paragraph(part, self.width())
                paragraph.paint(painter, box.topLeft())
                links = paragraph.links()
            else:
                words = self._words(part, self.width())
                words.paint(painter, box.topLeft(), colour)
                links = words.links()
            if part.kind == "figure":
                painter.setFont(theme.font(13, bold=True))
                painter.drawText(box, Qt.AlignmentFlag.AlignRight, part.content.partition("\t")[2])
            paint_links(painter, links, box.topLeft(), colour, marked)
            self._links += [(place.translated(box.topLeft()), entry) for place, entry in links]

    def paintEvent(self, _event: QPaintEvent) -> None:
        picture = self._picture.of(self, self._controller.theme, self._draw)
        with QPainter(self) as painter:
            painter.setOpacity(1 if self.ready else 0.12)
            painter.drawPixmap(0, 0, picture)
            if self._stale:
                painter.setOpacity(1)
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignRight, "Updating…")

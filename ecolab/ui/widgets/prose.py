"""A label whose words hold formulas."""

import re
from functools import lru_cache

from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy

from ecolab.explain.sentences.meaning import Meaning
from ecolab.ui.canvas.painting import WidgetPicture
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.explained import Explained
from ecolab.ui.glossary.linked_text import meaning_among, paint_links
from ecolab.ui.widgets.paragraph import Paragraph

_UNBROKEN = 70  # characters of LaTeX
_STRUCTURE = re.compile(r"(?P<open>\\left.|\\begin|[{(])|(?P<close>\\right.|\\end|[})])|(?P<cut> [=<>+-] )")


@lru_cache(maxsize=1024)
def breakable(words: str) -> str:
    """Each long formula is cut after its outermost signs, so that a line can break there. Fractions are full size."""

    def cut(found: re.Match[str]) -> str:
        latex, depth, begin, parts = found[1], 0, 0, []
        for mark in _STRUCTURE.finditer(latex):
            depth += {"open": 1, "close": -1}.get(mark.lastgroup or "", 0)
            if mark.lastgroup == "cut" and not depth and len(latex) > _UNBROKEN and mark.start() > begin:
                parts.append(latex[begin : mark.end()] + "{}")
                begin = mark.end()
        return " ".join(rf"$\displaystyle {part}$" for part in (*parts, latex[begin:]))

    return re.sub(r"(?<!\\)\$([^$]+)\$", cut, words)


class Prose(Explained):
    """Its formulas should have been typeset on a thread already, as `svg_of` keeps them."""

    def __init__(self, controller: Controller, words: str, description: str, role: str = "ink") -> None:
        super().__init__()
        self.setAccessibleName(description)
        self._controller, self._words, self._role = controller, breakable(words), role
        self._laid_out: dict[object, Paragraph] = {}
        self._picture = WidgetPicture()
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def _paragraph(self, width: int) -> Paragraph:
        theme = self._controller.theme
        if (width, theme) not in self._laid_out:
            self._laid_out = dict(list(self._laid_out.items())[-3:])
            self._laid_out[width, theme] = Paragraph(
                self._words, theme.font(13), theme.colour(self._role), max(width, 60), leading=5
            )
        return self._laid_out[width, theme]

    def heightForWidth(self, width: int) -> int:
        return round(self._paragraph(width).height) + 4

    def sizeHint(self) -> QSize:
        return QSize(200, 0)

    def _corner(self) -> QPointF:
        return QPointF(0, round((self.height() - self._paragraph(self.width()).height) / 2))

    def meaning_at(self, position: QPointF) -> Meaning | None:
        return meaning_among(self._paragraph(self.width()).links(), position - self._corner())

    def _draw(self, painter: QPainter) -> None:
        paragraph = self._paragraph(self.width())
        paragraph.paint(painter, self._corner())
        paint_links(painter, paragraph.links(), self._corner(), QColor(self._controller.theme.muted), set())

    def paintEvent(self, _event: QPaintEvent) -> None:
        picture = self._picture.of(self, self._controller.theme, self._draw)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, picture)

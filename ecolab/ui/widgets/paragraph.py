"""A paragraph with formulas in its lines. It is laid out here, and not as rich text, so that words stay words."""

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter
from PySide6.QtSvg import QSvgRenderer

from ecolab.explain import glossary
from ecolab.explain.reasoning.prose import SIZE, runs, svg_of
from ecolab.ui.glossary.linked_text import Link


def in_colour(drawing: bytes, colour: str) -> QSvgRenderer:
    """With an invisible outline, for given none, Qt's PDF and SVG writers add a black one."""
    drawing = drawing.replace(b"<svg ", b'<svg stroke="#000" stroke-opacity="0" ', 1)
    return QSvgRenderer(drawing.replace(b'"black"', f'"{colour}"'.encode()))


class _Piece(NamedTuple):
    content: str | QSvgRenderer
    font: QFont
    box: QRectF  # about its own point on the baseline


class Paragraph:
    def __init__(
        self, words: str, font: QFont, colour: str, width: float, literal: bool = False, leading: float = 0
    ) -> None:
        """`literal` words have no formulas or emphasis. One that opens with a dash is an item of a list."""
        self._colour, self._placed, metrics = colour, list[tuple[_Piece, QPointF]](), QFontMetricsF(font)
        listed = words.startswith("- ") and not literal
        indent, space = 14.0 if listed else 0.0, metrics.horizontalAdvance(" ")
        lines, x = [[(self._word("•", font), 2.0)] if listed else []], indent
        for word in self._words(words[2:] if listed else words, font, width - indent, literal):
            if x > indent and x + sum(piece.box.width() for piece in word) > width:
                lines.append([])
                x = indent
            for piece in word:
                lines[-1].append((piece, x))
                x += piece.box.width()
            x += space
        self.height, self.tops = 0.0, list[float]()
        for line in lines:
            self.height += leading if self.tops else 0
            self.tops.append(self.height)
            baseline = self.height + round(max([metrics.ascent() + 1, *(-piece.box.top() - 1 for piece, _ in line)]))
            self._placed += [(piece, QPointF(left, baseline)) for piece, left in line]
            self.height = baseline + max([metrics.descent() + 1, *(piece.box.bottom() - 1 for piece, _ in line)])

    def _word(self, word: str, font: QFont) -> _Piece:
        return _Piece(word, font, QRectF(0, 0, QFontMetricsF(font).horizontalAdvance(word), 0))

    def _words(self, words: str, font: QFont, width: float, literal: bool) -> list[list[_Piece]]:
        """Each is what must stay on one line, such as a formula and the comma after it."""
        found, italic = [list[_Piece]()], QFont(font)
        italic.setItalic(True)
        for kind, part in [("plain", words)] if literal else runs(words):
            if kind == "formula" and (drawing := svg_of(part, True)):
                renderer = in_colour(drawing, self._colour)
                box = renderer.viewBoxF()
                scale = min(1.2 * font.pixelSize() / SIZE, width / max(box.width(), 1))
                found[-1].append(
                    _Piece(renderer, font, QRectF(0, box.top() * scale, box.width() * scale, box.height() * scale))
                )
                continue
            for word in re.findall(r" +|[^ ]{1,30}", part):
                if word[0] == " " or len(word) == 30:
                    found.append([])
                if word[0] != " ":
                    found[-1].append(self._word(word, italic if kind == "emphasis" else font))
        return list(filter(None, found))

    def links(self) -> list[Link]:
        """Where the glossary's terms stand."""
        pieces = [(piece, place) for piece, place in self._placed if isinstance(piece.content, str)]
        starts = list(accumulate((len(str(piece.content)) + 1 for piece, _ in pieces), initial=0))
        found: list[Link] = []
        for start, end, entry in glossary.mentions_in(" ".join(str(piece.content) for piece, _ in pieces)):
            for k in range(bisect_right(starts, start) - 1, bisect_left(starts, end)):
                (piece, place), metrics = pieces[k], QFontMetricsF(pieces[k][0].font)
                ends = (str(piece.content)[: max(0, cut - starts[k])] for cut in (start, end))
                left, right = map(metrics.horizontalAdvance, ends)
                box = QRectF(place.x() + left, place.y() - metrics.ascent(), right - left, metrics.ascent() + 2)
                if starts[k] > start and found[-1][0].top() == box.top():  # a further word of the same term
                    box = box.united(found.pop()[0])
                found.append((box, entry))
        return found

    def paint(self, painter: QPainter, corner: QPointF, top: float = 0, bottom: float = 1e9) -> None:
        """Only the lines between these depths."""
        painter.setPen(QColor(self._colour))
        for piece, place in (each for each in self._placed if top <= each[1].y() < bottom):
            if isinstance(piece.content, str):
                painter.setFont(piece.font)
                painter.drawText(corner + place, piece.content)
            else:
                piece.content.render(painter, piece.box.translated(corner + place))

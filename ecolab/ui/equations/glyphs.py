"""Where each part of a typeset formula lies.

Tags upset the typesetter's spacing. So a tagged copy says whose each glyph is, and the plain one says where it is.
"""

import re
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF

from ecolab.explain.reasoning.prose import svg_of
from ecolab.model.text.parts import Part

_GLYPH = re.compile(rb"<(?:path|rect)\b[^>]*>")
_NUMBER = re.compile(rb"-?[\d.]+(?:e-?\d+)?")
Place = tuple[int, QRectF]  # a line of the formula, and a box in the units of its drawing


def _attribute(glyph: bytes, name: bytes) -> bytes:
    found = re.search(rb' %s="([^"]*)"' % name, glyph)
    return found[1] if found else b""


def _bounds(glyph: bytes) -> QRectF:
    if glyph.startswith(b"<rect"):
        return QRectF(*(float(_attribute(glyph, name) or 0) for name in (b"x", b"y", b"width", b"height")))
    numbers = [float(each) for each in _NUMBER.findall(_attribute(glyph, b"d"))] or [0.0, 0.0]
    xs, ys = numbers[::2], numbers[1::2]
    return QRectF(QPointF(min(xs), min(ys)), QPointF(max(xs), max(ys)))


def places_of(parts: Sequence[Part], tagged: str, lines: Sequence[bytes]) -> list[list[Place]]:
    """For each part, a box on each line that it reaches. The part tagged 1 comes first."""
    glyphs = [(line, _bounds(glyph)) for line, drawing in enumerate(lines) for glyph in _GLYPH.findall(drawing)]
    fills = [_attribute(glyph, b"fill") for glyph in _GLYPH.findall(svg_of(tagged))]
    boxes: list[dict[int, QRectF]] = [{} for _ in parts]
    if len(fills) != len(glyphs):
        return []
    for position, fill in enumerate(fills):
        index = int(fill[1:], 16) - 1 if fill.startswith(b"#") else None
        while index is not None:
            first = position - 1 if parts[index].follows_a_sign and not boxes[index] else position
            for line, box in glyphs[first : position + 1]:
                boxes[index][line] = boxes[index].get(line, QRectF()).united(box)
            index = parts[index].within
    return [list(each.items()) for each in boxes]

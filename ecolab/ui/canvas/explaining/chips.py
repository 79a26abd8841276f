"""The chips at a frame's edge that point to what is out of view. A click on one brings its thing in."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from ecolab.document.document import Document
from ecolab.plot.marks import Symbol
from ecolab.plot.plot import Outlier
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.theme import faded

_MOST_CHIPS = 3  # on a plot
_MOST_AVOIDED = 24  # markers
_NARROW = 180  # pixels across a plot that words would cover
_ARROW = 18  # pixels of a chip's width
_INSET = 12  # pixels clear of an edge that it does not point across, along which a nullcline may run


class Chip(NamedTuple):
    outlier: Outlier
    box: QRectF
    text: str
    way: tuple[int, int]  # across and up; (0, 0) if it is out of range only in a variable that is on neither axis


class Chips(QObject):
    def __init__(self, controller: Controller, canvas: QWidget) -> None:
        super().__init__(canvas)
        self._controller = controller
        self._outliers: list[Outlier] = []
        self.placed: list[Chip] = []
        self.bring_in = command(canvas, "&Bring in what is out of view", self._bring_all_in, "O")
        self.bring_in.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.bring_in.setEnabled(False)
        canvas.addAction(self.bring_in)

    def place(self, layouts: Sequence[Layout], prompting: bool) -> None:
        self._outliers = [outlier for layout in layouts for outlier in layout.plot.outliers]
        self.placed = [chip for layout in layouts if layout.plot.outliers for chip in _chips(layout, prompting)]
        self.bring_in.setEnabled(bool(self._outliers))

    def at(self, position: QPointF) -> Chip | None:
        return next((chip for chip in self.placed if chip.box.contains(position)), None)

    def click(self, position: QPointF) -> bool:
        """Returns whether a chip is there."""
        if chip := self.at(position):
            self._widen(f"bring in the {chip.outlier.name.partition(':')[0]}", [chip.outlier])
        return chip is not None

    def _bring_all_in(self) -> None:
        self._widen("widen the view", self._outliers)

    def _widen(self, label: str, outliers: Sequence[Outlier]) -> None:
        def change(document: Document) -> Document:
            for outlier in outliers:
                document = outlier.bring_in(document)
            return document

        if not self._controller.outdated:
            self._controller.edit(label, change)

    def paint(self, painter: QPainter) -> None:
        theme = self._controller.theme
        for chip in self.placed:
            box, (across, up) = chip.box, chip.way
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(faded(theme.accent, 0.6))
            painter.setBrush(faded(theme.paper, 0.95))
            painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
            painter.setPen(QPen(QColor(theme.accent), 1.5, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
            painter.setFont(theme.font(12))
            room = _ARROW - 4 if any(chip.way) else 0
            words = box.adjusted(room, 0, 0, 0) if across < 0 else box.adjusted(0, 0, -room, 0)
            painter.drawText(words, Qt.AlignmentFlag.AlignCenter, chip.text)
            if room:
                middle = QPointF(box.left() + 13 if across < 0 else box.right() - 13, box.center().y())
                along = QPointF(across, -up) * (5 / float(np.hypot(across, up)))
                aside, tip = QPointF(-along.y(), along.x()) * 0.75, middle + along
                painter.drawLine(middle - along, tip)
                painter.drawPolyline(QPolygonF([middle + along * 0.2 + aside, tip, middle + along * 0.2 - aside]))


def _chips(layout: Layout, prompting: bool) -> Iterator[Chip]:
    """One that finds no room is left out. They keep clear of each other, of markers and of the prompt."""
    plot, frame, extent = layout.plot, layout.frame, layout.screen.extent
    metrics = QFontMetricsF(layout.theme.font(12))
    markers = [mark.at for mark in (*plot.marks, *plot.overlay) if isinstance(mark, Symbol)][-_MOST_AVOIDED:]
    places = layout.placement.apply(layout.screen.pixels(np.reshape(markers, (-1, 2)))).tolist()
    taken = [QRectF(x - 9, y - 9, 18, 18) for x, y in places if abs(x) + abs(y) < 1e6]
    if prompting and plot.prompt:
        width = QFontMetricsF(layout.theme.font(13)).horizontalAdvance(plot.prompt) + 34
        taken.append(QRectF(frame.right() - width, frame.top(), width, metrics.height() + 19))
    most = 0.6 * frame.width() if frame.width() >= _NARROW else 0
    for outlier in plot.outliers[: _MOST_CHIPS if frame.height() > 130 else 2]:
        pixel = np.nan_to_num(layout.screen.pixels(np.array(outlier.at)))
        across, up = ((pixel > extent + 1).astype(int) - (pixel < -1)).tolist()
        name = outlier.name if across or up else f"{outlier.name}, out of range"
        # Words are never cut. On a small plot the arrow stands alone, and says what it points to when hovered over.
        fitting = (each for each in (name, name.partition(":")[0]) if metrics.horizontalAdvance(each) <= most)
        text = next(fitting, "" if across or up else "…")
        width = metrics.horizontalAdvance(text) + 16 + _ARROW * bool(across or up) if text else 26
        box = QRectF(0, 0, width, metrics.height() + 6)
        box.moveCenter(layout.placement.point(np.clip(pixel, 0, extent) if across or up else extent * (0, 1)))
        if not up:
            box.translate(0, -box.height() / 2 - _INSET)  # above the line that leads to it
        side, end = (2 if way else _INSET for way in (across, up))
        room = frame.adjusted(side, end, -side, -end)
        if free := next(
            (each for each in _tries(box, room, bool(across)) if not any(map(each.intersects, taken))), None
        ):
            taken.append(free.adjusted(-3, -3, 3, 3))
            yield Chip(outlier, free, text, (across, up))


def _tries(box: QRectF, room: QRectF, upright: bool) -> Iterator[QRectF]:
    """The box within the room, and then ever further along the edge that it stands by."""
    box = QRectF(box)
    box.moveTo(
        round(min(max(box.left(), room.left()), room.right() - box.width())) + 0.5,
        round(min(max(box.top(), room.top()), room.bottom() - box.height())) + 0.5,
    )
    step = QPointF(0, 9) if upright else QPointF(24, 0)
    for count in range(41):
        moved = box.translated(step * ((count + 1) // 2 * (-1) ** count))
        if room.adjusted(-2, -2, 2, 2).contains(moved):
            yield moved

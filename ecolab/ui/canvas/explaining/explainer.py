"""Says what is under the pointer on a canvas, or steps through all that is on it by key."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent, QPainter
from PySide6.QtWidgets import QAbstractScrollArea

from ecolab.explain.sentences.meaning import Meaning
from ecolab.ui.canvas.explaining.chips import Chips
from ecolab.ui.canvas.explaining.spots import Names, Spot, paint_highlight, spot_at, spots_of
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.commands.actions import command
from ecolab.ui.glossary.callout import point_at

_DWELL = 30  # milliseconds of rest, so that a pointer on its way elsewhere costs nothing
_CLEAR = 14  # pixels to move from a click before anything is explained again


class Explainer(QObject):
    background_changed = Signal()

    def __init__(
        self,
        canvas: QAbstractScrollArea,
        layouts: Callable[[], Sequence[Layout]],
        names: Callable[[Layout], Names],
        chips: Chips,
    ) -> None:
        super().__init__(canvas)
        self._canvas, self._layouts, self._names, self._chips = canvas, layouts, names, chips
        self._spot: Spot | None = None
        self._position: QPointF | None = None  # of the pointer, while it is over a plot
        self._clicked: QPointF | None = None
        self._stop: int | None = None  # reached by key
        self.background = ""  # the name of what lies under the pointer and gets no callout
        self._dwell = QTimer(self, singleShot=True, interval=_DWELL)
        self._dwell.timeout.connect(self._look)
        self.next = command(canvas, "Explain the &next thing on the plot", partial(self._step, 1), "N")
        self.previous = command(canvas, "Explain the pre&vious thing", partial(self._step, -1), "Shift+N")
        for action in (self.next, self.previous):
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            canvas.addAction(action)

    @property
    def shown(self) -> Meaning | None:
        return self._spot.meaning if self._spot else None

    def point(self, layout: Layout | None, position: QPointF) -> None:
        if self._clicked is not None and (position - self._clicked).manhattanLength() < _CLEAR:
            return
        self._clicked, self._position = None, position if layout else None
        self._look() if self._spot or not layout else self._dwell.start()

    def hush(self, position: QPointF) -> None:
        """A click leaves the pointer on the start that it made, which needs no explaining."""
        self.dismiss()
        self._clicked = position

    def dismiss(self) -> None:
        self._dwell.stop()
        self._stop, self.background = None, ""
        self._show(None)

    def paint(self, painter: QPainter) -> None:
        if self._spot and self._spot.highlighted:
            paint_highlight(painter, self._spot, self._layouts())

    def _look(self) -> None:
        spot, position = None, self._position
        if position is not None and (chip := self._chips.at(position)):
            spot = Spot(chip.outlier.meaning, position)
        elif position is not None:
            layout = next((layout for layout in self._layouts() if layout.area.contains(position)), None)
            spot = spot_at(layout, position, self._names(layout)) if layout else None
        self._stop, background = None, spot.meaning.title if spot and spot.quiet else ""
        self._show(None if background else spot)
        if background != self.background:
            self.background = background
            self.background_changed.emit()

    def _step(self, way: int) -> None:
        if not (self._canvas.isEnabled() and self._canvas.isVisible()):  # a lab has covered it
            return
        self._canvas.setFocus()
        spots = [spot for layout in self._layouts() for spot in spots_of(layout)]
        spots += [Spot(chip.outlier.meaning, chip.box.center()) for chip in self._chips.placed]
        if spots:
            self._dwell.stop()
            self._stop = (min(way, 0) if self._stop is None else self._stop + way) % len(spots)
            self._show(spot := spots[self._stop])
            spoken = QAccessibleAnnouncementEvent(self._canvas, f"{spot.meaning.title}. {spot.meaning.words}")
            QAccessible.updateAccessibility(spoken)

    def _show(self, spot: Spot | None) -> None:
        old, self._spot = self._spot, spot
        if spot:
            point_at(self._canvas, spot.meaning, spot.position.toPoint())
        elif old:
            point_at(self._canvas, None)
        if any(each and each.highlighted for each in (old, spot)):
            self._canvas.viewport().update()

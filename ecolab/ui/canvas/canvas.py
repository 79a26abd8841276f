"""The pyqtgraph canvas that shows any plots: a page's, a chart, the time series or those in the dock."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QFocusEvent, QHideEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent

from ecolab.document.document import Document
from ecolab.plot.plot import Plot
from ecolab.ui.canvas import drawing
from ecolab.ui.canvas.explaining.chips import Chips
from ecolab.ui.canvas.explaining.explainer import Explainer
from ecolab.ui.canvas.explaining.spots import Names
from ecolab.ui.canvas.layout import Layout, lay_out
from ecolab.ui.canvas.navigation import Navigation
from ecolab.ui.canvas.plot_image import PlotImage
from ecolab.ui.canvas.pointer import Pointer
from ecolab.ui.canvas.steady_axes import held_still
from ecolab.ui.controller import Controller

_PAN_KEYS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
_NOTCH = 1.25  # the zoom of one notch of the wheel


class Canvas(pg.GraphicsView):
    _rows: list[list[Plot]] | None = None  # until it is built, during which pyqtgraph sends it a resize

    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__()
        self._controller = controller
        self._rows, self._blank, self._document = [], "", controller.document
        self._images: list[PlotImage] = []
        self._tallest_legends: tuple[object, dict[str, float]] = (None, {})
        self.layouts: list[Layout] = []
        self.navigation = Navigation(controller, self)
        self._as_built: list[list[Plot]] = []  # `_rows` are these, with the axes held still under a slider
        self.chips = Chips(controller, self)
        self.explainer = Explainer(self, lambda: self.layouts, self._names_on, self.chips)
        self.pointer = Pointer(controller, self.navigation, self.explainer, self.chips, self)
        self.setAccessibleName(name)
        self.setAcceptDrops(False)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.navigation.changed.connect(self._arrange)
        self.pointer.shape_changed.connect(self._set_cursor)
        controller.theme_changed.connect(self._arrange)
        controller.slide_ended.connect(self._free_the_axes)
        controller.document_changed.connect(self.explainer.dismiss)

    def show_plots(self, rows: list[list[Plot]], document: Document, blank: str = "") -> None:
        """`document` is what they were made from, and `blank` is said if there are none."""
        moved = self.navigation.moved
        self.navigation.catch_up(document)
        earlier, self._document = self._document, document
        if (rows, blank, moved) == (self._as_built, self._blank, self.navigation.moved):
            return
        self._as_built, self._blank = rows, blank
        is_rescaled = document.frames != earlier.frames or earlier.until not in (None, document.until)  # by the user
        self._rows = held_still(rows, self._rows or []) if self._controller.sliding and not is_rescaled else rows
        if rows and (name := ", ".join(plot.name for row in rows for plot in row)) != self.accessibleName():
            self.setAccessibleName(name)
        self._arrange()
        if self.isVisible():  # now, so that they are drawn while the dock is being filled in
            for image, layout in zip(self._images, self.layouts, strict=True):
                image.prepare(layout, self.devicePixelRatioF())

    def legend_words(self) -> list[str]:
        """For the glossary's list of the words on the screen."""
        return [key.label for layout in self.layouts for key in layout.plot.keys]

    def layout_of(self, name: str) -> Layout:
        return next(layout for layout in self.layouts if layout.plot.name == name)

    def zoom(self, factor: float) -> None:
        if self.layouts:
            self.navigation.zoom(self.layouts[0], factor)

    def _free_the_axes(self) -> None:
        if self._rows != self._as_built:
            self._rows = self._as_built
            self._arrange()
        self.viewport().update()  # for the names of curves, which may be a step behind

    def _arrange(self) -> None:
        fresh = lay_out(self._rows or [], QRectF(self.rect()), self._controller.theme, self.navigation.moved)
        self.layouts = [self._steadied(layout) for layout in fresh]
        self._images = [*self._images[: len(fresh)], *(PlotImage() for _ in fresh[len(self._images) :])]
        for layout in self.layouts:
            if layout.plot.screen:
                self._controller.resize(layout.screen.size)
        self.chips.place(self.layouts, not self.pointer.has_answered_a_prompt)
        self.viewport().update()

    def _steadied(self, layout: Layout) -> Layout:
        """A frame must not shift under a drag, nor bob as slower findings come and go from the legend."""
        name = layout.plot.name
        for old in self.layouts if self.pointer.pressed else ():
            if (old.plot.name, old.area) == (name, layout.area):
                return replace(layout, held_frame=old.frame)
        subject = self._document.text, self._document.display, self.size(), layout.theme
        if subject != self._tallest_legends[0]:
            self._tallest_legends = subject, {}
        tops, top = self._tallest_legends[1], layout.frame.top() - layout.area.top()
        tops[name] = max(top, tops.get(name, 0))
        return layout if top == tops[name] else replace(layout, least_top=tops[name])

    def _names_on(self, layout: Layout) -> Names:
        return self._images[self.layouts.index(layout)].names

    def _set_cursor(self, shape: Qt.CursorShape) -> None:
        self.viewport().setCursor(shape)

    def _layout_at(self, position: QPointF) -> Layout | None:
        return next((layout for layout in self.layouts if layout.area.contains(position)), None)

    def drawBackground(self, painter: QPainter, _exposed: object) -> None:
        theme = self._controller.theme
        painter.resetTransform()
        if len(self.layouts) != 1:  # one plot alone covers everything
            painter.fillRect(self.rect(), theme.paper)
        if not self.layouts:
            painter.setPen(theme.muted)
            centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.rect().adjusted(40, 0, -40, 0), centred, self._blank)
        for image, layout in zip(self._images, self.layouts, strict=True):
            painter.setClipRect(layout.area)
            image.paint(painter, layout, [chip.box for chip in self.chips.placed], self._controller.sliding)
            if layout.plot.prompt and not self.pointer.has_answered_a_prompt:
                drawing.paint_prompt(painter, layout)
        painter.setClipping(False)
        self.chips.paint(painter)
        self.explainer.paint(painter)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event and self._rows is not None:
            self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pointer.press(self._layout_at(event.position()), event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer.move(self._layout_at(event.position()), event.position())

    def mouseReleaseEvent(self, _event: QMouseEvent) -> None:
        self.pointer.release()
        if any(layout.held_frame for layout in self.layouts):
            self._arrange()

    def leaveEvent(self, _event: QEvent) -> None:
        self.pointer.leave()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.explainer.dismiss()
        super().focusOutEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.explainer.dismiss()
        super().hideEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        layout = self._layout_at(event.position())
        if layout and (layout.plot.x.binds or layout.plot.y.binds or layout.plot.of_time):
            factor = _NOTCH ** (event.angleDelta().y() / 120)
            self.navigation.zoom(layout, factor, layout.placement.pixel(event.position()))
        else:
            event.ignore()  # so that the dock scrolls

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.layouts and (direction := _PAN_KEYS.get(Qt.Key(event.key()))):
            self.navigation.pan(self.layouts[0], 0.1 * self.layouts[0].screen.extent * np.array(direction))
        elif event.key() == Qt.Key.Key_Escape and self.explainer.shown:
            self.explainer.dismiss()
        else:
            event.ignore()

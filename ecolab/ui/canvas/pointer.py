"""What the mouse does on a plot. The plot says which edits it takes, and this turns presses and drags into them."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from ecolab.formatting import number
from ecolab.model.model import Point
from ecolab.plot import seeding
from ecolab.plot.plot import REACH, Act, Grip
from ecolab.ui.canvas.explaining.chips import Chips
from ecolab.ui.canvas.explaining.explainer import Explainer
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.canvas.navigation import Navigation
from ecolab.ui.controller import Controller

_SLIP = 5  # pixels that a click may move and still be a click
_Cursor, _Button, _Modifier = Qt.CursorShape, Qt.MouseButton, Qt.KeyboardModifier


class _Mode(Enum):
    PLAIN = auto()  # a click, unless it turns into a drag
    PAN = auto()
    STROKE = auto()
    SKETCH = auto()


@dataclass
class _Press:
    layout: Layout  # as it was, so that axes which rescale do not move under the hand
    mode: _Mode
    grip: Grip | None
    origin: QPointF
    last: np.ndarray  # the pixel of the last edit
    dragged: bool = False


class Pointer(QObject):
    pointed = Signal(str)  # what is under it, in words
    shape_changed = Signal(Qt.CursorShape)

    def __init__(
        self, controller: Controller, navigation: Navigation, explainer: Explainer, chips: Chips, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._controller, self._navigation = controller, navigation
        self._explainer, self._chips = explainer, chips
        self._reading = ""  # the coordinates under it
        explainer.background_changed.connect(self._report)
        self._press: _Press | None = None
        self._previewing = False
        self.stroking = False  # a plain drag makes a stroke, as one with Shift does
        self.has_answered_a_prompt = False

    @property
    def pressed(self) -> bool:
        return self._press is not None

    def press(self, layout: Layout | None, event: QMouseEvent) -> None:
        position, button = event.position(), event.button()
        self._explainer.hush(position)
        if button == _Button.LeftButton and not self._press and self._chips.click(position):
            return
        if not layout or self._controller.outdated or self._press or not _is_inside(layout, position):
            return
        self._controller.session.end_gesture()
        self._preview(None)
        plot, pixel, grip = layout.plot, _pixel(layout, position), _grip_at(layout, position)
        if button == _Button.RightButton or (plot.pick and event.modifiers() & _Modifier.ControlModifier):
            self._pick(layout, grip, pixel)
        elif button != _Button.LeftButton:
            self._press = _Press(layout, _Mode.PAN, None, position, pixel)
        elif plot.sketch:
            self._press = _Press(layout, _Mode.SKETCH, None, position, pixel)
            self._sketch(layout, pixel, joined=False)
        elif plot.strokes and (self.stroking or event.modifiers() & _Modifier.ShiftModifier):
            self._press = _Press(layout, _Mode.STROKE, None, position, pixel)
            self._click(layout, pixel, held=True)
        else:
            self._press = _Press(layout, _Mode.PLAIN, grip, position, pixel)
            if grip and grip.drag:
                self._choose(grip)

    def move(self, layout: Layout | None, position: QPointF) -> None:
        if self._press:
            self._drag(self._press, position)
            self._explainer.hush(position)
        else:
            self._explainer.point(None if self._controller.outdated else layout, position)
        on_a_chip = not self._press and self._chips.at(position) is not None
        if not layout or self._controller.outdated or on_a_chip or not _is_inside(layout, position):
            self._leave_the_frame(_Cursor.PointingHandCursor if on_a_chip else _Cursor.ArrowCursor)
            return
        place = seeding.start_at(layout.screen, _pixel(layout, position))
        self._reading = _readout(layout, place)
        self._report()
        if not self._press:
            grip = _grip_at(layout, position)
            self.shape_changed.emit(_cursor_over(grip))
            self._preview(place if layout.plot.previews and not grip else None)

    def release(self) -> None:
        press, self._press = self._press, None
        if press and press.mode is _Mode.PLAIN and not press.dragged:
            layout, grip = press.layout, press.grip
            if grip and grip.choose:
                self._choose(grip)
            elif layout.plot.click and not (grip and layout.plot.of_time):
                self._click(layout, press.last, held=False)
            elif layout.plot.of_time and not grip:
                self._set_time(layout, press.last)
        self._controller.session.end_gesture()

    def leave(self) -> None:
        self._explainer.point(None, QPointF())
        self._leave_the_frame(_Cursor.ArrowCursor)

    def _leave_the_frame(self, shape: Qt.CursorShape) -> None:
        self._preview(None)
        self._reading = ""
        self.pointed.emit("")
        if not self._press:
            self.shape_changed.emit(shape)

    def _report(self) -> None:
        self.pointed.emit("    ".join(filter(None, (self._reading, self._explainer.background))))

    def _drag(self, press: _Press, position: QPointF) -> None:
        layout, plot, pixel = press.layout, press.layout.plot, _pixel(press.layout, position)
        press.dragged = press.dragged or (position - press.origin).manhattanLength() > _SLIP
        if press.mode is _Mode.STROKE:
            for seed in seeding.along(layout.screen, press.last, pixel):
                press.last = seed
                self._click(layout, seed, held=True)
        elif press.mode is _Mode.SKETCH:
            if np.hypot(*(pixel - press.last)) > 3:
                press.last = pixel
                self._sketch(layout, pixel, joined=True)
        elif not press.dragged:
            return
        elif press.grip and press.grip.drag:
            self._act(press.grip.drag, seeding.start_at(layout.screen, pixel), held=True)
        elif plot.turn:
            last, press.last = press.last, layout.placement.pixel(position)
            self._act(plot.turn, tuple((press.last - last).tolist()), held=True)
        elif plot.paints:
            self._click(layout, pixel, held=True)
        elif plot.of_time and press.mode is _Mode.PLAIN:
            self._set_time(layout, pixel)
        else:
            self.shape_changed.emit(_Cursor.ClosedHandCursor)
            shift = layout.placement.pixel(press.origin) - layout.placement.pixel(position)
            self._navigation.pan(layout, shift, held=True)

    def _act(self, act: Act, place: Point, held: bool) -> None:
        if not self._controller.outdated:
            self._controller.edit(act.label, lambda d: act.change(d, *place), (self, act.label), held=held)

    def _click(self, layout: Layout, pixel: np.ndarray, held: bool) -> None:
        if layout.plot.click:
            self.has_answered_a_prompt |= bool(layout.plot.prompt)
            self._act(layout.plot.click, seeding.start_at(layout.screen, pixel), held)

    def _sketch(self, layout: Layout, pixel: np.ndarray, joined: bool) -> None:
        if (sketch := layout.plot.sketch) and not self._controller.outdated:
            place = seeding.start_at(layout.screen, pixel)
            self._controller.edit("draw", lambda document: sketch(document, place, joined), "draw", held=True)

    def _choose(self, grip: Grip) -> None:
        if grip.choose and not self._controller.outdated:
            self._controller.session.change(grip.choose(self._controller.document), "select")

    def _pick(self, layout: Layout, grip: Grip | None, pixel: np.ndarray) -> None:
        if grip and grip.drag:
            self._choose(grip)
        elif pick := layout.plot.pick:
            x, y = layout.screen.states(pixel).tolist()
            self._controller.session.change(pick.change(self._controller.document, x, y), pick.label)

    def _set_time(self, layout: Layout, pixel: np.ndarray) -> None:
        self._controller.set_time(max(0.0, seeding.start_at(layout.screen, pixel)[0]))

    def _preview(self, place: Point | None) -> None:
        if place or self._previewing:
            self._previewing = place is not None
            self._controller.hover(place)


def _is_inside(layout: Layout, position: QPointF) -> bool:
    return layout.frame.adjusted(-REACH, -REACH, REACH, REACH).contains(position)


def _pixel(layout: Layout, position: QPointF) -> np.ndarray:
    return np.clip(layout.placement.pixel(position), 0, layout.screen.extent)


def _grip_at(layout: Layout, position: QPointF) -> Grip | None:
    if not (grips := layout.plot.grips):
        return None
    places = np.array([grip[:2] for grip in grips], float)  # NaN along a grip that is a whole line
    whole = np.isnan(places)
    gaps = np.where(whole, 0, layout.screen.pixels(places) - layout.placement.pixel(position))
    distances = np.nan_to_num(np.hypot(*gaps.T), nan=np.inf) + 2 * whole.any(axis=1)  # a point wins over a line
    return grips[int(distances.argmin())] if distances.min() <= REACH + 1 else None


def _cursor_over(grip: Grip | None) -> Qt.CursorShape:
    if not grip:
        return _Cursor.CrossCursor
    if not grip.drag:
        return _Cursor.PointingHandCursor
    return _Cursor.SizeHorCursor if grip.y is None else _Cursor.SizeAllCursor


def _readout(layout: Layout, place: Point) -> str:
    if layout.plot.readout:
        return layout.plot.readout(*place)
    titled = [(scale.title, value) for scale, value in zip(layout.scales, place, strict=True) if scale.title]
    return "    ".join(f"{title.split(', ')[-1]} = {number(value, 7)}" for title, value in titled)

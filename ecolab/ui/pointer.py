"""What the mouse does on the phase plane. Panning and zooming are left to pyqtgraph."""

from enum import Enum, auto
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from ecolab.model.model import Point
from ecolab.pages.registry import (
    EQUILIBRIA,
)
from ecolab.workspace import edits, seeding
from ecolab.workspace.labs import course
from ecolab.workspace.scene import Scene

if TYPE_CHECKING:
    from ecolab.ui.canvas import Canvas

_REACH = 8  # pixels within which a point is hit
_SLIP = 5  # pixels that a click may move and still be a click


class _Drag(Enum):
    CLICK_OR_PAN = auto()
    PAN = auto()
    START = auto()
    STROKE = auto()
    DRAW = auto()  # a lab's answer


class Pointer(QObject):
    """Each handler returns whether it has used the event up."""

    moved = Signal(object)  # the state under the pointer, or None
    seeded = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self, canvas: "Canvas") -> None:
        super().__init__(canvas)
        self._canvas, self._controller = canvas, canvas.controller
        self.stroking = False  # a plain drag seeds along a stroke, as Shift does
        self.hovering = False
        self._drag: _Drag | None = None
        self._origin = QPointF()
        self._start = 0
        self._last_seed = np.zeros(2)

    @property
    def pressed(self) -> bool:
        return self._drag is not None

    def press(self, event: QMouseEvent) -> bool:
        scene = self._controller.scene
        if not scene or self._controller.outdated or self.pressed or not self._inside(event.position()):
            return True
        self._canvas.setFocus()
        self._origin, pixel = event.position(), self._pixel(scene, event.position())
        self._controller.session.end_gesture()
        self._preview(None)
        start, equilibrium = self._start_near(scene, pixel), self._equilibrium_near(scene, pixel)
        if event.button() == Qt.MouseButton.MiddleButton:
            self._drag = _Drag.PAN
        elif event.button() == Qt.MouseButton.RightButton or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if (orbit := self._orbit_near(scene, pixel) if start is None else start) is not None:
                self._controller.select(orbit=orbit)
            if event.button() == Qt.MouseButton.RightButton:
                self.menu_wanted.emit(event.globalPosition().toPoint())
        elif course.is_drawing(self._controller.document):
            self._drag = _Drag.DRAW
            self._draw(scene, pixel, joined=False)
        elif self.stroking or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._drag = _Drag.STROKE
            self._seed(scene, [pixel])
        elif start is not None and not (equilibrium and self._nearer(scene, pixel, equilibrium, start)):
            self._drag, self._start = _Drag.START, start
            self._controller.select(orbit=start)
        else:
            self._drag = _Drag.CLICK_OR_PAN
        return self._drag not in (_Drag.PAN, _Drag.CLICK_OR_PAN)

    def move(self, event: QMouseEvent) -> bool:
        scene = self._controller.scene
        if not scene or self._controller.outdated:
            return True
        pixel, inside = self._pixel(scene, event.position()), self._inside(event.position())
        state = seeding.start_at(scene.screen, pixel)
        self.moved.emit(state if inside else None)
        slipped = (event.position() - self._origin).manhattanLength() > _SLIP
        if self._drag is _Drag.CLICK_OR_PAN and slipped:
            self._drag = _Drag.PAN
            self._canvas.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        elif self._drag is _Drag.START and slipped:
            self._origin = QPointF(-1e6, -1e6)
            self._controller.edit("move a start", lambda d: edits.move_start(d, self._start, state), "start", held=True)
        elif self._drag is _Drag.STROKE:
            self._seed(scene, seeding.along(scene.screen, self._last_seed, pixel))
        elif self._drag is _Drag.DRAW and np.hypot(*(pixel - self._last_seed)) > 3:
            self._draw(scene, pixel, joined=True)
        elif self._drag is None:
            on_start = self._start_near(scene, pixel) is not None
            on_point = on_start or self._equilibrium_near(scene, pixel) is not None
            shape = Qt.CursorShape.SizeAllCursor if on_start else Qt.CursorShape.PointingHandCursor
            self._canvas.viewport().setCursor(shape if on_point else Qt.CursorShape.CrossCursor)
            self._preview(state if inside and not on_point else None)
        return self._drag is not _Drag.PAN

    def release(self, event: QMouseEvent) -> bool:
        drag, self._drag, scene = self._drag, None, self._controller.scene
        if drag is _Drag.CLICK_OR_PAN and scene and not self._controller.outdated:
            pixel = self._pixel(scene, self._origin)
            if equilibrium := self._equilibrium_near(scene, pixel):
                self._controller.select(equilibrium=equilibrium)
            else:
                self._seed(scene, [pixel])
        self._controller.session.end_gesture()
        return drag not in (_Drag.PAN, _Drag.CLICK_OR_PAN)

    def leave(self) -> None:
        self._preview(None)
        self.moved.emit(None)

    def _preview(self, state: Point | None) -> None:
        self.hovering = state is not None
        self._controller.hover(state)

    def _seed(self, scene: Scene, pixels: list[np.ndarray]) -> None:
        if pixels:
            self._last_seed = pixels[-1]
            starts = [seeding.start_at(scene.screen, pixel) for pixel in pixels]
            self._controller.edit("add orbits", lambda d: edits.add_starts(d, starts), "seed", held=True)
            self.seeded.emit()

    def _draw(self, scene: Scene, pixel: np.ndarray, joined: bool) -> None:
        self._last_seed, place = pixel, seeding.start_at(scene.screen, pixel)
        if course.is_drawing(self._controller.document):
            self._controller.edit("draw", lambda document: course.draw(document, place, joined), "draw", held=True)

    def _inside(self, position: QPointF) -> bool:
        return self._canvas.frame.adjusted(-_REACH, -_REACH, _REACH, _REACH).contains(position)

    def _pixel(self, scene: Scene, position: QPointF) -> np.ndarray:
        return np.clip(self._canvas.placement(scene).pixel(position), 0, scene.screen.extent)

    def _start_near(self, scene: Scene, pixel: np.ndarray) -> int | None:
        return _nearest(scene.screen.pixels(np.reshape(self._controller.document.model.starts, (-1, 2))), pixel)

    def _equilibrium_near(self, scene: Scene, pixel: np.ndarray) -> Point | None:
        places = np.reshape([equilibrium.at for equilibrium in scene.equilibria.isolated], (-1, 2))
        index = _nearest(scene.screen.pixels(places), pixel) if EQUILIBRIA.of(scene.document) else None
        return None if index is None else tuple(places[index].tolist())

    def _nearer(self, scene: Scene, pixel: np.ndarray, equilibrium: Point, start: int) -> bool:
        both = np.array([self._controller.document.model.starts[start], equilibrium])
        return _nearest(scene.screen.pixels(both), pixel) == 1

    def _orbit_near(self, scene: Scene, pixel: np.ndarray) -> int | None:
        paths = scene.orbits.paths
        first, along = paths.points[:-1, :2], np.diff(paths.points[:, :2], axis=0)
        with np.errstate(all="ignore"):
            shares = np.clip(((pixel - first) * along).sum(axis=1) / (along**2).sum(axis=1), 0, 1)
        index = _nearest(first + shares[:, None] * along, pixel)
        return None if index is None else int(np.searchsorted(paths.starts, index, "right") - 1) % scene.orbits.count


@np.errstate(all="ignore")
def _nearest(points: np.ndarray, pixel: np.ndarray) -> int | None:
    distances = np.nan_to_num(np.hypot(*(points - pixel).T), nan=np.inf)
    return int(distances.argmin()) if distances.min(initial=np.inf) <= _REACH else None

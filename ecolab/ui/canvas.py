"""The phase plane on screen. pyqtgraph pans and zooms it; one item paints it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem, QWidget

from ecolab.ui import layers
from ecolab.ui.controller import Controller
from ecolab.ui.figure import Furniture
from ecolab.ui.marks import Backdrop, Placement, Raster, Strokes, paint_vectors
from ecolab.ui.pointer import Pointer
from ecolab.ui.theme import faded
from ecolab.workspace import edits
from ecolab.workspace.scene import Scene

_PAN_KEYS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class _Picture(QGraphicsItem):
    def __init__(self, canvas: "Canvas") -> None:
        super().__init__()
        self._canvas = canvas
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, 1e5, 1e5)

    def paint(self, painter: QPainter, *_: object) -> None:  # type: ignore[override]
        self._canvas.paint_portrait(painter)


class Canvas(pg.GraphicsView):
    def __init__(self, controller: Controller, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.controller = controller
        self.frame = QRectF(60, 30, 640, 480)
        self.hint = ""
        self.setAccessibleName("Phase plane")
        self.setAccessibleDescription("Click to start an orbit. Drag or use the arrow keys to pan; scroll to zoom.")
        self.setMinimumSize(320, 220)
        self.setAcceptDrops(False)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.view_box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        self.view_box.disableAutoRange()
        self.view_box.sigRangeChangedManually.connect(self._on_moved)
        self.addItem(self.view_box)
        self._picture = _Picture(self)  # the scene does not keep it alive
        self.addItem(self._picture)
        self.pointer = Pointer(self)
        self._raster, self._backdrop = Raster(), Raster()
        self._surround = Backdrop()
        self._layout: object = None
        self._tallest_legend: tuple[object, float] = (None, 0)
        self._drawn: tuple[tuple[object, ...], tuple[object, ...]] = ((), ())
        self._furniture: Furniture | None = None
        controller.scene_changed.connect(self._on_scene)
        controller.findings_changed.connect(self._arrange)
        controller.theme_changed.connect(self._on_theme)
        controller.time_changed.connect(self.viewport().update)
        self._on_theme()

    @property
    def plot_box(self) -> np.ndarray:
        return np.array(self.view_box.viewRange(), float)

    def placement(self, scene: Scene) -> Placement:
        """A scene for an earlier view is moved to fit, so that a pan answers before the next scene arrives."""
        shown, built = self.plot_box, scene.screen.region.plot_box
        per_unit = np.array([self.frame.width(), self.frame.height()]) / (shown[:, 1] - shown[:, 0])
        shift = (built[:, 0] - shown[:, 0]) * per_unit
        scale = per_unit / scene.screen.pixels_per_unit
        return Placement(self.frame.left() + shift[0], self.frame.bottom() - shift[1], *scale.tolist())

    def position_of(self, state: tuple[float, ...] | np.ndarray) -> QPointF:
        scene = self.controller.scene
        assert scene
        return self.placement(scene).point(scene.screen.pixels(np.array(state, float)))

    def zoom(self, factor: float) -> None:
        self.view_box.scaleBy((1 / factor, 1 / factor))
        self._on_moved()

    def _on_moved(self) -> None:
        if not (scene := self.controller.scene) or self.controller.outdated:
            return
        region = scene.screen.region
        ranges = region.from_plot(self.plot_box.T).T
        if not region.can_show(ranges):
            self._show_range(scene)
            return
        self.controller.edit(
            "move the view", lambda d: edits.set_view(d, ranges.tolist()), "view", held=self.pointer.pressed
        )
        self._arrange()

    def _show_range(self, scene: Scene) -> None:
        across, up = scene.screen.region.plot_box.tolist()
        if [across, up] != self.view_box.viewRange():
            self.view_box.setRange(xRange=across, yRange=up, padding=0)

    def _on_scene(self) -> None:
        scene = self.controller.scene
        assert scene
        if scene.document.view == self.controller.document.view or not self._furniture:
            self._show_range(scene)
        self._arrange()
        if self.isVisible():  # now, so that its long lines are drawn while the dock is being filled in
            self._draw(scene)

    def _on_theme(self) -> None:
        self.setBackground(self.controller.theme.paper)
        self._arrange()

    def _arrange(self) -> None:
        if scene := self.controller.scene:
            self._furniture = Furniture.of(scene, self.controller.findings, self.controller.theme, self.plot_box)
            layout = self._furniture, self.size()
            if layout != self._layout and not self.pointer.pressed:  # the plot must not shift under a drag
                # The legend may grow but not shrink, or the plot would bob as slower findings came and went.
                setting = scene.model.text, scene.document.display, self.width(), self.controller.theme
                least = self._tallest_legend[1] if self._tallest_legend[0] == setting else 0
                self._layout, self.frame = layout, self._furniture.frame(self.width(), self.height(), least)
                self._tallest_legend = setting, self.frame.top()
        else:
            self.frame = QRectF(self.rect()).adjusted(67, 35, -24, -57)
        self.view_box.setGeometry(self.frame)
        self.controller.resize((max(20, round(self.frame.width())), max(20, round(self.frame.height()))))
        self.viewport().update()

    def _draw(self, scene: Scene) -> Placement:
        placement, theme = self.placement(scene), self.controller.theme
        findings, where = self.controller.findings, (placement, self.frame, self.devicePixelRatioF())
        same = layers.inputs(scene)
        equal = (
            where,
            theme,
            scene.ghost,
            scene.document.display,
            findings.survey,
            findings.conserved,
            findings.lyapunov,
        )
        if equal != self._drawn[1]:
            self._backdrop.draw(layers.backdrop(scene, findings, theme), *where, theme.paper)
        if equal != self._drawn[1] or any(a is not b for a, b in zip(same, self._drawn[0], strict=True)):
            self._raster.draw(layers.marks(scene, findings, theme), *where, self._backdrop)
        self._drawn = same, equal
        return placement

    def paint_portrait(self, painter: QPainter) -> None:
        scene, theme, furniture = self.controller.scene, self.controller.theme, self._furniture
        if not scene or not furniture:
            return
        placement = self._draw(scene)
        self._surround.paint(painter, self, theme, (furniture, self.frame), lambda on: furniture.paint(on, self.frame))
        self._raster.paint(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if scene.preview and self.pointer.hovering:
            # One pixel wide is the only antialiased line that Qt draws quickly.
            line = Strokes(scene.preview.paths.points[:4000], QColor(theme.preview), 1 / self.devicePixelRatioF())
            paint_vectors(painter, [line], placement, self.frame)
        layers.paint_points(painter, scene, theme, placement, self.frame, chosen=True)
        if self.controller.time is not None:
            self._paint_travellers(painter, scene, placement, self.controller.time)
        if self.hint and not scene.document.lab:
            self._paint_hint(painter)

    def _paint_travellers(self, painter: QPainter, scene: Scene, placement: Placement, time: float) -> None:
        theme = self.controller.theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.paper), 1.2))
        painter.setBrush(QColor(theme.preview))
        for index, (x, y) in enumerate(placement.apply(scene.screen.pixels(scene.orbits.states_at(time))).tolist()):
            if x == x and y == y and self.frame.adjusted(-1, -1, 1, 1).contains(x, y):
                radius = (6.5 if index == scene.chosen_orbit else 4.5) * theme.weight**0.6
                painter.drawEllipse(QPointF(x, y), radius, radius)

    def _paint_hint(self, painter: QPainter) -> None:
        theme = self.controller.theme
        painter.setFont(theme.font(13))
        metrics = QFontMetricsF(painter.font())
        box = QRectF(0, 0, metrics.horizontalAdvance(self.hint) + 28, metrics.height() + 12)
        box.moveTopRight(self.frame.topRight() + QPointF(-4, 4))
        painter.setPen(QPen(faded(theme.accent, 0.6), 1))
        painter.setBrush(faded(theme.paper, 0.95))
        painter.drawRoundedRect(box, box.height() / 2, box.height() / 2)
        painter.setPen(QColor(theme.accent))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.hint)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event and hasattr(self, "_furniture"):  # pyqtgraph calls this while it is being built
            self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.pointer.press(event):
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.pointer.move(event):
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self.pointer.release(event):
            super().mouseReleaseEvent(event)
        if (self._furniture, self.size()) != self._layout:  # it was held still under the drag
            self._arrange()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer.leave()
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if direction := _PAN_KEYS.get(Qt.Key(event.key())):
            self.view_box.translateBy(tuple(0.1 * np.diff(self.plot_box)[:, 0] * direction))
            self._on_moved()
        else:
            event.ignore()

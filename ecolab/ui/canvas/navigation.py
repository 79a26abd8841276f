"""Panning and zooming, by pyqtgraph's view box. Each move is an edit of the document."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Signal

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.model.system import Interval
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.controller import Controller


class Navigation(QObject):
    changed = Signal()

    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller = controller
        self.moved: Mapping[str, Interval] = {}  # by what each scale binds, until plots for that view arrive

    def catch_up(self, drawn: Document) -> None:
        present = self._controller.document
        if self.moved and (drawn.view, drawn.frames) == (present.view, present.frames):
            self.moved = {}

    def pan(self, layout: Layout, pixels: np.ndarray, held: bool = False) -> None:
        self._view_box_at(layout).translateBy(tuple(pixels / layout.screen.pixels_per_unit))
        self._keep(layout, (True, True), held)

    def zoom(self, layout: Layout, factor: float, pixel: np.ndarray | None = None) -> None:
        """About a pixel, or else the middle. Over an axis, it zooms that axis alone."""
        plot, screen = layout.plot, layout.screen
        pixel = screen.extent / 2 if pixel is None else pixel
        axes = bool(pixel[0] >= 0), bool(pixel[1] >= 0)
        if plot.of_time and not axes[1] and plot.x.low == 0:
            until = float(f"{plot.x.high / factor:.2g}")
            self._controller.edit("change the time", lambda document: edits.set_until(document, until), "zoom")
            return
        centre = screen.region.plot_box[:, 0] + np.clip(pixel, 0, screen.extent) / screen.pixels_per_unit
        self._view_box_at(layout).scaleBy((1 / factor, 1 / factor), centre.tolist())
        self._keep(layout, axes, held=False)

    @cached_property
    def _view_box(self) -> pg.ViewBox:
        view_box = pg.ViewBox(enableMenu=False, defaultPadding=0)
        view_box.disableAutoRange()
        return view_box

    def _view_box_at(self, layout: Layout) -> pg.ViewBox:
        across, up = layout.screen.region.plot_box.tolist()
        self._view_box.setRange(xRange=across, yRange=up, padding=0)
        return self._view_box

    def _keep(self, layout: Layout, axes: tuple[bool, bool], held: bool) -> None:
        region = layout.screen.region
        ranges = region.from_plot(np.array(self._view_box.viewRange(), float).T).T
        changes: dict[str, Interval] = {}
        for scale, (low, high), wanted in zip(layout.scales, ranges.tolist(), axes, strict=True):
            if scale.binds and wanted:
                changes.setdefault(scale.binds, (low, high))  # a cobweb has one variable on both axes

        def change(document: Document) -> Document:
            for binds, ends in changes.items():
                document = edits.set_scale(document, binds, ends)
            return document

        if not changes or self._controller.outdated or not region.can_show(ranges):
            return
        before = self._controller.document
        if self._controller.edit("move the view", change, "view", held=held) and self._controller.document != before:
            self.moved = {**self.moved, **changes}
            self.changed.emit()

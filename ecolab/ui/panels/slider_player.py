"""Moves one slider to and fro by itself. A whole run is one step to undo."""

from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from ecolab.document import edits, lab_progress, sliders
from ecolab.document.document import Document
from ecolab.document.sliders import POSITIONS, Slider
from ecolab.ui.controller import Controller

_ONE_WAY = 6000  # milliseconds from one end of the range to the other
_TICK = 25
_LONGEST_STEP = 120  # milliseconds; slow frames slow the run, and do not make it leap


def playable(document: Document) -> list[Slider]:
    locked = lab_progress.locked(document)
    return [slider for slider in sliders.sliders(document) if slider.in_use and slider.name not in locked]


class SliderPlayer(QObject):
    changed = Signal()

    def __init__(self, controller: Controller, panel: QWidget) -> None:
        super().__init__(panel)
        self._controller, self._panel = controller, panel
        self._slider: Slider | None = None
        self._phase = 0.0  # from 0 to 1 on the way up, and on to 2 on the way down
        self._made, self._is_editing, self._gesture = controller.document, False, object()
        self._clock, self._timer = QElapsedTimer(), QTimer(self, interval=_TICK)
        self._timer.timeout.connect(self._advance)
        controller.document_changed.connect(self._on_document)
        controller.failed.connect(self.stop)
        controller.stopping.connect(self._timer.stop)

    @property
    def playing(self) -> str:
        """The parameter's name, or nothing."""
        return self._slider.name if self._slider else ""

    def toggle(self, name: str) -> None:
        was_playing = self.playing == name
        self.stop()
        self._made, self._gesture = self._controller.document, object()
        slider = next((slider for slider in playable(self._made) if slider.name == name), None)
        if slider and not was_playing:
            self._slider, self._phase = slider, slider.position / POSITIONS
            self._clock.start()
            self._timer.start()
        self.changed.emit()

    def stop(self) -> None:
        if self._slider:
            self._slider = None
            self._timer.stop()
            self.changed.emit()

    def _on_document(self) -> None:
        if self._slider and not self._is_editing:
            document = self._controller.document
            if document != self._made or not document.has_setup_of(self._made):
                self.stop()

    def _advance(self) -> None:
        slider, content, document = self._slider, self._controller.content, self._controller.document
        if not slider or not self._panel.isVisible() or QApplication.activeModalWidget():
            self.stop()
        elif content and content.document is document:  # so every value that it takes is also drawn
            self._phase = (self._phase + min(self._clock.restart(), _LONGEST_STEP) / _ONE_WAY) % 2
            value = slider.value_at(round(POSITIONS * (1 - abs(1 - self._phase))))
            present = document.model.parameters[slider.name]
            if slider.whole and slider.low <= present <= slider.high:
                value = min(max(value, present - 1), present + 1)
            if value != present:
                self._set(slider.name, value)

    def _set(self, name: str, value: float) -> None:
        self._is_editing = True
        was_set = self._controller.edit(
            f"play {name}", lambda document: edits.set_parameter(document, name, value), self._gesture, held=True
        )
        self._is_editing, self._made = False, self._controller.document
        if not was_set:
            self.stop()

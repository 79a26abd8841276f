"""Saves a run of a slider as an animation. The frames are made on a thread, so that the window stays alive."""

from collections.abc import Callable, Iterator
from concurrent import futures
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage, QKeyEvent, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QProgressBar,
    QSpinBox,
    QWidget,
)

from ecolab.document.sliders import Slider
from ecolab.errors import EcolabError
from ecolab.files.animation import FRAMES_A_SECOND, write_gif, write_numbered_frames
from ecolab.ui.canvas.animation import Film, Look
from ecolab.ui.controller import Controller
from ecolab.ui.panels.slider_player import playable
from ecolab.ui.widgets.basic import ERROR, MUTED, Menu, NumberBox, Text, column, holder, row
from ecolab.workspace.slider_run import SliderRun
from ecolab.workspace.worker import Overtaken, Worker

_PREVIEW = 440, 300
_SIZES = {
    "Wide, 1280 × 720": (1280, 720),
    "Wide, 1920 × 1080": (1920, 1080),
    "Standard, 1024 × 768": (1024, 768),
    "Square, 800 × 800": (800, 800),
    "Small, 640 × 480": (640, 480),
}
_GIF, _FRAMES = "Animated GIF", "Numbered PNG frames"
_USES = {
    _GIF: "PowerPoint, Keynote and Google Slides play it as a picture.",
    _FRAMES: "A new folder of frame-0.png, frame-1.png and so on, for Beamer.",
}


class _Job(NamedTuple):
    run: SliderRun
    look: Look
    length: int  # in frames
    write: Callable[[Iterator[np.ndarray], Path], None] | None = None  # None for the preview
    path: Path = Path()


class AnimationDialog(QDialog):
    exported = Signal(Path)
    _call = Signal(object, object)

    def __init__(self, parent: QWidget, controller: Controller, ask_where: Callable[[dict[str, str]], Path | None]):
        super().__init__(parent, windowTitle="Export an animation")
        self._controller, self._ask_where = controller, ask_where
        self._sliders: list[Slider] = []
        self._ends = [0.0, 1.0]
        self._job: _Job | None = None
        self.parameter, self.size_menu, self.kind = Menu("Parameter"), Menu("Size"), Menu("Save as")
        self.first, self.last = NumberBox("From", 9), NumberBox("To", 9)
        self.seconds = QSpinBox(minimum=1, maximum=60, value=6, suffix=" seconds", accessibleName="Length")
        self.dark, self.widened = QCheckBox("Dark"), QCheckBox("Widen the view to hold every orbit")
        self.size_menu.show_items(list(_SIZES), 0)
        self.kind.show_items(list(_USES), 0)
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter, accessibleName="Preview")
        self.preview.setFixedSize(*_PREVIEW)
        self.note, self.message = Text(role=MUTED), Text(role=ERROR)
        self.progress = QProgressBar(accessibleName="Frames made", format="Frame %v of %m", visible=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.cancel = buttons.button(QDialogButtonBox.StandardButton.Cancel)
        self.save = buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.ActionRole)
        form = QFormLayout()
        form.addRow("Parameter", self.parameter)
        form.addRow("From", row(self.first, QLabel("to"), self.last, None))
        for widget in (self.seconds, self.size_menu, self.kind):
            form.addRow(widget.accessibleName(), widget)
        form.addRow(self.widened)
        form.addRow(self.dark)
        self._options = holder(column(form, self.note, None))
        self._options.setMinimumWidth(310)
        self.setLayout(
            column(row(self.preview, self._options, spacing=14), self.progress, self.message, buttons, margin=12)
        )
        self._worker = Worker(self._make, lambda _: None, controller.report, patience=0)
        self._call.connect(self._on_call, Qt.ConnectionType.QueuedConnection)
        controller.stopping.connect(self._worker.stop)
        buttons.rejected.connect(self.reject)
        self.save.clicked.connect(self._save)
        self.parameter.activated.connect(self._on_parameter)
        self.first.entered.connect(lambda value: self._on_end(0, value))
        self.last.entered.connect(lambda value: self._on_end(1, value))
        self.size_menu.activated.connect(self._refresh)
        self.widened.clicked.connect(self._refresh)
        self.dark.clicked.connect(self._refresh)
        self.kind.activated.connect(self._show_note)
        self.seconds.valueChanged.connect(self._show_note)

    def offer(self, name: str) -> None:
        """Opens on this parameter, if it can be moved."""
        self._sliders = playable(self._controller.document)
        names = [slider.name for slider in self._sliders]
        self.parameter.show_items([slider.label for slider in self._sliders], names.index(name) if name in names else 0)
        self._on_parameter()
        self._show_note()
        self.open()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # which only enters a number
            super().keyPressEvent(event)

    def done(self, result: int) -> None:
        self._set_job(None)
        super().done(result)

    def _on_parameter(self) -> None:
        slider = self._sliders[self.parameter.currentIndex()]
        self._ends = [slider.low, slider.high]
        self._refresh()

    def _on_end(self, which: int, value: float) -> None:
        self._ends[which] = value
        self._refresh()

    def _show_note(self) -> None:
        count = self.seconds.value() * FRAMES_A_SECOND
        self.note.show_text(f"{count} frames, all with the same axes. {_USES[self.kind.currentText()]}")

    def _refresh(self) -> None:
        """The preview is the last frame, where a view that is too small is likeliest to show."""
        self.first.show_value(self._ends[0])
        self.last.show_value(self._ends[1])
        look = Look(_SIZES[self.size_menu.currentText()], self.dark.isChecked(), self.widened.isChecked())
        try:
            run = SliderRun(self._controller.held_document, self._sliders[self.parameter.currentIndex()], *self._ends)
        except EcolabError as error:
            self._set_job(None)
            self.preview.clear()
            self.message.show_text(str(error))
        else:
            self.preview.setText("Drawing the last frame…")
            self._set_job(_Job(run, look, 2))

    def _save(self) -> None:
        is_gif = self.kind.currentText() == _GIF
        path = self._ask_where({"Animated GIF (*.gif)": ".gif"} if is_gif else {"PNG frames (*.png)": ".png"})
        if path and self._job:
            write, path = (write_gif, path) if is_gif else (write_numbered_frames, path.with_suffix(""))
            self._set_job(self._job._replace(length=self.seconds.value() * FRAMES_A_SECOND, write=write, path=path))

    def _set_job(self, job: _Job | None) -> None:
        self._job, is_saving = job, bool(job and job.write)
        self.message.show_text("")
        self.save.setEnabled(job is not None and not is_saving)
        self._options.setEnabled(not is_saving)
        self.progress.setVisible(is_saving)
        if job:
            self.progress.setRange(0, job.length)
            self.progress.setValue(0)
            self._worker.ask(job)

    def _make(self, job: _Job, overtaken: Callable[[], None]) -> None:
        """On the worker's thread."""

        def checkpoint() -> None:
            overtaken()
            if job is not self._job:
                raise Overtaken

        def in_window(function: Callable[[], Any]) -> Any:
            future: futures.Future[Any] = futures.Future()
            self._call.emit(lambda: function() if job is self._job else None, future)
            while not futures.wait([future], 0.05).done:
                checkpoint()
            checkpoint()
            return future.result()

        def shown(frames: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
            for count, frame in enumerate(frames, start=1):
                in_window(partial(self._show_frame, frame, count))
                yield frame

        frames = Film(job.run, job.look, in_window, checkpoint).frames(job.length)
        try:
            if job.write:
                job.write(shown(frames), job.path)
                in_window(lambda: self._on_written(job.path))
            else:
                *_, last = frames
                in_window(lambda: self._show_frame(last, 0))
        except Overtaken:
            raise
        except Exception as error:
            in_window(partial(self._on_failed, job, error))

    def _on_call(self, function: Callable[[], Any], future: "futures.Future[Any]") -> None:
        try:
            future.set_result(function())
        except Exception as error:
            future.set_exception(error)

    def _show_frame(self, frame: np.ndarray, count: int) -> None:
        height, width, _ = frame.shape
        image, ratio = (
            QImage(frame.data, width, height, 3 * width, QImage.Format.Format_RGB888),
            self.devicePixelRatioF(),
        )
        smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        picture = QPixmap.fromImage(image.scaled(self.preview.size() * ratio, *smooth))
        picture.setDevicePixelRatio(ratio)
        self.preview.setPixmap(picture)
        self.progress.setValue(count)

    def _on_written(self, path: Path) -> None:
        self.accept()
        self.exported.emit(path)

    def _on_failed(self, job: _Job, error: Exception) -> None:
        self._set_job(None)
        self.preview.clear()
        if job.write:  # so that another place can be tried
            self._job = job._replace(write=None)
            self.save.setEnabled(True)
        if isinstance(error, EcolabError):
            self.message.show_text(str(error))
        else:
            self.reject()
            self._controller.report(error)

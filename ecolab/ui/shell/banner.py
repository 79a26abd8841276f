"""The strip above the plane where errors and progress appear, without stopping the work."""

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QProgressBar, QToolButton, QWidget

from ecolab.ui.controller import Controller
from ecolab.ui.theme import faded
from ecolab.ui.widgets.basic import Text, row


class Banner(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._interrupted = ""  # an error that progress took the place of, to come back after it
        self.message = Text()
        self.progress = QProgressBar(accessibleName="Progress", textVisible=False)
        self.progress.setFixedWidth(160)
        self.dismiss = QToolButton(text="Dismiss", accessibleName="Dismiss the message")
        self.dismiss.clicked.connect(self.hide)
        self.cancel = QToolButton(text="Cancel", accessibleName="Cancel the computation", visible=False)
        self.cancel.clicked.connect(controller.cancel)
        layout = row(self.message, self.progress, self.cancel, self.dismiss, margin=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()
        controller.failed.connect(self.show_error)
        controller.compiling.connect(self._on_compiling)
        controller.progressed.connect(self._on_progress)

    def _on_progress(self, done: float) -> None:
        if done < 1:
            self._show("Computing…", busy=True, cancellable=True)
            self.progress.setRange(0, 1000)
            self.progress.setValue(round(1000 * done))
        elif not self.cancel.isHidden():
            self._end_progress()

    def show_error(self, message: str) -> None:
        self._show(message, busy=False)

    def drop_error(self) -> None:
        self._interrupted = ""
        if self.progress.isHidden():
            self.hide()

    def _on_compiling(self, done: int, total: int) -> None:
        self._show("Compiling the engine for this computer. It happens only once.", busy=True)
        # The first kernels take longest, so until one is done the bar only shows that work is going on.
        self.progress.setRange(0, total if done else 0)
        self.progress.setValue(done)
        if done >= total:
            self._end_progress()

    def _end_progress(self) -> None:
        self.hide()
        if self._interrupted:
            self.show_error(self._interrupted)

    def _show(self, message: str, busy: bool, cancellable: bool = False) -> None:
        if not busy:
            self._interrupted = ""
        elif not self.isHidden() and self.progress.isHidden():
            self._interrupted = self.message.text()
        self.message.show_text(message)
        self.progress.setVisible(busy)
        self.cancel.setVisible(cancellable)  # hiding it for an instant would drop a click
        self.dismiss.setVisible(not busy)
        self.show()
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme = self._controller.theme
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), faded(theme.error if self.progress.isHidden() else theme.accent, 0.16))

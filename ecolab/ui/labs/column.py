"""Shares the window's right-hand side between a lab and the analysis below it."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow

from ecolab.document import lab_progress
from ecolab.ui.controller import Controller
from ecolab.ui.labs.panel import LabPanel

_MOST_SHARE = 0.6  # of the height, while the analysis has something to show


class LabColumn(QObject):
    """The lab takes the height that its step needs, until the user drags the divider."""

    def __init__(self, window: QMainWindow, controller: Controller, lab: LabPanel, analysis: QDockWidget) -> None:
        super().__init__(window)
        self._window, self._controller, self._lab, self._analysis = window, controller, lab, analysis
        self._fitted: object = None
        window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, lab)
        window.splitDockWidget(lab, analysis, Qt.Orientation.Vertical)
        lab.hide()
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._fit)
        self._later = QTimer(self, singleShot=True, interval=20)
        self._later.timeout.connect(self._fit)
        lab.height_wanted.connect(self._soon.start)
        for dock in (lab, analysis):
            dock.installEventFilter(self)

    @property
    def at_rest(self) -> bool:
        return not (self._soon.isActive() or self._later.isActive())

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self._soon.start()
        return False

    def _fit(self) -> None:
        lab, analysis, document = self._lab, self._analysis, self._controller.document
        lab.scroll_if_needed()
        if not lab.isVisible() or not analysis.isVisible() or analysis.isFloating():
            self._fitted = None
            return
        if self._fitted and lab.is_turning:  # or it would collapse and grow again, and its buttons dodge the pointer
            self._later.start()
            return
        room = lab.height() + analysis.height()
        is_covered = "analysis" in lab_progress.hidden(document)
        most = room - analysis.minimumSizeHint().height() if is_covered else round(_MOST_SHARE * room)
        if (wanted := (min(lab.full_height, most), room)) != self._fitted:
            self._fitted = wanted
            self._window.resizeDocks([lab, analysis], [wanted[0], room - wanted[0]], Qt.Orientation.Vertical)

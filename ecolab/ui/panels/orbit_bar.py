"""The strip under the plots: play, the list of orbits with their endings, and the time span."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractListModel, QElapsedTimer, QModelIndex, QObject, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from ecolab.analysis.orbits.orbit_endings import Ending
from ecolab.document import edits, lab_progress
from ecolab.formatting import point
from ecolab.model.model import Point
from ecolab.pages.page import Tool
from ecolab.pages.registry import main_page_of
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import Menu, NumberBox, row, tool_button

_PLAYING_TIME = 20_000  # milliseconds for the whole span
_ROOT = QModelIndex()


class _OrbitList(QAbstractListModel):
    """Words each row only when it is shown, so that a thousand orbits cost no more than one."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._starts: Sequence[Point] = ()
        self._endings: Sequence[Ending] = ()

    def show_orbits(self, starts: Sequence[Point], endings: Sequence[Ending]) -> None:
        resized = len(starts) != len(self._starts)
        if resized:
            self.beginResetModel()
        self._starts, self._endings = starts, endings
        if resized:
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | QPersistentModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._starts)

    def data(self, index: QModelIndex | QPersistentModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        orbit, start = index.row(), point(self._starts[index.row()][:12])
        return f"Orbit {orbit + 1} from {start}: {self._endings[orbit]}" if self._endings else f"From {start}"


class Player(QObject):
    """Moves the cursor through time while its action is checked."""

    def __init__(self, controller: Controller, action: QAction) -> None:
        super().__init__(action)
        self._controller = controller
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=16)
        self._timer.timeout.connect(self._advance)
        action.toggled.connect(self._on_toggled)

    def _on_toggled(self, playing: bool) -> None:
        self._clock.start()
        self._timer.start() if playing else self._timer.stop()

    def _advance(self) -> None:
        span = self._controller.span
        time = (self._controller.time or 0.0) + span * self._clock.restart() / _PLAYING_TIME
        self._controller.set_time(time if time <= span else 0.0)


class OrbitBar(QWidget):
    def __init__(self, controller: Controller, play: QAction, stop: QAction, delete: QAction) -> None:
        super().__init__()
        self._controller = controller
        self._list, self._words = _OrbitList(self), ""
        self.orbits = Menu("Orbits, and how each ended")
        self.orbits.setModel(self._list)
        self.orbits.setPlaceholderText("No start yet: click a plot")
        self.orbits.activated.connect(lambda index: controller.select(orbit=index))
        self.until = NumberBox("Time at which orbits stop", 6)
        self.until.entered.connect(self._on_until)
        *buttons, bin_button = self._buttons = tool_button(play), tool_button(stop), tool_button(delete)
        self.setLayout(row(*buttons, self.orbits, bin_button, None, QLabel("until t ="), self.until, spacing=4))
        self.setContentsMargins(8, 4, 8, 0)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        controller.content_changed.connect(self._on_content)

    def _on_until(self, until: float) -> None:
        if until > 0:
            self._controller.edit("change the time", lambda document: edits.set_until(document, until))
        else:
            self.until.refuse("The time must be above zero.")

    def _on_content(self) -> None:
        shown = self._controller.content
        assert shown
        chosen, listless = shown.document.chosen_orbit, Tool.ORBIT_LIST not in main_page_of(shown.document).tools
        self._list.show_orbits(shown.model.starts, () if lab_progress.hidden(shown.document) else shown.endings)
        self.orbits.setCurrentIndex(-1 if chosen is None else chosen)
        if (words := self.orbits.currentText()) != self._words:
            self._words = words
            self.orbits.update()
        self.until.show_value(shown.until)
        self.orbits.setHidden(listless)
        for button in self._buttons:
            button.setVisible(button.defaultAction().isVisible())

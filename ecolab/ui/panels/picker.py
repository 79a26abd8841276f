"""The button that names the open model, and drops down the searchable catalogue."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QFont, QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from ecolab.files import catalogue
from ecolab.files.search import search
from ecolab.ui.widgets.basic import MUTED, Menu, Text, column

_NAME = Qt.ItemDataRole.UserRole


class Catalogue(QFrame):
    picked = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup, frameShape=QFrame.Shape.StyledPanel)
        self.folders: Callable[[], list[Path]] = list  # of the user's own models and labs
        self._entries: dict[str, catalogue.Entry] = {}
        self.search = QLineEdit(
            placeholderText="Search models", clearButtonEnabled=True, accessibleName="Search models"
        )
        self.search.textChanged.connect(self._filter)
        self.search.installEventFilter(self)
        self.tree = QTreeWidget(headerHidden=True, rootIsDecorated=False, itemsExpandable=False, indentation=12)
        self.tree.setAccessibleName("Models")
        self.tree.setMouseTracking(True)
        self.tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tree.itemClicked.connect(self._pick)
        self.tree.itemEntered.connect(lambda item: item.data(0, _NAME) and self.tree.setCurrentItem(item))
        self.tree.currentItemChanged.connect(self._describe)
        self.summary = Text(" ", MUTED)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(self.search, self.tree, self.summary, margin=8))

    def pop_up(self, corner: QPoint, title: str) -> None:
        own = [entry for folder in self.folders() for entry in catalogue.in_folder(folder)]
        self._entries = {
            entry.name: entry for entry in (*own, *catalogue.entries().values(), *catalogue.labs().values())
        }
        self.search.clear()
        self._filter("")
        for item in self.tree.findItems(title, Qt.MatchFlag.MatchRecursive):
            self.tree.setCurrentItem(item)
        line = self.fontMetrics().height()
        self.summary.setFixedHeight(3 * line + 4)
        room = self.screen().availableGeometry().bottom() - corner.y() - 12
        self.setGeometry(corner.x(), corner.y(), 25 * line, max(200, min(room, 38 * line)))
        self.show()
        self.search.setFocus()

    def _filter(self, query: str) -> None:
        self.tree.clear()
        groups: dict[str, QTreeWidgetItem] = {}
        bold = QFont(self.font())
        bold.setBold(True)
        found = []
        for entry in search(query, self._entries.values()):
            if entry.group not in groups:
                groups[entry.group] = QTreeWidgetItem(self.tree, [entry.group])
                groups[entry.group].setFlags(Qt.ItemFlag.ItemIsEnabled)
                groups[entry.group].setFont(0, bold)
            found.append(QTreeWidgetItem(groups[entry.group], [entry.title]))
            found[-1].setData(0, _NAME, entry.name)
        self.tree.expandAll()
        if found:
            self.tree.setCurrentItem(found[0])
        else:
            self.summary.show_text("No model matches. To type your own, choose New from the File menu.")

    def _describe(self, item: QTreeWidgetItem | None) -> None:
        if item and item.data(0, _NAME):
            self.summary.show_text(self._entries[item.data(0, _NAME)].summary)

    def _pick(self, item: QTreeWidgetItem | None) -> None:
        if item and item.data(0, _NAME):
            self.hide()
            self.picked.emit(item.data(0, _NAME))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The arrow keys and Enter work the list while typing goes on in the search box."""
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._pick(self.tree.currentItem())
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            step = self.tree.itemAbove if event.key() == Qt.Key.Key_Up else self.tree.itemBelow
            current = self.tree.currentItem()
            item = step(current) if current else None
            item = step(item) if item and not item.data(0, _NAME) else item
            if item:
                self.tree.setCurrentItem(item)
        else:
            return False
        return True


class Picker(Menu):
    def __init__(self) -> None:
        super().__init__("Model")
        font = QFont()
        font.setBold(True)
        self.setFont(font)
        self.setMinimumHeight(32)
        self.setToolTip("Choose a model")
        self.catalogue = Catalogue(self)
        self.catalogue.setFont(QApplication.font())

    def showPopup(self) -> None:
        self.catalogue.setFont(QApplication.font())
        self.catalogue.setPalette(QApplication.palette())
        self.catalogue.pop_up(self.mapToGlobal(QPoint(0, self.height())), self.currentText())

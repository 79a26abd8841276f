"""New, open, save and the recent files, with the question about unsaved work."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QStandardPaths, Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from ecolab.analysis.algebra.topics import SCALING
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.files.opening import SUFFIX, Opened
from ecolab.files.tables import reader as tables
from ecolab.kinds import kind_of
from ecolab.pages.registry import TOPIC
from ecolab.session import NEW_DOCUMENT
from ecolab.ui.commands.actions import command
from ecolab.ui.commands.data_commands import DataCommands
from ecolab.ui.controller import Controller
from ecolab.ui.editors.table_preview import TablePreview
from ecolab.ui.widgets.basic import as_menu_text
from ecolab.workspace import matrix_edits
from ecolab.workspace.table_readings import Readings

_MOST_RECENT = 10
_KEY = QKeySequence.StandardKey


class FileCommands(QObject):
    succeeded = Signal(str)
    created = Signal()

    def __init__(self, window: QWidget, controller: Controller, settings: QSettings, data: DataCommands) -> None:
        super().__init__(window)
        self._window, self._controller, self._settings = window, controller, settings
        self._data = data
        self.open_counts = command(window, "Open &counts…", self._choose_counts, "Ctrl+D")
        self.recent_menu = QMenu("Open &recent", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self.openers: list[QAction | QMenu | None] = [
            command(window, "&New", self.new, _KEY.New),
            command(window, "&Open…", self.choose_and_open, _KEY.Open),
            self.recent_menu,
        ]
        self.entries = [
            *self.openers,
            self.open_counts,
            None,
            command(window, "&Save", self.save, _KEY.Save),
            command(window, "Save &as…", self.save_as, "Ctrl+Shift+S"),
        ]
        if controller.session.path:
            self._remember(controller.session.path)

    def new(self) -> None:
        if self.open(lambda: Opened(NEW_DOCUMENT)):
            self.created.emit()

    def paste(self, block: str) -> None:
        """Counts join the model, and a matrix takes a matrix as an edit. Any other model is left, as for a file."""
        name = "The pasted block"
        read = cache(lambda: tables.table_of_text(re.sub("\r\n?", "\n", block), name))
        if self._took_counts(read, name):
            return
        readings = Readings(read())
        if readings.guess or readings.layout:
            TablePreview(self._window, readings, name, self._use_pasted).open()
        else:
            self._controller.report(EcolabError(f"{name}: {readings.doubt}"))

    def _use_pasted(self, pasted: Document) -> None:
        document = self._controller.document
        if kind_of(document.model).staged:
            self._controller.edit("paste a table", lambda d: matrix_edits.paste_table(d, pasted), reframe=True)
        else:
            self.open(lambda: Opened(matrix_edits.paste_table(document, pasted)))

    def review_table(self, path: Path) -> bool:
        """Shows how a life table or a matrix is read, before it is opened so. False if the file is neither."""
        is_table = path.suffix.lower() in tables.SUFFIXES or (path.suffix != SUFFIX and opening.holds_a_table(path))
        try:
            readings = Readings(opening.open_table(path)) if is_table else None
        except EcolabError:
            return False  # opening it says why
        if not readings or not (readings.guess or readings.layout):
            return False

        def use(document: Document) -> None:
            opened = opening.imported(document, path)
            if opened.document == self._controller.document or self.open(lambda: opened):
                self._remember(path)

        TablePreview(self._window, readings, str(path), use).open()
        return True

    def open_model(self, name: str) -> None:
        self.open(lambda: opening.open_source(name))

    def open_scaled(self) -> None:
        """If its scales are not on show yet, this turns to them."""
        content = self._controller.content
        if scaled := content and not self._controller.outdated and content.algebra and content.algebra.open_scaled:
            self.open(lambda: scaled(self._controller.held_document))
        else:
            self._controller.edit("turn the page", lambda d: TOPIC.set(edits.set_display(d, page="algebra"), SCALING))

    def open_path(self, path: Path) -> None:
        if path.suffix.lower() in (*tables.SUFFIXES, ".dat") and self._took_counts(
            lambda: opening.open_table(path), str(path), path.suffix == ".dat"
        ):
            return
        if (
            path.suffix.lower() == ".txt"
            and opening.holds_a_table(path)
            and self._took_counts(lambda: opening.open_table(path), str(path))
        ):
            return
        if not self.review_table(path) and self.open(lambda: opening.open_path(path)):
            self._remember(path)

    def _took_counts(self, read: Callable[[], tables.Table], source: str, announced: bool = False) -> bool:
        """False if the table is something else."""
        try:
            table = read()
            if not announced and not self._data.holds_counts(table, source):
                return False
            self._data.take(table, source)
        except EcolabError as error:
            self._controller.report(error)
        return True

    def _choose_counts(self) -> None:
        kinds = "Tables (*.csv *.tsv *.xlsx *.xls *.ods *.txt *.dat);;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Open counts", str(self._folder()), kinds)[0]:
            self._took_counts(lambda: opening.open_table(Path(name)), name, announced=True)

    def choose_and_open(self) -> None:
        kinds = (
            "Models and tables (*.ecolab *.ode *.txt *.csv *.tsv *.xlsx *.xls *.ods *.R *.py *.m *.tex);;All files (*)"
        )
        if name := QFileDialog.getOpenFileName(self._window, "Open", str(self._folder()), kinds)[0]:
            self.open_path(Path(name))

    def open(self, read: Callable[[], Opened]) -> bool:
        session = self._controller.session
        name, set_aside = session.name[:40], session.modified and not session.holds_own_work
        try:
            opened = read()  # before any question, so that a bad file costs nothing
            if session.holds_own_work:
                if not self.may_discard():
                    return False
                opened = read()  # the answer may have saved over this very file
            session.open(opened)
        except EcolabError as error:
            self._controller.report(error)
            return False
        self.succeeded.emit("")
        if set_aside:
            self.succeeded.emit(f"Undo goes back to “{name}” as you left it.")
        return True

    def may_discard(self) -> bool:
        """Asks about unsaved work, and saves it if told to."""
        session, button = self._controller.session, QMessageBox.StandardButton
        if not session.modified:
            return True
        box = QMessageBox(
            QMessageBox.Icon.Question, "EcoLab", "", button.Save | button.Discard | button.Cancel, self._window
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f"Save the changes to “{session.name[:80]}”?")
        box.button(button.Discard).setText("&Don't save")
        answer = box.exec()
        box.deleteLater()
        return self.save() if answer == button.Save else answer == button.Discard

    def save(self) -> bool:
        session = self._controller.session
        if session.path and session.changed_on_disk:
            return self._save_despite_changes(session.path)
        return self._save_to(session.path) if session.path else self.save_as()

    def _save_despite_changes(self, path: Path) -> bool:
        box = QMessageBox(QMessageBox.Icon.Warning, "EcoLab", "", QMessageBox.StandardButton.Cancel, self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(
            f"“{path.name[:80]}” has changed on disk since it was opened or saved here. "
            "Replacing it would lose those changes."
        )
        elsewhere = box.addButton("Save &as…", QMessageBox.ButtonRole.AcceptRole)
        over_it = box.addButton("&Replace", QMessageBox.ButtonRole.DestructiveRole)
        box.setDefaultButton(elsewhere)
        box.exec()
        answer = box.clickedButton()
        box.deleteLater()
        if answer is elsewhere:
            return self.save_as()
        return answer is over_it and self._save_to(path)

    def save_as(self) -> bool:
        path = self.ask_where("Save", {"EcoLab document (*.ecolab)": SUFFIX})
        return self._save_to(path) if path else False

    def _save_to(self, path: Path) -> bool:
        try:
            self._controller.session.save(path)
        except EcolabError as error:
            self._controller.report(error)
            return False
        self._remember(path)
        self.succeeded.emit(f"Saved {path}")
        return True

    def ask_where(self, title: str, kinds: dict[str, str]) -> Path | None:
        """The dialog adds the suffix itself, so that its warning about overwriting is about the right file."""
        dialog = QFileDialog(self._window, title, str(self._folder()))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilters(list(kinds))
        dialog.setDefaultSuffix(next(iter(kinds.values())))
        dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kinds[kind]))
        dialog.selectFile(re.sub(r'[\\/:*?"<>|.\x00-\x1f]', " ", self._controller.session.name)[:100].strip())
        path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        suffix = kinds[dialog.selectedNameFilter()]
        dialog.deleteLater()
        if path and path.suffix.lower() not in map(str.lower, kinds.values()):  # as in "K=2.5"
            path = path.with_name(path.name + suffix)
            if path.exists():
                self._controller.report(EcolabError(f"{path} exists already. To replace it, type its whole name."))
                return None
        return path

    def recent(self) -> list[str]:
        stored = self._settings.value("recent", [])
        return (
            [stored] if isinstance(stored, str) else [str(path) for path in stored] if isinstance(stored, list) else []
        )

    def _remember(self, path: Path) -> None:
        self._settings.setValue("recent", list(dict.fromkeys([str(path.absolute()), *self.recent()]))[:_MOST_RECENT])

    def _folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        folders = [*(Path(path).parent for path in self.recent()[:1]), Path(documents)]
        return next((folder for folder in folders if folder.is_dir()), Path.home())

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for path in map(Path, self.recent()):
            action = self.recent_menu.addAction(as_menu_text(f"{path.name}  ({path.parent})"))
            action.triggered.connect(lambda _=False, path=path: self.open_path(path))
        if self.recent_menu.isEmpty():
            self.recent_menu.addAction("None yet").setEnabled(False)

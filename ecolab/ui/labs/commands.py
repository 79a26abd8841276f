"""The Labs menu."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from ecolab.document import lab_progress
from ecolab.document.document import Document, Lab, Step
from ecolab.errors import EcolabError
from ecolab.files import catalogue, opening
from ecolab.labs import authoring
from ecolab.labs.checking import mistakes
from ecolab.ui.commands.actions import command, fill, switch
from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.labs.panel import LabPanel
from ecolab.ui.labs.report import write_report
from ecolab.ui.labs.step_dialog import DetailsDialog, StepDialog
from ecolab.ui.widgets.basic import as_menu_text
from ecolab.workspace.worker import Worker, reporting


class LabCommands(QObject):
    _checked = Signal(object)

    def __init__(self, window: QWidget, controller: Controller, files: FileCommands, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._controller, self._files, self._settings = window, controller, files, settings
        self._worker = Worker(self._mistakes, self._checked.emit, controller.report, patience=0)
        self._checked.connect(self._on_checked, Qt.ConnectionType.QueuedConnection)
        self.report = command(window, "Make the &report…", self._report)
        self.panel = LabPanel(controller, window, self.report, files.save)
        self.capture = command(window, "&Capture this as a new step…", self._capture, "Ctrl+Shift+L")
        self.authoring = switch(
            window,
            "&Writing: hide and lock nothing",
            lambda on: self._edit("change the mode", partial(authoring.set_authoring, on=on)),
        )
        self.edit_step = command(window, "&Edit this step…", self._edit_step)
        moves = {"Move it ea&rlier": -1, "Move it &later": 1, "&Delete it": None}
        self.moves = [
            command(window, text, partial(self._edit, "rearrange the steps", partial(authoring.move_step, by=by)))
            for text, by in moves.items()
        ]
        self.details = command(window, "&Title and aims…", self._edit_details)
        self.check = command(window, "C&heck the lab", lambda: self._worker.ask(controller.document.lab))
        self.hand_out = command(window, "Save a copy to hand &out…", self._hand_out)
        writing = [
            self.capture,
            self.authoring,
            None,
            self.edit_step,
            *self.moves,
            None,
            self.details,
            self.check,
            self.hand_out,
        ]
        self.entries: list[QAction | QMenu | None] = [
            *(
                command(window, as_menu_text(entry.title), partial(files.open_model, entry.name))
                for entry in catalogue.labs().values()
            ),
            *(None, self.panel.forward, self.panel.backward, self.panel.restart, self.report, None),
            fill(QMenu("&Write a lab", window), writing),
            command(window, "Choose your own &folder…", self._choose_folder),
        ]
        controller.stopping.connect(self._worker.stop)
        controller.cancelled.connect(lambda: self._worker.ask(None))
        controller.setup_changed.connect(self._on_setup)
        self._on_setup()

    def _on_setup(self) -> None:
        document = self._controller.document
        self.authoring.setChecked(writing := lab_progress.work_of(document).authoring)
        for action in (self.report, self.authoring, self.check, self.hand_out):
            action.setEnabled(document.lab is not None)
        for action in (self.edit_step, *self.moves):
            action.setEnabled(writing and lab_progress.step_of(document) is not None)
        self.details.setEnabled(writing)
        self.capture.setEnabled(writing or not document.lab)

    def _edit(self, label: str, change: Callable[[Document], Document]) -> None:
        self._controller.edit(label, change, reframe=True)

    def _put(self, replacing: bool, step: Step) -> None:
        changed = authoring.put_step(self._controller.document, step, replacing)
        self._edit("write a step", lambda _: changed)

    def _present(self) -> Document | None:
        try:
            return authoring.captured(self._controller.held_document)
        except EcolabError as error:
            self._controller.report(error)
            return None

    def _capture(self) -> None:
        if present := self._present():
            StepDialog(self._window, Step("", present), None, partial(self._put, False)).open()

    def _edit_step(self) -> None:
        if (step := lab_progress.step_of(self._controller.document)) and (present := self._present()):
            StepDialog(self._window, step, present, partial(self._put, True)).open()

    def _edit_details(self) -> None:
        DetailsDialog(
            self._window,
            self._controller.document,
            lambda *details: self._edit("describe the lab", lambda d: authoring.set_details(d, *details)),
        ).open()

    def _mistakes(self, lab: Lab | None, checkpoint: Callable[[], None]) -> list[str] | None:
        with reporting(checkpoint, self._controller.progressed.emit) as progress:
            return mistakes(lab, progress) if lab else None

    def _on_checked(self, found: list[str] | None) -> None:
        if found:
            lines = [f"In {each}" for each in found[:5]]
            if len(found) > 5:
                lines.append(f"And {len(found) - 5} more.")
            self._controller.report(EcolabError("\n".join(lines)))
        elif found is not None:
            self._files.succeeded.emit("No mistake found: every task can be met.")

    def _write(self, title: str, kinds: dict[str, str], write: Callable[[Document, Path], object]) -> None:
        if self._controller.content and (path := self._files.ask_where(title, kinds)):
            try:
                self._controller.session.check_export(path)
                write(self._controller.document, path)
            except EcolabError as error:
                self._controller.report(error)
            else:
                self._files.succeeded.emit(f"Saved {path}")

    def _report(self) -> None:
        self._write("Save the report", {"PDF (*.pdf)": ".pdf"}, write_report)

    def _hand_out(self) -> None:
        self._write(
            "Save a copy to hand out",
            {"EcoLab document (*.ecolab)": opening.SUFFIX},
            lambda d, path: opening.save(authoring.to_hand_out(d), path),
        )

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(
            self._window, "A folder of models and labs for the picker", str(self._settings.value("folder", ""))
        ):
            self._settings.setValue("folder", folder)
            self._files.succeeded.emit(f"The picker now lists {len(catalogue.in_folder(Path(folder)))} from {folder}")

"""Taking results away: a picture, numbers, or a script."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPixmap
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QMenu,
    QSpinBox,
    QWidget,
)

from ecolab.analysis.bifurcations.results import Sweep
from ecolab.document import lab_progress, sliders
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.kinds import kind_of
from ecolab.pages.page import Tool
from ecolab.pages.registry import chart_of, tools_of
from ecolab.ui.canvas import export
from ecolab.ui.commands.actions import command, fill
from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.panels.chart_panel import ChartPanel
from ecolab.ui.panels.slider_player import playable
from ecolab.ui.widgets.basic import ERROR, MUTED, Text, column, row
from ecolab.workspace import exports

if TYPE_CHECKING:
    from ecolab.ui.editors.animation_dialog import AnimationDialog

_PREVIEW = 440, 330


class FigureDialog(QDialog):
    """It is kept, so that a second figure matches the first."""

    def __init__(self, parent: QWidget, controller: Controller) -> None:
        super().__init__(parent, windowTitle="Export the figure")
        self._controller = controller
        self.sides = [
            QSpinBox(
                minimum=export.SMALLEST,
                maximum=export.LARGEST,
                value=value,
                singleStep=50,
                suffix=" pt",
                accessibleName=name,
                keyboardTracking=False,
            )
            for name, value in (("Width", 800), ("Height", 600))
        ]
        self.equations, self.dark = QCheckBox("Equations and parameter values"), QCheckBox("Dark")
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter, accessibleName="Preview")
        self.preview.setFixedSize(*_PREVIEW)
        self.measures, self.message = Text(role=MUTED), Text(role=ERROR)
        form = QFormLayout()
        for side in self.sides:
            form.addRow(side.accessibleName(), side)
            side.valueChanged.connect(self.refresh)
        for box in (self.equations, self.dark):
            box.clicked.connect(self.refresh)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.save, self.copy = (
            buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole) for text in ("&Save…", "Co&py")
        )
        buttons.rejected.connect(self.reject)
        options = column(form, self.measures, self.equations, self.dark, None)
        self.setLayout(column(row(self.preview, options, spacing=14), self.message, buttons, margin=12))

    @property
    def settings(self) -> export.Settings:
        return export.Settings(
            (self.sides[0].value(), self.sides[1].value()), self.dark.isChecked(), self.equations.isChecked()
        )

    def refresh(self) -> None:
        width, height = self.settings.size
        self.measures.show_text(
            f"{width / 28.35:.1f} by {height / 28.35:.1f} cm as PDF or SVG; {2 * width} by {2 * height} pixels as PNG."
        )
        try:
            picture = QPixmap.fromImage(export.image_of(self._controller.document, self.settings))
        except EcolabError as error:
            self.message.show_text(str(error))
            self.preview.clear()
            return
        ratio = self.devicePixelRatioF()
        picture = picture.scaled(
            self.preview.size() * ratio, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
        )
        picture.setDevicePixelRatio(ratio)
        self.preview.setPixmap(picture)
        self.message.show_text("")


class ExportCommands:
    def __init__(self, window: QWidget, controller: Controller, files: FileCommands, chart: ChartPanel) -> None:
        self._controller, self._files, self._chart = controller, files, chart
        self._window = window
        self.animation_dialog: AnimationDialog | None = None  # made when it is first wanted
        self.dialog = FigureDialog(window, controller)
        self.dialog.save.clicked.connect(self._save_figure)
        self.dialog.copy.clicked.connect(self._copy_figure)
        self.copy = command(window, "Copy the &figure", self._copy_figure, "Ctrl+Alt+C")
        tables = {"&Orbits": self._orbits, "E&quilibria": self._equilibria, "&Branches": self._branches}
        self.tables = [
            command(window, f"{title} as CSV…", partial(self._save_table, rows)) for title, rows in tables.items()
        ]
        kinds = {"&Python script": ".py", "&R script": ".R", "&XPPAUT file": ".ode"}
        self.scripts = [
            command(window, f"{title}…", partial(self._save_script, title.replace("&", ""), suffix))
            for title, suffix in kinds.items()
        ]
        self.figure: QAction = command(window, "&Figure…", self._open_dialog, "Ctrl+Shift+E")
        self.animation = command(window, "&Animation…", self._offer_an_animation)
        entries = [self.figure, self.animation, None, *self.tables, None, *self.scripts]
        self.menu = fill(QMenu("&Export", window), entries)
        self.menu.aboutToShow.connect(self._enable)

    def _enable(self) -> None:
        document = self._controller.document
        hidden = lab_progress.hidden(document)
        wanted = (
            bool(document.model.starts) and "plots" not in hidden,
            not kind_of(document.model).staged and "analysis" not in hidden,
            Tool.PLAY_THE_SWEEP in tools_of(document) and "analysis" not in hidden,
        )
        for action, enabled in zip(self.tables, wanted, strict=True):
            action.setEnabled(enabled)
        self.animation.setEnabled(bool(playable(document)))

    def _offer_an_animation(self) -> None:
        from ecolab.ui.editors.animation_dialog import AnimationDialog

        document = self._controller.document
        if not playable(document) or not self._is_ready():
            return
        if not self.animation_dialog:
            self.animation_dialog = AnimationDialog(self._window, self._controller, self._ask_for_animation)
            self.animation_dialog.exported.connect(lambda path: self._files.succeeded.emit(f"Exported {path}"))
        moved = next(reversed(list(document.parameters)), "")
        self.animation_dialog.offer(sliders.swept(document).name if chart_of(document) else moved)

    def _ask_for_animation(self, kinds: dict[str, str]) -> Path | None:
        try:
            if path := self._files.ask_where("Export", kinds):
                self._controller.session.check_export(path)
        except EcolabError as error:
            self._controller.report(error)
            return None
        return path

    def _open_dialog(self) -> None:
        if self._controller.content:
            self.dialog.refresh()
            self.dialog.open()

    def _write(self, kinds: dict[str, str], write: Callable[[Path], list[str] | None]) -> None:
        """`write` may give warnings."""
        if (path := self._files.ask_where("Export", kinds)) and self._is_ready():
            try:
                self._controller.session.check_export(path)
                warnings = write(path)
            except EcolabError as error:
                self._controller.report(error)
            else:
                self._files.succeeded.emit(f"Exported {path}")
                if warnings:
                    self._controller.report(EcolabError(" ".join([f"{path.name} was written.", *warnings])))
            self.dialog.hide()

    def _is_ready(self) -> bool:
        if self._controller.outdated:
            self._controller.report(EcolabError("This model is still being drawn. Wait for it, and export again."))
        return not self._controller.outdated

    def _save_figure(self) -> None:
        kinds = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in export.SUFFIXES}
        self._write(kinds, lambda path: export.export_figure(self._controller.document, path, self.dialog.settings))

    def _copy_figure(self) -> None:
        try:
            if self._controller.content:
                QApplication.clipboard().setMimeData(
                    export.for_the_clipboard(self._controller.document, self.dialog.settings)
                )
                self._files.succeeded.emit("Copied the figure")
        except EcolabError as error:
            self._controller.report(error)
        self.dialog.hide()

    def _save_table(self, rows: Callable[[Document], Iterable[exports.Row]]) -> None:
        self._write({"CSV (*.csv)": ".csv"}, lambda path: exports.write_csv(rows(self._controller.document), path))

    def _save_script(self, title: str, suffix: str) -> None:
        shown = self._controller.content
        self._write(
            {f"{title} (*{suffix})": suffix},
            lambda path: exports.export_script(self._controller.document, path, shown.until if shown else None),
        )

    def _orbits(self, document: Document) -> Iterable[exports.Row]:
        assert self._controller.content
        return exports.orbit_rows(document.model, self._controller.content.until)

    def _equilibria(self, document: Document) -> Iterable[exports.Row]:
        assert self._controller.content
        return exports.equilibrium_rows(
            document.model, self._controller.content.view, self._controller.landmarks.reached(document.model)
        )

    def _branches(self, _document: Document) -> Iterable[exports.Row]:
        sweep = self._chart.content and self._chart.content.result
        if not self._chart.at_rest or not isinstance(sweep, Sweep):
            raise EcolabError("The diagram is not ready. Wait for it, and export again.")
        return exports.branch_rows(sweep)

"""The main window: places the panels, and builds the menus from their commands."""

import os
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import (
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QKeyEvent,
    QKeySequence,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication, QMainWindow, QSlider, QSplitter

from ecolab.analysis.algebra import topics
from ecolab.document import edits
from ecolab.document.lab_progress import hidden, pending, work_of
from ecolab.files.opening import Opened, is_a_printout
from ecolab.model.text import notations
from ecolab.pages.registry import main_page_of, topics_in
from ecolab.session import NEW_DOCUMENT
from ecolab.ui.commands.actions import command, fill, switch
from ecolab.ui.commands.export_commands import ExportCommands
from ecolab.ui.commands.file_commands import FileCommands
from ecolab.ui.controller import Controller
from ecolab.ui.gallery.way_in import WayIn
from ecolab.ui.labs.column import LabColumn
from ecolab.ui.labs.commands import LabCommands
from ecolab.ui.panels.dock import AnalysisDock
from ecolab.ui.panels.model_panel import ModelPanel
from ecolab.ui.shell import last_model, placement, tab_order
from ecolab.ui.shell.appearance import Appearance
from ecolab.ui.shell.banner import Banner
from ecolab.ui.shell.help import help_commands
from ecolab.ui.shell.recovery_bar import RecoveryBar
from ecolab.ui.shell.stage import Stage
from ecolab.ui.shell.veil import Veil
from ecolab.ui.theme import LIGHT
from ecolab.ui.widgets.basic import MUTED, Line, as_menu_text, column, holder

_KEY = QKeySequence.StandardKey


class Window(QMainWindow):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self.settings = last_model.open_settings(self)
        self.controller = controller = Controller(opened, LIGHT, self)
        self._make_commands()
        placement.restore(self, self.settings)
        self.appearance = Appearance(self, controller, self.settings)
        self.themes, self.projector = self.appearance.themes, self.appearance.projector
        self.banner, self.stage = Banner(controller), Stage(controller)
        self.files = FileCommands(self, controller, self.settings, self.stage.data)
        self.exports = ExportCommands(self, controller, self.files, self.stage.chart)
        self.way_in = WayIn(self, controller, self.files, self._own_folders)
        self.panel = ModelPanel(controller, self.edit_text, self.make_sliders, self.way_in.action)
        self.dock = AnalysisDock(controller, self, self.stage.views.options.switches)
        Veil(controller, self.dock.widget())
        self.labs = LabCommands(self, controller, self.files, self.settings)
        self.recovery = RecoveryBar(controller, self.files)
        self._in_a_lab, self._place, self._pending = False, 0, False
        self._widths, self._dock_gave_way, self._has_tabbed = (0, 0), False, False
        self.panel.picker.catalogue.folders = self._own_folders
        self._lay_out()
        self._make_menus()
        self._join_the_gallery()
        self.setAcceptDrops(True)
        self.stage.pointed.connect(self.pointer_status.show_text)
        self.panel.picker.catalogue.picked.connect(self.files.open_model)
        self.files.succeeded.connect(self._on_success)
        self.stage.open_scaled.connect(self.files.open_scaled)
        self.files.created.connect(lambda: self.edit_text.setChecked(True))
        self.edit_text.toggled.connect(self._make_room)
        self.appearance.resized.connect(self._make_room)
        self.projector.triggered.connect(self._clear_for_the_projector)
        controller.document_changed.connect(self._on_document)
        controller.content_changed.connect(self._on_content)
        controller.content_changed.connect(self._note_the_frame)
        controller.setup_changed.connect(self._on_content)
        self._on_document()
        self.edit_text.setChecked(opened.document.draft is not None)
        self.appearance.style_the_controls(controller.theme)
        self.stage.take_focus()

    def _make_commands(self) -> None:
        session = self.controller.session
        self.undo = command(self, "&Undo", self._undo, _KEY.Undo)
        self.redo = command(self, "&Redo", session.redo, "Ctrl+Shift+Z", _KEY.Redo, "Ctrl+Y")
        self.edit_text = switch(self, "&Edit the equations", None, "Ctrl+E", short="Edit")
        self.make_sliders = command(self, "Make &sliders of new names", None, "Ctrl+Return", "Ctrl+Enter")
        self.reset_all = command(self, "&Reset all parameters", self._reset_parameters, "Ctrl+R")

    def _undo(self) -> None:
        """A try in a lab stays on record, so undoing Check alone would do nothing that can be seen."""
        session = self.controller.session
        before = session.document
        session.undo()
        if not before.lab or session.document != before:
            return
        if pending(before):
            session.undo()  # the answer that was tried
        self.statusBar().showMessage("A try that has been checked cannot be taken back.", 6000)

    def _lay_out(self) -> None:
        self._splitter = QSplitter(handleWidth=1, childrenCollapsible=False)
        self._splitter.addWidget(self.panel)
        middle = column(self.recovery, self.banner, self.stage, self.way_in.place, spacing=0)
        middle.setStretch(2, 1)
        self._splitter.addWidget(holder(middle))
        self._splitter.setStretchFactor(1, 1)
        self.setCentralWidget(self._splitter)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.lab_column = LabColumn(self, self.controller, self.labs.panel, self.dock)
        self._splitter.raise_()  # so that the dock is painted first, while the other core draws the lines
        self.stage.page_bar.add_tool(self.dock.toggleViewAction())
        self.pointer_status = Line(role=MUTED)
        self.orbit_status = Line(role=MUTED, alignment=Qt.AlignmentFlag.AlignRight)
        for status in (self.pointer_status, self.orbit_status):
            self.statusBar().addWidget(status, 1)
        self.statusBar().setContentsMargins(8, 0, 8, 0)
        self.statusBar().setSizeGripEnabled(False)

    def _make_menus(self) -> None:
        appearance = self.appearance.menu
        self._twin = command(self, "Open the scaled mo&del", self.files.open_scaled)
        choose = command(self, "&Choose a model…", self.panel.picker.showPopup, "Ctrl+K")
        presets = command(self, "Choose a &preset…", self.panel.presets.menu.showPopup, "Ctrl+P")
        leave = command(self, "&Quit", self.close, "Ctrl+Q")
        explaining = self.stage.canvas.explainer.next, self.stage.canvas.explainer.previous
        menus = {
            "&File": [*self.files.entries, self.exports.menu, None, leave],
            "&Edit": [
                self.undo,
                self.redo,
                None,
                self.exports.copy,
                self.dock.copy,
                self.stage.copy_algebra,
                command(self, "&Paste a model or a table", self._paste, _KEY.Paste),
            ],
            "&View": [
                *self.stage.page_actions.values(),
                None,
                *self.stage.views.entries,
                self.stage.canvas.chips.bring_in,
                None,
                self.dock.toggleViewAction(),
                self.dock.floating,
                appearance,
                self.projector,
            ],
            "&Model": [
                self.way_in.action,
                choose,
                presets,
                self.reset_all,
                self._twin,
                None,
                self.edit_text,
                self.make_sliders,
                *self.panel.commands,
                None,
                *self.stage.matrix.commands,
                self.stage.community.add,
                self.stage.fit.run,
                self.stage.data.columns,
                self.stage.data.remove,
            ],
            "&Orbits": [*self.stage.orbits.entries, self.stage.chart.play],
            "&Labs": self.labs.entries,
            "&Help": [
                *help_commands(self, self.controller),
                None,
                *explaining,
                None,
                command(self, "Take the &tour", lambda: self.files.open_model("lab-tour")),
            ],
        }
        for title, entries in menus.items():
            fill(self.menuBar().addMenu(title), entries)  # type: ignore[arg-type]
        self.dock.addActions([self.undo, self.redo])
        few = {"&File": [*self.files.openers, None, leave], "&View": [appearance, self.projector]}
        helps = [entry for entry in menus["&Help"] if entry and entry not in explaining]  # type: ignore[attr-defined]
        self.way_in.add_menus(few | {"&Help": helps})  # type: ignore[arg-type]

    def _join_the_gallery(self) -> None:
        self.way_in.replaces = self.panel, self.stage, self.labs.panel, self.dock, self.statusBar()
        self.way_in.entered.connect(self.stage.orbits.stop.trigger)
        self.way_in.entered.connect(lambda: self.stage.chart.play.setChecked(False))
        self.way_in.left.connect(self._on_document)
        self.way_in.left.connect(self._clear_for_the_projector)
        self.way_in.left.connect(self._start_at_the_plot)

    def _start_at_the_plot(self) -> None:
        self._has_tabbed = False
        self.stage.take_focus()

    def _paste(self) -> None:
        block = QApplication.clipboard().text()
        if notations.holds_equations(block) and not is_a_printout(block):
            if self.files.open(lambda: Opened(NEW_DOCUMENT)):  # so that no start or preset of the old model stays
                self.edit_text.setChecked(True)
                self.panel.editor.box.selectAll()
                self.panel.editor.box.paste()
        elif not self.stage.matrix.paste(block):
            self.files.paste(block)

    def _clear_for_the_projector(self) -> None:
        """The analysis gives its room to the plot, unless a lab needs it. It can still be asked for."""
        if self.way_in.is_open:
            return
        gives_way = self.projector.isChecked() and not self._in_a_lab
        if gives_way and not self._dock_gave_way and not self.dock.isHidden() and not self.dock.isFloating():
            self._dock_gave_way = True
            self.dock.hide()
        elif not gives_way and self._dock_gave_way:
            self._dock_gave_way = False
            self.dock.show()
        self._make_room()

    def _own_folders(self) -> list[Path]:
        names = str(self.settings.value("folder", "")), *os.environ.get("ECOLAB_FOLDER", "").split(os.pathsep)
        return [Path(name).absolute() for name in dict.fromkeys(names) if name]

    def _wanted_widths(self) -> tuple[int, int]:
        editing, projecting = self.edit_text.isChecked(), self.projector.isChecked()
        return placement.widths(self.width(), editing=editing, in_a_lab=self._in_a_lab, projecting=projecting)

    def _make_room(self) -> None:
        (left, right), old = self._wanted_widths(), self._widths
        self._widths = left, right
        if right != old[1]:
            self.resizeDocks([self.labs.panel if self._in_a_lab else self.dock], [right], Qt.Orientation.Horizontal)
        self._splitter.setSizes([left, max(1, self._splitter.width() - left - 1)])

    def _reset_parameters(self) -> None:
        self.controller.edit("reset the parameters", lambda d: edits.reset_parameters(d, d.model.parameters))

    def _on_success(self, message: str) -> None:
        self.banner.drop_error()
        if message:
            self.statusBar().showMessage(message, 4000)
        else:
            self.stage.orbits.stop.trigger()
            if self.controller.document.draft is not None:
                self.edit_text.setChecked(True)

    def _on_document(self) -> None:
        session = self.controller.session
        self.setWindowTitle(f"{session.name[:80].replace('[*]', '[*][*]')}[*] — EcoLab")
        if self._in_a_lab != (session.document.lab is not None):
            self._in_a_lab = not self._in_a_lab
            self.labs.panel.setVisible(self._in_a_lab)
            self.labs.panel.refresh()
            self._clear_for_the_projector()
        if (place := work_of(session.document).place) != self._place:
            self._place = place
            self._on_success("")
        was_pending, self._pending = self._pending, pending(session.document) is not None
        if was_pending and not self._pending:  # so a message about a lock no longer holds
            self.banner.drop_error()
        self._twin.setEnabled(topics.SCALING in topics_in(session.document) and not hidden(session.document))
        if session.modified != self.isWindowModified():  # each call sends the title to the window system
            self.setWindowModified(session.modified)
        for action, verb, label in ((self.undo, "&Undo", session.undo_label), (self.redo, "&Redo", session.redo_label)):
            action.setEnabled(label is not None)
            action.setText(f"{verb}: {as_menu_text(label[:60])}" if label else verb)

    def _on_content(self) -> None:
        if content := self.controller.content:
            is_secret = hidden(self.controller.document) or hidden(content.document)  # how an orbit ends, above all
            self.orbit_status.show_text("" if is_secret else content.status or main_page_of(content.document).hint)

    def _note_the_frame(self) -> None:
        if not self.isWindowModified():
            self.controller.session.note_frame(self.controller.held_document)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        self.controller.start()  # only now, since loading the engine would hold up the window's first frame

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.appearance.refresh()
        if self._wanted_widths() != self._widths:
            self._make_room()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Home gets here only if whatever has the focus has no use for it."""
        reset = self.stage.views.reset
        if event.key() == Qt.Key.Key_Home and self.stage.isVisible() and reset.isEnabled():
            reset.trigger()
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """The first Tab goes from the plot straight to the sliders. After that it follows the page."""
        is_first, self._has_tabbed = not self._has_tabbed, True
        if is_first and forward and self.focusWidget() is self.stage.canvas:
            for stop in tab_order.stops(self.panel):
                if isinstance(stop, QSlider):
                    stop.setFocus(Qt.FocusReason.TabFocusReason)
                    return True
        return tab_order.step(self, forward) or super().focusNextPrevChild(forward)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]:
            event.acceptProposedAction()
            self.files.open_path(Path(paths[0]))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        self.settings.setValue("geometry", self.saveGeometry())
        if self.way_in.has_a_model:
            last_model.remember(self.settings, self.controller.session)
        self.stage.orbits.stop.trigger()
        self.controller.stop()
        event.accept()

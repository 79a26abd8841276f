"""The left panel: which model, its equations or their text, and its parameters."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QSplitter, QWidget

from ecolab.document import lab_progress
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.editors.text_editor import Editor
from ecolab.ui.equations.sheet import Equations
from ecolab.ui.glossary.linked_text import Words
from ecolab.ui.panels.choices import Choices, Presets
from ecolab.ui.panels.interventions import Interventions
from ecolab.ui.panels.parameters import Parameters
from ecolab.ui.panels.picker import Picker
from ecolab.ui.widgets.basic import MUTED, Text, column, row, rule, scrolling, tool_button
from ecolab.workspace.fitting import clock_notices, counts_of

_MOST_NOTICES = 5


class ModelPanel(QWidget):
    def __init__(self, controller: Controller, edit: QAction, make_sliders: QAction, all_models: QAction) -> None:
        super().__init__()
        self._controller, self._edit = controller, edit
        self.picker = Picker()
        self.summary, self.notices = Words(role=MUTED), Text(role=MUTED)
        self.more = QPushButton(checkable=True, visible=False, accessibleName="Show all the notices")
        self.more.clicked.connect(self._show_notices)
        self.equations = Equations(controller)
        self.editor = Editor(controller, make_sliders)
        self.presets, self.choices, self.parameters = Presets(controller), Choices(controller), Parameters(controller)
        self.interventions = Interventions(controller)
        self.edit_in_place = command(self, "Edit an equation where &it stands", self.equations.edit)
        self.commands = [self.edit_in_place, self.parameters.play]  # for the Model menu
        self.edit_button = tool_button(edit)
        self.edit_button.setAutoRaise(False)
        self.edit_button.setMinimumHeight(32)
        parts = (
            self.summary,
            self.equations,
            self.notices,
            self.more,
            self.choices,
            rule(),
            self.presets,
            self.parameters,
            self.interventions,
            None,
        )
        contents = column(*parts, spacing=8)
        contents.setContentsMargins(10, 2, 10, 6)
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self.editor)
        self._splitter.addWidget(scrolling(contents))
        self.editor.setContentsMargins(10, 0, 10, 4)
        self.all_models = tool_button(all_models)
        self.all_models.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # it has a key, and would put the sliders a Tab further
        top = column(row(self.all_models, None), row(self.picker, self.edit_button), spacing=2)
        top.setContentsMargins(8, 2, 8, 8)
        self.setLayout(column(top, self._splitter, spacing=0))
        self.setMinimumWidth(250)
        edit.toggled.connect(self._on_editing)
        self.equations.text_wanted.connect(self._open_the_text)
        self.equations.editing_changed.connect(self._on_editing_in_place)
        controller.setup_changed.connect(self._on_setup)
        controller.content_changed.connect(self._show_notices)
        controller.content_changed.connect(self._typeset)
        controller.compiling.connect(self._typeset)
        self.editor.hide()
        self._on_setup()
        self.presets.refresh()
        self.choices.refresh()
        self.interventions.refresh()

    def _open_the_text(self) -> None:
        self._edit.setChecked(True)
        self.editor.box.setFocus()

    def _on_editing_in_place(self) -> None:
        """The summary goes once the equations differ. Its room stays, or the box would jump under the user's hands."""
        holds_room = self.equations.box.is_open and self.summary.isVisible()
        self.summary.setMinimumHeight(self.summary.height() if holds_room else 0)
        self._on_setup()

    def _on_editing(self, editing: bool) -> None:
        self.editor.setVisible(editing)
        self._edit.setIconText("Done" if editing else "Edit")
        self._on_setup()
        if editing:
            self._splitter.setSizes([2 * self.height() // 5, 3 * self.height() // 5])
            self.editor.box.setFocus()

    def _on_setup(self) -> None:
        document, editing = self._controller.document, self._edit.isChecked()
        self._edit.setEnabled(not (pending := lab_progress.pending(document)))
        self.edit_in_place.setEnabled(not pending)
        if pending and editing:
            self._edit.setChecked(False)
            return
        self.picker.show_items([document.heading or self._controller.session.name], 0)
        room = " " if self.summary.minimumHeight() else ""
        summary = "" if document.described else document.summary
        self.summary.show_text("" if editing or document.lab else summary or room)
        self._show_notices()

    def _show_notices(self) -> None:
        document, editing = self._controller.document, self._edit.isChecked()
        notices = [*clock_notices(counts_of(document.data, document.model), document.model), *document.model.notices]
        more = len(notices) - _MOST_NOTICES
        self.more.setVisible(more > 0)
        self.more.setText("Show fewer" if self.more.isChecked() else f"Show {more} more")
        if not self.more.isChecked():
            notices = notices[:_MOST_NOTICES]
        content = self._controller.content
        is_described = document.lab or (document.summary and not document.described)
        if content and (editing or not is_described):  # a described model means what it says
            notices += content.slips
        if document.draft is not None and not editing and not self.equations.box.is_open:
            notices.insert(0, "The text has an error, so this is its last good version. Press Edit to see why.")
        self.notices.show_text("\n".join(notices))

    def _typeset(self, *_progress: int) -> None:
        """After the plots, so that loading the typesetter does not delay the first portrait."""
        self.equations.refresh()

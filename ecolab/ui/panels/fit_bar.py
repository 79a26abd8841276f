"""Chooses what is fitted, and runs the fit, which moves the sliders as it converges."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QProgressBar, QPushButton, QWidget

from ecolab.analysis.fitting.fit import best_fit
from ecolab.analysis.fitting.ties import held_with
from ecolab.document import edits, lab_progress
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.formatting import as_sentence
from ecolab.model.text.characters import display_name
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import ERROR, Text, as_menu_text, column, holder, row, scrolling
from ecolab.ui.widgets.group_menu import GroupMenu
from ecolab.workspace import fitting
from ecolab.workspace.worker import Worker

Step = tuple[Document, np.ndarray | str, float]  # what was fitted; the best values so far, or a refusal; the share done


class FitBar(QWidget):
    _stepped = Signal(object)

    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller = controller
        self._base: Document | None = None  # the document as it was, while a fit runs
        self._shown: Document | None = None  # the fit's own latest change to it
        self._worker = Worker(self._fit, self._on_done, self._on_fault, patience=0)
        self.run = command(self, "&Fit the model, or cancel the fit", self._toggle, "Ctrl+Shift+F")
        self.button = QPushButton("Fit", accessibleName="Fit, or cancel", toolTip=self.run.toolTip())
        self.button.setProperty("leading", True)
        self.button.clicked.connect(self._toggle)
        self.logarithms = QCheckBox("Logarithmic scale", toolTip="For noise that grows in proportion to the count")
        self.logarithms.clicked.connect(
            lambda on: controller.edit("change the scale of the fit", partial(edits.set_display, fit_logarithms=on))
        )
        self.group = GroupMenu()
        self.group.chosen.connect(
            lambda data: controller.edit("choose among the counts", partial(fitting.with_choice, data=data))
        )
        self.progress = QProgressBar(accessibleName="Progress of the fit", textVisible=False, visible=False)
        self.message = Text(role=ERROR)
        self.boxes: dict[str, QCheckBox] = {}
        self._area = scrolling(row())
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        controls = row(self.button, self.group, self.logarithms, self.progress, None, spacing=12)
        controls.setStretchFactor(self.group, 0)
        self.setLayout(
            column(
                controls,
                self._area,
                self.message,
                margin=6,
                spacing=3,
            )
        )
        self._stepped.connect(self._on_step, Qt.ConnectionType.QueuedConnection)
        controller.stopping.connect(self._worker.stop)

    @property
    def busy(self) -> bool:
        return self._base is not None

    def show_document(self, document: Document, on_show: bool) -> None:
        if self.busy and document != self._shown:  # any other edit takes over
            self._set_running(None)
        self.setVisible(on_show)
        self.run.setVisible(on_show)
        self.message.show_text("")
        if not on_show:
            return
        self.group.show_data(document.data)
        moved = set(fitting.choices(document)) - set(document.display.fixed)
        barred = lab_progress.forbids(document, "fit") or not moved.isdisjoint(lab_progress.locked(document))
        for control in (self.button, self.run):  # a comparison keeps its own fits up to date
            control.setEnabled(not barred and not (document.data and document.data.compared))
        self.button.setToolTip("Off until this step of the lab is done" if barred else self.run.toolTip())
        if (names := fitting.choices(document)) != list(self.boxes):
            self.boxes = {
                name: QCheckBox(
                    as_menu_text(display_name(name)[:16]) + ("(0)" if name in document.model.variables else "")
                )
                for name in names
            }
            for name, box in self.boxes.items():
                box.clicked.connect(lambda free, name=name: self._set_free(name, free))
            self._area.setWidget(holder(row(QLabel("Free:"), *self.boxes.values(), None, spacing=10)))
        held = held_with(document.model, document.display.fixed)
        for name, box in self.boxes.items():
            box.setChecked(name not in document.display.fixed and name not in held)
            box.setEnabled(name not in held)
            box.setToolTip("It is fixed because a start that it sets is fixed" if name in held else "")
        self._area.setFixedHeight(box.sizeHint().height() + 2 + (15 if len(names) > 9 else 0))
        self.logarithms.setChecked(document.display.fit_logarithms)

    def _set_free(self, name: str, free: bool) -> None:
        self._controller.edit("choose what is fitted", lambda document: fitting.set_fixed(document, name, not free))

    def _set_running(self, document: Document | None) -> None:
        self._base = self._shown = document
        self._controller.session.end_gesture()
        self._worker.ask(document)
        self.button.setText("Cancel" if document else "Fit")
        self.progress.setRange(0, 0)
        self.progress.setVisible(document is not None)

    def _toggle(self) -> None:
        moved = self.busy and self._shown != self._base
        self.message.show_text("")
        self._set_running(None if self.busy else self._controller.document)
        if moved:
            self._controller.session.undo()

    def _fit(self, document: Document | None, checkpoint: Callable[[], None]) -> Step | None:
        if not document:
            return None
        try:
            if not (counts := fitting.counts_of(document.data, document.model)):
                raise EcolabError("No column is matched to a variable. Use Columns….")
            found = best_fit(
                fitting.problem_in(document, counts, checkpoint),
                fitting.values_of(document, counts),
                fitting.ranges_of(document),
                lambda *step: self._stepped.emit((document, *step)),
            )
        except EcolabError as error:
            return document, as_sentence(str(error)), 1.0
        return document, np.array([*found.parameters.values(), *found.initial.values()]), 1.0

    def _on_done(self, step: Step | None) -> None:
        if step:
            self._stepped.emit(step)

    def _on_fault(self, error: Exception) -> None:
        self._controller.report(error)
        self._stepped.emit((self._base, "The fit failed.", 1.0))

    def _on_step(self, step: Step) -> None:
        base, values, done = step
        if base is None or base is not self._base:
            return
        if isinstance(values, str):
            self._toggle()
            self.message.show_text(values)
            return
        self.progress.setRange(0, 100)
        self.progress.setValue(round(100 * done))
        self._shown = changed = fitting.with_values(base, values.tolist(), widen=done == 1)
        self._controller.edit("fit", lambda _: changed, "fit", held=True, reframe=True)
        if done == 1:
            self._set_running(None)

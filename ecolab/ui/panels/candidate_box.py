"""Picks or types a Lyapunov function."""

from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from ecolab.document import edits
from ecolab.document.document import LYAPUNOV_FORMS
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import Menu, column, row


class CandidateBox(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.form = Menu("Lyapunov function")
        self.form.addItems(
            ["No function", "The logarithmic form", "The quadratic from the Jacobian", "One that I type"]
        )
        self.form.activated.connect(self._on_form)
        self.box = QLineEdit(accessibleName="V", placeholderText="such as (x - x_star)^2", acceptDrops=False)
        self.box.textEdited.connect(lambda text: controller.edit("type V", lambda d: edits.set_candidate(d, text), "V"))
        self.setLayout(column(self.form, row(QLabel("V ="), self.box)))

    def _on_form(self, index: int) -> None:
        self._controller.edit("pick V", lambda document: edits.set_display(document, lyapunov=LYAPUNOV_FORMS[index]))

    def show_source(self, offered: str) -> None:
        document = self._controller.document
        self.form.setCurrentIndex(LYAPUNOV_FORMS.index(document.display.lyapunov))
        source = document.candidate if document.display.lyapunov == "typed" else offered
        if source != self.box.text():
            self.box.setText(source)
            self.box.setCursorPosition(0)

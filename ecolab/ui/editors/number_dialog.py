"""A small form of numbers, for typing an exact start or an exact view."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QLineEdit, QWidget

from ecolab.errors import EcolabError
from ecolab.model.text.parser import parse_number
from ecolab.ui.widgets.basic import ERROR, Text, column


class NumberDialog(QDialog):
    def __init__(
        self, parent: QWidget, title: str, values: Mapping[str, float], use: Callable[[list[float]], object]
    ) -> None:
        """`use` may raise, and the dialog then stays open with the reason."""
        super().__init__(parent, windowTitle=title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._use = use
        self.boxes = [QLineEdit(f"{value:.6g}", accessibleName=name) for name, value in values.items()]
        self.message = Text(role=ERROR)
        form = QFormLayout()
        for name, box in zip(values, self.boxes, strict=True):
            form.addRow(QLabel(name, textFormat=Qt.TextFormat.PlainText), box)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self._submit)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(form, self.message, buttons, margin=12, spacing=10))
        self.setMinimumWidth(300)
        self.boxes[0].selectAll()

    def _submit(self) -> None:
        try:
            self._use([parse_number(box.text()) for box in self.boxes])
        except EcolabError as error:
            self.message.show_text(str(error))
            self.adjustSize()
        else:
            self.accept()

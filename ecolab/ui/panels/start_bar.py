"""The chosen orbit's start in every variable, since a click on a projection sets only two."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.model.text.characters import display_name
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import NumberBox, column, holder, row, scrolling


class StartBar(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller = controller
        self.boxes: dict[str, NumberBox] = {}
        self._area = scrolling(row())
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(self._area))

    def show_document(self, document: Document, on_show: bool) -> None:
        orbit, names = document.chosen_orbit, document.model.variables
        self.setVisible(on_show and orbit is not None)
        if not on_show or orbit is None:
            return
        if names != tuple(self.boxes):
            self.boxes, line = (
                {name: NumberBox(f"Start of {name}", 7 if len(names) <= 5 else 5) for name in names},
                row(QLabel("Start"), margin=3),
            )
            for index, (name, box) in enumerate(self.boxes.items()):
                line.addWidget(QLabel(f"  {display_name(name)[:16]}", textFormat=Qt.TextFormat.PlainText))
                line.addWidget(box)
                box.entered.connect(partial(self._on_entered, index))
            line.addStretch()
            self._area.setWidget(holder(line))
        for box, value in zip(self.boxes.values(), document.model.starts[orbit], strict=True):
            box.show_value(value)
        self.setFixedHeight(box.sizeHint().height() + 6 + 15 * (len(names) > 5))

    def _on_entered(self, index: int, value: float) -> None:
        document = self._controller.document
        if (orbit := document.chosen_orbit) is not None:
            start = [value if k == index else old for k, old in enumerate(document.model.starts[orbit])]
            self._controller.edit("move a start", lambda d: edits.move_start(d, orbit, start))

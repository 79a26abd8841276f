"""The list of interventions, with their numbers to type."""

from dataclasses import replace

from PySide6.QtWidgets import QLabel, QToolButton, QWidget

from ecolab.document import edits
from ecolab.errors import EcolabError
from ecolab.model.interventions import Intervention, Removal
from ecolab.model.text.characters import display_name
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import Menu, NumberBox, Text, column, icon, row, rule


class InterventionRow(QWidget):
    def __init__(self, controller: Controller, index: int, removal: bool) -> None:
        super().__init__()
        self._controller, self._index, self.removal = controller, index, removal
        self._names: list[str] = []
        self.subject = Menu("Population" if removal else "Parameter")
        self.subject.activated.connect(self._on_subject)
        fields = ("share", "time") if removal else ("value", "start", "end")
        self.boxes = {field: NumberBox(f"{field.capitalize()} of intervention {index + 1}", 5, 5) for field in fields}
        for field, box in self.boxes.items():
            box.entered.connect(lambda value, field=field: self._on_number(field, value))
        self.delete = QToolButton(autoRaise=True, accessibleName=f"Delete intervention {index + 1}", toolTip="Delete")
        self.delete.clicked.connect(
            lambda: controller.edit("delete an intervention", lambda d: edits.set_intervention(d, index, None))
        )
        first, *times = self.boxes.values()
        if removal:
            what = row(QLabel("Remove"), first, QLabel("% of"), self.subject, self.delete, spacing=4)
            when = row(QLabel("at t ="), *times, None, spacing=4)
        else:
            what = row(QLabel("Set"), self.subject, QLabel("to"), first, self.delete, spacing=4)
            when = row(QLabel("from t ="), times[0], QLabel("until"), times[1], None, spacing=4)
        self.setLayout(column(what, when, spacing=3))
        controller.theme_changed.connect(self._on_theme)
        self._on_theme()

    def _on_theme(self) -> None:
        self.delete.setIcon(icon("delete", self._controller.theme.muted))

    def show_intervention(self, each: Intervention) -> None:
        model = self._controller.document.model
        self._names = list(
            model.variables if self.removal else (name for name in model.parameters if name not in model.system.sizes)
        )
        name = each.variable if isinstance(each, Removal) else each.parameter
        self.subject.show_items([display_name(name) for name in self._names], self._names.index(name))
        for field, box in self.boxes.items():
            box.show_value(getattr(each, field) * (100 if field == "share" else 1))

    def _change(self, **changes: object) -> None:
        document = self._controller.document
        new = replace(document.interventions[self._index], **changes)  # type: ignore[arg-type]
        edits.set_intervention(document, self._index, new)  # raises here, beside its cause, if it is wrong
        self._controller.edit("change an intervention", lambda d: edits.set_intervention(d, self._index, new))

    def _on_subject(self, index: int) -> None:
        self._change(**{"variable" if self.removal else "parameter": self._names[index]})

    def _on_number(self, field: str, value: float) -> None:
        try:
            self._change(**{field: value / (100 if field == "share" else 1)})
        except EcolabError as error:
            self.boxes[field].refuse(str(error))


class Interventions(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller = controller
        self.rows: list[InterventionRow] = []
        self._rows = column(spacing=9)
        self.setLayout(column(rule(), Text("Interventions", bold=True), self._rows))
        controller.setup_changed.connect(self.refresh)

    def refresh(self) -> None:
        every = self._controller.document.interventions
        if (kinds := [isinstance(each, Removal) for each in every]) != [shown.removal for shown in self.rows]:
            for old in self.rows:
                old.hide()
                old.deleteLater()
            self.rows = [InterventionRow(self._controller, index, removal) for index, removal in enumerate(kinds)]
            for shown in self.rows:
                self._rows.addWidget(shown)
        for shown, each in zip(self.rows, every, strict=True):
            shown.show_intervention(each)
        self.setVisible(bool(every))

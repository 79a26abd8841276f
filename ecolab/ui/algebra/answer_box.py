"""Where a student types a formula, to be told whether it is equivalent to an answer."""

from PySide6.QtWidgets import QLineEdit, QWidget

from ecolab.pages.content import Algebra
from ecolab.pages.registry import ANSWER, ANSWER_TO
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import Menu, Text, column


class AnswerBox(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller, self._targets = controller, [""]
        self.box = QLineEdit(
            accessibleName="Your formula", placeholderText="Your formula or condition", acceptDrops=False
        )
        self.box.textEdited.connect(
            lambda text: controller.edit("type a formula", lambda d: ANSWER.set(d, text), "formula")
        )
        self.menu = Menu("The answer to compare it with")
        self.menu.addItem("Compare with every answer here")
        self.menu.activated.connect(
            lambda k: controller.edit("choose an answer", lambda d: ANSWER_TO.set(d, self._targets[k]))
        )
        self.setLayout(column(Text("Check your own answer", bold=True), self.box, self.menu))

    def show_algebra(self, algebra: Algebra | None) -> None:
        self.setVisible(algebra is not None)
        if not algebra:
            return
        document = self._controller.document
        if self._targets[1:] != algebra.targets:
            while self.menu.count() > 1:
                self.menu.removeItem(1)
            self.menu.addItems(list(algebra.targets))
            self.menu.view().setMinimumWidth(min(520, self.menu.view().sizeHintForColumn(0) + 30))
            self._targets = ["", *algebra.targets]
        chosen = ANSWER_TO.of(document)
        self.menu.setCurrentIndex(self._targets.index(chosen) if chosen in self._targets else 0)
        if ANSWER.of(document) != self.box.text():
            self.box.setText(ANSWER.of(document))

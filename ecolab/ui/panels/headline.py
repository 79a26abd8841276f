"""The top of the dock: what happens to the populations."""

from PySide6.QtWidgets import QWidget

from ecolab.document.document import Document
from ecolab.explain.reasoning.passages import Headline
from ecolab.ui.glossary.linked_text import Words
from ecolab.ui.widgets.basic import MUTED, column


class HeadlinePanel(QWidget):
    """It keeps the greatest height that it has needed for a model, so that the numbers below hold still in a drag."""

    def __init__(self) -> None:
        super().__init__(visible=False)
        self.title, self.detail = Words(bold=True, scale=1.2), Words(role=MUTED)
        self.setLayout(column(self.title, self.detail, None, spacing=3))
        self._subject: object = None

    def show_headline(self, headline: Headline | None, document: Document) -> None:
        self.setVisible(headline is not None)
        if not headline:
            return
        subject = document.text, document.display.page, self.width(), self.fontInfo().pixelSize()
        self.title.show_text(headline.title)
        self.detail.show_text(headline.detail)
        needed = self.title.heightForWidth(self.width()) + self.detail.heightForWidth(self.width()) + 7
        self.setMinimumHeight(max(needed, self.minimumHeight()) if subject == self._subject else 0)
        self._subject = subject

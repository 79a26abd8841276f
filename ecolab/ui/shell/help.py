"""The tutorial, the quick guide and the manual, read from the files that came with the app."""

import re
from functools import partial

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QImage, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QTextBrowser, QWidget

from ecolab import locations
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.glossary import callout
from ecolab.ui.glossary.dialog import open_glossary
from ecolab.ui.widgets.basic import column, row
from ecolab.version import __version__

_PAGE_WIDTH = 720  # pixels, of the widest picture
_PAGES = {
    "using": "Using the app",
    "dock": "The dock, the glossary",
    "model-text": "Model text",
    "other-notations": "Other notations",
    "verdicts": "Verdicts",
    "algebra": "Answers in letters",
    "time-and-chance": "One species and chance",
    "ages-and-stages": "Ages and stages",
    "bifurcations-and-communities": "Bifurcations, communities",
    "closed-models": "Closed models",
    "count-tables": "Tables of counts",
    "data-and-export": "Data and export",
    "labs": "Labs",
    "writing-labs": "Writing a lab",
    "documents": "Documents",
    "command-line-and-api": "Command line, Python",
    "installing": "Installing",
    "performance": "Speed and memory",
}


def help_commands(window: QWidget, controller: Controller) -> list[QAction]:
    words = command(window, "&Glossary", lambda: open_glossary(window), callout.KEY)
    words.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)  # for a floating dock
    controller.document_changed.connect(partial(callout.point_at_nothing, window))
    return [command(window, "&Manual", lambda: Manual(window).show(), "F1"), words]


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=f"EcoLab {__version__}: manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._paths = [locations.manual() / "tutorial.md", locations.resources() / "guide.md"]
        self._paths += [locations.manual() / f"{name}.md" for name in _PAGES]
        self.contents = QListWidget(accessibleName="Contents")
        self.page = QTextBrowser(accessibleName="Manual", openLinks=False)
        self.contents.addItems(["Ten-minute tutorial", "Quick guide", *_PAGES.values()])
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 16)
        self.contents.currentRowChanged.connect(self._show)
        self.page.anchorClicked.connect(self.follow)
        self.search = QLineEdit(placeholderText="Find, with Enter", accessibleName="Find in the manual")
        self.search.setFixedWidth(self.contents.width())
        self.search.returnPressed.connect(self._find)
        self.setLayout(row(column(self.search, self.contents), self.page, margin=8))
        self.resize(1000, 660)
        self.contents.setCurrentRow(0)

    def _show(self, index: int) -> None:
        document = self.page.document()
        document.setMarkdown(
            self._paths[index].read_text("utf-8"),
            QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML,
        )
        document.setDocumentMargin(16)
        for table in (frame for frame in document.rootFrame().childFrames() if isinstance(frame, QTextTable)):
            style = table.format()
            style.setCellPadding(4)
            style.setBorderCollapse(True)
            style.setBorderBrush(self.palette().mid())
            style.setBottomMargin(8)
            table.setFormat(style)
        self._space_the_paragraphs()
        self._fit_the_pictures()
        self.page.moveCursor(QTextCursor.MoveOperation.Start)

    def _space_the_paragraphs(self) -> None:
        block = self.page.document().begin()
        while block.isValid():
            cursor, style = QTextCursor(block), block.blockFormat()
            if not (cursor.currentTable() or style.hasProperty(QTextFormat.Property.BlockCodeFence)):
                style.setTopMargin(20 if style.headingLevel() > 1 else 3 if block.textList() else 9)
                style.setBottomMargin(3 if block.textList() else 9)
                cursor.setBlockFormat(style)
            block = block.next()

    def _fit_the_pictures(self) -> None:
        """Scaled here, since Qt's own scaling of a picture in a text is too rough to read."""
        document, ratio = self.page.document(), self.devicePixelRatioF()
        for name in re.findall(r"!\[[^]]*]\(([^)]+)\)", self._paths[self.contents.currentRow()].read_text("utf-8")):
            if not (picture := QImage(locations.manual() / name)).isNull():
                width = min(picture.width(), _PAGE_WIDTH)
                picture = picture.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
                picture.setDevicePixelRatio(ratio)
                document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)
        document.markContentsDirty(0, document.characterCount())

    def follow(self, link: QUrl) -> None:
        """Only within the manual."""
        if (name := link.path()) in (names := [path.name for path in self._paths]):
            self.contents.setCurrentRow(names.index(name))
        block = self.page.document().begin()
        while link.fragment() and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and re.sub(r"[^\w-]", "", block.text().lower().replace(" ", "-")) == link.fragment()
            ):
                self.page.verticalScrollBar().setValue(
                    round(self.page.document().documentLayout().blockBoundingRect(block).top())
                )
            block = block.next()

    def _find(self) -> None:
        for _ in range(len(self._paths) + 1):
            if not self.search.text() or self.page.find(self.search.text()):
                return
            self.contents.setCurrentRow((self.contents.currentRow() + 1) % len(self._paths))

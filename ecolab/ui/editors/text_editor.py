"""The model's text. Each keystroke is an edit; an error is underlined while the last good portrait stays."""

import re

from PySide6.QtCore import QEvent, QMimeData, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QFont,
    QFontDatabase,
    QKeyEvent,
    QKeySequence,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QPlainTextEdit, QPushButton, QTextEdit, QWidget

from ecolab.document import edits
from ecolab.errors import EcolabError, ModelError
from ecolab.model.model import Model
from ecolab.model.text.characters import NAME, NUMBER, split_lines
from ecolab.ui.controller import Controller
from ecolab.ui.theme import Theme, faded
from ecolab.ui.widgets.basic import ERROR, Text, column
from ecolab.workspace import quick_fixes

_PARTS = re.compile(rf"(?P<comment>#.*)|(?P<name>{NAME})|(?P<number>{NUMBER})")


def _utf16_length(text: str) -> int:
    """Qt counts positions in UTF-16."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class _Highlighter(QSyntaxHighlighter):
    theme: Theme

    def highlightBlock(self, text: str) -> None:
        for part in _PARTS.finditer(text[:2000]):
            if part.lastgroup != "name":
                colour = self.theme.muted if part.lastgroup == "comment" else self.theme.accent
                self.setFormat(_utf16_length(text[: part.start()]), _utf16_length(part[0]), QColor(colour))


class _TextBox(QPlainTextEdit):
    def event(self, event: QEvent) -> bool:
        # Undo is the document's, so its shortcuts must reach the window.
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            if history or (
                event.key() == Qt.Key.Key_Return and event.modifiers() & Qt.KeyboardModifier.ControlModifier
            ):
                return False
        return super().event(event)

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return not source.hasUrls() and super().canInsertFromMimeData(source)  # a dropped file is the window's


class Editor(QWidget):
    def __init__(self, controller: Controller, make_sliders: QAction) -> None:
        super().__init__()
        self._controller, self._make_sliders = controller, make_sliders
        self._error: EcolabError | None = None
        self._known: str | None = None  # the document's text that the box stands for
        self._writing = False
        self.box = _TextBox(accessibleName="Model text", undoRedoEnabled=False, tabChangesFocus=True)
        self.box.setMinimumHeight(120)
        self._highlighter = _Highlighter(self.box.document())
        self.message = Text(role=ERROR)
        self._offers: list[quick_fixes.QuickFix] = []
        self.offers = QPushButton(), QPushButton()
        self.setLayout(column(self.box, self.message, *self.offers))
        self._on_theme()
        self._on_setup()
        self.box.textChanged.connect(self._on_typed)
        self.offers[0].clicked.connect(lambda: self._apply_fix(0))
        self.offers[1].clicked.connect(lambda: self._apply_fix(1))
        make_sliders.triggered.connect(lambda: self._apply_fix(0))
        controller.setup_changed.connect(self._on_setup)
        controller.theme_changed.connect(self._on_theme)

    def _on_typed(self) -> None:
        text = self.box.toPlainText()
        if not self._writing and text != self._known:
            self._known = text
            self._controller.edit("typing", lambda document: edits.set_text(document, text), "text", reframe=True)
            self._show_error()

    def _apply_fix(self, index: int) -> None:
        if index < len(self._offers) and self._known:
            text = self._offers[index].apply(self._known)
            self._controller.edit("make sliders", lambda document: edits.set_text(document, text), reframe=True)
            self.box.setFocus()

    def _on_setup(self) -> None:
        document = self._controller.document
        text = document.text if document.draft is None else document.draft
        if text != self._known:
            position, scroll = self.box.textCursor().position(), self.box.verticalScrollBar().value()
            self._known, self._writing = text, True
            self.box.setPlainText(text)
            self._writing = False
            cursor = self.box.textCursor()
            cursor.setPosition(min(position, self.box.document().characterCount() - 1))
            self.box.setTextCursor(cursor)
            self.box.verticalScrollBar().setValue(scroll)
            self._show_error()

    def _on_theme(self) -> None:
        theme = self._highlighter.theme = self._controller.theme
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setStyleHint(QFont.StyleHint.Monospace)
        font.setPixelSize(theme.font(13).pixelSize())
        self._writing = True
        self.box.setFont(font)
        self._highlighter.rehighlight()
        self._writing = False
        self._show_error()

    def _show_error(self) -> None:
        draft, self._error = self._controller.document.draft, None
        try:
            if draft is not None:
                Model.from_text(draft)
        except EcolabError as error:
            self._error = error.with_traceback(None)
        located = self._error if isinstance(self._error, ModelError) else None
        message = str(self._error or "")
        self.message.show_text(message[:1].upper() + message[1:])
        self.box.setExtraSelections([self._underline(located, draft)] if located and located.span and draft else [])
        self._offers = quick_fixes.offers(draft, located) if located and draft else []
        self._make_sliders.setEnabled(bool(self._offers))
        key = self._make_sliders.shortcut().toString(QKeySequence.SequenceFormat.NativeText).replace("Return", "Enter")
        for index, button in enumerate(self.offers):
            button.setVisible(index < len(self._offers))
            if index < len(self._offers):
                offer = self._offers[index]
                words = f"{offer.label} and make sliders" if offer.products else "Make a slider of each name as typed"
                button.setText(f"{words} ({key})" if index == 0 else words)

    def _underline(self, error: ModelError, text: str) -> QTextEdit.ExtraSelection:
        assert error.span
        lines, theme = split_lines(text), self._controller.theme
        before = sum(_utf16_length(line) + 1 for line in lines[: error.line - 1])
        start, end = (before + _utf16_length(lines[error.line - 1][:column]) for column in error.span)
        cursor = QTextCursor(self.box.document())
        cursor.setPosition(start)
        cursor.setPosition(end, QTextCursor.MoveMode.KeepAnchor)
        style = QTextCharFormat()
        style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        style.setUnderlineColor(QColor(theme.error))
        style.setBackground(faded(theme.error, 0.16))
        selection = QTextEdit.ExtraSelection()
        selection.cursor, selection.format = cursor, style  # type: ignore[attr-defined]
        return selection

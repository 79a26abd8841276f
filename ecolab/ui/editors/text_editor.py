"""The model's text. Each keystroke is an edit; an error is underlined while the last good portrait stays."""

import contextlib
import re
from dataclasses import replace

from PySide6.QtCore import QEvent, QMimeData, Qt, Signal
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
from ecolab.model.text import notations
from ecolab.model.text.characters import NAME, NUMBER, split_lines
from ecolab.ui.controller import Controller
from ecolab.ui.theme import Theme, faded
from ecolab.ui.widgets.basic import ERROR, Text, as_menu_text, column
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
    about_to_paste = Signal()
    pasted = Signal()

    def insertFromMimeData(self, source: QMimeData) -> None:
        self.about_to_paste.emit()
        super().insertFromMimeData(source)
        self.pasted.emit()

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
        self.box.about_to_paste.connect(controller.session.end_gesture)
        self.box.pasted.connect(self._translate)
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
            offer = self._offers[index]
            if isinstance(offer, quick_fixes.Rewrite):
                self._rewrite("rewrite the text", offer.text, offer.notices)
            else:
                self._rewrite("make sliders", offer.apply(self._known))
            self.box.setFocus()

    def _translate(self) -> None:
        """As an edit of its own, so that Undo gives back what was pasted."""
        with contextlib.suppress(ModelError):  # which is on show already
            translation = notations.translate(self._known or "")
            if translation.origins:
                self._rewrite("translate the paste", translation.text, translation.notices)
                self.box.moveCursor(QTextCursor.MoveOperation.End)

    def _rewrite(self, label: str, text: str, notices: tuple[str, ...] = ()) -> None:
        self._controller.edit(label, lambda d: replace(edits.set_text(d, text), notices=notices), reframe=True)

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
        draft = self._controller.document.draft
        self._error = None if draft is None else quick_fixes.error_in(draft)
        located = self._error if isinstance(self._error, ModelError) else None
        self.box.setExtraSelections([self._underline(located, draft)] if located and located.span and draft else [])
        self._offers = quick_fixes.offers(draft, located) if located and draft else []
        message = str(self._error or "")
        if located and self._offers and isinstance(first := self._offers[0], quick_fixes.Rewrite) and first.notices:
            message = f"line {located.line}: this is not model text as it stands, but it can be rewritten."
        self.message.show_text(message[:1].upper() + message[1:])
        self._make_sliders.setEnabled(bool(self._offers))
        key = self._make_sliders.shortcut().toString(QKeySequence.SequenceFormat.NativeText).replace("Return", "Enter")
        for index, button in enumerate(self.offers):
            button.setVisible(index < len(self._offers))
            if index < len(self._offers):
                words = as_menu_text(self._offers[index].label)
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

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
    QShowEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QPlainTextEdit, QPushButton, QTextEdit, QWidget

from ecolab.document.shown_text import set_shown_text, shown_text, unwritten_values
from ecolab.errors import EcolabError, ModelError
from ecolab.formatting import listing, number
from ecolab.model.text import notations
from ecolab.model.text.characters import NAME, NUMBER, display_name, split_lines
from ecolab.model.text.syntax import Span
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.linked_text import Words
from ecolab.ui.theme import Theme, faded
from ecolab.ui.widgets.basic import ERROR, Text, as_menu_text, column
from ecolab.workspace import quick_fixes

_PARTS = re.compile(rf"(?P<comment>#.*)|(?P<name>{NAME})|(?P<number>{NUMBER})")


def _utf16_length(text: str) -> int:
    """Qt counts positions in UTF-16."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class Highlighter(QSyntaxHighlighter):
    theme: Theme

    def highlightBlock(self, text: str) -> None:
        for part in _PARTS.finditer(text[:2000]):
            if part.lastgroup != "name":
                colour = self.theme.muted if part.lastgroup == "comment" else self.theme.accent
                self.setFormat(_utf16_length(text[: part.start()]), _utf16_length(part[0]), QColor(colour))


def code_font(theme: Theme) -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setStyleHint(QFont.StyleHint.Monospace)
    font.setPixelSize(theme.font(13).pixelSize())
    return font


def place_of(error: ModelError, text: str) -> Span | None:
    """Counted from the start of the text."""
    before = sum(len(line) + 1 for line in split_lines(text)[: error.line - 1])
    return (before + error.span[0], before + error.span[1]) if error.span else None


def _selecting(box: QPlainTextEdit | QTextEdit, text: str, span: Span) -> QTextCursor:
    cursor, last = QTextCursor(box.document()), box.document().characterCount() - 1
    text = "\n".join(split_lines(text))
    cursor.setPosition(min(_utf16_length(text[: span[0]]), last))
    cursor.setPosition(min(_utf16_length(text[: span[1]]), last), QTextCursor.MoveMode.KeepAnchor)
    return cursor


def underline(box: QPlainTextEdit | QTextEdit, text: str, span: Span, theme: Theme) -> QTextEdit.ExtraSelection:
    style = QTextCharFormat()
    style.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
    style.setUnderlineColor(QColor(theme.error))
    style.setBackground(faded(theme.error, 0.16))
    selection = QTextEdit.ExtraSelection()
    selection.cursor, selection.format = _selecting(box, text, span), style  # type: ignore[attr-defined]
    return selection


def _shared(a: str, b: str) -> int:
    """How many characters the two begin with."""
    return next((k for k, pair in enumerate(zip(a, b, strict=False)) if pair[0] != pair[1]), min(len(a), len(b)))


def _write_changes(box: QPlainTextEdit, text: str) -> None:
    """Where the lines match up only what differs is written, so that the cursor stays with its text."""
    old, new = box.toPlainText(), "\n".join(split_lines(text))
    old_lines, new_lines = old.split("\n"), new.split("\n")
    changed = [(k, a, b) for k, (a, b) in enumerate(zip(old_lines, new_lines, strict=False)) if a != b]
    if len(old_lines) != len(new_lines) or len(changed) > 100:
        position, scroll = box.textCursor().position(), box.verticalScrollBar().value()
        box.setPlainText(text)
        cursor = box.textCursor()
        cursor.setPosition(min(position, box.document().characterCount() - 1))
        box.setTextCursor(cursor)
        box.verticalScrollBar().setValue(scroll)
        return
    for index, before, after in reversed(changed):
        offset, head = sum(len(line) + 1 for line in old_lines[:index]), _shared(before, after)
        tail = _shared(before[head:][::-1], after[head:][::-1])
        _selecting(box, old, (offset + head, offset + len(before) - tail)).insertText(after[head : len(after) - tail])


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
        self._highlighter = Highlighter(self.box.document())
        self.message = Text(role=ERROR)
        self._offers: list[quick_fixes.QuickFix] = []
        self.offers = QPushButton(), QPushButton()
        self.unwritten = Words()
        self.setLayout(column(self.box, self.unwritten, self.message, *self.offers))
        self._on_theme()
        self._on_setup()
        self.box.textChanged.connect(self._on_typed)
        self.box.about_to_paste.connect(controller.session.end_gesture)
        self.box.pasted.connect(self._translate)
        self.offers[0].clicked.connect(lambda: self._apply_fix(0))
        self.offers[1].clicked.connect(lambda: self._apply_fix(1))
        make_sliders.triggered.connect(lambda: self._apply_fix(0))
        controller.setup_changed.connect(self._on_setup)
        controller.document_changed.connect(self._follow_the_sliders)
        controller.theme_changed.connect(self._on_theme)

    def showEvent(self, _event: QShowEvent) -> None:
        self._follow_the_sliders()

    def _follow_the_sliders(self) -> None:
        if self.isVisible():
            self._on_setup()
            values = unwritten_values(self._controller.document).items()
            words = listing(f"{display_name(name)} = {number(value, 7)}" for name, value in list(values)[:8])
            self.unwritten.show_text(f"Set by sliders, over the text: {words}." if values else "")

    def _on_typed(self) -> None:
        text = self.box.toPlainText()
        if not self._writing and text != self._known:
            self._known = text
            self._controller.edit("typing", lambda document: set_shown_text(document, text), "text", reframe=True)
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
        self._controller.edit(label, lambda d: replace(set_shown_text(d, text), notices=notices), reframe=True)

    def _on_setup(self) -> None:
        if (text := shown_text(self._controller.document)) != self._known:
            self._known, self._writing = text, True
            _write_changes(self.box, text)
            self._writing = False
            self._show_error()

    def _on_theme(self) -> None:
        theme = self._highlighter.theme = self._controller.theme
        self._writing = True
        self.box.setFont(code_font(theme))
        self._highlighter.rehighlight()
        self._writing = False
        self._show_error()

    def _show_error(self) -> None:
        draft = None if self._controller.document.draft is None else self._known
        self._error, self._offers = (None, []) if draft is None else quick_fixes.diagnose(draft)
        located = self._error if isinstance(self._error, ModelError) else None
        span = place_of(located, draft) if located and draft else None
        self.box.setExtraSelections([underline(self.box, draft or "", span, self._controller.theme)] if span else [])
        message = str(self._error or "")
        self.message.show_text(message[:1].upper() + message[1:])
        self._make_sliders.setEnabled(bool(self._offers))
        key = self._make_sliders.shortcut().toString(QKeySequence.SequenceFormat.NativeText).replace("Return", "Enter")
        for index, button in enumerate(self.offers):
            button.setVisible(index < len(self._offers))
            if index < len(self._offers):
                words = as_menu_text(self._offers[index].label)
                button.setText(f"{words} ({key})" if index == 0 else words)

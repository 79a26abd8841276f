"""The text box that takes an equation's place. Each keystroke is an edit, and all of them are one step to undo."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QTextCursor
from PySide6.QtWidgets import QApplication, QMenuBar, QPushButton, QScrollBar, QSizePolicy, QTextEdit, QWidget

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.errors import ModelError
from ecolab.formatting import as_sentence, listing
from ecolab.model.text.source import Source
from ecolab.ui.controller import Controller
from ecolab.ui.editors.text_editor import Highlighter, code_font, place_of, underline
from ecolab.ui.widgets.basic import ERROR, MUTED, Text, as_menu_text, column
from ecolab.workspace import quick_fixes
from ecolab.workspace.statement_edits import Excerpt

_ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter
_TALLEST = 240


class _Field(QTextEdit):
    """As tall as its text. Shift+Enter starts a new line."""

    entered = Signal()
    escaped = Signal()
    left = Signal()
    offer_taken = Signal()

    def __init__(self) -> None:
        super().__init__(accessibleName="Text of the equation", acceptRichText=False, tabChangesFocus=True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.document().setDocumentMargin(6)
        self.document().documentLayout().documentSizeChanged.connect(self._fit)

    def _fit(self) -> None:
        height = math.ceil(self.document().size().height()) + self.height() - self.viewport().height()
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(policy.ScrollBarAlwaysOn if height > _TALLEST else policy.ScrollBarAlwaysOff)
        self.setFixedHeight(min(max(height, 30), _TALLEST))

    def event(self, event: QEvent) -> bool:
        is_override = event.type() == QEvent.Type.ShortcutOverride
        if is_override and isinstance(event, QKeyEvent) and event.key() in (*_ENTER, Qt.Key.Key_Escape):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        elif event.key() not in _ENTER:
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.insertPlainText("\n")
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.offer_taken.emit()
        else:
            self.entered.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        away = (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.ActiveWindowFocusReason,
            Qt.FocusReason.MenuBarFocusReason,
        )
        if event.reason() not in away:  # to a menu or another window, from which the user will be back
            self.left.emit()

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return not source.hasUrls() and super().canInsertFromMimeData(source)  # a dropped file is the window's


class EquationBox(QWidget):
    """While its text has an error it stays open, wherever the user clicks, so that nothing typed is lost."""

    closed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._controller = controller
        self._excerpt: Excerpt | None = None
        self._base = self._made = controller.document
        self._gesture = object()
        self._is_editing = self._is_one_step = False
        self._original = self._typed = ""
        self._fixes: list[quick_fixes.QuickFix] = []
        self.field = _Field()
        self._highlighter = Highlighter(self.field.document())
        self.message, self._hint = Text(role=ERROR), Text("Enter to finish, Esc to put it back", MUTED)
        self.offers = QPushButton(), QPushButton()
        for index, button in enumerate(self.offers):
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(partial(self._take_offer, index))
        self.setLayout(column(self.field, self.message, *self.offers, self._hint, spacing=4))
        self._on_theme()
        self.field.textChanged.connect(self._on_typed)
        self.field.entered.connect(self.finish)
        self.field.left.connect(self._on_left)
        self.field.escaped.connect(self._put_back)
        self.field.offer_taken.connect(partial(self._take_offer, 0))
        controller.document_changed.connect(self._on_document)
        controller.theme_changed.connect(self._on_theme)
        controller.stopping.connect(self._on_stopping)

    @property
    def is_open(self) -> bool:
        return self._excerpt is not None

    def open(self, source: Source) -> None:
        self._base = self._made = self._controller.document
        excerpt = Excerpt.of(self._base.text, source)
        self._gesture, self._is_one_step, self._original = object(), True, self._base.text
        self.field.setPlainText(excerpt.text)
        self._excerpt, self._typed = excerpt, self.field.toPlainText()
        self.field.moveCursor(QTextCursor.MoveOperation.End)
        cursor, (code, mark, _) = self.field.textCursor(), self._typed.rpartition("\n")[2].partition("#")
        if mark:  # so that typing adds to the equation, and not to its comment
            cursor.setPosition(cursor.block().position() + len(code.rstrip().encode("utf-16-le", "replace")) // 2)
            self.field.setTextCursor(cursor)
        self._show_error()
        self.show()
        self.field.setFocus()
        self._watch_clicks(True)

    def _watch_clicks(self, is_watching: bool) -> None:
        """A click on what takes no focus, such as the bare panel, finishes too."""
        if application := QApplication.instance():
            application.installEventFilter(self) if is_watching else application.removeEventFilter(self)

    def eventFilter(self, target: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonPress and isinstance(event, QMouseEvent):
            is_on_the_page = isinstance(target, QWidget) and target.window() is self.window()
            is_inside = self.rect().contains(self.mapFromGlobal(event.globalPosition().toPoint()))
            if is_on_the_page and not (is_inside or isinstance(target, QScrollBar | QMenuBar)):
                self.finish()
        return False

    def finish(self) -> None:
        if self.is_open and self._controller.document.draft is None:
            if self._is_one_step and self._controller.document.text == self._original:
                self._abandon()
            self._close()

    def _on_stopping(self) -> None:
        self._excerpt = None
        self._watch_clicks(False)

    def _on_left(self) -> None:
        if not self._is_editing:
            self.finish()

    def _close(self) -> None:
        self._excerpt = None
        self._watch_clicks(False)
        self.closed.emit()
        self.hide()

    def _abandon(self) -> bool:
        self._is_editing = True
        was_abandoned = self._controller.session.abandon_gesture(self._gesture)
        self._is_editing = False
        return was_abandoned

    def _put_back(self) -> None:
        if not (self._is_one_step and self._abandon()) and _typed_in(self._controller.document) != self._original:
            self._edit(lambda document: edits.set_text(document, self._original))
        self._close()

    def _edit(self, change: Callable[[Document], Document]) -> None:
        self._is_editing = True
        self._controller.edit("edit an equation", change, self._gesture, held=True, reframe=True)
        self._is_editing, self._made = False, self._controller.document

    def _on_typed(self) -> None:
        if self._excerpt and (typed := self.field.toPlainText()) != self._typed:
            self._typed = typed
            self._edit(partial(self._with_text, self._excerpt.holding(typed).whole))
            self._show_error()

    def _with_text(self, text: str, present: Document) -> Document:
        """From the document as it was, so that a half-typed model does not cost the orbits or the sliders' values."""
        edited = edits.set_text(self._base, text)
        return edited if edited.draft is None else replace(present, draft=text)

    def _take_offer(self, index: int) -> None:
        if index < len(self._fixes) and (draft := self._controller.document.draft) is not None:
            fix = self._fixes[index]
            notices = fix.notices if isinstance(fix, quick_fixes.Rewrite) else ()
            self._edit(lambda document: replace(self._with_text(fix.apply(draft), document), notices=notices))
            self._close()

    def _on_document(self) -> None:
        """Another's edit. The box stays only if the text is still the one that it is a part of."""
        if not self._excerpt or self._is_editing:
            return
        document = self._controller.document
        if _typed_in(document) != _typed_in(self._made) or document.work != self._made.work:
            self._close()
        else:
            self._is_one_step = self._is_one_step and _typed_in(document) == self._original
            self._base = self._made = document

    def _on_theme(self) -> None:
        theme = self._highlighter.theme = self._controller.theme
        self.field.setFont(code_font(theme))
        self._hint.setFont(theme.font(11))
        self._highlighter.rehighlight()

    def _show_error(self) -> None:
        assert self._excerpt
        draft, before = self._controller.document.draft, self._excerpt.holding(self._typed).before
        error, self._fixes = (None, []) if draft is None else quick_fixes.diagnose(draft)
        message, marks = str(error or ""), []
        if draft and isinstance(error, ModelError):
            start, end = (place - len(before) for place in place_of(error, draft) or (-1, -1))
            if 0 <= start <= len(self._typed):
                message, marks = error.cause, [underline(self.field, self._typed, (start, end), self._controller.theme)]
            if self._fixes and error.unknown:  # the button says what to do
                message = message.partition(" To make it a parameter")[0]
        self.field.setExtraSelections(marks)
        self.message.show_text(as_sentence(message))
        for index, button in enumerate(self.offers):
            button.setVisible(index < len(self._fixes))
            if index < len(self._fixes):
                button.setText(as_menu_text(_label(self._fixes[index], getattr(error, "unknown", ()))))
        keys = "Ctrl+Enter to accept, " if self._fixes else "" if error else "Enter to finish, "
        self._hint.show_text(f"{keys}Esc to put it back")


def _label(fix: quick_fixes.QuickFix, unknown: tuple[str, ...]) -> str:
    if isinstance(fix, quick_fixes.MakeSliders) and not fix.products and len(unknown) <= 4:
        return f"Add {'sliders' if len(unknown) > 1 else 'a slider'} for {listing(unknown)}"
    return fix.label


def _typed_in(document: Document) -> str:
    return document.text if document.draft is None else document.draft

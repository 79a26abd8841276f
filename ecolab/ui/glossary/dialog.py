"""The glossary's own small window. It opens at a term, and lists first the terms that are on the screen."""

import html
from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QUrl
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QTabBar,
    QTextBrowser,
    QWidget,
)

from ecolab.explain import glossary
from ecolab.ui.commands.actions import fill
from ecolab.ui.glossary.callout import callout_of, callouts
from ecolab.ui.widgets.basic import column, row

_TERM = Qt.ItemDataRole.UserRole
_LIST_KEYS = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown


@runtime_checkable
class Legended(Protocol):
    def legend_words(self) -> list[str]: ...


class Glossary(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle="Glossary")
        self._on_screen: list[glossary.Entry] = []
        self.search = QLineEdit(placeholderText="Find a word", accessibleName="Find a word")
        self.terms = QListWidget(accessibleName="Terms", focusPolicy=Qt.FocusPolicy.NoFocus)
        self.terms.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.page = QTextBrowser(accessibleName="Entry", openLinks=False)
        self.page.document().setDocumentMargin(14)
        self.search.textChanged.connect(self._fill)
        self.search.installEventFilter(self)
        self.terms.currentItemChanged.connect(self._on_item)
        self.page.anchorClicked.connect(self._follow)
        layout = row(column(self.search, self.terms), self.page, margin=10, spacing=10)
        layout.setStretch(0, 2)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self.resize(44 * self.fontInfo().pixelSize(), 26 * self.fontInfo().pixelSize())

    @property
    def term(self) -> str:
        return str(item.data(_TERM)) if (item := self.terms.currentItem()) else ""

    def open_at(self, term: str, on_screen: list[glossary.Entry]) -> None:
        self._on_screen = on_screen
        self.turn_to(term)
        self.show()
        self.raise_()
        self.activateWindow()
        self.search.setFocus()

    def turn_to(self, term: str) -> None:
        self.search.clear()
        self._fill()
        if entry := glossary.entry_for(term):
            self.terms.setCurrentItem(self.terms.findItems(entry.term, Qt.MatchFlag.MatchExactly)[0])

    def _follow(self, link: QUrl) -> None:
        self.turn_to(glossary.entries()[int(link.path())].term)

    def _fill(self) -> None:
        query = self.search.text()
        groups = {"On the screen": self._on_screen, "All words": list(glossary.entries())}
        self.terms.clear()
        for title, entries in ({"": glossary.search(query)} if query.strip() else groups).items():
            if title and self._on_screen:
                heading = QListWidgetItem(title, self.terms)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                font = heading.font()
                font.setBold(True)
                heading.setFont(font)
            for entry in entries:
                item = QListWidgetItem(entry.term, self.terms)
                item.setData(_TERM, entry.term)
                if not self.terms.currentItem():
                    self.terms.setCurrentItem(item)
        if not self.terms.count():
            self.page.setPlainText("No entry has that word.")

    def _on_item(self, item: QListWidgetItem | None) -> None:
        if not item or not (entry := glossary.entry_for(str(item.data(_TERM)))):
            return
        words, parts, done, linked = f"{entry.words}\n{entry.example}".strip(), [], 0, {entry}
        for start, end, other in glossary.mentions_in(words):
            if other not in linked:
                linked.add(other)
                place = glossary.entries().index(other)
                parts += [html.escape(words[done:start]), f'<a href="{place}">{html.escape(words[start:end])}</a>']
                done = end
        body = "".join([*parts, html.escape(words[done:])]).replace("\n", '</p><p style="line-height: 125%">')
        self.page.setHtml(f'<h3>{html.escape(entry.title)}</h3><p style="line-height: 125%">{body}</p>')

    def eventFilter(self, _search: QObject, event: QEvent) -> bool:
        """The arrows move through the list while one types."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and event.key() in _LIST_KEYS:
            QApplication.sendEvent(self.terms, event)
            return True
        return False


def _main_window(widget: QWidget) -> QWidget:
    while parent := widget.parentWidget():
        widget = parent
    return widget


def _terms_on(window: QWidget) -> list[glossary.Entry]:
    """Whatever a widget shows, it also tells a screen reader."""
    texts = []
    for widget in window.findChildren(QWidget):
        if widget.isVisible() and not isinstance(widget.window(), Glossary):
            texts += [widget.accessibleName(), widget.accessibleDescription()]
            if isinstance(widget, QLabel | QAbstractButton):
                texts.append(widget.text())
            elif isinstance(widget, QTabBar):
                texts += map(widget.tabText, range(widget.count()))
        if isinstance(widget, Legended) and widget.isVisible():
            texts += widget.legend_words()
    found = {mention.entry for text in texts for mention in glossary.mentions_in(text[:5000])}
    return [entry for entry in glossary.entries() if entry in found]


def open_glossary(widget: QWidget, term: str = "") -> None:
    """With no term, at the one under the pointer, if there is one."""
    for callout in callouts():
        assert callout.meaning
        term = term or callout.meaning.term
        callout.dismiss()
    window = _main_window(widget)
    (window.findChild(Glossary) or Glossary(window)).open_at(term, _terms_on(window))


def add_context_menu(widget: QWidget, entries: Sequence[QAction | QMenu | None] = ()) -> None:
    """It begins with the glossary's entry for what was pointed at."""

    def pop_up(position: QPoint) -> None:
        callout, menu = callout_of(widget), QMenu(widget)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if entry := glossary.entry_for(callout.term_at(widget, position) if callout else ""):
            menu.addAction(f"“{entry.title}” in the glossary", lambda: open_glossary(widget, entry.term))
            menu.addSeparator()
        if fill(menu, entries).isEmpty():
            menu.deleteLater()
        else:
            menu.popup(widget.mapToGlobal(position))

    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(pop_up)

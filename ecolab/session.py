"""The open document, with its file and its undo history. Every change comes through here."""

from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path

from ecolab.document.document import Document
from ecolab.document.edits import set_display
from ecolab.document.lab_progress import work_of
from ecolab.files import guards, opening
from ecolab.files.opening import Opened
from ecolab.labs.course import go_to, with_record_of
from ecolab.pages.registry import page_of, pages_of

_UNDO_STEPS = 1000
NEW_DOCUMENT = Document(
    "# Type over this. The portrait follows as you type.\nx' = x (1 - x - a y)\ny' = y (x - d)\na = 1\nd = 0.4\n"
)


@dataclass
class _File:
    """Shared by every step of the history that belongs to one opening, so a save holds for all of them."""

    path: Path | None
    saved: Document
    fingerprint: str  # of the file at `path`, when it was last read or written here
    source: Path | None
    framed: Document | None = None  # `saved` with the view and time that the app picked, which any edit writes in


@dataclass(frozen=True)
class _Step:
    document: Document
    file: _File
    label: str  # of the edit that led here

    def shelved(self) -> "_Step":
        """A copy that has not read its model, since a history of large models would fill the memory."""
        return replace(self, document=replace(self.document))


def _first_step(opened: Opened, label: str) -> _Step:
    document = opened.document
    document = go_to(document, 0) if document.lab and not document.work else document
    saved = replace(document, text="" if opened.unsaved else document.text)  # a copy, which holds on to no model
    return _Step(
        document, _File(path=opened.path, saved=saved, fingerprint=opened.fingerprint, source=opened.source), label
    )


class Session:
    def __init__(self, opened: Opened) -> None:
        self._present = _first_step(opened, "")
        self._past: deque[_Step] = deque(maxlen=_UNDO_STEPS)
        self._future: list[_Step] = []
        self._gesture: Hashable = None
        self._lost_future: list[_Step] = []  # what could be redone before the gesture began
        self.listeners: list[Callable[[], None]] = []

    @property
    def document(self) -> Document:
        return self._present.document

    @property
    def path(self) -> Path | None:
        return self._present.file.path

    @property
    def source(self) -> Path | None:
        return self._present.file.source

    @property
    def fingerprint(self) -> str:
        return self._present.file.fingerprint

    @property
    def changed_on_disk(self) -> bool:
        return self.path is not None and guards.has_changed(self.path, self.fingerprint)

    def check_export(self, path: Path) -> None:
        """Of the file that the counts came from, a document keeps only the name."""
        data = self.document.data
        counts = path.with_name(name) if data and (name := Path(data.source).name) else None
        guards.check_not_an_input(path, (self.path, self._present.file.source, counts))

    @property
    def name(self) -> str:
        return self.path.stem if self.path else self.document.heading or "Untitled"

    @property
    def modified(self) -> bool:
        document, file = self.document, self._present.file
        return not any(each and _is_in_effect(document, each) for each in (file.saved, file.framed))

    def note_frame(self, framed: Document) -> None:
        """`framed` is the document with the view and time that are on screen."""
        if self.document == self._present.file.saved:
            self._present.file.framed = replace(framed)

    @property
    def holds_own_work(self) -> bool:
        """Unsaved changes beyond playing with a built-in model, which Undo alone is enough to protect."""
        document, saved = self.document, self._present.file.saved
        return self.modified and bool(
            self.path
            or document.draft is not None
            or _typed(document) != _typed(saved)
            or (document.numbers, document.data, document.lab) != (saved.numbers, saved.data, saved.lab)
            or work_of(document).answers != work_of(saved).answers
        )

    @property
    def undo_label(self) -> str | None:
        return self._present.label if self._past else None

    @property
    def redo_label(self) -> str | None:
        return self._future[-1].label if self._future else None

    def change(self, document: Document, label: str, gesture: Hashable = None) -> None:
        """Changes made in one gesture, such as a drag, are undone together."""
        if document == self.document:
            if document.selection != self.document.selection:
                self._show(replace(self._present, document=document))
            return
        if gesture is None or gesture != self._gesture:
            self._past.append(self._present.shelved())
            self._lost_future = list(self._future)
        self._gesture = gesture
        self._future.clear()
        self._show(_Step(document, self._present.file, label))

    def end_gesture(self) -> None:
        self._gesture = None

    def abandon_gesture(self, gesture: Hashable) -> bool:
        """Takes it back as though it had never begun. False if it is not the one under way."""
        if gesture is None or gesture != self._gesture:
            return False
        self.end_gesture()
        self._future = self._lost_future
        self._restore(self._past.pop())
        return True

    def open(self, opened: Opened) -> None:
        self.end_gesture()
        self._past.append(self._present.shelved())
        self._future.clear()
        self._show(_first_step(opened, "open"))

    def undo(self) -> None:
        if self._past:
            self.end_gesture()
            self._future.append(self._present.shelved())
            self._restore(self._past.pop())

    def redo(self) -> None:
        if self._future:
            self.end_gesture()
            self._past.append(self._present.shelved())
            self._restore(self._future.pop())

    def _restore(self, step: _Step) -> None:
        is_same_work = step.file is self._present.file
        self._show(replace(step, document=with_record_of(step.document, self.document)) if is_same_work else step)

    def save(self, path: Path) -> None:
        self._present.file.fingerprint = opening.save(self.document, path)
        self._present.file.path, self._present.file.saved = path, replace(self.document)
        self._present.file.framed = None
        self.end_gesture()
        self._show(self._present)

    def _show(self, step: _Step) -> None:
        self._present = step
        for listener in self.listeners:
            listener()


def _is_in_effect(document: Document, saved: Document) -> bool:
    """Equal, but for naming the page that would be on show anyway."""
    if document.text != saved.text or document.display.page == saved.display.page:
        return document == saved
    as_saved = set_display(document, page=saved.display.page)
    pages = pages_of(document)
    return as_saved == saved and page_of(document) is pages.get(saved.display.page, next(iter(pages.values())))


def _typed(document: Document) -> str:
    """The text, less what was only picked from the document's own menus."""
    text = document.text
    for choice in document.choices:
        for line in sorted(choice.options.values(), key=len, reverse=True):
            text = text.replace(line, "")
    return text

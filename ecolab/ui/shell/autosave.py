"""Keeps a copy of unsaved work, and offers it after a crash."""

import contextlib
import json
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from ecolab import locations
from ecolab.document import format
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import opening, text
from ecolab.files.opening import Opened
from ecolab.ui.controller import Controller
from ecolab.workspace.worker import Worker

_DELAY = 1500  # milliseconds from a change to its copy; further changes do not put it off


def _lock_for(path: Path) -> QLockFile:
    """Held while its program runs. Qt sees that a dead program's lock is free, even after a restart."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


@dataclass(frozen=True)
class Orphan:
    """A copy that its program left behind. While it is on offer here, no other window offers it."""

    path: Path
    lock: QLockFile
    name: str
    origin: Path | None
    when: str

    def opened(self) -> Opened:
        return Opened(opening.open_path(self.path).document, self.origin, unsaved=True)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
        self.lock.unlock()


class Autosave(QObject):
    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller, self._folder = controller, locations.writable(locations.settings_folder() / "recovery")
        self._path = self._folder and self._folder / f"{secrets.token_hex(8)}{opening.SUFFIX}"
        self._lock = self._path and _lock_for(self._path)
        if self._lock:
            self._lock.tryLock(0)
        self._adopted: list[Orphan] = []  # recovered, and kept until this program has its own copy
        self._warned = False
        self._worker = Worker(self._write, lambda _: None, controller.report, patience=0)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self._copy)
        controller.document_changed.connect(self._on_document)
        controller.stopping.connect(self._stop)

    def next_orphan(self) -> Orphan | None:
        """The newest."""
        if not self._folder:
            return None
        with contextlib.suppress(OSError):
            for path in sorted(self._folder.glob(f"*{opening.SUFFIX}"), key=lambda p: -p.stat().st_mtime):
                if path != self._path and (lock := _lock_for(path)).tryLock(0):
                    name, origin = "Untitled", ""
                    with contextlib.suppress(ValueError, TypeError), path.open(encoding="utf-8") as file:
                        name, origin = map(str, json.loads(file.readline()[2:]))
                    when = time.strftime("%Y-%m-%d at %H:%M", time.localtime(path.stat().st_mtime))
                    return Orphan(path=path, lock=lock, name=name, origin=Path(origin) if origin else None, when=when)
            for path in self._folder.glob("*.lock"):
                _lock_for(path).tryLock(0)  # takes a dead program's lock, and so clears it away
        return None

    def adopt(self, orphan: Orphan) -> None:
        self._adopted.append(orphan)
        self._copy()

    def _on_document(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _copy(self) -> None:
        session = self._controller.session
        self._worker.ask(
            (session.document if session.modified else None, session.name, str(session.path or ""), len(self._adopted))
        )

    def _write(self, request: tuple[Document | None, str, str, int], _checkpoint: Callable[[], None]) -> None:
        document, name, origin, adopted = request
        try:
            if document and not self._path:
                raise EcolabError("No folder can be written.")
            if document and self._path:
                text.write_atomically(
                    self._path, f"# {json.dumps([name, origin])}\n{format.dumps(document)}".encode("utf-8", "replace")
                )
            elif self._path:
                self._path.unlink(missing_ok=True)
        except (EcolabError, OSError) as error:
            if not self._warned:
                self._warned = True
                raise EcolabError(f"Autosave is not working, so save your work often. {error}") from None
        else:
            for orphan in self._adopted[:adopted]:
                orphan.discard()

    def _stop(self) -> None:
        """The window has closed, after asking about anything unsaved."""
        self._timer.stop()
        self._worker.stop(10)
        for orphan in self._adopted:
            orphan.discard()
        if self._path and self._lock:
            with contextlib.suppress(OSError):
                self._path.unlink(missing_ok=True)
            self._lock.unlock()

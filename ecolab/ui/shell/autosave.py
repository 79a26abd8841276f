"""Keeps a copy of unsaved work, and offers it after a crash."""

import contextlib
import json
import os
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QSysInfo, QTimer

from ecolab import locations
from ecolab.document import format
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import opening, text
from ecolab.files.opening import Opened
from ecolab.ui.controller import Controller
from ecolab.workspace.worker import Worker

_DELAY = 1500  # milliseconds from a change to its copy; further changes do not put it off
# Nothing tells one computer whether a program on another still runs, so each touches its lock as a sign of life.
_HEARTBEAT = 20_000  # milliseconds
_SILENCE = 120  # seconds without one, after which its program is taken to have stopped


def _lock_for(path: Path) -> QLockFile:
    """Held while its program runs. Qt sees that a dead program's lock is free, even after a restart."""
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


def _host_of(path: Path) -> str:
    """A lock's lines are its process, its program and its computer."""
    with contextlib.suppress(OSError, IndexError):
        return path.with_suffix(".lock").read_text("utf-8", "replace").split("\n")[2]
    return ""


@dataclass(frozen=True)
class Orphan:
    """A copy that its program left behind. While it is on offer here, no other window offers it."""

    path: Path
    lock: QLockFile
    name: str
    origin: Path | None
    fingerprint: str  # of the file at `origin`, as that program knew it
    running_on: str  # another computer, if the program there still showed life a moment ago
    when: str

    def opened(self) -> Opened:
        return Opened(opening.open_path(self.path).document, self.origin, unsaved=True, fingerprint=self.fingerprint)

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
        self._offered: set[Path] = set()
        self._warned = False
        self._worker = Worker(self._write, lambda _: None, controller.report, patience=0)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY)
        self._timer.timeout.connect(self._copy)
        self._heart = QTimer(self, interval=_HEARTBEAT)
        self._heart.timeout.connect(self.show_life)
        self._heart.start()
        controller.document_changed.connect(self._on_document)
        controller.stopping.connect(self._stop)

    def next_orphan(self) -> Orphan | None:
        """The newest."""
        if not self._folder:
            return None
        with contextlib.suppress(OSError):
            for path in sorted(self._folder.glob(f"*{opening.SUFFIX}"), key=lambda p: -p.stat().st_mtime):
                if path != self._path and path not in self._offered and (orphan := self._orphan(path)):
                    self._offered.add(path)
                    return orphan
            for path in self._folder.glob("*.lock"):
                self._take(path, _lock_for(path))  # and so clears a dead program's lock away
        return None

    def _orphan(self, path: Path) -> Orphan | None:
        lock, running_on = _lock_for(path), ""
        if not self._take(path, lock):
            running_on = _host_of(path)
            if running_on in ("", QSysInfo.machineHostName()):
                return None
        name, origin, fingerprint = "Untitled", "", ""
        with contextlib.suppress(ValueError, TypeError), path.open(encoding="utf-8") as file:
            name, origin, fingerprint = [*map(str, json.loads(file.readline()[2:])), ""][:3]
        return Orphan(
            path=path,
            lock=lock,
            name=name,
            origin=Path(origin) if origin else None,
            fingerprint=fingerprint,
            running_on=running_on,
            when=time.strftime("%Y-%m-%d at %H:%M", time.localtime(path.stat().st_mtime)),
        )

    def _take(self, path: Path, lock: QLockFile) -> bool:
        """Qt will not remove a lock that a program on this computer holds, however silent."""
        if lock.tryLock(0):
            return True
        with contextlib.suppress(OSError):
            # Against this program's own lock, so that both times are by the clock of the shared drive.
            now = self._path.with_suffix(".lock").stat().st_mtime if self._path else time.time()
            is_silent = now - path.with_suffix(".lock").stat().st_mtime > _SILENCE
            return is_silent and lock.removeStaleLockFile() and lock.tryLock(0)
        return False

    def show_life(self) -> None:
        """It also puts back the lock and the copy, if they were taken for a dead program's."""
        if not self._path or not self._lock:
            return
        try:
            os.utime(self._path.with_suffix(".lock"))
        except FileNotFoundError:
            self._lock.unlock()
            self._lock.tryLock(0)
        except OSError:
            return  # the next copy says what is wrong with the folder
        if self._controller.session.modified and not os.path.exists(self._path):
            self._copy()

    def adopt(self, orphan: Orphan) -> None:
        self._adopted.append(orphan)
        self._copy()

    def _on_document(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _copy(self) -> None:
        session = self._controller.session
        heading = [session.name, str(session.path or ""), session.fingerprint]
        self._worker.ask((session.document if session.modified else None, heading, len(self._adopted)))

    def _write(self, request: tuple[Document | None, list[str], int], _checkpoint: Callable[[], None]) -> None:
        document, heading, adopted = request
        try:
            if document and not self._path:
                raise EcolabError("No folder can be written.")
            if document and self._path:
                text.write_atomically(
                    self._path, f"# {json.dumps(heading)}\n{format.dumps(document)}".encode("utf-8", "replace")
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
        self._heart.stop()
        self._worker.stop(10)
        for orphan in self._adopted:
            orphan.discard()
        if self._path and self._lock:
            with contextlib.suppress(OSError):
                self._path.unlink(missing_ok=True)
            self._lock.unlock()

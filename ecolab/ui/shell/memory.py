"""Keeps the window's memory level through a long day."""

import ctypes
import gc
import platform

from PySide6.QtCore import QObject, QTimer

from ecolab.ui.controller import Controller

_GLIBC = ctypes.CDLL(None) if platform.system() == "Linux" and hasattr(ctypes.CDLL(None), "malloc_trim") else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # mallopt's names for its settings


def tune_allocator() -> None:
    """glibc would give each thread a heap that only grows, and fetch a frame's arrays from the system each time."""
    if _GLIBC:
        for setting, value in ((_ARENA_MAX, 1), (_MMAP_THRESHOLD, 8 << 20), (_TRIM_THRESHOLD, 24 << 20)):
            _GLIBC.mallopt(setting, value)


class Collector(QObject):
    """Runs Python's garbage collector on the window's thread only, since on a worker it can destroy Qt objects."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._rounds = 0
        self._timer = QTimer(self, singleShot=True, interval=500)
        self._timer.timeout.connect(self._collect)
        controller.content_changed.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _collect(self) -> None:
        if self._rounds:
            gc.collect(1 if self._rounds % 40 else 2)
        else:
            gc.freeze()  # the libraries' own objects live for ever, and searching them would stall the window
        if _GLIBC and not self._rounds % 4:
            _GLIBC.malloc_trim(0)
        self._rounds += 1

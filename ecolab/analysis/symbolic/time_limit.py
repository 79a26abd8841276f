"""Stops sympy without ending the helper, so that what it has already worked out is kept.

Time is the processor's, so a busy computer gives the same answers as a quiet one.
"""

import _thread
import signal
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import TypeVar

Result = TypeVar("Result")
_deadlines: list[float] = []
_running = threading.Event()


class OutOfTime(BaseException):
    """No Exception, since sympy catches those and goes on."""


def _is_late() -> bool:
    return time.process_time() > min(list(_deadlines), default=float("inf"))


def _interrupt(*_: object) -> None:
    if _is_late():
        raise OutOfTime


def _watch() -> None:
    while _running.wait():
        time.sleep(0.05)
        if _is_late():
            _thread.interrupt_main()


@cache
def _start_watching() -> None:
    signal.signal(signal.SIGINT, _interrupt)
    threading.Thread(target=_watch, daemon=True).start()


def limited(seconds: float, work: Callable[[], Result]) -> Result:
    _start_watching()
    depth = len(_deadlines)
    try:
        _deadlines.append(time.process_time() + seconds)
        _running.set()
        return work()
    finally:
        del _deadlines[depth:]
        if not depth:
            _running.clear()


def if_quick(seconds: float, work: Callable[..., Result], *arguments: object) -> Result | None:
    """For a step that can be done without."""
    try:
        return limited(seconds, lambda: work(*arguments))
    except OutOfTime:
        if _is_late():
            raise
        return None

"""Runs work beside the caller's own. It pays only for kernels: two threads of Python merely take turns."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Value = TypeVar("Value")

_HANDOVER = 0.0003  # seconds
_THREADS = ThreadPoolExecutor(6, "ecolab second core")  # enough that the window never queues behind a worker


def begin(work: Callable[[], Value]) -> Callable[[], Value]:
    """Returns what fetches the result. If no thread has come free by then, the caller does the work itself."""
    begun = threading.Event()

    def announce_and_work() -> Value:
        begun.set()
        return work()

    future = _THREADS.submit(announce_and_work)
    begun.wait(_HANDOVER)  # this lets go of Python's lock, without which the other thread cannot reach its kernel
    return lambda: work() if future.cancel() else future.result()


def in_halves(work: Callable[[int, int], Value], count: int, worthwhile: bool) -> list[Value]:
    """The results of `work(first, last)`, over one stretch or two that together cover 0 to `count`."""
    if not worthwhile or count < 2:
        return [work(0, count)]
    later = begin(lambda: work(count // 2, count))
    try:
        first = work(0, count // 2)
    finally:  # so that nothing goes on after a failure
        second = later()
    return [first, second]

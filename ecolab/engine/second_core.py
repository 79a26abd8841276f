"""Runs work beside the caller's own. It pays only for kernels, which do not hold Python's lock."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

Value = TypeVar("Value")

_THREADS = ThreadPoolExecutor(6, "ecolab second core")  # enough that the window never queues behind a worker


def begin(work: Callable[[], Value]) -> Callable[[], Value]:
    """Returns what fetches the result. If no thread has come free by then, the caller does the work itself."""
    future = _THREADS.submit(work)
    return lambda: work() if future.cancel() else future.result()


@contextmanager
def meanwhile(work: Callable[[], Value], worthwhile: bool = True) -> Iterator[Future[Value]]:
    """The work is over when the block is, however either of them ends. If not worthwhile, it is simply done first."""
    future = _THREADS.submit(work) if worthwhile else Future()
    if not worthwhile:
        future.set_result(work())
    try:
        yield future
    finally:
        wait([future])


def in_halves(work: Callable[[int, int], Value], count: int, worthwhile: bool) -> list[Value]:
    """The results of `work(first, last)`, over one stretch or two that together cover 0 to `count`."""
    if not worthwhile or count < 2:
        return [work(0, count)]
    later = begin(lambda: work(count // 2, count))
    return [work(0, count // 2), later()]

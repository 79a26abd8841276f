"""Gets every kernel ready before the window needs it.

Compiling holds Python's lock for seconds and leaves memory behind, so other processes do it and fill the cache.
"""

import contextlib
import importlib
import pkgutil
import threading
from collections.abc import Callable

from ecolab import locations
from ecolab.engine import kernels
from ecolab.engine.compile import cache, machine_code

HELPER_FLAG = "--compile-kernels"
_SLOWEST = ("advance", "search")  # one for each helper to start on
_FOR_THE_WINDOW = ("evaluate_points", "draw_rows", "shape_arrows")  # its own thread cannot wait for a load


def all_kernels() -> list[kernels.Kernel]:
    for module in pkgutil.iter_modules(kernels.__path__):
        importlib.import_module(f"{kernels.__name__}.{module.name}")
    return sorted(kernels.KERNELS, key=lambda kernel: (kernel.name not in _SLOWEST, kernel.name))


def compile_named(names: list[str]) -> None:
    """A helper's whole job. It reports each kernel with a line, and dies of that if its parent has gone."""
    by_name = {kernel.name: kernel for kernel in all_kernels()}
    for name in names:
        assert by_name[name].compiled
        print(name, flush=True)


def origin() -> str:
    """Where the kernels in use came from, in words."""
    loaded = [kernel.compiled.stats for kernel in all_kernels()]
    shipped = sum(bool(each.cache_hits) and each.cache_path == str(cache.shipped_folder()) for each in loaded)
    return f"{shipped} of {len(loaded)} came ready with the program; compiled for {cache.processor()}"


def warm_up(report: Callable[[int, int], None]) -> None:
    """Calls report(done, total), from any thread, while there is compiling to do."""
    missing = [kernel.name for kernel in all_kernels() if not machine_code.is_cached(kernel.name)]
    done: set[str] = set()

    def finished(name: str) -> None:
        if name in missing:
            done.add(name)
            report(len(done), len(missing))

    if missing:
        report(0, len(missing))
    if missing and cache.folder():
        # They work from opposite ends, and each merely loads what the other has already done.
        shares = [missing, [*missing[1:2], *missing[:1:-1]]]
        helpers = [threading.Thread(target=_run_helper, args=(share, finished), daemon=True) for share in shares]
        for helper in helpers:
            helper.start()
        for helper in helpers:
            helper.join()
    for kernel in all_kernels():  # loads what the helpers made, and compiles whatever they could not
        if kernel.name in missing or kernel.name in _FOR_THE_WINDOW:
            assert kernel.compiled
            finished(kernel.name)


def _run_helper(names: list[str], finished: Callable[[str], None]) -> None:
    with contextlib.suppress(OSError), locations.start_helper(HELPER_FLAG, *names) as helper:
        for line in helper.stdout or ():
            finished(line.strip())

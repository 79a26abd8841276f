"""Gets a kernel's machine code from numba: as shipped, from the user's cache, or by compiling it."""

import contextlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from ecolab.engine.compile import cache

# Fused multiply-add is the only liberty taken: NaN and infinity must keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)  # a full disk, or a damaged file

cache.shipped_folder()  # picks the processor, which must come before the first function is decorated


def callee(function: Callable[..., Any], options: dict[str, bool]) -> Any:
    return numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)


def _files_of(name: str, folder: Path | None) -> list[Path]:
    return list(folder.glob(f"*.{name}-*.nb?")) if folder else []


def is_cached(name: str) -> bool:
    return bool(_files_of(name, cache.shipped_folder()) or _files_of(name, cache.folder()))


def compiled(function: Callable[..., Any], signature: str) -> Any:
    name = function.__name__
    # The user has a copy beside a shipped one only if that has proved to be damaged.
    if _files_of(name, cache.shipped_folder()) and not _files_of(name, cache.folder()):
        with contextlib.suppress(*_CACHE_FAULTS):
            return _compile(function, signature, cache.ShippedLocator)
    if cache.folder():
        try:
            return _compile(function, signature, cache.Locator)
        except _CACHE_FAULTS:
            with contextlib.suppress(OSError):
                for path in _files_of(name, cache.folder()):
                    path.unlink()
    return _compile(function, signature, None)


def _compile(function: Callable[..., Any], signature: str, locator: type[cache.Locator] | None) -> Any:
    dispatcher = numba.njit(**_OPTIONS)(function)
    if locator:
        # The setting is global, so it is put back for any other numba code in the process.
        others = numba.config.CACHE_LOCATOR_CLASSES
        numba.config.CACHE_LOCATOR_CLASSES = f"{cache.__name__}.{locator.__name__}"
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_LOCATOR_CLASSES = others
        with contextlib.suppress(AttributeError, ImportError):
            _read_without_the_compiler(dispatcher)
    dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def _read_without_the_compiler(dispatcher: Any) -> None:
    """numba loads its whole compiler, and scipy.linalg, before it reads its cache. Running needs only its runtime.

    These names are numba's private ones. If a release changes them, loading is slower and nothing else.
    """
    from numba.core.runtime import rtsys

    stored, start_runtime = dispatcher._cache, rtsys.initialize
    read, guard = stored._load_overload, stored._guard_against_spurious_io_errors

    def load_overload(signature: Any, context: Any) -> Any:
        start_runtime(context)
        with guard():
            return read(signature, context)

    stored.load_overload = load_overload

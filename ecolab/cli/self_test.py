"""ecolab --self-test: runs every check, away from the user's settings, and reports a line for each."""

import os
import platform
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ecolab import system_libraries
from ecolab.errors import EcolabError
from ecolab.version import __version__

Check = Callable[[Path], str]


@contextmanager
def _scratch_folder() -> Iterator[Path]:
    """The settings, the autosaves and the log go there too, until it is removed."""
    before = os.environ.get("ECOLAB_SETTINGS")
    with tempfile.TemporaryDirectory(prefix="ecolab-self-test-", ignore_cleanup_errors=True) as folder:
        os.environ["ECOLAB_SETTINGS"] = str(Path(folder, "settings"))
        try:
            yield Path(folder)
        finally:
            del os.environ["ECOLAB_SETTINGS"]
            if before is not None:
                os.environ["ECOLAB_SETTINGS"] = before


def _start_qt() -> str:
    """On the display if there is one. Qt would abort on a missing library, so those are looked for first."""
    offscreen = not system_libraries.has_display()
    system_libraries.require_libraries(window=not offscreen and system_libraries.uses_x11())
    from ecolab.ui.shell.self_test import start_qt

    return start_qt("offscreen" if offscreen else None)


def _window(folder: Path) -> str:
    name = _start_qt()
    from ecolab.ui.shell.self_test import window

    return f"on Qt's {name} platform, {window(folder)}"


def _figures(folder: Path) -> str:
    _start_qt()
    from ecolab.ui.shell.self_test import figures

    return figures(folder)


def all_checks() -> dict[str, Check]:
    from ecolab.cli.self_checks import CHECKS

    return {**CHECKS, "window": _window, "figures": _figures}


def run(checks: Mapping[str, Check]) -> int:
    """Returns the exit status."""
    form = "bundle" if getattr(sys, "frozen", False) else "Python package"
    print(f"EcoLab {__version__} ({form}) on {platform.system()} {platform.machine()}", flush=True)
    failed = 0
    with _scratch_folder() as folder:
        for name, check in checks.items():
            began = time.monotonic()
            try:
                verdict, words = "ok", check(folder)
            except Exception as error:  # the other checks still have something to say
                verdict, words = "FAILED", str(error) if isinstance(error, EcolabError) else repr(error)
                failed += 1
            print(f"{verdict:6} {name:13} {time.monotonic() - began:5.1f} s  {words}", flush=True)
    print(f"{len(checks) - failed} passed, {failed} failed", flush=True)
    return 1 if failed else 0

"""Installs XPPAUT, and R with deSolve, which the tests run exported scripts in. Standard library only.

It asks nothing and says little. Where it cannot install one, the tests that need it are skipped.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_DEBIAN = {"xppaut": "xppaut", "Rscript": "r-cran-desolve"}
_PATIENCE = 150  # seconds for one command


def _quietly(*command: str | Path) -> bool:
    streams = subprocess.DEVNULL
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    try:
        ran = subprocess.run(
            command, stdin=streams, stdout=streams, stderr=streams, env=environment, timeout=_PATIENCE, check=False
        )
    except (OSError, subprocess.TimeoutExpired):
        return False
    return ran.returncode == 0


def _missing() -> list[str]:
    found = {"xppaut": bool(shutil.which("xppaut")), "Rscript": _quietly("Rscript", "-e", "library(deSolve)")}
    return [name for name, is_there in found.items() if not is_there]


def _use(prefix: Path) -> None:
    if (prefix / "bin").is_dir():
        os.environ["PATH"] = os.pathsep.join([str(prefix / "bin"), os.environ.get("PATH", "")])


def provide(folder: Path) -> None:
    """It tries once for each `folder`, so that a machine with no network waits only once."""
    prefix, stamp = folder / "r", folder / "tried-other-programs"
    _use(prefix)
    if stamp.exists() or not (missing := _missing()):
        return
    may_use_apt = bool(shutil.which("apt-get")) and os.geteuid() == 0
    if may_use_apt:
        print("Installing XPPAUT and R, to test the exported scripts.", file=sys.stderr, flush=True)
        _quietly("apt-get", "-qq", "update")
        for name in missing:
            _quietly("apt-get", "-qq", "install", "-y", "--no-install-recommends", _DEBIAN[name])
    if shutil.which("micromamba") and "Rscript" in _missing():  # conda-forge has no XPPAUT
        print("Installing R from conda-forge, to test the exported scripts.", file=sys.stderr, flush=True)
        if _quietly(
            "micromamba", "create", "-y", "-p", prefix, "--override-channels", "-c", "conda-forge", "r-desolve"
        ):
            _use(prefix)
    stamp.touch()

"""Makes the checkout's virtual environment, and installs the system packages it needs. Standard library only."""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from build_spec import other_programs
from ecolab.system_libraries import missing_packages

ROOT = Path(__file__).resolve().parent.parent
_VENV = ROOT / ".venv"
_PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_INSTALL = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
_NEEDS_NO_QT = ("list", "analyse", "analyze", "simulate", "--help", "-h", "--version")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _succeeds(*command: str | Path) -> bool:
    """Set-up keeps off standard input and output, which belong to the command that follows it."""
    try:
        return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False).returncode == 0
    except OSError:
        return False


def install_system_packages(packages: list[str]) -> None:
    if not packages:
        return
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        sys.exit(f"EcoLab needs system libraries that Debian calls: {names}\nInstall your system's equivalents.")
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    _say(f"EcoLab needs these system packages: {names}")
    if as_root and not (shutil.which("sudo") and _agrees("Install them now with sudo? [y/N] ")):
        sys.exit(f"Nothing was installed. Run this, or ask an administrator to:\n  sudo apt-get install {names}")
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    _succeeds(*apt, "update")  # one broken source fails this, and the install may work all the same
    if not _succeeds(*apt, "install", "-y", "--no-install-recommends", *packages):
        sys.exit(f"That failed. Check the network, then run:\n  sudo apt-get install {names}")


def _agrees(question: str) -> bool:
    print(question, end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def prepare(extra: str = "", system_packages: list[str] | None = None) -> Path:
    """The environment's Python. After the first time this only compares a stamp, and needs no network."""
    stamp = _VENV / f"installed-{extra or 'app'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    has_pip = _PYTHON.exists() and any(_PYTHON.parent.glob("pip*"))
    lacks_venv = not has_pip and not importlib.util.find_spec("ensurepip")  # Debian ships it apart
    install_system_packages([*(system_packages or []), *[f"python3.{sys.version_info.minor}-venv"] * lacks_venv])
    if has_pip and stamp.exists() and stamp.read_text() == wanted:
        return _PYTHON
    _say(f"Setting up {_VENV}. This happens once, and downloads about 250 MB.")
    if not has_pip and not _succeeds(sys.executable, "-m", "venv", "--clear", _VENV):
        sys.exit(f"Could not create {_VENV}. Check that this folder is writable.")
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    if not _succeeds(_PYTHON, *_INSTALL, "--editable", target):
        sys.exit("Could not install EcoLab's packages. Check the network and the free disk space, then try again.")
    stamp.write_text(wanted)
    return _PYTHON


def _run(command: list[str | Path], folder: Path | None = None) -> int:
    if os.name == "posix":
        os.chdir(folder or ".")
        os.execv(command[0], [str(word) for word in command])
    return subprocess.run(command, cwd=folder, check=False).returncode


def launch(arguments: list[str]) -> int:
    first = arguments[0] if arguments else ""
    window = first not in ("--test", "--benchmark", "render", "--self-test")
    packages = [] if first in _NEEDS_NO_QT else missing_packages(window)
    if first == "--test":
        python = prepare("test", packages)
        other_programs.provide(_VENV)
        return _run([python, "-m", "pytest", *arguments[1:]], ROOT)
    if first == "--benchmark":
        python = prepare("test", packages)
        _succeeds(python, *_INSTALL, "--only-binary=:all:", "heyoka>=7")  # a peer, left out where it has no wheel
        return _run([python, "-m", "benchmarks", *arguments[1:]], ROOT)
    return _run([prepare("", packages), "-P", "-m", "ecolab", *arguments])

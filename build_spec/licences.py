"""Gathers the licences of what is in the bundle, from the packages and the system that it was taken from."""

import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_NAMES = ("licen", "copying", "notice", "authors")
_INTRODUCTION = """EcoLab is under the MIT licence: see EcoLab.txt. The software bundled with it is listed below.

Qt and PySide6 are used unchanged, under the LGPL version 3 (LGPL-3 and GPL-3). They are separate libraries in this
folder tree, which you may replace. Their source is at https://download.qt.io/official_releases/.
"""


def gather(sources: Iterable[str], folder: Path) -> None:
    """`sources` are the paths, on this machine, of every file that was bundled."""
    paths = {Path(source).resolve() for source in sources}
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(_HERE / "licence_texts", folder)
    shutil.copy(_HERE.parent / "LICENSE", folder / "EcoLab.txt")
    lines = [_python(folder), *_packages(paths, folder), *_fonts(paths, folder), *_resources(folder)]
    lines += _system_libraries(paths, folder)
    (folder / "README.txt").write_text("\n".join([_INTRODUCTION, *lines, ""]), "utf-8")


def _python(folder: Path) -> str:
    for place in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(place, "LICENSE.txt")).exists():
            shutil.copy(path, folder / "Python.txt")
    return f"Python {sys.version.split()[0]}: PSF-2.0"


def _packages(paths: set[Path], folder: Path) -> list[str]:
    lines = []
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        files = [Path(str(file.locate())).resolve() for file in package.files or ()]
        if package.name == "ecolab" or paths.isdisjoint(files):
            continue
        texts = [file for file in files if file.name.lower().startswith(_NAMES) and "py" not in file.suffix]
        if texts:
            joined = "\n\n".join(f"==== {file.parent.name}/{file.name}\n{file.read_text('latin-1')}" for file in texts)
            (folder / f"{package.name}.txt").write_text(joined, "latin-1")
        facts = package.metadata.json
        named = [line.split(" :: ")[-1] for line in facts.get("classifier", ()) if line.startswith("License")]
        licence = str(facts.get("license_expression") or ", ".join(named) or facts.get("license") or "see its text")
        author = f", by {facts['author']}" if not texts and "author" in facts else ""
        lines.append(f"{package.name} {package.version}{author}: {licence.splitlines()[0]}")
    return lines


def _fonts(paths: set[Path], folder: Path) -> list[str]:
    """A font carries its licence inside it."""
    import ziafont

    lines = []
    for path in sorted(path for path in paths if path.suffix == ".ttf"):
        names = ziafont.Font(path).info.names
        (folder / f"{path.stem}.txt").write_text(f"{names.copyright}\n\n{names.license}\n", "utf-8")
        lines.append(f"{path.stem}, a font: see {path.stem}.txt")
    return lines


def _resources(folder: Path) -> list[str]:
    lines = []
    for name, what, place in (("Inter", "a font", "fonts"), ("Lucide", "icons", "icons")):
        shutil.copy(_HERE.parent / "resources" / place / "LICENSE.txt", folder / f"{name}.txt")
        lines.append(f"{name}, {what}: see {name}.txt")
    return lines


def _system_libraries(paths: set[Path], folder: Path) -> list[str]:
    if not shutil.which("dpkg-query"):
        return []
    # dpkg may know a library by its path from before /lib and /usr/lib were merged.
    patterns = [f"*/{path.parent.name}/{path.name}" for path in paths if path.parent.name.endswith("-linux-gnu")]
    owners = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True, check=False).stdout
    names = sorted({line.split(":")[0] for line in owners.splitlines()})
    shutil.copytree("/usr/share/common-licenses", folder / "system" / "common-licenses")  # which theirs refer to
    for name in names:
        if (path := Path("/usr/share/doc", name, "copyright")).exists():
            shutil.copy(path, folder / "system" / f"{name}.txt")
    return [f"{name}, from the build system's distribution: see system/{name}.txt" for name in names]

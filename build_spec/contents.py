"""What the bundle leaves out, and what it must add to PyInstaller's own choice."""

import hashlib
import re
import subprocess
import sys
from pathlib import Path

from build_spec import unicode_data
from build_spec.hooks.stand_ins import LEFT_OUT

UNUSED_MODULES = [
    *LEFT_OUT,
    *("_pytest", "py", "pluggy", "pygments", "rich", "psutil", "scipy.spatial", "scipy.optimize._highspy"),
    # Optional friends of our dependencies.
    *("IPython", "hypothesis", "matplotlib", "mypy", "pytest", "setuptools", "pkg_resources", "tkinter", "yaml"),
    # Nothing talks to a network or a terminal's line editor. hashlib has its own digests without OpenSSL.
    *("ssl", "_ssl", "_hashlib", "readline", "curses", "sqlite3", "pydoc_data", "xmlrpc"),
    *("PySide6.QtNetwork", "PySide6.QtTest", "PySide6.QtUiTools", "PySide6.QtDBus"),
    *("scipy.cluster", "scipy.datasets", "scipy.fftpack", "scipy.io", "scipy.odr", "scipy.signal", "scipy.stats"),
    *("numba.tests", "numba.pycc", "numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"),
    *("sympy.benchmarks", "sympy.physics.quantum", "sympy.parsing.autolev", "sympy.parsing.latex._antlr"),
    # Pillow only writes GIF and PNG.
    *("PIL._avif", "PIL._webp", "PIL._imagingft", "PIL._imagingcms", "PIL._imagingtk", "PIL._imagingmorph"),
    *("PIL.AvifImagePlugin", "PIL.WebPImagePlugin", "PIL.ImageFont", "PIL.ImageCms", "PIL.ImageTk", "PIL.ImageQt"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
]

# Qt reads and writes PNG by itself. Every plugin that is left out saves the libraries behind it too.
_QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland(-generic)?|offscreen|windows|cocoa)\."
    r"|(imageformats|iconengines)/(lib)?qsvg"
    r"|platformthemes/libqxdgdesktopportal"
    r"|platforminputcontexts/lib(compose|ibus)"
    r"|wayland-shell-integration/libxdg-shell"
    r"|wayland-decoration-client/"
)
_UNUSED_FILES = re.compile(r"PySide6/(Qt/)?translations/|opengl32sw\.dll|pyqtgraph/colors/maps/|\.pyi$")
_STRIPPED = re.compile(r"libllvmlite|libpython|lib-dynload/|^numba/.*\.so$")

# PyInstaller expects these of every desktop. Qt links to them even offscreen, and a bare system has none.
# They only pass calls on, and EcoLab loads no graphics driver that they could disagree with.
_LINUX_LIBRARIES = ("libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1")


def used_plugins(binaries: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [entry for entry in binaries if _QT_PLUGINS.search(Path(entry[0]).as_posix())]


def used_files(entries: list[tuple[str, str, str]]) -> list[tuple[str, str, str]]:
    return [entry for entry in entries if not _UNUSED_FILES.search(Path(entry[0]).as_posix())]


def extra_libraries() -> list[tuple[str, str, str]]:
    if sys.platform != "linux":
        return []
    import PySide6

    plugin = Path(PySide6.__file__).parent / "Qt" / "plugins" / "platforms" / "libqxcb.so"
    found = dict(re.findall(r"(\S+) => (/.*) \(0x", subprocess.check_output(["ldd", plugin], text=True)))
    return [(name, found[name], "BINARY") for name in _LINUX_LIBRARIES]


def trimmed(entries: list[tuple[str, str, str]], folder: Path) -> list[tuple[str, str, str]]:
    """On Linux. Few libraries are stripped, since strip can ruin one that a wheel has had patched."""
    if sys.platform != "linux":
        return entries
    folder.mkdir(parents=True, exist_ok=True)
    result, first_copies = [], dict[bytes, str]()
    for name, source, kind in entries:
        if kind != "SYMLINK" and _STRIPPED.search(name):
            subprocess.run(["strip", "--strip-unneeded", "-o", copy := folder / Path(name).name, source], check=True)
            source = str(copy)
        elif kind != "SYMLINK" and "libicudata" in name:
            source = str(unicode_data.slimmed(Path(source), folder))
        elif kind != "SYMLINK" and ".libs/" in name:  # numpy and scipy each bring Fortran's run-time library
            first = first_copies.setdefault(hashlib.sha256(Path(source).read_bytes()).digest(), name)
            source, kind = (source, kind) if first == name else (f"../{first}", "SYMLINK")
        result.append((name, source, kind))
    return result

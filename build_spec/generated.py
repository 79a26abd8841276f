"""The parts of the bundle that are made while it is built: the compiled kernels and the icon."""

import os
import struct
import subprocess
import sys
from pathlib import Path

from ecolab import locations
from ecolab.engine.compile import cache


def shipped_kernels(folder: Path) -> list[tuple[str, str]]:
    """As PyInstaller's `datas`. numba picks its processor once, so another process compiles them."""
    target = cache.baseline()
    if not target:
        return []
    settings = {"NUMBA_CPU_NAME": target.name, "NUMBA_CPU_FEATURES": target.features, "ECOLAB_CACHE": str(folder)}
    program = "from ecolab.engine.compile.warm_up import warm_up; warm_up(lambda done, total: None)"
    subprocess.run([sys.executable, "-c", program], env=os.environ | settings, check=True)
    name = cache.folder_name(target.name, target.features)
    return [(str(folder / name), f"ecolab/engine/{cache.SHIPPED.name}/{name}")]


def icon(folder: Path) -> str:
    """Windows' .ico and macOS's .icns are each a short header before a PNG."""
    from PySide6.QtCore import Qt
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    folder.mkdir(parents=True, exist_ok=True)
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(locations.resources() / "icons" / "ecolab.svg")).render(painter)
    image.save(str(folder / "ecolab.png"))
    png = (folder / "ecolab.png").read_bytes()
    (folder / "ecolab.ico").write_bytes(struct.pack("<3H4B2H2I", 0, 1, 1, 0, 0, 0, 0, 1, 32, len(png), 22) + png)
    (folder / "ecolab.icns").write_bytes(struct.pack(">4sI4sI", b"icns", len(png) + 16, b"ic08", len(png) + 8) + png)
    return str(folder / ("ecolab.icns" if sys.platform == "darwin" else "ecolab.ico"))

"""Writes frames as an animated GIF, or as numbered PNG files. It holds two frames at a time, however many there are.

Frames are arrays of height × width × 3 bytes. Nothing appears at the path unless every frame has been written.
"""

import mmap
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from ecolab.errors import EcolabError
from ecolab.files.text import why_unwritable, write_atomically

FRAMES_A_SECOND = 20  # a GIF counts in hundredths of a second, and players slow down any that is much quicker
_LAST_PAUSE = 1000  # milliseconds before it starts again
_UNCHANGED = 255  # the colour that lets the frame before show through


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        with tempfile.TemporaryFile(dir=path.parent):  # so that a wrong folder is found before the frames are made
            pass
        yield
    except OSError as error:
        raise EcolabError(f"Cannot write {path}: {why_unwritable(error)}") from None


def write_gif(frames: Iterable[np.ndarray], path: Path) -> None:
    """It plays over and over. Pillow's own `save` would keep every frame in memory, so they are encoded one by one."""
    with _writing(path), tempfile.TemporaryFile(dir=path.parent) as file:
        earlier, waiting, duration = None, None, 0
        for frame in frames:
            if waiting is not None and not np.array_equal(frame, waiting):
                _add_frame(file, waiting, earlier, duration)
                earlier, duration = waiting, 0
            waiting, duration = frame, duration + 1000 // FRAMES_A_SECOND
        if waiting is None:
            raise EcolabError("An animation needs at least one frame.")
        _add_frame(file, waiting, earlier, duration + _LAST_PAUSE)
        file.write(b";")
        file.flush()
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            write_atomically(path, whole)  # type: ignore[arg-type]


def _add_frame(file: IO[bytes], frame: np.ndarray, earlier: np.ndarray | None, duration: int) -> None:
    """Only what has changed is written, so the file is small and still parts do not flicker between palettes."""
    from PIL import GifImagePlugin, Image

    changed = np.ones(frame.shape[:2], bool) if earlier is None else (frame != earlier).any(axis=2)
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    indices = np.full(changed[box].shape, _UNCHANGED, np.uint8)
    indices[changed[box]], palette = _quantised(frame[changed])
    image = Image.fromarray(indices)
    image.putpalette(palette.ljust(768, b"\0"))
    if earlier is None:
        file.writelines(GifImagePlugin.getheader(image.copy(), info={"loop": 0})[0])
    corner = int(columns[0]), int(rows[0])
    settings = {"duration": duration, "disposal": 1, "transparency": _UNCHANGED, "include_color_table": True}
    file.writelines(pieces := GifImagePlugin.getdata(image, corner, **settings))
    pieces.clear()  # Pillow keeps the list until the next collection of garbage


def _quantised(pixels: np.ndarray) -> tuple[np.ndarray, bytes]:
    """The commonest colours stay exact. Otherwise a line that has moved on would leave a trace on the paper."""
    from PIL import Image

    codes, which, counts = np.unique(pixels @ np.array([65536, 256, 1]), return_inverse=True, return_counts=True)
    colours = np.column_stack([codes >> 16, codes >> 8 & 255, codes & 255]).astype(np.uint8)
    common = np.argsort(-counts)[:128]
    others = Image.fromarray(colours[None]).quantize(_UNCHANGED - len(common), Image.Quantize.MEDIANCUT)
    indices = np.array(others)[0] + np.uint8(len(common))
    indices[common] = np.arange(len(common))
    return indices[which], colours[common].tobytes() + bytes(others.getpalette() or ())[: 3 * (256 - len(common))]


def write_numbered_frames(frames: Iterable[np.ndarray], folder: Path) -> None:
    """As frame-0.png, frame-1.png and so on, which is what LaTeX's \\animategraphics reads. The folder must be new."""
    from PIL import Image

    if os.path.lexists(folder):
        raise EcolabError(f"{folder} exists already. Choose another name, or remove that folder.")
    partial = folder.with_name(f".ecolab-{secrets.token_hex(4)}.tmp")
    with _writing(folder), tempfile.TemporaryDirectory() as scratch:
        for index, frame in enumerate(frames):
            Image.fromarray(frame).save(Path(scratch, f"frame-{index}.png"), "PNG", compress_level=3)
        try:
            partial.mkdir()
            for each in Path(scratch).iterdir():
                shutil.move(each, partial)
            partial.rename(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)

"""A page as a PNG, SVG or PDF file. It needs no window and no display."""

import sys
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QMimeData, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from ecolab.document import lab_progress
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files.text import write_atomically
from ecolab.pages.builder import PageBuilder
from ecolab.pages.registry import page_of
from ecolab.pages.requests import Request, Same
from ecolab.plot.marks import Density, Heat
from ecolab.ui.canvas import drawing
from ecolab.ui.canvas.caption import Caption
from ecolab.ui.canvas.layout import Layout, lay_out
from ecolab.ui.canvas.painting import paint_vectors
from ecolab.ui.canvas.raster import Raster
from ecolab.ui.theme import Theme, ensure_a_font, theme_for

SUFFIXES = (".png", ".svg", ".pdf")
_PNG_DENSITY = 2
SMALLEST, LARGEST = 200, 4000


class Settings(NamedTuple):
    size: tuple[int, int] = (800, 600)
    dark: bool = False
    equations: bool = False


@lru_cache(maxsize=1)  # kept for the next size of the same figure
def _builder_for(_document: Same) -> PageBuilder:
    return PageBuilder()


def export_figure(document: Document, path: Path, settings: Settings) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise EcolabError(f"Cannot tell what kind of picture {path} should be. End its name in .png, .svg or .pdf.")
    write_atomically(path, _encoded(document, path.suffix.lower(), settings))


def image_of(document: Document, settings: Settings) -> QImage:
    image = _drawn(document, ".png", settings, QBuffer())
    assert isinstance(image, QImage)
    return image


def for_the_clipboard(document: Document, settings: Settings) -> QMimeData:
    """As pixels, and as vectors for a program that takes them."""
    content = QMimeData()
    content.setImageData(image_of(document, settings))
    content.setData("image/svg+xml", _encoded(document, ".svg", settings))
    return content


def _encoded(document: Document, suffix: str, settings: Settings) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if isinstance(device := _drawn(document, suffix, settings, buffer), QImage):
        device.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _drawn(document: Document, suffix: str, settings: Settings, buffer: QBuffer) -> QPaintDevice:
    if not all(SMALLEST <= side <= LARGEST for side in settings.size):
        raise EcolabError(f"Each side of the picture must be from {SMALLEST} to {LARGEST} points.")
    if not QApplication.instance():
        QApplication(["ecolab", "-platform", "offscreen"] if sys.platform.startswith("linux") else ["ecolab"])
        ensure_a_font()
    device = _device(suffix, QSize(*map(int, settings.size)), buffer)
    with QPainter(device) as painter:
        paint_figure(painter, document, settings, as_vectors=suffix != ".png")
    return device


def paint_figure(painter: QPainter, document: Document, settings: Settings, as_vectors: bool) -> None:
    size, theme = settings.size, theme_for(settings.dark)
    if "plots" in lab_progress.hidden(document):
        raise EcolabError("The figure stays hidden until this step of the lab is done.")
    caption = Caption(document.model, size, theme) if settings.equations else None
    height = size[1] - caption.height if caption else size[1]
    layouts = _lay_out(document, (size[0], height), theme)
    painter.fillRect(0, 0, *size, QColor(theme.paper))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if caption:
        caption.paint(painter, height)
    for layout in layouts:
        paint_plot(painter, layout, as_vectors)


def _device(suffix: str, size: QSize, buffer: QBuffer) -> QPaintDevice:
    if suffix == ".png":
        image = QImage(size * _PNG_DENSITY, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_DENSITY)
        return image
    if suffix == ".svg":
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setSize(size)
        svg.setViewBox(QRect(0, 0, size.width(), size.height()))
        svg.setTitle("Portrait")
        svg.setDescription("Drawn by EcoLab")
        return svg
    pdf = QPdfWriter(buffer)
    pdf.setResolution(72)
    pdf.setPageSize(QPageSize(QSizeF(size), QPageSize.Unit.Point, matchPolicy=QPageSize.SizeMatchPolicy.ExactMatch))
    pdf.setPageMargins(QMarginsF())
    pdf.setCreator("EcoLab")
    return pdf


def _lay_out(document: Document, size: tuple[int, int], theme: Theme) -> list[Layout]:
    def layouts(sampled_for: tuple[int, int]) -> list[Layout]:
        request = Request(document, sampled_for, for_export=True)
        content = _builder_for(Same(document)).build_in_full(request, page_of(document))
        if content.error:
            raise EcolabError(content.error)
        return lay_out(content.rows, QRectF(0, 0, *size), theme, {})

    first = layouts(size)
    # A frame depends on the ticks and the legend, so a plot that is sampled for its frame is built once to learn them.
    for sampled in (layout for layout in first if layout.plot.screen):
        pairs = zip(first, layouts(sampled.screen.size), strict=True)
        return [replace(again, held_frame=layout.frame) for layout, again in pairs]
    return first


def paint_plot(painter: QPainter, layout: Layout, as_vectors: bool, density: float = _PNG_DENSITY) -> None:
    lines = drawing.primitives(layout, [*layout.plot.backdrop, *layout.plot.marks])
    if as_vectors:
        paint_vectors(painter, lines, layout.placement_of_lines, layout.frame)
    else:
        raster = Raster()
        raster.draw(lines, layout.placement_of_lines, layout.frame, density, layout.theme.paper)
        raster.paint(painter)
    for mark in layout.plot.marks:
        if isinstance(mark, Density | Heat):  # a million points would choke a vector file
            drawing.paint_picture(painter, layout, drawing.picture(layout, mark, density))
    layout.axes_and_legend.paint(painter)
    drawing.paint_top(painter, layout, shows_choice=False)

"""A page as a PNG, SVG or PDF file. It needs no window and no display."""

import sys
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QMimeData, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from ecolab.analysis.equilibria import FULL_BUDGET
from ecolab.errors import EcolabError
from ecolab.files.document import Document
from ecolab.files.text import write_atomically
from ecolab.pages.registry import PLANE, page_of
from ecolab.ui import layers
from ecolab.ui.caption import Caption
from ecolab.ui.figure import Furniture
from ecolab.ui.marks import Mark, Placement, Raster, paint_vectors
from ecolab.ui.plot_drawing import drawings
from ecolab.ui.theme import Theme, ensure_a_font, theme_for
from ecolab.workspace.boards.builder import BoardBuilder
from ecolab.workspace.boards.parts import Board, Density, Heat
from ecolab.workspace.findings import all_findings
from ecolab.workspace.labs import course
from ecolab.workspace.requests import Request
from ecolab.workspace.scene import SceneBuilder

SUFFIXES = (".png", ".svg", ".pdf")
_PNG_DENSITY = 2
SMALLEST, LARGEST = 200, 4000


class Settings(NamedTuple):
    size: tuple[int, int] = (800, 600)
    dark: bool = False
    equations: bool = False


_last: list[Board] = []  # kept for the next size of the same figure


def _board(document: Document) -> Board:
    if not _last or _last[0].document is not document:
        _last[:] = [BoardBuilder().build(Request(document, at_rest=True), page=page_of(document))]
    return _last[0]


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
    if "plots" in course.hidden(document):
        raise EcolabError("The figure stays hidden until this step of the lab is answered.")
    board = None if page_of(document) is PLANE else _board(document)
    if board and board.error:
        raise EcolabError(board.error)
    painter.fillRect(0, 0, *size, QColor(theme.paper))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if settings.equations:
        caption = Caption(document.model, size, theme)
        size = size[0], size[1] - caption.height
        caption.paint(painter, size[1])
    if board:
        _paint_board(painter, board, size, theme, as_vectors)
    else:
        _paint(painter, document, size, theme, as_vectors)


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


def _paint(painter: QPainter, document: Document, size: tuple[int, int], theme: Theme, as_vectors: bool) -> None:
    # The margins depend on the ticks and the legend, so the scene is built once to learn them.
    builder = SceneBuilder(FULL_BUDGET)
    scene = builder.build(Request(document, size))
    frame = Furniture.of(scene, all_findings(scene), theme, scene.screen.region.plot_box).frame(*size)
    scene = builder.build(Request(document, (round(frame.width()), round(frame.height()))))
    findings = all_findings(scene)
    furniture = Furniture.of(scene, findings, theme, scene.screen.region.plot_box)
    placement = Placement(frame.left(), frame.bottom())
    marks = [*layers.backdrop(scene, findings, theme), *layers.marks(scene, findings, theme)]
    _paint_marks(painter, marks, frame, theme, as_vectors)
    furniture.paint(painter, frame)
    layers.paint_points(painter, scene, theme, placement, frame, chosen=False)


def _paint_board(painter: QPainter, board: Board, size: tuple[int, int], theme: Theme, as_vectors: bool) -> None:
    for drawing in drawings(board.rows, QRectF(0, 0, *size), theme):
        _paint_marks(painter, list(drawing.marks()), drawing.frame, theme, as_vectors)
        for mark in drawing.plot.marks:
            if isinstance(mark, Density | Heat):  # a million points would choke a vector file
                drawing.paint_picture(painter, drawing.picture(mark, _PNG_DENSITY))
        drawing.paint_furniture(painter)
        drawing.paint_points(painter, chosen=False)


def _paint_marks(painter: QPainter, marks: list[Mark], frame: QRectF, theme: Theme, as_vectors: bool) -> None:
    placement = Placement(frame.left(), frame.bottom())
    if as_vectors:
        paint_vectors(painter, marks, placement, frame)
    else:
        raster = Raster()
        raster.draw(marks, placement, frame, _PNG_DENSITY, theme.paper)
        raster.paint(painter)

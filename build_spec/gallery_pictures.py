"""Draws the gallery's pictures with the engine: python -m build_spec.gallery_pictures [MODEL ...]"""

import sys
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtWidgets import QApplication

from ecolab.files import catalogue, gallery_index, opening
from ecolab.pages.builder import PageBuilder
from ecolab.pages.registry import page_of
from ecolab.pages.requests import Request
from ecolab.plot.marks import Graph, Heat, Label, Mark
from ecolab.plot.plot import Plot
from ecolab.ui.canvas import drawing
from ecolab.ui.canvas.layout import Layout
from ecolab.ui.canvas.painting import paint_vectors
from ecolab.ui.theme import Theme, ensure_a_font, theme_for

_SHRINK = 0.7  # it is drawn larger and reduced, since the window's lines and markers would crowd so small a plot
_MARGIN = 12
_COLOURS = 48
_WHOLE = QRectF(0, 0, *(round(side / _SHRINK) for side in gallery_index.PICTURE_SIZE))
_FRAME = _WHOLE.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
_CLEAREST = ("Cobweb", "Size against time", "Sizes against time")  # otherwise the page's first


def _plot_of(entry: catalogue.Entry) -> Plot:
    """From the model's first page, without its words, which could not be read at this size."""
    document = opening.open_source(entry.name).document
    request = Request(document, _FRAME.size().toSize().toTuple(), for_export=True)  # type: ignore[arg-type]
    plots = {plot.name: plot for row in PageBuilder().build_in_full(request, page_of(document)).rows for plot in row}
    usual = next(name for name in (*_CLEAREST, *plots) if name in plots)
    plot = plots[gallery_index.pictured_plot(entry) or usual]
    return replace(plot, caption="", marks=[_unlabelled(m) for m in plot.marks if not isinstance(m, Label)])


def _unlabelled(mark: Mark) -> Mark:
    if isinstance(mark, Graph):
        return mark._replace(edges=[edge._replace(label="") for edge in mark.edges])
    return mark


def _drawn(plot: Plot, theme: Theme) -> QImage:
    layout = Layout(plot, _WHOLE, theme, held_frame=_FRAME)
    image = QImage(QSize(*gallery_index.PICTURE_SIZE) * 2, QImage.Format.Format_RGB32)
    image.fill(QColor(theme.paper))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(2 * _SHRINK, 2 * _SHRINK)
        if not plot.bare:
            painter.setPen(QColor(theme.flow))
            painter.drawPolyline([_FRAME.topLeft(), _FRAME.bottomLeft(), _FRAME.bottomRight()])
        for mark in plot.marks:
            if isinstance(mark, Heat):
                drawing.paint_picture(painter, layout, drawing.picture(layout, mark, 2))
        lines = drawing.primitives(layout, [*plot.backdrop, *plot.marks])
        paint_vectors(painter, lines, layout.placement_of_lines, _FRAME)
        drawing.paint_top(painter, layout, shows_choice=False)
    return image


def _with_few_colours(image: QImage) -> QImage:
    """A quarter of the size on disk. Each colour in turn is the one that is worst served, counting its pixels."""
    colours, counts = np.unique(np.frombuffer(image.constBits(), np.uint32), return_counts=True)
    channels = colours.view(np.uint8).reshape(-1, 4).astype(float)
    table, errors = [], np.full(len(colours), 1e9)
    for _ in range(_COLOURS):
        worst = np.argmax(errors * np.sqrt(counts))
        table.append(int(colours[worst]))
        errors = np.minimum(errors, np.linalg.norm(channels - channels[worst], axis=1))
    return image.convertToFormat(QImage.Format.Format_Indexed8, table)


def pictures_of(entry: catalogue.Entry) -> dict[bool, QImage]:
    """By whether the theme is dark."""
    plot = _plot_of(entry)
    return {dark: _with_few_colours(_drawn(plot, theme_for(dark))) for dark in (False, True)}


def main(names: list[str]) -> None:
    QApplication(["ecolab", "-platform", "offscreen"])
    ensure_a_font()
    for entry in (catalogue.entries()[name] for name in names or catalogue.entries()):
        for dark, image in pictures_of(entry).items():
            path = gallery_index.picture(entry, dark)
            path.parent.mkdir(exist_ok=True)
            image.save(str(path), quality=0)  # for a PNG, the tightest packing


if __name__ == "__main__":
    main(sys.argv[1:])

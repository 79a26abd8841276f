"""The equations and the parameters' values, set under an exported figure."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from ecolab.explain.reasoning.prose import svg_of
from ecolab.formatting import number
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name
from ecolab.model.text.equations import equations
from ecolab.model.text.latex import with_greek
from ecolab.ui.theme import Theme
from ecolab.ui.widgets.paragraph import in_colour

_MOST_FORMULAS = 12
_MARGIN, _GAP, _SCALE = 14, 36, 0.85


class Caption:
    """Formulas flow in rows. It is shrunk if it would take more than two fifths of the height."""

    def __init__(self, model: Model, size: tuple[int, int], theme: Theme) -> None:
        self._theme, formulas = theme, equations(model.system)
        self._formulas = [in_colour(each, theme.ink) for each in map(svg_of, formulas[:_MOST_FORMULAS]) if each]
        values = [
            f"{with_greek(display_name(name))}\u00a0=\u00a0{number(value, 6)}"
            for name, value in model.parameters.items()
        ]
        missing = len(formulas) - len(self._formulas)
        self._words = ",   ".join([*values[:60], "…"] if len(values) > 60 else values)
        if missing:
            self._words += f"   ({missing} more equations are left out)"
        self._zoom = next(
            (zoom for zoom in (1, 0.85, 0.7, 0.55) if self._lay_out(size[0] / zoom) * zoom <= 0.4 * size[1]), 0.4
        )
        self.height = round(self._lay_out(size[0] / self._zoom) * self._zoom)

    def _lay_out(self, width: float) -> float:
        rows, room = [list[QRectF]()], width - 2 * _MARGIN
        for formula in self._formulas:
            box = formula.viewBoxF().size() * min(_SCALE, room / formula.viewBoxF().width())
            if rows[-1] and rows[-1][-1].right() + _GAP + box.width() > room:
                rows.append([])
            rows[-1].append(QRectF(rows[-1][-1].right() + _GAP if rows[-1] else 0, 0, box.width(), box.height()))
        top, self._boxes = 6.0, []
        for row in filter(None, rows):
            height = max(box.height() for box in row)
            self._boxes += [
                box.translated((width - row[-1].right()) / 2, top + (height - box.height()) / 2) for box in row
            ]
            top += height + 6
        self._flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
        needed = QFontMetricsF(self._theme.font(13)).boundingRect(QRectF(0, 0, room, 0), self._flags, self._words)
        self._words_box = QRectF(_MARGIN, top, room, needed.height())
        return self._words_box.bottom() + 8

    def paint(self, painter: QPainter, top: float) -> None:
        painter.save()
        painter.translate(0, top)
        painter.scale(self._zoom, self._zoom)
        for formula, box in zip(self._formulas, self._boxes, strict=True):
            formula.render(painter, box)
        painter.setFont(self._theme.font(13))
        painter.setPen(QColor(self._theme.ink))
        painter.drawText(self._words_box, self._flags, self._words)
        painter.restore()

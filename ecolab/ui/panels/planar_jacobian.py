"""The linearisation of an equilibrium in two variables: its Jacobian, eigenvalues and their diagrams."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ecolab.explain import glossary
from ecolab.explain.reasoning.disturbances import eigenvalue_meaning, jacobian_entry_meaning
from ecolab.explain.sentences.meaning import Meaning
from ecolab.formatting import complex_number, number
from ecolab.pages.content import Linearised
from ecolab.ui.canvas.painting import Backdrop
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.explained import Explained
from ecolab.ui.glossary.linked_text import Link, meaning_among, paint_links
from ecolab.ui.panels.small_plots import EigenvaluePlot, TraceDeterminantPlot, UnitCirclePlot
from ecolab.ui.theme import Theme, unshaped
from ecolab.ui.widgets.basic import column

_MIDDLE = Qt.AlignmentFlag.AlignVCenter
_BESIDE = {"Jacobian": 0.5, "eigenvalues": 2, "eigenvectors": 4}  # the row of each name that has its values beside it
_ABOVE = "trace", "determinant", "discriminant"  # these share two rows


class _Cell(NamedTuple):
    name: str
    place: int  # among the values of that name
    meaning: Callable[[], Meaning | None]


def _defined(term: str) -> Meaning | None:
    return entry.meaning if (entry := glossary.entry_for(term)) else None


@lru_cache(maxsize=2)
def _on_the_panel(theme: Theme) -> Theme:
    return replace(theme, paper=theme.panel)


class _Numbers(Explained):
    """One widget paints them all, so that a slider lays nothing out."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._cells = controller, list[_Cell]()
        self._names = Backdrop()  # under a slider only the values change
        self._laid_out: tuple[object, list[QRectF]] = None, []
        self.shown: dict[str, list[str]] = {}
        self.setAccessibleName(", ".join((*_BESIDE, *_ABOVE)))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._measure()

    def _measure(self) -> None:
        metrics = QFontMetricsF(self.font())
        self._line, self._left = round(metrics.height()) + 2, max(map(metrics.horizontalAdvance, _BESIDE)) + 10
        self.setFixedHeight(8 * self._line + 3)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._measure()

    def show_linearised(self, shown: Linearised) -> None:
        model, chosen, linear = shown.model, shown.equilibrium, shown.equilibrium.linear
        values = linear.eigenvalues.tolist()
        vectors = ["(" + ", ".join(map(complex_number, vector)) + ")" for vector in linear.eigenvectors.tolist()]
        self.shown = {
            "Jacobian": [number(entry) for entry in linear.jacobian.ravel().tolist()],
            "eigenvalues": [f"λ{k} = {complex_number(value)}" for k, value in zip("₁₂", values, strict=True)],
            "eigenvectors": [*vectors, "no second one"][:2],
            "trace": [number(linear.trace)],
            "determinant": [number(linear.determinant)],
            "discriminant": [number(linear.discriminant)],
        }
        self._cells = [
            *(_Cell("Jacobian", k, partial(jacobian_entry_meaning, model, chosen, *divmod(k, 2))) for k in range(4)),
            *(_Cell("eigenvalues", k, partial(eigenvalue_meaning, model, values[k])) for k in range(2)),
            *(_Cell("eigenvectors", k, partial(_defined, "eigenvector")) for k in range(2)),
            *(_Cell(name, 0, partial(_defined, name)) for name in _ABOVE),
        ]
        self.setAccessibleDescription("; ".join(", ".join(words) for words in self.shown.values()))
        self.update()

    def _box_of_name(self, name: str) -> QRectF:
        if name in _BESIDE:
            return QRectF(
                0, round(_BESIDE[name] * self._line) + (1 if name == "Jacobian" else 4), self._left, self._line
            )
        width = (self.width() - self._left) / 2
        left = 0 if name == _ABOVE[0] else self._left + (_ABOVE.index(name) - 1) * width
        return QRectF(round(left), 6 * self._line + 4, width if left else self._left, self._line)

    def box_of(self, name: str, place: int = 0) -> QRectF:
        """Of one value."""
        label, width = self._box_of_name(name), self.width() - self._left
        if name in _ABOVE:
            return label.translated(0, self._line - 1)
        if name == "Jacobian":
            half = min(width, 13.0 * self._line) / 2
            return QRectF(self._left + place % 2 * half, 1 + place // 2 * self._line, half, self._line)
        return QRectF(self._left, label.top() + place * self._line, width, self._line)

    def _boxes(self) -> list[QRectF]:
        if (key := (self.width(), self._line, len(self._cells))) != self._laid_out[0]:
            self._laid_out = key, [self.box_of(cell.name, cell.place) for cell in self._cells]
        return self._laid_out[1]

    def _links(self) -> list[Link]:
        metrics, links = QFontMetricsF(self.font()), []
        for name in (*_BESIDE, *_ABOVE):
            if entry := glossary.entry_for(name):
                size = QSizeF(metrics.horizontalAdvance(name), round(metrics.ascent()) + 3)
                links.append((QRectF(self._box_of_name(name).topLeft(), size), entry))
        return links

    def meaning_at(self, position: QPointF) -> Meaning | None:
        cell = next((cell for cell in self._cells if self.box_of(cell.name, cell.place).contains(position)), None)
        return cell.meaning() if cell else meaning_among(self._links(), position)

    def _paint_names(self, painter: QPainter) -> None:
        theme = self._controller.theme
        painter.setFont(self.font())
        painter.setPen(QColor(theme.muted))
        for name in (*_BESIDE, *_ABOVE):
            painter.drawText(self._box_of_name(name), _MIDDLE, name)
        paint_links(painter, self._links(), QPointF(), QColor(theme.muted), set())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(QPen(QColor(theme.ink), 1))
        matrix = self.box_of("Jacobian", 0).united(self.box_of("Jacobian", 3)).adjusted(0, 0, -1, -1)
        top, bottom = matrix.top(), matrix.bottom()
        for x, serif in ((matrix.left(), 4), (matrix.right(), -4)):
            painter.drawPolyline(
                [QPointF(x + serif, top), QPointF(x, top), QPointF(x, bottom), QPointF(x + serif, bottom)]
            )

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, font = self._controller.theme, unshaped(self.font())
        with QPainter(self) as painter:
            ground = _on_the_panel(theme)
            self._names.paint(painter, QRectF(self.rect()), ground, self._line, self._paint_names)
            painter.setPen(QColor(theme.ink))
            painter.setFont(font)
            for (name, place, _), box in zip(self._cells, self._boxes(), strict=True):
                across = Qt.AlignmentFlag.AlignHCenter if name == "Jacobian" else Qt.AlignmentFlag.AlignLeft
                words = self.shown[name][place]
                if len(words) * 0.45 * self._line > box.width():  # measuring is slow, so only if it may not fit
                    words = QFontMetricsF(font).elidedText(words, Qt.TextElideMode.ElideRight, box.width())
                painter.drawText(box, _MIDDLE | across, words)


class PlanarJacobian(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.numbers = _Numbers(controller)
        self.plots = EigenvaluePlot(controller), TraceDeterminantPlot(controller), UnitCirclePlot(controller)
        self.setLayout(column(self.numbers, *self.plots))

    def show_linearised(self, shown: Linearised) -> None:
        self.numbers.show_linearised(shown)
        for plot in self.plots:
            plot.setVisible(shown.of_a_map == isinstance(plot, UnitCirclePlot))
            plot.show_linearised(shown)

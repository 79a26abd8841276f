"""The linearisation of an equilibrium in two variables: its Jacobian, eigenvalues and their diagrams."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ecolab.explain import glossary
from ecolab.explain.reasoning.disturbances import eigenvalue_meaning, jacobian_entry_meaning
from ecolab.explain.sentences.meaning import Meaning
from ecolab.formatting import complex_number, number
from ecolab.pages.content import Linearised
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.explained import Explained
from ecolab.ui.glossary.linked_text import Link, meaning_among, paint_links
from ecolab.ui.panels.small_plots import EigenvaluePlot, TraceDeterminantPlot, UnitCirclePlot
from ecolab.ui.widgets.basic import column

_ROWS = {"Jacobian": 0.5, "eigenvalues": 2, "eigenvectors": 4, "trace": 6, "determinant": 7, "discriminant": 8}
_MIDDLE = Qt.AlignmentFlag.AlignVCenter


class _Cell(NamedTuple):
    row: int
    words: str
    meaning: Callable[[], Meaning | None]
    column: int | None = None  # of the matrix


def _defined(term: str) -> Meaning | None:
    return entry.meaning if (entry := glossary.entry_for(term)) else None


class _Numbers(Explained):
    """One widget paints them all, so that a slider lays nothing out."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self._cells = controller, list[_Cell]()
        self.shown: dict[str, list[str]] = {}
        self.setAccessibleName(", ".join(_ROWS))
        self._measure()

    def _measure(self) -> None:
        metrics = QFontMetricsF(self.font())
        self._line, self._left = round(metrics.height()) + 2, max(map(metrics.horizontalAdvance, _ROWS)) + 10
        self.setFixedHeight(9 * self._line + 4)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._measure()

    def show_linearised(self, shown: Linearised) -> None:
        model, linear = shown.model, shown.equilibrium.linear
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
            _Cell(k // 2, words, partial(jacobian_entry_meaning, model, shown.equilibrium, *divmod(k, 2)), k % 2)
            for k, words in enumerate(self.shown["Jacobian"])
        ]
        for name in list(_ROWS)[1:]:
            for k, words in enumerate(self.shown[name]):
                own = (
                    partial(eigenvalue_meaning, model, values[k]) if name == "eigenvalues" else partial(_defined, name)
                )
                self._cells.append(_Cell(int(_ROWS[name]) + k, words, own))
        self.setAccessibleDescription("; ".join(", ".join(words) for words in self.shown.values()))
        self.update()

    def box_of(self, row: float, column: int | None = None) -> QRectF:
        top, width = row * self._line + (4 if row >= 2 else 1), self.width() - self._left
        if column is None:
            return QRectF(self._left, top, width, self._line)
        half = min(width, 13.0 * self._line) / 2
        return QRectF(self._left + column * half, top, half, self._line)

    def _links(self) -> list[Link]:
        metrics, links = QFontMetricsF(self.font()), []
        for name, row in _ROWS.items():
            if entry := glossary.entry_for(name):
                top = round(self.box_of(row).top()) + 1
                links.append((QRectF(0, top, metrics.horizontalAdvance(name), round(metrics.ascent()) + 2), entry))
        return links

    def meaning_at(self, position: QPointF) -> Meaning | None:
        cell = next((cell for cell in self._cells if self.box_of(cell.row, cell.column).contains(position)), None)
        return cell.meaning() if cell else meaning_among(self._links(), position)

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, metrics = self._controller.theme, QFontMetricsF(self.font())
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.muted))
            for name, row in _ROWS.items():
                painter.drawText(QRectF(0, round(self.box_of(row).top()), self._left, self._line), _MIDDLE, name)
            paint_links(painter, self._links(), QPointF(), QColor(theme.muted), set())
            painter.setPen(QPen(QColor(theme.ink), 1))
            for cell in self._cells:
                box = self.box_of(cell.row, cell.column)
                across = Qt.AlignmentFlag.AlignLeft if cell.column is None else Qt.AlignmentFlag.AlignHCenter
                words = metrics.elidedText(cell.words, Qt.TextElideMode.ElideRight, box.width())
                painter.drawText(box, _MIDDLE | across, words)
            matrix = self.box_of(0, 0).united(self.box_of(1, 1)).adjusted(0, 0, -1, -1)
            for x, serif in ((matrix.left(), 4), (matrix.right(), -4)):
                ends = [
                    (x + serif, matrix.top()),
                    (x, matrix.top()),
                    (x, matrix.bottom()),
                    (x + serif, matrix.bottom()),
                ]
                painter.drawPolyline([QPointF(*end) for end in ends])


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

"""The Jacobian of an equilibrium in three variables or more, with its eigenvalues in the complex plane."""

from bisect import bisect

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from ecolab.explain.reasoning.disturbances import jacobian_entry_meaning
from ecolab.explain.sentences.meaning import Meaning
from ecolab.formatting import number
from ecolab.model.text.characters import display_name
from ecolab.pages.content import Linearised
from ecolab.ui.controller import Controller
from ecolab.ui.glossary.explained import Explained
from ecolab.ui.glossary.linked_text import Words
from ecolab.ui.panels.small_plots import EigenvaluePlot, UnitCirclePlot
from ecolab.ui.widgets.basic import MUTED, column, scrolling

_MOST_VARIABLES = 30
_GAP = 9.0  # pixels between columns
_STYLES = ((13, 4), (12, 3), (11, 3))  # the size of type and the digits, tried in turn until the matrix fits


class _Entries(Explained):
    """One widget paints every cell, so that a slider lays nothing out."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._shown: Linearised | None = None
        self.cells: list[list[str]] = []  # the first row and column are the names
        self._font, self._edges, self._line = QFont(), [0.0], 1.0
        self.setAccessibleName("Jacobian")

    def show_matrix(self, shown: Linearised, room: int) -> None:
        names = [display_name(name)[:8] for name in shown.model.variables]
        self._shown = shown
        for size, digits in _STYLES:
            rows = zip(names, shown.equilibrium.jacobian.tolist(), strict=True)
            self.cells = [["", *names], *([name, *(number(x, digits) for x in row)] for name, row in rows)]
            self._font = self._controller.theme.font(size)
            metrics = QFontMetricsF(self._font)
            widths = [max(map(metrics.horizontalAdvance, own)) + _GAP for own in zip(*self.cells, strict=True)]
            if sum(widths) + 4 <= room:
                break
        spare, self._edges = max(0.0, room - 4 - sum(widths)) / len(names), [0.0, widths[0]]
        for width in widths[1:]:
            self._edges.append(self._edges[-1] + width + spare)
        self._line = metrics.height() + 3
        self.setMinimumSize(int(sum(widths)) + 4, int(self._line * len(self.cells)) + 3)
        self.setAccessibleDescription("; ".join(", ".join(row[1:]) for row in self.cells[1:]))
        self.update()

    def meaning_at(self, position: QPointF) -> Meaning | None:
        row, column, size = (
            int(position.y() / self._line) - 1,
            bisect(self._edges, position.x()) - 2,
            len(self.cells) - 1,
        )
        if not self._shown or not (0 <= row < size and 0 <= column < size):
            return None
        return jacobian_entry_meaning(self._shown.model, self._shown.equilibrium, row, column)

    def paintEvent(self, _event: QPaintEvent) -> None:
        if not self.cells:
            return
        theme, edges = self._controller.theme, self._edges
        with QPainter(self) as painter:
            painter.setFont(self._font)
            for i, row in enumerate(self.cells):
                for j, words in enumerate(row):
                    painter.setPen(QColor(theme.ink if i and j else theme.muted))
                    cell = QRectF(edges[j], i * self._line, edges[j + 1] - edges[j], self._line)
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, words)
            painter.setPen(QPen(QColor(theme.ink), 1))
            top, bottom = int(self._line) + 0.5, int(self._line * len(self.cells)) + 0.5
            for x, serif in ((int(edges[1]) + 0.5, 4), (int(edges[-1]) + 0.5, -4)):
                ends = [(x + serif, top), (x, top), (x, bottom), (x + serif, bottom)]
                painter.drawPolyline([QPointF(*end) for end in ends])


class JacobianPanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__(visible=False)
        self._shown: Linearised | None = None
        self.title, self.entries = Words(role=MUTED), _Entries(controller)
        self._area = scrolling(column(self.entries))
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._plane, self._circle = EigenvaluePlot(controller), UnitCirclePlot(controller)
        self.setLayout(column(self.title, self._area, self._plane, self._circle, spacing=4))

    def show_linearised(self, shown: Linearised | None) -> None:
        self._shown = shown if shown and shown.equilibrium.linear.exists else None
        self.setVisible(self._shown is not None)
        if not self._shown:
            return
        self._show_entries(self._shown)
        for plot in (self._plane, self._circle):
            plot.setVisible(self._shown.of_a_map == (plot is self._circle))
            plot.show_linearised(self._shown)

    def _show_entries(self, shown: Linearised) -> None:
        fits = len(shown.model.variables) <= _MOST_VARIABLES
        title = "Jacobian within the level" if shown.equilibrium.within_level else "Jacobian"
        self.title.show_text(title if fits else "The Jacobian is too large to show.")
        self._area.setVisible(fits)
        if fits:
            self.entries.show_matrix(shown, self.width())
            too_wide = self.entries.minimumWidth() > self.width()
            bar = self._area.horizontalScrollBar().sizeHint().height() if too_wide else 0
            self._area.setFixedHeight(self.entries.minimumHeight() + bar)

    def showEvent(self, _event: object) -> None:
        if self._shown:
            self._show_entries(self._shown)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        """Only the columns follow the width. A change of height here could keep the dock's scroll area resizing."""
        if self._shown and len(self._shown.model.variables) <= _MOST_VARIABLES:
            self.entries.show_matrix(self._shown, self.width())

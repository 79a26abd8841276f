"""A document's presets and menus, and the small plot of a menu's function."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QLabel, QWidget

from ecolab.document import lab_progress, presets
from ecolab.document.document import Choice
from ecolab.formatting import number
from ecolab.model.text.characters import display_name
from ecolab.ui.canvas.painting import Placement, Strokes, paint_vectors
from ecolab.ui.controller import Controller
from ecolab.ui.theme import Theme
from ecolab.ui.widgets.basic import MUTED, Line, Menu, Text, column, holder, row

_OFF_PRESET = "Pick a preset to go back to a known regime."
_OUTDATED = "These presets were made for the model as it was before your changes."


class _Note(Text):
    """As tall as the tallest note, or the sliders would jump as the first one moved.

    The height is asked of it. Set from a resize, it would send the scroll area between two widths for ever.
    """

    def __init__(self) -> None:
        super().__init__(" ", MUTED)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._room: tuple[list[str], Theme] | None = None
        self._heights: dict[int, int] = {}

    def make_room(self, notes: list[str], theme: Theme) -> None:
        if (notes, theme) != self._room:
            self._room, self._heights = (notes, theme), {}
            self.updateGeometry()

    def heightForWidth(self, width: int) -> int:
        if self._room and width not in self._heights:
            metrics, wrapped = QFontMetrics(self._room[1].font(13)), int(Qt.TextFlag.TextWordWrap)
            self._heights[width] = max(
                metrics.boundingRect(0, 0, width, 0, wrapped, note).height() for note in self._room[0]
            )
        return self._heights.get(width, 0) + 2


class Presets(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.menu = Menu("Preset")
        self.menu.setPlaceholderText("Your own values")
        self.menu.activated.connect(self._on_picked)
        self._note = _Note()
        self.setLayout(column(row(QLabel("Preset"), self.menu), self._note, spacing=4))
        controller.document_changed.connect(self.refresh)
        controller.theme_changed.connect(self.refresh)

    def _on_picked(self, index: int) -> None:
        preset = self._controller.document.presets[index]
        self._controller.edit("pick a preset", lambda document: presets.with_preset(document, preset), reframe=True)

    def refresh(self) -> None:
        document = self._controller.document
        current = None if document.described else next(iter(presets.matching_presets(document)), None)
        self.menu.show_items([p.name for p in document.presets], document.presets.index(current) if current else -1)
        notes = [_OUTDATED] if document.described else [_OFF_PRESET, *(p.note[:600] for p in document.presets)]
        self._note.make_room(notes, self._controller.theme)
        self._note.show_text(current.note or " " if current else _OUTDATED if document.described else _OFF_PRESET)
        self.setVisible(bool(document.presets) and not lab_progress.hidden(document))  # a note tells the outcome


class ResponsePlot(QWidget):
    def __init__(self, controller: Controller, choice: str) -> None:
        super().__init__()
        self._controller, self._choice = controller, choice
        self.setAccessibleName(f"Plot of {choice}")
        self.setFixedSize(104, 84)
        controller.content_changed.connect(self.update)

    def paintEvent(self, _event: QPaintEvent) -> None:
        content, theme = self._controller.content, self._controller.theme
        response = content.responses.get(self._choice) if content else None
        if not content or not response or not np.isfinite(response.values).any():
            return
        finite = response.values[np.isfinite(response.values)]
        low, high = min(0.0, finite.min()), max(0.0, finite.max())
        frame = QRectF(self.rect()).adjusted(8, 18, -8, -17)
        curve = np.column_stack([np.linspace(0, 1, len(response.values)), (response.values - low) / (high - low or 1)])
        variable = display_name(content.model.variables[response.variable])
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.paper))
            painter.setPen(QPen(QColor(theme.muted), 1))
            painter.drawPolyline([frame.topLeft(), frame.bottomLeft(), frame.bottomRight()])
            font = theme.font()
            font.setPixelSize(10)
            painter.setFont(font)
            painter.drawText(QPointF(4, 12), f"{display_name(response.name)}({variable}), to {number(high, 2)}")
            below = QRectF(4, frame.bottom() + 2, frame.width() + 8, 14)
            painter.drawText(below, Qt.AlignmentFlag.AlignRight, f"{variable}, to {number(response.inputs[-1], 2)}")
            placement = Placement(frame.left(), frame.bottom(), frame.width(), frame.height())
            paint_vectors(painter, [Strokes(curve, QColor(theme.preview), 2)], placement, frame)


class Choices(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._choices: tuple[Choice, ...] = ()
        self.menus: dict[str, Menu] = {}
        self._content = QWidget()
        self._layout = column(self._content)
        self.setLayout(self._layout)
        controller.setup_changed.connect(self.refresh)

    def refresh(self) -> None:
        document = self._controller.document
        if document.choices != self._choices:
            self._rebuild(document.choices)
        for choice in document.choices:
            options, chosen = list(choice.options), presets.chosen_option(document, choice)
            self.menus[choice.name].show_items(options, options.index(chosen) if chosen else -1)
        self.setVisible(bool(document.choices))
        for menu in self.menus.values():
            menu.setEnabled(not lab_progress.pending(document))

    def _rebuild(self, choices: tuple[Choice, ...]) -> None:
        self._choices, self.menus = choices, {choice.name: Menu(choice.name) for choice in choices}
        menus = column(spacing=1)
        for choice in choices:
            menu = self.menus[choice.name]
            menu.setPlaceholderText("As typed")
            menu.textActivated.connect(lambda option, choice=choice: self._pick(choice, option))
            menus.addWidget(Line(choice.name))
            menus.addWidget(menu)
        content = holder(
            row(menus, *(ResponsePlot(self._controller, choice.name) for choice in choices if choice.plot))
        )
        self._layout.replaceWidget(self._content, content)
        self._content.hide()
        self._content.deleteLater()
        self._content = content

    def _pick(self, choice: Choice, option: str) -> None:
        self._controller.edit(f"pick {option}", lambda document: presets.with_option(document, choice, option))

"""A slider, a number box and an editable range for each parameter."""

import html
import math
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QColor, QFont, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import QLabel, QSlider, QToolButton, QWidget

from ecolab.analysis.bifurcations.results import Event
from ecolab.document import edits, lab_progress, sliders
from ecolab.document.sliders import Slider
from ecolab.errors import EcolabError
from ecolab.formatting import number
from ecolab.model.model import interval
from ecolab.model.text.characters import display_name
from ecolab.ui.controller import Controller
from ecolab.ui.widgets.basic import MUTED, Line, NumberBox, Text, column, icon, row

_MOST_ROWS = 60


class _Track(QSlider):
    jumped = Signal(float)
    ticks: Sequence[tuple[int, Event]] = ()  # bifurcations, by position
    tick_colour = ""

    def place_of(self, position: int) -> float:
        return 7 + (self.width() - 14) * position / self.maximum()

    def _tick_at(self, x: float) -> Event | None:
        position, found = min(self.ticks, key=lambda tick: abs(self.place_of(tick[0]) - x), default=(0, None))
        return found if abs(self.place_of(position) - x) <= 4 else None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.ticks:
            with QPainter(self) as painter:
                for position, _ in self.ticks:
                    painter.fillRect(round(self.place_of(position)) - 1, 0, 2, self.height(), QColor(self.tick_colour))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            tick = self._tick_at(event.pos().x())
            self.setToolTip(f"{tick.name}, at {number(tick.value, 5)}" if tick else "")
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click on the track takes the handle there and goes on as a drag, as Qt does for the middle button."""
        middle = Qt.MouseButton.MiddleButton
        if event.button() == Qt.MouseButton.LeftButton:
            handle, tick = self.place_of(self.value()), self._tick_at(event.position().x())
            if tick:
                self.jumped.emit(tick.value)  # and the handle, now under the pointer, can be dragged on
                handle = event.position().x()
            if abs(event.position().x() - handle) > 7:
                place = event.position(), event.globalPosition()
                event = QMouseEvent(event.type(), *place, middle, middle, event.modifiers())
        super().mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        super().wheelEvent(event) if self.hasFocus() else event.ignore()


class ParameterRow(QWidget):
    def __init__(self, controller: Controller, slider: Slider) -> None:
        super().__init__()
        self._controller, self._name = controller, slider.name
        self._slider: Slider | None = None
        name = slider.name
        stem, _, index = map(html.escape, display_name(name)[:16].partition("_"))
        label = QLabel(f"{stem}<sub>{index}</sub>" if index else stem, textFormat=Qt.TextFormat.RichText)
        font = QFont()
        font.setBold(True)
        label.setFont(font)
        self._description = Line(role=MUTED)
        self.value = NumberBox(f"Value of {name}")
        self.low, self.high = NumberBox(f"Lowest {name}", 4, 4), NumberBox(f"Highest {name}", 4, 4)
        self.low.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.track = _Track(Qt.Orientation.Horizontal, maximum=sliders.POSITIONS, singleStep=10, pageStep=100)
        self.track.setAccessibleName(f"Slider for {name}")
        self.track.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.reset = QToolButton(autoRaise=True, accessibleName=f"Reset {name}")
        self.setLayout(
            column(
                row(label, self._description, self.reset, self.value, spacing=5),
                row(self.low, self.track, self.high, spacing=2),
                spacing=0,
            )
        )
        self.track.valueChanged.connect(self._on_slid)
        self.track.sliderReleased.connect(controller.session.end_gesture)
        self.track.jumped.connect(self._on_typed)
        self.value.entered.connect(self._on_typed)
        self.low.entered.connect(lambda low: self._on_range(self.low, low, None))
        self.high.entered.connect(lambda high: self._on_range(self.high, None, high))
        self.reset.clicked.connect(
            lambda: controller.edit(f"reset {name}", lambda d: edits.reset_parameters(d, [name]))
        )
        controller.theme_changed.connect(self._on_theme)
        self._on_theme()

    def _on_theme(self) -> None:
        theme = self._controller.theme
        self.reset.setIcon(icon("reset", theme.muted))
        self.track.tick_colour = theme.separatrix
        palette = theme.palette()
        palette.setColor(QPalette.ColorRole.Base, theme.panel)
        palette.setColor(QPalette.ColorRole.Text, theme.muted)
        for end in (self.low, self.high):
            end.setFrame(False)
            end.setFont(theme.font(11))
            end.setPalette(palette)

    def show_ticks(self, slider: Slider, events: Sequence[Event]) -> None:
        ticks = [
            (slider.position_of(event.value), event) for event in events if slider.low <= event.value <= slider.high
        ]
        if ticks != list(self.track.ticks):
            self.track.ticks = ticks
            self.track.update()

    def show_slider(self, slider: Slider, altered: bool, locked: bool) -> None:
        if slider == self._slider and self.isEnabled() != locked:
            return
        earlier, self._slider = self._slider, slider
        if not earlier or replace(earlier, value=slider.value) != slider or self.isEnabled() == locked:
            self._show_all_but_the_value(slider, locked)
        self.value.show_value(slider.value)
        if slider.value_at(self.track.value()) != slider.value:
            self.track.blockSignals(True)
            self.track.setValue(slider.position)
            self.track.blockSignals(False)
        self.reset.setVisible(altered)

    def _show_all_but_the_value(self, slider: Slider, locked: bool) -> None:
        self.setEnabled(not locked)
        self.setToolTip("Locked until this step of the lab is answered" if locked else "")
        self._description.show_text(slider.description if slider.in_use else f"{slider.description} (unused)".strip())
        for box, end in ((self.low, slider.low), (self.high, slider.high)):
            box.show_value(end)
            box.setToolTip("Type to change the range" + (" (logarithmic)" if slider.logarithmic else ""))
        self.track.setSingleStep(math.ceil(sliders.POSITIONS / (slider.high - slider.low)) if slider.whole else 10)
        self.track.setEnabled(slider.in_use)
        self.reset.setToolTip(f"Reset to {number(slider.default)}")

    def _on_slid(self, position: int) -> None:
        assert self._slider
        name, value = self._name, self._slider.value_at(position)
        self._controller.edit(
            f"change {name}",
            lambda d: edits.set_parameter(d, name, value),
            ("slide", name),
            held=self.track.isSliderDown(),
        )

    def _on_typed(self, value: float) -> None:
        name = self._name
        if self._slider and self._slider.whole and value % 1:
            self.value.refuse(f"{display_name(name)} sets the model's size, so it must be a whole number.")
            return
        self._controller.edit(f"change {name}", lambda document: edits.set_parameter_and_range(document, name, value))

    def _on_range(self, box: NumberBox, low: float | None, high: float | None) -> None:
        assert self._slider
        name = self._name
        try:
            ends = interval(
                (self._slider.low if low is None else low, self._slider.high if high is None else high), name
            )
        except EcolabError as error:
            box.refuse(str(error))
        else:
            self._controller.edit(f"change the range of {name}", lambda d: edits.set_range(d, name, *ends))


class Parameters(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.rows: dict[str, ParameterRow] = {}
        self._rows = column(spacing=5)
        self._note = Text(role=MUTED)
        self.setLayout(column(self._rows, self._note))
        controller.document_changed.connect(self._on_document)
        controller.landmarks_changed.connect(self._on_document)
        self._on_document()

    def _on_document(self) -> None:
        document = self._controller.document
        every = sliders.sliders(document)
        shown, locked = every[:_MOST_ROWS], lab_progress.locked(document)
        if [slider.name for slider in shown] != list(self.rows):
            old, self.rows = self.rows, {}
            for index, slider in enumerate(shown):
                kept = slider.name in old
                self.rows[slider.name] = old.pop(slider.name) if kept else ParameterRow(self._controller, slider)
                self._rows.removeWidget(self.rows[slider.name])
                self._rows.insertWidget(index, self.rows[slider.name])
            for unused in old.values():
                unused.hide()
                unused.deleteLater()
        for slider in shown:
            self.rows[slider.name].show_slider(
                slider, slider.value != slider.default or slider.name in document.ranges, slider.name in locked
            )
            self.rows[slider.name].show_ticks(
                slider,
                () if lab_progress.hidden(document) else self._controller.landmarks.along(document.model, slider.name),
            )
        note = f"Only the first {_MOST_ROWS} parameters have sliders." if len(every) > len(shown) else ""
        self._note.show_text(note if every else "This model has no parameters. A line such as r = 1 makes one.")

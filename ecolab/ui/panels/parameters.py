"""A row for each parameter: its name, meaning and value, over a slider that can play and whose range can be typed."""

import html
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QLabel, QSlider, QToolButton, QWidget

from ecolab.analysis.bifurcations.results import Event
from ecolab.document import edits, lab_progress, sliders
from ecolab.document.sliders import Slider
from ecolab.errors import EcolabError
from ecolab.formatting import number
from ecolab.model.model import interval
from ecolab.model.text.characters import display_name
from ecolab.model.text.latex import with_greek
from ecolab.ui.commands.actions import switch
from ecolab.ui.controller import Controller
from ecolab.ui.panels.slider_player import SliderPlayer, playable
from ecolab.ui.theme import Theme
from ecolab.ui.widgets.basic import MUTED, Line, NumberBox, Text, column, icon, row

_MOST_ROWS = 60
_BUTTON = 22
_icon = lru_cache(maxsize=8)(icon)  # every row has the same few


def _style_of(theme: Theme) -> str:
    """A number reads as plain text until it is pointed at, so that a long list of sliders stays calm."""
    return f"""
        QLineEdit {{ background: transparent; color: {theme.ink}; border: 1px solid transparent; border-radius: 4px;
                     padding: 0; min-height: 18px; }}
        QLineEdit[isEnd="true"], QLineEdit:disabled {{ color: {theme.muted}; }}
        QLineEdit:hover {{ background: {theme.paper}; border-color: {theme.rule}; }}
        QLineEdit:focus {{ background: {theme.paper}; border-color: {theme.accent}; color: {theme.ink}; }}
    """


def _small_button(name: str) -> QToolButton:
    button = QToolButton(autoRaise=True, accessibleName=name, iconSize=QSize(14, 14))
    button.setFixedSize(_BUTTON, _BUTTON)
    button.setStyleSheet("QToolButton { padding: 0; min-width: 0; min-height: 0; }")
    return button


class _Track(QSlider):
    jumped = Signal(float)
    played = Signal()
    touched = Signal()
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
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space and not event.modifiers():
            if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
                self.played.emit()
            event.accept()  # ahead of the window's own use of the key
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click on the track takes the handle there and goes on as a drag, as Qt does for the middle button."""
        self.touched.emit()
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
    def __init__(self, controller: Controller, slider: Slider, player: SliderPlayer) -> None:
        super().__init__()
        self._controller, self._name, self._player = controller, slider.name, player
        self._slider: Slider | None = None
        name = slider.name
        stem, _, index = map(html.escape, with_greek(display_name(name))[:16].partition("_"))
        label = QLabel(f"{stem}<sub>{index}</sub>" if index else stem, textFormat=Qt.TextFormat.RichText)
        font = QFont()
        font.setBold(True)
        label.setFont(font)
        self._description = Line(role=MUTED)
        self.value = NumberBox(f"Value of {name}")
        self.low, self.high = NumberBox(f"Lowest {name}", 4, 4), NumberBox(f"Highest {name}", 4, 4)
        self.high.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self.track = _Track(Qt.Orientation.Horizontal, maximum=sliders.POSITIONS, singleStep=10, pageStep=100)
        self.track.setAccessibleName(f"Slider for {name}")
        self.track.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.reset, self.play = _small_button(f"Reset {name}"), _small_button(f"Play {name}")
        self.play.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Space on the slider does the same
        for end in (self.low, self.high):
            end.setProperty("isEnd", True)
        heading = row(label, self._description, self.reset, self.value, spacing=4)
        heading.addStrut(_BUTTON)  # so that the row keeps its height when the reset button comes
        self.setLayout(column(heading, row(self.play, self.low, self.track, self.high, spacing=1), spacing=0))
        self.play.clicked.connect(self._on_played)
        self.track.played.connect(self._on_played)
        self.track.touched.connect(player.stop)
        player.changed.connect(self._show_playing)
        self.value.textChanged.connect(self._fit_the_value)
        self.value.installEventFilter(self)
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
        self.reset.setIcon(_icon("reset", theme.muted))
        self.track.tick_colour = theme.separatrix
        self.value.setFont(theme.font(13, bold=True))
        self._fit_the_value()
        for box in (self.value, self.low, self.high):
            box.setStyleSheet(_style_of(theme))
        for end in (self.low, self.high):
            end.setFont(theme.font(11))
        self._show_playing()

    def _fit_the_value(self) -> None:
        """A short number leaves its room to the description. There are just two widths, so that little moves."""
        characters = 5 if len(self.value.text()) <= 5 else 8
        if (width := self.value.fontMetrics().horizontalAdvance("0" * characters) + 8) != self.value.maximumWidth():
            self.value.setFixedWidth(width)

    def _show_playing(self) -> None:
        theme, is_playing = self._controller.theme, self._player.playing == self._name
        self.play.setIcon(_icon("pause", theme.accent) if is_playing else _icon("play", theme.muted))
        self.play.setToolTip("Pause (Space)" if is_playing else "Move this slider to and fro (Space)")

    def _on_played(self) -> None:
        self.track.setFocus()  # which also enters a number that is half typed
        self._player.toggle(self._name)

    def eventFilter(self, _box: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and self._player.playing == self._name:
            self._player.stop()  # or it would write over what is being typed
        return False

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
        self.setToolTip("Locked until this step of the lab is done" if locked else "")
        self._description.show_text(slider.description if slider.in_use else f"{slider.description} (unused)".strip())
        for box, end in ((self.low, slider.low), (self.high, slider.high)):
            box.show_value(end)
            box.setToolTip("Type to change the range" + (" (logarithmic)" if slider.logarithmic else ""))
        self.track.setSingleStep(math.ceil(sliders.POSITIONS / (slider.high - slider.low)) if slider.whole else 10)
        self.track.setEnabled(slider.in_use)
        self.play.setEnabled(slider.in_use)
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
        self._subject: object = None
        self.player = SliderPlayer(controller, self)
        self.play = switch(self, "Pla&y the slider", self._play_the_likeliest)
        self.player.changed.connect(lambda: self.play.setChecked(bool(self.player.playing)))
        controller.setup_changed.connect(self._on_setup)
        self._on_setup()
        self._rows = column(spacing=7)
        self._note = Text(role=MUTED)
        self.setLayout(column(self._rows, self._note))
        controller.document_changed.connect(self._on_document)
        controller.landmarks_changed.connect(self._on_document)
        self._on_document()

    def _on_setup(self) -> None:
        self.play.setEnabled(bool(playable(self._controller.document)))

    def _play_the_likeliest(self, _checked: bool) -> None:
        """The one that has the keyboard, or else one that has been moved, or else the first."""
        document, focus = self._controller.document, self.window().focusWidget()
        names = [slider.name for slider in playable(document) if slider.name in self.rows]
        ranked = max(
            names, key=lambda name: (self.rows[name].isAncestorOf(focus), name in document.parameters), default=""
        )
        self.player.toggle(self.player.playing or ranked)

    def _on_document(self) -> None:
        document = self._controller.document
        subject = document.model.system, document.parameters, document.ranges, document.lab, self._controller.landmarks
        if subject == self._subject and not document.lab:  # as after a click on the plot
            return
        self._subject = subject
        every = sliders.sliders(document)
        shown, locked = every[:_MOST_ROWS], lab_progress.locked(document)
        if [slider.name for slider in shown] != list(self.rows):
            old, self.rows = self.rows, {}
            for index, slider in enumerate(shown):
                kept = slider.name in old
                self.rows[slider.name] = (
                    old.pop(slider.name) if kept else ParameterRow(self._controller, slider, self.player)
                )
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

"""The commands for what is drawn, and how much of it is in view."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from ecolab.document import edits, lab_progress, sliders
from ecolab.document.document import FLOW_STYLES, Document
from ecolab.kinds import kind_of
from ecolab.model.text.characters import display_name
from ecolab.pages.page import Tool
from ecolab.pages.registry import chart_of
from ecolab.ui.commands.actions import command, describe, fill, offer, switch
from ecolab.ui.commands.base import Commands
from ecolab.ui.commands.option_commands import OptionCommands
from ecolab.ui.controller import Controller
from ecolab.ui.editors.number_dialog import NumberDialog
from ecolab.ui.widgets.basic import as_menu_text

_FLOWS = dict(zip(FLOW_STYLES, ("Flow as &arrows", "Flow as &streamlines", "No &flow"), strict=True))
_RUNS = {count: f"{count:,} runs" for count in (10, 100, 500, 2000, 10_000, 100_000)}


def _named(names: Sequence[str]) -> dict[str, str]:
    return {name: as_menu_text(display_name(name)) or "None" for name in names}


class ViewCommands(Commands):
    def __init__(self, owner: QWidget, controller: Controller, zoom: Callable[[float], None]) -> None:
        super().__init__(owner, controller)
        self.options = OptionCommands(owner, controller)
        self.flows, self.runs = self._choices("flow", _FLOWS), self._choices("runs", _RUNS)
        layer_menu = fill(QMenu("&Layers", owner), [*self.flows.values(), None, *self.options.layers])
        describe(layer_menu.menuAction(), "layers", "Choose what is drawn: arrows, nullclines, basins…")
        self.slopes = switch(owner, "&Slope field", self._set_slopes)
        self.reseed = command(
            owner, "N&ew seed", self._reseed, "R", tip="Run again with other random numbers", icon="dice"
        )
        self.exact_seed = command(owner, "Type the seed…", self._type_seed)
        runs_menu = fill(QMenu("R&uns", owner), [*self.runs.values(), None, self.exact_seed])
        self.sweep_menu, self.second_menu = QMenu("Para&meter", owner), QMenu("Secon&d parameter", owner)
        self.sweep_menu.aboutToShow.connect(self._list_parameters)
        self.second_menu.aboutToShow.connect(self._list_second_parameters)
        self.logarithmic = [switch(owner, "", partial(self._set_logarithmic, index)) for index in range(2)]
        tip = "Keep these curves, to compare as you move a slider"
        self.pin = switch(owner, "&Pin a faint copy", self._pin, "G", tip=tip, icon="pin")
        self.fit = command(owner, "&Fit view", self._fit, "Ctrl+0", tip="Zoom to show all that is drawn", icon="fit")
        # The window passes Home on to it. As a shortcut, it would be taken from sliders and lists.
        self.reset = command(owner, "&Reset view", self._reset, "H", "Ctrl+Shift+0")
        describe(self.reset, "home", "Undo all panning and zooming", "Home or H")
        self.exact_view = command(owner, "&Type the view…", self._type_view)
        self.zoom_in = command(owner, "Zoom &in", lambda: zoom(1.4), QKeySequence.StandardKey.ZoomIn, "Ctrl+=")
        self.zoom_out = command(owner, "Zoom &out", lambda: zoom(1 / 1.4), QKeySequence.StandardKey.ZoomOut)
        self.variable_menus = [QMenu(title, owner) for title in ("&First axis", "&Second axis", "T&hird axis")]
        for slot, menu in enumerate(self.variable_menus):
            menu.aboutToShow.connect(partial(self._list_variables, slot))
        self.axis_menu = fill(QMenu("&Axes", owner), [*self.variable_menus, *self.logarithmic, None, self.exact_view])
        self.layer_menu = layer_menu
        self.choosers: list[QAction | QMenu] = [self.sweep_menu, self.second_menu, *self.options.tools, runs_menu]
        self.entries = [
            *(layer_menu, *self.choosers, self.slopes, self.reseed, self.axis_menu, self.pin),
            *(None, self.zoom_in, self.zoom_out, self.fit, self.reset),
        ]
        self._part_of(Tool.LAYERS, layer_menu)
        self._part_of(Tool.PARAMETER, self.sweep_menu)
        self._part_of(Tool.SECOND_PARAMETER, self.second_menu)
        self._part_of(Tool.SLOPES, self.slopes)
        self._part_of(Tool.RUNS, runs_menu)
        self._part_of(Tool.SEED, self.reseed)
        self._part_of(Tool.AXES, self.axis_menu)
        self._part_of(Tool.CHOOSE_TWO_VARIABLES, *self.variable_menus[:2])
        self._part_of(Tool.CHOOSE_A_THIRD, self.variable_menus[2])
        self._part_of(Tool.PIN, self.pin)
        self._part_of(Tool.TYPE_VIEW, self.exact_view)
        self._part_of(Tool.FIT_VIEW, self.fit)
        self._part_of(Tool.ZOOM, self.zoom_in, self.zoom_out)
        self._part_of(Tool.RESET_VIEW, self.reset)

    def _choices(self, setting: str, texts: dict) -> dict[object, QAction]:
        group = QActionGroup(self._owner)
        return {
            value: group.addAction(switch(self._owner, text, lambda _, value=value: self._display(setting, value)))  # type: ignore[misc]
            for value, text in texts.items()
        }

    def show_document(self, document: Document, tools: Tool) -> None:
        self.show_tools(tools)
        self.options.show_document(document)
        display, model = document.display, document.model
        for choices, value in ((self.flows, display.flow), (self.runs, display.runs)):
            for each, action in choices.items():
                action.setChecked(each == value)
        hidden = lab_progress.hidden(document)
        for action in (*self.flows.values(), self.slopes):
            action.setEnabled("flow" not in hidden)
        self.flows["streamlines"].setEnabled(kind_of(model).differential and "flow" not in hidden)
        self.pin.setEnabled(not hidden)
        self.slopes.setChecked(display.flow != "none")
        self.pin.setChecked(document.ghost is not None)
        texts = [f"Logarithmic {as_menu_text(display_name(name))} axis" for name in model.variables[:2]]
        if kind_of(model).staged:
            texts = ["Logarithmic axis"]
        elif len(model.variables) > 2:
            texts = ["Logarithmic axes"]
        self.logarithmic[1].setVisible(len(texts) > 1)
        for action, text, name in zip(self.logarithmic, texts, model.variables, strict=False):
            action.setText(text)
            action.setChecked(name in display.logarithmic)

    def _set_slopes(self, on: bool) -> None:
        self._display("flow", "arrows" if on else "none")

    def _parameters(self) -> list[str]:
        return [slider.name for slider in sliders.sweepable(self._controller.document)[:60]]

    def _list_parameters(self) -> None:
        first = sliders.swept(self._controller.document).name
        offer(self.sweep_menu, _named(self._parameters()), first, partial(self._display, "swept"))

    def _list_second_parameters(self) -> None:
        document = self._controller.document
        names = [name for name in self._parameters() if name != sliders.swept(document).name]
        if chart_of(document):
            current = sliders.swept_pair(document)[1].name
        else:  # the page can do without one
            names, current = ["", *names], document.display.second
        offer(self.second_menu, _named(names), current, partial(self._display, "second"))

    def _list_variables(self, slot: int) -> None:
        document = self._controller.document

        def pick(name: str) -> None:
            self._controller.edit("change an axis", lambda d: edits.set_axis(d, slot, name))

        names = document.model.variables
        offer(self.variable_menus[slot], _named(names), names[edits.axes_of(document)[slot]], pick)

    def _reseed(self) -> None:
        self._display("seed", (self._controller.document.display.seed + 1) % 2**63)

    def _type_seed(self) -> None:
        def use(numbers: list[float]) -> None:
            self._display("seed", int(abs(numbers[0])) % 2**63)

        NumberDialog(self._owner, "The seed", {"Seed": self._controller.document.display.seed}, use).open()

    def _set_logarithmic(self, index: int, on: bool) -> None:
        names = self._controller.document.model.variables
        if len(names) > 2:  # they share the axis of the time series
            self._display("logarithmic", names if on else ())
        else:
            self._controller.edit("change an axis", lambda d: edits.set_logarithmic(d, names[index], on))

    def _pin(self, on: bool) -> None:
        self._controller.edit("pin the portrait" if on else "unpin", edits.pin_ghost if on else edits.remove_ghost)

    def _reset(self) -> None:
        self._controller.edit("reset the view", edits.reset_view, reframe=True)

    def _fit(self) -> None:
        content = self._controller.content
        if content and content.fitted_view and not self._controller.outdated:
            view = content.fitted_view()
            self._controller.edit("fit the view", lambda document: edits.set_view(document, view))

    def _type_view(self) -> None:
        if (shown := self._controller.content) and not self._controller.outdated:
            values = {
                f"{display_name(name)} {word}": end
                for name, ends in zip(shown.model.variables, shown.region.ranges, strict=True)
                for word, end in zip(("from", "to"), ends, strict=True)
            }
            NumberDialog(self._owner, "The view", values, self._set_view).open()

    def _set_view(self, ends: list[float]) -> None:
        changed = edits.set_view(self._controller.document, zip(ends[::2], ends[1::2], strict=True))
        self._controller.edit("change the view", lambda _: changed)

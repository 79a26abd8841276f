"""The commands for starts, interventions and playing."""

import math
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from ecolab.document import edits, lab_progress
from ecolab.document.document import Document
from ecolab.kinds import kind_of
from ecolab.model.text.characters import display_name
from ecolab.pages.page import Tool
from ecolab.ui.commands.actions import command, fill, switch
from ecolab.ui.commands.base import Commands
from ecolab.ui.controller import Controller
from ecolab.ui.editors.number_dialog import NumberDialog
from ecolab.ui.panels.orbit_bar import Player
from ecolab.ui.widgets.basic import icon


class OrbitCommands(Commands):
    def __init__(self, owner: QWidget, controller: Controller) -> None:
        super().__init__(owner, controller)
        tip = "Drag to start a row of orbits; Shift does this too"
        self.stroke = switch(owner, "Start orbits along a &stroke", None, "S", tip=tip)
        self.fill = command(
            owner, "&Fill with orbits", self._fill, "F", tip="Start orbits all over the view", icon="fill"
        )
        self.exact_start = command(owner, "&Type a start…", self._type_start, "Ctrl+T")
        self.backward = switch(owner, "&Backward in time too", partial(self._display, "backward"), "B")
        self.delete = command(owner, "&Delete the chosen orbit", self._delete, "Del", "Backspace")
        clear = self._edit("clear the orbits", edits.clear_starts)
        self.clear = command(
            owner, "&Clear orbits", clear, "Shift+Del", tip="Remove every orbit from the plot", icon="clear"
        )
        self.play = switch(owner, "&Play", None, "Space", tip="Move through time")
        self.play.toggled.connect(self._show_icons)
        self.stop = command(owner, "St&op", self._stop, "Esc", tip="Show the whole of time again")
        self.step = command(owner, "Step one &generation", self._advance, ".", short="Step", icon="step")
        self._player = Player(controller, self.play)
        self.next = command(owner, "&Next orbit", lambda: self._choose(1), "]")
        self.previous = command(owner, "P&revious orbit", lambda: self._choose(-1), "[")
        self.spell, self.removal = (
            command(owner, text, self._edit("add an intervention", partial(edits.add_intervention, removal=removal)))
            for text, removal in (("&Change a parameter for a while", False), ("&Remove a share of a population", True))
        )
        self.intervene = fill(QMenu("&Intervene", owner), [self.spell, self.removal])
        self.entries: list[QAction | QMenu | None] = [
            *(self.exact_start, self.stroke, self.fill, self.backward, self.intervene, None),
            *(self.next, self.previous, self.delete, self.clear, None, self.play, self.step, self.stop),
        ]
        self._part_of(Tool.BACKWARD, self.backward)
        self._part_of(Tool.FILL, self.fill)
        self._part_of(Tool.DELETE, self.clear, self.delete)
        self._part_of(Tool.STARTS, self.exact_start, self.next, self.previous)
        self._part_of(Tool.INTERVENE, self.intervene)
        self._part_of(Tool.PLAY, self.play, self.stop)
        controller.theme_changed.connect(self._show_icons)
        self._show_icons()

    def _show_icons(self) -> None:
        playing = "pause" if self.play.isChecked() else "play"
        for action, name in ((self.play, playing), (self.stop, "stop"), (self.delete, "delete")):
            action.setIcon(icon(name, self._controller.theme.ink))

    def show_document(self, document: Document, tools: Tool) -> None:
        self.show_tools(tools)
        model = document.model
        self.stroke.setVisible(Tool.STROKE in tools and not document.lab)  # a drag may be an answer there
        self.backward.setChecked(document.display.backward)
        self.backward.setEnabled(kind_of(model).differential)
        self.step.setVisible(Tool.PLAY in tools and not kind_of(model).differential)
        self.spell.setEnabled(len(model.parameters) > len(model.system.sizes))
        for action in (self.delete, self.clear, self.next, self.previous):
            action.setEnabled(bool(model.starts))
        self.clear.setEnabled(bool(model.starts) and "starts" not in lab_progress.locked(document))
        for action in (self.exact_start, self.fill):
            action.setEnabled("orbits" not in lab_progress.hidden(document))
        self.intervene.menuAction().setEnabled(not lab_progress.pending(document))
        playable = Tool.PLAY in tools and (bool(model.starts) or Tool.DELETE not in tools)  # other pages supply a start
        self.play.setEnabled(playable)
        if not playable and self._controller.time is not None:
            self._stop()

    def _fill(self) -> None:
        if not self._controller.content or self._controller.outdated:
            return
        starts = self._controller.content.filling()
        self._controller.edit(
            "fill the view", lambda d: edits.add_starts(d, [s for s in starts if s not in d.model.starts])
        )

    def _delete(self) -> None:
        if (chosen := self._controller.document.chosen_orbit) is not None:
            self._controller.edit("delete an orbit", lambda document: edits.delete_start(document, chosen))

    def _choose(self, by: int) -> None:
        document = self._controller.document
        if document.chosen_orbit is not None:
            self._controller.select(orbit=(document.chosen_orbit + by) % len(document.model.starts))

    def _advance(self) -> None:
        self.play.setChecked(False)
        time = math.floor(self._controller.time or 0) + 1
        self._controller.set_time(time if time <= self._controller.span else 0)

    def _stop(self) -> None:
        self.play.setChecked(False)
        self._controller.set_time(None)

    def _type_start(self) -> None:
        document = self._controller.document
        model, chosen = document.model, document.chosen_orbit
        start = (1.0,) * len(model.variables) if chosen is None else model.starts[chosen]
        values = {f"{display_name(name)}(0)": value for name, value in zip(model.variables, start, strict=True)}
        NumberDialog(self._owner, "Start an orbit", values, self._add_start).open()

    def _add_start(self, start: list[float]) -> None:
        self._controller.edit("add an orbit", lambda document: edits.add_starts(document, [start]))

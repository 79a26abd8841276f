"""Chooses one treatment or replicate, pools them, or gives each a fit of its own."""

from PySide6.QtCore import Signal

from ecolab.document.observations import Observations
from ecolab.ui.widgets.basic import Menu


class GroupMenu(Menu):
    chosen = Signal(object)  # the data, with that choice

    def __init__(self) -> None:
        super().__init__("Which treatments or replicates are fitted")
        self.setMinimumContentsLength(20)
        self._data: Observations | None = None
        self.activated.connect(self._emit)

    def show_data(self, data: Observations | None) -> None:
        self._data = data
        self.setVisible(bool(data and data.groups))
        if data and data.groups:
            names = list(data.groups)
            items = [f"Fit each of the {len(names)}, and compare", f"Pool all {len(names)}"]
            current = 2 + names.index(data.chosen) if data.chosen else 0 if data.compared else 1
            self.show_items([*items, *(f"Only {name}" for name in names)], current)

    def _emit(self, index: int) -> None:
        if data := self._data:
            self.chosen.emit(data.choosing(["", "", *data.groups][index], compared=index == 0))

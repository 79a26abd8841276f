"""Bringing counts into the document."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ecolab.analysis.fitting.problem import check_fittable
from ecolab.document import lab_progress
from ecolab.document.observations import Observations
from ecolab.errors import EcolabError
from ecolab.files import opening
from ecolab.files.tables.counts import headers
from ecolab.files.tables.counts.column_roles import Use
from ecolab.files.tables.counts.count_tables import Reading, read_counts, reading_of
from ecolab.files.tables.life.life_layout import is_life_table
from ecolab.files.tables.matrices import matrix_tables
from ecolab.files.tables.matrices.square_tables import LooksLikeCounts
from ecolab.files.tables.reader import Table
from ecolab.kinds import Ability, kind_of
from ecolab.pages.page import Tool
from ecolab.ui.commands.actions import command
from ecolab.ui.controller import Controller
from ecolab.ui.editors.data_preview import DataPreview
from ecolab.workspace import fitting


class DataCommands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller = window, controller
        self.columns = command(window, "&Match the columns…", self._rematch, short="Columns…")
        self.remove = command(
            window, "Remove the co&unts", lambda: controller.edit("remove the counts", fitting.detach)
        )

    def show_tools(self, tools: Tool) -> None:
        for action in (self.columns, self.remove):
            action.setVisible(Tool.FIT_BAR in tools)
            action.setEnabled(not lab_progress.pending(self._controller.document))

    def holds_counts(self, table: Table, source: str) -> bool:
        """Whether a table that has come unannounced is meant for this model, and is not a matrix or a life table."""
        model = self._controller.document.model
        if not kind_of(model).can(Ability.FIT) or is_life_table(table):
            return False
        try:
            reading = read_counts(table, source, model)
        except EcolabError:
            reading = None
        if reading and _is_headed_as_counts(reading):
            return True
        try:
            matrix_tables.document_of(table)
        except LooksLikeCounts:
            return True
        except EcolabError as error:
            oblong = 2 * len(table.rows) > 3 * max(map(len, table.rows), default=0) and "lx" not in str(error)
            return oblong or (reading is not None and "not square" in str(error))
        return False

    def take(self, table: Table, source: str | Path) -> None:
        model = self._controller.document.model
        check_fittable(model)
        reading = read_counts(table, str(source), model)

        def read_sheet(title: str) -> Reading:
            return read_counts(opening.open_table(Path(source), title), str(source), model)

        DataPreview(self._window, reading, self._attach, read_sheet).open()

    def _attach(self, data: Observations) -> None:
        self._controller.edit("add the counts", partial(fitting.attach, data=data), reframe=True)

    def _rematch(self) -> None:
        document = self._controller.document
        if data := document.data:
            reading = reading_of(fitting.rematched(data, document.model), document.model)
            DataPreview(self._window, reading, self._attach, before=data).open()


def _is_headed_as_counts(reading: Reading) -> bool:
    """Age is no time. A matrix has none, though its classes may be numbered, or named like the variables."""
    times = [reading.fields[k].header for k in reading.having(Use.TIME)]
    if not times or not reading.variables or re.match(r"(?i)(?:age|x)\b", times[0]):
        return False
    is_named = any(headers.match(each.header, reading.model.system) for each in reading.fields)
    return is_named or bool(reading.having(Use.NAMES)) or headers.says_time(times[0]) > 1

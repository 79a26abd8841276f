"""Remembers which model was open, for the next launch to resume."""

import contextlib

from PySide6.QtCore import QObject, QSettings

from ecolab import locations
from ecolab.errors import EcolabError
from ecolab.files import catalogue, opening
from ecolab.files.opening import Opened
from ecolab.files.tables import reader as tables
from ecolab.session import Session


def open_settings(owner: QObject | None = None) -> QSettings:
    return QSettings(str(locations.settings_folder() / "settings.ini"), QSettings.Format.IniFormat, owner)


def remember(settings: QSettings, session: Session) -> None:
    """A file's path or a built-in name. A table is not resumed, since how it was read is not in the file."""
    if path := session.path or session.source:
        is_table = path.suffix.lower() in tables.SUFFIXES or (not session.path and opening.holds_a_table(path))
        source = "" if is_table else str(path.absolute())
    else:
        built_in = (*catalogue.entries().values(), *catalogue.labs().values())
        source = next((entry.name for entry in built_in if entry.title == session.document.title), "")
    settings.setValue("last", source)


def resumed() -> Opened | None:
    """None if there is none, or it can no longer be opened."""
    with contextlib.suppress(EcolabError):
        if source := open_settings().value("last"):
            return opening.open_source(str(source))
    return None

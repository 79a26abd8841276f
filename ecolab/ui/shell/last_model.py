"""Remembers which model was open, for the next launch to resume."""

import contextlib
import hashlib
import json
from dataclasses import replace

from PySide6.QtCore import QObject, QSettings

from ecolab import locations
from ecolab.document import edits
from ecolab.document.document import Document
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
    document = session.document
    sliders = {"of": _model_in(document), "values": dict(document.model.parameters), "ranges": dict(document.ranges)}
    # A file that someone has saved since then has the last word.
    settings.setValue("sliders", "" if document.lab else json.dumps(sliders | {"file": session.fingerprint}))


def _model_in(document: Document) -> str:
    return hashlib.sha256(document.text.encode(errors="replace")).hexdigest()


def _with_sliders(opened: Opened, stored: str) -> Opened:
    """Where they were left, if the model's text is still the one that they were set in."""
    document = opened.document
    try:
        sliders = json.loads(stored)
        if (sliders["of"], sliders["file"]) != (_model_in(document), opened.fingerprint):
            return opened
        for name, (low, high) in sliders["ranges"].items():
            document = edits.set_range(document, name, float(low), float(high))
        for name, value in sliders["values"].items():
            if value != document.model.parameters.get(name):
                document = edits.set_parameter(document, name, float(value))
    except (EcolabError, ValueError, TypeError, KeyError, AttributeError):  # the settings may have been damaged
        return opened
    return replace(opened, document=document, unsaved=opened.path is not None and document != opened.document)


def resumed() -> Opened | None:
    """None if there is none, or it can no longer be opened."""
    with contextlib.suppress(EcolabError):
        if source := (settings := open_settings()).value("last"):
            return _with_sliders(opening.open_source(str(source)), str(settings.value("sliders", "")))
    return None

"""The built-in models and labs: one .ecolab file each. Listing them reads no model text, so it is quick."""

import contextlib
import tomllib
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path

from ecolab import locations
from ecolab.errors import EcolabError
from ecolab.files import text

FIRST_MODEL = "rosenzweig-macarthur"
_MOST_OWN = 300


@dataclass(frozen=True)
class Entry:
    name: str
    path: Path
    title: str
    group: str
    summary: str
    presets: tuple[str, ...] = ()
    order: float = 0


def _entry(path: Path) -> Entry:
    content = tomllib.loads(path.read_text("utf-8").partition("\n[[lab.steps]]")[0])  # steps are slow to read
    presets = tuple(preset["name"] for preset in content.get("presets", ()))
    return Entry(
        name=path.stem,
        path=path,
        title=content["title"],
        group=content["group"],
        summary=content["summary"],
        presets=presets,
        order=content["order"],
    )


def _shipped(folder: str) -> dict[str, Entry]:
    found = map(_entry, (locations.resources() / folder).glob("*.ecolab"))
    return {entry.name: entry for entry in sorted(found, key=lambda entry: entry.order)}


@cache
def entries() -> dict[str, Entry]:
    return _shipped("models")


@cache
def labs() -> dict[str, Entry]:
    return _shipped("labs")


def in_folder(folder: Path) -> list[Entry]:
    """A lecturer's own, one folder deep. Each is named by its path; one that is damaged says so when it is opened."""
    try:
        paths = sorted(
            path
            for pattern in ("*", "*/*")
            for path in islice(folder.glob(pattern), 5000)
            if path.suffix.lower() in (".ecolab", ".ode") and path.is_file()
        )
    except OSError:
        return []
    found = []
    for path in (path for path in paths[:_MOST_OWN] if not path.name.startswith(".")):
        content: dict[str, object] = {}
        with contextlib.suppress(EcolabError, ValueError, RecursionError):
            content = tomllib.loads(text.decode(text.read_bytes(path, 300_000), "")[0])
        work = content.get("work")
        if not isinstance(work, dict) or work.get("authoring"):  # a student's hand-in is not for picking
            title, summary = (" ".join(str(content.get(key, "")).split())[:300] for key in ("title", "summary"))
            title, summary = title[:80] or path.stem, summary or path.name
            found.append(Entry(name=str(path), path=path, title=title, group=path.parent.name, summary=summary))
    return sorted(found, key=lambda entry: (entry.path.parent != folder, entry.path))

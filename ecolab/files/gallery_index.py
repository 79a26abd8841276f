"""The question that each built-in model answers, the everyday words that find it, and its picture."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from ecolab import locations
from ecolab.files.catalogue import Entry

PICTURE_SIZE = (224, 126)  # in points; the files have twice as many pixels each way


@cache
def _index() -> dict[str, Any]:
    return tomllib.loads((locations.resources() / "gallery" / "index.toml").read_text("utf-8"))


def _about(entry: Entry, key: str) -> str:
    return str(_index()["models"].get(entry.name, {}).get(key, ""))


def first_models() -> list[str]:
    return list(_index()["first"])


def question(entry: Entry) -> str:
    return _about(entry, "question")


def own_words(entry: Entry) -> str:
    return _about(entry, "words")


def group_words(entry: Entry) -> str:
    return str(_index()["groups"].get(entry.group, ""))


def pictured_plot(entry: Entry) -> str:
    return _about(entry, "plot")


def picture(entry: Entry, dark: bool) -> Path:
    return locations.resources() / "gallery" / ("dark" if dark else "light") / f"{entry.name}.png"

"""From the options that every command shares to a document."""

import argparse
import contextlib
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ecolab.document import presets
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.files import guards, opening, text
from ecolab.files.opening import Opened
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.model import Model, Point
from ecolab.model.text.parser import parse_number


def number(option: str, value: str) -> float:
    try:
        return parse_number(value)
    except EcolabError as error:
        raise EcolabError(f"{option}: {error}") from None


def whole_number(option: str, value: str) -> int:
    if re.fullmatch(r"[0-9]{1,30}", value):
        return int(value)  # a long seed keeps all its digits
    if not (result := number(option, value)).is_integer():
        raise EcolabError(f"{option}: '{value[:60]}' is not a whole number.")
    return int(result)


def _pairs(option: str, values: list[str], example: str) -> Iterator[tuple[str, str]]:
    for value in values:
        for pair in re.split(r",(?=[^,=]*=)", value):
            name, equals, setting = pair.partition("=")
            if not equals or not name.strip():
                raise EcolabError(f"{option} {value}: write it as {option} {example}.")
            yield name.strip(), setting


def open_model(options: argparse.Namespace) -> Opened:
    if options.model == "-":
        opened = Opened(opening.from_bytes(text.read_stream(sys.stdin.buffer, "standard input"), "standard input"))
    else:
        opened = opening.open_source(options.model)
    document = opened.document
    if options.preset is not None:
        document = presets.with_preset(document, presets.preset_named(document, options.preset))
    model = document.model
    for name, value in _pairs("--set", options.set, "K=5"):
        model = model.with_parameters(**{name: number(f"--set {name}", value)})
    for name, value in _pairs("--view", options.view, "x=0:10"):
        if value.count(":") != 1:
            raise EcolabError(f"--view {name}={value}: write the range as low:high, as in --view {name}=0:10.")
        model = model.with_view(**{name: [number(f"--view {name}", end) for end in value.split(":")]})
    return replace(opened, document=replace(document, parameters=model.set_parameters, view=model.set_view))


def open_for_export(options: argparse.Namespace) -> Document:
    opened = open_model(options)
    guards.check_not_an_input(Path(options.output), [opened.source])
    if options.model == "-":
        with contextlib.suppress(OSError):  # it may be no file at all
            guards.check_not_an_input(Path(options.output), [sys.stdin.fileno()])
    return opened.document


def start(model: Model, values: list[str]) -> Point:
    """What `--from` gives, with the rest from the model's own start."""
    first = dict(zip(model.variables, model.starts[0], strict=True)) if model.starts else model.written_start
    given: dict[str, float] = {}
    for name, value in _pairs("--from", values, "x=1,y=2"):
        if model.variable_named(name) in given:
            raise EcolabError(f"--from gives '{name}' twice. Give one start, with each variable once.")
        given[model.variable_named(name)] = number(f"--from {name}", value)
    known = {**dict.fromkeys(model.variables if kind_of(model).staged and given else (), 0.0), **first, **given}
    if missing := [name for name in model.variables if name not in known]:
        example = ",".join(f"{name}=1" for name in model.variables[:6])
        raise EcolabError(
            f"There is no start for {listing(missing[:12])}. "
            f"Give --from {example}, or add a line such as {model.start_example}."
        )
    return tuple(known[name] for name in model.variables)


def with_births(document: Document, values: list[str]) -> Document:
    """What `--births` marks."""
    if not values:
        return document
    from ecolab.workspace.matrix_edits import set_births

    places: set[tuple[int, ...]] = set()
    for value in values:
        if not (place := re.fullmatch(r" *([0-9]{1,9}) *, *([0-9]{1,9}) *", value)):
            raise EcolabError(f"--births {value[:60]}: write the row and the column, as in --births 1,3 --births 2,3.")
        places.add((int(place[1]), int(place[2])))
    return replace(set_births(document, places), notices=document.notices)

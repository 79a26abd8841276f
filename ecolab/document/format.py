"""The .ecolab file: TOML, checked key by key on the way in."""

import base64
import contextlib
import dataclasses
import re
import tomllib
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from ecolab.document import lab_format, presets
from ecolab.document.checked_table import Table
from ecolab.document.document import (
    FLOW_STYLES,
    LYAPUNOV_FORMS,
    MOST_ORBITS,
    MOST_RUNS,
    Choice,
    Display,
    Document,
    Ghost,
    Preset,
    Scaling,
    Selection,
)
from ecolab.document.interventions import read_interventions
from ecolab.document.lab import Work
from ecolab.document.observations import read_observations
from ecolab.errors import EcolabError, ModelError
from ecolab.formatting import listing
from ecolab.model.model import Model, Point, finite, interval
from ecolab.model.projection import Numbers
from ecolab.model.system import Interval
from ecolab.model.text.characters import NAME

FORMAT = 1


def loads(text: str) -> Document:
    try:
        return Table(_parsed(text)).whole(_with_its_lab)
    except ModelError as error:
        raise EcolabError(f"in the model text, {error}") from None


def loads_work(text: str) -> tuple[str, Work]:
    """The title and the answers, and nothing else."""
    table = Table(_parsed(text))
    if not (work := table.read("work", lab_format.read_work)):
        raise EcolabError("it holds no work on a lab.")
    return table.get("title", str, ""), work


def _with_its_lab(table: Table) -> Document:
    document = _document(table)
    if table.raw("lab") is None:
        return document
    lab = table.read(
        "lab", lambda lab: lab_format.read_lab(lab, _content(document), lambda setup: Table(setup).whole(_document))
    )
    return replace(document, lab=lab, work=table.read("work", lab_format.read_work))


def _parsed(text: str) -> dict[str, Any]:
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise EcolabError(f"the file is damaged: {str(error)[:200]}. Mend that place, or use a backup.") from None
    version = content.get("format")
    if type(version) is int and version > FORMAT:
        raise EcolabError(
            f"the file has format {version}, from a newer EcoLab; this one reads {FORMAT}. Update EcoLab."
        )
    if version != FORMAT or type(version) is not int:
        raise EcolabError(
            f"the line 'format = {FORMAT}' is missing, so this is not an EcoLab document. "
            "Add that line, or rename plain model text to end in .txt."
        )
    return content


def _document(table: Table) -> Document:
    table.raw("format")
    text = table.required("model", str)
    model = Model.from_text(text)
    model = model.with_parameters(
        **{n: v for n, v in table.get("parameters", dict, {}).items() if n in model.system.sizes}
    )
    order = table.raw("order")
    document = Document(
        text,
        title=table.get("title", str, ""),
        group=table.get("group", str, ""),
        order=None if order is None else finite(order, "order"),
        summary=table.get("summary", str, ""),
        described=table.get("described", str, ""),
        display=table.read("display", lambda display: _display(display, model)) or Display(),
        choices=table.read_each("choices", _choice),
        presets=table.read_each("presets", lambda preset: _preset(preset, Model.from_text(text))),
        scaling=table.read("scaling", lambda scaling: _scaling(scaling, model)),
        candidate=table.get("candidate", str, ""),
        ghost=table.read("ghost", _ghost),
        numbers=_numbers(table, model),
        data=table.read("data", read_observations),
        draft=table.get("draft", str),
        provisional_view=table.get("provisional_view", bool, False),
    )
    _check_choices(document)
    ghost = document.ghost and Model.from_text(document.ghost.text).with_parameters(**document.ghost.parameters)
    if ghost and len(ghost.variables) != len(model.variables):
        raise EcolabError("the ghost's model must have as many variables as the model.")
    if opening := table.get("preset", str):
        document = presets.with_preset(document, presets.preset_named(document, opening))
    starts, interventions = _starts(table, model), read_interventions(table, model)
    return replace(
        document,
        parameters={**document.parameters, **_parameters(table, model)},
        ranges={model.parameter_named(n): interval(ends, n) for n, ends in table.get("ranges", dict, {}).items()},
        view={**document.view, **_view(table, model)},
        starts=document.starts if starts is None else starts,
        until=_until(table) or document.until,
        interventions=document.interventions if table.raw("interventions") is None else interventions,
        frames={name: interval(ends, name) for name, ends in table.get("frames", dict, {}).items()},
        selection=table.read("selection", lambda selection: _selection(selection, model)) or Selection(),
    )


def _numbers(table: Table, model: Model) -> Numbers | None:
    if (packed := table.get("numbers", str)) is None:
        return None
    wanted = 8 * len(model.variables) ** 2
    with contextlib.suppress(ValueError, zlib.error):
        if len(data := zlib.decompressobj().decompress(base64.b64decode(packed), wanted + 1)) == wanted:
            return Numbers(data)
    raise EcolabError("'numbers' is damaged, or does not fit the classes. Use a backup, or open the table again.")


def _parameters(table: Table, model: Model) -> Mapping[str, float]:
    return model.with_parameters(**table.get("parameters", dict, {})).set_parameters


def _view(table: Table, model: Model) -> Mapping[str, Interval]:
    return model.with_view(**table.get("view", dict, {})).set_view


def _point(values: object, model: Model, key: str) -> Point:
    if not isinstance(values, list) or not values or (len(values) != len(model.variables) and not model.system.sizes):
        raise EcolabError(f"each point in '{key}' must be a list of numbers for {listing(model.variables)}.")
    return tuple(finite(value, key) for value in values)


def _starts(table: Table, model: Model) -> tuple[Point, ...] | None:
    starts = table.get("starts", list)
    if starts and len(starts) > MOST_ORBITS:
        raise EcolabError(f"there are more than {MOST_ORBITS} starts. Remove some.")
    return None if starts is None else tuple(_point(start, model, "starts") for start in starts)


def _until(table: Table) -> float | None:
    until = table.raw("until")
    if until is not None and finite(until, "until") <= 0:
        raise EcolabError("'until' must be above zero.")
    return None if until is None else float(until)


def _display(table: Table, model: Model) -> Display:
    def one_of(key: str, allowed: tuple[str, ...]) -> str:
        if (value := table.get(key, str, allowed[0])) not in allowed:
            raise EcolabError(f"'display.{key}' must be {listing(allowed, 'or')}.")
        return str(value)

    def count(key: str, least: int, most: int) -> int:
        if not least <= (value := table.get(key, int, getattr(Display, key))) <= most:
            raise EcolabError(f"'display.{key}' must be from {least} to {most}.")
        return int(value)

    def names(key: str) -> tuple[str, ...]:
        return tuple(map(str, table.get(key, list, [])))

    def parameter(key: str) -> str:
        name = table.get(key, str, "")
        return model.parameter_named(name) if name else ""

    return Display(
        page=table.get("page", str, ""),
        flow=one_of("flow", FLOW_STYLES),
        lyapunov=one_of("lyapunov", LYAPUNOV_FORMS),
        backward=table.get("backward", bool, False),
        logarithmic=tuple(map(model.variable_named, names("logarithmic"))),
        axes=names("axes"),
        swept=parameter("swept"),
        second=parameter("second"),
        fixed=names("fixed"),
        fit_logarithms=table.get("fit_logarithms", bool, False),
        runs=count("runs", 1, MOST_RUNS),
        seed=count("seed", 0, 2**63 - 1),
        options=table.rest(),
    )


def _choice(table: Table) -> Choice:
    choice = Choice(table.required("name", str), table.required("options", dict), table.get("plot", bool, False))
    if len({presets.statement_of(str(line)).name for line in choice.options.values()}) != 1:
        raise EcolabError(f"the options of '{choice.name}' must all define the same name.")
    return choice


def _preset(table: Table, model: Model) -> Preset:
    name, note, choices = table.required("name", str), table.get("note", str, ""), table.get("choices", dict, {})
    model = model.with_parameters(**table.get("parameters", dict, {}))
    settings = model.set_parameters, _view(table, model), _starts(table, model), _until(table)
    return Preset(name, note, *settings, choices, read_interventions(table, model))


def _check_choices(document: Document) -> None:
    options = {choice.name: choice.options for choice in document.choices}
    for preset in document.presets:
        for name, option in preset.choices.items():
            if not isinstance(option, str) or option not in options.get(name, ()):
                raise EcolabError(f"the preset '{preset.name}' picks '{option}' for '{name}', which is not on offer.")


def _scaling(table: Table, model: Model) -> Scaling:
    variables, time, parameters = (
        table.required("variables", dict),
        table.required("time", str),
        table.get("parameters", dict, {}),
    )
    for name, text in {**variables, "time": time, **parameters}.items():
        try:
            if not isinstance(text, str) or not re.fullmatch(NAME, name):
                raise EcolabError("it must be a name, with an expression in quotes.")
            Model.from_text(f"{model.text}\nscaled_quantity(t) = {' '.join(text.split())}")
        except EcolabError as error:
            raise EcolabError(f"in the scaling of '{name[:40]}', {getattr(error, 'cause', error)}") from None
    return Scaling(table.required("twin", str), variables, time, parameters)


def _ghost(table: Table) -> Ghost:
    model = Model.from_text(table.required("model", str))
    model = model.with_parameters(**table.get("parameters", dict, {}))
    settings = model.set_parameters, _starts(table, model) or (), _until(table)
    return Ghost(model.text, *settings, read_interventions(table, model))


def _selection(table: Table, model: Model) -> Selection:
    orbit, place = table.get("orbit", int), table.raw("equilibrium")
    return Selection(orbit, None if place is None else _point(place, model, "selection"), table.get("period", int))


def dumps(document: Document) -> str:
    lab = {"lab": lab_format.lab_content(document.lab, _content)} if document.lab else {}
    work = {"work": lab_format.work_content(document.work)} if document.work else {}
    return tomli_w.dumps(_content(document) | lab | work, multiline_strings=True)


def _content(document: Document) -> dict[str, Any]:
    """As it would be read back, without the lab."""
    content = dataclasses.asdict(replace(document, lab=None, work=None))
    options = content["display"].pop("options")
    content["display"] = {k: v for k, v in content["display"].items() if v != getattr(Display, k)} | options
    del content["notices"]
    content["data"] = document.data and document.data.as_toml()
    content["numbers"] = document.numbers and base64.encodebytes(zlib.compress(document.numbers.data, 1)).decode()
    content = {"format": FORMAT, **_renamed(content), "ghost": content["ghost"] and _renamed(content["ghost"])}
    return _as_lists(_without_blanks(content))


def _as_lists(content: Any) -> Any:
    if isinstance(content, dict):
        return {key: _as_lists(value) for key, value in content.items()}
    return list(map(_as_lists, content)) if isinstance(content, tuple | list) else content


def _renamed(content: dict[str, Any]) -> dict[str, Any]:
    return {"model" if key == "text" else key: value for key, value in content.items()}


def _without_blanks(content: dict[str, Any]) -> dict[str, Any]:
    """Leaves out what is unset. An empty list of starts, or an emptied editor, is set."""
    result = {}
    for key, value in content.items():
        if key in ("presets", "choices") and isinstance(value, tuple):
            value = [_without_blanks(entry) for entry in value]
        elif key == "interventions":
            value = list(value)
        elif key in ("ghost", "selection") and value:
            value = _without_blanks(value)
        if (value not in (None, "", {}, []) and value is not False) or (key in ("draft", "name") and value is not None):
            result[key] = value
    return result

"""Every change a user can make, as a function from a document to a new one."""

import contextlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ecolab.document import presets, sliders
from ecolab.document.document import MOST_ORBITS, Document, Ghost, Selection
from ecolab.document.interventions import checked
from ecolab.errors import EcolabError
from ecolab.kinds import kind_of
from ecolab.model.interventions import Intervention, Removal, Spell
from ecolab.model.level import level_of
from ecolab.model.model import Model, Point, interval
from ecolab.model.system import Interval

Value = TypeVar("Value")


def set_parameter(document: Document, name: str, value: float) -> Document:
    parameters = dict(document.model.with_parameters(**{name: value}).set_parameters)
    if any(p.name == name and p.value == value for p in document.model.system.parameters):
        del parameters[name]
    return _with_tied_start(replace(document, parameters=parameters).resized(document), document.model)


def _with_tied_start(document: Document, before: Model) -> Document:
    """A first start that stands where I(0) = I0 put it goes on following I0, even once it is kept as numbers."""
    after = document.model
    if not document.starts or after.variables != before.variables:
        return document
    moved = {name: value for name, value in after.written_start.items() if value != before.written_start[name]}
    first = dict(zip(after.variables, document.starts[0], strict=True))
    follows = (
        math.isclose(first[name], before.written_start[name], rel_tol=1e-12) and math.isfinite(value)
        for name, value in moved.items()
    )
    if not moved or not all(follows):
        return document
    return replace(document, starts=(tuple((first | moved).values()), *document.starts[1:]))


def reset_parameters(document: Document, names: Iterable[str]) -> Document:
    names = set(names)
    kept = {name: value for name, value in document.parameters.items() if name not in names}
    ranges = {name: ends for name, ends in document.ranges.items() if name not in names}
    return _with_tied_start(replace(document, parameters=kept, ranges=ranges).resized(document), document.model)


def set_range(document: Document, name: str, low: float, high: float) -> Document:
    """The value moves into the new range if it must."""
    ranged = replace(document, ranges={**document.ranges, name: interval((low, high), name)})
    value = min(max(document.model.parameters[name], low), high)
    return set_parameter(ranged, name, float(round(value)) if name in document.model.system.sizes else value)


def set_parameter_and_range(document: Document, name: str, value: float) -> Document:
    """The slider's range widens if it must."""
    slider = next(slider for slider in sliders.sliders(document) if slider.name == name)
    if not slider.low <= value <= slider.high:
        document = set_range(document, name, *sliders.widened_to_hold(slider, value))
    return set_parameter(document, name, value)


def set_scale(document: Document, binds: str, ends: Interval) -> Document:
    """A variable's view, or after a colon the name of a frame."""
    if binds.startswith(":"):
        return replace(document, frames={**document.frames, binds[1:]: interval(ends, binds[1:])})
    return replace(document, view=document.model.with_view(**{binds: ends}).set_view, provisional_view=False)


def set_view(document: Document, ranges: Iterable[Interval]) -> Document:
    view = dict(zip(document.model.variables, ranges, strict=True))
    return replace(document, view=document.model.with_view(**view).set_view, provisional_view=False)


def hold_frame(document: Document, ranges: Iterable[Interval], until: float) -> Document:
    """Fixes the view and time that the app picked, so that they stay still under a slider or a click."""
    model = document.model
    if kind_of(model).staged:
        return document
    if len(model.view) == len(model.variables):
        return document if document.until else replace(document, until=until)
    picked = {name: ends for name, ends in zip(model.variables, ranges, strict=True) if name not in model.view}
    view = {**document.view, **picked}
    return replace(document, view=view, until=document.until or until, provisional_view=not document.view)


def reset_view(document: Document) -> Document:
    """To that of the preset in force, or else the text's, or else the app's pick."""
    view = next((preset.view for preset in presets.matching_presets(document)), {})
    return replace(document, view=view, frames={}, provisional_view=False)


def set_until(document: Document, until: float) -> Document:
    if not 0 < until < math.inf:
        raise EcolabError("The time must be above zero.")
    return replace(document, until=until, provisional_view=False)


def set_display(document: Document, **changes: Any) -> Document:
    return replace(document, display=replace(document.display, **changes))


def set_candidate(document: Document, text: str) -> Document:
    return set_display(replace(document, candidate=text), lyapunov="typed")


def set_logarithmic(document: Document, variable: str, logarithmic: bool) -> Document:
    names = {*document.display.logarithmic, variable} - (set() if logarithmic else {variable})
    return set_display(document, logarithmic=tuple(name for name in document.model.variables if name in names))


def axes_of(document: Document) -> tuple[int, ...]:
    """The three variables on show, by number. Of a closed model, those that its totals leave come first."""
    names, level = document.model.variables, level_of(document.model)
    wanted = dict.fromkeys([*document.display.axes, *(level.reduced.variables if level else ()), *names])
    return tuple(names.index(name) for name in wanted if name in names)[:3]


def set_axis(document: Document, slot: int, name: str) -> Document:
    """If that variable is on another axis, the two change places."""
    names = [document.model.variables[index] for index in axes_of(document)]
    return set_display(
        document, axes=tuple(name if k == slot else names[slot] if old == name else old for k, old in enumerate(names))
    )


def select(document: Document, **changes: Any) -> Document:
    return replace(document, selection=replace(document.selection, **changes))


def add_starts(document: Document, starts: Iterable[Iterable[float]]) -> Document:
    combined = document.model.starts + tuple(tuple(map(float, start)) for start in starts)
    if any(len(start) != len(document.model.variables) for start in combined):
        return document  # a click on the picture of a model that has just been replaced
    if len(combined) > MOST_ORBITS:
        raise EcolabError(f"A portrait holds at most {MOST_ORBITS} orbits. Clear some first.")
    return select(replace(document, starts=combined), orbit=len(combined) - 1)


def move_start(document: Document, index: int, start: Iterable[float]) -> Document:
    starts, moved = document.model.starts, tuple(map(float, start))
    if index >= len(starts) or len(moved) != len(starts[index]):
        return document
    return replace(document, starts=(*starts[:index], moved, *starts[index + 1 :]))


def delete_start(document: Document, index: int) -> Document:
    starts = document.model.starts
    return select(replace(document, starts=starts[:index] + starts[index + 1 :]), orbit=max(0, index - 1))


def clear_starts(document: Document) -> Document:
    return select(replace(document, starts=()), orbit=None)


def set_intervention(document: Document, index: int, intervention: Intervention | None) -> Document:
    """None removes it, and an index past the last adds one."""
    every, new = document.interventions, (intervention,) if intervention else ()
    return replace(document, interventions=checked((*every[:index], *new, *every[index + 1 :])))


def add_intervention(document: Document, removal: bool) -> Document:
    """A likely one, in the middle of the time shown, for the user to adjust."""
    until, count = document.until or 10.0, len(document.interventions)
    start, end = (float(f"{until * (share + 0.13 * (count % 4)):.2g}") for share in (0.3, 0.45))
    if kind_of(document.model).discrete_time:
        start, end = float(math.ceil(start)), float(math.ceil(start) + math.ceil(end - start))
    if removal:
        return set_intervention(document, count, Removal(document.model.variables[0], 0.5, start))
    name, value = next(item for item in document.model.parameters.items() if item[0] not in document.model.system.sizes)
    return set_intervention(document, count, Spell(name, value / 2 or 1.0, start, end))


def move_intervention(document: Document, index: int, edge: str, time: float) -> Document:
    """Dragged too far, it stops where it last made sense."""
    time = float(round(time)) if kind_of(document.model).discrete_time else time
    try:
        return set_intervention(document, index, replace(document.interventions[index], **{edge: time}))  # type: ignore[arg-type]
    except EcolabError:
        return document


def pin_ghost(document: Document) -> Document:
    settings = document.parameters, document.model.starts, document.until, document.interventions
    return replace(document, ghost=Ghost(document.text, *settings))


def remove_ghost(document: Document) -> Document:
    return replace(document, ghost=None)


def set_text(document: Document, text: str) -> Document:
    """Text with an error becomes the draft, and the last good model stays.

    What was set by hand is kept, except where the text itself has just changed that very thing.
    """
    try:
        new = Model.from_text(text)
    except EcolabError:
        return replace(document, draft=text)
    old = Model.from_text(document.text)
    sizes = _unless_rewritten(document.parameters, old.parameters, new.parameters)
    with contextlib.suppress(EcolabError):  # a size that was set by hand stays, if the new text can take it
        new = new.with_parameters(**{name: value for name, value in sizes.items() if name in new.system.sizes})
    old = old.with_parameters(**document.model.system.sizes)
    old_ranges, new_ranges = ({p.name: p.range for p in model.system.parameters} for model in (old, new))
    same_plane = set(old.variables) == set(new.variables)

    def carried(starts: tuple[Point, ...] | None) -> tuple[Point, ...] | None:
        if starts is None or not same_plane:
            return None
        return tuple(tuple(start[old.variables.index(name)] for name in new.variables) for start in starts)

    def still_valid(interventions: tuple[Intervention, ...]) -> tuple[Intervention, ...]:
        subjects = {*new.variables, *new.parameters} - new.system.sizes.keys() if not kind_of(new).staged else set()
        return tuple(each for each in interventions if each.subject in subjects)

    swept, second = (
        name if name in new.parameters else "" for name in (document.display.swept, document.display.second)
    )
    starts = carried(document.starts)
    if starts is not None and new.starts and new.written_start != old.written_start:
        starts = (*new.starts, *(start for start in starts if start not in (carried(old.starts) or ())))
    kept_presets = tuple(
        replace(
            preset,
            parameters={name: value for name, value in preset.parameters.items() if name in new.parameters},
            view={name: ends for name, ends in preset.view.items() if name in new.variables},
            starts=carried(preset.starts),
            interventions=still_valid(preset.interventions),
        )
        for preset in document.presets
    )
    edited = replace(
        document,
        text=text,
        draft=None,
        described=_described(document, text),
        parameters={
            name: value
            for name, value in _unless_rewritten(document.parameters, old.parameters, new.parameters).items()
            if new.system.sizes.get(name, value) == value
        },
        numbers=document.numbers if kind_of(new).staged and len(new.variables) == len(old.variables) else None,
        ranges=_unless_rewritten(document.ranges, old_ranges, new_ranges),
        view=_carried_view(document, old, new),
        starts=starts,
        presets=kept_presets,
        interventions=still_valid(document.interventions),
        display=replace(document.display, swept=swept, second=second),
        scaling=document.scaling
        if old.system.rates == new.system.rates and old_ranges.keys() <= new_ranges.keys()
        else None,
        notices=(),
    )
    if document.provisional_view and (old.system.rates, old.parameters) != (new.system.rates, new.parameters):
        edited = replace(edited, view={}, until=None, provisional_view=False)
    if old.kind != new.kind:
        edited = replace(edited, ghost=None, until=None, frames={})
    if old.variables == new.variables:
        return edited
    edited = set_display(edited, logarithmic=tuple(n for n in document.display.logarithmic if n in new.variables))
    return replace(edited, ghost=None, frames={}, selection=Selection(), until=edited.until if same_plane else None)


def _carried_view(document: Document, old: Model, new: Model) -> dict[str, Interval]:
    """An axis stays unless its range is rewritten. If variables come or go, it must be the user's and keep its rate."""
    before, after = ({variable.name: variable for variable in model.system.variables} for model in (old, new))
    return {
        name: ends
        for name, ends in document.view.items()
        if name in before and name in after and before[name].view == after[name].view
        if before.keys() == after.keys() or (before[name].rate is after[name].rate and not document.provisional_view)
    }


def _described(document: Document, text: str) -> str:
    """Words about a model may be false of any other, so they are set aside until its equations come back."""
    if document.lab or not (document.summary or document.presets):
        return ""
    original = document.described or document.text
    with contextlib.suppress(EcolabError):
        if _substance(Model.from_text(original)) == _substance(Model.from_text(text)):
            return ""
    return original


def _substance(model: Model) -> tuple[object, ...]:
    projection = model.system.projection
    entries = projection and (projection.census, {(cell.family, cell.place, cell.text) for cell in projection.cells})
    return kind_of(model), model.variables, model.system.rates, entries, dict(model.parameters)


def _unless_rewritten(values: Mapping[str, Value], old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Value]:
    return {name: value for name, value in values.items() if name in new and old.get(name) == new[name]}

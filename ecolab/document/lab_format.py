"""The `lab` and `work` tables of a document."""

import dataclasses
from collections.abc import Callable
from typing import Any

from ecolab.document.checked_table import Table
from ecolab.document.document import MOST_ORBITS, Document, Lab, Step
from ecolab.document.lab import (
    EQUILIBRIA,
    HIDDEN,
    LONGEST_ANSWER,
    MOST_POINTS,
    MOST_STEPS,
    OTHER_LOCKS,
    TASKS,
    TOOLS,
    Answer,
    Attempt,
    Hint,
    Option,
    Value,
    Work,
)
from ecolab.errors import EcolabError, ModelError
from ecolab.formatting import editable, listing
from ecolab.kinds import kind_of
from ecolab.model.interventions import MOST_INTERVENTIONS, Removal, Spell
from ecolab.model.model import Point, finite

Content = dict[str, Any]
_MERGED = ("parameters", "ranges", "view", "display")
SETUP = (
    "model",
    *_MERGED,
    "starts",
    "until",
    "interventions",
    "choices",
    "data",
    "candidate",
    "frames",
    "ghost",
    "numbers",
)


def read_lab(table: Table, base: Content, read_setup: Callable[[Content], Document]) -> Lab:
    """Each step's model is the one before with the step's own changes. A new `model` keeps only the data."""
    setup, steps = {key: base[key] for key in SETUP if key in base}, list[Step]()
    contents = table.required("steps", list)
    if not 0 < len(contents) <= MOST_STEPS:
        raise EcolabError(f"a lab has from 1 to {MOST_STEPS} steps, each under [[lab.steps]].")
    for count, content in enumerate(contents, start=1):
        try:
            own = Table(content, "lab.steps")
            changes = {key: own.raw(key) for key in SETUP if key in content}
            setup = {key: value for key, value in setup.items() if "model" not in changes or key == "data"}
            setup |= {
                key: {**setup.get(key, {}), **own.get(key, dict)} if key in _MERGED else value
                for key, value in changes.items()
            }
            document = read_setup({key: value for key, value in setup.items() if (key, value) != ("data", {})})
            steps.append(own.whole(lambda entry, document=document: _step(entry, document)))  # type: ignore[misc]
            check_step(steps[-1], steps[:-1])
        except EcolabError as error:
            where = "in the model text, " if isinstance(error, ModelError) else ""
            raise EcolabError(f"in step {count}, {where}{error}") from None
    return Lab(tuple(steps), table.get("aims", str, ""), table.get("assumes", str, ""), table.get("minutes", int, 0))


def _step(table: Table, setup: Document) -> Step:
    model, tolerance = setup.model, table.raw("tolerance")

    def names(key: str) -> list[str]:
        return [
            name if name in OTHER_LOCKS else model.parameter_named(name) for name in map(str, table.get(key, list, []))
        ]

    everything, free = [*model.parameters, *OTHER_LOCKS], names("free")
    if table.raw("lock") is True or free:
        lock = [name for name in everything if name not in free]
    else:
        lock = [] if table.raw("lock") is False else names("lock")
    hints = table.read_each(
        "hints", lambda hint: Hint(hint.required("text", str), hint.get("when", str, ""), hint.get("near", str, ""))
    )
    return Step(
        title=table.required("title", str),
        setup=setup,
        text=table.get("text", str, ""),
        task=table.get("task", str, "read"),
        answer=table.get("answer", str, ""),
        tolerance=None if tolerance is None else finite(tolerance, "tolerance"),
        options=table.read_each(
            "options",
            lambda o: Option(
                o.required("text", str), o.get("when", str, ""), o.get("right", bool, False), o.get("hint", str, "")
            ),
        ),
        hints=hints + tuple(map(Hint, filter(None, [table.get("hint", str)]))),
        after=table.get("after", str, ""),
        hide=tuple(map(str, table.get("hide", list, []))),
        lock=tuple(lock),
        forbid=tuple(map(str, table.get("forbid", list, []))),
        solution={
            model.parameter_named(name): finite(value, name) for name, value in table.get("solution", dict, {}).items()
        },
    )


def check_step(step: Step, others: list[Step]) -> None:
    """Its form alone. Whether it can be answered is for the engine to find."""
    variables, texts = step.setup.model.variables, [option.text for option in step.options]
    allowed = {"click": EQUILIBRIA, "sketch": ("orbit", *variables)}.get(step.task)
    faults = {
        (
            "the title is empty, or is that of another step. Answers are filed by title, so give it its own."
        ): not step.title.strip() or any(other.title == step.title for other in others),
        f"'task' must be {listing(TASKS, 'or')}.": step.task not in TASKS,
        f"'hide' may list {listing(HIDDEN)}.": not set(step.hide) <= set(HIDDEN),
        f"'forbid' may list {listing(TOOLS)}.": not set(step.forbid) <= set(TOOLS),
        "'tolerance' is a share, above 0 and below 1.": step.tolerance is not None and not 0 < step.tolerance < 1,
        "a choice needs 2 to 8 options, all different.": step.task == "choose"
        and not 2 <= len(set(texts)) == len(texts) <= 8,
        f"a task of '{step.task}' needs an 'answer'.": step.task in ("number", "formula", "sliders")
        and not step.answer.strip(),
        f"a task of '{step.task}' needs a model of two variables.": bool(allowed)
        and (len(variables) != 2 or kind_of(step.setup.model).staged),
        f"'answer' must be {listing(allowed or (), 'or')}.": bool(allowed) and step.answer not in (allowed or ()),
    }
    for cause, found in faults.items():
        if found:
            raise EcolabError(cause)


def lab_content(lab: Lab, content_of: Callable[[Document], Content]) -> Content:
    """Every step stands alone, but for the data, which is written only where it changes."""
    steps = []
    for index, step in enumerate(lab.steps):
        own = _filled(dataclasses.asdict(dataclasses.replace(step, setup=None)))  # type: ignore[arg-type]
        own |= {key: list(map(_filled, own[key])) for key in ("options", "hints") if key in own}
        setup = {key: value for key, value in content_of(step.setup).items() if key in SETUP}
        setup["data"] = setup.get("data", {})
        if index and step.setup.data == lab.steps[index - 1].setup.data:
            del setup["data"]
        steps.append(own | setup)
    return _filled({"aims": lab.aims, "assumes": lab.assumes, "minutes": lab.minutes or None, "steps": steps})


def _filled(content: Content) -> Content:
    return {key: value for key, value in content.items() if value is not False and value not in (None, "", (), {})}


def read_work(table: Table) -> Work:
    answers = table.read_each("answers", lambda entry: (entry.required("step", str), _answer(entry)))
    return Work(
        student=table.get("student", str, ""),
        place=table.get("place", int, 0),
        answers=dict(answers),
        authoring=table.get("authoring", bool, False),
        previewed=tuple(map(str, table.get("previewed", list, []))),
    )


def _answer(table: Table) -> Answer:
    return Answer(
        draft=_value(table, "draft"),
        attempts=table.read_each("attempts", _attempt),
        closed=table.get("closed", bool, False),
        shown=table.get("shown", bool, False),
        starts=tuple(map(_start, table.get("starts", list, [])[:MOST_ORBITS])),
    )


def _start(value: object) -> Point:
    if not isinstance(value, list):
        raise EcolabError("an answer's 'starts' is damaged. Use a backup.")
    return tuple(finite(x, "starts") for x in value)


def _attempt(table: Table) -> Attempt:
    def intervention(entry: Table) -> Removal | Spell:
        def numbers(*keys: str) -> list[float]:
            return [finite(entry.raw(key), key) for key in keys]

        if entry.raw("variable"):
            return Removal(entry.required("variable", str), *numbers("share", "time"))
        return Spell(entry.required("parameter", str), *numbers("value", "start", "end"))

    start, given = table.get("start", list), table.raw("interventions") is not None
    return Attempt(
        value=_value(table, "value"),
        parameters={name: finite(value, name) for name, value in table.get("parameters", dict, {}).items()},
        start=None if start is None else tuple(finite(x, "start") for x in start),
        interventions=table.read_each("interventions", intervention)[:MOST_INTERVENTIONS] if given else None,
    )


def _value(table: Table, key: str) -> Value:
    """What was drawn is a list of strokes, each its coordinates in turn."""
    value = table.raw(key) or ""
    if isinstance(value, str) and len(value) <= LONGEST_ANSWER:
        return value
    try:
        numbers = (
            [[finite(float(word), key) for word in stroke.split()] for stroke in value]
            if isinstance(value, list)
            else []
        )
        if all(numbers) and 0 < sum(map(len, numbers)) <= 2 * MOST_POINTS:
            return tuple(tuple(zip(stroke[::2], stroke[1::2], strict=True)) for stroke in numbers)
    except (ValueError, AttributeError):
        pass
    raise EcolabError(f"an answer's '{key}' is damaged, or too long. Use a backup.")


def work_content(work: Work) -> Content:
    def value(drawn: Value) -> str | list[str]:
        if isinstance(drawn, str):
            return drawn
        return [" ".join(editable(x) for point in stroke for x in point) for stroke in drawn]

    def attempt(each: Attempt) -> Content:
        content = _filled({"value": value(each.value), "parameters": dict(each.parameters), "start": each.start})
        if each.interventions is not None:
            content["interventions"] = list(map(dataclasses.asdict, each.interventions))
        return content

    answers = [
        _filled(
            {
                "step": title,
                "draft": value(a.draft),
                "closed": a.closed,
                "shown": a.shown,
                "starts": a.starts,
                "attempts": tuple(map(attempt, a.attempts)),
            }
        )
        for title, a in work.answers.items()
    ]
    return {
        "student": work.student,
        "place": work.place,
        **_filled({"authoring": work.authoring, "previewed": work.previewed, "answers": tuple(answers)}),
    }

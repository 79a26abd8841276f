"""A student's way through a lab, as edits; and what a step hides and locks until it is answered."""

from dataclasses import replace
from typing import Any

from ecolab.errors import EcolabError
from ecolab.files.document import Document, Step
from ecolab.files.lab import LONGEST_ANSWER, MOST_POINTS, Answer, Attempt, Strokes, Value, Work
from ecolab.model.model import Point
from ecolab.model.text.characters import display_name
from ecolab.pages.registry import (
    BASINS,
    CYCLES,
    EIGENDIRECTIONS,
    EQUILIBRIA,
    LEVELS,
    LINEARISED,
    NULLCLINES,
    SEPARATRICES,
    page_of,
)
from ecolab.workspace import edits
from ecolab.workspace.labs.judging import as_it_stood

_BY_INFERENCE = (SEPARATRICES, BASINS, CYCLES, LEVELS, LINEARISED)  # each gives away what is hidden
_LAYERS = {
    "nullclines": (NULLCLINES,),
    "equilibria": (EQUILIBRIA, EIGENDIRECTIONS, *_BY_INFERENCE),
    "orbits": _BY_INFERENCE,
}
_MOST_ATTEMPTS = 50


def work_of(document: Document) -> Work:
    return document.work or Work()


def step_of(document: Document) -> Step | None:
    """None on the front page and the closing page."""
    place = work_of(document).place
    return document.lab.steps[place - 1] if document.lab and 0 < place <= len(document.lab.steps) else None


def answer_to(document: Document, step: Step) -> Answer:
    return work_of(document).answers.get(step.title, Answer())


def pending(document: Document) -> Step | None:
    """The step whose task is still open. The front page shows the first step's model, and so keeps its secrets."""
    step = step_of(document) or (document.lab.steps[0] if document.lab and work_of(document).place <= 0 else None)
    return (
        step
        if step and step.task != "read" and not work_of(document).authoring and not answer_to(document, step).closed
        else None
    )


def hidden(document: Document) -> tuple[str, ...]:
    """The dock would give away whatever is hidden on a plot."""
    step = pending(document)
    if not step:
        return ()
    return (*step.hide, "analysis") if {"equilibria", "plots"} & set(step.hide) else step.hide


def withheld_nullcline(document: Document) -> str:
    """Of two that are sketched in turn, the answer to the first must not show the second."""
    step, work = step_of(document), work_of(document)
    if not document.lab or not step or step.task != "sketch" or step.answer == "orbit" or work.authoring:
        return ""
    for after in document.lab.steps[work.place : work.place + 1]:
        if after.task == "sketch" and after.answer != step.answer and not answer_to(document, after).closed:
            return after.answer if after.setup.text == step.setup.text else ""
    return ""


def locked(document: Document) -> tuple[str, ...]:
    return step.lock if (step := pending(document)) else ()


def is_drawing(document: Document) -> bool:
    return bool((step := pending(document)) and step is step_of(document) and step.task in ("click", "sketch"))


def _with_parts_from(document: Document, names: tuple[str, ...], source: Document | None) -> Document:
    """The named parts of the portrait become as they are in the source, or hidden if there is none."""
    for layer in (layer for name in names for layer in _LAYERS.get(name, ())):
        document = layer.set(document, layer.of(source) if source else False)
    if "flow" in names:
        document = edits.set_display(document, flow=source.display.flow if source else "none")
    if "orbits" in names:
        document = replace(document, starts=source.starts if source else ())
    return document


def _veiled(document: Document) -> Document:
    return _with_parts_from(document, hidden(document), None)


def check_allowed(old: Document, new: Document) -> None:
    if not (step := pending(old)) or new.work != old.work or new.lab is not old.lab:
        return
    changed = [
        display_name(name) for name in step.lock if old.model.parameters.get(name) != new.model.parameters.get(name)
    ]
    spells = [[each.subject for each in document.interventions] for document in (old, new)]
    refusals = {
        "The model stays as it is": (new.text, new.draft, new.data) != (old.text, old.draft, old.data),
        f"{''.join(changed[:1])} is locked": bool(changed),
        "The start is locked": "starts" in step.lock
        and new.starts != old.starts
        and new.model.starts[:1] != old.model.starts[:1],
        "The interventions are locked": spells[0] != spells[1]
        or ("interventions" in step.lock and new.interventions != old.interventions),
        "That stays hidden": bool(step.hide)
        and (_veiled(new) != new or page_of(new).id != page_of(old).id or new.ghost != old.ghost),
    }
    for words in (words for words, refused in refusals.items() if refused):
        raise EcolabError(f"{words} until this step of the lab is answered.")


def staged(document: Document, step: Step, attempt: Attempt | None) -> Document:
    """The document with that step's model in it."""
    heading = {name: getattr(document, name) for name in ("title", "summary", "group", "order", "lab", "work")}
    return _veiled(replace(as_it_stood(step, attempt), **heading))


def go_to(document: Document, place: int) -> Document:
    assert document.lab
    steps = document.lab.steps
    moved = replace(document, work=replace(work_of(document), place=min(max(place, 0), len(steps) + 1)))
    if place > len(steps):
        return moved
    step = steps[max(place, 1) - 1]
    return staged(
        moved, step, None if work_of(document).authoring else next(reversed(answer_to(document, step).attempts), None)
    )


def set_student(document: Document, name: str) -> Document:
    return replace(document, work=replace(work_of(document), student=name[:200]))


def _with_answer(document: Document, **changes: Any) -> Document:
    step, work = step_of(document), work_of(document)
    if not step:
        return document
    return replace(
        document,
        work=replace(work, answers={**work.answers, step.title: replace(answer_to(document, step), **changes)}),
    )  # type: ignore[arg-type]


def set_draft(document: Document, value: Value) -> Document:
    return _with_answer(document, draft=value[:LONGEST_ANSWER] or "")


def draw(document: Document, place: Point, joined: bool) -> Document:
    """`joined` carries on the last stroke. A click replaces the one before."""
    step = step_of(document)
    assert step
    old = () if isinstance(draft := answer_to(document, step).draft, str) or step.task == "click" else draft
    if sum(map(len, old)) >= MOST_POINTS:
        return document
    return set_draft(document, (*old[:-1], (*old[-1], place)) if joined and old else (*old, (place,)))


def present_attempt(document: Document) -> Attempt:
    step, model = step_of(document), document.model
    assert step
    values = {name: value for name, value in model.parameters.items() if name not in step.lock}
    start = model.starts[0] if model.starts and "starts" not in step.lock else None
    return Attempt(answer_to(document, step).draft, values, start, document.interventions or None)


def submit(document: Document) -> Document:
    step = step_of(document)
    assert step
    if step.task == "explain":
        return close(document)
    return _with_answer(
        document, attempts=(*answer_to(document, step).attempts[: _MOST_ATTEMPTS - 1], present_attempt(document))
    )


def close(document: Document, shown: Attempt | None = None) -> Document:
    """Brings back what was hidden. `shown` is the answer, if the student has asked for it."""
    step, names = step_of(document), hidden(document)
    assert step
    closed = _with_answer(document, closed=True, shown=shown is not None)
    if shown and step.task == "sliders":
        return staged(closed, step, shown)
    return _with_parts_from(closed, names, step.setup)


def marks_of(document: Document) -> tuple[Strokes, Point | None]:
    """What the student has drawn on the plane; and the start of an orbit that is to be sketched."""
    if not (step := step_of(document)) or step.task not in ("click", "sketch"):
        return (), None
    draft, starts = answer_to(document, step).draft, step.setup.model.starts
    return () if isinstance(draft, str) else draft, starts[0] if step.answer == "orbit" and starts else None

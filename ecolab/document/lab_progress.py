"""Where a student stands in a lab: the open step, what it hides and locks, and the answer being drafted."""

from dataclasses import replace
from typing import Any

from ecolab.document.document import Document, Step
from ecolab.document.lab import LONGEST_ANSWER, MOST_POINTS, Answer, Strokes, Value, Work
from ecolab.model.model import Point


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


def forbids(document: Document, tool: str) -> bool:
    return bool((step := pending(document)) and tool in step.forbid)


def is_drawing(document: Document) -> bool:
    return bool((step := pending(document)) and step is step_of(document) and step.task in ("click", "sketch"))


def with_answer(document: Document, **changes: Any) -> Document:
    step, work = step_of(document), work_of(document)
    if not step:
        return document
    return replace(
        document,
        work=replace(work, answers={**work.answers, step.title: replace(answer_to(document, step), **changes)}),
    )  # type: ignore[arg-type]


def set_draft(document: Document, value: Value) -> Document:
    return with_answer(document, draft=value[:LONGEST_ANSWER] or "")


def draw(document: Document, place: Point, joined: bool) -> Document:
    """`joined` carries on the last stroke. A click replaces the one before."""
    step = step_of(document)
    assert step
    old = () if isinstance(draft := answer_to(document, step).draft, str) or step.task == "click" else draft
    if sum(map(len, old)) >= MOST_POINTS:
        return document
    return set_draft(document, (*old[:-1], (*old[-1], place)) if joined and old else (*old, (place,)))


def marks_of(document: Document) -> tuple[Strokes, Point | None]:
    """What the student has drawn on the plane; and the start of an orbit that is to be sketched."""
    if not (step := step_of(document)) or step.task not in ("click", "sketch"):
        return (), None
    draft, starts = answer_to(document, step).draft, step.setup.model.starts
    return () if isinstance(draft, str) else draft, starts[0] if step.answer == "orbit" and starts else None

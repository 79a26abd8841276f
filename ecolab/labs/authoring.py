"""A lecturer's edits to a lab."""

from dataclasses import replace

from ecolab.document.document import Document, Lab, Selection, Step
from ecolab.document.lab import MOST_STEPS, Work
from ecolab.document.lab_format import check_step
from ecolab.document.lab_progress import work_of
from ecolab.errors import EcolabError
from ecolab.formatting import as_sentence
from ecolab.labs.course import go_to


def captured(document: Document) -> Document:
    """The present state, as a step's model."""
    if document.draft is not None:
        raise EcolabError("The model text has an error. Mend it before capturing a step.")
    unnamed = replace(document, title="", summary="", described="", group="", order=None, notices=(), presets=())
    return replace(unnamed, lab=None, work=None, scaling=None, provisional_view=False, selection=Selection())


def _with_steps(document: Document, steps: list[Step], place: int) -> Document:
    if not steps:
        return replace(document, lab=None, work=None)
    lab = replace(document.lab, steps=tuple(steps)) if document.lab else Lab(tuple(steps))
    return go_to(replace(document, lab=lab, work=replace(work_of(document), authoring=True)), place)


def put_step(document: Document, step: Step, replacing: bool) -> Document:
    """After the present step, or in its place."""
    steps = list(document.lab.steps) if document.lab else []
    place = min(work_of(document).place, len(steps))
    before = steps[: place - 1] if replacing else steps[:place]
    after = steps[place:]
    try:
        check_step(step, before + after)
    except EcolabError as error:
        raise EcolabError(as_sentence(str(error))) from None
    if len(before + after) >= MOST_STEPS:
        raise EcolabError(f"A lab has at most {MOST_STEPS} steps.")
    return _with_steps(document, [*before, step, *after], len(before) + 1)


def move_step(document: Document, by: int | None) -> Document:
    """None deletes it."""
    assert document.lab
    steps, index = list(document.lab.steps), work_of(document).place - 1
    step, index = steps.pop(index), min(max(index + (by or 0), 0), len(steps))
    if by is not None:
        steps.insert(index, step)
    return _with_steps(document, steps, min(index + 1, len(steps)))


def set_authoring(document: Document, on: bool) -> Document:
    return go_to(replace(document, work=replace(work_of(document), authoring=on)), work_of(document).place)


def set_details(document: Document, title: str, summary: str, aims: str, assumes: str, minutes: int) -> Document:
    assert document.lab
    return replace(
        document, title=title, summary=summary, lab=replace(document.lab, aims=aims, assumes=assumes, minutes=minutes)
    )


def to_hand_out(document: Document) -> Document:
    return replace(go_to(replace(document, work=Work(authoring=True)), 0), work=None)

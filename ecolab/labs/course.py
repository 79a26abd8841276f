"""A student's way through a lab, as edits."""

from collections.abc import Callable
from dataclasses import replace

from ecolab.document import edits
from ecolab.document.document import MOST_ORBITS, Document, Step
from ecolab.document.lab import Answer, Attempt
from ecolab.document.lab_progress import answer_to, hidden, pending, step_of, with_answer, work_of
from ecolab.errors import EcolabError
from ecolab.labs.judging import as_it_stood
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

_BY_INFERENCE = (SEPARATRICES, BASINS, CYCLES, LEVELS, LINEARISED)  # each gives away what is hidden
_LAYERS = {
    "nullclines": (NULLCLINES,),
    "equilibria": (EQUILIBRIA, EIGENDIRECTIONS, *_BY_INFERENCE),
    "orbits": _BY_INFERENCE,
}
_MOST_ATTEMPTS = 50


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
        raise EcolabError(f"{words} until this step of the lab is done.")


def allows(document: Document, change: Callable[[Document], Document]) -> bool:
    """So that a tool can be disabled, and need not be refused."""
    try:
        if pending(document):
            check_allowed(document, change(document))
    except EcolabError:
        return False
    return True


def with_record_of(restored: Document, present: Document) -> Document:
    """Undo and Redo move the model, but cannot take back a try, or an answer once seen."""
    if not restored.lab or not present.work:
        return restored
    answers = dict(work_of(restored).answers)
    for title, now in present.work.answers.items():
        if now.attempts or now.shown:
            answers[title] = now if now.closed else replace(now, draft=answers.get(title, Answer()).draft)
    work = replace(work_of(restored), answers=answers, previewed=present.work.previewed)
    if work == work_of(restored):
        return restored
    kept, step = replace(restored, work=work), pending(restored)
    return _with_parts_from(kept, hidden(restored), step.setup) if step and not pending(kept) else kept


def keep_own_starts(document: Document) -> Document:
    """Notes the starts that the student has added to the open step, for its figure and for a return to it."""
    step, model = step_of(document), document.model
    if not step or work_of(document).authoring or "orbits" in hidden(document):
        return document
    answer = answer_to(document, step)
    given = as_it_stood(step, next(reversed(answer.attempts), None)).model
    own = tuple(start for start in model.starts if start not in given.starts)
    if model.variables != given.variables or own == answer.starts:
        return document
    return with_answer(document, starts=own)


def with_starts(state: Document, starts: tuple[Point, ...]) -> Document:
    """They come after its own, since the first start is the one that is judged."""
    model = state.model
    added = [start for start in starts if len(start) == len(model.variables) and start not in model.starts]
    return replace(state, starts=(*model.starts, *added)[:MOST_ORBITS]) if added else state


def staged(document: Document, step: Step, attempt: Attempt | None, starts: tuple[Point, ...] = ()) -> Document:
    """The document with that step's model in it."""
    heading = {name: getattr(document, name) for name in ("title", "summary", "group", "order", "lab", "work")}
    return _veiled(replace(with_starts(as_it_stood(step, attempt), starts), **heading))


def go_to(document: Document, place: int) -> Document:
    assert document.lab
    steps, document = document.lab.steps, keep_own_starts(document)
    moved = replace(document, work=replace(work_of(document), place=min(max(place, 0), len(steps) + 1)))
    if place > len(steps):
        return moved
    step, work = steps[max(place, 1) - 1], work_of(moved)
    if (
        work.authoring
        and step.task != "read"
        and step.title not in work.previewed
        and not answer_to(moved, step).closed
    ):
        moved = replace(moved, work=replace(work, previewed=(*work.previewed, step.title)))
    answer = Answer() if work.authoring else answer_to(document, step)
    return staged(moved, step, next(reversed(answer.attempts), None), answer.starts)


def set_student(document: Document, name: str) -> Document:
    return replace(document, work=replace(work_of(document), student=name[:200]))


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
    attempts, attempt = answer_to(document, step).attempts, present_attempt(document)
    if attempts[-1:] == (attempt,):  # a second press of Check is no second try
        return document
    return with_answer(document, attempts=(*attempts[: _MOST_ATTEMPTS - 1], attempt))


def close(document: Document, shown: Attempt | None = None) -> Document:
    """Brings back what was hidden. `shown` is the answer, if the student has asked for it."""
    step, names = step_of(document), hidden(document)
    assert step
    closed = with_answer(document, closed=True, shown=shown is not None)
    if shown and step.task == "sliders":
        return staged(closed, step, shown)
    return _with_parts_from(closed, names, step.setup)

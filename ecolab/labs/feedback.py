"""What the lab's panel says, worked out away from the window's thread."""

import contextlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

from ecolab.document import lab_progress
from ecolab.document.document import Document, Lab, Step
from ecolab.document.lab import Attempt, Work
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, Passage, heading, note
from ecolab.explain.reasoning.prose import paragraphs
from ecolab.formatting import as_sentence, listing
from ecolab.labs import course, judging
from ecolab.labs.questions import filled_in


@dataclass(frozen=True)
class PanelContent:
    key: Hashable = None
    text: Passage = ()
    labels: tuple[str, ...] = ()
    feedback: str = ""
    right: bool = False
    after: Passage = ()
    shown: Attempt | None = None  # the answer, if it was asked for


def key_of(document: Document) -> Hashable:
    """All that the panel's content depends on."""
    work, step = lab_progress.work_of(document), lab_progress.step_of(document)
    answer = lab_progress.answer_to(document, step) if step else None
    return (
        id(document.lab),
        work.place,
        work.authoring,
        answer and (repr(answer.attempts[-1:]), len(answer.attempts), answer.closed, answer.shown),
    )


def front_page(document: Document) -> Passage:
    lab, items = document.lab, list[Item]()
    assert lab
    for title, words in (("Aims", lab.aims), ("You should already know", lab.assumes)):
        if words:
            items += [heading(title), *paragraphs(words)]
    duration = f", about {lab.minutes} minutes" if lab.minutes else ""
    return *items, note(f"{len(lab.steps)} steps{duration}.")


def tally(
    document: Document, checkpoint: Callable[[], None] = lambda: None
) -> list[tuple[int, Step, bool | None, str]]:
    assert document.lab
    rows = []
    for count, step in enumerate(document.lab.steps, start=1):
        checkpoint()
        if step.task != "read":
            rows.append((count, step, *judging.status(step, lab_progress.answer_to(document, step))))
    return rows


def closing_page(document: Document, checkpoint: Callable[[], None]) -> Passage:
    """A last step with no task has no answer for its `after` to follow, so those words close the lab."""
    assert document.lab
    steps, marks = document.lab.steps, {count: f" — *{words}*" for count, _, _, words in tally(document, checkpoint)}
    lines = [Item("prose", f"{count}. {step.title}{marks.get(count, '')}") for count, step in enumerate(steps, start=1)]
    if steps[-1].task == "read" and steps[-1].after:
        with contextlib.suppress(EcolabError):  # which the lab's check reports
            return *lines, *paragraphs(explanation(steps[-1], None))
    return *lines, note("Save your work, and hand in that file. Report makes a PDF of it to keep or print.")


def writing_mode_note(lab: Lab, work: Work) -> str:
    """Writing mode shows the answers, so whoever marks the work should know of it."""
    seen = [str(count) for count, step in enumerate(lab.steps, start=1) if step.title in work.previewed]
    if seen:
        return f"{'Steps' if seen[1:] else 'Step'} {listing(seen)} seen in writing mode before being answered."
    return "Handed in with writing mode on." if work.authoring else ""


def explanation(step: Step, last: Attempt | None) -> str:
    """What the lab says once the step is done."""
    return filled_in(step.after, step.setup if step.task == "sliders" else judging.as_it_stood(step, last), step.setup)


def panel_content(document: Document, wants_answer: bool, checkpoint: Callable[[], None]) -> PanelContent:
    step, key, work = lab_progress.step_of(document), key_of(document), lab_progress.work_of(document)
    if not step and work.place <= 0:
        return PanelContent(key, front_page(document))
    if not step:
        return PanelContent(key, closing_page(document, checkpoint))
    answer = lab_progress.answer_to(document, step)
    content = PanelContent(key, tuple(paragraphs(step.text)), tuple(o.text for o in step.options))
    try:
        content = PanelContent(
            key,
            tuple(paragraphs(filled_in(step.text, step.setup))),
            tuple(filled_in(o.text, step.setup) for o in step.options),
        )
        last = answer.attempts[-1] if answer.attempts else None
        if answer.closed or work.authoring:
            content = replace(content, after=tuple(paragraphs(explanation(step, last))))
        if wants_answer or (answer.shown and step.task in ("choose", "number", "formula")):
            shown = judging.solution(
                step, judging.as_it_stood(step, course.present_attempt(document) if wants_answer else last), checkpoint
            )
            words = filled_in(judging.in_words(step, shown), step.setup).removesuffix(".")
            return replace(content, feedback=f"The answer: {words}.", shown=shown if wants_answer else None)
        if answer.shown:
            return replace(content, feedback="The answer is now on show.")
        if last:
            judgement = judging.judge(step, last)
            opening = "" if judgement.hint.startswith("Not ") else "Not right. "
            feedback = "Right." if judgement.right else opening + judgement.hint
            return replace(content, feedback=feedback, right=judgement.right)
    except EcolabError as error:
        return replace(content, feedback=f"This step cannot be checked. {as_sentence(str(error))}")
    return content

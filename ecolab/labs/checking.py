"""Finds a lab's mistakes before a student does."""

import re
from collections.abc import Callable, Iterator

from ecolab.document import sliders
from ecolab.document.document import Lab, Step
from ecolab.document.lab import Attempt
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.prose import formulas_in, svg_of
from ecolab.labs.judging import ENOUGH_DIGITS, judge, right_options, solution, true_number
from ecolab.labs.questions import filled_in, holds, value_of
from ecolab.pages.registry import PLANE, main_page_of, page_of


def mistakes(lab: Lab, checkpoint: Callable[..., None] = lambda *_: None) -> list[str]:
    found = [
        f"front page: the formula '{latex[:40]}' cannot be typeset."
        for latex in formulas_in(f"{lab.aims}\n\n{lab.assumes}")
        if not svg_of(latex)
    ]
    for count, step in enumerate(lab.steps, start=1):
        checkpoint(count / (len(lab.steps) + 1))
        causes: list[str] = []
        for check in (_in_the_setting, _in_the_words, _in_the_task):
            try:
                causes += check(step)
            except EcolabError as error:
                causes.append(str(error))
        found += [f"step {count} ({step.title[:60]}): {cause}" for cause in causes]
    return found


def _in_the_setting(step: Step) -> Iterator[str]:
    setup = step.setup
    if setup.display.page not in ("", page_of(setup).id):
        yield f"this model has no page '{setup.display.page}'. Choose another."
    if step.task in ("click", "sketch") and (main_page_of(setup) is not PLANE or "plots" in step.hide):
        yield "the task is done on the phase plane, which is not on show. Show it."
    if page_of(setup) is not PLANE and {"nullclines", "equilibria"} & set(step.hide):
        yield "nullclines and equilibria can be hidden only on the phase plane's own page. Hide 'plots' instead."
    if step.task == "read" and step.hide:
        yield "a step with no task is never answered, so it hides nothing. Give it a task."
    for slider in sliders.sliders(setup):
        if not slider.low <= step.solution.get(slider.name, slider.low) <= slider.high:
            yield f"the solution's {slider.name} is outside its slider's range. Widen that."


def _in_the_words(step: Step) -> Iterator[str]:
    for words in (
        step.text,
        step.after,
        *(hint.text for hint in step.hints),
        *(part for o in step.options for part in (o.text, o.hint)),
    ):
        if filled_in(words, step.setup).count("undefined") > words.count("undefined"):
            yield "a {{value}} in its words does not exist. Change it."
    for words in (filled_in(step.text, step.setup), filled_in(step.after, step.setup)):
        if len(re.findall(r"(?<!\\)\$", words)) % 2:
            yield "a $ is never closed. Close it, or write \\$ for the sign itself."
        yield from (
            f"the formula '{latex[:40]}' cannot be typeset. Check its braces."
            for latex in formulas_in(words)
            if not svg_of(latex)
        )
    if not step.text.strip():
        yield "it has no text. Say what to do."


def _in_the_task(step: Step) -> Iterator[str]:
    if step.task in ("read", "explain"):
        return
    # Each comparison by itself, since `and` and `or` stop early.
    conditions = *(hint.when for hint in step.hints), *(option.when for option in step.options)
    for condition in filter(None, (*conditions, step.answer * (step.task == "sliders"))):
        for test in re.split(r"\b(?:and|or)\b", condition):
            holds(test, step.setup)
    right = solution(step, step.setup)
    if not judge(step, right).right:
        yield "the true answer itself is not accepted. Widen the tolerance, or the view."
    if step.task == "sliders" and holds(step.answer, step.setup):
        yield "the goal is met before anything is moved. Start from other values."
    if step.task == "choose" and len(right_options(step, step.setup)) > 1:
        yield "more than one option is right. Tighten their conditions."
    for hint in (hint for hint in step.hints if hint.near and step.task in ("number", "formula")):
        if judge(step, Attempt(hint.near if step.task == "formula" else repr(value_of(hint.near, step.setup)))).right:
            yield f"the likely mistake '{hint.near[:40]}' passes as right. Change the parameters, so that they differ."
        elif step.task == "number":
            both = value_of(hint.near, step.setup), true_number(step, step.setup)
            mistaken, true = (f"{float(f'{each:.{ENOUGH_DIGITS}g}'):g}" for each in both)
            if mistaken == true and judge(step, Attempt(true)).right:
                yield (
                    f"the likely mistake '{hint.near[:40]}' and the right answer both round to {true}. "
                    "Change the parameters, so that they differ."
                )

"""Whether an attempt is right, by the model as it stood; and what the right answer is."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ecolab.document import sliders
from ecolab.document.document import Document, Step
from ecolab.document.interventions import checked
from ecolab.document.lab import Answer, Attempt
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.algebra.feedback import why_not
from ecolab.formatting import as_sentence, listing, number, point
from ecolab.kinds import Ability, kind_of
from ecolab.labs import drawings, formula_answers, number_answers, units
from ecolab.labs.measures import measures_of
from ecolab.labs.questions import filled_in, holds, value_of
from ecolab.model.interventions import Spell
from ecolab.model.text.characters import display_name

_SEARCHED = 400
_USUAL_TOLERANCE = 0.02
ENOUGH_DIGITS = 2  # unless the step has a tolerance of its own


class Judgement(NamedTuple):
    right: bool
    hint: str = ""


def as_it_stood(step: Step, attempt: Attempt | None) -> Document:
    """The step's own model, with only such changes as the step allows."""
    document, model = step.setup, step.setup.model
    if not attempt:
        return document
    values = {
        name: value for name, value in attempt.parameters.items() if name in model.parameters and name not in step.lock
    }
    document = replace(document, parameters=model.with_parameters(**values).set_parameters)
    if attempt.start and len(attempt.start) == len(document.model.variables) and "starts" not in step.lock:
        document = replace(document, starts=(attempt.start, *model.starts[1:]))
    if attempt.interventions is not None and "interventions" not in step.lock and kind_of(model).can(Ability.INTERVENE):
        valid = tuple(
            i
            for i in attempt.interventions
            if i.subject in (model.parameters if isinstance(i, Spell) else model.variables)
        )
        # Only their times and sizes may differ, or a goal could be met by overriding a locked slider.
        if [i.subject for i in valid] == [i.subject for i in model.interventions]:
            document = replace(document, interventions=checked(valid))
    return document


def typed_number(step: Step, document: Document, text: str) -> float:
    return number_answers.read(step, document, text).value(step, true_number(step, document))


def require_readable(step: Step, text: str) -> None:
    if step.task == "number":
        if doubt := number_answers.read(step, step.setup, text).doubt:
            raise EcolabError(doubt)
    elif step.task == "formula":
        true = formula_answers.target_of(step)
        if (found := formula_answers.compared(step, formula_answers.read(step, text), true)).outcome == "kind":
            raise EcolabError(why_not(found, true.statement))


def may_slip_in_units(step: Step, text: str) -> bool:
    """Quick, whereas `slip_in_units` needs the true answer. The text must be readable."""
    if step.task != "number":
        return False
    return bool(number_answers.read(step, step.setup, text).unit or units.scaled_in(step.setup.model))


def slip_in_units(step: Step, attempt: Attempt) -> str:
    """What to say, at no cost, to an answer that is right but for its units."""
    document, text = as_it_stood(step, attempt), str(attempt.value)
    try:
        truth, reading = true_number(step, document), number_answers.read(step, document, text)
        if not 0 < (ratio := reading.value(step, truth) / (truth or math.inf)) < math.inf:
            return ""
        power = round(math.log10(ratio))
        if not power or not judge(step, replace(attempt, value=f"{ratio * truth / 10.0**power:.12g}")).right:
            return ""
    except EcolabError:  # which the judging will report
        return ""
    for each in units.scaled_in(document.model):
        if each.factor == 10**power:
            return f"Check the units: {each.name} is in {each.word}s."
    return "Check the units, and the power of ten." if reading.unit else ""


def true_number(step: Step, document: Document) -> float:
    if not math.isfinite(truth := value_of(step.answer, document, step.setup)):
        raise EcolabError(f"with these values '{step.answer[:60]}' does not exist.")
    return truth


def right_options(step: Step, document: Document) -> list[str]:
    found = [o.text for o in step.options if o.right or (o.when and holds(o.when, document, step.setup))]
    if not found:
        raise EcolabError("with these values no option is right.")
    return found


def judge(step: Step, attempt: Attempt) -> Judgement:
    """Raises if the question has no answer."""
    document, value, own, typed = as_it_stood(step, attempt), attempt.value, "", math.nan
    tolerance = step.tolerance or _USUAL_TOLERANCE

    def matches(truth: float) -> bool:
        return abs(typed - truth) <= tolerance * abs(truth) + 1e-9

    def is_near(mistake: str) -> bool:
        if step.task != "formula":
            return matches(value_of(mistake, document, step.setup))
        target = replace(formula_answers.target_of(step), statement=formula_answers.read(step, mistake))
        return formula_answers.compared(step, formula_answers.read(step, str(value)), target).outcome == "same"

    if step.task == "sliders":
        right, own = holds(step.answer, document, step.setup), "Not yet. Watch what each slider does, and try again."
    elif not value or isinstance(value, str) == (step.task in ("click", "sketch")):
        return Judgement(False, "There is no answer yet.")
    elif not isinstance(value, str):
        find_fault = drawings.fault_in_click if step.task == "click" else drawings.fault_in_sketch
        own = find_fault(step, measures_of(document), value)
        right = not own
    elif step.task == "choose":
        right, own = value in right_options(step, document), next((o.hint for o in step.options if o.text == value), "")
    elif step.task == "formula":
        target = formula_answers.target_of(step)
        try:
            found = formula_answers.compared(step, formula_answers.read(step, value), target)
        except EcolabError as error:
            return Judgement(False, as_sentence(str(error)))
        right = found.outcome == "same"
        own = "" if right else why_not(found, target.statement, tells_the_value=False)
    else:
        truth = true_number(step, document)
        try:
            typed = typed_number(step, document, value)
        except EcolabError as error:
            return Judgement(False, str(error))
        digits = number_answers.digits_right(value, typed, truth)
        right = matches(truth) or (digits >= ENOUGH_DIGITS and not step.tolerance)
        if digits and not right:  # and so it is none of the listed mistakes, however near to one
            return Judgement(False, "Not close enough yet, though it is right as far as it goes. Give more digits.")
        if matches(-truth):
            own = "The size is right, but look at the sign."
        else:
            near = abs(typed - truth) < 4 * tolerance * abs(truth)
            own = f"That is {'a little ' if near else ''}too {'high' if typed > truth else 'low'}."
    if right:
        return Judgement(True)
    fitting = [
        h.text
        for h in step.hints
        if (h.when or h.near)
        and (not h.when or holds(h.when, document, step.setup))
        and (not h.near or is_near(h.near))
    ]
    general = [hint.text for hint in step.hints if not hint.when and not hint.near]
    words = fitting[:1] or (
        [own] if step.task == "choose" and own else general if step.task == "sliders" and general else [own, *general]
    )
    hint = filled_in(" ".join(filter(None, words)), document, step.setup) or "Look again, and try another."
    if step.task == "number" and not re.fullmatch(r"[-−]?[\d.]+", str(value).strip()):
        hint += f" (Your answer was read as {number(typed)}.)"
    return Judgement(False, hint)


def status(step: Step, answer: Answer) -> tuple[bool | None, str]:
    """Checked afresh. The mark is None for a step that the engine does not mark."""
    if step.task == "explain":
        return None, "written" if isinstance(answer.draft, str) and answer.draft.strip() else "not answered"
    if not answer.attempts:
        return False, "asked to be shown" if answer.shown else "not answered"
    try:
        right = judge(step, answer.attempts[-1]).right
    except EcolabError as error:
        return False, f"cannot be checked: {error}"
    if not right:
        return False, "wrong, then asked to be shown" if answer.shown else "wrong"
    return True, "right at the first try" if len(answer.attempts) == 1 else f"right at try {len(answer.attempts)}"


def in_words(step: Step, attempt: Attempt) -> str:
    if step.task == "sliders":
        document = as_it_stood(step, attempt)
        values = [
            f"{display_name(n)} = {number(v)}" for n, v in document.model.parameters.items() if n not in step.lock
        ]
        spells = [
            f"{each} from t = {' to '.join(map(number, each.times))}"
            for each in document.interventions
            if "interventions" not in step.lock
        ]
        return ", ".join([*values, *spells]) or f"a start at {point(attempt.start or ())}"
    if isinstance(attempt.value, str):
        return attempt.value
    return point(attempt.value[-1][-1], 3) if step.task == "click" else "a sketch"


def solution(step: Step, document: Document, checkpoint: Callable[[], None] = lambda: None) -> Attempt:
    """A right answer, for the model as it stands. Raises if none is found."""
    if step.task == "sliders":
        return _meeting_the_goal(step, checkpoint)
    if step.task == "formula":
        return Attempt(formula_answers.true_answer(step))
    if step.task in ("choose", "number"):
        return Attempt(
            right_options(step, document)[0] if step.task == "choose" else f"{true_number(step, document):.5g}"
        )
    measures = measures_of(document)
    lines = (
        [drawings.targets(step, measures)[0].at[None]] if step.task == "click" else drawings.true_lines(step, measures)
    )
    return Attempt(tuple(tuple(map(tuple, line[np.isfinite(line).all(axis=1)].tolist())) for line in lines))


def _meeting_the_goal(step: Step, checkpoint: Callable[[], None]) -> Attempt:
    """Tries what a student could set: the sliders' own stops, the first start, and when an intervention ends."""
    setup, random = step.setup, np.random.default_rng(0)
    free = [slider for slider in sliders.sliders(setup) if slider.name not in step.lock and slider.in_use]
    measures = measures_of(setup)
    shifts = random.random(len(free) + 1)
    roots = np.sqrt(np.array([2, 3, 5, 7, 11, 13, 17, 19])[np.arange(len(free) + 1) % 8])
    for trial in range(1 if step.solution else _SEARCHED):
        checkpoint()
        shares = (shifts + trial * roots) % 1  # covers a range more evenly than chance does
        values = {
            slider.name: slider.value_at(round(sliders.POSITIONS * share))
            for slider, share in zip(free, shares.tolist(), strict=False)
        }
        start = (
            tuple(
                float(f"{x:.3g}") for x in measures.region.at_shares(random.random(len(setup.model.variables))).tolist()
            )
            if trial % 2 or not free
            else None
        )
        spells = tuple(
            replace(each, end=float(f"{each.start + (0.01 + shares[-1]) * max(measures.until - each.start, 1):.4g}"))
            if isinstance(each, Spell) and (trial % 3 or not free)
            else each
            for each in setup.interventions
        )
        attempt = Attempt("", step.solution) if step.solution else Attempt("", values, start, spells)
        try:
            if holds(step.answer, as_it_stood(step, attempt), setup):
                return attempt
        except EcolabError:
            holds(step.answer, setup)  # raises if the fault is in the goal, and not in these values
    if step.solution:
        raise EcolabError("the 'solution' does not meet the goal. Change one of them.")
    names = listing([slider.name for slider in free]) or "the start and the interventions"
    raise EcolabError(
        f"the goal was not met by any of {_SEARCHED} settings of {names}. "
        f"Ease it, unlock a slider, or give a 'solution'."
    )

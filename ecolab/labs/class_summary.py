"""How a class fared: the steps most missed, and the commonest wrong answers."""

import contextlib
from collections import Counter
from dataclasses import dataclass, field

from ecolab.document.document import Step
from ecolab.document.lab import Answer, Attempt
from ecolab.errors import EcolabError
from ecolab.formatting import number, point
from ecolab.labs import judging
from ecolab.labs.measures import measures_of
from ecolab.labs.questions import filled_in

Row = list[str | float | None]
_COMMONEST, _MOST_LISTED, _MOST_TRIES = 3, 5, 10


@dataclass
class StepSummary:
    count: int  # its place in the lab
    step: Step
    first_try: int = 0
    later: int = 0
    never: int = 0
    unanswered: int = 0
    shown: int = 0
    wrong: Counter[str] = field(default_factory=Counter)  # how many students gave each

    @property
    def missed(self) -> int:
        return self.later + self.never

    def add(self, answer: Answer, right: bool) -> None:
        self.shown += answer.shown
        if not answer.attempts:
            self.unanswered += 1
        elif not right:
            self.never += 1
        elif len(answer.attempts) == 1:
            self.first_try += 1
        else:
            self.later += 1
        tries = answer.attempts[:-1] if right else answer.attempts
        self.wrong.update({_wrong_answer(self.step, each) for each in tries[:_MOST_TRIES]} - {""})

    def commonest(self) -> list[tuple[str, int]]:
        return sorted(self.wrong.items(), key=lambda pair: (-pair[1], pair[0]))[:_COMMONEST]


def _wrong_answer(step: Step, attempt: Attempt) -> str:
    """In one spelling, so that 0.5 and 1/2 count together. No two sketches or settings of sliders are alike."""
    value = attempt.value
    if step.task in ("sliders", "sketch") or not value:
        return ""
    with contextlib.suppress(EcolabError):
        if judging.judge(step, attempt).right:
            return ""
        if not isinstance(value, str):
            (left, right), (bottom, top) = measures_of(step.setup).region.ranges
            cells = (right - left) / 20, (top - bottom) / 20  # a click is only so exact
            return "near " + point(
                [round(x / cell) * cell + 0.0 for x, cell in zip(value[-1][-1], cells, strict=True)], 3
            )
        if step.task == "number":
            return number(judging.typed_number(step, judging.as_it_stood(step, attempt), value), 3)
        if any(option.text == value for option in step.options):
            return filled_in(value, step.setup)
    # A student's text goes to a terminal, which would obey control characters.
    return (
        " ".join("".join(c if c.isprintable() else " " for c in value).split())[:80] if isinstance(value, str) else ""
    )


def most_missed(steps: list[StepSummary]) -> list[StepSummary]:
    return sorted(steps, key=lambda each: (-each.missed, -each.never, each.count))


def as_rows(steps: list[StepSummary]) -> list[Row]:
    header: Row = ["step", "title", "right at the first try", "right later", "never right", "not answered", "shown"]
    for rank in range(1, _COMMONEST + 1):
        header += [f"wrong answer {rank}", f"students who gave {rank}"]
    rows = [header]
    for each in most_missed(steps):
        row: Row = [each.count, each.step.title, each.first_try, each.later, each.never, each.unanswered, each.shown]
        row += [cell for pair in each.commonest() for cell in pair]
        rows.append(row + [None] * (len(header) - len(row)))
    return rows


def as_lines(steps: list[StepSummary]) -> list[str]:
    lines = []
    for each in [each for each in most_missed(steps) if each.missed][:_MOST_LISTED]:
        lines.append(
            f"  Step {each.count}, {each.step.title}: {each.missed} of {each.missed + each.first_try} "
            f"missed it at the first try, and {each.never} never got it."
        )
        lines += [f"    {students} answered: {words}" for words, students in each.commonest()]
    if lines:
        lines.insert(0, "The steps most missed:")
    elif any(each.first_try for each in steps):
        lines.append("Every answer given was right at the first try.")
    if skipped := [f"step {each.count} by {each.unanswered}" for each in steps if each.unanswered]:
        lines.append(f"Not answered: {', '.join(skipped)}.")
    return lines

"""Sections of answers. In their words, model text stands between backticks, and LaTeX between dollar signs."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER, Condition
from ecolab.analysis.algebra.derivation import Found, equilibria_in
from ecolab.analysis.algebra.equivalence import Target
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.parts import Lack, Part
from ecolab.analysis.algebra.present import Present
from ecolab.analysis.algebra.results import Case, Equilibria, Rows
from ecolab.explain.reasoning.passages import Item, Passage, heading
from ecolab.explain.sentences import algebra as sentences
from ecolab.formatting import number
from ecolab.model.model import Model, Point
from ecolab.model.text import latex
from ecolab.model.text.characters import NAME

_SUBJECT = re.compile(rf"({NAME})('|\(t\)|\(t\+1\))")
_SIGNS = {"→": r"\to", "≠": r"\ne"}


class Line(NamedTuple):
    label: str  # a line without one is a note
    words: str
    state: int | None = None  # whether its condition holds now
    now: str = ""  # its value now
    targets: tuple[Target, ...] = ()  # what a typed answer is compared with
    choice: Case | str | None = None  # a case to set the sliders to, or scales to use
    plain: str = ""  # for a terminal, if the words hold LaTeX


class Section(NamedTuple):
    title: str
    lines: Sequence[Line]
    working: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Known:
    """What has been derived so far, and the model as it stands."""

    letters: Letters
    found: Found
    model: Model
    start: Point | None

    def value(self, part: str) -> Any:
        return self.found.get(part, Part()).value

    @cached_property
    def equilibria(self) -> Equilibria | None:
        return equilibria_in(self.found)

    @cached_property
    def now(self) -> Present:
        return Present(self.letters, self.model, self.start, self.equilibria.totals if self.equilibria else ())

    def gap(self, part: str, no_method: str = "") -> list[Line]:
        """Why a part, or some of it, is not there. Running out of time is never told as there being no formula."""
        name, lack = part.split()[0], self.found.get(part, Part()).lack
        if part not in self.found:
            return [note(sentences.working_on(name))]
        if lack in (Lack.OUT_OF_TIME, Lack.FAILED_ITS_CHECK):
            return [note(sentences.lacking(name, lack is Lack.OUT_OF_TIME))]
        return [note(no_method)] if no_method and not self.value(part) else []

    def formula(self, label: str, name: str, text: str) -> Line:
        """An answer with its value now, which a student's formula can be compared with."""
        value = math.nan if "t" in formulas.names_in(text) else self.now.number(text)
        is_number = not formulas.names_in(text) and text.replace(".", "").isdigit()
        now = number(value) if math.isfinite(value) and not is_number else ""
        return Line(label, f"`{name} = {text}`" if name else f"`{text}`", now=now, targets=(Target("", text),))


def note(words: str) -> Line:
    return Line("", words)


def written(condition: Condition) -> str:
    return condition.written(lambda chain: f"`{' '.join(chain)}`")


def proviso(condition: Condition | None, lead: str = ", if ") -> str:
    return "" if condition in (None, ALWAYS, NEVER) or not condition else lead + written(condition)


def tex(text: str) -> str:
    return formulas.as_latex(text)


def matrix(rows: Rows) -> str:
    body = r" \\ ".join(" & ".join(map(tex, row)) for row in rows)
    return body if len(rows) == 1 else rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def polynomial(coefficients: Sequence[str]) -> str:
    """In λ, from the coefficients after the leading 1."""
    powers = [rf"\lambda^{k}" if k > 1 else r"\lambda" if k else "" for k in range(len(coefficients), -1, -1)]
    return powers[0] + "".join(term(a, power) for a, power in zip(coefficients, powers[1:], strict=True) if a != "0")


def term(coefficient: str, rest: str) -> str:
    """LaTeX for one more term of a sum."""
    outside = coefficient
    while "(" in outside:
        outside = re.sub(r"\([^()]*\)", "", outside)
    if " + " in outside or " - " in outside:
        return rf" + {tex(f'({coefficient})')}\,{rest}" if rest else f" + {tex(coefficient)}".replace("+ -", "- ", 1)
    sign, size = (" - ", coefficient[1:]) if coefficient[0] == "-" else (" + ", coefficient)
    return sign + (rest if size == "1" and rest else rf"{tex(size)}\,{rest}" if rest else tex(size))


def _side(text: str) -> str:
    if subject := _SUBJECT.fullmatch(text):
        return latex.name(subject[1]) + subject[2]
    return r"\infty" if text == "∞" else tex(text)


@lru_cache(maxsize=1024)
def typeset(words: str) -> str:
    """As prose, with every formula in LaTeX."""

    def convert(found: re.Match[str]) -> str:
        parts = re.split(" ([=<>→≠]) ", found[1])
        return "$" + " ".join(_SIGNS.get(part, part) if k % 2 else _side(part) for k, part in enumerate(parts)) + "$"

    return re.sub("`([^`]+)`", convert, words)


def as_plain_text(line: Line) -> str:
    return line.plain or line.words.replace("`", "").replace("_star", "*")


def as_passage(sections: Iterable[Section]) -> Passage:
    def items(section: Section) -> Iterator[Item]:
        yield from [heading(section.title)] if section.title else []
        for line in section.lines:
            label = line.label.replace("$", r"\$").strip()  # it may hold a user's words
            yield Item("prose", f"{label}{': ' if label else ''}{typeset(line.words)}")
        yield from (Item("prose", typeset(step)) for step in section.working)

    return tuple(item for section in sections for item in items(section))

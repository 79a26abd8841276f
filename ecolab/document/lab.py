"""A lab, and a student's work on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ecolab.model.interventions import Intervention
from ecolab.model.model import Point

TASKS = ("read", "choose", "number", "formula", "click", "sketch", "sliders", "explain")
HIDDEN = ("flow", "nullclines", "equilibria", "orbits", "analysis", "plots")
EQUILIBRIA = ("any", "interior", "stable", "unstable", "saddle")
OTHER_LOCKS = ("starts", "interventions")
TOOLS = ("fit",)  # that a step may forbid
MOST_STEPS = 100
MOST_POINTS = 2000  # of a sketch
LONGEST_ANSWER = 20_000

Setup = TypeVar("Setup")  # a Document, which itself holds a lab; document.py has the aliases Step and Lab
Strokes = tuple[tuple[Point, ...], ...]
Value = str | Strokes  # an option's text, or what was typed; or what was drawn


@dataclass(frozen=True)
class Option:
    text: str
    when: str = ""  # the condition under which it is right
    right: bool = False  # for a matter of principle, which no parameter can change
    hint: str = ""


@dataclass(frozen=True)
class Hint:
    text: str
    when: str = ""
    near: str = ""  # a likely wrong number


@dataclass(frozen=True)
class StepOf(Generic[Setup]):
    title: str
    setup: Setup
    text: str = ""
    task: str = "read"
    answer: str = ""  # an expression, a formula, a goal, a kind of equilibrium, or "orbit" or a variable to sketch
    tolerance: float | None = None
    options: tuple[Option, ...] = ()
    hints: tuple[Hint, ...] = ()
    after: str = ""
    hide: tuple[str, ...] = ()
    lock: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()
    solution: Mapping[str, float] = field(default_factory=dict)  # meets a goal that is too narrow to be searched for


@dataclass(frozen=True)
class LabOf(Generic[Setup]):
    steps: tuple[StepOf[Setup], ...]
    aims: str = ""
    assumes: str = ""
    minutes: int = 0


@dataclass(frozen=True)
class Attempt:
    """With the model as it stood."""

    value: Value
    parameters: Mapping[str, float] = field(default_factory=dict)
    start: Point | None = None
    interventions: tuple[Intervention, ...] | None = None


@dataclass(frozen=True)
class Answer:
    draft: Value = ""
    attempts: tuple[Attempt, ...] = ()
    closed: bool = False  # so nothing is hidden or locked any more. Marking takes no notice of this
    shown: bool = False  # the student asked to see the answer
    starts: tuple[Point, ...] = ()  # that the student added, for the step's figure. Marking takes no notice of these


@dataclass(frozen=True)
class Work:
    student: str = ""
    place: int = 0  # 0 is the front page, and one past the last step the closing page
    answers: Mapping[str, Answer] = field(default_factory=dict)  # by the step's title
    authoring: bool = False
    previewed: tuple[str, ...] = ()  # the titles of steps that were seen in writing mode before they were answered

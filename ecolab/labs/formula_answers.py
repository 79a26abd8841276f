"""A step whose answer is a formula, an equation or a condition in the model's letters."""

import re
from functools import lru_cache

from ecolab.analysis.algebra.conditions import ALWAYS, Condition
from ecolab.analysis.algebra.equivalence import Comparison, Statement, Target, compare, read_statement
from ecolab.analysis.algebra.letters import Letters, letters_of
from ecolab.document import sliders
from ecolab.document.document import Step
from ecolab.errors import EcolabError
from ecolab.labs.hedges import without_hedges
from ecolab.model.text.characters import canonical


def _letters(step: Step) -> Letters:
    return letters_of(step.setup.model, sliders.ranges(step.setup))


def read(step: Step, text: str) -> Statement:
    """An equilibrium's own values, such as N*, are no letters here: the answer must spell them out."""
    letters = _letters(step)
    return read_statement(without_hedges(text), {*letters.system.spellings, *map(canonical, letters.starts), "t"})


def true_answer(step: Step) -> str:
    return re.split(r"\bgiven\b", step.answer)[0].strip(" ,")


def target_of(step: Step) -> Target:
    """In 'r < 3 given r > 1', values that fail the second part are not compared."""
    _, *assumed = re.split(r"\bgiven\b", step.answer, maxsplit=1)
    given = read(step, assumed[0]) if assumed else ALWAYS
    if not isinstance(given, Condition):
        raise EcolabError("what follows 'given' must be a condition, such as r > 1.")
    return Target("", read(step, true_answer(step)), given)


def compared(step: Step, typed: Statement, target: Target) -> Comparison:
    return _compared(_letters(step), typed, target)


_compared = lru_cache(maxsize=256)(compare)

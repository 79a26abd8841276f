"""Answers in a story's own units: where N counts birds in hundreds, '38 birds' is N = 0.38."""

import math
import re
from typing import NamedTuple

from ecolab.model.model import Model
from ecolab.model.text.characters import display_name

SCALES = {"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_SCALED = re.compile(rf"\b(?:in ({'|'.join(SCALES)})s|({'|'.join(SCALES)})s of)\b")
_ANY_CREATURE = {"individual", "animal", *SCALES}


class Scaled(NamedTuple):
    name: str  # of the variable
    word: str  # such as 'hundred'
    nouns: set[str]  # by which an answer says that it counts them one by one

    @property
    def factor(self) -> float:
        return SCALES[self.word]

    def is_counted_in(self, unit: str) -> bool:
        return not self.nouns.isdisjoint(_singulars(unit))


def _singulars(text: str) -> set[str]:
    return {word.removesuffix("s") for word in re.findall(r"[^\W\d]{3,}", text.lower())}


def scaled_in(model: Model) -> list[Scaled]:
    """The variables with a comment such as 'birds, in hundreds'."""
    return [
        Scaled(display_name(each.name), found[1] or found[2], _singulars(each.description) | _ANY_CREATURE)
        for each in model.system.variables
        if (found := _SCALED.search(each.description.lower()))
    ]


def nearest(size: float, unit: str, model: Model, truth: float) -> float:
    """'0.38 birds' is loosely said, but meant as N too. So the reading that is nearer the truth is taken."""
    if size * truth <= 0:
        return size
    readings = size, *(size / each.factor for each in scaled_in(model) if each.is_counted_in(unit))
    return min(readings, key=lambda value: abs(math.log(abs(value) or 1e-300) - math.log(abs(truth))))

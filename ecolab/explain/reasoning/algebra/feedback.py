"""What a student is told about a typed formula."""

import math

from ecolab.analysis.algebra.conditions import Condition
from ecolab.analysis.algebra.equivalence import Comparison, Equation, Statement
from ecolab.formatting import listing, number
from ecolab.model.text.characters import display_name


def why_not(found: Comparison, true: Statement, tells_the_value: bool = True) -> str:
    """A lab keeps the true value to itself."""
    if found.outcome == "kind":
        kind = (
            "a condition, such as r < 3"
            if isinstance(true, Condition)
            else "an equation"
            if isinstance(true, Equation)
            else "a formula"
        )
        return f"The answer here is {kind}."
    if found.outcome == "untried":
        return "The two could not be compared, since too few values suit both."
    if found.outcome == "opposite":
        return (
            "That is just the opposite condition."
            if isinstance(true, Condition)
            else "The size is right, but look at the sign."
        )
    if found.outcome == "nearly":
        return (
            "That is within 1%, but not exact. Write any number as a fraction or a root, and not as a rounded decimal."
        )
    values = listing(
        f"{display_name(name).replace('_star', '*')} = {number(value, 8 if not isinstance(true, str) else 4)}"
        for name, value in found.where.items()
    )
    lead = f"At {values}, yours" if values else "Yours"
    if not isinstance(true, str):
        return f"{lead} {'holds, and should not' if found.typed else 'fails, and should hold'}."
    if not math.isfinite(found.typed):
        return f"{lead} has no real value."
    if tells_the_value:
        return f"{lead} gives {number(found.typed)}, and should give {number(found.true)}."
    return f"{lead} gives {number(found.typed)}, which is too {'high' if found.typed > found.true else 'low'}."

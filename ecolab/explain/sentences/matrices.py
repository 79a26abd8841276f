"""The notices of a matrix model."""

import math
from collections.abc import Iterable, Sequence

from ecolab.formatting import listing, number

TOO_MANY_SURVIVE = "Survival sums to more than 1"
FIRST_ROW_AS_BIRTHS = "R₀ and the generation time rest on taking the whole first row as fertility"
BIRTHS_BY_FLAG = " On the command line, name each entry that is births with --births ROW,COLUMN."
CENSUS_WORDS = {
    "before breeding": (
        "The census is just before breeding: the youngest class is one step old, and fertility is l₁·mₓ."
    ),
    "after breeding": "The census is just after breeding: the youngest class is newborn, and fertility is pₓ·mₓ₊₁.",
}


def too_many_survive(columns: Iterable[tuple[str, int, float]]) -> str:
    """Each column is its class's name, its number from 1, and its sum."""
    where = listing(f"{name} (column {column} adds up to {number(total)})" for name, column, total in columns)
    return (
        f"{TOO_MANY_SURVIVE} for {where}, so more survive than there were. If an entry there is fertility, mark it so."
    )


def first_row_as_births(
    source: str, target: str, entry: float, net_rate: float, others: int, births: Sequence[tuple[str, str, float]]
) -> str:
    """`births` are the entries above 1 in other rows, and `others` counts more entries that could be survival.

    `net_rate` is R0 with `births` as births and this entry as survival, or NaN if that does not settle it.
    """
    example = "" if "bank" in source.lower() else ", as in a seed bank"
    passage = f"within {source}{example}" if source == target else f"from {source} back to {target}"
    more = f" The same may hold for {others} more of that row." if others else ""
    outcome = f"R₀ is {number(net_rate)}" if math.isfinite(net_rate) else "mark it so"
    if not births:
        doubt, cells = f"If the {number(entry)} there is survival {passage}, {outcome}.", "that cell"
    else:
        named = [f"the {number(value)} from {start} to {end}" for start, end, value in births[:3]]
        which = listing([*named, *([f"{len(births) - 3} more"] if births[3:] else [])])
        doubt = (
            f"But {which} must be births too, since survival cannot be above 1. "
            f"Then, if the {number(entry)} in the first row is survival {passage}, {outcome}."
        )
        cells = "each of those cells in turn"
    mend = f"To say so, choose {cells} and press Fertility.{BIRTHS_BY_FLAG}"
    return f"{FIRST_ROW_AS_BIRTHS}; λ does not. {doubt}{more} {mend}"


def length_of_a_step(interval: float) -> str:
    return f"One step is {interval:g} units of age. The growth rate and generation time are in steps."

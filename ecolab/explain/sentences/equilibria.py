"""What is said of a set of equilibria: whether it is complete, what was left out, and its continua."""

from collections.abc import Iterable, Sequence

from ecolab.formatting import listing, number, point
from ecolab.model.text.characters import display_name

_TOO_MANY_FACES = "There are too many sets of species to list."
FEW_FACES_EXAMINED = (
    f"{_TOO_MANY_FACES} Those examined are none, all, each alone, and one that no other can invade, if that was found."
)
FAILED_SECOND_CHECK = "A state that the search took for an equilibrium failed a second check, and is left out."
FORCED_NOTICE = "The rates depend on time, so arrows and nullclines are those at t = 0, and orbits may cross."
WITHOUT_INTERVENTIONS = "Interventions act on orbits only; this analysis is without them."
CONSERVED_WITHOUT_FORMULA = (
    "There is a conserved quantity, but no formula for it was found within the limits of time and memory."
)


def describe_completeness(complete: bool, any_found: bool) -> str:
    if complete:
        return "Proven: no others in this view." if any_found else "Proven: this view holds no equilibrium."
    return f"No {'others' if any_found else 'equilibrium'} found in this view, though that is not proven."


def some_faces_examined(count: int) -> str:
    return f"{_TOO_MANY_FACES} The empty one and the {count:,} with the fewest absent were examined."


def singular_faces(count: int) -> str:
    return f"On {count} faces the interactions are singular, and any equilibria there are not listed."


def undefined_at(place: Iterable[float]) -> str:
    return f"The rates are undefined at {point(place)}, so it is not counted as an equilibrium."


def undefined_along(shape: str) -> str:
    return f"The rates are undefined along a whole {shape}, so it is not counted as equilibria."


def listed_on_a_level(equation: str) -> str:
    return f"The first start fixes {equation}, and the points listed are on that line."


def held_by_a_jump(state: float) -> str:
    return f"At {number(state, 7)} the rate jumps from positive to negative, so a switch holds the state there."


def held_by_a_switch(state: Iterable[float]) -> str:
    return f"Numerical evidence: a switch holds the state at about {point(state, 3)}, where its two sides balance."


def area_at_rest(absent: Sequence[str]) -> str:
    where = f", where {' = '.join(map(display_name, absent))} = 0" if absent else ""
    return f"A whole area of equilibria{where}: every state in it is at rest."


def stretch_at_rest(low: float, high: float) -> str:
    return f"A whole stretch of equilibria: every state from about {number(low, 2)} to {number(high, 2)} is at rest."


def undecided_curve(shape: str) -> str:
    return f"A {shape} of equilibria. The rates change with time, so whether it attracts is undecided."


def curve_attracts_or_repels(shape: str, parts: Iterable[tuple[float, Iterable[Iterable[float]]]]) -> str:
    """Each part is the sign of its transverse eigenvalue, and its two ends."""
    verbs = {-1.0: "attracts", 1.0: "repels", 0.0: "has no linear pull"}
    stretches = [f"{verbs[sign]} from " + " to ".join(point(end, 2) for end in ends) for sign, ends in parts]
    return f"A {shape} of equilibria. It {listing(stretches)}, roughly."

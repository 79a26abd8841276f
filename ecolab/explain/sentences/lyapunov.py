"""What is said of a candidate Lyapunov function V. `place` is the equilibrium, and `count` the points tried."""

from collections.abc import Iterable

from ecolab.formatting import as_sentence, number, point

State = Iterable[float]

WORKS = "This V works in this view."
WORKS_NEARBY = "This V works only nearby."
FAILS = "This V fails."
CONSERVED = "V is conserved."
REASON_FOR_PROOF = "V′ is a quadratic form that is never positive, and no other orbit stays where it is zero."
_CAUTION = "That does not make the equilibrium unstable: another V may work."


def _evidence(count: int) -> str:
    return f"Numerical evidence from {count:,} points"


def globally_stable(place: State) -> str:
    return f"Proof: every start with both species present goes to {point(place)}."


def stable_without_attracting(place: State, count: int) -> str:
    return f"{_evidence(count)}: V′ = 0, so {point(place)} is stable, but attracts nothing."


def works_on_the_line(place: State, count: int, attracts: bool, populations: bool) -> str:
    start = "positive start" if populations else "start"
    result = f"every {start} here approaches it" if attracts else "it is stable"
    return f"{_evidence(count)}: V is least at {point(place)} and V′ ≤ 0, so {result}."


def works_in_the_plane(place: State, count: int, level: float) -> str:
    return (
        f"{_evidence(count)}: V is least at {point(place)} and V′ ≤ 0. {as_sentence(trapped_by_level(level))} "
        "They approach it, unless one can stay where V′ = 0."
    )


def trapped_by_level(level: float) -> str:
    return f"orbits inside the heavy level curve, V = {number(level)}, stay there."


def trapped_in_range(low: float, high: float) -> str:
    return f"starts from {number(low, 3)} to {number(high, 3)} stay in that range."


def fault_at(example: State, rate: float, rising: bool) -> str:
    fault = f"V′ = {number(rate)} > 0" if rising else "V is undefined, or no greater than at the equilibrium,"
    return f"{fault} at {point(example)}"


def works_only_nearby(fault: str, count: int, trapped: str) -> str:
    return f"{fault}. {_evidence(count)}: {trapped}"


def fails_right_beside(fault: str, place: State) -> str:
    return f"{fault}, and likewise right beside {point(place)}. {_CAUTION}"


def undefined_beside(place: State) -> str:
    return f"It is undefined at or beside {point(place)}."


def not_least(place: State, rival: State) -> str:
    return f"It must be least at {point(place)} alone, but is no greater at {point(rival)}. {_CAUTION}"

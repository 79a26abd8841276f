"""What the dock's equilibria, Jacobians and eigenvalues mean for a small disturbance, for whoever points at them."""

import cmath
import math

from ecolab.analysis.cycles.limit_cycles import Cycle
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.names import does, nouns_of, opening
from ecolab.formatting import complex_number, listing, number
from ecolab.kinds import kind_of
from ecolab.model.model import Model

_MOST_LEVELS = 8
_AFTER_A_DISTURBANCE = {
    "stable": "After a small disturbance the state comes back",
    "unstable": "A small disturbance can grow, and carry the state away",
    "semistable": "A small disturbance fades on one side, and grows on the other",
    "neutral": "A small disturbance neither grows nor fades",
    "undecided": "EcoLab could not decide what a small disturbance does",
}

COMPLEX_PLANE = Meaning(
    "The eigenvalues",
    "Each dot is one. If all lie in the shaded half, small disturbances fade. Dots off the middle line mean swings.",
    "eigenvalue",
)
UNIT_CIRCLE = Meaning(
    "The eigenvalues", "Each dot is one. If all lie inside the circle, small disturbances fade.", "unit circle"
)
TRACE_AND_DETERMINANT = Meaning(
    "The kinds of equilibrium",
    "The marker stands at this one's trace and determinant. It is stable in the shaded part, "
    "and the variables swing if it is above the dashed curve.",
    "trace",
)


def equilibrium_meaning(model: Model, equilibrium: Equilibrium, name: str, verdict: str) -> Meaning:
    nouns, stability = nouns_of(model.system), equilibrium.leading_stability
    levels = [f"{noun.words} at {number(x)}" for noun, x in zip(nouns, equilibrium.at.tolist(), strict=True)]
    rest = f"With {listing(levels)}, nothing changes." if len(levels) <= _MOST_LEVELS else "Here nothing changes."
    fate = _AFTER_A_DISTURBANCE[stability]
    if verdict == "saddle":
        fate = "Orbits come near from some directions, but almost all of them leave again"
    elif equilibrium.type == "spiral" and stability in ("stable", "unstable"):
        fate += f", in swings that {'shrink' if stability == 'stable' else 'widen'}"
    title = f"{name}: {verdict}" if name else verdict
    is_a_class = equilibrium.type in ("saddle", "spiral", "node", "centre", "star", "degenerate node")
    first = next((noun for noun in nouns if noun.is_symbol and title.startswith(noun.words)), None)
    return Meaning(
        title if first else title[:1].upper() + title[1:],
        f"{rest} {fate}.",
        equilibrium.type if is_a_class else "saddle" if verdict == "saddle" else stability,
    )


def cycle_meaning(model: Model, cycle: Cycle) -> Meaning:
    period = f"{cycle.period} generations" if cycle.of_a_map else f"{number(cycle.period)} units of time"
    rows = zip(nouns_of(model.system), cycle.min.tolist(), cycle.max.tolist(), strict=True)
    ranges = listing([f"{noun.words} from {number(low, 3)} to {number(high, 3)}" for noun, low, high in rows][:4])
    fate = _AFTER_A_DISTURBANCE[cycle.stability].replace("comes back", "comes back to it")
    words = f"It repeats every {period}, and takes {ranges}. {fate}."
    return Meaning(cycle.name.capitalize(), words, "cycle" if cycle.of_a_map else "limit cycle")


def eigenvalue_meaning(model: Model, value: complex) -> Meaning:
    title = f"Eigenvalue {complex_number(value)}"
    if not model.system.autonomous:
        return Meaning(title, "It holds at t = 0 only. The rates vary, so it decides nothing.", "eigenvalue")
    if kind_of(model).discrete_time:
        return Meaning(title, _of_a_map(value), "eigenvalue")
    part = "Its real part is" if value.imag else "It is"
    if value.real:
        sign, fate = ("positive", "doubles") if value.real > 0 else ("negative", "halves")
        pace = number(math.log(2) / abs(value.real), 3)
        words = f"{part} {sign}, so a small disturbance of its own kind {fate} every {pace} units of time."
    else:
        words = f"{part} zero, so it cannot say whether a small disturbance grows or fades."
    if value.imag:
        words += f" Its imaginary part makes that swing, with period {number(2 * math.pi / abs(value.imag), 3)}."
    return Meaning(title, words, "eigenvalue")


def _of_a_map(value: complex) -> str:
    size = abs(value)
    fate = "so it grows" if size > 1 else "so it fades" if size < 1 else "which cannot say whether it grows or fades"
    words = f"Each generation multiplies the size of a small disturbance of its own kind by {number(size)}, {fate}."
    if value.imag:
        return f"{words} It also swings, once in {number(2 * math.pi / abs(cmath.phase(value)), 3)} generations."
    return f"{words} It also changes sign each time." if value.real < 0 else words


def jacobian_entry_meaning(model: Model, equilibrium: Equilibrium, row: int, column: int) -> Meaning:
    nouns, slope = nouns_of(model.system), float(equilibrium.jacobian[row, column])
    cause, affected = nouns[column], nouns[row]
    target = affected.words if row != column else "themselves" if cause.plural else "itself"
    what = f"{affected.words} in the next generation" if kind_of(model).discrete_time else None
    what = what or f"the rate of change of {affected.words}"
    if slope:
        effect = f"{'raises' if slope > 0 else 'lowers'} {what} by {number(abs(slope))} times as much"
    else:
        effect = f"leaves {what} as it is"
    words = f"At this equilibrium, a small increase in {cause.words} {effect}."
    return Meaning(opening(f"{does(cause, 'act')} on {target}", cause), words, "Jacobian")

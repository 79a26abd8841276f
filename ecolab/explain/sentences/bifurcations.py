"""The name and description of each bifurcation, and the notices of a sweep. A `side` is "above" or "below"."""

from collections.abc import Iterable, Sequence

from ecolab.formatting import listing, number, point
from ecolab.model.text.characters import display_name


def event_name(kind: str, criticality: str | None, description: str, map_period: float | None) -> str:
    """`map_period` is that of the map's orbit which it befalls, if any."""
    name = {
        "hopf": f"{criticality} Hopf",
        "neimark-sacker": "Neimark–Sacker",
        "homoclinic": "heteroclinic loop" if "heteroclinic" in description else "homoclinic loop",
    }.get(kind, kind)
    if map_period in (None, 1):
        return name
    return f"{name} of {'an' if map_period == 8 else 'a'} {map_period}-cycle"


# Of equilibria, and of a map's orbits.


def plural(period: int, of_a_map: bool) -> str:
    """The `things` that meet in the sentences below."""
    return f"{period}-cycles" if period > 1 else "fixed points" if of_a_map else "equilibria"


def fold(things: str, side: str, attracts: bool = False) -> str:
    ending = ", so past it the state must jump elsewhere." if attracts else "."
    return f"Two {things} meet here and vanish. They exist {side} this value{ending}"


def transcritical(things: str, other_eigenvalues: str) -> str:
    ending = {
        "stable": ", and exchange stability.",
        "unstable": ". Both are unstable on either side.",
        "undecided": ". Another eigenvalue is on the edge of stability too, so read that from the branches.",
    }[other_eigenvalues]
    return f"Two {things} pass through each other{ending}"


def meet_where_not_smooth(things: str) -> str:
    return f"Two {things} meet here, where the rates are not smooth."


def pitchfork(things: str, criticality: str, side: str) -> str:
    return f"A {criticality} pitchfork: two more {things} branch off {side} this value."


def can_invade(species: Iterable[str], parameter: str, side: str) -> str:
    """It ends in a space, since it goes before the event's own description."""
    who = listing(map(display_name, species))
    return f"{who} can invade when {display_name(parameter)} is {side} this value, and not otherwise. "


def hopf(frequency: float, period: float, criticality: str, attracts: bool) -> str:
    cycle = "stable cycle" if attracts else "cycle"
    effect = {
        "supercritical": f"A small {cycle} grows from here, on the side where the swings no longer fade.",
        "subcritical": (
            "An unstable cycle shrinks onto the equilibrium here, so beyond it the swings jump to a large size."
        ),
        "degenerate": "The first Lyapunov coefficient is zero or undefined, so it does not say what is born.",
    }[criticality]
    return f"A pair of eigenvalues is ±{number(frequency)}i, so small swings have period {number(period)}. {effect}"


def hopf_without_a_cycle(description: str) -> str:
    """Keeps the first sentence of what `hopf` gave."""
    opening = description.partition(". ")[0]
    return f"{opening}. At this value alone there is a family of closed orbits, and no cycle is born."


def _orbit(period: int) -> str:
    return "fixed point" if period == 1 else f"{period}-cycle"


def neimark_sacker(period: int, generations: float) -> str:
    return (
        f"A pair of the {_orbit(period)}'s eigenvalues crosses the unit circle. "
        f"Swings of about {number(generations)} generations begin or end here."
    )


def period_doubling(period: int, stability: str) -> str:
    opening = f"The {_orbit(period)}'s multiplier is −1"
    if stability == "neutral":
        return f"{opening}, and at this value alone every orbit repeats."
    return f"{opening}. A cycle of period {2 * period} branches off it here."


# Of a flow's cycles.

CYCLE_DOUBLES = "A multiplier of the cycle is −1, and one of twice the period branches off."
SECOND_RHYTHM = "A pair of the cycle's multipliers crosses the unit circle, so a second rhythm begins."


def can_invade_cycle(species: str, side: str) -> str:
    return f"{species} can invade this cycle {side} this value, and not otherwise."


def with_period(description: str, period: float) -> str:
    return f"{description} The period is {number(period)}."


def saddle_loop(saddles: Sequence[Iterable[float]]) -> str:
    through = (
        f"the saddle at {point(saddles[0])}" if len(saddles) == 1 else f"{len(saddles)} saddles, a heteroclinic loop"
    )
    return (
        f"The cycle grows until it runs through {through}. "
        "Its period becomes infinite, and beyond this value it is gone."
    )


# Why a branch ends.

BRANCH_LOST = "a branch could be followed no further; the rates may have a kink or a pole there"
CYCLES_LOST = "a branch of cycles could be followed no further"
PERIOD_GROWING = "a cycle is followed no further: its period is growing fast, as on nearing a fold or a loop"
NO_CYCLE_STARTED = "no cycle could be started from the Hopf point"


def branch_ends(parameter: str, value: float, reason: str) -> str:
    return f"At {parameter} = {number(value, 6)}, {reason}."


# Notices.

CURVES_NOT_DRAWN = "There are whole curves of equilibria, which are not drawn."
SEARCH_INCOMPLETE = "At some values the search for equilibria was not complete, so a branch may be missing."


def too_many_branches(most: int) -> str:
    return f"There are over {most} branches; the rest are left out."


def too_many_variables_for_cycles(most: int) -> str:
    return f"Cycles are followed in at most {most} variables."


def cycle_leaves_the_view(parameter: str, value: float) -> str:
    return f"At {parameter} = {number(value)} a cycle runs far out of the view, and is followed no further."


def degenerate_change(parameter: str, value: float) -> str:
    return (
        f"At {parameter} = {number(value, 6)} stability changes "
        "in a degenerate way, as when a whole line of equilibria appears."
    )


def on_a_level(equation: str) -> str:
    return f"The model is closed, so this is on the level of its start, where {equation}."


def on_a_moving_level(sums: str, parameter: str) -> str:
    return on_a_level(f"the start fixes {sums} at each value of {parameter}")

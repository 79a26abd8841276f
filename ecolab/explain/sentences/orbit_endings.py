"""How an orbit ended, and what becomes of a model in each part of a plane of parameters."""

from collections.abc import Sequence

from ecolab.formatting import listing, number, point

UNDECIDED = "undecided"
DEPENDS_ON_THE_START = "depends on the start"
UNBOUNDED = "unbounded"
LEAVES_THE_DOMAIN = "leaves the domain"
ABOUT_ZERO = "The Lyapunov exponent is too small to tell from 0."


def ending(end: str, time: float, state: Sequence[float], period: float) -> str:
    """`end` is the name of a member of `End` or `Outcome`."""
    when, place = f"t = {number(time)}", point(state)
    return {
        "SETTLED": f"settled at {place}",
        "CLOSED": f"closed, with period {number(period)}",
        "CYCLE": f"reached a cycle of period {number(period)}",
        "HELD": f"ended at {place if any(state) else 'zero'}, held by a switch",
        "STUCK": f"stuck on a switch at {when}",
        "TIME": f"was followed to {when}",
        "BLEW_UP": f"{'ran off to −∞' if -min(state) > max(state) else 'blew up'} at {when}",
        "LEFT_DOMAIN": f"left the model's domain at {when}",
        "UNDERFLOW": f"all but lost a population at {when}",
        "STEP_LIMIT": f"ran out of steps at {when}",
    }[end]


def who_persists(names: list[str], present: list[str], cycling: bool, populations: bool, on_a_level: bool) -> str:
    manner = "cycling" if cycling else "steady"
    if on_a_level and populations:  # the classes that were removed are not counted
        absent = [name for name in names if name not in present]
        return f"no {listing(absent, 'or')}, {manner}" if absent else f"with {listing(present)}, {manner}"
    if not present:
        return "extinct" if populations else "steady at zero"
    if len(names) == 1 or not populations:
        return manner
    who = f"{listing(present)} only" if len(present) < len(names) else "both" if len(names) == 2 else "all"
    return f"{who}, {manner}"

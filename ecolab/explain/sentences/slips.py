"""Notices for a model that does not treat zero as populations would."""

from ecolab.formatting import number


def can_turn_negative(name: str) -> str:
    return f"{name} can turn negative, because it still falls when it is zero. Does a loss term lack a factor {name}?"


def quota_goes_on(name: str) -> str:
    return (
        f"{name} can turn negative, because a fixed loss goes on when none is left. "
        f"To stop it at zero, write a loss such as 50 as if({name} > 0, 50, 0). A loss per head needs a factor {name}."
    )


def grows_when_absent(name: str) -> str:
    return f"{name} grows even when it is absent. That suits an inflow; otherwise a term may lack a factor {name}."


def turned_negative(name: str, before: float, after: float) -> str:
    return (
        f"{name} turned negative between t = {number(before)} and t = {number(after)}. "
        "If it is a population, it died out there, and what follows has no meaning."
    )

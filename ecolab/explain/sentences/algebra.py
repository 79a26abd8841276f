"""What is said about a derivation as a whole, and about its gaps."""

from collections.abc import Sequence

from ecolab.formatting import listing

TOO_LARGE = "This model has too many variables to be worked in letters."
INCOMPLETE = "Not every equilibrium could be written in letters, so this list may lack some."
ONLY_UNTIL_ZERO = "The solution in letters holds only until the population reaches zero."
WITHOUT_INTERVENTIONS = "The formulas leave out the interventions."
_PARTS = {
    "equilibria": "the equilibria",
    "stability": "an equilibrium's stability",
    "cases": "the table of cases",
    "thresholds": "the thresholds",
    "epidemic": "R₀",
    "scaled": "the scaled model",
    "solution": "the solution",
    "inflections": "the points of inflection",
    "matrix": "the characteristic equation",
    "waits": "the waiting times",
    "master_equation": "the master equation",
    "lyapunov": "a Lyapunov function",
    "conserved": "a conserved quantity",
    "dulac": "Dulac's test",
    "polar": "the polar form",
}


def working_on(part: str) -> str:
    return f"Working out {_PARTS[part]}…"


def lacking(part: str, out_of_time: bool) -> str:
    if out_of_time:
        return f"The algebra for {_PARTS[part]} ran out of time. There may well be a formula."
    return f"A formula for {_PARTS[part]} could not be confirmed numerically, so it is left out."


def total(written: str, name: str) -> str:
    return f"The total {written} never changes, and is taken as {name}. Stability is within that total."


def taken_as_positive(names: Sequence[str]) -> str:
    are, them = ("is", "it") if len(names) == 1 else ("are", "them")
    return f"{listing(names)} {are} zero now, and the formulas take {them} as positive."

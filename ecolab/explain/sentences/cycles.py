"""What is said of cycles, of their families, and of solutions that repeat with the forcing."""

from ecolab.formatting import complex_number, number

ATTRACTS = "Found numerically. It attracts the orbits near it."
CAN_BE_INVADED = "Found numerically. It attracts while some species is absent, but that species can invade."
FAMILY_WITH_THE_FORCING = (
    "Numerical evidence: neighbouring starts each repeat with the forcing. "
    "They are a neutral family, and none attracts the others."
)

# The faults that a second opinion can find.
MULTIPLIER_AT_ODDS = "its multiplier is at odds with its stability"
DOES_NOT_CLOSE = "it does not close"
ORBITS_MOVE_AWAY = "orbits near it move away"
ORBITS_DEFY_MULTIPLIER = "orbits near it do not behave as its multiplier says"


def not_borne_out(fault: str) -> str:
    return f"A second method did not bear this out: {fault}. So it is left undecided."


def headline(name: str, period: float, multiplier: complex, exponent: float, of_a_map: bool) -> str:
    """`exponent` is the multiplier's logarithm, which is still known when the multiplier is beyond a double."""
    size = complex_number(multiplier, both_signs=True)
    if of_a_map:
        return f"{name.capitalize()}: multiplier {size}"
    if 691 < abs(exponent) < float("inf"):
        size = "under 10⁻³⁰⁰" if exponent < 0 else "over 10³⁰⁰"
    return f"{name.capitalize()}: period {number(period)}, multiplier {size}"


def range_and_mean(variable: str, low: float, high: float, mean: float) -> str:
    return f"{variable} from {number(low)} to {number(high)}, mean {number(mean)}"


def neutral_family(period: float, proven: bool) -> str:
    claim = (
        "Proven: every start comes back exactly" if proven else "Numerical evidence: neighbouring starts each come back"
    )
    return f"A family of neutral {period}-cycles. {claim} after {period} generations."


def by_floquet_multiplier(stability: str) -> str:
    size, effect = {
        "stable": ("below 1", "so it attracts the solutions near it"),
        "unstable": ("above 1", "so some solutions near it move away"),
        "undecided": ("1", "which does not decide whether it attracts"),
    }[stability]
    return f"Found numerically. Its largest multiplier over one period is {size} in size, {effect}."

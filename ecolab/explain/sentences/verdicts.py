"""The basis of each verdict on an equilibrium or a fixed point."""

from ecolab.formatting import complex_number, listing, number
from ecolab.model.text.characters import SUPERSCRIPT_DIGITS, display_name

# Each says what follows from a stability.
_SIGN = {"stable": "negative", "unstable": "positive"}
_DISTURBANCE = {"stable": "fades", "unstable": "grows"}
_EFFECT = {"stable": "attracts", "semistable": "attracts from one side only", "unstable": "repels"}
_SPIRALS = {"stable": "so orbits spiral slowly in", "unstable": "so orbits spiral slowly out"}

_CANNOT_DECIDE = "so the linearisation cannot decide"
PURELY_IMAGINARY = "The eigenvalues are purely imaginary"
ONE_ZERO = "One eigenvalue is zero"
BOTH_ZERO = "Both eigenvalues are zero"


def _term(coefficient: float, variable: str, power: int) -> str:
    return f"{number(coefficient)} {variable}{SUPERSCRIPT_DIGITS[power]}"


# A flow, by its linearisation.

NO_LINEARISATION = "The rates are not differentiable all round this point, so there is no linearisation."
OPPOSITE_SIGNS = "The determinant is negative, so the eigenvalues have opposite signs."
CENTRE_OR_SPIRAL = f"{PURELY_IMAGINARY}, so the linearisation cannot tell a centre from a slow spiral."
POSITIVE_AND_ZERO = (
    "One eigenvalue is positive, so it is unstable. The other is zero, so the linearisation gives no type."
)
ONE_ZERO_UNDECIDED = f"{ONE_ZERO}, {_CANNOT_DECIDE}."
BOTH_ZERO_UNDECIDED = f"{BOTH_ZERO}, {_CANNOT_DECIDE}."
BY_REAL_PARTS = {
    "stable": "Every eigenvalue has a negative real part.",
    "unstable": "An eigenvalue has a positive real part.",
    "undecided": f"The largest real part of an eigenvalue is zero, {_CANNOT_DECIDE}.",
}


def by_slope(stability: str, slope: float) -> str:
    return f"The rate's slope is {_SIGN[stability]} here, {number(slope)}, so a disturbance {_DISTURBANCE[stability]}."


def planar_type(kind: str, stability: str) -> str:
    sign = "negative" if stability == "stable" else "positive"
    return {
        "spiral": f"The eigenvalues are complex, with {sign} real part.",
        "node": f"The eigenvalues are real, different and both {sign}.",
        "star": f"The one eigenvalue is {sign}, and every direction is an eigenvector.",
        "degenerate node": f"The one eigenvalue is {sign}, and has a single eigenvector.",
    }[kind]


def grows_when_rare(species: str) -> str:
    return f"There is no Jacobian here, but {display_name(species)} grows when it is rare, and so moves away."


# A flow that its linearisation leaves open.

NOTHING_DECIDED = "No higher term, symmetry or conserved quantity decided it."
HAMILTONIAN = "the system is Hamiltonian"
SEPARABLE = "the slope of its orbits is separable"
INTEGRATING_FACTOR = "it has an integrating factor"
RISING_DIAGONAL = "the rising diagonal"
FALLING_DIAGONAL = "the falling diagonal"


def line_of_constant(variable: str) -> str:
    return f"the line of constant {variable}"


def by_signs(sides: dict[int, str]) -> str:
    """`sides` has the stability above (1) and below (−1), wherever the rate is defined."""
    ways = {side: "towards" if stability == "stable" else "away from" for side, stability in sides.items()}
    if len(ways) == 2 and ways[1] == ways[-1]:
        senses = [f"{ways[1]} it on both sides"]
    else:
        senses = [f"{way} it just {'above' if side > 0 else 'below'}" for side, way in ways.items()]
    return f"The slope cannot decide. Numerical evidence: the rate points {listing(senses)}."


def centre_by_conservation(reason: str) -> str:
    return f"{PURELY_IMAGINARY}, and {reason}: a conserved quantity proves that orbits close."


def centre_by_reflection(mirror: str) -> str:
    return f"{PURELY_IMAGINARY}, and reflection in {mirror} reverses the flow. That proves that orbits close."


def by_lyapunov_coefficient(stability: str, index: int, value: float) -> str:
    ordinal = ("first", "second", "third")[index]
    return f"{PURELY_IMAGINARY}, but the {ordinal} Lyapunov coefficient is {number(value)}, {_SPIRALS[stability]}."


def by_return_map(stability: str, opening: str) -> str:
    way = "closer in" if stability == "stable" else "further out"
    return f"{opening}. Numerical evidence, not proof: each nearby orbit tried comes round {way}."


def zero_slope(stability: str, coefficient: float, power: int) -> str:
    term = _term(coefficient, "δ", power)
    return f"The rate's slope is zero. A disturbance δ obeys δ′ ≈ {term}, which {_EFFECT[stability]}."


def one_zero_in_the_plane(along: str, coefficient: float, power: int, other: float) -> str:
    """`along` is the stability within the zero eigenvalue's direction."""
    return (
        f"{ONE_ZERO}. Along its direction u′ ≈ {_term(coefficient, 'u', power)}, which {_EFFECT[along]}. "
        f"The other eigenvalue is {'negative' if other < 0 else 'positive'}."
    )


def axis_repels(variable: str, degree: int) -> str:
    return f"Along the {variable} axis the first term, of degree {degree}, carries orbits away."


def first_terms_point(stability: str, degree: int) -> str:
    way = "inward" if stability == "stable" else "outward"
    return f"The first terms, of degree {degree}, point {way} in every direction sampled."


def both_zero(reason: str, only_non_negative: bool = False) -> str:
    return f"{BOTH_ZERO}. Among non-negative states: {reason}" if only_non_negative else f"{BOTH_ZERO}. {reason}"


def unstable_by_index(index: int) -> str:
    times = str(index).replace("-", "−")
    return both_zero(
        f"Numerical evidence: the flow winds {times} times round it, and round a stable point it winds once."
    )


def centre_by_index(reason: str) -> str:
    return (
        f"{BOTH_ZERO}, and {reason}. "
        "Numerically the flow winds once round it, so the conserved quantity has a peak or a pit."
    )


# On the centre manifold, in any number of variables.


def slow_direction(stability: str, coefficient: float, power: int, of_a_map: bool) -> str:
    opening, change = ("One eigenvalue is 1", "Δu") if of_a_map else (ONE_ZERO, "u′")
    term = _term(coefficient, "u", power)
    return f"{opening}, and the rest attract. Along its direction {change} ≈ {term}, which {_EFFECT[stability]}."


def slow_flip(stability: str) -> str:
    fate = "shrink" if stability == "stable" else "grow"
    return f"One eigenvalue is −1, and the rest attract. The cubic term makes the swings {fate} slowly."


def slow_spiral(stability: str, of_a_map: bool) -> str:
    pair = "lies on the unit circle" if of_a_map else "is purely imaginary"
    sign = _SIGN[stability]
    return f"A pair of eigenvalues {pair}, but the first Lyapunov coefficient is {sign}, {_SPIRALS[stability]}."


# A map's fixed point or cycle.

NO_MULTIPLIER = "The map is not differentiable all round here, so it has no multiplier."


def by_multiplier(stability: str, approach: str, lead: complex, modulus: float, alone: bool, period: int) -> str:
    subject = f"{'The multiplier' if alone else 'The largest eigenvalue'}, {complex_number(lead, True)},"
    if lead.imag:
        subject += f" of modulus {number(modulus)},"
    if stability == "undecided":
        return f"{subject} lies on the unit circle, {_CANNOT_DECIDE}."
    size, fate = ("less", "shrinks") if stability == "stable" else ("more", "grows")
    way = {
        "spiralling": "as it turns round the point",
        "oscillating": "and changes sign each " + ("generation" if period == 1 else "time round"),
        "monotone": "without changing sign",
        "superstable": "faster than geometrically",
    }[approach]
    return f"{subject} is {size} than 1 in size: a disturbance {fate} {way}."


def every_start_returns(multiplier: float, generations: int) -> str:
    return (
        f"The multiplier is {number(multiplier)}, "
        f"and algebra proves that every start comes back exactly after {generations} generations."
    )


def by_higher_term(stability: str, multiplier: float, generations: int, coefficient: float, power: int) -> str:
    span = "one generation" if generations == 1 else f"{generations} generations"
    return (
        f"The multiplier is {number(multiplier)}. "
        f"Over {span} a disturbance δ changes by about {_term(coefficient, 'δ', power)}, which {_EFFECT[stability]}."
    )


def no_higher_term_decided(multiplier: float) -> str:
    return f"The multiplier is {number(multiplier)}, and no higher term up to the seventh decided it."


# Rates that depend on time.

JACOBIAN_VARIES = "The Jacobian changes with time, so its eigenvalues at t = 0 do not decide stability."
NEUTRAL_OVER_A_PERIOD = f"{JACOBIAN_VARIES} Over a period a disturbance neither grows nor fades."


def over_a_period(stability: str, rate: float) -> str:
    return (
        f"{JACOBIAN_VARIES} Numerically, over a whole period a disturbance {_DISTURBANCE[stability]} "
        f"at the mean rate {number(rate)}."
    )


# What qualifies or replaces any of these.

JACOBIAN_IS_A_LIMIT = "The Jacobian is a limit, since its formula gives 0/0 here."


def counting_negative_states(stability: str) -> str:
    return f"Counting negative states too, it is {stability}."


def along_a_level(equation: str, basis: str) -> str:
    return f"This is along {equation}. {basis}"


def at_a_bifurcation(name: str) -> str:
    return f"This is the {name}, located numerically, where linearisation alone cannot decide."


def not_borne_out(stability: str) -> str:
    return f"The analysis made it {stability}, but an orbit from nearby did not bear that out. So it is left undecided."

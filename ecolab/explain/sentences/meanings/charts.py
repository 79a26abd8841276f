"""What is said of the things on a bifurcation diagram and a map of outcomes."""

from ecolab.explain.sentences import orbit_endings
from ecolab.explain.sentences.meaning import Meaning
from ecolab.formatting import number
from ecolab.model.text.characters import display_name

BIFURCATION = Meaning(
    "Bifurcation", "A value of the parameter at which the long-run behaviour changes in kind.", "bifurcation"
)
NOT_FOLLOWED = Meaning("Not followed", "EcoLab lost the branch here. It may well go on.")
PASSING = Meaning("The state now", "Where the model has got to, as the parameter is moved slowly.", "hysteresis")
SWING = Meaning("The swing of a stable cycle", "The cycle rises and falls through this shaded range.", "limit cycle")
PERIOD = Meaning("Period", "The time that a cycle takes to go round once.", "period")
BOUNDARY = Meaning(
    "A boundary", "The outcome changes at about this line. It was found by trying a grid of values.", "bifurcation"
)

_EFFECTS = {
    "stable": "A small disturbance dies away.",
    "unstable": "A small disturbance can grow, so it is seldom seen for long.",
    "undecided": "It is neutral, or EcoLab could not decide its stability.",
}
_EVENTS = {
    "hopf": ("Small swings about the equilibrium turn from fading to growing.", "Hopf bifurcation"),
    "fold": ("", "fold"),
    "transcritical": ("", "transcritical bifurcation"),
    "pitchfork": ("", "pitchfork bifurcation"),
    "period-doubling": ("", "period doubling"),
}
_OUTCOMES = {
    orbit_endings.UNDECIDED: "EcoLab could not tell where the orbits that it tried end up.",
    orbit_endings.DEPENDS_ON_THE_START: "different starts end differently.",
    orbit_endings.UNBOUNDED: "the orbits that were tried grow without limit.",
    orbit_endings.LEAVES_THE_DOMAIN: "the orbits that were tried reach states at which the rates are undefined.",
}


def event(kind: str, name: str, parameter: str, value: float, description: str) -> Meaning:
    """The first sentence on a Hopf point is about eigenvalues, and a plainer one takes its place."""
    plainer, term = _EVENTS.get(kind, ("", "bifurcation"))
    if plainer:
        description = f"{plainer} {description.partition('. ')[2]}"
    title = f"{name[:1].upper()}{name[1:]} at {display_name(parameter)} = {number(value)}"
    return Meaning(title, f"{description} Click to set the slider to it.", term)


def branch(stability: str, parameter: str) -> Meaning:
    title = "Equilibria" if stability == "undecided" else f"{stability.capitalize()} equilibria"
    words = f"Where an equilibrium lies, for each value of {display_name(parameter)}. {_EFFECTS[stability]}"
    return Meaning(title, words, "bifurcation diagram")


def cycle_branch(stability: str, discrete: bool, of_periods: bool) -> Meaning:
    what = "The values that a cycle visits" if discrete else "The highest and lowest values on a cycle"
    title = "Cycles" if stability == "undecided" else f"{stability.capitalize()} cycles"
    words = f"{'The period of a cycle' if of_periods else what}. {_EFFECTS[stability]}"
    return Meaning(title, words, "cycle" if discrete else "limit cycle")


def passage(parameter: str, rising: bool) -> Meaning:
    words = f"What the model does as {display_name(parameter)} is slowly {'raised' if rising else 'lowered again'}."
    title = "On the way up" if rising else "On the way down"
    return Meaning(title, f"{words} Where the two ways differ, the state depends on its history.", "hysteresis")


def threshold(name: str) -> Meaning:
    words = "Along this line an equilibrium changes in kind. It comes from the algebra, and not from trying starts."
    return Meaning(name, words, "bifurcation")


def outcome(name: str) -> Meaning:
    words = _OUTCOMES.get(name, "that is how the orbits that were tried end up, in the long run.")
    return Meaning(f"Outcome: {name}", f"For values of the two parameters in this colour, {words}")

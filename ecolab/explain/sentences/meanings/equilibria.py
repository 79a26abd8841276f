"""What an equilibrium's marker says will become of a small disturbance."""

from ecolab.explain.sentences.meaning import Meaning

_SHAPES = {
    "stable": ("Stable equilibrium", "A small disturbance dies away.", "stable"),
    "unstable": ("Unstable equilibrium", "A disturbance can grow, however small it starts.", "unstable"),
    "saddle": ("Saddle", "Orbits come near along some directions and leave along others, so it is unstable.", "saddle"),
    "semistable": (
        "Semistable equilibrium",
        "A small disturbance dies away on one side, and grows on the other.",
        "semistable",
    ),
    "neutral": ("Neutral equilibrium", "A small disturbance stays small, but need not die away.", "neutral"),
    "undecided": (
        "Undecided equilibrium",
        "EcoLab could not decide whether a small disturbance grows or dies away.",
        "undecided",
    ),
}


def of_shape(shape: str) -> Meaning:
    title, effect, term = _SHAPES[shape]
    return Meaning(title, f"A state at which nothing changes. {effect}", term)


def coinciding(shape: str, count: int) -> Meaning:
    general = of_shape(shape)
    more = f" {count} equilibria fall on this place, and differ in variables that are not shown." * (count > 1)
    return general._replace(words=general.words + more)


def qualified(meaning: Meaning, within_level: bool, covered: int) -> Meaning:
    """`covered` is the number of others that lie under its marker."""
    level = " That is for disturbances that keep the total as it is." * within_level
    hidden = f" It hides {'another' if covered == 1 else f'{covered} others'} in this projection." * bool(covered)
    return meaning._replace(words=meaning.words + level + hidden)

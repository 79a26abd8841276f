"""What is said of a food web, and of the box that holds three variables."""

import numpy as np

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes
from ecolab.explain.sentences.meanings.states import noun, says, symbol, titled
from ecolab.explain.sentences.names import does
from ecolab.formatting import number
from ecolab.model.model import Model

WEB = Meaning("Food web", "Each disc is a species, and each line shows how two of them affect each other.", "food web")
ABSENT = Meaning("Absent", "A species with a hollow disc is at zero in the chosen equilibrium.")
LINKS = {
    "eats": Meaning(
        "Eats", "The arrow runs from the species that loses to the one that gains, as food does.", "food web"
    ),
    "harms": Meaning(
        "Harms",
        "The more there is of one species, the lower is the growth per head of the one it harms.",
        "growth per head",
    ),
    "helps": Meaning(
        "Helps",
        "The more there is of one species, the higher is the growth per head of the one it helps.",
        "growth per head",
    ),
}
CAUSES = Meaning("The species that acts", "Each column holds the effects of one species on all of them.")
AFFECTED = Meaning("The species affected", "Each row holds the effects of all the species on one.")


def member(model: Model, index: int, growth: float) -> Meaning:
    who, verb = noun(model, index), "increase" if growth > 0 else "decrease" if growth < 0 else "stay level"
    words = f"When rare and alone, {does(who, verb)}: growth per head is then {number(growth)}."
    return Meaning(titled(who), words, "growth per head")


def _sentence(model: Model, source: int, target: int, effects: np.ndarray) -> str:
    size = float(effects[target, source])
    change = f"{'raises' if size > 0 else 'lowers'} the growth per head of {symbol(model, target)}"
    return f"Each unit more of {symbol(model, source)} {change} by {number(abs(size))}."


def effect(model: Model, source: int, target: int, effects: np.ndarray) -> Meaning:
    """`effects` are of each column on each row."""
    cause = noun(model, source)
    affected = noun(model, target).words if source != target else "themselves" if cause.plural else "itself"
    return Meaning(
        f"Effect of {cause.words} on {affected}", _sentence(model, source, target, effects), "growth per head"
    )


def link(model: Model, kind: str, start: int, end: int, effects: np.ndarray) -> Meaning:
    ways = [(source, target) for source, target in ((start, end), (end, start)) if effects[target, source]]
    first, second, verb = noun(model, start), noun(model, end), kind.removesuffix("s")
    title = f"{says(first, verb)} {second.words}"
    if kind == "eats":
        title = f"{says(second, 'gain')} from {first.words}"
    elif len(ways) == 2:
        title = f"{titled(first)} and {second.words} {verb} each other"
    return Meaning(title, " ".join(_sentence(model, *way, effects) for way in ways), "growth per head")


def edge_of_the_box(model: Model, index: int) -> Meaning:
    words = f"The axis along which {symbol(model, index)} is measured. Drag to turn the box."
    return axes.variable(model, index, "left")._replace(words=words)

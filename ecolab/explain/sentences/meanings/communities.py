"""What is said of a food web, and of the box that holds three variables."""

from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.meanings import axes
from ecolab.explain.sentences.meanings.states import noun, symbol, titled
from ecolab.explain.sentences.names import does
from ecolab.formatting import number
from ecolab.model.model import Model

WEB = Meaning("Food web", "Each circle is a species, and each arrow is the effect of one on the growth of another.")
HELPS = Meaning("Helps", "The more there is of the one species, the higher is the other's growth per head.")
HARMS = Meaning("Harms", "The more there is of the one species, the lower is the other's growth per head, or its own.")
CAUSES = Meaning("The species that acts", "Each column holds the effects of one species on all of them.")
AFFECTED = Meaning("The species affected", "Each row holds the effects of all the species on one.")


def member(model: Model, index: int, growth: float) -> Meaning:
    who, verb = noun(model, index), "increase" if growth > 0 else "decrease" if growth < 0 else "stay level"
    words = f"When rare and alone, {does(who, verb)}: growth per head is then {number(growth)}."
    return Meaning(titled(who), words, "growth per head")


def effect(model: Model, source: int, target: int, size: float) -> Meaning:
    cause, change = noun(model, source), f"{'raises' if size > 0 else 'lowers'} the growth per head of"
    words = f"Each unit more of {symbol(model, source)} {change} {symbol(model, target)} by {number(abs(size))}."
    affected = noun(model, target).words if source != target else "themselves" if cause.plural else "itself"
    return Meaning(f"Effect of {cause.words} on {affected}", words, "growth per head")


def edge_of_the_box(model: Model, index: int) -> Meaning:
    words = f"The axis along which {symbol(model, index)} is measured. Drag to turn the box."
    return axes.variable(model, index, "left")._replace(words=words)

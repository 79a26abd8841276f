"""Variables and states in the model's own names, worded to suit a plural, a singular or a bare symbol."""

from collections.abc import Iterable

from ecolab.explain.sentences.names import Noun, does, nouns_of, opening, subject
from ecolab.formatting import listing, number, point
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name

_MOST_NAMED = 4


def noun(model: Model, index: int) -> Noun:
    return nouns_of(model.system)[index]


def symbol(model: Model, index: int) -> str:
    return display_name(model.variables[index])


def everything(model: Model) -> Noun:
    """Such as "prey and predators"."""
    nouns = nouns_of(model.system)
    return subject(nouns) if len(nouns) <= 3 else Noun("the variables", plural=True, alive=False)


def says(who: Noun, verb: str) -> str:
    """`does`, to open a sentence."""
    return opening(does(who, verb), who)


def titled(who: Noun) -> str:
    """For a heading."""
    return opening(who.words, who)


def neither_changes(who: Noun) -> str:
    ending = "" if who.plural else "s"
    return f"{who.words} neither increase{ending} nor decrease{ending}"


def state_in_words(model: Model, state: Iterable[float], named: bool = True) -> str:
    """Such as "N = 3 (prey) and P = 2 (predators)"."""
    values = list(state)
    if len(values) > _MOST_NAMED:
        return point(values[:8]).replace(")", ", …)" if values[8:] else ")")
    parts = []
    for index, (who, value) in enumerate(zip(nouns_of(model.system), values, strict=True)):
        name, own = who.words.removeprefix("the ").partition(" (")[0], symbol(model, index)
        parts.append(
            f"{own}\u00a0=\u00a0{number(value)}" + ("" if who.is_symbol or name == own or not named else f" ({name})")
        )
    return listing(parts)

"""What to call a model's variables in a sentence, and its equilibria in a list. The names are the user's comments."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ecolab.formatting import listing
from ecolab.model.model import Model
from ecolab.model.system import System, Variable, once_per_system
from ecolab.model.text.characters import display_name

_PREPOSITIONS = "of|in|on|at|per|with|from|aged"
_OF_THE_EQUATION = re.compile(r"\b(growth|equations?|eqn?|rates?|dynamics|change|model|logistic|law)\b", re.I)
_NOT_ALIVE = re.compile(
    r"\b(share|frequency|fraction|proportion|concentration|nutrients?|resources?|substrate|complex|product|effort"
    r"|voltage|water|drug|toxin|temperature|price|length|weight|position|velocity|angle|theta|species on)\b",
    re.I,
)
_ADJECTIVE = re.compile(r"\w+(ible|ious|[^e]ed)|immune|dead|sick|healthy|latent|young|old", re.I)
_INFECTED = re.compile(r"(?<!un)infect|\b(sick|diseased|rabid)\b", re.I)
_PLURAL = re.compile(
    r"\w+([^sui']s|ae|ria)|prey|fish|deer|sheep|moose|lynx|cod|salmon|trout|elk|mice|geese|people|children|cattle", re.I
)
_COUNTS = dict(enumerate(("three", "four", "five", "six", "seven", "eight", "nine", "ten"), start=3))


class Noun(NamedTuple):
    words: str  # such as "prey", "the exposed" or "N"
    plural: bool = False
    is_symbol: bool = False
    alive: bool = True  # so it can be said to die out


def _noun(variable: Variable) -> Noun:
    symbol, phrase = display_name(variable.name), variable.phrase.strip(" .:;")
    if not phrase and re.fullmatch(r"[^\W\d_]{4,}", variable.name) and symbol == variable.name:
        phrase = variable.name  # a word such as hares
    if not phrase or _OF_THE_EQUATION.search(phrase) or not phrase[0].isalpha():
        return Noun(symbol, is_symbol=True)
    name, _, aside = phrase.partition(", ")
    phrase, alive = f"{name} ({aside})" if aside else name, not _NOT_ALIVE.search(phrase)
    if re.match(rf"({_PREPOSITIONS}) ", phrase, re.I):
        return Noun(f"{symbol} {phrase}", is_symbol=True)
    head = re.split(rf" (?:{_PREPOSITIONS}) | ?[(\[]", name)[0].split()[-1]
    if _ADJECTIVE.fullmatch(name):
        return Noun(f"the {phrase.lower()}", plural=True, alive=False)
    plural = bool(_PLURAL.fullmatch(head)) and (head.lower() != "species" or " on " in name)
    is_counted_singly = not plural and phrase[0].islower() and not phrase.startswith(("the ", "a ", "an "))
    return Noun(f"the {phrase}" if is_counted_singly else phrase, plural, alive=alive)


@once_per_system
def nouns_of(system: System) -> tuple[Noun, ...]:
    """Each is different."""
    nouns = [_noun(variable) for variable in system.variables]
    return tuple(
        noun if nouns.count(noun) == 1 else Noun(display_name(variable.name), is_symbol=True)
        for noun, variable in zip(nouns, system.variables, strict=True)
    )


@once_per_system
def infected_in(system: System) -> tuple[int, ...]:
    """The classes that the model itself calls infected: by a comment, or as I beside S."""
    names = [variable.name for variable in system.variables]
    named = [k for k, each in enumerate(system.variables) if _INFECTED.search(f"{each.phrase} {each.name}")]
    by_letter = "S" in names and "I" in names and not system.variables[names.index("I")].phrase
    return tuple(named) or ((names.index("I"),) if by_letter else ())


def subject(nouns: Sequence[Noun]) -> Noun:
    """Several together."""
    if len(nouns) == 1:
        return nouns[0]
    return Noun(listing(noun.words for noun in nouns), True, nouns[0].is_symbol, all(noun.alive for noun in nouns))


def does(noun: Noun, verb: str) -> str:
    """`does(prey, "die out")` is "prey die out". The verb is regular, or "are"."""
    first, space, rest = verb.partition(" ")
    singular = "is" if first == "are" else f"{first}s"
    return f"{noun.words} {first if noun.plural else singular}{space}{rest}"


def opening(words: str, first: Noun) -> str:
    """With a capital, unless `first` opens it and is a symbol or spelt like pH."""
    keeps_its_case = words.startswith(first.words) and (first.is_symbol or words[1:2].isupper())
    return words if keeps_its_case else words[:1].upper() + words[1:]


def everyone(count: int) -> str:
    return "both" if count == 2 else f"all {_COUNTS.get(count, count)}"


def _short(noun: Noun) -> str:
    return re.sub(r"^the | ?[(\[].*", "", noun.words)


def who_is_present(system: System, present: Sequence[bool]) -> str:
    """Such as "prey alone"."""
    names, infected = [_short(noun) for noun in nouns_of(system)], infected_in(system)
    here = [name for name, there in zip(names, present, strict=True) if there]
    if infected and (here or len(names) == 1):
        if not any(present[k] for k in infected):
            return "no disease"
        if all(present):
            return "endemic"
    if not here:
        return {1: "none left", 2: "neither"}.get(len(names), "none")
    if len(here) == len(names):
        return everyone(len(names)) if len(names) > 1 else "in balance"
    if len(here) == 1:
        return f"{here[0]} alone"
    if len(here) == len(names) - 1 > 2:
        return f"no {names[list(map(bool, present)).index(False)]}"
    return listing(here) if len(here) <= 3 else f"{len(here)} of {len(names)}"


def equilibrium_name(model: Model, at: np.ndarray, others: Iterable[np.ndarray] = (), *, populations: bool) -> str:
    """Such as "prey alone". Those with the same species present are told apart. It is empty if there is no name."""
    state = at.tolist()
    if not populations:
        return "" if any(state) else "the origin" if len(state) > 1 else ""
    if min(state) < 0:
        return "below zero"
    present = [x > 0 for x in state]
    name, rivals = who_is_present(model.system, present), [other.tolist() for other in others]
    alike = [other for other in rivals if other != state and min(other) >= 0 and [x > 0 for x in other] == present]
    if not alike:
        return name
    if len(alike) > 2:
        return name if len(state) > 1 else ""
    apart = [k for k, x in enumerate(state) if all(abs(other[k] - x) > 1e-6 * x for other in alike) and x]
    if not apart:
        return name
    below = sum(other[apart[0]] < state[apart[0]] for other in alike)
    rank = "low" if not below else "high" if below == len(alike) else "middle"
    if len(state) == 1:
        return rank
    return f"{name}, {rank}" if sum(present) == 1 else f"{name}, {_short(nouns_of(model.system)[apart[0]])} {rank}"

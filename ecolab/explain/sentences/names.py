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
_OF_THE_EQUATION = re.compile(
    r"\b(growth|equations?|eqn?|rates?|dynamics|change|model|logistic|law|effect|map|terms?|functional|balance|minus|plus"
    r"|births?|harvesting|predation|competition|mortality|decay|exponential|Ricker|Lotka|Beverton|Gompertz|Monod|Holling"
    r"|is|are|gets?|eats?|eaten|grows?|dies?|decays|declines?|increases?|decreases?|reproduces?)\b",
    re.I,
)
_CONCENTRATION = re.compile(r"[mµμun]?(M|(g|mol)/[md]?[Ll])")
_UNIT = re.compile(rf"(?i:hundreds|thousands|millions|tonnes|tons|grams|[km]g|\w+/\w{{1,4}})|{_CONCENTRATION.pattern}")
_SHARE = re.compile(r"\b(share|frequency|fraction|proportion)\b", re.I)
_NOT_ALIVE = re.compile(
    r"\b(share|frequency|fraction|proportion|concentration|nutrients?|resources?|substrate|complex|product|effort"
    r"|voltage|water|drug|toxin|temperature|price|length|weight|position|velocity|angle|theta|species on"
    r"|sugar|glucose|food|nitrogen|nitrate|ammonium|phosph\w+|silica\w*|carbon|oxygen|CO2|detritus|litter|pollutant"
    r"|\w*RNA|proteins?|enzyme|insulin|hormone|antibod\w+|antibiotic|caffeine|alcohol|ethanol|dose|amount|level|gut"
    r"|blood|plasma|cover|patches|sites|boats|vessels|quota)\b",
    re.I,
)
_ALLELE = re.compile(r"\b(allele|gene) freq|freq.* (allele|gene)\b", re.I)
_ADJECTIVE = re.compile(r"\w+(ible|ious|[^e]ed)|immune|dead|sick|healthy|latent|young|old", re.I)
_INFECTED = re.compile(r"(?<!un)infect|\b(sick|diseased|rabid)\b", re.I)
_NOT_INFECTED_NOW = re.compile(
    r"\b(non|not|never|ever|once|previously|cumulative|total|susceptibles?|recovered|immune|dead|deaths)\b|noninfect",
    re.I,
)
_SUSCEPTIBLE = re.compile(r"suscept|healthy|uninfected|target", re.I)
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
    if not phrase or _OF_THE_EQUATION.search(phrase) or _UNIT.fullmatch(phrase) or not phrase[0].isalpha():
        return Noun(symbol, is_symbol=True, alive=not _CONCENTRATION.fullmatch(phrase))
    name, _, aside = phrase.partition(", ")
    phrase, alive = f"{name} ({aside})" if aside else name, not _NOT_ALIVE.search(phrase)
    if re.match(rf"({_PREPOSITIONS}) ", phrase, re.I):
        return Noun(f"{symbol} {phrase}", is_symbol=True)
    *qualifiers, head = re.split(rf" (?:{_PREPOSITIONS}|to|by) | ?[(\[]", name)[0].split()
    if not qualifiers and _ADJECTIVE.fullmatch(head):
        return Noun(f"the {head.lower()}{phrase.removeprefix(head)}", plural=True, alive=False)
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
    """The classes that the model itself calls infected: by a comment, or as I, Ih or I1 beside an S."""
    words = [f"{each.phrase} {each.name}" for each in system.variables]
    named = [k for k, each in enumerate(words) if _INFECTED.search(each) and not _NOT_INFECTED_NOW.search(each)]
    lettered = [k for k in _lettered(system, "I") if nouns_of(system)[k].is_symbol]
    return tuple(named or (lettered if _lettered(system, "S") else ()))


def _lettered(system: System, letter: str) -> list[int]:
    return [k for k, each in enumerate(system.variables) if re.fullmatch(rf"{letter}_?([a-z]|\d*)", each.name)]


@once_per_system
def susceptible_in(system: System) -> tuple[int, ...]:
    """Of an epidemic."""
    named = [k for k, each in enumerate(system.variables) if _SUSCEPTIBLE.search(f"{each.phrase} {each.name}")]
    return tuple(named or _lettered(system, "S"))


def is_within_a_host(system: System) -> bool:
    """An infection of cells is no epidemic, and is not endemic."""
    return any("cell" in system.variables[k].phrase.lower() for k in infected_in(system))


def is_a_share(noun: Noun) -> bool:
    return bool(_SHARE.search(noun.words))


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
    if infected and (here or len(names) == len(infected)):
        if not any(present[k] for k in infected):
            return "no infection" if is_within_a_host(system) else "no disease"
        if all(present):
            return "chronic infection" if is_within_a_host(system) else "endemic"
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
    if len(state) == 1 and _ALLELE.search(nouns_of(model.system)[0].words):
        if state[0] > 1 - 1e-9:
            return "fixed" if state[0] < 1 + 1e-9 else "above 1"
        rivals = [other for other in rivals if other[0] <= 1 - 1e-9]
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

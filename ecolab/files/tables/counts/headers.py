"""What a column's header says: that it is time, a row number or a replicate, or whose counts it holds."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ecolab.model.helpers import countable_helpers
from ecolab.model.system import System, once_per_system
from ecolab.model.text.characters import canonical


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Words are compared in lower case, without accents, and in the singular.
_UNITS_OF_TIME = {
    "year": _set("year yr yyyy jahr annee an ano anno jaar ar vuosi rok"),
    "quarter": _set("quarter qtr quartal trimestre"),
    "month": _set("month mo monat mois mes mese maand"),
    "week": _set("week wk woche semaine semana settimana"),
    "day": _set("day doy dat dpi julian tag tage jour dia giorno giorni dag"),
    "hour": _set("hour hr stunde stunden heure hora"),
    "minute": _set("minute"),
    "date": _set("date datum fecha datetime timestamp"),
    "time": _set("time timepoint timestep zeit uhrzeit temps tiempo tempo tijd tid czas aika generation generacion"),
}
_MAY_BE_TIME = _set("t d j h min sec second gen step census season winter summer period age elapsed data")
_NOT_TIMES = _set("length duration doubling lag degree temp temperature rain rainfall light")
_OF_REPLICATES = _set(
    "rep repl replicate replica replication repeat repetition replikat wiederholung run trial flask tube jar bottle "
    "vial dish well beaker culture quadrat sample"
)
_OF_TREATMENTS = _set(
    "treatment treat trt condition group site plot location station pond lake tank island region strain dose medium "
    "country entity county province "
    "experiment scenario block habitat behandlung gruppe standort traitement groupe tratamiento grupo sitio trattamento"
)
_OF_NAMES = _set("species spp sp taxon taxa variable name key compartment organism animal art espece especie")
_OF_COUNTS = _set(
    "n no num number count counted abundance density population pop size value individual cell observed obs mean "
    "average avg biomass pelt anzahl nombre effectif numero abundancia densidad aantal "
    "bestand individuen individu individuo poblacion antal antall conteggio contagem cfu "
    "cellule celula zelle zellen zellzahl zelldichte dichte densite"
)
_FILLERS = _set("of the in de di der thousand hundred million")
_NOT_COUNTS = _set(
    "sd se sem std stdev stderr ci err error var variance dev deviation min max lower upper lo hi lwr upr cv "
    "log ln lg sqrt delta change diff rate growth predicted pred fitted fit residual"
)
_OTHER_MEASURES = _set(
    "birth born death dead died killed new daily weekly case recruit harvest catch landing yield removed added effort "
    "percent percentage proportion ratio index score rank id code age weight height depth area volume humidity "
    "precipitation snow wind salinity price cost observer"
)
_UNIT = re.compile(r"(?i)[/%×^]|\bper\b|\b(?:[mµuk]?[gl]|ind|cells?|x? ?10+)\b")
_ROW_NUMBER = re.compile(r"|X(?:\.?1)?|V1|\.\.\.1|#|(?i:unnamed: ?0(?:\.\d)?|index|level_0|row\w*|id|obs|n[or°]\.?)")
_PER_UNIT = re.compile(r"(?i)(?:\bper\b|_per_|/ ?(?:\d|[mµu]?l\b|ha\b|[ck]?m[²³23]?\b|[^\W\d]{4})).*")
_OF_A_PERIOD = re.compile(
    r"(?i)(?:per[ _]|/ ?)(?:day|week|month|year|hour)|[(\[] ?(?:new|daily|weekly)"
)  # so not a size
_SUMMARY = re.compile(r"(?i)(?:grand )?(?:total|sum(?!mer)|mean|average|median|sd|gesamt|mittel|moyenne|promedio)")
_BRACKETS = re.compile(r"\s*[(\[].*")
_IRREGULAR = {"mice": "mouse", "lice": "louse", "geese": "goose", "oxen": "ox", "people": "person"}
_PLURALS = (("s", ""), ("es", ""), ("ies", "y"), ("ves", "f"), ("ves", "fe"), ("ae", "a"), ("ia", "ium"), ("i", "us"))


def _words(header: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(c))
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[^\W\d_]{3})(?=\d)", " ", plain)
    return re.findall(r"[^\W_]+", parted.casefold())


@lru_cache(maxsize=4096)
def _singulars(word: str) -> frozenset[str]:
    """The word, and all that it could be the plural of. `Ns` is no plural of N."""
    stems = {word.removesuffix(end) + instead for end, instead in _PLURALS if word.endswith(end)}
    return frozenset({word, _IRREGULAR.get(word, word), *(stem for stem in stems if len(stem) > 1)})


def _is_among(word: str, known: frozenset[str]) -> bool:
    return not known.isdisjoint(_singulars(word))


def _mentions(header: str, known: frozenset[str]) -> bool:
    return any(_is_among(word, known) for word in _words(header))


def unit_of_time(header: str) -> str:
    """Such as 'day' for `census_day`. `cases per day` names none."""
    words = _words(re.sub(r"(?i)(?:\bper\b|_per_|/(?!\s*time)).*", "", _BRACKETS.sub("", header)))
    return next((unit for word in words for unit, known in _UNITS_OF_TIME.items() if _is_among(word, known)), "")


def says_time(header: str) -> int:
    """3 if it is a word for time, 2 if it holds one, 1 if it might be time, and otherwise 0."""
    words = _words(_BRACKETS.sub("", header))
    if words == ["t"]:
        return 3
    if re.fullmatch(r"Group\.\d", header):  # what R's aggregate calls the column that it went by
        return 1
    if any(word in _NOT_TIMES for word in words):
        return 0
    if unit_of_time(header):
        return 3 if len(words) == 1 else 2
    return 1 if words and _is_among(words[0], _MAY_BE_TIME) else 0


def says_row_number(header: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(header))


def says_summary(label: str) -> bool:
    return bool(_SUMMARY.match(label))


def says_replicate(header: str) -> bool:
    return _mentions(header, _OF_REPLICATES) and not says_treatment(header)


def says_treatment(header: str) -> bool:
    return _mentions(header, _OF_TREATMENTS)


def says_names(header: str) -> bool:
    return _mentions(header, _OF_NAMES)


def stands_for_counts(header: str) -> bool:
    """Such as `total` or `OD600`, which serve only where no other column could be the counts."""
    words = _essential(_words(_PER_UNIT.sub("", _BRACKETS.sub("", header))))
    return bool(
        re.fullmatch(r"total|estimate|colonies|(?:od|optical|absorbance)(?: ?\d{3} ?(?:nm)?)?", " ".join(words))
    )


def could_be_counts(header: str) -> bool:
    """Anything but a label, an error, a condition of the trial, or the share of one sex."""
    known = _NOT_COUNTS | _NOT_TIMES | _OF_REPLICATES | _OF_TREATMENTS | _set("male female dilution ph blank")
    return not (_mentions(header, known) or says_time(header) > 1)


def could_name_organisms(header: str) -> bool:
    """Such as `Nests` or `paramecium`: words, with no formula, and none for a flow or a measure of something else."""
    is_worded = re.search(r"[^\W\d_]{4}", header) and not re.search(r"(?i)[/*^%+]|\bper\b|^(?:log|ln)(?!ger)", header)
    return bool(is_worded) and could_be_counts(header) and not _mentions(header, _OTHER_MEASURES)


def says_counts(header: str) -> bool:
    """Such as `count` or `population size`, which say of nobody in particular."""
    words = _words(_PER_UNIT.sub("", _BRACKETS.sub("", header)))
    is_plain = not _essential(words) and not _OF_A_PERIOD.search(header)
    return bool(words) and is_plain and not _mentions(header, _NOT_COUNTS)


def stem(header: str) -> str:
    """Without the number that R and pandas add to a repeated header."""
    return re.sub(r"\.+\d+$", "", header).casefold()


def without_replicate(label: str) -> str:
    """`warmed` for `warmed rep 2`, and nothing for `flask B`."""
    words = _words(label)
    if words[:-1] and _is_among(words[-2], _OF_REPLICATES):
        return " ".join(words[:-2])
    if words and re.fullmatch(r"r?\d", words[-1]):
        return " ".join(words[:-1])
    return label


class Match(NamedTuple):
    variable: str  # or helper
    rest: str = ""  # what else the header says, such as `warmed` or `rep 2`
    exact: bool = False
    bracketed: bool = False  # the rest is in brackets, and so may be only a remark


@once_per_system
def _known_names(system: System) -> list[dict[tuple[str, ...], list[str]]]:
    """By their words: the variables' names, then their descriptions, then the same for helpers."""
    helpers = countable_helpers(system).values()
    tiers: list[dict[tuple[str, ...], list[str]]] = []
    for named in ([(v.name, v.description) for v in system.variables], [(h.name, h.description) for h in helpers]):
        names, descriptions = dict[tuple[str, ...], list[str]](), dict[tuple[str, ...], list[str]]()
        for name, description in named:
            names.setdefault(tuple(_words(canonical(name))), []).append(name)
            if words := _words(_BRACKETS.sub("", description)):
                descriptions.setdefault(tuple(_essential(words) or words), []).append(name)
        tiers += [names, descriptions]
    return tiers


def _essential(words: list[str]) -> list[str]:
    return [word for word in words if not _is_among(word, _OF_COUNTS | _FILLERS)]


def _alike(words: list[str], known: tuple[str, ...]) -> bool:
    if "".join(words) == "".join(known):
        return True
    return len(words) == len(known) and all(_singulars(a) & _singulars(b) for a, b in zip(words, known, strict=True))


def _named_by(words: list[str], system: System) -> str:
    for tier in _known_names(system) if words else ():
        found = tier.get(tuple(words)) or [name for key, names in tier.items() if _alike(words, key) for name in names]
        if len(found) == 1:
            return found[0]
    return ""


def match(header: str, system: System) -> Match | None:
    """By name or description, whatever the case or number. Units, and words such as `count`, are passed over."""
    bare = _BRACKETS.sub("", header).strip()
    remark = header[len(bare) :].strip(" ()[]")
    exact = {canonical(name): name for name in (*countable_helpers(system), *(v.name for v in system.variables))}
    if canonical(header) in exact:
        return Match(exact[canonical(header)], exact=True)
    if _OF_A_PERIOD.search(header):
        return None
    bare = _PER_UNIT.sub("", bare).strip()
    if (timeless := re.sub(r"_?\{?[tₜ]\}?$", "", bare)) in exact and canonical(bare) not in exact:  # N_t
        bare = timeless
    words = _words(bare)
    if _mentions(re.sub(r"(?i)\bmin\b", "", remark), _NOT_COUNTS) or re.search(r"[/*^%']|\w ?\+", bare):
        return None
    if _UNIT.search(remark) or not _essential(_words(remark)) or remark == "t":
        remark = ""
    # In `n hares` the n is only a number, but in `N mean` it is the name.
    filled = [word for word in words if word == "n" or word in _essential(words)]
    if name := exact.get(canonical(bare)) or next(
        filter(None, (_named_by(each, system) for each in (words, _essential(words), filled))), ""
    ):
        return Match(name, remark, exact=canonical(bare) in exact, bracketed=bool(remark))
    if _mentions(bare, _NOT_COUNTS) or len(filled) > 8:
        return None
    if len(remark) > 2 and (name := _named_by(_words(remark), system)):  # as in `Wolves (predator)`
        return Match(name)
    for own in (_essential(words), filled):
        for size in range(len(own) - 1, 0, -1):
            for named, rest in ((own[:size], own[size:]), (own[-size:], own[:-size])):
                if name := _named_by(named, system):
                    return Match(name, " ".join([*rest, remark]).strip())
    return None


def abbreviated(header: str, system: System) -> str:
    """The one variable whose name or description begins so, as `predator` does with `pred`."""
    words = _essential(_words(_BRACKETS.sub("", header)))
    if len(words) != 1 or len(words[0]) < 4 or _mentions(header[len(_BRACKETS.sub("", header)) :], _NOT_COUNTS):
        return ""
    stems = tuple(stem for stem in _singulars(words[0]) if len(stem) > 3)
    tiers = _known_names(system)[:2]
    found = {name for tier in tiers for key in tier if len(key) == 1 and key[0].startswith(stems) for name in tier[key]}
    return found.pop() if len(found) == 1 and not _OF_A_PERIOD.search(header) else ""


def variable_for(header: str, system: System) -> str:
    """Nothing if the header says more than whose counts these are, as `dead hares` does."""
    found = match(header, system)
    return found.variable if found and (found.bracketed or not without_replicate(found.rest)) else ""

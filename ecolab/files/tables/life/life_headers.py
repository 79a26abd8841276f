"""What the header of a life table's column says that it holds. Textbooks differ, so some leave it to the numbers."""

import re
import unicodedata
from enum import StrEnum
from typing import NamedTuple

from ecolab.files.tables.life.translation import in_english


class Role(StrEnum):
    UNUSED = "not used"
    AGE = "age or stage"
    SURVIVORSHIP = "survivorship from birth (lx)"
    ALIVE = "number alive (nx)"
    SURVIVAL = "survival to the next row (px)"
    MORTALITY = "share dying before the next row (qx)"
    DEATHS = "number dying (dx)"
    STASIS = "survival in the same stage"
    BIRTHS = "births per head (mx)"
    FIRST_ROW = "first row of the matrix (Fx)"
    ALL_BIRTHS = "births to the whole cohort"
    NET_BIRTHS = "survivorship times births (lx mx)"
    YEARLY_BIRTHS = "births of both sexes per woman and year (nFx)"
    YEARLY_DAUGHTERS = "daughters per female and year"


# Where a table has several, the earliest here is used.
SURVIVAL_ROLES = (Role.SURVIVORSHIP, Role.ALIVE, Role.SURVIVAL, Role.MORTALITY, Role.DEATHS)
YEARLY_ROLES = (Role.YEARLY_DAUGHTERS, Role.YEARLY_BIRTHS)
BIRTH_ROLES = (Role.BIRTHS, Role.FIRST_ROW, Role.ALL_BIRTHS, Role.NET_BIRTHS, *YEARLY_ROLES)


class Meaning(NamedTuple):
    role: Role
    symbol: str = ""  # the letter, as in the l of lx
    is_open: bool = False  # it has other meanings too
    is_faint: bool = False  # it could as well name a class of a matrix, or a species


_LETTERS = {
    **dict.fromkeys("lL", Role.SURVIVORSHIP),
    **dict.fromkeys("nNa", Role.ALIVE),
    **dict.fromkeys("pPgGsS", Role.SURVIVAL),
    **dict.fromkeys("qQ", Role.MORTALITY),
    **dict.fromkeys("dD", Role.DEATHS),
    **dict.fromkeys("mMbBfF", Role.BIRTHS),
}
_OPEN_LETTERS = "sSfFB"
_BARE_LETTERS = "lnpqsmbfNPGFS"
_SUBSCRIPT = re.compile(r"(?<![^\W\d_])([A-Za-z])[ _.]*[({\[]* ?([xXai]) ?[)}\]]*(?![^\W\d_])")
_DERIVED = re.compile(r"\b(?:log\d*|ln|exp|se|sd|sem|ci|var|variance|error|lower|upper|expect\w*|stable|value)\b")
_OF_BIRTHS = r"fecundit|fertilit|maternity|natality|(?<!from )(?<!at )(?<!since )birth|reproduction"
_OF_YOUNG = r"\b(?:offspring|eggs|seeds|daughters|young|recruits|calves|cubs|pups|litter|clutch)\b"
_PHRASES = (
    (r"net maternity|reali[sz]ed fecundity", Meaning(Role.NET_BIRTHS)),
    (rf"\btotal\b.*(?:{_OF_BIRTHS}|{_OF_YOUNG})", Meaning(Role.ALL_BIRTHS)),
    (
        rf"(?:{_OF_BIRTHS}|{_OF_YOUNG}).*\b(?:per|rate)\b|^(?:age specific )?(?:fecundity|maternity)",
        Meaning(Role.BIRTHS),
    ),
    (_OF_BIRTHS, Meaning(Role.BIRTHS, is_open=True)),
    (_OF_YOUNG, Meaning(Role.BIRTHS, is_open=True, is_faint=True)),
    (r"\b(?:stasis|staying|remaining in)\b", Meaning(Role.STASIS)),
    (
        r"surviv.*\b(?:rates?|next)\b|^rate (?:of )?surv|(?:annual|yearly) surviv|specific survival",
        Meaning(Role.SURVIVAL),
    ),
    (r"survivorship|surviv\w+ (?:from birth )?to age x$", Meaning(Role.SURVIVORSHIP)),
    (r"^(?:number|num|no|n|individuals)\b.*(?:alive|living|surviv|observed)|^survivors|^alive$", Meaning(Role.ALIVE)),
    (r"surviv|\balive\b", Meaning(Role.SURVIVAL, is_open=True)),
    (r"^(?:number|num|no|n)\b.*(?:dying|dead|deaths)|^deaths$", Meaning(Role.DEATHS)),
    (r"mortality|death rate|(?:probability|proportion|chance).*(?:dying|death)", Meaning(Role.MORTALITY)),
    (r"^(?:growth|growing)$", Meaning(Role.SURVIVAL, "G", is_faint=True)),
    (r"^(?:number|count|cohort size|individuals)$", Meaning(Role.ALIVE, is_faint=True)),
    (r"^x$|^(?:x ?)?ages?(?:x|class|years?|inyears|days|weeks|months|yrs?|y)*\b\D*$", Meaning(Role.AGE)),
    (r"^x (?:in )?(?:years?|yrs?|days|weeks|months)$|^(?:\w+ )age\b\D*$", Meaning(Role.AGE)),
    (r"^(?:life |size )?(?:stage|class)(?:e?s| class| name| number| x| i)?$|^i$", Meaning(Role.AGE, is_faint=True)),
)


def meaning_of(header: str) -> Meaning:
    """A symbol, as in 'Survival (lx)', says more than the words beside it."""
    plain = unicodedata.normalize("NFKC", header[:200]).partition("=")[0]
    plain = re.sub(r"\\[a-z]+|</?(?:sub|i|em)>|\$", "", plain)
    plain = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", plain)  # SurvivalRate
    words = re.findall(r"[^\W_]+", _SUBSCRIPT.sub(r"\1\2 ", plain))
    phrase = in_english(" ".join(words))
    if re.search(r"(?i)^(?!1000)(?:n|\d+) ?fx\b|\b(?:nfx|asfr)\b", phrase) and not re.search(r"l[xa]\b", phrase):
        is_of_daughters = re.search(r"daughter|girl|female(?: births|$)(?<!per female)|\bf$", phrase)
        return Meaning(Role.YEARLY_DAUGHTERS if is_of_daughters else Role.YEARLY_BIRTHS)
    if re.fullmatch(r"l[xai][mbf][xai]", phrase.replace(" ", "")):
        return Meaning(Role.NET_BIRTHS)
    symbols = [match for word in words if (match := re.fullmatch(r"(?:\d+|n(?=[qpdL]))?([A-Za-z])([xXai])", word))]
    is_product = len(symbols) > 1 or (symbols and all(len(word) < 3 for word in words) and "x" in words)
    if is_product or _DERIVED.search(phrase):
        return Meaning(Role.UNUSED)
    if symbols:
        letter, subscript = symbols[0].groups()
        return _of_letter(letter, is_faint=subscript in "ai" and letter + subscript not in ("la", "ma", "ba"))
    if joined := re.fullmatch(r"(?:surviv\w+|fe\w+ity|births)?([lmb])x(?:surviv\w+|fe\w+ity|births)?", phrase):
        return _of_letter(joined[1], is_faint=False)
    letters = [word for word in words if len(word) == 1 and word in _BARE_LETTERS]
    if len(words) == 1 and letters:
        return _of_letter(letters[0], is_faint=True)
    found = next((meaning for pattern, meaning in _PHRASES if re.search(pattern, phrase)), Meaning(Role.UNUSED))
    if letters and re.search(rf"[(,] ?{letters[0]}\)?$", plain.strip()) and found.role not in (Role.UNUSED, Role.AGE):
        return _of_letter(letters[0], is_faint=False)  # Fertility (F)
    return found


def _of_letter(letter: str, is_faint: bool) -> Meaning:
    return Meaning(_LETTERS.get(letter, Role.UNUSED), letter, letter in _OPEN_LETTERS, is_faint)


def scale_of(header: str) -> float:
    """What the numbers are out of, as in 'px (%)' or '1000qx'."""
    if re.search(
        r"%|\bper ?cent|\bpct\b|(?:^|\b(?:per|pro|je|pour|por) )100(?![\d,.]| \d)|\bprozent", header, re.IGNORECASE
    ):
        return 100
    return 1000 if re.search(r"‰|(?<![\d,])1[,. ]?000(?![\d,])|per (?:thousand|mille)", header, re.IGNORECASE) else 1

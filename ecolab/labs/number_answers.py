"""Reads a number as a student types it: 'N ≈ 6,000 × 0.015 turtles.' What has two meanings is refused, not guessed."""

import math
import re
from typing import NamedTuple

from ecolab.analysis.algebra import formulas
from ecolab.document.document import Document, Step
from ecolab.errors import EcolabError
from ecolab.labs import formula_answers, units
from ecolab.labs.hedges import without_hedges
from ecolab.model.text.characters import canonical
from ecolab.model.text.parser import parse_number

_TIMES = {
    "years": "years?|yrs?|y",
    "months": "months?|mos?",
    "weeks": "weeks?|wks?",
    "days": "days?|d",
    "hours": "hours?|hrs?|h",
    "minutes": "minutes?|mins?",
    "seconds": "seconds?|secs?|s",
}
_SHORT_UNITS = {"y", "yr", "mo", "wk", "d", "h", "hr", "s", "t", "kg", "g", "mg", "km", "m", "cm", "mm", "ha", "l"}
_SHORT_UNITS |= {"L", "ml", "mL"}
_OPENING = re.compile(
    r"^(?:(?:about|approx(?:imately)?|around|roughly|nearly|almost|circa|exactly|at|after|it'?s|it is|"
    r"(?:the )?answer(?: is)?)(?![a-z])[.:]?|ca\.?(?= *\d)|c\.|[~∼]|\s)+",
    re.IGNORECASE,
)
_CLOSING = re.compile(r"(?:[\s.!?]|,? \(?(?:or so|approx(?:imately)?|roughly)\)?|\(?(?:to )?\d ?[sd]\.?[fp]\.?\)?)$")
_LABEL = re.compile(r"[^\W\d][\w′'*/ ]*(?:\([\w. ]*\))?")  # N*, dN/dt, N(10), the growth rate
_WORD = r"[^\W\d_²³¹]+"
_UNIT = re.compile(rf"(.*?[\d)%²³¹⁰-⁹]) ?\(?((?:/ ?)?{_WORD}(?:[ /.-]+{_WORD}|\^?[-−]1|⁻[¹²]|[²³]|\^[23])*)\)?")
# Words that change a number's size, or hedge it, are no unit.
_NO_UNIT = re.compile(
    r"hundred|thousand|illion|dozen|per ?cent|squared|cubed|\b(?:pi|hal[fv]\w*|thirds?|quarters?|\w+(?<!mon)(?<!bir)"
    r"(?<!dea)ths?|plus|minus|negative|divided|root|log|ln|exp|sqrt|not|or|mille|one|two|three|four|five|ten)\b",
    re.IGNORECASE,
)
_ANY_WORDS = re.compile(
    r"(?<=\d)\s+(?!.*(?:\bpi\b|hundred|thousand|illion|cent|squared|cubed|hal[fv]|third|quarter|ths\b))"
    r"[a-z]{3}[a-z /.]*$",
    re.IGNORECASE,
)
# What a question for a limit says, and the words with which its answer may then begin.
_LIMITS = {
    r"\b(?:below|under) (?:what|which)\b": r"below|under|(?:less|fewer|lower) than|<=?|≤",
    r"\b(?:above|beyond|over) (?:what|which)\b|\bthe least\b": r"above|over|(?:more|greater) than|at least|>=?|≥",
}
# The same answer said again: '1 (100 birds)', '100 birds (N = 1)', '1, i.e. 100 birds'.
_AGAIN = r"(?:(?:about|so|i\.?e\.?|=|≈|~) ?)*(?:\d[\d.,]* (?P<noun>[a-z]{3,})|[a-z]\*? ?[=≈] ?[\d.]+)"
_RESTATED = re.compile(rf"(?<=[\w)])(?: \(|,? (?=so |i\.?e\b)){_AGAIN}\)?$", re.IGNORECASE)
_BARE_ARGUMENT = re.compile(r"(?<![a-z])(sqrt|ln|√) ?(\d+(?:\.\d+)?)", re.IGNORECASE)
_ASKS_PER_CENT = re.compile(r"(?<![\d}$] )(?<![\d}$\\])(?:\bper ?cent|%)", re.IGNORECASE)


class Reading(NamedTuple):
    size: float  # as written, before any per cent sign
    per_cent: bool = False
    unit: str = ""
    doubt: str = ""  # why the student should be asked again, though it can be marked

    def value(self, step: Step, truth: float) -> float:
        """8.94% is 0.0894, unless the question asks for per cent."""
        if not self.per_cent:
            return units.nearest(self.size, self.unit, step.setup.model, truth)
        if not _ASKS_PER_CENT.search(step.text):
            return self.size / 100
        if abs(truth) > 1 or re.search(r"\b100\b", step.answer):
            return self.size
        return min(self.size, self.size / 100, key=lambda value: abs(value - truth))  # an elasticity is both


def read(step: Step, document: Document, typed: str) -> Reading:
    """A formula in the parameters, such as 1 - 1/r, takes their values from the document."""
    text = without_hedges(typed)
    while (shorter := _CLOSING.sub("", text)) != text:
        text = shorter
    if (again := _RESTATED.search(text)) and again["noun"] not in document.model.parameters:
        text = text[: again.start()]
    text = _BARE_ARGUMENT.sub(lambda m: f"{m[1].lower().replace('√', 'sqrt')}({m[2]})", _without_limit(step, text))
    *before, text = (_OPENING.sub("", side).strip() for side in re.split(r"[=≈≃≅:](?!\d+$)|[=≈≃≅]", text))
    try:
        for side in filter(None, before):  # a name, or working; but not the first of two answers
            if not _LABEL.fullmatch(side) or re.search(r"\b(?:or|and|not)\b", side):
                _expression(step, document, side)
        reading = _quantity(step, document, re.sub(r"(?<=\d) ?(?:±|\+/-) ?[\d.,]*\d", "", text))
    except EcolabError as error:
        unread = f"Cannot read '{typed.strip()[:60]}' as one number. Write it like 2.5 or 5/2."
        doubt = str(error) if isinstance(error, _TwoMeanings) else unread
        try:
            return Reading(_as_first_released(typed), doubt=doubt)
        except EcolabError:
            raise EcolabError(doubt) from None
    return reading._replace(doubt=reading.doubt or _other_time(step, reading.unit))


def _without_limit(step: Step, text: str) -> str:
    """'Below 0.4' and 'N < 0.4' answer 'Below what N?'."""
    for question, words in _LIMITS.items():
        if re.search(question, step.text, re.IGNORECASE):
            lead = r"^(?:(?:when|if|anything|just) )?(?:[^\W\d]\w?\*? ?(?:is |falls |drops )?)??"
            text = re.sub(rf"{lead}(?:{words}) ?", "", text, flags=re.IGNORECASE)
    return text


def digits_right(typed: str, value: float, truth: float) -> int:
    """How many significant digits were given, if the truth rounds to just those; or else 0."""
    if not value or not math.isfinite(value):
        return 0
    digits = next(n for n in range(1, 18) if math.isclose(float(f"{value:.{n}g}"), value, rel_tol=1e-12))
    if padded := re.search(r"\d*\.\d*0(?!\d)", typed):  # 1.30 claims more than 1.3
        digits = max(digits, len(padded[0].replace(".", "").lstrip("0")))
    # A half may have been rounded either way.
    rounded = (float(f"{truth * nudge:.{digits}g}") for nudge in (1 - 1e-9, 1 + 1e-9))
    return digits if any(math.isclose(each, value, rel_tol=1e-12) for each in rounded) else 0


class _TwoMeanings(EcolabError):
    pass


def _as_first_released(typed: str) -> float:
    """Hand-ins keep the marks that they had, even for an answer that would now be sent back."""
    text = _ANY_WORDS.sub("", typed.strip())
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise EcolabError("it has two meanings.")
    value = parse_number(re.sub(r"^([-−]?\d*),(\d+)", r"\1.\2", text.removesuffix("%")))
    return value / 100 if text.endswith("%") else value


def _quantity(step: Step, document: Document, text: str) -> Reading:
    text, scale = re.sub(r" ?(?:per ?cent\b|[%％])", "%", text, flags=re.IGNORECASE), 1.0
    if scaled := re.fullmatch(rf"([-−]?[\d.,]+) ?({'|'.join(units.SCALES)})s?\b(.*)", text, re.IGNORECASE):
        text, scale = scaled[1] + scaled[3], units.SCALES[scaled[2].lower()]
    text = re.sub(r"(?<![a-z])pi\b|π", "(pi)", text)  # so that a unit may follow it
    unit = doubt = ""
    if parts := _UNIT.fullmatch(text):
        letters = (name for name in document.model.variables if len(name) < 3)  # '5 adult' is a count
        names = set(map(canonical, (*document.model.parameters, *letters)))
        words = re.findall(_WORD, re.sub(r"\ba (?=\w{3})|\bper \w+", "", parts[2])) or ["per"]
        if not names.isdisjoint(map(canonical, words)):
            doubt = _unit_or_parameter(parts[1], parts[2])
        elif not _NO_UNIT.search(parts[2]) and (len(words[0]) > 2 or words[0] in (*_SHORT_UNITS, "of")):
            text, unit = parts[1], parts[2]
    size = scale * _expression(step, document, text.removesuffix("%"))
    return Reading(size, text.endswith("%"), unit or (scaled[2] if scaled else ""), doubt)


def _unit_or_parameter(figure: str, rest: str) -> str:
    """12 d may be twelve days. Nobody means a rate by 1/d."""
    name, divides = rest.lstrip("/ "), rest.startswith("/")
    if name not in _SHORT_UNITS or not re.fullmatch(r"[-−]?[\d.,]+", figure) or (divides and figure == "1"):
        return ""
    formula = f"{figure}/({name})" if divides else f"{figure}*{name}"
    return f"Here {name} could be a unit or the parameter. Type {figure} alone, or {formula} for the parameter."


def _other_time(step: Step, unit: str) -> str:
    """'3 days' is not an answer to 'How many years?'."""
    asked = re.findall(rf"(?:how many(?: more)?|\bin) ({'|'.join(_TIMES)})\b", step.text.lower())
    given = [name for name, spellings in _TIMES.items() if re.fullmatch(spellings, unit.lower())]
    return f"Give it in {asked[-1]}." if asked and given and given[0] not in asked else ""


def _expression(step: Step, document: Document, text: str) -> float:
    text = re.sub(r"(?<=[\d)]) ?[x×] ?(?=[\d(.])", "*", text).replace("÷", "/")
    text = re.sub(r"(?<![\d.,^/])[1-9]\d{0,2}(?:[ '’]\d{3})+(?!\d)", lambda m: re.sub(r"\D", "", m[0]), text)
    text = re.sub(r"^([-−]?)(\d+) (\d+/\d+)$", r"\1(\2 + \3)", text)
    if not re.search(r"\b(?:min|max|if) ?\(", text):  # whose commas part arguments
        has_point = bool(re.search(r"\.\d", text))
        text = re.sub(r"[\d.]*(?:,\d[\d.]*)+", lambda m: _without_commas(m[0], has_point), text)
    text = re.sub(r"([\d.]+)%", r"(\1/100)", text)
    if re.search(r"(?<![\w^.])[\d.]+ [\d.]", text):
        raise EcolabError("two numbers side by side are not a product.")
    try:
        return parse_number(text)
    except EcolabError:
        formula = formula_answers.read(step, text)
        values = {canonical(name): value for name, value in document.model.parameters.items()}
        if not isinstance(formula, str) or not set() < set(map(canonical, formulas.names_in(formula))) <= values.keys():
            raise
        if not math.isfinite(value := float(formulas.evaluate(formula, values))):
            raise
        return value


def _without_commas(figure: str, has_point: bool) -> str:
    """A comma parts thousands in 6,000 and 1,250.5, and is a decimal point in 8,94 and 0,015."""
    if re.fullmatch(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", figure):
        if has_point or figure.count(",") > 1 or figure.endswith(",000"):
            return figure.replace(",", "")
        raise _TwoMeanings(
            f"{figure} could be {figure.replace(',', '.')} or {figure.replace(',', '')}. Type one of those."
        )
    if re.fullmatch(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+),\d+", figure):
        return figure.replace(".", "").replace(",", ".")
    raise EcolabError("a comma is out of place.")

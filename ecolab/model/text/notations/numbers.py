"""Numbers as people print them: with decimal commas, grouped thousands, powers of ten and units."""

import re

from ecolab.model.text.characters import NAME, NUMBER, advice_on_a_comma
from ecolab.model.text.notations.notes import WORD_START, Line, Notes, names_in
from ecolab.model.text.syntax import FUNCTIONS
from ecolab.model.text.units import MULTIPLES, PLURAL, TIME_UNIT, TIMES, UNIT

_START = rf"{WORD_START}(?<![\w.])"
_GROUPED = re.compile(
    rf"{_START}[1-9][0-9]{{0,2}}(?:(?:,[0-9]{{3}}){{2,}}|(?:,[0-9]{{3}})+(?=\.[0-9])|(?:[ '][0-9]{{3}})+"
    r"|(?:\.[0-9]{3}){2,}|(?:\.[0-9]{3})+(?=,[0-9]))(?![0-9])"
)
_DECIMAL_COMMA = re.compile(rf"{_START}(?<![0-9],)([0-9]+),([0-9]+)(?![0-9.]|,[0-9])")
_POWER = re.compile(rf"{_START}(?:({NUMBER})\s*([⨯x*])\s*)?10(-[0-9]{{1,3}})(?![\w.^])")
_WITH_UNIT = re.compile(
    rf"(?P<code>(?P<name>{NAME})(?:\([0-9t =]+\))?\s*=\s*-?"
    rf"(?:(?:{NUMBER}\s*[⨯*]\s*)?10(?:\^\(?-?[0-9]+\)?|[⁻⁰¹²³⁴-⁹]+|[0-9]{{1,2}})|{NUMBER}(?:/{NUMBER})?))"
    r"(?P<unit>\s*/\s*[^\W\d].*|\s+[(\[]?(?:1\s*)?/.*|\s+[(\[]?[^\W\d].*)"
)
_SEVERAL = re.compile(rf"({NAME})\s*=\s*({NUMBER})(?:(?:-| to )({NUMBER})|(?:, +{NUMBER})+)(?: +[^\W\d].*)?")


def mend_separators(notes: Notes) -> None:
    calls = (m for line in notes.lines for m in re.finditer(rf"({NAME})(\s*\((?={NAME},))?", line.code))
    functions = {*FUNCTIONS, *(call[1] for call in calls if call[2])}
    for line in notes.lines:
        if not re.search("[0-9][, '.][0-9]", line.code) or re.match(rf"\(?{NAME}(?:\(0\))?\s*,[^=]*=", line.code):
            continue
        for found in reversed(list(_GROUPED.finditer(line.code))):
            if "," not in found[0] or not _is_in_a_list(line.code, found.start(), functions):
                _rewrite(line, found, re.sub("[^0-9]", "", found[0]), notes)
        for found in reversed(list(_DECIMAL_COMMA.finditer(line.code))):
            if _is_in_a_list(line.code, found.start(), functions):
                continue
            if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", found[0]):
                raise line.error(advice_on_a_comma(line.code, found.end(1)))
            line.code = f"{line.code[: found.start()]}{found[1]}.{found[2]}{line.code[found.end() :]}"
            notes.notice("A comma between digits is read as a decimal point.")


def _rewrite(line: Line, found: re.Match[str], new: str, notes: Notes) -> None:
    line.code = line.code[: found.start()] + new + line.code[found.end() :]
    notes.notice(f"{' '.join(found[0].replace('⨯', '×').split())} is read as {new}.")


def _is_in_a_list(code: str, place: int, functions: set[str]) -> bool:
    """Such as a function's arguments, a range or a pair of indices, where a comma parts two numbers."""
    opened: list[int] = []
    for bracket in re.finditer(r"[()\[\]{}]", code[:place]):
        opened = [*opened, bracket.start()] if bracket[0] in "([{" else opened[:-1]
    if not opened or code[opened[-1]] != "(":
        return bool(opened)
    name = re.search(rf"{NAME}(?=\s*$)", code[: opened[-1]])
    return bool(name and any(name[0].endswith(function) for function in functions))


def mend_powers_of_ten(notes: Notes) -> None:
    """A PDF gives 8 × 10−2 for 8 × 10⁻². With a keyboard's star and minus, it may be arithmetic, and is left."""
    typed = notes.text.split("\n")
    for line in notes.lines:
        for found in reversed(list(_POWER.finditer(line.code))):
            is_typeset = any(f"10{minus}{found[3][1:]}" in raw for raw in typed for minus in "−–")
            is_times = found[2] == "⨯" or (found[2] == "x" and "x" not in notes.declared())
            is_whole_value = found.end() == len(line.code) and line.code[: found.start()].rstrip().endswith("=")
            if is_times or (is_typeset and (found[2] or is_whole_value)):
                mantissa = found[1] or "1"
                power = f"{mantissa} * 10^{found[3]}" if "e" in mantissa.lower() else f"{mantissa}e{found[3]}"
                _rewrite(line, found, power, notes)


def refuse_several_values(notes: Notes) -> None:
    for line in notes.lines:
        if not (found := _SEVERAL.fullmatch(line.code)):
            continue
        name, first, last = found.groups()
        if last and float(first) < float(last):
            mend = f"Choose one value, as in {name} = {first} in [{first}, {last}]."
            raise line.error(f"{name} is given a range. {mend}")
        if not last:
            raise line.error(f"{name} is given several values. Keep one, as in {name} = {first}, and move its slider.")


def _notice_times(units: list[str], notes: Notes) -> None:
    words = (word for unit in units for word in re.findall("[a-z]+", unit))
    spans = list(dict.fromkeys(span for word in words for span, short in TIMES.items() if re.fullmatch(short, word)))
    if len(spans) > 1:
        notes.notice(
            f"The values mix {' and '.join(spans)}. Convert them to one unit of time, or results will be wrong."
        )


def _bare(unit: str) -> str:
    return unit[1:-1] if unit[0] in "([" and unit[-1] in ")]" else unit


def drop_units(notes: Notes, is_model_text: bool) -> None:
    """After a parameter's number, words that the model does not define, of which one is a unit, go to its comment."""
    declared, units = notes.declared(), list[str]()
    for line in notes.lines:
        if share := re.fullmatch(rf"({NAME}(?:\(0\))?\s*=\s*)({NUMBER}) ?%(\s*(?:/|per\b).*)?", line.code):
            line.code = f"{share[1]}{share[2]}/100{share[3] or ''}"
            notes.notice(f"{share[2]}% is read as {share[2]}/100.")
        if (inverse := re.fullmatch(rf"(.*=\s*1\s*/)\s*\(({NUMBER}) +({TIME_UNIT})\)", line.code)) and inverse[
            3
        ] not in declared:
            line.code = f"{inverse[1]}{inverse[2]} per {inverse[3].removesuffix('s') or 's'}"
        if not (found := _WITH_UNIT.fullmatch(line.code)):
            continue
        code, unit = found["code"], found["unit"].strip()
        words = names_in(re.sub("[⁻⁰¹²³⁴-⁹]", " ", unit))
        if words and words[0] in MULTIPLES and words[0] not in declared:
            line.code = f"{code} * {MULTIPLES[words[0]]}"
            line.add_comment(unit.removeprefix(words[0]))
            notes.notice(f"'{words[0]}' is read as a factor of {MULTIPLES[words[0]]}.")
            continue
        strange = [word for word in words if UNIT.fullmatch(word) and word not in declared - {found["name"]}]
        if not is_model_text and words and PLURAL.fullmatch(words[0]) and declared.isdisjoint(words):
            strange = words
        if re.fullmatch(r"\w+(?:-1|⁻¹|\^\(?-1\)?)", unit) and words and words[0] not in declared:
            strange = words  # in any language

        # One letter alone is more likely a parameter that has no value yet.
        is_clear = (
            any(len(word) > 1 for word in strange)
            or re.search(r"[ a-z]/\w|-1|⁻", found["unit"])
            or found["name"] in words
        )
        if strange and is_clear and not re.search(r"[+=]| - |\bin\s*\[|\bfor\b", unit):
            line.code = code
            line.add_comment(f"({_bare(unit).replace('⨯', '×')})")
            notes.notice(f"'{unit}' is taken for a unit. Units are not converted, so all must agree.")
            units.append(unit)
    _notice_times(units + notes.units, notes)
    for line in notes.lines if units else ():
        if (found := re.fullmatch(rf".*=\s*({NUMBER} +({UNIT.pattern}))", line.code)) and found[2] in declared:
            notes.notice(f"In {found[1]}, {found[2]} is your own quantity. If it is a unit, put it after a #.")

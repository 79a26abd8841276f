"""Values as a sentence gives them: "r is 0.15", "β ≈ 0.6", "K = 375 ± 12". They may stand between LaTeX's dollars."""

import re

from ecolab.model.text.characters import NUMBER
from ecolab.model.text.notations.notes import SYMBOL, Line, Notes
from ecolab.model.text.notations.value_tables import is_used

_OPEN, _CLOSE = r"(?:\$|\\\( ?)?", r"(?:\$| ?\\\))?"
_SUBJECT = rf"(?<![\w\\/^_'’]){_OPEN}({SYMBOL}){_CLOSE}"
_VALUE = rf"{_OPEN}((?<=\$)-?[0-9][^$=]*(?=\$)|[-−]?[0-9](?:[0-9]|[.,/](?=[0-9])|e-?(?=[0-9]))*){_CLOSE}"
_IS = re.compile(
    rf"(?:\((?=[^()]*\) ))?{_SUBJECT}[,)]? (?:is|was|equals|of|be)(?: (?:set to|equal to|about|fixed at))? {_VALUE}"
)
_RESPECTIVELY = re.compile(
    rf"((?:{_SUBJECT},? ){{1,20}}and {_SUBJECT}) (?:are|were)(?: set to)? (?P<values>[^a-z]*and \S+?),? respectively"
)
_ERROR = re.compile(rf"(=\s*\(?[-−]?{NUMBER})\s*(?:±|\+/-|\\pm)\s*[0-9.]*[0-9](e-?[0-9]| ?\\?%)?")
_COUNTING = re.compile(
    r"(?:\bfor )?(?<![\w\\])[tnk]\s*=\s*[01]\s*,\s*[12]\s*,[0-9,\s]*(?:\.\.\.|…|\\[lc]?dots)(?:\s*,\s*\w+)?"
)


def translate(notes: Notes) -> None:
    formulas = " ".join(line.code for line in notes.lines if "=" in line.code)
    for line in notes.lines:
        code = _COUNTING.sub("", re.sub(r"≈|≃|\\approx|\\simeq", "=", line.code))
        code = re.sub(r"(?<=[0-9]) ?(?:per ?cent)\b", r"\\%" if "$" in code else "%", code)
        if errors := _ERROR.findall(code):
            if any(scale for _, scale in errors):
                raise line.error(
                    "it is not clear whether what ends the error applies to the value. Write the value alone."
                )
            code = _ERROR.sub(r"\1", code)
            notes.notice("The error after ± is left out.")
        line.code = code
        if " respectively" in code and " and " in code and (found := _RESPECTIVELY.search(code)):
            symbols = re.findall(rf"{_SUBJECT}(?!\w)", found[1].replace(" and ", " "))
            _spell_out(line, found, symbols, re.findall(_VALUE, found["values"]), notes)
        for found in reversed(list(_IS.finditer(line.code))):
            defined = rf"(?<!\w){re.escape(found[1])}\s*['=]|d{re.escape(found[1])}[/}}]"
            if is_used(found[1], formulas) and not re.search(defined, formulas):
                _spell_out(line, found, [found[1]], [found[2]], notes)


def _spell_out(line: Line, found: re.Match[str], symbols: list[str], values: list[str], notes: Notes) -> None:
    is_latex = bool(re.search(r"[$\\]", line.code))
    # A value that goes on within the dollars, such as $2 \times 10^3$, must not be cut short.
    is_cut = found[0].count("$") % 2 or found[0].count("\\(") != found[0].count("\\)")
    if len(symbols) == len(values) and not is_cut:
        definitions = (f"{symbol} = {value}" for symbol, value in zip(symbols, values, strict=True))
        code = ", ".join(f"${each}$" if is_latex else each for each in definitions)
        line.code = line.code[: found.start()] + code + line.code[found.end() :]
        notes.notice(f"'{found[0]}' is read as {code.replace('$', '')}.")

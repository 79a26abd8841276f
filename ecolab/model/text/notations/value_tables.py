"""A table of parameters: from a spreadsheet, Word, Markdown, LaTeX or a PDF. Each row becomes a definition."""

import re
from itertools import groupby

from ecolab.model.text.characters import NAME, NUMBER, plain
from ecolab.model.text.latex import GREEK_LETTERS
from ecolab.model.text.notations.notes import SYMBOL, Line, Notes
from ecolab.model.text.units import MULTIPLES

_RULES = re.compile(r"\\(?:hline|(?:top|mid|bottom)rule|c(?:line|midrule)\S*)|\\\\\s*(?:\[\w+\])?|^[\s|:+-]+$")
_VALUE = re.compile(r"[-~≈]?\s*(?:[0-9]|\.[0-9]|\\(?:[dt]?frac|num|SI|qty))")
_RECIPROCAL_UNIT = re.compile(r"1\s*/\s*[(\\a-zA-Z]")
_SYMBOL_HEAD = re.compile(r"(?i)symbol|notation|param|variable|name")
_VALUE_HEAD = re.compile(r"(?i)value|default|baseline|estimate")
_OTHER_HEAD = re.compile(r"(?i)range|source|ref|bound|interval|\b(?:CI|SE|SD)\b")
_FACTOR = re.compile(
    rf"\\?%|(?:[×x] ?|\\times ?)?10\s*(?:\^[({{]?-?[0-9]+[)}}]?|[⁻⁰¹²³⁴-⁹]+)|\b(?:{'|'.join(MULTIPLES)})\b"
)
# A PDF leaves single spaces between the cells.
_SPACED = re.compile(
    rf"\s*({SYMBOL})(?:\s*:\s*|\s+(?:((?!is |was |of |and |equals )[A-Za-z][a-z][^0-9=]*?)\s+)?)"
    rf"(-?{NUMBER}(?:\s*[×x]\s*10\S+|[,/]{NUMBER}|(?: [0-9]{{3}})+|\s*%)?)(\s+[^\W\d][^=]*|\s*/[^=]*|\s+\([^=]*)?\s*"
)
_LEADS_ON = re.compile(r"\b(?:by|every|to|at|in|from|after|for|than|over|about|ha[sd]|have|reaches|is|are|of)$")


def translate(notes: Notes) -> None:
    formulas = " ".join(line.code for line in notes.lines if "=" in line.code)
    for line in notes.lines:
        if re.match(r"\s*\\(?:caption|(?:begin|end)\{tab)", line.code):
            line.code = ""
    rows = [(line, _cells(line.code)) for line in notes.lines if _RULES.sub("", line.code).strip()]
    for is_a_row, group in groupby(rows, lambda row: len(row[1]) > 1):
        if is_a_row:
            _table(list(group), formulas, notes)
    for line in notes.lines:
        if re.fullmatch(r"[\s|:+-]*\|[\s|:+-]*", line.code):
            line.code = ""
    spaced = [(line, row) for line in notes.lines if (row := _SPACED.fullmatch(line.code.replace("−", "-")))]
    for line, row in spaced:
        # With words in it, it may be a sentence, such as "N doubles every 20 minutes".
        is_a_sentence = row[2] and (len(spaced) < 2 or _LEADS_ON.search(row[2]) or re.search(" [0-9]", row[4] or ""))
        if is_used(row[1], formulas) and not is_a_sentence and (row[1] not in "aAI" or row[2] or not row[4]):
            _define(line, row[1], row[3] + (row[4] or ""), [row[2] or ""], notes)


def _cells(code: str) -> list[str]:
    if re.search(r"=|<-|->|→|\\(?:to|x?rightarrow|begin)\b", code) or re.match(r"[\s&]*[-+−]", code):
        return []
    separator = next((each for each in (r"\|", r"(?<!\\)&", "\t") if re.search(each, code.strip())), " {2,}")
    if re.fullmatch(r"[^|&\t(),]+(?:,[^\s|&(),][^|&\t(),]*)+", code):
        separator = ","
    cells = re.split(separator, _RULES.sub("", code).strip().strip("|"))
    return [plain(re.sub(r"\$|\\[()]", "", cell).replace("×", "\0")).replace("\0", "×").strip() for cell in cells]


def is_used(symbol: str, formulas: str) -> bool:
    stem = re.sub(r"^1\s*/\s*|[_{(₀-₉0-9^⁻].*", "", symbol).lstrip("\\")
    spellings = {stem, GREEK_LETTERS.get(stem, stem), *(name for name, each in GREEK_LETTERS.items() if each == stem)}
    return any(each and each in formulas for each in spellings)


def _is_symbol(cell: str, formulas: str) -> bool:
    if re.fullmatch(SYMBOL, cell):
        return True
    return bool(re.fullmatch(NAME, cell) and re.search(rf"(?<!\w){cell}\b", formulas))


def _is_value(cell: str) -> bool:
    return bool(_VALUE.match(cell) and not _RECIPROCAL_UNIT.match(cell))


def _table(rows: list[tuple[Line, list[str]]], formulas: str, notes: Notes) -> None:
    first, heads = rows[0]
    if any(map(_is_value, heads)):
        heads = []
    elif len(rows) > 1 and all(_is_symbol(cell, formulas) for cell in heads) and all(map(_is_value, rows[1][1])):
        if len(rows) > 2 or len(heads) != len(rows[1][1]):
            raise rows[-1][0].error("the table does not give one value for each name. Keep just one full row.")
        first.code = ""
        _define(rows[1][0], "", "", [], notes)
        rows[1][0].code = "; ".join(map(_definition, heads, rows[1][1]))
        return
    for line, cells in rows[bool(heads) :]:
        named = list(zip(heads if len(heads) == len(cells) else [""] * len(cells), cells, strict=True))
        named = [(head, cell) for head, cell in named if not _OTHER_HEAD.search(head)]
        symbol = _symbol_in(named, formulas)
        values = [cell for head, cell in named if _VALUE_HEAD.search(head)]
        values = values or [cell for head, cell in named if _is_value(cell) and not re.match("(?i)unit", head)]
        if symbol and len(values) > 1:
            raise line.error(f"the table gives {symbol} several values. Keep one, as in {symbol} = {values[0]}.")
        if symbol and values and _is_value(values[0]):
            words = [cell for _, cell in named if cell != symbol and cell != values[0] and cell.strip("-")]
            units = (cell for head, cell in named if re.match("(?i)unit|$", head) and cell != values[0])
            factors = (found[0] for cell in units if (found := _FACTOR.match(cell)))
            scales = (found[0] for head in heads if _VALUE_HEAD.search(head) and (found := _FACTOR.search(head)))
            # A bracket after a value holds its error, its range or its source.
            number = re.sub(r"(?<=[0-9]) +(?:\([^()×]*\)|\[[^\[\]]*\])$", "", values[0])
            value = " ".join((number, *(re.sub("^10", "× 10", each) for each in (*factors, *scales))))
            words.append(values[0].removeprefix(number).strip())
            _define(line, symbol, value, words, notes)
            notes.units += [cell for head, cell in named if re.match("(?i)unit", head)]
        elif symbol and any(map(_SYMBOL_HEAD.search, heads)):  # it only says what the symbol means
            line.code = ""
        else:
            continue
        first.code = "" if heads else first.code


def _symbol_in(named: list[tuple[str, str]], formulas: str) -> str:
    cells = [(head, cell) for head, cell in named if not re.match("(?i)unit", head)]
    cells.sort(key=lambda each: not re.match("(?i)symbol", each[0]))
    ends = (found[1] for _, cell in cells if (found := re.search(rf"(?:, | \()({SYMBOL})(?:\)| \(.*\))?$", cell)))
    whole = (cell for _, cell in cells if _is_symbol(cell, formulas))
    return next(whole, "") if any(_is_symbol(cell, formulas) for _, cell in cells[:2]) else next(ends, "")


def _definition(symbol: str, value: str) -> str:
    code = f"{symbol} = {value.lstrip('~≈ ')}"
    return f"${code}$" if re.search(r"[\\{]", code) else code


def _define(line: Line, symbol: str, value: str, words: list[str], notes: Notes) -> None:
    line.code = _definition(symbol, value)
    line.add_comment(re.sub(r"\\[a-z]+(?=\{)|[\\{}]", "", ", ".join(filter(None, words))))
    notes.notice("Values were read from the rows of a table. Units are not converted, so all must agree.")

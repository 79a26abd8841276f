"""The characters of model text: what pasted text may hold, and how names are spelled."""

import re
import unicodedata
from functools import lru_cache

# One character for one, so that a column in the cleaned line is that column in the editor.
_PLAIN = {
    "-": "−–—‐‑‒﹣－",
    "*": "·×⋅∙•∗＊",
    "/": "÷∕⁄／",
    "'": "′’‘´ʹʼ",
    "^": "ˆ",
    "=": "＝≔",
    "+": "＋",
    "(": "（",
    ")": "）",
    ",": "，",
    " ": "\t\v\f\u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u200b\u200c\u200d"
    "\u200e\u200f\u202f\u205f\u2060\u2061\u2062\u3000\ufeff\x1a",
}
_TO_PLAIN = str.maketrans({fancy: plain for plain, fancies in _PLAIN.items() for fancy in fancies})

SUPERSCRIPT_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LETTER = rf"[^\W\d_{SUPERSCRIPT_DIGITS}₀-₉¼-¾⅐-⅞ʰ-˿ᴬ-ᵡⁱⁿ]"
NAME = rf"{_LETTER}(?:{_LETTER}|[0-9₀-₉\u0300-\u036f]|_\{{[^\W_]+\}}|_(?!\{{))*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"


def split_lines(text: str) -> list[str]:
    return re.split(r"\r\n|[\n\r\u2028\u2029\x85]", text)


def plain(line: str) -> str:
    return line.translate(_TO_PLAIN)


def advice_on_a_comma(line: str, column: int) -> str:
    """For one that stands between two digits."""
    before, after = re.search("[0-9]*$", line[:column]), re.match("[0-9]*(?:,[0-9]{3})*", line[column + 1 :])
    assert before and after
    typed = f"{before[0]},{after[0]}"
    whole, decimal = typed.replace(",", ""), typed.replace(",", ".")
    if typed.count(",") > 1:
        return f"a number has no commas. Write {typed} as {whole}."
    if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", typed):
        return f"{typed} could be {whole} or {decimal.rstrip('0').rstrip('.')}. Write the one that you mean."
    return f"a comma separates definitions. Write decimals with a point, as in {decimal}."


@lru_cache(maxsize=1024)
def canonical(spelling: str) -> str:
    """The one name behind `x₁`, `x_1`, `x_{1}` and `x1`. Between digits an underscore parts two indices."""
    name = unicodedata.normalize("NFKC", spelling).replace("{", "").replace("}", "")
    return "pi" if name == "π" else re.sub(r"(?<![0-9])_(?=[0-9])", "", name)


_SUBSCRIPTS = str.maketrans("0123456789_", "₀₁₂₃₄₅₆₇₈₉,")


@lru_cache(maxsize=1024)
def display_name(spelling: str) -> str:
    """A name for a label: `K_1` as K₁."""
    return re.sub(r"[0-9]+(?:_[0-9]+)*$", lambda digits: digits[0].translate(_SUBSCRIPTS), canonical(spelling))

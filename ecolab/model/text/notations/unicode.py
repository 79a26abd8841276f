"""Mathematics as it is copied from a PDF or from Word: italic letters, dots, and subscripts."""

import re
import unicodedata

from ecolab.model.text.characters import NAME
from ecolab.model.text.notations.notes import Notes

_STYLED = re.compile("[\U0001d400-\U0001d7ffℎℯⅅ-ⅉ\ufb00-\ufb06]")
_FRACTION = re.compile("([0-9]*)([¼-¾⅐-⅞])")
_LOWERED = re.compile("[₀-₎ₐ-ₜᵢ-ᵪⱼ]*[₊₋ₐ-ₜᵢ-ᵪⱼ][₀-₎ₐ-ₜᵢ-ᵪⱼ]*")
_RAISED = re.compile("[⁰¹²³⁴-⁾]*[ʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻⁱⁿ][⁰¹²³⁴-⁾ʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻⁱⁿ]*")
_DOT = "[\u0307˙]"
_SUBSCRIPT = r"(?:_\{[^{}]*\}|_[^\W_]+|[0-9₀-₉]+)?"
_OTHERS = str.maketrans({"〖": "(", "〗": ")", "∆": "Δ", "⟶": "→", "⩽": "≤", "⩾": "≥", "▒": " ", "┤": ")", "├": "("})


def translate(notes: Notes) -> None:
    for line in notes.lines:
        if line.code.isascii():
            continue
        code = _STYLED.sub(lambda letter: _simple(letter[0]), line.code).translate(_OTHERS)
        code = _FRACTION.sub(lambda m: f"({m[1]} + {_simple(m[2])})" if m[1] else f"({_simple(m[2])})", code)
        code = _LOWERED.sub(lambda lowered: f"_{{{_simple(lowered[0])}}} ", code)
        code = _RAISED.sub(lambda raised: f"^({_simple(raised[0])}) ", code)
        code = _dots_as_primes(re.sub(r"(?<=[^\W\d])_\(([^\W_]+)\)", r"_\1", code))
        if code != line.code:
            line.code = re.sub(r"_\{([^\W_]+)\}", r"_\1", code).replace(" )", ")").replace("'=", "' =")
            if "\\" not in notes.text:  # LaTeX has its own notice
                notes.notice("Typeset characters were rewritten as plain ones.")


def _simple(characters: str) -> str:
    return unicodedata.normalize("NFKC", characters).replace("−", "-").replace("⁄", "/")


def _dots_as_primes(code: str) -> str:
    """Newton's dot may be part of its letter, follow it, or come before it, as some PDFs have it."""
    code = "".join(parts if "\u0307" in (parts := unicodedata.normalize("NFD", each)) else each for each in code)
    code = re.sub(rf"(^|[,;]\s*)˙\s*({NAME})", r"\1\2'", code.strip())
    code = re.sub(rf"(?<=[^\W\d_]) ?{_DOT} ?({_SUBSCRIPT})", r"\1'", code)
    code = re.sub(rf"(?<=[0-9₀-₉}}]) ?{_DOT}", "'", code)
    return re.sub(r"^\s*(?:([ẍẌ])|(\w) ?[\u0308¨])(?=\s*=)", lambda m: f"{m[2] or 'x'}''", code)

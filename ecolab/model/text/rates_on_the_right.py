"""Writes out a rate that is used on a right side, as S' is in I' = -S' - g I."""

import re
from collections.abc import Mapping

from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.source import Source

_LONGEST = 100_000  # characters; rates that use rates can double on every line
_RATE = re.compile(rf"(?<![^\W\d])(?:d\s*(?P<leibniz>{NAME})(?:\(t\))?\s*/\s*dt(?!\w)|(?P<primed>{NAME})'(?:\(t\))?)")


def written_out(value: Source, rates: Mapping[str, Source], declares_dt: bool, within: tuple[str, ...] = ()) -> Source:
    """`rates` has each variable's right side. `within` are the variables whose rates are being written out."""

    def rate(found: re.Match[str]) -> str:
        word, factor = canonical(found["leibniz"] or found["primed"]), ""
        if found["primed"] and word not in rates:  # as in bS'
            cut = next((cut for cut in range(1, len(word)) if word[cut:] in rates), 0)
            factor, word = f"{word[:cut]} " if cut else "", word[cut:]
        if word not in rates or (found["leibniz"] and declares_dt):
            return found[0]
        if word in within:
            circle = " → ".join(f"{name}'" for name in (*within[within.index(word) :], word))
            raise value.error(f"a rate is defined in terms of itself ({circle}). Solve for it, and write it out.")
        inner = written_out(rates[word], rates, declares_dt, (*within, word)).text
        if len(inner) > _LONGEST:
            raise value.error("the rates grow too large when written out. Give the shared part a name.")
        # A sign keeps the bracket from being taken for the argument of a name.
        joined = re.search(r"[\w)\]]\s*$", value.text[: found.start()] + factor)
        return f"{factor}{'* ' if joined else ''}({inner})"

    if "'" not in value.text and "dt" not in value.text:
        return value
    text = _RATE.sub(rate, value.text)
    return value if text == value.text else Source(value.line, text, 0, len(text), value.origin or value)

"""A lab's words: paragraphs, *emphasis*, and LaTeX between dollar signs. Nothing else in them is markup."""

import re
import threading
from collections.abc import Iterator
from functools import lru_cache

from ecolab.explain.reasoning.passages import Item, formula

SIZE = 17
_LONGEST = 3000  # characters of LaTeX; anything longer would be too small to read
_INLINE = re.compile(r"(?<!\\)\$([^$]+)(?<!\\)\$|(?<![\w*])\*(?=\w)([^*$]+)\*(?![\w*])")
_SIGN = re.compile(r"([(=,] ?)-")  # ziamath would space it as a subtraction
_one_at_a_time = threading.Lock()


@lru_cache(maxsize=512)
def svg_of(latex: str, inline: bool = False) -> bytes:
    """In black. Empty if the formula cannot be set."""
    with _one_at_a_time:
        import ziamath

        latex = _SIGN.sub(r"\1{-}", latex)
        ziamath.config.svg2 = False  # Qt does not know <symbol>
        try:
            drawing: bytes = (
                ziamath.Latex(latex, size=SIZE, inline=inline).svg().encode() if len(latex) <= _LONGEST else b""
            )
        except Exception:  # ziamath has no error type of its own
            return b""
    return b"" if re.search(rb"<image|href=|url\(", drawing) else drawing  # nothing may be fetched


def paragraphs(words: str) -> list[Item]:
    items = []
    for index, part in enumerate(words.split("$$")):
        if index % 2:
            items.append(formula(" ".join(part.split())))
        else:
            items += [
                Item("prose", re.sub(r"\s+", " ", each).strip())
                for each in re.split(r"\n\s*\n|\n(?=- )", part)
                if each.strip()
            ]
    return items


def runs(paragraph: str) -> Iterator[tuple[str, str]]:
    """Each stretch with its kind: plain, emphasis or formula."""
    for index, part in enumerate(_INLINE.split(paragraph)):
        if part:
            yield ("plain", "formula", "emphasis")[index % 3], part if index % 3 else part.replace("\\$", "$")


def formulas_in(words: str) -> Iterator[str]:
    for item in paragraphs(words):
        if item.kind == "formula":
            yield item.content
        else:
            yield from (part for kind, part in runs(item.content) if kind == "formula")

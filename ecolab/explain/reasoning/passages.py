"""A passage: headings, sentences and formulas, which the dock typesets and which can be copied as LaTeX."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ecolab.model.text import latex


class Item(NamedTuple):
    kind: str  # heading, text, note, formula, prose (with formulas in it), or figure: a name, a tab and its value
    content: str


Passage = tuple[Item, ...]


class Headline(NamedTuple):
    """What happens, in a sentence that needs no mathematics."""

    title: str
    detail: str = ""


def heading(text: str) -> Item:
    return Item("heading", text)


def text(sentence: str) -> Item:
    return Item("text", sentence)


def note(sentence: str) -> Item:
    return Item("note", sentence)


def figure(name: str, value: str) -> Item:
    return Item("figure", f"{name}\t{value}")


def formula(source: str) -> Item:
    return Item("formula", source)


_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "−": "$-$",
    "′": "$'$",
    "≈": r"$\approx$",
    "≤": r"$\le$",
    "×": r"$\times$",
    "–": "--",
    "\t": ": ",
}
_RAISED, _LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"), str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


def _escaped(sentence: str) -> str:
    sentence = "".join(_ESCAPES.get(character, character) for character in sentence)
    sentence = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda run: f"$^{{{run[0].translate(_RAISED)}}}$", sentence)
    sentence = re.sub("[₀-₉]+", lambda run: f"$_{{{run[0].translate(_LOWERED)}}}$", sentence)
    return re.sub("[Α-ω]", lambda letter: f"${latex.name(letter[0])}$", sentence)


def _content(item: Item) -> str:
    if item.kind == "prose":
        parts = re.split(r"((?<!\\)\$[^$]+\$)", item.content.removeprefix("- "))
        return "".join(part if index % 2 else _escaped(part.replace("\\$", "$")) for index, part in enumerate(parts))
    return item.content if item.kind == "formula" else _escaped(item.content)


def as_latex(page: Sequence[Item]) -> str:
    """A fragment for a document that loads amsmath."""
    forms = {"heading": "\n\\paragraph{{{}}}", "formula": "\\[ {} \\]", "figure": "{}\\\\"}
    forms["prose"] = "{}\n"
    lines = (forms.get(item.kind, "{}").format(_content(item)) for item in page)
    return "\n".join(lines).strip() + "\n"

"""Turns what students write by hand, such as |2 − r| < 1 or a, b < 1, into model text and plain inequalities."""

import re
from collections.abc import Collection

from ecolab.analysis.algebra import formulas
from ecolab.model.text.characters import NAME, NUMBER, canonical, plain
from ecolab.model.text.latex import with_greek

_END = r"(?= *(?:$|,|\band\b|\bor\b))"
_REWRITES = (
    (r"\\[()\[\]]|\$|\\(?:left|right)(?=\|)", ""),
    (r"\\(?:text|mathrm|mbox)\{ *(and|or|if) *\}", r" \1 "),
    (r"\\(?:geqslant|geq|ge|gt)(?![a-zA-Z])|≥|>=|=>", ">"),
    (r"\\(?:leqslant|leq|le|lt)(?![a-zA-Z])|≤|<=|=<", "<"),
    (r"\bAND\b|∧|&+|\\(?:land|wedge)\b", " and "),
    (r"\bOR\b|∨|\\(?:lor|vee)\b", " or "),
    ("==", "="),
    (r"(?i)^ *(?:stable |exists )?(?:if|iff|when|for) +(?!\()", ""),
    (r"\|([^|]+)\|", r" abs(\1)"),
    (rf"({NAME}) *(?:∈|\\in\b|\bin\b) *[(\[]([^,]+),((?:[^,()]|\([^()]*\))+)[)\]]", r"\2 < \1 < \3"),
    # ln a / b is ln(a)/b; but ln a b and ln a^2 could be read two ways, and stay to be refused.
    (rf"(?<![\\\w])(ln|log|sqrt) +({NAME}|{NUMBER})(?= *(?:$|[-+/)<>=,]|\band\b|\bor\b))", r"\1(\2)"),
    (rf"√ *({NAME}|{NUMBER})(?![\w.^])", r" sqrt(\1)"),
    (rf"(^|\band |\bor )(0 *< *)({NAME}) *, *({NAME}) *< *({NAME}|{NUMBER}){_END}", r"\1\2\3 < \5 and \2\4 < \5"),
    (rf"(^|\band |\bor )({NAME}) *, *({NAME}) *([<>] *(?:{NAME}|{NUMBER})){_END}", r"\1\2 \4 and \3 \4"),
    (r"(?<=[<>]) *([0-9]+),(?=[0-9]+ *[<>])", r"\1, "),  # r<3,1<r has no decimal comma
    (r"\beither\b(.*)", r"(\1)"),
)


def spelled_out(text: str, names: Collection[str]) -> str:
    """`names` are canonical."""
    text = with_own_letters(plain(" ".join(text.split())).strip("$ ").removesuffix("."), names)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)

    def start(found: re.Match[str]) -> str:
        return f" {found[1]}_0 " if canonical(f"{found[1]}_0") in names else found[0]

    def starred(found: re.Match[str]) -> str:
        """N* is N_star unless a factor follows at once, as in N*K."""
        return formulas.star(found[1]) if canonical(formulas.star(found[1])) in names else found[0]

    text = re.sub(rf"({NAME})\(0\)", start, text)
    text = re.sub(rf"({NAME})(?:\^\*|\^\{{\*\}}|\*(?=$|[ )/^+\-<>=,]))", starred, text)
    return (re.sub(r"(?<![\d(,])(\d+),(\d{1,2})(?![\d)])", r"\1.\2", text) if "(" not in text else text).strip()


def with_own_letters(text: str, names: Collection[str]) -> str:
    """mu for μ, or μ for mu: whichever the model has."""
    spelled = {with_greek(name): name for name in names if with_greek(name) not in names}

    def own(word: re.Match[str]) -> str:
        return f" {spelled[canonical(word[0])]} " if canonical(word[0]) in spelled else word[0]

    return formulas.with_greek_letters(re.sub(r"[µΑ-ω](?:_?[0-9₀-₉]+|_[A-Za-z]+)?", own, text), names)


def split_outside_brackets(text: str, separator: str) -> list[str]:
    parts, done = [], 0
    for found in re.finditer(separator, text):
        if text.count("(", 0, found.start()) == text.count(")", 0, found.start()):
            parts.append(text[done : found.start()])
            done = found.end()
    return [*parts, text[done:]]

"""Notices for text that has one reading here, but may have been meant otherwise."""

import re

from ecolab.model.text import syntax
from ecolab.model.text.characters import NAME, NUMBER
from ecolab.model.text.source import Source
from ecolab.model.text.syntax import Tree
from ecolab.model.text.tokens import Vocabulary
from ecolab.model.text.units import TIME_UNIT

LABEL = r"(?:[A-Z]\.?)?[0-9]+(?:[.-][0-9]+)*\.?[a-z]?"  # an equation's number, such as 2.4 or 1a

_LOST_POWER = re.compile(rf"{NUMBER}\s*\*\s*10(-[0-9]+|[1-9][0-9]?)(?![\w.^])")
_PER_TIME = re.compile(
    rf"(?:{NUMBER} +|(?!1/){NUMBER})/({TIME_UNIT})|{NUMBER} +({TIME_UNIT})(?:\s*\^\s*[({{]?-1[)}}]?|⁻¹|-1)"
)
_LOST_EXPONENT = re.compile(rf"\([^()]* [-+] [^()]*\)-({NAME}|{NUMBER})$")


def notice_doubts(tree: Tree, source: Source, vocabulary: Vocabulary) -> None:
    for part, _ in syntax.subtrees(tree):
        if isinstance(part, syntax.Product):
            _products(part, source, vocabulary)
            _numbers_as_factors(part, source, vocabulary)
        elif isinstance(part, syntax.Power) and source.quote(part.base.span) == "e" and "e" in vocabulary.values:
            vocabulary.notice(source, "e is your own here, and not Euler's number. For that, write exp(…).")
    if "10" in source.text and (lost := _LOST_POWER.fullmatch(source.text)):
        vocabulary.notice(source, f"{lost[0]} is read as it stands. For a power of ten, write 10^{lost[1]}.")
    if ")-" in source.text and (lost := _LOST_EXPONENT.search(source.text)):
        vocabulary.notice(source, f"{lost[1]} is subtracted. If it was an exponent, write )^-{lost[1]}.")
    if unit := _PER_TIME.fullmatch(source.text):
        name = unit[1] or unit[2]
        if name in vocabulary.values:
            vocabulary.notice(source, f"In {unit[0]}, {name} is your own quantity. If it is a unit, put it after a #.")


def _numbers_as_factors(product: syntax.Product, source: Source, vocabulary: Vocabulary) -> None:
    for left, operator, right in zip(product.operands, product.operators, product.operands[1:], strict=False):
        if operator or source.origin:  # an index is written out in brackets
            continue
        typed, is_bracketed = source.quote(right.span), isinstance(right, syntax.Brackets)
        left = left.inner if isinstance(left, syntax.Negative) else left
        name = left.name if isinstance(left, syntax.Name) else ""
        if is_bracketed and name in vocabulary.changing and left.span[1] == right.span[0] and typed[1:-1].isdigit():
            member = f"{name}{typed[1:-1]}"
            vocabulary.notice(source, f"{name}{typed} is read as {name}·{typed[1:-1]}. For a variable, write {member}.")
        elif is_bracketed and right.span[1] == source.end and re.fullmatch(LABEL, typed[1:-1]):
            vocabulary.notice(source, f"{typed} is read as a factor. If it numbers the equation, put a # before it.")
        elif name in ("x", "X") and re.match(NUMBER, typed) and left is not product.operands[0]:
            vocabulary.notice(source, f"{name} before {typed} is your own {name}. For times, write *.")


def doubt_about_event(variable: str, value: Source, rate: Source, variables: list[str]) -> str:
    """`N -> 2 N` doubles the whole population, where a chemist would mean one birth. Empty if there is no doubt."""
    if variable not in rate.text or not (found := re.fullmatch(rf"([0-9]*) *({NAME})?", value.text)):
        return ""
    if found[2] == variable and found[1]:
        instead = f"{variable} -> {variable} + {int(found[1]) - 1}"
    elif found[2] in variables and found[2] != variable:
        instead = f"{variable} -> {variable} - 1, {found[2]} -> {found[2]} + {found[1] or 1}"
    elif value.text == "0":
        instead = f"{variable} -> {variable} - 1"
    else:
        return ""
    return f"The event sets the whole of {variable} to {value.text}. For one individual, write {instead}."


def _products(product: syntax.Product, source: Source, vocabulary: Vocabulary) -> None:
    for index, operator in enumerate(product.operators):
        left, right = product.operands[index : index + 2]
        if operator == "/" and isinstance(left, syntax.Power) and _is_like_a_root(left, right, source):
            typed, divisor = source.quote((left.span[0], right.span[1])), _quote(right, source)
            vocabulary.notice(source, f"{typed} divides by {divisor}. For a root, put the exponent in brackets.")
        if operator == "/" and source.quote(right.span) == "1" and not source.origin:
            vocabulary.notice(source, "This divides by 1 alone. To divide by a sum, put it in brackets.")
        if operator:
            continue
        if index and product.operators[index - 1] == "/":
            top = product.operands[index - 1]
            a, b, c = (_quote(part, source) for part in (top, left, right))
            reading = f"({a}/{b})·{c}. Write {a}/({b} {c}) to divide by both."
            vocabulary.notice(source, f"{source.quote((top.span[0], right.span[1]))} is read as {reading}")
        elif (
            isinstance(left, syntax.Power)
            and not isinstance(left.exponent, syntax.Brackets)
            and left.span[1] >= right.span[0]
            and source.whole_line[left.base.span[1]] in "^*"
        ):
            reading = f"only the first factor after ^ is in the exponent, not {_quote(right, source)}"
            vocabulary.notice(source, f"In {source.quote((left.span[0], right.span[1]))}, {reading}.")


def _is_like_a_root(power: syntax.Power, divisor: Tree, source: Source) -> bool:
    """As x^1/n and x^2/3 are, but not x^3/3."""
    top, bottom = source.quote(power.exponent.span), source.quote(divisor.span)
    return top in ("1", "-1") or (top, bottom) in (("2", "3"), ("3", "4"))


def _quote(tree: Tree, source: Source) -> str:
    return tree.name if isinstance(tree, syntax.Name) else source.quote(tree.span)

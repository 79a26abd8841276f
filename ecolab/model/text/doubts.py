"""Notices for text that has one reading here, but may have been meant otherwise."""

import re
from collections.abc import Mapping

from ecolab.model.graph.expression import Expression, evaluate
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
    if (ends := re.fullmatch(rf"({NUMBER})-({NUMBER})", source.text)) and float(ends[1]) < float(ends[2]):
        vocabulary.notice(
            source, f"{ends[0]} is a subtraction. For a range, write {ends[1]} in [{ends[1]}, {ends[2]}]."
        )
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
        elif _is_like_an_exponent(product, left, right, source, vocabulary):
            vocabulary.notice(source, f"{typed} after the bracket is a factor. If it was an exponent, write )^{typed}.")
        elif name in ("x", "X") and re.match(NUMBER, typed) and left is not product.operands[0]:
            vocabulary.notice(source, f"{name} before {typed} is your own {name}. For times, write *.")


def _is_like_an_exponent(product: syntax.Product, left: Tree, right: Tree, source: Source, words: Vocabulary) -> bool:
    """A PDF gives (N/K)θ for (N/K)^θ. A constant seldom follows a ratio or a divisor, nor a digit any bracket."""
    if not isinstance(left, syntax.Brackets) or left.span[1] != right.span[0] or right is not product.operands[-1]:
        return False
    is_a_divisor = product.operators[-2:-1] == ("/",)
    is_a_ratio = (
        isinstance(left.inner, syntax.Product) and left.inner.operators == ("/",) and len(product.operands) == 2
    )
    is_a_constant = isinstance(right, syntax.Name) and right.name not in (*words.changing, "t")
    return isinstance(right, syntax.Number) or (is_a_constant and (is_a_divisor or is_a_ratio))


def doubt_about_tonnes(value: Source) -> str:
    """Empty unless a quantity is given as in K = 400 t."""
    if not re.fullmatch(rf"(?:{NUMBER} *\* *)?{NUMBER}(?:\^[0-9]+|[⁰¹²³⁴-⁹]+)? +t(?:/\w+)?", value.text):
        return ""
    return f"In {value.text}, t is the time. If it means tonnes, put it after a #."


def doubt_about_prime(
    name: str, typed: str, rate: Expression, variables: list[str], parameters: Mapping[str, float]
) -> str:
    """In population genetics p' is the next generation's frequency. Empty if there is no such doubt.

    Such a right side takes frequencies to frequencies, and 1 to about 1, whatever the parameters. A rate seldom does.
    """
    if len(variables) > 4 or not (name[0] in "pq" or "/" in typed):
        return ""
    curves = []
    for scale in (1, 0.7):
        values = {each: scale * value for each, value in parameters.items()} | {"t": 0}
        states = (dict.fromkeys(variables, (1 - p) / max(len(variables) - 1, 1)) | {name: p} for p in (0, 0.5, 1))
        curves.append([evaluate(rate, values | state) for state in states])
    if not all(0 <= none < half < whole <= 1 + 1e-12 for none, half, whole in curves):
        return ""
    is_selection = all(none == 0 and abs(whole - 1) < 1e-12 for none, _, whole in curves)
    is_mixing = bool(re.search(r"\(1 ?-|/", typed)) and curves[1][2] > 0.9 * curves[0][2] > 0.45
    if (is_selection and curves[0] != curves[1]) or (name[0] in "pq" and is_mixing):
        return f"{name}' is read as a rate of change. If it is the next generation's {name}, write {name}(t+1) = …."
    return ""


def doubt_about_map(rates: Mapping[str, Expression], parameters: Mapping[str, float]) -> str:
    """Ecologists too write N' = λN/(1 + aN) for the next generation. Empty if there is no such doubt.

    As rates, such right sides would let nothing ever fall. As a map, the first grows when rare and falls when crowded.
    """
    if len(rates) > 3:
        return ""
    name, values = next(iter(rates)), {**parameters, "t": 0}

    def at(first: float, others: float, rate: Expression) -> float:
        return evaluate(rate, values | dict.fromkeys(rates, others) | {name: first})

    rare, rarer, crowded = (at(size, size, rates[name]) / size for size in (1e-12, 1e-15, 1e15))
    if not (crowded < 1 < rare < 1e9 and abs(rarer - rare) < 1e-3 * rare):
        return ""
    sizes = [10.0**power for power in range(-6, 16, 3)]
    if all(
        at(first, others, rate) >= 0 for rate in rates.values() for first in sizes for others in (1e-6, first, 1e15)
    ):
        return (
            f"{name}' is read as a rate of change, and it is never negative, so {name} can only grow. "
            f"If it is the next generation's {name}, write {name}(t+1) = …."
        )
    return ""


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

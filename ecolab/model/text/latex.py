"""LaTeX for a model as it was typed. Only checked names and numbers reach it, never free text."""

import math
import re
from dataclasses import dataclass

from ecolab.model.text import syntax
from ecolab.model.text.characters import canonical

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
            "varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
        ),
        strict=True,
    )
)
GREEK_LETTERS = {word: letter for letter, word in _GREEK.items()} | {"epsilon": "ε", "phi": "φ"}  # by LaTeX's names
_COMPARISONS = {"<": "<", ">": ">", "<=": r"\le", ">=": r"\ge"}
_NAMED_FUNCTIONS = {"log10": r"\log_{10}", "log": r"\ln", "atan": r"\arctan"}


@dataclass(frozen=True, slots=True)
class Tagged(syntax.Brackets):
    """A part of a tree whose glyphs are to be told from the others. It adds no brackets."""

    tag: int
    follows_a_sign: bool


def tagged(formula: str, tag: int) -> str:
    """The tag travels through the typesetter as a colour."""
    return rf"{{\color{{#{tag:06x}}} {formula}}}"


def _word(word: str) -> str:
    word = _GREEK.get(word, word)
    if word in GREEK_LETTERS:
        return "\\" + word
    return word if len(word) <= 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def with_greek(label: str) -> str:
    """A name such as gamma in plain text, as a formula shows it."""
    return re.sub("[A-Za-z]+", lambda word: GREEK_LETTERS.get(word[0], word[0]), label)


def name(spelling: str) -> str:
    if spelling.endswith("_star"):
        return f"{name(spelling.removesuffix('_star'))}^{{*}}"
    stem, *indices = filter(None, re.split(r"_|([0-9]+(?=$|_))", canonical(spelling)))
    return _word(stem) + (f"_{{{','.join(map(_word, indices))}}}" if indices else "")


def numeral(text: str) -> str:
    mantissa, _, exponent = text.lower().partition("e")
    if not exponent:
        return mantissa
    power = f"10^{{{int(exponent)}}}"
    return mantissa[:-1] + power if mantissa in ("1", "-1") else rf"{mantissa} \times {power}"


def value(number: float) -> str:
    """To four significant digits."""
    return numeral(f"{float(f'{number:.4g}') + 0.0:g}") if math.isfinite(number) else r"\infty"


def matrix(entries: list[str]) -> str:
    """A square one, from its entries row by row."""
    size = math.isqrt(len(entries))
    rows = (" & ".join(entries[first : first + size]) for first in range(0, len(entries), size))
    return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"


def bracketed(inner: str) -> str:
    return rf"\left({inner}\right)" if r"\frac" in inner or r"\left" in inner else f"({inner})"


def expression(tree: syntax.Tree) -> str:
    match tree:
        case syntax.Number():
            return numeral(tree.text)
        case syntax.Name():
            return name(tree.name)
        case Tagged():
            return tagged((_operand if tree.follows_a_sign else expression)(tree.inner), tree.tag)
        case syntax.Brackets():
            return bracketed(expression(tree.inner))
        case syntax.Negative():
            return "-" + _operand(tree.inner)
        case syntax.Power():
            base = expression(tree.base)
            if isinstance(tree.base, syntax.Number) and "^" in base:
                base = bracketed(base)
            return f"{{{base}}}^{{{_bare(tree.exponent)}}}"
        case syntax.Call():
            return _call(tree)
        case syntax.Product():
            return _product(tree)
    terms = zip(tree.operators, tree.operands[1:], strict=True)
    return expression(tree.operands[0]) + "".join(f" {_COMPARISONS.get(o, o)} {_operand(term)}" for o, term in terms)


def _bare(tree: syntax.Tree) -> str:
    return expression(syntax.without_brackets(tree))


def _operand(tree: syntax.Tree) -> str:
    text = expression(tree)
    return bracketed(text) if text.startswith("-") else text


def _call(call: syntax.Call) -> str:
    arguments = [_bare(argument) for argument in call.arguments]
    match call.name:
        case "sqrt":
            return rf"\sqrt{{{arguments[0]}}}"
        case "abs":
            return rf"\left|{arguments[0]}\right|"
        case "floor":
            return rf"\lfloor {arguments[0]} \rfloor "
        case "if":
            condition, yes, no = arguments
            return rf"\begin{{cases}} {yes} & \;\text{{if}}\; {condition} \\ {no} & \;\text{{otherwise}} \end{{cases}}"
    built_in = _NAMED_FUNCTIONS.get(call.name, rf"\mathrm{{{call.name}}}")
    return (built_in if call.name in syntax.FUNCTIONS else name(call.name)) + bracketed(", ".join(arguments))


def _product(product: syntax.Product) -> str:
    """A division takes the factors since the last fraction as its numerator."""
    first, sign = product.operands[0], ""
    if isinstance(first, syntax.Negative):
        first, sign = first.inner, "-"
    done: list[str] = []
    pending = [first]
    for operator, operand in zip(product.operators, product.operands[1:], strict=True):
        if operator == "/":
            top = _bare(pending[0]) if len(pending) == 1 else _factors(pending) or done.pop()
            done.append(rf"\frac{{{top}}}{{{_bare(operand)}}}")
            pending = []
        else:
            pending.append(operand)
    return sign + _join([*done, _factors(pending)])


def _factors(factors: list[syntax.Tree]) -> str:
    return _join([_operand(factor) for factor in factors])


def _join(parts: list[str]) -> str:
    first, *others = [part for part in parts if part] or [""]
    return first + "".join((r" \cdot " if part.lstrip("{")[0] in "0123456789." else r"\,") + part for part in others)

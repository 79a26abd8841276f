"""The grammar of a right side."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any

import lark

from ecolab.model.text import syntax
from ecolab.model.text.source import DEEPEST_NESTING, Source
from ecolab.model.text.syntax import Tree
from ecolab.model.text.tokens import Token, Vocabulary, tokens

_GRAMMAR = """
?start: comparison
?comparison: sum (COMPARE sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed | power)*
?signed: SIGN signed | power
?power: atom | atom POWER signed
?atom: NUMBER -> number
     | NAME -> name
     | OPEN comparison CLOSE -> brackets
     | FUNCTION OPEN comparison (COMMA comparison)* CLOSE -> call
%declare NUMBER NAME FUNCTION OPEN CLOSE COMMA COMPARE SIGN TIMES POWER
"""


def _span(parts: list[Any]) -> syntax.Span:
    first, last = parts[0], parts[-1]
    return (
        (first.start_pos or 0) if isinstance(first, lark.Token) else first.span[0],
        (last.end_pos or 0) if isinstance(last, lark.Token) else last.span[1],
    )


def _chain(kind: type[syntax.Chain], parts: list[Any]) -> Tree:
    operands: list[Tree] = []
    operators: list[str] = []
    for part in parts:
        if isinstance(part, lark.Token):
            operators.append(str(part))
        else:
            operators += [""] * (len(operands) - len(operators))
            operands.append(part)
    return kind(_span(parts), tuple(operands), tuple(operators))


class _Builder(lark.Transformer[lark.Token, Tree]):
    def comparison(self, parts: list[Any]) -> Tree:
        return _chain(syntax.Comparison, parts)

    def sum(self, parts: list[Any]) -> Tree:
        return _chain(syntax.Sum, parts)

    def product(self, parts: list[Any]) -> Tree:
        return _chain(syntax.Product, parts)

    def signed(self, parts: list[Any]) -> Tree:
        return syntax.Negative(_span(parts), parts[1]) if parts[0] == "-" else replace(parts[1], span=_span(parts))

    def power(self, parts: list[Any]) -> Tree:
        return syntax.Power(_span(parts), parts[0], parts[2])

    def number(self, parts: list[Any]) -> Tree:
        return syntax.Number(_span(parts), str(parts[0]))

    def name(self, parts: list[Any]) -> Tree:
        return syntax.Name(_span(parts), str(parts[0]))

    def brackets(self, parts: list[Any]) -> Tree:
        return syntax.Brackets(_span(parts), parts[1])

    def call(self, parts: list[Any]) -> Tree:
        return syntax.Call(_span(parts), str(parts[0]), tuple(parts[2::2]))


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


def read_expression(source: Source, vocabulary: Vocabulary, arguments: Collection[str] = ()) -> Tree:
    parser = _parser().parse_interactive()
    found = tokens(source, vocabulary, arguments)
    for token in found:
        try:
            parser.feed_token(lark.Token(token.kind, token.text, token.span[0], end_pos=token.span[1]))
        except lark.UnexpectedToken:
            raise source.error(_out_of_place(token), token.span) from None
    try:
        tree: Tree = parser.feed_eof()
    except lark.UnexpectedToken:
        cause = f"the expression ends at '{found[-1].text}'. Add what should follow, on the same line."
        raise source.error(cause, found[-1].span) from None
    for part, depth in syntax.subtrees(tree):
        if depth > DEEPEST_NESTING:
            raise source.error(f"nesting is more than {DEEPEST_NESTING} deep. Name the inner part on its own line.")
        if isinstance(part, syntax.Product):
            _notice_doubtful_products(part, source, vocabulary)
    return tree


def _out_of_place(token: Token) -> str:
    if token.kind == "COMMA":
        return "a comma may stand only between a function's arguments. Write decimals with a point, as in 0.5."
    return f"something is missing before '{token.text}'. Add a number or a name, or remove '{token.text}'."


def _notice_doubtful_products(product: syntax.Product, source: Source, vocabulary: Vocabulary) -> None:
    for index, operator in enumerate(product.operators):
        left, right = product.operands[index : index + 2]
        if operator == "/" and isinstance(left, syntax.Power) and source.quote(left.exponent.span) in ("1", "-1"):
            typed, divisor = source.quote((left.span[0], right.span[1])), _quote(right, source)
            vocabulary.notice(source, f"{typed} divides by {divisor}. For a root, put the exponent in brackets.")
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


def _quote(tree: Tree, source: Source) -> str:
    return tree.name if isinstance(tree, syntax.Name) else source.quote(tree.span)

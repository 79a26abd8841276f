"""The grammar of a right side."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any

import lark

from ecolab.model.text import syntax
from ecolab.model.text.characters import advice_on_a_comma
from ecolab.model.text.doubts import notice_doubts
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
            raise source.error(_out_of_place(token, source), token.span) from None
    try:
        tree: Tree = parser.feed_eof()
    except lark.UnexpectedToken:
        cause = f"the expression ends at '{found[-1].text}'. Add what should follow."
        raise source.error(cause, found[-1].span) from None
    for _, depth in syntax.subtrees(tree):
        if depth > DEEPEST_NESTING:
            raise source.error(f"nesting is more than {DEEPEST_NESTING} deep. Name the inner part on its own line.")
    notice_doubts(tree, source, vocabulary)
    return tree


def _out_of_place(token: Token, source: Source) -> str:
    if re.fullmatch("[0-9],[0-9]", source.whole_line[token.span[0] - 1 : token.span[1] + 1]):
        return advice_on_a_comma(source.whole_line, token.span[0])
    if token.kind == "COMMA":
        return "a comma may stand only between a function's arguments. Write decimals with a point, as in 0.5."
    return f"something is missing before '{token.text}'. Add a number or a name, or remove '{token.text}'."

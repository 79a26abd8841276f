"""Turns a right side into tokens, deciding what each name is before the grammar sees it."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ecolab.errors import ModelError
from ecolab.model.text.characters import NAME, NUMBER, SUPERSCRIPT_DIGITS, canonical
from ecolab.model.text.source import Source
from ecolab.model.text.syntax import FUNCTIONS, Span


class Token(NamedTuple):
    kind: str
    text: str
    span: Span


@dataclass
class Vocabulary:
    """The names a text declares, and what reading its right sides has turned up."""

    values: Collection[str] = ()  # variables, parameters and helpers
    changing: Collection[str] = ()  # those that may be followed by (t): variables and helpers
    functions: Collection[str] = ()
    functions_of_time: Collection[str] = ()  # K(t) = …, which may be written plain K
    aliases: Mapping[str, str] = field(default_factory=dict)  # in a map, N_t for N, and n for t
    notices: dict[tuple[int, str], None] = field(default_factory=dict)
    unknown: dict[str, ModelError] = field(default_factory=dict)

    def notice(self, source: Source, sentence: str) -> None:
        self.notices[source.line, sentence] = None

    @cached_property
    def pieces(self) -> frozenset[str]:
        return frozenset({"t", "pi", *self.values, *self.functions_of_time, *(a for a in self.aliases if a[-1] != "_")})


_TOKEN = re.compile(
    rf"(?P<NUMBER>{NUMBER})|(?P<NAME>{NAME}|√)|(?P<RAISED>[⁺⁻]?[{SUPERSCRIPT_DIGITS}]+)|(?P<POWER>\^|\*\*)"
    r"|(?P<COMPARE><=|>=|[<>≤≥])|(?P<SIGN>[+-])|(?P<TIMES>[*/])"
    r"|(?P<OPEN>[(\[{])|(?P<CLOSE>[)\]}])|(?P<COMMA>,)|(?P<OTHER>[^ ])"
)
_OTHER_TIME = re.compile(r"_\{\s*[tnk]\s*[+-][^}]*\}")
_LONGEST_SPLIT = 100


def tokens(source: Source, vocabulary: Vocabulary, arguments: Collection[str] = ()) -> list[Token]:
    """`arguments` are those of the function being defined."""
    raw = [_unaliased(token, vocabulary, arguments) for token in _scan(source)]
    result: list[Token] = []
    index = 0
    while index < len(raw):
        token = raw[index]
        index += 1
        if token.kind == "NUMBER":
            _check_number(token, result, source, vocabulary)
        if token.kind != "NAME":
            result.append(token)
            continue
        bracket_follows = index < len(raw) and raw[index].kind == "OPEN"
        *others, last = _read_name(token, bracket_follows, source, vocabulary, arguments)
        is_function = last.text not in arguments and (last.text in FUNCTIONS or last.text in vocabulary.functions)
        if is_function and bracket_follows:
            last = last._replace(kind="FUNCTION")
        elif is_function and last.text not in vocabulary.functions_of_time:
            raise source.error(
                f"'{last.text}' is a function, so it needs brackets: write {last.text}(x), or {last.text}(x)^2.",
                token.span,
            )
        elif bracket_follows and _is_time_argument(last, raw, index, source, vocabulary):
            index += 3
        result += [*others, last]
    return result


def _unaliased(token: Token, vocabulary: Vocabulary, arguments: Collection[str]) -> Token:
    return token if token.text in arguments else token._replace(text=vocabulary.aliases.get(token.text, token.text))


def _scan(source: Source) -> Iterator[Token]:
    for match in _TOKEN.finditer(source.whole_line, source.start, source.end):
        kind, text, span = match.lastgroup or "", match[0], match.span()
        if text == "_" and (subscript := _OTHER_TIME.match(source.whole_line, span[0])):
            raise source.error(
                "a value at another time is a delay, and delays are not supported. Give it an equation of its own.",
                subscript.span(),
            )
        if kind == "OTHER":
            raise source.error(_stray_character(text), span)
        if kind == "RAISED":
            digits = unicodedata.normalize("NFKC", text)
            yield Token("POWER", "^", span)
            if digits[0] == "−":
                yield Token("SIGN", "-", span)
            yield Token("NUMBER", digits.lstrip("+−"), span)
        elif kind == "NAME":
            yield Token(kind, "sqrt" if text == "√" else canonical(text), span)
        else:
            yield Token(kind, {"≤": "<=", "≥": ">="}.get(text, text), span)


def _stray_character(character: str) -> str:
    mends = {
        "'": "It may follow only a variable that has an equation such as N' = r N.",
        "|": "Write abs(x) for an absolute value.",
        "%": "Write mod(a, b) for a remainder, and 0.05 for five per cent.",
        "=": "A condition may use <, <=, > or >=.",
        "\\": "It is LaTeX, which is translated only when it is pasted or opened. Write plain text such as a/b.",
    }
    shown = f"'{character}'" if character.isprintable() else f"the character U+{ord(character):04X}"
    return f"{shown} has no meaning here. {mends.get(character, 'Remove it, or start a comment with #.')}"


def _check_number(token: Token, before: list[Token], source: Source, vocabulary: Vocabulary) -> None:
    if before and before[-1].kind == "NUMBER":
        span = before[-1].span[0], token.span[1]
        raise source.error(f"'{source.quote(span)}' is two numbers in a row. Join them, or put * between.", span)
    if before and before[-1].kind == "NAME" and before[-1].span[1] == token.span[0]:
        raise source.error(f"'{token.text}' is stuck to a name. Put * between them.", token.span)
    letter = re.search("([eE])[+-]", token.text)
    if letter and letter[1] in vocabulary.values and not re.fullmatch(f"[+-]?{NUMBER}", source.text):
        vocabulary.notice(source, f"{token.text} is read as a number, not as a product with {letter[1]}.")


def _read_name(
    token: Token, bracket_follows: bool, source: Source, vocabulary: Vocabulary, arguments: Collection[str]
) -> list[Token]:
    """The name itself, or the declared names that it is a product of."""
    name = token.text
    if name in vocabulary.pieces or name in arguments or name in FUNCTIONS or name in vocabulary.functions:
        return [token]
    if name == "e":
        vocabulary.notice(source, "e is not declared, so it is read as Euler's number, 2.718…")
        return [token]
    ways = _splittings(name, vocabulary, arguments, bracket_follows)
    if len(ways) == 1:
        vocabulary.notice(source, f"{source.quote(token.span)} is read as the product {'·'.join(ways[0])}.")
        return [_unaliased(Token("NAME", piece, token.span), vocabulary, arguments) for piece in ways[0]]
    if ways:
        readings = " or ".join("·".join(way) for way in ways)
        raise source.error(f"'{name}' could be {readings}. Put spaces between the names.", token.span)
    spelling = source.whole_line[slice(*token.span)]
    vocabulary.unknown.setdefault(name, source.error(spelling, token.span))
    return [token._replace(kind="FUNCTION" if bracket_follows and _has_comma(source, token) else "NAME")]


def _has_comma(source: Source, token: Token) -> bool:
    return bool(re.compile(r"\s*\([^()]*,").match(source.whole_line, token.span[1]))


def _splittings(name: str, vocabulary: Vocabulary, arguments: Collection[str], may_call: bool) -> list[list[str]]:
    """Up to two ways to write the name as a row of known names."""
    if len(name) > _LONGEST_SPLIT:
        return []
    ways: dict[int, list[list[str]]] = {0: [[]]}
    for end in range(1, len(name) + 1):
        found = []
        for start, beginnings in ways.items():
            piece = "pi" if name[start:end] == "π" else name[start:end]
            called = may_call and end == len(name) and (piece in FUNCTIONS or piece in vocabulary.functions)
            if called or piece in vocabulary.pieces or piece in arguments:
                found += [[*beginning, piece] for beginning in beginnings]
        if found:
            ways[end] = found[:2]
    return ways.get(len(name), [])


def _is_time_argument(name: Token, raw: list[Token], opening: int, source: Source, vocabulary: Vocabulary) -> bool:
    """Whether the bracket after a name is just (t), to be dropped. Refuses a delay."""
    inside = [token.text for token in raw[opening + 1 : opening + 3]]
    if len(inside) < 2:
        return False
    alone = raw[opening + 2].kind == "CLOSE"
    span = name.span[0], raw[opening + 2].span[1]
    if name.text not in vocabulary.changing:
        if inside[0] == "t" and alone and name.text in vocabulary.values:
            vocabulary.notice(source, f"{name.text} is a constant, so {name.text}(t) is read as {name.text}·t.")
        return False
    if inside[0] == "t" and inside[1] in "+-" and vocabulary.aliases:
        raise source.error(
            f"{name.text} at another time is a delay, and delays are not supported. For the last generation, "
            f"add a variable such as previous(t+1) = {name.text}; for the next, write out its right side.",
            span,
        )
    if inside[0] == "t" and inside[1] in "+-":
        raise source.error(
            f"{name.text} at another time is a delay, and delays are not supported. "
            f"For a product, write {name.text}*(t {inside[1]} …).",
            span,
        )
    if inside[0] == "0" and alone:
        raise source.error(f"{name.text}(0) may stand only on the left of '='. Use a parameter for it here.", span)
    if not (inside[0] == "t" and alone) and "t" in inside and raw[opening].span[0] == name.span[1]:
        vocabulary.notice(source, f"{name.text}(…) is read as {name.text} times the bracket.")
    return inside[0] == "t" and alone

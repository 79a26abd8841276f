"""Cuts model text into statements and reads their left sides.

Right sides wait until every name is known, since `f(x)` may be a call or a product.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from ecolab.errors import ModelError
from ecolab.model.text.characters import NAME, NUMBER, advice_on_a_comma, canonical, plain, split_lines
from ecolab.model.text.families import Families
from ecolab.model.text.lines import continues
from ecolab.model.text.rates_on_the_right import written_out
from ecolab.model.text.source import Source, check_brackets, split

LARGEST_TEXT = 1_000_000


class Role(Enum):
    RATE = auto()  # N' = …
    UPDATE = auto()  # N(t+1) = …
    CHANGE = auto()  # N -> N + 1 at …
    START = auto()  # N(0) = …
    FUNCTION = auto()  # f(x) = …
    QUANTITY = auto()  # K = …: a parameter or a helper
    RANGE = auto()  # N in [0, 6]


EQUATIONS = (Role.RATE, Role.UPDATE, Role.CHANGE)  # the roles that declare a variable


@dataclass(frozen=True)
class Statement:
    role: Role
    source: Source
    spelling: str
    value: Source | None = None
    arguments: tuple[str, ...] = ()
    bounds: tuple[Source, Source] | None = None
    event_rate: Source | None = None
    comment: str = ""
    counter: str = ""  # the letter that counts a map's generations

    @property
    def name(self) -> str:
        return canonical(self.spelling)


_OF_TIME = r"(?:\s*\(\s*t\s*\))?"
_RATE = re.compile(
    rf"d\s*({NAME}){_OF_TIME}\s*/\s*d\s*t|({NAME})\s*'{_OF_TIME}|d\s*/\s*dt\s*\(?\s*({NAME})\s*\)?|({NAME})\(t\)'"
)
_NEXT_GENERATION = re.compile(rf"({NAME}?)\s*(?:_?[(\[{{])\s*([tnk])\s*\+\s*1\s*[)\]}}]")
_START = re.compile(rf"({NAME})\s*[(\[]\s*0\s*[)\]]")
_FUNCTION = re.compile(rf"({NAME})\s*\(\s*({NAME}(?:\s*,\s*{NAME})*)\s*\)")
_RANGE = re.compile(r"(?:(?<![^\W\d])in|∈)\s*\[([^\[\]]*)\]$")
HEADING = re.compile(r" *(classes|census|interval) *:(?!=)", re.IGNORECASE)
_ARROW = re.compile(r"->|→")
_AT = re.compile(r"(?<![^\W\d])at(?![^\W\d])")


@dataclass(frozen=True)
class Outline:
    statements: list[Statement]
    headings: dict[str, Source]  # such as "classes: egg, larva", with what follows the colon just as typed
    families: Families


def read_statements(text: str) -> list[Statement]:
    return read_outline(text, {}).statements


def read_outline(text: str, sizes: Mapping[str, float]) -> Outline:
    """`sizes` are values, over the text's own, for the parameters that say how large a family is."""
    encoded = text[: LARGEST_TEXT + 1].encode("utf-8", "replace")
    if len(encoded) > LARGEST_TEXT:
        last = encoded.count(b"\n", 0, LARGEST_TEXT) + 1
        raise ModelError("the text passes the limit of 1 MB here. Shorten the model.", last)
    headings: dict[str, Source] = {}
    pieces: list[tuple[Source, str]] = []
    lines: list[tuple[Source, str]] = []
    for number, line in enumerate(split_lines(text), start=1):
        if heading := HEADING.match(plain(line)):
            key, rest = heading[1].lower(), Source(number, line, heading.end(), len(line))
            if headings.setdefault(key, rest) is not rest:
                raise rest.error(f"'{key}:' is given twice. Remove one.")
        else:
            _add_line(lines, number, line)
    for source, comment in lines:
        check_brackets(source)
        found: list[Source] = []
        for part in split(source, ";"):
            found += [part] if _ARROW.search(part.text) or Families.loops(part) else split(part, ",")
        found = [piece for piece in found if piece.text]
        pieces += [(piece, comment.strip("# \t") if len(found) == 1 else "") for piece in found]
    families, statements = Families([piece for piece, _ in pieces], sizes), list[Statement]()
    for piece, comment in pieces:
        for member in families.written_out(piece):
            read = _event(member) if _ARROW.search(member.text) else list(map(_statement, split(member, ",")))
            statements += [replace(read[0], comment=comment)] if len(read) == 1 else read
    return Outline(_with_rates_written_out(statements), headings, families)


def _add_line(lines: list[tuple[Source, str]], number: int, line: str) -> None:
    """To the lines so far, each with its comment; or to the last of them, if it carries that on."""
    code, _, comment = line.partition("#")
    code = plain(code).ljust(len(line))  # so that a column counts the characters of the text itself
    last, last_comment = lines[-1] if lines else (None, "")
    if last and last.line + len(last.breaks) == number - 1 and continues(last.text, code):
        joined = f"{last.whole_line} {code}"
        lines[-1] = (
            Source(last.line, joined, 0, len(joined), None, (*last.breaks, last.end + 1)),
            last_comment or comment,
        )
    else:
        lines.append((Source(number, code, 0, len(code)), comment))


def _with_rates_written_out(statements: list[Statement]) -> list[Statement]:
    rates = {each.name: each.value for each in statements if each.role is Role.RATE and each.value}
    if not rates:
        return statements
    declares_dt, result = any(each.spelling == "dt" for each in statements), []
    for each in statements:
        within = (each.name,) if each.role is Role.RATE else ()
        value = each.value and written_out(each.value, rates, declares_dt, within)
        result.append(each if value is each.value else replace(each, value=value))
    return result


def _statement(source: Source) -> Statement:
    rest, bounds = _take_range(source)
    sides = list(split(rest, "="))
    if len(sides) == 1:
        if bounds and re.fullmatch(NAME, rest.text):
            return Statement(Role.RANGE, source, rest.text, bounds=bounds)
        if re.match(NUMBER, rest.text) and re.search("[0-9],$", source.whole_line[: source.start]):
            raise source.error(advice_on_a_comma(source.whole_line, source.start - 1))
        raise source.error(
            f"'{source.quote()}' has no '='. Write an equation such as N' = r N, or start a comment with #."
        )
    if len(sides) > 2:
        raise source.error("there is more than one '='. Put a comma or a new line between definitions.")
    left, value = sides
    if not value.text:
        raise source.error("there is nothing after '='. Add a number or an expression.")
    if match := _RATE.fullmatch(left.text):
        return Statement(Role.RATE, source, next(filter(None, match.groups())), value, bounds=bounds)
    if match := _START.fullmatch(left.text):
        return Statement(Role.START, source, match[1], value, bounds=bounds)
    if match := _FUNCTION.fullmatch(left.text):
        arguments = tuple(canonical(argument.strip()) for argument in match[2].split(","))
        return Statement(Role.FUNCTION, source, match[1], value, arguments=arguments, bounds=bounds)
    if re.fullmatch(NAME, left.text):
        return Statement(Role.QUANTITY, source, left.text, value, bounds=bounds)
    if match := _NEXT_GENERATION.fullmatch(left.text):
        return Statement(Role.UPDATE, source, match[1], value, bounds=bounds, counter=match[2])
    if re.fullmatch(rf"{NAME}\s*\+\s*1|{NAME}\s*[(\[{{]\s*[tnk]\s*[+-].*", left.text):
        raise left.error("a map gives the next generation from the present one. Write it as N(t+1) = r N.")
    if re.search("''|″|d(\\^2|²)", left.text):
        raise left.error("only first derivatives are allowed. Write x' = v and v' = … on two lines.")
    raise (left if left.text else source).error(
        f"'{left.quote()}' cannot stand before '='. Use a form such as N', dN/dt, N(t+1), K, N(0) or f(x)."
    )


def _take_range(source: Source) -> tuple[Source, tuple[Source, Source] | None]:
    match = _RANGE.search(source.whole_line, source.start, source.end)
    if not match:
        return source, None
    ends = list(split(source.part(*match.span(1)), ","))
    if len(ends) != 2 or not all(end.text for end in ends):
        raise source.error("a range needs two ends. Write it as in [0.5, 10].", match.span())
    return source.part(source.start, match.start()), (ends[0], ends[1])


def _event(source: Source) -> list[Statement]:
    arrow = list(_ARROW.finditer(source.whole_line, source.start, source.end))[-1]
    keyword = _AT.search(source.whole_line, arrow.end(), source.end)
    if not keyword or not (rate := source.part(keyword.end(), source.end)).text:
        raise source.error("the event has no rate. Write it as N -> N + 1 at b N.")
    changes = []
    for change in split(source.part(source.start, keyword.start()), ","):
        match = re.match(rf"({NAME})\s*(?:->|→)(?=.)", change.text)
        if not match:
            raise source.error("an event changes variables, as in N -> N - 1, P -> P + 1 at a N P.")
        value = change.part(change.start + match.end(), change.end)
        changes.append(Statement(Role.CHANGE, change, match[1], value, event_rate=rate))
    return changes

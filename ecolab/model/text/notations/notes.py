"""Text on its way to being model text: lines that remember where they came from, and what has been done to them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from ecolab.errors import ModelError
from ecolab.model.text.characters import NAME, NUMBER, canonical, plain, split_lines
from ecolab.model.text.latex import GREEK_LETTERS
from ecolab.model.text.lines import continues
from ecolab.model.text.source import spans_between
from ecolab.model.text.statements import HEADING

WORD_START = r"(?<![^\W\d])(?<![^\W\d]\d)"  # not within a name
EQUALS = re.compile(r"(?<![<>=!])(?<!\w\(t)(?<!\w\(t )=(?!=)")  # not that of N(t = 0)
# What cannot be a word: one letter with its subscript, in plain text or LaTeX; or its start or its reciprocal.
SYMBOL = (
    rf"(?:1/)?(?:\\?(?:var)?(?:{'|'.join(GREEK_LETTERS)})|[^\W\d_a-zA-Z][a-zA-Z]*|[a-zA-Z])"
    r"(?:_\{(?:[^{}]|\{[^{}]*\})*\}|_\\?\w+(?:\{\w+\})?|[0-9₀-₉]+|∞)?(?:\(0\))?"
)
ARROW = re.compile("->|→")

_VARIABLE = re.compile(
    rf"d\s*({NAME})(?:\(t\))?\s*/\s*d\s*t\s*=|({NAME})\s*'(?:\(t\))?\s*=|d\s*/\s*dt\s*\(?\s*({NAME})\s*\)?\s*="
    rf"|({NAME}?)\s*_?[(\[{{]\s*[tnk]\s*\+\s*1\s*[)\]}}]\s*=|({NAME})\s*(?:->|→)"
)
_QUANTITY = re.compile(rf"({NAME})\s*(?:\(\s*{NAME}(?:\s*,\s*{NAME})*\s*\)\s*)?=")
_FARTHEST_HEADING = 20
_NAME_OR_NUMBER = re.compile(rf"{NUMBER}|({NAME})")


@dataclass
class Line:
    number: int  # in the text as it was brought
    code: str
    comment: str = ""

    def error(self, cause: str) -> ModelError:
        return ModelError(cause, self.number)

    def add_comment(self, words: str) -> None:
        self.comment = "; ".join(filter(None, (words.strip(), self.comment)))

    @property
    def sides(self) -> tuple[str, str] | None:
        parts = EQUALS.split(self.code)
        return (parts[0].strip(), parts[1].strip()) if len(parts) == 2 else None


class Notes:
    def __init__(self, text: str) -> None:
        self.text, self.raw = text, split_lines(text)
        self._notices: dict[str, None] = {}
        self.lines = list(self._first_lines())
        self.units: list[str] = []  # those that a table gave
        self.is_written_anew = False  # so that no line keeps its layout

    def _first_lines(self) -> Iterator[Line]:
        for number, raw in enumerate(self.raw, start=1):
            code, _, comment = raw.partition("#")
            yield Line(number, "" if HEADING.match(plain(raw)) else code, comment.strip())

    def notice(self, sentence: str) -> None:
        """It names no line, since the lines are about to change."""
        self._notices[sentence] = None

    def withdraw(self, words: str) -> None:
        """The notices that quote these words, once a later step has read them after all."""
        self._notices = {sentence: None for sentence in self._notices if words not in sentence}

    def heading_of(self, line: Line) -> str:
        """The nearest line of words above it, as that was brought."""
        above = reversed(self.raw[max(0, line.number - _FARTHEST_HEADING) : line.number - 1])
        return next((raw for raw in above if raw.strip("-|: ") and not re.search("[=0-9]", raw)), "")

    def make_plain(self) -> None:
        for line in self.lines:
            line.code = plain(line.code.replace("\t", "  ").replace("×", " ⨯ ")).strip()

    def split_statements(self) -> None:
        """From here on, a line is one statement."""
        self.lines = _statements(self.lines)

    def variables(self) -> list[str]:
        found = (match for line in self.lines for part in pieces(line.code, ",") if (match := _VARIABLE.match(part)))
        return list(dict.fromkeys(next(filter(None, match.groups())) for match in found))

    def declared(self) -> set[str]:
        """Canonical names, as far as the left sides can be read so far."""
        parts = (part for line in self.lines for part in pieces(line.code, ",;"))
        quantities = (match[1] for part in parts if (match := _QUANTITY.match(part)))
        return set(map(canonical, (*self.variables(), *quantities)))

    def result(self, most_notices: int) -> tuple[str, tuple[str, ...], tuple[int, ...]]:
        """The text, the notices, and each line's origin. A line that means what it did keeps its own layout."""
        for line in self.lines:
            line.code = re.sub(" +", " ", line.code.replace("⨯", "*")).strip()
        untouched = Notes(self.text)
        untouched.make_plain()
        first = _statements(untouched.lines)
        before = {number: _meaning(group) for number, group in groupby(first, lambda line: line.number)}
        starts = sorted(before)
        ends = dict(zip(starts, [*starts[1:], len(self.raw) + 1], strict=True))
        written: list[tuple[int, str]] = []
        for number, members in groupby(self.lines, lambda line: line.number):
            group = list(members)
            if not self.is_written_anew and before.get(number) == _meaning(iter(group)):
                written += [(each, self.raw[each - 1]) for each in range(number, ends[number])]
            else:
                written += [(number, _written(line)) for line in group if line.code or line.comment]
        if [line for _, line in written] == self.raw:
            return self.text, (), ()
        notices = list(self._notices) or ["The text was tidied into model text."]
        if len(notices) > most_notices:
            notices[most_notices:] = [f"And {len(notices) - most_notices} more changes like these."]
        text = "\n".join(line for _, line in written).rstrip("\n") + "\n"
        return text, tuple(notices), tuple(number for number, _ in written)


def _written(line: Line) -> str:
    return "  # ".join((line.code, line.comment)).strip() if line.comment else line.code


def _meaning(lines: Iterator[Line]) -> list[tuple[str, str]]:
    return [(re.sub(" +", " ", line.code.replace("⨯", "*")).strip(), line.comment) for line in lines]


def _statements(lines: list[Line]) -> list[Line]:
    joined: list[Line] = []
    for line in lines:
        if joined and continues(joined[-1].code.replace("⨯", "*"), line.code.replace("⨯", "*")):
            joined[-1] = replace(joined[-1], code=f"{joined[-1].code} {line.code}")
            joined[-1].add_comment(line.comment)
        else:
            joined.append(line)
    result = []
    for line in joined:
        codes = [code for part in pieces(line.code, ";") for code in _definitions(part)] or [""]
        result += [Line(line.number, code) for code in codes[:-1]] + [replace(line, code=codes[-1])]
    return result


def _definitions(code: str) -> list[str]:
    """Cut at commas, but only between pieces that each define something."""
    if ARROW.search(code) or " for " in code:
        return [code]
    parts: list[str] = []
    for part in pieces(code, ",", stripped=False):
        if parts and not (_defines(part) and _defines(parts[-1])):
            parts[-1] += "," + part
        else:
            parts.append(part)
    return [part.strip() for part in parts]


def _defines(code: str) -> bool:
    return bool(re.search(r"=|(?:\bin|∈)\s*\[", code))


def pieces(code: str, separators: str, stripped: bool = True) -> list[str]:
    """What lies between the separators that stand outside all brackets, less any that is empty."""
    parts = (code[start:end] for start, end in spans_between(separators, code, 0, len(code)))
    return [part.strip() if stripped else part for part in parts if part.strip()]


def names_in(code: str) -> list[str]:
    return [canonical(match[1]) for match in _NAME_OR_NUMBER.finditer(code) if match[1]]


def renamed(code: str, new_names: dict[str, str]) -> str:
    """Its keys are canonical."""
    return _NAME_OR_NUMBER.sub(lambda match: new_names.get(canonical(match[1] or ""), match[0]), code)


def bracketed(code: str) -> str:
    """So that it can stand as a factor or a divisor. A word may be a product, so only a single symbol stands bare."""
    code = code.strip()
    if re.fullmatch(rf"{NUMBER}|[^\W\d_](?:_?[0-9]+|_[^\W_]+)?", code):
        return code
    depths = [code[: index + 1].count("(") - code[: index + 1].count(")") for index in range(len(code) - 1)]
    return code if depths and all(depths) and code[-1] == ")" else f"({code})"

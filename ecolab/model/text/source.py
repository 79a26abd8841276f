"""Stretches of model text, which know their place for the sake of error messages."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

from ecolab.errors import ModelError
from ecolab.model.text.syntax import Span

DEEPEST_NESTING = 100
_CLOSING = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Source:
    """A stretch of one line, or of several that carry one statement and are joined by spaces."""

    line: int
    whole_line: str
    start: int
    end: int
    origin: "Source | None" = None  # what was typed, if this is a member of a family written out
    breaks: tuple[int, ...] = ()  # the columns at which later lines begin

    @property
    def text(self) -> str:
        return self.whole_line[self.start : self.end]

    def part(self, start: int, end: int) -> "Source":
        """The columns given, without surrounding space."""
        text = self.whole_line[start:end]
        start += len(text) - len(text.lstrip())
        return Source(self.line, self.whole_line, start, start + len(text.strip()), self.origin, self.breaks)

    def quote(self, span: Span | None = None) -> str:
        text = self.whole_line[slice(*span)] if span else self.text
        return text if len(text) <= 60 else text[:57] + "…"

    def error(self, cause: str, span: Span | None = None) -> ModelError:
        if self.origin:
            return self.origin.error(cause)
        start, end = span or (self.start, self.end)
        edges = 0, *self.breaks, len(self.whole_line) + 1
        row = bisect_right(self.breaks, start)
        return ModelError(cause, self.line + row, (start - edges[row], min(end, edges[row + 1] - 1) - edges[row]))

    def replaced_in(self, lines: list[str], new: str) -> list[str]:
        """The text's lines, with this stretch written anew. They keep their numbers."""
        first, last = self.line - 1, self.line + len(self.breaks)
        old = "\n".join(lines[first:last])
        changed = old[: self.start] + new + old[self.end :] + "\n" * old.count("\n", self.start, self.end)
        return [*lines[:first], *changed.split("\n"), *lines[last:]]


def check_brackets(source: Source) -> None:
    opened: list[re.Match[str]] = []
    for bracket in re.finditer(r"[()\[\]{}]", source.text):
        if bracket[0] in _CLOSING:
            opened.append(bracket)
            if len(opened) > DEEPEST_NESTING:
                raise source.error(
                    f"nesting is more than {DEEPEST_NESTING} deep. Give the inner part a name on a line of its own.",
                    bracket.span(),
                )
        elif not opened:
            raise source.error(f"the bracket '{bracket[0]}' closes nothing. Remove it, or open one.", bracket.span())
        elif bracket[0] != (wanted := _CLOSING[opened.pop()[0]]):
            raise source.error(
                f"the bracket '{bracket[0]}' does not match its partner. Use '{wanted}'.", bracket.span()
            )
    if opened:
        last = opened[-1]
        raise source.error(f"the bracket '{last[0]}' is never closed. Add a '{_CLOSING[last[0]]}'.", last.span())


def split(source: Source, separator: str) -> Iterator[Source]:
    """The pieces between separators that stand outside all brackets."""
    return (source.part(*span) for span in spans_between(separator, source.whole_line, source.start, source.end))


def spans_between(separators: str, text: str, start: int, end: int) -> Iterator[Span]:
    depth = 0
    for mark in re.compile(rf"[()\[\]{{}}{re.escape(separators)}]").finditer(text, start, end):
        if mark[0] not in separators:
            depth += 1 if mark[0] in _CLOSING else -1
        elif depth == 0:
            yield start, mark.start()
            start = mark.end()
    yield start, end

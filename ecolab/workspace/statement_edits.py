"""One statement of the model's text, cut out so that it can be edited by itself."""

from typing import NamedTuple

from ecolab.model.text.characters import split_lines
from ecolab.model.text.source import Source

_SEPARATORS = " \t,;"


class Excerpt(NamedTuple):
    before: str
    text: str
    after: str

    @classmethod
    def of(cls, text: str, source: Source) -> "Excerpt":
        """A statement that has its lines to itself brings its comment."""
        lines = split_lines(text)
        text, offset = "\n".join(lines), sum(len(line) + 1 for line in lines[: source.line - 1])
        is_alone = not (source.whole_line[: source.start] + source.whole_line[source.end :]).strip(_SEPARATORS)
        start, end = offset + source.start, offset + (len(source.whole_line) if is_alone else source.end)
        return cls(text[:start], text[start:end], text[end:])

    def holding(self, typed: str) -> "Excerpt":
        """It moves to a line of its own once it has a comment, which would swallow what shares the line."""
        before, after = self.before, self.after
        if "#" in typed and "#" not in self.text:
            if before.rpartition("\n")[2].strip():
                before = before.rstrip(_SEPARATORS) + "\n"
            if after.partition("\n")[0].strip():
                after = "\n" + after.lstrip(_SEPARATORS)
        return Excerpt(before, typed, after)

    @property
    def whole(self) -> str:
        return self.before + self.text + self.after

"""The lines of an .ode file, with continuations joined and arrays written out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ecolab.errors import EcolabError

_MOST_LINES = 5000
_RANGE = re.compile(r"\[\s*(\d{1,9})\s*\.\.\s*(\d{1,9})\s*\]")


class Line(NamedTuple):
    number: int
    text: str
    of_an_array: bool = False

    def fault(self, cause: str) -> EcolabError:
        return EcolabError(f"line {self.number}: {cause}")

    def unsupported(self, what: str) -> EcolabError:
        return self.fault(f"{what} cannot be honoured, so the file was not opened. Remove that, or run it in XPPAUT.")


def _joined(text: str) -> Iterator[Line]:
    held, first = "", 0
    for number, line in enumerate(text.split("\n"), start=1):
        line, first = held + line.strip(), first if held else number
        held = line[:-1] if line.endswith("\\") and not line.startswith("#") else ""
        if line and not held:
            yield Line(first, line)
    if held:
        yield Line(first, held)


def _without_comment(line: Line) -> Line:
    return line._replace(text=line.text.partition("#")[0].strip())


def _member(line: Line, j: int) -> Line:
    def index(match: re.Match[str]) -> str:
        parts = re.fullmatch(r"j(?:([-+*])(\d{1,9}))?|(\d{1,9})", match[1].replace(" ", ""), re.IGNORECASE)
        if not parts:
            raise line.fault(f"the index {match[0][:40]} cannot be read. Write it like [j], [j+1] or [j*2].")
        step = int(parts[2] or 0)
        return parts[3] or str({"-": j - step, "*": j * step}.get(parts[1], j + step))

    return Line(line.number, re.sub(r"\[([^\[\]]*)\]", index, _RANGE.sub("[j]", line.text)), True)


def lines_of(text: str) -> Iterator[Line]:
    """Up to `done`. Comments are passed on as they are."""
    source, count = _joined(text), 0
    for line in source:
        if re.fullmatch(r"d(?:one?)?(?:\s*#.*)?|done\s+[^=(].*", line.text, re.IGNORECASE):
            return
        if line.text[0] in '#"':
            yield line
            continue
        code = _without_comment(line)
        if re.search(r"\bint\s*[{\[]", code.text, re.IGNORECASE):
            raise line.unsupported("an integral (int)")
        block, span = [code], _RANGE.search(code.text)
        if line.text[0] == "%":
            block = []
            if span:
                for inner in source:
                    if inner.text[0] == "%":
                        break
                    if inner.text[0] not in '#"':
                        block.append(_without_comment(inner))
        indices = range(int(span[1]), int(span[2]) + 1) if span else range(1)
        if (count := count + len(indices) * max(1, len(block))) > _MOST_LINES:
            raise line.fault(f"written out, the file passes {_MOST_LINES:,} lines. Use smaller arrays.")
        for j in indices:
            for each in block:
                yield _member(each, j) if span else each._replace(text=re.sub(r"(?<=\w)\[(\d+)\]", r"\1", each.text))

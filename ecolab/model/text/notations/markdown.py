"""Markdown, as chat assistants and notebooks write it."""

import re

from ecolab.model.text.notations.notes import Notes

# Stars are emphasis only where no operand stands outside them, since ** is also a power.
_EMPHASIS = re.compile(r"(?<![\w)\]*])(\*{1,3})(?=[^\s*])([^*]+)(?<=\S)\1(?![\w(*])")
_RULE = re.compile(r"\s*(?:-{3,}|_{3,}|\*{3,}|={3,})\s*")


def translate(notes: Notes) -> None:
    for line in notes.lines:
        if "```" in line.code or _RULE.fullmatch(line.code):
            line.code = "" if re.fullmatch(r"\s*```[\w{}]*\s*|[-_*=\s]+", line.code) else line.code.replace("```", "")
        line.code = _EMPHASIS.sub(_without_stars, re.sub(r"`([^`]+)`", r"\1", line.code))


def _without_stars(found: re.Match[str]) -> str:
    return found[2] if len(found[1]) > 1 or re.fullmatch(r"[^\W\d][\w :]*", found[2]) else found[0]


def only_code(lines: list[str]) -> list[str]:
    """What stands between fences, if there are any. Each line keeps its place."""
    fences = [bool(re.match(r"\s*```", line)) for line in lines]
    is_code, kept = sum(fences) < 2, []
    for line, is_a_fence in zip(lines, fences, strict=True):
        is_code ^= is_a_fence and sum(fences) > 1
        kept.append(line if is_code and not is_a_fence else "")
    return kept

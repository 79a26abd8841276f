"""Names that stand for something else: x for times, alpha for α, and N0 for a start."""

import re

from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.latex import GREEK_LETTERS
from ecolab.model.text.notations.notes import Line, Notes, names_in, renamed

_TIMES = re.compile(r"(?<=[\w)\]]) +[xX] +(?=[\w(\[.])|(?<=[0-9)])[xX](?=[0-9(])")


def mend(notes: Notes) -> None:
    declared = notes.declared()
    used = {name for line in notes.lines for name in names_in(line.code)}
    for spelled, letter in GREEK_LETTERS.items():
        is_used = any(letter in name for name in used)
        if (is_used and letter not in declared and spelled in declared) or (
            letter in declared and spelled in used - declared
        ):
            _rename(notes, spelled, letter)
    for letter in {"x", "X"} - declared:
        rest = [_TIMES.sub(" * ", line.code) for line in notes.lines]
        if not any(letter in names_in(code) for code in rest) and declared.isdisjoint({"x", "X"}):
            for line, code in zip(notes.lines, rest, strict=True):
                if code != line.code:
                    line.code = code
                    notes.notice(f"{letter} is not defined, so it is read as times.")


def _rename(notes: Notes, spelled: str, letter: str) -> None:
    for line in notes.lines:
        line.code = renamed(line.code, {spelled: letter})
    notes.notice(f"{spelled} and {letter} are read as one name.")


def take_starts(notes: Notes) -> None:
    """N0 is N's start, if N has no other and only such starts use the name."""
    variables = {f"{canonical(name)}{end}": name for name in notes.variables() for end in ("0", "_0")}
    started = {m[1] for line in notes.lines if (m := re.match(rf"({NAME})\s*[(\[]\s*0\s*[)\]]\s*=", line.code))}
    candidates: dict[str, Line] = {}
    for line in notes.lines:
        name = canonical(line.sides[0]) if line.sides else ""
        if name in variables and variables[name] not in started:
            candidates[name] = line
    if (ratio := candidates.get("R0")) and ratio.sides:  # it is more often the basic reproduction number
        is_like_the_others = len(candidates) == len(notes.variables()) and (
            not names_in(ratio.sides[1]) or not candidates.keys().isdisjoint(names_in(ratio.sides[1]))
        )
        if not is_like_the_others and ratio.sides[1] != "0":
            del candidates["R0"]
    others = [canonical(line.code) for line in notes.lines if all(line is not each for each in candidates.values())]
    for name, line in candidates.items():
        if line.sides and not any(name in code for code in others):  # it may be part of a product, such as rN0
            start = f"{variables[name]}(0) = {line.sides[0]}"
            place = next(index for index, each in enumerate(notes.lines) if each is line)
            notes.lines.insert(place + 1, Line(line.number, start))
            notes.notice(f"{line.sides[0]} is read as the start of {variables[name]}.")

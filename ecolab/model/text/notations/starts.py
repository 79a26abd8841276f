"""The other ways to give a start: N0 = 2, "at t = 0, N = 25", and P(1790) = 3.9."""

import re

from ecolab.model.text.characters import NAME, NUMBER, canonical
from ecolab.model.text.notations.notes import Line, Notes, names_in, renamed
from ecolab.model.text.syntax import FUNCTIONS
from ecolab.model.text.units import MULTIPLES

START_WORDS = re.compile(r"(?i)initial|start|begin|\bICs?\b|\bt\s*=\s*[0-9]")
_AT_A_TIME = re.compile(rf"({NAME})\s*\(\s*(?:t\s*=\s*)?({NUMBER}|t_?[0₀])\s*\)")
_IN_WORDS = re.compile(
    r"(?i)\b((?:initially,? there (?:are|were)|(?:initial|starting) population(?: size)? (?:is|was|of)"
    r"|(?:starting|beginning) with) "
    rf"([1-9][0-9]{{0,2}}(?:[, ][0-9]{{3}})+|[0-9]+(?:\.[0-9]+)?)(?: ({'|'.join(MULTIPLES)})\b)?)"
    r"(?=[.,;]?\s*$|[.,;] [^\W\d]| (?!(?:to|or|times|per ?cent|and [0-9]+)\b)[a-z]{2})"
)
_TWO_TIMES = "values are given at t = {} and at t = {}, and a model has one start. Keep only those to start from."
_COUNT_ANEW = "here t counts from the start, which is given at {0}. Write the start at 0, and (t + {0}) for the time."


def take_values_of_variables(notes: Notes) -> None:
    """A variable cannot be defined again, so a value for it is its start, unless it was taken for a remark."""
    variables = set(map(canonical, notes.variables()))
    clocks = [line for line in notes.lines if re.fullmatch(rf"t\s*=\s*{NUMBER}", line.code)]
    times = dict[int, str]()
    for clock in clocks:
        time = clock.code.partition("=")[2].strip()
        if times.setdefault(clock.number, time) != time:
            raise clock.error(_TWO_TIMES.format(times[clock.number], time))
    for line in notes.lines:
        if not line.sides or canonical(line.sides[0]) not in variables:
            continue
        (name, value), words = line.sides, notes.raw[line.number - 1].partition("#")[0] + notes.heading_of(line)
        above = (number for number in times if number < line.number and notes.raw[number - 1].rstrip().endswith(":"))
        number = line.number if line.number in times else max(above, default=0)
        if (number or START_WORDS.search(words) or not names_in(value)) and variables.isdisjoint(names_in(value)):
            line.code = f"{name}({times.get(number, '0')}) = {value}"
            notes.notice(f"{name} = {value} is read as the start of {name}.")
            for clock in clocks:
                clock.code = "" if clock.number == number else clock.code
    for clock in clocks:
        clock.code = (
            "" if times[clock.number] == "0" and clock.code != notes.raw[clock.number - 1].strip() else clock.code
        )
    _count_from_the_start(notes, variables)


def _count_from_the_start(notes: Notes, variables: set[str]) -> None:
    origins = (line.sides[1] for line in notes.lines if line.sides and canonical(line.sides[0]) == "t0")
    t0, first = next(origins, "0"), ""
    for line in notes.lines:
        found = line.sides and _AT_A_TIME.fullmatch(line.sides[0])
        if not (found and line.sides) or canonical(found[1]) not in variables:
            continue
        time = t0 if found[2][0] == "t" else re.sub(r"\.0*$", "", found[2])
        if time != (first := first or time):
            raise line.error(_TWO_TIMES.format(first, time))
        if found[2] != "0" or "=" in found[0]:
            line.code = f"{found[1]}(0) = {line.sides[1]}"
            line.add_comment("" if time == "0" else f"t = 0 stands for {time}")
    if first in ("", "0"):
        return
    for line in notes.lines:
        if line.sides and "t" in names_in(right := re.sub(r"(?<=\w)\(t\)|\[t\]", "", line.sides[1])):
            if right != line.sides[1]:  # the t of N(t) must not be shifted
                raise line.error(_COUNT_ANEW.format(first))
            line.code = f"{line.sides[0]} = {renamed(right, {'t': f' (t + {first})'})}"
        elif line.sides and any("t" in name and len(name) < 5 and name[-2:] != "_t" for name in _unknown(line, notes)):
            raise line.error(_COUNT_ANEW.format(first))  # it may be in a product, such as ωt
    notes.notice(f"The start is given at t = {first}. Here t counts from then, so t = 0 stands for {first}.")


def _unknown(line: Line, notes: Notes) -> set[str]:
    return set(names_in(line.code.partition("=")[2])) - notes.declared() - FUNCTIONS.keys()


def take_start_in_words(notes: Notes) -> None:
    """Such as "initially there are 300 fish", where there is one variable and nothing else gives its start."""
    variables, found = notes.variables(), _IN_WORDS.findall(" ".join(raw.partition("#")[0] for raw in notes.raw))
    if len(variables) != 1 or len(found) != 1:
        return
    (name,), (said, digits, multiple) = variables, found[0]
    if any(re.match(rf"{re.escape(name)}(?:\s*[(\[]\s*|_?)0", line.code) for line in notes.lines):
        return
    value = re.sub("[, ]", "", digits) + (f" * {MULTIPLES[multiple.lower()]}" if multiple else "")
    notes.withdraw(said)
    notes.lines.append(Line(notes.lines[-1].number, f"{name}(0) = {value}"))
    notes.notice(f"'{said}' is read as {name}(0) = {value}. Check that {name} is counted in the same units.")


def take_named_starts(notes: Notes) -> None:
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

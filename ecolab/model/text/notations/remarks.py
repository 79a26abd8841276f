"""What looks like a definition but only remarks on the model: a legend, a condition, a question or an equilibrium."""

import re
from functools import cache

from ecolab.model.text.characters import NAME, NUMBER, canonical
from ecolab.model.text.notations.notes import Notes
from ecolab.model.text.notations.starts import START_WORDS

_BOUND = rf"\s*(?:[<>≤≥]=?|≪|≫)\s*(?:{NUMBER}|{NAME})"
_CONDITION = re.compile(rf"(?:for (?:all )?)?(?:{NUMBER}|{NAME}(?:\s*,\s*{NAME}){{0,12}})(?:{_BOUND})+")
_REMARK = re.compile(r"(?i)\?|equilibri|steady|\b(?:find|show|what|sketch|compare|setting|repeat)\b")
_SOME_TIME = re.compile(r"(?i)\b(?:when|if|at|after|until|reach\w*)\b")
_STARRED = re.compile(rf"(?:[A-Za-z ]+ )?{NAME}\^?\*")


def drop_conditions(notes: Notes) -> None:
    """Such as t > 0, which says nothing that can be computed."""
    for line in notes.lines:
        code = re.sub(rf"(?:(?:,|\s+for\b|(?<=\S) (?= ))\s*{_CONDITION.pattern}){{1,20}}$", "", line.code)
        is_harmless = re.search(r"(?:(?:,|for t| t) *[^,<>]*[>≥]=? *0|[<≤]=? *1)$", line.code) or "(0)" in code
        if "=" in code and code != line.code and not is_harmless:
            condition = line.code[len(code) :].strip(" ,").removeprefix("for ")
            raise line.error(
                f"this holds only while {condition}. Give both cases at once, as in if({condition}, a, b)."
            )
        code = re.sub(r"(=\s*[\w.]+)\s*[>≥]=?\s*0$", r"\1", code)
        code = "" if _CONDITION.fullmatch(code) else code
        if code != line.code:
            line.add_comment(line.code[len(code) :].strip(" ,"))
            line.code = code
            notes.notice("A condition such as t > 0 was made a comment. It is not enforced.")


def drop_remarks(notes: Notes) -> None:
    variables, seen = set(map(canonical, notes.variables())), set[str]()
    says = cache(lambda pattern, raw: bool(pattern.search(raw)))  # one line may hold many definitions
    for line in notes.lines:
        if not line.sides:
            continue
        left, right = line.sides
        raw, name = notes.raw[line.number - 1].partition("#")[0], canonical(left)
        is_about_a_state = (
            name in variables
            and not says(START_WORDS, raw)
            and (
                says(_REMARK, raw) or says(_SOME_TIME, raw) or re.search("(?i)equilibri|steady", notes.heading_of(line))
            )
        )
        is_a_test = re.fullmatch(NAME, left) and re.fullmatch(r"[^<>,]*[<>] *1", right)  # as in R0 = β/γ > 1
        if _is_a_legend(left, right, notes):
            given = re.fullmatch(rf"(.*?)\s*\((-?{NUMBER}[^()]*)\)", right)
            line.code = f"{left} = {given[2]}" if given else ""
            line.add_comment(given[1] if given else f"{left}: {right}")
            notes.notice("A line that says what a symbol means was made a comment.")
        elif is_about_a_state or is_a_test or _STARRED.fullmatch(left) or (name in seen and says(_REMARK, raw)):
            line.add_comment(line.code)
            line.code = ""
            notes.notice(f"{left} = {right} is taken for a remark, and was made a comment.")
        else:
            seen.add(name)


def _is_a_legend(left: str, right: str, notes: Notes) -> bool:
    """As in N = population size."""
    words = re.fullmatch(rf"([A-Za-z][A-Za-z' -]*[a-z](?: t)?)(?:\s*\((?:-?{NUMBER}[^()]*|[a-z /]+)\))?", right)
    if not words or not re.fullmatch(NAME, left) or " - " in right:
        return False
    long = {word for word in words[1].split() if len(word) > 3 and word[1:].islower()}
    if not long or (len(words[1].split()) == 1 and left not in ("t", *notes.variables())):
        return False
    declared = notes.declared()
    return long.isdisjoint(declared) and not any(set(word) <= declared for word in long)

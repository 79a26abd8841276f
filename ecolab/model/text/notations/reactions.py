"""Events written as reactions, such as S + I -> 2 I at b S I."""

import re
from collections import Counter

from ecolab.model.text.characters import NAME, canonical
from ecolab.model.text.notations.notes import Line, Notes

_EVENT = re.compile(r"([^,]*?)(?:-+>|→)([^,>→]*?)(?:,?\s*(?:\b(?:at|with) rate\b|\bat\b|\brate\b\s*[:=]?|@)\s*(.+))?")
_TERM = re.compile(rf"([0-9]*)\s*({NAME})")
_NOTHING = ("", "0", "∅", "Ø", "ø", "nothing")
Reaction = tuple[Counter[str], Counter[str], str]  # what goes in, what comes out, and the rate


def translate(notes: Notes) -> None:
    """N -> 2 N is also model text, for doubling. So it is one birth only beside a line that can be nothing else."""
    reactions = [(line, reaction) for line in notes.lines if (reaction := _reaction(line))]
    declared = notes.declared()
    quantities = declared - set(map(canonical, notes.variables()))
    reactions = [(line, each) for line, each in reactions if quantities.isdisjoint(map(canonical, each[0] + each[1]))]
    if not any(_is_unmistakable(line, reaction, declared) for line, reaction in reactions):
        return
    for line, (before, after, rate) in reactions:
        if not rate:
            raise line.error("the reaction has no rate. Give its whole rate, as in S + I -> 2 I at b S I.")
        steps = {name: after[name] - before[name] for name in (*before, *after) if after[name] != before[name]}
        if not steps:
            raise line.error("the reaction changes nothing. Remove it, or correct its sides.")
        changes = (f"{name} -> {name} {'+' if step > 0 else '-'} {abs(step)}" for name, step in steps.items())
        line.code = f"{', '.join(changes)} at {rate}"
        notes.notice("Reactions were rewritten as events. The rate after 'at' is that of the whole event.")
        if missing := [name for name in before if name not in rate]:
            notes.notice(f"The rate {rate} does not depend on {missing[0]}. For mass action, multiply it by that.")


def _reaction(line: Line) -> Reaction | None:
    if not (found := _EVENT.fullmatch(line.code)):
        return None
    sides: list[Counter[str]] = []
    for side in (found[1].strip(), found[2].strip()):
        sides.append(Counter())
        for term in () if side in _NOTHING else side.split("+"):
            if not (member := _TERM.fullmatch(term.strip())):
                return None
            sides[-1][member[2]] += int(member[1][:6] or 1)
    return sides[0], sides[1], found[3] or ""


def _is_unmistakable(line: Line, reaction: Reaction, declared: set[str]) -> bool:
    before, after, _ = reaction
    is_unknown = any(canonical(name) not in declared for name in after)
    return before.total() != 1 or is_unknown or bool(re.search(r"[∅Øø@]|\brate\b", line.code))

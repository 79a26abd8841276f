"""A line that works on from one side to the next: r = ln(2)/20 = 0.0347, or N' = b N - d N = (b - d) N."""

import re

from ecolab.model.text.characters import NAME, NUMBER, canonical
from ecolab.model.text.notations.notes import EQUALS, Notes, names_in
from ecolab.model.text.syntax import FUNCTIONS

# A name after a space may begin another definition, whose line break was lost.
_RUNS_ON = re.compile(rf"(?:[\w)\]] +|[)\]]|(?<![^\W\d])[0-9]){NAME}(?:\(0\))?$|'|/\s*dt|[,;:]|[a-z]{{3}} +[a-z]{{2}}")


def keep_one_side(notes: Notes) -> None:
    variables = set(map(canonical, notes.variables()))
    constants = (notes.declared() | FUNCTIONS.keys() | {"pi"}) - variables
    for line in notes.lines:
        left, *sides = (side.strip() for side in EQUALS.split(line.code))
        if len(sides) < 2 or not all(sides) or any(map(_RUNS_ON.search, sides[:-1])):
            continue
        is_a_value = re.fullmatch(rf"{NAME}(?:\(0\))?", left)
        ends_in_a_number = re.fullmatch(rf"-?{NUMBER}(?: .*)?", sides[-1])
        if not re.search(r"[-+*/^⨯(]", sides[0]) or (ends_in_a_number and not is_a_value):
            continue
        # The formula is more exact than its rounded value, if all that it needs is given.
        is_computable = all(name in constants or set(name) <= constants for name in names_in(sides[0]))
        kept = sides.pop(-1 if ends_in_a_number and not is_computable else 0)
        line.code = f"{left} = {kept}"
        line.add_comment(f"= {' = '.join(sides)}")
        notes.notice(f"{left} is read as {kept}. The rest of its line was made a comment, and is not checked.")

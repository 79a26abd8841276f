"""Translates models as they are written elsewhere into model text, a step before the parser. Nothing is ever run.

Text that is a model already is changed only where it would surely be misread, as when it ends in an equation's number.
"""

import re
from dataclasses import dataclass

from ecolab.errors import ModelError
from ecolab.model.text.characters import split_lines
from ecolab.model.text.parser import parse_system

# More than this was written by a program, and not pasted; and some steps take time as its square.
_LONGEST, _MOST_LINES, _LONGEST_LINE = 100_000, 1500, 4000
_MOST_NOTICES = 60
_LOOP = (
    "this loop is not translated. Write one generation as in N(t+1) = r N (1 - N/K); "
    "or, if it takes small steps of time, write the rate as in N' = r N (1 - N/K)."
)

_MATRIX = (
    "a matrix in code is read as a table, if it is a square of plain numbers that no other line changes. Print it, "
    "and paste or open the printout; or write its entries as in F[1,2] = f and A[2,1] = 0.5, one to a line."
)


@dataclass(frozen=True)
class Translation:
    text: str
    notices: tuple[str, ...] = ()
    origins: tuple[int, ...] = ()  # for each line, the one that it came from; empty if nothing was changed


def translate(text: str) -> Translation:
    """The result may still lack something, such as a parameter's value. Raises `ModelError` if there can be none."""
    lines = split_lines(text[:_LONGEST])
    if len(text) > _LONGEST or len(lines) > _MOST_LINES or max(map(len, lines)) > _LONGEST_LINE:
        return Translation(text)
    from ecolab.model.text.notations.steps import apply_all  # its many patterns would slow every launch

    return Translation(*apply_all(text, _is_model_text(text)).result(_MOST_NOTICES))


def read(text: str) -> Translation:
    """A translation that the parser accepts. An error gives the line of the text as it was brought."""
    translation = translate(text)
    try:
        system = parse_system(translation.text)
    except ModelError as error:
        if not error.unknown and (loop := re.search(r"(?m)^[ \t]*for[ (]+\w+ *(?:in|=)(?!.*\.\.)", text)):
            raise ModelError(_LOOP, len(split_lines(text[: loop.end()]))) from None
        _refuse_a_matrix(text)
        if not translation.origins or error.line > len(translation.origins):
            raise
        line, read_as = translation.origins[error.line - 1], split_lines(translation.text)[error.line - 1]
        if split_lines(text)[line - 1] == read_as:
            raise ModelError(error.cause, line, error.span, error.unknown) from None
        cause = f"{error.cause} (The line is read as: {read_as[:200]})"
        raise ModelError(cause, line, None, error.unknown) from None
    notices = list(translation.notices)
    if unused := [name for name in system.unused if not any(f"uses {name}." in each for each in system.notices)]:
        notices.append(f"Nothing uses {', '.join(unused[:8])}{', …' if len(unused) > 8 else ''}.")
    lacking = [variable.name for variable in system.variables if not variable.start]
    if 0 < len(lacking) < len(system.variables) and not system.projection:
        notices.append(f"{lacking[0]} has no start, so the others make no orbit. Add one, as in {lacking[0]}(0) = 0.")
    if system.notices and translation.origins != tuple(range(1, len(translation.origins) + 1)):
        notices.append("Lines are counted as in the translation, which the editor shows.")
    return Translation(translation.text, tuple(notices), translation.origins)


def _refuse_a_matrix(text: str) -> None:
    found = re.search(r"(?:<-|=) *(?:matrix\(|(?:np\.)?array\(\s*\[\s*\[)", text)
    if found and not re.search(r"'|function|\bdef\b|/dt", text):
        raise ModelError(_MATRIX, len(split_lines(text[: found.end()]))) from None


def holds_equations(text: str) -> bool:
    """And so is no table, whose cells may begin with an equals sign, as may the line that names its separator."""
    return bool(re.search(r"(?<!sep)(?<=[^\s,;\"]) *&?(?:=|<-|->|→)", re.sub("#.*", "", text[:_LONGEST])))


def _is_model_text(text: str) -> bool:
    try:
        parse_system(text)
    except ModelError:
        return False
    return True

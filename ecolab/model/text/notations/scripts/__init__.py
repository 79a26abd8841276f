"""Whole scripts for R's deSolve, scipy and MATLAB. Each is parsed into one kind of tree, and followed in symbols."""

import contextlib
import re

from ecolab.errors import ModelError
from ecolab.model.text.characters import plain
from ecolab.model.text.notations.markdown import only_code
from ecolab.model.text.notations.notes import Notes, names_in
from ecolab.model.text.notations.scripts import matlab, python, r
from ecolab.model.text.notations.scripts.loops import find_recurrence
from ecolab.model.text.notations.scripts.rates import SOLVERS, ScriptSystem, find_system
from ecolab.model.text.notations.scripts.tree import Language
from ecolab.model.text.notations.scripts.writing import lines_of

_LANGUAGES = (r.R, matlab.MATLAB, python.PYTHON)
_LOOPS = {r.R: r"\bfor ?\(\w+ in ", matlab.MATLAB: r"^\s*for \w+ *=", python.PYTHON: r"^\s*for \w+ in .*:"}


def translate(notes: Notes) -> bool:
    """False if the text has neither a function nor a loop over time that can be followed."""
    source = only_code([plain(line.expandtabs(4)) for line in notes.raw])
    text = "\n".join(source).replace("“", '"').replace("”", '"')
    language = next((each for each in _LANGUAGES if re.search(each.mark, text, re.MULTILINE)), None)
    try:
        language, system = _recurrence(text) or (language, None)
        if not language:
            return False
        system = system or find_system(language.parse(text), language)
        notes.lines, notes.is_written_anew = lines_of(system, source, language), True
    except RecursionError:
        raise ModelError("the code is nested too deeply to translate. Write out its equations.") from None
    notes.notice(f"The rates, values and starts in this {language.name} code were translated. The rest is left out.")
    if system.notice_on_time and any("t" in names_in(line.code.partition("=")[2]) for line in notes.lines):
        notes.notice(system.notice_on_time)
    for sentence in system.notices:
        notes.notice(sentence)
    return True


def _recurrence(text: str) -> tuple[Language, ScriptSystem] | None:
    """A loop that cannot be followed may still be read line by line, or stand beside a solver."""
    for language, head in _LOOPS.items():
        if re.search(head, text, re.MULTILINE) and not re.search(rf"\b(?:{'|'.join(SOLVERS)})\s*\(", text):
            with contextlib.suppress(ModelError):
                system = find_recurrence(text, language)
                return (language, system) if system else None
    return None

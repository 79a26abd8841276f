"""Whole scripts for R's deSolve, scipy and MATLAB. Each is parsed into one kind of tree, and followed in symbols."""

import re

from ecolab.errors import ModelError
from ecolab.model.text.characters import plain
from ecolab.model.text.notations.notes import Notes, names_in
from ecolab.model.text.notations.scripts import matlab, python, r
from ecolab.model.text.notations.scripts.rates import find_system
from ecolab.model.text.notations.scripts.writing import lines_of

_LANGUAGES = (r.R, matlab.MATLAB, python.PYTHON)


def translate(notes: Notes) -> bool:
    """False if the text defines no function in any of them."""
    source = [re.sub(r"^\s*```.*", "", plain(line.expandtabs(4))) for line in notes.raw]
    text = "\n".join(source).replace("“", '"').replace("”", '"')
    language = next((each for each in _LANGUAGES if re.search(each.mark, text, re.MULTILINE)), None)
    if not language:
        return False
    try:
        system = find_system(language.parse(text), language)
        notes.lines, notes.is_written_anew = lines_of(system, source, language), True
    except RecursionError:
        raise ModelError(f"the {language.name} is nested too deeply to translate. Write out its equations.") from None
    notes.notice(f"The rates, values and starts in this {language.name} code were translated. The rest is left out.")
    if system.notice_on_time and any("t" in names_in(line.code.partition("=")[2]) for line in notes.lines):
        notes.notice(system.notice_on_time)
    for sentence in system.notices:
        notes.notice(sentence)
    return True

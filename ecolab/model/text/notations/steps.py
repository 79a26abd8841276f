"""The order in which the notations are tried. Each step leaves text that the next can take."""

from ecolab.model.text.notations import (
    code_lines,
    latex,
    left_sides,
    names,
    numbers,
    others,
    prose,
    reactions,
    scripts,
    unicode,
)
from ecolab.model.text.notations.notes import Notes


def apply_all(text: str, is_model_text: bool) -> Notes:
    notes = Notes(text)
    if not is_model_text:
        others.refuse_other_notations(notes)
        if scripts.translate(notes):
            return notes
        latex.translate(notes)
        unicode.translate(notes)
        code_lines.translate(notes)
    prose.drop_labels(notes)
    notes.make_plain()
    if not is_model_text:
        prose.drop_words(notes)
        numbers.mend_separators(notes)
    notes.split_statements()
    numbers.mend_powers_of_ten(notes)
    if not is_model_text:
        prose.split_definitions(notes)
        code_lines.rename_rates(notes)
        left_sides.translate(notes)
        reactions.translate(notes)
        names.mend(notes)
    numbers.drop_units(notes)
    names.take_starts(notes)
    return notes

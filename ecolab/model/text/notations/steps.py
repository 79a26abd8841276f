"""The order in which the notations are tried. Each step leaves text that the next can take."""

from ecolab.model.text.notations import (
    chains,
    code_lines,
    latex,
    left_sides,
    markdown,
    names,
    numbers,
    others,
    prose,
    reactions,
    remarks,
    scripts,
    sentences,
    starts,
    unicode,
    value_tables,
)
from ecolab.model.text.notations.notes import Notes


def apply_all(text: str, is_model_text: bool) -> Notes:
    notes = Notes(text)
    if not is_model_text:
        others.refuse_other_notations(notes)
        if scripts.translate(notes):
            return notes
        markdown.translate(notes)
        value_tables.translate(notes)
        sentences.translate(notes)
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
        remarks.drop_conditions(notes)
        names.join_labels(notes)
        prose.split_definitions(notes)
        chains.keep_one_side(notes)
        numbers.refuse_several_values(notes)
        code_lines.rename_rates(notes)
        left_sides.translate(notes)
        reactions.translate(notes)
        remarks.drop_remarks(notes)
        names.mend(notes)
    numbers.drop_units(notes, is_model_text)
    if not is_model_text:
        starts.take_values_of_variables(notes)
    starts.take_named_starts(notes)
    if not is_model_text:
        starts.take_start_in_words(notes)
    return notes

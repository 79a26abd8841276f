"""Applies a document's presets and menu choices, and tells which are in force."""

from dataclasses import replace
from functools import lru_cache

from ecolab.document.document import Choice, Document, Preset, Selection
from ecolab.errors import EcolabError, suggestion
from ecolab.model.system import Definition
from ecolab.model.text.characters import split_lines
from ecolab.model.text.statements import EQUATIONS, Role, Statement, read_statements


@lru_cache(maxsize=256)
def statement_of(option: str) -> Statement:
    statements = read_statements(option)
    if len(statements) != 1 or statements[0].role not in (Role.FUNCTION, Role.QUANTITY):
        raise EcolabError(f"'{option[:60]}' must be one definition, such as f(N) = a N.")
    return statements[0]


def definition_of(document: Document, choice: Choice) -> Definition | None:
    """The function or helper that the menu rewrites, if the text still has it."""
    name = statement_of(next(iter(choice.options.values()))).name
    definitions = document.model.system.definitions
    return next((d for d in definitions if d.statement.name == name and d.statement.role not in EQUATIONS), None)


def chosen_option(document: Document, choice: Choice) -> str | None:
    definition = definition_of(document, choice)
    written = definition.statement.source.text.split() if definition else None
    return next(
        (name for name, line in choice.options.items() if statement_of(line).source.text.split() == written), None
    )


def with_option(document: Document, choice: Choice, option: str) -> Document:
    definition, new = definition_of(document, choice), statement_of(choice.options[option])
    if not definition:
        raise EcolabError(f"The text does not define {new.spelling}, so '{choice.name}' has nothing to change.")
    lines = definition.statement.source.replaced_in(split_lines(document.text), new.source.text)
    changed = replace(document, text="\n".join(lines), draft=None)
    assert changed.model  # raises if the option does not fit the text
    return changed


def with_preset(document: Document, preset: Preset) -> Document:
    for choice in document.choices:
        if preset.choices.get(choice.name, chosen_option(document, choice)) != chosen_option(document, choice):
            document = with_option(document, choice, preset.choices[choice.name])
    first = document.presets[0]
    starts = next((starts for starts in (preset.starts, first.starts) if starts is not None), document.starts)
    picked = replace(
        document,
        parameters=preset.parameters,
        view=preset.view,
        starts=starts,
        until=preset.until or first.until or document.until,
        interventions=preset.interventions,
        frames={},
        provisional_view=False,
        selection=Selection(),
    )
    return picked.resized(document)


def preset_named(document: Document, name: str) -> Preset:
    names = [preset.name for preset in document.presets]
    for preset in document.presets:
        if preset.name.casefold() == name.casefold():
            return preset
    known = f"Its presets are: {'; '.join(names)}." if names else "It has none."
    raise EcolabError(f"The model has no preset '{name}'.{suggestion(name, names)} {known}")


def matching_presets(document: Document) -> list[Preset]:
    """Those whose parameters and choices are in force, the ones with this very view and starts first."""
    model = document.model
    defaults = {parameter.name: parameter.value for parameter in model.system.parameters}
    chosen = {choice.name: chosen_option(document, choice) for choice in document.choices}
    matching = [
        preset
        for preset in document.presets
        if {**defaults, **preset.parameters} == model.parameters and preset.choices.items() <= chosen.items()
    ]
    return sorted(
        matching,
        key=lambda p: (p.interventions != document.interventions, p.view != document.view, p.starts != document.starts),
    )

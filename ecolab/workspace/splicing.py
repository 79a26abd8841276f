"""What the grids share: a change in a cell becomes a change in the model text."""

import re
from collections.abc import Iterable

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.errors import EcolabError, ModelError
from ecolab.files.tables import reader as tables
from ecolab.formatting import as_sentence
from ecolab.model.model import Model
from ecolab.model.text.characters import split_lines
from ecolab.model.text.source import Source

ONE_ENTRY = "A cell holds one number or expression, such as 0.3 or p b."


def spliced(text: str, changes: Iterable[tuple[Source, str]], added: Iterable[str] = ()) -> str:
    lines, touched = split_lines(text.rstrip("\n")), set()
    for source, new in sorted(set(changes), key=lambda change: -change[0].start):
        lines = source.replaced_in(lines, new)
        if not new:
            touched.add(source.line - 1)
    for index in touched:
        lines[index] = re.sub(r"^[\s,;]+|[\s,;]+$|(?<=[,;])(?:\s*[,;])+", "", lines[index])
    return "\n".join([*(line for index, line in enumerate(lines) if line or index not in touched), *added, ""])


def with_text(document: Document, text: str, value: float = 1.0) -> Document:
    """A new name becomes a slider, at the value that the cell had."""
    try:
        Model.from_text(text)
    except ModelError as error:
        if not error.unknown:
            raise EcolabError(as_sentence(error.cause)) from None
        return with_text(document, text + "".join(f"{name} = {value:.6g}\n" for name in error.unknown))
    if document.draft is not None:
        raise EcolabError("The text has an error. Mend that first, so that what you typed there is not lost.")
    return edits.set_text(document, text)


def entry(typed: str) -> str:
    typed = " ".join(typed.split())
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", typed):
        raise EcolabError(f"{typed} could be {typed.replace(',', '.')} or {typed.replace(',', '')}. Type one of those.")
    if re.search("[#=;]", typed):
        raise EcolabError(ONE_ENTRY)
    return "0" if tables.is_blank(typed) else re.sub(r"^(-?\d*),(\d+)$", r"\1.\2", typed)

"""Turns a catalogue name, a path or a stream into a document, and a document into a file."""

import contextlib
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from ecolab.document import format
from ecolab.document.document import Document
from ecolab.errors import EcolabError, ModelError, suggestion
from ecolab.files import catalogue, guards, text
from ecolab.files.tables import printouts
from ecolab.files.tables import reader as tables
from ecolab.files.tables.matrices import matrix_tables
from ecolab.files.xpp.reader import read_ode
from ecolab.model.text import notations
from ecolab.pages.registry import check_display

SUFFIX = ".ecolab"


@dataclass(frozen=True)
class Opened:
    document: Document
    path: Path | None = None  # where Save may write: never the catalogue, nor plain model text
    unsaved: bool = False  # it was recovered, and is not what that file holds
    fingerprint: str = ""  # of what that file held when it was read
    source: Path | None = None  # the file that it was read from, of whatever kind


def open_source(source: str | os.PathLike[str]) -> Opened:
    """A catalogue name is tried first, so that it means the same in every folder."""
    if isinstance(source, str) and source in catalogue.entries():
        return Opened(open_path(catalogue.entries()[source].path).document)
    if isinstance(source, str) and source.startswith("lab-") and source in catalogue.labs():
        return Opened(open_path(catalogue.labs()[source].path).document)
    path = Path(os.path.expanduser(source))
    if isinstance(source, str) and not path.suffix and source == path.name and not os.path.exists(path):
        hint = suggestion(source, catalogue.entries())
        raise EcolabError(f"There is no model or file called '{source[:80]}'.{hint} ecolab list shows the models.")
    return open_path(path)


def open_path(path: Path) -> Opened:
    suffix = path.suffix.lower()
    if suffix in tables.SUFFIXES:
        return imported(from_table(open_table(path), str(path)), path)
    data = text.read_bytes(path)
    document = from_bytes(data, str(path), suffix)
    if document.lab and not document.work:  # a student's Save must not go over the lecturer's copy
        return Opened(document, source=path.absolute())
    if suffix == SUFFIX:
        return Opened(document, path.absolute(), fingerprint=guards.fingerprint(data), source=path.absolute())
    return imported(document, path)


def imported(document: Document, path: Path) -> Opened:
    """From a file that Save must not go over."""
    return Opened(replace(document, title=document.title or path.stem), source=path.absolute())


def open_table(path: Path, sheet: str | None = None) -> tables.Table:
    return tables.read_table(text.read_bytes(path, tables.LARGEST_TABLE), str(path), sheet)


def holds_a_table(path: Path) -> bool:
    with contextlib.suppress(EcolabError):
        return _is_table(text.decode(text.read_bytes(path, tables.LARGEST_TABLE), "")[0])
    return False


def from_bytes(data: bytes, name: str, suffix: str = "") -> Document:
    content, notices = text.decode(data, name)
    if suffix == ".ode" or name.lower().endswith(".ode.txt") or (suffix != SUFFIX and _is_ode(content)):
        try:
            document = read_ode(content)
        except EcolabError as error:
            raise EcolabError(f"{name}, {error}") from None
        return replace(document, notices=(*notices, *document.notices))
    # A document that lost its suffix, as when Notepad adds .txt, is known by its content.
    is_document = suffix == SUFFIX or all(
        re.search(mark, content, re.M) for mark in (r"^[ \t]*format *=", r"^[ \t]*model *= *[\"']")
    )
    if not is_document and _is_table(content):
        return from_table(tables.table_of_text(content, name, notices), name)
    try:
        document = _from_toml(content) if is_document else _from_notes(content)
        document = replace(document, notices=(*notices, *document.notices))
        assert document.model
    except ModelError as error:
        error.args = (f"{name}, {error}",)
        raise
    except EcolabError as error:
        raise EcolabError(f"{name}: {error}") from None
    return document


def _from_notes(content: str) -> Document:
    translation = notations.read(content)
    return Document(translation.text, notices=translation.notices)


def _from_toml(content: str) -> Document:
    document = format.loads(content)
    check_display(document)
    for number, step in enumerate(document.lab.steps if document.lab else (), start=1):
        try:
            check_display(step.setup)
        except EcolabError as error:
            raise EcolabError(f"in step {number} of the lab, {error}") from None
    return document


def _is_ode(content: str) -> bool:
    """By lines that neither model text nor a document can have."""
    return bool(re.search(r"(?mi)^(?:(?:par|param|init) +\w+=|@ *\w+=)", content)) and "format =" not in content


def is_a_printout(content: str) -> bool:
    """A table, though it may hold an equals sign: a matrix in code, or a series as R prints it."""
    return bool(re.search(r"(?m)^Time Series:\s+Start =", content[:2000]) or printouts.written_matrix(content))


def _is_table(content: str) -> bool:
    """Model text always has an equals sign or an arrow, and is never mostly rows of bare numbers."""
    code = re.sub(r"(?m)#.*|^sep=.", "", content[:200_000])
    lines = [line for line in code.split("\n") if line.strip()]
    if 2 * sum(bool(re.fullmatch(r"\s*[0-9.]+(?:[ \t,;]+[0-9.]+)+\s*", line)) for line in lines) > max(2, len(lines)):
        return True
    return is_a_printout(content) or (
        not re.search("[=→＝≔]|->|<-|classes *:", code)
        and len(re.findall(r"(?m)[0-9]\.?[\"% ]*(?:[,;\t \]]|$)", code)) >= 4
    )


def from_table(table: tables.Table, name: str) -> Document:
    try:
        document = matrix_tables.document_of(table)
        assert document.model
    except EcolabError as error:
        cause = getattr(error, "cause", str(error))
        raise EcolabError(f"{name}{',' if cause.startswith(('row', 'column')) else ':'} {cause}") from None
    return document


def save(document: Document, path: Path) -> str:
    """Gives the fingerprint of what was written."""
    data = format.dumps(document).encode("utf-8", "replace")
    text.write_atomically(path, data)
    return guards.fingerprint(data)

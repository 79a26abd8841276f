"""The model's text as the user sees it, with each slider's present value and range written in.

The document's own text keeps the values that Reset and the presets go back to, so a slider has nothing parsed again.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.errors import EcolabError
from ecolab.formatting import editable
from ecolab.model.text.characters import NAME, canonical, plain
from ecolab.model.text.parser import parse_number
from ecolab.model.text.source import spans_between
from ecolab.model.text.syntax import Span

_LINE = re.compile(r"([^#\n\r\u2028\u2029\x85]*)[^\n\r\u2028\u2029\x85]*")
_QUANTITY = re.compile(rf" *({NAME}) *= *(?P<value>[^ =][^=]*?)(?: *(?<![^\W\d])(?:in|∈) *(?P<range>\[[^\[\]]*\]))? *")
Field = tuple[str, str]  # a canonical name, and "value" or "range"


@lru_cache(maxsize=4)
def _places(text: str) -> Mapping[Field, Span]:
    """Found without the parser, since the text may have an error."""
    places: dict[Field, Span] = {}
    cleaned = plain(text)
    for line in _LINE.finditer(cleaned):
        for start, end in spans_between(",;", cleaned, *line.span(1)):
            if end - start < 400 and (found := _QUANTITY.fullmatch(cleaned, start, end)):
                for part in ("value", "range"):
                    if found[part]:
                        places.setdefault((canonical(found[1]), part), found.span(part))
    return places


def _written(text: str, field: Field) -> str | None:
    span = _places(text).get(field)
    return text[slice(*span)] if span else None


@lru_cache(maxsize=256)
def _reads_as(written: str | None, value: float) -> bool:
    """It does not if the definition is a family's, or goes on over another line."""
    try:
        return written is not None and parse_number(written) == value
    except EcolabError:
        return False


def _numeral(value: float) -> str:
    return editable(value).replace("e-0", "e-").replace("e+", "e")


def _set_by_hand(document: Document) -> dict[Field, str]:
    """What the sliders have changed, where the text has a place for it."""
    fields = {}
    for parameter in document.model.system.parameters:
        name, value = canonical(parameter.name), document.parameters.get(parameter.name)
        if value not in (None, parameter.value) and _reads_as(
            _written(document.text, (name, "value")), parameter.value
        ):
            fields[name, "value"] = _numeral(document.parameters[parameter.name])
        if (ends := document.ranges.get(parameter.name)) and _written(document.text, (name, "range")):
            fields[name, "range"] = f"[{_numeral(ends[0])}, {_numeral(ends[1])}]"
    return fields


def _rewritten(text: str, fields: Mapping[Field, str]) -> str:
    for (start, end), new in sorted(((_places(text)[field], new) for field, new in fields.items()), reverse=True):
        text = text[:start] + new + text[end:]
    return text


def shown_text(document: Document) -> str:
    """Of the draft, if there is one. A value that has been typed over there stays as it was typed."""
    text = document.text if document.draft is None else document.draft
    fields = _set_by_hand(document).items()
    return _rewritten(text, {f: new for f, new in fields if _written(text, f) == _written(document.text, f)})


def unwritten_values(document: Document) -> dict[str, float]:
    """The sliders whose values the text cannot show, such as one member of a family."""
    shown = _rewritten(document.text, _set_by_hand(document))
    return {
        name: value
        for name, value in document.parameters.items()
        if not _reads_as(_written(shown, (canonical(name), "value")), value) and value != _default(document, name)
    }


def _default(document: Document, name: str) -> float | None:
    return next((each.value for each in document.model.system.parameters if each.name == name), None)


def set_shown_text(document: Document, typed: str) -> Document:
    """A slider's value that is still as it was shown stays the slider's. One typed over becomes the text's own."""
    fields = _set_by_hand(document)
    kept = {f: _written(document.text, f) or "" for f, shown in fields.items() if _written(typed, f) == shown}
    # Typing the text's own value again changes nothing in it, and must still move the slider.
    back = {f for f in fields.keys() - kept.keys() if _written(typed, f) is not None}
    parameters = {name: value for name, value in document.parameters.items() if (canonical(name), "value") not in back}
    ranges = {name: ends for name, ends in document.ranges.items() if (canonical(name), "range") not in back}
    released = replace(document, parameters=parameters, ranges=ranges).resized(document) if back else document
    edited = edits.set_text(released, text := _rewritten(typed, kept))
    if edited.draft is not None and all(_written(typed, f) != _written(document.text, f) for f in back):
        return replace(document, draft=text)  # the last good model stays just as it is
    return edited

"""The technical words, each with a short entry from `resources/glossary.toml`, and where they stand in a text."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from ecolab import locations
from ecolab.explain.sentences.meaning import Meaning


class Entry(NamedTuple):
    term: str
    words: str
    spellings: tuple[str, ...]  # besides the term and its plural
    example: str  # shown only in the glossary's own window

    @property
    def title(self) -> str:
        return self.term[:1].upper() + self.term[1:]

    @property
    def meaning(self) -> Meaning:
        return Meaning(self.title, self.words, self.term)


class Mention(NamedTuple):
    start: int
    end: int
    entry: Entry


@cache
def entries() -> tuple[Entry, ...]:
    """In the order of the alphabet."""
    tables = tomllib.loads((locations.resources() / "glossary.toml").read_text("utf-8"))
    found = (
        Entry(term, " ".join(own["is"].split()), tuple(own.get("also", ())), " ".join(own.get("example", "").split()))
        for term, own in tables.items()
    )
    return tuple(sorted(found, key=lambda entry: entry.term.lower()))


def _words_of(text: str) -> list[re.Match[str]]:
    return list(re.finditer(r"[^\W\d_]+|₀", text))


@cache
def _by_spelling() -> Mapping[tuple[str, ...], Entry]:
    index = {}
    for entry in entries():
        for spelling in (entry.term, *entry.spellings):
            *first, last = (word[0].lower() for word in _words_of(spelling))
            index[*first, last] = entry
            index.setdefault((*first, f"{last}s"), entry)
    return index


def entry_for(term: str) -> Entry | None:
    return _by_spelling().get(tuple(word[0].lower() for word in _words_of(term)))


@lru_cache(maxsize=256)
def mentions_in(text: str) -> tuple[Mention, ...]:
    """The longest term wins, so "limit cycle" is not read as "cycle". A term does not run across punctuation."""
    words, index, found, k = _words_of(text), _by_spelling(), [], 0
    lower = tuple(word[0].lower() for word in words)
    while k < len(words):
        for last in range(min(k + 3, len(words) - 1), k - 1, -1):
            if entry := index.get(lower[k : last + 1]):
                start, end = words[k].start(), words[last].end()
                if not re.search(r"[.,;:(\n\d]", text[start:end].replace("₀", "")):
                    found.append(Mention(start, end, entry))
                    k = last
                    break
        k += 1
    return tuple(found)


def search(query: str) -> list[Entry]:
    """Those whose names begin with it come first; then those that hold it anywhere, or else names spelt nearly so."""

    def plain(words: str) -> str:
        return unicodedata.normalize("NFKC", words).strip().lower().replace("-", "–").replace("_", "")

    def names(entry: Entry) -> list[str]:
        return [plain(name) for name in (entry.term, *entry.spellings)]

    query = plain(query)
    found = [entry for entry in entries() if query in names(entry) or entry is entry_for(query)]
    found += [entry for entry in entries() if names(entry)[0].startswith(query)]
    found += [entry for entry in entries() if any(query in name for name in names(entry))]
    found += [entry for entry in entries() if query in entry.words.lower()]
    near = [entry for entry in entries() if difflib.get_close_matches(query, names(entry), 1, 0.75)]
    return list(dict.fromkeys(found or near))

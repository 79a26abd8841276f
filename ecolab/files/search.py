"""Finds models and labs by a few words, which may be everyday ones, unfinished, plural or misspelt."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from ecolab.files import gallery_index
from ecolab.files.catalogue import Entry

_LIKENESS = 0.75  # of a misspelling to its word, by difflib's ratio
_MOST_WORDS, _LONGEST_WORD = 12, 40  # so that a pasted page does not hold up the window
_FILLERS = {"a", "an", "and", "the", "of", "in", "on", "with", "vs", "versus", "model", "models", "equation"}
_ENDING = re.compile(
    r"(?<=\w{4})(?:at(?:ion|ing|ory|or|ed|e)|it(?:ion|ive|or|y)|ious|ion|ing|ive|ism|ic|al|ed|er|e|y)?s?$"
)


def _words(text: str) -> list[str]:
    """Without case, accents or dashes, so that 'lotka volterra' finds 'Lotka–Volterra'."""
    letters = (c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return "".join(c if c.isalnum() else " " for c in letters).split()


@lru_cache(maxsize=1024)
def _weights(entry: Entry) -> dict[str, int]:
    """Each of its words, which counts for more the nearer it stands to the title."""
    texts = (
        " ".join([entry.summary, *entry.presets]),
        f"{entry.group} {gallery_index.group_words(entry)}",
        f"{entry.path.stem} {gallery_index.question(entry)} {gallery_index.own_words(entry)}",
        entry.title,
    )
    return {word: weight for weight, text in enumerate(texts, 1) for word in _words(text)}


@lru_cache(maxsize=8192)
def _stem(word: str) -> str:
    """What 'vaccine', 'vaccinated' and 'vaccination' share."""
    return _ENDING.sub("", word, count=1)


def _meanings(typed: str, known: set[str]) -> set[str]:
    """The known words that it may stand for. Spelling is doubted only when nothing fits as typed."""
    endings = (("s", ""), ("es", ""), ("ies", "y"), ("ves", "f"))
    singulars = {typed.removesuffix(plural) + one for plural, one in endings if typed.endswith(plural)}
    found = {word for word in known if word.startswith(typed) or (word in singulars and len(word) > 2)}
    found |= {word for word in known if _stem(word) == _stem(typed)}
    if found or len(typed) < 4:
        return found
    if found := {word for word in known if typed in word}:
        return found
    close = difflib.get_close_matches(typed, known, 4, _LIKENESS)
    ratios = {word: difflib.SequenceMatcher(None, word, typed).ratio() for word in close}
    return {word for word in close if ratios[word] > ratios[close[0]] - 0.06}


def search(query: str, entries: Iterable[Entry]) -> list[Entry]:
    """Those that fit every word, the best first. Equals keep their order."""
    weights, typed = {entry: _weights(entry) for entry in entries}, _words(query)
    known = set().union(*weights.values())
    telling = [word[:_LONGEST_WORD] for word in typed if word not in _FILLERS] or typed
    meanings = [_meanings(word, known) for word in telling[:_MOST_WORDS]]
    scores = {
        entry: [max((own[word] for word in meant & own.keys()), default=0) for meant in meanings]
        for entry, own in weights.items()
    }
    found = [entry for entry, score in scores.items() if all(score)]

    def rank(entry: Entry) -> tuple[bool, int, int]:
        as_typed = sum(weights[entry].get(word, 0) for word in telling)  # 'sirs' is not just the plural of 'sir'
        return _words(entry.title) != typed, -sum(scores[entry]), -as_typed

    return sorted(found, key=rank)

"""What is said of a thing that the user points at."""

from typing import NamedTuple


class Meaning(NamedTuple):
    title: str  # what it is, such as "Prey nullcline"
    words: str  # a sentence or two, in the populations' own names
    term: str = ""  # the glossary's entry for it

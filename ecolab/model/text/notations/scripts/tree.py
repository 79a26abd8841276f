"""The one tree that R, Python and MATLAB are all parsed into."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import NamedTuple


class Form(Enum):
    NUMBER = auto()
    STRING = auto()
    NAME = auto()
    OPERATION = auto()  # the text is its sign
    CALL = auto()  # what is called, then the arguments. In MATLAB it may be an index
    INDEX = auto()  # a vector, then a place or a key
    VECTOR = auto()
    FUNCTION = auto()  # its arguments, each with any default as a part, then its body. The text names its result
    BLOCK = auto()
    ASSIGN = auto()  # a target and a value
    RETURN = auto()
    IF = auto()  # a condition and two branches
    LOOP = auto()
    UNREADABLE = auto()
    QUANTITY = auto()  # made by evaluation, and numbered by its text


class Node(NamedTuple):
    form: Form
    line: int
    text: str = ""
    parts: tuple["Node", ...] = ()
    key: str = ""  # under which it is passed or listed

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


class Language(NamedTuple):
    name: str
    mark: str  # a pattern, for a function's definition
    parse: Callable[[str], Node]
    first_index: int
    comment: str

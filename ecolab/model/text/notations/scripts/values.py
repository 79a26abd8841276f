"""What a script's names can stand for while it is followed in symbols."""

from collections import ChainMap
from dataclasses import dataclass, field

from ecolab.errors import ModelError
from ecolab.model.text.notations.scripts.tree import Node


@dataclass(eq=False)
class Quantity:
    """A variable, a parameter or a helper of the model to be."""

    name: str
    line: int
    value: Node | None = None  # None for a variable, or for a name that the script never defines
    is_named: bool = True  # otherwise it is an entry of a vector, and takes the first name that it is given


@dataclass(eq=False)
class Vector:
    entries: dict[int, "Value"] = field(default_factory=dict)
    keys: dict[str, int] = field(default_factory=dict)
    is_open: bool = False  # its entries are unknown, and each becomes a quantity when it is first read
    name: str = ""
    size: int = 0  # of an open one, where that is known
    is_a_range: bool = False  # such as 0:50, of which only the first entry is known
    is_used_whole: bool = False  # as a number, which is right only if it has one entry

    def add(self, value: "Value", key: str = "") -> None:
        place = max(self.entries, default=-1) + 1
        self.entries[place] = value
        if key:
            self.keys[key] = place


@dataclass(eq=False)
class Closure:
    function: Node
    scope: "Scope"
    bound: list[tuple[str, "Value"]] = field(default_factory=list)  # by Python's partial

    @property
    def formals(self) -> list[str]:
        return [formal.text for formal in self.function.parts[:-1]]


# A formula is a tree of numbers, quantities and operations. An error is raised only if the value is needed.
Value = Node | Vector | Closure | ModelError
Scope = ChainMap[str, Value]

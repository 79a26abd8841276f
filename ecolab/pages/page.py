"""What a page declares about itself. This much is known without loading its builder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Flag, auto
from typing import Generic, TypeVar

from ecolab.document.document import Document
from ecolab.model.system import System

Value = TypeVar("Value", bool, int, str)
PORTRAIT = "portrait"  # the tab that several pages share, of which a model has at most one


class Tool(Flag):
    """The commands and bars that the window shows only on the pages that ask for them."""

    NONE = 0
    STARTS = auto()  # type a start, and choose among them
    DELETE = auto()  # one orbit, or all
    FILL = auto()
    STROKE = auto()
    BACKWARD = auto()
    INTERVENE = auto()
    PLAY = auto()
    PLAY_THE_SWEEP = auto()
    LAYERS = auto()  # a menu, which takes the page's switches too
    SLOPES = auto()
    PIN = auto()
    ZOOM = auto()
    RESET_VIEW = auto()
    FIT_VIEW = auto()
    TYPE_VIEW = auto()
    AXES = auto()
    CHOOSE_TWO_VARIABLES = auto()
    CHOOSE_A_THIRD = auto()
    PARAMETER = auto()
    SECOND_PARAMETER = auto()
    RUNS = auto()
    SEED = auto()
    TIME_BAR = auto()
    SERIES = auto()  # the strip under the time bar
    ORBIT_LIST = auto()  # in the time bar
    START_BAR = auto()
    MATRIX_EDITOR = auto()
    COMMUNITY_EDITOR = auto()
    FIT_BAR = auto()
    ALGEBRA_SHEET = auto()


@dataclass(frozen=True, eq=False)
class Option(Generic[Value]):
    """A setting of one page, stored under `key` in the document's display.

    With a `text` the window gives it a switch, or a menu if it has `choices`.
    """

    key: str
    default: Value
    text: str = ""
    tip: str = ""
    choices: Callable[[Document], Mapping[Value, str]] | None = None
    limits: tuple[int, int] | None = None
    enabled: Callable[[System], bool] = lambda _: True

    def of(self, document: Document) -> Value:
        value: Value = document.display.options.get(self.key, self.default)
        return value

    def set(self, document: Document, value: Value) -> Document:
        options = {**document.display.options, self.key: value}
        if value == self.default:
            del options[self.key]
        return replace(document, display=replace(document.display, options=options))


@dataclass(frozen=True, eq=False)
class Page:
    module: str  # in `pages`. It has `build(context)`, and is imported when the page is first wanted
    title: str
    applies: Callable[[System], bool]
    tools: Tool = Tool.NONE
    options: tuple[Option, ...] = ()
    hint: str = ""
    stored_as: str = ""  # its name in documents and on the command line, if that is not the title
    needs_data: bool = False
    is_chart: bool = False  # it is shown above the portrait, and has a worker of its own

    @property
    def id(self) -> str:
        return self.stored_as or self.title.lower()

"""The functions of R, Python and MATLAB that a script may call, apart from its own."""

from collections.abc import Callable
from functools import reduce

from ecolab.model.text.notations.code_lines import SYNONYMS
from ecolab.model.text.notations.scripts.tree import Form, Node
from ecolab.model.text.notations.scripts.values import Closure, Value, Vector
from ecolab.model.text.syntax import FUNCTIONS

_UNCHANGED = [
    "array",
    "asarray",
    "tuple",
    "list",
    "float",
    "unname",
    "unlist",
    "as.list",
    "as.numeric",
    "as.vector",
    "copy",
]
_BLANK = ["zeros", "zeros_like", "empty", "empty_like", "numeric", "vector", "nan", "NaN"]
_HARMLESS = ["print", "cat", "disp", "fprintf", "message", "stopifnot"]
_RANGES = ["seq", "linspace", "arange", "range"]


def built_in(
    name: str, arguments: list[tuple[str, Value]], formula: Callable[[Value, int], Node], line: int
) -> Value | None:
    """None if it is not known in this form. `formula` makes sure that a value is one number."""
    name, values = SYNONYMS.get(name, name), [value for _, value in arguments]
    first = values[0] if values else None
    if name in _UNCHANGED and first is not None:
        return first
    if name == "transpose":  # a row serves as well as a column, but a matrix would change
        return None if isinstance(first, Vector) and isinstance(first.entries.get(0), Vector) else first
    if name in (*_BLANK, *_HARMLESS) or (name == "rep" and isinstance(first, Node) and first.text == "0"):
        return Vector()
    if name in _RANGES and first is not None:
        start = (
            dict(arguments).get("from", first) if len(values) > 1 else Node(Form.NUMBER, line, str(int(name == "seq")))
        )
        return Vector({0: start}, is_a_range=True)
    if name in ("sind", "cosd") and len(values) == 1:  # of degrees
        degree = Node(Form.OPERATION, line, "/", (Node(Form.NAME, line, "pi"), Node(Form.NUMBER, line, "180")))
        return Node(Form.CALL, line, name[:3], (Node(Form.OPERATION, line, "*", (formula(values[0], line), degree)),))
    if name == "partial" and isinstance(first, Closure) and all(key for key, _ in arguments[1:]):
        return Closure(first.function, first.scope, [*first.bound, *arguments[1:]])
    if name == "matrix" and isinstance(first, Vector):
        return _matrix(first, arguments[1:])
    if name == "sum" and len(values) == 1 and isinstance(first, Vector) and first.entries:
        terms = [formula(first.entries[place], line) for place in sorted(first.entries)]
        is_known = not (first.is_open or first.is_a_range)
        return reduce(lambda a, b: Node(Form.OPERATION, line, "+", (a, b)), terms) if is_known else None
    least, most = (2, 2) if name in ("power", "pow") else FUNCTIONS.get(name, (1, 0))
    if name == "step" or not least <= len(values) <= most or any(key for key, _ in arguments):
        return None
    parts = tuple(formula(value, line) for value in values)
    return Node(Form.OPERATION, line, "^", parts) if name in ("power", "pow") else Node(Form.CALL, line, name, parts)


def _matrix(entries: Vector, options: list[tuple[str, Value]]) -> Vector | None:
    """R's, as a vector of rows."""
    keys = iter(key for key in ("nrow", "ncol", "byrow") if key not in dict(options))
    given = {
        key or next(keys, ""): value.text
        for key, value in options
        if isinstance(value, Node) and value.form is Form.NUMBER
    }
    count = len(entries.entries)
    if len(given) < len(options) or not (size := given.get("nrow", given.get("ncol", ""))).isdigit():
        return None
    if not int(size) or count % int(size):
        return None
    rows = int(size) if "nrow" in given else count // int(size)
    columns, flat = count // rows, [entries.entries[place] for place in sorted(entries.entries)]
    is_by_row = given.get("byrow", "0") != "0"
    listed = (flat[row * columns : (row + 1) * columns] if is_by_row else flat[row::rows] for row in range(rows))
    return Vector({row: Vector(dict(enumerate(own))) for row, own in enumerate(listed)})

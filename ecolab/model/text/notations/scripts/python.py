"""Python, through its own parser. The code is only parsed, and never compiled or run."""

import ast
import re
import textwrap
import warnings
from collections.abc import Iterable
from functools import reduce

from ecolab.errors import ModelError
from ecolab.model.text.notations.scripts.tree import Form, Language, Node

_SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.Mod: "%%",
    ast.UAdd: "+",
    ast.USub: "-",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.And: "&",
    ast.BitAnd: "&",
    ast.Or: "|",
    ast.BitOr: "|",
}
_MODULES = ("np", "numpy", "math", "sp", "scipy", "integrate", "spi", "jnp", "pylab")


def _parse(text: str) -> Node:
    if ">>> " in text:
        text = re.sub(r"(?m)^\s*(?:(?:>>>|\.\.\.)(?: |$)|.*)", lambda prompt: "\n" * prompt[0].count("\n"), text)
    text = re.sub(r"(?m)^[%!].*", "", text)  # a notebook's own commands
    try:
        with warnings.catch_warnings(action="ignore"):  # such as of a backslash in a plot's label
            return _block(ast.parse(textwrap.dedent(text)).body, 1)
    except (SyntaxError, ValueError, MemoryError) as error:
        cause = getattr(error, "msg", "it is malformed")
        line = getattr(error, "lineno", None) or 1
        raise ModelError(f"this Python cannot be read ({cause}). Paste it whole, with its indents.", line) from None


def _block(statements: Iterable[ast.stmt], line: int) -> Node:
    return Node(Form.BLOCK, line, parts=tuple(map(_statement, statements)))


def _statement(node: ast.stmt) -> Node:
    line = node.lineno
    match node:
        case ast.FunctionDef():
            function = _function(node.args, _block(node.body, line))
            return Node(Form.ASSIGN, line, parts=(Node(Form.NAME, line, node.name), function))
        case ast.Assign():
            targets = (Node(Form.ASSIGN, line, parts=(_value(each), _value(node.value))) for each in node.targets)
            return Node(Form.BLOCK, line, parts=tuple(targets))
        case ast.AnnAssign(value=ast.expr() as value):
            return Node(Form.ASSIGN, line, parts=(_value(node.target), _value(value)))
        case ast.AugAssign():
            return Node(Form.ASSIGN, line, parts=(_value(node.target), _operation(node.op, node.target, node.value)))
        case ast.Return(value=ast.expr() as value):
            return Node(Form.RETURN, line, parts=(_value(value),))
        case ast.If() if "__name__" in ast.unparse(node.test):
            return _block(node.body, line)
        case ast.If():
            return Node(Form.IF, line, parts=(_value(node.test), _block(node.body, line), _block(node.orelse, line)))
        case ast.For():
            counter = Node(Form.ASSIGN, line, parts=(_value(node.target), Node(Form.UNREADABLE, line)))
            return Node(Form.LOOP, line, parts=(counter, _block(node.body, line)))
        case ast.While() | ast.With() | ast.Try():
            return Node(Form.LOOP, line, parts=(_block(node.body, line),))
        case ast.Expr():
            return _value(node.value)
        case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Global() | ast.Assert():
            return Node(Form.BLOCK, line)
    return Node(Form.UNREADABLE, line)


def _function(arguments: ast.arguments, body: Node) -> Node:
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + [*arguments.defaults, *arguments.kw_defaults]
    formals = [
        Node(Form.NAME, formal.lineno, formal.arg, (_value(default),) if default else ())
        for formal, default in zip([*arguments.args, *arguments.kwonlyargs], defaults, strict=True)
    ]
    if arguments.vararg:
        formals.insert(len(arguments.args), Node(Form.NAME, body.line, arguments.vararg.arg, key="*"))
    return Node(Form.FUNCTION, body.line, parts=(*formals, body))


def _operation(sign: ast.AST, *operands: ast.expr) -> Node:
    form = Form.OPERATION if type(sign) in _SIGNS else Form.UNREADABLE
    return Node(form, operands[0].lineno, _SIGNS.get(type(sign), ""), tuple(map(_value, operands)))


def _value(node: ast.expr) -> Node:
    line = node.lineno
    match node:
        case ast.Constant(value=str() as text):
            return Node(Form.STRING, line, text)
        case ast.Constant(value=int() | float() as number):
            return Node(Form.NUMBER, line, repr(+number).removesuffix(".0"))
        case ast.Name():
            return Node(Form.NAME, line, node.id)
        case ast.Attribute(attr="e", value=ast.Name(id="np" | "numpy" | "math")):
            return Node(Form.CALL, line, parts=(Node(Form.NAME, line, "exp"), Node(Form.NUMBER, line, "1")))
        case ast.Attribute() if ast.unparse(node).partition(".")[0] in _MODULES:
            return Node(Form.NAME, line, node.attr)
        case ast.Attribute():
            return Node(Form.INDEX, line, parts=(_value(node.value), Node(Form.STRING, line, node.attr)))
        case ast.BinOp():
            return _operation(node.op, node.left, node.right)
        case ast.UnaryOp():
            return _operation(node.op, node.operand)
        case ast.BoolOp():
            sign = _SIGNS[type(node.op)]
            return reduce(lambda a, b: Node(Form.OPERATION, line, sign, (a, b)), map(_value, node.values))
        case ast.Compare():
            tests = map(_operation, node.ops, [node.left, *node.comparators], node.comparators)
            return reduce(lambda a, b: Node(Form.OPERATION, line, "&", (a, b)), tests)
        case ast.IfExp():
            return Node(Form.IF, line, parts=(_value(node.test), _value(node.body), _value(node.orelse)))
        case ast.Call():
            named = (_value(each.value)._replace(key=each.arg or "**") for each in node.keywords)
            return Node(Form.CALL, line, parts=(_value(node.func), *map(_value, node.args), *named))
        case ast.Starred():
            return _value(node.value)._replace(key="*")
        case ast.Subscript():
            return Node(Form.INDEX, line, parts=(_value(node.value), _value(node.slice)))
        case ast.Slice(lower=None, upper=None, step=None):
            return Node(Form.NAME, line, ":")
        case ast.List() | ast.Tuple():
            return Node(Form.VECTOR, line, parts=tuple(map(_value, node.elts)))
        case ast.Dict() if all(isinstance(key, ast.Constant) for key in node.keys):
            items = zip(node.keys, node.values, strict=True)
            return Node(Form.VECTOR, line, parts=tuple(_value(v)._replace(key=_value(k).text) for k, v in items if k))
        case ast.Lambda():
            return _function(node.args, _value(node.body))
    return Node(Form.UNREADABLE, line)


PYTHON = Language("Python", r"^[\s>]*def \w+\s*\(|[=(]\s*lambda\s[\w\s,]+:", _parse, 0, "#")

"""MATLAB and Octave, as far as a model for ode45 uses them."""

import re
from itertools import pairwise

from ecolab.model.text.notations.scripts.parsing import POWER_PRECEDENCE, Parser, scan
from ecolab.model.text.notations.scripts.tree import Form, Language, Node

_TOKEN = re.compile(
    r"(?P<space>[^\S\n]+|%\{\s*\n(?s:.*?)%\}|[%#].*|\.\.\..*\n)|(?P<name>[^\W\d]\w*)"
    r"|(?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    r"|(?P<string>\"[^\"\n]*\"|(?<![\w)\]}'.])'[^'\n]*')|(?P<sign>[<>=~]=|&&|\|\||\.[*/^']|.|\n)"
)
_ENDS = ("end", "endif", "endfor", "endwhile", "endfunction")


class _Parser(Parser):
    _in_a_matrix = False  # where a space can part two entries

    def statement(self) -> Node:
        line = self.next.line
        if self.accept("function"):
            return self._function(line)
        if self.accept("if"):
            return self._branches(line)
        if self.accept("for", "while"):
            header = self.block("\n") if self.next.text == "(" else self.statement()
            body = self.block(*_ENDS)
            self.accept(*_ENDS)
            return Node(Form.LOOP, line, parts=(header, body))
        if self.accept("global"):  # any name that a function lacks is looked for outside it anyway
            while self.next.kind == "name":
                self.take()
            return Node(Form.BLOCK, line)
        target = self.expression()
        return Node(Form.ASSIGN, line, parts=(target, self.expression())) if self.accept("=") else target

    def _function(self, line: int) -> Node:
        head, result = self.expression(), ""
        if self.accept("="):
            result, head = (head.parts[0] if head.parts else head).text, self.expression()
        name, *formals = head.parts or (head,)
        body = self.block("function", *_ENDS)
        if not self.accept(*_ENDS):
            self.place -= 1  # back to the end of its last line
        return Node(Form.ASSIGN, line, parts=(name, Node(Form.FUNCTION, line, result, (*formals, body))))

    def _branches(self, line: int) -> Node:
        condition, yes = self.expression(), self.block("elseif", "else", *_ENDS)
        if self.accept("elseif"):
            return Node(Form.IF, line, parts=(condition, yes, self._branches(self.next.line)))
        no = self.block(*_ENDS) if self.accept("else") else Node(Form.BLOCK, line)
        self.accept(*_ENDS)
        return Node(Form.IF, line, parts=(condition, yes, no))

    def is_operator_next(self) -> bool:
        is_a_sign = self.next.text in ("+", "-") and self.next.after_space and not self.following.after_space
        return super().is_operator_next() and not (self._in_a_matrix and is_a_sign)

    def second_operand(self, precedence: int) -> Node:
        if precedence == POWER_PRECEDENCE and self.next.text == "-":
            return Node(Form.OPERATION, self.take().line, "-", (self.operand(),))
        return super().second_operand(precedence)

    def operand(self) -> Node:
        node = self._primary()
        while not (self._in_a_matrix and self.next.after_space):
            if self.accept("("):
                node = Node(Form.CALL, node.line, parts=(node, *self._listed(")")))
            elif self.accept("."):
                node = Node(Form.INDEX, node.line, parts=(node, self.literal()._replace(form=Form.STRING)))
            elif self.accept("'", ".'"):
                node = Node(Form.CALL, node.line, parts=(Node(Form.NAME, node.line, "transpose"), node))
            else:
                break
        return node

    def _listed(self, closer: str) -> tuple[Node, ...]:
        entries, outer = [], self._in_a_matrix
        self._in_a_matrix = closer == "]"
        try:
            self.skip("\n")
            while not self.accept(closer):
                is_left_out = self.next.text in ("~", ":") and self.following.text in (",", closer)
                entries.append(Node(Form.NAME, self.next.line, self.take().text) if is_left_out else self.expression())
                if self._in_a_matrix:
                    if self.next.text in (";", "\n"):
                        entries[-1] = entries[-1]._replace(key=";")
                    self.skip(",", ";", "\n")
                elif self.next.text != closer:
                    self.expect(",")
        finally:
            self._in_a_matrix = outer
        return tuple(entries)

    def _primary(self) -> Node:
        line = self.next.line
        if self.accept("("):
            inner = self._listed(")")
            return inner[0] if len(inner) == 1 else Node(Form.UNREADABLE, line)
        if self.accept("["):
            return _matrix(self._listed("]"), line)
        if self.accept("@") and self.accept("("):
            return Node(Form.FUNCTION, line, parts=(*self._listed(")"), self.expression()))
        return self.literal()


def _matrix(entries: tuple[Node, ...], line: int) -> Node:
    """The last entry of each row has the key ";". One row or one column is a plain vector."""
    ends = sorted({index + 1 for index, entry in enumerate(entries) if entry.key} | {len(entries)})
    plain = tuple(entry._replace(key="") for entry in entries)
    if len(ends) in (1, len(plain)):
        return Node(Form.VECTOR, line, "c", plain)
    return Node(
        Form.VECTOR, line, parts=tuple(Node(Form.VECTOR, line, "c", plain[a:b]) for a, b in pairwise([0, *ends]))
    )


MATLAB = Language(
    "MATLAB", r"^\s*function\s+[\w\[]|[=(]\s*@\s*\(", lambda text: _Parser(scan(text, _TOKEN)).block(), 1, "%"
)

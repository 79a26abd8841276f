"""What the parsers of R and MATLAB share: tokens, and expressions by precedence climbing."""

import re
from collections.abc import Iterator, Mapping
from typing import ClassVar, NamedTuple

from ecolab.model.text.notations.scripts.tree import Form, Node

SIGN_PRECEDENCE, POWER_PRECEDENCE = 8, 9
ARITHMETIC = {
    "||": 2,
    "|": 2,
    "&&": 3,
    "&": 3,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4),
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    ":": 7,
    "^": POWER_PRECEDENCE,
}
_SAME = {"||": "|", "&&": "&", ".*": "*", "./": "/", ".^": "^", "**": "^", "~=": "!="}


class Token(NamedTuple):
    kind: str  # number, name, string, sign, or end
    text: str
    line: int
    after_space: bool


class UnreadableError(Exception):
    """The statement is passed over, and is a fault only if the model needs it."""


def scan(text: str, pattern: re.Pattern[str]) -> Iterator[Token]:
    line, after_space = 1, False
    for found in pattern.finditer(text):
        kind = found.lastgroup or ""
        if kind != "space":
            yield Token(kind, found[0], line, after_space)
        line, after_space = line + found[0].count("\n"), kind == "space"
    yield Token("end", "", line, True)


class Parser:
    precedences: ClassVar[Mapping[str, int]] = ARITHMETIC

    def __init__(self, tokens: Iterator[Token]) -> None:
        self.tokens, self.place = list(tokens), 0

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    @property
    def following(self) -> Token:
        return self.tokens[min(self.place + 1, len(self.tokens) - 1)]

    def take(self) -> Token:
        token, self.place = self.next, min(self.place + 1, len(self.tokens) - 1)
        return token

    def accept(self, *texts: str) -> bool:
        if found := self.next.text in texts:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise UnreadableError

    def skip(self, *texts: str) -> None:
        while self.accept(*texts):
            pass

    def block(self, *closers: str) -> Node:
        """Statements up to one of these words, which is not taken."""
        statements, line = [], self.next.line
        self.skip("\n", ";", ",")
        while self.next.kind != "end" and self.next.text not in closers:
            start = self.place
            try:
                statement = self.statement()
                if self.next.text not in ("\n", ";", ",", "", *closers):
                    raise UnreadableError
            except UnreadableError:
                statement = self._pass_over(start, closers)
            statements.append(statement)
            self.skip("\n", ";", ",")
        return Node(Form.BLOCK, line, parts=tuple(statements))

    def _pass_over(self, start: int, closers: tuple[str, ...]) -> Node:
        self.place, depth = start, 0
        first, second = self.take(), self.next
        while self.next.kind != "end" and (depth > 0 or self.next.text not in ("\n", ";", *closers)):
            text = self.take().text
            depth += 1 if text in ("(", "[", "{") else -1 if text in (")", "]", "}") else 0
        unreadable = Node(Form.UNREADABLE, first.line)
        if first.kind == "name" and second.text in ("=", "<-"):
            return Node(Form.ASSIGN, first.line, parts=(Node(Form.NAME, first.line, first.text), unreadable))
        return unreadable

    def statement(self) -> Node:
        raise NotImplementedError

    def operand(self) -> Node:
        raise NotImplementedError

    def is_operator_next(self) -> bool:
        return self.next.kind == "sign" and _SAME.get(self.next.text, self.next.text) in self.precedences

    def after_an_operator(self) -> None:
        """Passes whatever may stand between an operator and its second operand."""

    def expression(self, least: int = 0) -> Node:
        if self.next.kind == "sign" and self.next.text in ("-", "+", "!", "~"):
            sign = self.take()
            self.after_an_operator()
            left = Node(Form.OPERATION, sign.line, sign.text, (self.expression(max(least, SIGN_PRECEDENCE)),))
        else:
            left = self.operand()
        while self.is_operator_next():
            sign_text = _SAME.get(self.next.text, self.next.text)
            if (precedence := self.precedences[sign_text]) < least:
                break
            self.take()
            self.after_an_operator()
            left = Node(Form.OPERATION, left.line, sign_text, (left, self.second_operand(precedence)))
        return left

    def second_operand(self, precedence: int) -> Node:
        return self.expression(precedence + 1)

    def literal(self) -> Node:
        token = self.take()
        if token.kind == "number":
            return Node(Form.NUMBER, token.line, token.text.removesuffix("L"))
        if token.kind == "string":
            return Node(Form.STRING, token.line, token.text[1:-1])
        if token.kind == "name":
            return Node(Form.NAME, token.line, token.text)
        raise UnreadableError

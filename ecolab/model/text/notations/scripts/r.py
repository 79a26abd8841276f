"""R, as far as a model for deSolve uses it."""

import re
from collections.abc import Iterator

from ecolab.model.text.characters import NUMBER
from ecolab.model.text.notations.scripts.parsing import ARITHMETIC, POWER_PRECEDENCE, Parser, Token, scan
from ecolab.model.text.notations.scripts.tree import Form, Language, Node

_TOKEN = re.compile(
    rf"(?P<space>[^\S\n]+|#.*)|(?P<number>{NUMBER}L?)|(?P<name>(?:\w+::)?[\w.]+)|(?P<string>\"[^\"\n]*\"|'[^'\n]*')"
    r"|(?P<sign><<-|<-|[<>=!]=|&&|\|\||\*\*|%[^%\n]*%|.|\n)"
)


def _without_inner_breaks(tokens: Iterator[Token]) -> Iterator[Token]:
    """A line's end counts only outside round and square brackets."""
    opened: list[str] = []
    for token in tokens:
        if token.text in ("(", "[", "{"):
            opened.append(token.text)
        elif token.text in (")", "]", "}"):
            opened = opened[:-1]
        if token.text != "\n" or not opened or opened[-1] == "{":
            yield token._replace(text=token.text.rpartition("::")[2]) if token.kind == "name" else token


class _Parser(Parser):
    precedences = {**ARITHMETIC, "%%": 7, "%*%": 7}  # noqa: RUF012

    def statement(self) -> Node:
        target = self.expression()
        if not self.accept("<-", "<<-", "="):
            return target
        self.skip("\n")
        return Node(Form.ASSIGN, target.line, parts=(target, self.statement()))

    def after_an_operator(self) -> None:
        self.skip("\n")

    def second_operand(self, precedence: int) -> Node:
        return self.expression(precedence if precedence == POWER_PRECEDENCE else precedence + 1)

    def operand(self) -> Node:
        node = self._primary()
        while node.form not in (Form.FUNCTION, Form.IF, Form.LOOP):
            if self.accept("("):
                node = self._call(node, self._arguments(")"))
            elif self.accept("["):
                is_double = self.accept("[")
                node = Node(Form.INDEX, node.line, parts=(node, *self._arguments("]")))
                if is_double:
                    self.expect("]")
            elif self.accept("$"):
                node = Node(Form.INDEX, node.line, parts=(node, self.literal()._replace(form=Form.STRING)))
            else:
                break
        return node

    def _call(self, function: Node, arguments: tuple[Node, ...]) -> Node:
        if function.text == "return":
            return Node(Form.RETURN, function.line, parts=arguments)
        if function.text in ("c", "list"):
            return Node(Form.VECTOR, function.line, function.text, arguments)
        return Node(Form.CALL, function.line, parts=(function, *arguments))

    def _arguments(self, closer: str) -> tuple[Node, ...]:
        arguments = []
        while not self.accept(closer):
            key = self.literal().text if self.following.text == "=" else ""
            self.accept("=")
            argument = self.statement()
            if key == "byrow" and argument.text in ("T", "F"):
                argument = Node(Form.NUMBER, argument.line, str(int(argument.text == "T")))
            arguments.append(argument._replace(key=key))
            if self.next.text != closer:
                self.expect(",")
        return tuple(arguments)

    def _body(self) -> Node:
        self.skip("\n")
        return self.statement()

    def _primary(self) -> Node:
        line = self.next.line
        if self.accept("("):
            inner = self.statement()
            self.expect(")")
            return inner
        if self.accept("{"):
            inner = self.block("}")
            self.accept("}")  # a paste often stops short of it
            return inner
        if self.accept("function", "\\"):
            self.expect("(")
            formals = [Node(Form.NAME, line, each.key, (each,)) if each.key else each for each in self._arguments(")")]
            return Node(Form.FUNCTION, line, parts=(*formals, self._body()))
        if self.accept("if"):
            condition, yes, before = self._primary(), self._body(), self.place
            self.skip("\n")
            if self.accept("else"):
                return Node(Form.IF, line, parts=(condition, yes, self._body()))
            self.place = before
            return Node(Form.IF, line, parts=(condition, yes, Node(Form.BLOCK, line)))
        if self.accept("for"):
            self.expect("(")
            counter = Node(Form.ASSIGN, line, parts=(self.literal(), Node(Form.UNREADABLE, line)))
            self.expect("in")
            self._arguments(")")
            return Node(Form.LOOP, line, parts=(counter, self._body()))
        if self.accept("while"):
            return Node(Form.LOOP, line, parts=(self._primary(), self._body()))
        if self.next.text in ("TRUE", "FALSE"):
            return Node(Form.NUMBER, line, str(int(self.take().text == "TRUE")))
        return self.literal()


def _parse(text: str) -> Node:
    if re.search(r"(?m)^> ", text):  # it was copied from the console, with the prompts
        text = re.sub(r"(?m)^(?:[>+](?: |$)|.*)", "", text)
    return _Parser(_without_inner_breaks(scan(text, _TOKEN))).block()


R = Language("R", r"(?:<-|=)\s*function\s*\(", _parse, 1, "#")

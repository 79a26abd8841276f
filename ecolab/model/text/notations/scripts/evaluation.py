"""Follows a script's assignments and calls in symbols. Whatever it cannot follow is refused, never passed over."""

import re

from ecolab.errors import ModelError
from ecolab.model.text.notations.scripts.built_ins import built_in
from ecolab.model.text.notations.scripts.tree import Form, Language, Node
from ecolab.model.text.notations.scripts.values import Closure, Quantity, Scope, Value, Vector

_SIGNS = ("+", "-", "*", "/", "^", "<", "<=", ">", ">=", "&", "|")
_MOST_STEPS = 50_000
_LARGEST_INDEX = 1000


class _ReturnedError(Exception):
    def __init__(self, value: Value) -> None:
        self.value = value


def is_number(value: Value | None) -> bool:
    return isinstance(value, Node) and all(part.form in (Form.NUMBER, Form.OPERATION) for part in value.walk())


class Evaluator:
    def __init__(self, language: Language) -> None:
        self._language, self._steps = language, 0
        self.quantities: list[Quantity] = []
        self.undefined: dict[str, Node] = {}

    def refusal(self, what: str, line: int) -> ModelError:
        mend = "Write out each rate with numbers, names and the usual functions."
        return ModelError(f"in this {self._language.name} code, {what} is not translated. {mend}", line)

    def new_quantity(self, quantity: Quantity) -> Node:
        self.quantities.append(quantity)
        return Node(Form.QUANTITY, quantity.line, str(len(self.quantities) - 1))

    def quantity_of(self, value: Value | None) -> Quantity | None:
        return self.quantities[int(value.text)] if isinstance(value, Node) and value.form is Form.QUANTITY else None

    def attempt(self, node: Node, scope: Scope) -> Value:
        try:
            return self.evaluate(node, scope)
        except ModelError as error:
            return error
        except _ReturnedError:
            return self.refusal("a return outside a function", node.line)

    def evaluate(self, node: Node, scope: Scope) -> Value:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise self.refusal("so much code", node.line)
        match node.form:
            case Form.NUMBER | Form.STRING | Form.QUANTITY:
                return node._replace(key="")
            case Form.NAME:
                return self._look_up(node, scope)
            case Form.OPERATION:
                return self._operation(node, scope)
            case Form.CALL:
                return self._call(node, scope)
            case Form.INDEX:
                return self._indexed(self.evaluate(node.parts[0], scope), node.parts[1:], scope, node.line)
            case Form.VECTOR:
                return self._vector(node.parts, scope, flat=node.text == "c")
            case Form.FUNCTION:
                is_anonymous = self._language.name == "MATLAB" and node.parts[-1].form is not Form.BLOCK
                return Closure(node, scope.new_child(dict(scope)) if is_anonymous else scope)  # it keeps today's values
            case Form.BLOCK:
                return self._block(node.parts, scope)
            case Form.ASSIGN:
                self.assign(node.parts[0], value := self.attempt(node.parts[1], scope), scope)
                return value
            case Form.RETURN if node.parts:
                raise _ReturnedError(self.evaluate(node.parts[0], scope))
            case Form.IF:
                return self._branches(node, scope)
        raise self.refusal("a loop" if node.form is Form.LOOP else "this line", node.line)

    def formula(self, value: Value, line: int) -> Node:
        if isinstance(value, Vector) and (value.is_open or len(value.entries) == 1) and not value.is_a_range:
            value.is_used_whole = True
            only = self.entry(value, 0, line)
            self._name(only, value.name)
            return self.formula(only, line)
        if isinstance(value, ModelError):
            raise value
        if not isinstance(value, Node) or value.form is Form.STRING:
            raise self.refusal("arithmetic on a whole vector", line)
        return value

    def entry(self, vector: Value, index: int | str | None, line: int) -> Value:
        if isinstance(vector, ModelError):
            raise vector
        if index is None or (index == 0 and isinstance(vector, Node) and vector.text not in self._undefined_numbers()):
            return vector
        if not isinstance(vector, Vector):
            unknown = self.quantity_of(vector)
            raise self.refusal(f"an entry of '{unknown.name}', which is not given," if unknown else "this index", line)
        if vector.is_open and isinstance(index, str) and index not in vector.keys:
            vector.add(self.undefined.setdefault(index, self.new_quantity(Quantity(index, line))), index)
        place = vector.keys.get(index, -1) if isinstance(index, str) else index
        if vector.is_open and 0 <= place <= _LARGEST_INDEX and place not in vector.entries:
            name = f"{vector.name}{place + self._language.first_index}"
            vector.entries[place] = self.new_quantity(Quantity(name, line, is_named=False))
        if place not in vector.entries:
            shown = index if isinstance(index, str) else index + self._language.first_index
            raise ModelError(f"'{vector.name or 'the vector'}' has no entry {shown}. Give it one.", line)
        return vector.entries[place]

    def _undefined_numbers(self) -> set[str]:
        return {node.text for node in self.undefined.values()}

    def _look_up(self, name: Node, scope: Scope) -> Value:
        if name.text in scope:
            return scope[name.text]
        if name.text == "pi":
            return name._replace(key="")
        if name.text not in self.undefined:
            self.undefined[name.text] = self.new_quantity(Quantity(name.text, name.line))
        return self.undefined[name.text]

    def _block(self, statements: tuple[Node, ...], scope: Scope) -> Value:
        value: Value = Vector()
        for index, statement in enumerate(statements):
            if statement.form is Form.IF and any(part.form is Form.RETURN for part in statement.walk()):
                # What follows is then part of each branch that has not returned.
                rest = statements[index + 1 :]
                branches = (Node(Form.BLOCK, part.line, parts=(part, *rest)) for part in statement.parts[1:])
                condition = self.formula(self.evaluate(statement.parts[0], scope), statement.line)
                yes, no = (self._result(branch, scope.new_child()) for branch in branches)
                raise _ReturnedError(self._either(condition, yes, no))
            value = self.evaluate(statement, scope)
        return value

    def _by_a_diagonal(self, diagonal: Node, other: Node, scope: Scope) -> Vector:
        """MATLAB's diag([a, b]) * y."""
        factors, vector, product = self.evaluate(diagonal.parts[1], scope), self.evaluate(other, scope), Vector()
        if not isinstance(factors, Vector) or factors.is_open or factors.is_a_range or not isinstance(vector, Vector):
            raise self.refusal("this call of 'diag'", diagonal.line)
        for place in range(len(factors.entries)):
            pair = (self.formula(self.entry(each, place, other.line), other.line) for each in (factors, vector))
            product.add(Node(Form.OPERATION, other.line, "*", tuple(pair)))
        return product

    def _operation(self, node: Node, scope: Scope) -> Value:
        call = node.parts[0].parts if node.text == "*" and node.parts[0].form is Form.CALL else ()
        if len(call) == 2 and call[0].text == "diag" and self._language.name == "MATLAB" and "diag" not in scope:
            return self._by_a_diagonal(node.parts[0], node.parts[1], scope)
        operands = [self.evaluate(part, scope) for part in node.parts]
        if node.text == "*" and node.parts[0].form is Form.VECTOR and self._language.name == "Python":
            return Vector()  # a blank list, as in [0] * 3
        if node.text == ":":
            first = operands[0]
            return first if isinstance(first, Vector) else Vector({0: first}, is_a_range=True)
        parts = tuple(self.formula(operand, node.line) for operand in operands)
        if node.text == "%%":
            return Node(Form.CALL, node.line, "mod", parts)
        if node.text not in _SIGNS:
            raise self.refusal(f"the sign {node.text}", node.line)
        return Node(Form.OPERATION, node.line, node.text, parts)

    def _indexed(self, vector: Value, nodes: tuple[Node, ...], scope: Scope, line: int) -> Value:
        nodes = nodes[0].parts if len(nodes) == 1 and nodes[0].form is Form.VECTOR and not nodes[0].text else nodes
        if len(nodes) == 2 and isinstance(vector, Vector) and isinstance(vector.entries.get(0), Vector):
            row, column = (self._index((node,), scope) for node in nodes)
            if row is None:
                raise self.refusal("a whole column of a matrix", line)
            return self.entry(self.entry(vector, row, line), column, line)
        return self.entry(vector, self._index(nodes, scope), line)

    def _index(self, nodes: tuple[Node, ...], scope: Scope) -> int | str | None:
        """None is the whole vector."""
        nodes = tuple(node for node in nodes if node.text != ":" or node.parts)
        if len(nodes) == 2 and "1" in (nodes[0].text, nodes[1].text) and self._language.first_index:
            nodes = nodes[:1] if nodes[1].text == "1" else nodes[1:]  # of a column or a row
        if not nodes:
            return None
        index = self.evaluate(nodes[0], scope)
        if len(nodes) == 1 and isinstance(index, Node) and index.form is Form.STRING:
            return index.text
        if (
            len(nodes) == 1
            and isinstance(index, Node)
            and index.form is Form.NUMBER
            and re.fullmatch(r"\d{1,4}", index.text)
        ):
            return int(index.text) - self._language.first_index
        raise self.refusal("an index that is not a plain number", nodes[0].line)

    def _vector(self, nodes: tuple[Node, ...], scope: Scope, flat: bool) -> Vector:
        vector = Vector()
        for node in nodes:
            value = self.attempt(node, scope)
            if isinstance(value, Vector) and (flat or node.key == "*") and not value.is_open:
                keys = {place: key for key, place in value.keys.items()}
                for place in sorted(value.entries):
                    vector.add(value.entries[place], keys.get(place, node.key.strip("*")))
            else:
                vector.add(self._defined(node.key, value, node.line) if node.key else value, node.key)
        return vector

    def _name(self, value: Value, name: str) -> None:
        if (quantity := self.quantity_of(value)) and not quantity.is_named and name:
            quantity.name, quantity.is_named = name, True

    def _defined(self, name: str, value: Value, line: int) -> Value:
        """What the name stands for, once it is given this value."""
        self._name(value, name)
        if isinstance(value, Vector):
            value.name = value.name if value.is_open and value.name else name
            for place, entry in value.entries.items():
                if isinstance(entry, Node) and is_number(entry):
                    stand_in = f"{name}{place + self._language.first_index}"
                    value.entries[place] = self.new_quantity(Quantity(stand_in, line, entry, is_named=False))
                elif isinstance(entry, Vector) and not entry.name and not entry.is_open:  # a row of a matrix
                    self._defined(f"{name}{place + self._language.first_index}", entry, line)
        if isinstance(value, Node) and value.form not in (Form.QUANTITY, Form.STRING):
            return self.new_quantity(Quantity(name, line, value))
        return value

    def assign(self, target: Node, value: Value, scope: Scope) -> None:
        if target.form is Form.NAME:
            scope[target.text] = self._defined(target.text, value, target.line)
        elif target.form is Form.VECTOR:
            for place, each in enumerate(target.parts):
                try:
                    entry = self.entry(value, place, target.line)
                except ModelError as error:
                    entry = error
                self.assign(each, entry, scope)
        elif target.form in (Form.INDEX, Form.CALL) and target.parts[0].form is Form.NAME:
            self._set_entry(target, value, scope)
        else:
            raise self.refusal("this assignment", target.line)

    def _set_entry(self, target: Node, value: Value, scope: Scope) -> None:
        name = target.parts[0].text
        if name == "names" and isinstance(named := self.evaluate(target.parts[1], scope), Vector):
            keys = value.entries.items() if isinstance(value, Vector) else ()
            named.keys = {key.text: place for place, key in keys if isinstance(key, Node)}
            for key, place in named.keys.items():
                self._name(named.entries.get(place, Vector()), key)
            return
        old, index = scope.get(name), self._index(target.parts[1:], scope)
        if index is None:
            scope[name] = value
            return
        # A copy, since the vector may be the state, or belong to the other branch of an if.
        vector = Vector(dict(old.entries), dict(old.keys), old.is_open, name) if isinstance(old, Vector) else Vector()
        if isinstance(index, str):
            value = self._defined(index, value, target.line)
            index = vector.keys.setdefault(index, max(vector.entries, default=-1) + 1)
        vector.entries[index], scope[name] = value, vector

    def _branches(self, node: Node, scope: Scope) -> Value:
        condition = self.formula(self.evaluate(node.parts[0], scope), node.line)
        scopes = scope.new_child(), scope.new_child()
        results = [self.evaluate(part, own) for part, own in zip(node.parts[1:], scopes, strict=True)]
        for name in dict.fromkeys([*scopes[0].maps[0], *scopes[1].maps[0]]):
            missing = self.refusal(f"'{name}', which only one branch defines,", node.line)
            either = self._either(condition, *(own.get(name, missing) for own in scopes))
            scope[name] = self._defined(name, either, node.line)
        return self._either(condition, *results)

    def _either(self, condition: Node, yes: Value, no: Value) -> Value:
        if yes is no:
            return yes
        if isinstance(yes, Node) and isinstance(no, Node):
            return Node(Form.CALL, condition.line, "if", (condition, yes, no))
        if isinstance(yes, Vector) and isinstance(no, Vector) and yes.entries.keys() == no.entries.keys():
            entries = {place: self._either(condition, yes.entries[place], no.entries[place]) for place in yes.entries}
            return Vector(entries, yes.keys, yes.is_open, yes.name)
        errors = (each for each in (yes, no) if isinstance(each, ModelError))
        return next(errors, self.refusal("an if whose branches differ in form", condition.line))

    def _call(self, node: Node, scope: Scope) -> Value:
        callee, arguments = node.parts[0], node.parts[1:]
        if callee.form is Form.INDEX and callee.parts[-1].text in ("sum", "copy"):  # as in y.sum()
            callee, arguments = callee.parts[-1]._replace(form=Form.NAME), (callee.parts[0], *arguments)
        known = scope.get(callee.text) if callee.form is Form.NAME else self.evaluate(callee, scope)
        if isinstance(known, Closure):
            return self.apply(known, [(each.key, self.attempt(each, scope)) for each in arguments], node.line)
        if known is not None and self._language.name == "MATLAB":
            return self._indexed(known, arguments, scope, node.line)
        if callee.text == "with" and len(arguments) == 2:
            return self._with(*arguments, scope)
        if callee.text == "dict":
            return self._vector(arguments, scope, flat=False)
        given = [(each.key, self.attempt(each, scope)) for each in arguments]
        for _, value in given if callee.text == "sum" else ():
            if isinstance(value, Vector) and value.size:
                given = [("", Vector({place: self.entry(value, place, node.line) for place in range(value.size)}))]
        if (result := built_in(callee.text, given, self.formula, node.line)) is None:
            raise self.refusal(f"this call of '{callee.text or callee.parts[-1].text}'", node.line)
        return result

    def _with(self, lists: Node, body: Node, scope: Scope) -> Value:
        """R's, which makes each entry known by its key. The first list that has a key wins."""
        inner = scope.new_child()
        for name in reversed([node.text for node in lists.walk() if node.form is Form.NAME]):
            if isinstance(vector := scope.get(name), ModelError):
                raise vector
            if isinstance(vector, Vector):
                inner.update(
                    {key: vector.entries[place] for key, place in vector.keys.items() if place in vector.entries}
                )
        return self.evaluate(body, inner)

    def apply(self, closure: Closure, arguments: list[tuple[str, Value]], line: int) -> Value:
        """Each argument comes with its key, or an empty one."""
        given, in_order = dict[str, Value](), list[Value]()
        for key, value in (*closure.bound, *arguments):
            if key == "*" and isinstance(value, Vector):
                in_order += [value.entries[place] for place in sorted(value.entries)]
            elif key == "**" and isinstance(value, Vector):
                given |= {name: value.entries[place] for name, place in value.keys.items()}
            elif key:
                given[key] = value
            else:
                in_order.append(value)
        scope, (*formals, body) = closure.scope.new_child(), closure.function.parts
        for formal in formals:
            if formal.key == "*":
                given[formal.text], in_order = Vector(dict(enumerate(in_order))), []
            elif formal.text not in given and in_order:
                given[formal.text] = in_order.pop(0)
            elif formal.text not in given and formal.parts:
                given[formal.text] = self.attempt(formal.parts[0], scope)
            if formal.text in given:
                value = given[formal.text]
                is_kept_whole = isinstance(value, Node) and value.form is not Form.QUANTITY and not is_number(value)
                scope[formal.text] = value if is_kept_whole else self._defined(formal.text, value, line)
        result = self._result(body, scope)
        if not (name := closure.function.text):
            return result
        return scope.maps[0].get(name, self.refusal(f"a function that never sets '{name}'", body.line))

    def _result(self, body: Node, scope: Scope) -> Value:
        try:
            return self.evaluate(body, scope)
        except _ReturnedError as returned:
            return returned.value

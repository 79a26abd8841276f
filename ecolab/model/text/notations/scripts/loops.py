"""A loop over time. One pass of it is a map; or a flow, if each variable moves by a rate times a step such as dt."""

import contextlib
import re
from collections import ChainMap

from ecolab.errors import ModelError
from ecolab.model.text.notations.scripts.evaluation import Evaluator, is_number
from ecolab.model.text.notations.scripts.rates import ScriptSystem, flattened, follow
from ecolab.model.text.notations.scripts.tree import Form, Language, Node
from ecolab.model.text.notations.scripts.values import Quantity, Value, Vector

_STEP = re.compile(r"(?i)dt|delta[._]?t|t[._]?step|time[._]?step|step[._]?size")
_FIRST_COUNT = re.compile(r"(?:in|=) *(?:range\((?:([0-9]+),)?[^,]*\):|([0-9]+) *:[^:]*$)")
_NEXT = "_next"


def find_recurrence(text: str, language: Language) -> ScriptSystem | None:
    """None, or a `ModelError`, unless the script has just one loop and all of that can be followed."""
    script = language.parse(text)
    statements = flattened(script)
    loops = [node for node in script.walk() if node.form is Form.LOOP]
    if len(loops) != 1 or loops[0] not in statements or loops[0].parts[0].form is not Form.ASSIGN:
        return None
    loop, evaluator, scope = loops[0], Evaluator(language), ChainMap[str, Value]()
    before = statements[: statements.index(loop)]
    before += [each for each in statements[len(before) :] if any(part.form is Form.FUNCTION for part in each.parts)]
    follow(Node(Form.BLOCK, 1, parts=tuple(before)), language, evaluator, scope)
    one_pass = _Pass(loop, evaluator)
    body = one_pass.in_scalars(loop.parts[1])
    targets = (node.parts[0] for node in body.walk() if node.form is Form.ASSIGN)
    assigned = [node.text for target in targets for node in target.walk() if node.form is Form.NAME]
    names = dict.fromkeys(name.removesuffix(_NEXT) for name in assigned)
    starts = {name: scope[name] for name in names if name in scope}
    olds = {name: evaluator.new_quantity(Quantity(name, loop.line)) for name in starts}
    scope.update(olds)
    time = Quantity("t", loop.line)
    clock = evaluator.new_quantity(time)
    scope[one_pass.counter] = _counter(clock, text.split("\n")[loop.line - 1], evaluator)
    evaluator.evaluate(body, scope)
    news = {name: evaluator.formula(scope[name + _NEXT * (name in one_pass.leads)], loop.line) for name in olds}
    used = set().union(*(_reached(new, evaluator) for new in news.values()))
    olds = {name: old for name, old in olds.items() if old.text in used}  # the others are only records, or helpers
    if not olds or any(node.text in used for node in evaluator.undefined.values()):
        return None
    variables = [evaluator.quantities[int(old.text)] for old in olds.values()]
    firsts = [_first(starts[name], evaluator, loop.line) for name in olds]
    system = ScriptSystem(evaluator.quantities, time, variables, [news[name] for name in olds], firsts)
    steps = (value for name, value in scope.items() if _STEP.fullmatch(name) and isinstance(value, Node))
    if step := next((each for each in steps if each.text in used), None):
        _make_a_flow(system, list(olds.values()), step, evaluator)
        return None if clock.text in used else system  # the counter counts steps, and is not the time
    if isinstance(h := scope.get("h"), Node) and clock.text not in used:  # it may be a step, or else a harvest
        with contextlib.suppress(ModelError):
            if all(_formula_of(new, evaluator).text == "+" for new in system.rates):
                _make_a_flow(system, list(olds.values()), h, evaluator)
                return system
    system.is_a_map = True
    system.notices.append("One pass of the loop is read as one generation of a map, and the first value as t = 0.")
    return system


def _counter(clock: Node, head: str, evaluator: Evaluator) -> Value:
    """The loop's own, in terms of t."""
    if not (found := _FIRST_COUNT.search(head)):
        return evaluator.refusal("the loop's counter", clock.line)
    first = Node(Form.NUMBER, clock.line, found[1] or found[2] or "0")
    return clock if first.text == "0" else Node(Form.OPERATION, clock.line, "+", (clock, first))


class _Pass:
    """Rewrites N[i] as N, and N[i+1] as N_next."""

    def __init__(self, loop: Node, evaluator: Evaluator) -> None:
        self.counter, self._evaluator = loop.parts[0].parts[0].text, evaluator
        self.leads: dict[str, int] = {}  # for each series, how far past the counter it is filled
        self._appended: set[str] = set()
        for node in loop.parts[1].walk():
            if name := _appended_to(node):
                self.leads[name] = 1
            elif node.form is Form.ASSIGN:
                for target in node.parts[0].parts if node.parts[0].form is Form.VECTOR else node.parts[:1]:
                    if (shift := self._shift(target)) is not None:
                        self.leads.setdefault(target.parts[0].text, shift)

    def _shift(self, node: Node) -> int | None:
        if node.form not in (Form.INDEX, Form.CALL) or len(node.parts) != 2 or node.parts[0].form is not Form.NAME:
            return None
        index = "".join(part.text for part in node.parts[1].walk())  # with its sign first
        found = re.fullmatch(rf"{re.escape(self.counter)}|([-+]){re.escape(self.counter)}1", index)
        return int(f"{found[1]}1") if found and found[1] else 0 if found else None

    def in_scalars(self, node: Node) -> Node:
        if name := _appended_to(node):
            value = self.in_scalars(node.parts[1])
            self._appended.add(name)
            return Node(Form.ASSIGN, node.line, parts=(Node(Form.NAME, node.line, name + _NEXT), value))
        if node.form in (Form.INDEX, Form.CALL) and (name := node.parts[0].text) in self.leads:
            shift = self._shift(node)
            if "".join(part.text for part in node.parts[-1].walk()) == "-1":  # the last so far
                shift = int(name in self._appended)
            if shift is None or self.leads[name] - shift not in (0, 1):
                raise self._evaluator.refusal("this index", node.line)
            return Node(Form.NAME, node.line, name + _NEXT * (shift == self.leads[name]), key=node.key)
        if node.form is Form.NAME and node.text in self.leads:
            raise self._evaluator.refusal("a whole series", node.line)
        return node._replace(parts=tuple(map(self.in_scalars, node.parts)))


def _appended_to(node: Node) -> str:
    is_a_method = node.form is Form.CALL and len(node.parts) == 2 and node.parts[0].form is Form.INDEX
    return node.parts[0].parts[0].text if is_a_method and node.parts[0].parts[-1].text == "append" else ""


def _first(series: Value, evaluator: Evaluator, line: int) -> Node:
    if isinstance(series, Vector) and (list(series.entries) != [0] or series.is_a_range):
        raise evaluator.refusal("a series without just one first value", line)
    return evaluator.formula(series, line)


def _reached(root: Node, evaluator: Evaluator) -> set[str]:
    found, waiting = set[str](), [root]
    while waiting:
        for node in waiting.pop().walk():
            if (quantity := evaluator.quantity_of(node)) and node.text not in found:
                found.add(node.text)
                waiting += [quantity.value] if quantity.value else []
    return found


def _make_a_flow(system: ScriptSystem, olds: list[Node], step: Node, evaluator: Evaluator) -> None:
    """As the step shrinks, a value that the pass has already updated comes to the old one."""
    news, name = system.rates, evaluator.quantities[int(step.text)].name
    earlier = {new.text: old for new, old in zip(news, olds, strict=True)}

    def at_once(node: Node) -> Node:
        is_updated = node.form is Form.QUANTITY and node.text in earlier
        return earlier[node.text] if is_updated else node._replace(parts=tuple(map(at_once, node.parts)))

    values = [quantity.value for quantity in system.quantities]
    for quantity in system.quantities:
        quantity.value = quantity.value and at_once(quantity.value)
    try:
        rates = [_per_step(_increment(*pair, evaluator), step, evaluator) for pair in zip(news, olds, strict=True)]
        if any(step.text in _reached(rate, evaluator) for rate in rates):
            raise _no_step(step)
    except ModelError:  # it may still be read as a map
        for quantity, value in zip(system.quantities, values, strict=True):
            quantity.value = value
        raise
    system.rates = rates
    system.notices.append(
        f"The loop takes steps of {name}, so it is read as a flow. That is solved without such steps."
    )


def _no_step(node: Node) -> ModelError:
    return ModelError("this is not a step of Euler's method.", node.line)


def _formula_of(node: Node, evaluator: Evaluator) -> Node:
    quantity = evaluator.quantity_of(node)
    return quantity.value if quantity and quantity.value and not is_number(quantity.value) else node


def _increment(new: Node, old: Node, evaluator: Evaluator) -> Node:
    """What is added to the old value."""
    new = _formula_of(new, evaluator)
    if new.form is not Form.OPERATION or new.text not in "+-" or len(new.parts) != 2:
        raise _no_step(new)
    if evaluator.quantity_of(new.parts[0]) is evaluator.quantity_of(old):
        return new._replace(parts=new.parts[1:])
    return new._replace(parts=(_increment(new.parts[0], old, evaluator), new.parts[1]))


def _per_step(node: Node, step: Node, evaluator: Evaluator) -> Node:
    """With the step taken out of each term."""
    node = _formula_of(node, evaluator)
    if node.form is Form.OPERATION and node.text in "+-":
        return node._replace(parts=tuple(_per_step(part, step, evaluator) for part in node.parts))
    if node.form is Form.OPERATION and node.text in "*/":
        place = int(node.text == "*" and step.text in _reached(node.parts[1], evaluator))
        parts = list(node.parts)
        if evaluator.quantity_of(parts[place]) is not evaluator.quantity_of(step):
            parts[place] = _per_step(parts[place], step, evaluator)
        elif node.text == "*":
            return _formula_of(parts[1 - place], evaluator)
        else:
            parts[0] = Node(Form.NUMBER, node.line, "1")
        return node._replace(parts=tuple(parts))
    raise _no_step(node)

"""Finds the function that gives a script's rates, with the parameters and the start that it is solved for."""

import re
from collections import ChainMap
from dataclasses import dataclass, field

from ecolab.errors import ModelError
from ecolab.model.text.notations.scripts.evaluation import Evaluator, is_number
from ecolab.model.text.notations.scripts.tree import Form, Language, Node
from ecolab.model.text.notations.scripts.values import Closure, Quantity, Scope, Value, Vector

_DESOLVE = ("y", "times", "func", "parms")
SOLVERS = {  # the names of each one's arguments, in order
    **dict.fromkeys(("ode", "lsoda", "lsode", "lsodes", "lsodar", "vode", "rk4", "rk", "euler", "radau"), _DESOLVE),
    "odeint": ("func", "y", "times", "parms"),
    "Octave's lsode": ("func", "y", "times"),
    "solve_ivp": ("func", "times", "y"),
    **dict.fromkeys(("ode45", "ode23", "ode113", "ode15s", "ode23s", "ode23t", "ode78"), ("func", "times", "y", "_")),
}
_SAME_ARGUMENT = {"y0": "y", "fun": "func", "args": "parms"}
_TIME = re.compile(r"(?i)t|times?|tt|tau|_t?|~|t_?[a-z0-9]")
_START = re.compile(r"(?i)[a-z]_?(?:0|ini|init|start)|(?:ini|start|state|ic)[\w.]*")
_PARAMETERS = ("parms", "params", "pars", "parameters", "Pars", "p", "args")
_RATE = re.compile(r"d[._]?(\w+?)(?:[._]?dt)?|(\w+?)_?(?:dot|prime)")


@dataclass
class ScriptSystem:
    quantities: list[Quantity]
    time: Quantity
    variables: list[Quantity]
    rates: list[Node]
    starts: list[Node]
    is_a_map: bool = False
    notice_on_time: str = ""  # which matters only if the rates use the time
    notices: list[str] = field(default_factory=list)


def find_system(script: Node, language: Language) -> ScriptSystem:
    evaluator, scope = Evaluator(language), ChainMap[str, Value]()
    solver, given = follow(script, language, evaluator, scope)
    function = given.get("func") or _likeliest_function(scope, evaluator)
    if isinstance(function, Node) and function.form is Form.STRING:
        function = scope.get(function.text, function)
    if unknown := evaluator.quantity_of(function):
        raise ModelError(f"the function '{unknown.name}' is not in what was pasted. Paste it too.", unknown.line)
    if not isinstance(function, Closure):
        raise function if isinstance(function, ModelError) else evaluator.refusal("the solver's function", script.line)
    line, formals = function.function.line, function.formals
    if solver:
        time_first = solver not in ("odeint", "Octave's lsode") or "tfirst" in given
    else:
        time_first = language.name != "Python" or (bool(_TIME.fullmatch(formals[0])) and formals[1] != "t")
    start = given.get("y") or _likeliest_start(scope, function, evaluator)
    time, state = Quantity("t", line), _state_like(start, evaluator, line)
    clock, first_time = evaluator.new_quantity(time), _first_time(given.get("times"), evaluator)
    if first_time and first_time.text != "0":
        clock = Node(Form.OPERATION, line, "+", (clock, first_time))
    pair: list[Value] = [clock, state]
    arguments = [("", each) for each in (pair if time_first else pair[::-1])]
    result = evaluator.apply(function, arguments + _parameters(given, formals[2:], function, scope, language), line)
    rates = _rates_in(result, evaluator, language, line)
    system = ScriptSystem(evaluator.quantities, time, [], rates, _starts(start, evaluator))
    system.variables = _variables(state, system, evaluator, line)
    if system.starts and len(system.starts) != len(rates):
        if "y" in given:
            raise ModelError(f"there are {len(rates)} rates and {len(system.starts)} starts. Make them match.", line)
        system.starts = []
    if "y" in given and not system.starts:
        system.notices.append("The start could not be worked out from the code. Add it, as in N(0) = 10.")
    if first_time and first_time.text != "0":
        system.notice_on_time = (
            "The code does not start at time 0. Here t counts from its start, and is shifted to match."
        )
    elif solver and not first_time:
        system.notice_on_time = "The code's first time could not be worked out, and is taken for 0."
    method = given.get("method")
    system.is_a_map = isinstance(method, Node) and method.text == "iteration"
    system.notices += [f"The solver's '{key}' are left out." for key in ("events", "forcings") if key in given]
    return system


def follow(script: Node, language: Language, evaluator: Evaluator, scope: Scope) -> tuple[str, dict[str, Value]]:
    """The first solver that is called, and its arguments. After that call, a name keeps the value that it had."""
    statements, solver, given = flattened(script), "", dict[str, Value]()
    for statement in statements:  # in MATLAB, a function may come after its use
        if statement.form is Form.ASSIGN and statement.parts[1].form is Form.FUNCTION:
            scope.setdefault(statement.parts[0].text, Closure(statement.parts[1], scope))
    while statements:
        statement = statements.pop(0)
        call = None if solver else next(filter(_is_solver, statement.walk()), None)
        targets = [node.parts[0] for node in statement.walk() if node.form is Form.ASSIGN]
        names = {next(node.text for node in (*each.walk(), each) if not node.parts) for each in targets}
        is_a_function = statement.form is Form.ASSIGN and statement.parts[1].form is Form.FUNCTION
        if call and (is_a_function or statement.form in (Form.LOOP, Form.IF)):
            inner = statement.parts[1].parts[-1:] if is_a_function else statement.parts
            statements[:0] = [each for part in inner for each in flattened(part)]
        elif call:
            solver = (
                "Octave's lsode" if (call.parts[0].text, language.name) == ("lsode", "MATLAB") else call.parts[0].text
            )
            given = _arguments(solver, call, evaluator, scope)
        elif statement.form is Form.ASSIGN and statement.parts[1].form is Form.UNREADABLE and not solver:
            scope.update(dict.fromkeys(_names_in(statement.parts[0]), _unknown_value(statement, evaluator)))
        elif statement.form is Form.ASSIGN:
            if not solver or names.isdisjoint(scope):
                evaluator.attempt(statement, scope)
        elif not solver and isinstance(evaluator.attempt(statement, scope), ModelError):
            scope.update(dict.fromkeys(names, evaluator.refusal("a value that is set in this way", statement.line)))
    return solver, given


def _names_in(target: Node) -> list[str]:
    return [node.text for node in target.walk() if node.form is Form.NAME]


def _unknown_value(statement: Node, evaluator: Evaluator) -> ModelError:
    name = " and ".join(_names_in(statement.parts[0]))
    return ModelError(
        f"the value of {name} cannot be worked out from this line. Give it a plain number.", statement.line
    )


def flattened(node: Node) -> list[Node]:
    return [each for part in node.parts for each in flattened(part)] if node.form is Form.BLOCK else [node]


def _is_solver(node: Node) -> bool:
    return node.form is Form.CALL and node.parts[0].text in SOLVERS and len(node.parts) > 3


def _arguments(solver: str, call: Node, evaluator: Evaluator, scope: Scope) -> dict[str, Value]:
    named = {_SAME_ARGUMENT.get(each.key, each.key): each for each in call.parts[1:] if each.key}
    in_order = [each for each in call.parts[1:] if not each.key]
    keys = [key for key in SOLVERS[solver] if key not in named]
    named |= dict(zip(keys, in_order, strict=False))
    if len(in_order) > len(keys) and "_" in keys:  # MATLAB's old way, with the parameters after the options
        named["parms"] = Node(Form.VECTOR, call.line, parts=tuple(in_order[len(keys) :]))
    if "tfirst" in named and named["tfirst"].text == "0":
        del named["tfirst"]
    return {key: evaluator.attempt(node, scope) for key, node in named.items() if node.text not in ("NULL", "NA")}


def _likeliest_function(scope: Scope, evaluator: Evaluator) -> Closure:
    """With no solver to say, it is the last that takes the time as one of its first two arguments."""
    functions = [each for each in scope.values() if isinstance(each, Closure)]
    timed = [each for each in functions if len(each.formals) > 1 and any(map(_TIME.fullmatch, each.formals[:2]))]
    if not timed:
        raise ModelError(
            "no function here takes the time and the state, so none is known to give rates. "
            "Write the equation as N' = … for a rate, or as N(t+1) = … for a map.",
            functions[-1].function.line if functions else 1,
        )
    called = {node.parts[0].text for each in timed for node in each.function.walk() if node.form is Form.CALL}
    outermost = [
        each for name, each in scope.items() if each in timed and name not in called and isinstance(each, Closure)
    ]
    if len(outermost) > 1:
        names = " and ".join(name for name, each in scope.items() if each in outermost)
        raise ModelError(f"{names} could each give the rates. Paste only one of them.", outermost[1].function.line)
    return (outermost or timed)[-1]


def _likeliest_start(scope: Scope, function: Closure, evaluator: Evaluator) -> Value | None:
    """A vector whose keys have rates in the function, or else one that is named like a start."""
    rates = {_subject_of(node.text) for node in function.function.walk()}
    keyed = (each for each in scope.values() if isinstance(each, Vector) and each.keys and rates >= each.keys.keys())
    named = [each for name, each in scope.items() if _START.fullmatch(name) and not name.lower().startswith("t")]
    vectors = [each for each in named if isinstance(each, Vector) and each.entries]
    return next(keyed, None) or (vectors or named if len(vectors or named) == 1 else [None])[0]


def _first_time(times: Value | None, evaluator: Evaluator) -> Node | None:
    first = times.entries.get(0) if isinstance(times, Vector) else None
    while (quantity := evaluator.quantity_of(first)) and quantity.value:
        first = quantity.value
    if not isinstance(first, Node) or not is_number(first):
        return None
    return first._replace(text="0") if first.form is Form.NUMBER and not float(first.text) else first


def _subject_of(rate: str) -> str:
    """N, for a name such as dN, dN.dt or Ndot; or else nothing."""
    found = _RATE.fullmatch(rate)
    return found[1] or found[2] if found else ""


def _state_like(start: Value | None, evaluator: Evaluator, line: int) -> Vector:
    state = Vector(is_open=True)
    for key in start.keys if isinstance(start, Vector) and len(start.keys) == len(start.entries) else ():
        state.add(evaluator.new_quantity(Quantity(key, line)), key)
    state.size = len(start.entries) if isinstance(start, Vector) and not start.is_a_range else 0
    return state


def _parameters(
    given: dict[str, Value], formals: list[str], function: Closure, scope: Scope, language: Language
) -> list[tuple[str, Value]]:
    if isinstance(passed := given.get("parms"), ModelError):
        raise passed
    if passed is not None:
        is_spread = language.name != "R" and isinstance(passed, Vector)
        return [("*" if is_spread else "", passed)]
    arguments: list[tuple[str, Value]] = []
    for formal, node in zip(formals, function.function.parts[2:], strict=False):
        vectors = (scope.get(name) for name in _PARAMETERS if language.name == "R" or len(formals) == 1)
        known = scope.get(formal) or next((each for each in vectors if isinstance(each, Vector)), None)
        if known is None and not node.parts and _is_taken_apart(formal, function.function):
            known = Vector(is_open=True)
        if known is not None and not (node.parts and given):  # a solver that passes nothing leaves the default
            arguments.append((formal, known))
    return arguments


def _is_taken_apart(name: str, function: Node) -> bool:
    for node in function.walk():
        if node.form in (Form.INDEX, Form.CALL) and node.parts[0].text == name:
            return True
        if node.form is Form.ASSIGN and node.parts[0].form is Form.VECTOR and node.parts[1].text == name:
            return True
    return False


def _rates_in(result: Value, evaluator: Evaluator, language: Language, line: int) -> list[Node]:
    if language.name == "R" and isinstance(result, Vector) and result.entries and not result.is_open:
        first = result.entries[min(result.entries)]
        result = first if isinstance(first, Vector) else result  # the rest of deSolve's list is only for output
    if not isinstance(result, Vector) or result.is_open:
        return [evaluator.formula(result, line)]
    if not result.entries or sorted(result.entries) != list(range(len(result.entries))):
        raise ModelError("the function does not give a rate for every variable. Set each, and return them.", line)
    return [evaluator.formula(result.entries[place], line) for place in sorted(result.entries)]


def _starts(start: Value | None, evaluator: Evaluator) -> list[Node]:
    if isinstance(start, Vector) and start.is_a_range:
        return []
    entries = [start.entries[place] for place in sorted(start.entries)] if isinstance(start, Vector) else [start]
    formulas = [each for each in entries if isinstance(each, Node) and each.form is not Form.STRING]
    is_known = not any(node in evaluator.undefined.values() for each in formulas for node in each.walk())
    return formulas if is_known and len(formulas) == len(entries) else []


def _variables(state: Vector, system: ScriptSystem, evaluator: Evaluator, line: int) -> list[Quantity]:
    """A solver matches rates to variables by their order, whatever they are called."""
    count, variables = len(system.rates), []
    if state.is_used_whole and max(count, len(system.starts), len(state.entries)) > 1:
        raise evaluator.refusal("arithmetic on the whole state at once", line)
    stems = [_subject_of(rate.name) if rate else "" for rate in map(evaluator.quantity_of, system.rates)]
    is_keyed_here = all(entry in evaluator.undefined.values() for entry in state.entries.values())
    if is_keyed_here and all(stems) and any(stem in evaluator.undefined for stem in stems):
        # As under R's `with`, when the start that would give the names and their order was not pasted.
        found = [evaluator.quantity_of(evaluator.undefined.get(stem)) for stem in stems]
        return [each or Quantity(stem, line) for each, stem in zip(found, stems, strict=True)]
    if len(state.entries) > count or max(state.entries, default=0) >= count:
        raise ModelError(f"the state has more entries than the {count} rates that are returned. Make them match.", line)
    for place, stem in enumerate(stems):
        variable = evaluator.quantity_of(evaluator.entry(state, place, line))
        assert variable
        if stem and not variable.is_named and stem != state.name:
            variable.name = stem
        elif not variable.is_named and count == 1:
            variable.name = state.name
        variables.append(variable)
    for variable, stem in zip(variables, stems, strict=True):
        if stem != variable.name and stem in (each.name for each in variables):
            system.notices.append(
                f"The rate named after {stem} stands in the place of {variable.name}, as in the script."
            )
    return variables

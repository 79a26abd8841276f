"""From model text to a System: declares the names, reads the right sides, and ties them together."""

import contextlib
import graphlib
import itertools
import math
import sys
import threading
from collections.abc import Container
from dataclasses import replace

from cachetools import LRUCache, cached

from ecolab.errors import EcolabError, ModelError, suggestion
from ecolab.model import projection
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ONE, TIME, ZERO, Expression, evaluate, names_in, substitute, symbol
from ecolab.model.system import Definition, Event, Parameter, System, Variable
from ecolab.model.text import syntax
from ecolab.model.text.characters import canonical, plain
from ecolab.model.text.doubts import doubt_about_event, doubt_about_map, doubt_about_prime, doubt_about_tonnes
from ecolab.model.text.grammar import read_expression
from ecolab.model.text.lowering import Function, Scope, placeholders
from ecolab.model.text.source import Source
from ecolab.model.text.statements import EQUATIONS, Outline, Role, Statement, read_outline
from ecolab.model.text.tokens import Vocabulary, tokens
from ecolab.model.text.units import UNIT

MOST_VARIABLES = 100
_STACK_DEPTH = 3000  # the deepest nesting allowed takes about a dozen frames a level


def _weight(system: System) -> int:
    """What is derived from a system grows as its Jacobian does. The cache fits any two, or a hundred small ones."""
    return 50 + min(len(system.variables), 50) ** 2


@cached(LRUCache(6000, _weight), lock=threading.Lock())
def parse_system(text: str, sizes: tuple[tuple[str, float], ...] = ()) -> System:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _STACK_DEPTH))
    outline = read_outline(text, {canonical(name): value for name, value in sizes})
    builder = _SystemBuilder(outline)
    system, used = builder.system(text), outline.families.sizes
    return replace(
        system,
        sizes={p.name: used[canonical(p.name)] for p in system.parameters if canonical(p.name) in used},
        unused=tuple(builder.declared[name].spelling for name in builder.unused),
    )


def parse_number(text: str) -> float:
    """A typed number, which may be a constant expression such as 2/3."""
    line = plain(text).strip()
    source = Source(1, line, 0, len(line))
    vocabulary = Vocabulary()
    try:
        tree = read_expression(source, vocabulary) if 0 < len(line) <= 200 else None
        value = Scope().lower(tree, source).value if tree and not vocabulary.unknown else None
    except ModelError:
        value = None
    if value is None:
        raise EcolabError(f"'{text[:60]}' is not a finite number. Write it like 2.5, 1e-3 or 2/3.")
    return value


class _SystemBuilder:
    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.cells, statements = projection.take_cells(outline)
        self.declared = _declare(statements)
        self.variables = [name for name, s in self.declared.items() if s.role in EQUATIONS]
        self.counter = _counter(self.declared)
        self.vocabulary = self._vocabulary()
        self.parameters = {
            name: None
            for name, s in self.declared.items()
            if s.role is Role.QUANTITY and name not in self.vocabulary.changing
        }
        self.statements = statements
        self.trees: dict[Source, syntax.Tree] = {}
        self._read_right_sides()
        self.unused = self._unused_parameters()
        self._notice_doubts()
        self.scope = Scope()
        self.scope.values.update({name: symbol(name) for name in (*self.variables, *self.parameters)})
        self._lower_helpers()
        self.defaults = {name: self._lower(self.declared[name].value).value or 0.0 for name in self.parameters}

    def _vocabulary(self) -> Vocabulary:
        functions = {name: s for name, s in self.declared.items() if s.role is Role.FUNCTION}
        of_time = {name for name, s in functions.items() if s.arguments == ("t",)}
        values = self.declared.keys() - functions.keys()
        spellings = {f"{name}_{end}": name for name in (*values, *of_time) for end in (self.counter, "")}
        aliases = {a: name for a, name in {**spellings, self.counter: "t"}.items() if a not in self.declared}
        aliases = aliases if self.counter else {}
        # A first look at each quantity tells parameters from helpers, which the real reading needs to know.
        first_look = Vocabulary(values, functions=functions, functions_of_time=of_time, aliases=aliases)
        changing = set(self.variables)
        for name, statement in self.declared.items():
            if statement.role is Role.QUANTITY and statement.value:
                with contextlib.suppress(ModelError):  # the real reading reports it, in the order of the lines
                    if any(t.text == "t" or t.text in self.declared for t in tokens(statement.value, first_look)):
                        changing.add(name)
        return Vocabulary(values, changing, functions=functions, functions_of_time=of_time, aliases=aliases)

    def _read_right_sides(self) -> None:
        for statement in (*self.statements, *(cell for cell in self.cells if not projection.is_plain_number(cell))):
            for source in filter(None, (statement.value, statement.event_rate, *(statement.bounds or ()))):
                try:
                    self.trees[source] = read_expression(source, self.vocabulary, statement.arguments)
                except ModelError as error:
                    self._refuse_unknown_names(before_line=error.line)
                    raise
        self._refuse_unknown_names()

    def _refuse_unknown_names(self, before_line: float = math.inf) -> None:
        unknown = [error for error in self.vocabulary.unknown.values() if error.line < before_line]
        if unknown:
            first, name = unknown[0], unknown[0].cause[:60]
            if member := self.outline.families.members.get(name):
                mend = "Define it, or leave it out with a test on the index, such as if(i > 1, x[i-1], 0)."
                raise ModelError(f"{member} is not defined. {mend}", first.line, first.span)
            names = tuple(error.cause for error in unknown)
            raise ModelError(f"the name '{name}' is not defined. {self._advice(name)}", first.line, first.span, names)

    def _advice(self, name: str) -> str:
        """On a name that is not defined."""
        other_case = [each for each in self.declared if each.lower() == canonical(name).lower()]
        if other_case and other_case[0] in self.variables:
            return f"Did you mean '{other_case[0]}'? Capitals count. If it is another quantity, give it a value."
        if len(name) > 1 and UNIT.fullmatch(name) and not set(name) <= self.declared.keys():
            return "If it is a unit, put it after a #. If it is a quantity, give it a value."
        if (stem := name[:-1]) and name[-1] in "234" and stem[-1] in self.variables:
            return f"For a power, write {stem}^{name[-1]}. If it is another quantity, give it a value."
        if name[0] == "e" and "e" not in self.declared and name[1:] in self.parameters:
            return f"For e to a power, write exp({name[1:]} …). If it is another quantity, give it a value."
        lacking = [letter for letter in name if letter not in self.declared]
        if len(name) <= 4 and name.isalpha() and name[-1] in self.variables and lacking:
            return f"If it is a product, give {' and '.join(lacking)} a value. If it is one name, add {name} = 1."
        hint = suggestion(canonical(name), [*self.declared, *syntax.FUNCTIONS])
        if not hint and len(name) <= 4 and any(letter in self.declared for letter in name[1:]):
            hint = " For a product, put spaces between the letters."
        return f"{hint} To make it a parameter, add a line such as {name} = 1.".lstrip()

    def _unused_parameters(self) -> list[str]:
        parts = (part for tree in self.trees.values() for part, _ in syntax.subtrees(tree))
        used = {part.name for part in parts if isinstance(part, syntax.Name)} | self.outline.families.sizes.keys()
        return [name for name in self.parameters if name not in used and not self.declared[name].source.origin]

    def _notice_doubts(self) -> None:
        for name in self.unused:
            statement, stem = self.declared[name], name.removesuffix("0")
            if stem in self.variables:
                mend = f"If it is the start of {stem}, write {stem}(0) = {statement.spelling}."
                self.vocabulary.notice(statement.source, f"Nothing uses {statement.spelling}. {mend}")
        for each in self.statements:
            doubt = (
                each.event_rate
                and each.value
                and doubt_about_event(each.spelling, each.value, each.event_rate, self.variables)
            )
            if each.role is Role.QUANTITY and each.value:
                doubt = doubt_about_tonnes(each.value)
            if doubt:
                self.vocabulary.notice(each.source, doubt)

    def _notice_primes(self, rates: dict[str, Expression]) -> None:
        for name, rate in rates.items():
            each = self.declared[name]
            is_primed = each.role is Role.RATE and "'" in each.source.text.partition("=")[0]
            doubt = is_primed and doubt_about_prime(name, each.source.text, rate, self.variables, self.defaults)
            if is_primed and not doubt and list(rates) == self.variables and name == self.variables[0]:
                doubt = doubt_about_map(rates, self.defaults)
            if doubt:
                self.vocabulary.notice(each.source, doubt)

    def _lower(self, source: Source | None, arguments: dict[str, Expression] | None = None) -> Expression:
        assert source
        return self.scope.lower(self.trees[source], source, arguments)

    def _lower_helpers(self) -> None:
        helpers = {n: s for n, s in self.declared.items() if n not in self.parameters and n not in self.variables}
        needs = {
            name: [
                part.name
                for part, _ in syntax.subtrees(self.trees[statement.value])
                if isinstance(part, syntax.Name | syntax.Call)
                and part.name in helpers
                and part.name not in statement.arguments
            ]
            for name, statement in helpers.items()
            if statement.value
        }
        try:
            order = list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            raise helpers[circle[0]].source.error(
                f"'{circle[0]}' is defined in terms of itself ({' → '.join(circle[:8])}). "
                f"Break the circle, or write {circle[0]}' = … if it is a rate of change."
            ) from None
        for name in order:
            statement = helpers[name]
            arguments = placeholders(name, statement.arguments)
            body = self._lower(statement.value, arguments)
            if statement.role is Role.FUNCTION:
                uses_state = statement.arguments == ("t",) and not names_in([body]).isdisjoint(self.variables)
                self.scope.functions[name] = Function(tuple(arguments.values()), body, uses_state)
            else:
                self.scope.values[name] = body

    def system(self, text: str) -> System:
        rates = dict.fromkeys(self.variables, ZERO)
        starts: dict[str, Expression] = {}
        ranges: dict[str, tuple[Expression, Expression]] = {}
        definitions = []
        for statement in self.statements:
            name = statement.name
            if statement.role is Role.START:
                self._check_subject(statement, starts, "start", name in rates, "variable")
                starts[name] = self._fixed(statement.value, "a start")
            elif statement.value and name not in self.parameters:
                definitions.append(self._definition(statement, statement.value))
                if name in rates:
                    rates[name] += definitions[-1].expression
            if statement.bounds:
                allowed = name in rates or name in self.parameters
                self._check_subject(statement, ranges, "range", allowed, "variable or a parameter")
                ranges[name] = self._range(*statement.bounds)
        self._notice_primes(rates)
        updates = tuple(rates.values()) if self.counter else ()
        # An event's comment is about the event, so its variables are named where their ranges are given.
        range_comments = {s.name: s.comment for s in self.statements if s.bounds and s.role is not Role.START}
        variables = tuple(
            Variable(
                name=s.spelling,
                rate=rates[name] - symbol(name) if updates else rates[name],
                description=range_comments.get(name, "") if s.role is Role.CHANGE else s.comment,
                start=starts.get(name),
                view=ranges.get(name),
            )
            for name, s in ((name, self.declared[name]) for name in self.variables)
        )
        parameters = tuple(self._parameter(name, ranges.get(name)) for name in self.parameters)
        by_line = itertools.groupby(sorted(self.vocabulary.notices, key=lambda notice: notice[0]), lambda n: n[0])
        notices = [notice for _, group in by_line for notice in itertools.islice(group, 8)]  # a family repeats itself
        sentences = tuple(f"Line {line}: {sentence}" for line, sentence in notices)
        if self.cells or self.outline.headings:
            matrix, classes = projection.assemble(self.outline, self.cells, self._entry)
            variables = tuple(Variable(name, ZERO, start=start) for name, start in classes.items())
            return System(
                text, variables, parameters, tuple(definitions), sentences + matrix.notices, projection=matrix
            )
        if not variables:
            return System(text, self._survivals(), parameters, tuple(definitions), sentences, only_waits=True)
        return System(
            text, variables, parameters, tuple(definitions), sentences, updates=updates, events=self._events()
        )

    def _entry(self, source: Source) -> Expression:
        entry = self._lower(source)
        if "t" in names_in([entry]):
            raise source.error("a matrix's entries cannot depend on t. For that, write a map, as in x(t+1) = ….")
        return entry

    def _survivals(self) -> tuple[Variable, ...]:
        """For text with no equation: the chance of no event yet, for each rate p(t) that no other line uses."""
        parts = (part for tree in self.trees.values() for part, _ in syntax.subtrees(tree))
        used = {part.name for part in parts if isinstance(part, syntax.Name | syntax.Call)}
        variables = []
        for name, statement in self.declared.items():
            if statement.arguments == ("t",) and name not in used and f"survival_{name}" not in self.declared:
                function = self.scope.functions[name]
                (rate,) = substitute([function.body], {function.arguments[0]: TIME})
                variables.append(Variable(f"survival_{name}", -rate * symbol(f"survival_{name}"), start=ONE))
        if not 0 < len(variables) <= MOST_VARIABLES:
            line = self.statements[0].source.line if self.statements else 1
            raise ModelError("there is no equation. Add one such as N' = r N.", line)
        return tuple(variables)

    def _events(self) -> tuple[Event, ...]:
        changes: dict[Source, dict[str, Statement]] = {}
        for statement in self.statements:
            if statement.event_rate:
                if statement.name in changes.setdefault(statement.event_rate, {}):
                    raise statement.source.error(f"the event changes '{statement.spelling}' twice. Remove one.")
                changes[statement.event_rate][statement.name] = statement
        if any(statement.role is Role.RATE for statement in self.statements):
            return ()
        return tuple(
            Event(
                rate.quote((min(s.source.start for s in changed.values()), rate.end)),
                rate.line,
                self._lower(rate),
                tuple(self._lower(changed[x].value) if x in changed else symbol(x) for x in self.variables),
            )
            for rate, changed in changes.items()
        )

    def _definition(self, statement: Statement, value: Source) -> Definition:
        name, tree = statement.name, self.trees[value]
        if statement.role in (Role.RATE, Role.UPDATE):
            return Definition(statement, tree, self._lower(value))
        if statement.event_rate:
            after = self._lower(value)
            shifts = calculus.derivatives([after], symbol(name))[0] is ONE
            change = substitute([after], {symbol(name): ZERO})[0] if shifts else after - symbol(name)
            flux = change * self._lower(statement.event_rate)
            return Definition(statement, tree, flux, self.trees[statement.event_rate])
        body = self.scope.functions[name].body if statement.role is Role.FUNCTION else self.scope.values[name]
        return Definition(statement, tree, body)

    def _parameter(self, name: str, bounds: tuple[Expression, Expression] | None) -> Parameter:
        statement = self.declared[name]
        interval = (evaluate(bounds[0], self.defaults), evaluate(bounds[1], self.defaults)) if bounds else None
        return Parameter(statement.spelling, self.defaults[name], interval, statement.comment)

    def _check_subject(self, statement: Statement, given: Container[str], what: str, allowed: bool, kind: str) -> None:
        if not allowed:
            raise statement.source.error(
                f"'{statement.spelling}' is not a {kind}, so it cannot have a {what}."
                f"{suggestion(statement.name, set(self.variables) - {statement.name})} Correct it or remove the {what}."
            )
        if statement.name in given:
            raise statement.source.error(f"the {what} of '{statement.spelling}' is given twice. Remove one.")

    def _fixed(self, source: Source | None, what: str) -> Expression:
        """An expression in parameters alone."""
        assert source
        expression = self._lower(source)
        if not names_in([expression]) <= self.parameters.keys():
            raise source.error(f"{what} cannot depend on a variable or on t. Use numbers and parameters.")
        if not math.isfinite(evaluate(expression, self.defaults)):
            raise source.error(f"{what} must be a finite number, and {source.quote()} is not. Change it.")
        return expression

    def _range(self, low: Source, high: Source) -> tuple[Expression, Expression]:
        bounds = self._fixed(low, "a range"), self._fixed(high, "a range")
        if not 0 < evaluate(bounds[1], self.defaults) - evaluate(bounds[0], self.defaults) < math.inf:
            raise low.error("the range is empty or endless. Put the smaller number first.", (low.start, high.end))
        return bounds


def _counter(declared: dict[str, Statement]) -> str:
    """The letter that counts generations, if this is a map."""
    equations = [statement for statement in declared.values() if statement.role in EQUATIONS]
    for statement in equations:
        first = equations[0]
        if bool(statement.counter) != bool(first.counter):
            raise statement.source.error(
                f"this line and line {first.source.line} mix generations with continuous time. "
                "Write every equation as N(t+1) = …, or none."
            )
        if statement.counter != first.counter or statement.counter in declared:
            raise statement.source.error(
                f"'{statement.counter}' counts the generations here, but not on every line. Count them with t."
            )
    return equations[0].counter if equations else ""


def _declare(statements: list[Statement]) -> dict[str, Statement]:
    declared: dict[str, Statement] = {}
    variables = 0
    for statement in statements:
        name, source = statement.name, statement.source
        if statement.role in (Role.START, Role.RANGE):
            continue
        if name in syntax.RESERVED:
            meaning = {"t": "time", "pi": "3.14159…"}.get(name, "a function")
            raise source.error(f"the name '{statement.spelling}' is taken: it is {meaning}. Choose another.")
        if len(set(statement.arguments)) < len(statement.arguments):
            raise source.error(f"two arguments of '{statement.spelling}' have one name. Rename one.")
        if earlier := declared.get(name):
            if earlier.role is statement.role is Role.CHANGE:
                continue
            roles = {earlier.role, statement.role}
            start = f" For a start, write {name}(0) = …" if Role.QUANTITY in roles and roles & {*EQUATIONS} else ""
            raise source.error(
                f"'{statement.spelling}' is defined twice, here and on line {earlier.source.line}. "
                f"Remove or rename one.{start}"
            )
        declared[name] = statement
        if statement.role in EQUATIONS:
            variables += 1
        if variables > MOST_VARIABLES:
            raise source.error(f"a model may have at most {MOST_VARIABLES} variables. Remove some equations.")
    return declared

"""What a part of an equation is. It says only what the form and the values make certain, and guesses no biology."""

import math
from typing import NamedTuple

from ecolab.analysis.ecology.populations import is_population_model
from ecolab.explain.sentences.meaning import Meaning
from ecolab.explain.sentences.names import nouns_of
from ecolab.formatting import listing, number
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import Expression, Operation, evaluate, names_in, symbol, walk
from ecolab.model.graph.signs import Switch, sign_of, switch_of, vanishes_with, with_values
from ecolab.model.model import Model, Point
from ecolab.model.text.characters import canonical, display_name
from ecolab.model.text.equations import Formula
from ecolab.model.text.latex import with_greek
from ecolab.model.text.parts import Part, Place, change_in
from ecolab.model.text.statements import Role

_MOST_NAMED = 4


class Moment(NamedTuple):
    """The state at which sizes are given: the chosen orbit's start, or with no orbit the chosen equilibrium."""

    state: Point
    is_equilibrium: bool


def meaning_of(part: Part, formula: Formula, model: Model, moment: Moment | None) -> Meaning:
    if part.place is Place.WHOLE:
        return _whole(formula)
    reader = _Reader(formula, model, moment)
    if part.value is None:
        return reader.event()
    if part.place is Place.RATE:
        title, sentences = reader.event_rate(part.value)
    elif part.place is Place.LEFT:
        title, sentences = reader.left_side(part.value)
    else:
        title, sentences = reader.term(part, part.value)
    term = "map" if part.place is Place.LEFT and model.system.updates else ""
    if part.place is not Place.LEFT:
        sentences.append(reader.parameters_in(part.value))
    return Meaning(title, " ".join(filter(None, sentences)).replace(" = ", "\u00a0=\u00a0"), term)


def _symbol(name: str) -> str:
    return with_greek(display_name(name))


def _with_comment(words: str, comment: str) -> str:
    if not comment or len(comment) > 80:
        return words
    return f"{words} {comment}" if comment.startswith("(") and comment.endswith(")") else f"{words} ({comment})"


def _whole(formula: Formula) -> Meaning:
    if not formula.definitions:
        return Meaning("A rule for the classes", "It gives one number for each value of the index.")
    statement = formula.definitions[0].statement
    if formula.is_family:
        return Meaning("A family", "One line stands for several, one for each value of the index.")
    name = _with_comment(_symbol(statement.spelling), statement.comment)
    if statement.arguments:
        return Meaning("A function", f"{name} is worked out from {listing(map(_symbol, statement.arguments))}.")
    return Meaning("An equation", f"It is about {name}.")


class _Reader:
    def __init__(self, formula: Formula, model: Model, moment: Moment | None) -> None:
        self._formula, self._model, self._statement = formula, model, formula.definitions[0].statement
        self._variables = dict(zip(map(canonical, model.variables), nouns_of(model.system), strict=True))
        self._values = {canonical(name): value for name, value in model.parameters.items()}
        self._moment = moment if moment and len(moment.state) == len(self._variables) else None
        self._subject = self._title(self._statement.name)

    def _title(self, name: str) -> str:
        noun = self._variables.get(name)
        return noun.words if noun and not noun.is_symbol else _symbol(name)

    def _named(self, name: str) -> str:
        """As the subject of a verb, which then need not agree with a plural."""
        title = self._title(name).removeprefix("the ").partition(" (")[0]
        return _with_comment(_symbol(name), "" if title.lower() == _symbol(name).lower() else title)

    def _state_in(self, expression: Expression) -> list[str]:
        names = names_in([expression])
        return [name for name in self._variables if name in names]

    def _now(self, expression: Expression) -> tuple[str, float] | None:
        """When, and its value then."""
        used, is_timed = self._state_in(expression), "t" in names_in([expression])
        if not used and not is_timed:
            value = evaluate(expression, self._values)
            return ("At these values", value) if math.isfinite(value) else None
        if not self._moment or (is_timed and self._moment.is_equilibrium):
            return None
        state = dict(zip(self._variables, self._moment.state, strict=True))
        model = self._model if self._moment.is_equilibrium else self._model.during(0.0)
        values = {canonical(name): value for name, value in model.parameters.items()} | state | {"t": 0.0}
        if not math.isfinite(value := evaluate(expression, values)):
            return None
        nudges = (evaluate(expression, values | {name: state[name] * (1 + 1e-6)}) - value for name in used[:20])
        if any(abs(value) < 1e-4 * abs(nudge) for nudge in nudges):  # all that is left is rounding
            value = 0.0
        when = "At the chosen equilibrium" if self._moment.is_equilibrium else "At the chosen orbit's start"
        where = listing(f"{_symbol(name)} = {number(state[name])}" for name in used)
        return f"{when}, where {where}," if 0 < len(used) <= _MOST_NAMED else when, value

    def _size(self, expression: Expression, up: str, down: str, zero: str) -> str:
        """{} in the words stands for the size, without its sign."""
        if not (now := self._now(expression)):
            return ""
        words = up if now[1] > 0 else down if now[1] < 0 else zero
        return f"{now[0]} {words.replace('{}', number(abs(now[1]), 3))}."

    def _value(self, expression: Expression) -> str:
        return self._size(expression, "it is {}", "it is −{}", "it is 0")

    def parameters_in(self, expression: Expression) -> str:
        by_name = {canonical(each.name): each for each in self._model.system.parameters}
        used = [by_name[node.name] for node in walk([expression]) if node.name in by_name]
        words = [
            _with_comment(f"{_symbol(each.name)} = {number(self._model.parameters[each.name])}", each.description)
            for each in used[: _MOST_NAMED + 1]
        ]
        return f"Here {'; '.join(words)}{'; and more' if len(used) > len(words) else ''}." if used else ""

    def event(self) -> Meaning:
        effects = []
        for definition in self._formula.definitions[:6]:
            change, name = change_in(definition, self._model.system), self._named(definition.statement.name)
            slopes = [calculus.derivatives([change], x)[0].value for x in map(symbol, self._state_in(change))]
            size = evaluate(change, dict.fromkeys([*self._variables, "t"], 0.0) | self._values)
            if any(slope != 0 for slope in slopes) or "t" in names_in([change]) or not 0 < abs(size) < math.inf:
                effects.append(f"{name} takes the value after its arrow")
            else:
                effects.append(f"{name} goes {'up' if size > 0 else 'down'} by {number(abs(size))}")
        return Meaning("An event", f"Each time that it happens, {listing(effects)}.")

    def event_rate(self, rate: Expression) -> tuple[str, list[str]]:
        often = "its rate is {} per unit of time"
        size = self._size(rate, often, "it is −{}, which no rate can be", "it cannot happen")
        needs = self._needs(with_values(rate, self._values))
        return "How often the event happens", [f"It needs {needs}." if needs else "", size]

    def left_side(self, right: Expression) -> tuple[str, list[str]]:
        name, subject = self._named(self._statement.name), self._subject
        if self._statement.role is Role.RATE:
            pace = "by {} per unit of time"
            size = self._size(right, f"it is rising {pace}", f"it is falling {pace}", "it is not changing")
            return f"Rate of change of {subject}", [f"How fast {name} changes.", size]
        if self._statement.role is Role.UPDATE:
            size = self._size(right, "that comes to {}", "that comes to −{}", "that comes to 0")
            return f"The next value of {subject}", [f"What {name} will be one step later.", size]
        name = _with_comment(subject, self._statement.comment)
        return f"The helper {subject}", [f"{name} is a name for what stands on the right.", self._value(right)]

    def _needs(self, term: Expression) -> str:
        needed = [self._title(name) for name in self._state_in(term)[:20] if vanishes_with(term, name)]
        return f"{'both ' if len(needed) == 2 else ''}{listing(needed)}"

    def term(self, part: Part, value: Expression) -> tuple[str, list[str]]:
        is_rate, is_inner, subject = self._statement.role is Role.RATE, part.within is not None, self._subject
        if part.place is Place.RIGHT and not is_rate:
            return self.left_side(value)
        term, used = with_values(value, self._values), self._state_in(value)
        has_negatives = self._moment is not None and min(self._moment.state) < 0
        is_population = not has_negatives and is_population_model(self._model)
        sign, switch, proviso = sign_of(term, ()), None, ""
        if sign is None and not is_population:
            switch = switch_of(term, ())
        if sign is None and not switch:
            sign, switch = sign_of(term, used), switch_of(term, used)
            if switch and switch.level <= 0 and switch.variable in used:
                sign, switch = -switch.below, None
            if not is_population and used:
                proviso = f", so long as {listing(map(_symbol, used))} {'are' if used[1:] else 'is'} above zero"
        if is_rate and is_population:
            title = {1: f"A gain to {subject}", -1: f"A loss to {subject}"}.get(sign or 0, "")
            title = title or (f"A gain or a loss to {subject}" if switch else "")
            effects = {1: "is a gain", -1: "is a loss"}
        else:
            title = ""
            up, down = ("pushes {} up", "pushes {} down") if is_rate else ("adds to {}", "takes from {}")
            target = f"the next value of {subject}" if self._statement.role is Role.UPDATE else subject
            effects = {1: up.replace("{}", target), -1: down.replace("{}", target)}
        sentences = ["Read it together with what multiplies its bracket." if is_inner else ""]
        if switch:
            level = f"{self._named(switch.variable)} is below {self._level(switch, value)}"
            sentences.append(f"It {effects[switch.below]} while {level}, and {effects[-switch.below]} above{proviso}.")
        elif sign and not title:
            sentences.append(f"It {effects[sign]}{proviso}.")
        sentences.append(self._dependence(term, is_population))
        unit = " per unit of time" if is_rate else ""
        sentences.append(self._size(value, f"it adds {{}}{unit}", f"it takes away {{}}{unit}", "it is 0"))
        return title or f"A term in the equation for {subject}", sentences

    def _level(self, switch: Switch, value: Expression) -> str:
        """By a parameter's name, if the term is zero there whatever that parameter's value."""
        for name in sorted(names_in([value]) & self._values.keys()):
            if math.isclose(self._values[name], switch.level, rel_tol=1e-12):
                others = {other: 1.3 * each for other, each in self._values.items()} | {name: 1.7 * switch.level}
                moved = switch_of(with_values(value, others), self._variables)
                if moved and math.isclose(moved.level, others[name], rel_tol=1e-12):
                    return f"{_symbol(name)} = {number(switch.level)}"
        return number(switch.level)

    def _dependence(self, term: Expression, is_population: bool) -> str:
        used, is_timed = self._state_in(term), "t" in names_in([term])
        if not used:
            if term.value == 0:
                return ""
            names = listing(map(_symbol, self._variables), "or") if len(self._variables) <= 3 else "any variable"
            return f"It {'changes with time, and ' if is_timed else ''}does not depend on {names}."
        x = symbol(used[0])
        if len(used) == 1 and not is_timed and calculus.is_affine([term], [x]) and vanishes_with(term, x.name):
            is_smooth = all(node.operation is not Operation.SELECT for node in walk([term]))
            return f"It is in proportion to {self._named(x.name)}." if is_smooth else ""
        needs = self._needs(term) if is_population else ""
        return f"It needs {needs}." if needs and needs != self._subject else ""

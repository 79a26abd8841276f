"""What every script is made from: safe names, and the right sides as a list of assignments."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection

import numpy as np

from ecolab.engine.solvers.timeline import timeline
from ecolab.errors import EcolabError
from ecolab.formatting import editable
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import TIME, ZERO, Expression, Operation, apply, constant, substitute, symbol, walk
from ecolab.model.interventions import Removal, Spell
from ecolab.model.model import Model, Point
from ecolab.model.text.characters import canonical
from ecolab.model.text.printing import Dialect, Printer
from ecolab.model.text.statements import Role

ROWS = 1000  # of a flow's output
_LONGEST_PART = 160  # characters; a longer one is given a name
_MOST_CLASSES = 100
_MOST_STEPS = 300_000


def ascii_words(text: str) -> str:
    """One line of plain ASCII, with Greek letters spelled out. Nothing in it can end a comment or continue a line."""

    def plain(letter: str) -> str:
        name = unicodedata.name(letter, "")
        if name.startswith("GREEK") and " LETTER " in name:
            word = name.split()[-1].replace("LAMDA", "LAMBDA")
            return word.capitalize() if "CAPITAL" in name else word.lower()
        if letter in "–—−":
            return "-"
        if " " <= letter <= "~" and letter != "\\":
            return letter
        return "" if unicodedata.combining(letter) else " "

    return " ".join("".join(map(plain, unicodedata.normalize("NFKD", text[:200]))).split())


def commented(code: str, comment: str) -> str:
    return f"{code}  # {comment}" if comment else code


class Program:
    def __init__(
        self,
        model: Model,
        start: Point,
        until: float,
        dialect: Dialect,
        reserved: Collection[str],
        longest_name: int = 40,
        ignores_case: bool = False,
    ) -> None:
        if model.numbers or len(model.variables) > _MOST_CLASSES:
            raise EcolabError(f"A script can hold a matrix of at most {_MOST_CLASSES} classes, written as text.")
        self._fold, self._longest = str.lower if ignores_case else str, longest_name
        self._taken, system = {self._fold(name) for name in ("t", *reserved)}, model.system
        kind = kind_of(model)
        self.discrete, self.renamed = kind.discrete_time, list[str]()
        self.until = math.ceil(until) if self.discrete else until
        self.variables = [self._safe_name(name) for name in model.variables]
        self.start = list(map(editable, start))
        self.parameters = [
            (self._safe_name(p.name), editable(model.parameters[p.name]), ascii_words(p.description))
            for p in system.parameters
        ]
        self.title = ascii_words(model.title) or "A model"
        self.remarks = [kind.script_remark] if kind.script_remark else []
        self.remarks += [f"Renamed: {', '.join(self.renamed[k : k + 6])}." for k in range(0, len(self.renamed), 6)]
        state = [symbol(f"class {k}") for k in range(len(start))] if system.projection else list(system.state)
        sides = list(system.right_sides)
        if system.projection:
            for entry in system.projection.entries:
                sides[entry.row] += entry.expression * state[entry.column]
        self.removals = [
            (i.time, model.variables.index(i.variable), 1 - i.share)
            for i in model.interventions
            if isinstance(i, Removal) and i.time <= self.until
        ]
        if self.discrete:
            for time, index, kept in self.removals:
                sides[index] *= apply(Operation.SELECT, _during(time - 1, time), constant(kept), constant(1))
        changed: dict[Expression, Expression] = {}
        for spell in (each for each in model.interventions if isinstance(each, Spell)):
            own = symbol(canonical(spell.parameter))
            changed[own] = apply(
                Operation.SELECT, _during(spell.start, spell.end), constant(spell.value), changed.get(own, own)
            )
        self.stops = sorted(
            {0.0, float(self.until), *(t for i in model.interventions for t in i.times if 0 < t < self.until)}
        )
        helpers = {d.expression: d.statement.spelling for d in system.definitions if d.statement.role is Role.QUANTITY}
        names = dict(
            zip((*state, *system.parameter_symbols), (*self.variables, *(p[0] for p in self.parameters)), strict=True)
        )
        self.helpers: list[tuple[str, str]] = []
        self.sides = self._texts(substitute(sides, changed) if changed else sides, helpers, Printer(names, dialect))
        self.longest_step = None if system.autonomous or self.discrete else self._longest_step(model)

    def _longest_step(self, model: Model) -> float:
        """Other solvers do not land on a switch, so they are kept from stepping over a pulse."""
        pieces = np.diff(timeline(model, self.until, 5000).ends, prepend=0)[:-1]
        wanted = min(self.until / ROWS, pieces[pieces > 1e-9 * self.until].min(initial=np.inf) / 2)
        if wanted < self.until / _MOST_STEPS:
            self.remarks.append("Warning: the rates have pulses so brief that this solver may step over them.")
        return float(f"{max(wanted, self.until / _MOST_STEPS):.3g}")

    def _unused_name(self, name: str) -> str:
        stem = re.sub(r"\W+", "_", ascii_words(canonical(name))).strip("_")
        stem = (stem if stem[:1].isalpha() else f"x{stem}")[: self._longest]
        safe, count = stem, 0
        while self._fold(safe) in self._taken:
            count += 1
            safe = stem[: self._longest - 1 - len(str(count))] + f"_{count}"
        self._taken.add(self._fold(safe))
        return safe

    def _safe_name(self, name: str) -> str:
        if (safe := self._unused_name(name)) != (spelled := ascii_words(canonical(name))):
            self.renamed.append(f"{spelled or '?'} is {safe}")
        return safe

    def _texts(self, sides: list[Expression], helpers: dict[Expression, str], printer: Printer) -> list[str]:
        uses = Counter(operand for node in walk(sides) for operand in node.operands)

        def name_for(node: Expression, text: str) -> str | None:
            if not (node in helpers or len(text) > _LONGEST_PART or (uses[node] > 1 and len(text) > 40)):
                return None
            self.helpers.append((self._unused_name(helpers.get(node, f"part{len(self.helpers) + 1}")), text))
            return self.helpers[-1][0]

        return printer.texts(sides, name_for)


def _during(start: float, end: float) -> Expression:
    return apply(
        Operation.SELECT, apply(Operation.LESS, TIME, constant(start)), ZERO, apply(Operation.LESS, TIME, constant(end))
    )

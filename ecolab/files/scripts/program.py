"""What every script is made from: safe names, and the right sides as a list of assignments."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection

import numpy as np

from ecolab.engine.solvers.timeline import timeline
from ecolab.errors import EcolabError
from ecolab.files.scripts.rehearsal import DEEPEST, ROWS, Slide, rehearse
from ecolab.formatting import editable
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import (
    ONE,
    TIME,
    ZERO,
    Expression,
    Operation,
    apply,
    constant,
    substitute,
    symbol,
    walk,
)
from ecolab.model.interventions import Removal, Spell
from ecolab.model.model import Model, Point
from ecolab.model.text.characters import canonical
from ecolab.model.text.printing import Dialect, Printer
from ecolab.model.text.statements import Role

FLOORS = "the absolute errors allowed, each far below that variable's troughs"
_LONGEST_PART = 160  # characters; a longer one is given a name
_MOST_CLASSES = 100
_MOST_STEPS = 300_000


def ascii_words(text: str, most: int = 200) -> str:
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

    return " ".join("".join(map(plain, unicodedata.normalize("NFKD", text[:most]))).split())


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
        self.rehearsal = rehearsal = rehearse(model, start, until)
        self.until, self.cautions = rehearsal.until, list(rehearsal.cautions)
        self.variables = [self._safe_name(name) for name in model.variables]
        self.start = list(map(editable, start))
        self.parameters = [
            (self._safe_name(p.name), editable(model.parameters[p.name]), ascii_words(p.description))
            for p in system.parameters
        ]
        # What the solver follows: each variable, or its logarithm.
        self.coordinates = [
            self.unused_name(f"log_{name}") if k in rehearsal.logarithmic else name
            for k, name in enumerate(self.variables)
        ]
        self.title = ascii_words(model.title) or "A model"
        self.remarks = [kind.script_remark] if kind.script_remark else []
        self.remarks += [f"Renamed: {', '.join(self.renamed[k : k + 6])}." for k in range(0, len(self.renamed), 6)]
        state = [symbol(f"class {k}") for k in range(len(start))] if system.projection else list(system.state)
        sides = list(system.right_sides)
        for k in rehearsal.logarithmic:
            sides[k] = system.reduced_rates[k]
            self.remarks.append(f"{self.variables[k]} falls below 1e-100, so the solver follows its logarithm.")
        for slide in rehearsal.slides:
            sides = _with_a_ramp(sides, slide)
            self.remarks.append(f"The orbit slides along a switch, which is written as a ramp {slide.width:g} wide.")
        if system.projection:
            for entry in system.projection.entries:
                sides[entry.row] += entry.expression * state[entry.column]
        self.removals = [
            (i.time, model.variables.index(i.variable), 1 - i.share)
            for i in model.interventions
            if isinstance(i, Removal) and 0 < i.time <= self.until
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
        exp = dialect.functions.get("exp", "exp")
        self.helpers = [(self.variables[k], f"{exp}({self.coordinates[k]})") for k in rehearsal.logarithmic]
        self.sides = self._texts(substitute(sides, changed) if changed else sides, helpers, Printer(names, dialect))
        # A logarithm climbs in a straight line, and a long step would go far past the top.
        may_stride = self.discrete or (system.autonomous and not rehearsal.logarithmic and not changed)
        self.longest_step = None if may_stride else self._longest_step(model)

    @property
    def heading(self) -> list[str]:
        return [*self.remarks, *(f"Warning: {ascii_words(caution, 400)}" for caution in self.cautions)]

    @property
    def floors(self) -> list[float]:
        """The absolute error allowed in each coordinate. Above a trough's depth, the solver would lose the trough."""
        known, floors = self.rehearsal, []
        for k, trough in enumerate(known.troughs):
            if k in known.logarithmic:
                floor = 1e-10
            elif trough:
                floor = 1e-11 * max(trough, DEEPEST)
            else:
                floor = max(1e-13 * known.peaks[k], self.floor_at_jumps(k))
            floors.append(float(f"{max(floor, 1e-300):.0e}"))
        return floors

    def floor_at_jumps(self, index: int) -> float:
        """To be more exact across a jump, a solver would need a step that is lost in the rounding of t."""
        return 1e-13 * self.until * self.rehearsal.kicks[index]

    @property
    def margins(self) -> list[str]:
        """How far each variable may be from EcoLab's value before the script says so."""
        known = self.rehearsal
        return [
            f"{1e-3 * abs(value) + (1e-300 if trough or k in known.logarithmic else 1e-4 * peak):.0e}"
            for k, (value, trough, peak) in enumerate(zip(known.expected, known.troughs, known.peaks, strict=True))
        ]

    @property
    def distrust(self) -> str:
        return f"Unless you changed the model, do not trust this: at t = {self.rehearsal.checked_time:g} EcoLab has"

    @property
    def expected(self) -> list[str]:
        return [f"{value:.8g}" for value in self.rehearsal.expected]

    def _longest_step(self, model: Model) -> float:
        """Other solvers do not land on a switch, so they are kept from stepping over a pulse."""
        pieces = np.diff(timeline(model, self.until, 5000).ends, prepend=0)[:-1]
        wanted = min(self.until / ROWS, pieces[pieces > 1e-9 * self.until].min(initial=np.inf) / 2)
        if wanted < self.until / _MOST_STEPS:
            self.cautions.append("The rates have pulses so brief that this solver may step over them.")
        return float(f"{max(wanted, self.until / _MOST_STEPS):.3g}")

    def unused_name(self, name: str) -> str:
        stem = re.sub(r"\W+", "_", ascii_words(canonical(name))).strip("_")
        stem = (stem if stem[:1].isalpha() else f"x{stem}")[: self._longest]
        safe, count = stem, 0
        while self._fold(safe) in self._taken:
            count += 1
            safe = stem[: self._longest - 1 - len(str(count))] + f"_{count}"
        self._taken.add(self._fold(safe))
        return safe

    def _safe_name(self, name: str) -> str:
        if (safe := self.unused_name(name)) != (spelled := ascii_words(canonical(name))):
            self.renamed.append(f"{spelled or '?'} is {safe}")
        return safe

    def _texts(self, sides: list[Expression], helpers: dict[Expression, str], printer: Printer) -> list[str]:
        uses = Counter(operand for node in walk(sides) for operand in node.operands)

        def name_for(node: Expression, text: str) -> str | None:
            if not (node in helpers or len(text) > _LONGEST_PART or (uses[node] > 1 and len(text) > 40)):
                return None
            self.helpers.append((self.unused_name(helpers.get(node, f"part{len(self.helpers) + 1}")), text))
            return self.helpers[-1][0]

        return printer.texts(sides, name_for)


def _with_a_ramp(sides: list[Expression], slide: Slide) -> list[Expression]:
    """A steep ramp from one side's rates to the other's gives the sliding orbit, to within its width."""
    level = slide.switch.level
    if slide.switch.stepped:
        level -= apply(Operation.FLOOR, level + constant(0.5))
    share, low, high = level / constant(slide.width), ZERO, ONE
    if slide.is_one_sided:  # the orbit rests at an end of the ramp, which goes on a little to push back an overshoot
        low, high = constant(-1), constant(2)
    is_below, is_above = apply(Operation.LESS, share, low), apply(Operation.LESS, high, share)
    below, above = (substitute(sides, side) for side in slide.switch.sides)
    return [
        side
        if a is b
        else apply(Operation.SELECT, is_below, a, apply(Operation.SELECT, is_above, b, a + share * (b - a)))
        for side, a, b in zip(sides, below, above, strict=True)
    ]


def _during(start: float, end: float) -> Expression:
    return apply(
        Operation.SELECT, apply(Operation.LESS, TIME, constant(start)), ZERO, apply(Operation.LESS, TIME, constant(end))
    )

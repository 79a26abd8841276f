"""A model in sympy's terms: its letters with their signs, its rates, and random values to try them at."""

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
import sympy

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER, Condition
from ecolab.analysis.algebra.letters import Letters, closed_totals
from ecolab.analysis.symbolic import shortening
from ecolab.analysis.symbolic.factors import Formula, changing_factors, factored, sign_of
from ecolab.analysis.symbolic.printing import Printer
from ecolab.analysis.symbolic.samples import Samples
from ecolab.analysis.symbolic.translation import symbol, to_sympy
from ecolab.model.graph import terms
from ecolab.model.graph.expression import Expression
from ecolab.model.text.characters import canonical

_SAMPLES, _WIDTHS = 6000, (0.2, 0.5, 1, 2, 4)


class Equations:
    def __init__(self, letters: Letters) -> None:
        self.letters, self.model, self.system = letters, letters.model, letters.system
        self.is_map, self.populations = bool(self.system.updates), letters.populations
        self.neutral = int(self.is_map)  # the eigenvalue of what neither grows nor decays
        names = () if self.system.projection else self.model.variables
        self._symbols = {name: symbol(name, letters.is_positive(name)) for name in letters.usual}
        for name in map(canonical, names if self.populations else ()):
            self._symbols[name] = sympy.Symbol(name, nonnegative=True)
        self._symbols |= {canonical(name): sympy.Integer(round(size)) for name, size in letters.sizes}
        self.t = self._symbols["t"]
        self.state, self.stars = self.named(names), self.named(map(formulas.star, names))
        self.starts = self.named(letters.starts)
        self.parameters = self.named(name for name in self.model.parameters if name not in self.system.sizes)
        spelled = (*names, *map(formulas.star, names), *letters.starts, *letters.total_names, *self.model.parameters)
        usual = Samples({x: np.array([letters.usual[x.name]]) for x in self.parameters})
        self.write = Printer(
            {canonical(name): name for name in spelled}, [*self.starts, *self.stars, *self.state, self.t], usual
        )

    def named(self, names: Iterable[str]) -> tuple[Formula, ...]:
        return tuple(self._symbols[canonical(name)] for name in names)

    def convert(self, expression: Expression) -> Formula:
        formula = to_sympy(expression)
        return formula.xreplace({x: self._symbols[x.name] for x in formula.free_symbols})

    def read(self, formula: str) -> Formula:
        return self.convert(formulas.read(formula, self.letters.usual)[1])

    @cached_property
    def rates(self) -> tuple[Formula, ...]:
        """For a map, the change in a generation."""
        return tuple(side - x if self.is_map else side for side, x in zip(self.right_sides, self.state, strict=True))

    @cached_property
    def right_sides(self) -> tuple[Formula, ...]:
        return tuple(map(self.convert, self.system.right_sides))

    @cached_property
    def per_head(self) -> tuple[Formula | None, ...]:
        return tuple(None if f is None else self.convert(f) for f in self.system.per_capita)

    @cached_property
    def first(self) -> Formula | None:
        """The parameter that an answer is solved for, if it can be: the first that the rates use."""
        return next((x for x in self.parameters if x.name in self.system.used_names), None)

    @cached_property
    def samples(self) -> Samples:
        values = self.letters.samples(_SAMPLES, 1, _WIDTHS)
        return Samples({x: values[name] for name, x in self._symbols.items() if x.is_Symbol})

    @cached_property
    def totals(self) -> list[tuple[Formula, Formula]]:
        """Each closed total's letter and its sum, with as few terms and minus signs as can be."""
        size = len(self.state)
        rows = [
            [self.convert(terms.as_expression(row[k])) if k in row else 0 for k in range(size)]
            for row in closed_totals(self.model)
        ]
        if not rows:
            return []
        weights, ways = sympy.Matrix(rows), []
        for columns in itertools.islice(itertools.combinations(range(size), len(rows)), 40):
            if factored((block := weights[:, columns]).det()) != 0:
                ways.append((block.inv() * weights).applyfunc(factored))
        best = min(ways or [weights], key=lambda way: (sum(sign_of(w, True) != 1 for w in way), len(way.values())))
        found = []
        for row, name in zip(best.tolist(), self.letters.total_names, strict=True):
            own = frozenset(k for k, weight in enumerate(row) if weight != 0)
            name = dict(self.letters.totals).get(own, name) if set(row) <= {0, 1} else name
            found.append((self.named([name])[0], sympy.Add(*(w * x for w, x in zip(row, self.state, strict=True)))))
        return found

    def when_positive(self, tests: Sequence[Formula], given: Sequence[Formula] = ()) -> Condition | None:
        """When all the tests are positive, among the values at which all that is given is."""
        signs = [sign_of(factored(test)) for test in tests]
        if -1 in signs or all(signs):
            return NEVER if -1 in signs else ALWAYS
        candidates = [factor for test in tests for factor in changing_factors(test)]
        edges = [*candidates, *(factor for test in given for factor in changing_factors(test))]
        rows = shortening.with_edges(self.samples, edges)
        truth = rows.all_positive(tests) * (rows.all_positive(given) > 0)
        return shortening.shortest(rows, truth, candidates, self.write, self.first, tests)

    def when_possible(self, tests: Sequence[Formula]) -> Condition | None:
        """Likewise, but None for never."""
        when = self.when_positive(tests)
        return None if when == NEVER else when


@lru_cache(maxsize=3)
def equations_of(letters: Letters) -> Equations:
    return Equations(letters)

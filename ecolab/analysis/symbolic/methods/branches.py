"""One equilibrium as a function of the parameters: its values, and formulas simplified by the equations it solves."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import sympy

from ecolab.analysis.algebra.roots import polynomial_roots, scanned_roots
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.elimination import Point, Root
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, changing_factors, coefficients, factored, factors_of
from ecolab.analysis.symbolic.printing import Printer
from ecolab.analysis.symbolic.samples import Samples
from ecolab.analysis.symbolic.time_limit import if_quick

_LONGEST_EXPANDED = 400  # letters and numbers
_LONGEST_ELIMINATED = 90


class Branch:
    def __init__(self, equations: Equations, point: Point, partner: Formula | None = None) -> None:
        """With a `partner` it is a 2-cycle, and that is its other point."""
        self.equations, self.point, self.partner = equations, point, partner
        self.values = tuple(factored(point.values[x]) for x in equations.state)
        self.implicit = next((root for root in point.roots if root.formula is None), None)
        own = list(zip(equations.state, equations.stars, self.values, strict=True))
        self._starred = {x: value if value == 0 else star for x, star, value in own}
        self._explicit = {star: value for _, star, value in own if value != star}
        self._has_odd_powers = any(not p.exp.is_number for value in self.values for p in value.atoms(sympy.Pow))
        self._candidates: dict[Formula, list[Formula]] = {}

    def starred(self, formula: Formula) -> Formula:
        """Of the state, at this equilibrium: N becomes N_star, or 0."""
        return sympy.S(formula).xreplace(self._starred)

    def explicit(self, formula: Formula) -> Formula:
        """In the parameters and the roots."""
        formula = sympy.S(formula).xreplace(self._explicit)
        return factors.unnested(formula) if self._has_odd_powers else formula

    def in_parameters(self, formula: Formula) -> Formula:
        formula = self.explicit(formula)
        for root in reversed(self.point.roots):
            formula = formula if root.formula is None else formula.xreplace({root.name: root.formula})
        return formula

    @cached_property
    def existence_tests(self) -> list[Formula]:
        sides = [self.explicit(self.starred(guard)) for _, _, guard in self.point.choices]
        sizes = [*self.values, *([] if self.partner is None else [self.partner])] if self.equations.populations else []
        return [test for test in (*self.point.guards, *sides, *sizes) if not factors.is_zero(test)]

    def slots(self, samples: Samples) -> list[Samples]:
        """The samples with this equilibrium's values: once, or for each root of an equation with no formula."""
        slots = [samples]
        for root in self.point.roots:
            if root.formula is not None:
                slots = [slot.with_formula(root.name, root.formula) for slot in slots]
            else:
                slots = [slots[0].with_values(root.name, row, 1e-12 * np.abs(row)) for row in _roots(root, slots[0])]
        for star, value in self._explicit.items():
            slots = [slot.with_formula(star, value) for slot in slots]
        return slots

    def exists(self, slot: Samples) -> np.ndarray:
        """1, −1, or 0 where that cannot be told."""
        exists = slot.all_positive(self.existence_tests)
        return np.where(np.isnan(slot(self.implicit.name)), -1, exists) if self.implicit else exists

    @cached_property
    def write(self) -> Printer:
        rows = Samples.joined(self.slots(self.equations.samples[:600]))
        return self.equations.write.at(rows[np.flatnonzero(self.exists(rows) > 0)[:25]])

    def expanded(self, formula: Formula) -> Formula | None:
        """Explicit and factorised, unless that is too long."""
        explicit = self.explicit(formula)
        return if_quick(1, factored, explicit) if factors.size(explicit) <= _LONGEST_EXPANDED else None

    def simplified(self, formula: Formula) -> Formula:
        """In the parameters if that is not much longer. A root's own equation may be used to shorten it."""
        formula = factored(formula) if factors.size(formula) <= 60 else formula
        if (explicit := self.expanded(formula)) is None:
            return formula
        forms = [explicit]
        for root in self.point.roots if factors.size(explicit) <= _LONGEST_ELIMINATED else ():
            if explicit.has(root.name):
                forms += if_quick(0.5, list, _rewritten(explicit, root)) or []
        best = min(forms, key=lambda form: factors.size(form) + 3 * form.has(*self.equations.stars))
        return best if factors.size(best) <= max(24, 1.5 * factors.size(formula)) else formula

    def candidates(self, tests: Iterable[Formula]) -> list[Formula]:
        """Formulas whose signs may decide those of the tests. Most are in the parameters alone."""
        found = []
        for test in tests:
            if test not in self._candidates:
                self._candidates[test] = self._deciding(test)
            found += self._candidates[test]
        return list(dict.fromkeys(found))

    def _deciding(self, test: Formula) -> list[Formula]:
        if (explicit := self.expanded(test)) is None:
            return []
        found = changing_factors(explicit)
        for root in reversed(self.point.roots):
            if explicit == root.name or (explicit.has(root.name) and root.formula is None):
                found += [root.name]
            for factor in [each for each in found if each.has(root.name) and factors.size(each) <= _LONGEST_ELIMINATED]:
                found += if_quick(0.5, _without, factor, root) or []
        return found

    @cached_property
    def discriminants(self) -> list[Formula]:
        """The factors that vanish where two roots meet."""
        found = []
        for root in self.point.roots:
            if coefficients(root.equation, root.name) and factors.size(root.equation) <= _LONGEST_ELIMINATED:
                found += if_quick(1, _without, root.equation.diff(root.name), root) or []
            elif root.equation.xreplace({root.name: sympy.S.Zero}) == 0:  # a root may come out of the one at zero
                found += changing_factors(root.equation.diff(root.name).xreplace({root.name: sympy.S.Zero}))
        return found

    def edges(self, candidates: Sequence[Formula]) -> list[Formula]:
        """Those candidates that can be written in the parameters, so written."""
        written = map(self.in_parameters, candidates)
        return [each for each in written if not (self.implicit and each.has(self.implicit.name))]


def _roots(root: Root, samples: Samples) -> np.ndarray:
    if parts := coefficients(root.equation, root.name):
        return polynomial_roots([samples(part) for part in parts])
    sizes = np.abs(samples(root.name))
    return scanned_roots(lambda x: samples.with_each(root.name, x, root.equation), sizes, bool(root.name.is_positive))


def _rewritten(formula: Formula, root: Root) -> Iterable[Formula]:
    """With the root's equation solved for each letter in turn, or used to lower the powers of the root."""
    for x in sorted(root.equation.free_symbols, key=str):
        parts = coefficients(root.equation, x)
        if parts and len(parts) > 1 and not any(parts[1:-1]):
            value = (-parts[-1] / parts[0]) ** sympy.Rational(1, len(parts) - 1)
            other = factored(formula.xreplace({x: value}))
            if not any(not power.exp.is_Integer for power in other.atoms(sympy.Pow) - formula.atoms(sympy.Pow)):
                yield other
    above, below = factors.fraction(formula)
    if all(coefficients(each, root.name) for each in (above, below, root.equation)):
        (above, below, equation), meanings = _shielded(above, below, root.equation)
        yield factored(
            (sympy.rem(above, equation, root.name) / sympy.rem(below, equation, root.name)).xreplace(meanings)
        )


def _shielded(*formulas: Formula) -> tuple[list[Formula], dict[Formula, Formula]]:
    pairs = [factors.shielded(each) for each in formulas]
    return [rational for rational, _ in pairs], {key: value for _, own in pairs for key, value in own.items()}


def _without(factor: Formula, root: Root) -> list[Formula]:
    """The factor vanishes at a root only where their resultant does. For a + b√D, the signs of a and b matter too."""
    parts = coefficients(root.equation, root.name)
    if not parts or not coefficients(factor, root.name):
        return []
    (own, equation), meanings = _shielded(factor, root.equation)
    found = [sympy.resultant(own, equation, root.name).xreplace(meanings), parts[0]]
    if len(parts) == 3 and len(rest := coefficients(sympy.prem(own, equation, root.name), root.name) or ()) == 2:
        slope, constant = (each.xreplace(meanings) for each in rest)
        found += [slope, 2 * parts[0] * constant - parts[1] * slope]
    elif factor == root.name:
        found += parts[1:]
    return [each for whole in found if factors_of(whole)[0] != 0 for each in changing_factors(whole)]

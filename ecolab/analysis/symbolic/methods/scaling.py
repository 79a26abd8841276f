"""Non-dimensionalisation. The ratio of any two terms of a sum is dimensionless, so each offers a scale.

As many independent ratios as there are variables, and time, are set to 1. The coefficients that are left are written
in as few groups as their exponents allow, which is Buckingham's theorem.
"""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, factored, factors_of, multiplied_out, sign_of, unnested
from ecolab.analysis.symbolic.printing import Printer
from ecolab.analysis.symbolic.samples import Samples
from ecolab.analysis.symbolic.translation import symbol
from ecolab.model.text.characters import canonical

_GROUP_NAMES = "αβγδεηκμνρσφχψω"
_MOST_CHOICES = 4
Chosen = Sequence[tuple[str, str, str]]  # the old letter, the new one, and the formula for it


class _Form(NamedTuple):
    scales: dict[Formula, Formula]  # of the variables and time
    sides: list[Formula]  # in the old variables' letters, and the groups'
    groups: dict[Formula, Formula]
    ratios: list[Formula]


def _combined(formula: Formula) -> Formula:
    whole = sympy.powsimp(unnested(sympy.expand_power_base(formula, force=True)), combine="exp", force=True)
    return whole.replace(lambda x: x.is_Pow and not x.exp.is_Atom, lambda x: x.base ** sympy.cancel(x.exp))


class _Scaler:
    def __init__(self, equations: Equations, lumped: bool, spread: bool = False) -> None:
        """If `lumped`, a sum such as γ + μ that multiplies one term counts as one parameter.

        If `spread`, brackets are multiplied out first, which may bring more terms together.
        """
        self.equations, self._lumped, self.lumps = equations, lumped, dict[Formula, Formula]()
        timed = not equations.is_map
        self.letters = [*equations.state, *([equations.t] if timed else [])]
        self._changing = [*equations.state, equations.t]
        own = zip(equations.state, equations.right_sides, equations.per_head, strict=True)
        sides = [side if f is None or not timed else x * sympy.Add(*self._per_head(side, x, f)) for x, side, f in own]
        self.sides = [self._tidied(multiplied_out(side) if spread else side) for side in sides]

    @staticmethod
    def _per_head(side: Formula, x: Formula, f: Formula) -> list[Formula]:
        terms = [term / x for term in sympy.Add.make_args(side)]
        return terms if all(x in sympy.Mul.make_args(term) for term in sympy.Add.make_args(side)) else [f]

    def _lump(self, formula: Formula) -> Formula:
        if not formula.has(sympy.Add) or not self._lumped:
            return formula
        number, parts = factors_of(formula)
        for base, power in parts:
            if base.is_Add:
                sign = -1 if self.equations.write.is_negative(base) else 1
                letter: Formula = symbol(f"lump {len(self.lumps)}", bool(sign_of(base)))
                self.lumps.setdefault(sign * base, letter)
                base = sign * self.lumps[sign * base]
            number *= base**power
        return number

    def _tidied(self, formula: Formula) -> Formula:
        """Terms that differ only in their parameters are gathered."""
        if not formula.has(*self._changing):
            return self._lump(formula)
        if formula.is_Atom or isinstance(formula, sympy.Piecewise):
            return formula
        if not formula.is_Add or not self._lumped:
            return formula.func(*map(self._tidied, formula.args))
        alike: dict[Formula, Formula] = {}
        for term in formula.args:
            coefficient, rest = term.as_independent(*self._changing, as_Add=False)
            alike[rest] = alike.get(rest, 0) + coefficient
        return sympy.Add(*(self._lump(coefficient) * self._tidied(rest) for rest, coefficient in alike.items()))

    def _degree(self, formula: Formula) -> int:
        return len(formula.free_symbols & {*self._changing})

    def _alike(self, formula: Formula) -> list[Formula]:
        """The parts that must have its dimensions, the plainest first."""
        parts = [value for value, _ in formula.args] if isinstance(formula, sympy.Piecewise) else formula.args
        return sorted(
            (p for p in parts if p != 0),
            key=lambda p: (self._degree(self._size(p)), p.could_extract_minus_sign(), str(p)),
        )

    def _size(self, formula: Formula) -> Formula:
        """A product of powers with the same dimensions."""
        if formula.is_Atom or not formula.free_symbols:
            return formula if formula.is_Symbol else abs(formula)
        if formula.is_Mul:
            return sympy.Mul(*map(self._size, formula.args))
        if formula.is_Pow:
            return (
                sympy.S.One if formula.exp.has(*self._changing) else _combined(self._size(formula.base) ** formula.exp)
            )
        if _keeps_dimensions(formula):
            return self._size(self._alike(formula)[0])
        return sympy.S.One

    def _ratios(self, formula: Formula) -> Iterator[Formula]:
        if formula.is_Atom:
            return
        if isinstance(formula, sympy.core.relational.Relational):
            yield from self._ratios(formula.lhs - formula.rhs)
            return
        for part in formula.args:
            yield from self._ratios(part)
        if _keeps_dimensions(formula):
            yield from (self._size(b) / self._size(a) for a, b in itertools.combinations(self._alike(formula), 2))
        elif formula.is_Pow and formula.exp.has(*self._changing):
            yield self._size(formula.exp)
        elif formula.is_Function and isinstance(formula, sympy.Expr):
            yield self._size(formula.args[0])

    def ratios(self) -> list[Formula]:
        """Each with the power 1 on its first letter; the best first."""
        equations, found = self.equations, []
        for x, side in zip(equations.state, self.sides, strict=True):
            step = 1 if equations.is_map else equations.t
            others = [each for each in sympy.Mul.make_args(side) if each.is_Add]
            terms = [side / others[0] * term for term in self._alike(others[0])] if len(others) == 1 else [side]
            found += [
                *self._ratios(side),
                *(self._size(t) * step / x for t in (self._alike(side) if side.is_Add else terms)),
            ]
        plain = []
        for ratio in map(_combined, found):
            powers = [power for power in self._powers(ratio) if power != 0]
            if powers and not (equations.is_map and ratio.has(equations.t)):
                plain.append(_combined(sympy.powdenest(ratio ** (1 / powers[0]), force=True)))
        return sorted(dict.fromkeys(plain), key=self._cost)

    def _powers(self, product: Formula) -> list[Formula]:
        return [sympy.S(product.as_powers_dict().get(x, 0)) for x in self.letters]

    def _cost(self, ratio: Formula) -> float:
        scale = ratio.xreplace(dict.fromkeys(self.letters, sympy.S.One))
        odd = sum(not sympy.S(power).is_Integer for power in sympy.S(scale).as_powers_dict().values())
        written = sympy.S(scale).xreplace({letter: lump for lump, letter in self.lumps.items()})
        risky = sum(not x.is_positive for x in sympy.S(scale).free_symbols) + sum(
            x.name in self.equations.letters.zero for x in written.free_symbols
        )
        count = len(sympy.S(scale).free_symbols) if self._degree(ratio) > 1 or ratio.has(self.equations.t) else 0
        own = min(len(sympy.S(scale).free_symbols), 2) or (0 if scale == 1 else 2.5)
        return 100 * risky + 10 * (self._degree(ratio) + odd) + (0 if ratio.has(self.equations.t) else own + count)

    def scaled(self, chosen: Sequence[Formula]) -> _Form:
        ratios, picked, rows = self.ratios(), [], list[list[Formula]]()
        for ratio in (*map(self._tidied, chosen), *ratios, *self.letters):
            if sympy.Matrix([*rows, self._powers(ratio)]).rank() > len(rows):
                picked.append(ratio.xreplace(dict.fromkeys(self.letters, sympy.S.One)))
                rows.append(self._powers(ratio))
        inverse = sympy.Matrix(rows).inv().tolist()
        sizes = [
            sympy.Mul(*(sympy.S(each) ** -power for each, power in zip(picked, row, strict=True))) for row in inverse
        ]
        scales = dict(zip(self.letters, map(_combined, sizes), strict=True))
        groups = _Groups()
        sides = []
        for x, side in zip(self.equations.state, self.sides, strict=True):
            unit = scales[x] / scales.get(self.equations.t, 1)
            coefficient, rest = self._split(side, scales, groups, unit)
            sides.append(groups.named(coefficient / unit) * rest)
        back = {letter: lump for lump, letter in self.lumps.items()}
        return _Form(
            {x: scale.xreplace(back) for x, scale in scales.items()},
            sides,
            {letter: group.xreplace(back) for letter, group in groups.found.items()},
            [ratio.xreplace(back) for ratio in ratios if self._degree(ratio) == 1],
        )

    def _split(
        self, formula: Formula, scales: Mapping[Formula, Formula], groups: "_Groups", wanted: Formula = None
    ) -> tuple[Formula, Formula]:
        """A product of parameters, `wanted` by choice, and the scaled formula that it multiplies."""

        def whole(part: Formula, unit: Formula = 1) -> Formula:
            coefficient, rest = self._split(part, scales, groups, unit)
            return groups.named(coefficient / unit) * rest

        def unit_of(part: Formula) -> Formula:
            return _combined(sympy.S(self._size(part).xreplace({x: scales.get(x, 1) for x in self._changing})))

        if formula in self._changing:
            return scales.get(formula, sympy.S.One), formula
        if formula.is_Atom:
            return formula, sympy.S.One
        if formula.is_Mul:
            pairs = [
                self._split(factor, scales, groups, wanted and wanted / unit_of(formula / factor))
                for factor in formula.args
            ]
            return sympy.Mul(*(pair[0] for pair in pairs)), sympy.Mul(*(pair[1] for pair in pairs))
        if formula.is_Pow and not formula.exp.has(*self._changing):
            coefficient, rest = self._split(formula.base, scales, groups)
            return _combined(coefficient**formula.exp), rest ** whole(formula.exp)
        if not _keeps_dimensions(formula):
            return sympy.S.One, formula.func(*map(whole, formula.args))
        units = [sympy.S(unit_of(part)) for part in self._alike(formula)]
        unit = max(
            units, key=lambda each: (all(x.is_positive for x in each.free_symbols), each == wanted, units.count(each))
        )
        if not all(x.is_positive for x in unit.free_symbols) and not formula.is_Add:
            unit = sympy.S.One
        if not isinstance(formula, sympy.Piecewise):
            return unit, formula.func(
                *(whole(part, unit) for part in sorted(formula.args, key=lambda p: (self._degree(p), str(p))))
            )

        def test(relation: Formula) -> Formula:
            own = relation is not sympy.true and unit_of(relation.lhs - relation.rhs)
            return relation.func(whole(relation.lhs, own), whole(relation.rhs, own)) if own else relation

        return unit, sympy.Piecewise(*((whole(value, unit), test(relation)) for value, relation in formula.args))


def _keeps_dimensions(formula: Formula) -> bool:
    return isinstance(formula, sympy.Add | sympy.Min | sympy.Max | sympy.Abs | sympy.Piecewise)


class _Groups:
    """Names each coefficient, unless it is a product of powers of those that have names."""

    def __init__(self) -> None:
        self.found: dict[Formula, Formula] = {}
        self._random, self._values = np.random.default_rng(0), dict[Formula, np.ndarray]()

    def _logarithm(self, formula: Formula) -> np.ndarray:
        for x in sorted(formula.free_symbols - self._values.keys(), key=str):
            self._values[x] = self._random.uniform(0.5, 2, 60)
        return np.log(np.abs(Samples(self._values)(formula)))

    def named(self, coefficient: Formula) -> Formula:
        coefficient = _combined(sympy.S(coefficient))
        if not coefficient.free_symbols:
            return coefficient
        sign = -1 if coefficient.as_coeff_Mul()[0] < 0 else 1
        own = self._logarithm(coefficient)
        known = np.array([*map(self._logarithm, self.found.values()), np.ones(len(own))]).T
        powers = np.linalg.lstsq(known, own, rcond=None)[0]
        if np.abs(known @ powers - own).max() < 1e-9:
            exact = [sympy.Rational(power).limit_denominator(12) for power in powers[:-1].tolist()]
            number = _combined(
                coefficient / sympy.Mul(*(g**k for g, k in zip(self.found.values(), exact, strict=True)))
            )
            if not number.free_symbols:
                return number * sympy.Mul(*(g**k for g, k in zip(self.found, exact, strict=True)))
        letter = symbol(f"group {len(self.found)}", sign_of(sign * coefficient) > 0)
        self.found[letter] = sign * coefficient
        return sign * letter


def _best(equations: Equations, chosen: Sequence[Formula]) -> _Form:
    best = min(
        (_Scaler(equations, lumped).scaled(chosen) for lumped in (True, False)), key=lambda form: len(form.groups)
    )
    if len(best.groups) > 1 and all(side.is_polynomial(*equations.state) for side in equations.right_sides):
        spread = _Scaler(equations, lumped=True, spread=True).scaled(chosen)
        if len(spread.groups) < len(best.groups) and all(sign_of(factored(x)) == 1 for x in spread.scales.values()):
            best = spread
    used = [x for x in equations.parameters if any(side.has(x) for side in equations.right_sides)]
    if chosen or not used or len(best.groups) < len(used):
        return best
    ones = dict.fromkeys(best.scales, sympy.S.One)  # no scale removes a parameter, so it stays as it was typed
    return _Form(ones, list(equations.right_sides), {x: x for x in used}, best.ratios)


def _new_names(equations: Equations, chosen: Chosen) -> dict[str, str]:
    names, letters = {old: new for old, new, _ in chosen}, equations.letters
    variables = equations.model.variables
    short = next((own for own in ("uvw", "xyz") if all(letters.fresh([x]) == x for x in own[: len(variables)])), "")
    for k, variable in enumerate(variables):
        numbered = len(variables) > len(short) or variable[-1].isdigit()
        wanted = [f"{stem}{k + 1}" for stem in "uxyw"] if numbered else [short[k], *"uvwxyz"]
        names.setdefault(variable, letters.fresh(wanted, names.values()))
    return {"t": letters.fresh(["τ", "s"], names.values())} | names


def scaled(equations: Equations, chosen: Chosen = ()) -> results.Scaled:
    """The letters that are not `chosen` get the scales that books usually take."""
    letters, write = equations.letters, equations.write
    wanted = [_combined(equations.read(text)) for _, _, text in chosen]
    form, names = _best(equations, wanted), _new_names(equations, chosen)
    spellings = {canonical(old): new for old, new in names.items() if old != "t"}
    drafts = " ".join(map(Printer({}, [*equations.state, equations.t], Samples({})), form.sides)) + " "
    groups = dict(sorted(form.groups.items(), key=lambda item: len(re.split(rf"{item[0].name}\b", drafts)[0])))
    for letter, group in groups.items():
        spellings[letter.name] = (
            write(group) if group.is_Symbol else letters.fresh(_GROUP_NAMES, [*spellings.values(), *names.values()])
        )
    rewrite = Printer(spellings, [*equations.state, equations.t], Samples({}))
    olds = dict(zip((*equations.model.variables, "t"), (*equations.state, equations.t), strict=True))
    offered = {
        old: [write(each) for each in form.ratios if each.has(x) and sign_of(each / x) > 0] for old, x in olds.items()
    }
    return results.Scaled(
        equations=tuple(map(rewrite, form.sides)),
        variables={names[old]: write(x / form.scales[x]) for old, x in olds.items() if old != "t"},
        parameters={spellings[letter.name]: write.short(group) for letter, group in groups.items()},
        time=write(1 / form.scales.get(equations.t, sympy.S.One)),
        time_name=names["t"],
        fewest=len((_best(equations, ()) if chosen else form).groups),
        choices={old: tuple(own[:_MOST_CHOICES]) for old, own in offered.items() if own},
        signed=tuple(write(scale) for scale in form.scales.values() if sign_of(factored(scale)) != 1),
    )

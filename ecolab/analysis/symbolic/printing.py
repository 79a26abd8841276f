"""sympy's formulas as model text, in the form that a book would print."""

import itertools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache

import numpy as np
import sympy

from ecolab.analysis.algebra.conditions import Inequality
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, factors_of
from ecolab.analysis.symbolic.samples import Samples
from ecolab.model.text.characters import NAME, NUMBER

_NAMES = {"log": "ln", "Abs": "abs", "Min": "min", "Max": "max"}
_WORD = re.compile(f"{NUMBER}|{NAME}")
_LONGEST_TIDIED = 150  # letters and numbers

_sorting_key = lru_cache(maxsize=8192)(str)


def _number(value: Formula) -> str:
    if value.is_Integer and abs(value) < 10**7:
        return str(value)
    if not value.is_Integer and (value.q <= 4 or (10**12 % value.q and max(value.q, abs(value.p)) < 10**5)):
        return f"{value.p}/{value.q}"
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


@lru_cache(maxsize=1024)
def _with_a_power(polynomial: Formula) -> list[Formula]:
    """As a square or a cube of a sum, and one or two terms more: a + (a + b)³."""
    terms, letters = polynomial.args, sorted(polynomial.free_symbols, key=str)
    if not 4 <= len(terms) <= 7 or sum(term.has(sympy.Pow) for term in terms) < 2 or not polynomial.is_polynomial():
        return []
    primes = dict(zip(letters, sympy.primerange(11, 999), strict=False))
    values = {term: sympy.S(term.xreplace(primes)) for term in terms}
    found = []
    for spare in (own for count in (1, 2) for own in itertools.combinations(terms, count) if len(terms) - count > 2):
        value = abs(sympy.Add(*(values[term] for term in terms if term not in spare)))  # quicker than factorising
        if value.is_Integer and any(sympy.integer_nthroot(value, power)[1] for power in (2, 3)):
            found.append(sympy.Add(*spare, factored(polynomial - sympy.Add(*spare))))
    return found


class Printer:
    def __init__(self, spellings: Mapping[str, str], variables: Collection[Formula], usual: Samples) -> None:
        """`variables` stand last in a product. A bracket is turned so that it is positive at the `usual` values."""
        self._spellings, self._usual = spellings, usual
        self._texts, self._shortest = (
            dict[Formula, str](),
            dict[Formula, Formula](),
        )  # the same parts come again and again
        self._variables = {x: place for place, x in enumerate(variables, start=1)}

    def at(self, usual: Samples) -> "Printer":
        return Printer(self._spellings, self._variables, usual)

    def with_variable(self, x: Formula, usual: float | None = None) -> "Printer":
        samples = self._usual if usual is None else self._usual.with_values(x, np.array([usual]))
        return Printer(self._spellings, [*self._variables, x], samples)

    def __call__(self, formula: Formula) -> str:
        """As it stands."""
        formula = sympy.S(formula)
        if formula not in self._texts:
            self._texts[formula] = self._text(formula)
        return self._texts[formula]

    def _text(self, formula: Formula) -> str:
        if formula.is_Rational:
            return _number(formula)
        if not formula.is_Add:
            return self._product(formula)
        order = sorted(
            formula.args, key=lambda term: (self._degree(term), not term.is_number, len(term.args), _sorting_key(term))
        )
        terms = sorted((self._product(term, in_a_sum=True) for term in order), key=lambda term: term.startswith("-"))
        radicals_last = sorted(terms, key=lambda term: "sqrt(" in term)
        return self.sum(terms if radicals_last[0].startswith("-") else radicals_last)

    def sum(self, terms: Sequence[str]) -> str:
        return terms[0] + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])

    def times(self, coefficient: Formula, rest: str) -> str:
        text = self.short(coefficient)
        sign, text = ("-", self.short(-coefficient)) if text.startswith("-") else ("", text)
        outside = text
        while "(" in outside:
            outside = re.sub(r"\([^()]*\)", "", outside)
        is_compound = any(sign in outside for sign in "+-/")
        return sign + (rest if text == "1" else f"({text}) {rest}" if is_compound else f"{text} {rest}")

    def rows(self, matrix: Sequence[Sequence[Formula]]) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(map(self.short, row)) for row in matrix)

    def polynomial(self, parts: Sequence[Formula], x: Formula) -> str:
        """By falling powers."""
        powers = range(len(parts) - 1, -1, -1)
        terms = [
            self._product(factors.product(number, [*own, (x, k)])) if k else self.short(part)
            for part, k in zip(parts, powers, strict=True)
            for number, own in [factors_of(part)]
            if number != 0
        ]
        return self.sum(terms)

    def shortest(self, formula: Formula) -> Formula:
        formula = sympy.S(formula)
        if formula not in self._shortest:
            self._shortest[formula] = self._shortest_form(formula)
        return self._shortest[formula]

    def _shortest_form(self, formula: Formula) -> Formula:
        if formula.is_Atom or factors.size(formula) > _LONGEST_TIDIED:
            return formula
        number, parts = factors_of(formula)
        grouped = [(self._grouped(base), power) for base, power in parts]
        forms = [factors.product(number, grouped), formula]
        sums = [k for k, (base, power) in enumerate(parts) if base.is_Add and power == 1]
        for k in sums if factors.size(forms[0]) < 30 else ():  # K (1 - E/r), and 1 - 1/r
            rest = factors.product(number, grouped[:k] + grouped[k + 1 :])
            for lead in parts[k][0].args if len(parts[k][0].args) == 2 else ():
                if not (lead.is_number or (rest * lead).has(*lead.free_symbols)):
                    own, others = (rest * lead).as_coeff_Mul(rational=True)
                    spread = sympy.Add(*(term / lead for term in parts[k][0].args))
                    forms.append(factors.product(own, [(others, 1), (spread, 1)]))
        if formula.is_Add:
            forms.append(sympy.Add(*map(factored, formula.args)))
        return min(forms, key=self.length)

    def short(self, formula: Formula) -> str:
        return self(self.shortest(formula))

    def length(self, formula: Formula) -> float:
        """Each letter and number counts 1, and each bracket and fraction a little."""
        text = self(formula)
        words, minus = _WORD.findall(text), text.count("(-") + text.startswith("-")
        return len(words) - 0.5 * words.count("1") + 0.4 * text.count("(") + 0.45 * text.count("/") + 0.8 * minus

    def _grouped(self, polynomial: Formula) -> Formula:
        """Collected in whichever letter makes it shortest."""
        if not polynomial.is_Add or not 2 < len(polynomial.args) <= 16:
            return polynomial
        forms = [polynomial, *_with_a_power(polynomial)]
        for x in sorted(polynomial.free_symbols, key=str):
            if parts := coefficients(polynomial, x):
                terms = (factors.product(n, [*own, (x, k)]) for k, (n, own) in enumerate(map(factors_of, parts[::-1])))
                forms.append(sympy.Add(*terms))
        return min(forms, key=self.length)

    def inequality(
        self, positive: Formula, sign_of: Callable[[Formula], int], first: Formula = None, split: bool = True
    ) -> Inequality:
        """It may be solved for a letter, `first` by choice, whose coefficient's sign is known."""
        if not split or factors.size(positive) > _LONGEST_TIDIED:
            return Inequality(self.short(positive), ">", "0")
        left, way, right = self.sides(positive, sign_of, first)
        return Inequality(self(left), ">" if way > 0 else "<", self(right))

    def sides(
        self, formula: Formula, sign_of: Callable[[Formula], int], first: Formula
    ) -> tuple[Formula, int, Formula]:
        """Two sides whose difference, times the sign between them, has the sign of the formula."""
        rational, meanings = factors.shielded(formula)
        terms = sympy.Add.make_args(sympy.expand(rational))
        gains = sympy.Add(*(term for term in terms if not term.could_extract_minus_sign()))
        losses = sympy.Add(*(-term for term in terms if term.could_extract_minus_sign()))
        seems_solved = any(a.is_Symbol and b.has(a) for a, b in ((gains, losses), (losses, gains)))  # c > m + c D
        forms = [(float(seems_solved), gains, 1, losses)]
        is_long = len(terms) > 2 and factors.size(formula) > 5
        for x in sorted(rational.free_symbols, key=lambda x: str(meanings.get(x, x))) if len(terms) <= 16 else ():
            parts = coefficients(rational, x)
            if parts and len(parts) > 1 and not any(parts[1:-1]):
                power, is_first = x ** (len(parts) - 1), (x == first and is_long) or len(formula.free_symbols) == 1
                way = -1 if self(factored(-parts[-1]).xreplace(meanings)).startswith("-") else 1
                forms.append((0.1 - is_first, way * parts[0] * power, way, -way * parts[-1]))
                if way := sign_of(parts[0].xreplace(meanings)):
                    is_moved = parts[0].is_number and not factors.sign_of(parts[-1]) and len(terms) > 3
                    cost = -2.5 if is_first else 0.2 - (is_long and not is_moved)  # not γ < β (1 − p) − μ
                    forms.append((cost, power, way, -parts[-1] / parts[0]))
        own = [
            (c, self.shortest(a.xreplace(meanings)), way, self.shortest(b.xreplace(meanings))) for c, a, way, b in forms
        ]
        _, left, way, right = min(own, key=lambda form: form[0] + self.length(form[1]) + self.length(form[3]))

        def rank(side: Formula) -> tuple[object, ...]:
            """The same whichever way round they come, so that an inequality and its opposite look alike."""
            is_alone = side.is_Symbol and len(terms) > 2
            places = [k for k, name in enumerate(self._spellings) if name in {x.name for x in side.free_symbols}]
            return bool(side.is_number), not is_alone, first not in side.free_symbols, -self.length(side), places

        if (right.is_Symbol and (-left).is_Symbol) or (left.is_Symbol and (-right).is_Symbol):  # a + d < 0, not −a > d
            sign = 1 if left.is_Symbol else -1
            return sign * (left - right), sign * way, sympy.S.Zero
        if right.is_number and self(left).startswith("-"):
            return -left, -way, -right
        if left.is_number and self(right).startswith("-"):
            return -right, way, -left
        return (left, way, right) if rank(left) <= rank(right) else (right, -way, left)

    def _degree(self, term: Formula) -> float:
        powers = term.as_powers_dict().items()
        return sum(
            abs(p) if p.is_number else 1
            for base, p in powers
            if base.free_symbols & self._variables.keys()
            for p in [sympy.S(p)]
        )

    def is_negative(self, formula: Formula) -> bool:
        if sign := factors.sign_of(formula, or_zero=True):
            return sign < 0
        if self._usual.knows(formula):
            return bool(np.sum(self._usual.sign(formula)) < 0)
        return False

    def _product(self, formula: Formula, in_a_sum: bool = False) -> str:
        number, rest = formula.as_coeff_Mul(rational=True)
        above, below, exponent = list[tuple[Formula, Formula]](), list[tuple[Formula, Formula]](), sympy.S.Zero
        radicals: dict[Formula, Formula] = {}
        for factor in sympy.Mul.make_args(rest):
            base, power = factor.as_base_exp()
            if base is sympy.E:
                exponent += power
                continue
            if power.is_Rational and power.q > 1 and (abs(power.p) == 1 or (power.q == 2 and base.is_Symbol)):
                root = sympy.Rational(1, power.q)
                radicals[root] = radicals.get(root, 1) * base ** sympy.sign(power)
                power -= root * sympy.sign(power)
            if base != 1 and power != 0:
                if base.is_Add and power.is_Integer and self.is_negative(base):
                    base, number = -base, number * (-1) ** power
                (below if power.is_number and power < 0 else above).append(
                    (base, abs(power) if power.is_number else power)
                )
        if sympy.S.Half in radicals and number.q > 1 and radicals[sympy.S.Half].as_coeff_Mul()[0] == number.q:
            radicals[sympy.S.Half], number = radicals[sympy.S.Half] / number.q**2, sympy.Integer(number.p)
        for power, base in radicals.items():
            (below if base.is_Pow and base.exp == -1 else above).append(
                (1 / base if base.is_Pow and base.exp == -1 else base, power)
            )
        for parts in (above, below) if number < 0 and not in_a_sum else ():  # a bracket takes the minus sign if it can
            for k, (base, power) in enumerate(parts):
                if number < 0 and power == 1 and base.is_Add and any(x.could_extract_minus_sign() for x in base.args):
                    parts[k], number = (-base, power), -number
        top, bottom = ([self._power(*part) for part in sorted(parts, key=self._place)] for parts in (above, below))
        top += [f"exp({self.short(exponent)})"] if exponent != 0 else []
        is_decimal = "/" not in _number(abs(number)) or number.q > 10**4
        if is_decimal and number.p in (1, -1) and number.q < 10**7:  # N/1000, not 0.001 N
            is_decimal = False
        p, q = (abs(number), 1) if is_decimal else (sympy.Integer(abs(number.p)), number.q)
        top, bottom = [_number(p), *top] if p != 1 or not top else top, [str(q), *bottom] if q != 1 else bottom
        if len(top) == 1 and not bottom and number > 0 and len(above) == 1 and above[0][1] == 1 and above[0][0].is_Add:
            return self(above[0][0])
        divisor = "" if not bottom else f"/{bottom[0]}" if len(bottom) == 1 else f"/({_joined(bottom)})"
        return ("-" if number < 0 else "") + _joined(top) + divisor

    def _place(self, part: tuple[Formula, Formula]) -> tuple[object, ...]:
        base, power = part
        changes = max((self._variables.get(x, 0) for x in base.free_symbols | power.free_symbols), default=0)
        name = self._spellings.get(base.name, base.name) if base.is_Symbol else _sorting_key(base)
        return (
            not (base.is_number and power.is_number),
            not (base.is_Symbol and power.is_Integer),
            changes,
            name.isascii(),
            name.lower(),
        )

    def _power(self, base: Formula, power: Formula) -> str:
        if power == sympy.S.Half:
            return f"sqrt({self.short(base)})"
        text = self._atom(base)
        return text if power == 1 else f"{text}^{self._atom(power)}"

    def _atom(self, formula: Formula) -> str:
        if formula.is_Symbol:
            return self._spellings.get(formula.name, formula.name)
        if formula is sympy.pi:
            return "pi"
        if isinstance(formula, sympy.Piecewise):
            *cases, (last, _) = formula.args
            text = self(last)
            for value, test in reversed(cases):
                text = (
                    f"if({self(test.lts)} {'<' if test.rel_op in '<>' else '<='} {self(test.gts)}, "
                    f"{self(value)}, {text})"
                )
            return text
        if (formula.is_Function and not isinstance(formula, sympy.exp)) or isinstance(formula, sympy.Min | sympy.Max):
            name = type(formula).__name__
            return f"{_NAMES.get(name, name)}({', '.join(map(self.short, formula.args))})"
        if formula.is_Atom and not formula.is_Rational and formula is not sympy.E:
            raise ValueError(f"{formula} has no spelling")
        if not (formula.is_Add or formula.is_Mul or formula.is_Pow or formula.is_Atom or formula.is_Function):
            raise ValueError(f"{type(formula)} has no spelling")
        text = self(formula)
        return text if formula.is_Rational and text.replace(".", "").isdigit() else f"({text})"


def _joined(parts: list[str]) -> str:
    return parts[0] + "".join((" * " if part[0].isdigit() else " ") + part for part in parts[1:])

"""Factors and their signs. A call or an odd power counts as one more letter, so that exp(r - a N) stays whole."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import sympy

Formula = Any  # sympy's


@lru_cache(maxsize=4096)
def _letter_for(part: Formula) -> Formula:
    return sympy.Dummy()


@lru_cache(maxsize=4096)
def shielded(formula: Formula) -> tuple[Formula, dict[Formula, Formula]]:
    """A rational function, and what its new letters stand for."""
    meanings = {}

    def letter(part: Formula) -> Formula:
        meanings[_letter_for(part)] = part
        return _letter_for(part)

    def shield(part: Formula) -> Formula:
        if part.is_Atom:
            return part
        if part.is_Add or part.is_Mul:
            return part.func(*map(shield, part.args))
        if not (part.is_Pow or isinstance(part, sympy.exp)):
            return letter(part)
        base, exponent = part.as_base_exp()
        whole = exponent.as_coeff_Add()[0] if part.is_Pow else sympy.S.Zero
        whole = whole if whole.is_Integer else sympy.Integer(int(whole)) if whole.is_Rational else sympy.S.Zero
        if exponent == whole:
            return shield(base) ** whole
        times, rest = (exponent - whole).as_coeff_Mul(rational=True)
        if rest.is_Add and rest.could_extract_minus_sign():
            times, rest = -times, -rest
        if base is sympy.E:  # exp(-λ t) is the letter, since most exponentials decay
            times, rest = -times, -rest
        return letter(base ** (rest / times.q)) ** times.p * (shield(base) ** whole if whole else 1)

    return shield(sympy.S(formula)), meanings


@lru_cache(maxsize=4096)
def _irreducible_parts(polynomial: Formula) -> Formula:
    """Most are linear in some letter, and then a greatest common divisor does the work of Wang's algorithm."""
    if not polynomial.is_Add:
        return sympy.factor(polynomial) if polynomial.has(sympy.Add) else polynomial
    ring, whole = sympy.sring(polynomial, domain=sympy.QQ) if not polynomial.has(sympy.pi, sympy.E) else (None, None)
    if ring is None or not ring.ngens or not whole:
        return sympy.factor(polynomial)
    powers = tuple(map(min, zip(*whole.keys(), strict=True))) if len(whole) > 1 else next(iter(whole))
    result, left = ring({powers: 1}).as_expr(), [whole.quo_term((powers, sympy.QQ(1)))]
    while left:
        part = left.pop()
        linear = next((x for x, degree in zip(ring.gens, part.degrees(), strict=True) if degree == 1), None)
        if linear is None:
            result *= sympy.factor(part.as_expr())
        elif (common := part.diff(linear).gcd(part - linear * part.diff(linear))).is_ground:
            size, plain = part.as_expr().primitive()
            result *= (
                sympy.Mul(-size, -plain, evaluate=False) if plain.could_extract_minus_sign() else _apart(size, plain)
            )
        else:
            left += [common, part.quo(common)]
    return result


def _apart(number: Formula, formula: Formula) -> Formula:
    return formula if number == 1 else sympy.Mul(number, formula, evaluate=False)


@lru_cache(maxsize=4096)
def factors_of(formula: Formula) -> tuple[Formula, tuple[tuple[Formula, int], ...]]:
    """A number, and each irreducible factor with its power."""
    rational, meanings = shielded(formula)
    number, powers = sympy.S.One, dict[Formula, int]()
    has_fractions = any(power.exp < 0 for whole in rational.atoms(sympy.Add) for power in whole.atoms(sympy.Pow))
    for part in sympy.Mul.make_args(sympy.together(rational) if has_fractions else rational):
        base, power = part.as_base_exp() if part.is_Pow else (part, 1)
        for each in sympy.Mul.make_args(_irreducible_parts(base)):
            inner, times = each.as_base_exp() if each.is_Pow else (each, 1)
            if inner.is_Rational:
                number *= inner ** (times * power)
                continue
            if inner.could_extract_minus_sign():
                inner, number = -inner, number * (-1) ** (times * power)
            powers[inner] = powers.get(inner, 0) + int(times * power)
    if number == 0:
        return number, ()
    return number, tuple((base.xreplace(meanings), power) for base, power in powers.items() if power)


def product(number: Formula, factors: Iterable[tuple[Formula, Any]]) -> Formula:
    """Without multiplying the number into a lone sum."""
    rest = sympy.Mul(*(base**power for base, power in factors))
    return _apart(number, rest) if rest.is_Add and number != 0 else number * rest


def factored(formula: Formula) -> Formula:
    return product(*factors_of(formula))


def is_zero(formula: Formula) -> bool:
    return bool(factors_of(formula)[0] == 0)


def fraction(formula: Formula) -> tuple[Formula, Formula]:
    number, factors = factors_of(formula)
    return product(number, (f for f in factors if f[1] > 0)), product(1, ((b, -p) for b, p in factors if p < 0))


def multiplied_out(formula: Formula) -> Formula:
    rational, meanings = shielded(formula)
    return sympy.expand(rational).xreplace(meanings)


def unnested(formula: Formula) -> Formula:
    """(x^(1/b))^b is x wherever the inner power is real."""
    return formula.replace(
        lambda part: part.is_Pow and part.base.is_Pow and not part.base.exp.is_number,
        lambda part: part.base.base ** sympy.expand(part.base.exp * part.exp),
    )


def coefficients(formula: Formula, x: Formula) -> list[Formula] | None:
    """By falling powers, if it is a polynomial in x."""
    rational, meanings = shielded(formula)
    if any(part.has(x) for part in meanings.values()) or not rational.is_polynomial(x):
        return None
    by_power: dict[int, list[Formula]] = {}
    for term in sympy.Add.make_args(sympy.expand(rational)):
        coefficient, power = term.as_coeff_exponent(x)
        by_power.setdefault(int(power), []).append(coefficient)
    return [sympy.Add(*by_power.get(k, ())).xreplace(meanings) for k in range(max(by_power), -1, -1)]


@lru_cache(maxsize=16384)
def size(formula: Formula) -> int:
    return 1 if formula.is_Atom else sum(map(size, formula.args))


@lru_cache(maxsize=8192)
def sign_of(formula: Formula, or_zero: bool = False) -> int:
    """1 or −1 if its form shows it, and otherwise 0. With `or_zero`, 1 means only that it is never negative."""
    if formula.is_number:
        value = complex(formula) if formula.is_finite else math.nan
        return (
            int(math.copysign(1, value.real)) if value.imag == 0 and (value.real or or_zero) and value == value else 0
        )
    if formula.is_Symbol:
        return int(bool(formula.is_positive or (or_zero and formula.is_nonnegative)))
    if formula.is_Mul:
        return math.prod(sign_of(factor, or_zero) for factor in formula.args)
    if formula.is_Pow:
        base = sign_of(formula.base, or_zero)
        return base if formula.exp.is_odd else int(base == 1 or or_zero or bool(base and formula.exp.is_even))
    if formula.is_Add:
        signs = {sign_of(term, True) for term in formula.args}
        return signs.pop() if len(signs) == 1 and (or_zero or any(map(sign_of, formula.args))) else 0
    if isinstance(formula, sympy.Min | sympy.Max):
        signs = {sign_of(part, or_zero) for part in formula.args}
        return signs.pop() if len(signs) == 1 else 0
    return int(isinstance(formula, sympy.exp | sympy.cosh) or (or_zero and isinstance(formula, sympy.Abs)))


def changing_factors(formula: Formula) -> list[Formula]:
    """The factors whose sign is not plain, with those that decide the sign of a logarithm or the size of a power."""
    found = [base for base, _ in factors_of(formula)[1] if not sign_of(base)]
    for part in [part for base in found for part in shielded(base)[1].values()]:
        if isinstance(part, sympy.log) or (part.is_Pow and not part.exp.is_number):
            found += changing_factors(part.args[0] - 1)
            found += [x - 1 for x in sorted(part.exp.free_symbols, key=str)] if part.is_Pow else []
        elif isinstance(part, sympy.exp):
            found += changing_factors(part.args[0])
    return [piece for factor in found for piece in _with_surds(factor)]


def _with_surds(factor: Formula) -> list[Formula]:
    """r² − 2r − 5 changes sign where r − (1 + √6) does."""
    if len(factor.free_symbols) != 1:
        return [factor] if factor.free_symbols else []
    (x,) = factor.free_symbols
    parts = coefficients(factor, x)
    if not parts or len(parts) != 3 or not all(part.is_Rational for part in parts):
        return [factor]
    return [x - root for root in sympy.roots(factor, x) if root.is_real and not (x.is_positive and root < 0)]

"""The integrals in time that a course needs, from a short table, and what they do as time goes on."""

from typing import NamedTuple

import sympy

from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, sign_of
from ecolab.analysis.symbolic.time_limit import if_quick

_SPELLED = (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.atan, sympy.sinh, sympy.cosh, sympy.tanh)


def _terms(formula: Formula) -> list[Formula]:
    spread = sympy.expand(formula, power_exp=False, power_base=False, log=False, deep=False)
    terms = sympy.Add.make_args(spread)
    return [sympy.powsimp(formula)] if len(terms) == 1 else [part for term in terms for part in _terms(term)]


def _slope(formula: Formula, t: Formula) -> Formula | None:
    return None if formula.diff(t).has(t) else factored(formula.diff(t))


def _from_the_table(term: Formula, t: Formula) -> Formula | None:
    """A power of t, times an exponential, times a sine or a cosine, by parts."""
    constant, rest = term.as_independent(t, as_Add=False)
    power, exponent, waves = 0, sympy.S.Zero, []
    for factor in sympy.Mul.make_args(rest):
        base, times = factor.as_base_exp()
        if base == t and times.is_Integer and times > 0:
            power += int(times)
        elif base is sympy.E:
            exponent += times
        elif isinstance(factor, sympy.sin | sympy.cos):
            waves.append(factor)
        elif factor != 1:
            return None
    a, w = _slope(exponent, t), _slope(waves[0].args[0], t) if waves else sympy.S.Zero
    if a is None or w is None or len(waves) > 1:
        return None
    wave = waves[0] if waves else sympy.S.One
    if a == 0 and w == 0:
        return term * t / (power + 1)
    first = sympy.exp(exponent) * ((a * wave - wave.diff(t)) / (a * a + w * w) if waves else 1 / a)
    later = antiderivative(power * t ** (power - 1) * first, t) if power else 0
    return None if later is None else constant * (t**power * first - later)


def _by_sympy(term: Formula, t: Formula) -> Formula | None:
    if any(call.args[0].has(sympy.sin, sympy.cos) for call in term.atoms(sympy.exp)):  # hopeless, and slow to say so
        return None
    if any(
        part.is_Add and part.has(sympy.sin, sympy.cos) for part in sympy.preorder_traversal(term.as_numer_denom()[1])
    ):
        return None  # its arctangents would jump at every half period
    found = if_quick(1, lambda: sympy.integrate(term, t, conds="none"))
    if found is None or found.has(sympy.Integral, sympy.I, sympy.Piecewise, sympy.RootSum):
        return None
    return found if all(isinstance(call, _SPELLED) for call in found.atoms(sympy.Function)) else None


def antiderivative(formula: Formula, t: Formula) -> Formula | None:
    total = sympy.S.Zero
    for term in _terms(sympy.S(formula)):
        if (own := _from_the_table(term, t)) is None and (own := _by_sympy(term, t)) is None:
            return None
        total += own
    return total


def from_zero(formula: Formula, t: Formula) -> Formula | None:
    if (found := antiderivative(formula, t)) is None:
        return None
    start = found.subs(t, 0)
    return None if start.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) else found - start


class Trend(NamedTuple):
    """What a function of time does in the long run."""

    drift: Formula  # it goes to infinity with this sign, unless this is zero
    constant: Formula
    waves: bool


def trend_of(formula: Formula, t: Formula) -> Trend | None:
    drifts, constant, waves = dict[Formula, Formula](), sympy.S.Zero, False
    for term in _terms(formula):
        size, rest = term.as_independent(t, as_Add=False)
        rates = [_slope(call.args[0], t) for call in sympy.Mul.make_args(rest) if isinstance(call, sympy.exp)]
        if rest == 1 or size == 0:
            constant += size
        elif isinstance(rest, sympy.sin | sympy.cos) and _slope(rest.args[0], t) is not None:
            waves = True
        elif len(coefficients(rest, t) or ()) > 1 or (isinstance(rest, sympy.log) and _slope(rest.args[0], t)):
            order = sympy.degree(rest, t) if rest.is_polynomial(t) else sympy.S.Zero
            drifts[order] = drifts.get(order, 0) + size
        elif rest.is_Pow and not (rest.base / t).has(t) and not rest.exp.has(t) and len(_terms(formula)) == 1:
            if sign_of(rest.base) <= 0 or sign_of(rest.exp) <= 0:
                return None
            drifts[sympy.S.One] = size
        elif isinstance(rest, sympy.exp) and rates[0] is not None and sign_of(rates[0]) > 0 and sympy.oo not in drifts:
            drifts[sympy.oo] = size  # it outgrows every power
        elif not (len(rates) == 1 and rates[0] is not None and sign_of(rates[0]) < 0):
            return None
    return Trend(factored(drifts[max(drifts)]) if drifts else sympy.S.Zero, factored(constant), waves)

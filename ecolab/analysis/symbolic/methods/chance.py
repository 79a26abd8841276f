"""Waiting times and the master equation, in letters."""

from collections.abc import Iterator
from dataclasses import replace

import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, is_zero, sign_of
from ecolab.analysis.symbolic.methods.integrals import from_zero, trend_of
from ecolab.analysis.symbolic.time_limit import if_quick
from ecolab.analysis.symbolic.translation import symbol


def _in_season(equations: Equations, wait: results.Wait, rate: Formula) -> results.Wait:
    """A constant rate for the first part of each period, and none for the rest: the periods form a geometric series."""
    t, write = equations.t, equations.write
    (level, test), (otherwise, _) = rate.args
    laps = test.lts.atoms(sympy.floor)
    if otherwise != 0 or level.has(t) or test.gts.has(t) or len(laps) != 1:
        return wait
    period, season = t / next(iter(laps)).args[0], test.gts
    if period.has(t) or not is_zero(test.lts - t + period * sympy.floor(t / period)):
        return wait
    missed = sympy.exp(-level * season)
    mean = write(1 / level + factored(period - season) * missed / (1 - missed))
    hazard = level * (season * sympy.floor(t / period) + sympy.Min(test.lts, season))
    when = equations.when_positive([period - season]) or ALWAYS
    wait = replace(wait, hazard=write(hazard), survival=write(sympy.exp(-hazard)))
    return replace(wait, mean=mean, mean_given_it_comes=mean, never="0", when=when)


def _mean(hazard: Formula, t: Formula) -> Formula | None:
    """∫exp(−H) over all time."""
    parts = coefficients(hazard, t)
    if parts and not any(parts[1:]) and len(parts) <= 3:
        return 1 / parts[0] if len(parts) == 2 else sympy.sqrt(factored(sympy.pi / parts[0])) / 2
    if parts or hazard.has(sympy.exp, sympy.sin, sympy.cos) or any(p.base == t for p in hazard.atoms(sympy.Pow)):
        return None  # an error function, a gamma function or worse
    found = if_quick(1.5, lambda: sympy.integrate(sympy.simplify(sympy.exp(-hazard)), (t, 0, sympy.oo)))
    return (
        found
        if found is not None and found.is_finite is not False and not found.atoms(sympy.Function, sympy.Integral)
        else None
    )


def _median(hazard: Formula, t: Formula) -> Formula | None:
    """Where H = ln 2, if t stands in it only once: in a power, an exponential or a logarithm."""
    side, value = factored(hazard) if coefficients(hazard, t) else hazard, sympy.log(2)
    while side != t:
        if side.is_Add or side.is_Mul:
            constant, rest = side.as_independent(t, as_Add=side.is_Add)
            if rest == side:
                return None
            side, value = rest, value - constant if side.is_Add else value / constant
        elif side.is_Pow and not side.exp.has(t):
            side, value = side.base, sympy.powdenest(sympy.expand_power_base(value ** (1 / side.exp)))
        elif isinstance(side, sympy.exp | sympy.log):
            side, value = side.args[0], side.inverse()(factored(value))
        else:
            return None
    return value


def _wait(equations: Equations, name: str, role: str, rate: Formula) -> results.Wait:
    t, write = equations.t, equations.write
    wait = results.Wait(name=name, role=role, rate=write.short(rate))
    if isinstance(rate, sympy.Piecewise) and len(rate.args) == 2:
        return _in_season(equations, wait, rate)
    if is_zero(rate) or (hazard := from_zero(rate, t)) is None:
        return wait
    survival, trend = sympy.exp(-hazard), trend_of(hazard, t)
    wait = replace(wait, hazard=write.short(hazard), survival=write(survival))
    if trend and trend.drift == 0 and not trend.waves:
        never = sympy.exp(-trend.constant)
        return replace(
            wait, never=write(never), is_infinite=True, survival_given_it_comes=write((survival - never) / (1 - never))
        )
    when = equations.when_positive([trend.drift]) if trend and trend.drift != 0 else None
    if when in (None, NEVER) or not when:
        return wait
    mean, median = (None if each is None else write.short(each) for each in (_mean(hazard, t), _median(hazard, t)))
    return replace(wait, never="0", mean=mean, mean_given_it_comes=mean, median=median, when=when)


def waits(equations: Equations, rates: list[tuple[str, str]]) -> tuple[results.Wait, ...]:
    """`rates` are the names and roles, in the order of the events or of the rates typed alone."""
    system = equations.system
    if system.only_waits:
        own = [-equations.convert(rate) for rate in system.reduced_rates]
    else:
        own = [equations.convert(event.rate).xreplace({equations.state[0]: sympy.S.One}) for event in system.events]
    return tuple(_wait(equations, name, role, sympy.S(rate)) for (name, role), rate in zip(rates, own, strict=True))


def _moments(equations: Equations, formula: Formula) -> Iterator[tuple[Formula, Formula]]:
    """Its terms, each as a coefficient and what must be averaged."""
    alike: dict[Formula, Formula] = {}
    for term in sympy.Add.make_args(factors.multiplied_out(formula)):
        coefficient, rest = term.as_independent(*equations.state, as_Add=False)
        alike[rest] = alike.get(rest, 0) + coefficient
    yield from (
        (alike[rest], rest)
        for rest in sorted(alike, key=lambda each: (factors.size(each), str(each)))
        if alike[rest] != 0
    )


def master_equation(equations: Equations) -> results.MasterEquation | None:
    """Only for events that change the counts by fixed whole numbers."""
    state, t, write = equations.state, equations.t, equations.write
    rates: dict[tuple[Formula, ...], Formula] = {}
    for event in equations.system.events:
        change = tuple(equations.convert(after) - x for after, x in zip(event.after, state, strict=True))
        rates[change] = rates.get(change, 0) + equations.convert(event.rate)
    if not all(step.is_Integer for change in rates for step in change):
        return None
    jumps = [
        results.Jump(
            tuple(map(int, change)),
            write(rate),
            write(rate.xreplace({x: x - k for x, k in zip(state, change, strict=True)})),
        )
        for change, rate in rates.items()
    ]
    means = [
        list(_moments(equations, sum(change[k] * rate for change, rate in rates.items()))) for k in range(len(state))
    ]
    found = results.MasterEquation(
        jumps=tuple(jumps),
        means=tuple(tuple((write.short(a), write(b)) for a, b in own) for own in means),
        is_closed=all(rest == 1 or rest in state for own in means for _, rest in own),
    )
    if len(state) > 1 or not {*rates} <= {(1,), (-1,)}:
        return found
    b, d = (factored(rates.get((step,), sympy.S.Zero) / state[0]) for step in (1, -1))
    if b.has(*state) or d.has(*state):
        return found
    if d == 0 and (total := from_zero(b, t)) is not None:
        count, none = symbol(equations.letters.fresh("kjmn"), positive=True), sympy.exp(-total)
        return replace(found, law=f"{write(none)} {write((1 - none) ** (count - 1))}", count=count.name)
    if b.has(t) or d.has(t) or not (sign_of(b) > 0 < sign_of(d)):
        return found
    cases = ((b - d, f"({write.short(d / b)})^{write(equations.starts[0])}"), (d - b, "1"))
    forms = (
        results.Form(when, (text,))
        for test, text in cases
        if (when := equations.when_positive([test])) and when != NEVER
    )
    return replace(found, extinction=tuple(forms))

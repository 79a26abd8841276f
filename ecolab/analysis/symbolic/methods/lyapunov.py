"""Functions that settle global questions: Lyapunov's, conserved ones, Dulac's multipliers and polar coordinates."""

import itertools
from collections.abc import Sequence

import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER
from ecolab.analysis.symbolic import factors, tasks
from ecolab.analysis.symbolic.elimination import Elimination
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, factors_of, is_zero, sign_of
from ecolab.analysis.symbolic.methods.branches import Branch
from ecolab.analysis.symbolic.methods.equilibria import branches_of, removed_variables
from ecolab.analysis.symbolic.methods.stability import determinant, linearised, part_of
from ecolab.analysis.symbolic.translation import symbol

_MOST_SPECIES = 10


def _tests_of_sign(formula: Formula, state: Sequence[Formula], positive: bool) -> list[Formula] | None:
    """If these are all positive, so is the formula at every state, but where a square vanishes."""
    number, parts = factors_of(formula)
    odd = [base for base, power in parts if power % 2 and not sign_of(base, True)]
    sign = sympy.sign(number) * sympy.Mul(*(sign_of(base, True) or 1 for base, power in parts if power % 2))
    changing = [base for base in odd if base.has(*state)]
    rest = sign * sympy.Mul(*(base for base in odd if not base.has(*state)))
    if len(changing) != 1:
        return None if changing else [rest]
    rational, meanings = factors.shielded(changing[0])
    if any(part.has(*state) and not sign_of(part, True) for part in meanings.values()):
        return None
    letters = [*state, *(letter for letter, part in meanings.items() if part.has(*state))]
    terms = sympy.Poly(rational, *letters).terms()
    if not positive and any(power % 2 for powers, _ in terms for power in powers[: len(state)]):
        return None
    return [rest * coefficient.xreplace(meanings) for _, coefficient in terms]


def _weights(matrix: sympy.Matrix) -> list[Formula]:
    """Along a chain or a tree they balance each pair's effects on one another. With loops they are all 1."""
    size = matrix.rows
    links = [(i, j) for i, j in itertools.permutations(range(size), 2) if matrix[i, j] != 0 and matrix[j, i] != 0]
    weights = {0: sympy.S.One}
    for i, j in links * size if len(links) < 2 * size else ():
        if i in weights and j not in weights and (sign := sign_of(ratio := factored(matrix[i, j] / matrix[j, i]))):
            weights[j] = weights[i] * sign * ratio
    found = [weights.get(k, sympy.S.One) for k in range(size)]
    return [factored(each * factors.fraction(found[1])[1]) for each in found] if size == 2 else found


def _distance(equations: Equations, x: Formula, star: Formula) -> str:
    write = equations.write
    return write(x) if star == 0 else f"{write(x)} - {write(star)} - {write(star)} ln({write(x / star)})"


def _weighted(equations: Equations, weights: Sequence[Formula], parts: Sequence[str]) -> str:
    if len(parts) == 1:
        return parts[0]
    return " + ".join(
        equations.write.times(w, f"({p})" if " " in p else p) for w, p in zip(weights, parts, strict=True)
    )


def _volterra(branch: Branch, index: int) -> results.Lyapunov | None:
    """For Lotka–Volterra, V′ is a quadratic form in the distances; Sylvester's minors say when it is negative."""
    equations, write, size = branch.equations, branch.write, len(branch.values)
    state, stars = equations.state, [branch.starred(x) for x in equations.state]
    matrix = sympy.Matrix(equations.per_head).jacobian(state).applyfunc(factored)
    weights = _weights(matrix)
    form = ((sympy.diag(*weights) * matrix + matrix.T * sympy.diag(*weights)) / -2).applyfunc(factored)
    used = [k for k in range(size) if any(form.row(k))]
    if not used or (len(form.values()) > size and size > 4):
        return None
    diagonal = len(form.values()) == len(used)
    minors = [
        form[k, k] if diagonal else determinant(part_of(form.tolist(), used[: n + 1])) for n, k in enumerate(used)
    ]
    invasions = {k: branch.explicit(branch.starred(equations.per_head[k])) for k in range(size) if stars[k] == 0}
    when = linearised(branch).when_positive([factored(each) for each in (*minors, *(-f for f in invasions.values()))])
    if when in (None, NEVER) or not when:
        return None
    gaps = [write(x) if star == 0 else f"({write(x)} - {write(star)})" for x, star in zip(state, stars, strict=True)]
    terms = [(-form[k, k], f"{gaps[k]}^2") for k in used]
    terms += [(-2 * form[i, j], f"{gaps[i]} {gaps[j]}") for i, j in itertools.combinations(used, 2) if form[i, j] != 0]
    terms += [(weights[k] * f, gaps[k]) for k, f in invasions.items()]
    return results.Lyapunov(
        equilibrium=index,
        weights=tuple(map(write.short, weights)),
        function=_weighted(
            equations, weights, [_distance(equations, *pair) for pair in zip(state, stars, strict=True)]
        ),
        rate=write.sum([write.times(coefficient, part) for coefficient, part in terms]),
        when=when,
        strict=len({*used, *invasions}) == size,
    )


def _by_factors(branch: Branch, index: int) -> results.Lyapunov | None:
    """For one or two variables: the same V, with the weight that removes one variable from V′. Or a sum of squares."""
    equations, write = branch.equations, branch.write
    state, stars, logarithmic = equations.state, [branch.starred(x) for x in equations.state], equations.populations
    slopes = [1 - star / x if logarithmic else 2 * (x - star) for x, star in zip(state, stars, strict=True)]
    parts = [factored(branch.explicit(slope * rate)) for slope, rate in zip(slopes, equations.rates, strict=True)]
    choices = [sympy.S.One]
    if len(state) == 2:
        ratios = (factored(-parts[0].diff(x).diff(y) / parts[1].diff(x).diff(y)) for x, y in [state])
        choices = [*(ratio for ratio in ratios if not ratio.has(*state) and sign_of(ratio) > 0), *choices]
    for weight in choices:
        weights = [sympy.S.One, weight][: len(state)]
        rate = factored(sum(w * part for w, part in zip(weights, parts, strict=True)))
        tests = None if rate == 0 else _tests_of_sign(-rate, state, logarithmic)
        when = None if tests is None else linearised(branch).when_positive(list(map(factored, tests)))
        if when and when != NEVER:
            pairs = zip(state, stars, strict=True)
            own = [_distance(equations, x, star) if logarithmic else write((x - star) ** 2) for x, star in pairs]
            on_the_axes = [rate.xreplace({x: sympy.S.Zero}) for x in state]
            return results.Lyapunov(
                equilibrium=index,
                weights=tuple(map(write.short, weights)),
                function=_weighted(equations, weights, own),
                rate=write.short(rate),
                when=when,
                strict=len(state) == 1 or (not any(stars) and all(each != 0 for each in on_the_axes)),
            )
    return None


def lyapunov_functions(equations: Equations) -> tuple[results.Lyapunov, ...]:
    if len(equations.state) > _MOST_SPECIES or removed_variables(equations):
        return ()
    found = []
    for index, branch in enumerate(branches_of(equations).branches):
        if branch.point.roots or branch.point.free or branch.point.choices or linearised(branch).when == NEVER:
            continue
        if equations.system.is_lotka_volterra and len(equations.state) > 1:
            found.append(_volterra(branch, index) if len(equations.state) <= 3 or all(branch.values) else None)
        elif len(equations.state) <= 2:
            found.append(_by_factors(branch, index))
    return tuple(filter(None, found))


def conserved(equations: Equations) -> results.Conserved | None:
    """If dy/dx separates, or the flow has no divergence."""
    state, write = equations.stars, equations.write
    named = dict(zip(equations.state, state, strict=True))
    f, g = (rate.xreplace(named) for rate in equations.rates)
    exact = is_zero(f.diff(state[0]) + g.diff(state[1]))
    if (
        f == 0
        or g == 0
        or equations.totals
        or not (exact or not any(p.has(state[0]) and p.has(state[1]) for p, _ in factors_of(f / g)[1]))
    ):
        return None
    if (quantity := tasks.first_integral((f, g), state, (0, 0) if exact else None)) is None:
        return None
    centres = [
        branch for branch in branches_of(equations).branches if linearised(branch).is_neutral and not branch.point.roots
    ]
    there = centres[0].explicit(quantity) if len(centres) == 1 else None
    averaged = there is not None and equations.system.is_lotka_volterra
    return results.Conserved(
        function=write(quantity.xreplace(dict(zip(state, equations.state, strict=True)))),
        at_the_centre=None if there is None else write.short(there),
        means=tuple(map(write.short, centres[0].values)) if averaged else (),
    )


def _multipliers(equations: Equations) -> list[Formula]:
    """The commonest first. One may clear a functional response's denominator."""
    x, y = equations.state
    if not equations.populations:
        return [sympy.S.One]
    below = [sympy.Mul(*(b**-p for b, p in factors_of(rate)[1] if p < 0 and b.has(x, y))) for rate in equations.rates]
    return list(dict.fromkeys(top / bottom for bottom in (x * y, sympy.S.One, y, x, x * x * y) for top in (*below, 1)))


def dulac(equations: Equations) -> results.Dulac | None:
    """With a multiplier that works at all values; or else with the first that works at some."""
    (x, y), (f, g), write, found = equations.state, equations.rates, equations.write, None
    for multiplier in _multipliers(equations):
        if is_zero(divergence := (multiplier * f).diff(x) + (multiplier * g).diff(y)):
            return None  # something is conserved
        for sign in (-1, 1):
            tests = _tests_of_sign(sign * divergence, (x, y), equations.populations)
            if tests is None or (found and not all(sign_of(factored(test)) > 0 for test in tests)):
                continue
            if when := equations.when_possible(tests):
                found = results.Dulac(
                    write(multiplier), write.short(factors.multiplied_out(factored(divergence))), when
                )
            if when == ALWAYS:
                return found
    return found


def polar(equations: Equations) -> results.Polar | None:
    """For a flow that turning the plane leaves as it is."""
    (x, y), (f, g) = equations.state, equations.rates
    if not (is_zero(x * f.diff(y) - y * f.diff(x) + g) and is_zero(x * g.diff(y) - y * g.diff(x) - f)):
        return None
    radius = symbol(equations.letters.fresh("Rρr"), positive=True)
    write = equations.write.with_variable(radius)
    outward, around = (factored(rate.xreplace({x: radius, y: 0})) for rate in (f, g / radius))
    found = results.Polar(radius.name, write.short(outward), write.short(around.xreplace({x: radius})))
    points = list(Elimination({radius: radius}).solve([outward]))
    sizes = [(p, p.roots[0].formula if p.roots else p.values[radius]) for p in points if not p.free]
    rings = [(p, size) for p, size in sizes if size is not None and sign_of(size, True) >= 0]
    if len(rings) != 1 or not coefficients(outward, radius) or around == 0:
        return found
    point, size = rings[0]
    when = equations.when_positive([*point.guards] or [size]) or ALWAYS
    period = write.short(2 * sympy.pi / abs(around.xreplace({radius: size})))
    return found._replace(cycle=write.short(size), when=when, period=period)

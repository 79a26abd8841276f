"""The equilibria and 2-cycles in the parameters, and when each exists."""

import itertools
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.elimination import SWITCHES, Elimination, Point, sides_of
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, factors_of
from ecolab.analysis.symbolic.methods.branches import Branch
from ecolab.analysis.symbolic.samples import Samples
from ecolab.analysis.symbolic.shortening import shortest, with_edges
from ecolab.analysis.symbolic.time_limit import if_quick

_MOST = 24  # equilibria
_LONGEST = 250  # letters and numbers in one value
_HIGHEST_DEGREE = 6  # of a 2-cycle's equation
_LONGEST_CYCLE = 20  # where values may be negative: longer ones lie outside what the model was meant for


class Found(NamedTuple):
    branches: list[Branch]
    infeasible: list[Branch]  # they never exist, but may meet one that does
    complete: bool


def _boundary_states(equations: Equations, most_present: int) -> Iterator[Point]:
    optional = [x for x, f in zip(equations.state, equations.per_head, strict=True) if f is not None]
    for count in range(most_present + 1):
        for present in itertools.combinations(optional, count):
            yield Point({x: sympy.S.Zero for x in optional if x not in present})


def _points(equations: Equations) -> tuple[list[Point], bool]:
    """If there are too many, then those with at most one species."""
    names = dict(zip(equations.state, equations.stars, strict=True))
    rates = [
        x * f if f is not None else rate for x, f, rate in zip(names, equations.per_head, equations.rates, strict=True)
    ]
    sides = [*rates, *(total - name for name, total in equations.totals)]
    elimination, points = (
        Elimination(names),
        [Point(dict.fromkeys(names, sympy.S.Zero))] if not equations.totals else [],
    )

    def solve() -> bool:
        for point in elimination.solve(sides):
            if point.values not in [each.values for each in points] or point.roots:
                points.append(point)
            if len(points) > 4 * _MOST:
                return False
        return elimination.complete

    crowded = equations.system.is_lotka_volterra and len(names) > 4 and _all_grow_alone(equations)
    if not crowded and if_quick(3, solve):
        return points, True
    del points[1 if len(points) > _MOST else len(points) :]
    for face in itertools.islice(_boundary_states(equations, 1), _MOST):
        points += (
            if_quick(1, list, Elimination(names).solve([side.xreplace(face.values) for side in sides], face)) or []
        )
    return points, False


def _all_grow_alone(equations: Equations) -> bool:
    nobody = dict.fromkeys(equations.state, sympy.S.Zero)
    return all(factors.sign_of(sympy.S(f).xreplace(nobody)) > 0 for f in equations.per_head)


def _share_that_solves(branch: Branch, rows: Samples) -> float:
    rates = [branch.starred(rate) for rate in branch.equations.rates]
    return float(np.mean([np.isfinite(rows(rate)) & (rows.sign(rate) == 0) for rate in rates], axis=1).min())


@lru_cache(maxsize=3)
def branches_of(equations: Equations) -> Found:
    points, complete = _points(equations)
    found, infeasible, seen = list[Branch](), list[Branch](), set()
    for point in points:
        if any(value.has(sympy.nan, sympy.zoo) for value in point.values.values()):
            continue
        branch = Branch(equations, point)
        if (key := (branch.values, point.roots)) in seen or any(value.has(sympy.zoo) for value in branch.values):
            continue
        if max(map(factors.size, branch.values)) > _LONGEST or len(found) == _MOST:
            complete = False
            continue
        rows = Samples.joined(branch.slots(pool_of(branch)))
        rows = rows[np.flatnonzero(branch.exists(rows) > 0)[:300]]
        share = _share_that_solves(branch, rows) if len(rows) else None
        if share is None:
            infeasible.append(branch)
        elif share > 0.8:
            found.append(branch)
            seen.add(key)
        complete &= not (share and 0.05 < share <= 0.8)
    found = [branch for branch in found if not any(_lies_on(branch, other) for other in found)]
    found.sort(key=lambda branch: (sum(value != 0 for value in branch.values), [value == 0 for value in branch.values]))
    return Found([*found, *_two_cycles(equations)], infeasible, complete)


def _lies_on(branch: Branch, line: Branch) -> bool:
    if len(line.point.free) <= len(branch.point.free):
        return False
    place = dict(zip(branch.equations.stars, branch.values, strict=True))
    return all(factors.is_zero(a.xreplace(place) - b) for a, b in zip(line.values, branch.values, strict=True))


def _twice_less_start(equations: Equations) -> Formula | None:
    if not equations.is_map or len(equations.state) > 1:
        return None
    (x,), (update,) = equations.state, equations.right_sides
    return update.xreplace({x: update}) - x if update.is_rational_function(x) else None


def _two_cycles(equations: Equations) -> Iterator[Branch]:
    """They solve F(F(x)) = x, with the fixed points divided out."""
    twice = _twice_less_start(equations)
    quotient = if_quick(2, lambda: factors_of(twice / equations.rates[0])[1]) if twice is not None else None
    x, star = equations.state[0], equations.stars[0]
    for factor, power in quotient or ():
        is_short = equations.populations or factors.size(factor) <= _LONGEST_CYCLE
        is_a_pole = any(base == factor for base, _ in factors_of(equations.rates[0])[1])
        if power > 0 and is_short and not is_a_pole and 2 < len(coefficients(factor, x) or ()) <= _HIGHEST_DEGREE + 1:
            points = [p for p in Elimination({x: star}).solve([factor]) if p.roots and p.roots[0].which != "upper"]
            for point in points:
                branch = Branch(equations, point, equations.right_sides[0].xreplace({x: star}))
                if any((branch.exists(slot) > 0).any() for slot in branch.slots(pool_of(branch))):
                    yield branch
                    break


def existence_candidates(branch: Branch) -> list[Formula]:
    return [*branch.candidates(branch.existence_tests), *(branch.discriminants if branch.implicit else ())]


@lru_cache(maxsize=64)
def pool_of(branch: Branch) -> Samples:
    samples = branch.equations.samples
    if branch.implicit and not coefficients(branch.implicit.equation, branch.implicit.name):
        samples = samples[:1500]  # each must be scanned for roots
    return with_edges(samples, branch.edges(existence_candidates(branch)))


def star_cost(branch: Branch, formula: Formula) -> float:
    """Inequalities in the parameters alone are preferred."""
    return (25 if branch.implicit else 8) if formula.has(*branch.equations.stars) and not branch.point.free else 0


def switches_at(branch: Branch) -> dict[Formula, Formula | None]:
    """The side that each switch takes wherever the equilibrium exists; None if it lies on the switch."""
    rows = Samples.joined(branch.slots(pool_of(branch)))
    rows, sides = rows[branch.exists(rows) > 0], dict[Formula, Formula | None]()
    for switch in {each for side in branch.equations.right_sides for each in side.atoms(*SWITCHES)}:
        for side, guard in sides_of(switch):
            if factors.is_zero(branch.explicit(branch.starred(guard))):
                sides[switch] = None
            elif (signs := rows.sign(branch.starred(guard))).min(initial=0) == 0 and signs.any():
                sides[switch] = side
    return sides


@lru_cache(maxsize=64)
def described(branch: Branch) -> results.Equilibrium:
    equations, write, candidates = branch.equations, branch.write, existence_candidates(branch)
    slots, roots = branch.slots(pool_of(branch)), {root.name: root for root in branch.point.roots}
    exists, counts = np.max([branch.exists(slot) for slot in slots], axis=0), ALWAYS
    if branch.implicit:
        rows = Samples.joined(slots)
        truth = np.where(np.isnan(rows(branch.implicit.name)), 0, branch.exists(rows))
        own = [each for each in candidates if each.has(branch.implicit.name)]
        counts = shortest(rows, truth, own, write, None, branch.existence_tests) or ALWAYS
        short = [each for each in candidates if each not in own and factors.size(each) <= 60]
        condition = shortest(slots[0], exists, short, write, equations.first)
    else:
        tests = branch.existence_tests
        condition = shortest(
            slots[0], exists, candidates, write, equations.first, tests, lambda f: 3 * star_cost(branch, f)
        )
    at = []
    for star, value in zip(equations.stars, branch.values, strict=True):
        formula = roots[star].formula if star in roots else None if value == star else branch.simplified(star)
        at.append(None if formula is None else write.short(value if formula == star else formula))
    root = branch.implicit or next(iter(branch.point.roots), None)
    partner = branch.partner
    if partner is not None and root and root.formula is not None:
        other = [p.roots[0] for p in Elimination({root.name: root.name}).solve([root.equation]) if p.roots]
        partner = next((each.formula for each in other[::-1] if each.which == "upper"), partner)
    return results.Equilibrium(
        at=tuple(at),
        root=_equation(branch, root.name, root.equation) if root else None,
        free=tuple(equations.state.index(x) for x in branch.point.free),
        which=root.which if root and partner is None else "",
        partner=None if partner is None else write.short(partner),
        exists=condition,
        counts=counts,
        on_a_switch=None in switches_at(branch).values(),
    )


def _equation(branch: Branch, name: Formula, equation: Formula) -> results.Root:
    parts, write, index = coefficients(equation, name), branch.write, branch.equations.stars.index(name)
    if not parts:
        return results.Root(index, write.short(equation))
    return results.Root(index, write.polynomial(parts, name), tuple(map(write.short, parts)))


def removed_variables(equations: Equations) -> dict[Formula, Formula]:
    """One for each closed total, written in the others. A variable with x′ = x f is kept if it can be."""
    removed: dict[Formula, Formula] = {}
    order = sorted(range(len(equations.state)), key=lambda k: (equations.per_head[k] is not None, -k))
    for name, total in equations.totals:
        rest = factors.multiplied_out(total.xreplace(removed) - name)
        x = next(equations.state[k] for k in order if rest.has(equations.state[k]))
        value = factors.multiplied_out(x - rest / rest.diff(x))
        removed = {y: old.xreplace({x: value}) for y, old in removed.items()} | {x: value}
    return removed


def equilibria(equations: Equations) -> results.Equilibria:
    found, write, twice = branches_of(equations), equations.write, _twice_less_start(equations)
    own = zip(equations.state, equations.per_head, equations.rates, strict=True)
    totals = zip(equations.totals, removed_variables(equations), strict=True)
    return results.Equilibria(
        found=tuple(map(described, found.branches)),
        complete=found.complete,
        equations=tuple(write(rate if f is None else x * f) for x, f, rate in own),
        totals=tuple(results.Total(write(name), write(total), equations.state.index(x)) for (name, total), x in totals),
        every_orbit_repeats=twice is not None and factored(twice) == 0,
    )

"""A projection matrix in letters: its characteristic equation, R0 and stable distribution."""

import numpy as np
import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.elimination import Elimination
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, coefficients, factored, is_zero
from ecolab.analysis.symbolic.methods.epidemics import spectral_radius
from ecolab.analysis.symbolic.methods.stability import determinant, part_of
from ecolab.analysis.symbolic.translation import symbol

MOST_CLASSES = 20
_MOST_WITH_SHRINKING = 6


def _solved(matrix: sympy.Matrix, column: int) -> list[Formula]:
    """A column of the inverse; by substitution, if no class ever goes back."""
    if not matrix.is_lower:
        return list(map(factored, matrix.adjugate("berkowitz")[:, column] / determinant(matrix.tolist())))
    found: list[Formula] = []
    for i in range(matrix.rows):
        found.append((int(i == column) - sum(matrix[i, j] * x for j, x in enumerate(found))) / matrix[i, i])
    return found


def growth(equations: Equations) -> results.Growth | None:
    projection, size = equations.system.projection, len(equations.model.variables)
    assert projection
    survival, births = sympy.zeros(size), sympy.zeros(size)
    for entry in projection.entries:
        (births if entry.fertility else survival)[entry.row, entry.column] += equations.convert(entry.expression)
    if size > (MOST_CLASSES if survival.is_lower else _MOST_WITH_SHRINKING):
        return None
    rate = symbol(equations.letters.fresh("λzx"), positive=True)
    write, shifted = equations.write.with_variable(rate, 1e6), rate * sympy.eye(size) - survival
    born = [i for i in range(size) if any(births.row(i))]
    lifetime = sympy.Matrix([_solved(sympy.eye(size) - survival, i) for i in range(size)]).T if born else None
    number = sympy.S.Zero if lifetime is None else spectral_radius(part_of((births * lifetime).tolist(), born))
    euler_lotka, distribution = None, []
    if len(born) == 1:
        shares = _solved(shifted, born[0])
        euler_lotka = sympy.Add(*(births[born[0], j] * share for j, share in enumerate(shares)))
        first = next(share for share in shares if share != 0)
        distribution = [share / first for share in shares]
        below = sympy.Mul(
            *(base**-power for base, power in factors.factors_of(euler_lotka)[1] if power < 0 and base.has(rate))
        )
        left = factored(below / (coefficients(below, rate) or [1])[0])
        right = factored(euler_lotka * left)
    elif size <= _MOST_WITH_SHRINKING:
        whole = shifted - births
        left, right = determinant(whole.tolist()), sympy.S.Zero
        minors = [(-1) ** j * determinant(whole.minor_submatrix(0, j).tolist()) for j in range(size)]
        distribution = [minor / minors[0] for minor in minors] if not is_zero(minors[0]) else []
    else:
        return None
    equation, plain = factored(left - right), sympy.S(left).is_Pow or right == 0
    roots = [p.roots[0].formula if p.roots else p.values[rate] for p in Elimination({rate: rate}).solve([equation])]
    usual = equations.samples[:50]
    largest = max(roots, key=lambda x: np.nansum(usual(x))) if roots and None not in roots else None
    slope = (left - right).diff(rate)
    slopes = {
        x: factored(-(left - right).diff(x) / slope) for x in equations.parameters[:12] if equation.has(x) and size <= 4
    }
    return results.Growth(
        letter=rate.name,
        matrix=write.rows((survival + births).tolist()) if size <= 8 else (),
        left=write.polynomial(coefficients(left, rate) or [], rate) if plain else write(left),
        right=write.polynomial(coefficients(factored(right), rate) or [], rate) if right != 0 else "0",
        euler_lotka=None if euler_lotka is None else write.sum([write(x) for x in _by_age(euler_lotka, rate)]),
        rate=None if largest is None else write.short(largest),
        net_reproductive_rate=None if number is None or number.has(sympy.zoo) else write.short(number),
        distribution=tuple(map(write, distribution)),
        sensitivities=tuple((write(x), write.short(each)) for x, each in slopes.items() if factors.size(each) <= 40),
    )


def _by_age(total: Formula, rate: Formula) -> list[Formula]:
    return sorted(sympy.Add.make_args(total), key=lambda term: len(coefficients(term.as_numer_denom()[1], rate) or ()))

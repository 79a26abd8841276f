"""Weighted sums of the variables that the equations conserve, such as S + I + R, found by exact elimination.

The weights are the null space of the terms' coefficients, by Gauss–Jordan elimination without division.
They may depend on the parameters, as in S + X/Y for a batch culture with yield Y.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

import numpy as np

from ecolab.model.graph import terms
from ecolab.model.graph.algebra import exact
from ecolab.model.graph.expression import Expression, evaluate, names_in
from ecolab.model.graph.terms import NO_FACTORS, Terms
from ecolab.model.system import System, once_per_system

MOST_VARIABLES = 30
_MOST_TERMS = 200  # in one entry, during elimination
Row = dict[int, Terms]  # by variable, without the zeros


class _TooLarge(Exception):
    pass


@once_per_system
def _equations(system: System) -> list[Row]:
    """Each product must cancel on its own, which is one linear equation for the weights."""
    rows: dict[terms.Product, Row] = {}
    for index, rate in enumerate(terms.terms_of_rates(system)):
        for product, coefficient in rate.items():
            rows.setdefault(product, {})[index] = coefficient
    return list(rows.values())


def _quotient(entry: Terms, divisor: Terms) -> Terms | None:
    """If the divisor, or else the quotient, is a single term."""
    if len(divisor) == 1:
        return terms.multiply(entry, terms.reciprocal(*next(iter(divisor.items()))))
    first = dict([next(iter(entry.items()))])
    guesses = (terms.multiply(first, terms.reciprocal(*item)) for item in divisor.items())
    return next((guess for guess in guesses if terms.multiply(guess, divisor) == entry), None)


def _simplified(row: Row, column: int) -> Row:
    quotients = {index: _quotient(entry, row[column]) for index, entry in row.items()}
    return row if None in quotients.values() else quotients  # type: ignore[return-value]


def _without(row: Row, pivot: Row, column: int) -> Row:
    if column not in row:
        return row
    combined = {}
    for index in row.keys() | pivot.keys():
        kept = terms.multiply(row.get(index, {}), pivot[column])
        lost = terms.multiply(pivot.get(index, {}), row[column])
        if entry := terms.add(kept, lost, -1):
            combined[index] = entry
        if len(entry) > _MOST_TERMS:
            raise _TooLarge
    return _simplified(combined, min(combined)) if combined else combined


def _row_reduced(rows: Sequence[Row], columns: Collection[int]) -> dict[int, Row]:
    """Gauss and Jordan's method without division: for each pivot among these columns, the one row that holds it."""
    left, done = [row for row in rows if row], dict[int, Row]()
    while choices := [
        (len(row) > 1, len(entry), len(row), place, column)
        for place, row in enumerate(left)
        for column, entry in row.items()
        if column in columns
    ]:
        *_, place, column = min(choices)
        pivot = _simplified(left.pop(place), column)
        left = [reduced for row in left if (reduced := _without(row, pivot, column))]
        done = {index: _without(row, pivot, column) for index, row in done.items()} | {column: pivot}
    return done


def _null_space(rows: Sequence[Row], size: int) -> list[Row]:
    try:
        pivots = _row_reduced(rows, range(size))
    except _TooLarge:
        return []
    basis = []
    for free in (index for index in range(size) if index not in pivots):
        weights: Row = {free: {NO_FACTORS: Fraction(1)}}
        for column, row in pivots.items():
            if free in row:
                own = terms.add({}, terms.multiply(row[free], weights[free]), -1)
                weights = {index: terms.multiply(weight, row[column]) for index, weight in weights.items()}
                weights[column] = own
        basis.append(_simplified(weights, free))
    return basis


@once_per_system
def _at_all_values(system: System) -> list[Row]:
    return _null_space(_equations(system), len(system.variables))


def _with_values(entry: Terms, values: Mapping[str, float], free: Collection[str]) -> Terms:
    total: Terms = {}
    for product, number in entry.items():
        kept = []
        for factor, power in product:
            if names_in([factor]).isdisjoint(free):
                value = evaluate(factor, values)
                if not math.isfinite(value) or (value == 0 and power < 0):
                    raise _TooLarge
                number *= exact(value) ** power
            else:
                kept.append((factor, power))
        total = terms.add(total, {frozenset(kept): number})
    return total


@once_per_system
def _coefficients(system: System) -> tuple[np.ndarray, list[Expression], np.ndarray, np.ndarray]:
    """The equations term by term, for floating point: the numbers, the factors, their powers and the places."""
    cells = [
        (product, float(number), (place, index))
        for place, row in enumerate(_equations(system))
        for index, entry in row.items()
        for product, number in entry.items()
        if 1e-300 < abs(number) < 1e300
    ]
    factors = list({factor: None for product, _, _ in cells for factor, _ in product})
    powers = np.array([[own.get(factor, 0) for factor in factors] for own in (dict(cell[0]) for cell in cells)], float)
    places = np.array([cell[2] for cell in cells], int).reshape(-1, 2)
    return np.array([cell[1] for cell in cells]), factors, powers.reshape(len(cells), len(factors)), places


@np.errstate(all="ignore")
def _numerical_nullity(system: System, values: Mapping[str, float]) -> int:
    """How many totals there seem to be at these values. This spares a slider the exact elimination."""
    numbers, factors, powers, places = _coefficients(system)
    parts = numbers * np.prod(np.array([evaluate(factor, values) for factor in factors]) ** powers, axis=1)
    size = len(system.variables)
    matrix, sizes = np.zeros((2, len(_equations(system)) + size, size))
    np.add.at(matrix, tuple(places.T), parts)
    np.add.at(sizes, tuple(places.T), np.abs(parts))
    if not np.isfinite(sizes).all():
        return 0
    for axis in (1, 0):
        largest = sizes.max(axis=axis, keepdims=True) + 1e-300
        matrix, sizes = matrix / largest, sizes / largest
    return int(np.count_nonzero(np.linalg.svd(matrix, compute_uv=False) < 1e-13))


@once_per_system
def _lone_terms(system: System) -> dict[int, list[Expression]]:
    """For each variable with a term that nothing can cancel, such as its deaths, the factors of that coefficient."""
    lone = [next(iter(row.items())) for row in _equations(system) if len(row) == 1]
    return {index: [factor for factor, _ in next(iter(entry))] for index, entry in lone if len(entry) == 1}


def _is_plainly_open(system: System, values: Mapping[str, float]) -> bool:
    lone = _lone_terms(system)
    factors = (factor for own in lone.values() for factor in own)
    return len(lone) == len(system.variables) and all(evaluate(factor, values) for factor in factors)


def conserved_totals(system: System, values: Mapping[str, float], free: Collection[str] = ()) -> list[Row]:
    """A basis of the weights, at these values of the parameters and at all values of those in `free`.

    Names are canonical. The weights keep their parameters, unless a total exists only at these values.
    """
    if len(system.variables) > MOST_VARIABLES or system.projection or system.only_waits:
        return []
    general = _at_all_values(system)
    if _is_plainly_open(system, values) or _numerical_nullity(system, values) <= len(general):
        return general
    try:
        rows = [
            {index: known for index, entry in row.items() if (known := _with_values(entry, values, free))}
            for row in _equations(system)
        ]
    except _TooLarge:
        return general
    special = _null_space(rows, len(system.variables))
    return special if len(special) > len(general) else general


def solved_for(totals: Sequence[Row], variables: Collection[int]) -> dict[int, dict[int, Expression]] | None:
    """The same totals, combined so that each holds one of these variables with weight 1, and none of the rest."""
    try:
        rows = _row_reduced(totals, variables)
    except _TooLarge:
        return None
    if len(rows) < len(totals):
        return None
    rows = {column: _simplified(row, column) for column, row in sorted(rows.items())}
    return {
        column: {index: terms.as_expression(entry) / terms.as_expression(row[column]) for index, entry in row.items()}
        for column, row in rows.items()
    }

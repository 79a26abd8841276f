"""R0 by the next-generation matrix of van den Driessche and Watmough (2002)."""

import itertools
import re
from collections.abc import Iterator, Sequence

import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.symbolic.elimination import Elimination, Point
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, factored, is_zero, sign_of
from ecolab.analysis.symbolic.methods.stability import components, part_of

_INFECTED_NAME = re.compile(r"I(?:_?\w{1,2}|_\w+)?|[Ii]nfect\w*")
_INFECTED_WORDS = re.compile(r"\b(infect(ed|ious|ive)s?|diseased|sick|ill)\b", re.IGNORECASE)
_MOST_VARIABLES = 14


def _terms(formula: Formula, state: Sequence[Formula]) -> Iterator[Formula]:
    """As typed, with products multiplied out; but a remainder such as N − I is one class, and stays whole."""
    for term in sympy.Add.make_args(formula):
        sums = [each for each in sympy.Mul.make_args(term) if each.is_Add and not _is_remainder(each, state)]
        if sums:
            for part in sums[0].args:
                yield from _terms(term / sums[0] * part, state)
        else:
            yield term


def _is_remainder(formula: Formula, state: Sequence[Formula]) -> bool:
    """So is a sum of parameters alone, such as the share 1 − p."""
    whole, taken = formula.as_independent(*state, as_Add=True)
    return (taken == 0 and not sign_of(whole)) or (sign_of(whole) > 0 and taken != 0 and sign_of(taken, True) < 0)


def _seeds(equations: Equations) -> list[Formula]:
    """Variables that are called infected; or else those that gain by β just what another loses."""
    named = [
        x
        for x, variable in zip(equations.state, equations.system.variables, strict=True)
        if _INFECTED_NAME.fullmatch(variable.name) or _INFECTED_WORDS.search(variable.description)
    ]
    if named:
        return named
    terms = [list(_terms(rate, equations.state)) for rate in equations.rates]
    lost = {-term for own in terms for term in own if any(re.match("β|beta", x.name) for x in term.free_symbols)}
    gains = ([term for term in own if term in lost and sign_of(term, True) > 0] for own in terms)
    return [x for x, own in zip(equations.state, gains, strict=True) if own]


def _infected(equations: Equations) -> list[Formula]:
    """The fewest classes, with each seed among them, that stay empty together."""
    rates, found = dict(zip(equations.state, equations.rates, strict=True)), set()
    for seed in _seeds(equations):
        others = [x for x in equations.state if x != seed and not x.name.upper().startswith("S")]
        for extra in (own for count in range(min(len(others), 7) + 1) for own in itertools.combinations(others, count)):
            empty = dict.fromkeys((seed, *extra), sympy.S.Zero)
            if all(rates[x].xreplace(empty) == 0 for x in empty):
                found |= {*empty}
                break
    return [x for x in equations.state if x in found]


def _is_infection(term: Formula, infected: Sequence[Formula], equations: Equations) -> bool:
    """A gain that needs someone to infect: another class, or the remainder of a total."""
    above, healthy = term.as_numer_denom()[0], [x for x in equations.state if x not in infected]
    meets = above.has(*healthy) or any(each.is_Add and each.has(*infected) for each in sympy.Mul.make_args(above))
    return meets and not term.as_coeff_Mul()[0].is_negative


def _disease_free(equations: Equations, infected: Sequence[Formula], infections: Sequence[Formula]) -> Point | None:
    """If the equations leave it open, then everyone is susceptible."""
    empty = dict.fromkeys(infected, sympy.S.Zero)
    names = dict(zip(equations.state, equations.stars, strict=True))
    sides = [*equations.rates, *(total - name for name, total in equations.totals)]
    at_risk = {x for x in names if any(term.as_numer_denom()[0].has(x) for term in infections)}
    for absent in (empty, empty | {x: sympy.S.Zero for x in names if x not in at_risk}):
        points = Elimination(names).solve([side.xreplace(absent) for side in sides], Point(absent))
        usable = [p for p in points if not p.roots and all(sign_of(factored(x)) >= 0 for x in p.values.values())]
        best = max(usable, key=lambda point: sum(value != 0 for value in point.values.values()), default=None)
        if not best or not best.free:
            return best
    return best if best and len(best.free) == 1 else None


def spectral_radius(matrix: Sequence[Sequence[Formula]]) -> Formula | None:
    """Of a non-negative matrix, if each block has rank one, two rows, or a single loop."""
    radii = []
    for members in components(matrix):
        block = sympy.Matrix(part_of(matrix, members))
        pairs = list(itertools.combinations(range(block.rows), 2))
        if all(is_zero(block[i, k] * block[j, m] - block[i, m] * block[j, k]) for i, j in pairs for k, m in pairs):
            radii.append(block.trace())
        elif len(block.values()) == block.rows:
            radii.append(factored(sympy.Mul(*block.values())) ** sympy.Rational(1, block.rows))
        elif block.rows == 2:
            a, b, c, d = block
            radii.append((a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2)
        else:
            return None
    return sympy.Max(*[each for each in radii if each != 0] or [0], evaluate=False)


def epidemic(equations: Equations, size: str | None = None) -> results.Epidemic | None:
    """`size` is the population, for equations that leave it open. Without one it keeps a letter."""
    if len(equations.state) > _MOST_VARIABLES or not (infected := _infected(equations)):
        return None
    rates = [equations.right_sides[equations.state.index(x)] for x in infected]
    gains = [
        sympy.Add(*(term for term in _terms(rate, equations.state) if _is_infection(term, infected, equations)))
        for rate in rates
    ]
    if not any(gains) or not (point := _disease_free(equations, infected, gains)):
        return None
    sizes = {point.values[x]: equations.read(size) for x in point.free if size}
    free = {x: factored(value.xreplace(sizes)) for x, value in point.values.items()}

    def slopes(sides: Sequence[Formula]) -> sympy.Matrix:
        return sympy.Matrix(sides).jacobian(infected).xreplace(free).applyfunc(factored)

    new = slopes(gains)
    moves = slopes([gain - rate + equations.neutral * x for gain, rate, x in zip(gains, rates, infected, strict=True)])
    if any(entry.has(sympy.nan, sympy.zoo) for entry in (*new, *moves)) or is_zero(volume := moves.det("berkowitz")):
        return None
    rows = [k for k, gain in enumerate(gains) if gain != 0]
    offspring = (new * moves.adjugate("berkowitz") / factored(volume)).applyfunc(factored)
    if (number := spectral_radius(part_of(offspring.tolist(), rows))) is None:
        return None
    write = equations.write
    return results.Epidemic(
        infected=tuple(map(equations.state.index, infected)),
        disease_free=tuple(write.short(free[x]) for x in equations.state),
        infections=tuple(map(write.short, gains)),
        new=write.rows(new.tolist()),
        transitions=write.rows(moves.tolist()),
        next_generation=write.rows(offspring.tolist()),
        number=write.short(number),
    )

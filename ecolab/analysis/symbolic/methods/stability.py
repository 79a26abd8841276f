"""When an equilibrium is stable. The Jacobian is cut into blocks, and each gets Routh and Hurwitz's test, or Jury's."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER, Condition
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.elimination import SWITCHES
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula, factored, factors_of, is_zero, sign_of
from ecolab.analysis.symbolic.methods.branches import Branch
from ecolab.analysis.symbolic.methods.equilibria import (
    branches_of,
    described,
    existence_candidates,
    pool_of,
    removed_variables,
    star_cost,
    switches_at,
)
from ecolab.analysis.symbolic.samples import Samples
from ecolab.analysis.symbolic.shortening import shortest, with_edges

ZERO_EIGENVALUE = "zero"
_LARGEST_SHOWN = 6
_LONGEST_TIDIED = 60  # letters and numbers; a longer test is slow to factorise, and seldom printed


class Test(NamedTuple):
    name: str  # in LaTeX
    formula: Formula  # stability needs it to be positive
    crossing: str = ""  # what happens where it vanishes
    beside: tuple[Formula, ...] = ()  # and what must be positive there, for that
    invades: bool = False


class Block(NamedTuple):
    members: tuple[int, ...]
    method: str
    coefficients: Sequence[Formula] = ()
    tests: Sequence[Test] = ()


def components(matrix: Sequence[Sequence[Formula]]) -> list[list[int]]:
    """The sets of rows that all lead to one another."""
    size = len(matrix)
    links = [(i, j) for i in range(size) for j in range(size) if matrix[i][j] != 0]
    return sorted(map(sorted, sympy.utilities.iterables.strongly_connected_components((range(size), links))))


def determinant(rows: Sequence[Sequence[Formula]]) -> Formula:
    """By minors, and left as a sum of products."""
    if len(rows) <= 1:
        return rows[0][0] if rows else sympy.S.One
    minors = (
        (-1) ** j * x * determinant([[*r[:j], *r[j + 1 :]] for r in rows[1:]]) for j, x in enumerate(rows[0]) if x != 0
    )
    return sympy.Add(*minors)


def part_of(matrix: Sequence[Sequence[Formula]], members: Sequence[int]) -> list[list[Formula]]:
    return [[matrix[i][j] for j in members] for i in members]


def characteristic_coefficients(matrix: Sequence[Sequence[Formula]]) -> list[Formula]:
    """a₁, a₂, … of λⁿ + a₁λⁿ⁻¹ + …, as sums of principal minors."""
    rows = range(len(matrix))
    sums = (sum(determinant(part_of(matrix, own)) for own in itertools.combinations(rows, k + 1)) for k in rows)
    return [(-1) ** (k + 1) * total for k, total in enumerate(sums)]


def flow_tests(a: Sequence[Formula]) -> list[Test]:
    if len(a) == 1:
        return [Test(r"-\lambda", a[0], ZERO_EIGENVALUE)]
    if len(a) == 2:
        return [Test(r"-\mathrm{tr}\,J", a[0], "hopf", (a[1],)), Test(r"\mathrm{det}\,J", a[1], ZERO_EIGENVALUE)]
    ends = [Test("a_1", a[0]), Test(f"a_{len(a)}", a[-1], ZERO_EIGENVALUE)]
    if len(a) == 3:
        return [*ends, Test("a_1 a_2 - a_3", a[0] * a[1] - a[2], "hopf", (a[1],))]
    last = a[0] * a[1] * a[2] - a[2] ** 2 - a[0] ** 2 * a[3]
    return [*ends, Test("a_3", a[2]), Test("a_1 a_2 a_3 - a_3^2 - a_1^2 a_4", last, "hopf", (a[0] * a[2],))]


def map_tests(a: Sequence[Formula]) -> list[Test]:
    at_one, at_minus_one = 1 + sum(a), 1 + sum((-1) ** (k + 1) * each for k, each in enumerate(a))
    names = {
        1: (r"1 - \lambda", r"1 + \lambda"),
        2: (r"1 - \mathrm{tr}\,J + \mathrm{det}\,J", r"1 + \mathrm{tr}\,J + \mathrm{det}\,J"),
        3: ("1 + a_1 + a_2 + a_3", "1 - a_1 + a_2 - a_3"),
    }[len(a)]
    tests = [Test(names[0], at_one, ZERO_EIGENVALUE), Test(names[1], at_minus_one, "period-doubling")]
    if len(a) == 2:
        tests.append(Test(r"1 - \mathrm{det}\,J", 1 - a[1], "neimark-sacker", (at_one, at_minus_one)))
    if len(a) == 3:
        inner, outer = a[1] - a[0] * a[2], 1 - a[2] ** 2
        tests.append(Test("1 - a_3^2 - a_2 + a_1 a_3", outer - inner, "neimark-sacker", (4 - (a[0] - a[2]) ** 2,)))
        tests.append(Test("1 - a_3^2 + a_2 - a_1 a_3", outer + inner))
    return tests


class Linearised:
    def __init__(self, branch: Branch) -> None:
        self.branch, self.equations = branch, branch.equations
        self._removed = removed_variables(self.equations)
        self.kept = [k for k, x in enumerate(self.equations.state) if x not in self._removed]
        self._switches = switches_at(branch)

    @cached_property
    def jacobian(self) -> list[list[Formula]] | None:
        """None on a switch, and wherever else it does not exist."""
        if None in self._switches.values():
            return None
        rows = [[self.branch.starred(self._entry(i, j)) for j in self.kept] for i in self.kept]
        if any(entry.has(sympy.nan, sympy.zoo, sympy.Heaviside, sympy.Derivative) for row in rows for entry in row):
            return None
        if any(power.base == 0 for row in rows for entry in row for power in entry.atoms(sympy.Pow)):
            return None  # 0^(p − 1) is zero or infinite
        if self.branch.partner is not None:
            slope = rows[0][0]
            rows = [[slope * slope.xreplace({self.equations.stars[0]: self.branch.partner})]]
        return [[self.branch.simplified(entry) for entry in row] for row in rows]

    def _entry(self, i: int, j: int) -> Formula:
        """For x′ = x f, the equilibrium's own equation removes a term."""
        equations, x, y = self.equations, self.equations.state[i], self.equations.state[j]

        def smooth(formula: Formula) -> Formula:
            return formula.xreplace(self._switches).xreplace(self._switches).xreplace(self._removed)

        if (f := equations.per_head[i]) is None or self.branch.partner is not None:
            return smooth(equations.right_sides[i]).diff(y)
        f = smooth(f + equations.neutral)
        if self.branch.values[i] == 0:
            return f if i == j else sympy.S.Zero
        return int(i == j) + factored(x * f.diff(y) / f) if equations.is_map else x * f.diff(y)

    @cached_property
    def blocks(self) -> list[Block]:
        if self.jacobian is None:
            return [self._beside_zero()]
        spare, blocks = len(self.branch.point.free), []
        for members in components(self.jacobian):
            blocks.append(self._block(tuple(members), part_of(self.jacobian, members), spare))
            if blocks[-1].coefficients or blocks[-1].method == "line":
                spare -= len(members) - len(blocks[-1].coefficients)
        return [block._replace(members=tuple(self.kept[k] for k in block.members)) for block in blocks]

    def _beside_zero(self) -> Block:
        """One population with no slope at zero, as under a harvest that stops there, has the sign of its rate above."""
        equations = self.equations
        if self.branch.values != (0,) or equations.is_map or not equations.populations:
            return Block(tuple(self.kept), "")
        (star,) = equations.stars
        above = equations.rates[0].xreplace({equations.state[0]: star})
        rate = sympy.S(above.xreplace({star: 0}))
        is_plain = not above.has(*SWITCHES) and all(power.exp.is_number for power in above.atoms(sympy.Pow))
        if rate == 0 and is_plain:  # the lowest power wins, as in a W^(2/3) − b W
            rate = above.as_leading_term(star).as_independent(star)[0]
        return Block((0,), "signs", (), [Test("-f(0^+)", -rate)]) if sign_of(rate) else Block((0,), "")

    def _block(self, members: tuple[int, ...], matrix: list[list[Formula]], spare: int) -> Block:
        """`spare` eigenvalues belong to a line of equilibria, and say nothing of its stability."""
        is_map, size = self.equations.is_map, len(members)
        absent = all(self.branch.values[self.kept[k]] == 0 for k in members) and self.equations.populations
        links = [(i, j) for i in range(size) for j in range(size) if i != j or is_map]
        if size > 2 and absent and size <= 8 and all(sign_of(matrix[i][j], True) == 1 for i, j in links):
            return Block(members, "minors", (), list(self._minors(matrix)))
        if size > 2 and not is_map and _is_sign_stable(matrix):
            return Block(members, "signs")
        if size > (3 if is_map else 4):
            return Block(members, "")
        a = [self.branch.simplified(each) for each in characteristic_coefficients(matrix)]
        while spare and a and is_zero(self.branch.explicit(1 + sum(a) if is_map else a[-1])):
            a, spare = list(itertools.accumulate(a[:-1], initial=1))[1:] if is_map else a[:-1], spare - 1
        if not a:
            return Block(members, "line")
        tests = [
            test._replace(formula=self.branch.simplified(test.formula)) for test in (flow_tests, map_tests)[is_map](a)
        ]
        if len(a) == 1:
            invades = absent and len(self.equations.state) > 1
            return Block(
                members, "invasion" if invades else "eigenvalue", a, [t._replace(invades=invades) for t in tests]
            )
        return Block(members, "jury" if is_map else "trace" if len(a) == 2 else "routh-hurwitz", a, tests)

    def _minors(self, matrix: list[list[Formula]]) -> Iterator[Test]:
        """Rare classes only feed one another, so they die out just when −J, or I − J, is an M-matrix."""
        size, one = len(matrix), self.equations.neutral
        turned = [[one * (i == j) - matrix[i][j] for j in range(size)] for i in range(size)]
        minors = [self.branch.simplified(determinant(part_of(turned, range(k + 1)))) for k in range(size)]
        for k, minor in enumerate(minors, start=1):
            yield Test(f"M_{k}", minor, *((ZERO_EIGENVALUE, tuple(minors[:-1])) if k == size else ()))

    @cached_property
    def tests(self) -> list[Test]:
        return [test for block in self.blocks for test in block.tests]

    @cached_property
    def decisive(self) -> list[Formula]:
        """The tests that are not zero at all values."""
        return [test.formula for test in self.tests if self.branch.expanded(test.formula) != 0]

    @cached_property
    def candidates(self) -> list[Formula]:
        return list(dict.fromkeys([*self.branch.candidates(self.decisive), *existence_candidates(self.branch)]))

    def rows_for(self, candidates: Sequence[Formula]) -> Samples:
        """Values at which the equilibrium exists."""
        branch, pool = self.branch, pool_of(self.branch)
        exists = np.max([branch.exists(slot) for slot in branch.slots(pool)], axis=0) > 0
        rows = Samples.joined(branch.slots(with_edges(pool[exists], branch.edges(candidates))))
        return rows[branch.exists(rows) > 0]

    def when_positive(self, tests: Sequence[Formula], given: Sequence[Formula] = ()) -> Condition | None:
        """Among the values at which the equilibrium exists."""
        branch, signs = self.branch, [sign_of(test) for test in tests]
        if -1 in signs or all(signs):
            return NEVER if -1 in signs else ALWAYS
        tests = [test for test, sign in zip(tests, signs, strict=True) if not sign]
        candidates = branch.candidates(tests)
        rows = self.rows_for([*candidates, *(test for test in tests if not branch.candidates([test]))])
        truth = rows.all_positive(tests) * (rows.all_positive(given) > 0)
        candidates += existence_candidates(branch)
        style = branch.write, self.equations.first
        found, exists = (
            shortest(rows, truth, candidates, *style, tests, partial(star_cost, branch)),
            described(branch).exists,
        )
        if found in (ALWAYS, NEVER, None) or given or branch.implicit or not exists or len(exists.options) < 2:
            return found
        # It exists in separate regions, so the answer names its own region in full.
        (rows,) = branch.slots(with_edges(pool_of(branch), branch.edges(candidates)))
        truth = np.minimum(branch.exists(rows), rows.all_positive(tests))
        whole = shortest(rows, truth, candidates, *style, (), partial(star_cost, branch))
        return whole if whole and len(whole.options) == 1 else found

    @cached_property
    def passes(self) -> Condition | None:
        """When every test that can decide is passed."""
        return self.when_positive(self.decisive)

    @property
    def is_borderline(self) -> bool:
        return len(self.decisive) < len(self.tests)

    @property
    def is_neutral(self) -> bool:
        """A borderline is a true one if dy/dx separates, so that something is conserved; or if F(F(x)) = x."""
        equations = self.equations
        if not self.is_borderline or len(equations.state) != (1 if equations.is_map else 2):
            return False
        if equations.is_map:
            (x,), (update,) = equations.state, equations.right_sides
            return is_zero(update.xreplace({x: update}) - x)
        (f, g), (x, y) = equations.rates, equations.state
        conserves = is_zero(f.diff(x) + g.diff(y)) or not any(p.has(x) and p.has(y) for p, _ in factors_of(f / g)[1])
        return conserves and self.tests[-1].formula in self.decisive and len(self.blocks) == 1

    @property
    def when(self) -> Condition | None:
        if self.passes == NEVER or self.is_neutral:
            return NEVER
        return self.passes if all(block.method for block in self.blocks) and not self.is_borderline else None


def _is_sign_stable(matrix: list[list[Formula]]) -> bool:
    """Quirk and Ruppert: every species limits itself, and they eat one another in a chain or a tree."""
    pairs = [(i, j) for i, j in itertools.combinations(range(len(matrix)), 2) if matrix[i][j] != 0 or matrix[j][i] != 0]
    preys = all(sign_of(matrix[i][j] * matrix[j][i]) < 0 for i, j in pairs)
    return len(pairs) == len(matrix) - 1 and preys and all(sign_of(row[k]) < 0 for k, row in enumerate(matrix))


@lru_cache(maxsize=64)
def linearised(branch: Branch) -> Linearised:
    return Linearised(branch)


def _eigenvalues(linear: Linearised) -> Iterator[tuple[Formula, Formula]]:
    """Only if they need no square root, or are a centre's."""
    for block in linear.blocks:
        if len(block.coefficients) == 1:
            yield -block.coefficients[0], sympy.S.Zero
        elif len(block.coefficients) == 2 and all(factors.size(each) < 40 for each in block.coefficients):
            a, b = block.coefficients
            number, parts = factors_of(b - a * a / 4)
            if all(power % 2 == 0 for _, power in parts) and sympy.sqrt(abs(number)).is_Rational:
                root = factors.product(sympy.sqrt(abs(number)), [(base, power // 2) for base, power in parts])
                yield from [(-a / 2, root)] if number > 0 else [(-a / 2 + s * root, sympy.S.Zero) for s in (1, -1)]
            elif a == 0 and sign_of(factored(b)) > 0:
                yield a, sympy.sqrt(b)


def _invariants(linear: Linearised) -> list[Formula]:
    if not linear.jacobian or len(linear.jacobian) > 2 or linear.branch.point.free:
        return []
    return [(-1) ** (k + 1) * a for k, a in enumerate(characteristic_coefficients(linear.jacobian))]


def stability(equations: Equations, index: int) -> results.Stability:
    branch = branches_of(equations).branches[index]
    linear, write = linearised(branch), branch.write
    when, blocks, saddle, oscillates = linear.when, linear.blocks, None, None
    sizes = [len(block.coefficients) for block in blocks]
    if when not in (NEVER, None) and sizes == [1] and equations.is_map:
        oscillates = linear.when_positive([blocks[0].coefficients[0]], linear.decisive)
    if when not in (NEVER, None) and sizes == [2] and not equations.is_map:
        a, b = blocks[0].coefficients
        oscillates = linear.when_positive([4 * b - a * a], linear.decisive)
    if sum(sizes) == 2 == len(linear.kept) and not equations.is_map:
        saddle = linear.when_positive([-sympy.Mul(*(block.coefficients[-1] for block in blocks))])

    def as_working(formula: Formula) -> str:
        return write.short(formula) if factors.size(formula) <= _LONGEST_TIDIED else write(formula)

    eigenvalues = list(_eigenvalues(linear))
    is_centre = linear.is_neutral and not equations.is_map
    return results.Stability(
        jacobian=tuple(tuple(map(write.short, row)) for row in linear.jacobian or () if len(row) <= _LARGEST_SHOWN),
        blocks=tuple(
            results.Block(
                block.members,
                block.method,
                tuple(map(as_working, block.coefficients)),
                tuple((test.name, as_working(test.formula)) for test in block.tests),
                write.short(-block.coefficients[0]) if len(block.coefficients) == 1 else "",
            )
            for block in blocks
        ),
        when=when,
        borderline=linear.is_borderline and linear.passes != NEVER,
        neutral=linear.passes if linear.is_neutral else None,
        saddle=saddle,
        oscillates=oscillates if oscillates and len(oscillates.written()) <= 70 else None,
        eigenvalues=tuple((write.short(real), write.short(imaginary)) for real, imaginary in eigenvalues),
        invariants=tuple(write.short(branch.simplified(each)) for each in _invariants(linear)),
        period=write.short(2 * sympy.pi / sympy.sqrt(factored(blocks[0].coefficients[1]))) if is_centre else None,
    )

"""Bifurcations as equations in the parameters.

Each is the zero of some factor of a stability test. Its kind is told by which equilibria meet there: the
equilibria are compared very near the zero and a little further off, and what shrinks between the two is vanishing.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy

from ecolab.analysis.algebra import results
from ecolab.analysis.algebra.conditions import ALWAYS, NEVER, Condition
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.elimination import Elimination
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.factors import Formula
from ecolab.analysis.symbolic.methods.branches import Branch
from ecolab.analysis.symbolic.methods.cases import examples
from ecolab.analysis.symbolic.methods.equilibria import branches_of
from ecolab.analysis.symbolic.methods.stability import ZERO_EIGENVALUE, Test, linearised
from ecolab.analysis.symbolic.samples import Crossings, Samples
from ecolab.analysis.symbolic.shortening import has_radical, shortest
from ecolab.analysis.symbolic.time_limit import if_quick

_NEAR, _FAR, _SHRINKS = 1e-9, 1e-5, 0.2
_POINTS = 300
_ORDER = ("transcritical", "pitchfork", "fold", "hopf", "period-doubling", "neimark-sacker")


class _Approach(NamedTuple):
    """One equilibrium, on one side of a zero."""

    branch: Branch
    side: int
    near: Samples
    far: Samples

    def place(self, samples: Samples) -> np.ndarray:
        return np.array([samples(self.branch.starred(x)) for x in self.branch.equations.state])

    def meets(self, other: "_Approach") -> np.ndarray:
        near, far = (
            np.abs(self.place(a) - other.place(b)) for a, b in ((self.near, other.near), (self.far, other.far))
        )
        return ((near < _SHRINKS * far) | (near <= 1e-13 * np.abs(self.place(self.far)))).all(axis=0)

    def crosses(self, test: Test) -> np.ndarray:
        near, far = self.near, self.far
        shrinks = _SHRINKS if test.crossing == ZERO_EIGENVALUE else 3 * _NEAR / _FAR  # only a fold goes as a root
        bounded = (np.abs(self.place(near)) <= 2 * np.abs(self.place(far))).all(axis=0)
        crosses = (
            bounded & (self.branch.exists(far) > 0) & (np.abs(near(test.formula)) < shrinks * np.abs(far(test.formula)))
        )
        for other in test.beside:
            crosses &= (near(other) > _SHRINKS * far(other)) & (far(other) > 0)
        return crosses


@np.errstate(all="ignore")
def _events(
    equations: Equations, crossings: Crossings, owners: list[Branch]
) -> Iterator[tuple[str, Branch, np.ndarray]]:
    found = branches_of(equations)
    sides = {side: (crossings.beside(side * _NEAR), crossings.beside(side * _FAR)) for side in (-1, 1)}
    approaches = [
        _Approach(branch, side, *pair)
        for branch in (*found.branches, *found.infeasible)
        if not branch.point.free
        for side, ends in sides.items()
        for pair in zip(*map(branch.slots, ends), strict=True)
    ]
    for own in (each for each in approaches if each.branch in owners):
        for test in linearised(own.branch).tests:
            if not test.crossing or not (crosses := own.crosses(test)).any():
                continue
            if test.crossing != ZERO_EIGENVALUE:
                yield test.crossing, own.branch, crosses
            elif own.branch.partner is None:
                points = [each for each in approaches if each.branch.partner is None]
                same, across = (
                    sum(own.meets(each) for each in points if each.side == s) for s in (own.side, -own.side)
                )
                yield "fold", own.branch, crosses & (same == 2) & (across == 0)
                yield "pitchfork", own.branch, crosses & (same + across == 4) & (same != across) & (same * across > 0)
                # If all are known and none meets it, a whole line of equilibria lies there, which is no crossing.
                unseen = test.invades and (not found.complete or any(each.implicit for each in found.branches))
                crossing = (same * across == 2) | ((same == 2) & (across == 2)) | (unseen & (same * across == 1))
                yield "transcritical", own.branch, crosses & crossing


def _candidates(equations: Equations) -> dict[Formula, tuple[Formula, list[Branch]]]:
    """Each in the parameters; with how it is best written, and the equilibria whose tests hold it."""
    found: dict[Formula, tuple[Formula, list[Branch]]] = {}
    for branch in (each for each in branches_of(equations).branches if not each.point.free):
        linear = linearised(branch)
        tests = [test.formula for test in linear.tests if test.crossing and test.formula in linear.decisive]
        whole = [test for test in tests if branch.expanded(test) is None]
        for candidate in (*linear.candidates, *branch.discriminants, *whole) if tests else ():
            for edge in branch.edges([candidate]):
                written = edge if factors.size(edge) <= max(40, factors.size(candidate)) else candidate
                found.setdefault(edge, (written, []))[1].append(branch)

    def rank(edge: Formula) -> tuple[bool, int]:
        written = found[edge][0]
        return written.has(*equations.stars), factors.size(written) + 2 * written.has(sympy.log)

    return {edge: found[edge] for edge in sorted(found, key=rank)}


def thresholds(equations: Equations) -> tuple[results.Threshold, ...]:
    candidates, branches = _candidates(equations), branches_of(equations).branches
    found: list[tuple[Formula, results.Threshold]] = []
    for edge, (written, owners) in candidates.items():
        crossings = Crossings(equations.samples[:3000], edge, _POINTS, 46)
        crossings.keep(
            _shrinks(edge, crossings, -1) & _shrinks(edge, crossings, 1)
        )  # and not a pole, or its domain's end
        if not len(on_it := crossings.beside(0)):
            continue
        events: dict[str, dict[int, np.ndarray]] = {}
        for kind, branch, where in _events(equations, crossings, owners):
            if where.sum() >= 4:
                own = events.setdefault(kind, {})
                own[branches.index(branch)] = where | own.get(branches.index(branch), False)
        for kind, own in events.items():
            where = np.any(list(own.values()), axis=0)
            if not any(old.type == kind and _shrinks(other, crossings, 1)[where].mean() > 0.9 for other, old in found):
                others = [each for each in candidates if each != edge and factors.size(each) <= 40]
                others = [each for each in others if not has_radical(each)]
                found.append((edge, _described(equations, kind, written, sorted(own), on_it, where, others)))
    return tuple(sorted((each for _, each in found), key=lambda each: (each.equilibria[-1], _ORDER.index(each.type))))


def _shrinks(formula: Formula, crossings: Crossings, side: int) -> np.ndarray:
    near, far = (np.abs(crossings.beside(side * offset)(formula)) for offset in (_NEAR, _FAR))
    return near < _SHRINKS * far


def _solved(equations: Equations, edge: Formula) -> tuple[Formula, Formula]:
    """For the first parameter if that is not much longer; or with the terms of each sign on a side of their own."""
    if edge.has(*equations.stars) or factors.size(edge) > 150:
        return edge, sympy.S.Zero
    left, _, right = equations.write.sides(edge, lambda _: 1, equations.first)
    return left, right


def _described(
    equations: Equations,
    kind: str,
    edge: Formula,
    owners: list[int],
    on_it: Samples,
    where: np.ndarray,
    others: list[Formula],
) -> results.Threshold:
    left, right = _solved(equations, edge)
    write, branch = equations.write.at(on_it[np.flatnonzero(where)[:25]]), branches_of(equations).branches[owners[0]]
    when: Condition | None = ALWAYS
    if where.mean() < 0.97:  # a few are always lost to rounding
        when = _part_that_counts(equations, on_it, where, others, left)
    if when is not None and left.is_positive and left.is_Symbol and not edge.has(*equations.stars):
        needs = equations.when_positive([right])
        when = when & needs if needs not in (None, NEVER) and needs and len(needs.options) == 1 else when
    return results.Threshold(
        type=kind,
        left=write.short(left),
        right=write.short(right),
        equilibria=tuple(owners),
        when=when,
        parametric=(if_quick(1, _parametric, branch, kind) or ()) if branch.implicit else (),
        examples=examples(equations, on_it[where], 60),
    )


def _part_that_counts(
    equations: Equations, on_it: Samples, where: np.ndarray, others: list[Formula], solved_for: Formula
) -> Condition | None:
    """Rounding loses or adds a few events, so a point that nearly all with the same signs contradict is passed over."""
    signs = np.array([on_it.sign(each) for each in others]).T.reshape(len(on_it), -1)
    _, pattern = np.unique(signs, axis=0, return_inverse=True)
    share = (np.bincount(pattern.ravel(), where) / np.bincount(pattern.ravel()))[pattern.ravel()]
    truth = np.where(where, share > 0.15, np.where(share > 0.7, 0, -1))
    return shortest(on_it, truth, others, equations.write, None, extra_cost=lambda each: 6 * each.has(solved_for))


def _parametric(branch: Branch, kind: str) -> tuple[tuple[str, str], ...]:
    """A double root solves its equation and the derivative, which may be solved for two parameters instead.

    A Hopf point is the zero of its test, with the root left as a letter.
    """
    assert branch.implicit
    equation, name = branch.implicit.equation, branch.implicit.name
    if kind != "fold":
        tests = [test.formula for test in linearised(branch).tests if test.crossing == kind == "hopf"]
        parts = [base for test in tests for base, power in factors.factors_of(test)[1] if power > 0]
        parts = [part for part in parts if not factors.sign_of(part)]
        if len(parts) != 1 or not parts[0].has(name) or factors.size(parts[0]) > 20:
            return ()
        left, _, right = branch.write.sides(parts[0], lambda _: 1, name)
        return ((branch.write.short(left), branch.write.short(right)),)
    own = [x for x in branch.equations.parameters if equation.has(x)][:2]
    points = Elimination({x: x for x in own}).solve([equation, equation.diff(name)]) if len(own) == 2 else ()
    point = next((each for each in points if not each.roots and not each.free), None)
    write = branch.equations.write
    return tuple((write(x), write.short(point.values[x])) for x in own) if point else ()

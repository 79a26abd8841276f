"""Checks of equilibria, their stability, the table of cases and the thresholds."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecolab.analysis import framing
from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.checks.trials import (
    MARGIN,
    SEED,
    agree,
    engine,
    evaluated,
    jacobians,
    joined,
    matrices,
    samples_where,
    says,
    taken,
)
from ecolab.analysis.algebra.conditions import FAILS, HOLDS
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.places import exists_at, places_of, point_of, stable_count
from ecolab.analysis.algebra.results import Case, Equilibria, Equilibrium, Stability, Threshold
from ecolab.analysis.equilibria.finding import LIVE_BUDGET, find_equilibria
from ecolab.analysis.region import Region
from ecolab.model.text.characters import canonical

_MOST_SEARCHED = 4  # variables


def where_it_exists(letters: Letters, equilibrium: Equilibrium, most: int = 300) -> dict[str, np.ndarray]:
    def exists(values: Values) -> np.ndarray:
        places = places_of(letters, equilibrium, values)
        return np.any([exists_at(letters, equilibrium, place, MARGIN) == HOLDS for place in places], axis=0)

    rows = joined(places_of(letters, equilibrium, samples_where(letters, exists, most)))
    return taken(rows, exists_at(letters, equilibrium, rows, MARGIN) == HOLDS)


@np.errstate(all="ignore")
def _linearised(letters: Letters, equilibrium: Equilibrium, place: Values) -> tuple[np.ndarray, np.ndarray]:
    """Whether each point stays where it is, or comes back in two generations; and the Jacobian of that."""
    system, points = letters.system, point_of(letters, place)
    after, slopes = engine(system, system.right_sides, place, points), jacobians(system, place, points)
    if letters.populations and np.isnan(slopes).any():  # 0 × ∞, as in N × N^(b − 1), has a limit from above
        beside = jacobians(system, place, np.where(points == 0, 1e-290, points))
        slopes = np.where(np.isnan(slopes), beside, slopes)
    if equilibrium.partner:
        slopes = slopes * jacobians(system, place, after)
        after = np.where(np.isclose(after, points, 1e-9, 0), np.nan, engine(system, system.right_sides, place, after))
    sizes = np.einsum("kij,kj->ki", np.abs(np.nan_to_num(slopes)), np.abs(points))
    change, sizes = (after - points, sizes + np.abs(points)) if system.updates else (after, sizes)
    return (np.abs(change) <= 1e-7 * sizes).all(axis=1), slopes


def checked_equilibrium(letters: Letters, found: Equilibria, equilibrium: Equilibrium) -> Equilibrium | None:
    """A condition for existence that fails is dropped alone, if the equilibrium can be told without it."""
    rows = where_it_exists(letters, equilibrium)
    state = dict(zip(map(canonical, letters.model.variables), point_of(letters, rows).T, strict=True))
    good = agree(_linearised(letters, equilibrium, rows)[0], np.ones(len(rows["t"])))
    for total in found.totals:
        good &= agree(formulas.evaluate(total.sum, rows | state), rows[canonical(total.name)])
    if equilibrium.partner:
        after = engine(letters.system, letters.system.right_sides, rows | state)[:, 0]
        good &= agree(formulas.evaluate(equilibrium.partner, rows), after)
    if root := equilibrium.root:
        name = formulas.star(letters.model.variables[root.variable])
        size = np.abs(formulas.slope(root.equation, name, rows) * rows[canonical(name)])
        good &= agree(formulas.evaluate(root.equation, rows), 0 * size, size)
    if not good or (letters.populations and (point_of(letters, rows) < 0).any()):
        return None
    values = letters.samples(400 if equilibrium.is_implicit else 1500, SEED)
    places = places_of(letters, equilibrium, values)
    real = np.any([_is_one(letters, equilibrium, place) for place in places], axis=0)
    claimed = np.any([exists_at(letters, equilibrium, place, MARGIN) != FAILS for place in places], axis=0)
    if (real & ~claimed).any():
        return None
    if (
        equilibrium.is_implicit
        and equilibrium.exists
        and not _mostly(equilibrium.exists.state(values) == HOLDS, claimed)
    ):
        return replace(equilibrium, exists=None)
    return equilibrium


def _mostly(claimed: np.ndarray, true: np.ndarray) -> bool:
    """Roots that are sought numerically are now and then missed."""
    return not (true & ~claimed).any() and (claimed & ~true).mean() < 0.01


def _is_one(letters: Letters, equilibrium: Equilibrium, place: Values) -> np.ndarray:
    points = point_of(letters, place)
    present = [at != "0" for at in equilibrium.at]
    feasible = (points[:, present] > 0).all(axis=1) if letters.populations else True
    return _linearised(letters, equilibrium, place)[0] & feasible


def holds_all_in_view(letters: Letters, found: Equilibria) -> bool:
    """Whether the engine, at the usual values, finds no equilibrium that the formulas lack."""
    if len(letters.model.variables) > _MOST_SEARCHED or found.totals or any(each.free for each in found.found):
        return True
    values = {name: np.array([value]) for name, value in letters.usual.items()}
    model = letters.model.with_parameters(**{name: letters.usual[canonical(name)] for name in letters.model.parameters})
    region = Region.linear(*framing.choose_view(model))
    points = [point_of(letters, place)[0] for each in found.found for place in places_of(letters, each, values)]
    return all(
        any(np.all(np.abs(point - other.at) <= 1e-4 * region.spans) for point in points)
        for other in find_equilibria(model, region, LIVE_BUDGET).isolated
        if other.linear.exists and not other.linear.is_limit and other.leading_stability != "undecided"
        if not letters.populations or (other.at >= 0).all()
    )


def eigenvalues_at(letters: Letters, found: Equilibria, equilibrium: Equilibrium, place: Values) -> np.ndarray:
    """By the engine, without those of a closed total or a line. NaN where the Jacobian does not exist."""
    slopes = _linearised(letters, equilibrium, place)[1]
    finite = np.isfinite(slopes).all(axis=(1, 2))
    values = np.linalg.eigvals(np.where(finite[:, None, None], slopes, 0)).astype(complex)
    order = np.argsort(np.abs(values - bool(letters.system.updates)), axis=1)
    kept = np.take_along_axis(values, order, 1)[:, len(found.totals) + len(equilibrium.free) :]
    return np.where(finite[:, None], kept, np.nan)


def growth_of(letters: Letters, eigenvalues: np.ndarray) -> np.ndarray:
    """Of the fastest disturbance, as a share of the largest eigenvalue: negative where it is stable."""
    if letters.system.updates:
        return np.abs(eigenvalues).max(axis=1, initial=0) - 1
    return eigenvalues.real.max(axis=1, initial=-np.inf) / (np.abs(eigenvalues).max(axis=1, initial=0) + 1e-300)


@np.errstate(all="ignore")
def checked_stability(
    letters: Letters, found: Equilibria, equilibrium: Equilibrium, own: Stability
) -> Stability | None:
    rows = where_it_exists(letters, equilibrium)
    if equilibrium.on_a_switch or (len(equilibrium.at) == 1 and own.blocks[0].method == "signs"):
        above = engine(letters.system, letters.system.rates, rows, point_of(letters, rows) + 1e-200)[:, 0]
        return own if own.when is None or says(own.when, rows, above < 0, above != 0) else None
    values = eigenvalues_at(letters, found, equilibrium, rows)
    growth, size = growth_of(letters, values), np.abs(values).max(axis=1, initial=0)[:, None]
    clear, stable = np.abs(growth) > MARGIN, growth < 0
    if own.neutral:
        good = says(own.neutral, rows, ~clear, np.isfinite(growth))
    else:
        good = own.when is None or says(own.when, rows, stable, clear)
    if not good or not _has_its_working(letters, found, equilibrium, own, rows, values):
        return None
    turns = values.real < 0 if letters.system.updates else values.imag != 0
    shown = [evaluated(pair, rows) @ [1, 1j] for pair in own.eigenvalues]
    nearest = [np.abs(values - each[:, None]).min(axis=1, keepdims=True) for each in shown]
    period = own.period and agree(formulas.evaluate(own.period, rows), np.where(clear, np.nan, 2 * np.pi / size[:, 0]))
    true = zip(own.invariants, (values.sum(axis=1), values.prod(axis=1)), (size[:, 0], size[:, 0] ** 2), strict=False)
    invariants = all(agree(formulas.evaluate(text, rows), value.real, scale) for text, value, scale in true)
    return replace(
        own,
        invariants=own.invariants if invariants else (),
        oscillates=own.oscillates
        if own.oscillates and says(own.oscillates, rows, turns.any(axis=1), clear & stable)
        else None,
        saddle=own.saddle
        if own.saddle and says(own.saddle, rows, values.prod(axis=1).real < 0, size[:, 0] > 0)
        else None,
        eigenvalues=own.eigenvalues if all(agree(gap, 0 * size, size) for gap in nearest) else (),
        period=own.period if period else None,
    )


def _has_its_working(
    letters: Letters, found: Equilibria, equilibrium: Equilibrium, own: Stability, rows: Values, values: np.ndarray
) -> bool:
    """The Jacobian that is shown, each block's characteristic equation and the tests."""
    size = np.abs(values).max(axis=1, initial=0)[:, None] + bool(letters.system.updates)
    if own.jacobian and not found.totals:
        true = _linearised(letters, equilibrium, rows)[1]
        if not agree(matrices(own.jacobian, rows), true, 1e-3 * np.abs(true).max(axis=(1, 2), keepdims=True)):
            return False
    for block in (each for each in own.blocks if each.coefficients):
        parts = evaluated(("1", *block.coefficients), rows).T[:, :, None]
        residual, terms = np.abs(np.polyval(parts, values)), np.polyval(np.abs(parts), size)
        if not agree(np.sort(residual / terms, axis=1)[:, : len(block.coefficients)], 0 * size, 1.0):
            return False
    for block in (each for each in own.blocks if each.eigenvalue):
        if not agree(
            formulas.evaluate(block.eigenvalue, rows), -formulas.evaluate(block.coefficients[0], rows), size[:, 0]
        ):
            return False
    tests = [test for block in own.blocks for _, test in block.tests]
    if own.borderline or not tests or not all(block.method for block in own.blocks):
        return True
    growth = growth_of(letters, values)
    return agree((evaluated(tests, rows) > 0).all(axis=1), np.where(np.abs(growth) > MARGIN, growth < 0, np.nan))


def checked_cases(letters: Letters, equilibria: Sequence[Equilibrium], cases: Sequence[Case]) -> tuple[Case, ...]:
    """Against the equilibria's own conditions, which have been checked."""
    plain = letters.samples(600, SEED)
    examples = [example for case in cases for example in case.examples]
    values = joined([plain, *(_at(letters, example, 1) for example in examples)])
    counts = np.array([stable_count(letters, each, values, MARGIN) for each in equilibria]).T
    known = np.isfinite(counts).all(axis=1)
    fits = [(counts == case.stable).all(axis=1) for case in cases]
    if not all(map(np.any, fits)) or (known & ~np.any(fits, axis=0)).mean() > 0.002:
        return ()
    return tuple(
        case if case.when is None or says(case.when, values, own, known) else case._replace(when=None)
        for case, own in zip(cases, fits, strict=True)
    )


def _at(letters: Letters, example: Values, count: int) -> dict[str, np.ndarray]:
    return {name: np.full(count, float(example.get(name, value))) for name, value in letters.usual.items()}


@np.errstate(all="ignore")
def threshold_holds(letters: Letters, found: Equilibria, threshold: Threshold) -> bool:
    """At its examples the two sides are equal, and an eigenvalue is far nearer to critical than a little way off."""
    copies, count = 12, len(threshold.examples)
    exact = joined([_at(letters, example, copies) for example in threshold.examples])
    random, nearest, gaps = np.random.default_rng(SEED), [], []
    nudges = {name: random.standard_normal(count * copies) * (name not in dict(letters.sizes)) for name in exact}
    for offset in (1e-10, 1e-4):
        values = {
            name: x + offset * nudges[name] * (np.abs(x) + (not letters.is_positive(name))) for name, x in exact.items()
        }
        distances, differences = [], []
        for equilibrium in (found.found[index] for index in threshold.equilibria):
            for place in places_of(letters, equilibrium, values):
                distances.append(
                    _from_critical(letters, threshold.type, eigenvalues_at(letters, found, equilibrium, place))
                )
                differences.append(
                    np.abs(formulas.evaluate(threshold.left, place) - formulas.evaluate(threshold.right, place))
                )
        nearest.append(np.fmin.reduce(np.fmin.reduce(distances).reshape(count, copies), axis=1))
        gaps.append(np.fmin.reduce(np.fmin.reduce(differences).reshape(count, copies), axis=1))
    holds = (nearest[0] < 0.1 * nearest[1]) & (gaps[0] < 0.1 * gaps[1])
    seen = np.isfinite(nearest[0])
    within = threshold.when is None or (threshold.when.state(exact) != FAILS).mean() > 0.95
    return bool(seen.sum() >= 3 and holds[seen].mean() > 0.85 and within)


def _from_critical(letters: Letters, kind: str, values: np.ndarray) -> np.ndarray:
    if kind in ("hopf", "neimark-sacker"):
        off = np.abs(values.real) if kind == "hopf" else np.abs(np.abs(values) - 1)
        return np.fmin.reduce(np.where(values.imag != 0, off, np.nan), axis=1)
    return np.fmin.reduce(np.abs(values - (-1 if kind == "period-doubling" else bool(letters.system.updates))), axis=1)

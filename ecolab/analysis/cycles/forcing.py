"""Rates that depend on time: whether they repeat, and how a disturbance fares over one period.

Stability is by Floquet's multipliers. For a flow, the monodromy matrix comes from the fourth-order Magnus rule (Blanes,
Casas, Oteo and Ros, The Magnus expansion and some of its applications, 2009).
"""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from ecolab.analysis.equilibria.stability import Verdict
from ecolab.engine import evaluate
from ecolab.engine.solvers.timeline import forcing_terms, timeline
from ecolab.explain.sentences import verdicts as words
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import TIME, Expression, Operation, walk
from ecolab.model.graph.expression import evaluate as value_of
from ecolab.model.model import Model

_PERIODS = {Operation.SIN: 2 * math.pi, Operation.COS: 2 * math.pi, Operation.TAN: math.pi, Operation.FLOOR: 1.0}
_LONGEST_SEASON = 64  # generations
_NODES = 0.5 + np.array([-1, 1]) / math.sqrt(12)


def period_of(model: Model, roots: Sequence[Expression]) -> float | None:
    """From the formulas, not from samples. 0 if they do not change with time, and None if they are not periodic.

    Each part is followed as a steady drift in time plus something that repeats; at the roots no drift may be left.
    """
    values = {p.name: v for p, v in zip(model.system.parameter_symbols, model.parameter_values.tolist(), strict=True)}
    drifts, changing, periods = {TIME: 1.0}, {TIME, *model.system.state}, list[float]()

    def fixed(node: Expression) -> float:
        return math.nan if node in changing else value_of(node, values)

    for node in walk(roots):
        if changing.isdisjoint(node.operands):
            continue
        changing.add(node)
        (first, *_), last = node.operands, node.operands[-1]
        a, b = drifts.get(first, 0.0), drifts.get(last, 0.0)
        match node.operation:
            case Operation.MULTIPLY if fixed(first) == 0 or fixed(last) == 0:
                drift = 0.0
            case _ if not any(drifts.get(operand) for operand in node.operands):
                drift = 0.0
            case Operation.ADD | Operation.SUBTRACT:
                drift = a + b if node.operation is Operation.ADD else a - b
                drift = 0.0 if abs(drift) < 1e-13 * abs(a) else drift
            case Operation.NEGATE:
                drift = -a
            case Operation.MULTIPLY:
                drift = a * fixed(last) if a else b * fixed(first)
            case Operation.DIVIDE:
                drift = a / (fixed(last) or math.nan)
            case operation if operation in _PERIODS and math.isfinite(a):
                periods.append(_PERIODS[operation] / abs(a))
                drift = a if operation is Operation.FLOOR else 0.0
            case _:
                drift = math.nan
        drifts[node] = drift
    if any(drifts.get(root) for root in roots):
        return None
    common = max(periods, default=0.0)
    for period in periods:
        ratio = Fraction(common / period).limit_denominator(24)
        if not math.isclose(ratio, common / period, rel_tol=1e-12):
            return None
        common *= ratio.denominator
    return float(f"{common:.15g}")


def forcing_period(model: Model) -> float | None:
    """For a map, a whole number of generations."""
    if model.system.autonomous:
        return None
    period = period_of(model, model.system.rates)
    if kind_of(model).discrete_time:
        whole = (k for k in range(1, _LONGEST_SEASON + 1) if period and abs(k / period - round(k / period)) < 1e-12)
        return next(whole, None)
    # Such as sin², which repeats twice as often as its sine.
    if period and not any(node.operation is Operation.FLOOR for node in forcing_terms(model.system)):
        times, state = np.random.default_rng(0).random(200) * period, np.linspace(0.61, 1.37, len(model.variables))
        now, later = (evaluate.over_time(model, model.system.rates, times + s, state) for s in (0, period / 2))
        with np.errstate(all="ignore"):
            if np.all(np.abs(now - later) < 1e-11 * np.ptp(now, axis=1).max()):
                return period / 2
    return period


def _exponentials(matrices: np.ndarray) -> np.ndarray:
    halvings = max(0, math.frexp(float(np.abs(matrices).sum(axis=-1).max()))[1] + 3)
    small, identity = matrices / 2.0**halvings, np.eye(matrices.shape[-1])
    result = identity + 0 * small
    for power in range(10, 0, -1):
        result = identity + small @ result / power
    for _ in range(halvings):
        result = result @ result
    return result


def _balancing_units(sizes: np.ndarray, period: float) -> np.ndarray:
    """Units in which no variable seems to act on another faster than it must, by Osborne's balancing."""
    floor, units = max(float(sizes.diagonal().max()), 1 / period), np.ones(len(sizes))
    if len(sizes) == 1:
        return units
    sizes = sizes * (1 - np.eye(len(sizes)))
    for _ in range(12):
        for k in range(len(sizes)):
            units[k] *= math.sqrt((floor + sizes[k] @ units / units[k]) / (floor + sizes[:, k] @ (units[k] / units)))
    return units


@np.errstate(all="ignore")
def seasonal_growth(model: Model, period: float, points: np.ndarray) -> np.ndarray:
    """At each of many states of rest, the mean rate at which each mode of a disturbance grows. It is only rough."""
    size, of_a_map = len(model.variables), kind_of(model).discrete_time
    times = np.arange(period) if of_a_map else (np.arange(96) + 0.5) / 96 * period
    entries = evaluate.jacobian_of(model.system, model.system.right_sides)
    slopes = evaluate.along(model, entries, np.tile(points, (len(times), 1)), np.repeat(times, len(points)))
    slopes = np.nan_to_num(slopes.T, posinf=0, neginf=0).reshape(len(times), len(points), size, size)
    if not of_a_map:
        units = _balancing_units(np.abs(slopes).mean(axis=(0, 1)), period)
        slopes = _exponentials(slopes * units / units[:, None] * period / len(times))
    product = functools.reduce(lambda earlier, factor: np.clip(factor @ earlier, -1e100, 1e100), slopes)
    return np.log(np.abs(np.linalg.eigvals(np.nan_to_num(product))) + 1e-300) / period


@np.errstate(all="ignore")
def floquet(model: Model, period: float, path: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, float, float]:
    """Along a periodic path: the multipliers, largest first; the logarithm of the largest's size; and its error.

    By the fourth-order Magnus rule between switches, on two grids, whose difference is the error.
    """
    size, entries = len(model.variables), evaluate.jacobian_of(model.system, model.system.rates)
    cuts, found = timeline(model.undisturbed, period).ends, list[float]()
    for steps in (256, 512) if size > 1 else (1024, 2048):
        edges = np.union1d(np.linspace(0, period, steps + 1), cuts)
        widths = np.diff(edges)[:, None, None]
        times = (edges[:-1, None] + widths[:, 0] * _NODES).ravel()
        a, b = evaluate.along(model, entries, path(times), times).T.reshape(-1, 2, size, size).swapaxes(0, 1)
        if not found:
            units = _balancing_units(np.abs(a).mean(axis=0), period)
        a, b = (part * units / units[:, None] for part in (a, b))
        logarithms = widths * (a + b) / 2 + widths**2 * (b @ a - a @ b) / math.sqrt(48)
        if not np.abs(logarithms).max() < 1e12:
            return np.full(size, complex(math.nan)), math.nan, math.nan
        product, scale = np.eye(size), 0.0
        if size == 1:
            scale = float(logarithms.sum())
        else:
            for factor in _exponentials(logarithms):
                product = factor @ product
                largest = float(np.abs(product).max())
                product, scale = product / largest, scale + float(np.log(largest))
        values = np.linalg.eigvals(np.nan_to_num(product)).astype(complex)
        values = values[np.lexsort((-values.imag, -np.abs(values)))]
        found.append(float(np.log(abs(values[0]))) + scale)
    error = 4 * abs(found[1] - found[0]) + 1e-9 * float(np.abs(logarithms).sum())
    if scale > 700:  # the largest is beyond any number, and the rest are lost beside it
        return np.array([math.inf] + [math.nan] * (size - 1), complex), found[1], error
    return values * np.exp(scale), found[1], error


def forced_verdict(model: Model, point: np.ndarray) -> Verdict:
    """For a state at rest whose Jacobian changes with time."""
    if not (period := forcing_period(model)):
        return Verdict("other", "undecided", words.JACOBIAN_VARIES)
    if kind_of(model).discrete_time:
        slopes = [evaluate.linearise(model, model.system.updates, point, time)[1][0] for time in range(int(period))]
        product = np.nan_to_num(functools.reduce(np.matmul, slopes[::-1]))
        exponent, error = math.log(np.abs(np.linalg.eigvals(product)).max() or 1e-300), 1e-7
    else:
        _, exponent, error = floquet(model, period, lambda times: np.tile(point, (len(times), 1)))
    if not abs(exponent) > error:
        return Verdict("other", "undecided", words.NEUTRAL_OVER_A_PERIOD)
    stability = "stable" if exponent < 0 else "unstable"
    return Verdict("other", stability, words.over_a_period(stability, abs(exponent) / period))

"""The polished fit, and how well the data determine it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecolab.analysis.fitting.problem import Problem, check_size
from ecolab.analysis.fitting.search import candidates
from ecolab.errors import EcolabError
from ecolab.formatting import listing, number
from ecolab.model.characters import display_name
from ecolab.model.system import Interval

RTOL = 1e-10
_SINGULAR = 2e-6  # of the largest singular value; the slopes themselves are known little better
_ENTANGLED = 0.995


@dataclass(frozen=True, eq=False)
class Fit:
    """The attributes in `json_keys` are public."""

    json_keys = (
        "parameters",
        "initial",
        "standard_errors",
        "rss",
        "aic",
        "points",
        "log",
        "fitted",
        "correlations",
        "converged",
        "residuals",
        "notices",
    )

    parameters: dict[str, float]
    initial: dict[str, float]
    standard_errors: dict[str, float]  # infinite for what the data do not determine
    rss: float
    aic: float
    points: int
    log: bool
    fitted: list[str]
    correlations: np.ndarray
    converged: bool
    residuals: dict[str, dict[str, np.ndarray]]  # for each variable, `t` and `value`: the count less the model
    notices: list[str]

    def label(self, name: str) -> str:
        return display_name(name) + "(0)" * (name in self.initial)


@np.errstate(all="ignore")
def _slopes(problem: Problem, values: np.ndarray) -> np.ndarray:
    """By central differences.

    Each step is resized until it moves the orbit by a little, but by far more than rounding.
    """
    own, scale = (
        values[problem.free],
        math.sqrt(np.sum(problem.weights * (1 if problem.logarithmic else problem.means**2))) or 1,
    )
    steps, slopes = (
        1e-5 * np.where(own == 0, 1e-3, np.abs(own)),
        np.zeros((len(own), np.count_nonzero(problem.weights))),
    )
    todo = np.arange(len(own))
    for _ in range(4):
        moves = np.zeros((len(todo), len(values)))
        moves[np.arange(len(todo)), problem.free[todo]] = steps[todo]
        above, below, middle = np.split(
            problem.residuals(np.vstack([values + moves, values - moves, values]), RTOL), [len(todo), 2 * len(todo)]
        )
        central = (above - below) / 2
        change = np.where(np.isfinite(central), central, np.where(np.isfinite(above), above - middle, middle - below))
        slopes[todo], sizes = (
            np.nan_to_num(change / steps[todo, None]),
            np.nan_to_num(np.linalg.norm(change, axis=1) / scale, nan=1),
        )
        steps[todo] *= np.clip(1e-5 / sizes, 1e-4, 1e3)
        if not len(todo := todo[(sizes > 1e-3) | ((sizes < 1e-8) & (steps[todo] < 1e3 * np.abs(own[todo]) + 1))]):
            break
    return slopes.T


def _polished(problem: Problem, values: np.ndarray) -> tuple[float, np.ndarray]:
    from scipy.optimize import least_squares

    # A population that cannot change sign is kept on its side of zero.
    per_head = np.array(
        [False] * len(problem.model.parameters) + [f is not None for f in problem.model.system.per_capita]
    )
    by_ratio, sizes = (
        (per_head & (values > 0))[problem.free],
        np.abs(values[problem.free]) + (values[problem.free] == 0),
    )

    def whole(point: np.ndarray) -> np.ndarray:
        result = values.copy()
        result[problem.free] = np.where(by_ratio, np.exp(np.minimum(point - 1, 600)), point) * sizes
        return result

    def slopes(point: np.ndarray) -> np.ndarray:
        return _slopes(problem, at := whole(point)) * np.where(by_ratio, at[problem.free], sizes)

    if not np.isfinite(problem.residuals(values[None], RTOL)).all():
        return math.inf, values
    with np.errstate(all="ignore"):
        found = least_squares(
            lambda point: problem.residuals(whole(point)[None], RTOL)[0],
            values[problem.free] / sizes,
            slopes,
            x_scale="jac",
            ftol=1e-11,
            xtol=1e-11,
            gtol=None,
            max_nfev=80,
        )
    return found.cost, whole(found.x)


def best_fit(
    problem: Problem,
    guess: np.ndarray,
    ranges: dict[str, Interval],
    show: Callable[[np.ndarray, float], None] = lambda *_: None,
) -> Fit:
    check_size(problem)
    whole, problem = problem, replace(problem, free=problem.free[problem.felt])
    if not len(problem.free):
        return assess(whole, guess)
    found = candidates(problem, guess, ranges, show)
    if len(found):
        show(found[0], 0.9)
    if problem.model.kind == "map":  # the search saw only the first generations
        for count in np.geomspace(200, max(200, len(problem.times)), 4)[:-1] if len(problem.times) > 400 else ():
            found = np.array([_polished(problem.early(int(count)), values)[1] for values in found])
    results = [_polished(problem, values) for values in found[: 1 if len(problem.times) > 5000 else 3]]
    cost = min((cost for cost, _ in results), default=math.inf)
    if not math.isfinite(cost):
        cause = "blows up, is undefined" + ", or turns negative" * problem.logarithmic
        raise EcolabError(
            f"Every orbit tried ends before the last count: it {cause}. Set the parameters nearer by hand first."
        )
    # A symmetry of the model, as between a threshold and a capacity, gives equal fits. The guess chooses.
    equal = [values for own, values in results if own <= cost * (1 + 1e-7)]
    values, *others = sorted(equal, key=lambda each: _distance(each, guess))
    fit = assess(whole, values)
    fit.notices.extend(_rivals(fit, whole, values, others))
    return fit


def _distance(values: np.ndarray, guess: np.ndarray) -> float:
    """By ratio where values are far apart, and with a change of sign counted as far."""
    unit = 1e-3 * (np.abs(guess) + (guess == 0))
    return float(np.sum((np.arcsinh(values / unit) - np.arcsinh(guess / unit)) ** 2))


def _rivals(fit: Fit, problem: Problem, values: np.ndarray, others: list[np.ndarray]) -> list[str]:
    errors = np.array(list(fit.standard_errors.values()))
    for other in others if np.isfinite(errors).all() else ():
        apart = np.abs(other - values)[problem.free] > errors + 1e-3 * np.abs(values[problem.free])
        if apart.any():
            named = (f"{fit.label(problem.names[k])} = {number(other[k])}" for k in problem.free[apart])
            return [f"The fit is just as good with {listing(named)}. These values are the nearer to the guess."]
    return []


def residuals_of(problem: Problem, values: np.ndarray, rtol: float = RTOL, most_steps: int = 400_000) -> np.ndarray:
    """Each count less the model."""
    states = problem.states(values[None], rtol, most_steps)[0]
    return problem.scaled(problem.counts.values) - problem.scaled(states[problem.slots, problem.counts.variables])


@np.errstate(all="ignore")
def assess(problem: Problem, values: np.ndarray) -> Fit:
    """`converged` says whether these values are at a minimum; only then do the errors mean anything."""
    counts, gaps, first = problem.counts, residuals_of(problem, values), len(problem.model.parameters)
    rss, count, names = float(gaps @ gaps), len(gaps), [problem.names[k] for k in problem.free]
    slopes = _slopes(problem, values) * problem.felt if names else np.zeros((np.count_nonzero(problem.weights), 0))
    lengths = np.linalg.norm(slopes, axis=0)
    padded = np.vstack([np.nan_to_num(slopes / lengths), np.zeros((len(names), len(names)))])
    left, singular, directions = np.linalg.svd(padded, full_matrices=False)
    kept = singular > _SINGULAR * singular.max(initial=0)
    inverse = (directions[kept].T / singular[kept] ** 2) @ directions[kept]
    blind = directions[~kept].T @ directions[~kept]  # projects onto the changes that leave the fit as it is
    lost = blind.diagonal() > 1e-5
    errors = np.where(lost, np.inf, np.sqrt(inverse.diagonal() * rss / max(1, count - len(names))) / lengths)
    spread = np.where(lost[:, None] & lost, blind, np.where(lost[:, None] | lost, 0, inverse))
    correlations = np.clip(spread / np.sqrt(np.outer(spread.diagonal(), spread.diagonal())), -1, 1)
    gain = np.sum((problem.residuals(values[None], RTOL)[0] @ left[: len(slopes), singular > 1e-4]) ** 2)
    floor = 1e-14 * np.sum(problem.weights * (1 + problem.means**2 if problem.logarithmic else problem.means**2))
    observed = {name: counts.variables == k for k, name in enumerate(problem.model.variables)}
    fit = Fit(
        parameters=dict(zip(problem.model.parameters, values[:first].tolist(), strict=True)),
        initial=dict(zip(problem.model.variables, values[first:].tolist(), strict=True)),
        standard_errors=dict(zip(names, errors.tolist(), strict=True)),
        rss=rss,
        aic=float(count * np.log(rss / count) + 2 * (len(names) + 1)),
        points=count,
        log=problem.logarithmic,
        fitted=names,
        correlations=correlations,
        converged=bool(gain <= 1e-3 * rss / max(1, count - len(names)) + floor),
        residuals={name: {"t": counts.times[own], "value": gaps[own]} for name, own in observed.items() if own.any()},
        notices=[],
    )
    fit.notices.extend(_cautions(fit, problem, lost))
    return fit


def _cautions(fit: Fit, problem: Problem, lost: np.ndarray) -> list[str]:
    labels, values = [fit.label(name) for name in fit.fitted], fit.parameters | fit.initial
    sentences = ["The search stopped short of a minimum, so the errors are only a guide."] * (not fit.converged)
    tied, told = np.abs(np.nan_to_num(fit.correlations)) > np.where(lost, 0.02, _ENTANGLED), set[int]()
    for k in np.argsort(~lost, kind="stable").tolist():
        group = np.flatnonzero(tied[k] & (lost == lost[k])).tolist()
        if k in told or (len(group) < 2 and not lost[k]):
            continue
        told.update(group)
        together = listing(labels[j] for j in group)
        if len(group) < 2:
            sentences.append(f"The data say nothing about {labels[k]}: it does not change the fit. Fix it.")
        elif lost[k]:
            sentences.append(
                f"The data cannot separate {together}: changing them together leaves the "
                f"fit as it is, so these values are one choice of many. Fix one of them."
            )
        else:
            strongest = max((fit.correlations[k, j] for j in group if j != k), key=abs)
            sentences.append(
                f"The data can hardly separate {together}: "
                f"their correlation is {number(strongest, 5)}, so a change in one is made up by the other."
            )
    vague = [
        label
        for k, (label, name) in enumerate(zip(labels, fit.fitted, strict=True))
        if not lost[k] and fit.standard_errors[name] > abs(values[name]) + 1e-9
    ]
    sentences += [f"The standard error is larger than the value for {listing(vague[:10])}."] * bool(vague)
    usual = {**dict.fromkeys(fit.initial, float(problem.counts.values.min() >= 0)), **problem.model.parameters}
    crossed = [fit.label(name) for name in fit.fitted if usual[name] > 0 > values[name]]
    sentences += [
        f"The fit has turned {listing(crossed)} negative. Check that this makes sense, or fix the value."
    ] * bool(crossed)
    gaps = [each["value"] for each in fit.residuals.values()]
    runs = sum(float(gap[1:] @ gap[:-1]) for gap in gaps) / (fit.rss or math.inf)
    if runs > max(0.3, 2.5 / math.sqrt(fit.points)) and fit.rss > 1e-10 * np.sum(problem.weights * problem.means**2):
        sentences.append(
            f"Neighbouring residuals are alike (correlation {number(runs, 2)}), "
            f"so the model misses something, and the standard errors are too small."
        )
    return sentences

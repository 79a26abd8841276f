"""The polished fit, and how well the data determine it.

scipy's trust-region least squares does the polishing. Standard errors come from linearising about the fit, as s²(JᵀJ)⁻¹
(Bates and Watts, Nonlinear Regression Analysis and Its Applications, 1988).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecolab.analysis.fitting.problem import Problem, check_size
from ecolab.analysis.fitting.scales import Scales
from ecolab.analysis.fitting.scan import better_fit
from ecolab.analysis.fitting.search import candidates
from ecolab.errors import EcolabError
from ecolab.explain.sentences import fits as words
from ecolab.kinds import kind_of
from ecolab.model.graph.calculus import derivatives
from ecolab.model.graph.expression import evaluate
from ecolab.model.system import Interval

RTOL = 1e-10
_SINGULAR = 2e-6  # of the largest singular value; the slopes themselves are known little better
_COLLINEAR = 0.995
_MOST_ATTEMPTS = 3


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
    standard_errors: dict[str, float]  # of `fitted` and then of the tied starts; infinite for what is undetermined
    rss: float
    aic: float
    points: int
    log: bool
    fitted: list[str]
    correlations: np.ndarray
    converged: bool
    residuals: dict[str, dict[str, np.ndarray]]  # for each variable, `t` and `value`: the count less the model
    notices: list[str]
    doubt: str = ""  # why this is not the best fit, though no small change would better it

    def label(self, name: str) -> str:
        return words.label(name, is_a_start=name in self.initial)


@np.errstate(all="ignore")
def _slopes(problem: Problem, values: np.ndarray) -> np.ndarray:
    """By central differences.

    Each step is resized until it moves the orbit by a little, but by far more than rounding.
    """
    own = values[problem.free]
    scale = math.sqrt(np.sum(problem.weights * (1 if problem.logarithmic else problem.means**2))) or 1
    steps = 1e-5 * np.where(own == 0, 1e-3, np.abs(own))
    slopes = np.zeros((len(own), np.count_nonzero(problem.weights)))
    todo = np.arange(len(own))
    for _ in range(4):
        moves = np.zeros((len(todo), len(values)))
        moves[np.arange(len(todo)), problem.free[todo]] = steps[todo]
        above, below, middle = np.split(
            problem.residuals(np.vstack([values + moves, values - moves, values]), RTOL), [len(todo), 2 * len(todo)]
        )
        central = (above - below) / 2
        change = np.where(np.isfinite(central), central, np.where(np.isfinite(above), above - middle, middle - below))
        slopes[todo] = np.nan_to_num(change / steps[todo, None])
        # Where the orbit is far above the counts, a move of their size would be lost in its rounding.
        sizes = np.nan_to_num(np.linalg.norm(change, axis=1) / np.fmax(scale, np.linalg.norm(middle)), nan=1)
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
    by_ratio = (per_head & (values > 0))[problem.free]
    sizes = np.abs(values[problem.free]) + (values[problem.free] == 0)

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
    return found.cost, problem.with_ties(whole(found.x)[None])[0]


def _finished(problem: Problem, found: np.ndarray) -> list[tuple[float, np.ndarray]]:
    if kind_of(problem.model).discrete_time and len(problem.times) > 400:  # the search saw only the first generations
        for count in np.geomspace(200, len(problem.times), 4)[:-1]:
            found = np.array([_polished(problem.early(int(count)), values)[1] for values in found])
    return [_polished(problem, values) for values in found[: 1 if len(problem.times) > 5000 else 3]]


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
    results: list[tuple[float, np.ndarray]] = []
    fit, cost = None, math.inf
    for attempt in range(_MOST_ATTEMPTS):
        # A later attempt shows nothing, since the sliders already stand at the best so far.
        found = candidates(problem, guess, ranges, (lambda *_: None) if attempt else show, attempt)
        if len(found) and not attempt:
            show(found[0], 0.9)
        results += _finished(problem, found)
        before, cost = cost, min((own for own, _ in results), default=math.inf)
        if cost < before * (1 - 1e-7):
            fit, cost = _best_of(whole, problem, results, guess), min(own for own, _ in results)
        if fit and not _worth_another_attempt(fit, problem, guess, improved=cost < 0.9 * before):
            break
    if not fit:
        cause = "blows up, is undefined" + (", or turns negative" if problem.logarithmic else "")
        raise EcolabError(
            f"Every orbit tried ends before the last count: it {cause}. Set the parameters nearer by hand first."
        )
    return fit


def _best_of(whole: Problem, problem: Problem, results: list[tuple[float, np.ndarray]], guess: np.ndarray) -> Fit:
    """Whatever better fit the scan leads to joins the results."""
    for remaining in (2, 1, 0):
        cost = min(own for own, _ in results)
        # A symmetry of the model, as between a threshold and a capacity, gives equal fits. The guess chooses.
        equal = [values for own, values in results if own <= cost * (1 + 1e-7)]
        values, *others = sorted(equal, key=lambda each: _distance(each, guess))
        better = better_fit(problem, values, RTOL)
        if better is None or not remaining:
            break
        results.append(_polished(problem, better))
    fit = _assessed(whole, values, lambda: better)
    fit.notices.extend(_equally_good_fits(fit, whole, values, others))
    return fit


def _worth_another_attempt(fit: Fit, problem: Problem, guess: np.ndarray, improved: bool) -> bool:
    """A poor fit may be the model's own fault, so one attempt that brings nothing settles that."""
    if _explains_nothing(problem, fit.rss) or fit.doubt:
        return True
    poor = fit.rss - problem.scatter > 0.5 * (problem.level_rss - problem.scatter) + problem.rounding
    found, guessed = np.abs(list(fit.parameters.values())), np.abs(guess[: len(fit.parameters)])
    far = bool(np.any((found > 100 * guessed) | (guessed > 100 * found)))
    return improved and (poor or not fit.converged or (far and _autocorrelation(fit, problem) > 0))


def _distance(values: np.ndarray, guess: np.ndarray) -> float:
    """By ratio where values are far apart, and with a change of sign counted as far."""
    unit = 1e-3 * (np.abs(guess) + (guess == 0))
    return float(np.sum((np.arcsinh(values / unit) - np.arcsinh(guess / unit)) ** 2))


def _equally_good_fits(fit: Fit, problem: Problem, values: np.ndarray, others: list[np.ndarray]) -> list[str]:
    errors = np.array([fit.standard_errors[name] for name in fit.fitted])
    if not np.isfinite(errors).all():
        return []
    for other in others:
        apart = np.abs(other - values)[problem.free] > errors + 1e-3 * np.abs(values[problem.free])
        if apart.any():
            return [words.just_as_good((fit.label(problem.names[k]), other[k]) for k in problem.free[apart])]
    return []


def residuals_of(problem: Problem, values: np.ndarray, rtol: float = RTOL, most_steps: int = 400_000) -> np.ndarray:
    """Each count less the model."""
    states = problem.states(values[None], rtol, most_steps)[0]
    return problem.scaled(problem.counts.values) - problem.scaled(states[problem.slots, problem.counts.variables])


def assess(problem: Problem, values: np.ndarray) -> Fit:
    """`converged` says whether these values are at the best minimum in sight; only then do the errors mean anything."""
    felt = replace(problem, free=problem.free[problem.felt])
    return _assessed(problem, values, lambda: better_fit(felt, values, RTOL) if len(felt.free) else None)


@np.errstate(all="ignore")
def _assessed(problem: Problem, values: np.ndarray, scan: Callable[[], np.ndarray | None]) -> Fit:
    values = problem.with_ties(values[None])[0]
    counts, gaps, first = problem.counts, residuals_of(problem, values), len(problem.model.parameters)
    rss, count, names = float(gaps @ gaps), len(gaps), [problem.names[k] for k in problem.free]
    slopes = _slopes(problem, values) * problem.felt if names else np.zeros((np.count_nonzero(problem.weights), 0))
    lengths = np.linalg.norm(slopes, axis=0)
    padded = np.vstack([np.nan_to_num(slopes / lengths), np.zeros((len(names), len(names)))])
    left, singular, directions = np.linalg.svd(padded, full_matrices=False)
    kept = singular > _SINGULAR * singular.max(initial=0)
    inverse = (directions[kept].T / singular[kept] ** 2) @ directions[kept]
    null_projector = directions[~kept].T @ directions[~kept]  # projects onto the changes that leave the fit as it is
    unidentifiable = null_projector.diagonal() > 1e-5
    variance = rss / max(1, count - len(names))
    errors = np.where(unidentifiable, np.inf, np.sqrt(inverse.diagonal() * variance) / lengths)
    tied_errors = _tied_errors(problem, values, lengths, inverse * variance, null_projector)
    spread = np.where(
        unidentifiable[:, None] & unidentifiable,
        null_projector,
        np.where(unidentifiable[:, None] | unidentifiable, 0, inverse),
    )
    correlations = np.clip(spread / np.sqrt(np.outer(spread.diagonal(), spread.diagonal())), -1, 1)
    gain = np.sum((problem.residuals(values[None], RTOL)[0] @ left[: len(slopes), singular > 1e-4]) ** 2)
    stationary = bool(gain <= 1e-3 * variance + problem.rounding)
    doubt = _plateau(problem, values, rss, lengths / math.sqrt(variance or 1))
    if stationary and not doubt and (better := scan()) is not None:
        doubt = words.not_the_best(np.sum(residuals_of(problem, better) ** 2))
    observed = {name: counts.variables == k for k, name in enumerate(counts.names(problem.model))}
    fit = Fit(
        parameters=dict(zip(problem.model.parameters, values[:first].tolist(), strict=True)),
        initial=dict(zip(problem.model.variables, values[first:].tolist(), strict=True)),
        standard_errors=dict(zip(names, errors.tolist(), strict=True)) | tied_errors,
        rss=rss,
        aic=float(count * np.log(rss / count) + 2 * (len(names) + 1)),
        points=count,
        log=problem.logarithmic,
        fitted=names,
        correlations=correlations,
        converged=stationary and not doubt,
        residuals={name: {"t": counts.times[own], "value": gaps[own]} for name, own in observed.items() if own.any()},
        notices=[],
        doubt=doubt if stationary else "",
    )
    if not fit.converged:
        fit.notices.append(doubt or words.STOPPED_SHORT)
    fit.notices.extend(_cautions(fit, problem, unidentifiable))
    return fit


def _tied_errors(
    problem: Problem, values: np.ndarray, lengths: np.ndarray, covariance: np.ndarray, null_projector: np.ndarray
) -> dict[str, float]:
    """By the delta method. The matrices are of the unknowns, each multiplied by its length."""
    system, errors = problem.model.system, {}
    symbols = [(*system.parameter_symbols, *system.state)[k] for k in problem.free]
    at = {symbol.name: value for symbol, value in zip(system.parameter_symbols, values.tolist(), strict=False)}
    for variable in system.variables:
        if variable.start and variable.name in problem.tied:
            slopes = np.array([evaluate(derivatives([variable.start], symbol)[0], at) for symbol in symbols])
            gradient = np.where(slopes == 0, 0, slopes / lengths)
            determined = np.isfinite(gradient).all() and gradient @ null_projector @ gradient <= 1e-5 * (
                gradient @ gradient
            )
            errors[variable.name] = float(np.sqrt(gradient @ covariance @ gradient)) if determined else math.inf
    return errors


def _explains_nothing(problem: Problem, rss: float) -> bool:
    return rss - problem.scatter > 0.9 * (problem.level_rss - problem.scatter) + 1e4 * problem.rounding


def _plateau(problem: Problem, values: np.ndarray, rss: float, effects: np.ndarray) -> str:
    """A sentence, if that is where the values are. `effects` is each unknown's slope, in units of the noise."""
    if not _explains_nothing(problem, rss):
        return ""
    # A value near zero is judged by a change of its typical size, so that a true rate of zero is no plateau.
    sizes = np.maximum(np.abs(values), Scales(problem.thinned(), values).typical())[problem.free]
    idle = problem.free[problem.felt & (effects * sizes < 1)]
    if not len(idle):
        return ""
    first = len(problem.model.parameters)
    return words.explains_nothing(words.label(problem.names[k], is_a_start=k >= first) for k in idle[:10])


def _autocorrelation(fit: Fit, problem: Problem) -> float:
    """The correlation of neighbouring residuals, or 0 if chance or rounding could give it."""
    gaps = [each["value"] for each in fit.residuals.values()]
    runs = sum(float(gap[1:] @ gap[:-1]) for gap in gaps) / (fit.rss or math.inf)
    if runs > max(0.3, 2.5 / math.sqrt(fit.points)) and fit.rss > 1e-10 * np.sum(problem.weights * problem.means**2):
        return runs
    return 0.0


def _cautions(fit: Fit, problem: Problem, unidentifiable: np.ndarray) -> list[str]:
    labels, values = [fit.label(name) for name in fit.fitted], fit.parameters | fit.initial
    sentences: list[str] = []
    tied, told = np.abs(np.nan_to_num(fit.correlations)) > np.where(unidentifiable, 0.02, _COLLINEAR), set[int]()
    for k in np.argsort(~unidentifiable, kind="stable").tolist():
        group = np.flatnonzero(tied[k] & (unidentifiable == unidentifiable[k])).tolist()
        if k in told or (len(group) < 2 and not unidentifiable[k]):
            continue
        told.update(group)
        together = [labels[j] for j in group]
        if len(group) < 2:
            sentences.append(words.has_no_effect(labels[k]))
        elif unidentifiable[k]:
            sentences.append(words.cannot_separate(together))
        else:
            strongest = max((fit.correlations[k, j] for j in group if j != k), key=abs)
            sentences.append(words.can_hardly_separate(together, strongest))
    vague = [
        label
        for k, (label, name) in enumerate(zip(labels, fit.fitted, strict=True))
        if not unidentifiable[k] and fit.standard_errors[name] > abs(values[name]) + 1e-9
    ]
    if vague:
        sentences.append(words.error_exceeds_value(vague[:10]))
    usual = {**dict.fromkeys(fit.initial, 1.0 if problem.counts.values.min() >= 0 else 0.0), **problem.model.parameters}
    crossed = [fit.label(name) for name in fit.standard_errors if usual[name] > 0 > values[name]]
    if crossed:
        sentences.append(words.turned_negative(crossed))
    if fit.converged and fit.rss > 1.1 * problem.level_rss + 1e4 * problem.rounding:
        sentences.append(words.LEVEL_LINE_IS_BETTER)
    if runs := _autocorrelation(fit, problem):
        sentences.append(words.residuals_alike(runs))
    return sentences

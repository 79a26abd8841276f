"""Whether a model keeps its variables non-negative, and which of them can be absent together."""

from functools import cache, lru_cache

import numpy as np

from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.explain.sentences.names import is_a_share, nouns_of
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import Expression
from ecolab.model.model import Model
from ecolab.model.system import System, linear_sums, once_per_system

_MOST_FACES = 128


@cache
def _samples(size: int) -> np.ndarray:
    """Non-negative states of very different sizes, with some variables at zero."""
    random = np.random.default_rng(0)
    states = 10.0 ** np.concatenate([random.uniform(-9, 9, (192, size)), random.uniform(-2, 3, (320, size))])
    return np.where(random.random(states.shape) < 0.15, 0.0, states)


def _times(model: Model) -> list[float]:
    return [0.0] if model.system.autonomous else [0.0, *np.geomspace(0.03, 3000, 20)]


def _signs_among(model: Model, samples: np.ndarray) -> dict[int, tuple[bool, bool]]:
    signs = {}
    for index, f in enumerate(model.system.per_capita):
        if not f:
            states = samples.copy()
            states[:, index] = 0
            rates = np.array([evaluate.rates(model, states, time)[:, index] for time in _times(model)])
            signs[index] = bool(np.any(rates < 0)), bool(np.any(rates > 0))
    return signs


@np.errstate(all="ignore")
def _implied_classes(model: Model) -> tuple[tuple[Expression, ...], np.ndarray]:
    """Classes that were left out by hand, as R is in N − S − I; and samples at which none of them is negative."""
    size, classes, taken = len(model.variables), [], set[int]()
    samples, edges = _samples(size).copy(), []
    for node, own in linear_sums(model.system):
        (whole,), (slopes,) = (part[0] for part in evaluate.linearise(model, (node,), np.zeros(size)))
        if whole > 0 and np.all(slopes[own] < 0) and taken.isdisjoint(own):
            shares = np.random.default_rng(0).dirichlet(np.full(len(own) + 1, 0.5), len(samples))[:, 1:]
            samples[:, own] = 0.999 * shares * whole / -slopes[own]
            edges.append((own, slopes, samples[:, own] / (0.999 * shares.sum(axis=1, keepdims=True))))
            classes.append(node)
            taken.update(own)
    for own, slopes, edge in edges:  # once empty, such a class may not fall further
        states = samples.copy()
        states[:, own] = edge
        changes = np.array([evaluate.rates(model, states, time) * slopes for time in _times(model)])
        if np.any(changes.sum(axis=-1) < -1e-9 * np.abs(changes).sum(axis=-1).max()):
            return (), samples
    return tuple(classes), samples


@lru_cache(maxsize=2)
def _at_zero(model: Model) -> tuple[dict[int, tuple[bool, bool]], tuple[Expression, ...]]:
    signs = _signs_among(model, _samples(len(model.variables)))
    if kind_of(model).differential and any(falls for falls, _ in signs.values()):
        classes, samples = _implied_classes(model)
        within = _signs_among(model, samples) if classes else signs
        if not any(falls for falls, _ in within.values()):
            return within, classes
    return signs, ()


def signs_at_zero(model: Model) -> dict[int, tuple[bool, bool]]:
    """For each variable without the form x' = x f, whether its rate is ever negative, and ever positive, at zero."""
    return _at_zero(model)[0]


def stays_absent(model: Model) -> np.ndarray:
    """For each variable, whether it stays at zero once it is there, even without the form x' = x f."""
    signs = signs_at_zero(model)
    return np.array([not any(signs.get(index, ())) for index in range(len(model.variables))])


def is_population_model(model: Model) -> bool:
    if whole := model.system.whole:
        return is_population_model(Model(whole, set_parameters=model.parameters))
    if kind_of(model).discrete_time:
        states, times = _samples(len(model.variables)), range(1 if model.system.autonomous else 20)
        return not any(np.any(evaluate.values(model, model.system.updates, states, time) < 0) for time in times)
    return not any(falls for falls, _ in signs_at_zero(model).values())


def speaks_of_populations(model: Model, region: Region) -> bool:
    """Whether to use words such as "dies out". A harvested stock may go negative, and x′ = −x is viewed about zero."""
    if not any(low < -0.3 * high for low, high in region.ranges):
        return True
    if is_population_model(model):
        return any(variable.phrase or variable.name[0].isupper() for variable in model.system.variables)
    return _is_named_as_populations(model.system)


def _is_named_as_populations(system: System) -> bool:
    names = [variable.name for variable in system.variables]  # by custom, sizes are capitals or words
    return all(name[0].isupper() or len(name) > 3 for name in names) and all(n.alive for n in nouns_of(system))


def under_a_quota(model: Model) -> list[int]:
    """The populations that lose a fixed amount even at zero, if it is otherwise a population model."""
    if not kind_of(model).differential or not _is_named_as_populations(model.system):
        return []
    falling = [index for index, (falls, _) in signs_at_zero(model).items() if falls]
    for index in falling:
        states = _samples(len(model.variables))[-16:].copy()
        states[:, index] = 0
        if np.ptp(evaluate.rates(model, states)[:, index]) != 0:
            return []
    return falling if np.min(model.starts, initial=0) >= 0 else []


@np.errstate(all="ignore")
def shares_in(model: Model) -> list[int]:
    """The variables that are shares of a whole: by name, or as p is in p (1 − p), in lower case and held below 1."""
    size, random = len(model.variables), np.random.default_rng(0)
    shares = {k for k, noun in enumerate(nouns_of(model.system)) if is_a_share(noun)}
    for node, own in linear_sums(model.system):
        (whole,), (slopes,) = (part[0] for part in evaluate.linearise(model, (node,), np.zeros(size)))
        if whole == 1 and np.all(slopes[own] == -1):
            full = random.random((30, size))
            full[:, own] /= full[:, own].sum(axis=1, keepdims=True)
            if not np.any(evaluate.rates(model, full)[:, own].sum(axis=1) > 1e-12):
                shares.update(k for k in own if model.variables[k][0].islower())
    return sorted(shares)


def is_feasible(model: Model, states: np.ndarray) -> np.ndarray:
    """For a population model: whether no class is negative in each state, counting any that a total has removed."""
    states = np.reshape(states, (-1, len(model.variables)))
    feasible = np.all(states >= 0, axis=1)
    if classes := model.system.remainders or (_at_zero(model)[1] if kind_of(model).differential else ()):
        sizes = evaluate.values(model, classes, np.vstack([0 * states[:1], states]))
        feasible &= np.all(sizes[:, 1:] >= -1e-9 * np.abs(sizes[:, :1]), axis=0)
    return feasible


@once_per_system
def invariant_faces(system: System) -> tuple[tuple[int, ...], ...]:
    """Sets of variables that stay absent together, as E and I do in an epidemic; the largest first, up to a limit.

    They are found by trial at one state, so they are only guesses for a search to check.
    """
    size = len(system.variables)
    model = Model(
        system, set_parameters={p.name: p.value or 0.731 for p in system.parameters if p.name not in system.sizes}
    )
    state = np.linspace(0.613, 1.377, size)

    def within(absent: frozenset[int]) -> frozenset[int]:
        while absent:
            rates = evaluate.rates(model, np.where([k in absent for k in range(size)], 0, state), 0.7391)[0]
            if not (fed := {k for k in absent if abs(rates[k]) > 0}):
                break
            absent -= fed
        return absent

    faces = [within(frozenset(range(size)))]
    for face in faces:  # the list grows as this goes
        if len(faces) >= _MOST_FACES or size > 30:
            break
        for index in sorted(face):
            if (smaller := within(face - {index})) not in faces:
                faces.append(smaller)
    return tuple(tuple(sorted(face)) for face in faces if face)

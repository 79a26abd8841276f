"""The wait for an event whose rate p(t) changes with time. The chance of none by t is exp(−∫p).

The integrals run to t = 2³⁰⁰, and how their last octaves shrink says whether they converge.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import legendre

from ecolab.analysis.cycles.forcing import period_of
from ecolab.engine import evaluate
from ecolab.engine.solvers.timeline import pulses, switches
from ecolab.errors import EcolabError
from ecolab.explain.sentences import waiting_times as words
from ecolab.formatting import number
from ecolab.kinds import kind_of
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import ONE, Expression, substitute
from ecolab.model.graph.expression import evaluate as value_of
from ecolab.model.model import Model
from ecolab.model.text.characters import display_name

_FIRST, _LAST, _BLOCK = -120, 300, 20  # octaves
_MOST_PANELS = 30_000
_NODES, _WEIGHTS = legendre.leggauss(8)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, 7))
_TO_INTEGRALS = legendre.legval(_NODES, legendre.legint(_TO_SERIES, lbnd=-1))  # from the panel's start to each node


@dataclass(frozen=True, eq=False)
class Wait:
    """The attributes in `json_keys` are public. Infinite is infinite; NaN is undecided."""

    json_keys = ("name", "mean", "never", "mean_given_it_comes", "median")

    name: str
    role: str  # birth, death, or nothing
    rate: Expression
    mean: float
    never: float
    mean_given_it_comes: float
    times: np.ndarray
    hazards: np.ndarray  # ∫p up to each time
    period: float  # if not 0, the table covers one period, and repeats

    def hazard(self, times: np.ndarray) -> np.ndarray:
        laps, rest = np.divmod(times, self.period) if self.period else (0, times)
        return np.interp(rest, self.times, self.hazards) + (laps * self.hazards[-1] if self.period else 0)

    def time_of(self, hazards: np.ndarray) -> np.ndarray:
        """When ∫p reaches these values; infinite if it never does."""
        repeats = self.period and self.hazards[-1]
        laps, rest = np.divmod(hazards, self.hazards[-1]) if repeats else (0, hazards)
        return np.interp(rest, self.hazards, self.times, right=np.inf) + laps * self.period

    @property
    def median(self) -> float:
        return float(self.time_of(np.array(math.log(2))))

    @property
    def sentences(self) -> list[str]:
        return words.describe_wait(self.role, self.mean, self.never, self.mean_given_it_comes, self.median)

    def samples(self, count: int, seed: int) -> np.ndarray:
        return self.time_of(np.random.default_rng(seed).exponential(size=count))


def waits_of(model: Model) -> list[Wait]:
    return [wait_for(model, *each) for each in rates_of(model)]


def rates_of(model: Model) -> list[tuple[str, str, Expression]]:
    """With names and roles: each rate typed alone; or each event of one species, in the life of a lone individual."""
    system, found = model.system, []
    if not kind_of(system).has_populations:
        for variable, rate in zip(system.variables, system.reduced_rates, strict=True):
            name = variable.name.removeprefix("survival_")
            found.append((display_name(name), {"b": "birth", "d": "death"}.get(name, ""), -rate))
    elif len(system.variables) == 1:
        values = {p.name: v for p, v in zip(system.parameter_symbols, model.parameters.values(), strict=True)}
        for event in system.events:
            rate, after = substitute([event.rate, *event.after], {system.state[0]: ONE})
            change = value_of(after, {**values, "t": 0.0}) - 1
            arrives = value_of(event.rate, {**values, "t": 0.37, system.state[0].name: 0.0}) > 0  # from outside
            found.append((event.text, "birth" if change > 0 and not arrives else "death" if change < 0 else "", rate))
    roles = [role for _, role, _ in found]
    return [(name, role if roles.count(role) == 1 else "", rate) for name, role, rate in found]


def _rates(model: Model, rate: Expression, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes of each panel, and the rate there."""
    times = edges[:-1, None] + np.diff(edges)[:, None] * (_NODES + 1) / 2
    return times, evaluate.over_time(model, (rate,), times)[0].reshape(times.shape)


def _panels(model: Model, rate: Expression, end: float) -> np.ndarray:
    """Edges between which the rate is smooth, as far out as it matters and there is room for."""
    edges = np.append(0, 2.0 ** np.arange(_FIRST, _LAST + 0.1, 0.25))
    knots = [pulses(model, 0, span) for span in {min(end, span) for span in (10, 1e3, 1e6)}]
    edges = np.unique(np.concatenate([edges[edges < end], [end], switches(model, 0, end, 4000)[0][:, 1], *knots]))
    for _ in range(30):
        values = np.abs(_rates(model, rate, edges)[1]) * np.diff(edges)[:, None]
        gains = values @ _WEIGHTS / 2
        before, rough = np.nancumsum(gains) - np.nan_to_num(gains), np.abs(values @ _TO_SERIES[-2:].T).sum(axis=1)
        coarse = (before < 700) & ((rough > 1e-7) | (gains > 0.02 + 0.05 * before))
        split = np.flatnonzero(coarse & (edges[:-1] > 0))[: max(0, min(2000, _MOST_PANELS - len(edges)))]
        if not len(split):
            break
        edges = np.union1d(edges, edges[split, None] + np.diff(edges)[split, None] * (0.25, 0.5, 0.75))
    return edges


def _first_pole(model: Model, rate: Expression, end: float) -> float:
    """The first pole at which ∫p diverges, so that the event must have come by then; 0 if there is none."""
    guards = tuple(calculus.pole_guards([rate]))
    if not guards:
        return 0.0
    times = np.geomspace(1e-9, min(end, 1e12), 4000)
    for _ in range(6):
        signs = np.sign(evaluate.over_time(model, guards, times))
        if not (changed := np.flatnonzero((signs * signs[:, :1] <= 0).any(axis=0) & (times > times[0]))).size:
            return 0.0
        pole, times = float(times[changed[0]]), np.linspace(times[changed[0] - 1], times[changed[0]], 200)
    gaps = pole * np.array([1e-6, 1e-9])
    far, near = evaluate.over_time(model, (rate,), pole - gaps)[0] * gaps
    return pole if near > 0.99 * far > 0 else 0.0


def _tail(edges: np.ndarray, parts: np.ndarray) -> float:
    """What an integral, given by panel, still gains after the last edge."""
    cuts = np.searchsorted(edges, edges[-1] * 2.0 ** (-_BLOCK * np.arange(3, 0, -1)))
    a, b, c = (float(block.sum()) for block in np.split(parts, cuts)[1:])
    if not math.isfinite(c) or c >= 0.999 * b > 0:
        return math.inf
    # A power of t shrinks by the same factor in each block. What shrinks more slowly may or may not converge.
    if b and abs(a / b * c / b - 1) < 2e-3 * (1 - c / b):
        return c / (b / c - 1)
    return 0.0 if c <= 1e-12 * parts.sum() else math.nan


@np.errstate(all="ignore")
def wait_for(model: Model, name: str, role: str, rate: Expression) -> Wait:
    period = period_of(model, [rate])
    end = 2.0**_LAST if period is None else period or 1.0
    deadline = _first_pole(model, rate, end)
    edges = _panels(model, rate, deadline * (1 - 1e-11) if deadline else end)
    times, values = _rates(model, rate, edges)
    halves = np.diff(edges) / 2
    faulty = np.flatnonzero(~(values >= -1e-12 * np.abs(np.nan_to_num(values[times < 1e6])).max()).all(axis=1))
    if len(faulty):
        first = int(faulty[0])
        value, settled = values[first].min(), np.sum(values[:first] @ _WEIGHTS * halves[:first]) > 700
        if not settled and (value < 0 or edges[first] < 100):
            fault = "is negative" if value < 0 else "is undefined"
            raise EcolabError(
                f"The rate of '{name}' {fault} near t = {number(edges[first] if first else 0, 3)}. "
                "A rate must be zero or more at all times; max(0, …) makes it so."
            )
        # Its formula overflows, or the event has surely come: either way the rest is judged from what is known.
        edges, times, values, halves = edges[: first + 1], times[:first], values[:first], halves[:first]
    values = np.clip(values, 0, 1e150)
    gains = values @ _WEIGHTS * halves
    before = np.append(0, np.cumsum(gains))
    within = np.clip(values @ _TO_INTEGRALS * halves[:, None], 0, gains[:, None])
    hazards = before[:-1, None] + within
    areas = np.exp(-hazards) @ _WEIGHTS * halves
    known_times = np.append(np.column_stack([edges[:-1], times]), edges[-1])
    known_hazards = np.maximum.accumulate(np.append(np.column_stack([before[:-1], hazards]), before[-1]))
    if deadline:
        known_times, known_hazards = np.append(known_times, deadline), np.append(known_hazards, known_hazards[-1] + 1e3)
    wait = partial(Wait, name=name, role=role, rate=rate, times=known_times, hazards=known_hazards, period=0.0)
    if deadline:
        mean = float(areas.sum())
        return wait(mean=mean, never=0.0, mean_given_it_comes=mean)
    if period is not None:
        mean = float(areas.sum() / -np.expm1(-before[-1])) if before[-1] else math.inf
        given = mean if before[-1] else math.nan
        if not period:  # a constant rate needs no table, and its wait may be far shorter than a panel
            mean = given = float(1 / values[0, 0]) if before[-1] else math.nan
            mean = mean if before[-1] else math.inf
        return wait(mean=mean, never=0.0 if before[-1] else 1.0, mean_given_it_comes=given, period=period or 1.0)
    rest = math.nan if len(faulty) and before[-1] < 700 and gains[-1] > 1e-14 * before[-1] else _tail(edges, gains)
    if rest == math.inf or (len(faulty) and before[-1] > 700):
        mean = float(areas.sum()) + (0.0 if before[-1] > 700 else _tail(edges, areas))
        return wait(mean=mean, never=0.0, mean_given_it_comes=mean)
    total = before[-1] + rest
    to_come = (np.cumsum(gains[::-1])[::-1] - gains + rest)[:, None] + (gains[:, None] - within)
    parts = np.exp(-hazards) * -np.expm1(-to_come) @ _WEIGHTS * halves
    given = float((parts.sum() + _tail(edges, parts)) / -np.expm1(-total))
    endless = math.isfinite(total) or _tail(edges, areas) == math.inf
    return wait(mean=math.inf if endless else math.nan, never=float(np.exp(-total)), mean_given_it_comes=given)

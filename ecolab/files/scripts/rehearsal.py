"""EcoLab's own run of the orbit that a script will follow. It shows what another solver must be told, or cannot do."""

import math
import operator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import Switch, approaches, state_switches
from ecolab.engine.solvers.rows import Orbit
from ecolab.engine.solvers.solution import End
from ecolab.engine.solvers.timeline import time_switches, timeline
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.kinds import kind_of
from ecolab.model.graph.expression import Expression, substitute
from ecolab.model.model import Model, Point

ROWS = 1000  # of a flow's output
DEEPEST = 1e-100  # that another solver follows without logarithms
_SAMPLES_IN_A_ROW = 10
_MOST_GENERATIONS = 100_000
_ENDINGS = {
    End.BLEW_UP: "The orbit grows without bound",
    End.LEFT_DOMAIN: "The orbit leaves the states where the rates are defined",
    End.UNDERFLOW: "A population becomes too small to compute with",
    End.STEP_LIMIT: "EcoLab's solver runs out of steps",
    End.STUCK: "The orbit sticks between two switches",
}


@dataclass(frozen=True)
class Slide:
    """A switch that the orbit slides along. A solver that does not know of it would cross it for ever."""

    switch: Switch
    width: float  # of a ramp to stand for it
    is_one_sided: bool  # on one side the orbit is at rest, and is not pushed back
    stiffness: float  # that the ramp brings


@dataclass(frozen=True, kw_only=True)
class Rehearsal:
    until: float  # short of what was asked, if the orbit ends sooner
    peaks: list[float]  # of each variable's size
    troughs: list[float | None]  # the least size that a variable later grows from by itself, if that is small
    logarithmic: list[int]  # variables to follow by their logarithms
    slides: list[Slide]
    kicks: list[float]  # the largest jump in each rate
    stiffness: float
    checked_time: float  # the last row that any good solver should agree on
    expected: list[float]  # the state then
    cautions: list[str]


@np.errstate(all="ignore")
def rehearse(model: Model, start: Point, until: float) -> Rehearsal:
    is_discrete, cautions = kind_of(model).discrete_time, []
    until = math.ceil(until) if is_discrete else until
    orbit = _run(model, start, until)
    if orbit.end is not End.TIME:
        ending = f"{_ENDINGS.get(orbit.end, 'The orbit ends')} at t = {orbit.t[-1]:.6g}"
        # Far from overflow, and from the instant at which the smallest error decides the value.
        reached = orbit.t[np.abs(orbit.y).max(axis=1) < 1e250].max(initial=0)
        until = int(reached) if is_discrete else float(f"{min(reached, 0.998 * orbit.t[-1]):.4g}")
        if until <= 0:
            raise EcolabError(f"{ending}, so a script would have nothing to show. Choose another start.")
        cautions.append(f"{ending}, so the script stops at t = {until:g}.")
        orbit = _run(model, start, until)
    sizes = np.abs(orbit.y)
    peaks = np.where(sizes.any(axis=0), sizes.max(axis=0), 1)
    troughs = [None if is_discrete else _trough(values) for values in orbit.y.T]
    logarithmic, lost = [], []
    for k, values in enumerate(orbit.y.T if not is_discrete else ()):
        if model.system.per_capita[k] and values[0] > 0 and values.min() < DEEPEST:
            logarithmic.append(k)
        elif (troughs[k] or 1) < DEEPEST:
            lost.append(model.variables[k])
    if lost:
        cautions.append(f"{listing(lost[:6])} will fall below 1e-100 and come back, which the script may get wrong.")
    trusted = _trusted_samples(model, start, until, orbit, peaks)
    if trusted < len(orbit.t):
        cautions.append(
            f"After about t = {orbit.t[trusted]:.4g} the orbit is so sensitive that two programs may disagree."
        )
    rows = range(0, trusted, 1 if is_discrete else _SAMPLES_IN_A_ROW)
    struck = [time for each in model.interventions for time in each.times]
    checked = next((k for k in reversed(rows) if not np.isclose(orbit.t[k], struck).any()), 0)
    slides = [] if is_discrete else _slides(model, orbit)
    return Rehearsal(
        until=until,
        peaks=peaks.tolist(),
        troughs=troughs,
        logarithmic=logarithmic,
        slides=slides,
        kicks=[0.0] * len(peaks) if is_discrete else _kicks(model, orbit).tolist(),
        stiffness=0 if is_discrete else _stiffness(model, orbit) + sum(slide.stiffness for slide in slides),
        checked_time=float(f"{orbit.t[checked]:.12g}"),
        expected=orbit.y[checked].tolist(),
        cautions=cautions,
    )


def _run(model: Model, start: Point | np.ndarray, until: float, rtol: float = 1e-11) -> Orbit:
    kind, starts = kind_of(model), np.array([start], float)
    if kind.discrete_time:
        return kind.simulate(model, starts, float(min(until, _MOST_GENERATIONS)), rtol, None)[0]
    return kind.simulate(model, starts, until, rtol, until / ROWS / _SAMPLES_IN_A_ROW)[0]


def _trough(values: np.ndarray) -> float | None:
    """A variable that is filled from outside forgets how low it was, and jumps when the inflow begins."""
    values = values[_SAMPLES_IN_A_ROW:] if values[0] == 0 else values
    values = values if values.max(initial=0) > 0 else -values
    if not len(values) or values.min() < 0:
        return None
    floored = np.maximum(values, 1e-305)
    later_peaks = np.maximum.accumulate(floored[::-1])[::-1]
    lows = floored[later_peaks > 100 * floored]
    if not len(lows) or (floored[1:] / floored[:-1]).max() > 1e3:
        return None
    return float(lows.min()) if lows.min() < 1e-3 * values.max() else None


def _trusted_samples(model: Model, start: Point, until: float, orbit: Orbit, peaks: np.ndarray) -> int:
    """How many come before a run with the errors of another program parts from this one."""
    is_discrete = kind_of(model).discrete_time
    other = _run(model, np.array(start) * (1 + 1e-14) if is_discrete else start, until, 1e-9)
    count = min(len(orbit.t), len(other.t))
    gaps = np.abs(orbit.y[:count] - other.y[:count])
    apart = (gaps > 1e-4 * np.abs(orbit.y[:count]) + 1e-5 * peaks).any(axis=1)
    if not apart[-max(1, count // 20) :].any():  # they may part at a sharp front, and meet again
        return count
    return max(1, int(apart.argmax()))


def _along(model: Model, outputs: tuple[Expression, ...], states: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A row for each output, with the parameters that the interventions give at each of the rising times."""
    edges = sorted({0.0, math.inf, *(time for each in model.interventions for time in each.times if time > 0)})
    stretches = ((model.during(begin), (times >= begin) & (times < end)) for begin, end in pairwise(edges))
    return np.hstack([evaluate.along(now, outputs, states[rows], times[rows]) for now, rows in stretches if rows.any()])


def _kicks(model: Model, orbit: Orbit) -> np.ndarray:
    """The largest jump in each rate, or a bound on it."""
    system, kicks = model.system, np.zeros(len(model.variables))
    if time_switches(system) or model.interventions:
        ends = timeline(model, orbit.t[-1], 5000).ends
        begins = np.append(0, ends[:-1])
        before = orbit.y[np.maximum(np.searchsorted(orbit.t, begins) - 1, 0)]
        kicks = np.fmax.reduce(np.abs(_along(model, system.rates, before, begins + (ends - begins) / 100)), axis=1)
    for switch in state_switches(system):
        below, above = (substitute(system.rates, side) for side in switch.sides)
        level, *jumps = _along(model, (switch.guard, *map(operator.sub, above, below)), orbit.y, orbit.t)
        if (crossings := np.diff(np.sign(level), append=np.sign(level[-1])) != 0).any():
            kicks = np.fmax(kicks, np.fmax.reduce(np.abs(jumps)[:, crossings], axis=1))
    return np.nan_to_num(kicks, posinf=0)


def _stiffness(model: Model, orbit: Orbit) -> float:
    """The span of time over the quickest time scale, on average: about how many steps an explicit method needs."""
    size, rows = len(model.variables), slice(None, None, max(1, len(orbit.t) * len(model.variables) // 2000))
    entries = _along(model, evaluate.jacobian_of(model.system, model.system.rates), orbit.y[rows], orbit.t[rows])
    matrices = np.nan_to_num(entries.T.reshape(-1, size, size), posinf=0, neginf=0)
    return float(np.abs(np.linalg.eigvals(matrices)).max(axis=1).mean() * orbit.t[-1])


def _slides(model: Model, orbit: Orbit) -> list[Slide]:
    found, system = [], model.system
    for switch in state_switches(system):
        outputs = (switch.guard, *approaches(system, switch), *evaluate.jacobian_of(system, (switch.level,)))
        values = _along(model, outputs, orbit.y, orbit.t)
        level, below, above = values[:3]
        local = np.abs(values[3:] * orbit.y.T).sum(axis=0)  # the size of the level's terms
        size = max(np.nanmax(np.abs(level), initial=0), np.nanmax(local, initial=0)) or 1.0
        push, slack = (below - above) * orbit.t[-1], 1e-6 * (below - above)
        on_it = (np.abs(level) <= 1e-7 * local + 1e-12 * size) & (push > 1e-6 * size)
        on_it &= (below >= -slack) & (above <= slack)
        if (on_it[1:] & on_it[:-1]).any():
            usual = float(np.median(local[on_it]))
            width = float(f"{1e-5 * (usual if usual > 1e-9 * size else size):.0e}")
            found.append(
                Slide(
                    switch=switch,
                    width=width,
                    is_one_sided=bool((np.minimum(below, -above) < slack)[on_it].all()),
                    stiffness=float(np.where(on_it, push, 0).mean()) / width,
                )
            )
    return found

"""What an orbit does in the long run. One that is undecided in the time shown is solved again, for longer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ecolab.analysis.cycles.chaos import flow_exponent, is_about_zero, lyapunov_exponent
from ecolab.analysis.cycles.forcing import forcing_period
from ecolab.analysis.equilibria.finding import Equilibria
from ecolab.analysis.orbits.orbit_endings import Ending, Outcome
from ecolab.analysis.orbits.rounding import before_rounding
from ecolab.analysis.orbits.solving import endings_of, solve_orbits
from ecolab.analysis.orbits.swings import trend_of_swings, turning_points
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.solvers.solution import End, Solution
from ecolab.explain.sentences.names import infected_in
from ecolab.kinds import kind_of
from ecolab.model.interventions import last_time
from ecolab.model.model import Model, Point

_LONGER = 6  # times, in each round
_MOST_NUMBERS = 400_000  # steps times variables, in one round
_LONGEST_FORCED_CYCLE = 8  # periods of the forcing
_LONGEST_REPEAT = 64  # generations
_VANISHED = 1e-9  # of its peak
_BEYOND = 1e30  # times its start, which no carrying capacity is in any units


class Behaviour(Enum):
    SETTLES = auto()
    CYCLES = auto()
    RETURNS = auto()  # to its start, on a closed orbit
    FOLLOWS_THE_FORCING = auto()
    CHAOTIC = auto()
    UNBOUNDED = auto()
    # The rest say only what it was doing when last seen.
    SWINGS_WIDER = auto()
    SWINGS_NARROWER = auto()
    FLUCTUATES = auto()
    CHANGES = auto()
    LEVELS_OFF = auto()
    STOPS = auto()  # for the solver could go no further


_DECIDED = {
    Behaviour.SETTLES,
    Behaviour.CYCLES,
    Behaviour.RETURNS,
    Behaviour.FOLLOWS_THE_FORCING,
    Behaviour.CHAOTIC,
    Behaviour.UNBOUNDED,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class LongRun:
    """Each array has one entry for each variable."""

    behaviour: Behaviour
    ending: Ending
    start: np.ndarray
    low: np.ndarray  # in the end; both are 0 for a variable that vanishes
    high: np.ndarray
    direction: np.ndarray  # 1 or −1 if it went only up or only down over the later half
    peak: np.ndarray  # over the whole orbit
    peak_time: np.ndarray
    trough: np.ndarray
    period: float = 0.0
    crossing: tuple[int, float] | None = None  # the first variable to go below zero from a start that is not, and when
    stability: str = ""  # of the equilibrium where it settles, if that is a listed one

    @property
    def is_decided(self) -> bool:
        return self.behaviour in _DECIDED

    @property
    def present(self) -> np.ndarray:
        return np.asarray((self.low != 0) | (self.high != 0))

    @np.errstate(all="ignore")
    def is_like(self, other: "LongRun") -> bool:
        if self.behaviour is not other.behaviour:
            return False
        if self.behaviour is Behaviour.UNBOUNDED:
            return True
        near = 0.02 * np.maximum(np.abs(self.low), np.abs(self.high))
        alike = np.abs(self.low - other.low) <= near, np.abs(self.high - other.high) <= near
        return bool(np.all(alike) and np.all(self.present == other.present))


@np.errstate(all="ignore")
def long_run_of(model: Model, solution: Solution, orbit: int, ending: Ending, is_long: bool = False) -> LongRun:
    """From what has been solved already. If that `is_long`, its later half is taken to be past the transient."""
    times, states = solution.step_times(orbit), solution.step_states(orbit)
    is_left_alone = model.system.autonomous and not model.interventions
    is_a_plain_map = is_left_alone and kind_of(model).discrete_time
    if is_a_plain_map and isinstance(ending.end, End):
        count, ending = before_rounding(model, states, ending)
        times, states = times[:count], states[:count]
    late = states[min(int(np.searchsorted(times, times[-1] / 2)), max(0, len(times) - 3)) :]
    slack = 1e-5 * np.abs(late)
    rises = (late - np.minimum.accumulate(late) > slack).any(axis=0)
    falls = (np.maximum.accumulate(late) - late > slack).any(axis=0)
    is_fine = (is_long or bool(infected_in(model.system))) and not kind_of(model).discrete_time
    peak, peak_time = _peaks(solution, orbit, times, states, is_fine)
    found = LongRun(
        behaviour=Behaviour.CHANGES,
        ending=ending,
        start=states[0],
        low=late.min(axis=0),
        high=late.max(axis=0),
        direction=rises.astype(int) - falls,
        peak=peak,
        peak_time=peak_time,
        trough=states.min(axis=0),
        crossing=_crossing(model, solution, orbit, times, states),
    )
    if ending.end in (Outcome.SETTLED, Outcome.HELD):
        # A level that is tiny beside the view, such as the few who escape an epidemic, is still not zero.
        lately = solution.states_at(orbit, 0.9 * times[-1:])[0]
        holds = (np.array(ending.state) == 0) & (np.abs(lately - late[-1]) < 1e-3 * np.abs(late[-1]))
        rest = np.where(holds, late[-1], ending.state)
        return replace(found, behaviour=Behaviour.SETTLES, low=rest, high=rest)
    if ending.period and (cycle := _as_a_cycle(model, solution, orbit, found, is_long)):
        return cycle
    if ending.end is End.TIME and (forced := _as_forced(model, solution, orbit, found)):
        return forced
    if is_a_plain_map and ending.end is End.TIME and (repeat := _as_a_repeat(late, found)):
        return repeat
    turns = max(map(turning_points, states.T[:12]), key=len)
    if is_left_alone and (trend := trend_of_swings(turns)):
        return replace(found, behaviour=Behaviour.SWINGS_WIDER if trend > 0 else Behaviour.SWINGS_NARROWER)
    is_far_gone = np.abs(late).min(axis=0) > _BEYOND * np.maximum(1, np.abs(found.start))
    if ending.end is End.BLEW_UP or is_far_gone.any():
        return replace(found, behaviour=Behaviour.UNBOUNDED)
    if isinstance(ending.end, End) and ending.end not in (End.TIME, End.STEP_LIMIT):
        return replace(found, behaviour=Behaviour.STOPS)
    if (rises & falls).any() and len(turns) > 3:
        return replace(found, behaviour=Behaviour.FLUCTUATES)
    faded = np.abs(late).max(axis=0) < _VANISHED * peak
    if (rises | (falls & ~faded)).any():
        return found
    rest = np.where(faded, 0, late[-1])
    return replace(found, behaviour=Behaviour.LEVELS_OFF, low=rest, high=rest)


def _peaks(
    solution: Solution, orbit: int, times: np.ndarray, states: np.ndarray, is_fine: bool
) -> tuple[np.ndarray, np.ndarray]:
    """A flow's lie between the solver's steps. They are sought there only if that `is_fine`, as it slows a frame."""
    best, variables = np.fmax(states, -np.inf).argmax(axis=0), np.arange(states.shape[1])
    if not is_fine or len(variables) > 12:
        return states[best, variables], times[best]
    before, after = times[np.maximum(best - 1, 0)], times[np.minimum(best + 1, len(times) - 1)]
    around = before[:, None] + (after - before)[:, None] * np.linspace(0, 1, 49)
    fine = solution.states_at(orbit, around.ravel()).reshape(*around.shape, -1)[variables, :, variables]
    return fine.max(axis=1), around[variables, fine.argmax(axis=1)]


def _crossing(
    model: Model, solution: Solution, orbit: int, times: np.ndarray, states: np.ndarray
) -> tuple[int, float] | None:
    if not (states < 0).any():
        return None
    negative = states < -1e-6 * np.abs(np.maximum.accumulate(states))  # more than the solver's error
    if not negative.any() or (states[0] < 0).any():
        return None
    step, variable = np.argwhere(negative)[0].tolist()
    if kind_of(model).discrete_time:
        return variable, float(times[step])
    fine = np.linspace(times[np.flatnonzero(states[:step, variable] >= 0)[-1]], times[step], 500)
    return variable, float(fine[np.argmax(solution.states_at(orbit, fine)[:, variable] < 0)])


def _lap(model: Model, solution: Solution, orbit: int, end: float, period: float) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest of each variable, over the period before a time."""
    times = solution.step_times(orbit)
    states = solution.step_states(orbit)[(times >= end - period) & (times <= end)]
    if not kind_of(model).discrete_time:
        states = np.vstack([states, solution.states_at(orbit, np.linspace(end - period, end, 200))])
    return states.min(axis=0), states.max(axis=0)


def _as_a_cycle(model: Model, solution: Solution, orbit: int, found: LongRun, is_long: bool) -> LongRun | None:
    end, period = found.ending.time, found.ending.period
    low, high = _lap(model, solution, orbit, end, period)
    behaviour = Behaviour.RETURNS if found.ending.end is Outcome.CLOSED else Behaviour.CYCLES
    if not is_long and np.all(np.maximum(high, -low) >= 1e-3 * np.abs(found.peak)):
        return replace(found, behaviour=behaviour, period=period, low=low, high=high)
    earlier_low, earlier_high = _lap(model, solution, orbit, max(end / 2, period), period)
    vanishing = (np.maximum(high, -low) < 1e-3 * np.abs(found.peak)) & (np.abs(high) < 0.5 * np.abs(earlier_high))
    # A spiral that closes in very slowly repeats itself within the solver's tolerance, but not over half its length.
    is_shrinking = np.abs((high - low) - (earlier_high - earlier_low)) > 0.01 * (high - low) + 1e-6 * np.abs(high)
    if is_long and not kind_of(model).discrete_time and (is_shrinking & ~vanishing).any():
        return None
    if not is_long and vanishing.any():
        return None  # it may only be slow to recover
    low, high = np.where(vanishing, 0, low), np.where(vanishing, 0, high)
    return replace(found, behaviour=behaviour, period=period, low=low, high=high)


def _as_forced(model: Model, solution: Solution, orbit: int, found: LongRun) -> LongRun | None:
    """If it repeats after a few periods of the seasons, and did so half its length ago."""
    end, season = found.ending.time, forcing_period(model)
    if not season or last_time(model.interventions, end) > end / 2:
        return None
    for count in range(1, _LONGEST_FORCED_CYCLE + 1):
        period = count * season
        if (laps := int(end / 2 / period)) < 3:
            break
        low, high = _lap(model, solution, orbit, end, period)
        earlier = _lap(model, solution, orbit, end - laps * period, period)[1]
        vanishing = (np.maximum(high, -low) < _VANISHED * np.abs(found.peak)) & (high <= 0.5 * earlier)
        now, *before = solution.states_at(orbit, end - period * np.array([0, 1, laps]))
        if np.all((np.abs(now - np.array(before)) <= 1e-4 * (np.abs(now) + np.abs(low))) | vanishing):
            low, high = np.where(vanishing, 0, low), np.where(vanishing, 0, high)
            is_steady = np.all(high - low <= 1e-6 * np.abs(high))
            behaviour = Behaviour.SETTLES if is_steady else Behaviour.FOLLOWS_THE_FORCING
            return replace(found, behaviour=behaviour, period=period, low=low, high=high)
    return None


def _as_a_repeat(late: np.ndarray, found: LongRun) -> LongRun | None:
    """A map may repeat on a cycle that does not attract, as when one of two year classes is missing."""
    before = late[-2::-1][: min(_LONGEST_REPEAT, len(late) // 3)]
    returns = np.flatnonzero((np.abs(before - late[-1]) <= 1e-12 * np.abs(late[-1])).all(axis=1))
    if not len(returns) or not np.allclose(late[:: -(period := int(returns[0]) + 1)], late[-1], 1e-9, 0):
        return None
    low, high = (np.where(np.abs(ends) < 1e-300, 0, ends) for ends in (found.low, found.high))  # too small to shrink
    if period == 1:
        return replace(found, behaviour=Behaviour.SETTLES, low=high, high=high)
    return replace(found, behaviour=Behaviour.CYCLES, period=period, low=low, high=high)


def at_an_equilibrium(model: Model, equilibria: Equilibria, found: LongRun) -> LongRun:
    """With the stability of its resting place. A start on an unstable one stays, whatever rounding does."""
    if not equilibria.isolated or not model.system.autonomous or model.interventions:
        return found
    places, start = np.array([each.at for each in equilibria.isolated]), found.start
    if (np.abs(places - start) <= 1e-14 * np.abs(start)).all(axis=1).any():
        found = replace(found, behaviour=Behaviour.SETTLES, low=start, high=start, peak=start, trough=start)
        found = replace(found, crossing=None, period=0.0)
    if found.behaviour is Behaviour.SETTLES:
        for index in np.flatnonzero((np.abs(places - found.high) <= 1e-9 * np.abs(places)).all(axis=1)):
            return replace(found, stability=equilibria.isolated[index].leading_stability)
    return found


def _passed_a_pole(model: Model, earlier: LongRun, later: LongRun) -> bool:
    """A trend such as K − a t reaches zero in the end. The solver may step over that, and a decline then explodes."""
    if later.behaviour is not Behaviour.UNBOUNDED or model.system.autonomous or forcing_period(model):
        return False
    return bool(earlier.direction[np.nan_to_num(np.abs(later.ending.state), nan=np.inf).argmax()] < 0)


def _creeping_in(region: Region, equilibria: Equilibria, solution: Solution, orbit: int, found: LongRun) -> LongRun:
    """Where an eigenvalue is zero the approach is slower than any exponential, and no orbit is ever judged settled."""
    before, now = solution.states_at(orbit, found.ending.time * np.array([0.5, 1]))
    for each in equilibria.isolated:
        earlier, later = (np.abs((state - each.at) / region.lengths_at(each.at)).max() for state in (before, now))
        if each.leading_stability in ("stable", "semistable") and later < min(1e-3, 0.8 * earlier):
            return replace(found, behaviour=Behaviour.SETTLES, low=each.at, high=each.at)
    return found


def _among_survivors(
    model: Model, region: Region, equilibria: Equilibria, found: LongRun, span: float, checkpoint: Callable[[], None]
) -> LongRun:
    """A vanishing species never repeats itself. So try the others without it, and see that it cannot invade them."""
    lost = (found.high < _VANISHED * found.peak) & (found.low >= 0)
    if found.is_decided or not lost.any() or lost.all() or kind_of(model).discrete_time:
        return found
    solution = solve_orbits(model, np.where(lost, 0, [found.ending.state]), span, False, checkpoint)
    (ending,), _stops = endings_of(model, region, solution, equilibria)
    rest = long_run_of(model, solution, 0, ending, is_long=True)
    if not rest.period or rest.present[lost].any():
        return found
    lap = solution.states_at(0, ending.time - rest.period * np.arange(2000) / 2000)
    slopes = evaluate.linearise(model, model.system.rates, lap)[1].mean(axis=0)[np.ix_(lost, lost)]
    if not np.isfinite(slopes).all() or np.linalg.eigvals(slopes).real.max() >= 0:
        return found
    return replace(found, behaviour=Behaviour.CYCLES, low=rest.low, high=rest.high, period=rest.period)


def follow(
    model: Model,
    region: Region,
    equilibria: Equilibria,
    starts: Sequence[Point],
    until: float,
    rounds: int = 4,
    checkpoint: Callable[[], None] = lambda: None,
) -> list[LongRun]:
    """Each round starts again from time 0, since a state taken from a deep trough would be rounded to zero."""
    found: dict[int, LongRun] = {}
    waiting, span = list(range(len(starts))), until
    for _ in range(rounds):
        span *= _LONGER
        solution = solve_orbits(model, np.array([starts[k] for k in waiting], float), span, False, checkpoint)
        endings, _stops = endings_of(model, region, solution, equilibria)
        for orbit, (k, ending) in enumerate(zip(waiting, endings, strict=True)):
            checkpoint()
            later = long_run_of(model, solution, orbit, ending, is_long=True)
            if k in found and _passed_a_pole(model, found[k], later):
                continue
            found[k] = later
            if not found[k].is_decided and model.system.autonomous and not model.interventions:
                found[k] = _creeping_in(region, equilibria, solution, orbit, found[k])
                found[k] = _among_survivors(model, region, equilibria, found[k], span / 2, checkpoint)
            found[k] = at_an_equilibrium(model, equilibria, found[k])
        steps = dict(zip(waiting, np.diff(solution.offsets).tolist(), strict=True))
        waiting = [k for k in waiting if not found[k].is_decided and found[k].ending.time >= span]
        if not waiting or _LONGER * sum(steps[k] for k in waiting) * len(model.variables) > _MOST_NUMBERS:
            break
    return [found[k] for k in range(len(starts))]


@np.errstate(all="ignore")
def with_chaos(model: Model, found: LongRun, until: float, checkpoint: Callable[[], None] = lambda: None) -> LongRun:
    """An orbit that keeps fluctuating within bounds is chaotic if its largest Lyapunov exponent is positive."""
    is_bounded = np.all(found.high - found.low < 1e3 * np.maximum(np.abs(found.start), np.median(np.abs(found.high))))
    if found.behaviour is not Behaviour.FLUCTUATES or model.interventions or not is_bounded:
        return found
    start = tuple(found.start.tolist())
    if kind_of(model).discrete_time:
        is_chaotic = lyapunov_exponent(model, start, 100_000) > 2e-3
    elif len(start) + (not model.system.autonomous) >= 3:
        exponent, error = flow_exponent(model, start, until, 0.1, lambda _: checkpoint())
        is_chaotic = exponent > 0 and not is_about_zero(exponent, error, until)
    else:
        return found
    if not is_chaotic:
        return found
    vanishing = (np.maximum(found.high, -found.low) < _VANISHED * np.abs(found.peak)) & (found.high < found.start)
    low, high = np.where(vanishing, 0, found.low), np.where(vanishing, 0, found.high)
    return replace(found, behaviour=Behaviour.CHAOTIC, low=low, high=high)

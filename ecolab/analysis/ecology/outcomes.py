"""What becomes of a model over a plane of two parameters, judged from several starts at each place."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.invariants.closed import region_on
from ecolab.analysis.plane.basins import refined
from ecolab.analysis.region import Region
from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.evaluate import jacobian_of
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.maps import Iteration
from ecolab.engine.solvers.solution import End, Keep, to_states
from ecolab.explain.sentences import orbit_endings as words
from ecolab.kinds import kind_of
from ecolab.model.level import level_of
from ecolab.model.model import Model
from ecolab.model.system import Interval, System, once_per_system
from ecolab.model.text.characters import display_name

# Labels. The others are twice the mask of the species present, plus 1 if they keep moving.
UNDECIDED, DEPENDS, UNBOUNDED, UNDEFINED = -1, -2, -3, -4
_COARSEST, _SAMPLES, _ROUNDS = 25, 48, 7


@dataclass(frozen=True, eq=False)
class OutcomeMap:
    labels: np.ndarray  # by the first parameter, then the second; the ends of each range are included
    names: dict[int, str]


@once_per_system
def _tape(system: System) -> Tape:
    return record((*system.rates, *jacobian_of(system, system.rates)), (*system.state, *system.parameter_symbols), ())


@once_per_system
def _remainder_tape(system: System) -> Tape:
    return record(system.remainders, (*system.state, *system.parameter_symbols), ())


@np.errstate(all="ignore")
def _within_the_totals(model: Model, states: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """For a closed model on one level: each state is drawn towards zero until no class that was removed is negative."""
    if not model.system.remainders or not is_population_model(model):
        return states
    here, at_zero = sizes = np.empty((2, len(model.system.remainders), len(states)))
    for points, result in zip((states, 0 * states), sizes, strict=True):
        evaluate_points(*_remainder_tape(model.system), np.hstack([points, parameters]), np.zeros(0), result)
    return states * np.where(here < 0, 0.95 * at_zero / (at_zero - here), 1).min(axis=0)[:, None]


class _Classifier:
    def __init__(self, model: Model, region: Region, until: float, checkpoint: Callable[[], None]) -> None:
        self.model, self.spans, self.until, self.checkpoint = model.undisturbed, region.spans, until, checkpoint
        self.size, self.populations, self.of_a_map = (
            len(self.spans),
            is_population_model(model),
            kind_of(model).discrete_time,
        )
        self.counted = np.array([f is not None or self.populations for f in model.system.per_capita])
        # Each species in turn is common and the rest rare; then all are rare, and all middling.
        shares = np.vstack([0.002 + 0.8 * np.eye(self.size)[:4], np.linspace(0.27, 0.33, self.size)])
        self.starts = region.at_shares(np.vstack([shares, np.full(self.size, 0.004)]) if self.size != 2 else shares)
        scattered = (np.outer(np.arange(10), np.sqrt(np.arange(self.size) + 2.1)) % 1) ** 2
        self.region, self.guesses = region, region.at_shares(np.vstack([scattered, 0.6 * np.eye(self.size)[:6]]))

    def _advance(self, states: np.ndarray, parameters: np.ndarray, time: float) -> tuple[np.ndarray, np.ndarray]:
        """Samples through a stretch of time, and a label for each orbit that ended in it."""
        if self.of_a_map:
            orbits = Iteration(self.model, states)
            orbits.parameters[:] = parameters
            every = orbits.advance(max(int(time), _SAMPLES), _SAMPLES, self.checkpoint)
            return every, np.where(np.isfinite(every[:, -1]).all(axis=1), UNDECIDED, UNBOUNDED)
        grid = np.append(np.sort((np.arange(1, _SAMPLES) * 0.6180339887) % 1), 1) * time  # uneven, so as not to alias
        found = integrate(self.model, states, time, 1e-4, Keep.ENDS, grid, 4000, self.checkpoint, parameters=parameters)
        samples = to_states(found.samples, found.signs[:, None], found.logarithmic)
        samples = np.where(
            (np.arange(_SAMPLES) < found.sampled[:, None])[..., None], samples, found.end_states[:, None]
        )
        endings = {End.BLEW_UP: UNBOUNDED, End.LEFT_DOMAIN: UNDEFINED}
        return samples, np.array([endings.get(end, UNDECIDED) for end in found.ends], int)

    def _newton(self, points: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The equilibrium that Newton's method reaches from each, and whether it is one and is stable."""
        tape, size = _tape(self.model.system), self.size
        for _ in range(9):
            values = np.empty((len(tape.outputs), len(points)))
            evaluate_points(*tape, np.hstack([points, parameters]), np.zeros(0), values)
            slopes = np.nan_to_num(values[size:].T.reshape(-1, size, size), posinf=0, neginf=0)
            usable = np.abs(np.linalg.det(slopes)) > 0
            slopes_or_identity = np.where(usable[:, None, None], slopes, np.eye(size))
            steps = np.linalg.solve(slopes_or_identity, values[:size].T[..., None])[..., 0]
            points = points - steps
        eigenvalues = np.linalg.eigvals(slopes)
        growth = np.abs(eigenvalues + 1) - 1 if self.of_a_map else eigenvalues.real
        stable = growth.max(axis=1) < -1e-7 * np.abs(eigenvalues).max(axis=1)
        converged = usable & (np.abs(steps / self.spans).max(axis=1) < 1e-9)
        return np.where(np.abs(points) < 1e-9 * self.spans, 0, points), stable & converged

    @np.errstate(all="ignore")
    def _follow(self, states: np.ndarray, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        labels, places = np.full(len(states), UNDECIDED), np.zeros_like(states)
        active, bits, steady_swings = np.arange(len(states)), 2 << np.arange(self.size), np.zeros(len(states), bool)
        for round_ in range(_ROUNDS):
            if not len(active):
                break
            samples, found = self._advance(states, parameters[active], self.until / 2 * 2**round_)
            early, late = np.split(samples / self.spans, 2, axis=1)
            equilibria, stable = self._newton(late.mean(axis=1) * self.spans, parameters[active])
            before, after = (
                np.abs(half - (equilibria / self.spans)[:, None]).max(axis=(1, 2)) for half in (early, late)
            )
            last = round_ == _ROUNDS - 1
            stable &= (equilibria >= 0).all(axis=1) | (not self.populations)
            arrives = stable & ((after < 1e-3) | (after < before * 0.97) & (after < (0.3 if last else 0.03)))
            swings = np.ptp(late, axis=1).max(axis=1)
            widest = late[np.arange(len(late)), :, np.ptp(late, axis=1).argmax(axis=1)]
            turns = np.diff(widest > widest.mean(axis=1, keepdims=True), axis=1).sum(axis=1)
            # A species is on its way out while even its peaks keep falling.
            peaks = np.abs(late).max(axis=1)
            fading = self.counted & (peaks < 0.5 * np.abs(early).max(axis=1) + 1e-300)
            gone = self.counted & (np.abs(samples / self.spans).max(axis=1) < 1e-9)
            held = gone.all(axis=1) & (not any(self.model.system.per_capita))  # as by a quota that stops at zero
            # A slow species may still be on its way somewhere, under the others' quick swings.
            drift = (late.mean(axis=1) - early.mean(axis=1)) / np.ptp(samples / self.spans, axis=1)
            drifting = (np.where(gone, drift, np.abs(drift)) > 0.35) & (
                np.ptp(samples, axis=1) > 1e-3 * peaks * self.spans
            )
            lasting = (
                (swings > 1e-3)
                & (turns >= 4)
                & ~drifting.any(axis=1)
                & (swings < 1.4 * np.ptp(early, axis=1).max(axis=1))
                & (swings > 0.7 * np.ptp(early, axis=1).max(axis=1))
                & ~(fading & ~gone).any(axis=1)
            )
            cycles = lasting & (steady_swings & ~stable | last) & (peaks.max(axis=1) < 1e3)
            found = np.select(
                [found != UNDECIDED, peaks.max(axis=1) > 1e8, arrives, cycles, held],
                [found, UNBOUNDED, ((equilibria != 0) | ~self.counted) @ bits, (~gone) @ bits + 1, 0],
                UNDECIDED,
            )
            labels[active], places[active] = found, np.where(arrives[:, None], equilibria, 0)
            going = found == UNDECIDED
            # A population that has all but vanished is kept within reach of a double.
            states = np.where(self.counted & (np.abs(samples[:, -1]) < 1e-200), 1e-200, samples[:, -1])
            active, states, steady_swings = active[going], states[going], lasting[going]
        return labels, places

    @np.errstate(all="ignore")
    def _has_another(self, parameters: np.ndarray, places: np.ndarray, labels: np.ndarray) -> np.ndarray:
        """Whether there is a stable equilibrium in view that no start reached. Newton's method finds small basins."""
        count = len(self.guesses)
        rows = np.repeat(parameters, count, axis=0)
        equilibria, stable = self._newton(np.tile(self.guesses, (len(parameters), 1)), rows)
        stable &= self.region.contains(equilibria, 1e-9) & ((equilibria >= 0).all(axis=1) | (not self.populations))
        stable &= (_within_the_totals(self.model, equilibria * (1 - 1e-9), rows) == equilibria * (1 - 1e-9)).all(axis=1)
        apart = np.abs(equilibria.reshape(-1, count, self.size) / self.spans - places[:, None]).max(axis=2) > 1e-4
        restless = (labels < 0) | (labels % 2 == 1)
        return (stable.reshape(-1, count) & (apart | restless[:, None])).any(axis=1)

    def __call__(self, parameters: np.ndarray) -> np.ndarray:
        count, result = len(self.starts), []
        for batch in np.array_split(parameters, 1 + len(parameters) * self.size // 4000):
            rows = np.repeat(batch, count, axis=0)
            starts = _within_the_totals(self.model, np.tile(self.starts, (len(batch), 1)), rows)
            labels, places = self._follow(starts, rows)
            labels, places = labels.reshape(-1, count), places.reshape(-1, count, self.size) / self.spans
            lead = np.arange(len(labels)), (labels != UNDECIDED).argmax(axis=1)
            other = (labels != labels[lead][:, None]) | (np.abs(places - places[lead][:, None]).max(axis=2) > 1e-4)
            several = (other & (labels != UNDECIDED)).any(axis=1)
            doubtful = np.flatnonzero(~several & (labels[lead] != UNDECIDED))
            several[doubtful] = self._has_another(batch[doubtful], places[lead][doubtful], labels[lead][doubtful])
            result.append(np.where(several, DEPENDS, labels[lead]))
        return np.concatenate(result)


def outcome_map(
    model: Model,
    region: Region,
    until: float,
    ranges: dict[str, Interval],
    levels: int = 2,
    checkpoint: Callable[[float], None] = lambda _done: None,
) -> OutcomeMap:
    """On a grid of 26 values a side, made twice as fine so many times, but only along the borders."""
    if on_total := level_of(model, free=tuple(ranges)):
        model, region = on_total.reduced, region_on(on_total, region)
    level, columns = 0, [list(model.parameters).index(name) for name in ranges]
    classify, box = (
        _Classifier(model, region, until, lambda: checkpoint(level / (levels + 1))),
        np.array(list(ranges.values())),
    )
    labels, wanted = np.zeros((_COARSEST + 1,) * 2, int), np.ones((_COARSEST + 1,) * 2, bool)
    for level in range(levels + 1):
        if level:
            labels, wanted = refined(labels, np.zeros((0, 2)))
        # Slightly off the round values, which so often lie exactly on a border.
        shares = np.argwhere(wanted) / (len(labels) - 1) * (0.9987, 0.9981) + (7e-4, 1.1e-3)
        parameters = np.tile(model.parameter_values, (len(shares), 1))
        parameters[:, columns] = box[:, 0] + shares * (box[:, 1] - box[:, 0])
        labels[wanted] = classify(parameters) if len(shares) else []
    return OutcomeMap(
        labels, {label: _name(model, label, classify.populations) for label in np.unique(labels).tolist()}
    )


def _name(model: Model, label: int, populations: bool) -> str:
    if label < 0:
        return {
            UNDECIDED: words.UNDECIDED,
            DEPENDS: words.DEPENDS_ON_THE_START,
            UNBOUNDED: words.UNBOUNDED,
            UNDEFINED: words.LEAVES_THE_DOMAIN,
        }[label]
    names = [display_name(name) for name in model.variables]
    present = [name for k, name in enumerate(names) if label >> (k + 1) & 1]
    return words.who_persists(names, present, bool(label & 1), populations, on_a_level=bool(model.system.whole))

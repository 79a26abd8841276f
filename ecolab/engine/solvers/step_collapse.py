"""What to do when an orbit's step shrinks to nothing: end it, hop over a jump, or slide along it.

An orbit slides where the flow on both sides of a switch points towards it, which is Filippov's condition (1988).
"""

import numpy as np

from ecolab.engine.compile.flow_tape import FREE, slope_tape, state_switches, switch_tape
from ecolab.engine.compile.tape import Tape
from ecolab.engine.kernels import control
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.engine.solvers.solution import to_states
from ecolab.model.system import System

LEFT_DOMAIN, UNDERFLOW, STUCK = -1, -2, -3  # statuses beside the kernel's
_MOST_HOPS = 12  # in quick succession; more is chatter


class Stalls:
    """It works on the solver's own `inputs` and `progress`, in place."""

    def __init__(
        self, system: System, logarithmic: np.ndarray, inputs: np.ndarray, progress: np.ndarray, until: np.ndarray
    ) -> None:
        self._system, self._logarithmic, self._size = system, logarithmic, len(logarithmic)
        self._inputs, self._progress, self._until = inputs, progress, until
        self.hops, self._last_hop = np.zeros(len(inputs), int), np.zeros(len(inputs))
        self.sliding = np.full(len(inputs), FREE)

    def _values(self, tape: Tape, orbits: np.ndarray, coordinates: np.ndarray, times: np.ndarray) -> np.ndarray:
        points, result = self._inputs[orbits], np.empty((len(tape.outputs), len(orbits)))
        points[:, : self._size], points[:, self._size] = coordinates, times
        evaluate_points(*tape, points, np.zeros(0), result)
        return result

    def _slopes(self, orbits: np.ndarray, coordinates: np.ndarray, times: np.ndarray) -> np.ndarray:
        slopes = np.empty_like(coordinates)
        for sliding in set(self.sliding[orbits].tolist()):
            alike, tape = self.sliding[orbits] == sliding, slope_tape(self._system, sliding)
            slopes[alike] = self._values(tape, orbits[alike], coordinates[alike], times[alike]).T
        return slopes

    def _instant(self, orbits: np.ndarray) -> np.ndarray:
        """A time too short to matter, but long enough to cross what stalled the solver."""
        time = self._progress[orbits, control.TIME]
        return np.abs(np.where(time, 1e-11 * time, 1e-14 * self._until[orbits]))

    @np.errstate(all="ignore")
    def _switches(self, orbits: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By switch and orbit: whether it holds, and the time to cross it if at hand. Then the nearest place on it."""
        here, time = self._inputs[orbits, : self._size], self._progress[orbits, control.TIME]
        way = np.sign(self._until[orbits])

        def read(coordinates: np.ndarray) -> np.ndarray:
            values = self._values(switch_tape(self._system), orbits, coordinates, time)
            return values.reshape(-1, 3 + self._size, len(orbits))

        values = read(here)
        past, speeds, gradient = values[:, 0], np.abs(values[:, 1:3]), values[:, 3:]
        sizes = np.where(self._logarithmic, 1 + np.abs(here), self._progress[orbits, control.COLUMNS :]).T
        scale = (np.abs(gradient) * sizes).sum(axis=1)
        on_it = np.arange(len(values))[:, None] == self.sliding[orbits]  # and perhaps adrift by the solver's error
        near = np.abs(past) <= np.where(on_it, 1e-4, 1e-12) * scale + 10 * speeds.max(axis=1) * self._instant(orbits)
        weights = np.abs(gradient) * sizes / scale[:, None]
        shifts = np.where(near[:, None] & (gradient != 0), past[:, None] * weights / gradient, 0)
        landed = here - shifts[near.argmax(axis=0), :, np.arange(len(orbits))]
        below, above = way * read(landed)[:, 1:3].swapaxes(0, 1)
        own_speed = np.select([past < 0, past > 0], [speeds[:, 0], speeds[:, 1]], speeds.max(axis=1))
        crossing = np.where(near & ~on_it, 2 * (np.abs(past) + 1e-15 * scale) / own_speed, 0)
        return near & (below >= 0) & (above <= 0) & (below > above), np.nan_to_num(crossing, posinf=0), landed

    def choose_sliding(self, orbits: np.ndarray) -> None:
        if state_switches(self._system) and len(orbits):
            holds, _, landed = self._switches(orbits)
            held = holds.any(axis=0)
            self.sliding[orbits] = np.where(held, holds.argmax(axis=0), FREE)
            self._inputs[orbits[held], : self._size] = landed[held]
            self._progress[orbits[holds.sum(axis=0) > 1], control.STATUS] = STUCK

    @np.errstate(all="ignore")
    def diagnose(self, orbits: np.ndarray) -> None:
        progress, here = self._progress, self._inputs[orbits, : self._size]
        time, until, length = progress[orbits, control.TIME], self._until[orbits], self._instant(orbits)
        slope = self._slopes(orbits, here, time)
        look_back = np.copysign(1e3 * length, until)
        before = self._slopes(orbits, here - look_back[:, None] * slope, time - look_back)
        if state_switches(self._system):
            holds, crossing, _ = self._switches(orbits)
            length = np.maximum(length, np.minimum((crossing * ~holds).max(axis=0), 1e-8 * np.abs(until)))
        hop = np.copysign(np.minimum(length, np.abs(progress[orbits, control.UNTIL] - time)), until)
        after = self._slopes(orbits, here + hop[:, None] * slope, time + hop)
        # Near a pole or a blow-up the rates were far smaller a moment ago; at a jump they were much the same.
        steady = (time == 0) | (np.abs(slope).max(axis=1) <= 1.25 * np.abs(before).max(axis=1))
        steady |= (np.abs(slope * time[:, None]) < 1e-6 * (np.abs(here) + self._logarithmic)).all(axis=1)
        jumps = steady & np.isfinite(slope + after).all(axis=1)
        progress[orbits, control.STATUS] = self._endings(orbits, slope)
        soon = np.abs(time - self._last_hop[orbits]) < 1e-6 * np.abs(until)
        hopping = orbits[jumps]
        self.hops[hopping], self._last_hop[hopping] = (self.hops[hopping] + 1) * soon[jumps], time[jumps]
        self._inputs[hopping, : self._size] += (hop[:, None] * slope)[jumps]
        progress[hopping, control.TIME] = (time + hop)[jumps]
        progress[hopping, control.STEP] = np.copysign(1e3 * length, until)[jumps]
        progress[hopping, control.STATUS] = np.where(self.hops[hopping] < _MOST_HOPS, control.RUNNING, STUCK)
        self.choose_sliding(hopping)

    def _endings(self, orbits: np.ndarray, slope: np.ndarray) -> np.ndarray:
        here, logarithmic = self._inputs[orbits, : self._size], self._logarithmic
        # In a blow-up even the shortest step multiplies a variable; at a pole only its rate runs away.
        growth = np.where(logarithmic, slope, slope / here) * self._progress[orbits, control.TIME, None] * 1e-14
        farthest = logarithmic | (np.abs(here) >= self._progress[orbits, control.COLUMNS :])
        huge = np.abs(to_states(here, np.ones_like(here), logarithmic)) > 1e100
        blew_up, tiny = np.any((growth > 1e-4) & farthest | huge, axis=1), np.any(logarithmic & (here < -700), axis=1)
        return np.select([blew_up, tiny], [control.OVERFLOWED, UNDERFLOW], LEFT_DOMAIN)

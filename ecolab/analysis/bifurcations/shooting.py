"""A periodic orbit of a flow as a root: multiple shooting, with the engine carrying the variational equations.

Populations are in logarithms, so a cycle that nearly touches zero is no harder than any other. For multiple shooting
with a phase condition, see Seydel, Practical Bifurcation and Stability Analysis, 2010.
"""

import math
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.bifurcations.arclength import Station
from ecolab.engine import evaluate
from ecolab.engine.compile.flow_tape import state_switches
from ecolab.engine.solvers.flows import integrate
from ecolab.engine.solvers.solution import End, Keep
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import Operation, apply, constant, substitute, symbol
from ecolab.model.model import Model
from ecolab.model.system import Interval, System, Variable, once_per_system

SEGMENTS = 16
MOST_SPECIES = 8


@once_per_system
def _variational(system: System, signs: tuple[int, ...], index: int | None) -> System:
    """The species present; their derivatives by their starts and by a parameter; and each absent one's growth."""
    present = [k for k, sign in enumerate(signs) if sign]
    places = {
        x: constant(s) * apply(Operation.EXP, x)
        for x, s, f in zip(system.state, signs, system.per_capita, strict=True)
        if f
    }
    rates = substitute(system.reduced_rates, places)
    state, own = [system.state[k] for k in present], [rates[k] for k in present]
    variables = [Variable(x.name, rate) for x, rate in zip(state, own, strict=True)]
    for column in range(len(state) + 1):
        changes = {x: symbol(f"change {column} in {x.name}") for x in state}
        pushed = {system.parameter_symbols[index]: constant(1)} if column == len(state) and index is not None else {}
        slopes = calculus.derivatives_along(own, {**changes, **pushed})
        variables += [Variable(changes[x].name, slope) for x, slope in zip(state, slopes, strict=True)]
    variables += [Variable(f"growth of {system.state[k].name}", rates[k]) for k, sign in enumerate(signs) if not sign]
    return system.derived(variables, per_capita=(None,) * len(variables))  # these are coordinates already


@dataclass(frozen=True, eq=False)
class Shot:
    flows: np.ndarray  # the velocity at each node
    transfers: np.ndarray  # how each segment carries a disturbance
    invasion: np.ndarray  # the logarithm of each absent species' growth over a period


class CycleProblem:
    """The unknowns are the nodes, the logarithm of the period, and the parameter's share of its range."""

    tolerance, longest_step = 2e-6, 0.045

    def __init__(
        self, model: Model, spans: np.ndarray, inside: np.ndarray, parameter: str = "", ends: Interval = (0, 1)
    ) -> None:
        """`inside` is any state on the cycle's face. With no parameter named, the last unknown does nothing."""
        self.model, self.parameter, self.ends, self.spans = model.undisturbed, parameter, ends, spans
        per_capita = np.array([f is not None for f in model.system.per_capita])
        self.signs = np.where(per_capita, np.sign(inside), 1).astype(int)
        self.present = np.flatnonzero(self.signs)
        self.logarithmic, self.size = per_capita[self.present], len(self.present)
        self.units = np.where(self.logarithmic, 1.0, spans[self.present])
        self._index = list(model.parameters).index(parameter) if parameter else None
        self._system = _variational(model.system, tuple(self.signs.tolist()), self._index)

    def value(self, z: np.ndarray) -> float:
        return float(self.ends[0] + z[-1] * (self.ends[1] - self.ends[0]))

    def _model(self, z: np.ndarray) -> Model:
        return Model(
            self._system,
            set_parameters={**self.model.parameters, **({self.parameter: self.value(z)} if self.parameter else {})},
        )

    def nodes(self, z: np.ndarray) -> np.ndarray:
        return z[:-2].reshape(SEGMENTS, -1) * self.units

    @np.errstate(all="ignore")
    def states(self, nodes: np.ndarray) -> np.ndarray:
        states = np.zeros((len(nodes), len(self.signs)))
        states[:, self.present] = np.where(self.logarithmic, self.signs[self.present] * np.exp(nodes), nodes)
        return states

    @np.errstate(all="ignore")
    def unknowns(self, states: np.ndarray, period: float, share: float) -> np.ndarray:
        states = states[:, self.present]
        return np.append(
            np.where(self.logarithmic, np.log(np.abs(states)), states) / self.units, (math.log(period), share)
        )

    def _starts(self, z: np.ndarray) -> np.ndarray:
        starts = np.zeros((SEGMENTS, len(self._system.variables)))
        starts[:, : self.size] = self.nodes(z)
        starts[:, self.size : self.size * (1 + self.size)] = np.eye(self.size).ravel()
        return starts

    def linearise(self, z: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, np.ndarray, Shot | None]:
        size, count, model, starts = self.size, len(z) - 2, self._model(z), self._starts(z)
        jacobian, step = np.zeros((count + 1, count + 2)), math.exp(min(z[-2], 200)) / SEGMENTS
        # The derivatives need far less accuracy than the orbit, and ride on its steps.
        loose = np.append(1e-10 * self.units, np.full(starts.shape[1] - size, 1e100))
        solution = integrate(model, starts, step, 1e-9, Keep.ENDS, most_steps=1500, absolute=loose)
        if any(end is not End.TIME for end in solution.ends):
            return np.full(count + 1, np.nan), np.eye(count + 1, count + 2), None
        ends = solution.end_states
        if state_switches(self.model.system):
            columns, arriving = self._by_differences(z, step)
            flows = anchor = np.roll(arriving, 1, axis=0)
        else:
            columns = ends[:, size : size * (2 + size)].reshape(SEGMENTS, size + 1, size).swapaxes(1, 2)
            rates = evaluate.values(model, self._system.rates[:size], np.vstack([starts, ends, self._starts(guess)]))
            columns, (flows, arriving, anchor) = columns / self.units[:, None], np.split(rates.T / self.units, 3)
        transfers, rows = columns[:, :, :size] * self.units, np.arange(count).reshape(SEGMENTS, size)
        jacobian[rows[:, :, None], rows[:, None, :]] = transfers
        jacobian[rows, np.roll(rows, -1, axis=0)] -= 1
        jacobian[:-1, -2] = step * arriving.ravel()
        jacobian[:-1, -1] = columns[:, :, size].ravel() * (self.ends[1] - self.ends[0])
        jacobian[-1, :-2] = phase = anchor.ravel() / np.abs(anchor).max()  # the orbit may not slide along itself
        gaps = ends[:, :size] / self.units - np.roll(z[:-2].reshape(SEGMENTS, size), -1, axis=0)
        shot = Shot(flows, transfers, ends[:, size * (2 + size) :].sum(axis=0))
        return np.append(gaps, phase @ (z - guess)[:-2]), jacobian, shot

    @np.errstate(all="ignore")
    def _by_differences(self, z: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
        """How each segment's end moves with its start and the parameter, and its velocity there.

        The variational equations would pass through a switch unchanged. Neighbouring orbits cross it and slide on it.
        """
        size, share = self.size, 1e-5
        nudges = share * np.concatenate([self.units, [self.ends[1] - self.ends[0], step]])
        moves = np.concatenate([np.diag(nudges), -np.diag(nudges)])[:, None] + np.zeros((SEGMENTS, 1))
        starts = self.states((self.nodes(z) + moves[..., :size]).reshape(-1, size))
        parameters = np.tile(self._model(z).parameter_values, (len(starts), 1))
        if self._index is not None:
            parameters[:, self._index] += moves[..., size].ravel()
        spans = step + moves[..., -1].ravel()
        ends = integrate(self.model, starts, spans, 1e-10, Keep.ENDS, None, 3000, parameters=parameters).end_states
        ends = np.where(self.logarithmic, np.log(np.abs(ends[:, self.present])), ends[:, self.present]) / self.units
        above, below = ends.reshape(2, size + 2, SEGMENTS, size)
        slopes = ((above - below) / (2 * nudges[:, None, None])).transpose(1, 2, 0)
        return slopes[..., :-1], slopes[..., -1]

    @np.errstate(all="ignore")
    def weights(self, z: np.ndarray) -> np.ndarray:
        """A logarithm counts by the change in size that it stands for, but never for nothing."""
        nodes = self.nodes(z)
        sizes = np.where(
            self.logarithmic, np.exp(nodes) / self.spans[self.present] + 0.05 / (1 + np.ptp(nodes, axis=0) / 5), 1
        )
        return np.append(sizes**2 / SEGMENTS, (0.06, 1))

    def is_smooth(self, _first: Station, _second: Station) -> bool:
        return True

    def lap(self, z: np.ndarray, samples: int = 12) -> np.ndarray:
        """States at even times round the cycle."""
        grid = np.arange(samples) / samples * math.exp(z[-2]) / SEGMENTS
        loose = np.full(len(self._system.variables), 1e100)
        loose[: self.size] = 1e-9 * self.units
        found = integrate(
            self._model(z), self._starts(z), math.exp(z[-2]) / SEGMENTS, 1e-8, Keep.ENDS, grid, 3000, absolute=loose
        )
        return self.states(found.samples[:, :, : self.size].reshape(-1, self.size))


@np.errstate(all="ignore")
def multipliers_of(shot: Shot) -> tuple[np.ndarray, np.ndarray]:
    """Those within the cycle's face, and those for each absent species.

    The direction of the flow is left out at every node.
    """
    frames = np.linalg.svd(shot.flows[:, None, :])[2][:, 1:]
    product = np.eye(frames.shape[1])
    for factor in np.roll(frames, -1, axis=0) @ shot.transfers @ frames.swapaxes(1, 2):
        product = np.clip(factor @ product, -1e150, 1e150)
    within, across = np.linalg.eigvals(np.nan_to_num(product)), np.exp(np.minimum(shot.invasion, 700))
    return within.astype(complex), across.astype(complex)

"""A matrix model's numbers at given parameter values, and its projection step by step."""

from typing import NamedTuple

import numpy as np
import scipy

from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.engine.solvers.maps import Generations
from ecolab.engine.solvers.solution import End
from ecolab.errors import EcolabError
from ecolab.formatting import number
from ecolab.model.graph.expression import Expression, substitute, symbol
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

_FREE = symbol("a helper set free")


class Rates(NamedTuple):
    """From column to row."""

    survival: np.ndarray  # with growth and stasis
    fertility: np.ndarray
    life_table: np.ndarray  # rows of (lx, mx), if the model is one

    @property
    def matrix(self) -> np.ndarray:
        return self.survival + self.fertility


@once_per_system
def _layout(system: System, freed: Expression | None) -> tuple[Tape, np.ndarray]:
    assert system.projection
    outputs = substitute(system.projection.expressions, {freed: _FREE} if freed else {})
    places = [(entry.fertility, entry.row, entry.column) for entry in system.projection.entries]
    return record(outputs, (*system.parameter_symbols, _FREE), ()), np.array(places, int).reshape(-1, 3).T


def rates_at(model: Model, parameters: np.ndarray, freed: tuple[Expression, np.ndarray] | None = None) -> Rates:
    """Unchecked, and stacked: one for each row of parameters. `freed` gives a helper values of its own."""
    (tape, places), size, count = _layout(model.system, freed and freed[0]), len(model.variables), len(parameters)
    values = np.empty((len(tape.outputs), count))
    points = np.ascontiguousarray(np.column_stack([parameters, freed[1] if freed else np.zeros(count)]))
    evaluate_points(*tape, points, np.zeros(0), values)
    parts = np.zeros((2, size, size, count))
    if model.numbers and model.numbers.matrix.shape == (size, size):
        parts[0, 1:], parts[1, :1] = model.numbers.matrix[1:, :, None], model.numbers.matrix[:1, :, None]
        parts[:, places[1], places[2]] = 0
    parts[tuple(places)] = values[: places.shape[1]]
    survival, fertility = parts.transpose(0, 3, 1, 2)
    return Rates(survival, fertility, values[places.shape[1] :].T.reshape(count, -1, 2))


def rates_of(model: Model) -> Rates:
    """Raises if they could not be those of a population."""
    rates = Rates(*(part[0] for part in rates_at(model, model.parameter_values[None])))
    table, names = rates.life_table, model.variables
    interval = model.system.projection.interval if model.system.projection else 1
    for age, column in np.argwhere(~(np.isfinite(table) & (table >= 0)))[:1]:
        value = number(table[age, column])
        raise EcolabError(
            f"{('lx', 'mx')[column]} at age {age * interval:g} is {value}. It cannot be negative or undefined."
        )
    for age in np.flatnonzero(table[1:, 0] > table[:-1, 0] * (1 + 1e-12))[:1]:
        before, after = map(number, table[age : age + 2, 0].tolist())
        raise EcolabError(
            f"lx rises from {before} to {after} at age {(age + 1) * interval:g}. Survivorship can only fall."
        )
    for part in rates[:2]:
        for row, column in np.argwhere(~((part >= 0) & (part < 1e150)))[:1]:
            value = part[row, column]
            fault = f"is negative, {number(value)}" if value < 0 else "is undefined, or too large"
            raise EcolabError(
                f"The entry in row {row + 1}, column {column + 1} ({names[column]} to {names[row]}) {fault}. "
                "Every entry must be a number, zero or more."
            )
    return rates


@np.errstate(all="ignore")
def project(matrix: np.ndarray, start: np.ndarray, until: int, every: int = 1) -> Generations:
    sparse = len(matrix) > 150 and np.count_nonzero(matrix) < matrix.size / 5
    step = scipy.sparse.csr_array(matrix) if sparse else matrix
    times, states, state, end, now = [0], [start], start, End.TIME, 0
    while now < until:
        if not np.isfinite(following := step @ state).all():
            end = End.BLEW_UP
            break
        state, now = following, now + 1
        if now % every == 0:
            times.append(now)
            states.append(state)
    if times[-1] != now:
        times.append(now)
        states.append(state)
    return Generations(np.array(times, float), np.array(states), end)

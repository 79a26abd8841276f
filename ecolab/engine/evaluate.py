"""Values of expressions at many points."""

import numpy as np

from ecolab.engine.compile.rounding import without_cancellation
from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import TIME, Expression
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system


@once_per_system
def tape_of(system: System, outputs: tuple[Expression, ...]) -> Tape:
    """Its inputs are the state, the time and the parameters."""
    return record(without_cancellation(outputs, system.state), (*system.state, TIME), system.parameter_symbols)


@once_per_system
def jacobian_of(system: System, functions: tuple[Expression, ...]) -> tuple[Expression, ...]:
    return tuple(calculus.jacobian(functions, system.state))


def values(model: Model, outputs: tuple[Expression, ...], points: np.ndarray, time: float = 0.0) -> np.ndarray:
    """A row for each output and a column for each point."""
    points = np.ascontiguousarray(points, float).reshape(-1, len(model.variables))
    points = points if points.flags.writeable else points.copy()  # as the kernel's signature asks
    result = np.empty((len(outputs), len(points)))
    others = np.concatenate(([time], model.parameter_values))
    evaluate_points(*tape_of(model.system, outputs), points, others, result)
    return result


@once_per_system
def _tape_over_time(system: System, outputs: tuple[Expression, ...]) -> Tape:
    return record(outputs, (TIME,), (*system.state, *system.parameter_symbols))


def over_time(
    model: Model, outputs: tuple[Expression, ...], times: np.ndarray, state: np.ndarray | None = None
) -> np.ndarray:
    """A row for each output and a column for each time, with the state held still."""
    result, state = np.empty((len(outputs), times.size)), np.ones(len(model.variables)) if state is None else state
    others = np.concatenate((state, model.parameter_values))
    evaluate_points(*_tape_over_time(model.system, outputs), np.array(times, float).reshape(-1, 1), others, result)
    return result


def along(model: Model, outputs: tuple[Expression, ...], points: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Like `values`, with a time for each point."""
    result = np.empty((len(outputs), len(times)))
    inputs = np.ascontiguousarray(np.column_stack([points, times]), float)
    evaluate_points(*tape_of(model.system, outputs), inputs, model.parameter_values, result)
    return result


@once_per_system
def _tape_of_all(system: System, outputs: tuple[Expression, ...]) -> Tape:
    return record(outputs, (*system.state, TIME, *system.parameter_symbols), ())


def with_parameters(system: System, outputs: tuple[Expression, ...], inputs: np.ndarray) -> np.ndarray:
    """Like `values`, where each row of `inputs` has a state, a time and parameters of its own."""
    result = np.empty((len(outputs), len(inputs)))
    evaluate_points(*_tape_of_all(system, outputs), np.ascontiguousarray(inputs, float), np.zeros(0), result)
    return result


def rates(model: Model, points: np.ndarray, time: float = 0.0) -> np.ndarray:
    """A row for each point."""
    return values(model, model.system.rates, points, time).T


def linearise(
    model: Model, functions: tuple[Expression, ...], points: np.ndarray, time: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The functions and their Jacobian matrix at each point."""
    result = values(model, functions + jacobian_of(model.system, functions), points, time).T
    count = len(functions)
    return result[:, :count], result[:, count:].reshape(len(result), count, len(model.variables))

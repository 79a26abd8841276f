"""Starts that are written in terms of parameters, such as I(0) = I0, and so follow them in a fit."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from ecolab.engine.compile.tape import Tape, record
from ecolab.engine.kernels.lanes import evaluate_points
from ecolab.model.graph.expression import ZERO, names_in
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system


@once_per_system
def written_ties(system: System) -> dict[str, set[str]]:
    """The parameters in each start that has any, but for those that set a size."""
    found = {
        variable.name: {system.spellings[name] for name in names_in([variable.start])} - set(system.sizes)
        for variable in system.variables
        if variable.start
    }
    return {name: parameters for name, parameters in found.items() if parameters}


def ties_in_use(model: Model, start: Sequence[float] | None, fixed: Collection[str] = ()) -> tuple[str, ...]:
    """The variables whose starts follow parameters. No `start` stands for the written one.

    Moving one of them by hand frees them all, or I0 would be left to act through S(0) = N - I0 alone.
    """
    tied = tuple(name for name in written_ties(model.system) if name not in fixed)
    if start is None:
        return tied
    own = dict(zip(model.variables, start, strict=True))
    return tied if all(math.isclose(own[name], model.written_start[name], rel_tol=1e-9) for name in tied) else ()


def held_with(model: Model, fixed: Collection[str]) -> set[str]:
    """The parameters that are held because a start that they set is. One that a rate uses stays free."""
    system, ties = model.system, written_ties(model.system)
    in_rates = {system.spellings.get(name) for name in system.used_names}
    # Holding S(0) = N - I0 should not hold I(0) = I0 as well.
    claimed = {name for variable, names in ties.items() if variable not in fixed and len(names) == 1 for name in names}
    held: set[str] = set()
    for variable, names in ties.items():
        if variable in fixed:
            held |= names if len(names) == 1 else names - claimed
    return held - in_rates


@once_per_system
def _start_tape(system: System) -> Tape:
    return record([variable.start or ZERO for variable in system.variables], system.parameter_symbols, ())


def written_starts(system: System, parameters: np.ndarray) -> np.ndarray:
    """A row for each row of parameters."""
    starts = np.empty((len(system.variables), len(parameters)))
    evaluate_points(*_start_tape(system), np.array(parameters, float, order="C"), np.zeros(0), starts)
    return starts.T

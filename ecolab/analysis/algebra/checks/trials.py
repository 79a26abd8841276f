"""What the checks share: random values, and the engine's rates and Jacobians at them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import HOLDS, UNDECIDED, Condition
from ecolab.analysis.algebra.formulas import Values
from ecolab.analysis.algebra.letters import Letters
from ecolab.analysis.algebra.results import Rows
from ecolab.engine import evaluate
from ecolab.model.graph.expression import Expression
from ecolab.model.model import Model
from ecolab.model.system import System
from ecolab.model.text.characters import canonical

SEED = 7  # not the derivation's own
MARGIN = 1e-7  # values as near as this to a threshold are passed over
FEWEST = 5  # values that must agree


def taken(values: Values, rows: Any) -> dict[str, np.ndarray]:
    return {name: value[rows] for name, value in values.items()}


def joined(parts: Sequence[Values]) -> dict[str, np.ndarray]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def samples_where(letters: Letters, holds: Callable[[Values], np.ndarray], most: int = 300) -> dict[str, np.ndarray]:
    """Near the usual values if enough of those will do."""
    for count, widths in ((8 * most, (0.3, 1)), (30_000, (1, 2, 4))):
        values = letters.samples(count, SEED, widths)
        if len(rows := np.flatnonzero(holds(values))) >= min(most, 30):
            break
    return taken(values, rows[:most])


def holding(letters: Letters, condition: Condition, most: int = 300) -> dict[str, np.ndarray]:
    return samples_where(letters, lambda values: condition.state(values, 1e-3) == HOLDS, most)


def models_at(letters: Letters, values: Values) -> list[Model]:
    free = [name for name in letters.model.parameters if name not in letters.system.sizes]
    rows = range(len(values["t"]))
    return [letters.model.with_parameters(**{name: float(values[canonical(name)][k]) for name in free}) for k in rows]


def engine(
    system: System, outputs: Sequence[Expression], values: Values, states: np.ndarray | None = None
) -> np.ndarray:
    """A row for each sample, at these states or else at the samples' own."""
    states = np.array([values[x.name] for x in system.state]).T if states is None else states
    inputs = np.column_stack([states, values["t"], *(values[p.name] for p in system.parameter_symbols)])
    return evaluate.with_parameters(system, tuple(outputs), inputs).T


def jacobians(system: System, values: Values, states: np.ndarray | None = None) -> np.ndarray:
    size = len(system.state)
    return engine(system, evaluate.jacobian_of(system, system.right_sides), values, states).reshape(-1, size, size)


def evaluated(texts: Sequence[str], values: Values) -> np.ndarray:
    """A row for each sample."""
    return np.array([formulas.evaluate(text, values) for text in texts]).T


def matrices(rows: Rows, values: Values) -> np.ndarray:
    return np.stack([evaluated(row, values) for row in rows], axis=1)


@np.errstate(all="ignore")
def agree(found: ArrayLike, true: ArrayLike, scale: np.ndarray | float = 0.0, tolerance: float = 1e-6) -> bool:
    """In nearly all the rows where the truth is known. Rounding spoils a few, and a wrong formula spoils most."""
    found, true = np.broadcast_arrays(found, true)
    close = np.abs(found - true) <= tolerance * (np.abs(true) + scale)
    known, close = (part.all(axis=tuple(range(1, part.ndim))) for part in (np.isfinite(true), close))
    return bool(known.sum() >= FEWEST and close[known].mean() >= 0.95)


def says(condition: Condition, values: Values, truth: ArrayLike, known: np.ndarray) -> bool:
    """Without exception, away from its thresholds."""
    state = condition.state(values, MARGIN)
    counted = known & (state != UNDECIDED)
    return bool(counted.sum() >= FEWEST and ((state == HOLDS) == truth)[counted].all())

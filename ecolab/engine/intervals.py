"""Guaranteed bounds on expressions over boxes, and the search for roots built on them.

A box is an array of (low, high), one row for each variable.
"""

from typing import NamedTuple

import numpy as np

from ecolab.engine.compile.tape import Tape
from ecolab.engine.evaluate import jacobian_of, tape_of
from ecolab.engine.kernels import branch_and_prune
from ecolab.engine.kernels.interval_arithmetic import enclose_boxes
from ecolab.model.graph import calculus
from ecolab.model.graph.expression import Expression
from ecolab.model.model import Model
from ecolab.model.system import Interval, System, once_per_system


class Bounds(NamedTuple):
    """Each is indexed by box, then by expression. NaN bounds mean undefined throughout the box."""

    low: np.ndarray
    high: np.ndarray
    rough: np.ndarray  # perhaps undefined or discontinuous somewhere in the box


def around(points: np.ndarray, radii: np.ndarray | float) -> np.ndarray:
    return np.stack([points - radii, points + radii], axis=-1)


def enclose(
    model: Model, outputs: tuple[Expression, ...], boxes: np.ndarray, times: Interval = (0, 0), once: bool = False
) -> Bounds:
    """`once` is for outputs that will not be asked for again, whose tape is then not kept."""
    size = len(model.variables)
    boxes = boxes.reshape(-1, size, 2)
    inputs = np.empty((len(boxes), size + 1, 2))
    inputs[:, :size], inputs[:, size] = boxes, times
    bounds = np.empty((len(boxes), len(outputs), 3))
    tape = (tape_of.__wrapped__ if once else tape_of)(model.system, outputs)  # type: ignore[attr-defined]
    enclose_boxes(*tape, model.parameter_values, inputs, bounds)
    return Bounds(bounds[..., 0], bounds[..., 1], bounds[..., 2] > 0)


def enclose_over_time(model: Model, outputs: tuple[Expression, ...], spans: np.ndarray) -> Bounds:
    """For outputs that do not depend on the state."""
    inputs, bounds = np.ones((len(spans), len(model.variables) + 1, 2)), np.empty((len(spans), len(outputs), 3))
    inputs[:, -1] = spans
    enclose_boxes(*tape_of(model.system, outputs), model.parameter_values, inputs, bounds)
    return Bounds(bounds[..., 0], bounds[..., 1], bounds[..., 2] > 0)


@once_per_system
def _search_tape(system: System, functions: tuple[Expression, ...]) -> Tape:
    return tape_of(system, (*functions, *calculus.numerators(functions), *jacobian_of(system, functions)))


def find_roots(
    model: Model,
    functions: tuple[Expression, ...],
    free: np.ndarray,
    region: np.ndarray,
    scales: np.ndarray,
    budget: int,
    time: float = 0.0,
    split: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Boxes proven to hold exactly one root each (a root may recur), and boxes left undecided.

    The rest of the region is proven to hold none. The unknowns and the equations are those numbered `free`.
    Boxes are halved across all of them, or else across those in `split`.
    """
    boxes, outcomes = np.empty((budget, *region.shape)), np.empty(budget, np.int64)
    tape = _search_tape(model.system, functions)
    unknowns = free, free if split is None else split
    used = branch_and_prune.search(*tape, model.parameter_values, time, *unknowns, scales, region, boxes, outcomes)
    boxes, outcomes = boxes[:used], outcomes[:used]
    return boxes[outcomes == branch_and_prune.ROOT], boxes[outcomes == branch_and_prune.UNDECIDED]

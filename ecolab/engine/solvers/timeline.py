"""Cuts a span of time into pieces on which the rates are smooth, so that a solver can land on every switch."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecolab.engine import evaluate
from ecolab.engine.intervals import enclose_over_time
from ecolab.engine.kernels.switches import bracket_switches
from ecolab.model.graph.expression import JUMPS, TIME, ZERO, Expression, Operation, apply, walk
from ecolab.model.interventions import Removal
from ecolab.model.model import Model
from ecolab.model.system import System, once_per_system

MOST_SWITCHES = 100_000
_MOST_KNOTS = 20_000
# What can be flat for long and then briefly not, with no jump.
_PULSE_SHAPES = {Operation[name] for name in ("EXP", "TANH", "ATAN", "DIVIDE", "POWER")}


@dataclass(frozen=True)
class Timeline:
    """A row for each piece, from time 0 outward. The last ends short of the span if there were too many."""

    ends: np.ndarray
    windows: np.ndarray  # the rates are to be read at times within these, and so never from across a switch
    parameters: np.ndarray
    kept: np.ndarray  # the share of each variable that is left after the piece's end

    @classmethod
    def joined(cls, parts: Sequence["Timeline"]) -> "Timeline":
        columns = zip(*((p.ends, p.windows, p.parameters, p.kept) for p in parts), strict=True)
        return cls(*map(np.concatenate, columns))


@once_per_system
def forcing_terms(system: System) -> tuple[Expression, ...]:
    """The parts of the rates that depend on time and not on the state."""
    of_time, of_state = {TIME}, set(system.state)
    nodes = walk([*system.rates, *(event.rate for event in system.events)])
    for node in nodes:
        if not of_state.isdisjoint(node.operands):
            of_state.add(node)
        elif not of_time.isdisjoint(node.operands):
            of_time.add(node)
    return tuple(node for node in nodes if node in of_time)


@once_per_system
def time_switches(system: System) -> tuple[Expression, ...]:
    """Each jump or kink in time, followed by its two operands."""
    found: list[Expression] = []
    for node in forcing_terms(system):
        if node.operation in (Operation.MIN, Operation.MAX, Operation.ABS):
            node = apply(Operation.LESS, *(*node.operands, ZERO)[:2])
        if node.operation in JUMPS:
            found += [node, node.operands[0], node.operands[-1]]
    return tuple(found)


def switches(model: Model, start: float, end: float, most: int) -> tuple[np.ndarray, float]:
    """Rows of (just before, at, just after) for each jump, and the time up to which that is all of them."""
    if not (jumps := time_switches(model.system)):
        return np.zeros((0, 3)), end
    brackets, tape = np.empty((most, 2)), evaluate.tape_of(model.system, jumps)
    count, reached = bracket_switches(*tape, model.parameter_values, len(model.variables), start, end, brackets)
    # A stretch that stays in doubt, as where two sides only touch, is left to the solver between its two ends.
    wide = np.abs(np.diff(brackets[:count]))[:, 0] > 1e-9 * np.abs(brackets[:count, 1]) + 1e-15
    twice = np.repeat(brackets[:count], 1 + wide, axis=0)
    twice[np.repeat(wide, 1 + wide)] = brackets[:count][wide].reshape(-1, 1)
    before, after = twice.T
    at = middle = before / 2 + after / 2
    for decimals in range(15, -1, -1):  # the roundest number in the bracket is the one that was typed
        rounded = middle.round(decimals)
        at = np.where((rounded - before) * (rounded - after) <= 0, rounded, at)
    return np.column_stack([before, at, after]), reached


@np.errstate(all="ignore")
def pulses(model: Model, start: float, end: float) -> np.ndarray:
    """Times that crowd round each brief, smooth rise or fall of a forcing term.

    A piece is halved while a term's bounds on it span over half of all that the term has been seen to do.
    """
    terms = tuple(node for node in forcing_terms(model.system) if node.operation in _PULSE_SHAPES)
    if not terms:
        return np.zeros(0)
    edges = np.linspace(min(start, end), max(start, end), 65)
    pieces, knots = np.column_stack([edges[:-1], edges[1:]]), [edges[:0]]
    least, most = np.full(len(terms), np.inf), np.full(len(terms), -np.inf)
    for _ in range(40):
        seen = evaluate.over_time(model, terms, pieces.ravel())
        seen[~np.isfinite(seen)] = np.nan
        least, most = np.fmin(least, np.fmin.reduce(seen, axis=1)), np.fmax(most, np.fmax.reduce(seen, axis=1))
        low, high, rough = enclose_over_time(model, terms, pieces)
        widths = np.where(rough & np.isfinite(high - low), 0, high - low)  # a jump is landed on anyway
        floor = 1e-3 * np.where(np.isfinite(widths), widths, 0).max(axis=0) + 1e-9 * np.abs(most) + 1e-290
        pieces = pieces[np.any(widths > 0.5 * (most - least) + floor, axis=1)]
        if not len(pieces) or sum(map(len, knots)) + 3 * len(pieces) > _MOST_KNOTS:
            break
        middles = pieces.mean(axis=1)
        knots += [pieces.ravel(), middles]
        pieces = np.column_stack([pieces[:, 0], middles, middles, pieces[:, 1]]).reshape(-1, 2)
    return np.unique(np.concatenate(knots))


def stretches(model: Model, until: float) -> Timeline:
    """Cut at the interventions alone."""
    times = sorted({t for each in model.interventions for t in each.times if 0 < t < until})
    ends = np.array([*times, until], float)
    kept = np.ones((len(ends), len(model.variables)))
    for each in model.interventions:
        if isinstance(each, Removal):
            kept[ends == each.time, model.variables.index(each.variable)] *= 1 - each.share
    values = [model.during(start if until > 0 else -1).parameter_values for start in (0, *times)]
    return Timeline(ends, np.tile([-np.inf, np.inf], (len(ends), 1)), np.array(values), kept)


def timeline(model: Model, until: float, most: int = MOST_SWITCHES) -> Timeline:
    coarse, way, parts = stretches(model, until), np.sign(until), []
    if model.system.autonomous or not until:
        return coarse
    for index, (start, end) in enumerate(pairwise([0.0, *coarse.ends.tolist()])):
        now = model.during(start if until > 0 else -1)
        jumps, reached = switches(now, start, end, most)
        # Measured outward, so that going back in time is the same as going on.
        before, at, after = (way * jumps).T
        cuts = np.union1d(at, way * pulses(now, start, end))
        ends = np.append(cuts[(cuts > way * start) & (cuts < way * reached)], way * reached)
        passed = np.searchsorted(at, ends)
        windows = np.sort(way * np.column_stack([np.append(-np.inf, after), np.append(before, np.inf)])[passed])
        kept = np.ones((len(ends), len(model.variables)))
        kept[-1] = coarse.kept[index] if reached == end else 1
        parts.append(Timeline(way * ends, windows, np.tile(now.parameter_values, (len(ends), 1)), kept))
        if reached != end:
            break
    return Timeline.joined(parts)

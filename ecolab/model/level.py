"""A closed model on the level of its start: each conserved total removes one variable."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ecolab.formatting import listing, number
from ecolab.model.graph import terms
from ecolab.model.graph.expression import ZERO, Expression, evaluate, substitute, symbol
from ecolab.model.model import Model, Point
from ecolab.model.system import Parameter, System
from ecolab.model.text.characters import canonical, display_name
from ecolab.model.totals import MOST_VARIABLES, Row, conserved_totals, solved_for

_MOST_CHOICES = 500  # of variables to remove, or of ways to write the totals
_Weights = tuple[tuple[int, tuple[tuple[int, Expression], ...]], ...]  # by removed variable, then by variable


@dataclass(frozen=True, eq=False)
class Total:
    """The attributes in `json_keys` are public."""

    json_keys = ("weights", "value")
    weights: np.ndarray
    value: float

    def written(self, names: Sequence[str]) -> str:
        """Such as 'S + I + R'."""
        parts = [
            f"{'+' if weight > 0 else '−'} {'' if abs(weight) == 1 else number(abs(weight)) + ' '}{display_name(name)}"
            for name, weight in zip(names, self.weights.tolist(), strict=True)
            if weight
        ]
        return " ".join(parts).removeprefix("+ ")


@dataclass(frozen=True, eq=False)
class Level:
    whole: Model
    reduced: Model  # in the variables that are kept
    kept: tuple[int, ...]
    formulas: tuple[Expression, ...]  # of all the variables, in those that are kept
    totals: tuple[Total, ...]
    follows_the_text: bool  # the start is the written one, so it moves with any parameter that it is written in

    @property
    def equation(self) -> str:
        """Such as 'S + I + R = 1000'."""
        return listing(f"{total.written(self.whole.variables)} = {number(total.value, 6)}" for total in self.totals)

    @property
    def sums(self) -> str:
        return listing(total.written(self.whole.variables) for total in self.totals)


def _values(model: Model) -> dict[str, float]:
    return {p.name: value for p, value in zip(model.system.parameter_symbols, model.parameters.values(), strict=True)}


def _numeric(totals: Sequence[Row], model: Model) -> np.ndarray:
    values, weights = _values(model), np.zeros((len(totals), len(model.variables)))
    for place, row in enumerate(totals):
        for index, entry in row.items():
            weights[place, index] = terms.value_of(entry, values)
    return weights


@np.errstate(all="ignore")
def _combined(weights: np.ndarray, columns: Sequence[int]) -> np.ndarray | None:
    """The totals rewritten to hold one of these variables each, if they can be."""
    units = np.abs(weights).max(axis=0) + 1e-300
    block = (weights / units)[:, columns]
    if not abs(np.linalg.det(block / np.abs(block).max(axis=1, keepdims=True))) > 1e-12:
        return None
    rows = np.linalg.solve(block, weights / units)
    return np.where(np.abs(rows) < 1e-13, 0, rows) * units


def _plainest(weights: np.ndarray, start: Point) -> tuple[Total, ...]:
    """As a textbook would write them: with no negative weight if that can be, and as few terms as can be."""
    choices = itertools.islice(itertools.combinations(range(weights.shape[1]), len(weights)), _MOST_CHOICES)
    ways = [rows for columns in choices if (rows := _combined(weights, columns)) is not None] or [weights]
    best = min(ways, key=lambda rows: (np.count_nonzero(rows < 0), np.count_nonzero(rows)))
    plain = [np.array([float(f"{x:.14g}") for x in row / row[np.flatnonzero(row)[0]]]) + 0.0 for row in best]
    return tuple(Total(row, float(f"{row @ start:.15g}")) for row in plain)


def _removable(system: System, weights: np.ndarray, keep: Sequence[int]) -> tuple[int, ...] | None:
    """A variable with x′ = x f is kept if it can be, since its absence is a state worth naming. The last go first."""
    order = sorted(
        np.flatnonzero(weights.any(axis=0)).tolist(), key=lambda k: (k in keep, bool(system.per_capita[k]), -k)
    )
    choices = itertools.islice(itertools.combinations(order, len(weights)), _MOST_CHOICES)
    ranked = sorted(choices, key=lambda columns: sum(k in keep for k in columns))
    return next((columns for columns in ranked if _combined(weights, columns) is not None), None)


def _start_symbols(system: System) -> list[Expression]:
    return [symbol(canonical(f"start of {x.name}")) for x in system.state]


@lru_cache(maxsize=8)
def _reduced(system: System, weights: _Weights, as_written: bool) -> tuple[System, tuple[Expression, ...]]:
    """A start that is written in the parameters moves with them. Any other is held in parameters of its own."""
    state, held = system.state, _start_symbols(system)
    starts = [variable.start or ZERO for variable in system.variables] if as_written else held
    formulas = list(state)
    for removed, row in weights:
        total = starts[removed] + sum((weight * starts[k] for k, weight in row if k != removed), ZERO)
        formulas[removed] = total - sum((weight * state[k] for k, weight in row if k != removed), ZERO)
    gone = {state[removed]: formulas[removed] for removed, _ in weights}
    kept = [k for k, x in enumerate(state) if x not in gone]
    rates, updates = substitute(system.rates, gone), substitute(system.updates, gone)
    widened = replace(
        system,
        parameters=(*system.parameters, *(Parameter(start.name, 0.0) for start in held)),
        whole=system,
        remainders=tuple(gone.values()),
        _derived={},
    )
    variables = [replace(system.variables[k], rate=rates[k]) for k in kept]
    return widened.derived(variables, [updates[k] for k in kept] if updates else ()), tuple(formulas)


def level_of(model: Model, keep: tuple[int, ...] = (), free: tuple[str, ...] = ()) -> Level | None:
    """The level of the model's first start. None without a start or a total.

    The variables in `keep` stay if they can. A total counts only if it holds at all values of the parameters `free`.
    """
    if not 2 <= len(model.variables) <= MOST_VARIABLES or not model.starts or model.system.whole:
        return None
    return _level(model, keep, free)


@lru_cache(maxsize=6)
def _level(model: Model, keep: tuple[int, ...], free: tuple[str, ...]) -> Level | None:
    system, size = model.system, len(model.variables)
    totals = conserved_totals(system, _values(model), [canonical(name) for name in free])
    if not 0 < len(totals) < size:
        return None
    start, numbers = model.starts[0], _numeric(totals, model)
    removed = _removable(system, numbers, keep) if np.isfinite(numbers).all() else None
    if not removed or not (rows := solved_for(totals, removed)):
        return None
    weights = tuple((index, tuple(sorted(row.items(), key=lambda item: item[0]))) for index, row in rows.items())
    as_written = start == tuple(model.written_start.values())
    reduced, formulas = _reduced(system, weights, as_written)
    kept = tuple(k for k in range(size) if k not in removed)
    held = dict(zip((each.name for each in _start_symbols(system)), start, strict=True))
    own = Model(
        reduced,
        set_parameters={**model.parameters, **held},
        set_view={name: ends for name, ends in model.set_view.items() if model.variables.index(name) in kept},
        set_starts=(tuple(start[k] for k in kept),),
        until=model.until,
    )
    values = _values(own) | {system.state[k].name: start[k] for k in kept}
    if not all(np.isfinite(evaluate(formula, values)) for formula in formulas):
        return None
    return Level(
        whole=model,
        reduced=own,
        kept=kept,
        formulas=formulas,
        totals=_plainest(numbers, start),
        follows_the_text=as_written,
    )

"""The growth rate as a function of one or two parameters, and where it is greatest."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ecolab.analysis.demography.perron import spectral_radius
from ecolab.engine.solvers.matrices import Rates, rates_at
from ecolab.errors import EcolabError
from ecolab.model.graph.expression import Expression, evaluate, names_in
from ecolab.model.model import Model
from ecolab.model.text.characters import canonical
from ecolab.model.text.statements import Role

_SMALL = 24  # classes, up to which a general eigenvalue routine is safe and far quicker


class Trait(NamedTuple):
    name: str
    low: float
    high: float
    whole: bool

    def values(self, count: int) -> np.ndarray:
        spread = np.linspace(self.low, self.high, count)
        return np.unique(np.clip(spread.round(), np.ceil(self.low), np.floor(self.high))) if self.whole else spread


@dataclass(frozen=True, eq=False)
class Landscape:
    axes: tuple[np.ndarray, ...]
    growth: np.ndarray  # NaN where the rates make no sense
    peak: tuple[float, ...] | None  # None if it is flat, or nowhere defined
    best: float
    at_an_end: tuple[bool, ...]


def _radii(rates: Rates, checkpoint: Callable[[], None]) -> np.ndarray:
    matrices, lx = rates.matrix, rates.life_table[:, :, 0]
    valid = ((rates.survival >= 0) & (rates.fertility >= 0) & (matrices < 1e150)).all(axis=(1, 2))
    valid &= (lx[:, 1:] <= lx[:, :-1] * (1 + 1e-12)).all(axis=1)
    result = np.full(len(matrices), np.nan)
    if matrices.shape[1] <= _SMALL:
        result[valid] = np.abs(np.linalg.eigvals(matrices[valid])).max(axis=1)
        return result
    for index in np.flatnonzero(valid):
        checkpoint()
        result[index] = spectral_radius(matrices[index])
    return result


def growth_rates(
    model: Model, names: Sequence[str], points: np.ndarray, checkpoint: Callable[[float], None]
) -> np.ndarray:
    """At each row of values for the named parameters."""
    sizing = [i for i, name in enumerate(names) if name in model.system.sizes]
    result, done = np.full(len(points), np.nan), 0
    for sizes in sorted(set(map(tuple, points[:, sizing].tolist()))):
        alike = np.flatnonzero((points[:, sizing] == sizes).all(axis=1))
        with contextlib.suppress(EcolabError, ValueError):  # a size at which the model, or a parameter, does not exist
            sized = model.with_parameters(**{names[i]: size for i, size in zip(sizing, sizes, strict=True)})
            columns = [list(sized.parameters).index(name) for name in names]
            for batch in np.array_split(
                alike, min(len(alike), 1 + len(alike) * len(sized.variables) ** 2 // 1_000_000)
            ):
                parameters = np.tile(sized.parameter_values, (len(batch), 1))
                parameters[:, columns] = points[batch]
                result[batch] = _radii(rates_at(sized, parameters), partial(checkpoint, done / len(points)))
                done += len(batch)
    return result


def landscape(
    model: Model, traits: Sequence[Trait], count: int, checkpoint: Callable[[float], None] = lambda _done: None
) -> Landscape:
    """On a grid of so many values of each trait. The peak is then closed in on, by ever finer grids round it."""
    names = [trait.name for trait in traits]

    def over(axes: Sequence[np.ndarray]) -> np.ndarray:
        points = np.array(list(itertools.product(*axes)))
        return growth_rates(model, names, points, checkpoint).reshape([len(axis) for axis in axes])

    axes = fine = tuple(trait.values(count) for trait in traits)
    growth = heights = over(axes)
    if np.isnan(growth).all() or np.nanmax(growth) - np.nanmin(growth) <= 1e-12 * np.nanmax(growth):
        return Landscape(axes, growth, None, float(np.fmax.reduce(growth, axis=None)), ())
    for round_ in range(11):
        best = tuple(map(int, np.unravel_index(np.nanargmax(heights), heights.shape)))
        peak, top = tuple(float(axis[k]) for axis, k in zip(fine, best, strict=True)), float(heights[best])
        if round_ < 10:
            windows = (
                trait._replace(low=axis[max(0, k - 1)], high=axis[min(k + 1, len(axis) - 1)])
                for trait, axis, k in zip(traits, fine, best, strict=True)
            )
            fine = tuple(window.values(9) for window in windows)
            heights = over(fine)
    ends = (
        min(abs(x - axis[0]), abs(x - axis[-1])) < 1e-7 * np.ptp(axis) + 1e-300
        for x, axis in zip(peak, axes, strict=True)
    )
    beside = np.isnan(heights).any()  # the last of the values at which the rates make sense is an end too
    return Landscape(
        axes,
        growth,
        peak,
        top,
        tuple(bool(end or (beside and not t.whole)) for end, t in zip(ends, traits, strict=True)),
    )


@dataclass(frozen=True, eq=False)
class TradeOff:
    name: str
    curve: np.ndarray  # rows of (trait, helper)
    best: tuple[float, float]
    slope: float  # of the line of equal fitness through the best point


def trade_off(model: Model, trait: Trait, best: float) -> TradeOff | None:
    """The first helper quantity that depends on the trait."""
    found = [
        d
        for d in model.system.definitions
        if d.statement.role is Role.QUANTITY and canonical(trait.name) in names_in([d.expression])
    ]
    if not found or trait.whole:
        return None
    helper: Expression = found[0].expression
    values = {canonical(name): value for name, value in model.parameters.items()}
    *heights, height = (evaluate(helper, {**values, canonical(trait.name): x}) for x in (*trait.values(200), best))
    steps = 1e-7 * (trait.high - trait.low), 1e-7 * (float(np.nanmax(np.abs(heights))) or 1.0)
    parameters = np.tile(model.parameter_values, (3, 1))
    parameters[:, list(model.parameters).index(trait.name)] = best, best + steps[0], best
    here, across, up = _radii(rates_at(model, parameters, (helper, height + np.array([0, 0, steps[1]]))), lambda: None)
    with np.errstate(all="ignore"):
        slope = float(-(across - here) / steps[0] / ((up - here) / steps[1]))
    return TradeOff(found[0].statement.spelling, np.column_stack([trait.values(200), heights]), (best, height), slope)

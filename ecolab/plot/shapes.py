"""Small builders of marks."""

from collections.abc import Iterable, Sequence

import numpy as np

from ecolab.plot.marks import SOLID, Colour, Curve, Dash, Label, Shade
from ecolab.plot.plot import Key, Scale


def pairs(x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
    return np.column_stack(np.broadcast_arrays(x, y)).astype(float)


def joined(lines: Iterable[np.ndarray]) -> np.ndarray:
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for line in lines for part in (line, gap))])


def level(x: Scale, y: float, colour: Colour, width: float = 1.0, dash: Dash = SOLID) -> Curve:
    return Curve(np.array([[x.low, y], [x.high, y]]), colour, width, dash)


def upright(x: float, y: Scale, colour: Colour, width: float = 1.0, dash: Dash = SOLID) -> Curve:
    return Curve(np.array([[x, y.low], [x, y.high]]), colour, width, dash)


def end_names(curves: Sequence[np.ndarray], keys: Sequence[Key], x: Scale) -> list[Label]:
    """For curves against time. None if one stops short of the margin, since the legend then serves better."""
    lasts = [curve[curve[:, 0] <= x.high + 1e-9 * (x.high - x.low)][-1:] for curve in curves]
    if not all(
        len(last) and np.isfinite(last).all() and x.high - last[0, 0] < 0.05 * (x.high - x.low) for last in lasts
    ):
        return []
    ends = zip(lasts, keys, strict=True)
    return [Label((x.high, float(last[0, 1])), key.label, key.colour, in_margin=True) for last, key in ends]


def band(x: np.ndarray, low: np.ndarray | float, high: np.ndarray | float, colour: Colour, opacity: float) -> Shade:
    return Shade(np.vstack([pairs(x, low), pairs(x, high)[::-1]]), colour, opacity)


def staircase(times: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each value holds until the next time."""
    return pairs(np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1])


def bars(edges: np.ndarray, heights: np.ndarray, colour: Colour, opacity: float) -> Shade:
    """With slim gaps between them, while they are few."""
    if len(heights) >= 80:
        return Shade(pairs(np.repeat(edges, 2), np.pad(np.repeat(heights, 2), 1)), colour, opacity)
    gap = 0.06 * np.diff(edges)
    x = np.column_stack([edges[:-1] + gap, edges[1:] - gap]).repeat(2, axis=1)
    return Shade(pairs(x.ravel(), (heights[:, None] * (0, 1, 1, 0)).ravel()), colour, opacity)

"""Level curves of a function of the state, and the outline of where a function is positive."""

import contourpy
import numpy as np

from ecolab.analysis.invariants.functions import StateFunction, inner_grid
from ecolab.plot.screen import Polylines, Screen


def _contours(screen: Screen, shares: np.ndarray, heights: np.ndarray) -> contourpy.ContourGenerator:
    x, y = shares * screen.extent[:, None]
    return contourpy.contour_generator(
        x, y, np.ma.masked_invalid(heights), line_type="Separate", fill_type="OuterOffset"
    )


def level_curves(function: StateFunction, screen: Screen, levels: list[float] | None = None) -> Polylines:
    """By default at levels that part the view into bands of growing area."""
    shares, grid = inner_grid(screen.region)
    heights = function(grid)
    finite = heights[np.isfinite(heights)]
    if levels is None:
        levels = np.quantile(finite, np.linspace(0.1, 0.95, 10) ** 1.7).tolist() if len(finite) else []
    contours = _contours(screen, shares, heights)
    return screen.polylines([screen.states(np.asarray(line)) for level in levels for line in contours.lines(level)])


def outline(screen: Screen, shares: np.ndarray, heights: np.ndarray) -> list[np.ndarray]:
    """Rings, in pixels, round where the heights are above zero. A ring inside another is a hole."""
    points, offsets = _contours(screen, shares, heights).filled(1e-300, np.inf)  # type: ignore[misc]
    return [
        ring
        for part, cuts in zip(points, offsets, strict=True)
        for ring in np.split(np.asarray(part), np.asarray(cuts)[1:-1])
    ]

"""The direction of a planar flow, for drawing: arrows, streamlines, and the way across each nullcline."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.plane.nullclines import grid_of
from ecolab.analysis.region import Region
from ecolab.engine import evaluate
from ecolab.engine.kernels.streamlines import trace_streamlines
from ecolab.engine.second_core import begin
from ecolab.model.model import Model
from ecolab.plot.screen import Polylines, Screen, unit

_ARROW_SPACING = 34  # pixels
_STREAMLINE_SPACING = 26.0
_CROSSING_SPACING = 84.0


def _lattice(screen: Screen) -> np.ndarray:
    counts = np.maximum(2, np.round(screen.extent / _ARROW_SPACING)).astype(int)
    return (np.indices(tuple(counts)).reshape(2, -1).T + 0.5) / counts * screen.extent


@np.errstate(all="ignore")
def linearised(
    equilibrium: Equilibrium, screen: Screen, start: tuple[float, ...] | None, until: float
) -> tuple[np.ndarray, Polylines]:
    """The Jacobian's flow: arrows near the equilibrium, where the true ones are, and its orbit from the start."""
    pixels, matrix = _lattice(screen), equilibrium.jacobian
    pixels = pixels[np.hypot(*(pixels - screen.pixels(equilibrium.at)).T) < 4.2 * _ARROW_SPACING]
    states = screen.states(pixels)
    rows = np.column_stack([pixels, unit(screen.velocities(states, (states - equilibrium.at) @ matrix.T))])
    if start is None:
        return rows, screen.polylines([])
    # exp(Jt) = e^(mt) (cosh(st) + (J − m) sinh(st)/s), with m half the trace and s half the eigenvalues' difference.
    middle, half_gap = np.trace(matrix) / 2, (equilibrium.eigenvalues[0] - equilibrium.eigenvalues[1]) / 2
    times = min(until, 60 / (abs(half_gap.imag) or 1e-300)) * np.linspace(0, 1, 1500)[:, None] ** 1.5
    offset, (fast, slow) = np.array(start) - equilibrium.at, np.exp(equilibrium.eigenvalues * times).T[:, :, None]
    spread = (fast - slow) / (2 * half_gap) if half_gap else fast * times
    return rows, screen.polylines(
        [equilibrium.at + ((fast + slow) / 2 * offset + spread * (matrix @ offset - middle * offset)).real]
    )


@np.errstate(all="ignore")
def arrows(model: Model, screen: Screen) -> np.ndarray:
    """Rows of (x, y, dx, dy). The length, from a half to 1, shows the speed by decade."""
    pixels = _lattice(screen)
    states = screen.states(pixels)
    velocities = screen.velocities(states, evaluate.rates(model, states))
    speeds = np.hypot(velocities[:, 0], velocities[:, 1])
    shown = np.isfinite(speeds) & (speeds > 0)
    if not shown.any():
        return np.zeros((0, 4))
    reference_speed = np.sort(speeds[shown])[int(0.8 * shown.sum())]
    lengths = np.clip(1 + np.log10(speeds / reference_speed) / 4, 0.5, 1)
    return np.column_stack([pixels, unit(velocities) * lengths[:, None]])[shown]


@np.errstate(all="ignore")
def begin_streamlines(model: Model, screen: Screen) -> Callable[[], Polylines]:
    """They are traced on the other core. Returns what fetches them."""
    grid = _streamline_grid(screen.region)
    field = screen.velocities(grid, evaluate.rates(model, grid).reshape(grid.shape))
    sizes = np.abs(field)
    field = np.ascontiguousarray(field / (sizes[sizes < np.inf].max(initial=0) or 1))  # its squares must not overflow
    points, starts = np.empty((int(screen.extent.prod() / 30) + 1000, 2)), np.empty(4000, np.int64)
    traced = begin(partial(trace_streamlines, field, screen.extent, _STREAMLINE_SPACING, points, starts))

    def fetch() -> Polylines:
        count = traced()
        return Polylines(points[: starts[count]], starts[: count + 1])

    return fetch


@lru_cache(maxsize=2)
def _streamline_grid(region: Region) -> np.ndarray:
    return grid_of(region, np.linspace(0, 1, 72))


def crossings(model: Model, screen: Screen, nullcline: Polylines, index: int) -> np.ndarray:
    """Arrows along the nullcline of variable `index`, where only the other variable changes."""
    places = screen.arrowheads(nullcline, _CROSSING_SPACING / 2, _CROSSING_SPACING, 16).reshape(-1, 4)[:, :2]
    places = places[np.isfinite(places[:, 0])]
    # Only where the sign is the same all round: on a line of equilibria nothing crosses.
    beside = screen.states(places[:, None] + np.array([[0.4, 0.23], [-0.4, -0.23], [0.23, -0.4], [-0.23, 0.4]]))
    signs = np.sign(evaluate.rates(model, beside)[:, 1 - index]).reshape(len(places), 4)
    directions = np.zeros_like(places)
    directions[:, 1 - index] = np.any(signs > 0, axis=1).astype(float) - np.any(signs < 0, axis=1)
    return np.column_stack([places, directions])[directions.any(axis=1)]

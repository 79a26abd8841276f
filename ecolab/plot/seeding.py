"""Where new orbits start."""

import math

import numpy as np

from ecolab.model.model import Point
from ecolab.plot.screen import Screen

_SNAP = 4  # pixels


def start_at(screen: Screen, pixel: np.ndarray) -> Point:
    """With no more digits than a pixel is worth, and exactly on an axis when it is close to one."""
    state = screen.states(pixel)
    grain = np.abs(screen.states(pixel + 1) - state)
    on_axis = np.abs(screen.pixels(np.zeros(2)) - pixel) <= _SNAP
    return tuple(
        0.0 if zero else round(value, -math.floor(math.log10(step))) if step else value
        for value, step, zero in zip(state.tolist(), grain.tolist(), on_axis, strict=True)
    )


def filling(screen: Screen, across: int = 7, up: int = 5) -> list[Point]:
    shares = (np.indices((across, up)).reshape(2, -1).T + 0.5) / (across, up)
    return [start_at(screen, pixel) for pixel in shares * screen.extent]


def along(screen: Screen, last: np.ndarray, pointer: np.ndarray, spacing: float = 28) -> list[np.ndarray]:
    """The next pixels of a stroke, evenly spaced from the last seed towards the pointer."""
    length = float(np.linalg.norm(pointer - last))
    pixels = [last + (pointer - last) * step * spacing / length for step in range(1, int(length / spacing) + 1)]
    return [pixel for pixel in pixels if np.all((pixel >= 0) & (pixel <= screen.extent))]

"""Evenly spaced streamlines through a grid of directions."""

import math

import numpy as np

from ecolab.engine.kernels import BLOCK, INDICES, MATRIX, REAL, VECTOR, inner_routine, kernel

_STEP = 3.0  # pixels
_LONGEST = 250  # steps each way


@inner_routine
def _direction(field: np.ndarray, extent: np.ndarray, x: float, y: float) -> tuple[float, float]:
    """NaN outside the view, and where neighbouring directions disagree: at an equilibrium or a pole."""
    u, v = x / extent[0] * (field.shape[1] - 1), y / extent[1] * (field.shape[0] - 1)
    if not (0 <= u < field.shape[1] - 1 and 0 <= v < field.shape[0] - 1):
        return math.nan, math.nan
    column, row = int(u), int(v)
    u, v = u - column, v - row
    dx = dy = total = 0.0
    for up in range(2):
        for right in range(2):
            weight = (u if right else 1 - u) * (v if up else 1 - v)
            a, b = field[row + up, column + right, 0], field[row + up, column + right, 1]
            dx, dy, total = dx + weight * a, dy + weight * b, total + weight * math.sqrt(a * a + b * b)
    length = math.sqrt(dx * dx + dy * dy)
    return (dx / length, dy / length) if length > 0.6 * total else (math.nan, math.nan)


@kernel(BLOCK, VECTOR, REAL, MATRIX, INDICES)
def trace_streamlines(
    field: np.ndarray, extent: np.ndarray, spacing: float, points: np.ndarray, starts: np.ndarray
) -> int:
    """field[row, column] is the velocity in pixels. Writes polylines, each ended by NaN; returns how many."""
    cell = spacing / 4
    columns, rows = int(extent[0] / cell) + 1, int(extent[1] / cell) + 1
    taken = np.zeros((rows + 8, columns + 8), np.uint8)  # 1: too near a line to start; 2: too near to go on
    line = np.empty((2 * _LONGEST + 1, 2))
    count = lines = 0
    for seed in range(rows * columns):
        row, column = divmod(seed * 7919 % (rows * columns), columns)  # a scattered order that never changes
        if taken[row + 4, column + 4] or count + len(line) + 1 > len(points) or lines + 2 > len(starts):
            continue
        seed_x, seed_y = (column + 0.5) * cell, (row + 0.5) * cell
        line[_LONGEST, 0], line[_LONGEST, 1] = seed_x, seed_y
        first = last = _LONGEST
        for way in (1, -1):
            x, y, turned = seed_x, seed_y, 0.0
            for taken_steps in range(1, _LONGEST + 1):
                dx, dy = _direction(field, extent, x, y)
                middle_x, middle_y = _direction(field, extent, x + way * _STEP / 2 * dx, y + way * _STEP / 2 * dy)
                turned += 2 * (dx * middle_y - dy * middle_x)
                x, y = x + way * _STEP * middle_x, y + way * _STEP * middle_y
                if not (0 <= x <= extent[0] and 0 <= y <= extent[1] and dx * middle_x + dy * middle_y > 0.8):
                    break
                # Less than a full turn in all, so that a line never runs into itself.
                if taken[int(y / cell) + 4, int(x / cell) + 4] == 2 or abs(turned) > 2.9:
                    break
                index = _LONGEST + way * taken_steps
                line[index, 0], line[index, 1] = x, y
                first, last = min(first, index), max(last, index)
        if (last - first) * _STEP < 1.5 * spacing:
            continue
        starts[lines], marked = count, (-1, -1)
        for index in range(first, last + 1):
            points[count, 0], points[count, 1] = line[index, 0], line[index, 1]
            count += 1
            row, column = int(line[index, 1] / cell) + 4, int(line[index, 0] / cell) + 4
            if (row, column) == marked:  # a cell is two steps wide
                continue
            marked = row, column
            for up in range(-4, 5):
                for right in range(-4, 5):
                    mark = 2 if up * up + right * right <= 4 else 1 if up * up + right * right <= 13 else 0
                    taken[row + up, column + right] = max(taken[row + up, column + right], mark)
        points[count, 0] = points[count, 1] = math.nan
        count, lines = count + 1, lines + 1
    starts[lines] = count
    return lines

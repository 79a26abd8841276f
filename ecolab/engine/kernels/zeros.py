"""Scans of a grid of values, for tracing where a function is zero."""

import numpy as np

from ecolab.engine.kernels import BLOCK, MATRIX, kernel, lean_routine

CUTS = 7  # places tried within a bracket


@kernel(MATRIX)
def count_dips(heights: np.ndarray) -> tuple[int, int]:
    """Along the rows and along the columns, how often the values nearly reach zero and turn back."""
    across = down = 0
    for row in range(2, heights.shape[0] - 2):
        for column in range(2, heights.shape[1] - 2):
            here = heights[row, column]
            for axis in range(2):
                before, after = heights[row - axis, column - 1 + axis], heights[row + axis, column + 1 - axis]
                one_side = before * after > 0 and here * after >= 0
                if one_side and abs(here) <= min(abs(before), abs(after)) and 6 * abs(here) < abs(before + after):
                    across, down = across + 1 - axis, down + axis
    return across, down


@lean_routine
def _cut(brackets: np.ndarray, index: int, trials: np.ndarray) -> None:
    for cut in range(CUTS):
        for axis in range(2):
            first, second = brackets[0, index, axis], brackets[1, index, axis]
            trials[index, cut, axis] = first + (second - first) * (cut + 1) / (CUTS + 1)


@kernel(MATRIX, BLOCK, MATRIX, BLOCK, BLOCK)
def bracket_edges(
    middles: np.ndarray, grid: np.ndarray, heights: np.ndarray, brackets: np.ndarray, trials: np.ndarray
) -> None:
    """From the middles of cell edges, as (column, row), their two ends as (x, y, height), and even cuts between."""
    for index in range(len(middles)):
        x, y = middles[index, 0], middles[index, 1]
        for end, column, row in ((0, int(x + 0.25), int(y + 0.25)), (1, int(x + 0.75), int(y + 0.75))):
            brackets[end, index, 0], brackets[end, index, 1] = grid[row, column, 0], grid[row, column, 1]
            brackets[end, index, 2] = heights[row, column]
        _cut(brackets, index, trials)


@kernel(MATRIX, BLOCK, BLOCK)
def narrow_brackets(heights: np.ndarray, brackets: np.ndarray, trials: np.ndarray) -> None:
    """Given the heights at the cuts, keeps the first piece in which the sign changes, and cuts that."""
    for index in range(len(trials)):
        for cut in range(CUTS):
            end = int((heights[index, cut] > 0) != (brackets[0, index, 2] > 0))
            brackets[end, index, 0], brackets[end, index, 1] = trials[index, cut, 0], trials[index, cut, 1]
            brackets[end, index, 2] = heights[index, cut]
            if end:
                break
        _cut(brackets, index, trials)

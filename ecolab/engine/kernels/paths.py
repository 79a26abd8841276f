"""Reads the solver's dense output: polylines for the screen, and returns to a section."""

import math

import numpy as np

from ecolab.engine.kernels import INDICES, MATRIX, REAL, VECTOR, inner_routine, kernel, lean_routine

_DEEPEST = 24
_FAR = 1e7  # pixels; further than this, only the direction matters


@inner_routine
def coordinate(steps: np.ndarray, row: int, s: float, i: int, size: int) -> float:
    """Variable i, a share s of the way through the step that ends at `row`."""
    first = steps[row - 1, 1 + i]
    bend = steps[row, 1 + size + i] + s * (steps[row, 1 + 2 * size + i] + (1 - s) * steps[row, 1 + 3 * size + i])
    return first + s * (steps[row, 1 + i] - first + (1 - s) * bend)


@kernel(MATRIX, INDICES, INDICES, VECTOR, MATRIX)
def read_coordinates(
    steps: np.ndarray, offsets: np.ndarray, orbits: np.ndarray, times: np.ndarray, coordinates: np.ndarray
) -> None:
    """Of each orbit at its time. A time before or after the orbit gives that end of it."""
    size = coordinates.shape[1]
    for index in range(len(times)):
        first, time = offsets[orbits[index]], times[index]
        row, last = first, offsets[orbits[index] + 1] - 1
        while row < last:  # to the first step that ends at this time or later
            middle = (row + last) // 2
            row, last = (middle + 1, last) if abs(steps[middle, 0]) < abs(time) else (row, middle)
        share = (time - steps[row - 1, 0]) / (steps[row, 0] - steps[row - 1, 0])
        share = min(share, 1.0) if share > 0 else 0.0
        for i in range(size):
            coordinates[index, i] = coordinate(steps, row, share, i, size) if row > first else steps[row, 1 + i]


@inner_routine
def _pixel(value: float, sign: float, logarithmic: bool, axis: np.ndarray) -> float:
    """`axis` is (is it logarithmic, low end, pixels per unit). NaN for what a logarithmic axis cannot show."""
    if not axis[0]:
        value = sign * math.exp(value) if logarithmic else value
    elif logarithmic:
        value = value / math.log(10) if sign > 0 else math.nan
    else:
        value = math.log10(value) if value > 0 else math.nan
    value = (value - axis[1]) * axis[2]
    return _FAR if value > _FAR else -_FAR if value < -_FAR else value


@kernel(MATRIX, INDICES, VECTOR, INDICES, MATRIX, MATRIX, VECTOR, REAL, MATRIX, INDICES)
def sample_paths(
    steps: np.ndarray,
    offsets: np.ndarray,
    stops: np.ndarray,
    logarithmic: np.ndarray,
    signs: np.ndarray,
    axes: np.ndarray,
    extent: np.ndarray,
    tolerance: float,
    points: np.ndarray,
    starts: np.ndarray,
) -> bool:
    """Writes (x, y) in pixels for each planar orbit up to its stop, then a row of NaN.

    Steps are halved until the chord is within `tolerance` pixels, or off screen. False if `points` is too short.
    """
    count, pending = 0, np.empty((_DEEPEST + 1, 3))
    across, upward = axes[0], axes[1]
    for orbit in range(len(stops)):
        starts[orbit], first = count, offsets[orbit]
        if count + 3 > len(points):
            return False
        x = _pixel(steps[first, 1], signs[orbit, 0], logarithmic[0], across)
        y = _pixel(steps[first, 2], signs[orbit, 1], logarithmic[1], upward)
        points[count, 0], points[count, 1] = x, y
        count += 1
        for row in range(first + 1, offsets[orbit + 1]):
            began, step = steps[row - 1, 0], steps[row, 0] - steps[row - 1, 0]
            if abs(began) >= stops[orbit]:
                break
            s, depth, trial = 0.0, -1, min(1.0, (stops[orbit] - abs(began)) / abs(step))
            while True:
                new_x = _pixel(coordinate(steps, row, trial, 0, 2), signs[orbit, 0], logarithmic[0], across)
                new_y = _pixel(coordinate(steps, row, trial, 1, 2), signs[orbit, 1], logarithmic[1], upward)
                straight = False
                if depth >= 0:
                    end_x, end_y = pending[depth, 1], pending[depth, 2]
                    off_x, off_y = new_x - 0.5 * (x + end_x), new_y - 0.5 * (y + end_y)
                    sag, chord = abs(off_x) + abs(off_y), math.sqrt((end_x - x) ** 2 + (end_y - y) ** 2)
                    margin = 2 * sag + 10
                    if sag < 0.2 * chord:  # the midpoint lies well between the ends, so only its swerve matters
                        sag = abs(off_x * (end_y - y) - off_y * (end_x - x)) / chord
                    hidden = max(x, end_x) < -margin or min(x, end_x) > extent[0] + margin
                    hidden = hidden or max(y, end_y) < -margin or min(y, end_y) > extent[1] + margin
                    vanishes = sag != sag and (x + y == x + y or end_x + end_y == end_x + end_y)
                    straight = depth == _DEEPEST or hidden or not (sag > tolerance or (vanishes and depth < 12))
                elif abs(new_x - x) + abs(new_y - y) < 4 and -1 < x < extent[0] + 1 and -1 < y < extent[1] + 1:
                    straight, depth = True, 0  # too short to bend
                    pending[0, 0], pending[0, 1], pending[0, 2] = trial, new_x, new_y
                if straight:
                    s, x, y = pending[depth, 0], pending[depth, 1], pending[depth, 2]
                    depth -= 1
                    if not abs(x - points[count - 1, 0]) + abs(y - points[count - 1, 1]) < tolerance:
                        if count + 2 > len(points):
                            return False
                        points[count, 0], points[count, 1] = x, y
                        count += 1
                    if depth < 0:
                        break
                else:
                    depth += 1
                    pending[depth, 0], pending[depth, 1], pending[depth, 2] = trial, new_x, new_y
                trial = 0.5 * (s + pending[depth, 0])
        points[count, 0] = points[count, 1] = math.nan
        count += 1
    starts[len(stops)] = count
    return True


@kernel(MATRIX, INDICES, VECTOR, REAL, REAL, MATRIX)
def place_arrowheads(
    points: np.ndarray, starts: np.ndarray, extent: np.ndarray, first: float, spacing: float, heads: np.ndarray
) -> None:
    """Along the visible length of each polyline, fills its share of `heads` with (x, y, dx, dy) in pixels."""
    lines = len(starts) - 1
    each = len(heads) // lines
    for line in range(lines):
        placed, due = 0, first
        for index in range(starts[line] + 1, starts[line + 1] - 1):
            if placed == each:
                break
            x, y = points[index, 0], points[index, 1]
            dx, dy = x - points[index - 1, 0], y - points[index - 1, 1]
            length = math.hypot(dx, dy)
            if not (-1 <= x <= extent[0] + 1 and -1 <= y <= extent[1] + 1 and 0 < length < extent[0] + extent[1]):
                continue
            due -= length
            while due <= 0 and placed < each:
                head = line * each + placed
                heads[head, 2], heads[head, 3] = dx / length, dy / length
                heads[head, 0], heads[head, 1] = x + due * dx / length, y + due * dy / length
                placed, due = placed + 1, due + spacing


@inner_routine
def _height(steps: np.ndarray, row: int, s: float, base: int, normal: np.ndarray) -> float:
    total = 0.0
    for i in range(len(normal)):
        total += (coordinate(steps, row, s, i, len(normal)) - steps[base, 1 + i]) * normal[i]
    return total


@inner_routine
def _height_of_row(steps: np.ndarray, row: int, base: int, normal: np.ndarray) -> float:
    total = 0.0
    for i in range(len(normal)):
        total += (steps[row, 1 + i] - steps[base, 1 + i]) * normal[i]
    return total


@lean_routine
def _crossing(steps: np.ndarray, row: int, base: int, normal: np.ndarray, below: float, above: float) -> float:
    """The share of the step at which the height is zero, by the Illinois form of false position."""
    kept, latest, at_kept, at_latest = 0.0, 1.0, below, above
    for _ in range(60):
        s = latest - at_latest * (latest - kept) / (at_latest - at_kept)
        if not abs(s - latest) > 1e-12:
            break
        height = _height(steps, row, s, base, normal)
        kept, at_kept = (latest, at_latest) if (height < 0) != (at_latest < 0) else (kept, at_kept / 2)
        latest, at_latest = s, height
    return latest


@lean_routine
def _distance(steps: np.ndarray, row: int, s: float, base: int, low: np.ndarray, high: np.ndarray) -> float:
    largest = 0.0
    for i in range(len(low)):
        if high[i] > low[i]:
            largest = max(
                largest, abs(coordinate(steps, row, s, i, len(low)) - steps[base, 1 + i]) / (high[i] - low[i])
            )
    return largest


@kernel(MATRIX, INDICES, INDICES, REAL, MATRIX)
def find_recurrences(
    steps: np.ndarray, offsets: np.ndarray, logarithmic: np.ndarray, noise: float, results: np.ndarray
) -> None:
    """Looks back along each orbit for its passes through the section at its last point.

    Each result is: the time since the last pass; the distance of the last two passes from the end, and what
    the solver's error could account for, as shares of the last lap's size; the time of the earliest pass that
    looks the same on screen; and the distance from the start after one such period.
    """
    size = (steps.shape[1] - 1) // 4
    low, high, normal = np.empty(size), np.empty(size), np.empty(size)
    for orbit in range(len(results)):
        first, last, passes = offsets[orbit], offsets[orbit + 1] - 1, 0
        if last - first < 8:
            continue
        for i in range(size):
            low[i] = high[i] = steps[last, 1 + i]
            for row in range((first + last) // 2, last):
                low[i], high[i] = min(low[i], steps[row, 1 + i]), max(high[i], steps[row, 1 + i])
            velocity = steps[last, 1 + i] - coordinate(steps, last, 0.999, i, size)
            normal[i] = velocity / (high[i] - low[i]) ** 2 if high[i] > low[i] else 0.0
            low[i] = high[i] = steps[last, 1 + i]
        earlier_height = _height_of_row(steps, last - 1, last, normal)
        for row in range(last - 1, first, -1):
            for i in range(size if passes == 0 else 0):
                low[i], high[i] = min(low[i], steps[row, 1 + i]), max(high[i], steps[row, 1 + i])
            height, earlier_height = earlier_height, _height_of_row(steps, row - 1, last, normal)
            if not earlier_height < 0 <= height:
                continue
            after = _crossing(steps, row, last, normal, earlier_height, height)
            distance = _distance(steps, row, after, last, low, high)
            if distance > 0.3:  # another part of the same lap
                continue
            time = steps[row - 1, 0] + after * (steps[row, 0] - steps[row - 1, 0])
            if passes == 0:
                results[orbit, 0] = abs(steps[last, 0] - time)
                for i in range(size):
                    if high[i] > low[i]:
                        scale = 1.0 if logarithmic[i] else min(abs(low[i]), abs(high[i]))
                        results[orbit, 3] = max(results[orbit, 3], noise * max(1.0, scale / (high[i] - low[i])))
            if passes < 2:
                results[orbit, 1 + passes] = distance
            passes += 1
            if distance > 1e-3:
                break
            results[orbit, 4] = abs(time)
        period, row = results[orbit, 0], first + 1
        while row < last and abs(steps[row, 0]) < period:
            row += 1
        s = (period - abs(steps[row - 1, 0])) / abs(steps[row, 0] - steps[row - 1, 0])
        results[orbit, 5] = _distance(steps, row, s, first, low, high)

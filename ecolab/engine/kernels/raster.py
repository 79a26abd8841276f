"""Antialiased lines and triangles, drawn as coverage and then laid on an image. Many times faster than Qt's."""

import math

import numpy as np

from ecolab.engine.kernels import BLOCK, MATRIX, REAL, VECTOR, WHOLE, inner_routine, kernel, lean_routine, routine
from ecolab.engine.kernels.packs import PACK, larger, load, magnitude, nearest_whole, raise_bytes, smaller

# The columns of a layer. With no width, its points are corners of triangles.
END, COLOUR, WIDTH, DASH, GAP, ROUGH = range(6)
ROW_MULTIPLE = 32  # of the pixels in a row of the image

_COVERAGE, _IMAGE, _STRIDED = "uint8[:, ::1]", "uint32[:, ::1]", "float64[:, :]"
_RAMP = np.arange(float(PACK))
_INKED = 150  # of 255, which a thin line gives to the pixel nearest any point on it
_PROBES = 5  # along a segment; a fixed number keeps the loop free of branches


@lean_routine
def _placed(points: np.ndarray, index: int, placement: np.ndarray) -> tuple[float, float]:
    """In coordinates that are whole at the centre of each pixel."""
    return points[index, 0] * placement[2] + placement[0] - 0.5, points[index, 1] * placement[3] + placement[1] - 0.5


@inner_routine
def _is_inked(x: float, y: float, end_x: float, end_y: float, top: int, bottom: int, coverage: np.ndarray) -> bool:
    """Whether the segment runs over pixels that are covered already, as far as a few probes can tell."""
    right = coverage.shape[1] - 1
    if not (0 <= x <= right and 0 <= end_x <= right and top <= y <= bottom - 1 and top <= end_y <= bottom - 1):
        return False
    least = 255
    for probe in range(1, _PROBES + 1):
        share = probe / _PROBES
        row, column = np.uint32(y + share * (end_y - y) + 0.5), np.uint32(x + share * (end_x - x) + 0.5)
        least = min(least, coverage[row, column])
    return least >= _INKED


@lean_routine
def _stroke(
    points: np.ndarray, placement: np.ndarray, layer: np.ndarray, top: int, bottom: int, coverage: np.ndarray
) -> None:
    """A polyline, broken at NaN. The last PACK columns of `coverage` are spare, for overshoot."""
    dash, gap, rough = layer[DASH], layer[GAP], layer[ROUGH]
    reach, period, ramp = layer[WIDTH] / 2 + 0.5, dash + gap, load(_RAMP, (0,))
    right, travelled = coverage.shape[1] - PACK - 1.0, 0.0
    for index in range(1, len(points)):
        (x, y), (end_x, end_y) = _placed(points, index - 1, placement), _placed(points, index, placement)
        highest, lowest = max(float(top), min(y, end_y) - reach), min(bottom - 1.0, max(y, end_y) + reach)
        if highest > lowest and not gap:  # a dash depends on all the line before it
            continue
        if rough and _is_inked(x, y, end_x, end_y, top, bottom, coverage):
            continue
        dx, dy = end_x - x, end_y - y
        length = math.sqrt(dx * dx + dy * dy)
        if not length + abs(x) + abs(y) < 1e12:
            travelled = 0.0
            continue
        if length == 0:
            continue
        ux, uy = dx / length, dy / length
        low, high = max(0.0, min(x, end_x) - reach), min(right, max(x, end_x) + reach)
        half_span, slant = (reach / abs(uy), ux / uy) if abs(uy) > 1e-9 else (1e15, 0.0)
        for row in range(math.ceil(highest), math.floor(lowest) + 1 if low <= high else 0):
            middle = x + (row - y) * slant
            column, last = math.ceil(max(low, middle - half_span)), min(high, middle + half_span)
            while column <= last:
                sideways = ramp + (column - x)
                along = sideways * ux + (row - y) * uy
                # Not quite the distance past an end, but it needs no square root and joins up as well.
                beyond = larger(magnitude(along - length / 2) - length / 2, 0.0)
                cover = reach - magnitude(sideways * uy - (row - y) * ux) - beyond * beyond * (1 / reach)
                if gap:
                    phase = along + (travelled - dash / 2)
                    cover = smaller(cover, dash / 2 + 0.5 - magnitude(phase - period * nearest_whole(phase / period)))
                raise_bytes(coverage, (row, column), smaller(larger(cover, 0.0), 1.0) * 255.0)
                column += PACK
        travelled += length


@lean_routine
def _edge(x: float, y: float, end_x: float, end_y: float, area: float) -> tuple[float, float, float]:
    """The cover that this edge allows a pixel is a × column + b × row + c."""
    scale = math.copysign(1.0, area) / math.sqrt((end_x - x) ** 2 + (end_y - y) ** 2)
    a, b = (y - end_y) * scale, (end_x - x) * scale
    return a, b, 0.5 - a * x - b * y


@lean_routine
def _fill_triangles(corners: np.ndarray, placement: np.ndarray, top: int, bottom: int, coverage: np.ndarray) -> None:
    """Three corners each. They must be small."""
    for index in range(0, len(corners), 3):
        ax, ay = _placed(corners, index, placement)
        bx, by = _placed(corners, index + 1, placement)
        cx, cy = _placed(corners, index + 2, placement)
        area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
        if not (0 < abs(area) < 1e5 and abs(ax) + abs(ay) < 1e6):
            continue
        edges = _edge(ax, ay, bx, by, area), _edge(bx, by, cx, cy, area), _edge(cx, cy, ax, ay, area)
        left, right = max(0, int(min(ax, bx, cx) + 0.5)), min(coverage.shape[1], int(max(ax, bx, cx) + 0.5) + 1)
        for row in range(max(top, int(min(ay, by, cy) + 0.5)), min(bottom, int(max(ay, by, cy) + 0.5) + 1)):
            for column in range(left, right):
                cover = 1.0
                for a, b, c in edges:
                    cover = min(cover, a * column + b * row + c)
                if cover * 255 > coverage[row, column]:
                    coverage[row, column] = int(cover * 255)


@routine
def _composite(coverage: np.ndarray, colour: int, image: np.ndarray) -> None:
    """Lays an ARGB colour on an opaque image, and wipes the coverage."""
    covers, pixels = coverage.reshape(-1), image.reshape(-1)
    words = covers.view(np.uint64)
    alpha, red_blue, green = np.uint32((colour >> 24) + 1), np.uint32(colour & 0xFF00FF), np.uint32(colour & 0xFF00)
    for block in range(len(covers) // ROW_MULTIPLE):
        first = np.uint64(4 * block)
        second, third, fourth = first + np.uint64(1), first + np.uint64(2), first + np.uint64(3)
        if words[first] | words[second] | words[third] | words[fourth]:
            for index in range(np.uint64(ROW_MULTIPLE * block), np.uint64(ROW_MULTIPLE * (block + 1))):
                cover = np.uint32(covers[index])
                share = np.uint32(np.uint32(cover + (cover >> 7)) * alpha) >> 8
                old, rest = pixels[index], np.uint32(256 - share)
                outer = np.uint32(red_blue * share + (old & 0xFF00FF) * rest) >> 8 & 0xFF00FF
                pixels[index] = 0xFF000000 | outer | np.uint32(green * share + (old & 0xFF00) * rest) >> 8 & 0xFF00
            words[first] = words[second] = words[third] = words[fourth] = 0


@kernel(MATRIX, VECTOR, MATRIX, _IMAGE, _COVERAGE, _IMAGE, WHOLE, WHOLE)
def draw_rows(
    points: np.ndarray,
    placement: np.ndarray,
    layers: np.ndarray,
    paper: np.ndarray,
    coverage: np.ndarray,
    image: np.ndarray,
    top: int,
    bottom: int,
) -> None:
    """Draws each layer in turn on these rows of the paper. Other rows may be drawn at the same time.

    A layer has the points up to its END. `placement` is (shift x, shift y, scale x, scale y). Plain paper is one row.
    """
    for row in range(top, bottom):
        source, target = paper[row % len(paper)], image[row]
        for column in range(len(target)):
            target[column] = source[column]
    first = 0
    for layer in layers:
        own, first = points[first : int(layer[END])], int(layer[END])
        if layer[WIDTH]:
            _stroke(own, placement, layer, top, bottom, coverage)
        else:
            _fill_triangles(own, placement, top, bottom, coverage)
        _composite(coverage[top:bottom], int(layer[COLOUR]), image[top:bottom])


@kernel(_STRIDED, _STRIDED, REAL, REAL, BLOCK, BLOCK)
def shape_arrows(
    middles: np.ndarray, directions: np.ndarray, length: float, head: float, shafts: np.ndarray, heads: np.ndarray
) -> None:
    """For each arrow, its shaft's two ends and NaN; and its head's corners. With no length, the head is centred."""
    for index in range(len(middles)):
        dx, dy = directions[index, 0], directions[index, 1]
        shrink = head / math.sqrt(dx * dx + dy * dy) if head else 0.0
        for axis in range(2):
            middle, half = middles[index, axis], directions[index, axis] * length / 2
            along, across = directions[index, axis] * shrink, 0.36 * shrink * (-dx if axis else dy)
            neck = middle + half - 0.6 * along if length else middle
            shafts[index, 0, axis], shafts[index, 1, axis], shafts[index, 2, axis] = middle - half, neck, math.nan
            heads[index, 0, axis] = neck + 0.6 * along
            heads[index, 1, axis], heads[index, 2, axis] = neck - 0.4 * along + across, neck - 0.4 * along - across

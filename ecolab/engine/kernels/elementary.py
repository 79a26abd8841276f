"""exp, sin and cos of a pack, to within an ulp or two. The C library's take one number at a time.

The argument is reduced with a constant split into parts, as in Cody and Waite's Software Manual for the Elementary
Functions (1980). What is left goes into a Taylor series.
"""

import math
from typing import Any

from ecolab.engine.kernels import inner_routine
from ecolab.engine.kernels.packs import larger, magnitude, nearest_whole, shift_into_exponent, smaller, where

LARGEST_ANGLE = 1e6  # beyond it, a whole number of quarter turns is no longer taken away exactly

_QUARTER_TURN = 1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21  # π/2; the first two have 33 bits
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1))
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # ln 2 in two parts; the first times k is exact
_BIASED = 1.5 * 2.0**52 + 1023  # adding it to a whole k leaves the exponent field of 2^k in the low bits
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))


@inner_routine
def exponential(x: Any) -> Any:
    x = smaller(larger(x, -750.0), 710.0)
    k = nearest_whole(x * 1.4426950408889634)
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    series = r * 0.0
    for coefficient in _EXP_SERIES:
        series = series * r + coefficient
    half = nearest_whole(0.5 * k)  # two factors, so that neither leaves the range of normal numbers
    return series * shift_into_exponent(half + _BIASED) * shift_into_exponent((k - half) + _BIASED)


@inner_routine
def sine(x: Any, quarter_turns: float) -> Any:
    """Of x plus so many quarter turns; one makes it the cosine."""
    k = nearest_whole(x * (2 / math.pi))
    r = ((x - k * _QUARTER_TURN[0]) - k * _QUARTER_TURN[1]) - k * _QUARTER_TURN[2]
    square = r * r
    odd = even = square * 0.0
    for coefficient in _SINE_SERIES:
        odd = odd * square + coefficient
    for coefficient in _COSINE_SERIES:
        even = even * square + coefficient
    k = k + quarter_turns
    quadrant = k - 4.0 * nearest_whole(0.25 * k)  # from −2 to 2
    distance = magnitude(quadrant)
    return where(distance == 1.0, quadrant * even, (1.0 - distance) * (r + r * square * odd))

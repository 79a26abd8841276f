"""The ups and downs of one variable along an orbit."""

import numpy as np


def turning_points(values: np.ndarray) -> list[float]:
    """Its peaks and troughs in turn, without ripples. A population's are logarithms, so that deeper troughs count."""
    if values[0] > 0 and values.min() >= 0:
        values = np.log(values[: int(np.argmin(values > 0)) or None])
    values = values[np.isfinite(values)]
    steps = np.sign(np.diff(values))
    moving = np.flatnonzero(steps)
    ripple, turns = 1e-4 * min(1.0, np.ptp(values) if len(values) else 0), list[float]()
    for value in values[moving[1:][np.diff(steps[moving]) != 0]][-2000:].tolist():
        if len(turns) > 1 and (value - turns[-1]) * (turns[-1] - turns[-2]) > 0:
            turns[-1] = value
        elif not turns or abs(value - turns[-1]) > ripple:
            turns.append(value)
    return turns


def trend_of_swings(turns: list[float]) -> int:
    """1 if they keep widening, −1 if they keep narrowing, and otherwise 0."""
    sizes = np.abs(np.diff(turns))[::2]
    if len(sizes) < 4:
        return 0
    sizes = sizes[min(len(sizes) // 2, len(sizes) - 4) :]
    if len(sizes) >= 40:  # the solver's steps miss the very top of a swing, so one may seem less than the last
        sizes = np.array([part.mean() for part in np.array_split(sizes, 8)])
    ratios = sizes[1:] / sizes[:-1]
    if (ratios > 1).all() and sizes[-1] > 1.1 * sizes[0]:
        return 1
    return -1 if (ratios < 1).all() and sizes[-1] < 0.9 * sizes[0] else 0

"""The Leslie matrix of a population whose births go on all through each class, and not at one age."""

import numpy as np

SHARE_OF_DAUGHTERS = 0.4886  # of human births; the usual figure


def time_lived(lx: np.ndarray, step: float) -> np.ndarray:
    """In each class, for each birth, if deaths fall evenly through the class."""
    return step * (lx + np.append(lx[1:], 0)) / (2 * lx[0])


def leslie_entries(lived: np.ndarray, daughters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Survival and the first row, for births all through the year.

    Mothers spend half a step in their own class, and half in the next. So R0 is the sum of `lived` times `daughters`.
    """
    px = np.divide(np.append(lived[1:], 0), lived, out=np.zeros(len(lived)), where=lived > 0)
    return px, lived[0] * (daughters + px * np.append(daughters[1:], 0)) / 2

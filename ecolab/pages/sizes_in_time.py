"""Several species against time, shared out among axes so that a rare one is seen beside a common one."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ecolab.pages.requests import LayerCache
from ecolab.plot.plot import Scale

# The ratio of the highest peak to the lowest at which species part company, and that at which they join again.
# Between the two nothing changes, so that a slider cannot make the plots flicker.
PART, JOIN = 12.0, 6.0
_MOST_IN_PANELS = 8
_MOST_DECADES = 12


class Sharing(NamedTuple):
    groups: tuple[tuple[int, ...], ...]  # the species on each axis, the commonest first
    logarithmic: bool = False


def peaks_of(states: np.ndarray) -> np.ndarray:
    return np.abs(np.where(np.isfinite(states), states, 0)).max(axis=0, initial=0)


def _ratio(peaks: np.ndarray) -> float:
    """A species that is absent throughout is as plain on one axis as on another."""
    present = peaks[peaks > 1e-280]
    return float(np.exp(min(np.ptp(np.log(present)), 700))) if len(present) else 1.0


def _afresh(peaks: np.ndarray, can_be_logarithmic: bool, most: int) -> Sharing:
    everyone = tuple(range(len(peaks)))
    if _ratio(peaks) < PART:
        return Sharing((everyone,))
    ranked = np.sort(peaks[peaks > 1e-280])
    rare = peaks <= ranked[np.diff(np.log(ranked)).argmax()]  # below the widest gap
    parted = Sharing(tuple(tuple(np.flatnonzero(side).tolist()) for side in (~rare, rare)))
    enough = max(_ratio(peaks[rare]), _ratio(peaks[~rare])) < PART and len(peaks) <= _MOST_IN_PANELS
    if most > 1 and (enough or not can_be_logarithmic):
        return parted
    return Sharing((everyone,), can_be_logarithmic)


def _still_serves(old: Sharing, peaks: np.ndarray, can_be_logarithmic: bool) -> bool:
    if old.logarithmic:
        return can_be_logarithmic and _ratio(peaks) > JOIN
    tops = [peaks[list(group)].max() for group in old.groups]
    apart = len(tops) == 1 or (_ratio(peaks) > JOIN and tops[0] > tops[1])
    return apart and all(_ratio(peaks[list(group)]) < PART * len(tops) for group in old.groups)


def sharing(
    layers: LayerCache, subject: Hashable, peaks: np.ndarray, signed: bool, dragging: bool, most: int = 2
) -> Sharing:
    """One axis if that shows all; or else two; or else a logarithmic one. It never changes under the hand.

    `signed` says that some size is negative, and `most` is how many axes there is room for.
    """
    key = subject, len(peaks), most
    found: Sharing | None = layers.last("sharing of axes", key)
    if not found or not (dragging or _still_serves(found, peaks, not signed)):
        found = _afresh(peaks, not signed, most)
        layers.keep("sharing of axes", key, found)
    return found


def decades(peaks: Sequence[float] | np.ndarray, title: str = "") -> Scale:
    """From a little under the rarest species' peak, since one that is dying out would stretch it without end."""
    present = [peak for peak in peaks if 1e-280 < peak < 1e280] or [1.0]
    top = np.ceil(np.log10(max(present)) + 1e-9)
    bottom = max(np.floor(np.log10(min(present))) - 1, top - _MOST_DECADES)
    return Scale(float(10**bottom), float(10**top), title, logarithmic=True)

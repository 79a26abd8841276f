"""A check on a fit from afar. Its slopes cannot tell a minimum from a plateau, or from the wrong hollow."""

import numpy as np

from ecolab.analysis.fitting.descent import Coordinates, Landscape, costs_of, distinct
from ecolab.analysis.fitting.problem import Problem
from ecolab.analysis.fitting.scales import Scales

_FROM_THE_VALUE = 10.0 ** np.array([-6, -4, -2, -1, 1, 2, 4, 6])
_FROM_THE_TYPICAL = 10.0 ** np.arange(-3, 4)


@np.errstate(all="ignore")
def better_fit(whole: Problem, values: np.ndarray, rtol: float) -> np.ndarray | None:
    """Values that fit clearly better, if moving one over the decades, or all to likely sizes, leads to any."""
    rss = float(costs_of(whole.residuals(values[None], rtol))[0]) + whole.scatter
    margin = rss * min(0.2, 4 / max(1, len(whole.counts.values) - len(whole.free))) + 1e4 * whole.rounding
    if not rss - whole.scatter > margin:
        return None
    scales = Scales(whole.thinned(), values)
    typical = scales.typical()
    coordinates = Coordinates(whole, values, {}, typical)
    landscape, size = Landscape(whole.thinned(), coordinates), len(whole.free)
    lines = np.tile(values, (size, len(_FROM_THE_VALUE) + len(_FROM_THE_TYPICAL), 1))
    for line, k in zip(lines, whole.free, strict=True):
        line[:, k] = np.append(values[k] * _FROM_THE_VALUE, np.copysign(typical[k], values[k]) * _FROM_THE_TYPICAL)
    along = coordinates.of(lines)
    costs = landscape.rough_costs(along.reshape(-1, size)).reshape(size, -1)
    afar = coordinates.of(scales.guesses(4 * landscape.width, seed=1))
    most = max(1, landscape.width // 12)
    starts = [
        distinct(along[np.arange(size), costs.argmin(axis=1)], costs.min(axis=1), most),
        distinct(afar, landscape.rough_costs(afar), most),
    ]
    if not len(best := coordinates.values(distinct(*landscape.descend(np.vstack(starts), 6), 1))):
        return None
    return best[0] if costs_of(whole.residuals(best, rtol))[0] + whole.scatter < rss - margin else None

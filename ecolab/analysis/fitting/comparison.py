"""A fit to each treatment or replicate, beside one fit to them all."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

from ecolab.analysis.fitting.fit import Fit
from ecolab.errors import EcolabError
from ecolab.explain.sentences import fits as words

MOST_COMPARED = 50


@dataclass(frozen=True, eq=False)
class Comparison:
    """The attributes in `json_keys` are public."""

    json_keys = ("by", "fits", "pooled", "aic", "notices")

    by: str
    fits: dict[str, Fit]  # of the groups that could be fitted
    pooled: Fit | None
    aic: float  # of the separate fits taken together; NaN unless they cover the very counts of the pooled one
    notices: list[str]


def compare(by: str, groups: Collection[str], fit_of: Callable[[str], Fit]) -> Comparison:
    """`fit_of` takes a group's name, or nothing for them all."""
    if len(groups) > MOST_COMPARED:
        raise EcolabError(f"{len(groups)} groups are too many to compare. Keep {MOST_COMPARED} or fewer, or pool them.")
    fits, failures = dict[str, Fit](), dict[str, str]()
    for name in (*groups, ""):
        try:
            fits[name] = fit_of(name)
        except EcolabError as error:
            failures[name] = str(error)
    pooled = fits.pop("", None)
    if not fits:
        name, cause = next(iter(failures.items()))
        raise EcolabError(words.not_fitted(name, cause))
    notices, aic = [words.not_fitted(name, cause) for name, cause in failures.items()], math.nan
    count, rss = sum(fit.points for fit in fits.values()), sum(fit.rss for fit in fits.values())
    if pooled and pooled.points == count:  # a column that belongs to every group would be counted many times
        unknowns = sum(len(fit.fitted) for fit in fits.values())
        aic = count * math.log(max(rss / count, 1e-300)) + 2 * (unknowns + 1)
        # Where one orbit passes through every count, the sums of squares are only the solver's error.
        size = sum(abs(x) for x in pooled.initial.values()) if not pooled.log else 1.0
        if pooled.rss <= 1e-12 * count * size**2:
            notices.insert(0, words.ONE_ORBIT_IS_EXACT)
        elif all(fit.converged for fit in (pooled, *fits.values())):
            notices.insert(0, words.separate_or_pooled(pooled.aic - aic))
    return Comparison(by=by, fits=fits, pooled=pooled, aic=aic, notices=notices)

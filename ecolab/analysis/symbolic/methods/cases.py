"""The table of cases: which equilibria can be stable together, and when."""

import numpy as np

from ecolab.analysis.algebra import results
from ecolab.analysis.symbolic import factors
from ecolab.analysis.symbolic.equations import Equations
from ecolab.analysis.symbolic.methods.equilibria import branches_of
from ecolab.analysis.symbolic.methods.stability import Linearised, linearised
from ecolab.analysis.symbolic.samples import Samples
from ecolab.analysis.symbolic.shortening import shortest, with_edges

_MOST_CASES = 16


@np.errstate(all="ignore")
def examples(equations: Equations, rows: Samples, count: int = 12) -> tuple[dict[str, float], ...]:
    """Those nearest the usual values."""
    usual = equations.letters.usual
    letters = [*equations.parameters, *(name for name, _ in equations.totals)]
    distances = sum((np.abs(np.log(np.abs(rows(x) / usual[x.name]))) for x in letters), np.zeros(len(rows)))
    return tuple({x.name: float(rows(x)[k]) for x in letters} for k in np.argsort(distances)[:count])


def _stable_count(linear: Linearised, samples: Samples) -> np.ndarray:
    """NaN where it cannot be told."""
    branch = linear.branch
    if linear.when is not None and not linear.when.options:
        return np.zeros(len(samples))
    states = np.array([np.minimum(branch.exists(s), s.all_positive(linear.decisive)) for s in branch.slots(samples)])
    counts = (states > 0).sum(axis=0) / (2 if branch.implicit and branch.partner is not None else 1)
    return np.where((states == 0).any(axis=0) | (counts % 1 != 0), np.nan, counts)


def cases(equations: Equations) -> tuple[results.Case, ...]:
    """None unless every equilibrium is known, with its stability."""
    found = branches_of(equations)
    linears = [linearised(branch) for branch in found.branches]
    if not found.complete or any(each.when is None or each.branch.point.free for each in linears) or not linears:
        return ()
    edges = [edge for each in linears for edge in each.branch.edges([*each.candidates, *each.branch.discriminants])]
    edges = [edge for edge in dict.fromkeys(edges) if factors.size(edge) <= 60]
    scanned = any(b.implicit and not factors.coefficients(b.implicit.equation, b.implicit.name) for b in found.branches)
    plain = equations.samples[: 1500 if scanned else None]
    samples = with_edges(plain, edges)
    counts = np.array([_stable_count(each, samples) for each in linears]).T
    known = np.isfinite(counts).all(axis=1)
    patterns = np.unique(counts[known], axis=0).tolist()
    table = []
    for pattern in sorted(patterns, key=lambda each: (sum(each) or 99, [-count for count in each])):
        fits = (counts == pattern).all(axis=1)
        if fits.sum() >= 3:
            when = shortest(samples, np.where(fits, 1, -1) * known, edges, equations.write, equations.first)
            inside = plain[fits[: len(plain)]] if fits[: len(plain)].any() else samples[fits]
            table.append(results.Case(tuple(map(int, pattern)), when, examples(equations, inside)))
    return tuple(table) if 1 < len(table) <= _MOST_CASES else ()

"""A fit as a report for a person."""

import math
import textwrap

from ecolab.analysis.fitting.comparison import Comparison
from ecolab.analysis.fitting.fit import Fit
from ecolab.formatting import number


def as_text(found: Fit | Comparison) -> str:
    return _of_a_fit(found) if isinstance(found, Fit) else _of_a_comparison(found)


def _of_a_comparison(found: Comparison) -> str:
    fits = [*found.fits.items(), *([("all pooled", found.pooled)] if found.pooled else [])]
    first = fits[0][1]
    rows = [[found.by, "counts", *map(first.label, first.standard_errors), "sum of squares"]]
    for group, fit in fits:
        values, errors = fit.parameters | fit.initial, fit.standard_errors
        cells = (f"{number(values[name], 6)} ± {number(errors[name], 3)}" for name in first.standard_errors)
        rows.append([group, f"{fit.points:,}", *cells, number(fit.rss, 6)])
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    lines = [f"Least squares on {'the logarithms of ' if first.log else ''}the counts of each {found.by}", ""]
    lines += ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if found.pooled and math.isfinite(found.aic):
        lines += [
            "",
            f"AIC {number(found.aic, 5)} with an orbit each, and {number(found.pooled.aic, 5)} with one for all.",
        ]
    own = [f"{group}: {notice}" for group, fit in fits for notice in fit.notices]
    for notice in (*found.notices, *own):
        lines += ["", textwrap.fill(notice, 100)]
    return "\n".join(lines)


def _of_a_fit(fit: Fit) -> str:
    values = fit.parameters | fit.initial
    width = max(len(fit.label(name)) for name in values)
    lines = [f"Least squares on {'the logarithms of ' if fit.log else ''}{fit.points:,} counts", ""]
    for name, value in values.items():
        error = f"± {number(fit.standard_errors[name], 3)}" if name in fit.standard_errors else "not fitted"
        if name in fit.standard_errors and name not in fit.fitted:
            error += ", from the parameters"
        lines.append(f"  {fit.label(name):{width}}  {number(value, 6):>14}  {error}")
    lines += [
        "",
        f"Residual sum of squares {number(fit.rss, 6)}; AIC {number(fit.aic, 5)}. A start is at the first count.",
    ]
    if 1 < len(fit.fitted) <= 12:
        lines += ["", "Correlations"]
        for k, name in enumerate(fit.fitted):
            cells = (f"{r:7.2f}".replace("-", "−").replace("nan", "  ?") for r in fit.correlations[k, : k + 1].tolist())
            lines.append(f"  {fit.label(name):{width}}{''.join(cells)}")
    for notice in fit.notices:
        lines += ["", textwrap.fill(notice, 100)]
    return "\n".join(lines)

"""A fit as a report for a person."""

import textwrap

from ecolab.analysis.fitting.fit import Fit
from ecolab.formatting import number


def as_text(fit: Fit) -> str:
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

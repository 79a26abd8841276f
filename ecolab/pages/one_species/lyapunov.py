"""The Lyapunov workbench for one species."""

from collections.abc import Callable

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.invariants import line_lyapunov, lyapunov
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Passage, note
from ecolab.pages.context import PageContext
from ecolab.pages.plane.overlays import INVITATION, NEEDS_AN_EQUILIBRIUM, verdict_page
from ecolab.plot.marks import DASHED, DOTTED, Curve, Dots, Mark
from ecolab.plot.plot import Key, Plot, Scale
from ecolab.plot.shapes import band, level, pairs


@np.errstate(all="ignore")
def build(context: PageContext, chosen: Equilibrium | None) -> None:
    model, content, form, source = context.model, context.content, context.display.lyapunov, context.document.candidate
    content.tabs["Lyapunov"] = (note(INVITATION),)
    if form == "none" or (form == "typed" and not source.strip()):
        return
    try:
        if not chosen or not model.system.autonomous:
            raise EcolabError(NEEDS_AN_EQUILIBRIUM)
        source = content.candidate = source if form == "typed" else line_lyapunov.offered(model, chosen, form)
        function = lyapunov.read_candidate(model, source, chosen)
    except EcolabError as error:
        content.tabs["Lyapunov"] = (note(str(error)[:1].upper() + str(error)[1:]),)
        return
    key = context.here, source, chosen
    finding = context.layers("judgement", key, lambda: line_lyapunov.judge(function, chosen, context.region))

    def page(_checkpoint: Callable[[], None]) -> Passage:
        return verdict_page(finding, function, chosen, source)

    context.add_slow_tab("Lyapunov", key, page)
    states = context.region.at_shares(np.linspace(2e-4, 1, 500)[:, None])
    heights, rates, x = function(states), function.rate(states), context.axis()
    both = np.concatenate([heights, rates, [0.0] * 100])
    y = Scale(*context.steady_range("V", *np.quantile(both[np.isfinite(both)], [0.06, 0.94])))
    marks: list[Mark] = [
        band(states[:, 0], y.low, np.where(rates > 0, y.high, y.low), "error", 0.15),
        level(x, 0, "rule"),
    ]
    marks += [
        Curve(pairs(states[:, 0], heights), "cycle", 2),
        Curve(pairs(states[:, 0], rates), "separatrix", 1.7, DASHED),
    ]
    marks += [] if finding.safe_level is None else [level(x, finding.safe_level, "cycle", 1, DOTTED)]
    if example := finding.counterexample:
        marks.append(Dots(pairs(example[0], function.rate(np.array([example]))), "error", 8))
    keys = [Key("V", "cycle"), Key("V′", "separatrix", DASHED)]
    if np.any(rates > 0):
        keys.append(Key("V′ > 0", "error", width=11, opacity=0.25))
    row = [Plot("V against size", x, y, marks, keys, height=0.9)]
    if (orbit := context.document.chosen_orbit) is not None:
        times, path = context.traces.lines[orbit]
        along = function(path)
        shown = np.append(along[np.isfinite(along) & context.region.contains(path, 1.0)], 0)
        y = Scale(*context.steady_range("V along", shown.min(), shown.max()))
        curve = Curve(pairs(times, along), "cycle", 2)
        row.append(
            Plot("V along the solution", context.time_axis, y, [curve], [Key("V along the chosen solution", "cycle")])
        )
    content.rows.append(row)

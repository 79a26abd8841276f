"""A matrix model through time: each class against time, and the pyramid against the stable distribution."""

from functools import partial

import numpy as np

from ecolab.analysis.demography.summary import Demography
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.engine.solvers.matrices import project
from ecolab.formatting import number
from ecolab.model.model import Point
from ecolab.pages.context import PageContext
from ecolab.pages.matrices.stages import class_axis, demography_of
from ecolab.pages.meanings.attaching import explained
from ecolab.plot.marks import SPECIES_DASHES, Curve, Dots, Mark
from ecolab.plot.plot import Act, Key, Plot, Scale
from ecolab.plot.shapes import bars, pairs
from ecolab.plot.time_axis import on_time_axis

_MOST_STEPS = 2000
_MOST_COLOURED = 7


def _set_class(start: Point, scale: float, document: Document, count: float, place: float) -> Document:
    orbit = document.chosen_orbit
    counts = list(start if orbit is None else document.model.starts[orbit])
    counts[min(int(place), len(counts) - 1)] = float(f"{max(0.0, count / scale):.3g}")
    return edits.add_starts(document, [counts]) if orbit is None else edits.move_start(document, orbit, counts)


@explained("matrices")
@np.errstate(all="ignore")
def build(context: PageContext) -> None:
    found, model, orbit = demography_of(context), context.model, context.document.chosen_orbit
    start = (100.0,) + (0.0,) * (len(model.variables) - 1) if orbit is None else model.starts[orbit]
    until = min(_MOST_STEPS, int(np.ceil(context.until)))
    path = context.layers(
        "projection", (model.key, start, until), lambda: project(found.matrix, np.array(start), until)
    )
    step = min(int(context.time or 0), len(path.times) - 1)
    context.content.rows = [
        [_pyramid(context, found, start, path.states[step], step)],
        [_series(context, found, path.times, path.states)],
    ]


def _pyramid(context: PageContext, found: Demography, start: Point, now: np.ndarray, step: int) -> Plot:
    total, edges = float(now.sum()), np.arange(len(now) + 1)
    # The axis grows with the population, so that it is the shape that is seen to change.
    scale = total / sum(start) if 1e-280 < total < 1e280 and sum(start) > 0 else 1.0
    stable = None if found.stable_distribution is None else found.stable_distribution * total
    widest = max(now.max(), 0 if stable is None else stable.max()) / scale
    x = Scale(0, scale * context.steady_range("pyramid", 0, max(1.2 * max(start), widest))[1], "individuals")
    shade = bars(edges, now, 0, 0.55)
    marks: list[Mark] = [shade._replace(outline=shade.outline[:, ::-1])]
    keys = [Key("now" if step else "the start: drag the bars", 0, width=11, opacity=0.55)]
    if stable is not None:
        marks.append(Curve(pairs(np.repeat(stable, 2), np.repeat(edges, 2)[1:-1]), "ink", 1.8))
        keys.append(Key("stable distribution"))
    click = Act("set the start", partial(_set_class, start, scale))
    return Plot(
        "Pyramid", x, class_axis(found), marks, keys, f"t = {step}, total {number(total)}", (), click, paints=True
    )


def _series(context: PageContext, found: Demography, times: np.ndarray, states: np.ndarray) -> Plot:
    totals, few = np.minimum(states.sum(axis=1), 1e290), states.shape[1] <= _MOST_COLOURED
    if context.display.logarithmic and (positive := np.append(states[states > 0], totals[totals > 0])).size:
        top = np.ceil(np.log10(totals.max()) + 1e-9)
        bottom = max(np.floor(np.log10(positive.min()) - 1e-9), np.floor(np.log10(totals[totals > 0].min())) - 3, -300)
        y = Scale(10.0**bottom, 10.0**top, "individuals", logarithmic=True)
    else:
        y = Scale(*context.steady_range("projection", 0, totals.max()), "individuals", binds=":projection")
    keys, marks, names = [Key("total", width=2.6)], list[Mark](), found.variables
    for index, group in enumerate(np.array_split(np.arange(len(names)), len(names) if few else 5)):  # many are pooled
        label, curve = (
            " to ".join(dict.fromkeys(names[k][:20] for k in group[[0, -1]])),
            pairs(times, states[:, group].sum(axis=1)),
        )
        keys.append(Key(label, index, SPECIES_DASHES[index % len(SPECIES_DASHES)]))
        marks.append(Curve(curve, index, 1.6, keys[-1].dash))
        if len(times) <= 41:
            marks.append(Dots(curve, index, 4))
    x = Scale(0, max(1, min(_MOST_STEPS, context.until)), "step, t", whole=True)
    plot = Plot("Classes against time", x, y, [*marks, Curve(pairs(times, totals), "ink", 2.6)], keys)
    return on_time_axis(plot, context.document, None if context.time is None else int(context.time))

"""What every plot against time shares: the interventions, which can be dragged, and the playing cursor."""

from dataclasses import replace
from functools import partial

import numpy as np

from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.model.interventions import Spell
from ecolab.plot.marks import DASHED, Label, Mark
from ecolab.plot.plot import Act, Grip, Plot
from ecolab.plot.shapes import band, upright


def _move(index: int, edge: str, document: Document, time: float, _height: float) -> Document:
    return edits.move_intervention(document, index, edge, time)


def on_time_axis(plot: Plot, document: Document, time: float | None, named: bool = True) -> Plot:
    under, over, grips, y = list[Mark](), list[Mark](), list[Grip](), plot.y
    for index, each in enumerate(document.interventions):
        if isinstance(each, Spell):
            under.append(band(np.array(each.times), y.low, y.high, "eigen", 0.13))
        for edge, at in zip(("start", "end") if isinstance(each, Spell) else ("time",), each.times, strict=True):
            over.append(upright(at, y, "eigen", 1.4, (0, 0) if isinstance(each, Spell) else DASHED))
            grips.append(Grip(at, None, Act("move an intervention", partial(_move, index, edge))))
        if named:
            over.append(Label((each.times[0], y.high), str(each), "eigen", (1, -1)))
    if time is not None:
        over.append(upright(time, y, "preview", 1.5))
    return replace(plot, marks=[*under, *plot.marks, *over], grips=[*plot.grips, *grips], of_time=True)

"""Three variables in a box that can be turned. It is a parallel projection, drawn as any other plot is."""

import itertools

import numpy as np

from ecolab.document.document import Document
from ecolab.document.edits import axes_of
from ecolab.formatting import number
from ecolab.pages.context import PageContext
from ecolab.pages.many_species import portrait
from ecolab.pages.meanings.attaching import things_of
from ecolab.pages.registry import TILT, TURN
from ecolab.plot.marks import Curve, Label, Mark
from ecolab.plot.plot import Act, Plot, Scale
from ecolab.plot.shapes import joined

_REACH = 0.8  # holds the box at all but the steepest angles


def _turned(document: Document, across: float, up: float) -> Document:
    document = TURN.set(document, round(TURN.of(document) + across / 2) % 360)
    return TILT.set(document, min(max(round(TILT.of(document) - up / 2), -90), 90))


def build(context: PageContext) -> None:
    shown, region = list(axes_of(context.document)), context.region
    turn, tilt = np.radians([TURN.of(context.document), TILT.of(context.document)])
    right, away = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0]])
    camera = np.array([right, np.sin(tilt) * away + (0, 0, np.cos(tilt))]).T
    towards, box = np.sin(tilt) * np.array([0, 0, 1]) - np.cos(tilt) * away, region.plot_box

    @np.errstate(all="ignore")
    def project(states: np.ndarray) -> np.ndarray:
        shares = (np.where(region.logarithmic, np.log10(states), states) - box[:, 0]) / (box[:, 1] - box[:, 0])
        return np.where(np.isfinite(shares), shares - 0.5, np.nan)[..., shown] @ camera

    back = np.where(towards > 0, -0.5, 0.5)  # the corner where the three far walls meet
    grid = []
    for wall, along in itertools.permutations(range(3), 2):
        for share in np.linspace(-0.5, 0.5, 5):
            line = np.full((2, 3), share)
            line[:, wall], line[:, along] = back[wall], (-0.5, 0.5)
            grid.append(line @ camera)
    walls: list[Mark] = [Curve(joined(grid), "rule", 1)]
    for slot, index in enumerate(shown):
        # Along an edge on the outline: at the front of the floor, or upright at one side.
        edge = np.tile(back * ((1, -1, 1), (-1, 1, 1), (1, -1, 1))[slot], (3, 1))
        edge[:, slot] = -0.5, 0.5, 0
        low, high, middle = edge @ camera
        scale, outward = context.axis(index), middle / (np.hypot(*middle) or 1)
        walls.append(Curve(np.array([low, high]), index, 1.6))
        if np.hypot(*(high - low)) > 0.25:
            for place, end in ((low, scale.low), (high, scale.high)):
                walls.append(
                    Label(tuple(0.93 * place + 0.07 * middle + 0.045 * outward), number(end, 3), index, (0, 0))
                )
            walls.append(
                Label(
                    tuple(middle + 0.03 * outward), scale.title, index, tuple(np.round(outward * (1.4, 1)).astype(int))
                )
            )
    marks, grips, keys, _ = portrait.portrait(context, project)
    whole = Scale(-_REACH, _REACH)
    plot = Plot(
        "Three variables",
        whole,
        whole,
        [*walls, *marks],
        keys,
        "",
        grips,
        square=True,
        bare=True,
        turn=Act("turn the view", _turned),
        things=things_of("many_species.box", context, project),
    )
    context.content.rows = [[plot]]

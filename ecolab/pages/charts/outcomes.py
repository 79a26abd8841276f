"""A plane of two parameters, coloured by outcome, with a point that sets both sliders."""

from dataclasses import replace

import contourpy
import numpy as np

from ecolab.analysis.algebra.topics import THRESHOLDS, topics_of
from ecolab.analysis.ecology.outcomes import DEPENDS, UNDECIDED, OutcomeMap, outcome_map
from ecolab.analysis.ecology.populations import is_population_model
from ecolab.analysis.framing import choose_duration
from ecolab.analysis.region import Region
from ecolab.document import edits, sliders
from ecolab.document.document import Document
from ecolab.explain.sentences.orbit_endings import who_persists
from ecolab.model.level import Level, level_of
from ecolab.model.model import Model
from ecolab.pages import species
from ecolab.pages.algebra.asking import known_so_far
from ecolab.pages.algebra.plots import threshold_curves
from ecolab.pages.charts.bifurcation import searched_view
from ecolab.pages.context import PageContext
from ecolab.pages.landmarks import all_but
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.requests import Same
from ecolab.plot.marks import Curve, Label, Mark, Patch, Symbol
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import joined

_MOST_KEYS = 10


@explained("charts.outcomes")
def build(context: PageContext) -> None:
    model, pair = context.model, sliders.swept_pair(context.document)
    ranges = {s.name: context.document.frames.get(f"sweep of {s.name}", (s.low, s.high)) for s in pair}
    level = level_of(model, free=tuple(ranges))
    key = model.text, all_but(model, *ranges), tuple(ranges.values())

    def compute(fine: bool) -> OutcomeMap:
        middle = model.with_parameters(**{name: 0.53 * high + 0.47 * low for name, (low, high) in ranges.items()})
        region = Region.linear(*searched_view(context, middle, *next(iter(ranges.items())), 1))
        until = choose_duration(middle, region, ())
        return _with_names(outcome_map(model, region, until, ranges, 2 * fine, context.checkpoint), model, level)

    found = context.refined("outcomes", key, compute)
    x, y = (Scale(*ranges[s.name], s.label, binds=f":sweep of {s.name}") for s in pair)
    marks, keys = context.layers(
        "patches", found, lambda: _patches(found, x, y, len((level.reduced if level else model).variables))
    )

    def move(document: Document, *place: float) -> Document:
        for name, value in zip(ranges, place, strict=True):
            document = edits.set_parameter_and_range(document, name, value)
        return document

    act, now = Act("change two parameters", move), (pair[0].value, pair[1].value)
    curves, named = _thresholds(context, (pair[0].name, pair[1].name), x, y)
    marks, keys = [*marks, *curves, Symbol(now, "start", True)], [*keys[:_MOST_KEYS], *named]
    context.content.rows = [[Plot("Outcomes", x, y, marks, keys, "", [Grip(*now, act)], act)]]
    context.content.remarks = [
        "Found numerically from a few starts in view, so a small basin can be missed. Cycling includes chaos."
    ]
    if level:
        context.content.remarks = [f"Every start has the first one's {level.sums}.", *context.content.remarks]
    if UNDECIDED in found.names and context.equilibria.continua:
        context.content.remarks = [
            "This model has a whole curve of equilibria, and an orbit that stops on one is left undecided here. "
            "Where it stops depends on its start."
        ]


def _with_names(found: OutcomeMap, model: Model, level: Level | None) -> OutcomeMap:
    """'prey only' in place of 'N only'."""
    if not is_population_model(model):
        return found
    every = species.names(model)
    names, worded = [every[k] for k in level.kept] if level else every, dict(found.names)
    for label in (label for label in found.names if label >= 0):
        present = [name for k, name in enumerate(names) if label >> (k + 1) & 1]
        worded[label] = who_persists(names, present, bool(label & 1), True, on_a_level=bool(level))
    return replace(found, names=worded)


def _thresholds(context: PageContext, names: tuple[str, str], x: Scale, y: Scale) -> tuple[list[Mark], list[Key]]:
    """By formula, once the map itself is finished."""
    if THRESHOLDS not in topics_of(context.model.system):
        return [], []
    known = known_so_far(context, ("equilibria", "thresholds"))
    if context.content.provisional:
        context.content.studies.clear()
    key = all_but(context.model, *names), x, y, known.start, Same(known.value("thresholds"))
    return context.layers("thresholds", key, lambda: threshold_curves(known, names, x, y))


def _patches(found: OutcomeMap, x: Scale, y: Scale, size: int) -> tuple[list[Mark], list[Key]]:
    """Large ones carry their names, so that colour is never the only guide."""
    from scipy.ndimage import distance_transform_edt, gaussian_filter  # slow to load

    side, marks, keys = len(found.labels), list[Mark](), list[Key]()
    shares = np.concatenate([[-0.1], np.linspace(0, 1, side), [1.1]])
    across, up = (scale.low + shares * (scale.high - scale.low) for scale in (x, y))
    labels = sorted(found.names, key=lambda label: -np.count_nonzero(found.labels == label))
    smooth = np.array([gaussian_filter((found.labels == label) * 1.0, 0.7) for label in labels[:40]])
    for rank, label in enumerate(labels[:40]):
        inside, (colour, opacity) = found.labels == label, _style(label, found, size)
        lead = smooth[rank] - np.delete(smooth, rank, axis=0).max(axis=0, initial=0)
        lines = contourpy.contour_generator(
            across, up, np.pad(lead, 1, constant_values=-1).T, line_type="Separate"
        ).lines(0)
        if rings := list(map(np.asarray, lines)):
            marks += [Patch(rings, colour, opacity), Curve(joined(rings), "muted", 0.9)]
            keys.append(Key(found.names[label], colour, width=11, opacity=opacity))
        depth = distance_transform_edt(np.pad(inside, 1), sampling=(1, 2.5))[1:-1, 1:-1]  # words are wide
        forms = found.names[label], found.names[label].replace(", ", ",\n")
        if fitting := [f for f in forms if depth.max() > 0.0075 * side * max(12, *map(len, f.split("\n")))]:
            i, j = np.unravel_index(gaussian_filter(depth, 0.03 * side).argmax(), depth.shape)
            marks.append(Label((across[i + 1], up[j + 1]), fitting[0], "ink", (0, 0)))
    return marks, keys


def _style(label: int, found: OutcomeMap, size: int) -> tuple[int | str, float]:
    """The commonest outcomes keep their colours as the sliders move."""
    everyone = 2 ** (size + 1) - 2
    usual: dict[int, int | str] = {0: "muted", everyone: 2, everyone + 1: 5, DEPENDS: 3, UNDECIDED: "rule"}
    if label in usual:
        return usual[label], 0.3
    rank = sorted(found.names.keys() - usual.keys(), key=lambda other: (other < 0, other)).index(label)
    rank = label // 4 if size == 2 and found.names.keys() - usual.keys() <= {2, 4} else rank
    return (0, 1, 4)[rank % 3], (0.3, 0.55, 0.13)[rank // 3 % 3]

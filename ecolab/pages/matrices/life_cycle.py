"""The life-cycle graph: classes in a row, fertility arching over it, and the other passages under it."""

import numpy as np

from ecolab.formatting import number
from ecolab.pages.context import PageContext
from ecolab.pages.matrices.stages import demography_of
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.registry import ELASTICITY
from ecolab.plot.marks import DASHED, SOLID, Edge, Graph
from ecolab.plot.plot import Key, Plot, Scale

_MOST_NODES = 9
_MOST_LABELS = 26


def _shown(births: np.ndarray) -> list[int | None]:
    """Of many classes: the first, the most fertile and the last, with None for each gap."""
    size, peak = len(births), int(births.argmax())
    if size <= _MOST_NODES:
        return list(range(size))
    kept = sorted({0, 1, size - 1, *range(max(0, peak - 1), min(size, peak + 2))})
    return [part for k in kept for part in ((k,) if not k or k - 1 in kept else (None, k))]


@explained("matrices")
def build(context: PageContext) -> None:
    found = demography_of(context)
    size, coloured = len(found.variables), ELASTICITY.of(context.document) and found.sensitivity is not None
    shown = _shown(found.fertility.sum(axis=0))
    slots = {index: slot for slot, index in enumerate(shown) if index is not None}
    passages = [
        (fertile, source, target, float(part[target, source]))
        for fertile, part in enumerate(found.rates[:2])
        for source in slots
        for target in slots
        if part[target, source] > (1e-4 * part.max() if size > _MOST_NODES else 0)
    ]
    weights = [
        0.0 if found.sensitivity is None else rate * found.sensitivity[target, source] / found.growth_rate
        for _, source, target, rate in passages
    ]
    heaviest, labelled = max(weights, default=0) or 1.0, set(np.argsort(weights)[-_MOST_LABELS:].tolist())
    edges = []
    for index, ((fertile, source, target, rate), weight) in enumerate(zip(passages, weights, strict=True)):
        start, end = slots[source], slots[target]
        bend = (
            0
            if not fertile and end == start + 1
            else (1 if fertile else -1) * (abs(end - start) + (0.5 if end > start else 0) or 1)
        )
        label = (f"{weight:.0%}" if coloured else number(rate, 3)) * (index in labelled)
        share = weight / heaviest
        style = (1, 0.3 + 0.7 * share, 1.2 + 4.5 * share) if coloured else ("cycle" if fertile else "ink", 1.0, 1.6)
        edges.append(Edge(start, end, bend, label, DASHED if fertile else SOLID, *style))  # type: ignore[arg-type]
    names = ["…" if index is None else found.variables[index] for index in shown]
    keys = [Key("survival and growth", 1 if coloured else "ink"), Key("fertility", 1 if coloured else "cycle", DASHED)]
    caption = (
        "width and numbers: elasticity"
        if coloured
        else (f"{size - len(slots)} classes, and tiny rates, left out" if size > _MOST_NODES else "")
    )
    context.content.rows = [
        [Plot("Life cycle", Scale(0, 1), Scale(0, 1), [Graph(names, edges)], keys, caption, bare=True)]
    ]

"""A map's orbit diagram over one parameter, with the Lyapunov exponent below. Its cursor is that slider."""

import numpy as np

from ecolab.analysis.cycles.chaos import OrbitDiagram, orbit_diagram
from ecolab.analysis.ecology.populations import speaks_of_populations
from ecolab.analysis.framing import round_up
from ecolab.document import edits, sliders
from ecolab.engine.solvers.maps import Iteration
from ecolab.explain.reasoning.passages import heading, text
from ecolab.formatting import number, point
from ecolab.model.text.characters import display_name
from ecolab.pages import summaries
from ecolab.pages.context import PageContext
from ecolab.pages.meanings.attaching import explained
from ecolab.pages.one_species import cobweb
from ecolab.pages.requests import Same
from ecolab.plot.marks import Curve, Density, Label, Mark
from ecolab.plot.plot import Act, Grip, Plot, Scale
from ecolab.plot.shapes import band, level, pairs, upright

_COLUMNS, _ROWS = 1000, 700
_COLLAPSE = (
    "Where the diagram is empty the population collapses: "
    "in some generation the model takes it below zero, so none are left."
)
_LOST = "the numbers grow without limit, become too small to hold, or cannot be worked out"


@explained("one_species.orbit_diagram")
def build(context: PageContext) -> None:
    document, model, content, slider = context.document, context.model, context.content, sliders.swept(context.document)
    name, orbit, size = slider.name, document.chosen_orbit, len(model.variables)
    start = tuple(context.region.at_shares(np.full(size, 0.3)).tolist()) if orbit is None else model.starts[orbit]
    others = model.text, tuple(value for other, value in model.parameters.items() if other != name), name, start
    whole = slider.low, slider.high
    full = context.layers("heights", (others, whole, content.view[0]), lambda: _heights(context, start, name, whole))
    across, upward = document.frames.get(f"sweep of {name}", whole), document.frames.get("diagram", full)
    # A narrow range of the parameter needs a longer transient, and a narrow one of the state needs more points.
    closer = np.clip([np.ptp(whole) / np.ptp(across), np.ptp(full) / np.ptp(upward)], 1, (20, 40))

    def compute(fine: bool) -> OrbitDiagram:
        generations = (int(1000 * closer[0]), int(1000 * closer[1])) if fine else (500, 500)
        shape = _COLUMNS if fine else _COLUMNS // 2, _ROWS
        return orbit_diagram(model, start, name, across, 0, upward, shape, generations, context.checkpoint)

    found = context.refined("diagram", (others, across, upward), compute)
    x = Scale(*across, slider.label, binds=f":sweep of {name}")
    y = Scale(*upward, model.system.variables[0].label, 0, binds=":diagram")
    finite = np.append(found.exponents[np.isfinite(found.exponents)], 0)
    low, high = np.quantile(finite, 0.02), finite.max()
    below = Scale(*context.steady_range("exponents", min(low, -0.3 * high), max(high, -0.3 * low)), "Lyapunov exponent")
    exponents = np.maximum(found.exponents, 2 * below.low - 1)
    move = Act(f"change {name}", lambda d, value, _: edits.set_parameter_and_range(d, name, value))
    grips, reading = [Grip(slider.value, None, move)], f"{display_name(name)} = {number(slider.value, 8)}"
    side = 1 if slider.value < 0.25 * x.low + 0.75 * x.high else -1
    cursor: list[Mark] = [
        upright(slider.value, y, "accent", 1.5),
        Label((slider.value, y.low), reading, "accent", (side, 1)),
    ]
    collapsed = context.layers("collapse", (Same(found),), lambda: _collapsed(context, start, name, found))
    cursor += _collapse_label(found.values, collapsed, y)
    chaos = band(found.values, 0, np.fmax(exponents, 0), 1, 0.35)
    lower: list[Mark] = [
        chaos,
        level(x, 0, "muted"),
        Curve(pairs(found.values, exponents), "ink", 1),
        upright(slider.value, below, "accent", 1.5),
    ]
    content.rows = [
        [
            Plot(
                "Orbit diagram",
                x._replace(title=""),
                y,
                [Density(found.counts, "ink"), *cursor],
                (),
                "",
                grips,
                move,
                height=2,
            )
        ],
        [Plot("Lyapunov exponent", x, below, lower, (), "", grips, move)],
    ]
    cycles, remarks = cobweb.cycles_of(context)
    method = (
        f"For each of {len(found.values):,} values of {display_name(name)}, the orbit starts at {point(start)}. "
        f"{found.transient:,} generations are dropped and the next {found.kept:,} drawn. "
        f"Another start may end elsewhere."
    )
    gaps = []
    if collapsed.any():
        gaps.append(text(_COLLAPSE))
    if (np.isnan(found.exponents) & ~collapsed).any():
        gaps.append(text(f"A column is {'also ' if collapsed.any() else ''}empty where {_LOST}."))
    assert context.traces
    summary = *summaries.verdict(context, context.choose(cycles.isolated), remarks), *cobweb.sensitivity(context)
    content.tabs["Summary"] = *summary, heading("The diagram"), text(method), *gaps


def _collapsed(context: PageContext, start: tuple[float, ...], name: str, found: OrbitDiagram) -> np.ndarray:
    """Which of the empty columns are so because a population fell below zero."""
    model, lost = context.model, np.isnan(found.exponents)
    collapsed = np.zeros(len(lost), bool)
    if not lost.any() or min(start) < 0 or not speaks_of_populations(model, context.region):
        return collapsed
    orbits = Iteration(model, np.tile(start, (int(lost.sum()), 1)))
    orbits.parameters[:, list(model.parameters).index(name)] = found.values[lost]
    for _ in range(0, found.transient + found.kept, 100):
        context.checkpoint()
        collapsed[lost] |= (orbits.advance(100, 100) < 0).any(axis=(1, 2))
        if (collapsed[lost] | ~np.isfinite(orbits.states).all(axis=1)).all():
            break
    return collapsed


def _collapse_label(values: np.ndarray, collapsed: np.ndarray, y: Scale) -> list[Mark]:
    """In the widest gap, if the words have room there."""
    gaps = np.flatnonzero(np.diff(collapsed, prepend=False, append=False)).reshape(-1, 2)
    first, last = max(gaps.tolist(), key=lambda gap: gap[1] - gap[0], default=(0, 0))
    if last - first < 0.18 * len(values):
        return []
    return [Label((float(values[(first + last) // 2]), (y.low + y.high) / 2), "population\ncollapses", "muted", (0, 0))]


def _heights(
    context: PageContext, start: tuple[float, ...], name: str, across: tuple[float, float]
) -> tuple[float, float]:
    """The view's range: stretched to hold the sweep's orbits but for a few extremes, or cut if half is empty."""
    low, high = context.content.view[0]
    wide = low, low + 200 * (high - low)
    counts = orbit_diagram(context.model, start, name, across, 0, wide, (64, 4000), (300, 200)).counts
    tops = np.array([np.flatnonzero(column)[-1] + 1 for column in counts if column.any()] or [0])
    if 0 < (highest := low + (tops.max() + 0.5) / 4000 * (wide[1] - low)) < low + 0.5 * (high - low) and tops.any():
        return low, round_up(highest)
    top = low + min(tops.max(), 2.5 * np.median(tops)) / 4000 * (wide[1] - low)
    return low, high if top <= high + 0.051 * (high - low) else round_up(top)

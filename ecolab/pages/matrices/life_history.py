"""The growth rate against one trait, with its trade-off; or against two, as a landscape."""

import contourpy
import numpy as np

from ecolab.analysis.demography import fitness
from ecolab.analysis.demography.fitness import Landscape, Trait
from ecolab.document import edits, sliders
from ecolab.document.document import Document
from ecolab.formatting import listing, number
from ecolab.model.text.characters import display_name
from ecolab.pages.context import PageContext
from ecolab.pages.matrices.stages import demography_of, heading_page
from ecolab.pages.meanings.attaching import explained
from ecolab.plot.marks import DASHED, DOTTED, Curve, Dots, Heat, Label, Mark, Symbol
from ecolab.plot.plot import Act, Grip, Key, Plot, Scale
from ecolab.plot.shapes import joined, level, pairs, upright


@explained("matrices")
def build(context: PageContext) -> None:
    document, model = context.document, context.model
    first = sliders.swept(document)
    chosen = [first, *(s for s in sliders.sliders(document) if s.name == context.display.second != first.name)]
    traits = [Trait(slider.name, slider.low, slider.high, slider.whole) for slider in chosen]
    others = (
        model.text,
        model.numbers,
        tuple(item for item in model.parameters.items() if item[0] not in [t.name for t in traits]),
    )

    def compute(fine: bool) -> Landscape:
        count = (201, 61)[len(traits) - 1] // (1 if fine and len(model.variables) < 150 else 3)
        return fitness.landscape(model, traits, count, context.checkpoint)

    found = context.refined("landscape", (others, *traits), compute)
    here = listing(f"{display_name(slider.name)} = {number(slider.value, 6)}" for slider in chosen)
    now = demography_of(
        context, (*heading_page(*_verdict(traits, found)), *heading_page(f"As set, at {here}"))
    ).growth_rate
    scales = [Scale(s.low - 0.5 * s.whole, s.high + 0.5 * s.whole, s.label, whole=s.whole) for s in chosen]

    def move(document: Document, *place: float) -> Document:
        for slider, value in zip(chosen, place, strict=False):
            value = min(max(value, slider.low), slider.high)
            document = edits.set_parameter(document, slider.name, float(round(value)) if slider.whole else value)
        return document

    act = Act(f"change {listing(slider.name for slider in chosen)}", move)
    if len(traits) == 2:
        context.content.rows = [[_map(found, scales, (first.value, chosen[1].value), act)]]
        return
    context.content.rows = [[_curve(context, found, scales[0], first, now, act)]]
    if found.peak and (trade := fitness.trade_off(model, traits[0], found.peak[0])):
        context.content.rows.append([_trade_off(context, trade, scales[0], found.at_an_end[0], first.value, act)])


def _verdict(traits: list[Trait], found: Landscape) -> tuple[str, ...]:
    names = [display_name(trait.name) for trait in traits]
    if not found.peak:
        why = (
            "The rates make sense nowhere in this range."
            if np.isnan(found.best)
            else f"The growth rate does not depend on {listing(names, 'or')} here."
        )
        return "No best value", why
    place = listing(f"{name} = {number(x, 6)}" for name, x in zip(names, found.peak, strict=True))
    ends = [name for name, at_an_end in zip(names, found.at_an_end, strict=True) if at_an_end]
    kind = f"That is at an end of the range of {listing(ends)}" if ends else "That is an interior maximum"
    gaps = ["Where nothing is drawn, an entry would be negative or undefined."] if np.isnan(found.growth).any() else []
    return (
        f"Best at {place}",
        f"{kind}, with λ = {number(found.best, 7)}. It was found numerically, within the sliders' ranges.",
        *gaps,
    )


def _curve(context: PageContext, found: Landscape, x: Scale, slider: sliders.Slider, now: float, act: Act) -> Plot:
    finite = np.append(found.growth[np.isfinite(found.growth)], now)
    margin = 0.14 * (np.ptp(finite) or 1)
    y, points = (
        Scale(max(0, finite.min() - margin), finite.max() + margin, "growth rate, λ"),
        pairs(found.axes[0], found.growth),
    )
    marks: list[Mark] = [
        level(x, 1, "muted", 1, DOTTED),
        upright(slider.value, y, "accent", 1.2),
        Curve(points, "ink", 1 if slider.whole else 2.2),
    ]
    if slider.whole:
        marks.append(Dots(points, "ink", 7 if len(points) < 60 else 3))
    marks.append(Dots(pairs(slider.value, now), "accent", 9))
    if found.peak:
        top = found.peak[0], found.best
        marks += [
            Dots(np.array([top]), 1, 11),
            Label(top, "best: an end" if found.at_an_end[0] else "best: interior", 1),
        ]
    keys = [Key("the slider", "accent", width=1.2)]
    if y.low < 1 < y.high:
        keys.append(Key("λ = 1", "muted", DOTTED, 1))
    return Plot("Fitness", x, y, marks, keys, "", [Grip(slider.value, None, act)], act)


def _trade_off(
    context: PageContext, trade: fitness.TradeOff, x: Scale, at_an_end: bool, value: float, act: Act
) -> Plot:
    heights = np.append(trade.curve[np.isfinite(trade.curve[:, 1]), 1], 0)
    y = Scale(*context.steady_range("trade-off", heights.min(), 1.1 * heights.max()), display_name(trade.name))
    ends = np.array(x[:2])
    line = pairs(ends, trade.best[1] + trade.slope * (ends - trade.best[0]))
    marks: list[Mark] = [
        upright(value, y, "accent", 1.2),
        Curve(trade.curve, "ink", 2.2),
        Curve(line, 1, 1.6, DASHED),
        Dots(np.array([trade.best]), 1, 11),
    ]
    keys = [Key("the trade-off"), Key("equal fitness" if at_an_end else "equal fitness, a tangent", 1, DASHED)]
    return Plot("Trade-off", x, y, marks, keys, "", [Grip(value, None, act)], act)


@np.errstate(all="ignore")
def _map(found: Landscape, scales: list[Scale], now: tuple[float, float], act: Act) -> Plot:
    low, growth = np.fmin.reduce(found.growth, axis=None), found.growth
    ranks = np.searchsorted(np.sort(growth, axis=None), growth) / max(1, np.isfinite(growth).sum())  # shows the summit
    marks: list[Mark] = [Heat(np.where(np.isnan(growth), 0, ranks**2), "cycle")]
    keys = [Key(f"λ, from {number(low, 3)} to {number(found.best)}", "cycle", width=11, opacity=0.75)]
    if found.peak and min(growth.shape) > 1:
        contours = contourpy.contour_generator(
            found.axes[0], found.axes[1], np.ma.masked_invalid(growth.T), line_type="Separate"
        )
        levels = np.nanquantile(growth, [0.2, 0.4, 0.6, 0.75, 0.87, 0.95]).tolist()
        marks.append(
            Curve(
                joined(np.asarray(line) for height in levels for line in contours.lines(height)), "ink", 1, opacity=0.4
            )
        )
        marks.append(Curve(joined(map(np.asarray, contours.lines(1.0))), "ink", 1.6, DASHED))
        if low < 1 < found.best:
            keys.append(Key("λ = 1", "ink", DASHED, 1.6))
    if found.peak:
        peak = found.peak[0], found.peak[1]
        marks += [Symbol(peak, "stable"), Label(peak, "peak", "ink", (1, 1))]
    marks.append(Symbol(now, "start", True))
    return Plot("Fitness landscape", scales[0], scales[1], marks, keys, "", [Grip(*now, act)], act)

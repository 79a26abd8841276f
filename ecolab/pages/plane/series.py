"""An orbit against time, scaled for drawing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ecolab.analysis.cycles.limit_cycles import Lap, lap_of
from ecolab.analysis.framing import round_up
from ecolab.analysis.orbits.orbit_endings import Outcome
from ecolab.analysis.region import Region
from ecolab.document.document import Document
from ecolab.formatting import number
from ecolab.model.model import Model
from ecolab.model.system import Interval
from ecolab.model.text.characters import display_name
from ecolab.pages import counts, species
from ecolab.pages.sizes_in_time import peaks_of
from ecolab.plot.marks import Curve, Dots, Mark
from ecolab.plot.orbits import Orbits
from ecolab.plot.plot import Plot, Scale
from ecolab.plot.shapes import end_names, pairs
from ecolab.plot.time_axis import on_time_axis

_LONGEST_TITLE = 10  # letters, for the strip is low


@dataclass(frozen=True, eq=False)
class Series:
    names: list[str]
    symbols: list[str]
    span: Interval
    ranges: tuple[Interval, ...]  # in plot coordinates
    logarithmic: tuple[bool, ...]
    shares_an_axis: bool
    curves: tuple[np.ndarray, ...]  # as shares of the span and of each range
    lap: Lap | None  # the last, of a closed orbit
    discrete: bool


@np.errstate(all="ignore")
def series_of(
    orbits: Orbits,
    orbit: int,
    model: Model,
    region: Region,
    tops: tuple[float, ...],
    share: Callable[[np.ndarray], bool],
) -> Series:
    """`tops` are the largest counts, for which the axes make room. `share` says if such peaks can have one axis."""
    times, states = orbits.series(orbit, 600)
    heights = region.to_plot(states)
    # An orbit that runs away would flatten everything else, so it sets the scale only while it is near the view.
    bounded = isinstance(orbits.endings[orbit].end, Outcome)
    counted = (bounded & (times >= 0)) | region.contains(states, 2.0) | (times == 0)
    ranges = [
        _range(np.append(column[counted], top), log)
        for column, top, log in zip(heights.T, region.to_plot(np.array(tops)), region.logarithmic, strict=True)
    ]
    peaks = np.maximum(peaks_of(states[counted]), tops)
    shared = len(set(region.logarithmic)) == 1 and (region.logarithmic[0] or share(peaks))
    if shared:
        present = [ends for ends, peak in zip(ranges, peaks, strict=True) if peak] or ranges
        ranges = [(min(low for low, _ in present), max(high for _, high in present))] * len(ranges)
    span = (float(times[0]), float(times[-1])) if times[-1] > times[0] else (0.0, 1.0)
    shares = (times - span[0]) / (span[1] - span[0])
    curves = tuple(
        np.column_stack([shares, np.clip((column - low) / (high - low), -1e3, 1e3)])
        for column, (low, high) in zip(heights.T, ranges, strict=True)
    )
    ending = orbits.endings[orbit]
    lap = (
        lap_of(model, orbits.solution, orbit, ending.time - ending.period, ending.time)
        if ending.end is Outcome.CLOSED and not orbits.discrete
        else None
    )
    symbols = [display_name(name) for name in model.variables]
    return Series(
        species.names(model), symbols, span, tuple(ranges), region.logarithmic, shared, curves, lap, orbits.discrete
    )


def _range(values: np.ndarray, logarithmic: bool) -> Interval:
    values = np.clip(values[np.isfinite(values)], -1e290, 1e290)
    if logarithmic and len(values):
        return max(-300.0, float(np.floor(values.min() - 1e-9))), min(300.0, float(np.ceil(values.max() + 1e-9)))
    low, high = (
        round_up(float(end)) if abs(end) > 1e-290 else 0.0 for end in (values.min(initial=0), values.max(initial=0))
    )
    return (low, high) if high > low else (0.0, 1.0)


def series_plot(series: Series, document: Document, time: float | None) -> Plot:
    """Both curves are laid on the left axis, whose shares they are; the right axis reads the second."""
    names, (begin, end), (low, high) = series.names, series.span, series.ranges[0]
    scales = [
        Scale(
            10.0 ** ends[0] if log else ends[0],
            10.0 ** ends[1] if log else ends[1],
            "" if series.shares_an_axis else name if len(name) <= _LONGEST_TITLE else series.symbols[index],
            "ink" if series.shares_an_axis else index,
            log,
        )
        for index, (name, ends, log) in enumerate(zip(names, series.ranges, series.logarithmic, strict=True))
    ]
    sides = ("", "") if series.shares_an_axis else (" (left)", " (right)")
    keys = [species.key(index, name + side) for index, (name, side) in enumerate(zip(names, sides, strict=True))]
    marks, lines = list[Mark](), []
    for key, curve in zip(keys, series.curves, strict=True):
        points = curve * (end - begin, high - low) + (begin, low)
        points[:, 1] = 10 ** np.clip(points[:, 1], -305, 305) if series.logarithmic[0] else points[:, 1]
        lines.append(points)
        marks.append(Curve(points, key.colour, 1.1 if series.discrete else 1.7, key.dash))
        if series.discrete and len(points) < 200:
            marks.append(Dots(points, key.colour, 4.5))
    for index, ((bottom, top), log) in (
        enumerate(zip(series.ranges, series.logarithmic, strict=True)) if document.data else ()
    ):
        points = counts.over_time(document, index)
        with np.errstate(all="ignore"):
            heights = low + (high - low) * ((np.log10(points[:, 1]) if log else points[:, 1]) - bottom) / (top - bottom)
            marks += counts.dots(pairs(points[:, 0], 10**heights if series.logarithmic[0] else heights), index)
    caption = f"t = {number(time)}" if time is not None else f"against {'generation' if series.discrete else 'time'}, t"
    x, right = Scale(begin, end, whole=series.discrete), None if series.shares_an_axis else scales[1]
    marks += [] if right else end_names(lines, keys, x)
    return on_time_axis(
        Plot("Time series of the chosen orbit", x, scales[0], marks, keys, caption, right=right), document, time
    )

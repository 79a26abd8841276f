"""Judges what is clicked or sketched on the phase plane. Lengths are shares of the step's view."""

import numpy as np

from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.plane.nullclines import nullcline
from ecolab.document.document import Step
from ecolab.document.lab import Strokes
from ecolab.engine import evaluate
from ecolab.errors import EcolabError
from ecolab.formatting import listing
from ecolab.labs.measures import Measures, is_of_kind
from ecolab.model.text.characters import display_name

_SPACING = 0.01
_MOST_SAMPLES = 1500


def targets(step: Step, measures: Measures) -> list[Equilibrium]:
    if not (found := [e for e in measures.equilibria if is_of_kind(e, step.answer) and measures.region.contains(e.at)]):
        raise EcolabError(f"the view holds no equilibrium of the kind '{step.answer}'.")
    return found


def fault_in_click(step: Step, measures: Measures, drawn: Strokes) -> str:
    place, reach = np.array(drawn[-1][-1]), step.tolerance or 0.04
    near = [e for e in measures.equilibria if np.hypot(*((e.at - place) / measures.region.spans)) <= reach]
    if set(near) & set(targets(step, measures)):
        return ""
    if near:
        fault = "a species is absent there" if step.answer == "interior" else f"it is of another kind: {near[0].name}"
        return f"That is an equilibrium, but {fault}."
    rates = evaluate.rates(measures.model, place)[0] / measures.region.spans
    moving = [
        f"{display_name(name)} is {'rising' if rate > 0 else 'falling'}"
        for name, rate in zip(measures.model.variables, rates.tolist(), strict=True)
        if abs(rate) > 0.1 * np.abs(rates).max()
    ]
    return f"There {listing(moving) or 'the state is not at rest'}. At an equilibrium neither changes."


def _resampled(lines: list[np.ndarray], measures: Measures) -> np.ndarray:
    """Rows of a place and the direction there, evenly along the lines, and within the view."""
    rows = [np.zeros((0, 4))]
    for line in lines:
        shares = (line[np.isfinite(line).all(axis=1)] - measures.region.box[:, 0]) / measures.region.spans
        shares = np.clip(shares, -0.5, 1.5)
        lengths = np.append(0, np.cumsum(np.hypot(*np.diff(shares, axis=0).T)))
        if lengths[-1] > _SPACING:
            stops = np.linspace(0, lengths[-1], 2 + min(int(lengths[-1] / _SPACING), 4 * _MOST_SAMPLES))
            even = np.column_stack([np.interp(stops, lengths, column) for column in shares.T])
            rows.append(np.hstack([even, np.gradient(even, axis=0)]))
    every = np.vstack(rows)
    every = every[np.all(np.abs(every[:, :2] - 0.5) <= 0.505, axis=1)]
    # An orbit that goes round many times counts once.
    return every[np.sort(np.unique(np.round(every[:, :2] / _SPACING), axis=0, return_index=True)[1])][:_MOST_SAMPLES]


def true_lines(step: Step, measures: Measures) -> list[np.ndarray]:
    """What must be drawn. Of a nullcline, the part along an axis may be left out."""
    if step.answer == "orbit":
        return [measures.orbit]
    index = measures.model.variables.index(step.answer)
    lines = nullcline(measures.model, measures.region, index)
    lines = [line for line in lines if np.abs(line[:, index]).max() > 1e-6 * measures.region.spans[index]] or lines
    if not len(_resampled(lines, measures)):
        raise EcolabError(f"the view holds no nullcline of {step.answer}.")
    return lines


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.hypot(first[:, None, 0] - second[:, 0], first[:, None, 1] - second[:, 1])


def fault_in_sketch(step: Step, measures: Measures, drawn: Strokes) -> str:
    of_an_orbit, model = step.answer == "orbit", measures.model
    sketch, truth = _resampled(list(map(np.array, drawn)), measures), _resampled(true_lines(step, measures), measures)
    if not len(truth):
        raise EcolabError("the orbit does not move within the view, so there is nothing to sketch.")
    if len(sketch) < 5:
        return "That is too short to judge. Hold the button down, and draw a line."
    reach = step.tolerance or (0.1 if of_an_orbit else 0.06)

    def on_a_nullcline(index: int) -> np.ndarray:
        return (
            _distances(sketch, _resampled(nullcline(model, measures.region, index), measures)).min(
                axis=1, initial=np.inf
            )
            <= reach
        )

    gaps, index = _distances(sketch, truth), 0 if of_an_orbit else model.variables.index(step.answer)
    close, name = gaps.min(axis=1) <= reach if of_an_orbit else on_a_nullcline(index), display_name(step.answer)
    states = measures.region.box[:, 0] + sketch[:, :2] * measures.region.spans
    if of_an_orbit:
        along = np.sign((sketch[:, 2:] * truth[gaps.argmin(axis=1), 2:]).sum(axis=1)).mean()
        if along < -0.3:
            return "It runs against the flow. Begin at the square, and draw in the direction of time."
        if gaps[:, 0].min() > reach:
            return "Begin at the square."
    if close.mean() < 0.85:
        if of_an_orbit:
            return (
                "It strays from the orbit. At every point it must run along the arrows: "
                "level across one nullcline, and upright across the other."
            )
        if on_a_nullcline(1 - index).mean() > 0.85:
            return (
                f"That is where {display_name(model.variables[1 - index])} is still. "
                f"Set the rate of {name} to zero instead."
            )
        trend = "rising" if np.median(evaluate.rates(model, states[~close])[:, index]) > 0 else "falling"
        part = "some" if close.mean() > 0.5 else "much"
        return f"Along {part} of your line {name} is {trend}. Work out two points where its rate is zero."
    if (gaps.min(axis=0) <= reach).mean() < 0.7:
        return (
            "What you have drawn is right, but there is more. Carry it on."
            if of_an_orbit
            else f"What you have drawn is right, but there is more of the nullcline of {name}."
        )
    return ""

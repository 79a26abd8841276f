"""An analysis as strict JSON, and as a report for a person."""

import dataclasses
import json
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ecolab.analysis.bifurcations.results import Sweep
from ecolab.analysis.equilibria.finding import Equilibrium, describe_completeness
from ecolab.analysis.invariants.closed import OnTotal
from ecolab.analysis.summary import ABOUT_ZERO, Analysis
from ecolab.formatting import complex_number, listing, number, point


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == float and np.isfinite(value).all():
        return (value + 0.0).tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, complex):
        value = [value.real, value.imag]
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    if keys := getattr(value, "json_keys", None):
        return {key: _plain(getattr(value, key)) for key in keys}
    return value


def as_json(result: Any) -> str:
    keys = getattr(result, "json_keys", None) or [field.name for field in dataclasses.fields(result)]
    keys = [key for key in keys if key != "nullclines" or result.nullclines is not None]
    lines = (f"  {json.dumps(key)}: {_json_value(_plain(getattr(result, key)))}" for key in keys)
    return "{\n" + ",\n".join(lines) + "\n}"


def _json_value(value: Any) -> str:
    """A list of tables gets a line for each."""
    if value and isinstance(value, list) and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"    {json.dumps(item, allow_nan=False)}" for item in value) + "\n  ]"
    return json.dumps(value, allow_nan=False)


def parameters_line(parameters: Mapping[str, float]) -> str:
    return "Parameters: " + ", ".join(f"{name} = {number(value, 7)}" for name, value in parameters.items())


def _view_line(view: Mapping[str, Sequence[float]]) -> str:
    return "View: " + ", ".join(f"{name} from {number(low)} to {number(high)}" for name, (low, high) in view.items())


def as_text(analysis: Analysis, title: str) -> str:
    lines = ["".join(filter(str.isprintable, title))] if title else []
    if analysis.parameters:
        lines.append(parameters_line(analysis.parameters))
    lines.append(_view_line(analysis.view))
    if analysis.waiting_times:
        for wait in analysis.waiting_times:
            lines += ["", f"Waiting for an event of rate {wait.name}(t)", *(f"  {s}" for s in wait.sentences)]
        return "\n".join(lines)
    lines += [f"Note: {notice}" for notice in analysis.notices]
    if own := analysis.on_total:
        lines += ["", f"The model is closed, and its start fixes {own.level.equation}."]
        lines += [f"On that level, with each Jacobian in {listing(own.variables)}:", *_states(own, analysis.variables)]
        lines += ["", "Every other level has equilibria of its own. Together they make up the continua in the JSON."]
    else:
        lines += _states(analysis, analysis.variables)
    if analysis.lyapunov_exponent is not None and not math.isnan(analysis.lyapunov_exponent):
        size = "about 0" if ABOUT_ZERO in analysis.notices else number(analysis.lyapunov_exponent, 3)
        lines += ["", f"Lyapunov exponent from the start: {size}"]
    if proof := analysis.global_stability:
        lines += [
            "",
            f"Proven: every positive start tends to {point(proof['at'])}.",
            f"  The weights D of its Lyapunov function are {point(proof['weights'], 12)}.",
        ]
    if analysis.conserved:
        lines += ["", f"Conserved: {analysis.conserved}"]
    for name, curves in (analysis.nullclines or {}).items():
        lines += ["", f"The nullcline of {name}:" + ("" if curves else " none in this view")]
        lines += [f"  from {point(curve[0].round(9))} to {point(curve[-1].round(9))}" for curve in curves]
    return "\n".join(lines)


def _states(found: Analysis | OnTotal, variables: list[str]) -> list[str]:
    lines = []
    for equilibrium in found.equilibria:
        lines += ["", *_equilibrium(equilibrium, variables)]
    for description in dict.fromkeys(continuum.description for continuum in found.continua):
        lines += ["", description]
    lines += ["", describe_completeness(found.complete, bool(found.equilibria or found.continua))]
    for cycle in found.cycles or ():
        lines += ["", f"{cycle.description} (found numerically)", *(f"  {r}" for r in cycle.ranges_in_words(variables))]
    return lines


def _equilibrium(equilibrium: Equilibrium, variables: list[str]) -> list[str]:
    linear = equilibrium.linear
    # Rounding blurs a multiple root, and digits within the blur would be made up.
    blurs = np.ptp(equilibrium.enclosure, axis=1) / (np.abs(equilibrium.at) + (equilibrium.at == 0))
    digits = np.clip(np.ceil(-np.log10(blurs + 1e-20)) - 2, 3, 7).astype(int).tolist()
    place = ", ".join(
        f"{name} = {number(*pair)}" for name, *pair in zip(variables, equilibrium.at, digits, strict=True)
    )
    lines = [
        f"{place}: {equilibrium.name}",
        *textwrap.wrap(equilibrium.reasoning, 98, initial_indent="  ", subsequent_indent="  "),
    ]
    if len(variables) > 2:
        lines += [f"  {name} grows at {number(rate)} when rare" for name, rate in equilibrium.invasion.items()][:12]
    if len(variables) > 12 or not linear.exists:
        return lines
    if len(linear.jacobian) == 1:
        return [*lines, f"  {'slope':13}{number(linear.jacobian[0, 0])}"]
    cells = [[number(entry) for entry in row] for row in linear.jacobian]
    width = max(len(cell) for row in cells for cell in row)
    for index, row in enumerate(cells):
        lines.append(f"  {'' if index else 'Jacobian':13}[ {'  '.join(cell.rjust(width) for cell in row)} ]")
    lines.append(f"  {'trace':13}{number(linear.trace)}")
    lines.append(f"  {'determinant':13}{number(linear.determinant)}")
    lines.append(f"  {'eigenvalues':13}{', '.join(map(complex_number, linear.eigenvalues))}")
    return lines


def sweep_as_text(found: Sweep) -> str:
    name, (low, high) = found.parameter, found.range
    lines = [f"{name} from {number(low)} to {number(high)}", _view_line(found.view)]
    lines += [f"Note: {notice}" for notice in found.notices]
    for event in found.events:
        lines += ["", f"{name} = {number(event.value, 8)}: {event.name} at {point(event.at)}"]
        lines += textwrap.wrap(event.description, 98, initial_indent="  ", subsequent_indent="  ")
    if not found.events:
        lines += ["", "No event was found."]
    lines += ["", "Branches:"]
    told: dict[object, str] = {}
    for branch in found.branches:
        for stability, run in branch.one_way_stretches():
            ends = sorted((run[0], run[-1]), key=lambda each: each.value)
            digits = next((k for k in (4, 6, 8) if len({number(each.value, k) for each in ends}) == 2), 10)
            places = (f"{point(each.at, 3)} at {name} = {number(each.value, digits)}" for each in ends)
            periods = " to ".join(dict.fromkeys(number(each.period) for each in ends if each.period))
            kind = f"{stability} {branch.kind}" + (f" of period {periods}" if periods else "")
            # A map's cycle is traced once for each of its points, and is to be told once.
            key = kind, *(f"{number(each.value, 3)} {point(each.min, 2)} {point(each.max, 2)}" for each in ends)
            told.setdefault(key if periods else len(told), f"  {kind}, from {' to '.join(places)}")
    return "\n".join([*lines, *told.values()])

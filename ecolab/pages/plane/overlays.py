"""The functions drawn over a portrait: a conserved quantity H, and a candidate Lyapunov function V."""

import contextlib
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecolab.analysis import symbolic
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.analysis.invariants import functions, lyapunov
from ecolab.analysis.invariants.conserved import find_conserved
from ecolab.analysis.invariants.functions import StateFunction
from ecolab.analysis.plane import structure
from ecolab.errors import EcolabError
from ecolab.explain.reasoning.passages import Item, Passage, formula, heading, note, text
from ecolab.explain.reasoning.steps import TOO_HARD
from ecolab.formatting import number, point
from ecolab.model.model import Point
from ecolab.model.text import latex
from ecolab.pages.plane.scene import Scene
from ecolab.plot.levels import level_curves, outline
from ecolab.plot.screen import Polylines

INVITATION = "Pick or type a V, to test whether it shows that the chosen equilibrium is stable."
NEEDS_AN_EQUILIBRIUM = "this needs a flow with an equilibrium in view, and rates that do not depend on time."


@dataclass(frozen=True, eq=False)
class Overlay:
    passage: Passage = ()
    error: str = ""
    source: str = ""  # as model text
    levels: Polylines | None = None
    trap: Polylines | None = None
    rising: list[np.ndarray] = field(default_factory=list)
    counterexample: Point | None = None
    along_orbit: np.ndarray | None = None  # rows of (time, value)


def _along_orbit(scene: Scene, function: StateFunction) -> np.ndarray | None:
    if scene.chosen_orbit is None:
        return None
    times, states = scene.orbits.series(scene.chosen_orbit, 300)
    rows = np.column_stack([times, function(states)])
    rows = rows[(np.abs(rows[:, 1]) < 1e290) & scene.screen.region.contains(states, 10.0)]
    return rows if len(rows) > 1 else None


def conserved_overlay(scene: Scene) -> Overlay:
    integrability = structure.integrability(scene.model)
    title = heading("Conserved quantity")
    if not structure.is_plain_plane(scene.model):
        return Overlay()
    if not integrability:
        return Overlay((title, note("None found: the system is not Hamiltonian, and its slope is not separable.")))
    exists = text(f"There is one, because {integrability.reason}.")
    try:
        conserved = find_conserved(scene.model, scene.screen.region)
    except symbolic.TooHard:
        conserved = None
    if not conserved:
        return Overlay((title, exists, note("No formula for it was found within the limits of time and memory.")))
    items = [title, exists, formula(f"H = {conserved.latex}")]
    if not conserved.function:
        return Overlay((*items, note("It is not made of elementary functions, so its levels are not drawn.")))
    along = _along_orbit(scene, conserved.function)
    if along is not None and scene.chosen_orbit is not None:
        start, drift = along[np.abs(along[:, 0]).argmin(), 1], float(np.ptp(along[:, 1]))
        items.append(text(f"Along orbit {scene.chosen_orbit + 1}, H = {number(start)}, to within {number(drift, 1)}."))
    return Overlay(tuple(items), levels=level_curves(conserved.function, scene.screen))


def lyapunov_overlay(scene: Scene) -> Overlay:
    model, screen, chosen, display = scene.model, scene.screen, scene.chosen_equilibrium, scene.document.display
    if display.lyapunov == "none" or (display.lyapunov == "typed" and not scene.document.candidate.strip()):
        return Overlay((note(INVITATION),))
    try:
        if not chosen or not structure.is_plain_plane(model):
            raise EcolabError(NEEDS_AN_EQUILIBRIUM)
        source = scene.document.candidate
        if display.lyapunov == "logarithmic":
            source = lyapunov.logarithmic(model, chosen)
        elif display.lyapunov == "quadratic":
            source = lyapunov.quadratic(model, chosen, screen.region.spans)
        function = lyapunov.read_candidate(model, source, chosen)
    except EcolabError as error:
        return Overlay(error=str(error)[:1].upper() + str(error)[1:])
    finding = lyapunov.judge(model, function, chosen, screen.region, display.lyapunov == "logarithmic")
    shares, grid = functions.inner_grid(screen.region)
    return Overlay(
        verdict_page(finding, function, chosen, source),
        source=source,
        levels=level_curves(function, screen),
        trap=None if finding.safe_level is None else level_curves(function, screen, [finding.safe_level]),
        rising=outline(screen, shares, function.rate(grid)) if finding.counterexample else [],
        counterexample=finding.counterexample,
        along_orbit=_along_orbit(scene, function),
    )


def verdict_page(finding: lyapunov.Finding, function: StateFunction, chosen: Equilibrium, source: str) -> Passage:
    typeset = re.sub(
        r"\d+\.\d{5,}", lambda digits: f"{float(digits[0]):.4g}", latex.expression(function.definition.tree)
    )
    rate: Item = note(TOO_HARD)
    with contextlib.suppress(symbolic.TooHard):
        arguments: dict[str, Any] = {"name": functions.NAME, "centre": chosen.at.tolist()}
        rate = formula("V' = " + symbolic.compute("rate_along_orbits", function.model, **arguments))
    return (
        heading(finding.headline),
        text(finding.reason),
        formula(f"V = {typeset}"),
        rate,
        *([note(f"A star marks the value at the equilibrium, {point(chosen.at)}.")] if "_star" in source else []),
    )

"""The dock's tabs beside a phase plane."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ecolab.analysis import symbolic
from ecolab.analysis.equilibria.finding import Equilibrium
from ecolab.document import edits
from ecolab.document.document import Document
from ecolab.explain.reasoning.ecology import curve_in_words
from ecolab.explain.reasoning.passages import Passage, heading, text
from ecolab.explain.reasoning.steps import worked_steps
from ecolab.formatting import number, point
from ecolab.kinds import kind_of
from ecolab.pages import species
from ecolab.pages.content import Linearised, Portrait
from ecolab.pages.context import PageContext
from ecolab.pages.entries import entries_of
from ecolab.pages.plane.attractors import Attractors
from ecolab.pages.plane.findings import Findings
from ecolab.pages.plane.scene import Scene
from ecolab.pages.registry import LEVELS, LINEARISED
from ecolab.plot.marks import Curve
from ecolab.plot.plot import Plot, Scale


def fill_dock(context: PageContext, scene: Scene, findings: Findings) -> None:
    content, model, chosen = context.content, scene.model, scene.chosen_equilibrium
    content.equilibria, content.solution = scene.equilibria, scene.orbits.solution
    content.entries = entries_of(model, context.region, scene.equilibria.isolated, (), chosen, _chooser)
    if chosen:
        content.linearised = Linearised(chosen, model)
    content.tabs["Summary"], content.portrait = (), _portrait(scene, findings.attractors)

    steps = partial(worked_steps, model, chosen, scene.screen.region)
    numbers_alone = None if symbolic.has_seen(model) else partial(steps, with_formulas=False)
    context.add_slow_tab("Steps", (scene.key, chosen and chosen.at.tobytes()), steps, numbers_alone)
    content.switches["Steps"] = LINEARISED

    content.tabs["Ecology"] = _ecology(findings)
    if findings.conserved and findings.conserved.levels:
        content.switches["Ecology"] = LEVELS

    if kind_of(model).differential:
        content.tabs["Lyapunov"] = findings.lyapunov.passage if findings.lyapunov else None
    if findings.lyapunov:
        content.candidate, content.candidate_error = findings.lyapunov.source, findings.lyapunov.error
        if findings.lyapunov.along_orbit is not None:
            content.side["Lyapunov"] = [_along_orbit(findings.lyapunov.along_orbit)]


def _chooser(each: Equilibrium) -> Callable[[Document], Document]:
    return partial(edits.select, equilibrium=tuple(each.at.tolist()))


def _portrait(scene: Scene, attractors: Attractors | None) -> Portrait:
    found, chosen = scene.equilibria, scene.chosen_equilibrium
    remarks = [
        *(curve_in_words(scene.model, each) for each in found.continua[:5]),
        found.completeness,
        *scene.notices[:5],
    ]
    sought = "cycle of period up to 8" if scene.orbits.discrete else "limit cycle"
    nothing = f"No {sought} found within this view." if attractors else "Looking for cycles…"
    return Portrait(
        remarks=" ".join(remarks),
        cycles="\n".join(_cycle_lines(scene, attractors)) or nothing,
        searching=attractors is None,
        verdict=f"{chosen.name.capitalize()} at {point(chosen.at)}" if chosen else "",
        basis=chosen.reasoning if chosen else "",
    )


def _cycle_lines(scene: Scene, attractors: Attractors | None) -> list[str]:
    names, lines = species.names(scene.model), []
    if attractors:
        for cycle in attractors.cycles[: 2 if scene.orbits.discrete else 6]:
            lines += [f"{cycle.description}.", *cycle.ranges_in_words(names)]
        if scene.orbits.discrete and len(attractors.cycles) > 2:
            lines.append(f"{len(attractors.cycles)} cycles of period up to 8 found in all.")
        lines += attractors.remarks
    orbit, lap = scene.chosen_orbit, scene.series and scene.series.lap
    if orbit is not None and lap:
        lines.append(f"Orbit {orbit + 1} is one of a family of closed orbits, with period {number(lap.period)}.")
        lines += lap.ranges_in_words(names)
    return lines


def _ecology(findings: Findings) -> Passage | None:
    if not findings.attractors:
        return None
    items = []
    for title, sentences in findings.attractors.words.items():
        items += [heading(title), *map(text, sentences)]
    return *items, *(findings.conserved.passage if findings.conserved else ())


def _along_orbit(rows: np.ndarray) -> Plot:
    """From zero, so that the rounding in a constant V is not blown up to look like a trend."""
    times, values = rows.T
    top = max(values.max(), 0) + 0.05 * np.abs(values).max() or 1
    return Plot(
        "V along the chosen orbit",
        Scale(times.min(), times.max()),
        Scale(min(values.min(), 0), top),
        [Curve(rows, "cycle", 1.8)],
        caption="V against time, along the chosen orbit",
        height=140,
    )

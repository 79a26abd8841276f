"""Bifurcations as equations in the parameters."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ecolab.analysis.algebra import formulas
from ecolab.analysis.algebra.conditions import ALWAYS, HOLDS
from ecolab.analysis.algebra.equivalence import Equation, Target
from ecolab.analysis.algebra.places import places_of
from ecolab.analysis.algebra.results import Threshold
from ecolab.explain.reasoning.algebra.growth import epidemic_sections
from ecolab.explain.reasoning.algebra.sections import Known, Line, Section, note, proviso
from ecolab.explain.reasoning.algebra.stability import LONGEST_SHOWN, completion, titles_of
from ecolab.formatting import listing, number
from ecolab.model.text.characters import canonical, display_name

NAMES = {
    "transcritical": "Transcritical",
    "pitchfork": "Pitchfork",
    "fold": "Fold",
    "hopf": "Hopf",
    "period-doubling": "Period doubling",
    "neimark-sacker": "Neimark–Sacker",
}
_MEANINGS = {
    "transcritical": "Two equilibria pass through one another, and swap a stable direction.",
    "pitchfork": "An equilibrium and its mirror image split off from a third.",
    "fold": "Two equilibria meet and vanish.",
    "hopf": "Small oscillations about it turn from shrinking to growing.",
    "period-doubling": "Overshoots turn from shrinking to growing.",
    "neimark-sacker": "Small oscillations about it turn from shrinking to growing.",
}
_NONE = (
    "No bifurcation was found in letters. Stability can also change without one, "
    "as where a linear model has a whole line of equilibria."
)
_REASONS = {
    "hopf": "A pair of complex eigenvalues has zero real part there.",
    "period-doubling": "A multiplier is −1 there.",
    "neimark-sacker": "A pair of complex multipliers lies on the unit circle there.",
}


def _lines(known: Known, own: Threshold) -> Iterator[Line]:
    assert known.equilibria
    first = known.equilibria.found[own.equilibria[0]]
    values, now = places_of(known.letters, first, known.now.values)[0], ""
    if own.left in known.model.parameters and known.now.state(own.when, values) == HOLDS:
        value, uses = known.now.number(own.right, values), formulas.names_in(own.right)
        is_reached = math.isfinite(value) and (value > 0 or canonical(own.left) not in known.letters.positive)
        now = f"{display_name(own.left)} = {number(value)}" if is_reached and uses and own.left not in uses else ""
    complete = partial(completion, known.letters, first)
    target = Target(
        "", Equation(own.left, own.right), own.when or ALWAYS, lambda v: (complete(v)[0], np.ones(len(v["t"]), bool))
    )
    part = (
        ", on the part of it where they exist"
        if own.when is None
        else proviso(own.when)
        if len(own.when.written()) < 100
        else ", where they exist"
    )
    if len(own.condition) <= LONGEST_SHOWN:
        yield Line("At", f"`{own.condition}`{part}", now=now, targets=(target,))
    elif not own.parametric:
        yield Line("At", "the zero of one of its stability tests; multiplied out, that is too long to print")
    if own.parametric:
        yield Line(
            "Or at" if len(own.condition) <= LONGEST_SHOWN else "At",
            " and ".join(f"`{a} = {b}`" for a, b in own.parametric),
        )


def sections(known: Known) -> Iterator[Section]:
    yield from epidemic_sections(known)
    found, titles = known.equilibria, titles_of(known) if known.equilibria else []
    unit = "A multiplier is 1 there." if known.model.system.updates else "An eigenvalue is zero there."
    for own in known.value("thresholds") or ():
        names = [titles[index] for index in own.equilibria]
        title = (
            f"{NAMES[own.type]}: {listing(name[0].lower() + name[1:] if name[1].islower() else name for name in names)}"
        )
        working = [
            _MEANINGS[own.type],
            (
                f"{_REASONS.get(own.type, unit)} So one of the tests under Stability is zero, "
                "and this is the factor of it that can vanish."
            ),
        ]
        working += (
            [
                "A double root solves both the equilibrium's equation and its derivative. "
                "Solved for two parameters, those give the whole curve."
            ]
            if own.parametric and own.type == "fold"
            else []
        )
        yield Section(title, list(_lines(known, own)), working)
    gaps = known.gap("thresholds", _NONE)
    hard = found and (not found.complete or any(e.is_implicit or not e.stable_when for e in found.found))
    if known.value("thresholds") is not None and hard:
        gaps.append(note("There may be others that have no formula. The Bifurcation page finds them numerically."))
    if gaps:
        yield Section("", gaps)

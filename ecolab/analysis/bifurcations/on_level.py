"""A sweep of a closed model, made in the variables that are kept and given in all of them."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ecolab.analysis.bifurcations.results import Branch, BranchPoint, Sweep
from ecolab.analysis.invariants.closed import lift
from ecolab.analysis.region import Region
from ecolab.explain.sentences import bifurcations as words
from ecolab.model.graph.expression import names_in
from ecolab.model.level import Level
from ecolab.model.text.characters import canonical


def lifted_sweep(level: Level, found: Sweep, region: Region) -> Sweep:
    """Without what lies outside the region, as where a class that a total has removed would be negative."""

    def whole(value: float, points: np.ndarray) -> np.ndarray:
        states = lift(level, points, level.reduced.with_parameters(**{found.parameter: value}))
        return np.where(np.abs(states) < 1e-9 * region.spans, np.maximum(states, 0), states)

    def point_of(each: BranchPoint) -> BranchPoint:
        lap = None if each.points is None else whole(each.value, each.points)
        return replace(each, at=whole(each.value, each.at)[0], points=lap)

    def inside(state: np.ndarray) -> bool:
        return bool(region.contains(state, 1e-7))

    branches = []
    for branch in found.branches:
        for shown, run in groupby(map(point_of, branch.points), lambda each: inside(each.min)):
            if shown and len(points := list(run)) > 1:
                branches.append(Branch(branch.kind, points))
    events = [
        replace(e, at=whole(e.value, e.at)[0], orbit=None if e.orbit is None else whole(e.value, e.orbit))
        for e in found.events
    ]
    breaks = [replace(each, at=whole(each.value, each.at)[0]) for each in found.breaks]
    moves = canonical(found.parameter) in names_in(level.formulas)
    notice = words.on_a_moving_level(level.sums, found.parameter) if moves else words.on_a_level(level.equation)
    names = list(level.whole.variables)
    return replace(
        found,
        variables=names,
        view=dict(zip(names, region.ranges, strict=True)),
        branches=branches,
        events=[event for event in events if inside(event.at)],
        breaks=[each for each in breaks if inside(each.at)],
        remarks=[notice, *found.remarks],
    )
